; Counts a loop's rounds in one tick, and divides by 55 as old run-time libraries do.
    org 100h
    push 40h
    pop es
    mov di, 6Ch
    mov bl, [es:di]
.to_tick:
    cmp bl, [es:di]
    je .to_tick
    mov bl, [es:di]
    xor ax, ax
    xor dx, dx
.count:
    add ax, 1
    adc dx, 0
    cmp bl, [es:di]
    je .count
    mov cx, 55
    div cx
    ret
