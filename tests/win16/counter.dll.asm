; A library with data of its own, which all tasks share.

%include "win.inc"

        library "COUNTER"
count:  dw 0

        code
start:  mov word [count], 40
        mov ax, 1
        retf

        exported Next
        inc word [count]
        mov ax, [count]
        return 0
        finish
