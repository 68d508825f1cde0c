; The BIOS's functions, and what they leave in its data area and in video memory.
; options: --clock 2001-02-03T12:00:00
%include "check.inc"

%macro bios 2
    mov ax, %2
    int %1
%endmacro

begin_checks
    push 40h
    pop fs
    push 0B800h
    pop gs
    int 12h
    expect ax, 640
    bios 15h, 0C000h
    expect byte [es:bx + 2], 0FCh
    bios 15h, 7700h
    expect_flag c
    expect ah, 86h

    ; Noon is half of 1800B0h ticks.
    bios 1Ah, 0000h
    expect cx, 0Ch
    expect dx, 58h
    bios 1Ah, 0400h
    expect cx, 2001h
    expect dx, 0203h
    sti
    hlt
    expect word [fs:6Ch], 59h

    bios 10h, 0003h
    bios 10h, 0F00h
    expect ax, 5003h
    mov dx, 0105h
    bios 10h, 0200h
    mov bx, 1Eh
    mov cx, 2
    bios 10h, 0900h + 'x'
    expect dword [gs:160 + 10], 1E781E78h
    xor cx, cx
    mov dx, 184Fh
    mov bh, 70h
    bios 10h, 0601h
    expect word [gs:10], 1E78h
    expect word [gs:24 * 160], 7020h
    bios 10h, 0702h
    expect word [gs:320 + 10], 1E78h

    ; The teletype wraps at the last column, and scrolls at the last row.
    mov bh, 0
    bios 10h, 0200h
    bios 10h, 0E00h + '!'
    expect byte [gs:24 * 160 - 2], '!'
    bios 10h, 0300h
    expect dx, 1800h
    bios 10h, 1112h
    expect byte [fs:84h], 49

    ; The older functions hide the grey keys' mark.
    mov cx, 48E0h
    bios 16h, 0500h
    bios 16h, 1100h
    expect_flag nz
    expect ax, 48E0h
    bios 16h, 0000h
    expect ax, 4800h

    ; Shift and A, by way of the controller and Int 09h.
    mov si, scan_codes
.type:
    mov al, 0D2h
    out 64h, al
    lodsb
    out 60h, al
    bios 16h, 0100h
    cmp byte [si], 0
    jne .type
    bios 16h, 0000h
    expect ax, 1E41h
    expect byte [fs:17h], 0
end_checks

scan_codes: db 2Ah, 1Eh, 9Eh, 0AAh, 0
