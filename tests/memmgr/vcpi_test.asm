; VCPI 1.0, as a client uses it: V86 mode while it is needed, pages, and both switches.
; options: --host vcpi
; options: --cpu 386
%include "check.inc"

WINDOW equ 200000h                      ; Two linear pages for the memory that we are given.

%macro int67 1-2 0
    mov ax, %1
    int 67h
    expect ah, %2
%endmacro

%macro expect_v86 1
    smsw ax
    and al, 1
    expect al, %1
%endmacro

begin_checks
    expect_v86 0
    mov bx, 1
    int67 4300h
    mov [handle], dx
    expect_v86 1
    int67 0DE00h
    expect bx, 100h
    int67 0DE7Fh, 8Fh
    int67 0DE07h
    expect ebx, 80000001h, ae
    int67 0DE0Ah
    expect bx, 08h
    expect cx, 70h

    ; A page directory and one table, in our own memory.
    mov ax, cs
    add ax, 10FFh
    xor al, al
    mov fs, ax
    movzx eax, ax
    shl eax, 4
    mov [switch.cr3], eax
    add eax, 1000h | 7
    mov [fs:0], eax
    push fs
    pop es
    mov di, 1000h
    mov si, gdt.server
    int67 0DE01h
    expect di, 1000h + 4 * 100h, ae
    mov [server], ebx

    int67 0DE03h
    mov [free], edx
    int67 0DE04h
    mov [page], edx
    or dl, 7
    mov [fs:1000h + WINDOW / 400h], edx
    int67 0DE03h
    inc edx
    expect edx, [free]

    ; An EMS page is the same memory by its physical address.
    xor bx, bx
    mov dx, [handle]
    int67 4400h
    push 0E000h
    pop gs
    mov dword [gs:1000h], "ONCE"
    mov cx, 0E1h
    int67 0DE06h
    or dl, 7
    mov [fs:1004h + WINDOW / 400h], edx
    mov cx, 200h
    int67 0DE06h, 8Bh

    mov ebp, cs
    shl ebp, 4
    add [gdt.code + 2], ebp
    add [gdt.data + 2], ebp
    add [gdt.task + 2], ebp
    add [gdtr + 2], ebp
    add [switch.gdtr], ebp
    add [switch.idtr], ebp
    mov [real_segment], cs
    mov cx, 100
round_trip:
    cli
    lea esi, [ebp + switch]
    mov ax, 0DE0Ch
    int 67h
protected:
    mov ax, gdt.data - gdt
    mov ds, ax
    mov ss, ax
    mov esp, 0F000h
    mov ax, gdt.all - gdt
    mov es, ax
    inc dword [es:dword WINDOW]
    mov eax, [es:dword WINDOW]
    mov [trips], eax
    mov eax, [es:dword WINDOW + 1000h]
    mov [es:dword WINDOW + 1004h], eax
    mov ax, 0DE03h
    call dword far [server]
    mov [free_inside], edx
    movzx eax, word [real_segment]
    push dword 0E000h
    push eax
    push eax
    push eax
    push eax
    push dword 0F000h
    push eax
    push eax
    push dword back
    push es
    pop ds
    mov ax, 0DE0Ch
    call dword far [ss:server]
back:
    sti
    dec cx
    jnz round_trip

    expect_v86 1
    expect dword [trips], 100
    expect dword [gs:1004h], "ONCE"
    mov eax, [free_inside]
    inc eax
    expect eax, [free]
    mov edx, [page]
    int67 0DE05h
    int67 0DE05h, 8Ah
end_checks

handle:       dw 0
real_segment: dw 0
page:         dd 0
free:         dd 0
free_inside:  dd 0
trips:        dd 0
server:       dd 0
              dw gdt.server - gdt
switch:
.cr3:         dd 0
.gdtr:        dd gdtr
.idtr:        dd idtr
              dw 0, gdt.task - gdt
              dd protected
              dw gdt.code - gdt
gdtr:         dw gdt.end - gdt - 1
              dd gdt
idtr:         dw 0, 0, 0
gdt:          dq 0
.code:        dq 00009A000000FFFFh
.data:        dq 000092000000FFFFh
.all:         dq 00CF92000000FFFFh
.task:        dq 0000890000000067h
.server:      dq 0, 0, 0
.end:
