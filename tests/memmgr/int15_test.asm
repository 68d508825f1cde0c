; Int 15h's extended memory, when no driver has taken it.
; options: --host raw --memory 32M
%include "check.inc"

begin_checks
    mov ax, 4300h
    int 2Fh
    expect al, 80h, ne
    mov ah, 88h
    int 15h
    expect ax, 32 * 1024
    mov ax, 0E801h
    int 15h
    expect ax, 15 * 1024
    expect bx, 17 * 16

    mov ebx, 2
    mov eax, 0E820h
    mov edx, "PAMS"
    mov ecx, 20
    mov di, entry
    int 15h
    expect_flag nc
    expect ebx, 0
    expect dword [entry], 100000h
    expect dword [entry + 8], 32 << 20

    ; A block goes up to 2 MB and comes back to another place.
    mov ebp, ds
    shl ebp, 4
    lea eax, [ebp + text]
    mov ebx, 200000h
    call move_two_words
    mov eax, 200000h
    lea ebx, [ebp + entry]
    call move_two_words
    expect dword [entry], "text"

    ; 89h enters protected mode. A reset with shutdown code 0Ah leaves it.
    mov ax, 40h
    mov es, ax
    mov word [es:67h], back_in_real_mode
    mov [es:69h], cs
    push ds
    pop es
    mov al, 8Fh
    out 70h, al
    mov al, 0Ah
    out 71h, al
    lea eax, [ebp + gdt]
    or [gdt + 08h + 2], eax
    or [gdt + 18h + 2], ebp
    or [gdt + 20h + 2], ebp
    or [gdt + 28h + 2], ebp
    or [gdt + 30h + 2], ebp
    mov si, gdt
    mov bx, 0870h
    mov ah, 89h
    int 15h
    mov [selector], cs
    mov al, 0FEh
    out 64h, al
    hlt
back_in_real_mode:
    mov ax, cs
    mov ds, ax
    mov ss, ax
    mov sp, 0FFFEh
    expect word [selector], 30h
    smsw ax
    test al, 1
    expect_flag z
end_checks

move_two_words:
    or eax, 93000000h
    or ebx, 93000000h
    mov [move_table + 12h], eax
    mov [move_table + 1Ah], ebx
    mov si, move_table
    mov cx, 2
    mov ah, 87h
    int 15h
    expect_flag nc
    ret

text: db "text"
selector: dw 0
entry: times 20 db 0
move_table: times 6 dq 0FFFFh
gdt: times 6 dq 0000_9300_0000_FFFFh
    dq 0000_9B00_0000_FFFFh, 0
