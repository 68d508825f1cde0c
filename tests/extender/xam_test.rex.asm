; X-AM's flat space, and its services.
; options: --extender xam
; options: --extender xam --memory 4M
%include "flat.inc"

%macro service 1
    mov eax, %1
    mov eax, cr0
%endmacro

old_header "MQ", relocated
begin_flat_checks
    mov ebx, image_end
relocated equ $ - 4
    expect ebx, 2000000h + image_end
    push ebx
    mov ah, 30h
    int 21h
    pop ebx
    shr eax, 16
    expect ax, 5347h
    expect word [413h], 640
    mov eax, cr0
    test al, 1
    expect_flag nz

    xor edx, edx
    service 0A007h
    expect dword [edx + 1Ch], 2000000h
    mov esi, [edx + 10h]
    mov edi, ebx
    mov ecx, 2
    service 0A001h
    expect word [ebx], 20CDh

    ; A routine in the PSP's second FCB: INC BX, RETF.
    mov word [esi + 6Ch], 0CB43h
    mov edx, esi
    shl edx, 12
    mov dx, 6Ch
    mov bx, 41
    service 0A00Ah
    expect bx, 42
end_checks
image_end:
