; The loop of a program that makes whatever calls its fuzz target tells it to; see puppet.h.
; It works in 16-bit and 32-bit code, at any address, and keeps its buffers on its stack.

ASK             equ 0A5F0h
TELL            equ 0A5F1h
BUFFER_BYTES    equ 2048
; Arguments and results move the stack pointer within an aligned frame, so it can be put back.
FRAME_BYTES     equ 128
RESULT_BYTES    equ 32
STUB_BYTES      equ 8

%if __BITS__ == 32
  %define wide(register) e %+ register
%else
  %define wide(register) register
%endif

%macro stub 1+
%%start:
        %1
        jmp near returned
        times STUB_BYTES - ($ - %%start) nop
%endmacro

begin:  sub wide(sp), BUFFER_BYTES + FRAME_BYTES
        jmp next
returned:
        mov bp, TELL
        int 15h
next:   or wide(sp), FRAME_BYTES - 1
        mov wide(si), wide(sp)
        inc wide(si)
        sub wide(sp), RESULT_BYTES - 1
        call ask

%assign vector 0
%rep 256
        stub db 0CDh, vector
  %assign vector vector + 1
%endrep
        ; In the order of the enumeration Stub.
        stub nop
        stub retf
        stub iret
%if __BITS__ == 32
        jmp near begin
        times 3 nop
%else
        stub jmp near begin
%endif
        stub in al, dx
        stub out dx, al
        stub out dx, ax
        stub rep outsb
        stub rep movsb
        stub db 0Fh, 20h, 0C0h          ; MOV EAX, CR0

ask:    pop wide(di)
        mov bp, ASK
        int 15h
        jmp wide(bp)
