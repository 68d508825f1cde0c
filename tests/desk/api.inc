; The DESQview API's numbers, from the Interrupt List, and macros to send its messages.
; Define FLAT first for a 32-bit client, whose pointers are offsets in DS.

HANDLE  equ 00h
NEW     equ 01h
FREE    equ 02h
ADDR    equ 03h
READ    equ 04h
APPLY   equ 04h
WRITE   equ 05h
SETPRI  equ 06h
SIZEOF  equ 08h
LEN     equ 09h
ADDTO   equ 0Ah
SUBFROM equ 0Bh
OPEN    equ 0Ch
CLOSE   equ 0Dh
STATUS  equ 0Fh
EOF     equ 10h
GO_TO   equ 11h
SETNAME equ 11h
READN   equ 12h
READINTO equ 13h
SETESC  equ 14h
LOCK_IT equ 14h

ON_STACK     equ 00h
ME           equ 01h
MAILBOX_OF   equ 02h
MY_MAILBOX   equ 03h
MY_KEYBOARD  equ 05h
MY_QUEUE     equ 07h
WINDOW       equ 08h
MAILBOX      equ 09h
TIMER        equ 0Bh
POINTER      equ 0Fh
PANEL        equ 10h

%macro api 1
    mov ax, %1
    int 15h
%endmacro

; send MESSAGE, ALIAS, ARGUMENT...
%macro send 2-*
    %define %%message (%1) << 8 | %2
    %rep %0 - 2
        push dword %3
        %rotate 1
    %endrep
    mov bx, %%message
    mov ah, 12h
    int 15h
%endmacro

; tell MESSAGE, HANDLE, ARGUMENT...
%macro tell 2-*
    %define %%number %1
    %define %%handle %2
    %rep %0 - 2
        push dword %3
        %rotate 1
    %endrep
    send %%number, ON_STACK, %%handle
%endmacro

%macro push_code 1
%ifdef FLAT
    push dword %1
%else
    push cs
    push word %1
%endif
%endmacro

%macro push_pointer 1
%ifdef FLAT
    push dword %1
%else
    push ds
    push word %1
%endif
%endmacro

; Pushes a pointer to these bytes, and their length.
%macro push_bytes 1+
    jmp %%over
%%bytes: db %1
%%over:
    push_pointer %%bytes
    push dword %%over - %%bytes
%endmacro

; stream TYPE, BYTE...: pushes a pointer to a whole stream and its length. `last_stream` is its body.
%macro push_stream 2+
    jmp %%over
%%head: db 1Bh, %1
    dw %%over - %%body
%%body: db %2
%%over:
    %define last_stream %%body
    push_pointer %%head
    push dword %%over - %%head
%endmacro

%macro expect_result 1-2 e
    pop eax
    expect eax, %1, %2
%endmacro

; Pops a length and a 16-bit pointer, and checks the first four bytes there.
%macro expect_data 2
    expect_result %1
    pop si
    pop fs
    expect dword [fs:si], %2
%endmacro

; new_window ROWS, COLUMNS [, ENTRY]: leaves its handle on the stack.
%macro new_window 2-3
    push_bytes "Test"
    push dword %1
    push dword %2
    push dword 0
    push dword 128
%if %0 == 3
    push dword -1
    push_code %3
%else
    push dword 0
    push dword 0
%endif
    send NEW, WINDOW
%endmacro
