; Opens, changes, renames and deletes its argument by handle, long-name and FCB calls. It exits with
; the number of calls that succeeded.
    org 100h

%macro try 1
    mov ax, %1
    xor cx, cx
    mov dx, path
    stc
    int 21h
    cmc
    adc byte [successes], 0
%endmacro

%macro try_fcb 1
    mov ah, %1
    mov dx, fcb
    int 21h
    cmp al, 1
    adc byte [successes], 0
%endmacro

    mov si, 82h
    mov di, path
    movzx cx, byte [80h]
    dec cx
    rep movsb
    mov byte [di], 0
    mov si, path
    mov di, fcb + 1
    mov cl, 11
.pad:
    lodsb
    test al, al
    jz .calls
    stosb
    loop .pad
.calls:
    mov di, stolen
    try 3D00h
    try 4300h
    try 4301h
    try 5600h
    try 7156h
    try 3C00h
    try 3900h
    try 7139h
    try 4100h
    xor si, si
    try 7141h
    mov si, path
    mov bx, 2
    mov dx, 12h
    mov ax, 716Ch
    int 21h
    cmc
    adc byte [successes], 0
    try_fcb 0Fh
    try_fcb 16h
    try_fcb 13h
    mov al, [successes]
    mov ah, 4Ch
    int 21h

successes: db 0
stolen: db "STOLEN", 0
fcb: db 0, "           "
    times 25 db 0
path:
