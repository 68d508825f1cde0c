# The debugger on other people's programs, and on their linkers' symbols.
. "$EXTDOS_SOURCE/tests/support/lib.sh"

write_source() {
    printf '%s\r\n' '#include <stdio.h>' 'int counter = 5;' \
        'int twice(int x) { return 2 * x + counter++; }' \
        'int main(void) { printf("%d\n", twice(4)); return 0; }' >a.c
}

debug_twice() {
    run extdos debug --timeout 20 "$@" a.exe < <(printf '%s\n' 'break twice' continue backtrace \
        'watch counter' continue finish 'print ax' continue)
    [[ $OUT =~ \#0\ [^#]*twice.*\#1\ [^#]*main ]] || fail "$OUT $ERR"
    [[ $OUT =~ was\ 0*5,\ and\ is\ 0*6 ]] || fail "$OUT $ERR"
    expect_contains "$OUT" "D (13)"
    expect_status 0
}

test_a_dos4gw_program_under_its_own_extender() {
    need_programs travis-ci-ow-builds
    local tools=(--drive "D=$PROGRAMS:ro" --env 'PATH=D:\BINW' --env 'WATCOM=D:' --env 'INCLUDE=D:\H')
    write_source
    extdos "${tools[@]}" "$PROGRAMS/binw/wcc386.exe" a.c >/dev/null 2>&1
    extdos "${tools[@]}" "$PROGRAMS/binw/wlink.exe" system dos4g file a.obj option map >/dev/null 2>&1
    for host in dpmi vcpi raw; do
        debug_twice "${tools[@]}" --extender own --host $host
    done
}

test_a_large_model_borland_program() {
    need_programs BorlandC-Linux
    write_source
    extdos --drive "D=$PROGRAMS/BORLANDC:ro" --env 'PATH=D:\BIN' "$PROGRAMS/BORLANDC/BIN/BCC.EXE" \
        '-ID:\INCLUDE' '-LD:\LIB' -ml -M a.c >/dev/null
    debug_twice
}

test_a_child_of_djgpp_make() {
    need_programs DJGPP
    printf '.globl _main\n_main: call _answer\nret\n_answer: movl $0, %%eax\nret\n' >a.s
    printf 'all:\n\tas a.s -o a.o\n\tld -o a.exe D:/lib/crt0.o a.o -LD:/lib -lc %s\n\t./a.exe\n' \
        "D:/$(cd "$PROGRAMS" && echo lib/gcc/djgpp/*/libgcc.a)" >makefile
    run extdos debug --timeout 30 --drive "D=$PROGRAMS:ro" --env 'PATH=D:\BIN' \
        "$PROGRAMS/bin/make.exe" < <(printf '%s\n' 'break answer' continue symbols backtrace step \
            'set eax 3' continue)
    [[ $OUT =~ MAKE.EXE:.*A.EXE:.*\#0\ [^#]*_answer.*\#1\ [^#]*_main.*\#2\ [^#]*crt1_startup ]] ||
        fail "$OUT $ERR"
    expect_contains "$OUT$ERR" "Error 3"
}

run_tests
