; A program to be debugged. Its routines lie at fixed offsets, which the tests put in a map.
%macro at_offset 1
    times %1 - 100h - ($ - $$) nop
%endmacro
    org 100h
    cpu 386
    mov cx, 1000
.again:
    call outer
    loop .again
    fld1
    fchs
    mov ax, 3D00h
    mov dx, name
    int 21h
    cmp byte [80h], 0
    je .exit
    cmp byte [82h], 'f'
    jne spin
    xor bl, bl
    div bl
.exit:
    mov ax, 4C07h
    int 21h

    at_offset 200h
outer:
    push bp
    mov bp, sp
    push cs
    call inner
    pop bp
    ret

    at_offset 220h
inner:
    inc word [count]
    retf

    at_offset 240h
spin:
    call busy
    jmp spin

    at_offset 260h
busy:
    mov cx, 0FFFFh
.turn:
    loop .turn
    ret

    at_offset 1300h
count:
    dw 0
name:
    db "SUBJECT.COM", 0, 1Bh, "[2J"
