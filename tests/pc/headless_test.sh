# Scripts, screenshots, the mouse and the printer, with no terminal and no display.
. "$EXTDOS_SOURCE/tests/support/lib.sh"
unset DISPLAY WAYLAND_DISPLAY SDL_VIDEODRIVER

fixed() {
    run extdos --clock 2000-01-01T00:00:00 --timeout 20 "$@"
}

test_a_script_types_the_codes_of_a_pc_keyboard() {
    fixed --keys 'aZ{enter}{Alt+F}{Ctrl+Home}{Shift+F1}{F12}{Up}{{}é{Ctrl+a}{Hold Shift}b{Release Shift}q' \
        "$GUEST/pc/keys.com"
    expect_equal "$OUT" "1E61 2C5A 1C0D 2100 77E0 5400 8600 48E0 1A7B 0082 1E01 3042 "
}

test_a_bad_script_is_refused_before_the_program_starts() {
    local keys
    for keys in '{Entre}' '{F13}' '{Wait}' '{Click 1}' '{Alt+}' '{}' 'a{Enter' '€'; do
        run extdos --keys "x$keys" shell -c 'echo started'
        expect_status 125
        expect_contains "$ERR" "--keys"
        expect_equal "$OUT" ""
    done
}

test_a_script_reaches_a_program_that_reads_handle_0() {
    fixed --keys 'copy con note{Enter}one{Enter}{F6}{Enter}exit{Enter}' shell
    expect_equal "$(cat note)" $'one\r'
}

test_a_pipe_gets_the_text_of_a_program_that_only_draws() {
    fixed "$GUEST/pc/drawn_lines.com"
    expect_equal "$OUT" "$(printf ' %s\n' {A..Z} '[' '\' ']' '^')"
    fixed "$GUEST/pc/drawn_lines.com" and print
    expect_equal "$OUT" .
    fixed --display none "$GUEST/pc/drawn_lines.com"
    expect_equal "$OUT" ""
}

test_a_text_screenshot_is_taken_at_the_time_out() {
    fixed --keys 'Zoë{Click 3,4}' --screenshot last.txt "$GUEST/pc/notepad.com"
    expect_status 124
    expect_equal "$(cat last.txt)" $'\n\n╔←[2J Name:Zoë\n\n   *'
    expect_equal "$(wc -l <last.txt)" 25
}

test_a_picture_repeats_under_a_fixed_clock() {
    local name
    for name in one two; do
        run extdos --clock 2000-01-01T00:00:00 --run-for 0.9 --screenshot $name.png \
            "$EXTDOS_BUILD/examples/mandelbrot.com"
    done
    cmp one.png two.png
    # The header's width and height.
    expect_equal "$(od -An -tx1 -j16 -N8 one.png)" " 00 00 02 80 00 00 01 e0"
}

test_a_screenshot_that_cannot_be_made_fails_the_run() {
    fixed --screenshot last.gif shell -c 'echo started'
    expect_status 125
    expect_equal "$OUT" ""
    fixed --screenshot missing/last.txt shell -c 'echo started'
    expect_status 125
    expect_contains "$ERR" "missing/last.txt"
}

test_ansi_sequences_move_and_erase_on_the_screen_but_stay_in_a_pipe() {
    printf 'junk\033[2J\033[3;5Hab\033[sXYZ\033[u\033[K\033[2A\033[31mc\033x' >art
    fixed --screenshot last.txt shell -c 'type art'
    expect_equal "$OUT" "$(cat art)"
    expect_equal "$(cat last.txt)" $'      c←x\n\n    ab'
}

test_mouse_handlers_are_called_in_both_modes() {
    local mode
    for mode in real protected; do
        fixed --keys '{DoubleClick 79,24}{RightClick 10,5}' "$GUEST/pc/mouse_$mode.com"
        expect_contains "$OUT" "all checks passed"
    done
}

test_a_window_with_no_display_names_the_alternatives() {
    fixed --display window shell -c 'echo started'
    expect_status 125
    expect_contains "$ERR" "--display terminal, or --screenshot"
}

test_the_printer_collects_prn_lpt1_and_the_bios() {
    # mov ax, 'B'; xor dx, dx; int 17h; ret
    printf '\xB8B\x00\x31\xD2\xCD\x17\xC3' >bios.com
    printf '@echo one>prn\r\n@echo two>lpt1\r\n@bios\r\n' >print.bat
    fixed --printer paper print.bat
    expect_equal "$(cat paper)" $'one\r\ntwo\r\nB'
    fixed bios.com
    expect_contains "$ERR" "--printer FILE"
}

test_a_loop_that_counts_through_a_tick_does_not_overflow() {
    run extdos --timeout 20 "$GUEST/pc/timing_loop.com"
    expect_status 0
}

# Gives the status of a second run with share mode $2, while a first holds the file with $1.
claim_twice() {
    coproc extdos --timeout 20 "$GUEST/pc/claim.com" "$1"
    local first=$COPROC_PID
    read -r <&"${COPROC[0]}"
    run extdos --timeout 20 "$GUEST/pc/claim.com" "$2" <<<x
    echo x >&"${COPROC[1]}"
    wait "$first"
}

test_share_modes_and_record_locks_hold_between_runs() {
    echo 0123456789 >data
    claim_twice 1 4
    expect_status 5
    claim_twice 4 4
    expect_status 33
    run extdos --timeout 20 "$GUEST/pc/claim.com" 1 <<<x
    expect_status 0
}

run_tests
