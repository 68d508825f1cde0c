; A tiny full-screen program. It writes a prompt and then each key's character to video memory, and
; marks where the mouse is clicked. Esc ends it, and ! makes it fault.
    org 100h
    push 0B800h
    pop es
    mov di, 2 * 160
    mov si, prompt
    mov ah, 1Eh
.prompt:
    lodsb
    stosw
    cmp si, prompt.end
    jb .prompt
    xor ax, ax
    int 33h
.poll:
    xor bx, bx
    mov ax, 05h
    int 33h
    test bx, bx
    jz .keys
    imul bx, dx, 160 / 8
    shr cx, 2
    add bx, cx
    mov byte [es:bx], '*'
.keys:
    mov ah, 01h
    int 16h
    jz .poll
    mov ah, 00h
    int 16h
    cmp al, '!'
    je .fault
    mov ah, 1Eh
    stosw
    cmp al, 27
    jne .poll
    ret
.fault:
    ud2

prompt: db 0C9h, 1Bh, "[2J Name:"
.end:
