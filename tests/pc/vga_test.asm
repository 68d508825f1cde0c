; The VGA's memory and BIOS, by IBM's technical reference.
; options: --display none --clock 2000-01-01T00:00:00
%include "check.inc"
%include "video.inc"

; expect_planes OFFSET, PLANE 0, ... PLANE 3
%macro expect_planes 5
%assign where %1
%assign plane 0
%rep 4
    %rotate 1
    set_register GRAPHICS, 4, plane
    expect byte [es:where], %1
    %assign plane plane + 1
%endrep
%endmacro

; A pixel and a character written through the BIOS are read back: bios_draws MODE, COLOUR, ROWS
%macro bios_draws 3
    video %1
    expect byte [fs:484h], %3 - 1
    xor bx, bx
    mov cx, 317
    mov dx, 199
    video 0C00h | %2
    video 0D00h
    expect al, %2
    dec cx
    video 0D00h
    expect al, 0
    mov bl, %2
    video 0E00h | 10
    mov cx, 1
    video 0900h | 'Q'
    mov dl, 39
    xor cx, cx
    mov dh, %3 - 1
    video 0601h
    xor dx, dx
    video 0200h
    video 0800h
    expect al, 'Q'
%endmacro

%macro expect_colour 4
    mov bx, %1
    video 1015h
    expect dh, %2
    expect cx, %3 << 8 | %4
%endmacro

begin_checks
    push 0
    pop fs
    push 0A000h
    pop es

    bios_draws 04h, 2, 25
    bios_draws 06h, 1, 25
    bios_draws 0Dh, 9, 25
    bios_draws 10h, 14, 25
    bios_draws 12h, 5, 30
    bios_draws 13h, 200, 25
    expect byte [es:199 * 320 + 317 - 8 * 320], 200

    ; The default colours of mode 13h.
    expect_colour 6, 42, 21, 0
    expect_colour 31, 63, 63, 63
    expect_colour 34, 31, 0, 63
    expect_colour 44, 63, 63, 0
    expect_colour 247, 11, 12, 16

    ; Unchaining shows where the chained bytes were.
    mov dword [es:8], 44332211h
    set_register SEQUENCER, 4, 06h
    expect_planes 8, 11h, 22h, 33h, 44h

    ; Write mode 0: the map mask, set/reset, rotation, the function and the bit mask.
    video 12h
    set_register SEQUENCER, 2, 0101b
    mov byte [es:0], 0C3h
    expect_planes 0, 0C3h, 0, 0C3h, 0
    set_register SEQUENCER, 2, 1111b
    set_register GRAPHICS, 0, 0010b
    set_register GRAPHICS, 1, 0110b
    set_register GRAPHICS, 3, 11000b | 4
    set_register GRAPHICS, 8, 0F0h
    mov byte [es:1], 05h
    expect_planes 1, 93h, 0F0h, 0C3h, 50h

    ; Mode 1 copies the latches, in a string instruction too.
    set_register GRAPHICS, 5, 1
    mov di, 16
    mov cx, 8
    rep stosw
    expect_planes 31, 93h, 0F0h, 0C3h, 50h

    ; Mode 2 takes a colour, and mode 3 a mask.
    set_register GRAPHICS, 3, 0
    set_register GRAPHICS, 5, 2
    mov byte [es:2], 1001b
    expect_planes 2, 0F3h, 00h, 03h, 0F0h
    set_register GRAPHICS, 5, 3
    mov byte [es:3], 3Ch
    expect_planes 3, 0C3h, 30h, 03h, 0C0h

    ; Read mode 1 finds a colour, in the planes that matter.
    set_register GRAPHICS, 5, 8
    set_register GRAPHICS, 2, 1001b
    expect byte [es:3], 0C0h
    set_register GRAPHICS, 7, 0001b
    expect byte [es:3], 0C3h

    ; Fonts decide the rows of a text mode.
    video 03h
    mov bl, 0
    video 1112h
    expect byte [fs:484h], 49
    mov bl, 30h
    video 1201h
    video 03h
    mov bl, 0
    video 1112h
    expect byte [fs:484h], 42

    ; 35 frames of mode 13h take half a second, which is 9 ticks.
    video 13h
    mov esi, [fs:46Ch]
    mov dx, STATUS
    mov cx, 35
.in_retrace:
    in al, dx
    test al, 8
    jnz .in_retrace
.in_picture:
    in al, dx
    test al, 8
    jz .in_picture
    loop .in_retrace
    sub esi, [fs:46Ch]
    expect esi, -10, ge
    expect esi, -8, le
    video 03h
end_checks
