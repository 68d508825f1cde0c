; Switches a 386 to protected mode by itself, to reach the memory at 1 MB. Run it with --host raw.
%include "round_trip.inc"

BIOS_GET_SIZE   equ 88h
PORT_A20        equ 92h
A20_ON          equ 2
CR0_PE          equ 1
CODE            equ 08h
EXTENDED        equ 10h

    org 100h
    smsw ax                             ; V86 mode has this set, and only VCPI can leave it.
    test al, CR0_PE
    jnz failed
    mov ah, BIOS_GET_SIZE
    int 15h
    test ax, ax
    jz failed
    in al, PORT_A20
    or al, A20_ON
    out PORT_A20, al

    mov [way_back + 2], cs
    mov eax, cs
    shl eax, 4
    add [gdt + CODE + 2], eax
    add [gdtr + 2], eax
    cli                                 ; There is no interrupt table for protected mode.
    lgdt [gdtr]
    mov eax, cr0
    or al, CR0_PE
    mov cr0, eax
    jmp CODE:protected

protected:                              ; DS and ES keep their real-mode bases until they are loaded.
    mov dx, EXTENDED
    mov fs, dx
    xor bx, bx
.store:
    mov dl, [text + bx]
    mov [fs:bx], dl
    inc bx
    cmp bx, TEXT_BYTES
    jb .store
    xor si, si
    mov di, copy
    mov cx, TEXT_BYTES
    fs rep movsb

    and al, ~CR0_PE
    mov cr0, eax
    jmp far [way_back]
real:
    sti

    round_trip_ending "at 1 MB, in protected mode", "real mode, and unmanaged extended memory"

gdt:        dq 0
            descriptor 0, 0FFFFh, CODE_RIGHTS
            descriptor 100000h, 0FFFFh, DATA_RIGHTS
gdtr:       dw $ - gdt - 1
            dd gdt
way_back:   dw real, 0
