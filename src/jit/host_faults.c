/*
 * Turns a fault in translated code into an exit. Every instruction's translation faults before
 * it changes the guest's state, so the interpreter can then run it from the start.
 *
 * Signal handlers belong to the process, so this file has the library's only mutable globals.
 */
#include "jit/state.h"

#include <pthread.h>
#include <signal.h>
#include <ucontext.h>

static const int caught_signals[] = {SIGSEGV, SIGFPE, SIGILL};
static struct sigaction previous_actions[COUNT_OF(caught_signals)];
static pthread_mutex_t installation = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local Jit *running_jit;

void set_running_jit(Jit *jit)
{
    running_jit = jit;
}

static void pass_on(int signal, siginfo_t *info, void *context)
{
    size_t index = 0;
    while (caught_signals[index] != signal)
        index++;
    const struct sigaction *previous = &previous_actions[index];
    if (previous->sa_flags & SA_SIGINFO) {
        previous->sa_sigaction(signal, info, context);
    } else {
        sigaction(signal, previous, NULL);
        raise(signal);
    }
}

static void on_fault(int signal, siginfo_t *info, void *context)
{
    greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
    const Jit *jit = running_jit;
    uintptr_t code = jit ? (uintptr_t)jit->pages.executable : 0;
    uintptr_t place = (uintptr_t)registers[REG_RIP] - code;
    bool was_sent = info->si_code <= 0;
    if (!jit || was_sent || place < jit->gates.end || place >= jit->code.size) {
        pass_on(signal, info, context);
        return;
    }
    registers[REG_R10] = signal == SIGSEGV ? (greg_t)info->si_addr : 0;
    registers[REG_R11] = (greg_t)place;
    registers[REG_RIP] = (greg_t)code + jit->gates.exits[EXIT_HOST_FAULT];
}

/* The host program may have put its own handlers in place since an earlier machine ran. */
void catch_host_faults(void)
{
    struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO | SA_ONSTACK};
    pthread_mutex_lock(&installation);
    for (size_t i = 0; i < COUNT_OF(caught_signals); i++) {
        struct sigaction previous;
        sigaction(caught_signals[i], &action, &previous);
        if (previous.sa_sigaction != on_fault)
            previous_actions[i] = previous;
    }
    pthread_mutex_unlock(&installation);
}
