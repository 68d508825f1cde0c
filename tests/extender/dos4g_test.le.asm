; An LE file with every kind of fixup, and what Watcom's start-up code asks of DOS/4G.
%include "flat.inc"

; fixup SOURCE_KIND, PLACE, OBJECT[, OFFSET]
%macro fixup 3-4
    db %1, 0
    dw %2
    db %3
    %if %0 == 4
        dw %4
    %endif
%endmacro

    section header start=0
    db "LE", 0, 0
    dd 0
    dw 2, 1
    dd 0, 0, 2, 1, 0, 1, 2000h, 1000h, small_end
    times 40h - ($ - $$) db 0
    dd objects, 2, pages
    times 5Ch - ($ - $$) db 0
    dd entries, 0, 0, fixup_pages, fixups
    times 80h - ($ - $$) db 0
    dd 200h
    times 0B0h - ($ - $$) db 0
objects:
    dd 2000h, 10000h, 2007h, 1, 1, 0
    dd 100h, 20000h, 0005h, 2, 1, 0
pages:
    db 0, 0, 1, 0, 0, 0, 2, 0
entries:
    db 1, 3
    dw 1
    db 1
    dd mark
    db 0
fixup_pages:
    dd 0, fixups_end - fixups, fixups_end - fixups
fixups:
    fixup 07h, own_address, 1, 0
    fixup 00h, a_byte, 1, 1234h
    fixup 02h, a_selector, 2
    fixup 13h, a_pointer, 2, small_code
    fixup 05h, an_offset, 2, small_mark
    fixup 06h, a_wide_pointer, 1, mark
    fixup 08h, relative, 1, nearby
    db 27h, 10h, 2, 1                   ; A list of places, with a 32-bit offset.
    dd mark
    dw listed, listed + 4
    db 07h, 07h                         ; Through the entry table, with an addend.
    dw by_entry
    db 1
    dw 1
fixups_end:

    section big start=200h vstart=0
begin_flat_checks
    mov ebp, 0
own_address equ $ - 4
    expect word [es:0], 20CDh
    mov gs, [es:2Ch]
    expect dword [gs:0], "COMS"
    expect word [413h], 640
    mov ax, 0FF00h
    mov dx, 78h
    int 21h
    expect eax, 4734FFFFh
    mov ebx, 99
    dos_fails 55553E00h, 6

    expect byte [ebp + a_byte], 34h
    mov gs, [ebp + a_selector]
    mov si, [ebp + an_offset]
    expect dword [gs:si], "tiny"
    lgs esi, [ebp + a_wide_pointer]
    expect dword [gs:esi], "mark"
    expect [ebp + listed], esi
    expect [ebp + listed + 4], esi
    inc esi
    expect [ebp + by_entry], esi
    xor ebx, ebx
    db 0E8h
relative: dd 0
    expect ebx, 1

    ; The 16-bit object lies where real mode can run it, and Int 28h from there is passed up.
    mov bx, [ebp + a_pointer + 2]
    mov ax, 0006h
    int 31h
    shrd dx, cx, 4
    mov [ebp + real + 2Ch], dx
    mov ax, [ebp + a_pointer]
    mov [ebp + real + 2Ah], ax
    lea edx, [ebp + handler]
    push cs
    pop ds
    mov ax, 2528h
    int 21h
    lea edx, [ebp + x87_error]
    mov ax, 2502h
    int 21h
    push ss
    pop ds
    push ss
    pop es
    lea edi, [ebp + real]
    xor ecx, ecx
    mov ax, 0301h
    int 31h
    expect word [edi + 10h], 99

    ; So is Int 2, which tells of an x87 error.
    fninit
    push 037Bh                          ; Division by zero is not masked.
    fldcw [esp]
    fld1
    fldz
    fdivp
    fwait
    fistp dword [esp]
    expect dword [esp], 3
end_checks

nearby:
    inc ebx
    ret

x87_error:
    fninit
    fldpi
    iretd

handler:
    mov bx, 99
    iretd

mark:           db "mark"
a_byte:         db 0
a_selector:     dw 0
a_pointer:      dd 0
an_offset:      dw 0
a_wide_pointer: dd 0, 0
listed:         dd 0, 0
by_entry:       dd 0
real:           times 32h db 0

    section small start=1200h vstart=0
    bits 16
small_mark: db "tiny"
small_code:
    int 28h
    retf
small_end:
