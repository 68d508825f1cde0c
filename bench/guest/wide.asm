; Calls many routines, each often enough to be translated: WIDE COPIES
; It makes that many copies, up to 50, of a segment that holds 1,000 of them.
%include "common.inc"

ROUTINES    equ 1000
ROUNDS      equ 100
FIRST_COPY  equ 1000h           ; Paragraphs after this segment.
COPY_STEP   equ 1C0h

    org 100h
    mov si, TAIL
    call read_number
    mov [copies], ax
    mov cx, ax
    mov bx, cs
    add bx, FIRST_COPY
.copy:
    push cx
    mov es, bx
    mov si, routines
    xor di, di
    mov cx, routines_end - routines
    rep movsb
    add bx, COPY_STEP
    pop cx
    loop .copy

    xor eax, eax
    mov bp, ROUNDS
.round:
    mov [target + 2], cs
    add word [target + 2], FIRST_COPY
    mov cx, [copies]
.call:
    call far [target]
    add word [target + 2], COPY_STEP
    loop .call
    dec bp
    jnz .round
    jmp finish

    common_routines

routines:
%assign i 0
%rep ROUTINES
    call near .first + 3 * i
%assign i i + 1
%endrep
    retf
.first:
%rep ROUTINES
    inc eax
    ret
%endrep
routines_end:

copies: dw 0
target: dw 0, 0
