; A puppet for Windows; see puppet.h. It makes a window of each kind, and then the calls that it is
; told to, between messages and from inside its window procedure.
%include "../win16/win.inc"

ASK             equ 0A5F0h
TELL            equ 0A5F1h
; What BX says of a request, or of a result. These are in the order of windows_fuzz.c's Occasion.
FROM_MAIN       equ 0
FROM_PROCEDURE  equ 1
OF_CALL         equ 2
OF_WINDOW       equ 3
OF_CONTEXT      equ 4
OF_MENU         equ 5
OF_OBJECT       equ 6

%macro tell 1
        mov bx, %1
        call tell_result
%endmacro

%macro add_control 2
        text %%class, %1
        api USER, CreateWindow, ds, %%class, ds, %%class, 5030h, %2, left, left, 90, 70, di, left, word [instance], ds, client
        tell OF_WINDOW
  %assign left left + 9
%endmacro
%assign left 1

        begin_test "PUPPET"
        mov ax, di
        tell OF_OBJECT
        make_window "Puppet", procedure
        mov di, ax
        add_control "edit", 0
        add_control "edit", 44h
        add_control "listbox", 3
        add_control "listbox", 0A18h
        add_control "combobox", 2
        add_control "combobox", 3
        add_control "button", 9
        add_control "scrollbar", 0
        add_control "static", 0
        add_control "mdiclient", 0
        add_control "Puppet", 0
        mov ax, di
        tell OF_WINDOW
        api USER, GetDC, di
        tell OF_CONTEXT
        api GDI, CreateCompatibleDC, ax
        tell OF_CONTEXT
        api GDI, CreateMetaFile, 0, 0
        tell OF_CONTEXT
        api USER, CreateMenu
        tell OF_MENU
        api USER, SetMenu, di, ax
        api GDI, CreateBitmap, 40, 40, 1, 1, 0, 0
        tell OF_OBJECT
        api KERNEL, GlobalAlloc, 0, 0, 200
        tell OF_OBJECT
        mov byte [is_ready], 1

.next:  mov bx, FROM_MAIN
        call make_call
        api USER, PeekMessage, ds, buffer, 0, 0, 0, 1
        test ax, ax
        jz .next
        api USER, TranslateMessage, ds, buffer
        api USER, DispatchMessage, ds, buffer
        jmp .next

tell_result:
        push bp
        mov bp, TELL
        int 15h
        pop bp
        ret

; The answer is arguments on the stack, an ordinal in AX or 0, and its module's name at SI.
make_call:
        push ds
        push bp
        mov cx, sp
        mov si, buffers
        mov di, procedure
        mov bp, ASK
        int 15h
        mov bp, cx
        mov di, ax
        test ax, ax
        jz .done
        api KERNEL, GetModuleHandle, ds, si
        api KERNEL, GetProcAddress, ax, 0, di
        test dx, dx
        jz .done
        push cs
        push .returned
        push dx
        push ax
        retf
.returned:
        tell OF_CALL
.done:  mov sp, bp
        pop bp
        pop ds
        ret

; It serves as every kind of callback.
        exported procedure
        push ss
        pop ds
        cmp byte [is_ready], 1
        jne .usual
        inc byte [is_ready]
        mov bx, FROM_PROCEDURE
        mov ax, [bp + 14]
        call make_call
        dec byte [is_ready]
.usual: default_procedure
        return 10

        section .data
is_ready: db 0
client: dw 0, 100
buffers: times 2048 db 0
        finish
