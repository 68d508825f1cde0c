; Files by handle: opening, seeking, sizes, times, sharing, duplicates, IOCTL and the limits.
%include "dos.inc"
begin_checks
    dos_fails 2, 3D00h, "NONE.TXT"
    dos_fails 3, 3D00h, "NONE\A.TXT"
    make_file "A.TXT", "0123456789"
    dos_fails 12, 3D03h, "A.TXT"
    xor cx, cx
    dos_fails 50h, 5B00h, "a.txt"

    dos_ok 3D02h, "c:/a.txt"
    expect ax, 5
    mov bx, ax
    mov cx, -1
    mov dx, -4
    dos_ok 4202h
    expect ax, 6
    mov cx, 100
    mov dx, buffer
    dos_ok 3F00h
    expect ax, 4
    expect_text buffer, "6789"

    ; Writing no bytes sets the size, and a duplicate shares the position.
    xor cx, cx
    mov dx, 3
    dos_ok 4200h
    dos_ok 4000h
    dos_ok 4500h
    mov bx, ax
    xor dx, dx
    dos_ok 4201h
    expect ax, 3
    xor dx, dx
    dos_ok 4202h
    expect ax, 3
    dos_ok 3E00h
    dos_fails 6, 3E00h

    ; A time outlasts a later write and the close.
    mov bx, 5
    mov cx, 6000h
    mov dx, 1234h
    dos_ok 5701h
    mov dx, 2345h                       ; the other two times leave it alone
    dos_ok 5705h
    dos_ok 5707h
    mov cx, 1
    dos_ok 4000h, "x"
    dos_ok 3E00h
    dos_ok 3D20h, "A.TXT"               ; deny writing
    mov bx, ax
    dos_ok 5700h
    expect cx, 6000h
    expect dx, 1234h
    mov cx, 1
    dos_fails 5, 4000h, "x"
    dos_fails 5, 3D41h, "A.TXT"
    push bx
    xor bx, bx
    dos 5900h
    expect ax, 20h
    pop bx
    dos_ok 4400h
    and dx, 00BFh
    expect dx, 2                        ; a file on C:
    dos_ok 3E00h

    mov cx, 1                           ; read-only
    dos_ok 4301h, "A.TXT"
    dos_fails 5, 3D01h, "A.TXT"
    dos_fails 5, 4100h, "A.TXT"
    xor cx, cx
    dos_ok 4301h, "A.TXT"
    dos_ok 3900h, "SUB"
    string di, "SUB\B.TXT"
    dos_ok 5600h, "A.TXT"
    dos_fails 5, 3A00h, "SUB"
    dos_ok 3B00h, "SUB"
    xor dl, dl
    mov si, buffer
    dos_ok 4700h
    expect_text buffer, "SUB", 0
    dos_ok 4100h, "B.TXT"
    dos_fails 10h, 3A00h, "\SUB"
    dos_ok 3B00h, ".."
    dos_ok 3A00h, "SUB"

    ; Extended open says what it did.
    mov bx, 2
    xor cx, cx
    mov dx, 12h
    string si, "NEW.TXT"
    dos_ok 6C00h
    expect cx, 2
    mov bx, ax
    dos_ok 3E00h

    ; Devices are in every folder, with any extension.
    dos_ok 3D02h, "\DEV\NUL.TXT"
    mov bx, ax
    dos_ok 4400h
    and dx, 8084h
    expect dx, 8084h
    dos_ok 3E00h
    dos_ok 3D00h, "CLOCK$"
    mov bx, ax
    mov cx, 6
    mov dx, buffer
    dos_ok 3F00h
    expect ax, 6
    dos_ok 3E00h

    ; A process has 20 handles, until it asks for more; all of DOS has 255 files.
    xor si, si
    call open_many
    expect si, 15
    mov bx, 400
    dos_ok 6700h
    call open_many
    expect si, 245, ae
    expect si, 255, b

    mov dx, buffer
    dos_ok 3800h
    expect bx, 1
    expect_text buffer + 2, "$"
end_checks

open_many:
    dos 3D00h, "NEW.TXT"
    inc si
    jnc open_many
    dec si
    expect ax, 4
    ret

buffer:
