/*
 * How guest code calls C, and C calls guest code.
 *
 * A service is reached through a trap instruction in ROM. Its handler runs on a fiber, so it can
 * call guest code, or wait, in straight-line C: the fiber sleeps while the machine's loop runs
 * the CPU, and wakes when the guest reaches the fiber's own return trap. Guest code need not
 * return in order, or at all, so a handler must not own heap memory or a file across a guest call.
 */
#ifndef EXTDOS_SERVICE_SERVICE_H
#define EXTDOS_SERVICE_SERVICE_H

#include "cpu/cpu.h"
#include "host/clock.h"
#include "service/calls.h"
#include "service/vectors.h"

/* The ROM's first 48 KiB are handed out here. The BIOS lays out the rest, from F000:C000. */
enum {
    ROM_SEGMENT = 0xF000,
    ROM_BASE = 0xF0000,
    ROM_BYTES = 0x10000,
    ROM_FIXED_OFFSET = 0xC000,
};

/* In the order of guest memory. */
typedef struct {
    uint16_t offset;
    uint16_t segment;
} FarPointer;

/* One for a machine. The rest of its state is private. */
typedef struct Services {
    Cpu *cpu;
    Memory *memory;
    Clock *clock;
} Services;

/* Where our own words go: one line at a time, with no prefix or line end. */
typedef struct {
    void (*notice)(void *owner, const char *line);
    void (*trace)(void *owner, const char *line);
    void *owner;
} ServiceLog;

/* Points every interrupt vector at a stub of its own. */
Services *services_create(Cpu *cpu, Clock *clock, ServiceLog log, Error *error);
void services_destroy(Services *services);

/* ---- Offering a service ---- */

/* False means "not my function": the handler installed before this one is asked next. */
typedef bool InterruptHandler(void *owner, Registers *regs);
typedef void FarHandler(void *owner, Registers *regs);
typedef void TrapHandler(void *owner);

/*
 * `regs` is the caller's state as it will be after the IRET or RETF: CS:IP and the flags come
 * from the frame, and SS:SP is above it. A handler may change any of it.
 */
void services_on_interrupt(Services *services, uint8_t vector, InterruptHandler *handler,
                           void *owner);
FarPointer services_add_far_entry(Services *services, FarHandler *handler, void *owner);
/* A bare trap, for any mode. Its handler works on the CPU itself, and must set CS:EIP. */
FarPointer services_add_trap(Services *services, TrapHandler *handler, void *owner);
FarPointer services_add_rom(Services *services, const void *bytes, uint16_t length);

FarPointer services_vector(Services *services, uint8_t vector);
void services_set_vector(Services *services, uint8_t vector, FarPointer target);
/* The ROM stub that leads to a vector's handlers. */
FarPointer services_stub(uint8_t vector);
/* Whether guest code would run before our handlers. */
bool services_is_hooked(Services *services, uint8_t vector);
/* Declares that `entry`, such as a far jump in low memory, leads straight to the vector's stub. */
void services_alias_stub(Services *services, uint8_t vector, FarPointer entry);

/* ---- Calling real-mode code, from a handler ---- */

/*
 * These pass the general, data segment and flag registers in and out, and leave the CPU as it
 * was. The code runs on SS:SP of `regs`, or on the current real-mode stack if both are 0.
 */

/* An INT. If nobody has hooked the vector, our handlers are simply called. */
void services_interrupt(Services *services, uint8_t vector, Registers *regs);
/* An INT that always goes through the CPU, for functions that switch stacks, such as EXEC. */
void services_interrupt_on_cpu(Services *services, uint8_t vector, Registers *regs);
/* Code that ends in IRET, and code that ends in RETF. */
void services_call_handler(Services *services, FarPointer target, Registers *regs);
void services_call_far(Services *services, FarPointer target, Registers *regs);
/* Sleeps, with interrupts enabled, until an interrupt or host input arrives. */
void services_wait(Services *services);
/* For a handler that may loop for ever: now and then, lets the machine see to its time-out. */
void services_breathe(Services *services);
/* The same at once, after slow work. */
void services_yield(Services *services);
/* The program asked for something and there was nothing. Many of these in a row earn it a nap. */
void services_note_idle_poll(Services *services);
/* The program did real work, such as output. */
void services_note_activity(Services *services);

/* ---- Calling any code ---- */

typedef enum {
    GUEST_RETURNS,
    GUEST_MAY_NOT_RETURN, /* As a Ctrl-C handler: the call is dropped when fibers run short. */
} GuestPromise;

/* The running handler's return trap, in ROM. In protected mode, use its offset. */
FarPointer services_return_address(Services *services);
/* Lets the CPU run from where the handler has put it, until it reaches that trap. */
void services_run_guest(Services *services, GuestPromise promise);
/* Drops the sleeping handlers that started after a mark, as when their program has ended. */
uint64_t services_mark(const Services *services);
void services_abandon_since(Services *services, uint64_t mark);
/* Drops the one that sleeps at a return address. */
void services_abandon(Services *services, FarPointer return_address);

/* For a multitasker: handlers belong to the thread that was current when they started. */
void services_enter_thread(Services *services, const void *thread);
void services_abandon_thread(Services *services, const void *thread);

/* Copies between the CPU and a handler's registers. Storing is for real and V86 mode. */
Registers services_registers(const Services *services);
void services_set_registers(Services *services, const Registers *regs);
void real_push(Memory *memory, Registers *regs, uint16_t value);
uint16_t real_pop(Memory *memory, Registers *regs);

/* ---- The host as a protected-mode operating system ---- */

typedef struct {
    /* The CPU stopped with an event while `supervised`. Runs as a handler. */
    void (*event)(void *owner, CpuEvent event);
    /*
     * A handler must call real-mode code while the CPU uses selectors. This switches the CPU to
     * real mode on a free stack, calls `body`, and restores the mode.
     */
    void (*visit_real_mode)(void *owner, void (*body)(void *argument), void *argument);
    void *owner;
} Supervisor;

/* Returns the one that it replaces. */
Supervisor services_set_supervisor(Services *services, Supervisor supervisor);

/* ---- Ending the run, and speaking to the user ---- */

typedef struct {
    bool finished;
    int status;
    bool is_programs_own; /* The program chose the status. */
    bool faulted;         /* The CPU's `faults` say why. */
} Outcome;

/* The first of these decides. They return, but no more guest code runs. */
void services_finish(Services *services, int status);
void services_finish_for_program(Services *services, int status);
void services_fail(Services *services, ExitStatus status, const char *format, ...)
    PRINTF_LIKE(3, 4);
/* Nobody handled the CPU's latest exception. */
void services_die_of_fault(Services *services);
Outcome services_outcome(const Services *services);
void services_notice(Services *services, const char *format, ...) PRINTF_LIKE(2, 3);

/* ---- For the machine's loop ---- */

/* Serves a CPU_STOP_TRAP or CPU_STOP_EVENT, until the handler returns or sleeps. */
void services_dispatch(Services *services, CpuStop stop);
/* Whether the program has done nothing but poll for a while. Asking starts the count again. */
bool services_take_idleness(Services *services);
/* For a program that was idle at its last turn: a few more of the same polls are proof enough. */
void services_expect_idleness(Services *services);

/* Traces the services in a comma-separated list, or all of them if it is empty. */
void services_start_tracing(Services *services, const char *names);

typedef struct {
    const CallTable *table;
    const CallInfo *info;
    uint64_t count;
    Nanoseconds time;
} CallCount;

/* Adds the first few calls that the program made and we lack, if there were any. */
void services_list_unknown_calls(Services *services, Text *text);

void services_start_census(Services *services);
/* The calls made so far, those that took the most time first. */
size_t services_census(Services *services, CallCount *counts, size_t capacity);

static inline uint32_t real_address(uint16_t segment, uint16_t offset)
{
    return ((uint32_t)segment << 4) + offset;
}

static inline uint32_t far_address(FarPointer pointer)
{
    return real_address(pointer.segment, pointer.offset);
}

static inline FarPointer far_pointer(uint16_t segment, uint16_t offset)
{
    return (FarPointer){.offset = offset, .segment = segment};
}

static inline FarPointer memory_read_far(Memory *memory, uint32_t address)
{
    return far_pointer(memory_read16(memory, address + 2), memory_read16(memory, address));
}

static inline void memory_write_far(Memory *memory, uint32_t address, FarPointer pointer)
{
    memory_write16(memory, address, pointer.offset);
    memory_write16(memory, address + 2, pointer.segment);
}

#endif
