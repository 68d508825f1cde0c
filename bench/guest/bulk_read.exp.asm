; A Phar Lap program that reads 1 MiB of BULK.DAT in each of CALLS calls.

CALLS equ 3000
BYTES equ 100000h

    section header start=0
    db "MP"
    dw 20h + image_end, 1, 0, 2, BYTES / 1000h + 2, BYTES / 1000h + 2
    dd BYTES + 2000h
    dw 0
    dd 0

    section image start=20h vstart=0
    bits 32
    mov ax, 3D00h
    mov edx, name
    int 21h
    mov ebx, eax
    mov esi, CALLS
.again:
    mov ax, 4200h
    xor ecx, ecx
    xor edx, edx
    int 21h
    mov ah, 3Fh
    mov ecx, BYTES
    mov edx, 1000h
    int 21h
    cmp eax, BYTES
    jne .exit
    dec esi
    jnz .again
.exit:
    test esi, esi
    setnz al
    mov ah, 4Ch
    int 21h

name: db "BULK.DAT", 0
image_end:
