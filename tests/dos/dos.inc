; Short forms of DOS calls. Expected values in these tests are the Interrupt List's.
%include "check.inc"

; string dx, "A.TXT": points a register at a string that ends in NUL.
%macro string 2+.nolist
    jmp %%past
%%text: db %2, 0
%%past:
    mov %1, %%text
%endmacro

; dos 3D00h, or dos 3D00h, "A.TXT" with the string in DX.
%macro dos 1-2.nolist
%if %0 == 2
    string dx, %2
%endif
    mov ax, %1
    int 21h
%endmacro

; The same, for a call that must succeed.
%macro dos_ok 1+.nolist
    stc
    dos %1
    expect_flag nc
%endmacro

; dos_fails 2, 3D00h, "A.TXT": the call fails with that error.
%macro dos_fails 2+.nolist
    clc
    dos %2
    expect_flag c
    expect ax, %1
%endmacro

; expect_text buffer, "abc": the bytes at DS:buffer.
%macro expect_text 2+.nolist
    jmp %%past
%%text: db %2
%%past:
    pusha
    push es
    push cs
    pop es
    mov si, %1
    mov di, %%text
    mov cx, %%past - %%text
    repe cmpsb
    pop es
    popa
    expect_flag e
%endmacro

; make_file "A.TXT", "contents"
%macro make_file 2.nolist
    xor cx, cx
    dos_ok 3C00h, %1
    mov bx, ax
    mov cx, %strlen(%2)
    dos_ok 4000h, %2
    dos_ok 3E00h
%endmacro

; Keeps 64 KiB, which holds the stack, and frees the rest.
%macro free_spare_memory 0.nolist
    mov bx, 1000h
    dos_ok 4A00h
%endmacro
