; Mail, timers, object queues, locks and tasks, in any mode. The includer defines `task_entry`, which
; gives a new task our DS, `return_far`, and `point_at_errand`.

%macro check_tasks 0
    send HANDLE, ME
    pop dword [parent]

    ; Mail keeps its order, its status and its sender.
    push_bytes "first"
    send ADDTO, MY_MAILBOX, 7
    push_bytes "next"
    send WRITE, MY_MAILBOX
    send SIZEOF, MY_MAILBOX
    expect_result 2
    push_pointer buffer
    send READINTO, MY_MAILBOX, 8
    expect_result 5
    expect dword [buffer], 'firs'
    send STATUS, MY_MAILBOX
    expect_result 7
    send ADDR, MY_MAILBOX
    expect_result [parent]

    ; The queue names the mail at once, and the timer when it is due.
    send NEW, TIMER
    pop dword [timer]
    tell ADDTO, [timer], 5
    tell STATUS, [timer]
    expect_result 40000000h
    send READ, MY_QUEUE
    send HANDLE, MY_MAILBOX
    pop edx
    expect_result edx
    send READ, MY_MAILBOX
    expect_result 4
    pop eax
    send READ, MY_QUEUE
    expect_result [timer]
    tell SIZEOF, [timer]
    expect_result 5, ae
    tell READ, [timer]
    pop eax

    ; A task that spins is preempted, and has registers of its own.
    send NEW, MAILBOX
    pop dword [semaphore]
    tell LOCK_IT, [semaphore]
    new_window 0, 0, worker
    pop dword [task]
    mov ebp, 12345678h
.until_started:
    cmp word [stage], 1
    jne .until_started
    expect ebp, 12345678h

    ; It can be interrupted, and gets a lock only when that is given up.
    mov bx, [task + 2]
    point_at_errand
    api 0DE20h
    tell ADDTO, [timer], 10
    tell READ, [timer]
    pop eax
    expect word [stage], 2
    tell CLOSE, [semaphore]
    send READ, MY_QUEUE
    expect_result [parent]
    expect word [stage], 3

    ; In a critical region, nothing else runs.
    api 101Bh
    mov dx, [count]
    tell ADDTO, [timer], 12
.in_region:
    tell LEN, [timer]
    pop eax
    test eax, eax
    jnz .in_region
    expect dx, [count]
    api 101Ch

    ; When it frees itself, its lock is given up too.
    mov word [stage], 4
    tell LOCK_IT, [semaphore]
    tell LEN | 80h, [task]
    expect al, 4

    ; A task that is still running ends with the program.
    new_window 0, 0, spinner
    pop eax
    api 1000h
%endmacro

%macro task_routines 0
worker:
    task_entry
    xor ebp, ebp
    mov word [stage], 1
.until_interrupted:
    cmp word [stage], 1
    je .until_interrupted
    tell LOCK_IT, [semaphore]
    mov word [stage], 3
    mov bx, [parent + 2]
    api 102Bh
.count:
    inc word [count]
    cmp word [stage], 4
    jne .count
    send FREE, ME
    ud2

spinner:
    jmp spinner

errand:
    mov word [stage], 2
    return_far

parent: dd 0
task: dd 0
timer: dd 0
semaphore: dd 0
stage: dw 0
count: dw 0
buffer: dq 0
%endmacro
