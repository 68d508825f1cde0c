/* Signals end a run in good order: output flushed, the terminal restored, nothing left behind. */
#include "cli/cli.h"
#include "debug/debug.h"

#include <errno.h>
#include <signal.h>
#include <unistd.h>

enum {
    /* How long a stopped run may stay blocked, as on a full pipe, before it is cut short. */
    GRACE_SECONDS = 2,
    MOST_ALARMS = 4,
};

/* A signal handler has no other way to find the machine. */
static Extdos *signalled_machine;

static void on_end(int signal)
{
    extdos_stop(signalled_machine, EXIT_BY_SIGNAL + signal);
    alarm(GRACE_SECONDS);
}

static void on_ctrl_c(int signal)
{
    (void)signal;
    atomic_store(&signalled_machine->has_ctrl_c, true);
}

/* Each alarm breaks one blocked write, which is usually enough for the run to end by itself. */
static void on_overdue(int signal)
{
    (void)signal;
    static volatile sig_atomic_t alarms;
    Extdos *machine = signalled_machine;
    if (++alarms < MOST_ALARMS) {
        console_abandon_output(machine->console);
        alarm(1);
        return;
    }
    int status = atomic_load(&machine->stop_status);
    if (machine->drives)
        drives_remove_temporary(machine->drives);
    console_restore_terminal(machine->console);
    _exit(status ? status : EXIT_TIMED_OUT);
}

static void on_suspend(int signal)
{
    (void)signal;
    int saved_errno = errno;
    console_restore_terminal(signalled_machine->console);
    raise(SIGSTOP);
    console_resume_terminal(signalled_machine->console);
    errno = saved_errno;
}

/* A signal that our parent has us ignore, as nohup does, stays ignored. */
static void handle(int signal, void (*handler)(int))
{
    struct sigaction previous;
    sigaction(signal, &(struct sigaction){.sa_handler = handler}, &previous);
    if (previous.sa_handler == SIG_IGN)
        sigaction(signal, &previous, NULL);
}

static void catch_signals(Extdos *machine)
{
    signalled_machine = machine;
    handle(SIGINT, on_end);
    handle(SIGTERM, on_end);
    handle(SIGHUP, on_end);
    handle(SIGQUIT, on_end);
    handle(SIGTSTP, on_suspend);
    handle(SIGALRM, on_overdue);
    /* These two then arrive as errors from write. */
    handle(SIGPIPE, SIG_IGN);
    handle(SIGXFSZ, SIG_IGN);
}

static void watch_for_time_out(const Settings *settings)
{
    if (settings->timeout)
        alarm((unsigned)(settings->timeout / SECOND) + GRACE_SECONDS + 1);
}

static int finish(int status)
{
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, NULL);
    return status;
}

int run_with_signals(Extdos *machine)
{
    const Settings *settings = &machine->settings;
    catch_signals(machine);
    if (settings->gdb_port != NO_PORT)
        return finish(debug_with_gdb(machine));
    watch_for_time_out(settings);
    return finish(settings->profile ? run_profiled(machine) : extdos_run(machine));
}

int desk_with_signals(Desk *desk, Extdos *machine)
{
    catch_signals(machine);
    watch_for_time_out(&machine->settings);
    return finish(desk_run(desk));
}

int debug_with_signals(Extdos *machine)
{
    catch_signals(machine);
    handle(SIGINT, on_ctrl_c);
    return finish(debug_interactively(machine));
}
