# Runs a self-checking guest program: run_guest.sh SOURCE PROGRAM
. "$EXTDOS_SOURCE/tests/support/lib.sh"

SOURCE=$1
PROGRAM=$2

test_the_program_passes_its_own_checks() {
    local variants options engine name=TEST.${PROGRAM##*.}
    mapfile -t variants < <(sed -n 's/^; options: *//p' "$SOURCE")
    for options in "${variants[@]:-}"; do
        for engine in $ENGINES; do
            echo "--engine $engine $options"
            cd "$(mktemp -d -p "$CAPTURE")"
            cp "$PROGRAM" "$name"
            # shellcheck disable=SC2086
            run extdos --engine "$engine" --timeout 60 $options "$name"
            expect_status 0
            expect_contains "$OUT" "all checks passed"
        done
    done
}

run_tests
