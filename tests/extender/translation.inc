; Int 21h with pointers into extended memory, with and without a real-mode hook in the way.
%include "dpmi.inc"

BLOCK_BYTES equ 0C000h
NAME equ 0C000h
DTA equ 0C100h

begin_client
    offset bx, 1000h
    mov ah, 48h
    int 21h
    expect_flag nc
    mov [high], ax
    mov bx, ax
    dpmi 0006h
    expect cx, 10h, ae
    mov es, [high]
    mov si, name
    mov di, NAME
    mov cx, 9
    rep movsb

    call write_and_read_back
    mov bl, 21h
    dpmi 0200h
    mov [old_dos], dx
    mov [old_dos + 2], cx
    mov cx, [real_segment]
    mov dx, real_hook
    dpmi 0201h
    call write_and_read_back
    expect word [hooked_calls], 6, ae
    mov bl, 21h
    mov dx, [old_dos]
    mov cx, [old_dos + 2]
    dpmi 0201h

    ; A search fills a DTA in extended memory.
    mov ds, [high]
    offset dx, DTA
    mov ah, 1Ah
    int 21h
    offset dx, NAME
    xor cx, cx
    mov ah, 4Eh
    int 21h
    expect_flag nc
    expect dx, NAME
    expect dword [DTA + 1Ah], BLOCK_BYTES
    expect dword [DTA + 1Eh], "DATA"
    mov ah, 2Fh
    int 21h
    expect bx, DTA

    ; Parsing a name moves SI along the program's own text.
    offset si, NAME
    offset di, DTA
    mov ax, 2900h
    int 21h
    expect si, NAME + 8
    expect dword [DTA + 8], " BIN"

    ; Segments come back as selectors.
    mov ds, [cs:data_selector]
    mov ah, 62h
    int 21h
    expect bx, [psp_selector]
    mov ah, 34h
    int 21h
    expect byte [es:bx], 0

    mov es, [high]
    mov ah, 49h
    int 21h
    expect_flag nc
    verr [high]
    expect_flag nz
    ; Function 00h ends a PSP that the client made, and returns to the client.
    mov bx, 10h
    dpmi 0100h
    mov ah, 55h
    int 21h
    mov ah, 00h
    int 21h
    mov ah, 62h
    int 21h
    expect bx, [psp_selector]
end_client

write_and_read_back:
    xor di, di
.fill:
    mov ax, di
    stosw
    cmp di, BLOCK_BYTES
    jb .fill
    mov ds, [high]
    offset dx, NAME
    xor cx, cx
    mov ah, 3Ch
    int 21h
    expect_flag nc
    mov bx, ax
    offset dx, 0
    offset cx, BLOCK_BYTES
    mov ah, 40h
    int 21h
    expect_flag nc
    expect ax, BLOCK_BYTES
    xor di, di
    xor ax, ax
    rep stosb
    mov ax, 4200h
    int 21h
    offset cx, 0FFFFh
    mov ah, 3Fh
    int 21h
    expect_flag nc
    expect ax, BLOCK_BYTES
    expect word [BLOCK_BYTES - 2], BLOCK_BYTES - 2
    expect word [5000h], 5000h
    mov ah, 3Eh
    int 21h
    mov ds, [cs:data_selector]
    ret

real_hook:
    inc word [cs:hooked_calls]
    jmp far [cs:old_dos]

name: db "DATA.BIN", 0
high: dw 0
hooked_calls: dw 0
old_dos: dd 0
