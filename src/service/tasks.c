/* Runs each handler on a fiber, and wakes it when the guest code that it called returns. */
#include "service/state.h"

static void serve_event(ServiceState *state)
{
    if (state->supervisor.event)
        state->supervisor.event(state->supervisor.owner, state->public.cpu->event);
    else
        services_die_of_fault(&state->public);
}

static void task_body(void *argument)
{
    ServiceState *state = argument;
    Task *task = state->running;
    for (;;) {
        if (state->serving == CPU_STOP_EVENT)
            serve_event(state);
        else
            serve_trap(&state->public, state->public.cpu->trap);
        task->state = TASK_IDLE;
        fiber_yield(&task->fiber);
    }
}

static Task *oldest_expendable_task(ServiceState *state)
{
    Task *oldest = NULL;
    for (Task *task = state->tasks; task < state->tasks + state->task_count; task++) {
        if (task->promise == GUEST_MAY_NOT_RETURN && (!oldest || task->serial < oldest->serial))
            oldest = task;
    }
    if (oldest)
        oldest->state = TASK_UNSTARTED;
    return oldest;
}

static Task *free_task(ServiceState *state)
{
    for (Task *task = state->tasks; task < state->tasks + state->task_count; task++) {
        if (task->state == TASK_IDLE || task->state == TASK_UNSTARTED)
            return task;
    }
    if (state->task_count < MAX_TASKS)
        return &state->tasks[state->task_count++];
    return oldest_expendable_task(state);
}

static void resume(ServiceState *state, Task *task)
{
    task->state = TASK_RUNNING;
    state->running = task;
    state->direct_calls = 0;
    fiber_resume(&task->fiber);
    state->running = NULL;
}

static void start_task(ServiceState *state, CpuStop stop)
{
    Task *task = free_task(state);
    if (!task) {
        services_fail(&state->public, EXIT_FAULTED,
                      "the program nested %d system calls in one another, which is the limit",
                      MAX_TASKS);
        return;
    }
    if (task->state == TASK_UNSTARTED && !fiber_prepare(&task->fiber, task_body, state)) {
        services_fail(&state->public, EXIT_FAILED, "the host is out of memory");
        return;
    }
    task->serial = ++state->last_serial;
    task->thread = state->thread;
    state->serving = stop;
    resume(state, task);
}

void services_dispatch(Services *services, CpuStop stop)
{
    ServiceState *state = state_of(services);
    unsigned returning = (unsigned)services->cpu->trap - TRAP_FIRST_RETURN;
    if (stop != CPU_STOP_TRAP || returning >= MAX_TASKS)
        start_task(state, stop);
    else if (state->tasks[returning].state == TASK_SLEEPING)
        resume(state, &state->tasks[returning]);
    else
        services_fail(services, EXIT_FAULTED,
                      "the program returned into a system call that had already ended");
}

FarPointer services_return_address(Services *services)
{
    ServiceState *state = state_of(services);
    ptrdiff_t index = state->running - state->tasks;
    return far_pointer(ROM_SEGMENT, (uint16_t)(ROM_RETURN_TRAPS + index * TRAP_BYTES));
}

void services_run_guest(Services *services, GuestPromise promise)
{
    Task *task = state_of(services)->running;
    task->state = TASK_SLEEPING;
    task->promise = promise;
    fiber_yield(&task->fiber);
}

uint64_t services_mark(const Services *services)
{
    return const_state_of(services)->last_serial;
}

void services_abandon_since(Services *services, uint64_t mark)
{
    ServiceState *state = state_of(services);
    for (Task *task = state->tasks; task < state->tasks + state->task_count; task++) {
        if (task->state == TASK_SLEEPING && task->serial > mark)
            task->state = TASK_UNSTARTED;
    }
}

void services_enter_thread(Services *services, const void *thread)
{
    state_of(services)->thread = thread;
}

void services_abandon_thread(Services *services, const void *thread)
{
    ServiceState *state = state_of(services);
    for (Task *task = state->tasks; task < state->tasks + state->task_count; task++) {
        if (task->state == TASK_SLEEPING && task->thread == thread)
            task->state = TASK_UNSTARTED;
    }
}

void services_abandon(Services *services, FarPointer return_address)
{
    Task *task =
        &state_of(services)->tasks[(return_address.offset - ROM_RETURN_TRAPS) / TRAP_BYTES];
    if (task->state == TASK_SLEEPING)
        task->state = TASK_UNSTARTED;
}
