%include "check.inc"
%include "mouse.inc"

begin_checks
    check_mouse
end_checks
mouse_handler retf
