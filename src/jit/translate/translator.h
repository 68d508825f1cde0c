/* Translating one block: the state of the work, and the rules for each instruction. */
#ifndef EXTDOS_JIT_TRANSLATE_TRANSLATOR_H
#define EXTDOS_JIT_TRANSLATE_TRANSLATOR_H

#include "jit/state.h"

typedef struct Rule Rule;

/* A guest instruction in the block. */
typedef struct {
    Instruction instruction;
    const Rule *rule;
    uint32_t eip;
    uint32_t place;
    uint8_t hints;
    bool is_label;       /* A branch in the block leads here. */
    bool has_plain_tick; /* One that leaves the flags alone is counted before it. */
    bool carries_tick;   /* One that does not. */
    bool needs_tick;     /* It jumps backward, and no tick is counted on the way to it. */
} Line;

/* A jump whose target is emitted later. */
typedef struct {
    uint32_t displacement_at;
    uint32_t value; /* A site, a link or a line, by the list that holds it. */
    Exit exit;
} Pending;

enum { MAX_DETOURS = 12 * MAX_BLOCK_INSTRUCTIONS };

typedef struct {
    Jit *jit;
    Emitter *code;
    Block *block;
    unsigned mode;
    uint32_t code_limit;
    bool checks_itself;
    bool keeps_fpu; /* It has x87 code in a loop, so the x87 is on the host at every label. */

    const Line *line; /* The one being translated... */
    const Instruction *instruction;
    Site *site;
    bool has_fpu;          /* ...and whether the x87 state is known to be on the host there. */
    bool holds_value;      /* HOST_VALUE must survive the next access to memory. */
    bool owes_fpu_address; /* The last x87 line did not record its address. */
    unsigned owed_to_bus;  /* The size of a write to the cell that is yet to be passed on. */
    int owed_to_stack;     /* How far ESP has moved, and HOST_ESP has not yet. */

    size_t byte_count;
    size_t line_count;
    size_t jump_count;
    size_t cold_call_count;
    size_t detour_count;
    size_t carried_tick_count;
    size_t branch_count;
    uint8_t bytes[MAX_BLOCK_BYTES];
    uint8_t line_numbers[MAX_BLOCK_BYTES]; /* From 1, at the first byte of each line. */
    Line lines[MAX_BLOCK_INSTRUCTIONS];
    Line *jumps[MAX_BLOCK_INSTRUCTIONS]; /* The lines whose rule BRANCHES. */
    Pending detours[MAX_DETOURS];
    Pending carried_ticks[MAX_BLOCK_INSTRUCTIONS];
    Pending branches[MAX_BLOCK_INSTRUCTIONS];
} Translator;

/* Emits the current instruction. False, with nothing emitted, leaves it to the interpreter. */
typedef bool Translate(Translator *t);

typedef enum {
    BYTE_FORM = 1 << 0,
    WRITES_RM = 1 << 1,
    WRITES_REG = 1 << 2,
    IS_GROUP = 1 << 3,        /* ModRM's middle field is part of the opcode. */
    READS_IMMEDIATE = 1 << 4, /* It can fetch a patched immediate as it runs. */
    BRANCHES = 1 << 5,        /* To its immediate, relative to the next instruction. */
    ENDS_FLOW = 1 << 6,       /* What follows it may not be code. */
    MAY_STORE = 1 << 7,       /* Apart from WRITES_RM and pushes. */
    CALLS = 1 << 8,
    SETS_FLAGS = 1 << 9, /* All the arithmetic ones, or all but the carry; it reads no other. */
} Trait;

struct Rule {
    Translate *translate;
    unsigned traits;
};

/* rules.c */
const Rule *rule_for(const Instruction *instruction);

/* scan.c */
/* Fills in the lines, and the block's pages. False if there is nothing to translate. */
bool scan_block(Translator *t);
/* The index of the line at an offset in the code segment, or -1. */
int line_at(const Translator *t, uint32_t eip);
uint32_t branch_target(const Translator *t, const Line *line);
/* Where a byte of the block's guest code lies on the host. */
const uint8_t *guest_code_at(const Translator *t, uint32_t eip);

/* block.c: rare paths, emitted after the block. */
void add_detour(Translator *t, uint32_t displacement_at, Exit exit);
void emit_exit(Translator *t, Exit exit, uint32_t value);
void emit_link(Translator *t, unsigned opcode, uint32_t target, bool ticks);
/* The target for an offset in the block's own code segment. */
uint32_t near_target(const Translator *t, uint32_t eip);

/* ticks.c */
void plan_ticks(Translator *t);
/* Leaves the ticks that remain in RCX. */
void emit_count_down(Emitter *code);
void emit_plain_tick(Translator *t);
void emit_carried_tick(Translator *t);
void emit_carried_tick_exits(Translator *t);

/* self_check.c */
/* Checks the bytes of lines from the current one on. Returns the first line not checked. */
const Line *emit_self_check(Translator *t);

/* variants.c */
/* Emits the known forms of a patched instruction, and a step for any other. */
void emit_variants(Translator *t, Line *line);

/* access.c: these return a host operand, which may use RCX and HOST_ADDRESS. */
Operand access_memory(Translator *t, SegmentIndex segment, Operand offset, unsigned address_size,
                      unsigned size, Access access);
Operand access_operand(Translator *t, unsigned size, Access access);
Operand access_stack(Translator *t, int offset, unsigned size, Access access);
/* A word or doubleword ModRM operand, register or memory. */
Operand access_rm(Translator *t, unsigned size, Access access);
/* The sum that the instruction's memory operand names, in host registers. */
Operand effective_address(Translator *t);
/* The same memory, without RCX. */
Operand free_rcx(Translator *t, Operand memory);
void emit_load_patched(Translator *t, HostRegister to, unsigned from_end, unsigned size);
/* Takes the detour unless RCX is negative; `is_wide` if it may be 2^32 or more. */
void emit_step_unless_negative(Translator *t, bool is_wide);

/* devices.c */
bool can_use_bus(const Translator *t);
Operand access_through_bus(Translator *t, Operand memory, unsigned size, Access access);
void emit_owed_write(Translator *t);

/* stack.c */
/* Emits nothing: a run of pushes or pops moves HOST_ESP once, when it is settled. */
void move_stack(Translator *t, int by);
void emit_settle_stack(Translator *t);
/* Whether the current line must start with nothing owed to the stack. */
bool needs_settled_stack(const Translator *t);
void emit_push(Translator *t, unsigned size, HostRegister from);
void emit_push_constant(Translator *t, unsigned size, uint32_t value);

/* flags.c */
/* Leaves EFLAGS in HOST_VALUE. */
void emit_gather_flags(Translator *t);
/* Loads the flags from HOST_VALUE as POPF does, and leaves HOST_ADDRESS alone. */
void emit_scatter_flags(Translator *t, unsigned size);

/* segments.c */
/* Looks up the selector in RCX, and leaves the offset of its CachedSelector in HOST_ADDRESS. */
void emit_find_selector(Translator *t, SegmentIndex index, SelectorUse use);
void emit_take_cached_segment(Translator *t, SegmentIndex index);
/* From the paragraph in RCX; leaves the base there. */
void emit_take_real_segment(Translator *t, SegmentIndex index);
#define IN_CACHED_SELECTOR(member)                                                                 \
    at_sum(HOST_CPU, HOST_ADDRESS, 0, RUNTIME_OFFSET(selectors[0].member))

/* transfers.c */
/* Follows a host CALL: checks that the guest came back to the next instruction. */
void emit_return_check(Translator *t);
void emit_indirect(Translator *t, unsigned call_or_jump);
void emit_return(Translator *t);
/* The operand of a RET. */
int bytes_released(const Translator *t);

Translate translate_as_is, translate_modrm, translate_alu_immediate, translate_accumulator,
    translate_unary, translate_shift_by_cl, translate_extend, translate_bit_test,
    translate_increment, translate_move_immediate, translate_move_offset, translate_lea,
    translate_exchange, translate_exchange_accumulator, translate_bswap, translate_nothing,
    translate_xlat;
Translate translate_push_register, translate_pop_register, translate_push_immediate,
    translate_push_rm, translate_pop_rm, translate_push_all, translate_pop_all, translate_enter,
    translate_leave;
Translate translate_direction, translate_interrupt_flag, translate_push_flags, translate_pop_flags;
Translate translate_adjust, translate_split_digits, translate_join_digits;
Translate translate_into, translate_bound;
Translate translate_branch, translate_loop, translate_jump, translate_call, translate_return,
    translate_indirect;
Translate translate_far_direct, translate_far_indirect, translate_far_return, translate_int,
    translate_iret;
Translate translate_read_segment, translate_write_segment, translate_push_segment,
    translate_pop_segment, translate_load_far_pointer;
Translate translate_string;
Translate translate_x87, translate_wait;

/* x87.c */
bool is_x87(const Instruction *instruction);
void emit_need_fpu(Translator *t);

static inline bool has_mode(const Translator *t, unsigned bits)
{
    return t->mode & bits;
}

static inline bool may_leave(const Line *line)
{
    return line->rule->traits & (BRANCHES | CALLS | ENDS_FLOW);
}

static inline uint32_t site_number(const Translator *t)
{
    return (uint32_t)(t->site - t->jit->sites);
}

static inline uint32_t next_eip(const Translator *t)
{
    return t->line->eip + t->instruction->length;
}

static inline unsigned stack_size(const Translator *t)
{
    return has_mode(t, MODE_STACK32) ? 4 : 2;
}

static inline unsigned code_size(const Translator *t)
{
    return has_mode(t, MODE_CODE32) ? 4 : 2;
}

#endif
