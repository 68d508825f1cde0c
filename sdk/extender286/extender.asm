; The 286 extender. client.inc loads the program that follows it in the file, and serves its DOS
; calls, as a DPMI client. Where there is no DPMI host, kernel.inc stands in for one.
; All of it is one segment, whose offset 0 is the start of the MZ header.

STATUS_FAILED   equ 125
STATUS_INTERRUPTED equ 130
STATUS_FAULTED  equ 139
PSP_ENVIRONMENT equ 2Ch
BUFFER_BYTES    equ 2000h
STACK_BYTES     equ 800h
CARRY           equ 1

RIGHTS_CODE     equ 9Ah
RIGHTS_DATA     equ 92h
RING_3          equ 60h

; DPMI's real-mode registers.
struc Real
.di:    resd 1
.si:    resd 1
.bp:    resd 2
.bx:    resd 1
.dx:    resd 1
.cx:    resd 1
.ax:    resd 1
.flags: resw 1
.es:    resw 1
.ds:    resw 7
endstruc

; What PUSH DS, PUSH ES and PUSHA leave.
struc Saved
.di:    resw 1
.si:    resw 1
.bp:    resw 2
.bx:    resw 1
.dx:    resw 1
.cx:    resw 1
.ax:    resw 1
.es:    resw 1
.ds:    resw 1
endstruc

%macro dos 1
    mov ax, %1
    int 21h
%endmacro

%macro dpmi 1
    mov ax, %1
    int 31h
%endmacro

; A line of text, after its length.
%macro message 2
%1: db %%end - %1 - 1, %2, 13, 10
%%end:
%endmacro

    bits 16
    cpu 8086
    section .text
    db "MZ"
    dw (image_end - $$) % 512, (image_end - $$ + 511) / 512
    dw 0, 2                     ; No relocations, and two paragraphs of header.
    times 2 dw (bss_end - bss_start) / 16 + 1
    dw -2, kernel_stack_top, 0, start, -2, 1Eh, 0, 0, 0

start:
    mov bp, ds
    push cs
    pop ds
    push sp                     ; Before the 286, this pushed the new value.
    pop ax
    mov si, too_old
    cmp ax, sp
    jne fail_in_real_mode

    cpu 286
    push cs
    pop es
    cld
    mov di, bss_start
    mov cx, kernel_stack - bss_start
    xor al, al
    rep stosb
    mov [own_segment], cs
    mov [psp_segment], bp
    mov dx, on_ctrl_c           ; DOS puts both vectors back when the program ends.
    dos 2523h
    mov dx, on_critical_error
    dos 2524h
    call open_own_file

    mov ax, 1687h
    int 2Fh
    test ax, ax
    jnz start_kernel
    push es
    push di
    mov bx, si
    call allocate_paragraphs
    mov es, ax
    mov bp, sp
    xor ax, ax                  ; As a 16-bit client.
    call far [bp]
    mov si, refused
    jc fail_in_real_mode
    mov sp, client_stack_top
    call catch_faults
    jmp start_client

; Gives AX a block of BX paragraphs.
allocate_paragraphs:
    inc bx
    dos 4800h
    mov si, no_low_memory
    jc fail_in_real_mode
    ret

; The program's path follows the variables of its environment.
open_own_file:
    mov es, bp
    mov es, [es:PSP_ENVIRONMENT]
    mov [environment_segment], es
    xor di, di
.skip:
    inc di
    cmp word [es:di - 1], 0
    jne .skip
    lea dx, [di + 3]
    push es
    pop ds
    dos 3D20h
    push cs
    pop ds
    mov [file], ax
    mov si, damaged
    jc fail_in_real_mode
    mov bx, ax
    xor cx, cx
    mov dx, image_end
    dos 4200h
    ret

; With the message at SI.
fail_in_real_mode:
    mov cl, [si]
    xor ch, ch
    lea dx, [si + 1]
    mov bx, 2
    dos 4000h
    dos 4C00h | STATUS_FAILED

; DOS now starts the interrupted call again. It becomes one that does nothing.
on_ctrl_c:
    mov byte [cs:was_interrupted], 1
    mov ah, 19h
    iret

; Fails the call. To abort would end the program behind the extender's back.
on_critical_error:
    mov al, 3
    iret

    message too_old, "This program needs a 286 or a later processor."
    message refused, "The DPMI host would not start this program."
    message no_low_memory, "There is not enough conventional memory for this program."
    message no_memory, "There is not enough extended memory for this program."
    message damaged, "This program's file is damaged, or cannot be read."

    section .bss align=16
bss_start:
own_segment:            resw 1
psp_segment:            resw 1
environment_segment:    resw 1
file:                   resw 1
was_interrupted:        resw 1
buffer:                 resb BUFFER_BYTES
                        resb STACK_BYTES
client_stack_top:

%include "supply.inc"
%include "kernel.inc"
%include "client.inc"
%include "blocks.inc"
%include "dos_calls.inc"

    section .bss
kernel_stack:           resb 2 * STACK_BYTES
kernel_stack_top:
bss_end:

    section .text
    align 16
image_end:
