# `extdos cc`, `extdos bind`, and the programs that they make.
. "$EXTDOS_SOURCE/tests/support/lib.sh"

EXAMPLES=$EXTDOS_SOURCE/examples/sdk
SOURCES=$EXTDOS_SOURCE/tests/sdk/programs
HOSTS="dpmi vcpi xms raw"
[ -d "$EXTDOS_BUILD/sdk/kit" ] || skip "the SDK is built only on x86-64"

build() {
    extdos cc -O2 -Wall -Werror "$1" -o "$(basename "$1" .c).exe"
}

bind_286() {
    extdos bind --286 "$EXTDOS_BUILD/examples/sdk/${1}16.exe" --map "$EXAMPLES/program16.map" -o "$1.exe"
}

# Runs DOS command lines in DOSBox, with its EMS and XMS as the first two arguments say.
in_dosbox() {
    printf '%s\n' '[dos]' "ems=$1" "xms=$2" '[cpu]' 'cycles=max' '[mixer]' 'nosound=true' '[midi]' \
        'mpu401=none' '[autoexec]' 'mount c .' 'c:' "${@:3}" exit >"$CAPTURE/dosbox.conf"
    HOME=$CAPTURE SDL_VIDEODRIVER=dummy SDL_AUDIODRIVER=dummy \
        timeout 60 dosbox -conf "$CAPTURE/dosbox.conf" >/dev/null 2>&1
}

test_one_program_works_under_every_host() {
    build "$SOURCES/library.c"
    printf 'c "d e"\r\n' >more.rsp
    for host in $HOSTS; do
        for engine in $ENGINES; do
            run extdos --timeout 20 --cpu 386 --host $host --engine "$engine" library.exe a @more.rsp 'f g'
            expect_equal "$OUT" "[a][c][d e][f g]done"
            expect_status 7
        done
    done
    { printf '\xEF\xBB\xBF' && cat more.rsp && printf '\x1Ax'; } >marked.rsp
    iconv -t UTF-16 more.rsp >wide.rsp
    iconv -t UTF-16BE more.rsp >big.rsp
    for file in ./*.rsp; do
        run extdos --timeout 20 library.exe "@${file#./}"
        expect_equal "$file $OUT" "$file [c][d e]done"
    done
}

test_streams_are_text_unless_binary_is_asked_for() {
    printf '#include <stdio.h>\nint main(void) { return putchar(getchar()) < 0; }\n' >echo.c
    extdos cc echo.c -o text.exe
    extdos cc echo.c -lbinmode -o binary.exe
    expect_equal "$(printf '\r\n' | extdos text.exe | od -An -tx1)" " 0d 0a"
    expect_equal "$(printf '\r\n' | extdos binary.exe | od -An -tx1)" " 0d"
}

test_programs_work_in_dosbox_with_and_without_ems_and_xms() {
    build "$SOURCES/library.c"
    bind_286 list
    for managers in "true true" "true false" "false true" "false false"; do
        in_dosbox $managers 'set DOSBOX=1' 'library >a.out' 'list >b.out'
        expect_equal "$(cat A.OUT)" $'done\r'
        [ "$(cut -d' ' -f1 B.OUT)" -gt 2000 ] || fail "$managers: $(cat B.OUT)"
        rm ./*.OUT
    done
}

test_a_program_pages_to_a_file_and_removes_it() {
    build "$SOURCES/endings.c"
    for host in vcpi xms raw; do
        run extdos --timeout 60 --host $host --memory 4M --env 'TEMP=C:\' endings.exe swap
        expect_equal "$OUT" $((2 ** 35 - 2 ** 22))
        expect_equal "$(ls)" endings.exe
    done
}

test_the_machine_is_left_as_it_was_however_a_program_ends() {
    build "$SOURCES/endings.c"
    cp "$GUEST/sdk/survey.com" .
    for host in $HOSTS; do
        for ending in "exit 0" "null 139" "divide 139" "stack 139" "system 139" "read 130"; do
            set -- $ending
            printf '@echo off\nsurvey >before\nendings %s\n' "$1" >run.bat
            printf 'if errorlevel %d if not errorlevel %d survey >after\n' "$2" $(($2 + 1)) >>run.bat
            rm -f after
            run extdos --timeout 20 --host $host --keys '{Ctrl+C}' run.bat
            cmp before after || fail "$host, $1: $OUT $ERR"
            [ "$2" != 139 ] || expect_contains "$ERR" "EAX="
        done
    done
}

test_a_machine_that_will_not_do_gets_one_line() {
    build "$SOURCES/endings.c"
    expect_line() {
        run extdos --timeout 60 "${@:2}"
        expect_status 125
        expect_equal "$(grep -v '^extdos: ' <<<"$ERR" | wc -l)" 1
        expect_contains "$ERR" "$1"
    }
    expect_line "needs a 386" --cpu 286 endings.exe
    expect_line "needs DOS 3.3" --dos-version 3.2 endings.exe
    echo 'char big[9 << 20]; int main(int n) { return big[n]; }' >big.c
    extdos cc big.c -o big.exe
    expect_line "not enough memory" --memory 4M big.exe
    head -c 20000 endings.exe >cut.exe
    expect_line "damaged" cut.exe
    ulimit -f 1000
    expect_line "swap file cannot be written" --host raw --memory 4M endings.exe swap
}

test_the_examples_do_what_they_say() {
    for example in sieve list timer video; do
        build "$EXAMPLES/$example.c"
    done
    expect_contains "$(extdos sieve.exe)" "1,857,859 primes"
    [ "$(extdos --memory 8M list.exe | tail -1 | cut -d' ' -f1)" -gt 1800 ] || fail "too few nodes"
    expect_contains "$(extdos --host raw timer.exe)" "Half a second"
    # The pixel at (5, 3) has the colour 5 XOR 3.
    run extdos debug video.exe < <(printf '%s\n' 'break getch' continue 'print byte [%a0000 + 3 * 140 + 5]')
    expect_contains "$OUT" "6 (6)"
}

test_a_16_bit_program_gets_16_mb_and_no_stray_writes() {
    bind_286 list
    bind_286 stray
    for options in "286 dpmi" "286 xms" "286 raw" "386 vcpi" "386 raw"; do
        set -- $options
        run extdos --timeout 20 --cpu "$1" --host "$2" list.exe
        [ "${OUT% nodes}" -gt 3500 ] || fail "$options: $OUT"
        run extdos --timeout 20 --cpu "$1" --host "$2" stray.exe
        expect_status 139
        expect_contains "$ERR" "Fault 000D"
        expect_contains "$ERR" "DI=0100"
    done
}

test_a_16_bit_program_uses_files_and_huge_blocks() {
    extdos bind --286 "$GUEST/sdk/services16.exe" --map "$EXAMPLES/program16.map" -o bound.exe
    for options in "286 dpmi" "286 raw" "386 vcpi"; do
        run extdos --timeout 20 --cpu "${options% *}" --host "${options#* }" bound.exe
        expect_status 0
        expect_equal "$(stat -c %s renamed.dat)" 40000
        rm renamed.dat
    done
}

test_bind_refuses_what_it_cannot_make_safe() {
    expect_refusal() {
        run extdos bind "${@:2}" -o out.exe
        expect_contains "$ERR" "$1"
        [ "$STATUS" -ge 125 ] && [ ! -e out.exe ] || fail "status $STATUS; $(ls)"
    }
    cp "$EXTDOS_BUILD/examples/sdk/list16.exe" .
    expect_refusal "needs --286" list16.exe
    expect_refusal "needs its linker's map" --286 list16.exe
    sed 's/00200H 009FFH/00210H 00A0FH/' "$EXAMPLES/program16.map" >list16.map
    expect_refusal "paragraph 0020" --286 list16.exe
    expect_refusal "not a linked 386 program" "$EXTDOS_BUILD/extdos"
    extdos cc "$EXAMPLES/sieve.c" -o sieve.elf
    head -c 5000 sieve.elf >cut.elf
    expect_refusal "truncated" cut.elf
    extdos bind sieve.elf -o out.exe
    expect_contains "$(extdos out.exe)" "primes"
}

test_the_extender_is_small_and_programs_need_only_a_386() {
    [ "$(stat -c %s "$EXTDOS_BUILD/sdk/kit/lib/extender386.exe")" -lt 32768 ] || fail "too large"
    objdump -d "$EXTDOS_BUILD/sdk/kit/lib/libc.a" >listing
    expect_contains "$(grep -m1 fsqrt listing || grep -m1 fmul listing)" f
    expect_equal "$(grep -cP '\t(cmov|fcmov|fu?comi|bswap|xadd|cmpxchg|nopl|nopw|endbr)|xmm' listing)" 0
}

test_make_and_cmake_use_an_installed_copy() {
    cmake --install "$EXTDOS_BUILD" --prefix "$CAPTURE/usr" >/dev/null
    PATH=$CAPTURE/usr/bin:$PATH
    mkdir include
    echo '#define SIDE (VALUE * VALUE)' >include/side.h
    printf '#include <math.h>\n#include "side.h"\nint root(void) { return sqrt(SIDE); }\n' >root.c
    echo 'int root(void); int main(void) { return root(); }' >main.c
    printf 'CPPFLAGS = -Iinclude -DVALUE=9\nLDLIBS = -lm\nmain: main.o root.o\n' >Makefile
    env -u MAKEFLAGS make CC='extdos cc' >/dev/null
    run extdos ./main
    expect_status 9
    printf '%s\n' 'cmake_minimum_required(VERSION 3.18)' 'project(p C)' 'add_library(root root.c)' \
        'target_compile_options(root PRIVATE -I../include -DVALUE=11)' 'add_executable(p main.c)' \
        'target_link_libraries(p root)' >CMakeLists.txt
    cmake -B out -DCMAKE_TOOLCHAIN_FILE="$CAPTURE/usr/lib/extdos/sdk/toolchain.cmake" >/dev/null
    env -u MAKEFLAGS cmake --build out >/dev/null
    run extdos out/p.exe
    expect_status 11
}

test_clang_serves_too_and_a_missing_compiler_is_named() {
    run env PATH=/nowhere "$EXTDOS_BUILD/extdos" cc "$EXAMPLES/sieve.c"
    expect_status 127
    expect_contains "$ERR" "install the package gcc"
    command -v clang >/dev/null || skip "there is no clang"
    EXTDOS_CC=clang build "$SOURCES/library.c"
    expect_equal "$(extdos --host raw library.exe)" $'done\r'
}

test_gdb_debugs_at_source_level() {
    extdos cc -g "$EXAMPLES/stray.c" -o stray.exe
    for host in dpmi raw; do
        await_gdb --host $host stray.exe
        run gdb -nx -batch stray.elf -ex "target remote 127.0.0.1:$PORT" -ex 'break stray.c:28' \
            -ex continue -ex step -ex 'print name' -ex backtrace -ex 'watch accounts[0].balance' \
            -ex continue -ex delete -ex next -ex 'next 2' -ex continue -ex continue
        expect_contains "$OUT" '"cash"'
        [[ $OUT =~ \#0\ +find_account.*\#1\ .*main\ \(\)\ at\ .*stray.c:28 ]] || fail "$OUT"
        [[ $OUT =~ Old\ value\ =\ 100.New\ value\ =\ 120 ]] || fail "$OUT"
        [[ $host == raw || $OUT =~ SIGSEGV.*deposit\ \(account=0x0 ]] || fail "$OUT"
        wait $! || true
    done
}

# Types the manual's commands, and looks for the words of its answers. Addresses vary.
test_the_manuals_walk_through_finds_the_stray_pointer() {
    sed -n '/^\$ extdos debug stray.exe/,/^```/p' "$EXTDOS_SOURCE/docs/debugging.md" | sed '1d; $d' >page
    extdos cc -g "$EXAMPLES/stray.c" -o stray.exe
    run extdos debug stray.exe < <(sed -n 's/^(extdos) //p' page)
    words() {
        grep -oP '<[a-z_]+|page fault|breakpoint \d|b\S+k$' | grep -v '<_'
    }
    expect_equal "$(words <<<"$OUT")" "$(grep -v '^(extdos)' page | words)"
    expect_contains "$OUT" "bnak"
}

run_tests
