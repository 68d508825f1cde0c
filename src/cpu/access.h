/* Guest memory as instructions see it: through segments, page tables and breakpoints. */
#ifndef EXTDOS_CPU_ACCESS_H
#define EXTDOS_CPU_ACCESS_H

#include "cpu/interpreter.h"

/* Sizes are 1, 2 or 4 unless said. All of these may fault, and then have changed nothing. */

/* ---- paging.c ---- */

uint32_t paging_translate(Cpu *cpu, uint32_t linear, bool write, bool user);
void paging_flush(Cpu *cpu);

/* ---- access.c ---- */

uint32_t linear_read(Cpu *cpu, uint32_t linear, unsigned size, bool user);
void linear_write(Cpu *cpu, uint32_t linear, unsigned size, uint32_t value, bool user);
/* Up to a page. */
void linear_probe(Cpu *cpu, uint32_t linear, unsigned size, bool write, bool user);

uint32_t access_read_slowly(Cpu *cpu, SegmentIndex index, uint32_t offset, unsigned size);
void access_write_slowly(Cpu *cpu, SegmentIndex index, uint32_t offset, unsigned size,
                         uint32_t value);
/* These three take up to a page. A probe faults as the access would. */
void access_probe(Cpu *cpu, SegmentIndex index, uint32_t offset, unsigned size, Access access);
void access_read_block(Cpu *cpu, SegmentIndex index, uint32_t offset, void *into, unsigned size);
void access_write_block(Cpu *cpu, SegmentIndex index, uint32_t offset, const void *from,
                        unsigned size);
/* Whether each access must be looked at by itself, for its alignment or for breakpoints. */
bool access_is_scrutinised(const Cpu *cpu);
/* The breakpoints that an access sets off, as bits of DR6. */
uint32_t access_breakpoints(const Cpu *cpu, uint32_t linear, unsigned size, Access access);

/* A stack being worked on. The registers change only when it is committed. */
typedef struct {
    const Segment *segment;
    uint32_t pointer;
    uint8_t ring;
} Stack;

Stack stack_current(Cpu *cpu);
void stack_move(Stack *stack, uint32_t distance);
void stack_push(Cpu *cpu, Stack *stack, unsigned size, uint32_t value);
uint32_t stack_pop(Cpu *cpu, Stack *stack, unsigned size);

/* ---- The common case, inline ---- */

INLINE bool access_is_user(const Cpu *cpu)
{
    return cpu->system.cpl == USER_RING;
}

INLINE uint32_t load_sized(const uint8_t *at, unsigned size)
{
    if (size == 1)
        return *at;
    return size == 2 ? load16(at) : load32(at);
}

INLINE void store_sized(uint8_t *at, unsigned size, uint32_t value)
{
    if (size == 1)
        *at = (uint8_t)value;
    else if (size == 2)
        store16(at, (uint16_t)value);
    else
        store32(at, value);
}

/* Whether an access goes to plain RAM and cannot fault; if so, `host` is where. */
INLINE bool access_directly(Cpu *cpu, SegmentIndex index, uint32_t offset, unsigned size,
                            bool write, uint8_t **host)
{
    const Interpreter *state = interpreter_of(cpu);
    const Segment *segment = &cpu->regs.seg[index];
    uint32_t linear = segment->base + offset;
    if (UNLIKELY(!segment_allows(segment, offset, size, write)))
        return false;
    if (UNLIKELY(linear >= state->direct_limit))
        return false;
    if (UNLIKELY((linear & PAGE_OFFSET_MASK) > PAGE_BYTES - size))
        return false;

    uint8_t kind = state->page_kinds[linear >> PAGE_SHIFT];
    *host = state->ram + linear;
    return LIKELY(write ? kind == PAGE_DEFAULT : !(kind & PAGE_SLOW_READ));
}

INLINE uint32_t access_read(Cpu *cpu, SegmentIndex index, uint32_t offset, unsigned size)
{
    uint8_t *host;
    if (access_directly(cpu, index, offset, size, false, &host))
        return load_sized(host, size);
    return access_read_slowly(cpu, index, offset, size);
}

INLINE void access_write(Cpu *cpu, SegmentIndex index, uint32_t offset, unsigned size,
                         uint32_t value)
{
    uint8_t *host;
    if (access_directly(cpu, index, offset, size, true, &host))
        store_sized(host, size, value);
    else
        access_write_slowly(cpu, index, offset, size, value);
}

INLINE uint32_t stack_mask(const Segment *segment)
{
    return segment->attributes & SEGMENT_BIG ? UINT32_MAX : UINT16_MAX;
}

INLINE uint32_t merge_bits(uint32_t old, uint32_t value, uint32_t mask)
{
    return (old & ~mask) | (value & mask);
}

/* ESP as it would be after moving by `distance`. */
INLINE uint32_t moved_esp(const Cpu *cpu, uint32_t distance)
{
    uint32_t esp = cpu->regs.esp;
    return merge_bits(esp, esp + distance, stack_mask(&cpu->regs.seg[SEG_SS]));
}

INLINE uint32_t peek(Cpu *cpu, uint32_t depth, unsigned size)
{
    uint32_t offset = (cpu->regs.esp + depth) & stack_mask(&cpu->regs.seg[SEG_SS]);
    return access_read(cpu, SEG_SS, offset, size);
}

INLINE void push(Cpu *cpu, unsigned size, uint32_t value)
{
    uint32_t esp = moved_esp(cpu, -size);
    access_write(cpu, SEG_SS, esp & stack_mask(&cpu->regs.seg[SEG_SS]), size, value);
    cpu->regs.esp = esp;
}

#endif
