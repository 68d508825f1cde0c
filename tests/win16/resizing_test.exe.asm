; Ends inside WM_NCCALCSIZE, which comes before the window has moved. The sanitizers look for leaks.
; options: --display none

%include "win.inc"

WM_NCCALCSIZE equ 0083h

        begin_test "RESIZING"
        make_window "Test", procedure
        mov byte [is_resizing], 1
        api USER, MoveWindow, ax, 20, 20, 200, 100, 1
        expect byte [is_resizing], 0

        exported procedure
        cmp word [bp + 12], WM_NCCALCSIZE
        jne other
        cmp byte [is_resizing], 0
        je other
        api USER, GetWindowRect, word [bp + 14], ds, buffer
        expect word [buffer], 10
        les bx, [bp + 6]
        expect word [es:bx], 20
        pass
other:  default_procedure
        return 10

        section .data
is_resizing: db 0
        finish
