/* The service layer's private state. */
#ifndef EXTDOS_SERVICE_STATE_H
#define EXTDOS_SERVICE_STATE_H

#include "host/fiber.h"
#include "service/service.h"

enum {
    MAX_TASKS = 256,
    MAX_HANDLERS = 2048,
    CENSUS_SLOTS = 4096,
    MOST_UNKNOWN_CALLS = 8,
    RECENT_POLLS = 8,

    /* Trap numbers. */
    TRAP_FIRST_VECTOR = 0,
    TRAP_FIRST_RETURN = TRAP_FIRST_VECTOR + VECTOR_COUNT,
    TRAP_FIRST_HANDLER = TRAP_FIRST_RETURN + MAX_TASKS,

    /* Offsets in the ROM. */
    VECTOR_STUB_BYTES = TRAP_BYTES + 1,
    ROM_VECTOR_STUBS = 0x100,
    ROM_RETURN_TRAPS = ROM_VECTOR_STUBS + VECTOR_COUNT * VECTOR_STUB_BYTES,
    ROM_FREE = ROM_RETURN_TRAPS + MAX_TASKS * TRAP_BYTES,

    OPCODE_RETF = 0xCB,
    OPCODE_IRET = 0xCF,
    OPCODE_HLT = 0xF4,
    OPCODE_STI = 0xFB,
};

typedef enum {
    TASK_UNSTARTED,
    TASK_IDLE, /* Its fiber waits for the next trap. */
    TASK_RUNNING,
    TASK_SLEEPING, /* Guest code is running for it. */
} TaskState;

/* One handler's run. */
typedef struct {
    Fiber fiber;
    TaskState state;
    GuestPromise promise;
    uint64_t serial;
    const void *thread;
} Task;

/* Exactly one of the three functions is set. */
typedef struct Handler {
    InterruptHandler *on_interrupt;
    FarHandler *on_far_call;
    TrapHandler *on_trap;
    void *owner;
    const struct Handler *older; /* On the same vector. */
} Handler;

typedef struct {
    uint64_t fingerprints[RECENT_POLLS];
    unsigned next;
    unsigned repeats;
    uint64_t work_at_last_poll;
} Idleness;

typedef struct {
    char service[16];
    uint16_t ax;
} UnknownCall;

typedef struct {
    UnknownCall unknown[MOST_UNKNOWN_CALLS];
    size_t unknown_count;
    bool tracing;
    bool counting;
    char traced_services[256];
    CallCount *census; /* A hash table, by the address of the row. */
} Observer;

typedef struct {
    Services public;
    ServiceLog log;
    Supervisor supervisor;
    Outcome outcome;
    Idleness idleness;
    Observer observer;

    uint16_t rom_used;
    FarPointer wait_routine;
    FarPointer empty_routine;
    unsigned direct_calls; /* Since the CPU last ran. */

    CpuStop serving;
    Task *running;
    const void *thread;
    uint64_t last_serial;
    size_t task_count;
    size_t handler_count;

    uint16_t newest_handlers[VECTOR_COUNT]; /* Each an index + 1, or 0. */
    FarPointer aliases[VECTOR_COUNT];
    Task tasks[MAX_TASKS];
    Handler handlers[MAX_HANDLERS];
} ServiceState;

static inline ServiceState *state_of(Services *services)
{
    return (ServiceState *)services;
}

static inline const ServiceState *const_state_of(const Services *services)
{
    return (const ServiceState *)services;
}

/* Runs the handler of the trap that stopped the CPU. */
void serve_trap(Services *services, uint16_t trap);
void run_interrupt_handlers(Services *services, uint8_t vector, Registers *regs);
void install_stubs(Services *services);

/* Writes one line of the trace. */
void trace_emit(Services *services, const char *line);

#endif
