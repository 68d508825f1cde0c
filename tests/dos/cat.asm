; Copies handle 0 to handle 1. It exits with 1 if a write falls short.
    org 100h
again:
    mov ah, 3Fh
    xor bx, bx
    mov cx, 8000h
    mov dx, buffer
    int 21h
    mov cx, ax
    jcxz done
    mov ah, 40h
    inc bx
    int 21h
    cmp ax, cx
    je again
    mov cl, 1
done:
    mov al, cl
    mov ah, 4Ch
    int 21h
buffer:
