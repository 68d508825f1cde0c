; Draws 30 lettered rows straight on the screen, scrolling as it goes. With any argument, it also
; prints a dot through DOS.
    org 100h
    cmp byte [80h], 0
    je .draw
    mov ah, 02h
    mov dl, '.'
    int 21h
.draw:
    push 0B800h
    pop es
    mov si, 'A'
.next_row:
    mov ax, 0601h
    mov bh, 07h
    xor cx, cx
    mov dx, 184Fh
    int 10h
    mov ax, si
    mov [es:24 * 160 + 2], al
    inc si
    cmp si, 'A' + 30
    jb .next_row
    ret
