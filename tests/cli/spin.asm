; Prints a line, then loops for ever with interrupts off.
    org 100h
    mov ah, 09h
    mov dx, message
    int 21h
    cli
    jmp $
message: db "started", 13, 10, "$"
