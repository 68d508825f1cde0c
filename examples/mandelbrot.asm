; Draws the Mandelbrot set in VESA's mode 101h, a bank at a time, and waits for a key.
;
;     extdos mandelbrot.com
;     extdos --timeout 2 --screenshot set.png mandelbrot.com

WIDTH           equ 640
HEIGHT          equ 480
MOST_ROUNDS     equ 255
FRACTION_BITS   equ 24
STEP            equ (3 << FRACTION_BITS) / WIDTH
FIRST_HUE       equ 32                  ; Of the VGA's default colours.
VESA_OK         equ 004Fh

; EAX = %1 * %2, in fixed point.
%macro multiply 2
    mov eax, %1
    imul %2
    shrd eax, edx, FRACTION_BITS
%endmacro

    org 100h
    mov ax, 4F02h
    mov bx, 101h
    int 10h
    cmp ax, VESA_OK
    jne finish
    push 0A000h
    pop es
    xor di, di
    mov word [rows_left], HEIGHT

next_row:
    mov dword [real], -(STEP * WIDTH * 7 / 10)
    mov bp, WIDTH
next_pixel:
    call colour_of_point
    stosb
    test di, di
    jnz .same_bank
    inc word [bank]
    mov ax, 4F05h
    xor bx, bx
    mov dx, [bank]
    int 10h
.same_bank:
    add dword [real], STEP
    dec bp
    jnz next_pixel
    add dword [imaginary], STEP
    dec word [rows_left]
    jnz next_row

    mov ah, 00h
    int 16h
    mov ax, 03h
    int 10h
finish:
    mov ax, 4C00h
    int 21h

; Squares z (EBX + ESI i) and adds the point, until z escapes. Returns the colour in AL.
colour_of_point:
    xor ebx, ebx
    xor esi, esi
    mov byte [rounds], 0
.round:
    multiply ebx, ebx
    mov ecx, eax
    multiply esi, esi
    lea edx, [ecx + eax]
    cmp edx, 4 << FRACTION_BITS
    ja .escaped
    sub ecx, eax
    multiply ebx, esi
    mov esi, [imaginary]
    lea esi, [esi + eax * 2]
    mov ebx, [real]
    add ebx, ecx
    inc byte [rounds]
    cmp byte [rounds], MOST_ROUNDS
    jb .round
    mov al, 0
    ret
.escaped:
    mov al, [rounds]
    aam 24
    add al, FIRST_HUE
    ret

real: dd 0
imaginary: dd -(STEP * HEIGHT / 2)
rows_left: dw 0
bank: dw 0
rounds: db 0
