; VESA BIOS Extension 2.0 from a 32-bit DPMI client: banks, the linear buffer, and the 32-bit code.
; options: --display none
%define BITS_32 1
%include "../extender/dpmi.inc"
%include "video.inc"

%macro vesa 1
    video %1
    expect ax, 004Fh
%endmacro

; Makes a selector in BX for %1 bytes at the address in ESI.
%macro map_esi 1
    mov cx, 1
    dpmi 0000h
    mov bx, ax
    mov dx, si
    shld ecx, esi, 16
    dpmi 0007h
    mov cx, (%1 - 1) >> 16
    mov dx, 0FFFFh
    dpmi 0008h
%endmacro

begin_client
    mov edi, block
    vesa 4F00h
    expect dword [block], 'VESA'
    expect word [block + 4], 0200h
    mov cx, 11Bh
    vesa 4F01h
    expect dword [block + 18], 1024 << 16 | 1280
    expect byte [block + 25], 32
    mov cx, 101h
    vesa 4F01h
    expect word [block + 16], 640
    mov esi, [block + 40]
    map_esi 1000000h
    mov fs, bx
    mov esi, 0A0000h
    map_esi 10000h
    mov gs, bx
    mov bx, 1FFh
    video 4F02h
    expect ax, 014Fh

    ; What is written in a bank is there in the linear buffer, and the other way round.
    mov bx, 101h
    vesa 4F02h
    xor bx, bx
    mov dx, 3
    vesa 4F05h
    mov byte [gs:5], 77
    mov bx, 0C101h
    vesa 4F02h
    expect byte [fs:dword 30005h], 77
    mov byte [fs:dword 20001h], 88
    mov bx, 8101h
    vesa 4F02h

    ; The same through the protected-mode interface.
    xor bx, bx
    vesa 4F0Ah
    mov ebp, edi
    mov esi, 0C0000h
    map_esi 10000h
    mov cx, 40FBh
    dpmi 0009h
    mov [code + 4], bx
    push es
    pop fs
    push ds
    pop es

    ; Its functions end in a near return, which lands on a far one in the ROM's window function.
%macro call_interface 1
    movzx eax, word [fs:ebp + %1]
    add eax, ebp
    o32 push cs
    push dword %%back
    movzx esi, word [block + 12]
    add esi, 5
    push esi
    mov [code], eax
    jmp dword far [code]
%%back:
%endmacro
    mov dx, 2
    call_interface 0
    expect byte [gs:1], 88
    mov dx, 1
    mov cx, 640 * 500 / 4 - 10000h
    call_interface 2
    mov bx, 1
    vesa 4F07h
    expect cx, 0
    expect dx, 500
    mov cx, 2
    mov dx, 7
    mov edi, colours
    call_interface 4
    mov bx, 8
    video 1015h
    expect dh, 6
    expect cx, 0504h

    ; A mode that is set afresh is blank.
    mov bx, 101h
    vesa 4F02h
    xor bx, bx
    mov dx, 3
    vesa 4F05h
    expect byte [gs:5], 0
    video 03h
end_client

colours: db 1, 2, 3, 0, 4, 5, 6, 0
code: dd 0, 0
block: times 512 db 0
