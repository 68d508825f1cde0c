; The controls' finer points, and what programs of the time get away with. DI is the window.
; options: --display none

%include "win.inc"

%macro make_control 3
        text %%class, %1
        api USER, CreateWindow, ds, %%class, 0, 0, 5000h | %2, %3, 0, 0, 100, 80, di, 9, word [instance], 0, 0
        mov si, ax
%endmacro

%macro send 1-4 0, 0, 0
        api USER, SendMessage, si, %1, %2, %3, %4
%endmacro

        begin_test "CONTROLS"
        make_window "Test", procedure
        mov di, ax

; A window that comes under the pointer hears of the mouse, though it has not moved.
        api USER, MoveWindow, di, 200, 100, 300, 200, 1
        api USER, PeekMessage, ds, buffer, 0, 0200h, 0200h, 1
        expect_not ax, 0
        expect word [buffer], di

; Soft breaks go in where lines wrap, and come out again. Setting many lines is not a change.
        make_control "edit", 0, 4
        text words, "wrapping wrapping"
        send 000Ch, 0, ds, words
        expect word [commands], 0
        send 0418h, 1
        api USER, GetWindowText, si, ds, buffer, 40
        expect_text buffer, "wrapping ", 13, 13, 10, "wrapping"
        send 040Ah
        expect ax, 2
        send 0418h, 0
        api USER, GetWindowTextLength, si
        expect ax, 17

; A child that paints first is not painted over by its parent.
        api USER, InvalidateRect, di, 0, 0, 1
        api USER, UpdateWindow, si
        api USER, GetDC, si
        mov bx, ax
        api GDI, SetPixel, bx, 90, 70, 0, 1234h
        api USER, UpdateWindow, di
        api USER, GetDC, si
        api GDI, GetPixel, ax, 90, 70
        expect ax, 1234h
        api USER, DestroyWindow, si

; A list box scrolls sideways through its extent.
        make_control "listbox", 10h, 0
        send 0401h, 0, ds, words
        send 0415h, 300
        send 0114h, 7                   ; WM_HSCROLL to the end.
        send 0419h, 0, ds, buffer
        expect word [buffer], 100 - 300
        api USER, DestroyWindow, si

; A combo box's list closes on Enter, and its parts are disabled with it.
        make_control "combobox", 0, 2
        send 040Fh, 1
        send 0417h
        expect ax, 1
        send 0100h, 13
        send 0417h
        expect ax, 0
        api USER, EnableWindow, si, 0
        api USER, GetTopWindow, si
        api USER, IsWindowEnabled, ax
        expect ax, 0

; A menu of Windows 2.
        api USER, LoadMenuIndirect, ds, old_menu
        api USER, GetSubMenu, ax, 0
        api USER, GetMenuItemID, ax, 0
        expect ax, 77

; A function that was never exported still gets its instance's data.
        api KERNEL, MakeProcInstance, cs, unexported, word [instance]
        mov [buffer], ax
        mov [buffer + 2], dx
        push ds
        push 0
        pop ds
        call far [ss:buffer]
        pop ds
        mov bx, ds
        expect ax, bx

; A request for help goes to the viewer's window.
        make_window "MS_WINHELP", viewer
        text file, "a.hlp"
        api USER, WinHelp, di, ds, file, 0101h, ds, words
        expect_text buffer, "C:\A.HLP"
        expect_text buffer + 40, "wrapping wrapping"
        pass

unexported:
        push ds
        pop ax
        nop
        retf

        exported procedure
        cmp word [bp + 12], 0111h
        jne .other
        inc word [commands]
.other: default_procedure
        return 10

        exported viewer
        cmp word [bp + 12], 0C000h
        jb .other
        api KERNEL, GlobalLock, word [bp + 6]
        mov es, dx
        api KERNEL, lstrcpy, ds, buffer, es, word [es:12]
        api KERNEL, lstrcpy, ds, buffer + 40, es, word [es:14]
.other: default_procedure
        return 10

        section .data
commands: dw 0
old_menu: db 90h, "File", 0, 80h
        dw 77
        db "Quit", 0
        finish
