# Other people's DPMI clients, unchanged, on both engines.
. "$EXTDOS_SOURCE/tests/support/lib.sh"

# Runs a function in a fresh folder for each engine, with `dos` standing for extdos.
on_each_engine() {
    for engine in ${ONLY_ENGINE:-$ENGINES}; do
        cd "$(mktemp -d -p "$CAPTURE")"
        printf '#include <stdio.h>\r\nint main(void) { printf("%%d\\n", 6 * 7); return 0; }\r\n' >a.c
        "$1"
    done
}

dos() {
    run extdos --engine "$engine" --extender own --timeout "${LIMIT:-120}" "$@"
    expect_status 0
}

compile_with_cc1psx() {
    echo 'int triple(int x) { return x * 3; }' >game.c
    dos "$PROGRAMS/$VERSION/CC1PSX.EXE" -quiet -O2 game.c -o game.s
    expect_contains "$(cat game.s)" 'sll'
}

test_psyq_cc1psx_compiles_a_file() {
    need_programs psy-q
    VERSION=3.6/GNU on_each_engine compile_with_cc1psx
    VERSION=3.5/PSYQ on_each_engine compile_with_cc1psx
}

build_with_djgpp() {
    printf '.globl _main\n_main: pushl $text\ncall _puts\npopl %%eax\nxorl %%eax, %%eax\nret\n' >a.s
    printf 'text: .asciz "made by make"\n' >>a.s
    printf 'a.exe: a.s\n\tas a.s -o a.o\n\tld -o a.exe D:/lib/crt0.o a.o -LD:/lib -lc %s\n' \
        "D:/$(cd "$PROGRAMS" && echo lib/gcc/djgpp/*/libgcc.a)" >makefile
    dos --drive "D=$PROGRAMS:ro" --env 'PATH=D:\BIN' "$PROGRAMS/bin/make.exe"
    dos a.exe
    expect_equal "$OUT" "made by make"
}

test_djgpp_make_drives_as_and_ld() {
    need_programs DJGPP
    on_each_engine build_with_djgpp
}

build_with_bcc() {
    dos --drive "D=$PROGRAMS/BORLANDC:ro" --env 'PATH=D:\BIN' "$PROGRAMS/BORLANDC/BIN/BCC.EXE" \
        '-ID:\INCLUDE' '-LD:\LIB' a.c
    dos a.exe
    expect_equal "$OUT" 42
}

test_borland_bcc_builds_a_program() {
    need_programs BorlandC-Linux
    on_each_engine build_with_bcc
}

build_with_watcom() {
    local tools=(--drive "D=$PROGRAMS:ro" --env 'PATH=D:\BINW' --env 'WATCOM=D:' --env 'INCLUDE=D:\H')
    dos "${tools[@]}" "$PROGRAMS/binw/wcc386.exe" a.c
    dos "${tools[@]}" "$PROGRAMS/binw/wlink.exe" system dos4g file a.obj
    dos "${tools[@]}" a.exe
    expect_contains "$OUT" 42
}

test_open_watcom_builds_a_dos4gw_program() {
    need_programs travis-ci-ow-builds
    on_each_engine build_with_watcom
}

assemble_with_ml() {
    printf '%s\r\n' '.model small' '.stack' '.code' 'start: mov ax, 4C2Ah' 'int 21h' 'end start' >a.asm
    dos "$PROGRAMS/MASM611/BIN/ML.EXE" /c a.asm
    dos "$PROGRAMS/MASM611/BIN/LINK.EXE" 'a.obj;'
    run extdos --engine "$engine" --timeout 20 a.exe
    expect_status 42
}

test_masm_611_builds_a_program() {
    need_programs MASM611
    on_each_engine assemble_with_ml
}

run_tests
