; The PIC, the PIT, the CMOS clock and the A20 gate, by their ports.
; options: --clock 2001-02-03T04:05:06
%include "check.inc"

%macro port 2
    mov al, %2
    out %1, al
%endmacro

%macro expect_cmos 2
    port 70h, %1
    in al, 71h
    expect al, %2
%endmacro

begin_checks
    expect_cmos 32h, 20h
    expect_cmos 09h, 01h
    expect_cmos 08h, 02h
    expect_cmos 07h, 03h
    expect_cmos 06h, 7
    expect_cmos 04h, 04h
    expect_cmos 02h, 05h
    expect_cmos 16h, 640 >> 8

    ; With A20 off, FFFF:0510 is 0000:0500.
    xor ax, ax
    mov fs, ax
    dec ax
    mov gs, ax
    mov byte [gs:510h], 1
    mov byte [fs:500h], 2
    port 64h, 0D1h
    port 60h, 0DDh
    expect byte [gs:510h], 2
    port 92h, 2
    expect byte [gs:510h], 1

    ; Counter 2 in mode 0 counts down while its gate is high, and then raises its output.
    port 61h, 1
    port 43h, 0B0h
    port 42h, 0
    port 42h, 10h
    port 43h, 0C8h
    in al, 42h
    expect al, 30h
    in al, 42h
    in al, 42h
    expect al, 0Fh, ae
.counting:
    in al, 61h
    test al, 20h
    jz .counting

    ; IRQ 0 moves to vector 50h, and comes at 1 kHz: 100 times in a wait of 100 ms.
    cli
    mov word [fs:50h * 4], tick
    mov [fs:50h * 4 + 2], cs
    port 20h, 11h
    port 21h, 50h
    port 21h, 4
    port 21h, 1
    port 21h, 0FEh
    port 43h, 34h
    port 40h, 1193 & 0FFh
    port 40h, 1193 >> 8
    mov cx, 100000 >> 16
    mov dx, 100000 & 0FFFFh
    mov ah, 86h
    int 15h
    expect word [ticks], 99, ae
    expect word [ticks], 101, be
    expect byte [in_service], 1

    ; A masked request waits in the IRR.
    port 21h, 0FFh
    port 20h, 0Ah
    sti
.requested:
    in al, 20h
    test al, 1
    jz .requested
    expect word [ticks], 101, be

.retrace:
    mov dx, 3DAh
    in al, dx
    test al, 8
    jz .retrace
end_checks

tick:
    push ax
    inc word [cs:ticks]
    port 20h, 0Bh
    in al, 20h
    mov [cs:in_service], al
    port 20h, 20h
    pop ax
    iret

ticks: dw 0
in_service: db 0
