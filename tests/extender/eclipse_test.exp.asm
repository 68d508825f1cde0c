; OS/386's selectors and calls.
; options: --extender os386
%include "flat.inc"

old_header "MP"
begin_flat_checks
    expect_selector cs, 0Fh
    expect_selector ds, 17h
    mov ah, 30h
    int 21h
    shr ebx, 16
    expect bx, 4149h
    mov ebx, 100h
    dos 4800h
    lsl eax, eax
    expect eax, 0FFFh

    ; A real window and selector B8h show the same screen.
    xor cx, cx
    mov dx, 4000
    mov si, 000Bh
    mov bx, 8000h
    dos 0E803h
    mov es, ax
    mov word [es:0], 0742h
    mov ax, 0B8h
    mov gs, ax
    expect word [gs:0], 0742h

    ; The book's way to pass a buffer to a real-mode interrupt.
    xor cx, cx
    mov dx, 64
    dos 0E802h
    mov es, ax
    mov bx, ax
    dos 0ED02h
    expect dx, 64
    shrd bx, si, 4
    mov [state + 14], bx
    mov byte [es:0], 0FFh
    mov edx, state
    mov bx, 18
    dos 0E321h
    expect byte [es:0], 0               ; The current directory is the root.

    ; New code is written through the selector with bit 3 flipped.
    xor cx, cx
    mov dx, 16
    dos 0E700h
    mov [far_code + 4], ax
    xor al, 8
    mov es, ax
    mov esi, new_code
    xor edi, edi
    mov ecx, 2
    dos 0EC00h
    mov ebx, 6
    call far [far_code]
    expect ebx, 7

    mov edx, image
    dos 0EB04h
    test al, 1
    expect_flag nz
    dos_fails 0E402h, 1

    ; A real procedure changes its buffer, and sends a signal.
    mov edx, name
    xor ecx, ecx
    dos 3C00h
    mov ebx, eax
    mov edx, procedure
    mov ecx, procedure.end - procedure
    dos 4000h
    dos 3E00h
    mov edx, name
    dos 0E000h
    mov ebp, eax
    mov edx, on_signal
    push cs
    pop ds
    mov ah, 0E2h
    int 21h
    push ss
    pop ds
    mov eax, ebp
    mov ah, 0E1h
    mov edx, transaction
    mov cx, 1
    mov bx, 1
    int 21h
    expect_flag nc
    expect byte [transaction], 11
    expect byte [signals], 1
end_checks

on_signal:
    inc byte [signals]
    retf

new_code:
    inc ebx
    retf

    bits 16
procedure:
    mov bx, dx
    inc byte [bx]
    push cs
    call .signal
    retf
.signal:
    push es
    push di
    retf
.end:

name:           db "REAL.COM", 0
state:          dw 4700h, 0, 0, 0, 0, 0, 0, 0, 0
far_code:       dd 0, 0
transaction:    db 10
signals:        db 0
image_end:
