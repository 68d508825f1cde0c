# seed_TARGET writes a target's first inputs to the current folder, from the tests' own programs
# and from tools. SHORT_PASS is how many mutations a test run then tries.

SHORT_PASS=150

# Writes bytes that are given as pairs of hex digits.
bytes() {
    printf "$(sed 's/ //g; s/../\\x&/g' <<<"$*")"
}

make_elf() {
    printf 'global _start\n_start: ret\nsection .data\ncount: dd 1\n' >../small.asm
    nasm -f elf32 ../small.asm -o ../small.o
    ld -m elf_i386 -N --no-warn-rwx-segments ../small.o -o small.elf
    nasm -f coff ../small.asm -o small.coff
}

seed_executable() {
    SHORT_PASS=20000
    find "$GUEST" -type f ! -name '*.com' -size -32k -exec cp -t . {} +
    make_elf
}

seed_program() {
    local file
    for file in $(find "$GUEST" -type f -size -32k); do
        { cat "$file" && bytes 20; } >"$(basename "$(dirname "$file")")-${file##*/}"
    done
}

seed_instructions() {
    SHORT_PASS=400
    local mode file count=0
    for file in "$GUEST"/{jit,memmgr,extender}/*_test.com; do
        mode=$((count++ % 7))
        { bytes "0$mode" && head -c 36 /dev/zero && head -c 400 "$file" | tail -c 200; } >"$count"
    done
}

# For each service, lists that call its functions eight at a time; caller.asm has the layout.
seed_calls() {
    local plan mode service first last step function list
    for plan in '0 07 0x0100 0x7200 256' '1 07 0x3900 0x6D00 256' '2 07 0x3900 0x6D00 256' \
        '0 07 0x7139 0x71AA 1' '0 07 0x4400 0x4412 1' '0 00 0 0x1D00 256' '0 00 0x4F00 0x4F0A 1' \
        '0 00 0x1000 0x101C 1' '0 00 0x1100 0x1131 1' '0 03 0x8000 0xC800 256' '0 0F 0 0x28 1' \
        '0 10 0x4000 0x5E00 256' '0 10 0xDE00 0xDE0D 1' '0 19 0 0x1200 256' '1 0E 0 0x10 1' \
        '2 0E 0x100 0xF00 256' '2 0E 0x101 0xF00 256' '1 0E 0x102 0xF00 256' '2 0E 0x503 0x50C 1' \
        '0 0D 0x1680 0x168B 1' '0 1B 0 8 1' '0 1E 0 8 1'; do
        read -r mode service first last step <<<"$plan"
        for ((first = first; first < last; first += 8 * step)); do
            list="20 0$mode"
            for ((function = first; function < first + 8 * step; function += step)); do
                printf -v list '%s %s 27 %02x%02x 0100 1000 9100 9100 9d00 0000' "$list" "$service" \
                    $((function & 255)) $((function >> 8))
            done
            { bytes "$list" && head -c 16 /dev/zero && printf 'C:\\NEW.TXT\0\0*.*\0'; } >"$mode-$service-$first"
        done
    done
}

seed_batch() {
    printf '%s\r\n' '@echo off' 'set a=%1' 'if not "%a%"=="one" goto end' 'shift' ':end' \
        'for %%f in (*.* b) do echo %%f %0' 'if errorlevel 1 exit' >flow
    printf '%s\n' 'md a' 'cd a' 'echo x>>b.txt' 'copy /b b.txt+b.txt c.*' 'ren *.txt *.d?c' \
        'dir /w /s' 'type b.doc | find "x" >%TEMP%\d' 'del *.*' 'cd ..' 'rd a' >files
    printf '%s\n' 'prompt $p$g$t' 'path c:\;z:' 'if exist nul call t.bat' 'command /c ver' \
        'truename "a b\.."' 'choice /c:ab <t.bat' 'pause' 'cls' >others
    iconv -t UTF-16 flow >wide
}

seed_symbols() {
    SHORT_PASS=20000
    make_elf
    printf '%s\r\n' ' Start  Stop   Length Name  Class' ' 00000H 0001FH 00020H _TEXT CODE' \
        '  Address         Publics by Value' ' 0000:0010       _main' ' 0002:0000  Abs  size' \
        'Program entry point at 0000:0010' >microsoft.map
    printf '%s\n' 'Open Watcom Linker' '|   Memory Map   |' 'Module: a.obj(a.c)' \
        '0001:00000010* main_' '0002:00000004+ _count' 'Entry point address: 0001:00000010' >watcom.map
    iconv -t UTF-16 microsoft.map >wide.map
}

seed_fat() {
    SHORT_PASS=3000
    PATH=$PATH:/usr/sbin mkfs.fat -C --invariant -s 1 -r 16 -F 12 ../disk 64 >/dev/null
    mmd -i ../disk ::sub
    head -c 1500 /dev/zero >../file
    mcopy -i ../disk ../file ::
    mcopy -i ../disk ../file ::sub
    head -c 4096 ../disk >disk
}

seed_gdb() {
    printf '%s\n' qSupported QStartNoAckMode qXfer:features:read:target.xml:0,100 Hg0 '?' g >greeting
    printf '%s\n' m1000,20 M1000,2:9090 P0=01000000 P8=00010000 Pa=00100000 s S05 D >changes
    printf '%s\n' Z0,1100,1 Z2,1200,4 c z0,1100,1 C05 c k >running
}

seed_dvp() {
    {
        printf '\0\0%-30s' Title && bytes 8002 4000
        printf '%-64s' ver | tr ' ' '\0' && printf 'C\\' && head -c $((63 + 64)) /dev/zero
        bytes 03 01 00 ff 19 50 02 04 && head -c 179 /dev/zero
    } >plain.dvp
}

seed_panel() {
    local at
    at=$(LC_ALL=C grep -obUaP '\xC0\xC3' "$GUEST/desk/form.com" | tail -1 | cut -d: -f1)
    tail -c +$((at + 1)) "$GUEST/desk/form.com" >library
    tail -c +$((3 + 14 + 1)) library >stream
}

seed_desk() {
    SHORT_PASS=60
    cp "$GUEST"/desk/*.com .
}
