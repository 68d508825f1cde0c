; For Windows programs that check themselves. A failed check names itself, and exits with 1.

%include "../../examples/windows.inc"

%assign checks 0

%macro check 3
  %assign checks checks + 1
  %defstr %%words check checks failed: cmp %2, %3 and j%1
        cmp %2, %3
        j%1 %%fine
        text %%complaint, %%words
        mov ax, %%complaint
        jmp failed
%%fine:
%endmacro

%macro expect 2
        check e, %1, %2
%endmacro

%macro expect_not 2
        check ne, %1, %2
%endmacro

; A string in the data segment, named in the middle of code.
%macro text 2+
        section .data
%1      equ $
        db %2, 0
        code
%endmacro

%macro expect_text 2+
        text %%wanted, %2
        api USER, lstrcmp, ds, %1, ds, %%wanted
        expect ax, 0
%endmacro

%macro begin_test 1
        program %1
buffer: times 128 db 0
instance: dw 0
        code
failed: api KERNEL, OutputDebugString, ds, ax
        mov ax, 4C01h
        int 21h
start:  begin_task
        mov [instance], di
%endmacro

%macro pass 0
        text %%words, "all checks passed"
        api KERNEL, _lwrite, 1, ds, %%words, 17
        mov ax, 4C00h
        int 21h
%endmacro

; Makes a visible window with a class of its own, and leaves it in AX.
%macro make_window 2
        text %%name, %1
        section .data
%%class: dw 0, %2, 0, 0, 4, 0, 0, 0, 5 + 1, 0, 0, %%name, 0
        code
        mov [%%class + 4], cs
        mov [%%class + 24], ds
        mov ax, [instance]
        mov [%%class + 10], ax
        api USER, RegisterClass, ds, %%class
        api USER, CreateWindow, ds, %%name, ds, %%name, 10CFh, 0, 10, 10, 300, 200, 0, 0, word [instance], 0, 0
%endmacro

%macro default_procedure 0
        api USER, DefWindowProc, word [bp + 14], word [bp + 12], word [bp + 10], word [bp + 8], word [bp + 6]
%endmacro
