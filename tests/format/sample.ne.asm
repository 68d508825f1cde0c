; A small NE file with one of everything, for the parser's tests.
    db "MZ"
    dw 40h, 1, 0, 2
    times 3Ch - ($ - $$) db 0
    dd header

%define here(label) ((label) - header)
%define sector(label) (((label) - $$) / 16)

header:
    db "NE", 5, 0
    dw here(entries), entries_end - entries
    dd 0
    dw 0002h, 2, 100h, 200h, 2, 1, 0, 2
    dw 2, 1, other_names_end - other_names
    dw here(segments), here(resources), here(names), here(modules), here(imported)
    dd other_names
    dw 1, 4, 0
    db 2, 0
    dw 0, 0, 0, 0300h
segments:
    dw sector(code), code_end - code, 0110h, 0
    dw sector(data), data_end - data, 0009h, 20h
resources:
    dw 4
    dw 800Ah, 1, 0, 0
    dw sector(resource), 1, 30h, resource_name - resources, 0, 0
    dw 0
resource_name:
    db 4, "NOTE", 0
names:
    db 6, "SAMPLE", 0, 0
    db 5, "FIRST", 1, 0, 0
modules:
    dw 1
imported:
    db 0, 6, "KERNEL", 5, "YIELD"
entries:
    db 1, 0FFh, 1, 0CDh, 3Fh, 1
    dw 6
    db 2, 0
    db 1, 2, 1
    dw 4
    db 0
entries_end:
other_names:
    db 8, "A sample", 0, 0
    db 6, "FOURTH", 4, 0, 0
other_names_end:

    align 16, db 0
code:
    dw 0, 6, 0, 0FFFFh, 0, 0FFFFh, 0FFFFh, 0
code_end:
    dw 3
    dw 0103h, 2, 1, 91                  ; A chain of two pointers to KERNEL.91.
    dw 0205h, 10, 1, 8
    dw 0002h, 12, 0FFh, 1

    align 16, db 0
data:
    dw 3, 2
    db "ab"
data_end:

    align 16, db 0
resource:
    db "sixteen bytes..."
