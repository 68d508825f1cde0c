; Writes past the end of its PSP's segment, and has no handler.
%define BITS_32 0
%include "dpmi.inc"

begin_client
    mov es, [psp_selector]
    mov [es:1234h], al
end_client
