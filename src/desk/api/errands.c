/* Waiting inside a call, and the routines that a task is interrupted to run: its errands. */
#include "desk/api/api.h"

enum {
    NOTICE_OPCODE = 0x40,
    NOTICE_STATUS = 0x80,
    LONGEST_NOTICE = 16,
};

void call_routine(Process *process, Routine routine, Registers *regs)
{
    Extdos *machine = process->machine;
    if (routine.addressing == ADDRESSING_REAL)
        services_call_far(machine->services, far_pointer(routine.segment, (uint16_t)routine.offset),
                          regs);
    else if (cpu_uses_selectors(machine->cpu))
        extender_call_far(machine->extender, routine.segment, routine.offset, regs);
}

bool task_add_errand(Task *task, Errand errand, bool is_next)
{
    if (task->errand_count == MOST_ERRANDS)
        return false;
    size_t index = is_next ? 0 : task->errand_count;
    memmove(task->errands + index + 1, task->errands + index,
            (task->errand_count++ - index) * sizeof errand);
    task->errands[index] = errand;
    process_wake(task->window.object.process);
    return true;
}

/* A real-mode errand starts on the task's private stack, and may go back to the user's. */
static void run_errand(Process *process, Task *task, Errand errand)
{
    const CpuRegisters *cpu = &process->machine->cpu->regs;
    Registers regs = errand.regs;
    StackSwitch outer = task->stack_switch;
    regs.eflags = FLAG_IF;
    regs.ss = 0;
    regs.esp = 0;
    bool is_real =
        errand.routine.addressing == ADDRESSING_REAL && !cpu_uses_selectors(process->machine->cpu);
    if (is_real && !outer.is_private && task_has_stacks(task)) {
        task->stack_switch =
            (StackSwitch){true, outer.private_sp, cpu->seg[SEG_SS].selector, cpu->sp};
        regs.ss = (uint16_t)(task->window.object.handle >> 16);
        regs.sp = outer.private_sp;
    }
    /* Flat code expects the segments that it was running with. */
    if (errand.routine.addressing != ADDRESSING_REAL && !regs.ds)
        regs.ds = regs.es = cpu->seg[SEG_DS].selector;
    call_routine(process, errand.routine, &regs);
    task->stack_switch = outer;
}

static bool can_run_errand(const Process *process, const Task *task)
{
    return task->errand_count > 0 && !task->is_on_errand &&
           (task->errands[0].routine.addressing == ADDRESSING_REAL ||
            process->machine->cpu->system.supervised);
}

static void run_errands(Process *process, Task *task)
{
    while (can_run_errand(process, task)) {
        Errand errand = task->errands[0];
        memmove(task->errands, task->errands + 1, --task->errand_count * sizeof errand);
        task->is_on_errand = true;
        run_errand(process, task, errand);
        task->is_on_errand = false;
    }
}

static void serve_errand_trap(void *owner)
{
    Process *process = owner;
    Task *task = process->current;
    Cpu *cpu = process->machine->cpu;
    if (!task || !task->is_on_errand) {
        services_fail(process->machine->services, EXIT_FAULTED,
                      "the program jumped into the middle of the ROM");
        return;
    }
    CpuRegisters interrupted = task->interrupted;
    cpu->regs = interrupted;
    task->is_on_errand = false;
    run_errands(process, task);
    cpu->regs = interrupted;
}

void api_start_errands(Process *process)
{
    Task *task = process->current;
    Cpu *cpu = process->machine->cpu;
    bool is_protected = cpu_uses_selectors(cpu);
    if (!can_run_errand(process, task) || (is_protected && !cpu->system.supervised))
        return;
    task->interrupted = cpu->regs;
    task->is_on_errand =
        cpu_load_segment(cpu, SEG_CS,
                         is_protected ? extender_rom_selector(process->machine->extender)
                                      : process->errand_trap.segment);
    if (task->is_on_errand)
        cpu->regs.eip = process->errand_trap.offset;
}

void errands_install(Process *process)
{
    process->errand_trap =
        services_add_trap(process->machine->services, serve_errand_trap, process);
}

bool request_wait(Request *request, Condition *is_met, void *subject)
{
    Process *process = request->process;
    Handle handle = request->object ? request->object->handle : 0;
    for (;;) {
        Nanoseconds looked = desk_now(request->desk);
        run_errands(process, request->task);
        keyboards_collect(request);
        if (handle && !request_object(request, handle, CLASS_NONE))
            return false;
        if (is_met(request, subject))
            return true;
        pc_note_waiting(process->machine->pc);
        task_block(process, looked);
    }
}

static bool has_message(Request *request, void *subject)
{
    (void)request;
    return object_peek(subject) != NULL;
}

Message *request_wait_for_message(Request *request, Object *object)
{
    if (!request_wait(request, has_message, object))
        return NULL;
    object->status = object->first->status;
    object->sender = object->first->sender;
    return object->first;
}

/* ---- Notices ---- */

static bool post_notice(Window *window, Action action, const uint8_t *body, size_t length)
{
    Process *process = window->object.process;
    if (!process->machine || !(window->notified >> action & 1))
        return false;
    Task *task = window->is_task ? (Task *)window : window->object.owner;
    Object *mailbox = object_find(process->desk, task->mailbox, CLASS_MAILBOX);
    uint8_t notice[LONGEST_NOTICE] = {(uint8_t)(NOTICE_OPCODE + action)};
    memcpy(notice + 1, body, length);
    if (!mailbox || !object_post(mailbox, notice, (uint32_t)length + 1, NOTICE_STATUS))
        return false;
    Errand errand = {.routine = window->notifier};
    if (errand.routine.addressing == ADDRESSING_REAL) {
        errand.regs.es = (uint16_t)(window->object.handle >> 16);
        errand.regs.ds = (uint16_t)(window->notifier_argument >> 16);
    } else {
        errand.regs.di = (uint16_t)(window->object.handle >> 16);
    }
    errand.regs.esi = window->notifier_argument;
    if (errand.routine.segment)
        task_add_errand(task, errand, false);
    return true;
}

bool api_notify(Window *window, Action action, const uint8_t *details, size_t length)
{
    uint8_t body[LONGEST_NOTICE - 1];
    size_t handle_bytes = action == NOTICE_POINTER ? 0 : sizeof(Handle);
    store32(body, window->object.handle);
    memcpy(body + handle_bytes, details, length);
    return post_notice(window, action, body, handle_bytes + length);
}

static bool notify_of_process(Window *window, Action action)
{
    const Process *process = window->object.process;
    Pair at = process->desk->controls.pointer;
    at = pair(at.row - window->place.row + window->view.row,
              at.column - window->place.column + window->view.column);
    const uint8_t pointer[] = {(uint8_t)at.row, (uint8_t)at.column, field_at(window, at)};
    if (action == ACTION_CLOSE || action == NOTICE_HELP)
        return api_notify(window, action, pointer, sizeof pointer);
    return post_notice(window, action, &process->video_mode, action == NOTICE_VIDEO_MODE);
}

bool api_notify_process(Process *process, Action action)
{
    Desk *desk = process->desk;
    Window *chosen = object_find(desk, process->notified_window, CLASS_WINDOW);
    if (chosen && notify_of_process(chosen, action))
        return true;
    for (size_t i = desk->window_count; i-- > 0;) {
        if (desk->stack[i]->object.process == process && notify_of_process(desk->stack[i], action))
            return true;
    }
    return false;
}
