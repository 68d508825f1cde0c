; The frame of a 16-bit example, in place of a linker: an MZ file with a code segment, and a data
; segment that holds the stack. program16.map describes the two.

CODE_BYTES      equ 200h
DATA_BYTES      equ 800h

%macro dos 1
    mov ax, %1
    int 21h
%endmacro

    cpu 286
    section header start=0
    db "MZ"
    dw 32, (CODE_BYTES + DATA_BYTES) / 512 + 1
    dw 1, 2, 1, 1               ; One relocation, two paragraphs of header, and one to spare.
    dw CODE_BYTES / 16, DATA_BYTES, 0, 0, 0, 1Ch, 0
    dw 1, 0                     ; The relocation is of the first instruction's operand.

    section code start=32 vstart=0
    mov ax, CODE_BYTES / 16
    mov ds, ax

    section data start=32+CODE_BYTES vstart=0

%macro end_of_program 0
    section data
    times DATA_BYTES - ($ - $$) db 0
%endmacro
