/* Several programs at once, each with a machine and a window, and the DESQview API between them. */
#ifndef EXTDOS_DESK_DESK_H
#define EXTDOS_DESK_DESK_H

#include "machine/machine.h"

typedef struct Desk Desk;

typedef struct {
    /* Each is a DVP file, or a program with any arguments. Ends in NULL; none means the prompt. */
    const char *const *programs;
    unsigned foreground_ticks;
    unsigned background_ticks;
} DeskOptions;

#define DESK_DEFAULT_OPTIONS ((DeskOptions){.foreground_ticks = 9, .background_ticks = 3})

/*
 * `model` is a machine that is never started. Every window gets its settings, and the desk uses its
 * streams, its message handler and extdos_stop. It must outlive the desk, and holds any error.
 */
Desk *desk_create(Extdos *model, DeskOptions options);
void desk_destroy(Desk *desk);
/* The machines of the windows that are open. Start `*cursor` at 0. NULL follows the last. */
const Extdos *desk_next_machine(const Desk *desk, size_t *cursor);
/* Runs until the last program has ended. Returns the first status that was not 0. */
int desk_run(Desk *desk);

/* The API's tables of calls, ending in NULL, for the docs. */
const CallTable *const *desk_call_tables(void);

#endif
