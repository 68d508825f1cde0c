; What the memory examples share. Each sends `text` beyond 640 KB and fetches it into `copy`.

DOS_PRINT   equ 09h
DOS_EXIT    equ 4Ch
TEXT_BYTES  equ 64

; round_trip_ending "where the text went", "what the example needs"
%macro round_trip_ending 2
succeeded:
    mov dx, copy
    mov al, 0
    jmp finish
failed:
    mov dx, complaint
    mov al, 1
finish:
    push ax
    mov ah, DOS_PRINT
    int 21h
    pop ax
    mov ah, DOS_EXIT
    int 21h

complaint:  db "This example needs ", %2, ".", 13, 10, "$"
text:       db "This text has been ", %1, ".", 13, 10
            times TEXT_BYTES - ($ - text) db "$"
copy:       times TEXT_BYTES db "$"
%endmacro

; descriptor BASE, LIMIT, RIGHTS
%macro descriptor 3
    dw (%2) & 0FFFFh, (%1) & 0FFFFh
    db (%1) >> 16, %3
    db ((%2) >> 16 & 0Fh) | (((%2) > 0FFFFh) & 1) << 7, 0
%endmacro

CODE_RIGHTS equ 9Ah
DATA_RIGHTS equ 92h
