; Calls GDI and USER at random, with a seeded mixture of good and bad handles, numbers and
; pointers. The first letter of its argument is the seed. It must get to its end.

%include "win.inc"

CALLS           equ 20000
POOL_WORDS      equ 64

%macro keep 0-1 ax
        mov [pool + 2 * kept], %1
  %assign kept kept + 1
%endmacro
%assign kept 0

        begin_test "MONKEY"
        mov al, [es:bx]
        mov [seed], al
        make_window "Monkey", procedure
        mov di, ax
        keep
%macro keep_control 2
        text %%class, %1
        api USER, CreateWindow, ds, %%class, ds, %%class, 5030h, %2, 5, 5, 90, 70, di, kept, word [instance], 0, 0
        keep
%endmacro
        keep_control "edit", 4
        keep_control "listbox", 0
        keep_control "listbox", 0A0Ah
        keep_control "combobox", 2
        keep_control "button", 9
        keep_control "scrollbar", 0
        keep_control "mdiclient", 0
        api USER, GetDC, di
        keep
        api GDI, CreateCompatibleDC, ax
        keep
        api GDI, CreateMetaFile, 0, 0
        keep
        api GDI, CreateBitmap, 40, 40, 1, 24, 0, 0
        keep
        api GDI, CreateEllipticRgn, 0, 0, 50, 30
        keep
        api GDI, CreateHatchBrush, 2, 0, 99
        keep
        api USER, CreateMenu
        keep
        api KERNEL, GlobalAlloc, 0, 0, 200
%rep 8
        keep
%endrep
        text gdi, "GDI"
        text user, "USER"
        api KERNEL, GetModuleHandle, ds, gdi
        mov [modules], ax
        api KERNEL, GetModuleHandle, ds, user
        mov [modules + 2], ax

.next:  call random
        mov si, ax
        and si, 2
        call random
        and ax, 1FFh
        test si, si
        jz .find
        push ds
        pop es
        mov di, avoided
        mov cx, (avoided.end - avoided) / 2
        repne scasw
        je .next
        cmp ax, 480
        jb .find
        mov ax, 111                     ; More than its share of SendMessage.
.find:  api KERNEL, GetProcAddress, word [modules + si], 0, ax
        mov [function], ax
        mov [function + 2], dx
        test dx, dx
        jz .next
        mov bp, sp
        mov cx, 16
.push:  call random
        mov bx, ax
        and bx, 2 * POOL_WORDS - 2
        and ax, 003Fh
        or ax, 0400h                    ; A control's message.
        cmp word [pool + bx], 0400h
        je .have
        mov ax, [pool + bx]
.have:  push ax
        loop .push
        call far [function]
        mov sp, bp
        mov cx, ax
        or cx, 1                        ; Our own segments stay out of the pool.
        mov dx, ds
        cmp cx, dx
        jbe .count
        mov cx, ax
        call random
        and ax, 0Eh
        mov bx, ax
        mov [pool + 2 * (POOL_WORDS - 8) + bx], cx
.count: dec word [left]
        jnz .next
        pass

random: imul eax, [seed], 1103515245
        add eax, 12345
        mov [seed], eax
        shr eax, 16
        ret

        exported procedure
        default_procedure
        return 10

        section .data
seed:   dd 0
left:   dw CALLS
modules: dw 0, 0
function: dd 0
pool:   times kept dw 0
        dw 1, 2, 3, 4, 8, 12, 16, 30, 100, 199, -1, -2, -20, 7FFFh, 8000h, 0400h, 0400h, 0400h
        times POOL_WORDS - ($ - pool) / 2 dw 0
; These wait for the user, end the run, or take away what the rest are to work on.
avoided: dw 1, 2, 7, 53, 87, 108, 112, 171, 218, 239, 240, 416
.end:
        finish
