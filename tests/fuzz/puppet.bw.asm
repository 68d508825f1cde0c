; A puppet for DOS/16M: a BW file with a segment of code, and one that is all stack.
CODE equ 80h
DATA equ 88h

        section header start=0
        db "BW"
        times 0Eh - ($ - $$) db 0
        dw DATA, 4000h, 0, begin, CODE, 0FFFFh
        times 38h - ($ - $$) db 0
        dw DATA + 7, CODE
        times 0B0h - ($ - $$) db 0
        dw code_end - 1, 0, 9A00h, 0
        dw 15, 0, 9200h, 400h

        section code start=0C0h vstart=0
%include "puppet.inc"
code_end:
        times 16 db 0
