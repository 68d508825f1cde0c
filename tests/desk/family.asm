; Starts a second copy of itself from a DVP structure. They talk by mail and through common memory.
%include "check.inc"
%include "api.inc"

begin_checks
    mov di, name
    mov cx, 6
    api 0DE0Eh
    test bx, bx
    jnz child

    push_bytes "Family"
    send SETNAME, MY_MAILBOX
    mov di, program_file
    mov bx, 171h
    api 102Ch
    expect bx, 0, ne
    mov [other + 2], bx
    send READ, MY_MAILBOX
    expect_data 4, 'hiya'
    send ADDR, MY_MAILBOX
    expect_result [other]

    mov bx, 16
    api 0DE19h
    expect ax, 0
    mov dword [es:di], 41
    push es
    push di
    send SUBFROM, MAILBOX_OF, 4, 0, [other]
.until_changed:
    cmp dword [es:di], 42
    jne .until_changed
.until_ended:
    api 1000h
    les di, [other]
    api 1016h
    test bx, bx
    jnz .until_ended
end_checks

child:
    push ds
    push si
    push cs
    pop ds
    pop dword [other]
    push_bytes "hiya"
    tell WRITE, [other]
    send READ, MY_MAILBOX
    expect_data 4, 41
    inc dword [fs:si]
    ret

name: db "Family"
other: dd 0
program_file:
    times 24h db 0
    db "FAMILY.COM"
    times 171h - ($ - program_file) db 0
