# Other people's programs on our own extenders.
. "$EXTDOS_SOURCE/tests/support/lib.sh"

dos() {
    run extdos --clock 2000-01-01T00:00:00 --timeout "${LIMIT:-60}" "$@"
    expect_status 0
}

write_client() {
    cat >client.c <<'C'
#include <stdio.h>
#include <stdlib.h>
int main(int count, char **words)
{
    unsigned i, sum = 0;
    unsigned char *bytes = malloc(30000);
    for (i = 0; i < 30000; i++) bytes[i] = i;
    for (i = 0; i < 30000; i++) sum += bytes[i] == 7;
    printf("%u %s\n", sum, words[count - 1]);
    return 0;
}
C
}

expect_client_runs() {
    for engine in $ENGINES; do
        dos --engine "$engine" "$@" word
        expect_equal "$OUT" "118 word"
    done
}

test_nasm_and_flatlink_build_a_program() {
    need_programs free386
    printf '%s\r\n' 'segment text class=CODE use32' '..start: mov ax, 4C2Ah' 'int 21h' >a.asm
    dos "$PROGRAMS/tools/nasm.exp" -f obj a.asm
    dos "$PROGRAMS/tools/flatlink.exp" -o a.exp a.obj
    run extdos --timeout 20 a.exp
    expect_status 42
}

# The tools are copied away from DOS4GW.EXE.
open_watcom() {
    cp "$PROGRAMS/binw/$1.exe" "$PROGRAMS"/binw/{wlink.lnk,wstub.exe} .
    dos --drive "D=$PROGRAMS:ro" --env WATCOM=D: --env 'INCLUDE=D:\H' "$1.exe" "${@:2}"
}

test_open_watcom_links_each_format_and_each_runs() {
    need_programs travis-ci-ow-builds
    write_client
    open_watcom wcc386 client.c
    for system in pharlap 'pharlap ext' 'pharlap rex' 'pharlap seg' dos4g dos4gnz; do
        open_watcom wlink system $system file client.obj name client.run
        expect_client_runs client.run
    done
    expect_client_runs --host xms client.run
    open_watcom wcc -ml -2 client.c
    open_watcom wlink system dos16m file client.obj name client.run
    expect_client_runs client.run
}

# same_bytes FILE ARGUMENT...: the command makes the same file on either extender.
same_bytes() {
    dos --extender own "${@:2}"
    mv "$1" expected
    dos --extender builtin "${@:2}"
    cmp expected "$1" || fail "$1 differs"
}

test_watcom_bound_with_phar_lap_gives_the_same_bytes() {
    need_programs watcom
    local tools=(--drive "D=$PROGRAMS:ro" --env WATCOM=D: --env 'INCLUDE=D:\H' --env 'PATH=D:\BIN;D:\BINB')
    write_client
    printf 'struct A { int f(); }; int A::f() { return 3; }\r\n' >a.cpp
    same_bytes a.obj "${tools[@]}" "$PROGRAMS/BIN/WPP386.EXE" a.cpp
    same_bytes client.obj "${tools[@]}" "$PROGRAMS/BIN/WCC386.EXE" client.c
    same_bytes client.exp "${tools[@]}" "$PROGRAMS/BIN/WLINK.EXE" system pharlap file client.obj
    expect_client_runs client.exp
    expect_client_runs --extender os386 client.exp
}

test_open_watcom_gives_the_same_bytes_as_under_dos4gw() {
    need_programs travis-ci-ow-builds
    write_client
    same_bytes client.obj --drive "D=$PROGRAMS:ro" --env 'INCLUDE=D:\H' "$PROGRAMS/binw/wcc386.exe" client.c
}

test_zortech_gives_the_same_bytes_as_under_dos16m() {
    need_programs dos_compilers
    printf 'int triple(int x) { return x * 3; }\r\n' >a.c
    same_bytes a.tmp "$PROGRAMS/Zortech C++ v30r1/BIN/ZTC1BR.EXE" a.c -oa.tmp
}

run_tests
