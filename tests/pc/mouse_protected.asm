%define BITS_32 1
%include "../extender/dpmi.inc"
%include "mouse.inc"

begin_client
    check_mouse
end_client
mouse_handler return_far
