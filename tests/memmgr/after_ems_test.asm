; An extender that found real mode may take EMS pages, and still switch the CPU by itself.
; options: --host vcpi
%include "check.inc"

begin_checks
    mov ah, 43h
    mov bx, 1
    int 67h
    cli
    lgdt [gdtr]
    mov eax, cr0
    expect eax, 80000000h, b
    inc ax
    mov cr0, eax
    smsw bx
    dec ax
    mov cr0, eax
    sti
    test bl, 1
    expect_flag nz
end_checks

gdtr: dw 0, 0, 0
