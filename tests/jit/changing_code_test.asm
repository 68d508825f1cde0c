; Hot code that changes is run as it now stands, however it was changed.
%include "check.inc"

ROUNDS equ 3000
SUM_TO_ROUNDS equ ROUNDS * (ROUNDS + 1) / 2

begin_checks
    ; An immediate, patched by the instruction just before it.
    xor eax, eax
    mov ecx, ROUNDS
patch_immediate:
    mov [.add + 2], ecx
.add:
    add eax, strict dword 0
    loop patch_immediate
    expect eax, SUM_TO_ROUNDS

    ; A displacement.
    xor eax, eax
    xor ebx, ebx
    mov cx, ROUNDS
patch_displacement:
    mov [.lea + 3], cx
.lea:
    lea edx, [word bx + 0]
    add eax, edx
    loop patch_displacement
    expect eax, SUM_TO_ROUNDS

    ; An opcode, which turns from INC AX to INC BX and back.
    xor ax, ax
    mov cx, ROUNDS
patch_opcode:
    xor byte [.increment], 40h ^ 43h
.increment:
    inc ax
    loop patch_opcode
    expect ax, ROUNDS / 2
    expect bx, ROUNDS / 2

    ; Six forms in turn: two that move the stack, one of another length and one that jumps.
    xor ax, ax
    xor bx, bx
    mov bp, sp
    mov cx, ROUNDS
    xor si, si
patch_forms:
    mov dx, [forms + si]
    mov [.form], dx
    push cx
.form:
    dw 0
    inc bx
    mov sp, bp
    add si, 2
    cmp si, forms_end - forms
    jb .next
    xor si, si
.next:
    loop patch_forms
    expect al, ROUNDS / 6 * (3 - 1 + 2) % 256
    expect bx, ROUNDS / 6 * 5

    ; A push and a pop in turn, after a push whose move of SP is put off.
    xor bx, bx
    mov cx, ROUNDS
patch_stack:
    xor byte [.move], 52h ^ 5Ah
    push cx
.move:
    push dx
    add bx, bp
    sub bx, sp
    mov sp, bp
    loop patch_stack
    expect bx, ROUNDS / 2 * 4

    ; A branch's distance.
    xor ax, ax
    mov cx, ROUNDS
patch_branch:
    xor byte [.jump + 1], 1
.jump:
    jmp short .counted
.counted:
    inc ax
    loop patch_branch
    expect ax, ROUNDS / 2

    ; Overlays: hot routines that take turns at one address, on a page of their own.
    xor bx, bx
    mov bp, 20
next_overlay:
    mov si, add_three
    test bp, 1
    jz .load
    mov si, add_five
.load:
    mov di, overlay
    mov cx, add_five - add_three
    rep movsb
    mov cx, 100
.call:
    call overlay
    loop .call
    dec bp
    jnz next_overlay
    expect bx, 10 * 100 * (3 + 5)

    ; DOS reads new code over hot code.
    mov ah, 3Ch
    xor cx, cx
    mov dx, file_name
    int 21h
    mov bx, ax
    mov ah, 40h
    mov cx, add_five - add_three
    mov dx, add_five
    int 21h
    mov ax, 4200h
    xor cx, cx
    xor dx, dx
    int 21h
    push bx
    xor bx, bx
    mov cx, 100
before_reading:
    call read_over
    loop before_reading
    expect bx, 700
    pop bx
    mov ah, 3Fh
    mov cx, add_five - add_three
    mov dx, read_over
    int 21h
    xor bx, bx
    call read_over
    expect bx, 5
end_checks

forms:
    add al, 3
    sub al, 1
    db 0FFh, 0F2h               ; PUSH DX
    db 8Fh, 0C2h                ; POP DX
    times 2 inc ax
    jmp short $ + 3
forms_end:

file_name: db "CODE.BIN", 0

add_three:
    add bx, 3
    ret
add_five:
    add bx, 5
    ret

    times 2000h - ($ - $$) db 0
overlay:
    times 4000h - ($ - $$) db 0
read_over:
    add bx, 7
    ret
