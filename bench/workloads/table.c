/* Chooses a workload by name. */
#include "workloads.h"

static const struct {
    const char *name;
    Workload *run;
} workloads[] = {
    {"sieve", sieve},       {"calls", calls},
    {"bytecode", bytecode}, {"bytes", bytes},
    {"strings", strings},   {"sort", sort},
    {"tree", tree},         {"compress", compress},
    {"orbits", orbits},     {"mandelbrot", mandelbrot},
    {"matrix", matrix},
};

/* What follows the word and a space, or NULL. */
static const char *after(const char *command, const char *word)
{
    while (*word && *command == *word) {
        command++;
        word++;
    }
    return !*word && *command == ' ' ? command + 1 : NULL;
}

__attribute__((section(".text.entry"))) uint32_t run_workload(const char *command)
{
    for (size_t i = 0; i < sizeof workloads / sizeof workloads[0]; i++) {
        const char *digits = after(command, workloads[i].name);
        if (!digits)
            continue;
        uint32_t rounds = 0;
        for (; *digits >= '0' && *digits <= '9'; digits++)
            rounds = 10 * rounds + (uint32_t)(*digits - '0');
        return workloads[i].run(rounds);
    }
    return 0;
}
