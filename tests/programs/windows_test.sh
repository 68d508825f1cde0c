# Windows programs that others wrote: Windows 3.0's accessories, and Borland's samples.
. "$EXTDOS_SOURCE/tests/support/lib.sh"

need_accessories() {
    need_programs oemdisplay-tandy-52dc81c8
    ACCESSORIES=$PROGRAMS/WINDOWS/WINDOWS
}

# The keys must end the program. Some of these leave their exit status to chance.
use() {
    run extdos --display none --timeout 20 --keys "$1" "${@:2}"
    [[ $STATUS != 124 && $STATUS != 125 && $STATUS != 139 ]] || fail "status $STATUS: $ERR"
}

test_notepad_saves_a_file_and_edits_it_again() {
    need_accessories
    use 'one{Enter}two{Alt+F}aa.txt{Enter}{Alt+F4}' "$ACCESSORIES/NOTEPAD.EXE"
    use '{Shift+End}{Shift+Del}{Ctrl+End}{Shift+Ins}{Alt+F4}y' "$ACCESSORIES/NOTEPAD.EXE" a.txt
    expect_equal "$(cat a.txt)" $'\r\ntwoone'
}

test_the_calculator_and_notepad_share_the_clipboard_under_the_executive() {
    need_accessories
    local keys='{Alt+F}rcalc.exe{Enter}355/113={Ctrl+Ins}{Alt+F4}'
    keys+='{Alt+F}rnotepad.exe{Enter}{Shift+Ins}{Alt+F}api.txt{Enter}{Alt+F4}{Alt+F4}{Enter}'
    use "$keys" "$ACCESSORIES/MSDOS.EXE"
    expect_contains "$(cat pi.txt)" 3.14159292035
}

test_write_and_cardfile_save_what_is_typed() {
    need_accessories
    use 'Dear reader{Alt+F}aletter{Enter}{Alt+F4}' "$ACCESSORIES/WRITE.EXE"
    grep -q 'Dear reader' letter.wri
    use 'a note{Alt+F}acards{Enter}{Alt+F4}' "$ACCESSORIES/CARDFILE.EXE"
    grep -q 'a note' cards.crd
}

test_paintbrush_saves_a_drawing_through_its_own_library() {
    need_accessories
    use '{Alt+F}ablank{Enter}{Alt+F4}' "$ACCESSORIES/PBRUSH.EXE"
    use '{MouseDown 200,100}{MouseUp 300,200}{Alt+F}aline{Enter}{Alt+F4}' "$ACCESSORIES/PBRUSH.EXE"
    expect_equal "$(head -c2 line.bmp)" BM
    expect_equal "$(wc -c <line.bmp)" "$(wc -c <blank.bmp)"
    ! cmp -s blank.bmp line.bmp || fail "the line is not in the file"
}

test_borlands_dde_client_starts_its_server_and_is_acknowledged() {
    need_programs BorlandC-Linux
    local borland=$PROGRAMS/BORLANDC
    cp "$borland"/EXAMPLES/WIN30/{MSG,TST,DDE}* .
    printf '%s\r\n' 'bcc -W -Id:\include -Ld:\lib msgwnd.c ddesrvr.c' \
        'bcc -W -Id:\include -Ld:\lib tstapp.c ddeclnt.c msgproc.c' \
        'brc -30 -id:\include msgwnd.rc msgwnd.exe' \
        'brc -30 -id:\include tstapp.rc tstapp.exe' >build.bat
    run extdos --timeout 60 --drive "D=$borland:ro" --env 'PATH=D:\BIN' build.bat
    use '{Click 70,32}{Wait 300}{Alt+F4}{Alt+F4}' --trace=user tstapp.exe
    grep -q 'PostMessage(0x[0-9a-f]*, 0x3e8,' <<<"$ERR" || fail "no WM_DDE_EXECUTE"
    grep -q 'PostMessage(0x[0-9a-f]*, 0x3e4,' <<<"$ERR" || fail "no WM_DDE_ACK"
}

test_write_prints_a_page() {
    need_accessories
    use 'Dear reader{Alt+F}p{Enter}{Wait 1000}{Alt+F4}n' "$ACCESSORIES/WRITE.EXE"
    expect_contains "$(pdfinfo print001.pdf | tr -s ' ')" "Pages: 1"
}

test_borlands_ide_compiles_and_links_a_program() {
    need_programs BorlandC-Linux
    printf '#include <stdio.h>\r\nmain() { printf("%%.3f", 1 / 8.0); }\r\n' >eighth.c
    run extdos --display none --clock 1992-05-22T10:08:00 --timeout 10 \
        --drive "D=$PROGRAMS/BORLANDC:ro" \
        --keys '{Wait 500}{Alt+O}dd:\include{Tab}d:\lib{Tab}c:\{Enter}{Ctrl+F9}' \
        'D:\BIN\BCW.EXE' eighth.c
    run extdos --display none --timeout 5 eighth.exe
    expect_equal "$OUT" 0.125
}

test_skifree_draws_its_slope_before_any_key() {
    need_programs win31igdrv
    run extdos --display none --clock 1992-05-22T10:08:00 --timeout 1 --trace=user,gdi \
        "$PROGRAMS/SKIFREE/SKI.EXE"
    expect_contains "${ERR#*GetMessage}" "BitBlt("
    expect_contains "$ERR" GetMessage
}

run_tests
