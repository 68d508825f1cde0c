; A BW file: DOS/16M's selectors, its transparent addresses and its huge blocks.
; options:
; options: --cpu 286
%include "check.inc"
    cpu 286

CODE equ 80h
DATA equ 88h

    section header start=0
    db "BW"
    times 0Eh - ($ - $$) db 0
    dw DATA, 1000h, 0, start, CODE, 0FFFFh
    times 38h - ($ - $$) db 0
    dw DATA + 7, CODE
    times 0B0h - ($ - $$) db 0
    dw code_end - 1, 0, 9A00h, 0
    dw data_end - 1, 0, 9200h, 100h

    section code start=0C0h vstart=0
check_failed:
    pop si
    mov al, [cs:si]
    mov ah, 4Ch
    int 21h

start:
    mov ax, cs
    expect ax, CODE
    mov ax, ds
    expect ax, 28h
    expect word [2Ch], 30h
    mov ax, DATA
    mov ds, ax
    mov ss, ax
    mov ax, 0FF00h
    mov dx, 78h
    int 21h
    expect ax, 0FFFFh

    mov ax, 40h
    mov es, ax
    expect word [es:13h], 640
    mov ax, 0B800h
    mov es, ax
    mov word [es:0], 0743h
    mov ah, 08h
    xor bx, bx
    int 10h
    expect ax, 0743h
    mov ax, 08h                         ; The GDT shows the code's limit.
    mov es, ax
    expect word [es:CODE], code_end - 1

    ; Each 64 KiB of a block has the selector 8 after the last.
    mov ah, 48h
    mov bx, 2001h
    int 21h
    expect_flag nc
    test al, 7
    expect_flag z
    mov es, ax
    add ax, 16
    lsl cx, ax
    expect cx, 15
    mov ah, 49h
    int 21h
    expect_flag nc

    ; Under the transparent strategy, a selector is its own segment.
    mov ax, 0FF00h
    mov dx, 4
    int 21h
    mov ah, 48h
    mov bx, 10h
    int 21h
    expect_flag nc
    mov bx, 08h
    mov es, bx
    mov bx, ax
    shl ax, 4
    expect [es:bx + 2], ax

    mov dx, passed
    mov ah, 09h
    int 21h
    mov ax, 4C00h
    int 21h
code_end:

    section data follows=code vstart=0 align=1
passed: db "all checks passed", 13, 10, "$"
data_end:
