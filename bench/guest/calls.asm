; Makes one kind of DOS or BIOS call many times: CALLS p|o|k|t COUNT
; p prints a byte, o opens F00000.TXT and its successors, k waits for a key by polling, and t
; waits for COUNT ticks of the clock by polling.
%include "common.inc"

    org 100h
    mov si, TAIL + 2
    call read_number
    mov esi, eax
    mov al, [TAIL]
    cmp al, 'o'
    je open
    cmp al, 'k'
    je key
    cmp al, 't'
    je ticks
print:
    sub esi, 1
    jc done
    mov ah, DOS_PUT
    mov dl, '.'
    int 21h
    jmp print

open:
    sub esi, 1
    jc done
    mov ax, 3D00h
    mov dx, name
    int 21h
    jc fail
    mov bx, ax
    mov ah, 3Eh
    int 21h
    mov bx, name + 6
.carry:
    dec bx
    inc byte [bx]
    cmp byte [bx], '9'
    jbe open
    mov byte [bx], '0'
    jmp .carry

key:
    mov ah, 01h
    int 16h
    jz key
    jmp done

ticks:
    mov ah, 00h
    int 1Ah
    cmp dx, di
    je ticks
    mov di, dx
    sub esi, 1
    jnc ticks
done:
    xor eax, eax
    jmp finish

    common_routines

name: db "F00000.TXT", 0
