; Writes out what a program must leave as it found it: the vectors, A20, and the free memory.
    org 100h
    cpu 386
    mov ah, 88h
    int 15h
    mov [facts], ax
    mov ax, 4300h
    int 2Fh
    cmp al, 80h
    jne .a20
    mov ax, 4310h
    int 2Fh
    push es
    push bx
    mov bp, sp
    mov ah, 88h
    call far [bp]
    mov [facts + 2], edx
.a20:
    in al, 92h
    mov [facts + 6], al
    mov ax, [2]                 ; The end of our memory, and its start.
    mov [facts + 7], ax
    mov [facts + 9], cs
    mov dx, facts
    mov cx, 11
    call write
    push 0
    pop ds
    xor dx, dx
    mov cx, 22h * 4             ; The next vector is where this program returns to.
    call write
    mov dx, 23h * 4
    mov cx, (100h - 23h) * 4
    call write
    mov ax, 4C00h
    int 21h

write:
    mov ah, 40h
    mov bx, 1
    int 21h
    ret

facts: times 11 db 0
