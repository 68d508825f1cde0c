# Device drivers and resident programs.
. "$EXTDOS_SOURCE/tests/dos/helpers.sh"

EMS_DISK=$EXTDOS_BUILD/examples/ems_disk.sys

test_a_character_driver_serves_a_program() {
    for engine in $ENGINES; do
        dos --engine "$engine" --device "$GUEST/dos/queue.sys" "$GUEST/dos/queue_client.com"
        expect_lines 'all checks passed'
    done
}

test_a_resident_program_is_loaded_first() {
    dos "$GUEST/dos/version.com"
    expect_status 5
    dos --dos-version 3.3 "$GUEST/dos/version.com"
    expect_status 3
    dos --load "$GUEST/dos/resident.com 9" "$GUEST/dos/version.com"
    expect_status 9
}

test_programs_run_from_the_ems_disk_and_use_its_files() {
    bring fcb_test.com exec_test.com
    for program in fcb_test exec_test; do
        printf '%s\n' "@copy $program.com d:" @d: @$program >t.bat
        dos --device "$EMS_DISK" t.bat
        expect_contains "$OUT" 'all checks passed'
    done
}

test_a_full_volume_says_so_and_recovers() {
    seq 20000 >big
    printf '%s\n' '@copy big d:' '@del d:big' '@copy t.bat d:' '@copy d:t.bat back' >t.bat
    dos --device "$EMS_DISK 64" t.bat
    expect_equal "$ERR" 'Disk full - big'
    cmp t.bat back
}

# mtools fills the volume, we change it, and then fsck.fat and mtools are the judges.
test_fat12_and_fat16_agree_with_other_implementations() {
    PATH=$PATH:/usr/sbin
    command -v mcopy fsck.fat >/dev/null || skip "mtools or dosfstools is missing"
    export MTOOLS_SKIP_CHECK=1
    bring sectors.com
    seq 30000 >numbers
    {
        printf '%s\n' '@echo off' 'sectors w <image' 'copy d:\theirs\numbers back' \
            'del d:\theirs\along*.*' 'md d:\ours' 'md d:\ours\gone' 'copy numbers d:\ours\old' \
            'ren d:\ours\old new'
        printf 'echo %s>d:\\ours\\f%s\n' {1..70}{,}
        printf '%s\n' 'del d:\ours\f1*' 'rd d:\ours\gone' 'copy t.bat d:\theirs\numbers' \
            'sectors r >image'
    } >t.bat
    for size in 1000:12 4300:16; do
        dos --device "$EMS_DISK ${size%:*}" shell -c 'sectors r >image'
        mmd -i image ::theirs
        mcopy -i image numbers '::theirs/a long name'
        mcopy -i image numbers ::theirs
        dos --device "$EMS_DISK ${size%:*}" t.bat
        expect_equal "$ERR" ''
        cmp back numbers
        run fsck.fat -nv image
        expect_status 0
        expect_contains "$OUT" "${size#*:} bit entries"
        mtype -i image ::ours/new | cmp - numbers
        mtype -i image ::theirs/numbers | cmp - t.bat
        expect_equal "$(mdir -b -i image ::ours | wc -l)" 60
    done
}

test_a_driver_that_cannot_be_installed_gets_one_line() {
    bring version.com
    dos --device none.sys version.com
    expect_one_message 127 none.sys
    dos --device version.com version.com
    expect_one_message 126 'not a device driver'
    dos --host raw --device "$EMS_DISK" version.com
    expect_one_message 125 declined
    dos --load none.com version.com
    expect_one_message 127 none.com
}

run_tests
