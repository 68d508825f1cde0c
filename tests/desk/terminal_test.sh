# The desk in a real terminal.
. "$EXTDOS_SOURCE/tests/support/terminal.sh"

test_typing_goes_on_beside_a_window_that_spins_with_interrupts_off() {
    open_terminal
    cp "$GUEST/pc/notepad.com" .
    printf '\xFA\xEB\xFE' >spin.com
    press 'extdos desk --timeout 60 spin.com notepad.com' Enter
    await 'Name:'
    press hello
    await 'Name:hello'
    press F12
    await 'Quit the desk'
    press q y
    await $'\n$'
    expect_terminal_restored
}

test_the_desk_follows_the_size_of_the_terminal() {
    open_terminal 60 15
    press 'extdos desk --timeout 60' Enter
    await 'C:\>'
    terminal resize-window -x 90 -y 30
    press C-] z
    await $'\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n F12'
}

run_tests
