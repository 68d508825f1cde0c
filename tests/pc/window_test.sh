# The window, on a virtual X server.
. "$EXTDOS_SOURCE/tests/support/lib.sh"
# SDL unloads libraries that have not freed their memory.
export ASAN_OPTIONS=detect_leaks=0
unset WAYLAND_DISPLAY SDL_VIDEODRIVER

click_and_type() {
    extdos --display window --timeout 60 --screenshot last.txt "$GUEST/pc/notepad.com" &
    local program=$! window
    window=$(timeout 30 xdotool search --sync --onlyvisible --name notepad.com)
    # The picture is then 800 by 600, with 100 pixels to spare on each side.
    xdotool windowmove "$window" 0 0 windowsize --sync "$window" 1000 600 sleep "$1" \
        mousemove 135 108 sleep "$1" click 1 sleep 0.2 type 'Hi, {you}'
    xdotool key Escape
    wait $program
}

test_keys_and_clicks_in_a_resized_window_reach_the_program() {
    command -v Xvfb >/dev/null && command -v xdotool >/dev/null || skip "it needs Xvfb and xdotool"
    [ ! -d "$EXTDOS_BUILD/emulated" ] || skip "the emulator has no SDL or X libraries"
    coproc Xvfb -displayfd 1 -noreset -screen 0 1200x800x24 2>/dev/null
    trap 'kill $COPROC_PID' EXIT
    read -r number <&"${COPROC[0]}"
    export DISPLAY=:$number
    # Nothing outside the window shows when it has seen its new size, so a busy host gets longer.
    local wanted=$'\n\n╔←[2J Name:Hi, {you}←\n\n   *' pause
    for pause in 0.5 2 8; do
        click_and_type $pause
        [ "$(cat last.txt)" != "$wanted" ] || break
    done
    expect_equal "$(cat last.txt)" "$wanted"
}

run_tests
