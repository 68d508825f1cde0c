; A program switches a 386 by itself: CR0, its own page tables, and unreal mode.
; options: --host raw
; options: --host xms --cpu 386
%include "check.inc"

CODE        equ 08h
FLAT        equ 10h
DIRECTORY   equ 200000h
TABLE       equ 201000h
TARGET      equ 202000h
ALIAS       equ 300000h
WRITABLE    equ 3
DIRTY       equ 40h

begin_checks
    mov [way_back + 2], cs
    mov eax, cs
    shl eax, 4
    add [gdt + CODE + 2], eax
    add [gdtr + 2], eax
    in al, 92h
    or al, 2
    out 92h, al

    cli
    lgdt [gdtr]
    mov eax, cr0
    or al, 1
    mov cr0, eax
    jmp CODE:protected
protected:
    mov ax, FLAT
    mov es, ax
    mov edi, TABLE
    mov eax, WRITABLE
    mov ecx, 1024
.map:
    a32 stosd
    add eax, 1000h
    loop .map
    mov dword [es:dword DIRECTORY], TABLE | WRITABLE
    mov dword [es:dword TABLE + ALIAS / 1000h * 4], TARGET | WRITABLE
    mov eax, DIRECTORY
    mov cr3, eax
    mov eax, cr0
    or eax, 80000000h
    mov cr0, eax
    mov dword [es:dword ALIAS], 12345678h
    and eax, 7FFFFFFEh
    mov cr0, eax
    jmp far [way_back]

    ; Loading a segment in real mode leaves its limit alone.
real:
    xor ax, ax
    mov es, ax
    sti
    expect dword [es:dword TARGET], 12345678h
    expect dword [es:dword ALIAS], 0
    test byte [es:dword TABLE + ALIAS / 1000h * 4], DIRTY
    expect_flag nz

    ; So does a call to DOS.
    mov ah, 30h
    int 21h
    expect dword [es:dword TARGET], 12345678h
end_checks

gdt:
    dq 0
    dw 0FFFFh, 0, 9A00h, 0
    dw 0FFFFh, 0, 9200h, 008Fh
gdtr:
    dw $ - gdt - 1
    dd gdt
way_back: dw real, 0
