; Applies a panel from a library, and checks what a script then does: see desk_test.sh.
%include "check.inc"
%include "api.inc"

%macro expect_notice 2
    expect_result %1
    pop si
    pop fs
    expect byte [fs:si], %2
    mov eax, [fs:si + 1]
    expect eax, [window]
%endmacro

begin_checks
    send NEW, PANEL
    pop dword [panels]
    push_pointer library
    tell OPEN, [panels], library.end - library
    tell SIZEOF, [panels]
    expect_result 1
    push_bytes "NONE"
    tell APPLY, [panels], 0
    add sp, 8
    tell STATUS, [panels]
    expect_result 14h
    push_bytes "FORM"
    tell APPLY, [panels], 0
    pop dword [window]
    pop dword [keyboard]
    push_code filter
    tell SETESC, [keyboard]

    ; "ab-c", Tab, "42", Enter: capitals without the dash, and a number from the right.
    tell READ, [keyboard]
    expect_data 3 + 4 + 3 + 3, 'A' << 24 | 4 << 8 | 1
    expect dword [fs:si + 3], 'ABC '
    expect dword [fs:si + 9], ' 42' << 8
    tell STATUS, [keyboard]
    expect_result 0

    ; A click on the select field, which is all that has changed since.
    tell READ, [keyboard]
    expect_data 4, 'Y' << 24 | 1 << 8 | 3
    tell STATUS, [keyboard]
    expect_result 1
    tell READ, [keyboard]
    add sp, 8
    tell STATUS, [keyboard]
    expect_result 1Bh

    ; A pointer reports a click within the window.
    tell CLOSE, [keyboard]
    send NEW, POINTER
    pop dword [mouse]
    tell OPEN, [mouse], [window]
    tell ADDTO, [mouse], 1
    tell READ, [mouse]
    expect_data 6, 7 << 16 | 1
    expect byte [fs:si + 4], 2

    ; The user moves the window down, and then tries to close it.
    push_stream 10h, 41h, 46h, 8Ah, 0, 0, 0, 0
    mov word [last_stream + 3], on_notice
    mov [last_stream + 5], cs
    tell WRITE, [window]
    send READ, MY_MAILBOX
    expect_notice 7, 41h
    expect word [fs:si + 5], 10 << 8 | 6
    send STATUS, MY_MAILBOX
    expect_result 80h
    send READ, MY_MAILBOX
    expect_notice 8, 46h
    expect word [notices], 2

    ; The default keyboard has the keys once the panel has gone.
    tell FREE, [window]
    send READ, MY_KEYBOARD
    expect_result 1
    pop eax
    send STATUS, MY_KEYBOARD
    expect_result 3Bh
end_checks

filter:
    cmp al, '-'
    sete ah
    retf

on_notice:
    api 1025h
    inc word [cs:notices]
    api 101Ah
    retf

library:
    db 0C0h, 0C3h, 1, "FORM    "
    dd .form - library
    dw .end - .form
.form:
    db 1Bh, 0
    dw .end - .body
.body:
    db 0E5h, 0F0h, 0E6h, 3, 12, 0C2h, 5, 10, 0C3h, 3, 12, 0C0h, 2, 0, 64h, "Send"
    db 0FFh, 3, 47h, 0, 0, 9, 10
    db 0, 0, 0, 3, 80h, 10h, 0
    db 1, 0, 1, 2, 80h, 20h, 0
    db 2, 0, 2, 3, 0C0h, 'S', 1
    db 0E4h
.end:

panels: dd 0
window: dd 0
keyboard: dd 0
mouse: dd 0
notices: dw 0
