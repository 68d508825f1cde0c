# The desk, driven by scripts and seen through screenshots. It is then 100 columns by 37 rows.
. "$EXTDOS_SOURCE/tests/support/lib.sh"
unset DISPLAY WAYLAND_DISPLAY SDL_VIDEODRIVER
export LC_ALL=C.UTF-8

# Runs a desk, and keeps its last screen in SCREEN.
desk() {
    cp "$GUEST"/desk/{family,form,mistake}.com "$GUEST/pc/notepad.com" .
    # cli; jmp $
    printf '\xFA\xEB\xFE' >spin.com
    run extdos desk --clock 2000-01-01T00:00:00 --run-for "${LIMIT:-8}" --timeout 200 \
        --screenshot last.txt "$@"
    SCREEN=$(cat last.txt)
}

row() {
    sed -n "$(($1 + 1))p" last.txt
}

# put FILE OFFSET BYTES
put() {
    printf "$3" | dd of="$1" bs=1 seek=$(($2)) conv=notrunc status=none
}

make_dvp() {
    head -c 416 /dev/zero >"$1"
    put "$1" 0x02 'My Title'
    put "$1" 0x24 "$2"
    put "$1" 0xA5 "$3"
}

test_with_no_program_it_opens_a_prompt_and_ends_with_it() {
    desk --keys 'echo hello{Enter}exit{Enter}'
    expect_status 0
    expect_contains "$SCREEN" '│hello'
    expect_contains "$(row 36)" 'F12'
}

test_direct_writes_stay_in_their_own_windows() {
    desk --keys 'two{F12}1one' notepad.com notepad.com
    expect_status 124
    expect_contains "$(row 3)" 'Name:one '
    expect_contains "$(row 21)" 'Name:two '
}

test_raw_vcpi_and_dpmi_programs_run_side_by_side() {
    cp "$EXTDOS_BUILD"/examples/{raw_switch,vcpi,dpmi_sieve}.com .
    LIMIT=60 desk 'host=raw cpu=386 raw_switch.com' 'host=vcpi vcpi' dpmi_sieve.com
    expect_status 0
    desk 'host=none vcpi.com'
    expect_status 125
    expect_contains "$ERR" 'window 1:'
}

test_a_crash_or_a_loop_harms_no_other_window() {
    printf '\x0F\x0B' >crash.com
    LIMIT=1 desk --keys 'alive' crash.com spin.com notepad.com
    expect_contains "$SCREEN" 'invalid opcode'
    expect_contains "$SCREEN" 'Name:alive'
    expect_contains "$ERR" 'window 1:'
}

test_the_status_is_the_first_that_was_not_zero() {
    # mov ax, 4C07h; int 21h
    printf '\xB8\x07\x4C\xCD\x21' >seven.com
    desk seven.com 'echo fine'
    expect_status 7
    expect_equal "$OUT" fine
}

test_keys_move_resize_scroll_and_zoom_a_window() {
    desk --keys '{F12}m{Down}{Down}{Right}{Enter}{F12}r{Home}{Shift+Right}{PgUp}{Enter}{F12}v{Right}{Down}{Enter}' notepad.com
    expect_contains "$(row 4)" '░║←[2J Name║░░░░'
    desk --keys '{F12}z' notepad.com
    expect_equal "$(row 2)" '╔←[2J Name:'
}

test_the_mouse_drags_a_window_and_clicks_in_its_program() {
    desk --keys '{MouseDown 30,0}{MouseUp 35,3}{MouseDown 86,29}{MouseUp 36,12}{Click 9,8}' notepad.com
    expect_contains "$(row 8)" '░░░░░║   *                          ║░'
    expect_contains "$(row 12)" '╝'
}

test_a_hidden_window_runs_and_a_frozen_one_waits() {
    desk --keys '{F12}h{F12}s' notepad.com
    expect_lacks "$SCREEN" 'Name:'
    expect_contains "$SCREEN" 'notepad.com (hidden)'
    desk --keys 'a{Wait 50}{F12}fb{Wait 500}' notepad.com
    expect_contains "$SCREEN" 'Name:a '
    desk --keys 'a{F12}fb{F12}f' notepad.com
    expect_contains "$SCREEN" 'Name:ab '
}

test_marked_text_is_typed_into_another_window() {
    desk --keys '{F12}k{MouseDown 7,3}{MouseUp 10,3}{F12}d{F12}t' notepad.com
    expect_contains "$SCREEN" 'C:\>Name '
}

test_a_macro_is_learned_and_played() {
    desk --keys '{F12}l{F5}ab{F12}l{F5}{F5}' notepad.com
    expect_contains "$SCREEN" 'Name:ababab '
}

test_memory_status_has_a_row_for_each_window() {
    desk --memory 4M --keys '{F12}i' notepad.com
    [[ $SCREEN =~ 1\ notepad.com\ +[0-9]+\ +4032\ +4032\ +64 ]] || fail "$SCREEN"
}

test_closing_a_window_writes_its_files() {
    # Creates LOG, writes its own first three bytes, and spins.
    printf '\xB4\x3C\x31\xC9\xBA\x18\x01\xCD\x21\x93\xB4\x40\xB1\x03\xBA\x18\x01\xCD\x21\xEB\xFE...LOG\0' >log.com
    desk --keys '{Wait 100}{F12}cy' log.com
    expect_status 0
    expect_equal "$(cat log)" LOG
}

test_windows_share_files_and_locks() {
    echo 0123456789 >data
    cp "$GUEST/pc/claim.com" .
    desk --keys '{Wait 100}{F12}oclaim 4{Enter}{Wait 100}x' 'claim.com 4'
    expect_status 33
}

test_graphics_run_in_the_background_and_show_when_zoomed() {
    cp "$EXTDOS_BUILD/examples/mandelbrot.com" .
    LIMIT=0.2 desk mandelbrot.com
    expect_contains "$SCREEN" 'Zoom to see'
    run extdos desk --clock 2000-01-01T00:00:00 --run-for 9 --keys '{Wait 8000}{F12}z' \
        --screenshot desk.png mandelbrot.com
    run extdos --clock 2000-01-01T00:00:00 --run-for 9 --screenshot alone.png mandelbrot.com
    cmp desk.png alone.png
}

test_a_dvp_file_gives_the_command_folder_place_and_size() {
    mkdir sub
    make_dvp my.dvp 'CD' ''
    put my.dvp 0x64 'C\\SUB'
    put my.dvp 0xE9 '\x0A\x28\x05\x08'
    put my.dvp 0x180 '\x03\x1E'
    desk my.dvp
    expect_contains "$(row 4)" '░░░░░░░┌ 1 My Title'
    expect_contains "$(row 5)" '░│C:\SUB                        │░'
    expect_contains "$(row 8)" '└'
}

test_a_dvp_file_limits_memory() {
    # Exits with the size of its own block, in units of 4 KB: mov ax, [2]; mov bx, cs; sub ax, bx ...
    printf '\xA1\x02\x00\x8C\xCB\x29\xD8\x88\xE0\xB4\x4C\xCD\x21' >size.com
    make_dvp my.dvp 'SIZE.COM' ''
    put my.dvp 0x20 '\xCA\x00'
    put my.dvp 0x184 '\x20'
    desk my.dvp
    expect_status 50
    put my.dvp 0x22 '\x00\x04'
    desk my.dvp
    expect_contains "$SCREEN" 'asks for 1024 KB'
}

test_mistakes_get_messages_in_their_own_windows_and_the_others_go_on() {
    echo nonsense >bad.dvp
    desk 'mistake.com h' 'mistake.com s' 'mistake.com p' bad.dvp 'echo went on'
    expect_contains "$SCREEN" '1234:5678 is not the handle'
    expect_contains "$SCREEN" 'a stream ends in the middle'
    expect_contains "$SCREEN" 'panel "in memory" cannot be used'
    expect_contains "$SCREEN" 'bad.dvp: it has 9 bytes'
    expect_contains "$OUT" 'went on'
}

test_programs_share_mail_and_common_memory() {
    desk family.com
    expect_status 0
    expect_contains "$OUT" 'all checks passed'
}

test_panels_fields_pointers_and_notices_follow_the_user() {
    desk --keys 'ab-c{Tab}42{Enter}{Click 11,7}{Esc}{RightClick 17,6}{F12}m{Down}{Enter}{F12}c{F1}' form.com
    expect_contains "$OUT" 'all checks passed'
}

test_programs_that_wait_for_input_that_cannot_come_end_the_run() {
    run extdos desk --clock 2000-01-01T00:00:00 --timeout 30
    expect_status 125
    expect_contains "$ERR" 'waiting for input'
}

run_tests
