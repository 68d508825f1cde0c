; Writes one byte past the end of a block. Real mode lets that damage DOS's memory chain; once it
; is bound with `extdos bind --286`, the program is stopped at the very instruction.
%include "program16.inc"

BLOCK_BYTES     equ 100h

    section code
    mov bx, BLOCK_BYTES / 16
    dos 4800h
    mov es, ax
    xor di, di
    mov cx, BLOCK_BYTES + 1
    mov al, "M"
    rep stosb
    mov dx, unnoticed
    dos 0900h
    dos 4C00h

    section data
unnoticed: db "Nobody noticed.", 13, 10, "$"
    end_of_program
