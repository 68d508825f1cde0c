; Opens what is appended to it as a panel library, applies its panels, and then writes it to a
; window as a stream.
%include "check.inc"
%include "../desk/api.inc"

LIBRARY_BYTES equ 1024

begin_checks
    send NEW, PANEL
    pop dword [panels]
    push_pointer library
    tell OPEN, [panels], LIBRARY_BYTES
    push_pointer library + 3
    tell APPLY, [panels], 8, 0
    pop eax
    pop eax
    test eax, eax
    jz .stream
    mov [keyboard], eax
    tell READ, [keyboard]
.stream:
    push_pointer library
    push dword LIBRARY_BYTES
    send WRITE, ME
    mov ax, 4C00h
    int 21h

panels: dd 0
keyboard: dd 0
library:
