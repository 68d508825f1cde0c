; Writes a word across the end of a segment, which faults on a 286 and later.
    org 100h
    mov eax, 12345678h
    mov di, 0FFFFh
    mov [es:di], ax
    ret
