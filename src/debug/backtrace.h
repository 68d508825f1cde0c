/* Who called whom, through near, far and mixed frames, with or without frame pointers. */
#ifndef EXTDOS_DEBUG_BACKTRACE_H
#define EXTDOS_DEBUG_BACKTRACE_H

#include "debug/programs.h"

typedef struct {
    Address place;  /* The next instruction, or where a call will return to. */
    uint32_t stack; /* The stack pointer once it has. */
    bool has_start;
    uint32_t start; /* Of the function, if its caller shows that. */
} Frame;

/* The innermost first. Returns how many there are: at least one. */
size_t backtrace_walk(const Programs *programs, Frame *frames, size_t capacity);

#endif
