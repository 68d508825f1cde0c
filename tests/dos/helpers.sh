# What this folder's scripts share.
. "$EXTDOS_SOURCE/tests/support/lib.sh"

# Copies guest programs of this folder into the current one.
bring() {
    for name in "$@"; do
        cp "$GUEST/dos/$name" .
    done
}

dos() {
    run extdos --timeout 30 "$@"
}

# Runs the batch file that is on stdin, with these arguments.
batch() {
    { echo '@echo off' && cat; } >t.bat
    dos t.bat "$@" </dev/null
}

expect_lines() {
    expect_equal "$OUT" "$(printf '%s\n' "$@")"
}

expect_one_message() {
    expect_status "$1"
    expect_contains "$ERR" "$2"
    [[ $ERR == extdos:* && $ERR != *$'\n'* ]] || fail "not one message: $ERR"
}

snapshot() {
    find "$1" -printf '%p %s %m %T@\n' | sort
}

await_file() {
    eventually test -e "$1"
}
