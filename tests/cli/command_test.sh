# The command line: options, configuration files, exit statuses and signals.
. "$EXTDOS_SOURCE/tests/support/lib.sh"

expect_refusal() {
    local status=$1 words=$2
    shift 2
    run extdos "$@"
    expect_status "$status"
    expect_equal "$(wc -l <<<"$ERR")" 1
    expect_contains "$ERR" "extdos: "
    expect_contains "$ERR" "$words"
}

test_the_sieve_counts_the_primes_below_30_million() {
    run extdos "$EXTDOS_BUILD/examples/dpmi_sieve.com"
    expect_status 0
    expect_contains "$OUT" "1,857,859 primes"
}

test_help_and_version_go_to_stdout() {
    run extdos --help
    expect_status 0
    expect_contains "$OUT" "--drive L=DIR[:ro]"
    run extdos --version
    [[ $OUT =~ ^extdos\ [0-9]+\.[0-9]+\.[0-9]+$ ]] || fail "$OUT"
}

test_a_bad_option_gets_one_line() {
    expect_refusal 125 "no option --frob" --frob x.com
    expect_refusal 125 "no option -x" -x x.com
    expect_refusal 125 "--memory needs a value" --memory
    expect_refusal 125 "not '3G'" --memory 3G x.com
    expect_refusal 125 "not '16'" --memory 16 x.com
    expect_refusal 125 "286|386|486|686" --cpu 8086 x.com
    expect_refusal 125 "not '1994-02-30'" --clock 1994-02-30 x.com
    expect_refusal 125 "not 'soon'" --timeout soon x.com
    expect_refusal 125 "NAME=VALUE" --env NAME x.com
    expect_refusal 125 "code page 1" --codepage 1 x.com
    expect_refusal 125 "nowhere" --drive D=nowhere x.com
    expect_refusal 125 "name a program"
}

test_a_file_that_cannot_run_gets_one_line() {
    expect_refusal 127 "absent.exe" absent.exe
    printf 'MZ\x10\x00' >cut.exe
    expect_refusal 126 "cut.exe" cut.exe
    cp "$EXTDOS_BUILD/extdos" linux.exe
    expect_refusal 126 "linux.exe" linux.exe
}

test_a_time_out_ends_a_loop_with_interrupts_off() {
    for engine in $ENGINES; do
        time_out_after '[ -n "$OUT" ]' --engine "$engine" "$GUEST/cli/spin.com"
        expect_status 124
        expect_equal "$OUT" started
    done
}

test_a_signal_ends_the_run_with_its_output_written() {
    extdos --timeout 60 "$GUEST/cli/spin.com" >out &
    eventually test -s out
    kill $!
    wait $! || STATUS=$?
    expect_equal "$STATUS $(cat out)" $'143 started\r'
}

test_a_run_can_be_limited_by_the_programs_own_clock() {
    # MOV AH, 2Ch; INT 21h; HLT; CMP DH, 2; JB back; INT 20h: it ends when its clock says 2 seconds.
    printf '\xB4\x2C\xCD\x21\xF4\x80\xFE\x02\x72\xF6\xCD\x20' >wait.com
    expect_refusal 124 --run-for --clock 1994-03-01 --run-for 1.9 wait.com
    run extdos --clock 1994-03-01 --run-for 2.2 wait.com
    expect_status 0
}

test_a_closed_pipe_ends_the_run_quietly() {
    extdos --timeout 20 "$GUEST/cli/chatter.com" 2>err | head -c 1 >/dev/null
    expect_equal "${PIPESTATUS[0]}" 141
    expect_equal "$(cat err)" ""
}

test_lost_output_is_a_failure() {
    run sh -c 'extdos shell -c "echo hello" >/dev/full'
    expect_status 125
    expect_equal "$(wc -l <<<"$ERR")" 1
    expect_contains "$ERR" "No space left"
}

test_a_fault_is_explained() {
    for engine in $ENGINES; do
        run extdos --engine "$engine" "$GUEST/cli/stray.com"
        expect_status 139
        expect_contains "$ERR" "general protection fault: write at ES:FFFF"
        expect_contains "$ERR" "26 89 05  mov"
        expect_contains "$ERR" "EAX=12345678"
        expect_contains "$ERR" "limit=0000FFFF"
    done
}

test_a_fixed_clock_repeats_exactly() {
    local first
    first=$(extdos --clock 1994-03-01T12:30:00 "$GUEST/cli/now.com" | od -An -tu1 | xargs)
    # 1994 is 7 * 256 + 202. Then the day, month, minute and hour.
    expect_contains "$first" "202 7 1 3 30 12"
    expect_equal "$(SOURCE_DATE_EPOCH=762525000 extdos "$GUEST/cli/now.com" | od -An -tu1 | xargs)" \
        "$first"
}

test_a_configuration_file_works_however_it_was_saved() {
    printf '; Tools\n[extdos]\n  env = A=1\n  env = B=two words\ntext = yes\n' >lf.ini
    sed 's/$/\r/' lf.ini >crlf.ini
    { printf '\xEF\xBB\xBF'; cat crlf.ini; printf '\x1A'; } >marked.ini
    iconv -t UTF-16 crlf.ini >wide.ini
    printf 'ENV\xC2\xA0= A=1  # One\nenv = "B=two words" # Two\nText = '\''yes'\''\n' >typed.ini
    for file in *.ini; do
        expect_equal "$(extdos --config "$file" shell -c set | grep '^[AB]=' | xargs)" "A=1 B=two words"
    done
}

test_a_bad_configuration_file_is_refused_by_line() {
    printf 'text = yes\nmemory = lots\n' >value.ini
    expect_refusal 125 "value.ini:2: --memory takes" --config value.ini x.com
    printf '\n\nwhat\n' >syntax.ini
    expect_refusal 125 "syntax.ini:3: expected" --config syntax.ini x.com
    printf 'env = A=%0300d\n' 0 >long.ini
    expect_refusal 125 "long.ini:1: the line is longer" --config long.ini x.com
    echo 'env = "A=1 ;2"' >quote.ini
    expect_refusal 125 "quote.ini:1: a quote is never closed" --config quote.ini x.com
    expect_refusal 125 "cannot read none.ini" --config none.ini x.com
}

test_a_dependency_file_drives_make() {
    echo one >'in put.txt'
    printf 'out.txt:\n\textdos --depfile out.d shell -c '\''type "in put.txt" >out.txt'\''\n' >Makefile
    echo '-include out.d' >>Makefile
    make >/dev/null
    make -q || fail "the copy should be up to date: $(cat out.d)"
    touch -d tomorrow 'in put.txt'
    if make -q 2>/dev/null; then fail "the input's change went unseen: $(cat out.d)"; fi
}

test_no_file_name_becomes_a_command_in_a_dependency_file() {
    touch 'a;touch ran' 'b=c'
    printf '%s\n' 'type "a;touch ran" >include' 'type "b=c" >second' >t.bat
    extdos --depfile out.d t.bat >/dev/null
    printf 'include:\n\t@echo stale\n-include out.d\n' >Makefile
    expect_lacks "$(make 2>&1)" stale
    touch -d tomorrow 'b=c'
    expect_equal "$(make 2>/dev/null)" stale
    [ ! -e ran ] || fail "$(cat out.d)"
}

test_a_trace_names_calls_and_statistics_count_them() {
    run extdos --trace=dos --stats --clock 1994-03-01 --run-for 0.01 "$GUEST/cli/spin.com"
    expect_contains "$ERR" '"started\r\n"'
    expect_contains "$ERR" "engine: "
    run extdos --trace=xms --clock 1994-03-01 --run-for 0.01 "$GUEST/cli/spin.com"
    expect_equal "$OUT" started
    expect_lacks "$ERR" started
}

test_every_name_for_the_temporary_folder_is_the_private_one() {
    expect_equal "$(extdos shell -c 'echo %TEMP% %TMP% %TMPDIR%')" $'T:\\TMP T:\\TMP T:\\TMP\r'
}

run_tests
