/*
 * Tasks, which take turns. One that is not running has a handler asleep in task_yield, and goes on
 * when the CPU is pointed at that handler's return trap.
 */
#include "win16/user/user.h"

Task *task_of(Win *win, Handle handle)
{
    for (Task *task = win->kernel->tasks; handle && task < win->kernel->tasks + MOST_TASKS;
         task++) {
        if (task->handle == handle)
            return task;
    }
    return NULL;
}

/* ---- Taking turns ---- */

static void sleep_in(Win *win, Task *task)
{
    Registers *regs = win->regs;
    unsigned stack_top = win->stack_top;
    int depth = task->depth;
    if (depth == MOST_NESTED_CALLS)
        win_stop(win, EXIT_FAULTED, "the program nested %d calls of Windows, which is the limit",
                 MOST_NESTED_CALLS);
    task->sleepers[task->depth++] = services_return_address(win->services);
    services_run_guest(win->services, GUEST_RETURNS);
    /* A longjmp has left the calls that came after this one. */
    while (--task->depth > depth)
        services_abandon(win->services, task->sleepers[task->depth]);
    win->regs = regs;
    win->stack_top = stack_top;
}

void task_run_guest(Win *win)
{
    sleep_in(win, current_task(win));
}

void task_abandon_calls(Win *win, Task *task, int depth)
{
    while (task->depth > depth)
        services_abandon(win->services, task->sleepers[--task->depth]);
}

void task_hand_over(Win *win, Task *task)
{
    const Task *last = current_task(win);
    win->kernel->task = task;
    if (last && strcmp(last->directory, task->directory) != 0)
        go_to_directory(win, task->directory);
    win->client->dta = task->dta;
    client_resume(win->client, &task->entry);
}

static Task *next_ready(Win *win)
{
    Kernel *kernel = win->kernel;
    for (int step = 1; step <= MOST_TASKS; step++) {
        Task *task = &kernel->tasks[(kernel->task - kernel->tasks + step) % MOST_TASKS];
        if (task->handle && task->is_ready)
            return task;
    }
    return NULL;
}

void tasks_wake(Win *win)
{
    for (Task *task = win->kernel->tasks; task < win->kernel->tasks + MOST_TASKS; task++) {
        if (task->handle)
            task->is_ready = true;
    }
}

void task_yield(Win *win)
{
    Task *self = current_task(win);
    Task *next;
    while (!(next = next_ready(win))) {
        pc_note_waiting(win->pc);
        services_wait(win->services);
        tasks_wake(win);
    }
    if (next == self)
        return;
    self->dta = win->client->dta;
    self->entry = *win->regs;
    self->entry.cs = client_selector(win->client, SELECTOR_ROM);
    self->entry.eip = services_return_address(win->services).offset;
    task_hand_over(win, next);
    sleep_in(win, self);
}

void task_wait(Win *win)
{
    current_task(win)->is_ready = false;
    task_yield(win);
}

void task_breathe(Win *win)
{
    services_breathe(win->services);
}

void Yield(Win *win)
{
    receive_sent_messages(win);
    task_yield(win);
}

void DirectedYield(Win *win, Handle task)
{
    if (task_of(win, task))
        task_of(win, task)->is_ready = true;
    task_yield(win);
}

/* ---- Ending ---- */

static _Noreturn void leave_handler(Win *win)
{
    Services *services = win->services;
    for (;;)
        services_run_guest(services, GUEST_MAY_NOT_RETURN);
}

_Noreturn void windows_exit(Win *win, int status)
{
    Registers regs = *win->regs;
    regs.ah = DOS_EXIT;
    regs.al = (uint8_t)status;
    call_dos(win, &regs);
    leave_handler(win);
}

_Noreturn void task_exit(Win *win, int status)
{
    Kernel *kernel = win->kernel;
    Task *task = current_task(win);
    if (task == kernel->first_task) {
        kernel->status = status;
        kernel->first_task = NULL;
    }
    if (GetNumTasks(win) == 1)
        windows_exit(win, kernel->status);
    user_end_task(win, task);
    Module *module = task->module;
    for (size_t i = 1; module->uses == 1 && i <= module->ne.module_count; i++) {
        module_release(win, module->imports[i]);
        module->imports[i] = NULL;
    }
    task_abandon_calls(win, task, 0);
    global_free_owned(win, task->handle);
    GlobalFree(win, task->handle);
    GlobalFree(win, task->instance);
    task->handle = 0;
    module_release(win, module);
    tasks_wake(win);
    task_hand_over(win, next_ready(win));
    leave_handler(win);
}

Handle GetCurrentTask(Win *win)
{
    return current_task(win)->handle;
}

unsigned GetCurrentPDB(Win *win)
{
    return current_task(win)->psp;
}

int GetNumTasks(Win *win)
{
    int count = 0;
    for (int i = 0; i < MOST_TASKS; i++)
        count += win->kernel->tasks[i].handle != 0;
    return count;
}

bool IsTask(Win *win, Handle handle)
{
    return task_of(win, handle) != NULL;
}
