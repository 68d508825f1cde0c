/* Protected mode with the host as its operating system: the DPMI host and its DOS translation. */
#ifndef EXTDOS_EXTENDER_EXTENDER_H
#define EXTDOS_EXTENDER_EXTENDER_H

#include "memmgr/memmgr.h"

typedef struct Extender Extender;

/* Which extender runs a program that carries, or asks for, one of its own. */
typedef enum {
    EXTENDER_AUTO,
    EXTENDER_BUILTIN,
    EXTENDER_OWN,
    EXTENDER_OS286,
    EXTENDER_OS386,
    EXTENDER_XAM,
} ExtenderChoice;

/* Takes no guest memory until the first program enters protected mode. */
Extender *extender_create(Services *services, Pc *pc, Dos *dos, MemoryManager *memory_manager,
                          Error *error);
void extender_destroy(Extender *extender);

/* Lets programs find the DPMI host through Int 2Fh. */
void extender_offer_dpmi(Extender *extender);

/* For a debugger: the memory that clients hold. */
void extender_report_blocks(const Extender *extender, LineSink sink);

/* Its tables of calls, ending in NULL, for the docs. */
const CallTable *const *extender_call_tables(void);

#endif
