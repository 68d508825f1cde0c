; An object is dragged out of one window and dropped on another. DI is the first, SI the second.

%include "win.inc"

WM_LBUTTONDOWN equ 0201h
WM_DROPOBJECT equ 022Ah
WM_QUERYDROPOBJECT equ 022Bh

; Leaves in AX whether the next press of the button turns into a drag.
%macro detect_drag 0
%%wait: api USER, GetMessage, ds, buffer, 0, 0, 0
        api USER, DispatchMessage, ds, buffer
        cmp word [buffer + 2], WM_LBUTTONDOWN
        jne %%wait
        api USER, DragDetect, di, 100, 50
%endmacro

        begin_test "DROPS"
        make_window "Taker", taker
        mov si, ax
        api USER, MoveWindow, si, 320, 10, 300, 200, 1
        make_window "Source", source
        mov di, ax

        detect_drag
        expect ax, 0
        detect_drag
        expect ax, 1

        api USER, GetDesktopWindow
        api USER, DragObject, ax, di, 2, 0, 4321, 0
        expect ax, 77
        expect word [dropped], di
        expect word [dropped + 2], si
        expect word [dropped + 6], 4321
        pass

        exported source
        default_procedure
        return 10

        exported taker
        mov ax, 77
        cmp word [bp + 12], WM_QUERYDROPOBJECT
        je .done
        cmp word [bp + 12], WM_DROPOBJECT
        jne .other
        les bx, [bp + 6]
        push dword [es:bx]
        pop dword [dropped]
        push dword [es:bx + 4]
        pop dword [dropped + 4]
        jmp .done
.other: default_procedure
.done:  return 10

        section .data
dropped: times 4 dw 0                   ; The source, the taker, the format and the data.
        finish
