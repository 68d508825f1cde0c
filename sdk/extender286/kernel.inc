; Without DPMI: ring 0. It switches modes, passes interrupts down, and has the few functions of
; Int 31h that the client uses. It is never interrupted, and shares its stack with real mode.

KERNEL_CODE     equ 08h
KERNEL_DATA     equ 10h
CLIENT_CODE     equ 18h | 3
CLIENT_DATA     equ 20h | 3
TASK_STATE      equ 28h
THE_TABLE       equ 30h
ALL_MEMORY      equ 38h
BIOS_DATA       equ 40h
VCPI_CODE       equ 48h         ; And the two after it.
FIRST_FREE      equ 60h

RIGHTS_TASK     equ 81h
INTERRUPT_GATE  equ 86h | RING_3
TRAP_GATE       equ 87h | RING_3
CLIENT_FLAGS    equ 3202h       ; It may use ports, and the interrupt flag.
ARITHMETIC      equ 08D5h
RESUME_POINTER  equ 67h         ; In the BIOS's data.
CMOS_SHUTDOWN   equ 8Fh
JUMP_AFTER_RESET equ 0Ah

struc Trap
.saved: resb Saved_size
.entry: resw 1
.error: resw 1
.ip:    resw 1
.cs:    resw 1
.flags: resw 1
.sp:    resw 1
.ss:    resw 1
endstruc

    section .bss
is_386:             resw 1
table_segment:      resw 1
search_from:        resw 1      ; No selector before this one is free.
kernel_sp:          resw 1
gdt_register:       resw 3
idt_register:       resw 3
no_table:           resw 3
vcpi_entry:         resw 3
vcpi_descriptors:   resq 3
switch_block:       resb 22
task_state:         resw 22
passing:            resb Real_size
idt:                resq 256

    section .text
vector_table:       dw 3FFh, 0, 0

; Gives DX:AX the linear address of offset AX in segment DX.
to_linear:
    rol dx, 4
    push dx
    and dl, 0F0h
    add ax, dx
    pop dx
    pushf
    and dx, 0Fh
    popf
    adc dl, 0
    ret

; Stores a descriptor at ES:DI, for CX + 1 bytes at DX:AX with the rights in BL.
store_descriptor:
    mov [es:di], cx
    mov [es:di + 2], ax
    mov [es:di + 4], dl
    mov [es:di + 5], bl
    mov byte [es:di + 6], 0
    mov [es:di + 7], dh
    ret

%macro describe 5               ; selector, segment, offset, limit, rights
    mov dx, %2
    mov ax, %3
    call to_linear
    mov di, (%1) & ~3
    mov cx, %4
    mov bl, %5
    call store_descriptor
%endmacro

%macro store_linear 3           ; place, segment, offset
    mov dx, %2
    mov ax, %3
    call to_linear
    mov [%1], ax
    mov [%1 + 2], dx
%endmacro

start_kernel:
    push 7000h                  ; A 286 cannot set these flags in real mode.
    popf
    pushf
    pop ax
    push 3202h
    popf
    and ah, 70h
    mov [is_386], ah
    mov bx, 1000h
    call allocate_paragraphs
    mov [table_segment], ax
    call take_memory

    mov es, [table_segment]
    xor di, di
    xor ax, ax
    mov cx, 8000h
    rep stosw
    describe KERNEL_CODE, cs, 0, 0FFFFh, RIGHTS_CODE
    describe KERNEL_DATA, cs, 0, 0FFFFh, RIGHTS_DATA
    describe CLIENT_CODE, cs, 0, 0FFFFh, RIGHTS_CODE | RING_3
    describe CLIENT_DATA, cs, 0, 0FFFFh, RIGHTS_DATA | RING_3
    describe TASK_STATE, cs, task_state, 43, RIGHTS_TASK
    describe THE_TABLE, es, 0, 0FFFFh, RIGHTS_DATA
    describe BIOS_DATA, 40h, 0, 2FFh, RIGHTS_DATA | RING_3
    describe ALL_MEMORY, 0, 0, 0FFFFh, RIGHTS_DATA
    mov byte [es:di + 6], 8Fh   ; For VCPI, on a 386.
    mov si, vcpi_descriptors
    mov di, VCPI_CODE
    mov cx, 12
    rep movsw
    mov word [search_from], FIRST_FREE
    mov word [task_state + 2], kernel_stack_top
    mov word [task_state + 4], KERNEL_DATA

    xor bx, bx
.next_gate:
    call reset_gate
    inc bl
    jnz .next_gate
    mov word [gdt_register], 0FFFFh
    store_linear gdt_register + 2, es, 0
    mov word [idt_register], 256 * 8 - 1
    store_linear idt_register + 2, cs, idt
    store_linear switch_block + 4, cs, gdt_register
    store_linear switch_block + 8, cs, idt_register
    mov word [switch_block + 14], TASK_STATE
    mov word [switch_block + 16], to_protected.arrived
    mov word [switch_block + 20], KERNEL_CODE

    call to_protected
    push CLIENT_DATA
    push client_stack_top
    push CLIENT_FLAGS
    push CLIENT_CODE
    push start_client
    mov ax, CLIENT_DATA
    mov ds, ax
    mov es, ax
    iret

; Points vector BL's gate at CX:DX, with the rights in AH; or back at the kernel.
reset_gate:
    xor bh, bh
    imul dx, bx, 3
    add dx, trap_entries
    mov cx, KERNEL_CODE
    mov ah, INTERRUPT_GATE
set_gate:
    xor bh, bh
    imul di, bx, 8
    mov [idt + di], dx
    mov [idt + di + 2], cx
    mov [idt + di + 5], ah
    ret

; Both switches keep only SP, and leave interrupts off.
to_protected:
    cli
    mov es, [table_segment]
    mov byte [es:TASK_STATE + 5], RIGHTS_TASK
    mov [kernel_sp], sp
    cmp word [vcpi_entry + 4], 0
    je .directly
    cpu 386
    movzx esi, word [own_segment]
    shl esi, 4
    add esi, switch_block
    mov ax, 0DE0Ch
    int 67h
    cpu 286
.directly:
    lgdt [gdt_register]
    lidt [idt_register]
    smsw ax
    or al, 1
    lmsw ax
    jmp KERNEL_CODE:.load_task
.load_task:
    mov ax, TASK_STATE
    ltr ax
.arrived:
    mov ax, KERNEL_DATA
    mov ds, ax
    mov es, ax
    mov ss, ax
    mov sp, [kernel_sp]
    clts
    push 3002h
    popf
    ret

to_real:
    mov [kernel_sp], sp
    cmp byte [is_386], 0
    jne .on_a_386
    ; Only a reset takes a 286 out of protected mode. The BIOS then jumps where it is told.
    push BIOS_DATA
    pop es
    mov word [es:RESUME_POINTER], .arrived
    mov ax, [own_segment]
    mov [es:RESUME_POINTER + 2], ax
    mov al, CMOS_SHUTDOWN
    out 70h, al
    mov al, JUMP_AFTER_RESET
    out 71h, al
    lidt [no_table]
    int3

    cpu 386
.on_a_386:
    movzx edx, word [own_segment]
    cmp word [vcpi_entry + 4], 0
    je .directly
    movzx esp, sp
    times 8 push edx            ; The segment registers, ESP, the flags and CS.
    push dword .arrived
    mov ax, ALL_MEMORY
    mov ds, ax
    mov ax, 0DE0Ch
    call dword far [ss:vcpi_entry]
.directly:
    lidt [vector_table]
    push dx
    push .arrived
    push ds
    pop es
    mov eax, cr0
    and al, ~1
    mov cr0, eax
    jmp short $ + 2
    retf
    cpu 286
.arrived:
    mov ax, cs
    mov ds, ax
    mov ss, ax
    mov sp, [kernel_sp]
    ret

; Runs real-mode vector BL with the registers in `passing`.
call_real_mode:
    push bp
    push bx
    call to_real
    pop bx
    xor bh, bh
    shl bx, 2
    push 0
    pop es
    push word [passing + Real.flags]
    push cs
    push .returned
    push word [es:bx + 2]
    push word [es:bx]
    mov bp, sp
    and word [bp + 8], ARITHMETIC
    or word [bp + 8], 3000h
%macro each_register 1
    %1 ax
    %1 bx
    %1 cx
    %1 dx
    %1 si
    %1 di
    %1 bp
    %1 es
    %1 ds
%endmacro
%macro load_passing 1
    mov %1, [cs:passing + Real.%1]
%endmacro
%macro store_passing 1
    mov [cs:passing + Real.%1], %1
%endmacro
    each_register load_passing
    retf
.returned:
    pushf
    cli
    pop word [cs:passing + Real.flags]
    each_register store_passing
    push cs
    pop ds
    call to_protected
    pop bp
    ret

; The timer and the keyboard share their vectors with faults. Only a fault has an error code, and
; the depth of the stack shows whether there is one.
trap_entries:
    times 256 call near trap
trap:
    cmp sp, kernel_stack_top - (Trap_size - Trap.error)
    jne .has_error_code
    push word [ss:kernel_stack_top - (Trap_size - Trap.error)]
    mov word [ss:kernel_stack_top - (Trap_size - Trap.error)], -1
.has_error_code:
    push ds
    push es
    pusha
    mov bp, sp
    push ss
    pop ds
    cld
    mov ax, [bp + Trap.entry]
    sub ax, trap_entries + 3
    mov bl, 3
    div bl
    mov bl, al
    cmp word [bp + Trap.error], -1
    jne .fault
    cmp bl, 8
    jb .fault
    cmp bl, 31h
    je serve_dpmi
    cmp bl, 21h
    jne reflect
    cmp byte [bp + Saved.ax + 1], 4Ch
    jne reflect
    push word [bp + Saved.ax]
    call to_real
    call [give_back]
    pop ax
    int 21h
.fault:
    lea si, [bp + Trap.ip]
    call note_fault
    mov word [bp + Trap.cs], CLIENT_CODE
    mov word [bp + Trap.ss], CLIENT_DATA
    jmp resume

reflect:
    mov si, bp
    mov di, passing
    call saved_to_real
    mov ax, [bp + Trap.flags]
    mov [di + Real.flags], ax
    push bx
    call call_real_mode
    pop bx
    and bl, ~7                  ; A hardware interrupt leaves the registers alone.
    cmp bl, 08h
    je resume
    cmp bl, 70h
    je resume
    mov di, passing
    mov si, bp
    call real_to_saved
    and word [bp + Trap.flags], ~ARITHMETIC
    or [bp + Trap.flags], ax
resume:
    popa
    pop es
    pop ds
    add sp, 4
    iret

serve_dpmi:
    push THE_TABLE
    pop es
    or byte [bp + Trap.flags], CARRY
    mov si, .functions - 4
    mov ax, [bp + Saved.ax]
.find:
    add si, 4
    cmp si, .functions_end
    je resume
    cmp ax, [si]
    jne .find
    mov bx, [bp + Saved.bx]
    mov dx, [bp + Saved.dx]
    call [si + 2]
    jc resume
    and byte [bp + Trap.flags], ~CARRY
    jmp resume
.functions:
    dw 0000h, allocate_selectors
    dw 0001h, free_selector
    dw 0002h, selector_for_segment
    dw 0006h, get_base
    dw 000Ch, set_descriptor
    dw 0204h, get_vector
    dw 0205h, set_vector
    dw 0300h, simulate_interrupt
    dw 0501h, allocate_memory
.functions_end:

; A free descriptor has no rights.
allocate_selectors:
    mov di, [search_from]
.start_run:
    mov si, di
    mov dx, cx
.next:
    test di, di
    stc
    jz .done
    add di, 8
    cmp byte [es:di - 8 + 5], 0
    jne .start_run
    dec dx
    jnz .next
    cmp si, [search_from]
    jne .take
    mov [search_from], di
.take:
    lea ax, [si + 3]
    mov [bp + Saved.ax], ax
.take_next:
    mov byte [es:si + 5], RIGHTS_DATA | RING_3
    add si, 8
    loop .take_next
    clc
.done:
    ret

; Gives DI the place of selector BX's descriptor. CF is set if it is not the client's.
find_descriptor:
    mov di, bx
    and di, ~7
    cmp di, FIRST_FREE
    ret

free_selector:
    call find_descriptor
    jc .done
    mov byte [es:di + 5], 0
    mov ax, [search_from]
    dec ax                      ; 0 means that the table was full.
    cmp di, ax
    ja .done_well
    mov [search_from], di
.done_well:
    clc
.done:
    ret

selector_for_segment:
    mov cx, 1
    call allocate_selectors
    jc .done
    lea di, [si - 8]
    mov dx, bx
    xor ax, ax
    call to_linear
    mov cx, 0FFFFh
    mov bl, RIGHTS_DATA | RING_3
    call store_descriptor
    clc
.done:
    ret

get_base:
    call find_descriptor
    mov ax, [es:di + 2]
    mov [bp + Saved.dx], ax
    mov al, [es:di + 4]
    mov ah, [es:di + 7]
    mov [bp + Saved.cx], ax
    ret

set_descriptor:
    call find_descriptor
    jc .done
    mov si, [bp + Saved.di]
    push ds
    mov ds, [bp + Saved.es]
    mov cx, 4
    rep movsw
    pop ds
.done:
    ret

; A null selector stands for the kernel's own handler.
get_vector:
    xor bh, bh
    shl bx, 3
    mov dx, [idt + bx]
    mov cx, [idt + bx + 2]
    cmp cx, KERNEL_CODE
    jne .answer
    xor cx, cx
.answer:
    mov [bp + Saved.cx], cx
    mov [bp + Saved.dx], dx
    clc
    ret

; Faults and hardware interrupts stay the kernel's.
set_vector:
    cmp bl, 10h
    jc .done
    mov al, bl
    sub al, 70h
    cmp al, 8
    jc .done
    mov ah, TRAP_GATE
    jcxz .reset
    call set_gate
    clc
.done:
    ret
.reset:
    call reset_gate
    clc
    ret

simulate_interrupt:
    push ss
    pop es
    mov di, passing
    mov ds, [bp + Saved.es]
    mov si, [bp + Saved.di]
    mov cx, Real_size
    rep movsb
    push ss
    pop ds
    call call_real_mode
    mov si, passing
    mov es, [bp + Saved.es]
    mov di, [bp + Saved.di]
    mov cx, Real_size
    rep movsb
    clc
    ret

allocate_memory:
    mov ax, [supply_next]
    mov dx, [supply_next + 2]
    add cx, ax
    adc bx, dx
    jc .done
    mov si, [supply_end]
    mov di, [supply_end + 2]
    sub si, cx
    sbb di, bx
    jc .done
    mov [supply_next], cx
    mov [supply_next + 2], bx
    mov [bp + Saved.cx], ax
    mov [bp + Saved.bx], dx
.done:
    ret
