; Headers and checks for 32-bit programs in Phar Lap's formats. The checks work at any address.

%include "check.inc"

%macro begin_flat_checks 0
    bits 32
    jmp checks_start

check_failed:
    pop esi
    movzx eax, word [cs:esi]
    mov ebx, 10
    xor ecx, ecx
.divide:
    xor edx, edx
    div ebx
    push edx
    inc ecx
    test eax, eax
    jnz .divide
.print:
    pop edx
    add dl, '0'
    mov ah, 02h
    int 21h
    loop .print
    call finish_with
    db 1, " is the line whose check failed", 13, 10, "$"

checks_passed:
    call finish_with
    db 0, "all checks passed", 13, 10, "$"

finish_with:
    pop esi
    push ss
    pop ds
    lea edx, [esi + 1]
    mov ah, 09h
    int 21h
    mov al, [esi]
    mov ah, 4Ch
    int 21h

checks_start:
%endmacro

; The stack is the page after the image.
; old_header "MP", or old_header "MQ", RELOCATION...
%macro old_header 1-*
    section header start=0
    db %1
    dw (40h + image_end - image) % 512, (40h + image_end - image + 511) / 512
    dw %0 - 1, 4, 1, 1
    dd (image_end - image + 1000h) & ~3
    dw 0
    dd 0
    dw 1Eh, 0, 1
    %rep %0 - 1
        %rotate 1
        dd (%1) - image + 80000000h
    %endrep
    section image start=40h vstart=0
image:
%endmacro

; p3_header LOAD_OFFSET, REAL_BREAK, CALL_BUFFER_KIB
%macro p3_header 3
    section header start=0
    db "P3"
    dw 1, 180h
    dd 200h + image_end - image
    dw 0
    dd 180h, 80h
    times 26h - ($ - $$) db 0
    dd 200h, image_end - image
    times 56h - ($ - $$) db 0
    dd 1000h, 1000h, %1, (%1 + image_end - image + 1000h) & ~3
    dw 0
    dd %1
    times 74h - ($ - $$) db 0
    dd image_end - image
    times 180h - ($ - $$) db 0
    db "DX"
    dw 0, 0, 1, 4, 4, 1
    dd %2
    dw %3, 0, 0
    section image start=200h vstart=%1
image:
%endmacro

%macro dos 1
    mov ax, %1
    int 21h
    expect_flag nc
%endmacro

; dos_fails FUNCTION, ERROR
%macro dos_fails 2
    mov eax, %1
    int 21h
    expect_flag c
    expect eax, %2
%endmacro

%macro expect_selector 2
    mov ax, %1
    expect ax, %2
%endmacro
