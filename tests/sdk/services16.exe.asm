; For the 286 extender. It ends with the number of the step that failed, or 0.
%include "../../examples/sdk/program16.inc"

FILE_BYTES      equ 40000

%assign step 0
%macro expect 1
%assign step step + 1
    mov bp, step
    j%-1 failed
%endmacro

    section code
    mov es, [es:2Ch]
    cmp byte [es:0], 0
    expect ne
    mov bx, 2800h               ; 160 KB: three selectors.
    dos 4800h
    expect nc
    mov si, ax
    add ax, 2 * 8
    mov es, ax
    lsl ax, ax
    cmp ax, 7FFFh
    expect e
    mov es, si
    mov word [es:FILE_BYTES - 2], 1234h

    mov dx, first_name
    xor cx, cx
    dos 3C00h
    mov bx, ax
    push ds
    mov ds, si
    xor dx, dx
    mov cx, FILE_BYTES
    dos 4000h
    xor cx, cx
    dos 4200h
    lea ax, [si + 8]
    mov ds, ax
    mov cx, 0FFFFh
    dos 3F00h
    cmp ax, FILE_BYTES
    expect e
    cmp word [FILE_BYTES - 2], 1234h
    expect e
    pop ds
    dos 3E00h
    dos 4900h
    expect nc
    dos 4900h
    expect c

    push ds
    pop es
    mov dx, first_name
    mov di, second_name
    dos 5600h
    expect nc
    mov dx, found
    dos 1A00h
    mov dx, second_name
    dos 4E00h
    cmp word [found + 26], FILE_BYTES
    expect e
    dos 4B00h
    expect c
    xor bp, bp
failed:
    lea ax, [bp + 4C00h]
    int 21h

    section data
first_name:     db "first.dat", 0
second_name:    db "renamed.dat", 0
found:
    end_of_program
