; options: desk
; options: --clock 2000-01-01T00:00:00 desk
%include "check.inc"
%include "api.inc"
%include "tasks.inc"

%define return_far retf

%macro task_entry 0
    push cs
    pop ds
%endmacro

%macro point_at_errand 0
    mov dx, cs
    mov cx, errand
%endmacro

begin_checks
    check_tasks
end_checks
task_routines
