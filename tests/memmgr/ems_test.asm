; LIM EMS 4.0, with the status codes of its specification.
; options:
; options: --host vcpi --cpu 386
%include "check.inc"

FRAME equ 0E000h

; ems AX, STATUS
%macro ems 1-2 0
    mov ax, %1
    int 67h
    expect ah, %2
%endmacro

; map WINDOW, PAGE
%macro map 2
    mov bx, %2
    mov dx, [handle]
    ems 4400h + %1
%endmacro

; region LENGTH, then the type, offset, and page or segment of the source and of the destination
%macro region 7
    mov dword [request], %1
    mov ax, [handle]
    mov byte [request + 4], %2
    mov [request + 5], ax
    mov word [request + 7], %3
    mov word [request + 9], %4
    mov byte [request + 11], %5
    mov [request + 12], ax
    mov word [request + 14], %6
    mov word [request + 16], %7
    mov si, request
%endmacro

begin_checks
    ; Both ways of finding the manager.
    mov ax, 3567h
    int 21h
    expect dword [es:10], "EMMX"
    expect dword [es:14], "XXX0"
    push ds
    pop es
    mov ax, 3D00h
    mov dx, device
    int 21h
    expect_flag nc
    mov bx, ax
    mov ax, 4407h
    int 21h
    expect al, 0FFh

    ems 4600h
    expect al, 40h
    ems 4100h
    expect bx, FRAME
    mov fs, bx
    ems 4200h
    expect dx, 2048
    mov [free], bx
    ems 6000h, 84h
    ems 4E09h, 8Fh

    xor bx, bx
    ems 4300h, 89h
    mov bx, 3000
    ems 4300h, 87h
    mov bx, 2048
    ems 4300h, 88h
    mov bx, 8
    ems 4300h
    mov [handle], dx
    mov bx, 8
    ems 4400h, 8Ah
    xor bx, bx
    ems 4440h, 8Bh
    mov dx, 200
    ems 4400h, 83h

    ; Each page keeps its contents, and holds a routine that returns its number.
    xor cx, cx
fill:
    map 0, cx
    mov [fs:0], cx
    mov byte [fs:100h], 0B1h
    mov [fs:101h], cl
    mov byte [fs:102h], 0CBh
    inc cx
    cmp cx, 8
    jb fill
    xor bp, bp
call_pages:
    mov si, bp
    shr si, 6
    and si, 7
    map 1, si
    expect [fs:4000h], si
    xor cx, cx
    call FRAME:4100h
    expect cx, si
    inc bp
    cmp bp, 2000
    jb call_pages

    ; One page in two windows.
    map 2, 3
    map 3, 3
    mov cx, 100
echo:
    mov [fs:8002h], cx
    expect [fs:0C002h], cx
    inc word [fs:0C002h]
    expect [fs:8002h], cx, ne
    loop echo
    map 3, 0FFFFh
    expect word [fs:8002h], 2
    map 2, 4
    map 0, 3
    expect word [fs:2], 2

    ; Saved maps.
    ems 4800h, 8Eh
    ems 4700h
    ems 4700h, 8Dh
    ems 4500h, 86h
    map 0, 5
    ems 4800h
    expect word [fs:0], 3
    mov di, buffer
    ems 4E00h
    map 0, 6
    mov si, buffer
    ems 4E01h
    expect word [fs:0], 3
    inc byte [buffer + 6]
    ems 4E01h, 0A3h
    mov si, one_segment
    ems 4F00h
    map 0, 6
    map 1, 6
    mov si, buffer
    ems 4F01h
    expect word [fs:0], 3
    expect word [fs:4000h], 6

    ; A list with a bad entry changes nothing.
    mov si, list
    mov cx, 3
    ems 5000h, 8Ah
    expect word [fs:0], 3
    mov cx, 2
    ems 5000h
    expect word [fs:0], 1
    expect word [fs:4000h], 2

    ; Map and call, then map and jump.
    mov [transfer + 7], ds
    mov [transfer + 12], ds
    mov si, transfer
    ems 5600h
    expect cl, 7
    expect word [fs:0], 1
    mov word [transfer], jumped
    mov [transfer + 2], cs
    mov ax, 5500h
    int 67h
    expect ah, 0FFh             ; Not reached.
jumped:
    expect ah, 0
    expect word [fs:0], 7

    ; Conventional memory can be mapped, and the system's handle brings it back.
    ems 5801h
    expect cx, 28
    mov di, buffer
    ems 5800h
    expect dword [buffer], 44000h
    push 4000h
    pop gs
    mov word [gs:0], 1234h
    map 4, 5
    expect word [gs:0], 5
    xor bx, bx
    xor dx, dx
    ems 4404h
    expect word [gs:0], 1234h

    ; Moves and exchanges.
    region 4, 1, 3FFEh, 4, 0, buffer, ds
    ems 5700h
    expect word [buffer + 2], 5
    region 8000h, 1, 0, 4, 1, 2, 4
    ems 5701h, 97h
    ems 5700h, 92h
    map 0, 5
    expect word [fs:2], 5
    mov word [buffer], 99
    region 2, 0, buffer, ds, 1, 2, 5
    ems 5701h
    expect word [buffer], 5
    expect word [fs:2], 99
    region 2, 0, 2, FRAME, 1, 2, 5
    ems 5700h, 94h
    region 2, 0, 0, ds, 1, 4000h, 0
    ems 5700h, 95h
    region 2, 0, 0, ds, 1, 3FFFh, 7
    ems 5700h, 93h
    region 100001h, 0, 0, 0, 1, 0, 0
    ems 5700h, 96h
    region 20h, 0, 0, 0FFFFh, 1, 0, 0
    ems 5700h, 0A2h
    region 2, 2, 0, 0, 1, 0, 0
    ems 5700h, 98h

    ; Names and attributes.
    mov si, device
    ems 5401h, 0A0h
    mov dx, [handle]
    ems 5301h
    xor dx, dx
    ems 5301h, 0A1h
    ems 5401h
    expect dx, [handle]
    mov bl, 1
    ems 5201h, 91h

    ; Alternate register sets, and the key that guards them.
    ems 5B03h
    mov [set], bl
    ems 5B01h
    map 0, 7
    mov bl, [set]
    ems 5B04h, 9Dh
    push es
    xor di, di
    mov es, di
    mov bl, 0
    ems 5B01h
    pop es
    expect word [fs:2], 99
    ems 5D01h
    ems 5B02h, 0A4h
    inc bx
    ems 5D00h, 0A4h
    dec bx
    ems 5D02h
    ems 5B02h

    mov dx, [handle]
    mov bx, 3000
    ems 5100h, 87h
    expect bx, 8
    mov bx, 20
    ems 5100h
    map 0, 19
    map 0, 7
    expect word [fs:0], 7
    ems 4500h
    ems 4500h, 83h
    ems 4200h
    expect bx, [free]
end_checks

device:      db "EMMXXXX0", 0
handle:      dw 0
free:        dw 0
set:         db 0
one_segment: dw 1, FRAME
list:        dw 1, 0, 2, 1, 9, 2
last_page:   dw 7, 0
transfer:    dw 100h, FRAME
             db 1
             dw last_page, 0
             db 1
             dw list, 0
request:     times 18 db 0
buffer:
