/* A profile: stacks of function names, and the time seen in each. */
#ifndef EXTDOS_DEBUG_PROFILE_H
#define EXTDOS_DEBUG_PROFILE_H

#include <stdint.h>
#include <stdio.h>

typedef struct {
    const char *names; /* From the outermost, with semicolons between. */
    uint64_t microseconds;
} ProfiledStack;

/* Sorts the stacks. */
void flame_graph_write(FILE *file, ProfiledStack *stacks, size_t count);

#endif
