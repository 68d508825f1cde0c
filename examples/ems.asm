; Expanded memory: writes to a page through one window, and reads it back through another.
%include "round_trip.inc"

DRIVER_NAME     equ 0Ah
EMS_GET_FRAME   equ 4100h
EMS_ALLOCATE    equ 4300h
EMS_MAP         equ 4400h               ; Plus the window's number.
EMS_RELEASE     equ 4500h
PAGE_BYTES      equ 4000h
NO_PAGE         equ 0FFFFh

%macro ems 1
    mov ax, %1
    int 67h
    test ah, ah
    jnz failed
%endmacro

    org 100h
    mov ax, 3567h                       ; The driver's name is in the segment of its vector.
    int 21h
    mov si, name
    mov di, DRIVER_NAME
    mov cx, 8
    repe cmpsb
    jne failed

    ems EMS_GET_FRAME
    mov es, bx
    mov bx, 1
    ems EMS_ALLOCATE                    ; The handle stays in DX.
    mov bx, 0
    ems EMS_MAP + 0
    mov si, text
    xor di, di
    mov cx, TEXT_BYTES
    rep movsb
    mov bx, NO_PAGE
    ems EMS_MAP + 0

    mov bx, 0
    ems EMS_MAP + 1
    push es
    pop ds
    push cs
    pop es
    mov si, PAGE_BYTES
    mov di, copy
    mov cx, TEXT_BYTES
    rep movsb
    push cs
    pop ds
    ems EMS_RELEASE

    round_trip_ending "in an EMS page", "EMS"

name: db "EMMXXXX0"
