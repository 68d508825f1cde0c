; Macros for COM programs that check themselves. A failed check prints its source line's number
; and exits with 1. A check that passes changes no register, and only `expect` changes flags.
;
;     %include "check.inc"
;     begin_checks
;         mov ah, 30h
;         int 21h
;         expect al, 5
;     end_checks

%macro begin_checks 0
    org 100h
    jmp checks_start

; The line number follows the call.
check_failed:
    pop si
    push cs
    pop ds
    mov ax, [si]
    mov di, .digits + 4
    mov bx, 10
.next_digit:
    xor dx, dx
    div bx
    add dl, '0'
    mov [di], dl
    dec di
    test ax, ax
    jnz .next_digit
    mov dx, .message
    mov ah, 09h
    int 21h
    mov ax, 4C01h
    int 21h
.message: db "check failed at line"
.digits: db "     ", 13, 10, "$"

checks_passed:
    push cs
    pop ds
    mov dx, .message
    mov ah, 09h
    int 21h
    mov ax, 4C00h
    int 21h
.message: db "all checks passed", 13, 10, "$"

checks_start:
%endmacro

%macro end_checks 0
    jmp checks_passed
%endmacro

; expect_flag c, expect_flag nz: the condition holds.
%macro expect_flag 1.nolist
    j%+1 %%holds
    call check_failed
    dw __LINE__
%%holds:
%endmacro

; expect ax, 5: the two are equal. expect ax, 5, ae: they compare so.
%macro expect 2-3.nolist e
    cmp %1, %2
    expect_flag %3
%endmacro
