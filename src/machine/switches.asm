; Round trips between real and protected mode, for survey.c to time. Each far routine makes CX of
; them, with DS = ES = CS at the start of 48 KiB, and sets the carry if it cannot.

CODE            equ 08h
DATA            equ 10h
TASK            equ 18h
FLAT            equ 20h
SERVER_CODE     equ 28h
TABLES          equ 1000h               ; The page directory and a table, somewhere in 12 KiB.
DPMI_DATA       equ 4000h
STACK_TOP       equ 0BFFEh
count           equ 0BFFEh              ; Away from the code, which would be slow to change.

RESUME_POINTER  equ 0467h
CMOS_INDEX      equ 70h
CMOS_SHUTDOWN   equ 0Fh
JUMP_ON_RESET   equ 0Ah
KEYBOARD        equ 64h
PULSE_RESET     equ 0FEh

    dw raw_286, raw_386, vcpi, dpmi

    cpu 286

; Adds this segment's address to the 24-bit address at BX.
relocate:
    mov ax, cs
    rol ax, 4
    mov dl, al
    and dl, 0Fh
    and al, 0F0h
    add [bx], ax
    adc [bx + 2], dl
    ret

prepare:
    mov [count], cx
    cmp word [real_segment], 0
    jne .done
    mov [real_segment], cs
    mov si, addresses
.next:
    mov bx, [si]
    call relocate
    add si, 2
    cmp si, addresses.end
    jb .next
.done:
    cli
    ret

; A 286 gets back only by a reset, after which the BIOS jumps through a pointer.
raw_286:
    call prepare
    mov [stack_pointer], sp
    mov [stack_pointer + 2], ss
.trip:
    xor ax, ax
    mov es, ax
    mov word [es:RESUME_POINTER], .real
    mov [es:RESUME_POINTER + 2], cs
    mov al, CMOS_SHUTDOWN
    out CMOS_INDEX, al
    mov al, JUMP_ON_RESET
    out CMOS_INDEX + 1, al
    lgdt [gdtr]
    mov ax, 1
    lmsw ax
    jmp CODE:.protected
.protected:
    mov al, PULSE_RESET
    out KEYBOARD, al
    hlt
.real:
    mov ax, cs
    mov ds, ax
    mov ss, [stack_pointer + 2]
    mov sp, [stack_pointer]
    dec word [count]
    jnz .trip
    clc
    retf

    cpu 386

raw_386:
    call prepare
    mov word [real_offset], .real
    lgdt [gdtr]
.trip:
    mov eax, cr0
    inc ax
    mov cr0, eax
    jmp CODE:.protected
.protected:
    mov dx, DATA
    mov ds, dx
    dec ax
    mov cr0, eax
    jmp far [real_offset]
.real:
    mov dx, cs
    mov ds, dx
    loop .trip
    clc
    retf

join_vcpi:
    mov ax, cs
    add ax, (TABLES + 0FFFh) >> 4
    xor al, al
    movzx edx, ax
    shl edx, 4
    mov [switch.cr3], edx
    mov es, ax
    xor di, di
    mov cx, 2000h
    xor al, al
    rep stosb
    add edx, 1000h + 7                  ; Present and writable.
    mov [es:0], edx
    mov di, 1000h
    mov si, gdt + SERVER_CODE
    mov ax, 0DE01h
    int 67h
    mov [server], ebx
    ret

vcpi:
    call prepare
    mov [stack_pointer], sp
    mov [stack_pointer + 2], ss
    cmp dword [switch.cr3], 0
    jne .trip
    call join_vcpi
.trip:
    mov esi, [switch_address]
    mov ax, 0DE0Ch
    int 67h
.protected:
    mov ax, DATA
    mov ss, ax
    mov esp, STACK_TOP
    movzx eax, word [cs:real_segment]
    times 4 push eax                    ; GS, FS, DS and ES.
    push dword [cs:stack_pointer + 2]
    movzx ebx, word [cs:stack_pointer]
    push ebx
    pushfd
    push eax
    push dword .real
    mov ax, FLAT
    mov ds, ax
    mov ax, 0DE0Ch
    call dword far [cs:server]
.real:
    dec word [count]
    jnz .trip
    clc
    retf

    cpu 286

; Becomes a 16-bit client, and switches straight back to real mode.
join_dpmi:
    mov ax, 1687h
    int 2Fh
    cmp si, (0B000h - DPMI_DATA) >> 4
    ja .failed
    push es
    push di
    mov bp, sp
    mov ax, cs
    add ax, DPMI_DATA >> 4
    mov es, ax
    xor ax, ax
    call far [bp]
    pop ax
    pop ax
    jc .failed
    mov [client_code], cs
    mov [client_data], ds
    mov [client_stack], ss
    mov ax, 0306h
    int 31h
    mov [switch_up], cx
    mov [switch_up + 2], bx
    mov [switch_down], di
    mov [switch_down + 2], si
    jmp dpmi.protected
.failed:
    stc
    retf

dpmi:
    call prepare
    mov [stack_pointer + 2], ss
    cmp word [client_code], 0
    je join_dpmi
.trip:
    mov ax, [client_data]
    mov cx, ax
    mov dx, [client_stack]
    mov bx, sp
    mov si, [client_code]
    mov di, .protected
    jmp far [switch_up]
.protected:
    mov ax, [real_segment]
    mov cx, ax
    mov dx, [stack_pointer + 2]
    mov bx, sp
    mov si, ax
    mov di, .real
    jmp far [switch_down]
.real:
    dec word [count]
    jnz .trip
    clc
    retf

    align 8
gdt:
    dq 0
    dw 0FFFFh, 0, 9A00h, 0
    dw 0FFFFh, 0, 9200h, 0
    dw 67h, DPMI_DATA, 8900h, 0
    dw 0FFFFh, 0, 9200h, 008Fh
    times 3 dq 0
gdtr:
    dw $ - gdt - 1
    dd gdt
idtr:
    dw 0
    dd 0

switch:
.cr3:   dd 0
.gdtr:  dd gdtr
.idtr:  dd idtr
        dw 0, TASK
        dd vcpi.protected
        dw CODE
switch_address: dd switch
server:         dd 0
                dw SERVER_CODE

addresses:
    dw gdt + CODE + 2, gdt + DATA + 2, gdt + TASK + 2, gdtr + 2
    dw switch.gdtr, switch.idtr, switch_address
.end:

real_offset:    dw 0
real_segment:   dw 0
stack_pointer:  dd 0
client_code:    dw 0
client_data:    dw 0
client_stack:   dw 0
switch_up:      dd 0
switch_down:    dd 0
