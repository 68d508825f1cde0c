; Redraws a 320x200 screen: redraw KIND FRAMES. It prints a sum of the last frame, as read back.
;   l  mode 13h, a pixel at a time         p  mode X, a pixel at a time
;   c  mode 13h, drawn aside and copied    x  mode X, drawn aside and copied a plane at a time
%include "common.inc"

WIDTH           equ 320
HEIGHT          equ 200
PLANE_WIDTH     equ WIDTH / 4
VIDEO           equ 0A000h
SEQUENCER       equ 3C4h
GRAPHICS        equ 3CEh
CRTC            equ 3D4h

%macro set_register 3
    mov dx, %1
    mov ax, %3 << 8 | %2
    out dx, ax
%endmacro

    org 100h
    mov si, TAIL + 2
    call read_number
    mov [frames], eax
    mov ax, 13h
    int 10h
    mov al, [TAIL]
    cmp al, 'p'
    jb .frame
    set_register SEQUENCER, 04h, 06h
    set_register CRTC, 14h, 00h
    set_register CRTC, 17h, 0E3h
    mov byte [planes], 4
    mov word [row_bytes], PLANE_WIDTH

.frame:
    sub dword [frames], 1
    jc add_up
    xor cl, cl
.plane:
    cmp byte [planes], 1
    je .draw
    mov dx, SEQUENCER
    mov ax, 0102h
    shl ah, cl
    out dx, ax
.draw:
    push cx
    call draw
    pop cx
    inc cl
    cmp cl, [planes]
    jb .plane
    jmp .frame

; Draws plane CL.
draw:
    mov ax, VIDEO
    cmp byte [TAIL], 'c'
    je .aside
    cmp byte [TAIL], 'x'
    jne pattern
.aside:
    mov ax, cs
    add ax, 1000h
    call pattern
    mov cx, di
    shr cx, 2
    push ds
    push es
    pop ds
    push VIDEO
    pop es
    xor si, si
    xor di, di
    rep movsd
    pop ds
    ret

; Fills segment AX, and leaves its length in DI.
pattern:
    mov es, ax
    xor di, di
    mov bl, [frames]
    add bl, cl
    mov dx, HEIGHT
.row:
    mov cx, [row_bytes]
.pixel:
    mov al, cl
    xor al, dl
    add al, bl
    mov [es:di], al
    inc di
    dec cx
    jnz .pixel
    dec dx
    jnz .row
    ret

add_up:
    push VIDEO
    pop es
    xor ebx, ebx
    mov ax, 0004h
.plane:
    mov dx, GRAPHICS
    out dx, ax
    imul si, [row_bytes], HEIGHT
.byte:
    movzx ecx, byte [es:si - 1]
    imul ebx, 31
    add ebx, ecx
    dec si
    jnz .byte
    inc ah
    cmp ah, [planes]
    jb .plane
    mov ax, 03h
    int 10h
    mov eax, ebx
    jmp finish

frames: dd 0
row_bytes: dw WIDTH
planes: db 1

common_routines
