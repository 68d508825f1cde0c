/* What translated code and the C side agree on: registers, shared data and the ways out. */
#ifndef EXTDOS_JIT_RUNTIME_H
#define EXTDOS_JIT_RUNTIME_H

#include "cpu/cpu.h"
#include "jit/emit.h"

/*
 * The guest's registers live in their namesakes, with the upper halves zero, but for two. RSP
 * holds the host's return addresses. RCX is kept free for JRCXZ, the one test that leaves the
 * guest's flags in the host's.
 */
#define HOST_ESP R8
#define HOST_ECX R9
#define HOST_ADDRESS R10 /* Reaching memory clobbers this and RCX. */
#define HOST_VALUE R11   /* Free for an instruction's own use. */
#define HOST_TICKS R12   /* Counts down at each loop head and call; 0 ends the run. */
#define HOST_SS R13      /* Segment bases: host addresses, or linear ones under paging. */
#define HOST_DS R15
#define HOST_CPU R14

static inline HostRegister host_register(unsigned gpr)
{
    static const uint8_t homes[] = {RAX, HOST_ECX, RDX, RBX, HOST_ESP, RBP, RSI, RDI, NO_REGISTER};
    return homes[gpr];
}

/* Why translated code has called C. Unless noted, HOST_VALUE is the index of a Site. */
typedef enum {
    EXIT_LOOKUP, /* HOST_ADDRESS is a target that is not in the lookup table. */
    EXIT_LINK,   /* HOST_VALUE is the index of a Link that leads nowhere yet. */
    EXIT_TICKS,
    EXIT_CODE_CHANGED,
    EXIT_HOST_FAULT, /* HOST_VALUE is the place in the code, HOST_ADDRESS what it touched. */
    EXIT_NEEDS_FPU,

    /* The rest have the interpreter run the site's instruction, and then go on after it. */
    EXIT_STEP,
    EXIT_READ_MISS, /* HOST_ADDRESS is a linear address that is not in the TLB. */
    EXIT_WRITE_MISS,
    EXIT_SELECTOR_MISS, /* Plus a SegmentIndex. */
    EXIT_COUNT = EXIT_SELECTOR_MISS + SEG_COUNT,
} Exit;

enum {
    WORD_VALUES = 0x10000,
    MAX_SPACES = 64,
    MAX_CACHED_SELECTORS = 4096,
    WINDOW_BYTES = 16,
    MAX_WINDOWS = 0x20000,
    ADJUSTMENT_KINDS = 4,
    ADJUSTMENT_CASES = 1 << 10,
};

/* What a selector is loaded for. In 32-bit code, a new DS must be as flat as the old one. */
typedef enum {
    USE_DATA,
    USE_FLAT_DATA,
    USE_SMALL_DATA,
    USE_CODE,
    USE_COUNT,
} SelectorUse;

/* A segment load that succeeded, and will again while the descriptor's bytes stay the same. */
typedef struct {
    Segment segment;
    const uint8_t *descriptor;
    uint64_t negated_descriptor;
    uint32_t target_base; /* For code: add an offset to get a target. */
} CachedSelector;

/* The bytes that code was translated from, within one aligned piece of memory. */
typedef struct {
    _Alignas(WINDOW_BYTES) uint8_t expected[WINDOW_BYTES];
    uint8_t mask[WINDOW_BYTES];
} Window;

/* What DAA, DAS, AAA or AAS does for one value of AL, CF and AF. */
typedef struct {
    uint8_t overflow;
    uint8_t low_flags;
    uint16_t added_to_ax;
} Adjustment;

/* Lies in the CPU's engine area, so HOST_CPU reaches all of it. */
typedef struct {
    uint8_t *memory;
    uint64_t ds_base;
    uint64_t ss_base;
    void *entry_stack;
    const uint32_t *lookup_table;
    uint32_t ticks;
    uint32_t fpu_on_host;
    uint32_t bus_cell;

    /* EFLAGS, taken apart. */
    uint8_t overflow;
    uint8_t low_flags;
    uint32_t interrupt_flag;
    uint32_t direction_flag;
    uint32_t direction; /* 1 or -1. */
    uint32_t other_flags;
    uint32_t system_masks[2]; /* The other flags that POPF may change, as a word and as two. */
    uint32_t decimal_mask;    /* AL, and CF and AF as LAHF leaves them. */

    Window zeros;
    Adjustment adjustments[ADJUSTMENT_KINDS][ADJUSTMENT_CASES];
    /* The first entry matches nothing. `selector_slots` holds offsets into this. */
    CachedSelector selectors[MAX_CACHED_SELECTORS];
    uint32_t selector_slots[USE_COUNT][WORD_VALUES];
    Window windows[MAX_WINDOWS];

    /* Where indirect jumps go, by a hash of the target. Place 0 is the miss. */
    uint32_t lookup_tables[MAX_SPACES][WORD_VALUES];

    /*
     * What to add to a linear address to get the host's, or 0. The index is the page number of
     * the first byte plus that of the last, so an access that crosses pages has its own entry.
     */
    uintptr_t read_tlb[2 * PAGE_COUNT];
    uintptr_t write_tlb[2 * PAGE_COUNT];
} Runtime;

_Static_assert(sizeof(Runtime) <= CPU_ENGINE_AREA_BYTES, "the runtime must fit its area");

#define RUNTIME_OFFSET(member) (uint32_t)(CPU_ENGINE_AREA_OFFSET + offsetof(Runtime, member))
#define IN_RUNTIME(member) at(HOST_CPU, RUNTIME_OFFSET(member))
#define IN_CPU(member) at(HOST_CPU, offsetof(Cpu, member))
#define IN_SEGMENT(index, member)                                                                  \
    displaced(IN_CPU(regs.seg), (uint32_t)((index) * sizeof(Segment) + offsetof(Segment, member)))

#endif
