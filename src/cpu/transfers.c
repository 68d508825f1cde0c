/* Far jumps, calls and returns, in every mode and through call gates. */
#include "cpu/protection.h"

void transfer_past_limit(Cpu *cpu, uint32_t offset)
{
    interpreter_of(cpu)->note = (AccessNote){ACCESS_EXECUTE, SEG_CS, offset};
    fault_raise(cpu, VECTOR_PROTECTION, fault_reason_limit);
}

static void commit_real(Cpu *cpu, uint16_t segment, uint32_t offset, Stack stack)
{
    if (offset > MAX(cpu->regs.seg[SEG_CS].limit, UINT16_MAX))
        transfer_past_limit(cpu, offset);
    segment_load(cpu, SEG_CS, segment);
    cpu->regs.eip = offset;
    cpu->regs.esp = stack.pointer;
    interpreter_recheck(cpu);
}

void transfer_commit(Cpu *cpu, Segment code, uint32_t offset, Stack stack)
{
    if (offset > code.limit)
        fault_raise(cpu, VECTOR_PROTECTION, "the target is past its code segment's limit");
    segment_mark_accessed(cpu, &code);
    cpu->regs.seg[SEG_CS] = code;
    cpu->regs.eip = offset;
    cpu->regs.seg[SEG_SS] = *stack.segment;
    cpu->regs.esp = stack.pointer;
    cpu->system.cpl = code.selector & SELECTOR_RPL;
    interpreter_recheck(cpu);
}

static void push_return_address(Cpu *cpu, Stack *stack, unsigned size)
{
    stack_push(cpu, stack, size, cpu->regs.seg[SEG_CS].selector);
    stack_push(cpu, stack, size, cpu->regs.eip);
}

static void set_rpl(Segment *segment, unsigned ring)
{
    segment->selector = (uint16_t)((segment->selector & ~SELECTOR_RPL) | ring);
}

static Segment fetch_gate_target(Cpu *cpu, Gate gate)
{
    Segment code = segment_fetch(cpu, gate.selector, VECTOR_PROTECTION);
    if (!segment_is_code(&code))
        fault_raise_selector(cpu, VECTOR_PROTECTION, gate.selector,
                             "the gate does not lead to a code segment");
    if (segment_dpl(&code) > cpu->system.cpl)
        fault_raise_selector(cpu, VECTOR_PROTECTION, gate.selector,
                             "the gate leads to an outer ring");
    set_rpl(&code, segment_conforms(&code) ? cpu->system.cpl : segment_dpl(&code));
    return code;
}

Segment transfer_gate_target(Cpu *cpu, Gate gate)
{
    Segment code = fetch_gate_target(cpu, gate);
    segment_require_present(cpu, &code);
    return code;
}

static void jump_through_gate(Cpu *cpu, Gate gate)
{
    Segment code = fetch_gate_target(cpu, gate);
    if ((code.selector & SELECTOR_RPL) != cpu->system.cpl)
        fault_raise_selector(cpu, VECTOR_PROTECTION, gate.selector, "a jump cannot change rings");
    segment_require_present(cpu, &code);
    transfer_commit(cpu, code, gate.offset, stack_current(cpu));
}

static void call_through_gate(Cpu *cpu, Gate gate)
{
    Segment code = transfer_gate_target(cpu, gate);
    unsigned ring = code.selector & SELECTOR_RPL;
    Segment inner;
    Stack stack = stack_current(cpu);
    if (ring != cpu->system.cpl) {
        stack = task_inner_stack(cpu, ring, &inner);
        stack_push(cpu, &stack, gate.size, cpu->regs.seg[SEG_SS].selector);
        stack_push(cpu, &stack, gate.size, cpu->regs.esp);
        for (unsigned i = gate.parameter_count; i-- > 0;)
            stack_push(cpu, &stack, gate.size, peek(cpu, i * gate.size, gate.size));
    }
    push_return_address(cpu, &stack, gate.size);
    transfer_commit(cpu, code, gate.offset, stack);
}

static void transfer_by_system(Cpu *cpu, const Segment *target, Gate gate, bool is_call)
{
    DescriptorType type = descriptor_type(cpu, target);
    bool is_tss = type == TYPE_TSS16 || type == TYPE_TSS32;
    if (!is_tss && type != TYPE_CALL_GATE16 && type != TYPE_CALL_GATE32 && type != TYPE_TASK_GATE)
        fault_raise_selector(cpu, VECTOR_PROTECTION, target->selector,
                             "the target is not code, a gate or an idle task");
    if (!segment_is_visible(cpu, target))
        fault_raise_selector(cpu, VECTOR_PROTECTION, target->selector,
                             "the gate or task belongs to an inner ring");
    segment_require_present(cpu, target);

    if (is_tss || type == TYPE_TASK_GATE)
        task_switch(cpu, is_tss ? target->selector : gate.selector,
                    is_call ? TASK_CALL : TASK_JUMP);
    else if (is_call)
        call_through_gate(cpu, gate);
    else
        jump_through_gate(cpu, gate);
}

void transfer_far(Cpu *cpu, uint16_t selector, uint32_t offset, unsigned size, bool is_call)
{
    Stack stack = stack_current(cpu);
    if (!cpu_uses_selectors(cpu)) {
        if (is_call)
            push_return_address(cpu, &stack, size);
        commit_real(cpu, selector, offset, stack);
        return;
    }

    uint64_t descriptor = descriptor_fetch(cpu, selector, VECTOR_PROTECTION);
    Segment code = segment_from_descriptor(selector, descriptor);
    if (!segment_is_code(&code)) {
        transfer_by_system(cpu, &code, gate_from_descriptor(descriptor), is_call);
        return;
    }

    unsigned cpl = cpu->system.cpl;
    bool allowed = segment_conforms(&code)
                       ? segment_dpl(&code) <= cpl
                       : segment_dpl(&code) == cpl && (selector & SELECTOR_RPL) <= cpl;
    if (!allowed)
        fault_raise_selector(cpu, VECTOR_PROTECTION, selector, "the code belongs to another ring");
    segment_require_present(cpu, &code);
    set_rpl(&code, cpl);
    if (is_call)
        push_return_address(cpu, &stack, size);
    transfer_commit(cpu, code, offset, stack);
}

/* An outer ring must not inherit the use of an inner ring's segments. */
static void drop_inner_segments(Cpu *cpu)
{
    for (SegmentIndex index = 0; index < SEG_COUNT; index++) {
        const Segment *segment = &cpu->regs.seg[index];
        if (index != SEG_CS && !segment_conforms(segment) && segment_dpl(segment) < cpu->system.cpl)
            segment_load_null(cpu, index, 0);
    }
}

void transfer_back(Cpu *cpu, Stack stack, uint16_t selector, uint32_t offset, unsigned size,
                   uint16_t parameter_bytes)
{
    stack_move(&stack, parameter_bytes);
    if (!cpu_uses_selectors(cpu)) {
        commit_real(cpu, selector, offset, stack);
        return;
    }

    unsigned ring = selector & SELECTOR_RPL;
    if (ring < cpu->system.cpl)
        fault_raise_selector(cpu, VECTOR_PROTECTION, selector,
                             "a return cannot enter an inner ring");
    Segment code = segment_for_code(cpu, selector, VECTOR_PROTECTION);
    if (ring == cpu->system.cpl) {
        transfer_commit(cpu, code, offset, stack);
        return;
    }

    uint32_t pointer = stack_pop(cpu, &stack, size);
    uint16_t stack_selector = (uint16_t)stack_pop(cpu, &stack, size);
    Segment outer = segment_for_stack(cpu, stack_selector, ring, VECTOR_PROTECTION);
    /* A 16-bit stack keeps the inner ring's high half of ESP, as on hardware. */
    pointer = merge_bits(cpu->regs.esp, pointer + parameter_bytes, stack_mask(&outer));
    transfer_commit(cpu, code, offset, (Stack){&outer, pointer, (uint8_t)ring});
    drop_inner_segments(cpu);
}

void transfer_return(Cpu *cpu, unsigned size, uint16_t parameter_bytes)
{
    Stack stack = stack_current(cpu);
    uint32_t offset = stack_pop(cpu, &stack, size);
    uint16_t selector = (uint16_t)stack_pop(cpu, &stack, size);
    transfer_back(cpu, stack, selector, offset, size, parameter_bytes);
}
