; The memory arena, its strategies and upper memory.
%include "dos.inc"

%macro allocate 2.nolist
    mov bx, %2
    dos_ok 4800h
    mov %1, ax
%endmacro

%macro free 1.nolist
    mov es, %1
    dos_ok 4900h
%endmacro

%macro strategy 1.nolist
    mov bx, %1
    dos_ok 5801h
%endmacro

begin_checks
    mov ax, cs
    add ax, 10h
    expect ax, 1000h, ae                ; EXEPACK needs this
    free_spare_memory
    mov bx, -1
    dos_fails 8, 4800h
    expect bx, 7000h, a

    ; Two holes: SI of 200h paragraphs, and above it DI of 100h.
    allocate si, 200h
    allocate bp, 10h
    allocate di, 100h
    allocate bp, 10h
    free si
    free di
    strategy 1
    allocate dx, 100h
    expect dx, di
    strategy 0
    allocate dx, 100h
    expect dx, si
    dec dx
    mov es, dx
    mov ax, cs
    expect byte [es:0], 'M'
    expect [es:1], ax
    expect word [es:3], 100h
    mov es, si
    mov bx, 300h
    dos_fails 8, 4A00h
    expect bx, 200h
    strategy 2
    allocate dx, 100h
    expect dx, 9E00h, a
    expect dx, 0A000h, b

    strategy 80h
    allocate dx, 100h
    expect dx, 0A000h, b
    mov bx, 1
    dos_ok 5803h
    allocate dx, 100h
    expect dx, 0A000h, a
    strategy 0

    inc si
    mov es, si
    dos_fails 9, 4900h
    sub si, 2
    mov es, si
    mov byte [es:0], 0
    mov bx, 1
    dos_fails 7, 4800h
    mov byte [es:0], 'M'
end_checks
