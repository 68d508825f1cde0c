# Host folders as drives, and the standard streams.
. "$EXTDOS_SOURCE/tests/dos/helpers.sh"

# Leaves a file outside C:, and moves into C:.
make_secret() {
    mkdir outside c
    echo secret >outside/s
    echo secret >s
    cd c
    bring escape.com
}

test_no_path_leaves_the_drives() {
    make_secret
    ln -s ../outside out
    ln -s "$PWD/../outside" abs
    local before path
    before=$(snapshot ../outside && cat ../s)
    for path in '..\s' ../s '\..\s' 'C:..\s' 'nul\..\..\s' '...\s' '.. \s' 'out\s' abs/s \
        'out\new' 'out\..\..\s' "${PWD%/*}/s" 'T:\..\s' 'T:\TMP\..\..\s'; do
        dos --raw-args escape.com "$path"
        expect_equal "$path $STATUS" "$path 0"
    done
    expect_equal "$(snapshot ../outside && cat ../s)" "$before"
    dos escape.com inside
    [ "$STATUS" -ge 5 ] || fail "only $STATUS calls worked on a harmless name"
}

test_a_link_that_leaves_is_refused_unless_allowed() {
    make_secret
    ln -s ../s link
    ln -s ../new dangling
    dos shell -c 'type link'
    expect_lacks "$OUT" secret
    expect_contains "$ERR" --follow-links
    dos shell -c 'echo x>dangling'
    [ ! -e ../new ] || fail "a file was made outside"
    dos --follow-links shell -c 'type link'
    expect_lines secret
}

test_a_link_that_a_rename_turns_outward_is_refused() {
    make_secret
    mkdir sub
    echo inner >s
    ln -s ../s sub/link
    dos shell -c 'type sub\link'
    expect_lines inner
    dos escape.com 'sub\link'
    [ -L stolen ] || fail "the link was not moved"
    dos shell -c 'type stolen'
    expect_lacks "$OUT" secret
}

test_a_folder_swapped_for_a_link_during_a_run_leads_nowhere() {
    make_secret
    mkdir sub
    printf '%s\n' '@echo off' 'cd sub' 'echo x>\ready' :wait 'if not exist \go goto wait' \
        'type s' 'echo x>new' >t.bat
    (await_file ready && rmdir sub && ln -s ../outside sub && touch go) &
    dos t.bat
    wait
    expect_contains "$ERR" --follow-links
    expect_equal "$OUT$(ls ../outside)" s
}

test_device_names_make_no_host_files() {
    batch <<'END'
echo x>nul.txt
md aux
copy t.bat nul
ren t.bat prn
END
    expect_equal "$(ls)" t.bat
}

test_a_read_only_drive_stays_unchanged() {
    make_secret
    mkdir ../outside/sub
    ln -s ../outside link
    local before path
    before=$(snapshot ../outside)
    for path in s new sub 'C:\link\s' 'C:\link\new'; do
        dos --drive D=../outside:ro --cwd 'D:\' escape.com "$path"
    done
    dos --drive D=../outside:ro shell -c 'rd d:\sub'
    dos --drive D=../outside:ro shell -c 'echo x>>d:\s'
    expect_equal "$(snapshot ../outside)" "$before"
}

test_a_program_elsewhere_gets_a_read_only_drive_on_the_path() {
    mkdir tools c
    cp "$GUEST/dos/tail.com" tools
    printf '@tail x\n@echo y>d:\\new' >tools/t.bat
    cd c
    dos ../tools/t.bat
    expect_lines ' xt'
    expect_contains "$ERR" 'read-only drive'
    [ ! -e ../tools/new ] || fail "the drive was changed"
}

test_host_paths_in_arguments_are_mounted() {
    make_secret
    echo '@copy %1 %2' >t.bat
    dos t.bat ../outside/s "$PWD/../outside/copy"
    expect_equal "$(cat ../outside/copy)" secret
    bring tail.com
    dos --raw-args tail.com ../outside/s /c
    expect_lines ' ../outside/s /ct'
}

test_the_temporary_folder_is_private_and_removed() {
    mkdir tmp
    TMPDIR=$PWD/tmp HOME=/home batch <<'END'
md %TEMP%\sub
echo [%HOME%]>%TMP%\sub\a
type %TEMP%\sub\a
END
    expect_lines '[]'
    expect_equal "$(ls tmp)" ''
}

test_odd_host_names_have_aliases_that_open_them() {
    mkdir odd
    local names=('two words.txt' café.txt 日本.txt a.tar.gz .hidden twin.c TWIN.C Twin.c 'dot.' 'a+b') name
    for name in "${names[@]}"; do
        echo "$name" >"odd/$name"
    done
    batch <<<'for %%f in (odd\*.*) do type %%f'
    expect_equal "$(sort <<<"$OUT")" "$(printf '%s\n' "${names[@]}" | sort)"
    for name in 'two words.txt' CAFÉ.TXT A.TAR.GZ; do
        dos shell -c "type \"odd\\$name\""
        expect_equal "$ERR" ''
    done
    dos shell -c 'type odd\Twin.c'
    expect_lines Twin.c
}

test_an_alias_does_not_depend_on_its_neighbours() {
    touch 'long name 2.txt'
    dos shell -c 'truename "long name 2.txt"'
    local alias=$OUT
    touch 'long name 1.txt'
    dos shell -c 'truename "long name 2.txt"'
    expect_equal "$OUT" "$alias"
}

test_a_file_that_the_host_makes_during_a_run_is_seen() {
    printf '%s\n' @echo\ off 'if exist mixed.txt echo early' 'echo x>ready' :wait \
        'if not exist mixed.txt goto wait' >t.bat
    (await_file ready && touch MiXed.txt) &
    dos t.bat
    wait
    expect_equal "$STATUS$OUT" 0
}

test_crlf_changes_what_is_read_and_not_the_file() {
    printf 'a\nb\n' >a.asm
    extdos --crlf '*.ASM' shell -c 'copy a.asm b.txt' >/dev/null
    cmp b.txt <(printf 'a\r\nb\r\n')
    cmp a.asm <(printf 'a\nb\n')
}

test_pipes_carry_bytes_unchanged_unless_text_is_asked_for() {
    bring cat.com
    head -c 300000 "$EXTDOS_BUILD/extdos" >bytes
    extdos cat.com <bytes | cmp - bytes
    extdos cat.com < <(cat bytes) | cmp - bytes
    printf 'é\n' | extdos --text shell -c 'cat >in.txt'
    cmp in.txt <(printf '\x82\r\n')
    extdos --text --codepage 866 shell -c 'type in.txt' | cmp - <(printf 'В\n')
}

test_a_full_disk_never_ends_in_success() {
    bring cat.com
    head -c 300000 /dev/zero >big
    # A file size limit is the one kind of full disk that needs no privileges.
    ulimit -f 100
    dos shell -c 'cat <big >copy'
    [ "$STATUS" != 0 ] && [ "$STATUS" -lt 128 ] || fail "exit status $STATUS"
    expect_contains "$ERR" 'extdos: '
    expect_contains "$ERR" copy
}

test_what_cannot_run_gets_one_line() {
    { printf 'MZ\0\0\x10\0\0\0\2\0' && head -c 4000 /dev/zero; } >cut.exe
    dos cut.exe
    expect_one_message 126 truncated
    cp "$EXTDOS_BUILD/extdos" linux.exe
    dos linux.exe
    expect_one_message 126 'not a DOS program'
    dos none.exe
    expect_one_message 127 none.exe
}

test_an_exe_whose_last_page_is_a_little_short_runs() {
    # 16 pages, a header of 2 paragraphs, and "mov ax, 4C07h; int 21h".
    { printf 'MZ\0\0\x10\0\0\0\2\0\0\0\xFF\xFF\0\0\0\x10' && head -c 14 /dev/zero &&
        printf '\xB8\x07\x4C\xCD\x21' && head -c 7900 /dev/zero; } >short.exe
    dos short.exe
    expect_status 7
}

test_a_program_from_the_first_linker_sees_less_than_512_kb() {
    local checksum top
    for checksum in '\x00:160' '\x01:127'; do
        top=${checksum#*:}
        # It exits with the high byte of the PSP's end of memory.
        printf "MZ\x27\0\1\0\0\0\2\0\0\0\xFF\xFF\0\0\0\x10${checksum%:*}\0\0\0\0\0\x1C\0\0\0\0\0\0\0" >old.exe
        printf '\xA0\3\0\xB4\x4C\xCD\x21' >>old.exe
        dos --host raw old.exe
        expect_status "$top"
    done
}

run_tests
