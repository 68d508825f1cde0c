# Helpers for script tests. Source this, define test_* functions, and end with run_tests.

set -u
PATH=$EXTDOS_BUILD/emulated:$EXTDOS_BUILD:$PATH
GUEST=$EXTDOS_BUILD/guest
SKIPPED=77
ENGINES=interp
[ "$(uname -m)" = x86_64 ] && [ ! -d "$EXTDOS_BUILD/emulated" ] && ENGINES="interp jit"
unset SOURCE_DATE_EPOCH

fail() {
    echo "    $*" >&2
    exit 1
}

skip() {
    echo "    skipped: $*" >&2
    exit $SKIPPED
}

# Sets PROGRAMS to a checkout under EXTDOS_PROGRAMS, or skips the test.
need_programs() {
    PROGRAMS=${EXTDOS_PROGRAMS:-}/$1
    [ -n "${EXTDOS_PROGRAMS:-}" ] && [ -d "$PROGRAMS" ] || skip "EXTDOS_PROGRAMS has no $1"
}

# Runs a command, and keeps STATUS, and OUT and ERR without carriage returns.
run() {
    STATUS=0
    "$@" >"$CAPTURE/out" 2>"$CAPTURE/err" || STATUS=$?
    OUT=$(tr -d '\r\0' <"$CAPTURE/out")
    ERR=$(tr -d '\r\0' <"$CAPTURE/err")
}

expect_status() {
    [ "$STATUS" = "$1" ] || fail "exit status $STATUS, not $1; stdout: $OUT; stderr: $ERR"
}

expect_equal() {
    [ "$1" = "$2" ] || fail "got '$1', not '$2'"
}

expect_contains() {
    [[ $1 == *"$2"* ]] || fail "'$2' is not in '$1'"
}

expect_lacks() {
    [[ $1 != *"$2"* ]] || fail "'$2' is in '$1'"
}

# Repeats a command until it succeeds. Only a fault should ever use up the minute that it has.
eventually() {
    local deadline=$((SECONDS + 60))
    until "$@"; do
        [ $SECONDS -lt $deadline ] || return 1
        sleep 0.03
    done
}

# time_out_after CHECK ARG...: runs extdos with the shortest --timeout in which this host gets the
# program far enough for the command CHECK to succeed.
time_out_after() {
    local check=$1 limit
    shift
    for limit in 0.2 1 5 25; do
        run extdos --timeout $limit "$@"
        eval "$check" && return
    done
    fail "'$check' never held; stdout: $OUT; stderr: $ERR"
}

# Starts a program under --gdb, and sets PORT.
await_gdb() {
    : >err
    extdos --timeout 60 --gdb 0 "$@" >out 2>err &
    eventually grep -q '127.0.0.1:[0-9]' err || fail "$(cat err)"
    PORT=$(grep -oP '127.0.0.1:\K[0-9]+' err)
}

# Runs every test_* function, or those whose names contain ONLY.
run_tests() {
    local passed=0 failed=0 skipped=0 name scratch
    for name in $(compgen -A function test_); do
        [[ $name == *"${ONLY:-}"* ]] || continue
        scratch=$(mktemp -d)
        mkdir "$scratch/work"
        (
            set -e
            CAPTURE=$scratch
            cd "$scratch/work"
            "$name"
        ) </dev/null
        case $? in
        0) passed=$((passed + 1)) ;;
        "$SKIPPED") skipped=$((skipped + 1)) ;;
        *)
            failed=$((failed + 1))
            echo "FAILED: $name"
            ;;
        esac
        chmod -R u+w "$scratch"
        rm -rf "$scratch"
    done
    echo "$passed passed, $failed failed, $skipped skipped"
    [ $failed = 0 ] || exit 1
    [ $passed != 0 ] || exit $SKIPPED
}
