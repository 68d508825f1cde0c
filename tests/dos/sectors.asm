; "sectors r" copies all of D:'s sectors to handle 1, and "sectors w" fills them from handle 0.
    org 100h
next:
    cmp byte [82h], 'w'
    je .write
    call prepare
    int 25h
    pop dx
    jc done
    mov ah, 40h
    mov bx, 1
    call stream
    jmp .advance
.write:
    mov ah, 3Fh
    xor bx, bx
    call stream
    call prepare
    int 26h
    pop dx
    jc done
.advance:
    inc word [sector]
    jmp next
done:
    ret

prepare:
    mov al, 3
    mov cx, 1
    mov dx, [sector]
    mov bx, buffer
    ret

stream:
    mov cx, 512
    mov dx, buffer
    int 21h
    ret

sector: dw 0
buffer:
