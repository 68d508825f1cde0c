; A P2 file with two segments. It exits with 9, plus 1 if OS/286 makes it a segment.
    db "P2"
    dw 2, 80h
    times 26h - ($ - $$) db 0
    dd 80h, image_end - ldt
    times 3Eh - ($ - $$) db 0
    dd 0, 18h
    times 62h - ($ - $$) db 0
    dd 100h
    dw 14h
    dd 0
    dw 0Ch
    times 80h - ($ - $$) db 0
ldt:
    dq 0
    dw data - code - 1, code - ldt, 9A00h, 0
    dw 0FFh, data - ldt, 9200h, 0
code:
    mov ax, 0E800h
    xor cx, cx
    mov dx, 16
    int 21h
    verw ax
    mov al, [0]
    jnz .exit
    inc al
.exit:
    mov ah, 4Ch
    int 21h
data:
    db 9
image_end:
