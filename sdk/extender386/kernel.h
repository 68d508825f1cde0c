/* What the kernel's two halves share. */
#ifndef EXTDOS_SDK_KERNEL_H
#define EXTDOS_SDK_KERNEL_H

#include "extender.h"

enum {
    EXCEPTION_COUNT = 32,
    PASS_UP_COUNT =
        17, /* The hardware interrupts, and Int 1Ch. switch.asm has an entry for each, */
    CALLBACK_COUNT = 16, /* and for each of these. */
    REAL_REGISTERS_BYTES = 50,
};

typedef struct {
    bool is_hooked;
    FarPointer handler;
    RealPointer real_handler; /* What its vector held before. */
} PassUp;

typedef struct {
    FarPointer handler; /* Its selector is 0 if the callback is free. */
    FarPointer registers;
} Callback;

typedef struct {
    uint16_t next_selector;
    FarPointer exception_handlers[EXCEPTION_COUNT];
    PassUp pass_ups[PASS_UP_COUNT];
    Callback callbacks[CALLBACK_COUNT];
} Kernel;

extern Kernel kernel;

/* kernel.c. switch.asm calls the first three. */
void start_kernel(void);
void on_trap(Frame *frame);
void on_upcall(uint32_t entry_end, RealRegisters *regs);
/* Its index in `pass_ups`, or -1. */
int upcall_of(uint8_t vector);
RealPointer *real_vector_at(uint8_t vector);
void *client_memory(uint32_t selector, uint32_t offset);

/* services.c */
void serve_dpmi(Frame *frame);
FarPointer first_handler(uint8_t vector);
void set_protected_vector(uint8_t vector, FarPointer handler);

#endif
