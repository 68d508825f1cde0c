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
    local file
    for file in $(find "$GUEST" -type f -size -32k); do
        { cat "$file" && bytes 20; } >"$(basename "$(dirname "$file")")-${file##*/}"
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

# caller.asm has the layout. Each range is a service, and its first and last AH and last AL.
seed_calls() {
    SHORT_PASS=10
    generate '
        function write_seed(    ranges, count, theme, range, call, high, i) {
            count = split("7 13 48 3,7 50 74 18,7 78 108 7,7 113 113 170,7 68 68 17,0 0 28 52," \
                "0 79 79 10,3 135 194 8,15 0 0 52,16 64 93 4,16 222 222 11,25 0 17 1,25 136 143 1," \
                "14 0 14 12,14 0 5 12,13 22 22 138,13 74 74 3,3 16 43 40,6 0 7 1,1 0 25 9," \
                "26 0 255 255,27 0 255 255,28 0 255 24,30 0 0 0", ranges, ",")
            theme = file % count + 1
            put(32 * below(2) + below(2), 1)
            put(ranges[theme] ~ /^14/ ? 1 + below(2) : below(5) < 3 ? 0 : below(3), 1)
            for (call = 0; call < 200; call++) {
                split(ranges[below(4) ? theme : below(count) + 1], range, " ")
                high = range[2] + below(range[3] - range[2] + 1)
                put(range[1], 1)
                put(range[1] < 26 ? below(128) : 0, 1)
                put(high * 256 + below(range[4] + 1), 2)
                for (i = 0; i < 5; i++)
                    put(i == 2 && range[1] >= 26 ? (below(4) ? 960 + below(27) : below(162)) : \
                        i == 1 && range[1] == 0 ? edgy() % 256 : edgy(), 2)
                put(below(8) ? 0 : edgy(), 2)
            }
        }'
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

seed_desk() {
    SHORT_PASS=20
    cp "$GUEST"/desk/*.com .
}
