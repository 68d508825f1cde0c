# Helpers for script tests that drive a shell in a real terminal, which tmux provides.
. "$EXTDOS_SOURCE/tests/support/lib.sh"
unset DISPLAY WAYLAND_DISPLAY SDL_VIDEODRIVER TMUX
export LC_ALL=C.UTF-8
# The leak checker's helper process spins for ever if the terminal closes while it starts.
export ASAN_OPTIONS=detect_leaks=0

terminal() {
    tmux -u -f /dev/null -S "$CAPTURE/tmux" "$@"
}

# open_terminal [COLUMNS ROWS]
open_terminal() {
    command -v tmux >/dev/null || skip "tmux is not installed"
    trap 'terminal kill-server' EXIT
    terminal start-server \; set -g status off \; \
        new-session -d -x "${1:-80}" -y "${2:-25}" "env PS1='$ ' bash --norc"
    await '$'
}

press() {
    terminal send-keys "$@"
}

screen() {
    terminal capture-pane -p "$@"
}

screen_shows() {
    [[ $(screen) == *"$1"* ]]
}

await() {
    eventually screen_shows "$1" || fail "'$1' never came; the screen is:"$'\n'"$(screen)"
}

expect_terminal_restored() {
    press 'stty -a | grep -o " icanon"; echo checked$?' Enter
    await checked0
    expect_equal "$(terminal display -p '#{alternate_on}#{mouse_any_flag}#{cursor_flag}#{wrap_flag}')" 0011
}
