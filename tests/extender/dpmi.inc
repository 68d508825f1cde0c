; Macros for self-checking DPMI clients. Define BITS_32 as 0 or 1 first. The code stays 16-bit;
; what changes is the size of the host's offsets and frames.

%include "check.inc"

%if BITS_32
    %define WORD_BYTES 4
    %define return_from_interrupt iretd
    %define return_far o32 retf
    %define far_pointer dword far
%else
    %define WORD_BYTES 2
    %define return_from_interrupt iret
    %define return_far retf
    %define far_pointer far
%endif

; Shrinks the program to 64 KiB and enters protected mode, with ES = DS.
%macro begin_client 0
    begin_checks
    jmp %%start
data_selector: dw 0
psp_selector: dw 0
real_segment: dw 0
%%entry: dd 0

; check_failed writes through CS, so this enters it past the three bytes that load DS.
client_check_failed:
    pop si
    mov ds, [cs:data_selector]
    xor edx, edx
    jmp check_failed + 3

%%start:
    mov [real_segment], cs
    mov ah, 4Ah
    mov bx, 1000h
    int 21h
    mov ax, 1687h
    int 2Fh
    expect ax, 0
    mov [%%entry], di
    mov [%%entry + 2], es
    mov bx, si
    mov ah, 48h
    int 21h
    expect_flag nc
    mov es, ax
    push 7202h                          ; as a test for a 386 leaves the flags
    popf
    mov ax, BITS_32
    call far [%%entry]
    expect_flag nc
    mov [data_selector], ds
    mov [psp_selector], es
    push ds
    pop es
    %define check_failed client_check_failed
%endmacro

%macro end_client 0
%if BITS_32
    xor edx, edx
%endif
    end_checks
%endmacro

%macro dpmi 1
    mov ax, %1
    int 31h
    expect_flag nc
%endmacro

; dpmi_fails FUNCTION, ERROR
%macro dpmi_fails 2
    mov ax, %1
    int 31h
    expect_flag c
    expect ax, %2
%endmacro

; offset dx, label: an offset of the client's size.
%macro offset 2
%if BITS_32
    mov e%1, %2
%else
    mov %1, %2
%endif
%endmacro

; The registers of a real-mode call.
struc real
    .edi: resd 1
    .esi: resd 1
    .ebp: resd 2
    .ebx: resd 1
    .edx: resd 1
    .ecx: resd 1
    .eax: resd 1
    .flags: resw 1
    .es: resw 1
    .ds: resw 1
    .fs: resw 1
    .gs: resw 1
    .ip: resw 1
    .cs: resw 1
    .sp: resw 1
    .ss: resw 1
endstruc
