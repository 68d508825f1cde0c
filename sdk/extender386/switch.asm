; Switches between real mode, the kernel and ring 3. Real mode and the kernel share one stack.

KERNEL_CODE_16  equ 08h
KERNEL_DATA_16  equ 10h
KERNEL_CODE     equ 18h
KERNEL_STACK    equ 20h
CLIENT_DATA     equ 33h
ALL_MEMORY      equ 3Bh
TASK_STATE      equ 40h
TASK_BUSY       equ 02h
TASK_ESP0       equ 4
CR0_PE_PG       equ 80000001h
FLAGS_IF_TF     equ 0300h
VCPI_SWITCH     equ 0DE0Ch
UPCALL_COUNT    equ 17 + 16
; What real-mode code may use of the stack before a call back up goes on below it.
REAL_STACK      equ 1024

REAL_FLAGS      equ 32          ; Offsets in RealRegisters.
REAL_IP         equ 42
FRAME_BYTES     equ 76
RING_3_PUSHES   equ 20

    extern own_segment, gdt, task_state, switch_block, gdt_register, idt_register, vcpi_entry
    extern on_trap, on_upcall, start_kernel
    global run_real_code, enter_kernel, visit_real_mode, enter_client, leave_client
    global trap_entries, upcall_entries, halts, protected_again

    section .text
    cpu 386
    bits 16

; Both switches keep SP, EBX and EDI, and leave interrupts off.
to_protected:
    cli
    and byte [gdt + TASK_STATE + 5], ~TASK_BUSY
    movzx ebp, sp
    cmp word [vcpi_entry + 4], 0
    je .directly
    movzx esi, word [own_segment]
    shl esi, 4
    add esi, switch_block
    mov ax, VCPI_SWITCH
    int 67h
.directly:
    o32 lgdt [gdt_register]
    o32 lidt [idt_register]
    mov eax, [switch_block]
    mov cr3, eax
    mov eax, cr0
    or eax, CR0_PE_PG
    mov cr0, eax
    jmp KERNEL_CODE_16:.load_task
.load_task:
    mov ax, TASK_STATE
    ltr ax
protected_again:
    mov ax, KERNEL_STACK
    mov ss, ax
    mov esp, ebp
    mov ax, CLIENT_DATA
    mov ds, ax
    mov es, ax
    mov fs, ax
    mov gs, ax
    clts
    push word 3002h
    popf
    ret

to_real:
    mov ebp, esp
    movzx edx, word [own_segment]
    cmp word [vcpi_entry + 4], 0
    je .directly
    times 5 push edx            ; GS, FS, DS, ES and SS.
    push ebp
    pushfd
    push edx
    push dword .arrived
    mov ax, ALL_MEMORY
    mov ds, ax
    mov ax, VCPI_SWITCH
    call dword far [ss:vcpi_entry]
.directly:
    lidt [vector_table]
    push dx
    push word .load_segments
    mov ax, KERNEL_DATA_16
    mov ds, ax
    mov es, ax
    mov fs, ax
    mov gs, ax
    mov ss, ax
    mov eax, cr0
    and eax, ~CR0_PE_PG
    mov cr0, eax
    jmp short $ + 2
    retf
.load_segments:
    mov ss, dx
    mov ds, dx
    mov es, dx
.arrived:
    ret

; Runs the code at CS:IP of the RealRegisters at BX. It may end in IRET or in RETF.
call_with_registers:
    push bx
    push word [real_sp]
    mov [real_sp], sp
    mov ax, [bx + REAL_FLAGS]
    and ax, ~FLAGS_IF_TF & 0FFFh
    or ah, 30h                  ; A memory manager lets V86 mode have IOPL 3.
    push ax
    push cs
    push word .returned
    push ax
    push dword [bx + REAL_IP]
    sub sp, REAL_IP
    mov si, bx
    mov di, sp
    mov cx, REAL_IP
    rep movsb
    popad
    pop word [passing_flags]
    pop es
    pop ds
    pop fs
    pop gs
    iret
.returned:
    pushf
    cli
    pop word [cs:passing_flags]
    mov ss, [cs:own_segment]
    movzx esp, word [cs:real_sp]
    call push_registers
    mov si, sp
    mov di, [si + REAL_IP + 2]
    mov cx, REAL_IP
    rep movsb
    mov sp, si
    pop word [real_sp]
    pop bx
    ret

; Pushes the part of RealRegisters that comes before IP, and readies the processor for our code.
push_registers:
    pop word [cs:passing_target]
    push gs
    push fs
    push ds
    push es
    push word [cs:passing_flags]
    pushad
    mov ax, cs
    mov ds, ax
    mov es, ax
    cld
    jmp [passing_target]

; void run_real_code(RealRegisters *regs), from real-mode C.
run_real_code:
    pushad
    mov bx, [esp + 36]
    call call_with_registers
    sti
    popad
    o32 ret

enter_kernel:
    call to_protected
    jmp dword KERNEL_CODE:start_kernel

visit_from_kernel:
    call to_real
    call call_with_registers
    call to_protected
    o32 retf

; Real-mode code calls these: first the hardware interrupts, then the callbacks.
upcall_entries:
    times UPCALL_COUNT call near upcall
upcall:
    pushf
    cli
    pop word [cs:passing_flags]
    pop word [cs:passing_entry]
    mov [cs:passing_stack], sp
    mov [cs:passing_stack + 2], ss
    mov ss, [cs:own_segment]
    movzx esp, word [cs:real_sp]
    sub sp, REAL_STACK
    push dword [cs:passing_stack]
    push dword 0
    call push_registers
    movzx ebx, word [passing_entry]
    call to_protected
    call dword KERNEL_CODE:upcall_to_kernel
    call to_real
    popad
    pop word [passing_flags]
    pop es
    pop ds
    pop fs
    pop gs
    pop dword [cs:passing_target]
    lss sp, [esp]
    push word [cs:passing_flags]
    push dword [cs:passing_target]
    iret

    bits 32
upcall_to_kernel:
    lea eax, [esp + 8]
    push eax
    push ebx
    call on_upcall
    add esp, 8
    retf

; void visit_real_mode(RealRegisters *regs)
visit_real_mode:
    pushad
    mov ebx, [esp + 36]
    call KERNEL_CODE_16:visit_from_kernel
    popad
    ret

; The timer and the keyboard share their vectors with faults. Only a fault has an error code, and
; the depth of the stack shows whether there is one. The kernel is interrupted only by faults.
trap_entries:
    times 256 call near trap
trap:
    push eax
    lea eax, [esp + 8 + RING_3_PUSHES]
    cmp eax, [ss:task_state + TASK_ESP0]
    pop eax
    jne .has_error_code
    push dword [esp]
    mov dword [esp + 4], -1
.has_error_code:
    push ds
    push es
    push fs
    push gs
    pushad
    mov eax, CLIENT_DATA
    mov ds, eax
    mov es, eax
    cld
    push esp
    call on_trap
    pop eax
resume:
    popad
    pop gs
    pop fs
    pop es
    pop ds
    add esp, 8
    iretd

; void enter_client(const Frame *frame)
enter_client:
    mov eax, [esp + 4]
    pushad
    push dword [task_state + TASK_ESP0]
    mov [task_state + TASK_ESP0], esp
    sub esp, FRAME_BYTES
    mov esi, eax
    mov edi, esp
    mov ecx, FRAME_BYTES / 4
    rep movsd
    jmp resume

leave_client:
    mov esp, [task_state + TASK_ESP0]
    pop dword [task_state + TASK_ESP0]
    popad
    ret

; Ring 3 may not halt, so each of these is a way into the kernel: the first handler of each vector,
; and then the address that a client's handler returns to.
halts:
    times 256 + 1 hlt

    section .data
vector_table:   dw 3FFh, 0, 0

    section .bss
real_sp:        resw 1
passing_flags:  resw 1          ; These hold values only while interrupts are off.
passing_entry:  resw 1
passing_target: resd 1
passing_stack:  resd 1
