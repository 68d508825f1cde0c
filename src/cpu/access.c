/* The complete path of a memory access, for all that the inline one turns down. */
#include "cpu/access.h"

enum {
    BREAKPOINT_COUNT = 4,
    BREAK_ON_EXECUTE = 0,
    BREAK_ON_WRITE = 1,
    BREAK_ON_ACCESS = 3,
    DR7_CONDITIONS_SHIFT = 16,
};

static bool checks_alignment(const Cpu *cpu)
{
    return (cpu->regs.eflags & FLAG_AC) && (cpu->system.cr0 & CR0_AM) && access_is_user(cpu);
}

bool access_is_scrutinised(const Cpu *cpu)
{
    return (cpu->dr[7] & DR7_ENABLED) || checks_alignment(cpu);
}

static bool condition_covers(unsigned condition, Access access)
{
    if (access == ACCESS_EXECUTE)
        return condition == BREAK_ON_EXECUTE;
    return condition == BREAK_ON_ACCESS || (condition == BREAK_ON_WRITE && access == ACCESS_WRITE);
}

uint32_t access_breakpoints(const Cpu *cpu, uint32_t linear, unsigned size, Access access)
{
    static const uint8_t lengths[] = {1, 2, 8, 4};
    uint32_t hits = 0;
    for (unsigned i = 0; i < BREAKPOINT_COUNT; i++) {
        uint32_t field = cpu->dr[7] >> (DR7_CONDITIONS_SHIFT + 4 * i);
        uint32_t length = lengths[field >> 2 & 3];
        uint32_t start = cpu->dr[i] & ~(length - 1);
        bool enabled = cpu->dr[7] >> 2 * i & 3;
        bool overlaps = linear - start < length || start - linear < size;
        if (enabled && overlaps && condition_covers(field & 3, access))
            hits |= 1U << i;
    }
    return hits;
}

/* Where an access lies in physical memory: `split` bytes at `first`, and the rest at `second`. */
typedef struct {
    uint32_t first;
    uint32_t second;
    unsigned split;
} Pieces;

INLINE Pieces locate(Cpu *cpu, uint32_t linear, unsigned size, bool write, bool user)
{
    Pieces pieces = {
        .first = paging_translate(cpu, linear, write, user),
        .split = MIN(size, PAGE_BYTES - (linear & PAGE_OFFSET_MASK)),
    };
    if (UNLIKELY(pieces.split < size))
        pieces.second = paging_translate(cpu, linear + pieces.split, write, user);
    return pieces;
}

static uint32_t byte_address(Pieces pieces, unsigned index)
{
    return index < pieces.split ? pieces.first + index : pieces.second + index - pieces.split;
}

INLINE void watch(Cpu *cpu, uint32_t linear, unsigned size, Access access)
{
    if (UNLIKELY(cpu->dr[7] & DR7_ENABLED))
        interpreter_of(cpu)->debug_traps |= access_breakpoints(cpu, linear, size, access);
}

void linear_probe(Cpu *cpu, uint32_t linear, unsigned size, bool write, bool user)
{
    locate(cpu, linear, size, write, user);
}

uint32_t linear_read(Cpu *cpu, uint32_t linear, unsigned size, bool user)
{
    Pieces pieces = locate(cpu, linear, size, false, user);
    watch(cpu, linear, size, ACCESS_READ);
    if (pieces.split == size) {
        if (memory_reads_directly(cpu->memory, pieces.first, size))
            return load_sized(cpu->memory->bytes + pieces.first, size);
        interpreter_recheck(cpu);
        return memory_read_slowly(cpu->memory, pieces.first, size);
    }

    uint32_t value = 0;
    for (unsigned i = 0; i < size; i++)
        value |= (uint32_t)memory_read8(cpu->memory, byte_address(pieces, i)) << 8 * i;
    return value;
}

void linear_write(Cpu *cpu, uint32_t linear, unsigned size, uint32_t value, bool user)
{
    Pieces pieces = locate(cpu, linear, size, true, user);
    watch(cpu, linear, size, ACCESS_WRITE);
    if (pieces.split == size && memory_writes_directly(cpu->memory, pieces.first, size)) {
        store_sized(cpu->memory->bytes + pieces.first, size, value);
        return;
    }

    interpreter_recheck(cpu);
    if (pieces.split == size) {
        memory_write_slowly(cpu->memory, pieces.first, size, value);
        return;
    }
    for (unsigned i = 0; i < size; i++)
        memory_write8(cpu->memory, byte_address(pieces, i), (uint8_t)(value >> 8 * i));
}

static const char *why_refused(const Segment *segment, Access access)
{
    if (!(segment->attributes & SEGMENT_PRESENT))
        return "through a null selector";
    if (access == ACCESS_WRITE && (segment->attributes & SEGMENT_CODE))
        return "in a code segment";
    if (access == ACCESS_WRITE && !(segment->attributes & SEGMENT_WRITABLE))
        return "in a read-only segment";
    if ((segment->attributes & (SEGMENT_CODE | SEGMENT_READABLE)) == SEGMENT_CODE)
        return "in an execute-only segment";
    if ((segment->attributes & (SEGMENT_CODE | SEGMENT_EXPAND_DOWN)) == SEGMENT_EXPAND_DOWN)
        return "outside the expand-down segment";
    return fault_reason_limit;
}

/* Descriptor-table images and 80-bit numbers have the alignment of their widest part. */
static unsigned alignment_of(unsigned size)
{
    if (size == 8 || size == 10)
        return 8;
    return size == 6 ? 2 : MIN(size & -size, 4);
}

/* Checks the segment, and returns the linear address. The note stays until `finish`. */
INLINE uint32_t begin(Cpu *cpu, SegmentIndex index, uint32_t offset, unsigned size, Access access)
{
    const Segment *segment = &cpu->regs.seg[index];
    interpreter_of(cpu)->note = (AccessNote){access, index, offset};
    if (UNLIKELY(!segment_allows(segment, offset, size, access == ACCESS_WRITE))) {
        bool real_286 = cpu->model == CPU_286 && !(cpu->system.cr0 & CR0_PE);
        fault_raise(cpu, index == SEG_SS && !real_286 ? VECTOR_STACK : VECTOR_PROTECTION,
                    why_refused(segment, access));
    }

    uint32_t linear = segment->base + offset;
    if (UNLIKELY(checks_alignment(cpu)) && linear % alignment_of(size) != 0)
        fault_raise(cpu, VECTOR_ALIGNMENT, "which is not aligned");
    return linear;
}

INLINE void finish(Cpu *cpu)
{
    interpreter_of(cpu)->note.access = ACCESS_NONE;
}

uint32_t access_read_slowly(Cpu *cpu, SegmentIndex index, uint32_t offset, unsigned size)
{
    uint32_t linear = begin(cpu, index, offset, size, ACCESS_READ);
    uint32_t value = linear_read(cpu, linear, size, access_is_user(cpu));
    finish(cpu);
    return value;
}

void access_write_slowly(Cpu *cpu, SegmentIndex index, uint32_t offset, unsigned size,
                         uint32_t value)
{
    uint32_t linear = begin(cpu, index, offset, size, ACCESS_WRITE);
    linear_write(cpu, linear, size, value, access_is_user(cpu));
    finish(cpu);
}

void access_probe(Cpu *cpu, SegmentIndex index, uint32_t offset, unsigned size, Access access)
{
    uint32_t linear = begin(cpu, index, offset, size, access);
    linear_probe(cpu, linear, size, access == ACCESS_WRITE, access_is_user(cpu));
    finish(cpu);
}

/* Blocks are an even number of bytes, and move as words. */
void access_read_block(Cpu *cpu, SegmentIndex index, uint32_t offset, void *into, unsigned size)
{
    uint8_t *host;
    if (access_directly(cpu, index, offset, size, false, &host)) {
        memcpy(into, host, size);
        return;
    }
    access_probe(cpu, index, offset, size, ACCESS_READ);
    for (unsigned i = 0; i < size; i += 2)
        store16((uint8_t *)into + i, (uint16_t)access_read_slowly(cpu, index, offset + i, 2));
}

void access_write_block(Cpu *cpu, SegmentIndex index, uint32_t offset, const void *from,
                        unsigned size)
{
    uint8_t *host;
    if (access_directly(cpu, index, offset, size, true, &host)) {
        memcpy(host, from, size);
        return;
    }
    access_probe(cpu, index, offset, size, ACCESS_WRITE);
    for (unsigned i = 0; i < size; i += 2)
        access_write_slowly(cpu, index, offset + i, 2, load16((const uint8_t *)from + i));
}

Stack stack_current(Cpu *cpu)
{
    return (Stack){&cpu->regs.seg[SEG_SS], cpu->regs.esp, cpu->system.cpl};
}

void stack_move(Stack *stack, uint32_t distance)
{
    uint32_t mask = stack_mask(stack->segment);
    stack->pointer = merge_bits(stack->pointer, stack->pointer + distance, mask);
}

void stack_push(Cpu *cpu, Stack *stack, unsigned size, uint32_t value)
{
    stack_move(stack, -size);
    uint32_t offset = stack->pointer & stack_mask(stack->segment);
    if (stack->segment == &cpu->regs.seg[SEG_SS]) {
        access_write(cpu, SEG_SS, offset, size, value);
        return;
    }
    if (!segment_allows(stack->segment, offset, size, true))
        fault_raise_selector(cpu, VECTOR_STACK, stack->segment->selector,
                             "the inner ring's stack is full");
    linear_write(cpu, stack->segment->base + offset, size, value, stack->ring == USER_RING);
}

uint32_t stack_pop(Cpu *cpu, Stack *stack, unsigned size)
{
    uint32_t value = access_read(cpu, SEG_SS, stack->pointer & stack_mask(stack->segment), size);
    stack_move(stack, size);
    return value;
}
