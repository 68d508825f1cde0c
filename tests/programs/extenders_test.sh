# Other people's extenders, running their own code under each interface to extended memory. What a
# client makes there must be what it makes under our DPMI host.
. "$EXTDOS_SOURCE/tests/support/lib.sh"

# Under vcpi a resident program holds an EMS page, so the CPU is in V86 mode from the start.
dos() {
    local v86=()
    [ "$host" != vcpi ] || v86=(--load "$GUEST/memmgr/hold_ems.com")
    run extdos --engine "${ONLY_ENGINE:-jit}" --host "$host" --extender own "${v86[@]}" \
        --clock 2000-01-01T00:00:00 --timeout "${LIMIT:-60}" "$@"
    [ "$STATUS" = 0 ] || fail "under $host: exit status $STATUS; stdout: $OUT; stderr: $ERR"
}

# same_under FUNCTION FILE HOST...: the function makes the file under dpmi, then under each host.
same_under() {
    local make=$1 file=$2
    shift 2
    host=dpmi
    "$make"
    [ -s "$file" ] || fail "under dpmi: no $file; stdout: $OUT; stderr: $ERR"
    mv "$file" expected
    for host in "$@"; do
        "$make"
        cmp expected "$file" || fail "under $host: $file differs"
        rm "$file"
    done
}

write_sources() {
    printf 'int triple(int x) { return x * 3; }\r\n' >a.c
    printf '.globl _f\n_f: movl $42, %%eax\nret\n' >a.s
    printf '%s\r\n' '.model small' '.stack' '.code' 'start: mov ax, 4C2Ah' 'int 21h' 'end start' >a.asm
}

# ---- Free extenders and DPMI hosts ----

run_watcom_client() {
    dos --drive "D=$PROGRAMS:ro" --env 'PATH=D:\BINW' client.exe
    expect_contains "$OUT" "sum 2139095040"
    grep sum <<<"$OUT" >result
}

check_watcom_system() {
    need_programs travis-ci-ow-builds
    cat >client.c <<'C'
#include <stdio.h>
#include <stdlib.h>
int main(void)
{
    unsigned size = 1 << 24, sum = 0, i;
    unsigned char *bytes = malloc(size);
    for (i = 0; i < size; i++) bytes[i] = i;
    for (i = 0; i < size; i++) sum += bytes[i];
    printf("sum %u\n", sum);
    return 0;
}
C
    local tools=(--drive "D=$PROGRAMS:ro" --env 'PATH=D:\BINW' --env 'WATCOM=D:' --env 'INCLUDE=D:\H')
    host=dpmi
    dos "${tools[@]}" "$PROGRAMS/binw/wcc386.exe" client.c
    dos "${tools[@]}" "$PROGRAMS/binw/wlink.exe" system "$1" file client.obj
    same_under run_watcom_client result raw xms vcpi
}

test_dos4gw() { check_watcom_system dos4g; }
test_dos32a() { check_watcom_system dos32a; }
test_pmodew() { check_watcom_system pmodew; }
test_causeway() { check_watcom_system causeway; }

assemble_with_djgpp() { dos "${RESIDENT[@]}" "$DJGPP/bin/as.exe" a.s -o a.o; }

test_cwsdpmi() {
    need_programs DJGPP
    write_sources
    RESIDENT=()
    DJGPP=$PROGRAMS same_under assemble_with_djgpp a.o raw xms vcpi
}

# With a host already there, HDPMI declines to load.
under_hdpmi() {
    RESIDENT=(--load "$HX/HDPMI$BITS.EXE -r")
    [ "$host" != dpmi ] || RESIDENT=()
    "$CLIENT"
}

test_hdpmi32() {
    need_programs warlock-64k
    HX=$PROGRAMS/HX/BIN
    need_programs DJGPP
    write_sources
    DJGPP=$PROGRAMS BITS=32 CLIENT=assemble_with_djgpp same_under under_hdpmi a.o raw xms vcpi
}

compile_with_bcc() { dos "${RESIDENT[@]}" "$PROGRAMS/BORLANDC/BIN/BCC.EXE" -c a.c; }

test_hdpmi16() {
    need_programs warlock-64k
    HX=$PROGRAMS/HX/BIN
    need_programs BorlandC-Linux
    write_sources
    BITS=16 CLIENT=compile_with_bcc same_under under_hdpmi a.obj raw xms vcpi
}

compile_with_cc1psx() { dos "$PROGRAMS/3.6/GNU/CC1PSX.EXE" -quiet -O2 a.c -o a.s; }

test_go32() {
    need_programs psy-q
    write_sources
    same_under compile_with_cc1psx a.s raw xms vcpi
}

assemble_with_nasm() { dos "$PROGRAMS/tools/free386.com" "$PROGRAMS/tools/nasm.exp" n.asm -o n.bin; }

test_free386() {
    need_programs free386
    printf 'mov ax, 42\r\n' >n.asm
    same_under assemble_with_nasm n.bin vcpi
}

# ---- Commercial extenders ----

test_borland_dpmi16bi() {
    need_programs BorlandC-Linux
    write_sources
    RESIDENT=()
    same_under compile_with_bcc a.obj raw xms vcpi
}

link_with_rtm() { dos "$PROGRAMS/testset/mrmadg64/egavga/1/tool/TLINK.EXE" a.obj; }

test_borland_rtm() {
    need_programs doslib
    write_sources
    host=dpmi dos "$PROGRAMS/testset/mrmadg64/egavga/1/tool/TASM.EXE" a.asm
    same_under link_with_rtm a.exe raw xms vcpi
}

compile_with_zortech() { dos "$PROGRAMS/Zortech C++ v30r1/BIN/$PASS" a.c -oa.tmp; }

test_dos16m() {
    need_programs dos_compilers
    write_sources
    PASS=ZTC1BR.EXE same_under compile_with_zortech a.tmp raw xms vcpi
}

test_zortech_dosx() {
    need_programs dos_compilers
    write_sources
    PASS=ZTC1X.EXE same_under compile_with_zortech a.tmp raw xms vcpi
}

compile_with_old_watcom() { dos "$PROGRAMS/BIN/WCC386.EXE" a.c; }

test_phar_lap_386() {
    need_programs watcom
    write_sources
    same_under compile_with_old_watcom a.obj raw xms vcpi
}

# Its server has no room for more than 128 MB of VCPI pages.
compile_with_bcc32() { dos --memory 64M "$PROGRAMS/BIN/BCC32.EXE" -c a.c; }

test_borland_32rtm() {
    need_programs borland-cpp-ide-5.0
    write_sources
    same_under compile_with_bcc32 a.obj xms vcpi
}

allocate_under_run286() {
    dos "$PROGRAMS/PHARLAP/BIN/RUN286.EXE" "$PROGRAMS/PHARLAP/EXAMPLES/USEGUIDE/CHAP1/MEM1.EXE"
    expect_contains "$OUT" "1 megabyte... ok"
    echo "$OUT" >result
}

test_phar_lap_286() {
    need_programs smarttar-9ed7ee9
    same_under allocate_under_run286 result raw xms vcpi
}

assemble_with_ml() { dos "$PROGRAMS/MASM611/BIN/ML.EXE" /c a.asm; }

test_phar_lap_tnt() {
    need_programs MASM611
    write_sources
    same_under assemble_with_ml a.obj raw xms vcpi
}

# ---- Databases and cross-assemblers ----

run_clipper_client() {
    dos a.exe
    expect_contains "$OUT" 820
    echo "$OUT" >result
}

test_clippers_exospace() {
    need_programs CPL53
    printf '%s\r\n' 'local i, sum := 0' 'for i := 1 to 40' 'sum += i' 'next' 'outstd(sum)' >a.prg
    local tools=(--drive "D=$PROGRAMS:ro" --env 'PATH=D:\BIN' --env 'LIB=D:\LIB' --env 'OBJ=D:\OBJ')
    host=dpmi
    dos "${tools[@]}" --env 'INCLUDE=D:\INCLUDE' "$PROGRAMS/BIN/CLIPPER.EXE" a
    dos "${tools[@]}" "$PROGRAMS/BIN/EXOSPACE.EXE" fi a
    same_under run_clipper_client result raw xms vcpi
}

query_with_foxpro() {
    rm -f t.*
    dos "$PROGRAMS/FOXPROX.EXE" -t a.prg
    expect_contains "$(cat result.txt)" 2001000
}

test_foxpro_on_phar_lap() {
    need_programs mitracon
    printf '%s\r\n' 'create table t (n n(5))' 'for i = 1 to 2000' 'insert into t values (i)' endfor \
        'select sum(n) from t to file result.txt' quit >a.prg
    same_under query_with_foxpro result.txt raw xms vcpi
}

assemble_for_6502() {
    dos "$PROGRAMS/NES/X6502.EXE" a.asm -d
    dos "$PROGRAMS/NES/XLINK.EXE" -c a
    expect_contains "$(cat a.hex)" 800000A90160
}

test_intels_code_builder() {
    need_programs dosbin
    printf '\t%s\r\n' '.org $8000' 'lda #1' rts .end >a.asm
    same_under assemble_for_6502 a.hex raw xms vcpi
}

run_tests
