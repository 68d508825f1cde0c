; A packed P3 file, which exits with the sum of a repeated byte and a filled one: 7 + 0.
    bits 32
    db "P3"
    dw 1, 80h
    times 26h - ($ - $$) db 0
    dd image, image_end - image
    times 56h - ($ - $$) db 0
    dd 1000h, 1000h, 0, 2000h
    times 72h - ($ - $$) db 0
    dw 1
    dd 20h + 100h + 1000h
    times 80h - ($ - $$) db 0
image:
    dw 20h
    mov al, [20h + 0FFh]
    add al, [1000h]
    mov ah, 4Ch
    int 21h
    times 22h - ($ - image) db 0
    dw 8000h + 100h
    db 2, 3, 7
    dw 8000h + 1000h
    db 0
image_end:
