# seed_TARGET writes a target's first inputs to the current folder, from the tests' own programs
# and from tools. SHORT_PASS is how many mutations a test run then tries.

SHORT_PASS=60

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
    SHORT_PASS=5000
    find "$GUEST" -type f ! -name '*.com' -size -32k -exec cp -t . {} +
    make_elf
}

seed_program() {
    local file choices
    for file in $(find "$GUEST" "$GUEST"/../examples/*.sys -type f ! -path "*/fuzz/*" -size -32k); do
        [[ $file == *.sys ]] && choices=60 || choices=20
        { cat "$file" && bytes $choices; } >"$(basename "$(dirname "$file")")-${file##*/}"
    done
}

# Runs a program of awk's that writes the seeds. SEED and SEEDS ask for other ones, and more.
generate() {
    LC_ALL=C awk -v seed="${SEED:-1}" -v seeds="${SEEDS:-24}" '
        function below(bound) { return int(rand() * bound) }
        function put(value, count) {
            for (; count > 0; count--) {
                printf "%c", value % 256 >file
                value = int(value / 256)
            }
        }
        function edgy(    kind) {
            kind = below(8)
            return kind < 2 ? below(4) : kind < 4 ? below(8) * 16 : kind < 5 ? below(256) : \
                kind < 6 ? 65535 - below(3) : kind < 7 ? 2 ^ below(16) : below(65536)
        }
        BEGIN {
            srand(seed)
            for (file = 1; file <= seeds; file++) {
                write_seed()
                close(file)
            }
        }'"$1"
}

seed_instructions() {
    SHORT_PASS=10
    generate '
        function write_seed(    piece, i) {
            put(file, 1)
            for (piece = 0; piece < 32; piece++) {
                for (i = 0; i < 9; i++)
                    put(edgy() + (below(4) ? 0 : edgy() * 65536), 4)
                for (i = 0; i < 92; i++)
                    put(below(8) ? below(256) : 15, 1)
            }
        }'
}

# A puppet's list of calls, after that many bytes of choices. Most calls are from one group.
generate_calls() {
    SHORT_PASS=10
    generate '
        function write_seed(    call, theme) {
            put(below(2) + 32 * below(2) + (below(8) ? 0 : 2 * below(16)), 1)
            put(below(256), '"$1"' - 1)
            theme = below(5) ? below(256) : 0
            for (call = 0; call < 250; call++) {
                put(below(3) ? theme : below(256), 1)
                put(below(256), 1)
                put(below(2 ^ 32), 4)
            }
        }'
}

seed_calls() {
    generate_calls 2
}

seed_desk() {
    generate_calls 2
}

seed_windows() {
    generate_calls 1
}

# The resources are the last ten KiB of the program, in the order of its uses.
seed_resources() {
    local use
    SHORT_PASS=30
    for use in {0..9}; do
        head -c 200 <(tail -c $(((10 - use) * 1024)) "$GUEST/fuzz/resources.exe") >$use
        bytes 0$use >>$use
    done
    {
        bytes 0100 0900 0003 00100000 0400 00000000 0000
        bytes 08000000 fa02 0000 0300 0000 ff000000  04000000 2d01 0000
        bytes 07000000 1804 2000 2000 0000 0000  0a000000 2403 0300 0000 0000 2000 0500 0500 2000
        bytes 07000000 2105 0200 4142 0500 0500  08000000 320a 0500 0500 0100 0000 4100
        bytes 28000000 430f 2000cc00 0000 0200 0200 0000 0000 1000 1000 0000 0000
        bytes 28000000 02000000 02000000 0100 0100 && head -c 36 /dev/zero
        bytes 04000000 f001 0000  03000000 0000  0a
    } >metafile
    printf '; Note\r\n[a]\r\nA = "1"\r\nB=\r\n\r\n[Other]\r\nA=2\x0b' >profile
}

seed_options() {
    SHORT_PASS=3000
    printf '%s\n' '[extdos]' 'drive = D=tools:ro' 'env = A=1' 'text = yes' 'memory = 16MiB' \
        'clock = 1994-03-01T12:00' 'timeout = 0.5 ; short' 'dos-version: 6.22' 'desktop = 800x600' \
        'cpu = 386' 'gdb = 0' 'max-output = 1K' 'keys = a' >settings
    iconv -t UTF-16 settings >wide
    echo 'é{Enter}{{}{Ctrl+Alt+F1}{Wait 50}{Click 1,2}{Hold Shift}{Release Shift}' >script
    printf '\e[1;5A\eOP\e[15~\e[<0;3;4M\e[M !!\e[[A\e[13;2u\eaé' >keystrokes
}

seed_debugger() {
    printf '%s\n' 's 3' n r x87 'u cs:ip 4' 'd ds:100 20' bt f 'until ip+5' c help >moving
    printf '%s\n' 'p (ax+[ds:si])*2>>1' 'set bx -1' 'e 200 1 "a"' 'search 0:0 100 cd 21' \
        'b 110 if ax==1&&cx!=0' 'b int 21 4c' 'w 200 2' b c 'delete 1' 'catch all off' >changing
    printf '%s\n' gdt ldt idt pages arena files ems xms dpmi 'selector 8' 'symbols t.com' q >tables
}

seed_batch() {
    printf '%s\r\n' '@echo off' 'set a=%1' 'if not "%a%"=="one" goto end' 'shift' ':end' \
        'for %%f in (*.* b) do echo %%f %0' 'if errorlevel 1 exit' >flow
    printf '%s\n' 'md a' 'cd a' 'echo x>>b.txt' 'copy /b b.txt+b.txt c.*' 'ren *.txt *.d?c' \
        'dir /w /s' 'type b.doc | find "x" >%TEMP%\d' 'del *.*' 'cd ..' 'rd a' >files
    printf '%s\n' 'prompt $p$g$t' 'path c:\;z:' 'if exist nul call t.bat' 'command /c ver' \
        'truename "a b\.."' 'choice /c:ab <t.bat' 'pause' 'cls' 'chcp 850' 'date' 'vol' \
        'run386 -maxreal 1 t.bat' 'dos4gw t' 'lh mem' >others
    iconv -t UTF-16 flow >wide
}

seed_symbols() {
    SHORT_PASS=5000
    make_elf
    printf '%s\r\n' ' Start  Stop   Length Name  Class' ' 00000H 0001FH 00020H _TEXT CODE' \
        '  Address         Publics by Value' ' 0000:0010       _main' ' 0002:0000  Abs  size' \
        'Program entry point at 0000:0010' >microsoft.map
    printf '%s\n' 'Open Watcom Linker' '|   Memory Map   |' 'Module: a.obj(a.c)' \
        '0001:00000010* main_' '0002:00000004+ _count' 'Entry point address: 0001:00000010' >watcom.map
    iconv -t UTF-16 microsoft.map >wide.map
}

seed_fat() {
    SHORT_PASS=1000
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
