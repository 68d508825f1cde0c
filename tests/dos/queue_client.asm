; Checks the device of queue.sys.
%include "dos.inc"
begin_checks
    dos_ok 3D02h, "queue"
    mov bx, ax
    dos_ok 4400h
    and dx, 0C080h
    expect dx, 0C080h
    dos_ok 4406h
    expect al, 0
    mov cx, 6
    dos_ok 4000h, `ab\rc\32d`           ; cooked output stops at Ctrl-Z
    expect ax, 4
    dos_ok 4406h
    expect al, 0FFh
    mov cx, 9
    mov dx, buffer
    dos_ok 3F00h                        ; and cooked input after a line
    expect ax, 3

    mov dx, 20h
    dos_ok 4401h
    mov cx, 3
    dos_ok 4000h, `\32\re`
    mov cx, 9
    mov dx, buffer
    dos_ok 3F00h
    expect ax, 4
    expect_text buffer, `c\32\re`

    dos_ok 4500h
    push ax
    mov cx, 1
    dos_ok 4402h
    expect byte [buffer], 2
    dos_ok 3E00h
    pop bx
    dos_ok 4402h
    expect byte [buffer], 1
    dos_fails 1, 4403h
end_checks
buffer:
