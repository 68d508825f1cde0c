; Takes an EMS page and stays resident, which leaves the CPU in V86 mode.
    org 100h
    mov ah, 43h
    mov bx, 1
    int 67h
    mov ax, 3100h
    mov dx, 10h
    int 21h
