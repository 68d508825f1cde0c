; Prints each key's scan code and character in hexadecimal through Int 10h, until Q is typed.
    org 100h
next_key:
    mov ah, 10h
    int 16h
    cmp al, 'q'
    je done
    mov dx, ax
    mov cx, 4
.next_digit:
    rol dx, 4
    mov bx, dx
    and bx, 0Fh
    mov al, [digits + bx]
    mov ah, 0Eh
    int 10h
    loop .next_digit
    mov al, ' '
    int 10h
    jmp next_key
done:
    ret

digits: db "0123456789ABCDEF"
