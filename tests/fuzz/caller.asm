; Makes the calls in a list that is appended to it. The list's first byte chooses real mode (0), or
; a 16-bit (1) or 32-bit (2) DPMI client. Names and structures for the calls can lie in the list.
    org 100h

struc entry
    .service: resb 1
    .options: resb 1
    .ax: resw 1
    .bx: resw 1
    .cx: resw 1
    .dx: resw 1
    .si: resw 1
    .di: resw 1
    .high: resw 1           ; The upper half of ECX, EDX and EBX.
endstruc

DX_POINTS equ 01h           ; These make an offset count from `names`.
SI_POINTS equ 02h
DI_POINTS equ 04h
BX_IS_RESULT equ 08h        ; These pass on what earlier calls returned, such as handles.
DX_IS_RESULT equ 10h
KEEPS_AX equ 20h
KEEPS_DX equ 40h
MOST_CALLS equ 255

%macro point 2
    test byte [bp + entry.options], %1
    jz %%as_it_is
    and %2, 1FFh
    add %2, names
%%as_it_is:
%endmacro

%macro copy_if 3
    test byte [bp + entry.options], %1
    jz %%skip
    mov %2, %3
%%skip:
%endmacro

    mov ah, 4Ah
    mov bx, 1000h
    int 21h
    mov ax, 4310h
    mov bx, no_xms
    int 2Fh
    mov [xms], bx
    mov [xms + 2], es
    test byte [list], 3
    jz next_call
    mov ax, 1687h
    int 2Fh
    test ax, ax
    jnz next_call
    push es
    push di
    mov bx, si
    mov ah, 48h
    int 21h
    mov es, ax
    movzx ax, byte [list]
    shr ax, 1
    and ax, 1
    mov bp, sp
    call far [bp]

next_call:
    push ss
    pop ds
    push ss
    pop es
    mov bp, [cursor]
    cmp bp, list + 1 + MOST_CALLS * entry_size
    jae done
    cmp dword [bp], 0
    je done
    movzx bx, byte [bp + entry.service]
    and bx, 1Fh
    shl bx, 3
    add bx, services
    mov [chosen], bx
    mov ecx, [bp + entry.di]
    mov edx, ecx
    mov ebx, ecx
    movzx eax, word [bp + entry.ax]
    mov bx, [bp + entry.bx]
    mov cx, [bp + entry.cx]
    mov dx, [bp + entry.dx]
    movzx esi, word [bp + entry.si]
    movzx edi, word [bp + entry.di]
    point DX_POINTS, edx
    point SI_POINTS, esi
    point DI_POINTS, edi
    copy_if BX_IS_RESULT, bx, [kept_ax]
    copy_if DX_IS_RESULT, dx, [kept_dx]
    call [chosen]
    mov bp, [ss:cursor]
    copy_if KEEPS_AX, [ss:kept_ax], ax
    copy_if KEEPS_DX, [ss:kept_dx], dx
    add word [ss:cursor], entry_size
    jmp next_call
done:
    mov ax, 4C00h
    int 21h
no_xms:
    retf

%macro service 1+
    %1
    ret
    align 8
%endmacro

    align 8
services:
%macro interrupts 1-*
%rep %0
    service int %1
%rotate 1
%endrep
%endmacro
    interrupts 10h, 13h, 14h, 15h, 16h, 17h, 1Ah, 21h, 25h, 26h, 29h, 2Ah, 2Eh, 2Fh, 31h, 33h
    interrupts 67h, 4Bh, 21h, 21h, 21h, 31h, 31h, 10h, 67h
    service call far [xms]
    service in al, dx
    service out dx, al
    service out dx, ax
    service rep outsb
    service call write_to_video
    service call read_from_video

write_to_video:
    push 0A000h
    pop es
    rep movsb
    ret
read_from_video:
    push 0A000h
    pop ds
    lodsd
    ret

xms: dd 0
chosen: dw 0
kept_ax: dw 0
kept_dx: dw 0
cursor: dw list + 1
%macro name 1+
    db %1, 0
    align 16, db 0
%endmacro
    align 16, db 0
names:
    name "C:\NEW.TXT"
    name "*.*"
    name "SUB"
    name "SUB\a long name"
    name "T.COM"
    name "CON"
    name 0, "NEW     TXT"
    times 32 db 0
list:
