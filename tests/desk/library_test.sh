# The SDK's library for the DESQview API, and the examples that use it.
. "$EXTDOS_SOURCE/tests/support/lib.sh"
unset DISPLAY WAYLAND_DISPLAY SDL_VIDEODRIVER
EXAMPLES=$EXTDOS_SOURCE/examples/sdk
[ -d "$EXTDOS_BUILD/sdk/kit" ] || skip "the SDK is built only on x86-64"

build() {
    extdos cc -O2 -Wall -Wextra -Werror "$1" -o "$(basename "$1" .c).exe"
}

desk() {
    run extdos desk --clock 2000-01-01T06:59:59 --timeout 200 --screenshot last.txt "$@"
}

test_the_library_reaches_each_class() {
    build "$EXTDOS_SOURCE/tests/desk/programs/objects.c"
    desk --run-for 10 --keys '{Wait 500}a{F1}{Click 12,6}{F12}cy' objects.exe
    expect_equal "$OUT$ERR" ok
}

test_the_alarm_rings_while_its_second_task_shows_the_time() {
    build "$EXAMPLES/alarm.c"
    desk --run-for 1.5 --keys '070000{Enter}' alarm.exe
    expect_contains "$(cat last.txt)" 'Ring at 07:00:00'
    expect_contains "$(cat last.txt)" '│ 07:00:00 │'
    expect_contains "$(cat last.txt)" 'Wake up!'
    desk --run-for 5 --keys '{Esc}' alarm.exe
    expect_status 0
    run extdos alarm.exe
    expect_contains "$ERR" 'Run this on the desk'
}

test_two_programs_talk_by_mail() {
    build "$EXAMPLES/factor.c"
    build "$EXAMPLES/ask.c"
    desk --run-for 10 'ask.exe 1989 97' factor.exe
    expect_equal "$OUT" $'1989: 3 3 13 17\n97: 97'
    expect_status 0
}

run_tests
