; Waits as an editor does, for the number of ticks in its tail: it fills the screen, and then polls
; the keyboard and the mouse and tells DOS that it is idle.
%include "common.inc"

TICKS           equ 46Ch

    org 100h
    mov si, TAIL
    call read_number
    push 0
    pop fs
    add eax, [fs:TICKS]
    mov [last_tick], eax
    push 0B800h
    pop es
    xor di, di
    mov ax, 1FB0h
    mov cx, 80 * 25
    rep stosw
.poll:
    mov ah, 11h
    int 16h
    mov ax, 03h
    int 33h
    int 28h
    mov eax, [last_tick]
    cmp eax, [fs:TICKS]
    ja .poll
    xor eax, eax
    jmp finish

last_tick: dd 0

common_routines
