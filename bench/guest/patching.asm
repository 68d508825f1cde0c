; Code whose page keeps changing: PATCHING d|i|o ROUNDS
; d has hot data beside its loop, i patches an immediate in it, and o patches an opcode.
%include "common.inc"

    org 100h
    mov si, TAIL + 2
    call read_number
    imul ecx, eax, 100000
    xor eax, eax
    jecxz .done
    cmp byte [TAIL], 'i'
    je patch_immediate
    cmp byte [TAIL], 'o'
    je patch_opcode
.beside_data:
    add [total], cx
    mov ax, [total]
    rol ax, 3
    xor [other], ax
    add ax, [other]
    dec ecx
    jnz .beside_data
.done:
    jmp finish

total:  dw 0
other:  dw 0

patch_immediate:
    mov [.add + 1], cx
    jmp short .add              ; A jump empties the prefetch queue of an old CPU.
.add:
    add ax, strict word 0
    rol ax, 1
    dec ecx
    jnz patch_immediate
    jmp finish

patch_opcode:
    xor byte [.change], 40h ^ 48h
    jmp short .change
.change:
    inc ax
    add ax, cx
    rol ax, 1
    dec ecx
    jnz patch_opcode
    jmp finish

    common_routines
