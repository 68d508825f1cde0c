# Full-screen programs in a real terminal.
. "$EXTDOS_SOURCE/tests/support/terminal.sh"

open_notepad() {
    open_terminal "$@"
    cp "$GUEST/pc/notepad.com" .
    press 'extdos --timeout 60 notepad.com' Enter
    await 'Name:'
}

test_a_prompt_in_video_memory_shows_in_colour_and_as_plain_text() {
    open_notepad
    press -l 'Zoë'
    press -l $'\e[<0;4;5M\e[<0;4;5m'
    await '*'
    expect_equal "$(screen | sed 's/ *$//')" $'\n\n╔←[2J Name:Zoë\n\n   *'
    expect_contains "$(screen -e)" $'\e[93m\e[44m╔'
    press Escape
    await $'*\n$'
    expect_terminal_restored
}

test_only_changed_cells_are_sent() {
    open_notepad
    terminal pipe-pane "cat >$PWD/sent"
    press x
    await 'Name:x'
    sleep 0.3
    [ "$(wc -c <sent)" -lt 64 ] || fail "$(wc -c <sent) bytes were sent for one cell"
}

test_a_long_paste_loses_nothing() {
    open_notepad
    terminal set-buffer "$(seq -s , 300)" \; paste-buffer
    await ',300'
    expect_contains "$(screen | tr -d '\n')" "$(seq -s , 300)"
}

test_function_keys_and_combinations_arrive() {
    open_terminal
    press "extdos --timeout 60 $GUEST/pc/keys.com" Enter a
    await 1E61
    press F1 S-F5 C-F9 M-f C-Right C-a BTab PageDown
    await '3B00 5800 6600 2100 74E0 1E01 0F00 51E0'
}

test_the_terminal_is_restored_after_a_fault_with_its_message() {
    open_notepad
    press '!'
    await 'extdos: '
    expect_terminal_restored
}

test_the_terminal_is_restored_after_a_signal() {
    open_notepad
    press "C-\\"
    await $'Name:\n$'
    expect_terminal_restored
}

test_ctrl_z_gives_the_terminal_back_until_fg() {
    open_notepad
    press C-z
    await Stopped
    expect_terminal_restored
    press fg Enter
    await 'Name:'
    press C-M-z
    await 'Name:→'
}

test_a_small_terminal_gets_a_message_until_it_grows() {
    open_notepad 70 20
    await 'too small: enlarge it from 70x20 to 80x25'
    terminal resize-window -x 80 -y 25
    press x
    await 'Name:x'
    expect_lacks "$(screen)" 'too small'
}

test_lines_are_streamed_in_their_ansi_colours() {
    open_terminal
    printf '\033[31mred\033[0m \033]0;title\007\r\n' >lines
    press 'extdos shell' Enter
    await 'C:\>'
    press 'type lines' Enter
    await 'red ←]0;title'
    expect_contains "$(screen -e)" $'\e[31mred'
    expect_equal "$(terminal display -p '#{alternate_on}')" 0
}

test_rows_that_scroll_off_a_whole_screen_are_kept() {
    open_terminal
    { printf '\033[2;1H' && seq 1 60 | sed 's/$/\r/'; } >lines
    press "extdos shell -c 'type lines'" Enter
    await $'60\n$'
    expect_equal "$(screen -S - | grep -x '[0-9]\+')" "$(seq 1 60)"
}

run_tests
