; A 286's ways back to real mode, and LOADALL's way past 1 MB without leaving it.
; options: --host raw --cpu 286
%include "check.inc"
    cpu 286

RESUME_POINTER  equ 0467h
LOADALL_TABLE   equ 0800h

; leave_real_mode SHUTDOWN_CODE, SEGMENT, OFFSET: the last two go in the resume pointer.
%macro leave_real_mode 3
    cli
    xor ax, ax
    mov es, ax
    mov word [es:RESUME_POINTER], %3
    mov [es:RESUME_POINTER + 2], %2
    mov al, 0Fh
    out 70h, al
    mov al, %1
    out 71h, al
    mov ax, 1
    lmsw ax
%endmacro

%macro expect_real_mode 0
    mov ax, cs
    mov ds, ax
    mov ss, ax
    mov sp, 0FFFEh
    smsw ax
    test al, 1
    expect_flag z
%endmacro

begin_checks
    leave_real_mode 0Ah, cs, after_pulse
    xor ax, ax
    lmsw ax
    smsw [status]
    mov al, 0FEh
    out 64h, al
    hlt
after_pulse:
    expect_real_mode
    test byte [status], 1               ; LMSW could not go back.
    expect_flag nz

    leave_real_mode 05h, cs, after_triple_fault
    lidt [no_table]
    int3
after_triple_fault:
    expect_real_mode

    push cs
    push after_far_return
    leave_real_mode 0Ch, ss, sp
    lidt [no_table]
    int3
after_far_return:
    expect sp, 0FFFEh
    expect_real_mode

    mov ax, 2401h                       ; A20 on.
    int 15h
    mov ax, cs
    mov [image.cs], ax
    mov [image.ds], ax
    mov [image.ss], ax
    rol ax, 4
    mov dl, al
    and dl, 0Fh
    and al, 0F0h
    mov bx, image.caches + 6
.base:
    mov [bx], ax
    mov [bx + 2], dl
    add bx, 6
    cmp bx, image.caches + 24
    jb .base
    cli
    call exchange_table
    db 0Fh, 05h
loaded:
    mov word [es:10h], 4321h
    call exchange_table
    sti
    mov ax, 0FFFFh
    mov es, ax
    expect word [es:20h], 4321h
end_checks

; DOS may be using the place where LOADALL wants its table.
exchange_table:
    xor bx, bx
    mov es, bx
.next:
    mov al, [image + bx]
    xchg al, [es:LOADALL_TABLE + bx]
    mov [image + bx], al
    inc bx
    cmp bx, image.end - image
    jb .next
    ret

status:     dw 0
no_table:   dw 0, 0, 0

image:
    times 12 dw 0                       ; The status word and the task register are among these.
    dw 2, loaded, 0
.ds: dw 0
.ss: dw 0
.cs: dw 0
    dw 0
    dw 0, 0, 0, 0FFFEh, 0, 0, 0, 0
.caches:
    dw 0, 9310h, 0FFFFh                 ; ES, at 1 MB.
    times 3 dw 0, 9300h, 0FFFFh
    dw 0, 0, 0
    dw 0, 0, 0
    dw 0, 0, 3FFh
    dw 0, 0, 0
.end:
