; Extended memory through the BIOS alone: moves a text to 1 MB and back. Run it with --host raw.
%include "round_trip.inc"

BIOS_MOVE       equ 87h
BIOS_GET_SIZE   equ 88h
EXTENDED        equ 100000h

%macro move 1
    mov si, %1
    mov cx, TEXT_BYTES / 2
    mov ah, BIOS_MOVE
    int 15h
    jc failed
%endmacro

    org 100h
    mov ah, BIOS_GET_SIZE               ; An XMS driver leaves nothing here.
    int 15h
    test ax, ax
    jz failed

    mov eax, ds
    shl eax, 4
    add [going.source + 2], eax
    add [coming.destination + 2], eax
    move going
    move coming

    round_trip_ending "at 1 MB, by Int 15h", "extended memory that no driver has taken"

; The BIOS fills in the first two and the last two descriptors of a table.
going:          dq 0, 0
.source:        descriptor text - $$ + 100h, 0FFFFh, DATA_RIGHTS
                descriptor EXTENDED, 0FFFFh, DATA_RIGHTS
                dq 0, 0
coming:         dq 0, 0
                descriptor EXTENDED, 0FFFFh, DATA_RIGHTS
.destination:   descriptor copy - $$ + 100h, 0FFFFh, DATA_RIGHTS
                dq 0, 0
