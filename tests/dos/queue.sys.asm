; A character device, QUEUE, that gives back what was written to it. Its control data is the number
; of handles that are open on it.
    org 0
    dd -1
    dw 0C800h, strategy, interrupt      ; characters, IOCTL, open and close
    db "QUEUE   "

packet: dd 0
users:  db 0
head:   dw bytes
tail:   dw bytes
bytes:  times 256 db 0

strategy:
    mov [cs:packet], bx
    mov [cs:packet + 2], es
    retf

%macro on 2
    cmp al, %1
    je %2
%endmacro

interrupt:
    pusha
    push ds
    push es
    lds bx, [cs:packet]
    mov word [bx + 3], 0100h
    mov al, [bx + 2]
    mov cx, [bx + 12h]
    les di, [bx + 0Eh]
    on 0, .initialize
    on 3, .control
    on 4, .read
    on 5, .peek
    on 8, .write
    on 13, .open
    on 14, .close
    mov word [bx + 3], 8103h
    jmp .done
.initialize:
    mov word [bx + 0Eh], image_end
    mov [bx + 10h], cs
    jmp .done
.control:
    mov al, [cs:users]
    stosb
    jmp .done
.read:
    mov si, [cs:head]
    mov ax, [cs:tail]
    sub ax, si
    cmp cx, ax
    jbe .take
    mov cx, ax
.take:
    mov [bx + 12h], cx
    rep cs movsb
    mov [cs:head], si
    jmp .done
.peek:
    mov ax, [cs:head]
    cmp ax, [cs:tail]
    jne .done
    or word [bx + 3], 0200h
    jmp .done
.write:
    lds si, [bx + 0Eh]
    push cs
    pop es
    mov di, [cs:tail]
    rep movsb
    mov [cs:tail], di
    jmp .done
.open:
    inc byte [cs:users]
    jmp .done
.close:
    dec byte [cs:users]
.done:
    pop es
    pop ds
    popa
    retf
image_end:
