; The extender's first instructions, its real-mode handlers, and its way into a DPMI host.

HANDOVER_WAS_INTERRUPTED equ 15
STATUS_FAILED   equ 125
CODE_32         equ 409Ah
DATA_32         equ 0C092h

    extern image_end, bss_end, set_up, load_program, handover, own_segment
    global start, enter_dpmi, enter_program, memory_size_hook, old_system_vector
    global kib_left_to_others

    section .text
    bits 16
    cpu 8086
start:
    mov bp, ds
    push cs
    pop ds
    mov ax, 7000h               ; Earlier processors cannot both set and clear these flags.
    push ax
    popf
    pushf
    pop ax
    sti
    and ah, 0F0h
    cmp ah, 70h
    je .has_386
    mov dx, too_old
    mov cx, too_old.end - too_old
    mov bx, 2
    mov ah, 40h
    int 21h
    mov ax, 4C00h | STATUS_FAILED
    int 21h

    cpu 386
.has_386:
    push word 3202h             ; Without the nested-task flag.
    popf
    movzx esp, sp
    push cs
    pop es
    mov di, image_end
    mov cx, bss_end
    sub cx, di
    xor al, al
    rep stosb
    mov [own_segment], cs
    mov dx, on_ctrl_c           ; DOS puts both vectors back when the program ends.
    mov ax, 2523h
    int 21h
    mov dx, on_critical_error
    mov ax, 2524h
    int 21h
    push ebp
    call dword set_up

; DOS now starts the interrupted call again. It becomes one that does nothing.
on_ctrl_c:
    mov byte [cs:handover + HANDOVER_WAS_INTERRUPTED], 1
    mov ah, 19h
    iret

; Fails the call. To abort would end the program behind the extender's back.
on_critical_error:
    mov al, 3
    iret

; Hides the memory that the extender has taken from the top.
memory_size_hook:
    cmp ah, 88h
    je .answer
    jmp far [cs:old_system_vector]
.answer:
    mov ax, [cs:kib_left_to_others]
    sti
    clc
    retf 2

; void enter_dpmi(RealPointer entry, uint16_t host_segment)
enter_dpmi:
    mov es, [esp + 8]
    mov ax, 1                   ; As a 32-bit client.
    call far [esp + 4]
    jnc .entered
    push ds
    pop es
    o32 ret
.entered:
    mov si, cs
    and si, 3
    shl si, 5                   ; The ring, as it lies in a descriptor.
    lea di, [si + CODE_32]
    call .make_selector
    push ebx
    lea di, [si + DATA_32]
    call .make_selector
    pop ecx
    movzx eax, sp
    mov ds, bx
    mov es, bx
    mov ss, bx
    mov esp, eax
    push ecx
    push dword load_program
    o32 retf

; Gives BX a selector with the rights in DI, whose offsets start at this segment and never end.
.make_selector:
    xor ax, ax
    mov cx, 1
    int 31h
    mov bx, ax
    mov cx, di
    mov ax, 0009h
    int 31h
    mov dx, [own_segment]
    mov cx, dx
    shl dx, 4
    shr cx, 12
    mov ax, 0007h
    int 31h
    mov cx, 0FFFFh
    mov dx, cx
    mov ax, 0008h
    int 31h
    ret

    bits 32
; void enter_program(entry, code, data, argument). The program sets up its own stack.
enter_program:
    mov eax, [esp + 16]
    mov es, [esp + 12]
    mov ds, [esp + 12]
    jmp far [esp + 4]

    section .data
old_system_vector:  dd 0
kib_left_to_others: dw 0
too_old:            db "This program needs a 386 or a later processor.", 13, 10
.end:
