; Grows a linked list until memory ends. It never does arithmetic on a segment, so the same file
; runs in real mode, and with 16 MB once it is bound:
;   extdos bind --286 list16.exe --map program16.map -o list286.exe
%include "program16.inc"

NODE_PARAGRAPHS equ 100h
NODE_NEXT       equ 0
NODE_NUMBER     equ 0FFEh

    section code
    xor si, si                  ; The head of the list...
    xor di, di                  ; ...and its length.
grow:
    mov bx, NODE_PARAGRAPHS
    dos 4800h
    jc walk
    inc di
    mov es, ax
    mov [es:NODE_NEXT], si
    mov [es:NODE_NUMBER], di
    mov si, ax
    jmp grow

walk:
    mov cx, di
    jcxz report
.next:
    mov es, si
    cmp [es:NODE_NUMBER], cx
    jne broken
    mov si, [es:NODE_NEXT]
    dos 4900h
    loop .next

report:
    mov ax, di
    mov di, nodes
    mov bx, 10
.digit:
    xor dx, dx
    div bx
    add dl, "0"
    dec di
    mov [di], dl
    test ax, ax
    jnz .digit
    mov dx, di
    dos 0900h
    dos 4C00h
broken:
    dos 4C01h

    section data
        times 5 db 0
nodes:  db " nodes", 13, 10, "$"
    end_of_program
