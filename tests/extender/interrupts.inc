; Interrupts, exceptions and calls between the modes.
%include "dpmi.inc"

NESTED_TASK equ 4000h

begin_client
    pushf
    pop ax
    test ax, NESTED_TASK
    expect_flag z

    ; A hook on Int 21h sees the call, and chains to the host, which returns results and flags.
    mov bl, 21h
    dpmi 0204h
    mov [old_vector], edx
    mov [old_vector + WORD_BYTES], cx
    mov cx, cs
    offset dx, count_and_chain
    dpmi 0205h
    mov ah, 3Eh
    mov bx, 77
    clc
    int 21h
    expect_flag c
    expect ax, 6
    expect word [count], 1
    mov bl, 21h
    mov edx, [old_vector]
    mov cx, [old_vector + WORD_BYTES]
    dpmi 0205h

    ; An exception's handler gets the error code, and chooses where the program goes on.
    mov bl, 0Dh
    mov cx, cs
    offset dx, skip_two_bytes
    dpmi 0203h
    mov ax, 0FFF7h
    mov fs, ax
    expect word [error_code], 0FFF4h

    ; A division by zero that no exception handler wants becomes interrupt 0.
    mov bl, 0
    offset dx, mend_divisor
    dpmi 0205h
    mov ax, 6
    div bl
    expect al, 3

    ; A handler starts with NT clear, so that its IRET works, and the caller gets its own back.
    push NESTED_TASK | 202h
    popf
    int 0
    pushf
    pop ax
    push 202h
    popf
    test ax, NESTED_TASK
    expect_flag nz

    ; A page fault gives 1.0's frame the address, and is restarted once the page is committed.
    xor ebx, ebx
    mov ecx, 2000h
    xor edx, edx
    dpmi 0504h
    mov [block], esi
    lea ebp, [ebx + 1004h]
    mov dx, bx
    shld ecx, ebx, 16
    push cx
    mov cx, 1
    dpmi 0000h
    pop cx
    mov bx, ax
    dpmi 0007h
    xor cx, cx
    mov dx, 1FFFh
    dpmi 0008h
    mov fs, bx
    mov bl, 0Eh
    mov cx, cs
    offset dx, commit_page
    dpmi 0212h
    mov dword [fs:1004h], 77
    expect dword [fs:1004h], 77
    expect ebp, [fault_address]

    ; Timer ticks reach a protected-mode handler, and so does the BIOS's Int 1Ch.
    mov word [count], 0
    mov bl, 08h
    dpmi 0204h
    mov [old_vector], edx
    mov [old_vector + WORD_BYTES], cx
    mov cx, cs
    offset dx, count_and_chain
    dpmi 0205h
    mov bl, 1Ch
    offset dx, count_user_tick
    dpmi 0205h
    dpmi 0901h
.wait:
    cmp word [user_ticks], 2
    jb .wait
    expect word [count], 2, ae

    ; They do so while real-mode code runs, too.
    mov word [count], 0
    mov word [frame + real.ip], real_wait
    call call_real_procedure
    expect word [count], 2, ae
    dpmi 0900h
    expect al, 1
    dpmi 0902h
    expect al, 0

    ; A simulated interrupt passes the registers both ways.
    mov dword [frame + real.eax], 3000h
    mov bx, 21h
    xor cx, cx
    offset di, frame
    dpmi 0300h
    expect byte [frame + real.eax], 5, ae
    test word [frame + real.flags], NESTED_TASK
    expect_flag z

    ; A procedure gets words from the stack, and reaches protected mode through a callback.
    push ds
    push cs
    pop ds
    offset si, double_ax
    offset di, callback_frame
    mov ax, 0303h
    int 31h
    pop ds
    expect_flag nc
    mov [callback], dx
    mov [callback + 2], cx
    mov word [frame + real.ip], real_double_argument
    push word 21
    mov cx, 1
    call prepare_real_call
    dpmi 0301h
    pop ax
    expect word [frame + real.eax], 42
    mov dx, [callback]
    mov cx, [callback + 2]
    dpmi 0304h
    dpmi_fails 0304h, 8024h

    ; Raw switches go down and come back.
    dpmi 0306h
    mov [switch_up], cx
    mov [switch_up + 2], bx
    mov [switch_down], edi
    mov [switch_down + WORD_BYTES], si
    mov [code_selector], cs
    mov ax, [real_segment]
    mov cx, ax
    mov dx, ax
    mov si, ax
    mov ebx, esp
    mov edi, .in_real_mode
    jmp far_pointer [switch_down]
.in_real_mode:
    smsw bp
    mov ax, [data_selector]
    mov cx, ax
    mov dx, ax
    mov si, [code_selector]
    mov edi, .back
    jmp far [switch_up]
.back:
    test bp, 1
    expect_flag z
    smsw bp
    test bp, 1
    expect_flag nz
end_client

prepare_real_call:
    mov ax, [real_segment]
    mov [frame + real.cs], ax
    mov [frame + real.ds], ax
    xor bx, bx
    offset di, frame
    ret

call_real_procedure:
    call prepare_real_call
    xor cx, cx
    dpmi 0301h
    ret

real_wait:
    sti
    cmp word [count], 2
    jb real_wait
    retf

real_double_argument:
    mov bp, sp
    mov ax, [bp + 4]
    call far [callback]
    retf

double_ax:
    shl word [es:di + real.eax], 1
    mov eax, [si]
    mov [es:di + real.ip], eax
    add word [es:di + real.sp], 4
    return_from_interrupt

count_and_chain:
    push ds
    mov ds, [cs:data_selector]
    inc word [count]
    pop ds
    jmp far_pointer [cs:old_vector]

count_user_tick:
    push ds
    mov ds, [cs:data_selector]
    inc word [user_ticks]
    pop ds
    return_from_interrupt

mend_divisor:
    mov bl, 2
    return_from_interrupt

skip_two_bytes:
    mov ax, [esp + 2 * WORD_BYTES]
    mov [error_code], ax
    add word [esp + 3 * WORD_BYTES], 2
    return_far

commit_page:
    push dword [esp + 50h]
    pop dword [fault_address]
    pushad
    mov esi, [block]
    mov ebx, 1000h
    mov ecx, 1
    mov edx, committed_and_writable
    dpmi 0507h
    popad
    add esp, 20h
    return_far

committed_and_writable: dw 9
count: dw 0
user_ticks: dw 0
error_code: dw 0
code_selector: dw 0
fault_address: dd 0
block: dd 0
callback: dd 0
switch_up: dd 0
switch_down: dq 0
old_vector: dq 0
frame: times real_size db 0
callback_frame: times real_size db 0
