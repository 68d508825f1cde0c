; The checks of tasks.inc, in a DPMI client.
%include "../extender/dpmi.inc"
%include "api.inc"
%include "tasks.inc"

%macro task_entry 0
%endmacro

%macro point_at_errand 0
    mov dx, cs
    mov ecx, errand
%endmacro

begin_client
    check_tasks
end_client
task_routines
