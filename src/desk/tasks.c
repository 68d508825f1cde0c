/*
 * Tasks within a process share its machine, and take turns on its CPU. One that waits in the API or
 * in DOS has halted the CPU from inside a sleeping handler, so its registers are all of its state.
 */
#include "desk/state.h"

#include "pc/bios_data.h"

#include <stdlib.h>

#define TASK_SLICE TICK
/* A task that has halted outside the API may be waiting for any interrupt. */
#define LONGEST_DOZE TICK

static Handle add_object(Task *task, Class class)
{
    Object *object = object_create(task->window.object.process, class);
    if (!object)
        return 0;
    object->owner = task;
    object->is_open = true;
    if (class == CLASS_KEYBOARD) {
        object->flags = KEYBOARD_SHOWS_CURSOR;
        ((ApiKeyboard *)object)->window = task->window.object.handle;
    }
    return object->handle;
}

bool task_furnish(Task *task)
{
    task->window.is_task = true;
    task->window.object.process->task_count++;
    task->keyboard = add_object(task, CLASS_KEYBOARD);
    task->mailbox = add_object(task, CLASS_MAILBOX);
    task->queue = add_object(task, CLASS_QUEUE);
    return task->keyboard && task->mailbox && task->queue;
}

void task_release(Task *task)
{
    Process *process = task->window.object.process;
    Mailbox *mailbox;
    for (size_t at = 0; (mailbox = object_next(process->desk, &at, NULL, CLASS_MAILBOX));) {
        if (mailbox->locker == task) {
            mailbox->lock_count = 1;
            mailbox_unlock(mailbox);
        }
    }
    if (process->machine && task != process->main)
        services_abandon_thread(process->machine->services, task);
    if (process->current == task)
        process->current = NULL;
    process->task_count--;
    heap_free(&process->system, task->stacks);
    free(task->instance_data);
}

static void copy_instance_data(Process *process, Task *task, bool saves)
{
    size_t total = 0;
    for (size_t i = 0; i < MOST_INSTANCE_ITEMS; i++)
        total += process->instance_items[i].length;
    if (saves && total > task->instance_bytes) {
        free(task->instance_data);
        task->instance_data = malloc(total);
        task->instance_bytes = task->instance_data ? total : 0;
    }
    size_t at = 0;
    for (const InstanceItem *item = process->instance_items; at < MIN(total, task->instance_bytes);
         at += item++->length) {
        if (saves)
            memory_read(process->machine->memory, item->address, task->instance_data + at,
                        item->length);
        else
            memory_write(process->machine->memory, item->address, task->instance_data + at,
                         item->length);
    }
}

static void switch_to(Process *process, Task *next)
{
    Extdos *machine = process->machine;
    Cpu *cpu = machine->cpu;
    Task *last = process->current;
    FarPointer real_stack = extender_swap_real_stack(machine->extender, next->real_stack);
    if (last) {
        last->regs = cpu->regs;
        last->system = cpu->system;
        last->fpu = cpu->fpu;
        last->in_dos = memory_read8(machine->memory, dos_in_dos_address());
        last->real_stack = real_stack;
        copy_instance_data(process, last, true);
    }
    if (cpu_uses_selectors(cpu) || (next->system.cr0 & CR0_PE))
        cpu_set_system(cpu, &next->system);
    cpu->regs = next->regs;
    cpu->fpu = next->fpu;
    memory_write8(machine->memory, dos_in_dos_address(), next->in_dos);
    copy_instance_data(process, next, false);
    machine->is_halted = false;
    process->current = next;
    services_enter_thread(machine->services, next == process->main ? NULL : next);
}

static bool is_ready(const Task *task, Nanoseconds now)
{
    return task->window.is_task && !task->is_stopped && (!task->is_resting || task->wakes <= now);
}

/* Of the ready tasks with the highest priority, the first after the current one. */
static Task *next_ready(Process *process, Nanoseconds now)
{
    Task *best = NULL;
    Task *task;
    bool is_past = false, best_is_past = false;
    for (size_t at = 0; (task = object_next(process->desk, &at, process, CLASS_WINDOW));) {
        uint32_t priority = task->window.object.priority;
        if (is_ready(task, now) &&
            (!best || priority > best->window.object.priority ||
             (priority == best->window.object.priority && is_past && !best_is_past))) {
            best = task;
            best_is_past = is_past;
        }
        is_past |= task == process->current;
    }
    return best;
}

static bool is_in_interrupt(const Extdos *machine)
{
    return pc_is_in_interrupt(machine->pc) || extender_is_in_handler(machine->extender);
}

/* Whether the current task is in its own code, at a place where it expects interrupts. */
static bool can_be_interrupted(const Process *process)
{
    const Extdos *machine = process->machine;
    const Cpu *cpu = machine->cpu;
    return (cpu->regs.eflags & FLAG_IF) && !cpu->interrupt_shadow && !machine->is_halted &&
           !is_in_interrupt(machine) && process->current->critical_depth == 0 &&
           memory_read8(machine->memory, dos_in_dos_address()) == 0;
}

static void notice_new_keys(Process *process)
{
    uint16_t tail = memory_read16(process->machine->memory, BDA_KEY_TAIL);
    if (tail != process->key_tail)
        process_wake(process);
    process->key_tail = tail;
}

static Task *any_unstopped(Process *process)
{
    Task *task;
    size_t at = 0;
    while ((task = object_next(process->desk, &at, process, CLASS_WINDOW)) &&
           (!task->window.is_task || task->is_stopped))
        continue;
    return task;
}

bool tasks_prepare_turn(Process *process, Nanoseconds now)
{
    bool yields = process->yields;
    process->yields = false;
    if (!process->uses_api)
        return true;
    notice_new_keys(process);
    Task *current = process->current;
    bool has_left = !current || current->is_stopped || current->is_resting;
    bool is_over = now >= process->task_slice_ends;
    if (!current || (!is_in_interrupt(process->machine) && process->task_count > 1 &&
                     (has_left || yields || (is_over && can_be_interrupted(process))))) {
        /* With none ready, one must still have the CPU, to take the interrupts. */
        Task *next = next_ready(process, now);
        next = next ? next : current && !current->is_stopped ? current : any_unstopped(process);
        if (next && next != current)
            switch_to(process, next);
        process->task_slice_ends = now + TASK_SLICE;
    }
    current = process->current;
    if (!current || (current->is_stopped && !is_in_interrupt(process->machine)))
        return false;
    current->is_resting = false;
    if (current->errand_count && !current->is_blocked && !current->is_on_errand &&
        can_be_interrupted(process))
        api_start_errands(process);
    return true;
}

static Nanoseconds next_message_time(Process *process, Nanoseconds now)
{
    Nanoseconds next = NEVER;
    const Object *object;
    for (size_t at = 0; (object = object_next(process->desk, &at, process, CLASS_NONE));) {
        if (object->first && object->first->due > now)
            next = MIN(next, object->first->due);
    }
    return next;
}

Nanoseconds tasks_rest(Process *process, Nanoseconds now, Nanoseconds rest)
{
    Nanoseconds wakes = rest >= NEVER - now ? NEVER : now + rest;
    Task *current = process->current;
    if (!process->uses_api || !current || is_in_interrupt(process->machine))
        return wakes;
    current->is_resting = true;
    if (!current->is_blocked)
        current->wakes = MIN(wakes, now + LONGEST_DOZE);
    notice_new_keys(process);
    const Task *task;
    for (size_t at = 0; (task = object_next(process->desk, &at, process, CLASS_WINDOW));) {
        if (task->window.is_task && !task->is_stopped)
            wakes = MIN(wakes, task->is_resting ? task->wakes : now);
    }
    return wakes;
}

void task_block(Process *process, Nanoseconds looked)
{
    Task *task = process->current;
    if (task) {
        task->is_blocked = true;
        task->wakes = next_message_time(process, looked);
    }
    services_wait(process->machine->services);
    if (task)
        task->is_blocked = false;
}
