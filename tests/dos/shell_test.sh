# The shell, and batch files.
. "$EXTDOS_SOURCE/tests/dos/helpers.sh"

test_batch_files_have_arguments_variables_and_flow() {
    printf 'echo called %%1\r\n' >sub.bat
    touch a.c b.c
    batch one 'two words' <<'END'
set name=%1
:again
if [%1]==[] goto done
echo %1
shift
goto again
:done
call sub %NAME%
for %%f in (*.c x) do if exist %%f echo has %%f
if not exist none\nul echo 100%%
sub last
echo never
END
    expect_lines one '"two words"' 'called one' 'has A.C' 'has B.C' 100% 'called last'
}

test_errorlevel_is_the_latest_programs() {
    bring tail.com
    batch <<'END'
tail ab>nul
if errorlevel 4 echo four
if errorlevel 3 echo three
END
    expect_lines three
    expect_status 3
}

test_the_exit_code_survives_comspec() {
    bring tail.com
    dos shell -c '%COMSPEC% /c command /C tail abcd'
    expect_status 5
    dos shell -c nonesuch
    expect_status 127
}

test_redirection_takes_dos_and_bios_output_but_not_handle_2() {
    bring tail.com
    dos shell -c 'tail x>out.txt'
    expect_equal "$(cat out.txt)|$OUT|$ERR" ' xt||e'
    dos tail.com x
    expect_equal "$OUT|$ERR" ' xt|e'
}

test_pipes_and_appending() {
    bring cat.com
    batch <<'END'
echo one>a.txt
echo two>>a.txt
cat <a.txt | cat | cat
END
    expect_lines one two
}

test_file_commands() {
    batch <<'END'
md sub
echo a>a.txt
echo b>b.txt
copy a.txt+b.txt sub\c.txt >nul
del *.txt
cd sub
ren *.txt *.doc
cd
dir /b
type c.doc
END
    expect_lines 'C:\SUB' C.DOC a b
    expect_equal "$(echo * sub/*)" 'sub t.bat sub/c.doc'
}

test_dir_lists_a_tree() {
    mkdir -p sub/deep
    touch a.c sub/b.h sub/deep/c.c
    dos shell -c 'dir /s /b *.c'
    expect_lines 'C:\A.C' 'C:\SUB\DEEP\C.C'
    dos shell -c 'dir/w'
    expect_contains "$OUT" 'A.C            [SUB]'
}

test_the_prompt_reads_commands_until_exit() {
    dos --env A=b shell <<<$'echo [%A%]\nexit 7\necho never'
    expect_status 7
    expect_contains "$OUT" $'\n[b]'
    expect_lacks "$OUT" never
}

test_a_batch_file_works_however_it_was_saved() {
    local text=$'@echo off\ngoto end\necho never\n:end\necho done' crlf form
    crlf=${text//$'\n'/$'\r\n'}
    printf '%s' "$text" >lf.bat
    printf '%s\r\n' "$crlf" >crlf.bat
    printf '%s\r' "${text//$'\n'/$'\r'}" >cr.bat
    printf '\xEF\xBB\xBF%s' "$crlf" >bom.bat
    printf '%s\x1Aecho never' "$crlf" >ctrlz.bat
    for form in LE BE; do
        iconv -f UTF-8 -t UTF-16$form bom.bat >marked$form.bat
        iconv -f UTF-8 -t UTF-16$form crlf.bat >bare$form.bat
    done
    for form in *.bat; do
        dos "$form"
        expect_equal "$form $OUT$ERR" "$form done"
    done
}

test_a_batch_file_in_utf8_names_host_files() {
    echo found >café.txt
    batch <<<'type café.txt'
    expect_lines found
    batch < <(printf 'type caf\x82.txt\n')
    expect_lines found
    # With a no-break space, and the accent apart from its letter.
    batch < <(printf 'type\xC2\xA0cafe\xCC\x81.txt\n')
    expect_lines found
    mv café.txt $'cafe\xCC\x81.txt'
    batch <<<'type café.txt'
    expect_lines found
}

test_letters_that_the_code_page_lacks_are_reported_and_match_nothing() {
    touch abc.txt
    batch <<<$'rem три\n:: три'
    expect_equal "$STATUS$ERR" 0
    batch <<<'del три.txt'
    expect_contains "$ERR" --codepage
    [ -e abc.txt ] || fail "another file was deleted"
}

test_endless_recursion_meets_a_stated_limit() {
    batch <<<'call t'
    expect_status 1
    expect_contains "$ERR" 'nested 32 deep'
    batch <<<'command /c t'
    [ "$STATUS" != 0 ] || fail "it succeeded"
    expect_contains "$ERR" 'nested 64 deep'
}

test_dir_chooses_and_orders() {
    mkdir m
    printf 123 >a.z
    printf 1 >b.y
    printf 12 >c.x
    touch -d 2001-01-01 c.x
    chmod -w b.y
    expect_listing() {
        dos shell -c "dir /b $1"
        expect_lines "${@:2}"
    }
    expect_listing /ad M
    expect_listing /a:-d-r A.Z C.X
    expect_listing '/a-d /o-s' A.Z C.X B.Y
    expect_listing '*.* /oe/l/p' m c.x b.y a.z
    expect_listing /o M A.Z B.Y C.X
    dos shell -c 'dir /b /od'
    expect_equal "${OUT%%$'\n'*}" C.X
    dos shell -c 'dir /ax'
    expect_equal "$STATUS $ERR" '1 Invalid switch - /AX'
}

test_copy_of_a_file_and_nothing_renews_its_time() {
    printf 'a\032b' >a.txt
    touch -d 2001-01-01 a.txt
    touch -d 2002-01-01 later
    dos shell -c 'copy /b a.txt +,,'
    expect_status 0
    [ a.txt -nt later ] || fail "a.txt is as old as it was"
    expect_equal "$(cat a.txt)" $'a\032b'
}

test_a_long_tail_is_never_cut_silently() {
    local long
    long=$(printf 'x%.0s' {1..300})
    bring tail.com
    dos tail.com "$long"
    expect_contains "$ERR" 'response file'
    dos shell -c "command /c echo $long"
    expect_equal "$OUT$ERR" "$long"
}

test_a_djgpp_program_gets_quotes_through_a_table() {
    bring tail.com
    dos tail.com '-DA="b"'
    expect_equal "$OUT" ' -DA="b"t'
    printf go32stub >>tail.com
    dos tail.com '-DA="b"'
    expect_contains "$OUT" ' !proxy 0002 '
    dos tail.com plain
    expect_equal "$OUT" ' plaint'
    dos --raw-args tail.com '-DA="b"'
    expect_equal "$OUT" ' -DA="b"t'
}

run_tests
