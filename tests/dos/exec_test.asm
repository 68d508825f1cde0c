; EXEC, overlays, resident programs, Ctrl-C and critical errors. The children are written here.
%include "dos.inc"

; save "NAME", label: writes the bytes from the label to its .end.
%macro save 2.nolist
    xor cx, cx
    dos_ok 3C00h, %1
    mov bx, ax
    mov dx, %2
    mov cx, %2.end - %2
    dos_ok 4000h
    dos_ok 3E00h
%endmacro

; run "NAME", what function 4Dh then gives
%macro run 2.nolist
    push cs
    pop es
    mov bx, block
    dos_ok 4B00h, %1
    dos 4D00h
    expect ax, %2
%endmacro

begin_checks
    free_spare_memory
    mov [block + 4], cs
    mov bx, block
    dos_fails 2, 4B00h, "NONE.COM"

    save "TAIL.COM", exit_with_tail
    mov bx, -1
    dos 4800h
    push bx
    run "TAIL.COM", 'x'
    dos 4D00h
    expect ax, 0                        ; the code is given once
    mov bx, -1
    dos 4800h
    pop ax
    expect ax, bx

    save "OVERLAY.EXE", overlay
    mov bx, 10h
    dos_ok 4800h
    mov [overlay_block], ax
    mov [overlay_entry + 2], ax
    mov bx, overlay_block
    dos_ok 4B03h, "OVERLAY.EXE"
    call far [overlay_entry]
    expect ax, 1234h + 1000h

    save "STAY.COM", resident
    run "STAY.COM", 0307h
    run "TAIL.COM", 'x'
    int 60h
    expect ax, 600Dh

    ; With Ctrl-C as its input, a child dies, unless a handler lets it read on.
    make_file "KEYS", `\3\3k`
    dos_ok 3D00h, "KEYS"
    mov bx, ax
    xor cx, cx
    dos_ok 4600h
    save "READ.COM", exit_with_key
    run "READ.COM", 0100h
    mov dx, on_ctrl_c
    dos 2523h
    run "READ.COM", 'k'
    expect byte [calls], 1

    ; A printer that is out of paper: the handler retries once, and then fails the call.
    mov dx, printer
    dos 2517h
    mov dx, on_critical_error
    dos 2524h
    mov bx, 4
    mov cx, 1
    dos 4000h, "x"
    expect_flag c
    expect byte [calls], 3
    expect byte [critical_code], 9
    xor bx, bx
    dos 5900h
    expect ax, 53h
    save "PRINT.COM", print
    mov byte [last_answer], 2           ; abort
    run "PRINT.COM", 0200h
end_checks

on_ctrl_c:
    inc byte [cs:calls]
    iret

printer:
    mov ah, 20h
    iret

on_critical_error:
    mov [cs:critical_code], di
    inc byte [cs:calls]
    mov al, 1
    cmp byte [cs:calls], 3
    jb .answer
    mov al, [cs:last_answer]
.answer:
    iret

exit_with_tail:
    mov al, [82h]
    mov ah, 4Ch
    int 21h
.end:

exit_with_key:
    dos 0800h
    mov ah, 4Ch
    int 21h
.end:

print:
    dos 0500h
    dos 4C01h
.end:

resident:
    mov dx, .handler - resident + 100h
    dos 2560h
    mov dx, 20h
    dos 3107h
.handler:
    mov ax, 600Dh
    iret
.end:

overlay:
    dw "MZ", .end - overlay, 1, 1, 2, 0, 0, 0, 0, 0, 0, 0, 1Ch, 0
    dw 1, 0                             ; the one relocation
    mov ax, 1234h
    retf
.end:

block:          dw 0, tail, 0, 5Ch, 0, 6Ch, 0
tail:           db 2, " x", 13
overlay_block:  dw 0, 1000h
overlay_entry:  dd 0
calls:          db 0
last_answer:    db 3
critical_code:  dw 0
