; Prints its tail and its own name. If the tail ends in "!", it first runs itself without that.
%include "flat.inc"

old_header "MP"
    bits 32
    mov ax, 2Ch
    mov ds, ax
    xor esi, esi
.skip:
    inc esi
    cmp word [esi], 0
    jne .skip
    add esi, 4
    mov edi, name
.copy:
    lodsb
    stosb
    test al, al
    jnz .copy
    lea ebp, [edi - name - 1]

    mov ax, 24h
    mov ds, ax
    movzx ecx, byte [80h]
    cmp byte [80h + ecx], "!"
    jne print
    dec byte [80h]
    push es
    pop ds
    mov edx, name
    mov ebx, block
    mov ax, 25C3h
    int 21h
    mov ax, 24h
    mov ds, ax
print:
    mov edx, 81h
    mov ebx, 1
    mov ah, 40h
    int 21h
    push es
    pop ds
    mov edx, name - 1
    lea ecx, [ebp + 2]
    mov byte [name + ebp], 10
    mov ah, 40h
    int 21h
    mov ax, 4C05h
    int 21h

block:  dd 0
        dw 0
        dd 80h
        dw 24h
        db " "
name:   times 80h db 0
image_end:
