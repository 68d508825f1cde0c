; Runs a C workload in flat 32-bit mode: FLAT d|r|p NAME ROUNDS
; d is as a DPMI client; r switches the CPU itself, for hosts without DPMI; p turns paging on too.
%include "../guest/common.inc"

ARENA_BYTES     equ 800000h
RAW_BASE        equ 400000h
LOAD_AT         equ 10000h
COMMAND_AT      equ 1000h
PAGE_DIRECTORY  equ 300000h
PAGE_TABLES     equ PAGE_DIRECTORY + 1000h
TABLE_COUNT     equ (RAW_BASE + ARENA_BYTES) >> 22
PAGE_RIGHTS     equ 7
CODE_32         equ 0C09Ah
DATA_32         equ 0C092h
RING_3          equ 60h

    org 100h
    bits 16
    fninit
    cmp byte [TAIL], 'd'
    jne raw

    call enter_dpmi
    mov bx, ARENA_BYTES >> 16
    xor cx, cx
    call allocate_segment
    mov cx, DATA_32 | RING_3
    dpmi 0009h
    mov es, bx
    dpmi 000Ah
    mov bx, ax
    mov cx, CODE_32 | RING_3
    dpmi 0009h
    call run
    jmp finish

raw:
    cli
    in al, 92h
    or al, 2
    out 92h, al
    mov [back + 2], cs
    mov eax, cs
    shl eax, 4
    rebase gdt.code16
    rebase gdt.data16
    add [gdt_pointer + 2], eax
    lgdt [gdt_pointer]
    mov eax, cr0
    or al, CR0_PE
    mov cr0, eax
    jmp gdt.code16 - gdt:.protected
.protected:
    mov ax, gdt.data16 - gdt
    mov ds, ax
    mov ss, ax
    cmp byte [TAIL], 'p'
    jne .run
    call start_paging
.run:
    mov ax, gdt.data32 - gdt
    mov es, ax
    mov bx, gdt.code32 - gdt
    call run
    push ds
    pop es
    mov edx, cr0
    and edx, ~(CR0_PE | CR0_PG)
    mov cr0, edx
    jmp far [back]
real_again:
    mov dx, cs
    mov ds, dx
    mov es, dx
    mov ss, dx
    sti
    jmp finish

; Each page above the first table's swaps with its neighbour, as scattered as an extender's are.
start_paging:
    mov ax, gdt.all - gdt
    mov es, ax
    mov edi, PAGE_DIRECTORY
    mov eax, PAGE_TABLES | PAGE_RIGHTS
    mov cx, TABLE_COUNT
.table:
    a32 stosd
    add eax, 1000h
    loop .table
    mov edi, PAGE_TABLES
    mov edx, PAGE_RIGHTS
    mov cx, TABLE_COUNT * 1024
.page:
    mov eax, edx
    cmp edx, RAW_BASE
    jb .store
    xor eax, 1000h
.store:
    a32 stosd
    add edx, 1000h
    loop .page
    mov eax, PAGE_DIRECTORY
    mov cr3, eax
    mov eax, cr0
    or eax, CR0_PG
    mov cr0, eax
    ret

; Loads the workloads into ES and runs them there, with BX as their code segment.
run:
    mov edi, LOAD_AT
    mov ecx, (ARENA_BYTES / 2 - LOAD_AT) / 4
    xor eax, eax
    a32 rep stosd
    mov esi, TAIL + 2
    mov edi, COMMAND_AT
    mov cx, 64
    a32 rep movsb
    mov si, image
    mov edi, LOAD_AT - (workloads - image)
    mov cx, image_end - image
    a32 rep movsb
    mov [entry + 4], bx
    movzx esp, sp
    call dword far [entry]
    ret

    common_routines

back:   dw real_again, 0
entry:  dd LOAD_AT - (workloads - image)
        dw 0
gdt_pointer:
        dw gdt.end - gdt - 1
        dd gdt
gdt:    dq 0
.code16: descriptor 0, 0FFFFh, 9Ah
.data16: descriptor 0, 0FFFFh, 92h
.code32: descriptor RAW_BASE, (ARENA_BYTES >> 12) - 1, CODE_32
.data32: descriptor RAW_BASE, (ARENA_BYTES >> 12) - 1, DATA_32
.all:    descriptor 0, 0FFFFFh, DATA_32
.end:

    bits 32
image:
    push ds
    mov esi, ss
    mov edi, esp
    mov eax, es
    mov ds, eax
    mov ss, eax
    mov esp, ARENA_BYTES - 12
    push COMMAND_AT
    call workloads
    mov ss, esi
    mov esp, edi
    pop ds
    retf
workloads:
    incbin "flat.bin"
image_end:
