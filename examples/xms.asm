; Extended memory through the XMS driver: moves a text to a block and back.
%include "round_trip.inc"

XMS_FIND        equ 4300h
XMS_GET_ENTRY   equ 4310h
XMS_ALLOCATE    equ 09h
XMS_FREE        equ 0Ah
XMS_MOVE        equ 0Bh

%macro xms 1
    mov ah, %1
    call far [driver]
    cmp ax, 1
    jne failed
%endmacro

    org 100h
    mov ax, XMS_FIND
    int 2Fh
    cmp al, 80h
    jne failed
    mov ax, XMS_GET_ENTRY
    int 2Fh
    mov [driver], bx
    mov [driver + 2], es

    mov dx, 1                           ; KiB.
    xms XMS_ALLOCATE
    mov [going.handle], dx
    mov [coming.handle], dx
    mov [going.segment], ds
    mov [coming.segment], ds
    mov si, going
    xms XMS_MOVE
    mov si, coming
    xms XMS_MOVE
    mov dx, [going.handle]
    xms XMS_FREE

    round_trip_ending "in an XMS block", "XMS"

driver:     dd 0

; A move has a length, a source and a destination. Handle 0 means a real-mode pointer.
going:      dd TEXT_BYTES
            dw 0, text
.segment:   dw 0
.handle:    dw 0
            dd 0
coming:     dd TEXT_BYTES
.handle:    dw 0
            dd 0
            dw 0, copy
.segment:   dw 0
