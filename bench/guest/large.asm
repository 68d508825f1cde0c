; 16-bit code as a large-model compiler writes it: LARGE r|p c|w|b ROUNDS
; r is real mode and p protected mode. c makes far calls, w walks a list of far pointers that
; spans four segments, and b is a loop over bytes.
%include "common.inc"

NODES           equ 1024
NODE_BYTES      equ 8
HEAPS           equ 4
STACK_TOP       equ 0F000h

    org 100h
    mov si, TAIL + 4
    call read_number
    mov [rounds], eax
    mov sp, STACK_TOP
    mov ax, cs
    mov [back + 2], ax
    mov bx, heaps
.next_heap:
    add ax, 1000h
    mov [bx], ax
    add bx, 2
    cmp bx, heaps + 2 * HEAPS
    jb .next_heap
    cmp byte [TAIL], 'p'
    je protected
    call work
    jmp finish

protected:
    cli
    mov eax, cs
    shl eax, 4
    rebase gdt.code
    rebase gdt.data
    add [gdt_pointer + 2], eax
%assign i 0
%rep HEAPS
    rebase gdt.heaps + 8 * i
    mov word [heaps + 2 * i], gdt.heaps - gdt + 8 * i
%assign i i + 1
%endrep
    lgdt [gdt_pointer]
    mov eax, cr0
    or al, CR0_PE
    mov cr0, eax
    jmp gdt.code - gdt:.inside
.inside:
    mov ax, gdt.data - gdt
    mov ds, ax
    mov ss, ax
    call work
    push ds
    pop es
    mov edx, cr0
    and dl, ~CR0_PE
    mov cr0, edx
    jmp far [back]
real_again:
    mov dx, cs
    mov ds, dx
    mov es, dx
    mov ss, dx
    sti
    jmp finish

; Does the rounds, and returns the checksum in EAX.
work:
    mov [call_1 + 3], cs
    mov [call_2 + 3], cs
    mov [call_3 + 3], cs
    call build_list
    jmp next_round

    common_routines

; Node n lies in heap n mod 4, and holds a far pointer to the next and a value.
build_list:
    xor cx, cx
.node:
    mov bx, cx
    and bx, HEAPS - 1
    add bx, bx
    mov es, [heaps + bx]
    imul di, cx, NODE_BYTES
    inc cx
    lea ax, [di + NODE_BYTES]
    stosw
    add bx, 2
    and bx, 2 * HEAPS - 1
    mov ax, [heaps + bx]
    stosw
    imul ax, cx, 12345
    stosw
    stosw
    cmp cx, NODES
    jb .node
    ret

    times 1000h - 100h - ($ - $$) db 0

next_round:
    movzx eax, word [checksum]
    sub dword [rounds], 1
    jc .done
    mov al, [TAIL + 2]
    cmp al, 'w'
    je walk
    cmp al, 'b'
    je scan
    jmp recurse
.done:
    ret

recurse:
    push 22
call_1:
    call 0:fibonacci
    pop cx
    add [checksum], ax
    jmp next_round

fibonacci:
    push bp
    mov bp, sp
    push si
    mov ax, [bp + 6]
    cmp ax, 2
    jl fibonacci_done
    dec ax
    push ax
call_2:
    call 0:fibonacci
    pop cx
    mov si, ax
    mov ax, [bp + 6]
    sub ax, 2
    push ax
call_3:
    call 0:fibonacci
    pop cx
    add ax, si
fibonacci_done:
    pop si
    pop bp
    retf

walk:
    enter 4, 0
    mov di, 100
.list:
    mov word [bp - 4], 0
    mov ax, [heaps]
    mov [bp - 2], ax
    mov cx, NODES
.node:
    les bx, [bp - 4]
    mov ax, [es:bx + 4]
    add [checksum], ax
    xor [es:bx + 6], ax
    mov ax, [es:bx]
    mov dx, [es:bx + 2]
    mov [bp - 4], ax
    mov [bp - 2], dx
    dec cx
    jnz .node
    dec di
    jnz .list
    leave
    jmp next_round

scan:
    mov bx, [checksum]
    push ds
    mov es, [heaps + 2]
    mov ds, [heaps]
    mov bp, 16
.pass:
    xor si, si
    mov di, NODES * NODE_BYTES
    mov cx, di
.byte:
    mov al, [si]
    mov dx, si
    inc si
    and dl, 1Eh
    cmp dl, 4                   ; Only values count: pointers differ from host to host.
    jne .skip
    xor bl, al
.skip:
    rol bx, 1
    add bh, cl
    mov al, bh
    stosb
    loop .byte
    dec bp
    jnz .pass
    pop ds
    mov [checksum], bx
    jmp next_round

    times 2000h - 100h - ($ - $$) db 0

rounds:     dd 0
checksum:   dw 0
heaps:      times HEAPS dw 0
back:       dw real_again, 0
gdt_pointer:
            dw gdt.end - gdt - 1
            dd gdt
gdt:        dq 0
.code:      descriptor 0, 0FFFFh, 9Ah
.data:      descriptor 0, 0FFFFh, 92h
.heaps:
%assign i 1
%rep HEAPS
            descriptor 10000h * i, 3FFFh, 92h
%assign i i + 1
%endrep
.end:
