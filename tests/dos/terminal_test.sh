# DOS's console on a real terminal.
. "$EXTDOS_SOURCE/tests/dos/helpers.sh"
. "$EXTDOS_SOURCE/tests/support/terminal.sh"

test_reads_block_and_keys_and_ctrl_c_arrive() {
    command -v tmux >/dev/null || skip "tmux is missing"
    bring cat.com
    printf '%s\n' '@echo off' pause 'echo café' 'cat >typed' 'echo again' cat 'echo never' >t.bat
    trap 'terminal kill-server' EXIT
    terminal new-session -d \
        "'$(command -v extdos)' --timeout 60 t.bat; echo status \$?; sleep 60"
    await 'any key'
    terminal send-keys x
    await café
    terminal send-keys abx BSpace c Enter F6 Enter
    await again
    terminal send-keys C-c
    await 'status 130'
    cmp typed <(printf 'abc\r\n')
    expect_lacks "$(terminal capture-pane -p)" never
}

run_tests
