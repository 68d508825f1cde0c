; What utilities expect of DOS beyond its documented calls.
%include "dos.inc"

begin_checks
    ; Int 2Eh's segment is the first shell's PSP, which is its own parent.
    mov ax, 352Eh
    int 21h
    expect word [es:0], 20CDh
    mov ax, es
    expect [es:16h], ax

    ; As on an AT, the vectors from 78h up are null.
    push 0
    pop es
    mov di, 78h * 4
    mov cx, (100h - 78h) * 2
    xor ax, ax
    repe scasw
    expect_flag e

    ; The whole program lies above 64 KiB, its PSP too, and at no round address.
    mov ax, cs
    expect ax, 1000h, ae
    test al, 0Fh
    expect_flag nz

    ; A drive's numbers, and a cluster's size, fit in signed words.
    mov ah, 36h
    mov dl, 0
    int 21h
    expect bx, 0, ge
    expect dx, 0, g
    imul cx
    expect_flag no

    ; Locking a device must not look like a DOS without SHARE.
    mov bx, 3
    xor cx, cx
    xor dx, dx
    xor si, si
    mov di, 1
    dos_ok 5C00h

    mov bl, 0
    mov cx, 0866h
    dos_ok 4411h
    mov cx, 0842h
    dos_fails 1, 4411h

    ; The second row of the standard messages is error 2's.
    mov ax, 122Eh
    mov dl, 0
    int 2Fh
    expect word [es:di], 04FFh
    add di, 8
    expect word [es:di], 2
    add di, [es:di + 2]
    mov si, not_found
    mov cx, 15
    repe cmpsb
    expect_flag e

    ; The mouse driver says whether it is disabled.
    mov ax, 1Fh
    int 33h
    expect ax, 1Fh
    mov ax, 26h
    int 33h
    expect bx, 0, ne
    mov ax, 20h
    int 33h
    mov ax, 26h
    int 33h
    expect bx, 0
end_checks

not_found: db 14, "File not found"
