; The Weitek coprocessor at FS:0. The expected values are IEEE 754's.
%include "flat.inc"

ADD_S   equ 0000h
LOAD_S  equ 0400h
MUL_S   equ 0800h
STORE_S equ 0C00h
DIVR_S  equ 1400h
FLOAT_S equ 1C00h
CMP_S   equ 3000h
FIX_S   equ 3C00h
WIDEN   equ 4400h
SQRT_S  equ 4C00h
DOUBLE  equ 8000h
STCTX   equ 0C400h

%define to(n) ((n) * 4)
%define from(n) ((((n) & 1Ch) << 5) | ((n) & 3))

old_header "MP"
begin_flat_checks
    expect_selector fs, 3Ch
    int 11h
    test eax, 1 << 24
    expect_flag nz

    ; One string instruction multiplies a row of registers.
    mov dword [fs:LOAD_S + to(10)], __?float32?__(1.5)
    mov dword [fs:FLOAT_S + to(11)], -3
    push fs
    pop es
    mov esi, factors
    mov edi, MUL_S + to(10)
    mov ecx, 2
    rep movsd
    expect dword [fs:STORE_S + to(10)], __?float32?__(3.0)
    expect dword [fs:STORE_S + to(11)], __?float32?__(-1.5)

    mov [fs:ADD_S + to(10) + from(11)], al
    mov dword [fs:DIVR_S + to(10)], __?float32?__(3.75)
    expect dword [fs:STORE_S + to(10)], __?float32?__(2.5)
    mov [fs:FIX_S + to(12) + from(10)], al
    expect dword [fs:STORE_S + to(12)], 2
    mov [fs:CMP_S + to(10) + from(11)], al
    mov eax, [fs:STCTX]
    sahf
    expect_flag b

    mov dword [fs:WIDEN + to(4)], __?float32?__(2.0)
    mov [fs:DOUBLE + SQRT_S + to(6) + from(4)], al
    expect dword [fs:STORE_S + to(6)], 3FF6A09Eh
    expect dword [fs:STORE_S + to(7)], 667F3BCDh
end_checks

factors: dd 2.0, 0.5
image_end:
