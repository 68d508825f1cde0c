/*
 * The interpreter's private state, and how an instruction is abandoned.
 *
 * A fault unwinds to the nearest fault_attempt. Instructions are restartable because each makes
 * its checks before it changes a register.
 */
#ifndef EXTDOS_CPU_INTERPRETER_H
#define EXTDOS_CPU_INTERPRETER_H

#include "cpu/cpu.h"

#define INLINE static inline __attribute__((always_inline))

enum {
    USER_RING = 3,
    CR4_TSD = 1 << 2,
    CR4_DE = 1 << 3,
    CR4_PSE = 1 << 4,
    CR4_PGE = 1 << 7,
    DR6_REGISTER_ACCESS = 1 << 13,
    DR6_SINGLE_STEP = 1 << 14,
    DR6_TASK_SWITCH = 1 << 15,
    DR7_LOCAL = 0x155,
    DR7_ALWAYS_SET = 1 << 10,
    DR7_GUARD = 1 << 13,

    TLB_ENTRIES = 256,
    DECODED_FEWEST = 64,
    DECODED_MOST = 16 * KIB,
    HEAT_COUNTERS = 128 * KIB,
    BYTES_PER_COUNTER = 4,
};
#define DR6_ALWAYS_SET 0xFFFF0FF0U

typedef void Handler(Cpu *cpu, const Instruction *in);

/* A decoded instruction, with the bytes that it stands for. It fills one cache line. */
typedef struct {
    _Alignas(64) uint64_t head; /* Up to seven bytes, and above them the code size. */
    uint64_t head_mask;
    uint64_t tail; /* The last eight bytes of a longer instruction. */
    Handler *handler;
    Instruction instruction;
} Decoded;

typedef struct {
    uint32_t page;  /* Linear. */
    uint32_t frame; /* The physical address, and in its low bits the accesses allowed. */
} TlbEntry;

/* The offsets in CS at which an instruction can be read in place, with no further check. */
typedef struct {
    const uint8_t *bytes;
    uint32_t first;
    uint32_t length;
} CodeWindow;

typedef struct {
    Access access;
    SegmentIndex segment;
    uint32_t offset;
} AccessNote;

typedef struct Interpreter {
    /* Copied from the Memory, to save a load in each access. */
    uint8_t *ram;
    const uint8_t *page_kinds;
    /* Linear addresses below this are physical and unwatched by the debug registers. */
    uint32_t direct_limit;
    uint32_t restart_eip;
    CodeWindow window;
    uint32_t decoded_mask;
    uint32_t decoded_misses;
    size_t decoded_settled; /* For pages_follow_growth. */

    int32_t granted;      /* The budget that this run began with. */
    uint64_t time_offset; /* The time-stamp counter, less the work. */
    uint32_t debug_traps; /* Bits for DR6, due when this instruction ends. */
    bool loaded_ss;       /* This instruction did, so its debug traps wait for the next. */
    bool external;        /* The event being delivered did not come from an INT. */
    bool fpu_error_signalled;

    struct Landing *landing;
    AccessNote note; /* The access under way. */
    CpuFault raised;

    TlbEntry tlb[TLB_ENTRIES];
    Decoded decoded[DECODED_MOST];
    uint8_t heat[HEAT_COUNTERS];
} Interpreter;

typedef struct {
    Cpu cpu;
    Interpreter interpreter;
} CpuStorage;

/* The same as cpu->interpreter, without the load. */
INLINE Interpreter *interpreter_of(Cpu *cpu)
{
    return &((CpuStorage *)cpu)->interpreter;
}

/*
 * The inner loop watches only the budget. Whatever changes the mode, CS, IF, TF or `stop`, or
 * calls a device, must have it look at everything again before the next instruction.
 */
INLINE void interpreter_recheck(Cpu *cpu)
{
    interpreter_of(cpu)->window.length = 0;
}

INLINE void interpreter_stop(Cpu *cpu, CpuStop stop)
{
    cpu->stop = stop;
    interpreter_recheck(cpu);
}

void interpreter_run(Cpu *cpu);

INLINE bool interrupt_is_due(const Cpu *cpu)
{
    return cpu->interrupt_line && (cpu->regs.eflags & FLAG_IF);
}

INLINE unsigned io_privilege(const Cpu *cpu)
{
    return (cpu->regs.eflags & FLAG_IOPL) >> FLAG_IOPL_SHIFT;
}

INLINE uint32_t size_mask(unsigned size)
{
    return UINT32_MAX >> (32 - 8 * size);
}

INLINE int32_t sign_extend(uint32_t value, unsigned size)
{
    unsigned spare = 32 - 8 * size;
    return (int32_t)(value << spare) >> spare;
}

/* ---- faults.c ---- */

typedef void Attempt(Cpu *cpu, void *argument);

extern const char fault_reason_limit[];

/* False if `body` raised a fault, which is then in `raised`. */
bool fault_attempt(Cpu *cpu, Attempt *body, void *argument);
_Noreturn void fault_raise(Cpu *cpu, Vector vector, const char *reason);
_Noreturn void fault_raise_code(Cpu *cpu, Vector vector, uint32_t error_code, const char *reason);
_Noreturn void fault_raise_selector(Cpu *cpu, Vector vector, uint16_t selector, const char *reason);
/* Starts a new chain in `faults` with what was raised. */
void fault_record(Cpu *cpu);
/* Delivers what was raised, and any double fault that comes of it. */
void fault_deliver(Cpu *cpu);
/* An exception that comes after its instruction. It may fault in turn. */
void fault_trap(Cpu *cpu, Vector vector, const char *reason);

/* ---- interrupts.c ---- */

/* Delivers an event, or stops the CPU with it while the host supervises. */
void interrupt_signal(Cpu *cpu, CpuEvent event);
void interrupt_deliver(Cpu *cpu, CpuEvent event);
void interrupt_return(Cpu *cpu, unsigned size);
/* The flags that POPF or IRET may change in this mode and ring. */
uint32_t eflags_writable(const Cpu *cpu, unsigned size);
void eflags_load(Cpu *cpu, uint32_t value, uint32_t mask);

/* ---- x87/execute.c ---- */

void x87_reset(Fpu *fpu);
void x87_execute(Cpu *cpu, const Instruction *in);
void x87_wait(Cpu *cpu, const Instruction *in);
void x87_require(Cpu *cpu);

#endif
