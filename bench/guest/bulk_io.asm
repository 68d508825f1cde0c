; A DPMI client that reads or writes 1 MiB of BULK.DAT in each call: BULK_IO r|w COUNT
%include "common.inc"

BYTES equ 100000h

    org 100h
    mov si, TAIL + 2
    call read_number
    mov [count], eax
    cmp byte [TAIL], 'w'
    jne .open
    mov byte [function], 40h
.open:
    mov ax, 3D02h
    mov dx, name
    int 21h
    jc fail
    push ax
    call enter_dpmi
    mov bx, BYTES >> 16
    xor cx, cx
    call allocate_segment
    mov esi, [count]
    mov ds, bx
    pop bx
.again:
    sub esi, 1
    jc finish
    mov ax, 4200h
    xor cx, cx
    xor edx, edx
    int 21h
    mov ah, [cs:function]
    mov ecx, BYTES
    xor edx, edx
    int 21h
    cmp eax, BYTES
    jne fail
    jmp .again

    common_routines

count:      dd 0
function:   db 3Fh
name:       db "BULK.DAT", 0
