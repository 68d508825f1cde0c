# Other people's C, linkers and DPMI hosts, with our SDK.
. "$EXTDOS_SOURCE/tests/support/lib.sh"

[ -d "$EXTDOS_BUILD/sdk/kit" ] || skip "the SDK is built only on x86-64"

under_host() {
    extdos cc "$EXTDOS_SOURCE/tests/sdk/programs/library.c" -o library.exe
    extdos cc "$EXTDOS_SOURCE/examples/sdk/stray.c" -o stray.exe
    run extdos --timeout 30 --host xms --load "$1" library.exe
    expect_equal "$(tail -1 <<<"$OUT")" done
    expect_lacks "$OUT" failed
    run extdos --timeout 30 --host xms --load "$1" stray.exe
    expect_status 139
    expect_contains "$ERR" "EAX=00000000"
}

test_our_programs_run_under_cwsdpmi() {
    need_programs DJGPP
    under_host "$(find "$PROGRAMS" -iname cwsdpmi.exe | head -1) -p -s-"
}

test_our_programs_run_under_hdpmi() {
    need_programs warlock-64k
    under_host "$PROGRAMS/HX/BIN/HDPMI32.EXE -r"
    extdos bind --286 "$EXTDOS_BUILD/examples/sdk/list16.exe" -o list.exe \
        --map "$EXTDOS_SOURCE/examples/sdk/program16.map"
    run extdos --timeout 30 --host xms --load "$PROGRAMS/HX/BIN/HDPMI16.EXE -r" list.exe
    [ "$(tail -1 <<<"$OUT" | cut -d' ' -f1)" -gt 3000 ] || fail "$OUT $ERR"
}

test_what_microsofts_linker_makes_can_be_bound_for_the_286() {
    need_programs MASM611
    printf '%s\r\n' '.model large' '.stack' '.data' 'text db "bound$"' '.code other' \
        'say proc far' 'mov dx, offset text' 'mov ah, 9' 'int 21h' 'ret' 'say endp' '.code' \
        'start: mov ax, @data' 'mov ds, ax' 'call say' 'mov al, ds:[0F000h]' 'end start' >a.asm
    printf 'NAME A\r\nEXETYPE OS2\r\nPROTMODE\r\n' >a.def
    extdos "$PROGRAMS/MASM611/BIN/ML.EXE" /c a.asm >/dev/null
    extdos "$PROGRAMS/MASM611/BIN/LINK.EXE" 'a.obj,mz.exe,mz.map;' >/dev/null
    extdos "$PROGRAMS/MASM611/BIN/LINK.EXE" 'a.obj,ne.exe,,,a.def;' >/dev/null
    for kind in mz ne; do
        extdos bind --286 $kind.exe -o bound.exe
        run extdos --timeout 20 --cpu 286 --host raw bound.exe
        expect_equal "$OUT" bound
        expect_status 139
    done
}

run_tests
