; A puppet for DOS/4G: an LE file with one object, whose last pages are the stack.
OBJECT_BYTES equ 4000h

        section header start=0
        db "LE", 0, 0
        dd 0
        dw 2, 1
        dd 0, 0, 1, 1, 0, 1, OBJECT_BYTES, 1000h, code_end
        times 40h - ($ - $$) db 0
        dd objects, 1, pages
        times 68h - ($ - $$) db 0
        dd fixup_pages, fixup_pages + 8
        times 80h - ($ - $$) db 0
        dd 200h
        times 0B0h - ($ - $$) db 0
objects:
        dd OBJECT_BYTES, 10000h, 2007h, 1, 1, 0
pages:  db 0, 0, 1, 0
fixup_pages:
        dd 0, 0

        section code start=200h vstart=0
        bits 32
%include "puppet.inc"
code_end:
