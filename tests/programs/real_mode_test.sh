# Other people's real-mode compilers, utilities and drivers, unchanged, on both engines.
. "$EXTDOS_SOURCE/tests/support/lib.sh"

# builds FOLDER COMMAND...: the commands, as a batch file in a copy of a toolchain's folder, build
# and run its sample, which prints the digits of e.
builds() {
    need_programs dos_compilers
    cp -r "$PROGRAMS/$1" toolchain
    chmod -R u+w toolchain
    cd toolchain
    shift
    printf '%s\r\n' "$@" >sample.bat
    for engine in $ENGINES; do
        find . -iregex '.*/e\.\(exe\|com\|obj\|o\)' -delete
        run extdos --engine "$engine" --timeout 60 sample.bat
        expect_contains "$(tr -d ' .\n' <<<"$OUT")" 27182818284590452353602874713526
    done
}

test_turbo_assembler() { builds 'Borland Turbo Assembler v32' 'tasm e' 'tlink e' e; }
test_turbo_c_2() { builds 'Borland Turbo C v2' 'tcc -Iinclude -Llib e.c' e; }
test_turbo_cpp_1() { builds 'Borland Turbo C++ v1' 'cd bin' 'tcc -I..\include -L..\lib e.c' e; }
test_turbo_pascal_4() { builds 'Borland Turbo Pascal v4' 'tpc e' e; }
test_turbo_pascal_7() { builds 'Borland Turbo Pascal v7' 'cd bin' 'tpc e' e; }
test_desmet_c() { builds 'DeSmet C88 v31b' 'c88 e' 'bind e' e; }
test_digital_research_c() { builds 'Digital Research C v11' 'drc e' 'link86 e' e; }
test_digital_research_cb86() { builds 'Digital Research CB-86 v2' 'cb86 e' 'link86 e' e; }
test_janus_ada() { builds 'Janus Ada v152' 'janus e /O1' 'jlink e /O1' e; }
test_logitech_modula_2() { builds 'Logitech Modula-2 v1.1' 'm2 comp e.mod' 'm2 link e' 'm2 e.lod'; }
test_mix_power_c() { builds 'Mix Power C v22' 'pc /c /ms /dpowerc e.c' 'pcl e' e; }
test_microsoft_c_1() { builds 'Microsoft C v1' 'mc1 e' 'mc2 e' 'link e+c+gettm,,,mc' e; }
test_microsoft_masm_5() { builds 'Microsoft MASM v5' 'bin\masm e;' 'bin\link e;' e; }
test_microsoft_pascal_1() { builds 'Microsoft Pascal v1' 'pas1 e;' pas2 'link e djldos;' e; }
test_quickbasic() { builds 'Microsoft QuickBASIC v45' 'bc e /O;' 'link e;' e; }
test_algol() { builds 'RHA (Minisystems) ALGOL v55' 'algol e' 'arun e.obj'; }

test_aztec_c() {
    builds 'Manx Aztec C86 v52a' 'set include=c:\include' 'path c:\bin' 'cd code' \
        'cc -DAZTEC86 e.c' 'ln e \lib\libs\m.lib \lib\libs\c.lib' e
}

test_microsoft_c_6() {
    builds 'Microsoft C v6ax' 'set include=c:\include' 'set lib=c:\lib' 'path c:\bin;c:\binb' \
        'cd code' 'cl /B1 C1L /B2 C2L e.c' e
}

test_microsoft_fortran_5() {
    builds 'Microsoft Fortran v5' 'set lib=lib' 'path bin' 'fl /FPc e.for' e
}

test_zortech_cpp() {
    builds 'Zortech C++ v30r1' 'set lib=c:\lib' 'path c:\bin' 'cd code' \
        'ztc e.c -Ic:\include -ms -c' 'blink ct+e,e,e,zls.lib /noi;' e
}

test_masm_1_works_through_fcbs_and_handles_and_link_follows() {
    need_programs MS-DOS
    printf '%s\n' 'code segment' 'assume cs:code' 'org 100h' 'start: mov ax,4C2Ah' 'int 21h' \
        'code ends' 'end start' >prog.asm
    for engine in $ENGINES; do
        local dos=(extdos --engine "$engine" --timeout 60 --crlf '*.asm')
        run "${dos[@]}" --dos-version 1.25 --trace=dos "$PROGRAMS/v2.0/bin/MASM.EXE" 'prog;'
        expect_contains "$ERR" 'FCB open'
        mv prog.obj through_fcbs.obj
        run "${dos[@]}" "$PROGRAMS/v2.0/bin/MASM.EXE" 'prog;'
        cmp -n "$(stat -c %s prog.obj)" prog.obj through_fcbs.obj
        run "${dos[@]}" "$PROGRAMS/v2.0/bin/LINK.EXE" 'prog;'
        run "${dos[@]}" "$PROGRAMS/v2.0/bin/EXE2BIN.EXE" prog prog.com
        run "${dos[@]}" prog.com
        expect_status 42
        rm prog.{obj,exe,com}
    done
}

test_sort_and_find_are_filters() {
    need_programs MS-DOS
    run extdos --timeout 60 --text --drive "D=$PROGRAMS/v2.0/bin:ro" \
        shell -c 'd:sort | d:find "a"' <<<$'pear\nfig\napple'
    expect_equal "$(grep . <<<"$OUT")" $'apple\npear'
}

test_ramdrive_holds_files_in_the_memory_of_himem() {
    need_programs MASM611
    local bin=$PROGRAMS/MASM611/BIN
    seq 50000 >numbers
    printf '%s\r\n' 'md d:\sub' 'copy numbers d:\sub' 'copy d:\sub\numbers back' >t.bat
    for engine in $ENGINES; do
        run extdos --engine "$engine" --timeout 60 --host raw --device "$bin/HIMEM.SYS" \
            --device "$bin/RAMDRIVE.SYS 4096 /E" t.bat
        expect_status 0
        cmp numbers back
        rm back
    done
}

run_tests
