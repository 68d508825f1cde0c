. "$EXTDOS_SOURCE/tests/support/lib.sh"

test_piped_bytes_are_keys_and_any_line_end_is_enter() {
    run extdos --timeout 20 "$GUEST/pc/keys.com" < <(printf 'aZ\r\n1\n\033q')
    expect_status 0
    expect_equal "$OUT" "1E61 2C5A 1C0D 0231 1C0D 011B "
}

test_waiting_for_a_key_after_the_end_of_stdin_ends_the_run() {
    run extdos --timeout 20 "$GUEST/pc/keys.com" < <(printf 'a')
    expect_status 125
    expect_contains "$ERR" "stdin has ended"
}

test_polling_for_ever_after_the_end_of_stdin_ends_the_run() {
    # mov ah, 1; int 16h; jz $-4
    printf '\xB4\x01\xCD\x16\x74\xFA' >bios.com
    # mov ah, 0Bh; int 21h; jmp $-4
    printf '\xB4\x0B\xCD\x21\xEB\xFA' >dos.com
    for program in bios.com dos.com; do
        run extdos --timeout 20 --clock 2001-01-01T00:00:00 $program
        expect_status 125
        expect_contains "$ERR" "stdin has ended"
    done
}

test_an_unhandled_real_mode_fault_ends_the_run() {
    # xor cl, cl; div cl
    printf '\x30\xC9\xF6\xF1' >divide.com
    run extdos --timeout 20 divide.com
    expect_status 139
    expect_contains "$ERR" "divi"
}

run_tests
