; Stays resident, and makes function 30h answer with the digit that is its argument.
    org 100h
    mov al, [82h]
    sub al, '0'
    mov [version], al
    mov ax, 3521h
    int 21h
    mov [previous], bx
    mov [previous + 2], es
    mov dx, handler
    mov ax, 2521h
    int 21h
    mov dx, image_end
    int 27h

handler:
    cmp ah, 30h
    je .answer
    jmp far [cs:previous]
.answer:
    mov al, [cs:version]
    iret

previous: dd 0
version: db 0
image_end:
