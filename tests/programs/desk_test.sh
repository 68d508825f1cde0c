# Other people's programs on the desk.
. "$EXTDOS_SOURCE/tests/support/lib.sh"
unset DISPLAY WAYLAND_DISPLAY SDL_VIDEODRIVER

test_a_program_detects_desqview() {
    need_programs desqview-examples
    run extdos desk --timeout 10 "$PROGRAMS/bin/isdesqv.exe"
    expect_contains "$OUT" 'Running under DESQview'
}

test_watcoms_debugger_reaches_its_server_by_mail() {
    need_programs watcom
    cp "$PROGRAMS"/BIN/{DQVSERV.EXE,WVIDEO.EXE,DQV.TRP,STD.TRP} "$PROGRAMS"/BINB/*.{DBG,PRS} .
    cp "$GUEST/pc/notepad.com" .
    run extdos desk --timeout 4 --screenshot last.txt \
        --keys '{Wait 500}{F12}owvideo /tr=dqv notepad.com{Enter}' DQVSERV.EXE
    expect_contains "$OUT" 'Session started'
    expect_contains "$(cat last.txt)" 'NEW TASK'
}

test_compiles_under_two_extenders_give_what_they_give_alone() {
    need_programs psy-q
    cp "$PROGRAMS/3.6/GNU/CC1PSX.EXE" .
    need_programs travis-ci-ow-builds
    cp "$PROGRAMS"/binw/{wcc386.exe,dos4gw.exe} .
    for i in {1..200}; do echo "int f$i(int x) { while (x % $i) x = x * 3 + 1; return x; }"; done >a.c
    printf '\xFA\xEB\xFE' >spin.com
    local compiles=('CC1PSX.EXE -quiet -O2 a.c -o a.s' 'wcc386.exe -q -ox -zld a.c')
    for host in dpmi vcpi raw; do
        local options=(--host "$host" --extender own --timeout 60)
        extdos "${options[@]}" ${compiles[0]}
        extdos "${options[@]}" ${compiles[1]}
        local alone
        alone=$(cksum a.s a.obj)
        rm a.s a.obj
        run extdos desk "${options[@]}" --keys '{Wait 500}{F12}3{F12}cy' "${compiles[@]}" spin.com
        expect_equal "$(cksum a.s a.obj)" "$alone"
    done
}

run_tests
