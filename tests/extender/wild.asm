; Reads through a valid selector from an address that has no memory.
%define BITS_32 1
%include "dpmi.inc"

begin_client
    mov cx, 1
    dpmi 0000h
    mov bx, ax
    mov cx, 7FFFh
    xor dx, dx
    dpmi 0007h
    mov es, bx
    mov al, [es:0]
end_client
