; TOOL INPUT OUTPUT: writes the HEADER.INC of the input's drive, and then the input, to the output.
    org 100h

    mov si, 81h
    call take_argument
    push dx
    call take_argument
    mov ah, 3Ch
    xor cx, cx
    int 21h
    jc failed
    mov bp, ax
    pop si
    mov dx, header + 2
    mov ax, [si]
    cmp ah, ':'
    jne .copy
    mov dx, header
    mov [header], ax
.copy:
    call append
    mov dx, si
    call append
    mov ax, 4C00h
    int 21h
failed:
    mov ax, 4C01h
    int 21h

; Ends the word after SI's blank with a zero, and returns it in DX. It may be in quotes.
take_argument:
    inc si
    mov ah, ' '
    cmp byte [si], '"'
    jne .start
    lodsb
    mov ah, al
.start:
    mov dx, si
.next:
    lodsb
    cmp al, 13
    je .end
    cmp al, ah
    jne .next
.end:
    mov byte [si - 1], 0
    cmp ah, '"'
    je .done
    dec si
.done:
    ret

append:
    mov ax, 3D00h
    int 21h
    jc failed
    mov bx, ax
    mov ah, 3Fh
    mov cx, 1000h
    mov dx, buffer
    int 21h
    mov cx, ax
    mov bx, bp
    mov ah, 40h
    int 21h
    ret

header: db "C:HEADER.INC", 0
buffer:
