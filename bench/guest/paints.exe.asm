; A Windows program that paints its window once and ends; or, given an argument, then waits.

%include "../../examples/windows.inc"

        program "PAINTS"
class:  dw 0, procedure, 0, 0, 0, 0, 0, 0, 5 + 1, 0, 0, title, 0
title:  db "Hello, Windows", 0
record: times 32 db 0
waits:  db 0

        code
start:  begin_task
        mov al, [es:80h]
        mov [waits], al
        mov [class + 4], cs
        mov [class + 10], di
        mov [class + 24], ds
        api USER, RegisterClass, ds, class
        api USER, CreateWindow, ds, title, ds, title, 10CFh, 0, 8000h, 0, 8000h, 0, 0, 0, di, 0, 0
.next:  api USER, GetMessage, ds, record, 0, 0, 0
        api USER, DispatchMessage, ds, record
        jmp .next

        exported procedure
        cmp word [bp + 12], 000Fh       ; WM_PAINT
        jne .other
        api USER, BeginPaint, word [bp + 14], ds, record
        api GDI, TextOut, ax, 20, 20, ds, title, 14
        api USER, EndPaint, word [bp + 14], ds, record
        cmp byte [waits], 0
        jne .return
        mov ax, 4C00h
        int 21h
.other: api USER, DefWindowProc, word [bp + 14], word [bp + 12], word [bp + 10], word [bp + 8], word [bp + 6]
.return: return 10
        finish
