/* Descriptors and their tables, and the checks made when a segment register is loaded. */
#include "cpu/protection.h"

enum {
    ATTRIBUTES_SHIFT = 40,
    ATTRIBUTES_MASK = 0xF0FF,
    LARGEST_BYTE_LIMIT = 0xFFFFF,
    GATE_PARAMETERS_MASK = 0x1F,
};

Segment segment_make(uint16_t selector, uint32_t base, uint32_t limit, uint16_t attributes)
{
    Segment segment = {
        .selector = selector, .attributes = attributes, .base = base, .limit = limit};
    if (!(attributes & SEGMENT_PRESENT))
        return segment;

    int64_t usable = (int64_t)limit + 1;
    if (segment_has(&segment, SEGMENT_NOT_SYSTEM | SEGMENT_EXPAND_DOWN) &&
        !segment_is_code(&segment)) {
        segment.first = limit + 1;
        usable = MAX((int64_t)stack_mask(&segment) - limit, 0);
    }
    segment.read_bound = segment_is_readable(&segment) ? -usable : 0;
    segment.write_bound = segment_is_writable(&segment) ? -usable : 0;
    return segment;
}

Segment segment_from_descriptor(uint16_t selector, uint64_t descriptor)
{
    uint16_t attributes = descriptor >> ATTRIBUTES_SHIFT & ATTRIBUTES_MASK;
    uint32_t base = (uint32_t)((descriptor >> 16 & 0xFFFFFF) | (descriptor >> 32 & 0xFF000000));
    uint32_t limit = (uint32_t)((descriptor & 0xFFFF) | (descriptor >> 32 & 0xF0000));
    if (attributes & SEGMENT_GRANULAR)
        limit = limit << PAGE_SHIFT | PAGE_OFFSET_MASK;
    return segment_make(selector, base, limit, attributes);
}

uint64_t descriptor_make(uint32_t base, uint32_t limit, uint16_t attributes)
{
    if (limit > LARGEST_BYTE_LIMIT)
        attributes |= SEGMENT_GRANULAR;
    if (attributes & SEGMENT_GRANULAR)
        limit >>= PAGE_SHIFT;
    return (limit & 0xFFFF) | (uint64_t)(base & 0xFFFFFF) << 16 |
           (uint64_t)(attributes & ATTRIBUTES_MASK) << ATTRIBUTES_SHIFT |
           (uint64_t)(limit & 0xF0000) << 32 | (uint64_t)(base & 0xFF000000) << 32;
}

Gate gate_from_descriptor(uint64_t descriptor)
{
    unsigned size = descriptor >> ATTRIBUTES_SHIFT & TYPE_BIT_32 ? 4 : 2;
    uint32_t offset = (uint32_t)((descriptor & 0xFFFF) | (descriptor >> 32 & 0xFFFF0000));
    return (Gate){
        .selector = (uint16_t)(descriptor >> 16),
        .offset = offset & size_mask(size),
        .size = size,
        .parameter_count = descriptor >> 32 & GATE_PARAMETERS_MASK,
    };
}

DescriptorType descriptor_type(const Cpu *cpu, const Segment *segment)
{
    unsigned type = segment->attributes & (SEGMENT_NOT_SYSTEM | SEGMENT_TYPE);
    bool unknown = cpu->model == CPU_286 && type >= TYPE_BIT_32 && type < SEGMENT_NOT_SYSTEM;
    return unknown ? 0 : type;
}

uint64_t descriptor_at(Cpu *cpu, uint32_t linear)
{
    uint64_t low = linear_read(cpu, linear, 4, false);
    uint64_t high = linear_read(cpu, linear + 4, cpu->model == CPU_286 ? 2 : 4, false);
    return high << 32 | low;
}

static bool descriptor_address(const Cpu *cpu, uint16_t selector, uint32_t *linear)
{
    const CpuSystem *system = &cpu->system;
    TableRegister table = system->gdtr;
    if (selector & SELECTOR_IN_LDT) {
        bool exists = segment_has(&system->ldtr, SEGMENT_PRESENT);
        table = (TableRegister){system->ldtr.base, exists ? system->ldtr.limit : 0};
    }
    uint32_t offset = selector & -DESCRIPTOR_BYTES;
    *linear = table.base + offset;
    return !selector_is_null(selector) && offset + DESCRIPTOR_BYTES - 1 <= table.limit;
}

bool descriptor_find(Cpu *cpu, uint16_t selector, uint64_t *descriptor)
{
    uint32_t linear;
    if (!descriptor_address(cpu, selector, &linear))
        return false;
    *descriptor = descriptor_at(cpu, linear);
    return true;
}

uint64_t descriptor_fetch(Cpu *cpu, uint16_t selector, Vector vector)
{
    uint64_t descriptor;
    if (selector_is_null(selector))
        fault_raise(cpu, vector, "the selector is null");
    if (!descriptor_find(cpu, selector, &descriptor))
        fault_raise_selector(cpu, vector, selector, "the selector is past the end of its table");
    return descriptor;
}

void descriptor_change_rights(Cpu *cpu, uint16_t selector, uint8_t set, uint8_t clear)
{
    uint32_t linear;
    if (!descriptor_address(cpu, selector, &linear))
        return;
    linear += DESCRIPTOR_RIGHTS_OFFSET;
    linear_write(cpu, linear, 1, (linear_read(cpu, linear, 1, false) & ~clear) | set, false);
}

Segment segment_fetch(Cpu *cpu, uint16_t selector, Vector vector)
{
    return segment_from_descriptor(selector, descriptor_fetch(cpu, selector, vector));
}

bool segment_is_visible(const Cpu *cpu, const Segment *segment)
{
    unsigned ring = MAX(cpu->system.cpl, segment->selector & SELECTOR_RPL);
    return segment_conforms(segment) || segment_dpl(segment) >= ring;
}

void segment_require_present(Cpu *cpu, const Segment *segment)
{
    if (!segment_has(segment, SEGMENT_PRESENT))
        fault_raise_selector(cpu, VECTOR_NOT_PRESENT, segment->selector,
                             "the descriptor is marked not present");
}

void segment_mark_accessed(Cpu *cpu, Segment *segment)
{
    if (segment_has(segment, SEGMENT_ACCESSED))
        return;
    descriptor_change_rights(cpu, segment->selector, SEGMENT_ACCESSED, 0);
    segment->attributes |= SEGMENT_ACCESSED;
}

Segment segment_for_stack(Cpu *cpu, uint16_t selector, unsigned ring, Vector vector)
{
    Segment segment = segment_fetch(cpu, selector, vector);
    if (!segment_is_writable(&segment))
        fault_raise_selector(cpu, vector, selector, "a stack must be a writable data segment");
    if ((selector & SELECTOR_RPL) != ring || segment_dpl(&segment) != ring)
        fault_raise_selector(cpu, vector, selector, "the stack belongs to another ring");
    if (!segment_has(&segment, SEGMENT_PRESENT))
        fault_raise_selector(cpu, VECTOR_STACK, selector, "the stack is marked not present");
    segment_mark_accessed(cpu, &segment);
    return segment;
}

Segment segment_for_code(Cpu *cpu, uint16_t selector, Vector vector)
{
    Segment segment = segment_fetch(cpu, selector, vector);
    unsigned ring = selector & SELECTOR_RPL;
    if (!segment_is_code(&segment))
        fault_raise_selector(cpu, vector, selector, "the target is not a code segment");
    if (segment_conforms(&segment) ? segment_dpl(&segment) > ring : segment_dpl(&segment) != ring)
        fault_raise_selector(cpu, vector, selector, "the code belongs to another ring");
    segment_require_present(cpu, &segment);
    return segment;
}

void segment_load_null(Cpu *cpu, SegmentIndex index, uint16_t selector)
{
    /* The limit outlives a null selector, as unreal mode can tell. */
    cpu->regs.seg[index] = (Segment){.selector = selector, .limit = cpu->regs.seg[index].limit};
}

void segment_load_data(Cpu *cpu, SegmentIndex index, uint16_t selector, Vector vector)
{
    if (selector_is_null(selector)) {
        segment_load_null(cpu, index, selector);
        return;
    }
    Segment segment = segment_fetch(cpu, selector, vector);
    if (!segment_is_readable(&segment))
        fault_raise_selector(cpu, vector, selector, "the selector names no readable segment");
    if (!segment_is_visible(cpu, &segment))
        fault_raise_selector(cpu, vector, selector, "the segment belongs to an inner ring");
    segment_require_present(cpu, &segment);
    segment_mark_accessed(cpu, &segment);
    cpu->regs.seg[index] = segment;
}

void segment_load_ldt(Cpu *cpu, uint16_t selector, Vector vector)
{
    if (selector_is_null(selector)) {
        cpu->system.ldtr = (Segment){.selector = selector};
        return;
    }
    if (selector & SELECTOR_IN_LDT)
        fault_raise_selector(cpu, vector, selector, "an LDT must be described in the GDT");
    Segment table = segment_fetch(cpu, selector, vector);
    if (descriptor_type(cpu, &table) != TYPE_LDT)
        fault_raise_selector(cpu, vector, selector, "the selector names no LDT");
    if (!segment_has(&table, SEGMENT_PRESENT))
        fault_raise_selector(cpu, vector == VECTOR_PROTECTION ? VECTOR_NOT_PRESENT : vector,
                             selector, "the LDT is marked not present");
    cpu->system.ldtr = table;
}

void cpu_load_real_segment(Cpu *cpu, SegmentIndex index, uint16_t value)
{
    uint16_t attributes = REAL_ATTRIBUTES | (cpu_in_v86_mode(cpu) ? SEGMENT_DPL : 0);
    cpu->regs.seg[index] = segment_make(value, (uint32_t)value << 4, UINT16_MAX, attributes);
}

/* Real mode leaves the limit and the size, of CS too, which is what makes unreal mode. */
static void load_in_real_mode(Cpu *cpu, SegmentIndex index, uint16_t value)
{
    Segment *segment = &cpu->regs.seg[index];
    if (UNLIKELY(segment->attributes != REAL_ATTRIBUTES)) {
        const uint16_t kept = SEGMENT_BIG | SEGMENT_GRANULAR;
        *segment = segment_make(0, 0, MAX(segment->limit, UINT16_MAX),
                                REAL_ATTRIBUTES | (segment->attributes & kept));
    }
    segment->selector = value;
    segment->base = (uint32_t)value << 4;
}

void segment_load(Cpu *cpu, SegmentIndex index, uint16_t selector)
{
    if (!(cpu->system.cr0 & CR0_PE))
        load_in_real_mode(cpu, index, selector);
    else if (cpu_in_v86_mode(cpu))
        cpu_load_real_segment(cpu, index, selector);
    else if (index == SEG_SS)
        cpu->regs.seg[index] = segment_for_stack(cpu, selector, cpu->system.cpl, VECTOR_PROTECTION);
    else
        segment_load_data(cpu, index, selector, VECTOR_PROTECTION);
}

typedef struct {
    SegmentIndex index;
    uint16_t selector;
} SegmentLoad;

static void load_for_host(Cpu *cpu, void *argument)
{
    const SegmentLoad *load = argument;
    if (load->index != SEG_CS || !cpu_uses_selectors(cpu)) {
        segment_load(cpu, load->index, load->selector);
        return;
    }
    uint16_t selector = (load->selector & ~SELECTOR_RPL) | cpu->system.cpl;
    Segment code = segment_for_code(cpu, selector, VECTOR_PROTECTION);
    segment_mark_accessed(cpu, &code);
    cpu->regs.seg[SEG_CS] = code;
}

bool cpu_load_segment(Cpu *cpu, SegmentIndex index, uint16_t selector)
{
    if (fault_attempt(cpu, load_for_host, &(SegmentLoad){index, selector}))
        return true;
    fault_record(cpu);
    return false;
}

bool cpu_find_segment(Cpu *cpu, uint16_t selector, Segment *segment)
{
    uint32_t linear;
    if (!descriptor_address(cpu, selector, &linear))
        return false;

    uint8_t bytes[DESCRIPTOR_BYTES] = {0};
    for (unsigned i = 0; i < (cpu->model == CPU_286 ? 6 : DESCRIPTOR_BYTES); i += 2) {
        uint32_t low, high;
        if (!cpu_peek_translation(cpu, linear + i, &low) ||
            !cpu_peek_translation(cpu, linear + i + 1, &high))
            return false;
        bytes[i] = memory_read8(cpu->memory, low);
        bytes[i + 1] = memory_read8(cpu->memory, high);
    }
    *segment = segment_from_descriptor(selector, load64(bytes));
    return true;
}
