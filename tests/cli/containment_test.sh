# The sandbox, the limits, and what survives each way of ending a run.
. "$EXTDOS_SOURCE/tests/dos/helpers.sh"
unset DISPLAY WAYLAND_DISPLAY SDL_VIDEODRIVER

use_own_temporary_folder() {
    export TMPDIR=$CAPTURE/tmp
    mkdir -p "$TMPDIR"
}

# Starts hoard.com in the background as PID, and waits until it has written its files.
start_hoarding() {
    use_own_temporary_folder
    rm -f ready open closed
    env --default-signal=INT extdos --timeout 60 "$GUEST/cli/hoard.com" "$@" &
    PID=$!
    await_file ready
}

expect_ended_in_good_order() {
    expect_equal "$1 $(cat closed open)" "$2 keptkept"
    expect_equal "$(ls -A "$TMPDIR")" ''
}

test_the_kernel_agrees_that_the_walls_are_up() {
    run extdos info
    [[ $OUT == *"seccomp: yes"* ]] || skip "this host or build has no seccomp"
    start_hoarding
    local status maps
    status=$(cat "/proc/$PID/status") maps=$(cat "/proc/$PID/maps")
    kill $PID && wait
    expect_contains "$status" $'NoNewPrivs:\t1\nSeccomp:\t2'
    expect_lacks "$maps" ' rwx'
    run extdos info --no-sandbox
    expect_contains "$OUT" $'seccomp: no\n  landlock: no'
}

test_a_kernel_without_the_walls_still_runs_programs() {
    run extdos info
    [[ $OUT == *"seccomp: yes"* ]] || skip "this host or build has no seccomp"
    strace -o /dev/null true || skip "strace cannot run here"
    run strace -o /dev/null -e inject=seccomp,landlock_create_ruleset:error=ENOSYS extdos info
    expect_status 0
    expect_contains "$OUT" $'seccomp: no\n  landlock: no'
}

test_outputs_outside_the_drives_are_written() {
    mkdir c out && cd c
    dos --depfile ../out/d --screenshot ../out/s.png --profile ../out/p --printer ../out/lpt \
        --trace-file ../out/t --codepage 866 shell -c 'echo printed>prn'
    expect_equal "$STATUS$ERR" 0
    expect_equal "$(find ../out -type f ! -empty ! -name p | wc -l)" 4
    dos desk --printer ../out/desk --screenshot ../out/s.txt 'echo printed>prn'
    expect_contains "$(cat ../out/desk)" printed
}

test_a_read_only_drive_inside_a_writable_one_stays_unchanged() {
    mkdir -p tools/sub
    echo old >tools/sub/file
    bring escape.com
    local before path
    before=$(snapshot tools)
    for path in tools 'tools\sub' 'tools\sub\file' 'tools\new'; do
        dos --drive D=tools:ro escape.com "$path"
    done
    expect_equal "$(snapshot tools)" "$before"
}

test_a_link_that_keeps_being_swapped_is_never_followed_out() {
    mkdir -p c/sub outside
    echo secret >outside/s
    cd c
    echo inner >sub/s
    ln -s ../outside other
    { echo '@echo off' && printf 'type sub\\s\necho x>sub\\new\n%.0s' {1..5000}; } >t.bat
    (while mv -T sub spare && mv -T other sub && mv -T sub other && mv -T spare sub; do :; done) &
    # The first wall must hold by itself.
    run extdos --no-sandbox --timeout 120 t.bat
    kill $! && wait
    expect_contains "$OUT" inner
    expect_lacks "$OUT" secret
    expect_equal "$(ls ../outside)" s
}

test_max_output_counts_streams_and_files_together() {
    dos --max-output 1000 "$GUEST/cli/chatter.com"
    expect_one_message 125 --max-output
    expect_equal ${#OUT} 1000
    dos --max-output 7 shell -c 'echo hello'
    expect_equal "$STATUS $OUT" '0 hello'
    printf '%s\n' '@echo hello>a' '@echo hello' '@echo hello>%TEMP%\b' >t.bat
    dos --max-output 21 t.bat
    expect_status 0
    dos --max-output 20 t.bat
    expect_status 125
}

test_max_output_counts_holes_and_empty_files() {
    # Creates "A", seeks to 1 GiB, and writes a byte.
    printf '\xB4\x3C\x31\xC9\xBA\x1A\x01\xCD\x21\x93\xB8\x00\x42\xB5\x40\xCD\x21\xB4\x40\xB9\x01\x00\xCD\x21\xCD\x20A\0' >hole.com
    dos --max-output 1M hole.com
    expect_one_message 125 --max-output
    expect_equal "$(stat -c %s a)" 0
    seq -f '@md %g' 300 >t.bat
    dos --max-output 8K t.bat
    expect_status 125
    expect_equal "$(find . -mindepth 1 -type d | wc -l)" 258
}

test_a_huge_file_is_refused_without_being_read() {
    local name
    for name in huge.com huge.exe huge.exp huge.bat; do
        [ $name != huge.exp ] || cp "$GUEST/extender/echo.exp" $name
        truncate -s 3G $name
        dos $name
        expect_one_message 126 $name
    done
}

test_a_closed_file_survives_sigkill() {
    start_hoarding
    kill -KILL $PID
    wait $PID 2>/dev/null || true
    expect_equal "$(cat closed)" kept
}

test_a_signal_flushes_files_and_removes_the_temporary_folder() {
    local signal status
    for signal in INT:130 TERM:143 HUP:129; do
        start_hoarding
        kill -"${signal%:*}" $PID
        wait $PID || status=$?
        expect_ended_in_good_order "$status" "${signal#*:}"
    done
}

test_a_closed_pipe_flushes_files_and_removes_the_temporary_folder() {
    use_own_temporary_folder
    extdos --timeout 60 "$GUEST/cli/hoard.com" print | head -c 1 >/dev/null
    expect_ended_in_good_order "${PIPESTATUS[0]}" 141
}

test_a_time_out_ends_a_run_that_is_blocked_on_a_pipe() {
    use_own_temporary_folder
    mkfifo "$CAPTURE/pipe"
    exec 7<>"$CAPTURE/pipe"
    run extdos --timeout 0.2 "$GUEST/dos/cat.com" <&7
    expect_status 124
    local limit
    for limit in 0.9 8 30; do
        run sh -c 'extdos --timeout $1 "$0" print >&7' "$GUEST/cli/hoard.com" $limit
        [ ! -e ready ] || break
    done
    expect_contains "$ERR" --timeout
    expect_ended_in_good_order "$STATUS" 124
}

test_a_time_out_ends_one_very_long_call() {
    # Sets mode 12h, fills 64 KiB with line feeds, and has Int 10h write them as one string.
    printf '\xB8\x12\0\xCD\x10\x68\0\x50\x07\x31\xFF\x83\xC9\xFF\xB0\x0A\xF3\xAA' >long.com
    printf '\x49\x31\xDB\x31\xD2\xB8\0\x13\xCD\x10\xCD\x20' >>long.com
    run extdos --timeout 0.3 --display none long.com
    expect_one_message 124 --timeout
}

test_a_deep_tree_in_the_temporary_folder_is_removed() {
    use_own_temporary_folder
    start_hoarding
    (cd "$TMPDIR"/*/TMP && mkdir -p "$(printf 'd/%.0s' {1..1500})" e/e && touch d/d/file)
    kill $PID
    wait
    expect_equal "$(ls -A "$TMPDIR")" ''
}

# RUNS=10000 makes this the full trial.
test_many_runs_at_once_agree_and_leave_nothing_behind() {
    use_own_temporary_folder
    bring cat.com
    seq 1000 >in.txt
    printf '%s\n' '@echo off' 'cat <in.txt >%TEMP%\copy' 'type %TEMP%\copy | cat >out\%1' >t.bat
    mkdir out
    # An emulator takes a hundred times as long to start.
    [ ! -d "$EXTDOS_BUILD/emulated" ] || RUNS=${RUNS:-8}
    seq "${RUNS:-128}" | xargs -P 64 -n 1 extdos --timeout 120 t.bat
    expect_equal "$(cksum in.txt out/* | cut -d' ' -f1,2 | uniq -c | awk '{print $1}')" $((${RUNS:-128} + 1))
    expect_equal "$(ls -A "$TMPDIR")$(ls | xargs)" 'cat.com in.txt out t.bat'
}

run_tests
