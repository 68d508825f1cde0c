; What the video tests share.

SEQUENCER       equ 3C4h
GRAPHICS        equ 3CEh
STATUS          equ 3DAh

%macro video 1
    mov ax, %1
    int 10h
%endmacro

%macro set_register 3
    mov dx, %1
    mov ax, (%3) << 8 | (%2)
    out dx, ax
%endmacro
