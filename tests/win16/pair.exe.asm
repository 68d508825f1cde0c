; Starts a second instance of itself, and sends it a message. Both count with COUNTER.DLL.

%include "win.inc"

ASK     equ 0400h

        begin_test "PAIR"
        api COUNTER, Next
        mov [own_count], ax
        cmp ax, 41
        jne server

        text self, "pair"
        api KERNEL, WinExec, ds, self, 1
        expect_not ax, [instance]
        api KERNEL, GetNumTasks
        expect ax, 2
        api USER, FindWindow, ds, self, 0, 0
        mov di, ax
        api USER, SendMessage, di, ASK, 0, 0, 0
        expect ax, 42
        expect word [own_count], 41
        mov ah, 19h                     ; The server has gone to another drive, by itself.
        int 21h
        expect al, 2
        api USER, PostMessage, di, ASK + 1, 0, 0, 0
        api KERNEL, Yield
        api KERNEL, GetNumTasks
        expect ax, 1
        api USER, IsWindow, di
        expect ax, 0
        mov ax, 4C07h
        int 21h

server: mov ah, 0Eh
        mov dl, 25
        int 21h
        make_window "pair", procedure
.next:  api USER, GetMessage, ds, buffer, 0, 0, 0
        api USER, DispatchMessage, ds, buffer
        jmp .next

        exported procedure
        cmp word [bp + 12], ASK + 1
        jne .stay
        pass
.stay:  cmp word [bp + 12], ASK
        jne .other
        api USER, InSendMessage
        expect_not ax, 0
        mov ah, 19h
        int 21h
        expect al, 25
        mov ax, [own_count]
        jmp .return
.other: default_procedure
.return: return 10

        section .data
own_count: dw 0
        finish
