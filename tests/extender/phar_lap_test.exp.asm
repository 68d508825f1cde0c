; Phar Lap's selectors and calls, as the Interrupt List gives them.
; options: --memory 1M
; options: --memory 1M --host raw
%include "flat.inc"

p3_header 1000h, 2000h, 1
begin_flat_checks
    expect_selector cs, 0Ch
    expect_selector ds, 14h
    expect_selector ss, 14h
    mov ebx, 50484152h
    mov ah, 30h
    int 21h
    shr eax, 16
    expect ax, 4458h
    mov ax, 24h
    mov es, ax
    expect word [es:0], 20CDh
    mov ax, 2Ch
    mov es, ax
    expect dword [es:0], "COMS"
    mov ax, 1Ch
    mov es, ax
    mov word [es:2], 0741h
    mov ax, 34h
    mov es, ax
    expect word [es:0B8002h], 0741h
    dos_fails 25FFh, 0A5A5A5A5h
    mov edx, missing
    dos_fails 55553D00h, 2

    ; Both selectors of the image grow, and past the installed memory.
    push ds
    pop es
    mov ebx, 1000h
    dos 4A00h
    mov eax, cs
    lsl eax, eax
    expect eax, 0FFFFFFh
    mov dword [0FFFFFCh], 5
    expect dword [cs:0FFFFFCh], 5
    mov ebx, -1
    dos_fails 4A00h, 8
    expect ebx, 1000h, a

    ; A segment, an alias that outlives it, and physical memory at its end.
    mov ebx, 1
    dos 4800h
    mov es, ax
    mov dword [es:0], 77
    mov bx, ax
    mov cx, 4092h
    dos 2513h
    mov gs, ax
    dos 4900h
    expect dword [gs:0], 77
    push gs
    pop es
    mov ebx, 0B8000h
    mov ecx, 1
    dos 250Ah
    expect eax, 1000h
    expect word [es:1002h], 0741h
    mov bx, es
    mov cx, 0090h
    dos 2514h
    dos 2515h
    and cl, 0FEh
    expect cx, 0090h
    mov bx, 7FFCh
    dos_fails 2508h, 9
    push ds
    pop es

    ; Pages: locks, statistics, exchange, and a fault that a handler cures.
    mov bl, 1
    mov ecx, 100000h
    mov edx, 3
    dos 251Ah
    mov edx, 1000h
    dos_fails 251Ah, 9
    mov bl, 1
    mov edx, statistics
    dos 2520h
    expect dword [statistics], 1
    expect dword [statistics + 18h], 3
    expect dword [statistics + 3Ch], 1002h
    mov byte [600000h], 1
    mov byte [0A00000h], 2
    dos 2520h
    expect dword [statistics + 30h], 2, ae
    mov ecx, 600000h
    mov edx, 0A00000h
    dos 251Fh
    expect byte [600000h], 2
    dos 251Dh
    mov edx, eax
    and dl, ~1
    dos 251Eh
    mov ebx, page_fault
    push cs
    pop es
    dos 2522h
    push ds
    pop es
    expect byte [600000h], 2
    expect byte [faults], 1

    ; Real-mode code in the image gets a word on its stack, and calls back through the link.
    dos 250Dh
    mov [link], eax
    expect ecx, 1024
    push ds
    pop es
    mov ebx, real_code
    mov ecx, 1
    dos 250Fh
    mov ebx, image
    xor ecx, ecx
    dos 250Fh
    mov ebx, ecx
    mov bx, real_code - image
    push word 40
    mov ecx, 1
    dos 250Eh
    pop cx
    expect ax, 43
    expect byte [visits], 1
    mov ebx, 100000h
    xor ecx, ecx
    mov ax, 250Fh
    int 21h
    expect_flag c

    ; An interrupt raised in real mode reaches a handler that asked for both modes.
    mov cl, 60h
    mov edx, handler
    push cs
    pop ds
    dos 2506h
    push ss
    pop ds
    mov edx, request
    dos 2511h
    expect word [request + 0Ah], 8

    mov bx, 10h
    dos 25C0h
    mov cx, ax
    mov bx, 20h
    dos 25C2h
    dos 25C1h
    mov ebx, configuration
    dos 2526h
    expect dword [configuration + 54h], 2000h
    expect dword [configuration + 100h], 14000Ch

    mov edx, own_name
    mov ebx, load_block
    mov ecx, 64
    dos 2512h
    expect dword [load_block + 16h], image
    expect word [load_block + 1Ah], 0Ch
    mov ecx, 1
    mov edx, configuration + 10h        ; The loaded program's data descriptor.
    mov bx, gs
    dos 2531h
    mov gs, bx
    mov eax, [image]
    expect [gs:image], eax
end_checks

page_fault:
    pushad
    inc byte [faults]
    or dl, 1
    mov bl, 1
    mov ax, 251Eh
    int 21h
    popad
    add esp, 4
    iretd

handler:
    inc eax
    iretd

protected_procedure:
    inc byte [visits]
    mov ax, [esp + 8]
    add ax, 2
    retf

    bits 16
real_code:
    mov bp, sp
    push word [bp + 4]
    push dword 0
    push word 0
    push dword protected_procedure
    call far [cs:link - image]
    add sp, 12
    inc ax
    retf

missing:        db "MISSING", 0
own_name:       db "TEST.EXP", 0
faults:         db 0
visits:         db 0
link:           dd 0
request:        dw 60h, 0, 0, 0, 0
                dd 7, 0
load_block:     times 0Ch db 0
                dd configuration
                dw 14h
                times 18h db 0
statistics:     times 100 db 0
configuration:  times 200h db 0
image_end:
