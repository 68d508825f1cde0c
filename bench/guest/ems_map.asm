; Maps two EMS pages into one window by turns, and writes to each: EMS_MAP COUNT
%include "common.inc"

    org 100h
    mov si, TAIL
    call read_number
    mov esi, eax
    mov ah, 41h
    int 67h
    mov es, bx
    mov ah, 43h
    mov bx, 2
    int 67h
    test ah, ah
    jnz fail
    xor bx, bx
.again:
    xor bx, 1
    mov ax, 4400h
    int 67h
    inc dword [es:0]
    dec esi
    jnz .again
    mov eax, [es:0]
    jmp finish

    common_routines
