/* Entering an interrupt's handler through the IVT or IDT, and returning with IRET. */
#include "cpu/protection.h"

enum {
    REAL_VECTOR_BYTES = 4,
    ERROR_IN_IDT = 1 << 1,
};

/* In the order that an interrupt pushes them when it leaves V86 mode. */
static const uint8_t v86_segments[] = {SEG_GS, SEG_FS, SEG_DS, SEG_ES};

uint32_t eflags_writable(const Cpu *cpu, unsigned size)
{
    uint32_t mask = FLAGS_ARITHMETIC | FLAG_TF | FLAG_DF | FLAG_NT | FLAG_RF;
    if (cpu->system.cpl <= io_privilege(cpu))
        mask |= FLAG_IF;
    if (cpu->system.cpl == 0)
        mask |= FLAG_IOPL;
    if (cpu->model == CPU_286 && !(cpu->system.cr0 & CR0_PE))
        mask &= ~(uint32_t)(FLAG_IOPL | FLAG_NT);
    if (cpu->model >= CPU_486)
        mask |= FLAG_AC;
    if (cpu->model >= CPU_686)
        mask |= FLAG_ID;
    return mask & size_mask(size);
}

void eflags_load(Cpu *cpu, uint32_t value, uint32_t mask)
{
    cpu->regs.eflags = merge_bits(cpu->regs.eflags, value, mask) | FLAG_ALWAYS_SET;
    interpreter_recheck(cpu);
}

static void deliver_in_real_mode(Cpu *cpu, uint8_t vector)
{
    uint32_t entry = vector * REAL_VECTOR_BYTES;
    if (entry + REAL_VECTOR_BYTES - 1 > cpu->system.idtr.limit)
        fault_raise(cpu, VECTOR_PROTECTION, "the vector is past the end of the interrupt table");
    uint32_t target = linear_read(cpu, cpu->system.idtr.base + entry, 4, false);

    Stack stack = stack_current(cpu);
    stack_push(cpu, &stack, 2, cpu->regs.flags);
    stack_push(cpu, &stack, 2, cpu->regs.seg[SEG_CS].selector);
    stack_push(cpu, &stack, 2, cpu->regs.ip);
    cpu->regs.esp = stack.pointer;
    segment_load(cpu, SEG_CS, (uint16_t)(target >> 16));
    cpu->regs.eip = (uint16_t)target;
    eflags_load(cpu, 0, FLAG_IF | FLAG_TF | FLAG_AC | FLAG_RF);
}

/* INT n, INT3 and INTO, which a gate's DPL can refuse. */
static bool is_requested(CpuEvent event)
{
    if (event.kind == EVENT_EXCEPTION)
        return event.vector == VECTOR_BREAKPOINT || event.vector == VECTOR_OVERFLOW;
    return event.kind == EVENT_SOFTWARE;
}

/* A fault's frame has RF set, so that a breakpoint on the instruction does not fire again. */
static uint32_t flags_for_frame(const Cpu *cpu, CpuEvent event)
{
    bool restarts = event.kind == EVENT_EXCEPTION && !is_requested(event) &&
                    event.vector != VECTOR_DEBUG && event.vector != VECTOR_DOUBLE_FAULT;
    return cpu->regs.eflags | (restarts ? FLAG_RF : 0);
}

static void enter_handler(Cpu *cpu, CpuEvent event, Gate gate, bool keeps_interrupts)
{
    Segment code = transfer_gate_target(cpu, gate);
    unsigned ring = code.selector & SELECTOR_RPL;
    bool from_v86 = cpu_in_v86_mode(cpu);
    if (from_v86 && ring != 0)
        fault_raise_selector(cpu, VECTOR_PROTECTION, gate.selector,
                             "a handler for V86 mode must be in ring 0");

    Segment inner;
    Stack stack = stack_current(cpu);
    if (ring != cpu->system.cpl) {
        stack = task_inner_stack(cpu, ring, &inner);
        for (size_t i = 0; from_v86 && i < COUNT_OF(v86_segments); i++)
            stack_push(cpu, &stack, gate.size, cpu->regs.seg[v86_segments[i]].selector);
        stack_push(cpu, &stack, gate.size, cpu->regs.seg[SEG_SS].selector);
        stack_push(cpu, &stack, gate.size, cpu->regs.esp);
    }
    stack_push(cpu, &stack, gate.size, flags_for_frame(cpu, event));
    stack_push(cpu, &stack, gate.size, cpu->regs.seg[SEG_CS].selector);
    stack_push(cpu, &stack, gate.size, cpu->regs.eip);
    if (event.has_error_code)
        stack_push(cpu, &stack, gate.size, event.error_code);

    transfer_commit(cpu, code, gate.offset, stack);
    for (size_t i = 0; from_v86 && i < COUNT_OF(v86_segments); i++)
        segment_load_null(cpu, v86_segments[i], 0);
    eflags_load(cpu, 0, FLAG_TF | FLAG_NT | FLAG_RF | FLAG_VM | (keeps_interrupts ? 0 : FLAG_IF));
}

static void enter_task(Cpu *cpu, CpuEvent event, Gate gate)
{
    task_switch(cpu, gate.selector, TASK_CALL);
    if (!event.has_error_code)
        return;
    Stack stack = stack_current(cpu);
    stack_push(cpu, &stack, cpu->system.tr.attributes & TYPE_BIT_32 ? 4 : 2, event.error_code);
    cpu->regs.esp = stack.pointer;
}

static void deliver_through_idt(Cpu *cpu, CpuEvent event)
{
    uint32_t entry = event.vector * DESCRIPTOR_BYTES;
    uint32_t code = entry | ERROR_IN_IDT;
    if (entry + DESCRIPTOR_BYTES - 1 > cpu->system.idtr.limit)
        fault_raise_code(cpu, VECTOR_PROTECTION, code, "the vector is past the end of the IDT");

    uint64_t descriptor = descriptor_at(cpu, cpu->system.idtr.base + entry);
    Segment rights = segment_from_descriptor(0, descriptor);
    DescriptorType type = descriptor_type(cpu, &rights);
    if (type != TYPE_TASK_GATE && (type & ~(TYPE_BIT_32 | TYPE_BIT_TRAP)) != TYPE_INTERRUPT_GATE16)
        fault_raise_code(cpu, VECTOR_PROTECTION, code, "the IDT holds no gate for the vector");
    if (is_requested(event) && segment_dpl(&rights) < cpu->system.cpl)
        fault_raise_code(cpu, VECTOR_PROTECTION, code, "the gate belongs to an inner ring");
    if (!segment_has(&rights, SEGMENT_PRESENT))
        fault_raise_code(cpu, VECTOR_NOT_PRESENT, code, "the gate is marked not present");

    if (type == TYPE_TASK_GATE)
        enter_task(cpu, event, gate_from_descriptor(descriptor));
    else
        enter_handler(cpu, event, gate_from_descriptor(descriptor), type & TYPE_BIT_TRAP);
}

void interrupt_deliver(Cpu *cpu, CpuEvent event)
{
    Interpreter *state = interpreter_of(cpu);
    /* Entering a handler cancels the single step of the instruction that led to it. */
    state->debug_traps = 0;
    cpu->interrupt_shadow = false;
    state->external = !is_requested(event);
    if (cpu->system.cr0 & CR0_PE)
        deliver_through_idt(cpu, event);
    else
        deliver_in_real_mode(cpu, event.vector);
    state->external = false;
}

void interrupt_signal(Cpu *cpu, CpuEvent event)
{
    if (!cpu->system.supervised) {
        interrupt_deliver(cpu, event);
        return;
    }
    interpreter_of(cpu)->debug_traps = 0;
    cpu->interrupt_shadow = false;
    cpu->event = event;
    interpreter_stop(cpu, CPU_STOP_EVENT);
}

static void return_to_v86(Cpu *cpu, Stack stack, uint16_t cs, uint32_t eip, uint32_t eflags)
{
    uint16_t values[SEG_COUNT] = {[SEG_CS] = cs};
    uint32_t esp = stack_pop(cpu, &stack, 4);
    values[SEG_SS] = (uint16_t)stack_pop(cpu, &stack, 4);
    for (size_t i = COUNT_OF(v86_segments); i-- > 0;)
        values[v86_segments[i]] = (uint16_t)stack_pop(cpu, &stack, 4);

    eflags_load(cpu, eflags, eflags_writable(cpu, 4) | FLAG_VM);
    cpu->system.cpl = USER_RING;
    for (SegmentIndex index = 0; index < SEG_COUNT; index++)
        cpu_load_real_segment(cpu, index, values[index]);
    cpu->regs.eip = (uint16_t)eip;
    cpu->regs.esp = esp;
}

void interrupt_return(Cpu *cpu, unsigned size)
{
    if (cpu_uses_selectors(cpu) && (cpu->regs.eflags & FLAG_NT)) {
        task_return(cpu);
        return;
    }

    Stack stack = stack_current(cpu);
    uint32_t offset = stack_pop(cpu, &stack, size);
    uint16_t selector = (uint16_t)stack_pop(cpu, &stack, size);
    uint32_t eflags = stack_pop(cpu, &stack, size);
    if ((eflags & FLAG_VM) && cpu_uses_selectors(cpu) && cpu->system.cpl == 0) {
        return_to_v86(cpu, stack, selector, offset, eflags);
        return;
    }

    uint32_t writable = eflags_writable(cpu, size);
    transfer_back(cpu, stack, selector, offset, size, 0);
    eflags_load(cpu, eflags, writable);
}
