# A thin front for CMake. Each target first installs the Debian packages that it lacks.

BUILD ?= build
PREFIX ?= /usr/local
JOBS ?= $(shell nproc)

.PHONY: all configure run test lint bench docs install clean

all: configure
	@cmake --build $(BUILD) -j $(JOBS) --target extdos examples

configure:
	@scripts/install-deps.sh build
	@cmake -S . -B $(BUILD) -DCMAKE_INSTALL_PREFIX=$(PREFIX) --log-level=WARNING >/dev/null

run: all
	$(BUILD)/extdos cc -O2 examples/sdk/sieve.c -o $(BUILD)/sieve.exe
	$(BUILD)/extdos $(BUILD)/sieve.exe

test: configure
	@scripts/install-deps.sh test
	@cmake --build $(BUILD) -j $(JOBS)
	@ctest --test-dir $(BUILD) -j $(JOBS) --output-on-failure

lint: configure
	@scripts/install-deps.sh lint test
	@scripts/lint.sh

# ONLY=WORD runs the suites whose names contain it. PROGRAMS=FOLDER adds real compilers.
bench: all
	@scripts/install-deps.sh bench
	@cmake --build $(BUILD) -j $(JOBS) --target bench_programs
	@python3 -B bench/run.py --build $(BUILD) $(if $(PROGRAMS),--programs $(PROGRAMS)) $(ONLY)

docs: configure
	@cmake --build $(BUILD) -j $(JOBS) --target list_calls
	$(BUILD)/list_calls >docs/calls.md

install: all
	cmake --install $(BUILD)

clean:
	rm -rf $(BUILD)

MAKEFLAGS += --no-print-directory
