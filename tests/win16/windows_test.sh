# Windows programs, as a user runs them.
. "$EXTDOS_SOURCE/tests/support/lib.sh"

CLOCK=$EXTDOS_BUILD/examples/clock.exe

windows() {
    run extdos --display none --timeout 20 "$@"
}

test_two_instances_share_a_library_and_exchange_messages() {
    cp "$GUEST"/win16/{pair.exe,counter.dll} .
    for engine in $ENGINES; do
        windows --engine "$engine" pair.exe
        expect_status 7
    done
}

test_a_missing_library_is_named_when_it_is_called() {
    cp "$GUEST/win16/pair.exe" .
    windows pair.exe
    expect_status 125
    expect_contains "$ERR" "COUNTER.NEXT, but COUNTER.DLL is not on the PATH"
}

test_only_a_call_of_a_function_that_we_lack_stops_the_program() {
    windows "$GUEST/win16/needy.exe"
    expect_status 0
    windows "$GUEST/win16/needy.exe" call
    expect_status 125
    expect_contains "$ERR" "USER.NOSUCHTHING, which extdos lacks"
}

test_inspect_marks_the_imports_that_we_lack() {
    run extdos inspect "$GUEST/win16/needy.exe"
    expect_contains "$(grep NOSUCHTHING <<<"$OUT")" lacking
    expect_contains "$(grep LoadMenu <<<"$OUT")" extdos
    expect_contains "$(grep -i '^runs' <<<"$OUT")" windows
}

test_a_damaged_resource_is_named() {
    windows "$GUEST/win16/needy.exe"
    expect_contains "$ERR" 'menu "#1" is cut short or damaged'
}

test_a_truncated_program_and_a_library_are_refused() {
    head -c 1500 "$CLOCK" >short.exe
    windows short.exe
    expect_status 126
    expect_contains "$ERR" "is it truncated?"
    cp "$GUEST/win16/counter.dll" library.exe
    windows library.exe
    expect_status 126
    expect_contains "$ERR" "is a library"
}

test_the_trace_shows_arguments_and_results() {
    windows --trace=gdi "$GUEST/win16/paints.exe"
    expect_contains "$ERR" "gdi TextOut(0x"
    expect_contains "$ERR" ", 14) -> 1"
    expect_lacks "$ERR" "BeginPaint"
}

test_a_batch_file_goes_on_after_a_windows_program() {
    cp "$GUEST/win16/paints.exe" .
    printf '@paints\r\n@paints\r\n@echo after\r\n' >both.bat
    windows both.bat
    expect_equal "$OUT" after
}

test_the_clock_rings_at_the_time_set_in_its_dialog() {
    windows --clock 1990-05-22T06:59:58 --trace=user \
        --keys '{Alt+C}a7{Tab}0{Enter}{Wait 2500}{Enter}{Alt+C}x' "$CLOCK"
    expect_status 0
    expect_contains "$ERR" '"The alarm is ringing.", "Clock", 0x30) -> 1'
}

test_the_mouse_works_menus_and_the_frame() {
    windows --keys '{Click 25,32}{Click 40,70}' "$CLOCK"
    expect_status 0
    windows --keys '{MouseDown 100,12}{Move 200,112}{MouseUp 200,112}{DoubleClick 112,112}' "$CLOCK"
    expect_status 0
}

test_a_click_is_no_drag_and_a_dragged_object_reaches_another_window() {
    windows --keys '{Click 50,100}{MouseDown 50,100}{Move 80,100}{Move 400,100}{MouseUp 400,100}' \
        "$GUEST/win16/drops.exe"
    expect_equal "$OUT$ERR" "all checks passed"
}

test_a_screenshot_repeats_exactly_and_has_the_size_of_the_desktop() {
    for name in first second; do
        windows --clock 1990-05-22T10:08:00 --run-for 2 --desktop 800x600 \
            --screenshot $name.png "$CLOCK"
        expect_status 124
    done
    cmp first.png second.png
    expect_equal "$(od -An -tx1 -j16 -N8 first.png)" " 00 00 03 20 00 00 02 58"
}

test_a_profile_file_works_however_it_was_saved() {
    printf '[First]\r\nname=café\r\n[Last]\r\nend=.' >utf8
    iconv -f UTF-8 -t LATIN1 utf8 >ansi
    tr -d '\r' <ansi >lf
    tr -d '\n' <ansi >cr
    { cat ansi && printf '\x1Amore'; } >ended
    { printf '\xEF\xBB\xBF' && cat utf8; } >marked
    iconv -f UTF-8 -t UTF-16 utf8 >wide
    for form in ansi lf cr ended utf8 marked wide; do
        cp $form t.ini
        windows "$GUEST/win16/profile.exe"
        expect_equal "$form $OUT" "$form "$'caf\xE9.'
        windows "$GUEST/win16/profile.exe"
        expect_equal "$form $OUT" "$form "$'d\xE9j\xE0.'
    done
    expect_contains "$(cat t.ini)" déjà
}

test_text_is_still_drawn_without_the_fonts() {
    EXTDOS_FONTS=$PWD windows "$GUEST/win16/paints.exe"
    expect_status 0
    expect_contains "$ERR" "install fonts-wine"
}

test_a_print_job_becomes_a_pdf_file_that_another_program_can_draw() {
    touch print001.pdf
    windows "$GUEST/win16/prints.exe"
    expect_status 0
    expect_contains "$ERR" 'printed to C:\PRINT002.PDF'
    expect_equal "$(echo *.pdf)" "print001.pdf print002.pdf"
    expect_contains "$(pdfinfo print002.pdf 2>&1 | tr -s ' ')" "Pages: 2"
    # At four dots an inch, the square starts five dots in, after the margin.
    expect_equal "$(pdftoppm -gray -r 4 -l 1 -x 3 -y 7 -W 8 -H 1 print002.pdf 2>&1 | tail -c 8 |
        od -An -tu1 | awk '{ print ($1 > 200), ($5 < 50), ($8 > 200) }')" "1 1 1"
}

test_a_program_is_known_by_its_imports_whatever_its_dos_part_says() {
    LC_ALL=C sed 's/This program needs Windows/Ceci ne marche pas sur DOS/' \
        "$GUEST/win16/paints.exe" >french.exe
    ! cmp -s french.exe "$GUEST/win16/paints.exe" || fail "the words were not replaced"
    windows french.exe
    expect_status 0
}

test_a_program_can_be_told_that_windows_is_3_1() {
    windows --trace=kernel "$GUEST/win16/needy.exe"
    expect_contains "$(grep GetVersion <<<"$ERR")" 0003
    windows --trace=kernel --env WINVER=3.1 "$GUEST/win16/needy.exe"
    expect_contains "$(grep GetVersion <<<"$ERR")" 0a03
}

test_calls_with_any_arguments_do_no_harm() {
    for seed in a b c; do
        windows --clock 1990-05-22T10:08:00 "$GUEST/win16/monkey.exe" $seed
        expect_status 0
        expect_contains "$OUT" "all checks passed"
    done
}

run_tests
