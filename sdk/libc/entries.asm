; The ways into a program: its start, interrupts, callbacks and faults. And what C cannot say.

HANDLER_ENTRIES equ 24          ; handlers.c has the same number.
FAULT_ENTRIES   equ 18
HANDLER_STACK   equ 4096
MOST_NESTING    equ 8
FRAME_BYTES     equ 56
FRAME_ENTRY     equ 40

    extern __image_start, __start_program, __run_handler, __report_fault, __fault
    global _start, __handler_entries, __fault_entries, __call_interrupt, __dpmi_with_code
    global setjmp, longjmp

    section .text
    bits 32
    cpu 386
_start:
    mov [data_selector], ds
    mov ss, [data_selector]
    mov esp, __image_start - 12
    xor ebp, ebp
    fninit
    push eax
    call __start_program

; A handler may be entered on the host's stack, but C needs SS to be DS. So it gets a copy of its
; frame on a stack of ours, and the frame is copied back.
__handler_entries:
    times HANDLER_ENTRIES call near enter_handler
enter_handler:
    push ds
    push es
    pushad
    cld
    mov es, [cs:data_selector]
    mov ebx, ss
    mov ebp, esp
    mov edi, esp
    cmp bx, [cs:data_selector]
    je .has_stack
    mov edi, [es:handler_stack_top]
    sub dword [es:handler_stack_top], HANDLER_STACK
.has_stack:
    sub edi, FRAME_BYTES
    mov ss, [cs:data_selector]
    mov esp, edi
    mov ds, ebx
    mov esi, ebp
    mov ecx, FRAME_BYTES / 4
    rep movsd
    push es
    pop ds
    push esp
    call __run_handler
    pop esi
    mov es, ebx
    mov edi, ebp
    mov ecx, FRAME_BYTES / 4
    rep movsd
    mov ss, ebx
    mov esp, ebp
    cmp bx, [data_selector]
    je .has_left_stack
    add dword [handler_stack_top], HANDLER_STACK
.has_left_stack:
    ; EAX is the address of the handler that comes next, or 0.
    test eax, eax
    jz .return
    ; Make room for its selector, so that a RETF goes there.
    sub esp, 4
    mov edi, esp
    lea esi, [esp + 4]
    mov ecx, FRAME_ENTRY / 4
    es rep movsd
    mov edx, [eax]
    mov [esp + FRAME_ENTRY], edx
    mov edx, [eax + 4]
    mov [esp + FRAME_ENTRY + 4], edx
    popad
    pop es
    pop ds
    retf
.return:
    popad
    pop es
    pop ds
    add esp, 4
    iretd

; Notes the registers, and has the host resume the program in the report.
__fault_entries:
    times FAULT_ENTRIES call near enter_fault
enter_fault:
    push ds
    push es
    pushad
    cld
    mov es, [cs:data_selector]
    mov esi, esp
    mov edi, __fault
    mov ecx, 19                 ; As far as the faulting code's SS.
    ss rep movsd
    mov dword [esp + 56], .report
    mov [esp + 60], cs
    and dword [esp + 64], ~0500h ; The trap and direction flags.
    mov dword [esp + 68], handler_stacks + HANDLER_STACK
    mov [esp + 72], es
    popad
    pop es
    pop ds
    add esp, 4
    retf
.report:
    mov ds, [cs:data_selector]
    mov es, [cs:data_selector]
    call __report_fault

; bool __dpmi_with_code(function, DpmiRegisters *regs): Int 31h with DS:ESI in the code segment.
__dpmi_with_code:
    pushad
    mov eax, [esp + 36]
    mov ebp, [esp + 40]
    mov edi, [ebp]
    mov esi, [ebp + 4]
    push ds
    push cs
    pop ds
    int 31h
    pop ds
    mov [ebp + 20], edx
    mov [ebp + 24], ecx
    popad
    setnc al
    ret

; uint32_t __call_interrupt(vector, DpmiRegisters *regs): returns the flags.
__call_interrupt:
    pushad
    movzx eax, byte [esp + 36]
    lea eax, [interrupts + 3 * eax]
    mov esi, [esp + 40]
    push .returned
    push eax
    sub esp, 32
    mov edi, esp
    mov ecx, 8
    rep movsd
    popad
    ret
.returned:
    pushfd
    pushad
    cld
    mov esi, esp
    mov edi, [esp + 76]
    mov ecx, 8
    rep movsd
    add esp, 32
    pop dword [esp + 28]
    popad
    ret

interrupts:
%assign vector 0
%rep 256
    db 0CDh, vector
    ret
%assign vector vector + 1
%endrep

setjmp:
    mov edx, [esp + 4]
    mov [edx], ebx
    mov [edx + 4], esi
    mov [edx + 8], edi
    mov [edx + 12], ebp
    lea eax, [esp + 4]
    mov [edx + 16], eax
    mov eax, [esp]
    mov [edx + 20], eax
    xor eax, eax
    ret

longjmp:
    mov edx, [esp + 4]
    mov eax, [esp + 8]
    cmp eax, 1                  ; 0 becomes 1.
    adc eax, 0
    mov ebx, [edx]
    mov esi, [edx + 4]
    mov edi, [edx + 8]
    mov ebp, [edx + 12]
    mov esp, [edx + 16]
    jmp [edx + 20]

    section .data
data_selector:      dd 0
handler_stack_top:  dd handler_stacks + MOST_NESTING * HANDLER_STACK

    section .bss
    alignb 16
handler_stacks:     resb MOST_NESTING * HANDLER_STACK

    section .note.GNU-stack noalloc noexec nowrite progbits
