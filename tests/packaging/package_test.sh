# The .deb and the tarball, unpacked away from the checkout.
. "$EXTDOS_SOURCE/tests/support/lib.sh"
unset MAKEFLAGS MAKELEVEL

[ -e "$EXTDOS_BUILD/CPackConfig.cmake" ] && [ ! -d "$EXTDOS_BUILD/emulated" ] ||
    skip "this kind of build is not packaged"
PACKAGES=$(mktemp -d)
trap 'rm -rf "$PACKAGES"' EXIT
cpack --config "$EXTDOS_BUILD/CPackConfig.cmake" -B "$PACKAGES" >"$PACKAGES/log" 2>&1 ||
    fail "$(cat "$PACKAGES/log")"
dpkg-deb -x "$PACKAGES"/*.deb "$PACKAGES/deb"
PREFIX="$PACKAGES/tarball"
mkdir "$PREFIX"
tar -xzf "$PACKAGES"/*.tar.gz -C "$PREFIX" --strip-components=1

test_each_package_runs_and_compiles_programs() {
    local prefix
    printf '#include <stdio.h>\nint main(void) { puts("built"); }\n' >hello.c
    for prefix in "$PACKAGES/deb/usr" "$PREFIX"; do
        expect_equal "$("$prefix/bin/extdos" --text shell -c 'echo ran')" ran
        ! grep -rIlF -e "$EXTDOS_SOURCE/" -e "$EXTDOS_BUILD/" "$prefix" || fail "they name the checkout"
        [ -d "$EXTDOS_BUILD/sdk/kit" ] || continue
        expect_lacks "$("$prefix/bin/extdos" cc -v hello.c -o hello.exe 2>&1)" "$EXTDOS_BUILD/"
        expect_equal "$("$prefix/bin/extdos" --text --timeout 20 hello.exe)" built
        rm hello.exe
    done
    [[ $(dpkg-deb -f "$PACKAGES"/*.deb Depends) =~ ^libc6\ [^,]*$ ]] || fail "it needs more than libc"
}

expect_embedding_works() {
    echo '@echo on the screen' >t.bat
    run "$1" t.bat
    expect_equal "$STATUS $OUT" '0 on the screen'
    run "$1" absent.exe
    expect_status 127
}

test_the_example_builds_with_pkg_config() {
    export PKG_CONFIG_PATH=$PREFIX/lib/pkgconfig LD_LIBRARY_PATH=$PREFIX/lib
    # shellcheck disable=SC2046
    cc "$EXTDOS_SOURCE/examples/embed.c" $(pkg-config --cflags --libs extdos) -o embed
    expect_embedding_works ./embed
}

test_the_example_builds_with_cmake() {
    cat >CMakeLists.txt <<END
cmake_minimum_required(VERSION 3.18)
project(embed C)
find_package(extdos 0.1 REQUIRED)
foreach(kind extdos static)
  add_executable(with_\${kind} $EXTDOS_SOURCE/examples/embed.c)
  target_link_libraries(with_\${kind} extdos::\${kind})
endforeach()
END
    cmake -S . -B build -DCMAKE_PREFIX_PATH="$PREFIX" >/dev/null
    cmake --build build >/dev/null
    expect_embedding_works build/with_extdos
    expect_embedding_works build/with_static
}

test_the_libraries_define_only_what_the_header_declares_and_never_print_or_exit() {
    local declared
    declared=$(grep -oP '^[a-zA-Z].*\K\bextdos_\w+(?=\()' "$PREFIX/include/extdos.h" | sort)
    expect_equal "$(nm -D --defined-only -j "$PREFIX/lib/libextdos.so" | sort)" "$declared"
    expect_equal "$(nm -g --defined-only -j "$PREFIX/lib/libextdos.a" | sort)" "$declared"
    ! nm -u -j "$PREFIX/lib/libextdos.a" | grep -xE '_?exit|abort|stdout|stderr|printf|puts|perror'
}

test_the_man_page_has_every_option() {
    command -v groff >/dev/null || skip "groff is not installed"
    local word
    run groff -man -ww -Tascii -P-cbou -rLL=500n "$PREFIX/share/man/man1/extdos.1"
    expect_equal "$ERR" ''
    for word in $(extdos --help | grep -oP '^  \K(--(?!help|version)[a-z-]+)|^  extdos \K[a-z]+') 124; do
        expect_contains "$OUT" " $word"
    done
}

# complete_with SHELL-COMMAND: types the starts of words, and tabs, into a shell in a terminal.
complete_with() {
    . "$EXTDOS_SOURCE/tests/support/terminal.sh"
    touch program.exe
    open_terminal 120 25
    press "$1; echo loaded\$?" Enter
    await loaded0
    press 'extdos deb' Tab '--max-o' Tab '1M --engine int' Tab 'progr' Tab
    await 'extdos debug --max-output'
    await '1M --engine interp program.exe'
}

test_bash_completes_subcommands_options_and_values() {
    complete_with ". $PREFIX/share/bash-completion/completions/extdos"
}

test_zsh_completes_subcommands_options_and_values() {
    command -v zsh >/dev/null || skip "zsh is not installed"
    echo "fpath=($PREFIX/share/zsh/vendor-completions \$fpath); autoload compinit; compinit -uD
        echo loaded0" >.zshrc
    complete_with "ZDOTDIR=. exec zsh -d"
}

run_tests
