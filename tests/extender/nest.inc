; Runs the program named by its first argument with the rest as that program's tail, through
; protected-mode EXEC. It checks that the child gave back all that it took, and exits with the
; child's status + 1. With no arguments it takes some memory and exits with 10.
%include "dpmi.inc"

begin_client
    mov bx, 0Fh
    dpmi 000Dh
    mov cx, 12h
    mov dx, 3400h + BITS_32
    dpmi 0007h
    mov bx, 10h
    xor cx, cx
    dpmi 0501h
    mov ax, 4C0Ah
    cmp byte [80h], 0
    je exit

    mov si, 82h
    mov di, path
.copy_name:
    movsb
    cmp byte [si], ' '
    ja .copy_name
    mov di, tail + 1
.copy_tail:
    lodsb
    stosb
    inc byte [tail]
    cmp al, 13
    jne .copy_tail

    offset di, before
    dpmi 0500h
    mov [block + 4], ds
    offset dx, path
    offset bx, block
    mov ax, 4B00h
    int 21h
    expect_flag nc
    offset di, after
    dpmi 0500h
    mov eax, [before + 14h]
    expect eax, [after + 14h]
    mov bx, 0Fh
    dpmi 0006h
    expect dx, 3400h + BITS_32

    mov ah, 4Dh
    int 21h
    inc al
    mov ah, 4Ch
exit:
    int 21h

block:
%if BITS_32
    dd tail
%else
    dw 0, tail
%endif
    times 20 db 0
tail: db -1
    times 127 db 0
path: times 64 db 0
before: times 48 db 0
after: times 48 db 0
