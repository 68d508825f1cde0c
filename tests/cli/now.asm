; Works for a while, then writes DOS's date and time as raw bytes: CX and DX of each.
    org 100h
    mov ecx, 3000000
work:
    dec ecx
    jnz work
    mov ah, 2Ah
    int 21h
    mov [result], cx
    mov [result + 2], dx
    mov ah, 2Ch
    int 21h
    mov [result + 4], cx
    mov [result + 6], dx
    mov ah, 40h
    mov bx, 1
    mov cx, 8
    mov dx, result
    int 21h
    ret
result:
