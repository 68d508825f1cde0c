; The state after the mode switch, descriptors and memory, as DPMI 0.9 and 1.0 give them.
%include "dpmi.inc"

begin_client
    ; The client runs at ring 3, and its PSP holds a selector for the environment.
    mov ax, cs
    and ax, 7
    expect ax, 7
    mov ax, 1686h
    int 2Fh
    expect ax, 0
    lsl ax, [psp_selector]
    expect ax, 0FFh
    verr [2Ch]
    expect_flag z
    dpmi 0400h
    expect ax, 005Ah
    expect dx, 0870h

    ; New descriptors are consecutive, and take a base, a limit and rights.
    mov cx, 2
    dpmi 0000h
    mov bx, ax
    add ax, 8
    verw ax
    expect_flag z
    xor cx, cx
    mov dx, 410h
    dpmi 0007h
    mov dx, 0Fh
    dpmi 0008h
    mov fs, bx
    expect word [fs:3], 640

    ; A register that holds a changed selector is reloaded, and one that is freed becomes null.
    mov dx, 413h
    dpmi 0007h
    expect word [fs:0], 640
    mov cx, 0092h
    dpmi_fails 0009h, 8021h
    mov cx, 00F0h
    dpmi 0009h
    verw bx
    expect_flag nz
    dpmi 0001h
    mov ax, fs
    expect ax, 0
    dpmi_fails 0001h, 8022h

    ; A segment always maps to the same selector, and an alias of code can be written.
    mov bx, 0B800h
    dpmi 0002h
    mov dx, ax
    dpmi 0002h
    expect ax, dx
    mov bx, cs
    dpmi 000Ah
    mov fs, ax
    mov byte [fs:buffer], 5Ah
    expect byte [buffer], 5Ah

    ; The first 16 entries go by number, once each.
    mov bx, 0Fh
    dpmi 000Dh
    dpmi_fails 000Dh, 8011h
    mov bx, ds
    offset di, buffer
    dpmi 000Bh
    expect word [buffer], 0FFFFh
    mov bx, 0Fh
    dpmi 000Ch
    mov fs, bx
    expect word [fs:buffer], 0FFFFh

    ; DOS memory comes with selectors. Too much of it is DOS's error 8.
    mov bx, 1800h
    dpmi 0100h
    lsl ecx, edx
    expect ecx, 17FFFh
%if !BITS_32
    lea ecx, [edx + 8]
    lsl ecx, ecx
    expect ecx, 7FFFh
%endif
    mov bx, 10h
    dpmi 0102h
    lsl cx, dx
    expect cx, 0FFh
    dpmi 0101h
    mov bx, 0FFFFh
    dpmi_fails 0100h, 8
    expect bx, 0A000h, b

    ; A block keeps its contents when it must move to grow, and freeing returns all of it.
    offset di, buffer
    dpmi 0500h
    push dword [buffer + 14h]
    mov bx, 1
    xor cx, cx
    dpmi 0501h
    mov [handle], di
    mov [handle + 2], si
    call point_fs_at_bx_cx
    mov dword [fs:0FFFCh], 12345678h
    mov bx, 1
    xor cx, cx
    dpmi 0501h
    push si
    push di
    mov di, [handle]
    mov si, [handle + 2]
    mov bx, 20h
    xor cx, cx
    dpmi 0503h
    call point_fs_at_bx_cx
    expect dword [fs:0FFFCh], 12345678h
    dpmi 0502h
    dpmi_fails 0502h, 8023h
    pop di
    pop si
    dpmi 0502h
    mov bx, 7FFFh
    dpmi_fails 0501h, 8013h
    offset di, buffer
    dpmi 0500h
    pop eax
    expect eax, [buffer + 14h]

    ; Three pages of a block show the text screen, until the middle one is committed.
    xor ebx, ebx
    mov ecx, 4000h
    xor edx, edx
    dpmi 0504h
    mov [handle], esi
    mov cx, bx
    shr ebx, 16
    call point_fs_at_bx_cx
    mov bx, 0B800h
    dpmi 0002h
    mov gs, ax
    mov ebx, 1000h
    mov ecx, 4
    mov edx, 0B8000h
    dpmi_fails 0509h, 8025h
    mov ecx, 3
    mov edx, 100000h
    dpmi_fails 0509h, 8003h
    dpmi_fails 0508h, 8003h
    mov edx, 0B8000h
    dpmi 0508h
    mov word [fs:2002h], 1234h
    expect word [gs:1002h], 1234h
    mov word [buffer], 9
    mov ebx, 2000h
    mov ecx, 1
    offset dx, buffer
    dpmi 0507h
    mov word [fs:2002h], 0
    expect word [gs:1002h], 1234h
    mov word [gs:2004h], 5678h
    expect word [fs:3004h], 5678h
    xor ebx, ebx
    mov ecx, 4
    dpmi 0506h
    expect dword [buffer], 000A0000h
    expect dword [buffer + 4], 000A0009h

    ; The mapping stays at its offset when the block grows, and goes when it is freed.
    mov ecx, 2000000h
    xor edx, edx
    dpmi 0505h
    mov cx, bx
    shr ebx, 16
    call point_fs_at_bx_cx
    expect word [fs:3004h], 5678h
    mov di, [handle]
    mov si, [handle + 2]
    dpmi 0502h
    expect word [gs:2004h], 5678h

    ; DOS/16M cannot bear a default handler whose selector is one of the first four.
    mov bl, 60h
    dpmi 0204h
    expect cx, 20h, ae

    ; The vendor extension gives a selector through which the LDT can be read.
    offset si, vendor
    mov ax, 168Ah
    int 2Fh
    expect al, 0
    mov [buffer], edi
    mov [buffer + WORD_BYTES], es
    mov ax, 0100h
    call far_pointer [buffer]
    expect_flag nc
    mov es, ax
    mov bx, [psp_selector]
    and bl, ~7
    expect word [es:bx], 0FFh

    dpmi_fails 0F0Fh, 8001h
end_client

point_fs_at_bx_cx:
    mov dx, cx
    mov cx, bx
    mov bx, 0Fh
    dpmi 0007h
    ret

vendor: db "MS-DOS", 0
handle: dd 0
buffer: times 48 db 0
