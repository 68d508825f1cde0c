# A thin front for CMake. Each target first installs the Debian packages that it lacks.

BUILD ?= build
PREFIX ?= /usr/local
SECONDS_EACH ?= 60
JOBS ?= $(shell nproc)

.PHONY: all configure run test test-sanitized test-aarch64 sanitized fuzz lint bench docs install \
	package clean

all: configure
	@cmake --build $(BUILD) -j $(JOBS) --target product examples

configure:
	@scripts/install-deps.sh build
	@cmake -S . -B $(BUILD) -DCMAKE_INSTALL_PREFIX=$(PREFIX) --log-level=WARNING >/dev/null

run: all
	$(BUILD)/extdos cc -O2 examples/sdk/sieve.c -o $(BUILD)/sieve.exe
	$(BUILD)/extdos $(BUILD)/sieve.exe

test: configure
	@scripts/install-deps.sh test package
	@cmake --build $(BUILD) -j $(JOBS)
	@ctest --test-dir $(BUILD) -j $(JOBS) --output-on-failure

sanitized:
	@scripts/install-deps.sh build test sanitize
	@cmake -S . -B $(BUILD)-sanitize -DCMAKE_C_COMPILER=clang -DEXTDOS_SANITIZE=ON -DEXTDOS_SDK=OFF \
		-DCMAKE_BUILD_TYPE=None -DCMAKE_C_FLAGS='-O1 -gline-tables-only' --log-level=WARNING >/dev/null
	@cmake --build $(BUILD)-sanitize -j $(JOBS)

# The tests under ASan and UBSan, with a short seeded pass of each fuzz target. SKIP is a
# regular expression for tests to leave out.
test-sanitized: sanitized
	@ctest --test-dir $(BUILD)-sanitize -j $(JOBS) --output-on-failure $(if $(SKIP),-E '$(SKIP)')

# ONLY=NAME runs one target of tests/fuzz.
fuzz: sanitized
	@ls tests/fuzz | sed -n 's/_fuzz\.c$$//p' | grep '$(ONLY)' | \
		EXTDOS_BUILD=$(abspath $(BUILD)-sanitize) \
		xargs -P $(JOBS) -I NAME tests/fuzz/run.sh NAME $(SECONDS_EACH)

test-aarch64:
	@scripts/install-deps.sh build test aarch64
	@scripts/unpack-arm64.sh $(BUILD)-aarch64/arm64
	@cmake -S . -B $(BUILD)-aarch64 -DCMAKE_TOOLCHAIN_FILE=cmake/Aarch64.cmake \
		-DCMAKE_BUILD_TYPE=Release -DCMAKE_C_FLAGS_RELEASE=-O1 --log-level=WARNING >/dev/null
	@cmake --build $(BUILD)-aarch64 -j $(JOBS)
	@ctest --test-dir $(BUILD)-aarch64 -j $(JOBS) --output-on-failure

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

package: all
	@scripts/install-deps.sh package
	@cpack --config $(BUILD)/CPackConfig.cmake -B $(BUILD)

clean:
	rm -rf $(BUILD) $(BUILD)-sanitize $(BUILD)-aarch64

MAKEFLAGS += --no-print-directory
