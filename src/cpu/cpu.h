/* The processor: its state, and what the layers above may ask of it. */
#ifndef EXTDOS_CPU_CPU_H
#define EXTDOS_CPU_CPU_H

#include "cpu/decode.h"
#include "cpu/memory.h"
#include "cpu/registers.h"

typedef struct Cpu Cpu;

enum {
    CR0_PE = 1 << 0,
    CR0_MP = 1 << 1,
    CR0_EM = 1 << 2,
    CR0_TS = 1 << 3,
    CR0_ET = 1 << 4,
    CR0_NE = 1 << 5,
    CR0_WP = 1 << 16,
    CR0_AM = 1 << 18,
    DR7_ENABLED = 0xFF,
};
#define CR0_PG 0x80000000U

typedef enum {
    VECTOR_DIVIDE = 0,
    VECTOR_DEBUG = 1,
    VECTOR_NMI = 2,
    VECTOR_BREAKPOINT = 3,
    VECTOR_OVERFLOW = 4,
    VECTOR_BOUND = 5,
    VECTOR_INVALID_OPCODE = 6,
    VECTOR_NO_FPU = 7,
    VECTOR_DOUBLE_FAULT = 8,
    VECTOR_FPU_OVERRUN = 9,
    VECTOR_INVALID_TSS = 10,
    VECTOR_NOT_PRESENT = 11,
    VECTOR_STACK = 12,
    VECTOR_PROTECTION = 13,
    VECTOR_PAGE = 14,
    VECTOR_FPU = 16,
    VECTOR_ALIGNMENT = 17,
    VECTOR_COUNT = 256,
} Vector;

/* FE F8 and a 16-bit number: undefined on every x86, and a call to the host when run from ROM. */
enum {
    TRAP_OPCODE = 0xFE,
    TRAP_MODRM = 0xF8,
    TRAP_BYTES = 4,
};

typedef enum {
    CPU_RUNNING,
    CPU_STOP_BUDGET,   /* The budget is spent, or cpu_yield was called. */
    CPU_STOP_TRAP,     /* `trap` holds the number; EIP is past the instruction. */
    CPU_STOP_EVENT,    /* While `supervised`: `event` holds what was not delivered. */
    CPU_STOP_HALT,     /* EIP is past the HLT. The caller waits; running again resumes. */
    CPU_STOP_SHUTDOWN, /* A triple fault; `faults` holds the chain. */
    CPU_STOP_PAUSE,    /* The observer asked for it. */
} CpuStop;

typedef enum {
    EVENT_SOFTWARE,  /* INT n. EIP is past it. */
    EVENT_EXCEPTION, /* Also INT3 and INTO. EIP is what the handler's frame would hold. */
    EVENT_HARDWARE,  /* Already acknowledged at the interrupt controller. */
} EventKind;

typedef struct {
    EventKind kind;
    uint8_t vector;
    bool has_error_code;
    uint32_t error_code;
} CpuEvent;

typedef enum {
    ACCESS_NONE,
    ACCESS_READ,
    ACCESS_WRITE,
    ACCESS_EXECUTE,
} Access;

/* An exception, kept so that one that nobody handles can be explained. */
typedef struct {
    CpuEvent event;
    const char *reason; /* In words, such as "the selector is past the end of its table". */
    Access access;      /* With the next two, the access that failed, if one did. */
    SegmentIndex segment;
    uint32_t offset;
    CpuRegisters regs; /* At the faulting instruction. */
} CpuFault;

/* The rest of the PC. Port sizes are 1, 2 or 4. */
typedef struct {
    uint32_t (*read_port)(void *owner, uint16_t port, unsigned size);
    void (*write_port)(void *owner, uint16_t port, unsigned size, uint32_t value);
    uint8_t (*acknowledge_interrupt)(void *owner);
    /* An unmasked x87 exception while CR0.NE is clear: a PC raises IRQ 13. */
    void (*fpu_error)(void *owner);
    void *owner;
} CpuBus;

/* A faster way to run than the interpreter. */
typedef struct {
    /* Runs until `stop` is set or `budget` is spent. It is not called in the middle of itself. */
    void (*run)(void *owner);
    /* Cached translations of linear addresses are stale. */
    void (*paging_changed)(void *owner);
    /* The observer's marks have changed. */
    void (*marks_changed)(void *owner);
    /* The heat at which the interpreter gives code back to the engine. */
    uint8_t hot;
    void *owner;
} CpuEngine;

/* A debugger. The program cannot tell that there is one. */
typedef struct {
    /* Asked before each instruction that is interpreted, and before translated code is entered. */
    bool (*pauses)(void *owner);
    /* Whether an instruction must be interpreted, so that `pauses` is asked there. */
    bool (*marks)(void *owner, uint32_t linear, uint32_t eip);
    /* True pauses at the instruction that caused `faults[0]`, with nothing delivered. */
    bool (*holds_fault)(void *owner);
    bool marks_everything;
    void *owner; /* NULL if there is no observer. */
} CpuObserver;

/* An 80-bit value as it lies in memory. */
typedef struct {
    uint8_t bytes[10];
} FpuRegister;

typedef struct {
    uint16_t control;
    uint16_t status;     /* With the top of the stack. */
    uint8_t in_use;      /* Bit n: physical register n is not empty. */
    FpuRegister regs[8]; /* Physical order. */
    uint16_t last_opcode;
    uint16_t last_code_selector;
    uint16_t last_data_selector;
    uint32_t last_code_offset;
    uint32_t last_data_offset;
} Fpu;

typedef struct {
    uint32_t base;
    uint32_t limit;
} TableRegister;

/* What changes with the mode. Use cpu_set_system to replace it. */
typedef struct {
    uint8_t cpl;
    uint32_t cr0, cr2, cr3, cr4;
    TableRegister gdtr, idtr;
    Segment ldtr, tr;
    /*
     * The host is the operating system: interrupts and exceptions stop the CPU and are not
     * delivered through the IDT.
     */
    bool supervised;
} CpuSystem;

enum {
    CPU_FAULT_CHAIN = 3,
    /* Untouched address space for the engine, within a 32-bit displacement of the Cpu. */
    CPU_ENGINE_AREA_OFFSET = 4 * MIB,
    CPU_ENGINE_AREA_BYTES = 60 * MIB,
};

struct Cpu {
    CpuRegisters regs;
    CpuSystem system;
    uint32_t dr[8];
    Fpu fpu;

    int32_t budget; /* Work left in this run; an interpreted instruction is one unit. */
    uint64_t work;  /* Work done before this run. */
    CpuStop stop;
    uint16_t trap;
    CpuEvent event;
    bool interrupt_line;   /* The interrupt controller has something to deliver. */
    bool interrupt_shadow; /* The last instruction was STI or a load of SS. */

    /*
     * Real mode is to look like V86 mode under a memory manager: CR0 reads as if paging were on,
     * and the program cannot switch modes by itself.
     */
    bool is_monitored;
    bool monitor_yields; /* Loading a descriptor table ends that, and does not fault. */

    /* The latest exception, and those that delivering it led to. */
    CpuFault faults[CPU_FAULT_CHAIN];
    unsigned fault_count;

    CpuModel model;
    Memory *memory;
    CpuBus bus;
    CpuEngine engine;
    CpuObserver observer;
    struct Interpreter *interpreter;
};

/* In real mode, as after a reset. */
Cpu *cpu_create(Memory *memory, CpuModel model, Error *error);
void cpu_destroy(Cpu *cpu);
void cpu_reset(Cpu *cpu);

/* Runs on the engine if there is one, else on the interpreter. */
CpuStop cpu_run(Cpu *cpu, int32_t budget);
/* For devices: ends the run after the current instruction. */
void cpu_yield(Cpu *cpu);
/* All work so far; exact in the middle of a run too. */
uint64_t cpu_work(const Cpu *cpu);

/*
 * For engines. Both take a pending interrupt first if they may, deliver any exception, and
 * charge the budget. A repeated string instruction may stop part-way, with EIP still at it.
 */
void cpu_step(Cpu *cpu);
/* Interprets until a jump reaches code that is hot, or until the run must end. */
void cpu_step_while_cold(Cpu *cpu);
/* How many jumps have reached this place, or the few others that share its counter. */
uint8_t *cpu_heat(Cpu *cpu, uint32_t linear);
/* Whether CS:EIP is hot. If it is not, this counts as a jump there. */
bool cpu_reaches_hot_code(Cpu *cpu);
void cpu_forget_heat(Cpu *cpu);
/* DAA, DAS, AAA or AAS, by its Operation. It reads and changes only AX and the flags. */
void cpu_adjust_decimal(Cpu *cpu, unsigned operation);

/* For the host acting as the operating system. None of these raises an exception. */
void cpu_set_system(Cpu *cpu, const CpuSystem *system);
/* Gives a register a 64 KiB segment at paragraph `value`, as V86 mode would or real mode has. */
void cpu_load_real_segment(Cpu *cpu, SegmentIndex index, uint16_t value);
/*
 * Loads a register as the current mode does, with the checks of the current CPL. False leaves it
 * alone and puts the exception that it would have raised in `faults`.
 */
bool cpu_load_segment(Cpu *cpu, SegmentIndex index, uint16_t selector);
/* What the descriptor tables hold for a selector, with no check of type or privilege. */
bool cpu_find_segment(Cpu *cpu, uint16_t selector, Segment *segment);
/* Walks the page tables with the current CPL's rights, and sets accessed and dirty bits. */
bool cpu_translate(Cpu *cpu, uint32_t linear, Access access, uint32_t *physical);
/* Walks them with no check of rights, and changes nothing. */
bool cpu_peek_translation(Cpu *cpu, uint32_t linear, uint32_t *physical);
/* Reads through them in the same way. False if some page is not mapped. */
bool cpu_peek_linear(Cpu *cpu, uint32_t linear, void *into, size_t length);
/* Delivers an event through the IVT or IDT, even while `supervised`. */
void cpu_deliver(Cpu *cpu, CpuEvent event);

/* "general protection fault: write at ES:C350, past the segment's limit of C34F" */
void cpu_describe_fault(const CpuFault *fault, Text *text);

static inline bool cpu_in_v86_mode(const Cpu *cpu)
{
    return cpu->regs.eflags & FLAG_VM;
}

/* Protected mode proper, where segment registers hold selectors. */
static inline bool cpu_uses_selectors(const Cpu *cpu)
{
    return (cpu->system.cr0 & CR0_PE) && !cpu_in_v86_mode(cpu);
}

/* Stops the run if the observer wants that here. */
static inline bool cpu_pauses(Cpu *cpu)
{
    if (LIKELY(!cpu->observer.owner) || !cpu->observer.pauses(cpu->observer.owner))
        return false;
    cpu->stop = CPU_STOP_PAUSE;
    return true;
}

static inline void *cpu_engine_area(Cpu *cpu)
{
    return (uint8_t *)cpu + CPU_ENGINE_AREA_OFFSET;
}

#endif
