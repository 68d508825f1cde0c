; USER, against the Windows 3.0 reference. DI is the window.
; options: --display none

%include "win.inc"

%macro next_message 1
        api USER, PeekMessage, ds, buffer, 0, 0, 0, 1
        expect word [buffer + 2], %1
        api USER, DispatchMessage, ds, buffer
%endmacro

%macro make_control 2
        text %%class, %1
        api USER, CreateWindow, ds, %%class, 0, 0, 5000h, %2, 0, 0, 100, 80, di, 9, word [instance], 0, 0
        mov si, ax
%endmacro

%macro send_text 2
        text %%text, %2
        api USER, SendMessage, si, %1, 0, ds, %%text
%endmacro

        begin_test "USERTEST"
        make_window "Test", procedure
        mov di, ax
        expect word [heard], 0024h      ; WM_GETMINMAXINFO
        expect word [heard + 2], 0081h  ; WM_NCCREATE
        expect word [heard + 4], 0083h  ; WM_NCCALCSIZE
        expect word [heard + 6], 0001h  ; WM_CREATE
        api USER, GetFocus
        expect ax, di

; AdjustWindowRect undoes the frame.
        api USER, GetClientRect, di, ds, buffer
        api USER, AdjustWindowRect, ds, buffer, 00CFh, 0, 0
        mov ax, [buffer + 6]
        sub ax, [buffer + 2]
        expect ax, 200

; Posted messages come before painting, and painting before timers.
        api USER, SetTimer, di, 1, 1, 0, 0
        api USER, GetMessage, ds, buffer, 0, 0113h, 0113h
        api USER, PostMessage, di, 0400h, 0, 0, 0
        next_message 0400h
        next_message 000Fh
        api USER, WaitMessage
        next_message 0113h
        api USER, KillTimer, di, 1

; The update region is what was invalidated.
        api USER, SetRect, ds, buffer, 5, 6, 7, 8
        api USER, InvalidateRect, di, ds, buffer, 0
        api USER, GetUpdateRect, di, ds, buffer + 8, 0
        api USER, EqualRect, ds, buffer, ds, buffer + 8
        expect_not ax, 0

; Extra bytes are kept, and nothing beyond them.
        api USER, SetWindowWord, di, 2, 99
        api USER, SetWindowWord, di, 4, 99
        api USER, GetWindowWord, di, 2
        expect ax, 99
        api USER, GetWindowWord, di, 4
        expect ax, 0

; A list box sorts, and finds by a prefix.
        make_control "listbox", 2
        send_text 0401h, "pear"
        send_text 0401h, "Apple"
        expect ax, 0
        send_text 040Dh, "PE"
        expect ax, 1
        api USER, DestroyWindow, si

; A combo box shows its choice.
        make_control "combobox", 2
        send_text 0403h, "plum"
        api USER, SendMessage, si, 040Eh, 0, 0, 0
        api USER, GetWindowText, si, ds, buffer, 20
        expect_text buffer, "plum"
        api USER, DestroyWindow, si

; An edit control cuts, pastes and undoes.
        make_control "edit", 44h
        send_text 000Ch, {"one", 13, 10, "two"}
        api USER, SendMessage, si, 040Ah, 0, 0, 0
        expect ax, 2
        api USER, SendMessage, si, 0401h, 0, 8, 3
        api USER, SendMessage, si, 0300h, 0, 0, 0
        api USER, IsClipboardFormatAvailable, 1
        expect_not ax, 0
        api USER, SendMessage, si, 0302h, 0, 0, 0
        api USER, SendMessage, si, 0304h, 0, 0, 0
        api USER, GetWindowText, si, ds, buffer, 20
        expect_text buffer, "one"
        api USER, DestroyWindow, si

; A subclassed button still checks itself, and tells its parent.
        make_control "button", 3
        api USER, SetWindowLong, si, -4, cs, subclass
        mov [old], ax
        mov [old + 2], dx
        api USER, SendMessage, si, 0100h, ' ', 0, 0
        api USER, SendMessage, si, 0101h, ' ', 0, 0
        api USER, IsDlgButtonChecked, di, 9
        expect ax, 1
        expect word [command], 9
        expect_not word [passed_on], 0

; A menu's items are found by command within its pop-ups.
        api USER, CreatePopupMenu
        mov bx, ax
        text item, "&Item"
        api USER, AppendMenu, bx, 0, 5, ds, item
        api USER, CreateMenu
        mov cx, ax
        api USER, AppendMenu, cx, 10h, bx, ds, item
        api USER, CheckMenuItem, cx, 5, 8
        api USER, GetMenuState, bx, 0, 400h
        expect ax, 8

; Children go with their parent, and a stale handle fails.
        api USER, DestroyWindow, di
        api USER, IsWindow, si
        expect ax, 0
        api USER, ShowWindow, di, 1
        expect ax, 0
        pass

        exported procedure
        mov ax, [bp + 12]
        mov bx, [heard_bytes]
        cmp bx, 8
        jae .full
        mov [heard + bx], ax
        add word [heard_bytes], 2
.full:  cmp ax, 0111h
        jne .other
        mov ax, [bp + 10]
        mov [command], ax
.other: default_procedure
        return 10

        exported subclass
        inc word [passed_on]
        api USER, CallWindowProc, word [old + 2], word [old], word [bp + 14], word [bp + 12], word [bp + 10], word [bp + 8], word [bp + 6]
        return 10

        section .data
heard:  times 4 dw 0
heard_bytes: dw 0
command: dw 0
passed_on: dw 0
old:    dd 0
        finish
