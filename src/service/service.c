/* The service layer's life, and how a run ends. */
#include "host/pages.h"
#include "service/state.h"

#include <stdio.h>
#include <stdlib.h>

Services *services_create(Cpu *cpu, Clock *clock, ServiceLog log, Error *error)
{
    ServiceState *state = pages_reserve(sizeof *state, PAGES_WRITABLE);
    if (!state) {
        error_out_of_memory(error);
        return NULL;
    }
    state->public = (Services){.cpu = cpu, .memory = cpu->memory, .clock = clock};
    state->log = log;
    install_stubs(&state->public);
    return &state->public;
}

void services_destroy(Services *services)
{
    if (!services)
        return;
    ServiceState *state = state_of(services);
    for (size_t i = 0; i < state->task_count; i++)
        fiber_destroy(&state->tasks[i].fiber);
    free(state->observer.census);
    pages_release(state, sizeof *state);
}

Supervisor services_set_supervisor(Services *services, Supervisor supervisor)
{
    Supervisor replaced = state_of(services)->supervisor;
    state_of(services)->supervisor = supervisor;
    return replaced;
}

static void end_run(Services *services, int status, bool faulted)
{
    Outcome *outcome = &state_of(services)->outcome;
    if (!outcome->finished)
        *outcome = (Outcome){.finished = true, .status = status, .faulted = faulted};
    cpu_yield(services->cpu);
}

void services_finish(Services *services, int status)
{
    end_run(services, status, false);
}

void services_die_of_fault(Services *services)
{
    end_run(services, EXIT_FAULTED, true);
}

Outcome services_outcome(const Services *services)
{
    return const_state_of(services)->outcome;
}

PRINTF_LIKE(2, 0) static void notify(Services *services, const char *format, va_list arguments)
{
    const ServiceLog *log = &state_of(services)->log;
    char line[1024];
    vsnprintf(line, sizeof line, format, arguments);
    if (log->notice)
        log->notice(log->owner, line);
}

void services_notice(Services *services, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    notify(services, format, arguments);
    va_end(arguments);
}

void services_finish_for_program(Services *services, int status)
{
    Outcome *outcome = &state_of(services)->outcome;
    if (!outcome->finished)
        *outcome = (Outcome){.finished = true, .status = status, .is_programs_own = true};
}

void services_fail(Services *services, ExitStatus status, const char *format, ...)
{
    if (services_outcome(services).finished)
        return;
    va_list arguments;
    va_start(arguments, format);
    notify(services, format, arguments);
    va_end(arguments);
    services_finish(services, (int)status);
}
