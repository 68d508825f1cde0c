; Waits for a handler to see the right button pressed at column 10 of row 5, and checks Int 33h.

%macro mouse 1
    mov ax, %1
    int 33h
%endmacro

%macro check_mouse 0
    mov [own_data], ds
    mouse 00h
    expect ax, 0FFFFh
    mov cx, 1 << 3
    push cs
    pop es
    mov edx, on_event
    mouse 0Ch
.wait:
    mouse 03h
    cmp word [seen], 0
    je .wait
    expect word [seen], 1 << 3
    expect word [seen + 2], 2
    expect dword [seen + 4], 40 << 16 | 80
    mov bx, 0
    mouse 05h
    expect bx, 2
    expect cx, 79 * 8
    expect dx, 24 * 8
    mov cx, 16
    mov dx, 39
    mouse 07h
    mouse 03h
    expect cx, 32
    xor cx, cx
    mouse 14h
    expect cx, 1 << 3
    expect dx, on_event
%endmacro

%macro mouse_handler 1+
on_event:
    mov ds, [cs:own_data]
    mov [seen + 2], bx
    mov [seen + 4], cx
    mov [seen + 6], dx
    mov [seen], ax
    %1
own_data: dw 0
seen: times 4 dw 0
%endmacro
