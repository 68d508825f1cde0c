/* The task state segment: task switches, the inner rings' stacks and the I/O bitmap. */
#include "cpu/protection.h"

enum {
    TSS_LINK = 0,
    TSS32_CR3 = 0x1C,
    TSS32_TRAP = 0x64,
    TSS32_IO_BITMAP = 0x66,
};

/* From `state_at`, fields of one width: EIP, the flags, the registers, the selectors, the LDT. */
typedef struct {
    unsigned width;
    uint32_t state_at;
    unsigned segment_count;
    uint32_t least_limit;
} TssLayout;

enum { FIELD_EIP, FIELD_EFLAGS, FIELD_GPRS, FIELD_SEGMENTS = FIELD_GPRS + GPR_COUNT };

typedef struct {
    uint32_t eip, eflags, cr3;
    uint32_t gpr[GPR_COUNT];
    uint16_t selectors[SEG_COUNT];
    uint16_t ldt;
    bool traps;
} TaskState;

static TssLayout layout_of(const Segment *tss)
{
    if (tss->attributes & TYPE_BIT_32)
        return (TssLayout){4, 0x20, SEG_COUNT, 0x67};
    return (TssLayout){2, 0x0E, SEG_FS, 0x2B};
}

static uint32_t field_address(const Segment *tss, unsigned field)
{
    TssLayout layout = layout_of(tss);
    return tss->base + layout.state_at + field * layout.width;
}

static uint32_t read_field(Cpu *cpu, const Segment *tss, unsigned field)
{
    return linear_read(cpu, field_address(tss, field), layout_of(tss).width, false);
}

static TaskState read_state(Cpu *cpu, const Segment *tss)
{
    TssLayout layout = layout_of(tss);
    TaskState state = {
        .eip = read_field(cpu, tss, FIELD_EIP),
        .eflags = read_field(cpu, tss, FIELD_EFLAGS),
        .ldt = (uint16_t)read_field(cpu, tss, FIELD_SEGMENTS + layout.segment_count),
    };
    /* A 16-bit task gets all ones in the registers' high halves. */
    uint32_t filler = cpu->model == CPU_286 ? 0 : ~size_mask(layout.width);
    for (unsigned i = 0; i < GPR_COUNT; i++)
        state.gpr[i] = filler | read_field(cpu, tss, FIELD_GPRS + i);
    for (unsigned i = 0; i < layout.segment_count; i++)
        state.selectors[i] = (uint16_t)read_field(cpu, tss, FIELD_SEGMENTS + i);
    if (layout.width == 4) {
        state.cr3 = linear_read(cpu, tss->base + TSS32_CR3, 4, false);
        state.traps = linear_read(cpu, tss->base + TSS32_TRAP, 2, false) & 1;
    }
    return state;
}

static void save_state(Cpu *cpu, uint32_t eflags)
{
    const Segment *tss = &cpu->system.tr;
    TssLayout layout = layout_of(tss);
    unsigned length = (FIELD_SEGMENTS + layout.segment_count) * layout.width;
    linear_probe(cpu, field_address(tss, FIELD_EIP), length, true, false);

    linear_write(cpu, field_address(tss, FIELD_EIP), layout.width, cpu->regs.eip, false);
    linear_write(cpu, field_address(tss, FIELD_EFLAGS), layout.width, eflags, false);
    for (unsigned i = 0; i < GPR_COUNT; i++)
        linear_write(cpu, field_address(tss, FIELD_GPRS + i), layout.width, cpu->regs.gpr[i],
                     false);
    for (unsigned i = 0; i < layout.segment_count; i++)
        linear_write(cpu, field_address(tss, FIELD_SEGMENTS + i), 2, cpu->regs.seg[i].selector,
                     false);
}

/* A fault from here on belongs to the new task, which has its selectors but not their segments. */
static void load_segments(Cpu *cpu, const TaskState *state)
{
    cpu->system.ldtr = (Segment){.selector = state->ldt};
    if (cpu_in_v86_mode(cpu)) {
        cpu->system.cpl = USER_RING;
        for (SegmentIndex index = 0; index < SEG_COUNT; index++)
            cpu_load_real_segment(cpu, index, state->selectors[index]);
        segment_load_ldt(cpu, state->ldt, VECTOR_INVALID_TSS);
        return;
    }

    cpu->system.cpl = state->selectors[SEG_CS] & SELECTOR_RPL;
    for (SegmentIndex index = 0; index < SEG_COUNT; index++)
        segment_load_null(cpu, index, state->selectors[index]);
    segment_load_ldt(cpu, state->ldt, VECTOR_INVALID_TSS);
    cpu->regs.seg[SEG_SS] =
        segment_for_stack(cpu, state->selectors[SEG_SS], cpu->system.cpl, VECTOR_INVALID_TSS);
    Segment code = segment_for_code(cpu, state->selectors[SEG_CS], VECTOR_INVALID_TSS);
    segment_mark_accessed(cpu, &code);
    cpu->regs.seg[SEG_CS] = code;
    for (SegmentIndex index = 0; index < SEG_COUNT; index++) {
        if (index != SEG_CS && index != SEG_SS)
            segment_load_data(cpu, index, state->selectors[index], VECTOR_INVALID_TSS);
    }
}

static void load_state(Cpu *cpu, const TaskState *state)
{
    if ((cpu->system.tr.attributes & TYPE_BIT_32) && (cpu->system.cr0 & CR0_PG)) {
        cpu->system.cr3 = state->cr3;
        paging_flush(cpu);
    }
    cpu->system.cr0 |= CR0_TS;
    cpu->dr[7] &= ~(uint32_t)DR7_LOCAL;
    cpu->system.cpl = 0;
    eflags_load(cpu, state->eflags, eflags_writable(cpu, 4) | FLAG_VM);
    memcpy(cpu->regs.gpr, state->gpr, sizeof state->gpr);
    cpu->regs.eip = state->eip;
    interpreter_of(cpu)->restart_eip = state->eip;
    load_segments(cpu, state);
    if (state->traps)
        interpreter_of(cpu)->debug_traps |= DR6_TASK_SWITCH;
}

static Segment fetch_tss(Cpu *cpu, uint16_t selector, TaskSwitch kind)
{
    Vector vector = kind == TASK_RETURN ? VECTOR_INVALID_TSS : VECTOR_PROTECTION;
    if (selector & SELECTOR_IN_LDT)
        fault_raise_selector(cpu, vector, selector, "a TSS must be described in the GDT");
    Segment tss = segment_fetch(cpu, selector, vector);
    unsigned type = descriptor_type(cpu, &tss) & ~TYPE_BIT_32;
    if (kind == TASK_RETURN && type != TYPE_BUSY_TSS16)
        fault_raise_selector(cpu, vector, selector, "the task to return to is not a busy TSS");
    if (kind != TASK_RETURN && type != TYPE_TSS16)
        fault_raise_selector(cpu, vector, selector, "the task to enter is not an idle TSS");
    segment_require_present(cpu, &tss);
    if (tss.limit < layout_of(&tss).least_limit)
        fault_raise_selector(cpu, VECTOR_INVALID_TSS, selector, "the TSS is too small");
    return tss;
}

void task_switch(Cpu *cpu, uint16_t selector, TaskSwitch kind)
{
    Segment tss = fetch_tss(cpu, selector, kind);
    uint16_t old_selector = cpu->system.tr.selector;
    linear_probe(cpu, tss.base, layout_of(&tss).least_limit + 1, kind == TASK_CALL, false);

    save_state(cpu, cpu->regs.eflags & ~(uint32_t)(kind == TASK_RETURN ? FLAG_NT : 0));
    TaskState state = read_state(cpu, &tss);
    if (kind == TASK_CALL) {
        linear_write(cpu, tss.base + TSS_LINK, 2, old_selector, false);
        state.eflags |= FLAG_NT;
    } else {
        descriptor_change_rights(cpu, old_selector, 0, TYPE_BIT_BUSY);
    }
    descriptor_change_rights(cpu, selector, TYPE_BIT_BUSY, 0);
    tss.attributes |= TYPE_BIT_BUSY;
    cpu->system.tr = tss;
    load_state(cpu, &state);
}

void task_return(Cpu *cpu)
{
    if (!segment_has(&cpu->system.tr, SEGMENT_PRESENT))
        fault_raise(cpu, VECTOR_INVALID_TSS, "IRET found NT set, and there is no task");
    uint32_t link = linear_read(cpu, cpu->system.tr.base + TSS_LINK, 2, false);
    task_switch(cpu, (uint16_t)link, TASK_RETURN);
}

Stack task_inner_stack(Cpu *cpu, unsigned ring, Segment *segment)
{
    const Segment *tss = &cpu->system.tr;
    unsigned width = layout_of(tss).width;
    uint32_t offset = width + 2 * width * ring;
    if (offset + width + 1 > tss->limit)
        fault_raise_selector(cpu, VECTOR_INVALID_TSS, tss->selector,
                             "the TSS holds no stack for the inner ring");

    uint32_t pointer = linear_read(cpu, tss->base + offset, width, false);
    uint16_t selector = (uint16_t)linear_read(cpu, tss->base + offset + width, 2, false);
    *segment = segment_for_stack(cpu, selector, ring, VECTOR_INVALID_TSS);
    pointer = merge_bits(cpu->regs.esp, pointer, stack_mask(segment));
    return (Stack){segment, pointer, (uint8_t)ring};
}

static bool bitmap_allows(Cpu *cpu, uint16_t port, unsigned size)
{
    const Segment *tss = &cpu->system.tr;
    if (!segment_has(tss, SEGMENT_PRESENT))
        return cpu->system.supervised;
    if (!(tss->attributes & TYPE_BIT_32) || tss->limit < TSS32_IO_BITMAP + 1)
        return false;

    uint32_t offset = linear_read(cpu, tss->base + TSS32_IO_BITMAP, 2, false) + port / 8U;
    if (offset + 1 > tss->limit)
        return false;
    uint32_t denied = linear_read(cpu, tss->base + offset, 2, false) >> port % 8;
    return (denied & ((1U << size) - 1)) == 0;
}

void task_require_ports(Cpu *cpu, uint16_t port, unsigned size)
{
    if (!cpu_in_v86_mode(cpu) && cpu->system.cpl <= io_privilege(cpu))
        return;
    if (!bitmap_allows(cpu, port, size))
        fault_raise(cpu, VECTOR_PROTECTION, "the program may not use this port");
}
