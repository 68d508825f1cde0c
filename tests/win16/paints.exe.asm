; Paints a window once, and ends.

%include "win.inc"

        begin_test "PAINTS"
        make_window "Hello", procedure
        api USER, UpdateWindow, ax
        jmp failed

        exported procedure
        cmp word [bp + 12], 000Fh
        jne .other
        text hello, "Hello, Windows"
        api USER, BeginPaint, word [bp + 14], ds, buffer
        api GDI, TextOut, ax, 20, 20, ds, hello, 14
        api USER, EndPaint, word [bp + 14], ds, buffer
        mov ax, 4C00h
        int 21h
.other: default_procedure
        return 10
        finish
