; XMS 3.0, with the error codes of its specification.
; options: --memory 16M --xms-handles 3 --hma-min 8
%include "check.inc"

%macro xms 1
    mov ah, %1
    call far [entry]
    expect ax, 1
%endmacro

%macro xms_fails 2
    mov ah, %1
    call far [entry]
    expect ax, 0
    expect bl, %2
%endmacro

; move LENGTH, SOURCE_HANDLE, SOURCE_OFFSET, DESTINATION_HANDLE, DESTINATION_OFFSET
%macro describe_move 5
    mov dword [request], %1
    mov ax, %2
    mov [request + 4], ax
    mov eax, %3
    mov [request + 6], eax
    mov ax, %4
    mov [request + 10], ax
    mov eax, %5
    mov [request + 12], eax
    mov si, request
%endmacro

begin_checks
    mov ax, 4300h
    int 2Fh
    expect al, 80h
    mov ax, 4310h
    int 2Fh
    mov [entry], bx
    mov [entry + 2], es
    expect dword [es:bx], 909003EBh
    mov [buffer_pointer + 2], ds
    mov ah, 0
    call far [entry]
    expect ax, 0300h
    xms_fails 7Fh, 80h

    ; The driver has all extended memory but the HMA, so Int 15h has none.
    mov ah, 88h
    int 15h
    expect ax, 0
    mov ah, 88h
    call far [entry]
    expect edx, 16 * 1024 - 64

    mov dx, 1000h
    xms_fails 01h, 92h
    mov dx, 0FFFFh
    xms 01h
    xms_fails 01h, 91h
    xms 02h
    xms_fails 02h, 93h

    ; Local requests for A20 are counted.
    xms 05h
    xms 05h
    xms 06h
    xms 07h
    xms 06h
    xms_fails 07h, 0
    xms 03h

    mov dx, 64
    xms 09h
    mov [first], dx
    mov edx, 8000
    xms 89h
    mov [second], dx
    mov dx, 9000
    xms_fails 09h, 0A0h
    mov dx, 0
    xms 09h
    xms_fails 09h, 0A1h

    describe_move 4, 0, [buffer_pointer], [first], 0FFFCh
    xms 0Bh
    describe_move 3, 0, [buffer_pointer], [first], 0
    xms_fails 0Bh, 0A7h
    describe_move 6, 0, [buffer_pointer], [first], 0FFFCh
    xms_fails 0Bh, 0A7h
    describe_move 2, [first], 10002h, [first], 0
    xms_fails 0Bh, 0A4h
    describe_move 2, [first], 0, 99, 0
    xms_fails 0Bh, 0A5h

    ; A locked block stays where it is. Once unlocked, it moves to grow, with its contents.
    mov dx, [first]
    xms 0Ch
    expect dx, 11h, ae
    mov dx, [first]
    xms_fails 0Ah, 0ABh
    mov bx, 128
    xms_fails 0Fh, 0ABh
    xms 0Dh
    xms_fails 0Dh, 0AAh
    mov bx, 128
    xms 0Fh
    xms 0Eh
    expect dx, 128
    mov dword [buffer], 0
    describe_move 4, [first], 0FFFCh, 0, [buffer_pointer]
    xms 0Bh
    expect dword [buffer], "data"
    mov dx, [first]
    xms 0Ah
    xms_fails 0Ah, 0A2h

    mov dx, 0FFFFh
    xms_fails 10h, 0B0h
    mov dx, 100h
    xms 10h
    expect bx, 0C800h, ae
    mov dx, bx
    xms 11h
    xms_fails 11h, 0B2h
end_checks

entry: dd 0
first: dw 0
second: dw 0
buffer: db "data"
buffer_pointer: dw buffer, 0
request: times 16 db 0
