; What the benchmark programs share.

TAIL            equ 82h         ; The command tail, after its first space.
DOS_PUT         equ 02h
DOS_ALLOCATE    equ 48h
DOS_RESIZE      equ 4Ah
DOS_EXIT        equ 4Ch
CR0_PE          equ 1
CR0_PG          equ 80000000h

; descriptor BASE, LIMIT, ATTRIBUTES (bytes 6 and 5)
%macro descriptor 3
    dw (%2) & 0FFFFh, (%1) & 0FFFFh
    db (%1) >> 16 & 0FFh
    dw (%3) | (%2) >> 8 & 0F00h
    db (%1) >> 24
%endmacro

; Adds EAX, which is under 16 MB, to a descriptor's base.
%macro rebase 1
    add [%1 + 2], eax
%endmacro

%macro dpmi 1
    mov ax, %1
    int 31h
    jc fail
%endmacro

; Routines, for after a program's own code.
%macro common_routines 0
; Prints EAX in hexadecimal, and exits with 0.
finish:
    mov cx, 8
.digit:
    rol eax, 4
    push eax
    and al, 0Fh
    cmp al, 10
    sbb al, 69h
    das
    mov dl, al
    mov ah, DOS_PUT
    int 21h
    pop eax
    loop .digit
    mov ax, DOS_EXIT << 8
    int 21h

fail:
    mov ax, DOS_EXIT << 8 | 1
    int 21h

; Reads the decimal number at SI into EAX.
read_number:
    xor eax, eax
.digit:
    movzx edx, byte [si]
    sub dl, '0'
    cmp dl, 9
    ja .done
    imul eax, 10
    add eax, edx
    inc si
    jmp .digit
.done:
    ret

; Becomes a 32-bit DPMI client.
enter_dpmi:
    mov ah, DOS_RESIZE
    mov bx, 1000h
    int 21h
    mov ax, 1687h
    int 2Fh
    test ax, ax
    jnz fail
    push es
    push di
    mov ah, DOS_ALLOCATE
    mov bx, si
    int 21h
    mov es, ax
    mov bp, sp
    mov ax, 1
    call far [bp]
    jc fail
    add sp, 4
    ret

; Allocates BX:CX bytes, a whole number of pages, and returns a selector for them in BX.
allocate_segment:
    push bx
    push cx
    dpmi 0501h
    push bx
    push cx
    mov cx, 1
    dpmi 0000h
    mov bx, ax
    pop dx
    pop cx
    dpmi 0007h
    pop dx
    pop cx
    sub dx, 1
    sbb cx, 0
    dpmi 0008h
    ret
%endmacro
