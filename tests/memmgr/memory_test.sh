. "$EXTDOS_SOURCE/tests/support/lib.sh"

field() {
    python3 -IS -c "import json, sys; info = json.load(sys.stdin); print($1)" <<<"$OUT"
}

test_a_triple_fault_is_reported_with_its_chain() {
    for engine in $ENGINES; do
        run extdos --engine "$engine" --timeout 20 "$GUEST/memmgr/triple_fault.com"
        expect_status 139
        [[ $ERR == *"invalid opcode"*"led to: general protection"*"triple fault"* ]] || fail "$ERR"
    done
}

test_info_lists_the_interfaces_of_each_host_level() {
    local offered='*[name for name in ("xms", "ems", "vcpi", "dpmi") if info[name]]'
    for level in raw: xms:xms 'vcpi:xms ems vcpi' 'dpmi:xms ems vcpi dpmi'; do
        run extdos info --timeout 20 --json --host "${level%:*}"
        expect_status 0
        expect_equal "$(field "$offered")" "${level#*:}"
    done
}

test_info_measures_each_way_of_switching() {
    run extdos info --timeout 20 --json
    expect_equal "$(field 'all(info[way]["round_trips_per_second"] for way in ("raw", "vcpi", "dpmi"))')" True
    run extdos info --timeout 20 --json --cpu 286
    expect_equal "$(field 'info["raw"]["round_trips_per_second"] > 0, info["vcpi"]')" "True None"
}

test_info_sees_the_memory_and_what_residents_did() {
    run extdos --memory 100M --host raw info --timeout 20
    expect_contains "$OUT" "int15 kib: 102400"
    run extdos --load "$GUEST/memmgr/hold_ems.com" info --timeout 20
    expect_contains "$OUT" "mode: v86"
}

test_each_example_gets_its_text_back_from_beyond_640_kb() {
    for example in int15:raw raw_switch:raw xms:xms ems:vcpi vcpi:vcpi; do
        run extdos --timeout 20 --host "${example#*:}" "$EXTDOS_BUILD/examples/${example%:*}.com"
        expect_status 0
        expect_contains "$OUT" "This text has been"
    done
}

test_an_example_says_when_its_interface_is_missing() {
    for example in xms ems vcpi; do
        run extdos --timeout 20 --host raw "$EXTDOS_BUILD/examples/$example.com"
        expect_status 1
        expect_contains "$OUT" "needs"
    done
}

run_tests
