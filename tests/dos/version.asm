; Exits with DOS's major version.
    org 100h
    mov ah, 30h
    int 21h
    mov ah, 4Ch
    int 21h
