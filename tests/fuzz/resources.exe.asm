; Uses one kind of resource, or the file T.DAT, as the digit in its argument says. Its resources
; have room to spare, and resources_fuzz.c writes over them. As they stand they are its seeds.
%include "../win16/win.inc"

ROOM    equ 1024

%macro room_for 1
        resource %1, 1
  %define resource_start ..@resource_%[resource_count]
%endmacro

%macro end_room 0
        times ROOM - ($ - resource_start) db 0
%endmacro

%macro dib 2
        dd 40, 8, %1
        dw 1, %2
        dd 0, 0, 0, 0, 2, 0
        dd 0, 0FFFFFFh
        times 64 db 5Ah
%endmacro

        begin_test "RESOURCES"
        mov bl, [es:82h]
        and bx, 0Fh
        add bx, bx
        push word [uses + bx]
        make_window "Resources", procedure
        mov di, ax
        api USER, GetDC, di
        mov si, ax
        pop ax
        call ax
        pass

use_menu:
        api USER, LoadMenu, word [instance], 0, 1
        api USER, SetMenu, di, ax
        api USER, PostMessage, di, 112h, 0F100h, 0, "a"
        jmp take_messages

use_dialog:
        api USER, DialogBox, word [instance], 0, 1, di, cs, callback
        ret

use_strings:
        mov si, 15
.next:  api USER, LoadString, word [instance], si, ds, buffer, 128
        dec si
        jns .next
        ret

use_accelerators:
        api USER, LoadAccelerators, word [instance], 0, 1
        mov [accelerators], ax
take_messages:
        api USER, GetMessage, ds, buffer, 0, 0, 0
        api USER, TranslateAccelerator, di, word [accelerators], ds, buffer
        api USER, TranslateMessage, ds, buffer
        api USER, DispatchMessage, ds, buffer
        jmp take_messages

use_icon:
        api USER, LoadIcon, word [instance], 0, 1
        api USER, DrawIcon, si, 5, 5, ax
        ret

use_cursor:
        api USER, LoadCursor, word [instance], 0, 1
        api USER, SetCursor, ax
        ret

use_bitmap:
        api GDI, CreateCompatibleDC, si
        mov di, ax
        api USER, LoadBitmap, word [instance], 0, 1
        api GDI, SelectObject, di, ax
        api GDI, BitBlt, si, 0, 0, 50, 50, di, 0, 0, 0CCh, 20h
        ret

use_font:
        api GDI, AddFontResource, ds, own_file
        api GDI, EnumFonts, si, 0, 0, cs, callback, 0, 0
        api GDI, CreateFont, 30, 0, 0, 0, 700, 1, 1, 1, 0, 0, 0, 0, 0, ds, face
        call write_text
        api GDI, CreateFont, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, ds, face
write_text:
        api GDI, SelectObject, si, ax
        api GDI, GetTextMetrics, si, ds, buffer
        api USER, DrawText, si, ds, sample, -1, ds, bounds, 50h
        ret

use_metafile:
        api GDI, GetMetaFile, ds, data_file
        mov di, ax
        api GDI, PlayMetaFile, si, di
        api GDI, EnumMetaFile, si, di, cs, callback, 0, 0
        ret

use_profile:
        api KERNEL, GetPrivateProfileString, ds, face, 0, 0, ds, face, ds, buffer, 9, ds, data_file
        api KERNEL, GetPrivateProfileInt, ds, face, ds, face, 0, ds, data_file
        api KERNEL, WritePrivateProfileString, ds, face, ds, face, ds, sample, ds, data_file
        api KERNEL, WritePrivateProfileString, ds, face, ds, own_file, ds, face, ds, data_file
        api KERNEL, WritePrivateProfileString, ds, face, ds, face, 0, 0, ds, data_file
        api KERNEL, WritePrivateProfileString, ds, face, 0, 0, 0, 0, ds, data_file
        ret

        exported procedure
        default_procedure
        return 10

        exported callback
        xor ax, ax
        return 10

        section .data
; In the order of resources_fuzz.c's table.
uses:   dw use_menu, use_dialog, use_strings, use_accelerators, use_icon, use_icon, use_cursor
        dw use_cursor, use_bitmap, use_font, use_metafile, use_profile
accelerators: dw 0
bounds: dw 0, 0, 100, 100
face:   db "A", 0
sample: db "A&B", 9, "C words", 13, 10, 0FFh, 0
own_file: db "T.EXE", 0
data_file: db "C:\T.DAT", 0

        resources
        room_for RT_MENU
        dw 0, 0, 90h
        db "&a", 0
        dw 10h
        db "&b", 0
        dw 88h, 1
        db "x", 9, "y", 0
        dw 0, 0
        db 0
        dw 80h, 2
        db "z", 0
        end_room

        room_for RT_DIALOG
        dd 80C800C0h
        db 7
        dw 8, 24, 108, 46
        db 0, 0, "Title", 0
        dw 8
        db "Helv", 0
%assign class 80h
%rep 6
        dw 4, 4, 40, 30, class
        dd 50010003h
        db class, "&a", 0, 0
  %assign class class + 1
%endrep
        dw 4, 4, 40, 30, 1
        dd 50000003h
        db "static", 0, 0FFh, 1, 0, 0
        end_room

        room_for RT_STRING
        db 3, "one", 0, 5, "three"
        end_room

        room_for 9                      ; Accelerators.
        db 01h, 28h, 0, 1, 0
        db 80h, "a", 0, 2, 0
        end_room

        room_for RT_GROUP_ICON
        dw 0, 1, 1
        db 8, 8, 2, 0
        dw 1, 1, 112, 0, 1
        end_room

        room_for RT_ICON
        dib 16, 1
        end_room

        room_for 12                     ; A group of cursors.
        dw 0, 2, 1, 8, 16, 1, 1, 116, 0, 1
        end_room

        room_for 1                      ; A cursor.
        dw 2, 2
        dib 16, 1
        end_room

        room_for 2                      ; A bitmap.
        dib 8, 4
        end_room

        room_for 8                      ; A font of two glyphs.
        dw 0200h
        times 74 - 2 db 0
        dw 3
        times 88 - 76 db 0
        dw 4
        db 0
        dw 8, 8
        db "A", "B", 0, 0
        times 105 - 99 db 0
        dd 138
        times 118 - 109 db 0
        dw 8, 130, 8, 134, 0, 0
        db 1, 2, 3, 4, 5, 6, 7, 8, "A", 0
        end_room
        finish
