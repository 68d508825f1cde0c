; A RAM disk in expanded memory: a block device driver, and a client of LIM EMS 4.0.
;
;     extdos --device 'build/examples/ems_disk.sys 4096' shell
;
; The argument is the size in KB, from 64 to 32000; by default 1024. Sectors are copied with EMS's
; "move region", so the driver never disturbs the pages that a program has mapped.

    cpu 186
    org 0

SECTOR_BYTES    equ 512
SECTORS_IN_PAGE equ 32
ROOT_ENTRIES    equ 256
ROOT_SECTORS    equ ROOT_ENTRIES * 32 / SECTOR_BYTES
MEDIA           equ 0F8h
MOST_FAT12      equ 4084                ; clusters

DONE            equ 0100h
UNKNOWN_COMMAND equ 8103h
NO_SUCH_SECTOR  equ 8108h
GENERAL_FAILURE equ 810Ch

struc request
    .length:    resb 1
    .unit:      resb 1
    .command:   resb 1
    .status:    resw 1
                resb 8
    .units:
    .media:     resb 1
    .end:
    .unchanged:
    .buffer:    resd 1
    .line:
    .bpb:
    .count:     resw 1
    .sector:    resw 1
    .drive:     resb 1
endstruc

struc region                            ; one side of an EMS move
    .is_expanded: resb 1
    .handle:    resw 1
    .offset:    resw 1
    .base:      resw 1                  ; a segment, or a logical page
endstruc

    dd -1                               ; the next driver
    dw 2000h                            ; a block device that knows its own format
    dw strategy, interrupt
    db 1, "EMSDISK"

packet:     dd 0
handle:     dw 0
move:       dd 0                        ; the length
.source:    times region_size db 0
.target:    times region_size db 0
bpb_list:   dw bpb

boot_sector:
    db 0EBh, 0FEh, 90h, "EMSDISK "
bpb:
    dw SECTOR_BYTES
    db 2                                ; sectors in a cluster
    dw 1                                ; reserved sectors
    db 1                                ; tables
    dw ROOT_ENTRIES
.sectors:   dw 0
    db MEDIA
.table_sectors: dw 0
    dw 1, 1                             ; sectors in a track, and heads
    dd 0, 0
    db 80h, 0, 29h                      ; a serial number, a label and a type follow
    dd 0
    db "NO NAME    FAT     "
BOOT_BYTES equ $ - boot_sector

commands:
    dw initialize, check_media, build_bpb, unknown, read, unknown, unknown, unknown, write, write
COMMAND_COUNT equ ($ - commands) / 2

strategy:
    mov [cs:packet], bx
    mov [cs:packet + 2], es
    retf

; A command gets its request in ES:BX, and returns its status in AX.
interrupt:
    pusha
    push ds
    push es
    push cs
    pop ds
    cld
    les bx, [packet]
    mov al, [es:bx + request.command]
    cbw
    mov si, unknown
    cmp ax, COMMAND_COUNT
    jae .call
    add ax, ax
    xchg ax, si
    mov si, [commands + si]
.call:
    call si
    les bx, [packet]
    mov [es:bx + request.status], ax
    pop es
    pop ds
    popa
    retf

unknown:
    mov ax, UNKNOWN_COMMAND
    ret

check_media:
    mov byte [es:bx + request.unchanged], 1
    mov ax, DONE
    ret

build_bpb:
    mov word [es:bx + request.bpb], bpb
    mov [es:bx + request.bpb + 2], cs
    mov ax, DONE
    ret

read:
    mov si, move.source
    mov di, move.target
    jmp transfer

write:
    mov si, move.target
    mov di, move.source

; SI is the disk's side of the move, and DI is the buffer's.
transfer:
    mov cx, [es:bx + request.sector]
    mov ax, [es:bx + request.count]
    add ax, cx
    jc .past_end
    cmp ax, [bpb.sectors]
    ja .past_end
    mov ax, SECTOR_BYTES
    mul word [es:bx + request.count]
    les bx, [es:bx + request.buffer]
    jmp copy
.past_end:
    mov word [es:bx + request.count], 0
    mov ax, NO_SUCH_SECTOR
    ret

; Moves DX:AX bytes between sector CX, described at SI, and ES:BX, described at DI.
copy:
    mov [move], ax
    mov [move + 2], dx
    mov byte [di + region.is_expanded], 0
    mov word [di + region.handle], 0
    mov [di + region.offset], bx
    mov [di + region.base], es
    mov byte [si + region.is_expanded], 1
    mov ax, [handle]
    mov [si + region.handle], ax
    mov ax, cx
    xor dx, dx
    mov bx, SECTORS_IN_PAGE
    div bx
    mov [si + region.base], ax
    imul dx, SECTOR_BYTES
    mov [si + region.offset], dx
    mov si, move
    mov ax, 5700h
    int 67h
    test ah, ah
    mov ax, DONE
    jz .done
    mov ax, GENERAL_FAILURE
.done:
    ret

resident_end:

initialize:
    mov al, [es:bx + request.drive]
    add [ready.letter], al
    les di, [es:bx + request.line]
    call parse_size
    mov dx, bad_size
    cmp cx, 64
    jb .decline
    cmp cx, 32000
    ja .decline
    call allocate
    mov dx, no_memory
    jnz .decline
    call format
    mov dx, ready
    mov al, 1
    mov cx, resident_end
    jmp .answer
.decline:
    xor al, al
    xor cx, cx
.answer:
    les bx, [packet]
    mov [es:bx + request.units], al
    mov [es:bx + request.end], cx
    mov [es:bx + request.end + 2], cs
    mov word [es:bx + request.bpb], bpb_list
    mov [es:bx + request.bpb + 2], cs
    mov ah, 09h
    int 21h
    mov ax, DONE
    ret

; The line at ES:DI starts with the driver's own name. Returns the KB in CX.
parse_size:
    inc di
    cmp byte [es:di], ' '
    ja parse_size
.blank:
    cmp byte [es:di], ' '
    jne .number
    inc di
    jmp .blank
.number:
    mov cx, 1024
    cmp byte [es:di], ' '
    jb .done
    xor cx, cx
.digit:
    mov al, [es:di]
    cmp al, ' '
    jbe .done
    sub al, '0'
    cmp al, 9
    ja .bad
    cbw
    imul cx, 10
    jo .bad
    add cx, ax
    inc di
    jmp .digit
.bad:
    xor cx, cx
.done:
    ret

; Gets CX KB of expanded memory, and sets ZF if it could.
allocate:
    mov ax, 3567h
    int 21h
    push cx
    mov di, 0Ah                         ; the name in the manager's own driver header
    mov si, manager
    mov cx, 8
    repe cmpsb
    pop cx
    jne .done
    mov bx, cx
    add bx, 15
    shr bx, 4
    mov ah, 43h
    int 67h
    mov [handle], dx
    test ah, ah
.done:
    ret

; Lays out an empty volume of CX KB.
format:
    mov ax, cx
    add ax, ax
    mov [bpb.sectors], ax
    shr cx, 8                           ; a sector of the table has 256 links or more
    inc cx
    mov [bpb.table_sectors], cx
    add cx, 1 + ROOT_SECTORS
    sub ax, cx
    shr ax, 1
    cmp ax, MOST_FAT12
    jbe .clear
    mov byte [first_links + 3], 0FFh
.clear:
    mov bx, zeros
    mov ax, SECTOR_BYTES
    dec cx
    call store
    test cx, cx
    jnz .clear
    mov bx, boot_sector
    mov ax, BOOT_BYTES
    call store
    inc cx
    mov bx, first_links
    mov ax, 4

; Writes AX bytes from BX at the start of sector CX.
store:
    push cs
    pop es
    xor dx, dx
    mov si, move.target
    mov di, move.source
    jmp copy

manager:    db "EMMXXXX0"
first_links: db MEDIA, 0FFh, 0FFh, 0
bad_size:   db "EMS disk: give its size in KB, from 64 to 32000", 13, 10, "$"
no_memory:  db "EMS disk: there is not that much expanded memory", 13, 10, "$"
ready:      db "EMS disk: drive "
.letter:    db "A:", 13, 10, "$"
zeros:      times SECTOR_BYTES db 0
