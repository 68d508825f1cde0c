; What windows do to each other on the screen, and hooks. DI is a window that never paints.
; options: --display none

%include "win.inc"

%macro expect_mark 1
        api USER, UpdateWindow, di
        api USER, GetDC, di
        api GDI, GetPixel, ax, 20, 20
        expect ax, %1
%endmacro

MARK    equ 1234h

        begin_test "DESKTOP"
        make_window "Test", procedure
        mov di, ax
        api USER, UpdateWindow, di
        api USER, GetDC, di
        api GDI, SetPixel, ax, 20, 20, 0, MARK

; Its pixels move with it, and come back from under a dialog.
        api USER, MoveWindow, di, 40, 30, 300, 200, 1
        expect_mark MARK
        api USER, CreateDialogIndirect, word [instance], ds, template, di, 0, 0
        mov si, ax
        api USER, IsWindowVisible, si
        expect_not ax, 0
        api USER, DestroyWindow, si
        expect_mark MARK

; They do not if it has drawn meanwhile.
        api USER, CreateDialogIndirect, word [instance], ds, template, di, 0, 0
        mov si, ax
        api USER, GetDC, di
        api GDI, SetPixel, ax, 20, 20, 0, 0
        api USER, DestroyWindow, si
        expect_mark 0FFFFh

; Enter opens an icon.
        api USER, CloseWindow, di
        api USER, SendMessage, di, 0106h, 13, 0, 0
        api USER, PeekMessage, ds, buffer, di, 0112h, 0112h, 1
        api USER, DispatchMessage, ds, buffer
        api USER, IsIconic, di
        expect ax, 0

; The newest hook is called first, and passes on to the one before it.
        api USER, SetWindowsHook, -1, cs, first_hook
        api USER, SetWindowsHookEx, -1, cs, second_hook, word [instance], 0
        mov si, ax
        api USER, CallMsgFilter, ds, buffer, 5
        expect word [calls], 21h
        api USER, UnhookWindowsHook, -1, cs, first_hook
        api USER, CallMsgFilter, ds, buffer, 5
        expect word [calls], 212h
        api USER, UnhookWindowsHookEx, 0, si

; A journal's event becomes input.
        api USER, SetWindowsHook, 1, cs, player
        api USER, GetMessage, ds, buffer, 0, 0100h, 0100h
        expect word [buffer + 4], 'Q'
        api USER, UnhookWindowsHook, 1, cs, player

; A maximised document gives its title and two buttons to the frame.
        api USER, CreateMenu
        api USER, SetMenu, di, ax
        text client_class, "MDIClient"
        api USER, CreateWindow, ds, client_class, 0, 0, 5000h, 0, 0, 0, 200, 100, di, 1, word [instance], ds, client
        mov si, ax
        mov [document + 2], ds
        mov [document + 6], ds
        api USER, SendMessage, si, 0220h, 0, ds, document
        push ax
        api USER, GetWindowText, di, ds, buffer, 30
        expect_text buffer, "Test - [Static]"
        api USER, GetMenu, di
        api USER, GetMenuItemCount, ax
        expect ax, 2
        pop ax
        api USER, SendMessage, si, 0221h, ax, 0, 0
        api USER, GetWindowText, di, ds, buffer, 30
        expect_text buffer, "Test"

; A common dialog's hook finds the controls by Windows' numbers.
        mov [file + 26], ds
        mov [file + 66], cs
        api COMMDLG, GetSaveFileName, ds, file
        expect_not ax, 0
        expect_text buffer, "C:\STATIC"
        pass

        exported procedure
        default_procedure
        return 10

        exported first_hook
        shl word [calls], 4
        inc word [calls]
        xor ax, ax
        return 8

        exported second_hook
        shl word [calls], 4
        add word [calls], 2
        api USER, CallNextHookEx, 0, 0, word [bp + 12], word [bp + 10], word [bp + 8], word [bp + 6]
        return 8

        exported player
        cmp word [bp + 12], 1           ; HC_GETNEXT
        jne .done
        les bx, [bp + 6]
        mov word [es:bx], 0100h
        mov word [es:bx + 2], 'Q'
.done:  xor ax, ax
        cwd
        return 8

        exported file_hook
        cmp word [bp + 12], 0110h       ; WM_INITDIALOG
        jne .done
        api USER, SetDlgItemText, word [bp + 14], 480h, ds, label
        api USER, PostMessage, word [bp + 14], 0111h, 1, 0, 0
.done:  xor ax, ax
        return 10

        section .data
calls:  dw 0
template: dd 90800000h                  ; A visible pop-up with a border, and no controls.
        db 0
        dw 0, 0, 50, 50
        db 0, 0, 0
client: dw 0, 100
label: db "Static", 0
document: dw label, 0, label, 0, 0, 0, 0, 0, 0
        dd 01000000h, 0                 ; WS_MAXIMIZE
file:   dd 72, 0, 0, 0, 0, 0, buffer, 100, 0, 0, 0, 0, 20h, 0, 0, 0, file_hook, 0
        finish
