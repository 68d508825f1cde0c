; WIN87EM's __fpMath. BX names the function, and AX and DX carry its values.

USUAL_CONTROL   equ 1332h
ALL_MASKED      equ 003Fh       ; Exceptions give their default results: no handler is called.
ROUNDING        equ 0C00h

        bits 16
        push bp
        mov bp, sp
        sub sp, 6
        cmp bx, (functions.end - functions) / 2
        jae .done
        add bx, bx
        call [cs:functions + bx]
.done:  leave
        retf

functions:
        dw reset, reset, nothing, nothing, set_control, get_control, round, pop_long
        dw get_status, clear_status, nothing, has_coprocessor
.end:

reset:  fninit
        mov ax, USUAL_CONTROL
        call set_control
nothing:
        xor ax, ax
        ret

set_control:
        mov [bp - 2], ax
        or byte [bp - 2], ALL_MASKED
        fldcw [bp - 2]
        ret

get_control:
        fnstcw [bp - 2]
        mov ax, [bp - 2]
        ret

; Rounds the top of the stack in the way that AX gives.
round:  fnstcw [bp - 4]
        and ax, ROUNDING
        mov dx, [bp - 4]
        and dx, ~ROUNDING
        or ax, dx
        call set_control
        frndint
        fldcw [bp - 4]
        ret

pop_long:
        call round
        fistp dword [bp - 4]
        mov ax, [bp - 4]
        mov dx, [bp - 2]
        ret

get_status:
        fnstsw ax
        and ax, ALL_MASKED
        ret

clear_status:
        fnclex
        jmp nothing

has_coprocessor:
        mov ax, 1
        xor dx, dx
        ret
