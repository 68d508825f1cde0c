/* The debugger's numbers, addresses and conditions. docs/debugging.md has the grammar. */
#ifndef EXTDOS_DEBUG_EXPRESSION_H
#define EXTDOS_DEBUG_EXPRESSION_H

#include "debug/programs.h"

/* Takes one expression from the front of `*text`. An unknown name fails with EXIT_NOT_FOUND. */
bool expression_take(const Programs *programs, const char **text, Address *value, Error *error);
/* The same for all of a text. */
bool expression_value(const Programs *programs, const char *text, Address *value, Error *error);

bool register_named(const Cpu *cpu, const char *name, size_t length, uint32_t *value);
/* A segment register is loaded as the program would load it. */
bool register_assign(Cpu *cpu, const char *name, size_t length, uint32_t value, Error *error);

#endif
