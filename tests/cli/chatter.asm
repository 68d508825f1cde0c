; Prints for ever.
    org 100h
again:
    mov ah, 02h
    mov dl, 'y'
    int 21h
    jmp again
