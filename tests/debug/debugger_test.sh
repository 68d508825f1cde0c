# `extdos debug`, --gdb, --profile and what a failed run says.
. "$EXTDOS_SOURCE/tests/support/lib.sh"

# As Microsoft's and Borland's linkers write it.
make_subject() {
    cp "$GUEST/debug/subject.com" .
    printf '%s\r\n' '  Address         Publics by Value' '' ' 0000:0000  Abs  __acrtused' \
        ' 0000:0100       start' ' 0000:0200       _outer' ' 0000:0220  idle _inner' \
        ' 0000:0240       _spin' ' 0000:0260       int busy<1>(char, long)' \
        ' 0000:1300       _count' '' 'Program entry point at 0000:0100' >subject.map
}

# Gives the debugger one command for each argument.
debug() {
    run extdos debug --timeout 200 ${ENGINE:+--engine "$ENGINE"} ${PROGRAM:-subject.com} \
        < <(printf '%s\n' "$@")
}

test_a_conditional_breakpoint_stops_hot_code_exactly() {
    make_subject
    for ENGINE in $ENGINES; do
        debug 'break inner if word [count] == 0n900' continue 'print cx' backtrace continue
        expect_contains "$OUT" $'breakpoint 1: inner\n'
        expect_contains "$OUT" $'\n64 (100)\n'
        [[ $OUT =~ \#0\ .*\<_inner\>.\#1\ .*\<_outer\+7\>.\#2\ .*\<start\+6\> ]] || fail "$OUT"
        expect_status 7
    done
}

test_a_breakpoint_set_later_stops_code_that_was_translated() {
    make_subject
    debug 'break outer if cx == 0n500' c 'delete 1' 'break inner' c 'p [count]'
    expect_contains "$OUT" "1F4 (500)"
}

test_stepping_goes_into_over_and_out_of_calls() {
    make_subject
    debug step step 'next 4' 'print [count]' 'until inner' finish finish
    expect_equal "$(grep -oP '<\K[^>]+(?=>  )' <<<"$OUT" | xargs)" \
        "start start+3 _outer _outer+1 _outer+3 _outer+4 _outer+7 _inner _outer+7 start+6"
    expect_contains "$OUT" $'\n1 (1)\n'
}

test_a_watch_gives_the_old_and_new_values() {
    make_subject
    debug 'watch count if [count] > 2' continue
    expect_contains "$OUT" "watch 1: count was 0002, and is 0003"
    expect_contains "$OUT" "<_inner+4>"
}

test_an_interrupt_function_stops_before_the_call() {
    make_subject
    debug 'break int 21 3d' continue x87 step 'print ax' files arena
    expect_contains "$OUT" "CD21"
    expect_contains "$OUT" "ST0=-1"
    expect_contains "$OUT" $'\n5 (5)\n'
    [[ $OUT =~ 5\ +read\ .*\"SUBJECT\ COM\" ]] || fail "$OUT"
    expect_contains "$OUT" '"SUBJECT"'
}

test_a_fault_stops_before_its_handler_and_can_be_mended() {
    make_subject
    PROGRAM='subject.com f' debug continue 'set bl 2' 'set ax 4' continue
    expect_contains "$OUT" "divide error"
    expect_contains "$OUT" "div bl"
    expect_status 7
}

test_memory_is_searched_edited_and_shown_safely() {
    make_subject
    debug 'search 100 2000 "SUBJ" 45' 'edit count 34 12' 'print word [count] + 1' 'dump 1302 10' \
        'dump 130e 4'
    expect_contains "$OUT" ":1302 <_count+2>"
    expect_contains "$OUT" "1235 (4661)"
    expect_contains "$OUT" " SUBJECT.COM"
    expect_contains "$OUT" "1B 5B 32 4A"
    expect_lacks "$OUT" $'\e'
}

test_a_mistake_gets_a_message_and_changes_nothing() {
    make_subject
    echo 'no symbols here' >empty.map
    debug registers frob 'print 1 +' 'print nobody' 'print 1/0' 'set al 100' 'set zz 1' \
        'edit f000:0 1' 'edit ds:ffff 1 2' 'dump 0:10000' 'symbols empty.map' 'symbols none.map' \
        'delete 9' 'break int 100' 'break 100 if (' gdt "print $(printf '(%.0s' {1..99})" \
        registers 'print count'
    expect_equal "$(grep -c '^extdos: ' <<<"$ERR")" 16
    expect_equal "$(grep -c "$(grep -m1 EAX <<<"$OUT")" <<<"$OUT")" 2
    expect_contains "$OUT" "<_count>"
}

test_a_map_works_however_it_was_saved() {
    make_subject
    tr -d '\r' <subject.map >lf.map
    { printf '\xEF\xBB\xBF'; cat subject.map; printf '\x1A'; } >marked.map
    iconv -t UTF-16 subject.map >wide.map
    rm subject.map
    for map in ./*.map; do
        debug "symbols $map" 'print inner'
        expect_contains "$OUT" ":0220 <_inner>"
    done
}

test_mode_switches_and_children_are_followed() {
    cp "$EXTDOS_BUILD/examples/dpmi_sieve.com" sieve.com
    make_subject
    printf 'sieve\nsubject\n' >both.bat
    # The edit makes the sieve exit, which spares a slow host its work.
    PROGRAM=both.bat debug 'break mode' 'break inner' c ldt 'delete 1' 'break int 31 0501' c s dpmi \
        'e cs:ip b8 0 4c cd 21' 'break exec' c c
    expect_contains "$OUT" "now in protected mode"
    expect_contains "$OUT" "16-bit code, ring 3"
    expect_contains "$OUT" $'\n00000001  '
    expect_contains "$OUT" "SUBJECT.COM starts"
    expect_contains "$OUT" $'breakpoint 2: inner\n'
}

test_a_script_of_commands_works_however_it_was_saved() {
    make_subject
    printf 'p outer\np inner' >lf
    tr '\n' '\r' <lf >cr
    printf '\xEF\xBB\xBFp outer\r\np inner\r\n\x1A' >marked
    sed 's/$/\r/' lf | iconv -t UTF-16 >wide
    for form in lf cr marked wide; do
        run extdos debug subject.com <$form
        expect_equal "$form $(grep -o '<_[a-z]*>$' <<<"$OUT" | tail -2 | xargs)$ERR" "$form <_outer> <_inner>"
    done
}

test_lost_answers_are_not_a_success() {
    make_subject
    run sh -c 'echo r | extdos debug subject.com >/dev/full'
    expect_status 125
    expect_contains "$ERR" 'standard output'
}

test_a_terminal_has_completion_history_and_ctrl_c() {
    make_subject
    . "$EXTDOS_SOURCE/tests/support/terminal.sh"
    open_terminal 100 40
    press 'extdos debug --timeout 120 subject.com s' Enter
    matches() {
        [[ $(screen) == *$1* ]]
    }
    type_until() {
        [ $# = 1 ] || press "${@:2}"
        eventually matches "$1" || fail "no '$1' in: $(screen)"
    }
    type_until '(extdos)'
    type_until ':0200 <_outer>' pri Tab _ou Tab Enter
    type_until ':0201 <_outer+1>' Up '+ 1' Enter
    type_until '<start+3>*(extdos)' step Enter
    type_until '<_outer>  55*(extdos)' Enter
    type_until '<_spin>*(extdos)' 'until spin' Enter
    type_until 'continue' continue Enter
    # A Ctrl-C that comes before the program has gone on is taken by the prompt.
    interrupts() {
        sleep 0.3
        press C-c
        matches interrupted
    }
    eventually interrupts || fail "$(screen)"
}

test_gdb_debugs_real_mode_code_by_linear_address() {
    make_subject
    await_gdb subject.com
    run gdb -nx -batch -ex "target remote 127.0.0.1:$PORT" -ex 'set $base = $cs * 16' \
        -ex 'break *($base + 0x220)' -ex 'ignore 1 99' -ex continue \
        -ex 'print *(short *)($base + 0x1300)' -ex 'set $ecx = 1' -ex stepi \
        -ex 'print/x (int)$pc - $base' -ex continue
    expect_contains "$OUT" '$1 = 99'
    expect_contains "$OUT" '$2 = 0x224'
    expect_contains "$OUT" 'exited with code 07'
    wait $! || expect_equal $? 7
}

test_a_bad_packet_is_refused_and_the_program_goes_on() {
    make_subject
    await_gdb subject.com
    exec 3<>"/dev/tcp/127.0.0.1/$PORT"
    ask() {
        local sum
        sum=$(printf %s "$1" | od -An -v -tu1 | xargs -n1 | awk '{ s += $1 } END { print s % 256 }')
        printf '$%s#%02x' "$1" "$sum" >&3
        read -r -d '#' -u 3 REPLY
        REPLY=${REPLY#*$}
    }
    printf '$g#00' >&3
    read -r -n 1 -u 3 REPLY
    expect_equal "$REPLY" -
    for packet in mzz,1 m0 M0,2:00 Mf0000,1:00 P99=00000000 Z0,x z0,1,1; do
        ask $packet
        expect_equal "$REPLY" E01
    done
    ask c
    expect_equal "$REPLY" W07
    exec 3>&-
    wait $! || expect_equal $? 7
}

test_a_profile_finds_the_busy_function() {
    make_subject
    time_out_after "grep -qE 'busy<1> [0-9]{2}' out.txt" --profile out.txt subject.com s
    expect_status 124
    expect_equal "$(sort -k2 -rn out.txt | head -1 | cut -d' ' -f1)" 'SUBJECT.COM;_spin;busy<1>'
    time_out_after 'grep -q busy out.svg' --profile out.svg subject.com s
    expect_contains "$(cat out.svg)" '>busy&#60;1&#62;</text>'
    run extdos --profile no/such.svg subject.com
    expect_status 125
}

test_a_trace_can_go_to_a_file() {
    make_subject
    run extdos --trace-file calls.txt subject.com
    expect_equal "$ERR" ""
    expect_contains "$(cat calls.txt)" 'dos open(path="SUBJECT.COM"'
}

test_a_failure_names_missing_files_and_calls() {
    cp "$GUEST/debug/subject.com" other.com
    run extdos other.com
    expect_status 7
    expect_contains "$ERR" 'in vain for C:\SUBJECT.COM;'
    # MOV DX, 10Dh; MOV AX, 3D00h; INT 21h; MOV AX, 4C01h; INT 21h
    printf '\xBA\x0D\x01\xB8\x00\x3D\xCD\x21\xB8\x01\x4C\xCD\x21/etc/localtime\0' >zone.com
    run extdos zone.com
    expect_equal "$STATUS $ERR" '1 '
    # MOV AH, F7h; INT 21h; MOV AX, 4C01h; INT 21h
    printf '\xB4\xF7\xCD\x21\xB8\x01\x4C\xCD\x21' >odd.com
    run extdos odd.com
    expect_contains "$ERR" 'calls that extdos lacks: dos F700h'
}

run_tests
