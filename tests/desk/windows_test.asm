; Detection, windows, and their streams.
; options: desk
%include "check.inc"
%include "api.inc"

begin_checks
    mov ax, 2B01h
    mov cx, 4445h
    mov dx, 5351h
    int 21h
    expect al, 0FFh, ne
    expect bx, 0200h, ae
    xor bx, bx
    api 1022h
    expect bx, 0A01h

    ; The default window is the program's own screen, with the BIOS's cursor.
    send GO_TO, ME, 2, 3
    push_bytes "abcd"
    send WRITE, ME
    xor bx, bx
    api 1024h
    expect cx, 4000
    expect word [es:di + 2 * 160 + 6], 0700h | 'a'
    mov ah, 03h
    int 10h
    expect dx, 0207h
    send LEN, ME
    expect_result 80

    ; OSTACK and USTACK go to another stack and back.
    mov bp, sp
    api 101Ah
    mov cx, ss
    api 1025h
    mov dx, ss
    expect cx, dx, ne
    expect sp, bp

    new_window 3, 4
    pop dword [window]
    tell SIZEOF, [window]
    expect_result 12
    les di, [window]
    api 0DE14h
    expect bl, 08h

    ; Text wraps, and scrolls only when there is more.
    push_bytes "abcdefghijkl"
    tell WRITE, [window]
    tell EOF, [window]
    expect_result 1
    push_bytes "m"
    tell WRITE, [window]
    tell GO_TO, [window], 0, 0
    tell READ, [window]
    expect_data 4, 'efgh'

    ; Runs, a repeat, and a scroll to the left.
    push_stream 0, 0E3h, 0E0h, 2, 61h, 'x', 21h, 'y', 0E1h, 0EAh, 1, 4, 0C0h, 0, 0
    tell WRITE, [window]
    tell READN, [window], 4
    expect_data 4, 'yxy '

    ; The shorter of the characters and the attributes is used again.
    push_bytes "pqrs"
    push_bytes 2, 5
    tell ADDTO, [window]
    push_stream 0, 0D9h, 0C8h, -1, 0
    tell WRITE, [window]
    tell READ, [window]
    expect_data 4, 05020502h

    ; What a window stream sets, a query stream reads.
    push_stream 0, 0C2h, 5, 6, 0B5h, 2, 0D7h, 0E4h, 0EFh, 2, "Hi"
    tell WRITE, [window]
    push_stream 1, 0C2h, 0, 0, 0D6h, 0EFh, 2, 0, 0
    tell WRITE, [window]
    expect dword [last_stream], 0D70805C2h
    expect word [last_stream + 6], 'Hi'
    mov bx, 0906h
    push 0
    pop es
    api 1018h
    mov ax, es
    expect ax, [window + 2]

    ; A window's buffer is its cells.
    mov bx, [window + 2]
    api 1024h
    expect cx, 24
    mov byte [es:di], '!'
    push_stream 0, 0D8h, 0C0h, 0, 0
    tell WRITE, [window]
    tell READ, [window]
    expect_data 4, '!xy '

    ; A user stream's handler gets its body.
    push_code on_stream
    tell SETESC, [window], 15h
    push_stream 15h, "own"
    tell WRITE, [window]
    expect word [seen], 3 << 8 | 'o'

    ; A stream can make a window.
    mov bp, sp
    push_stream 0, 0E6h, 2, 7
    send WRITE, ME
    send LEN, ON_STACK
    expect_result 7
    expect sp, bp

    ; With error recovery, mistakes come back in AL.
    tell FREE, [window]
    tell LEN | 80h, [window]
    expect al, 4
    send GO_TO | 80h, MY_QUEUE
    expect al, 3
    send LEN | 80h, 55h
    expect al, 2
    les di, [window]
    api 1016h
    expect bx, 0
end_checks

on_stream:
    lodsb
    mov ah, cl
    mov [cs:seen], ax
    retf

window: dd 0
seen: dw 0
