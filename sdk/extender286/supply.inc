; Without DPMI: takes extended memory, from VCPI, XMS or Int 15h, and gives it back. Real mode.

ADDRESS_SPACE   equ 1000000h
EXTENDED_START  equ 100000h
HMA_KIB         equ 64
MOST_KIB        equ (ADDRESS_SPACE - EXTENDED_START) / 1024
TABLE_COUNT     equ ADDRESS_SPACE >> 22
PAGE_OPEN       equ 7
KEYBOARD_DATA   equ 60h
KEYBOARD_COMMAND equ 64h
A20_OPEN        equ 0DFh
A20_SHUT        equ 0DDh

    section .bss
supply_next:    resd 1          ; Linear addresses.
supply_end:     resd 1
give_back:      resw 1          ; The routine that does so.
xms_entry:      resd 1
xms_handle:     resw 1
page_tables:    resw 1          ; A segment. The directory follows them.
first_own_page: resw 1          ; Offsets in those tables.
last_own_page:  resw 1

    section .text
take_memory:
    mov word [give_back], .nothing
    smsw ax
    test al, 1
    jz .is_real
    call has_vcpi
    jz take_from_vcpi
    mov si, no_vcpi
    jmp fail_in_real_mode
.is_real:
    mov ax, 4300h
    int 2Fh
    cmp al, 80h
    je take_from_xms
    call has_vcpi
    jz take_from_vcpi
    jmp take_from_bios
.nothing:
    ret

; ZF is set if there is.
has_vcpi:
    dos 3567h
    mov ax, es
    cmp ax, 1
    jb .done
    xor cx, cx                  ; DOSBox's server answers real mode only if it is asked in this way.
    mov di, 12h
    mov ax, 0DE00h
    int 67h
    test ah, ah
.done:
    ret

; Sets the supply to CX KiB from DX:AX, or to what of that a 286 can reach.
set_supply:
    mov [supply_next], ax
    mov [supply_next + 2], dx
    mov ax, 1024
    mul cx
    add ax, [supply_next]
    adc dx, [supply_next + 2]
    mov [supply_end], ax
    mov [supply_end + 2], dx
    cmp dx, ADDRESS_SPACE >> 16
    jb .done
    cmp byte [is_386], 0
    jne .done
    mov word [supply_end], 0
    mov word [supply_end + 2], ADDRESS_SPACE >> 16
.done:
    ret

%macro xms 1
    mov ah, %1
    call far [xms_entry]
%endmacro

take_from_xms:
    mov ax, 4310h
    int 2Fh
    mov [xms_entry], bx
    mov [xms_entry + 2], es
    xms 08h
    cmp ax, MOST_KIB
    jbe .allocate
    mov ax, MOST_KIB
.allocate:
    push ax
    mov dx, ax
    xms 09h
    mov si, no_memory
    dec ax
    jnz fail_in_real_mode
    mov [xms_handle], dx
    xms 0Ch
    mov ax, bx
    pop cx
    call set_supply
    xms 05h
    mov word [give_back], .give_back
    ret
.give_back:
    xms 06h
    mov dx, [xms_handle]
    xms 0Dh
    mov dx, [xms_handle]
    xms 0Ah
    ret

; The program cannot start another, so nobody need be told what it has taken.
take_from_bios:
    mov ah, 88h
    int 15h
    cmp ax, MOST_KIB
    jbe .find_bottom
    mov ax, MOST_KIB
.find_bottom:
    mov cx, ax
    mov ax, HMA_KIB
    push 0
    pop es
    mov es, [es:19h * 4 + 2]    ; A VDISK-style driver notes here where its memory ends.
    cmp word [es:12h], "VD"
    jne .has_bottom
    mov ax, [es:2Dh]
    shr ax, 2
    sub ax, 1024 - 1
.has_bottom:
    mov si, no_memory
    sub cx, ax
    jbe fail_in_real_mode
    mov dx, 1024
    mul dx
    add dx, EXTENDED_START >> 16
    call set_supply
    call is_a20_open
    jne .done
    mov word [give_back], .give_back
    mov ah, A20_OPEN
    call set_a20
    xor cx, cx
.await:
    call is_a20_open
    loope .await
    mov si, no_a20
    je fail_in_real_mode
.done:
    ret
.give_back:
    mov ah, A20_SHUT
set_a20:
    mov al, 0D1h
    mov dx, KEYBOARD_COMMAND
    call .tell
    mov al, ah
    mov dx, KEYBOARD_DATA
.tell:
    push ax
    xor cx, cx
.await:
    in al, KEYBOARD_COMMAND
    test al, 2
    loopnz .await
    pop ax
    out dx, al
    ret

; ZF is clear if it is.
is_a20_open:
    push ds
    push 0
    pop ds
    push 0FFFFh
    pop es
    cli
    push word [0]
    mov ax, [es:10h]
    not ax
    mov [0], ax
    cmp ax, [es:10h]
    pop word [0]
    sti
    pop ds
    ret

    cpu 386
; The pages are mapped from where the memory manager's own end, up to 16 MB.
take_from_vcpi:
    mov bx, (TABLE_COUNT + 2) * 100h
    call allocate_paragraphs
    add ax, 0FFh
    xor al, al
    mov [page_tables], ax
    mov es, ax
    xor di, di
    mov cx, (TABLE_COUNT + 1) * 1000h
    xor al, al
    rep stosb
    xor di, di
    mov si, vcpi_descriptors
    mov ax, 0DE01h
    int 67h
    mov [vcpi_entry], ebx
    mov word [vcpi_entry + 4], VCPI_CODE
    mov [first_own_page], di
    movzx eax, di
    shl eax, 10
    mov [supply_next], eax
.take_page:
    mov ax, 0DE04h
    int 67h
    test ah, ah
    jnz .taken
    and dx, 0F000h
    lea eax, [edx + PAGE_OPEN]
    stosd
    cmp di, TABLE_COUNT * 1000h
    jb .take_page
.taken:
    mov [last_own_page], di
    movzx eax, di
    shl eax, 10
    mov [supply_end], eax
    mov word [give_back], .give_back

    mov si, [page_tables]       ; The first table says where each of these pages really is.
    shr si, 6
    mov di, TABLE_COUNT * 1000h
    mov cx, TABLE_COUNT + 1
.enter_table:
    es lodsd
    and ax, 0F000h
    mov [switch_block], eax
    or al, PAGE_OPEN
    stosd
    loop .enter_table
    mov dword [es:di - 4], 0    ; That one was the directory itself.
    ret
.give_back:
    mov si, [first_own_page]
    mov es, [page_tables]
.next:
    cmp si, [last_own_page]
    jae .done
    es lodsd
    mov edx, eax
    and dx, 0F000h
    mov ax, 0DE05h
    int 67h
    jmp .next
.done:
    ret
    cpu 286

    message no_a20, "The A20 line will not open, so extended memory cannot be used."
    message no_vcpi, "A memory manager without VCPI or DPMI is keeping this program out of protected mode."
