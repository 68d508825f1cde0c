; Int 21h for the program: passes what its pointers lead to through the buffer.

DOS_BAD_FUNCTION equ 1
DOS_NO_MEMORY   equ 8
DOS_BAD_BLOCK   equ 9
PATH_BYTES      equ 128
FOUND_BYTES     equ 43
SECOND_PATH     equ buffer + PATH_BYTES
FOUND           equ SECOND_PATH + PATH_BYTES
CALLERS_FLAGS   equ Saved_size + 4

    section .bss
dta:            resd 1

    section .text
; Each routine has the caller's registers at BP, and gives the carry flag.
on_dos_call:
    push ds
    push es
    pusha
    mov bp, sp
    mov ds, [cs:client_data]
    cld
    mov si, bp
    mov di, real
    call saved_to_real
    mov al, [bp + Saved.ax + 1]
    mov si, functions - 4
.find:
    add si, 4
    cmp al, [si + 1]
    ja .find
    mov bx, unknown
    cmp al, [si]
    jb .call
    mov bx, [si + 2]
.call:
    call bx
    sbb al, al
    and al, CARRY
    and byte [bp + CALLERS_FLAGS], ~CARRY
    or [bp + CALLERS_FLAGS], al
    popa
    pop es
    pop ds
    iret

%macro serve 3                  ; first, last, routine
    db %1, %2
    dw %3
%endmacro

functions:
    serve 01h, 08h, pass_registers
    serve 09h, 09h, print
    serve 0Ah, 0Ah, read_line
    serve 0Bh, 0Bh, pass_registers
    serve 0Dh, 0Eh, pass_registers
    serve 19h, 19h, pass_registers
    serve 1Ah, 1Ah, set_dta
    serve 25h, 25h, hook_vector
    serve 2Ah, 2Eh, pass_registers
    serve 2Fh, 2Fh, get_dta
    serve 30h, 30h, pass_registers
    serve 33h, 33h, pass_registers
    serve 35h, 35h, read_vector
    serve 36h, 36h, pass_registers
    serve 39h, 3Dh, pass_path
    serve 3Eh, 3Eh, pass_registers
    serve 3Fh, 40h, read_or_write
    serve 41h, 41h, pass_path
    serve 42h, 42h, pass_registers
    serve 43h, 43h, pass_path
    serve 44h, 44h, control_device
    serve 45h, 46h, pass_registers
    serve 47h, 47h, get_directory
    serve 48h, 48h, allocate_block
    serve 49h, 49h, free_block
    serve 4Ah, 4Ah, resize_block
    serve 4Ch, 4Ch, exit
    serve 4Eh, 4Fh, search
    serve 51h, 51h, get_psp
    serve 56h, 56h, rename
    serve 57h, 57h, pass_registers
    serve 5Bh, 5Bh, pass_path
    serve 5Ch, 5Ch, pass_registers
    serve 62h, 62h, get_psp
    serve 67h, 68h, pass_registers
    serve 0FFh, 0FFh, unknown

unknown:
    mov ax, DOS_BAD_FUNCTION
refuse:
    mov [bp + Saved.ax], ax
    stc
    ret

exit:
    mov al, [bp + Saved.ax]
    jmp end_program

; The subfunctions from 2 on that take a buffer are left out.
control_device:
    mov al, [bp + Saved.ax]
    cmp al, 2
    jb pass_registers
    cmp al, 6
    jb unknown
    cmp al, 0Ah
    ja unknown
pass_registers:
    call call_dos
    mov si, bp
    mov di, real
    call real_to_saved
    and word [bp + CALLERS_FLAGS], ~ARITHMETIC
    or [bp + CALLERS_FLAGS], ax
    shr ax, 1
    ret

; Copies the string at ES:SI to DI, as far as the character AH or for CX bytes.
copy_string:
    es lodsb
    mov [di], al
    inc di
    cmp al, ah
    loopne copy_string
    mov [di - 1], ah
    ret

fetch_path:
    mov cx, PATH_BYTES
    xor ah, ah
fetch_string:
    mov es, [bp + Saved.ds]
    mov si, [bp + Saved.dx]
    mov di, buffer
    mov [real + Real.dx], di
    jmp copy_string

; Of what these calls give, only AX and CX are the caller's.
print:
    mov cx, BUFFER_BYTES
    mov ah, "$"
    call fetch_string
    jmp finish_call
rename:
    mov es, [bp + Saved.es]
    mov si, [bp + Saved.di]
    mov di, SECOND_PATH
    mov [real + Real.di], di
    mov cx, PATH_BYTES
    xor ah, ah
    call copy_string
pass_path:
    call fetch_path
finish_call:
    call call_dos
    mov [bp + Saved.ax], ax
    mov ax, [real + Real.cx]
    mov [bp + Saved.cx], ax
    ret

; Copies CX bytes from ES:SI to DI.
fetch_bytes:
    push ds
    push es
    pop ds
    pop es
    rep movsb
    push es
    pop ds
    ret

read_line:
    mov es, [bp + Saved.ds]
    mov di, [bp + Saved.dx]
    mov al, [es:di]
    xor ah, ah
    mov [buffer], ax
    mov word [real + Real.dx], buffer
    call call_dos
    mov si, buffer
    mov cl, [si + 1]
    xor ch, ch
    add cx, 3
    rep movsb
    clc
    ret

get_directory:
    mov word [real + Real.si], buffer
    call finish_call
    jc .done
    mov es, [bp + Saved.ds]
    mov di, [bp + Saved.si]
    mov si, buffer
.next:
    lodsb
    stosb
    test al, al
    jnz .next
.done:
    ret

read_or_write:
    mov dx, [bp + Saved.cx]     ; What is left.
    mov di, [bp + Saved.dx]
.next:
    mov cx, dx
    cmp cx, BUFFER_BYTES
    jbe .has_count
    mov cx, BUFFER_BYTES
.has_count:
    mov es, [bp + Saved.ds]
    mov ax, [bp + Saved.ax]
    cmp ah, 40h
    jne .call
    pusha
    push es
    mov si, di
    mov di, buffer
    call fetch_bytes
    pop es
    popa
.call:
    mov bx, [bp + Saved.bx]
    call transfer
    jc refuse
    sub dx, ax
    cmp byte [bp + Saved.ax + 1], 40h
    mov cx, ax
    mov si, buffer
    je .skip
    rep movsb
.skip:
    add di, cx
    cmp ax, BUFFER_BYTES
    jne .done
    test dx, dx
    jnz .next
.done:
    mov ax, [bp + Saved.cx]
    sub ax, dx
    mov [bp + Saved.ax], ax
    ret

search:
    push word [real + Real.ax]
    mov word [real + Real.ax], 1A00h
    mov word [real + Real.dx], FOUND
    call call_dos
    pop ax
    mov [real + Real.ax], ax
    push ax
    les si, [dta]
    mov di, FOUND
    mov cx, FOUND_BYTES
    call fetch_bytes
    pop ax
    cmp ah, 4Fh
    je .call
    call fetch_path
.call:
    call finish_call
    les di, [dta]
    mov si, FOUND
    mov cx, FOUND_BYTES
    rep movsb
    ret

set_dta:
    mov ax, [bp + Saved.dx]
    mov [dta], ax
    mov ax, [bp + Saved.ds]
    mov [dta + 2], ax
    clc
    ret

get_dta:
    mov dx, [dta]
    mov cx, [dta + 2]
give_pointer:
    mov [bp + Saved.bx], dx
    mov [bp + Saved.es], cx
    clc
    ret

read_vector:
    mov bl, [bp + Saved.ax]
    dpmi 0204h
    jmp give_pointer

hook_vector:
    mov bl, [bp + Saved.ax]
    mov cx, [bp + Saved.ds]
    mov dx, [bp + Saved.dx]
    dpmi 0205h
    ret

get_psp:
    mov ax, [psp_selector]
    mov [bp + Saved.bx], ax
    clc
    ret
