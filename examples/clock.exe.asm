; An analogue clock for Windows, with a menu, an alarm dialog, an icon and a timer.
;
;       extdos build/examples/clock.exe

%include "windows.inc"

WM_DESTROY      equ 0002h
WM_PAINT        equ 000Fh
WM_CLOSE        equ 0010h
WM_INITDIALOG   equ 0110h
WM_COMMAND      equ 0111h
WM_TIMER        equ 0113h
IDOK            equ 1
IDCANCEL        equ 2
ID_ALARM        equ 100
ID_EXIT         equ 101
ID_HOUR         equ 102
ID_MINUTE       equ 103
NO_ALARM        equ 0FFFFh
RADIUS          equ 1000                ; Of the face, in logical units.

; A window procedure's arguments.
%define window  word [bp + 14]
%define message word [bp + 12]
%define detail  word [bp + 10]

        program "CLOCK"

class:  dw 3                            ; CS_HREDRAW | CS_VREDRAW
.code:  dw window_procedure, 0
        dw 0, 0
.instance: dw 0
.icon:  dw 0
.cursor: dw 0
        dw 5 + 1                        ; COLOR_WINDOW
        dw 1, 0                         ; The menu.
.name:  dw title, 0

title:  db "Clock", 0
ringing: db "The alarm is ringing.", 0
alarm:  dw NO_ALARM                     ; The hour in the high byte, and the minute in the low one.
shown:  db 0FFh                         ; The second that is on the face.
hands:  dw 0, 0, 0                      ; Sixtieths of a turn.
is_number: dw 0
queued: times 18 db 0
painting: times 32 db 0
client: dw 0, 0, 0, 0
sixty:  dw 60

        code
start:  begin_task
        mov [class.code + 2], cs
        mov [class.name + 2], ds
        mov [class.instance], di
        api USER, LoadIcon, di, 0, 1
        mov [class.icon], ax
        api USER, LoadCursor, 0, 0, 32512
        mov [class.cursor], ax
        api USER, RegisterClass, ds, class
        api USER, CreateWindow, ds, title, ds, title, 00CFh, 0, 8000h, 0, 260, 300, 0, 0, di, 0, 0
        mov di, ax
        api USER, ShowWindow, di, si
        api USER, SetTimer, di, 1, 250, 0, 0
.next:  api USER, GetMessage, ds, queued, 0, 0, 0
        test ax, ax
        jz .done
        api USER, TranslateMessage, ds, queued
        api USER, DispatchMessage, ds, queued
        jmp .next
.done:  mov ax, 4C00h
        int 21h

        exported window_procedure
        mov ax, message
        cmp ax, WM_PAINT
        je .paint
        cmp ax, WM_TIMER
        je .tick
        cmp ax, WM_COMMAND
        je .command
        cmp ax, WM_DESTROY
        je .destroy
        api USER, DefWindowProc, window, ax, detail, word [bp + 8], word [bp + 6]
        jmp .return
.paint: api USER, BeginPaint, window, ds, painting
        mov di, ax
        call draw_clock
        api USER, EndPaint, window, ds, painting
        jmp .done
.tick:  call tick
        jmp .done
.command:
        cmp detail, ID_EXIT
        je .close
        api KERNEL, MakeProcInstance, cs, alarm_dialog, word [class.instance]
        mov si, ax
        mov di, dx
        api USER, DialogBox, word [class.instance], 0, 1, window, di, si
        api KERNEL, FreeProcInstance, di, si
        jmp .done
.close: api USER, PostMessage, window, WM_CLOSE, 0, 0, 0
        jmp .done
.destroy:
        api USER, PostQuitMessage, 0
.done:  xor ax, ax
        cwd
.return: return 10

tick:   mov ah, 2Ch                     ; CH, CL and DH get the hour, minute and second.
        int 21h
        mov si, cx
        cmp dh, [shown]
        je .alarm
        api USER, InvalidateRect, window, 0, 0, 1
.alarm: cmp si, [alarm]
        jne .done
        mov word [alarm], NO_ALARM
        api USER, MessageBox, window, ds, ringing, ds, title, 30h
.done:  ret

; DI is the context. The origin is put at the centre, with y going up.
draw_clock:
        api USER, GetClientRect, window, ds, client
        api GDI, SetMapMode, di, 7      ; MM_ISOTROPIC
        api GDI, SetWindowExt, di, RADIUS + 50, RADIUS + 50
        shr word [client + 4], 1
        shr word [client + 6], 1
        api GDI, SetViewportOrg, di, word [client + 4], word [client + 6]
        neg word [client + 6]
        api GDI, SetViewportExt, di, word [client + 4], word [client + 6]
        api GDI, Ellipse, di, -RADIUS, RADIUS, RADIUS, -RADIUS
        xor si, si
.mark:  mov cx, RADIUS - 120
        mov dx, RADIUS - 30
        mov bx, 25
        call draw_ray
        add si, 5
        cmp si, 60
        jb .mark

        mov ah, 2Ch
        int 21h
        mov [shown], dh
        mov [hands + 4], dh
        mov [hands + 2], cl
        mov al, 60
        mul ch
        add ax, [hands + 2]
        mov bl, 12
        div bl
        mov [hands], al
%macro hand 3
        mov si, [hands + 2 * %1]
        xor cx, cx
        mov dx, %2
        mov bx, %3
        call draw_ray
%endmacro
        hand 0, 520, 60
        hand 1, 780, 35
        hand 2, 840, 0
        ret

; A line BX wide, at SI sixtieths of a turn, from CX to DX away from the centre.
draw_ray:
        push dx
        push cx
        api GDI, CreatePen, 0, bx, 80h, 0
        api GDI, SelectObject, di, ax
        mov [.old_pen], ax
        pop cx
        call point_on_ray
        api GDI, MoveTo, di, ax, dx
        pop cx
        call point_on_ray
        api GDI, LineTo, di, ax, dx
        api GDI, SelectObject, di, word [.old_pen]
        api GDI, DeleteObject, ax
        ret
        section .data
.old_pen: dw 0
        code

; Gives in AX and DX the point that is CX along the ray SI.
point_on_ray:
        push si
        push cx
        mov bx, sp
        fldpi
        fadd st0
        fimul word [bx + 2]
        fidiv word [sixty]
        fsincos
        fimul word [bx]
        fistp word [bx + 2]
        fimul word [bx]
        fistp word [bx]
        pop ax
        pop dx
        ret

        exported alarm_dialog
        cmp message, WM_INITDIALOG
        je .yes
        xor ax, ax
        cmp message, WM_COMMAND
        jne .return
        cmp detail, IDCANCEL
        ja .return
        je .end
        api USER, GetDlgItemInt, window, ID_HOUR, ds, is_number, 0
        mov si, ax
        api USER, GetDlgItemInt, window, ID_MINUTE, ds, is_number, 0
        cmp si, 24                      ; The dialog stays until it has a time.
        jae .yes
        cmp ax, 60
        jae .yes
        shl si, 8
        or ax, si
        mov [alarm], ax
.end:   api USER, EndDialog, window, 0
.yes:   mov ax, 1
.return: return 10

; ---- Resources ----

MF_POPUP        equ 10h
MF_END          equ 80h
BUTTON          equ 80h
EDIT            equ 81h
CAPTION         equ 82h
VISIBLE_CHILD   equ 50000000h
TAB_STOP        equ 00010000h
BORDER          equ 00800000h

%macro control 8
        dw %3, %4, %5, %6, %7
        dd VISIBLE_CHILD | %8
        db %1, %2, 0, 0
%endmacro

        resources
        resource RT_MENU, 1
        dw 0, 0
        dw MF_POPUP | MF_END
        db "&Clock", 0
        dw 0, ID_ALARM
        db "Set &Alarm...", 0
        dw MF_END, ID_EXIT
        db "E&xit", 0

        resource RT_DIALOG, 1
        dd 80C80080h                    ; A pop-up with a caption and a modal frame,
        db 6                            ; and six controls.
        dw 8, 24, 108, 46
        db 0, 0, "Alarm", 0
        control CAPTION, "&Hour:", 4, 8, 28, 8, -1, 0
        control EDIT, "", 34, 6, 20, 12, ID_HOUR, TAB_STOP | BORDER
        control CAPTION, "&Minute:", 4, 28, 28, 8, -1, 0
        control EDIT, "", 34, 26, 20, 12, ID_MINUTE, TAB_STOP | BORDER
        control BUTTON, "OK", 64, 5, 40, 14, IDOK, TAB_STOP | 1
        control BUTTON, "Cancel", 64, 25, 40, 14, IDCANCEL, TAB_STOP

; A row of 32 dots, with a bit for each that lies within a circle.
%macro disc_row 2
  %assign dots 0
  %assign x -31
  %rep 32
    %assign dots dots << 1 | (x * x + (%1) * (%1) <= (%2) * (%2))
    %assign x x + 2
  %endrep
%endmacro

%macro high_first 1
        db (%1) >> 24 & 0FFh, (%1) >> 16 & 0FFh, (%1) >> 8 & 0FFh, (%1) & 0FFh
%endmacro

        resource RT_GROUP_ICON, 1
        dw 0, 1, 1
        db 32, 32, 2, 0
        dw 1, 1
        dd 304
        dw 1

        resource RT_ICON, 1
        dd 40, 32, 64
        dw 1, 1
        dd 0, 0, 0, 0, 0, 0
        dd 0, 0FFFFFFh
%assign y -31
%rep 32                                 ; A white face at three o'clock, from the bottom up,
        disc_row y, 28
        high_first dots & ~(18000h * (y > -3 && y < 24)) & ~(0FF00h * (y * y == 1))
  %assign y y + 2
%endrep
%assign y -31
%rep 32                                 ; and where the screen shows through.
        disc_row y, 32
        high_first ~dots
  %assign y y + 2
%endrep

        finish
