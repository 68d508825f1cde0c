/* Watching a program from outside it: the debugger, GDB's stub and the profiler. */
#ifndef EXTDOS_DEBUG_DEBUG_H
#define EXTDOS_DEBUG_DEBUG_H

#include "machine/machine.h"

/* Each runs a started machine, and returns the exit status. */

/* Takes commands from standard input, and answers on standard output. */
int debug_interactively(Extdos *machine);
/* For --gdb. */
int debug_with_gdb(Extdos *machine);
/* For --profile. */
int run_profiled(Extdos *machine);

#endif
