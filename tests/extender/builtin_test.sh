. "$EXTDOS_SOURCE/tests/support/lib.sh"

SAMPLES=$GUEST/extender

# patch_file FILE OFFSET BYTES, with the bytes as printf's escapes
patch_file() {
    printf '%b' "$3" | dd of="$1" bs=1 seek=$(($2)) conv=notrunc status=none
}

# behind_stub FILE TEXT: prints an EXE whose 512-byte stub holds the text and exits with 99.
behind_stub() {
    head -c 512 /dev/zero >stub
    patch_file stub 0 'MZ\0\0\1\0\0\0\4\0\20\0\20\0\0\0\0\3'
    patch_file stub 0x3C '\0\2\0\0\270\143\114\315\041'"$2"
    cat stub "$1"
}

field() {
    python3 -IS -c "import json, sys; file = json.load(sys.stdin); print($1)" <<<"$OUT"
}

expect_refusal() {
    run extdos --timeout 20 "$1"
    expect_status 126
    expect_contains "$ERR" "$2"
    run extdos inspect "$1"
    expect_status 126
    expect_contains "$ERR" "$2"
}

test_a_phar_lap_program_runs_another() {
    cp "$SAMPLES/echo.exp" .
    run extdos --timeout 20 echo.exp 'hi!!'
    expect_status 5
    expect_equal "$OUT" ' hi C:\ECHO.EXP
 hi! C:\ECHO.EXP
 hi!! C:\ECHO.EXP'
}

test_a_missing_run386_is_ours_and_searches_the_path() {
    mkdir bin
    cp "$SAMPLES/echo.exp" bin
    run extdos --timeout 20 --env 'PATH=C:\BIN' shell -c 'run386 -maxreal 100 -nopage echo one two'
    expect_status 5
    expect_equal "$OUT" ' one two C:\BIN\ECHO.EXP'
    run extdos --timeout 20 shell -c 'run386 nothing'
    expect_status 127
    expect_contains "$ERR" "there is no file nothing"
}

test_a_missing_dos4gw_is_ours() {
    cp "$SAMPLES/dos4g_test.le" prog.exe
    run extdos --timeout 20 shell -c 'dos4gw prog'
    expect_contains "$OUT" "all checks passed"
    run extdos --timeout 20 --extender own dos4gw prog
    expect_status 127
}

test_packed_and_segmented_files_run() {
    run extdos --timeout 20 "$SAMPLES/packed.exp"
    expect_status 7
    run extdos --timeout 20 --cpu 286 "$SAMPLES/segmented.exp"
    expect_status 9
    run extdos --timeout 20 --extender os286 "$SAMPLES/segmented.exp"
    expect_status 10
}

test_the_option_chooses_between_our_extender_and_the_stub() {
    behind_stub "$SAMPLES/packed.exp" "" >p3.exe
    behind_stub "$SAMPLES/dos4g_test.le" "DOS4GW.EXE" >dos4gw_le.exe
    behind_stub "$SAMPLES/dos4g_test.le" "some other extender" >other_le.exe
    for file in *_le.exe; do patch_file "$file" 0x280 '\0\4'; done
    for choice in auto:p3:7 own:p3:99 auto:dos4gw_le:0 own:dos4gw_le:99 auto:other_le:99 \
        builtin:other_le:0; do
        IFS=: read -r extender name status <<<"$choice"
        run extdos --timeout 20 --extender "$extender" "$name.exe"
        expect_status "$status"
        run extdos inspect --extender "$extender" --json "$name.exe"
        expect_equal "$(field 'file["runs"] == "builtin"')" "$([ "$status" = 99 ] && echo False || echo True)"
    done
}

test_a_com_program_may_start_like_a_header() {
    printf 'MP\270\052\114\315\041' >mp.com
    run extdos --timeout 20 mp.com
    expect_status 42
}

test_damage_is_refused_with_its_field_and_offset() {
    head -c 100 "$SAMPLES/echo.exp" >short.exp
    expect_refusal short.exp "by the field at offset 0x4,"
    cp "$SAMPLES/packed.exp" block.exp
    patch_file block.exp 0xA2 '\377\377'
    expect_refusal block.exp "packed block (at offset 0xa2)"
    cp "$SAMPLES/dos4g_test.le" fixup.exe
    patch_file fixup.exe 0x102 '\77'
    expect_refusal fixup.exe "fixup (at offset 0xfe) names a target"
    cp "$SAMPLES/dos16m_test.exp" start.exp
    patch_file start.exp 0x16 '\210'
    expect_refusal start.exp "initial CS (at offset 0x16)"
}

test_a_small_file_that_claims_a_huge_image_is_refused() {
    cp "$SAMPLES/packed.exp" huge.exp
    patch_file huge.exp 0x74 '\0\0\0\360'
    expect_refusal huge.exp "image size (at offset 0x74) asks for 3840 MB"
    cp "$SAMPLES/dos4g_test.le" large.exe
    patch_file large.exe 0xB0 '\0\0\0\1'
    run extdos --timeout 20 --memory 4M large.exe
    expect_status 126
    expect_contains "$ERR" "raise --memory"
}

test_a_32_bit_program_is_refused_on_a_286() {
    run extdos --timeout 20 --cpu 286 "$SAMPLES/packed.exp"
    expect_status 126
    expect_contains "$ERR" "32-bit"
}

test_inspect_describes_each_format() {
    local summary='file["format"], len(file["segments"]), file["entry"]["offset"], *file["imports"]'
    for sample in 'extender/echo.exp:MP 2 0' 'extender/xam_test.rex:REX 2 0' \
        'extender/segmented.exp:P2 2 0' 'extender/phar_lap_test.exp:P3 2 4096' \
        'extender/dos4g_test.le:LE 2 0' 'extender/dos16m_test.exp:BW 2 8' \
        'extender/nest16.com:COM 1 256' 'format/sample.ne:NE 2 2 KERNEL'; do
        run extdos inspect --json "$GUEST/${sample%:*}"
        expect_status 0
        expect_equal "$(field "$summary")" "${sample#*:}"
    done
}

test_inspect_names_what_it_cannot_read() {
    run extdos inspect missing.exe
    expect_status 127
    run extdos inspect "$EXTDOS_BUILD/extdos"
    expect_status 126
    expect_contains "$ERR" "ELF"
}

run_tests
