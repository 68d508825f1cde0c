; GDI, against the Windows 3.0 reference. DI is a context with a bitmap of 64 by 64.
; options: --display none

%include "win.inc"

%macro expect_pixel 3
        api GDI, GetPixel, di, %1, %2
        expect dx, %3 >> 16
        expect ax, %3 & 0FFFFh
%endmacro

%macro clear 0
        api GDI, PatBlt, di, 0, 0, 64, 64, 00FFh, 0062h
%endmacro

WHITE   equ 0FFFFFFh
RED     equ 00000FFh

        begin_test "GDITEST"
        api USER, GetDC, 0
        mov si, ax
        api GDI, CreateCompatibleDC, si
        mov di, ax
        api GDI, CreateCompatibleBitmap, si, 64, 64
        api GDI, SelectObject, di, ax
        api GDI, CreateSolidBrush, 0, RED
        api GDI, SelectObject, di, ax

; A rectangle leaves out its right and bottom edges, and a line its last point.
        clear
        api GDI, Rectangle, di, 10, 10, 20, 20
        expect_pixel 19, 19, 0
        expect_pixel 20, 20, WHITE
        expect_pixel 11, 11, RED
        api GDI, MoveTo, di, 30, 30
        api GDI, LineTo, di, 35, 35
        expect_pixel 34, 34, 0
        expect_pixel 35, 35, WHITE

; A flood stops at the border of an ellipse.
        clear
        api GDI, Arc, di, 10, 10, 50, 30, 0, 0, 0, 0
        api GDI, FloodFill, di, 30, 20, 0, 0
        expect_pixel 12, 20, RED
        expect_pixel 11, 11, WHITE

; A pie goes anticlockwise.
        clear
        api GDI, Pie, di, 0, 0, 60, 60, 60, 30, 30, 0
        expect_pixel 40, 20, RED
        expect_pixel 20, 20, WHITE
        expect_pixel 40, 40, WHITE

; With a pattern of F0, a source of CC and a target of AA, each operation gives its own number.
        api GDI, CreateSolidBrush, 0, 0F0h
        api GDI, SelectObject, di, ax
        push ax
        api GDI, SetPixel, di, 1, 0, 0, 0CCh
        xor si, si
.operation:
        api GDI, SetPixel, di, 0, 0, 0, 0AAh
        api GDI, BitBlt, di, 0, 0, 1, 1, di, 1, 0, si, 0
        api GDI, GetPixel, di, 0, 0
        mov ah, 0
        expect ax, si
        inc si
        cmp si, 256
        jb .operation
        pop ax
        api GDI, SelectObject, di, ax

; Regions combine, and clip.
        clear
        api GDI, CreateRectRgn, 0, 0, 30, 30
        mov si, ax
        api GDI, CreateRectRgn, 10, 10, 20, 20
        api GDI, CombineRgn, si, si, ax, 4
        expect ax, 3                    ; COMPLEXREGION
        api GDI, SaveDC, di
        api GDI, SelectClipRgn, di, si
        api GDI, PatBlt, di, 0, 0, 64, 64, 00F0h, 0021h
        api GDI, RestoreDC, di, -1
        expect_pixel 9, 15, RED
        expect_pixel 10, 15, WHITE
        expect_pixel 30, 15, WHITE

; In MM_LOENGLISH an inch is 100 units, and y goes up.
        api GDI, SetMapMode, di, 4
        api GDI, LPtoDP, di, ds, inch, 1
        expect word [inch], 96
        expect word [inch + 2], -96
        api GDI, SetMapMode, di, 1

; A run-length DIB starts at the bottom, and stretches.
        clear
        api GDI, StretchDIBits, di, 0, 0, 8, 4, 0, 0, 4, 2, ds, runs, ds, dib, 0, 00CCh, 0020h
        expect_pixel 7, 3, RED
        expect_pixel 1, 0, 0
        expect_pixel 2, 0, RED

; Text is as wide as its characters, and is drawn on its background.
        text letters, "ii"
        api GDI, GetCharWidth, di, 'i', 'i', ds, buffer
        shl word [buffer], 1
        api GDI, GetTextExtent, di, ds, letters, 2
        expect ax, [buffer]
        api GDI, SetBkColor, di, 0, RED
        api GDI, TextOut, di, 40, 40, ds, letters, 2
        expect_pixel 40, 40, RED

; A metafile holds the documented records, and plays them.
        clear
        api GDI, CreateMetaFile, 0, 0
        mov si, ax
        api GDI, Rectangle, si, 1, 2, 13, 14
        api GDI, GetStockObject, 4      ; BLACK_BRUSH
        api GDI, SelectObject, si, ax
        api GDI, Ellipse, si, 20, 20, 40, 40
        api GDI, CloseMetaFile, si
        mov si, ax
        api GDI, PlayMetaFile, di, si
        expect_pixel 5, 5, RED
        expect_pixel 30, 30, 0
        api GDI, GetMetaFileBits, si
        api KERNEL, GlobalLock, ax
        mov es, dx
        expect word [es:22], 041Bh
        expect word [es:24], 14

; So do regions.
        clear
        api GDI, CreateMetaFile, 0, 0
        mov si, ax
        api GDI, CreateRectRgn, 2, 3, 6, 9
        api GDI, InvertRgn, si, ax
        api GDI, CloseMetaFile, si
        api GDI, PlayMetaFile, di, ax
        expect_pixel 5, 8, 0
        expect_pixel 6, 8, WHITE

; A record of Windows 2 copies a device's bitmap.
        api GDI, SetBkColor, di, 0FFh, 0FFFFh
        api GDI, SetTextColor, di, 0, 0
        clear
        api GDI, PlayMetaFileRecord, di, ds, buffer, ds, old_blit, 0
        expect_pixel 10, 20, WHITE
        expect_pixel 11, 20, 0

; A port keeps its settings.
        text port, "LPT1:"
        api GDI, SetEnvironment, ds, port, ds, dib, 3
        api GDI, GetEnvironment, ds, port, ds, buffer, 10
        expect ax, 3
        expect word [buffer], 40

; Tms Rmn has any size, and a quarter turn makes text run upwards from its place.
        clear
        text roman, "Tms Rmn"
        api GDI, CreateFont, -31, 0, 900, 0, 700, 0, 0, 0, 0, 0, 0, 0, 0, ds, roman
        api GDI, SelectObject, di, ax
        api GDI, GetTextFace, di, 32, ds, buffer
        expect_text buffer, "Tms Rmn"
        api GDI, GetTextMetrics, di, ds, buffer
        mov ax, [buffer]
        sub ax, [buffer + 6]
        expect ax, 31
        text rule, "____"
        api GDI, TextOut, di, 0, 60, ds, rule, 4
        mov si, 64
.seek:  dec si
        check ns, si, 0
        api GDI, GetPixel, di, si, 10
        test ax, ax
        jnz .seek
        expect_pixel si, 50, 0

; A bold character's width is its extent, overhang and all.
        text helv, "Helv"
        api GDI, CreateFont, 13, 0, 0, 0, 700, 0, 0, 0, 0, 0, 0, 0, 0, ds, helv
        api GDI, SelectObject, di, ax
        api GDI, GetCharWidth, di, 'H', 'H', ds, buffer
        api GDI, GetTextExtent, di, ds, helv, 1
        expect ax, [buffer]

; A bad handle fails the call.
        api GDI, LineTo, 1234h, 1, 1
        expect ax, 0
        api GDI, SelectObject, di, 1234h
        expect ax, 0
        pass

        section .data
old_blit: dd 17
        dw 0922h, 0020h, 00CCh, 0, 0, 1, 2, 20, 10
        dw 0, 2, 1, 2, 0101h, 0080h     ; Two dots, of which the first is white.
inch:   dw 100, 100
dib:    dd 40, 4, 2
        dw 1, 8
        dd 1, 0, 0, 0, 2, 0             ; BI_RLE8, with two colours.
        dd 0, 0FF0000h
runs:   db 4, 1, 0, 0, 1, 0, 3, 1, 0, 1
        finish
