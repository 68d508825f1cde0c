; A VCPI client: takes a page from the server, maps it, and has the server switch modes.
%include "round_trip.inc"

DRIVER_NAME     equ 0Ah
VCPI_DETECT     equ 0DE00h
VCPI_INTERFACE  equ 0DE01h
VCPI_ALLOCATE   equ 0DE04h
VCPI_FREE       equ 0DE05h
VCPI_SWITCH     equ 0DE0Ch
WRITABLE        equ 3                   ; And present.
WINDOW          equ 3FF000h             ; The last page that one table maps.
TASK_RIGHTS     equ 89h

CODE            equ 08h
DATA            equ 10h
FLAT            equ 18h
TASK            equ 20h
SERVER          equ 28h

%macro vcpi 1
    mov ax, %1
    int 67h
    test ah, ah
    jnz failed
%endmacro

    org 100h
    mov ax, 3567h
    int 21h
    cmp dword [es:DRIVER_NAME], "EMMX"
    jne failed
    vcpi VCPI_DETECT

    mov ax, cs                          ; The directory and the table, on pages past this program.
    add ax, 200h
    xor al, al
    mov es, ax
    movzx ebp, ax
    shl ebp, 4
    mov [switch.cr3], ebp
    xor di, di
    xor al, al
    mov cx, 2000h
    rep stosb
    lea eax, [ebp + 1000h + WRITABLE]
    mov [es:0], eax
    mov di, 1000h                       ; The server maps the first megabyte, and adds its segments.
    mov si, gdt + SERVER
    vcpi VCPI_INTERFACE
    mov [server], ebx
    vcpi VCPI_ALLOCATE
    mov [page], edx
    or dl, WRITABLE
    mov [es:1000h + WINDOW / 1000h * 4], edx

    mov ebp, cs
    mov esi, ebp
    shl esi, 4
    add [gdt + CODE + 2], esi
    add [gdt + DATA + 2], esi
    add [gdt + TASK + 2], esi
    add [gdtr + 2], esi
    add [switch.gdtr], esi
    add [switch.idtr], esi
    add esi, switch
    cli
    mov ax, VCPI_SWITCH
    int 67h

protected:
    mov ax, DATA
    mov ds, ax
    mov ss, ax
    mov esp, 0FFFEh
    mov ax, FLAT
    mov es, ax
    mov esi, text
    mov edi, WINDOW
    mov ecx, TEXT_BYTES
    a32 rep movsb
    push ds
    pop es
    mov ds, ax
    mov esi, WINDOW
    mov edi, copy
    mov ecx, TEXT_BYTES
    a32 rep movsb

    times 5 push ebp                    ; GS, FS, DS, ES and SS, as for an IRET to V86 mode.
    push dword 0FFFEh
    pushfd
    push ebp
    push dword real
    mov ax, VCPI_SWITCH
    call dword far [cs:server]
real:
    sti
    mov edx, [page]
    vcpi VCPI_FREE

    round_trip_ending "in a page from the VCPI server", "VCPI"

page:       dd 0
server:     dd 0
            dw SERVER
switch:
.cr3:       dd 0
.gdtr:      dd gdtr
.idtr:      dd idtr
            dw 0, TASK
            dd protected
            dw CODE
gdt:        dq 0
            descriptor 0, 0FFFFh, CODE_RIGHTS
            descriptor 0, 0FFFFh, DATA_RIGHTS
            descriptor 0, 0FFFFFh, DATA_RIGHTS
            descriptor task - $$ + 100h, 67h, TASK_RIGHTS
            dq 0, 0, 0
gdtr:       dw $ - gdt - 1
            dd gdt
idtr:       dw 0, 0, 0
task:       times 68h db 0
