; Counts the primes below 30 million with a sieve of 15 MB: a 32-bit DPMI client in a COM file.

LIMIT           equ 30000000
FLAG_COUNT      equ LIMIT / 2           ; One byte for each odd number.

DOS_PRINT       equ 09h
DOS_ALLOCATE    equ 48h
DOS_RESIZE      equ 4Ah
DOS_EXIT        equ 4Ch
DPMI_DETECT     equ 1687h
DPMI_SELECTOR   equ 0000h
DPMI_SET_BASE   equ 0007h
DPMI_SET_LIMIT  equ 0008h
DPMI_SET_RIGHTS equ 0009h
DPMI_ALIAS      equ 000Ah
DPMI_ALLOCATE   equ 0501h
CLIENT_32_BIT   equ 1
CODE_32_BIT     equ 40FAh               ; Big, present, ring 3, readable code.

%macro dpmi 1
    mov ax, %1
    int 31h
    jc failed
%endmacro

    org 100h
    bits 16

    mov ah, DOS_RESIZE                  ; The host wants some conventional memory.
    mov bx, 1000h
    int 21h
    mov ax, DPMI_DETECT
    int 2Fh
    test ax, ax
    jnz failed
    mov [enter_protected_mode], di
    mov [enter_protected_mode + 2], es
    mov ah, DOS_ALLOCATE
    mov bx, si
    int 21h
    jc failed
    mov es, ax
    mov ax, CLIENT_32_BIT
    call far [enter_protected_mode]
    jc failed

    mov bx, FLAG_COUNT >> 16            ; The flags, and a selector for them.
    mov cx, FLAG_COUNT & 0FFFFh
    dpmi DPMI_ALLOCATE
    push bx
    push cx
    mov cx, 1
    dpmi DPMI_SELECTOR
    mov bx, ax
    pop dx
    pop cx
    dpmi DPMI_SET_BASE
    mov cx, (FLAG_COUNT - 1) >> 16
    mov dx, (FLAG_COUNT - 1) & 0FFFFh | 0FFFh
    dpmi DPMI_SET_LIMIT
    mov es, bx

    mov bx, cs                          ; A 32-bit code segment over this same program.
    dpmi DPMI_ALIAS
    mov bx, ax
    mov cx, CODE_32_BIT
    dpmi DPMI_SET_RIGHTS
    mov [sieve_entry + 4], bx
    push ds
    push es
    pop ds
    call dword far [cs:sieve_entry]
    pop ds

    mov di, count_end                   ; EAX in decimal, with commas.
    mov ebx, 10
    mov cx, 3
.digit:
    xor edx, edx
    div ebx
    add dl, '0'
    dec di
    mov [di], dl
    test eax, eax
    jz .print
    loop .digit
    dec di
    mov byte [di], ','
    mov cx, 3
    jmp .digit
.print:
    movzx edx, di
    mov ah, DOS_PRINT
    int 21h
    mov ax, DOS_EXIT << 8
    int 21h

failed:
    mov edx, failure
    mov ah, DOS_PRINT
    int 21h
    mov ax, DOS_EXIT << 8 | 1
    int 21h

    bits 32

; Byte n of DS and ES stands for 2n + 1. Returns the count of primes in EAX.
sieve:
    xor edi, edi
    mov ecx, FLAG_COUNT / 4
    mov eax, 01010101h
    rep stosd
    mov eax, 1                          ; 2 is prime.
    mov esi, 1
.next_number:
    cmp byte [esi], 0
    je .advance
    inc eax
    lea ebx, [2 * esi + 1]
    cmp ebx, 0FFFFh                     ; Its square would overflow.
    ja .advance
    mov edi, ebx
    imul edi, ebx
    shr edi, 1
    jmp .test_multiple
.strike_multiple:
    mov byte [edi], 0
    add edi, ebx
.test_multiple:
    cmp edi, FLAG_COUNT
    jb .strike_multiple
.advance:
    inc esi
    cmp esi, FLAG_COUNT
    jb .next_number
    retf

enter_protected_mode: dd 0
sieve_entry: dd sieve
             dw 0
failure:     db "This program needs a 32-bit DPMI host and 15 MB of memory.", 13, 10, "$"
count:       times 13 db " "
count_end:   db " primes below 30 million", 13, 10, "$"
