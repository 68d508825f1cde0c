; claim MODE: opens DATA with the share mode 0 to 4, for writing, and locks its first ten bytes. It
; says so and waits for a key, or exits with the error code.
    org 100h
    mov al, [82h]
    shl al, 4
    or al, 2
    mov ah, 3Dh
    mov dx, name
    int 21h
    jc .exit
    mov bx, ax
    mov ax, 5C00h
    xor cx, cx
    xor dx, dx
    xor si, si
    mov di, 10
    int 21h
    jc .exit
    mov ah, 09h
    mov dx, held
    int 21h
    mov ah, 08h
    int 21h
    mov al, 0
.exit:
    mov ah, 4Ch
    int 21h

name: db "DATA", 0
held: db "held", 13, 10, "$"
