; A puppet in real mode, or with the argument 16 or 32 a DPMI client of that kind.
        org 100h
        mov ah, 4Ah
        mov bx, 1000h
        int 21h
        cmp byte [80h], 0
        je begin
        mov ax, 1687h
        int 2Fh
        test ax, ax
        jnz begin
        push es
        push di
        mov bx, si
        mov ah, 48h
        int 21h
        mov es, ax
        xor ax, ax
        cmp byte [82h], "3"
        sete al
        mov bp, sp
        call far [bp]
%include "puppet.inc"
