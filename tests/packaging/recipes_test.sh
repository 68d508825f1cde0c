# The recipes, taken from the manual as they stand.
. "$EXTDOS_SOURCE/tests/support/lib.sh"
unset MAKEFLAGS MAKELEVEL

# The first block of code in that language.
recipe() {
    sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/{/^\`\`\`\$/q;/^\`\`\`/!p}" "$EXTDOS_SOURCE/docs/recipes.md"
}

make_project() {
    cp "$GUEST/packaging/tool.com" TOOL.EXE
    echo one >first.src
    echo two >second.src
    echo old >header.inc
}

# Sets the times apart without waiting.
change_the_header() {
    find . -type f -exec touch -d '1 minute ago' {} +
    echo new >header.inc
}

test_make_rebuilds_what_read_a_changed_file() {
    make_project
    recipe make >Makefile
    make -j2 >/dev/null
    expect_equal "$(cat first.out second.out | xargs)" 'old one old two'
    make -q || fail "it is not up to date"
    change_the_header
    make >/dev/null
    expect_equal "$(cat first.out second.out | xargs)" 'new one new two'
}

test_cmake_rebuilds_what_read_a_changed_file() {
    make_project
    recipe cmake >CMakeLists.txt
    cmake -S . -B build >/dev/null
    cmake --build build >/dev/null
    expect_equal "$(xargs <build/first.out)" 'old one'
    expect_lacks "$(cmake --build build)" Generating
    change_the_header
    cmake --build build >/dev/null
    expect_equal "$(xargs <build/first.out)" 'new one'
}

test_parallel_converts_a_corpus() {
    command -v parallel >/dev/null || skip "GNU parallel is not installed"
    make_project
    echo three >'a long name.src'
    HOME=$CAPTURE bash -c "$(recipe sh)"
    expect_equal "$(cat 'a long name.out' first.out second.out | xargs)" 'old three old one old two'
    expect_equal "$(cut -f7 jobs.log | xargs)" 'Exitval 0 0 0'
}

run_tests
