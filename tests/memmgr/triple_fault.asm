; Faults in protected mode with no interrupt table, and no shutdown code in the CMOS.
    org 100h
    cli
    lidt [no_table]
    mov ax, 1
    lmsw ax
    ud2
no_table: dw 0, 0, 0
