; Prints its tail through DOS, "t" through the BIOS and "e" on handle 2. It exits with the
; length of the tail.
    org 100h
    mov ah, 40h
    mov bx, 1
    movzx cx, byte [80h]
    mov dx, 81h
    int 21h
    mov ax, 0E00h | 't'
    int 10h
    mov ah, 40h
    mov bx, 2
    mov cx, 1
    mov dx, letter
    int 21h
    mov al, [80h]
    mov ah, 4Ch
    int 21h
letter: db "e"
