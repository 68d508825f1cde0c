; DOS's functions 48h to 4Ah, in extended memory. A block has a selector for each 64 KB, eight
; apart, and the last one's limit is the block's very end.

; This lies before each block. A free block is reused for one that fits, and split if it is large.
struc Block
.paragraphs:    resw 1          ; That it has room for.
.selector:      resw 1          ; 0 if it is free.
.selectors:     resw 1
.next_free:     resd 1
                resb 6
endstruc

CHUNK_PARAGRAPHS equ 1000h
MOST_BYTES      equ 1000000h

    section .bss
free_blocks:    resd 1
bytes_taken:    resd 1

    section .text
; Gives DX:AX the address of BX:CX bytes from the host, or sets CF.
more_memory:
    push si
    push di
    mov ax, cx
    mov dx, bx
    add ax, [bytes_taken]
    adc dx, [bytes_taken + 2]
    cmp dx, MOST_BYTES >> 16
    cmc
    jc .done
    push ax
    push dx
    dpmi 0501h
    pop dx
    pop ax
    jc .done
    mov [bytes_taken], ax
    mov [bytes_taken + 2], dx
    mov ax, cx
    mov dx, bx
.done:
    pop di
    pop si
    ret

; Makes the block at DX:AX free, with room for CX paragraphs.
add_free_block:
    call look_at
    mov [es:Block.paragraphs], cx
    mov word [es:Block.selector], 0
    push word [free_blocks]
    push word [free_blocks + 2]
    pop word [es:Block.next_free + 2]
    pop word [es:Block.next_free]
    mov [free_blocks], ax
    mov [free_blocks + 2], dx
    ret

; Moves DX:AX on by CX paragraphs, and by a header.
skip_block:
    push cx
    push bx
    mov bx, cx
    shl cx, 4
    shr bx, 12
    add ax, cx
    adc dx, bx
    add ax, Block_size
    adc dx, 0
    pop bx
    pop cx
    ret

; Takes a free block with room for CX paragraphs off the list, into DX:AX; or sets CF.
take_free_block:
    xor si, si                  ; DI:SI is the block before.
    xor di, di
    mov ax, [free_blocks]
    mov dx, [free_blocks + 2]
.next:
    mov bx, ax
    or bx, dx
    stc
    jz .done
    call look_at
    cmp [es:Block.paragraphs], cx
    jae .unlink
    mov si, ax
    mov di, dx
    mov ax, [es:Block.next_free]
    mov dx, [es:Block.next_free + 2]
    jmp .next
.unlink:
    push ax
    push dx
    push word [es:Block.next_free]
    push word [es:Block.next_free + 2]
    mov ax, si
    mov dx, di
    mov bx, free_blocks
    push ds
    pop es
    or si, di
    jz .relink
    call look_at
    mov bx, Block.next_free
.relink:
    pop word [es:bx + 2]
    pop word [es:bx]
    pop dx
    pop ax
    clc
.done:
    ret

; Asks the host for a block of CX paragraphs, at DX:AX; or sets CF.
take_new_block:
    push cx
    xor ax, ax
    cwd
    call skip_block
    mov cx, ax
    mov bx, dx
    call more_memory
    pop cx
    jc .done
    call look_at
    mov [es:Block.paragraphs], cx
    clc
.done:
    ret

; Finds a block of CX paragraphs, at DX:AX and in ES; or sets CF.
find_block:
    call take_free_block
    jnc .trim
    cmp cx, CHUNK_PARAGRAPHS
    jae take_new_block
    push cx
    mov cx, CHUNK_PARAGRAPHS - 1
    call take_new_block
    pop cx
    jc take_new_block
.trim:
    call look_at
    mov bx, [es:Block.paragraphs]
    sub bx, cx
    cmp bx, 2
    jb .done
    mov [es:Block.paragraphs], cx
    pusha
    call skip_block
    lea cx, [bx - 1]
    call add_free_block
    popa
    call look_at
.done:
    clc
    ret

; Gives SI how many selectors CX paragraphs need.
count_selectors:
    mov si, cx
    dec si
    shr si, 12
    inc si
    ret

; Points the selectors from BX on at CX paragraphs that follow the header at DX:AX.
tile:
    add ax, Block_size
    adc dx, 0
.next:
    push cx
    cmp cx, 1000h
    jbe .point
    mov cx, 1000h
.point:
    shl cx, 4
    dec cx
    call point_data
    pop cx
    add bx, 8
    inc dx
    sub cx, 1000h
    ja .next
    ret

allocate_block:
    mov cx, [bp + Saved.bx]
    cmp cx, 1
    adc cx, 0
    call find_block
    jc no_room
    call count_selectors
    push ax
    push cx
    mov cx, si
    dpmi 0000h
    mov bx, ax
    pop cx
    pop ax
    jc .has_no_selectors
    mov [es:Block.selector], bx
    mov [es:Block.selectors], si
    mov [bp + Saved.ax], bx
    call tile
    clc
    ret
.has_no_selectors:
    mov cx, [es:Block.paragraphs]
    call add_free_block
no_room:
    mov word [bp + Saved.bx], 0
    mov ax, DOS_NO_MEMORY
    jmp refuse

; Finds the block that the caller's ES names: at DX:AX, in ES, and with its selector in BX. If
; there is none, it fails the call that it was called for.
find_callers_block:
    mov bx, [bp + Saved.es]
    dpmi 0006h
    jc .is_none
    mov ax, dx
    mov dx, cx
    sub ax, Block_size
    sbb dx, 0
    jc .is_none
    call look_at
    cmp [es:Block.selector], bx
    jne .is_none
    ret
.is_none:
    pop ax
    mov ax, DOS_BAD_BLOCK
    jmp refuse

free_block:
    call find_callers_block
    mov si, [es:Block.selectors]
    mov cx, [es:Block.paragraphs]
    call add_free_block
    mov word [bp + Saved.es], 0
.next:
    cmp [bp + Saved.ds], bx     ; A register that held it could not be loaded again.
    jne .free
    mov word [bp + Saved.ds], 0
.free:
    dpmi 0001h
    add bx, 8
    dec si
    jnz .next
    clc
    ret

; A block can change its size within the room and the selectors that it has.
resize_block:
    mov ax, [psp_selector]      ; Start-up code gives back what real mode would have given it.
    cmp [bp + Saved.es], ax
    je .done
    call find_callers_block
    mov cx, [bp + Saved.bx]
    cmp cx, 1
    adc cx, 0
    call count_selectors
    cmp si, [es:Block.selectors]
    jne no_room
    cmp cx, [es:Block.paragraphs]
    ja no_room
    call tile
    clc
.done:
    ret
