; As a DPMI client: loads the program, starts it, and reports its faults.

; What `extdos bind --286` writes after the extender: this header, a row for each segment, the
; image, and a 32-bit offset in the image for each word that needs the first selector added.
struc Header
.magic:         resw 1
.file_bytes:    resd 1
.memory_bytes:  resd 1
.fixups:        resd 1
.segments:      resw 1
.ip:            resw 1
.cs:            resw 1          ; These three are eight times a segment's index.
.sp:            resw 1
.ss:            resw 1
.ds:            resw 1          ; -1 for the PSP.
endstruc

struc Row
.start:         resd 1
.limit:         resw 1
.is_code:       resw 1
endstruc

MAGIC           equ "X2"
FAULT_COUNT     equ 14

    section .bss
header:         resb Header_size
real:           resb Real_size
descriptor:     resq 1
image:          resd 1
first_selector: resw 1
window:         resw 1          ; A selector that is moved to wherever the extender must reach.
psp_selector:   resw 1
old_dos_vector: resd 1
fault:          resb Saved_size + 10
fault_vector:   resw 1

    section .text
client_data:    dw 0

; Makes selector BX cover CX + 1 bytes at DX:AX, as data or with the rights in SI.
point_data:
    mov si, RIGHTS_DATA
point_selector:
    pusha
    push es
    push ds
    pop es
    mov di, descriptor
    push bx
    and bl, 3
    shl bl, 5
    or bx, si
    call store_descriptor
    pop bx
    dpmi 000Ch
    pop es
    popa
    ret

; Makes ES start at DX:AX.
look_at:
    pusha
    mov bx, [window]
    mov cx, 0FFFFh
    call point_data
    mov es, bx
    popa
    ret

; Copy the general registers between a Saved at SS:SI and a Real at DS:DI.
%macro each_general 1
    %1 ax
    %1 bx
    %1 cx
    %1 dx
    %1 si
    %1 di
    %1 bp
%endmacro
%macro copy_down 1
    mov ax, [ss:si + Saved.%1]
    mov [di + Real.%1], ax
%endmacro
%macro copy_up 1
    mov ax, [di + Real.%1]
    mov [ss:si + Saved.%1], ax
%endmacro
saved_to_real:
    each_general copy_down
    ret

; Leaves the arithmetic flags in AX.
real_to_saved:
    each_general copy_up
    mov ax, [di + Real.flags]
    and ax, ARITHMETIC
    ret

; Calls DOS with the registers in `real`, and this segment as DS and ES. Gives AX and CF.
call_dos:
    pusha
    push es
    mov ax, [own_segment]
    mov [real + Real.ds], ax
    mov [real + Real.es], ax
    mov word [real + Real.flags], 0
    push ds
    pop es
    mov di, real
    mov bx, 21h
    xor cx, cx
    dpmi 0300h
    pop es
    popa
    mov al, STATUS_INTERRUPTED
    shr byte [was_interrupted], 1
    jc end_program
    mov ax, [real + Real.flags]
    shr ax, 1
    mov ax, [real + Real.ax]
    ret

; Function AH for handle BX, with CX bytes of the buffer.
transfer:
    mov [real + Real.ax], ax
    mov [real + Real.bx], bx
    mov [real + Real.cx], cx
    mov word [real + Real.dx], buffer
    jmp call_dos

; Reads the next CX bytes of the program's file into the buffer.
read_file:
    push ax
    push bx
    mov ah, 3Fh
    mov bx, [file]
    call transfer
    jc .failed
    cmp ax, cx
    jne .failed
    pop bx
    pop ax
    ret
.failed:
    mov si, damaged
fail:
    lodsb
    cbw
    mov cx, ax
    push ds
    pop es
    mov di, buffer
    rep movsb
    mov dl, STATUS_FAILED
; Writes the buffer as far as DI to standard error, and ends with the status in DL.
complain:
    mov cx, di
    sub cx, buffer
    mov ah, 40h
    mov bx, 2
    call transfer
    mov al, dl
end_program:
    push ax
    mov bl, 21h
    mov dx, [old_dos_vector]
    mov cx, [old_dos_vector + 2]
    dpmi 0205h
    cmp word [window], 0
    je .leave
    xor ax, ax                  ; DOS needs the environment's segment back.
    mov dx, [psp_segment]
    call to_linear
    call look_at
    cmp word [table_segment], 0
    je .leave
    mov ax, [environment_segment]
    mov [es:PSP_ENVIRONMENT], ax
.leave:
    pop ax
    mov ah, 4Ch
    int 21h

out_of_memory:
    mov si, no_memory
    jmp fail

start_client:
    mov [client_data], ds
    mov bl, 21h
    dpmi 0204h
    mov [old_dos_vector], dx
    mov [old_dos_vector + 2], cx
    mov cx, 1
    dpmi 0000h
    jc out_of_memory
    mov [window], ax
    call make_psp
    call load_segments
    call load_image
    call apply_fixups
    mov ah, 3Eh
    mov bx, [file]
    call transfer

    mov bl, 21h
    mov cx, cs
    mov dx, on_dos_call
    dpmi 0205h
    mov bx, [first_selector]
    mov es, [psp_selector]
    mov dx, es
    cmp word [header + Header.ds], -1
    je .has_data
    mov dx, [header + Header.ds]
    add dx, bx
.has_data:
    add [header + Header.cs], bx
    add bx, [header + Header.ss]
    mov ss, bx
    mov sp, [header + Header.sp]
    mov ds, dx
    jmp far [cs:header + Header.ip]

; A DPMI host has already given the PSP a selector for its environment.
make_psp:
    mov cx, 1
    dpmi 0000h
    jc out_of_memory
    mov [psp_selector], ax
    mov bx, ax
    mov dx, [psp_segment]
    xor ax, ax
    call to_linear
    mov cx, 0FFh
    call point_data
    mov [dta + 2], bx
    mov word [dta], 80h
    cmp word [table_segment], 0
    je .done
    mov es, bx
    mov bx, [environment_segment]
    dpmi 0002h
    mov [es:PSP_ENVIRONMENT], ax
.done:
    ret

load_segments:
    mov cx, Header_size
    call read_file
    push ds
    pop es
    mov si, buffer
    mov di, header
    rep movsb
    cmp word [header + Header.magic], MAGIC
    jne read_file.failed
    mov cx, [header + Header.memory_bytes]
    mov bx, [header + Header.memory_bytes + 2]
    call more_memory
    jc out_of_memory
    mov [image], ax
    mov [image + 2], dx
    mov cx, [header + Header.segments]
    dpmi 0000h
    jc out_of_memory
    mov [first_selector], ax
    mov bx, ax
.next:
    mov cx, Row_size
    call read_file
    mov ax, [buffer + Row.start]
    mov dx, [buffer + Row.start + 2]
    add ax, [image]
    adc dx, [image + 2]
    mov cx, [buffer + Row.limit]
    imul si, [buffer + Row.is_code], RIGHTS_CODE - RIGHTS_DATA
    add si, RIGHTS_DATA
    call point_selector
    add bx, 8
    dec word [header + Header.segments]
    jnz .next
    ret

; Takes up to a buffer's worth from the 32-bit count at BX, and gives it in CX.
take_count:
    mov cx, BUFFER_BYTES
    cmp word [bx + 2], 0
    jne .take
    cmp [bx], cx
    jae .take
    mov cx, [bx]
.take:
    sub [bx], cx
    sbb word [bx + 2], 0
    ret

; What the file does not hold is zeros.
load_image:
    mov ax, [image]
    mov dx, [image + 2]
.next:
    call look_at
    mov bx, header + Header.memory_bytes
    call take_count
    jcxz .done
    push cx
    push ax
    xor di, di
    xor al, al
    rep stosb
    pop ax
    mov bx, header + Header.file_bytes
    call take_count
    call read_file
    mov si, buffer
    xor di, di
    rep movsb
    pop cx
    add ax, cx
    adc dx, 0
    jmp .next
.done:
    ret

apply_fixups:
    sub word [header + Header.fixups], 1
    sbb word [header + Header.fixups + 2], 0
    jc .done
    mov cx, 4
    call read_file
    mov ax, [buffer]
    mov dx, [buffer + 2]
    add ax, [image]
    adc dx, [image + 2]
    call look_at
    mov ax, [first_selector]
    add [es:0], ax
    jmp apply_fixups
.done:
    ret

catch_faults:
    xor bx, bx
    mov dx, fault_entries
.next:
    mov cx, cs
    dpmi 0203h
    add dx, 3
    inc bx
    cmp bx, FAULT_COUNT
    jb .next
    ret

; Under a DPMI host. The stack has the entry, where the host wants its return, and an error code.
fault_entries:
    times FAULT_COUNT call near on_fault
on_fault:
    push ds
    push es
    pusha
    mov bp, sp
    mov ds, [cs:client_data]
    mov ax, [bp + Saved_size]
    sub ax, fault_entries + 3
    mov bl, 3
    div bl
    mov bl, al
    lea si, [bp + Saved_size + 8]
    call note_fault
    mov [ss:si + 2], cs
    mov [ss:si + 8], ds
    popa
    pop es
    pop ds
    add sp, 2
    retf

; Keeps vector BL, the Saved at BP, and IP, CS, the flags, SP and SS at SS:SI. Then it aims those
; at the report, but for their segments.
note_fault:
    mov [fault_vector], bl
    push ds
    pop es
    cld
    mov di, fault
    push si
    mov si, bp
    mov cx, Saved_size
    ss rep movsb
    pop si
    mov cx, 10
    ss rep movsb
    sub si, 10
    mov word [ss:si], report_fault
    and word [ss:si + 4], ~0500h
    mov word [ss:si + 6], client_stack_top
    ret

report_fault:
    sti
    mov ds, [cs:client_data]
    push ds
    pop es
    mov si, .form
    mov di, buffer
.next:
    lodsb
    test al, al
    mov dl, STATUS_FAULTED
    jz complain
    js .value
    stosb
    jmp .next
.value:
    and ax, 7Fh
    mov bx, ax
    mov dx, [fault + bx]
    mov cx, 4
.digit:
    rol dx, 4
    mov al, dl
    and al, 0Fh
    mov bx, .digits
    xlatb
    stosb
    loop .digit
    jmp .next
.digits:
    db "0123456789ABCDEF"
%define SHOW(offset) 80h + (offset)
.form:
    db "Fault ", SHOW(fault_vector - fault), " at ", SHOW(Saved_size + 2), ":", SHOW(Saved_size), 13, 10
    db "AX=", SHOW(Saved.ax), " BX=", SHOW(Saved.bx), " CX=", SHOW(Saved.cx), " DX=", SHOW(Saved.dx)
    db " SI=", SHOW(Saved.si), " DI=", SHOW(Saved.di), " BP=", SHOW(Saved.bp), 13, 10
    db "DS=", SHOW(Saved.ds), " ES=", SHOW(Saved.es), " SS=", SHOW(Saved_size + 8)
    db " SP=", SHOW(Saved_size + 6), " FLAGS=", SHOW(Saved_size + 4), 13, 10, 0
