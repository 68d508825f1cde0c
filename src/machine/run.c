/* The machine's loop: run the CPU until a device is due, serve what stopped it, and sleep. */
#include "machine/machine.h"

#include <errno.h>
#include <inttypes.h>
#include <signal.h>

enum {
    LEAST_BUDGET = 200,
    MOST_BUDGET = 250000,
    /* What a system call counts for on a repeatable clock. */
    WORK_PER_CALL = 100,
    WORK_THAT_ENDS_A_REST = 20000,
};

/* A sleep ends this often, in case another thread has called extdos_stop. */
#define LONGEST_SLEEP (100 * MILLISECOND)
/* A program that polls may be watching something that no interrupt announces. */
#define NAP_STEP (5 * MILLISECOND)
#define LONGEST_NAP (60 * MILLISECOND)

static int32_t budget_for(Nanoseconds span)
{
    return (int32_t)MAX(MIN(span / CLOCK_TIME_PER_WORK, MOST_BUDGET), LEAST_BUDGET);
}

static Nanoseconds time_limit(const Extdos *machine)
{
    return machine->settings.timeout ? machine->started + machine->settings.timeout : NEVER;
}

/* `span` is on the machine's clock, and `until` on the host's. */
static void sleep_for(Extdos *machine, Nanoseconds span, Nanoseconds until)
{
    span = MAX(MIN(span, LONGEST_SLEEP), 0);
    Console *console = machine->console;
    if (machine->clock.repeatable && !console_awaits_input(console)) {
        clock_advance(&machine->clock, span);
        return;
    }
    dos_flush(machine->dos);
    machine_flush_printer(machine);
    until = MIN(until, time_limit(machine));
    Nanoseconds next_showing = pc_show_before_sleep(machine->pc);
    Nanoseconds left = MIN(until, next_showing) - host_monotonic_time();
    span = MAX(MIN(span, left), 0);
    bool has_input = console_wait(console, span);
    /* How long a pipe takes to fill must not show in a repeatable run. A person does. */
    if (!has_input && console_is_raw(console))
        clock_advance(&machine->clock, span);
}

static void serve(Extdos *machine, CpuStop stop)
{
    if (stop == CPU_STOP_TRAP || stop == CPU_STOP_EVENT) {
        clock_advance(&machine->clock, WORK_PER_CALL * CLOCK_TIME_PER_WORK);
        services_dispatch(machine->services, stop);
    } else if (stop == CPU_STOP_HALT) {
        machine->is_halted = true;
    } else if (stop == CPU_STOP_SHUTDOWN && !pc_resume_after_shutdown(machine->pc)) {
        services_die_of_fault(machine->services);
    }
}

/* Naps grow while nothing comes of them, since waking costs more than the polls do. */
static Nanoseconds next_nap(Extdos *machine)
{
    machine->nap = MIN(machine->nap + NAP_STEP, LONGEST_NAP);
    return machine->nap;
}

/* Returns how long the machine now has nothing to do, or MACHINE_BUSY. */
static Nanoseconds run_slice(Extdos *machine, int32_t most_work)
{
    Cpu *cpu = machine->cpu;
    bool was_halted = machine->is_halted;
    bool is_idle = services_take_idleness(machine->services);
    machine->is_halted = false;
    if (was_halted || is_idle)
        pc_note_resting(machine->pc);
    Nanoseconds span = MAX(pc_update(machine->pc) - clock_elapsed(&machine->clock), 0);
    bool is_due = cpu->interrupt_line && (cpu->regs.eflags & FLAG_IF);
    if (was_halted && !is_due)
        return span;
    if (is_idle && !is_due) {
        Nanoseconds nap = next_nap(machine);
        return MIN(span, nap);
    }
    uint64_t before = cpu_work(cpu);
    CpuStop stop = cpu_run(cpu, MIN(budget_for(span), most_work));
    uint64_t work = cpu_work(cpu) - before;
    clock_advance(&machine->clock, (Nanoseconds)work * CLOCK_TIME_PER_WORK);
    serve(machine, stop);
    if (work >= WORK_THAT_ENDS_A_REST)
        machine->nap = 0;
    if (stop != CPU_STOP_BUDGET || machine->clock.repeatable)
        return MACHINE_BUSY;
    Nanoseconds pause = machine_pace(machine, work);
    return pause ? pause : MACHINE_BUSY;
}

static void time_out(Extdos *machine, Nanoseconds limit, const char *option)
{
    services_fail(machine->services, EXIT_TIMED_OUT,
                  "the program was still running after %g s, the limit set by --%s",
                  (double)limit / (double)SECOND, option);
}

static void check_limits(Extdos *machine, Nanoseconds now)
{
    const Settings *settings = &machine->settings;
    Nanoseconds clock_limit = settings_clock_limit(settings);
    int stop_status = atomic_load_explicit(&machine->stop_status, memory_order_relaxed);
    if (stop_status)
        services_finish(machine->services, stop_status);
    else if (console_write_error(machine->console, STREAM_OUTPUT) == EPIPE)
        services_finish(machine->services, EXIT_BY_SIGNAL + SIGPIPE);
    else if (machine->quota.is_exceeded)
        services_finish(machine->services, EXIT_FAILED);
    else if (clock_limit != NEVER && clock_elapsed(&machine->clock) >= clock_limit)
        time_out(machine, clock_limit, settings->run_for ? "run-for" : "timeout");
    else if (now >= time_limit(machine))
        time_out(machine, settings->timeout, "timeout");
}

/* A run that lost output must not look like a success. */
static bool flush_output(Extdos *machine)
{
    bool is_whole = dos_flush(machine->dos);
    console_flush(machine->console);
    int failure = console_write_error(machine->console, STREAM_OUTPUT);
    if (failure && failure != EPIPE && is_whole)
        machine_say(machine, "cannot write to standard output: %s",
                    failure == EINTR ? "nothing was reading it" : strerror(failure));
    if (machine->quota.is_exceeded)
        machine_say(machine,
                    "the program tried to write more than %" PRIu64
                    " bytes, the limit set by --max-output",
                    machine->settings.max_output);
    return is_whole && !failure && !machine->quota.is_exceeded;
}

static void end_run(Extdos *machine, Outcome outcome)
{
    machine->is_running = false;
    machine->status = outcome.status;
    bool is_whole = machine_finish_peripherals(machine);
    is_whole &= flush_output(machine);
    if (outcome.faulted)
        machine_report_fault(machine);
    if (outcome.faulted || (outcome.status != 0 && outcome.is_programs_own))
        machine_report_what_was_missing(machine);
    if (machine->trace_file && (fflush(machine->trace_file) != 0 || ferror(machine->trace_file))) {
        machine_say(machine, "cannot write %s: %s", machine->settings.trace_file, strerror(errno));
        is_whole = false;
    }
    if (machine->settings.depfile && !machine_write_depfile(machine))
        is_whole = false;
    if (machine->settings.reports_statistics)
        machine_report_statistics(machine);
    if (machine->quota.is_exceeded || (!is_whole && machine->status == 0))
        machine->status = EXIT_FAILED;
}

static void end_if_over(Extdos *machine, Nanoseconds now)
{
    check_limits(machine, now);
    Outcome outcome = services_outcome(machine->services);
    if (outcome.finished)
        end_run(machine, outcome);
}

Nanoseconds machine_take_turn(Extdos *machine)
{
    Nanoseconds rest = run_slice(machine, MOST_BUDGET);
    end_if_over(machine, 0);
    return rest;
}

/* False once the run has ended, or `until` has come. */
static bool advance(Extdos *machine, Nanoseconds until, int32_t most_work)
{
    Nanoseconds rest = run_slice(machine, most_work);
    if (rest != MACHINE_BUSY)
        sleep_for(machine, rest, until);
    bool watches_time = until != NEVER || machine->settings.timeout;
    Nanoseconds now = watches_time ? host_monotonic_time() : 0;
    end_if_over(machine, now);
    return machine->is_running && now < until;
}

void machine_advance(Extdos *machine, int32_t most_work)
{
    advance(machine, NEVER, most_work);
}

void machine_pause(Extdos *machine)
{
    dos_flush(machine->dos);
    console_flush(machine->console);
    console_restore_terminal(machine->console);
}

void machine_resume(Extdos *machine, Nanoseconds pause)
{
    machine->started += pause;
    machine->clock.started += pause;
    console_resume_terminal(machine->console);
}

void machine_end(Extdos *machine, int status)
{
    services_finish(machine->services, status);
    end_run(machine, services_outcome(machine->services));
}

static void run_until(Extdos *machine, Nanoseconds until)
{
    bool goes_on = machine->is_running;
    while (goes_on)
        goes_on = advance(machine, until, MOST_BUDGET);
}

bool extdos_step(Extdos *machine, int64_t microseconds)
{
    const int64_t a_year = 365 * 86400 * (SECOND / MICROSECOND);
    run_until(machine, host_monotonic_time() + MAX(MIN(microseconds, a_year), 0) * MICROSECOND);
    return machine->is_running;
}

int extdos_run(Extdos *machine)
{
    run_until(machine, NEVER);
    return machine->status;
}
