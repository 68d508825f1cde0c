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

# Since Linux 6.7 a user namespace can have rules of its own, which leaves the host's alone.
test_the_binfmt_rules_let_the_kernel_start_a_program() {
    local mount='mount -t binfmt_misc none rules'
    mkdir rules
    unshare -Urm $mount 2>/dev/null || skip "it needs binfmt_misc in a user namespace"
    make_project
    mv TOOL.EXE TOOL.COM
    chmod +x TOOL.COM
    sed "/^#/d; s|/usr/bin/extdos|$(command -v extdos)|" "$EXTDOS_SOURCE/packaging/binfmt.conf" >conf
    unshare -Urm sh -ec "$mount"'
        while read -r rule; do echo "$rule" >rules/register; done <conf
        ./TOOL.COM first.src first.out'
    expect_equal "$(xargs <first.out)" 'old one'
}

run_tests
