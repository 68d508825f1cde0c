/* Coroutines: a function with a stack of its own, which runs until it yields. */
#ifndef EXTDOS_HOST_FIBER_H
#define EXTDOS_HOST_FIBER_H

#include "base/base.h"

typedef struct {
    uint8_t *stack;
    void *suspended_at; /* Stack pointers. */
    void *resumed_from;
    void (*body)(void *argument);
    void *argument;
    const void *resumers_stack; /* For AddressSanitizer. */
    size_t resumers_stack_bytes;
} Fiber;

/* Makes the next resume start `body`, which must never return. A zeroed Fiber gets a stack. */
bool fiber_prepare(Fiber *fiber, void (*body)(void *argument), void *argument);
void fiber_resume(Fiber *fiber);
/* From inside the fiber: returns to whoever resumed it. */
void fiber_yield(Fiber *fiber);
void fiber_destroy(Fiber *fiber);

#endif
