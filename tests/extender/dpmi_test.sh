. "$EXTDOS_SOURCE/tests/support/lib.sh"

test_clients_of_both_sizes_nest_and_give_back_what_they_took() {
    cp "$GUEST"/extender/nest{16,32}.com .
    for engine in $ENGINES; do
        run extdos --engine "$engine" --timeout 20 nest16.com nest32.com nest16.com nest32.com
        expect_status 13
    done
}

test_an_unhandled_exception_names_the_segment_and_its_limit() {
    for engine in $ENGINES; do
        run extdos --engine "$engine" --timeout 20 "$GUEST/extender/overrun.com"
        expect_status 139
        expect_contains "$ERR" "general protection fault: write at ES:1234"
        expect_contains "$ERR" "limit=000000FF"
    done
}

test_a_pointer_past_all_memory_is_a_page_fault() {
    for engine in $ENGINES; do
        run extdos --engine "$engine" --timeout 20 "$GUEST/extender/wild.com"
        expect_status 139
        expect_contains "$ERR" "page fault"
    done
}

test_there_is_no_host_below_the_dpmi_level() {
    run extdos --host xms --timeout 20 "$GUEST/extender/nest16.com"
    expect_status 1
    expect_contains "$OUT" "check failed"
}

test_a_286_takes_only_16_bit_clients() {
    run extdos --cpu 286 --timeout 20 "$GUEST/extender/nest32.com"
    expect_status 1
    expect_contains "$OUT" "check failed"
}

run_tests
