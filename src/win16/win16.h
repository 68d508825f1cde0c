/* Windows 3.0 in standard mode, for NE programs: KERNEL, USER and GDI as C on the host side. */
#ifndef EXTDOS_WIN16_WIN16_H
#define EXTDOS_WIN16_WIN16_H

#include "format/format.h"
#include "format/reader.h"
#include "machine/machine.h"

/* Lets a machine that has not started run Windows programs. It costs nothing until one runs. */
void win16_offer(Extdos *machine);

/* Whether a file with that start is run as a Windows program, and not by its DOS part. */
bool win16_runs(FileHead head, FileReader file);

typedef enum {
    WIN16_IMPLEMENTED,
    WIN16_CONSTANT, /* There is nothing to do in standard mode, or on this machine. */
    WIN16_VARIABLE,
    WIN16_LACKING,
} Win16Support;

typedef struct {
    const char *module;
    const char *name;
    unsigned ordinal;
    Win16Support support;
    bool is_documented; /* In the Windows 3.0 reference. */
} Win16Function;

/* Goes through the tables of all built-in modules. False past the last. */
bool win16_function_at(size_t index, Win16Function *function);
bool win16_has_module(CountedName module);
/* By name, or by ordinal if the name is empty. False if no table has it. */
bool win16_find_function(CountedName module, CountedName name, unsigned ordinal,
                         Win16Function *function);

#endif
