; Writes "kept" to CLOSED and closes it. Writes it in two parts to OPEN, and leaves that open, and
; makes a file in TEMP. Then it makes READY, and spins; with an argument, it prints for ever.
    org 100h

%macro create 1
    mov ah, 3Ch
    xor cx, cx
    mov dx, %1
    int 21h
    mov bx, ax
%endmacro

%macro write 2
    mov ah, 40h
    mov dx, text + %1
    mov cx, %2
    int 21h
%endmacro

    create closed
    write 0, 2
    write 2, 2
    mov ah, 3Eh
    int 21h
    create temporary
    create open
    write 0, 2
    write 2, 2
    create ready
    cmp byte [80h], 0
    je $
    mov bx, 1
again:
    write 0, 1000h
    jmp again

closed: db "CLOSED", 0
open: db "OPEN", 0
temporary: db "T:\TMP\SCRAP", 0
ready: db "READY", 0
text: db "kept"
