/* Jumps, calls, returns and the instructions that ask for an interrupt. */
#include "cpu/ops/handlers.h"
#include "cpu/protection.h"

INLINE uint32_t checked_target(Cpu *cpu, uint32_t target, unsigned size)
{
    target &= size_mask(size);
    if (UNLIKELY(target > cpu->regs.seg[SEG_CS].limit))
        transfer_past_limit(cpu, target);
    return target;
}

INLINE void jump(Cpu *cpu, uint32_t target, unsigned size)
{
    cpu->regs.eip = checked_target(cpu, target, size);
}

INLINE void jump_if(Cpu *cpu, const Instruction *in, Form form, Condition condition)
{
    if (condition_holds(cpu, condition) != (in->opcode & 1))
        jump(cpu, cpu->regs.eip + in->immediate, form.size);
}

INLINE void count_down(Cpu *cpu, const Instruction *in, bool wanted)
{
    uint32_t count = (cpu->regs.ecx - 1) & in->address_mask;
    if (count != 0 && wanted)
        jump(cpu, cpu->regs.eip + in->immediate, in->size);
    cpu->regs.ecx = merge_bits(cpu->regs.ecx, count, in->address_mask);
}

static void loop(Cpu *cpu, const Instruction *in)
{
    count_down(cpu, in, true);
}

static void loop_on_zero_flag(Cpu *cpu, const Instruction *in)
{
    count_down(cpu, in, condition_holds(cpu, IF_ZERO) == (in->opcode & 1));
}

static void jump_if_no_count(Cpu *cpu, const Instruction *in)
{
    if ((cpu->regs.ecx & in->address_mask) == 0)
        jump(cpu, cpu->regs.eip + in->immediate, in->size);
}

INLINE void call_near(Cpu *cpu, uint32_t target, unsigned size)
{
    target = checked_target(cpu, target, size);
    push(cpu, size, cpu->regs.eip);
    cpu->regs.eip = target;
}

INLINE void return_near(Cpu *cpu, const Instruction *in, unsigned size)
{
    jump(cpu, peek(cpu, 0, size), size);
    cpu->regs.esp = moved_esp(cpu, size + in->immediate);
}

static void go_far(Cpu *cpu, const Instruction *in)
{
    uint32_t offset = in->immediate;
    uint16_t selector = in->second_immediate;
    if (in->has_memory) {
        offset = read_operand(cpu, in, form_of(in));
        selector = (uint16_t)read_second_part(cpu, in, 2);
    }
    transfer_far(cpu, selector, offset, in->size, in->operation == OP_CALL_FAR);
}

static void return_far(Cpu *cpu, const Instruction *in)
{
    transfer_return(cpu, in->size, (uint16_t)in->immediate);
}

static void interrupt(Cpu *cpu, const Instruction *in)
{
    require_v86_privilege(cpu);
    interrupt_signal(cpu, (CpuEvent){.kind = EVENT_SOFTWARE, .vector = (uint8_t)in->immediate});
}

static void trap(Cpu *cpu, const Instruction *in)
{
    if (in->operation == OP_INT3)
        fault_trap(cpu, VECTOR_BREAKPOINT, "the program ran INT3");
    else if (in->operation == OP_ICEBP)
        fault_trap(cpu, VECTOR_DEBUG, "the program ran ICEBP");
    else if (cpu->regs.eflags & FLAG_OF)
        fault_trap(cpu, VECTOR_OVERFLOW, "INTO found the overflow flag set");
}

static void check_bounds(Cpu *cpu, const Instruction *in)
{
    int32_t lowest = sign_extend(read_operand(cpu, in, form_of(in)), in->size);
    int32_t highest = sign_extend(read_second_part(cpu, in, in->size), in->size);
    int32_t index = sign_extend(cpu->regs.gpr[in->reg], in->size);
    if (index < lowest || index > highest)
        fault_raise(cpu, VECTOR_BOUND, "the index is outside its array");
}

static void return_from_interrupt(Cpu *cpu, const Instruction *in)
{
    require_v86_privilege(cpu);
    interrupt_return(cpu, in->size);
}

SPECIALISE_SIZES(jo, jump_if(cpu, in, form, IF_OVERFLOW))
SPECIALISE_SIZES(jb, jump_if(cpu, in, form, IF_BELOW))
SPECIALISE_SIZES(jz, jump_if(cpu, in, form, IF_ZERO))
SPECIALISE_SIZES(jbe, jump_if(cpu, in, form, IF_BELOW_OR_EQUAL))
SPECIALISE_SIZES(js, jump_if(cpu, in, form, IF_SIGN))
SPECIALISE_SIZES(jp, jump_if(cpu, in, form, IF_PARITY))
SPECIALISE_SIZES(jl, jump_if(cpu, in, form, IF_LESS))
SPECIALISE_SIZES(jle, jump_if(cpu, in, form, IF_LESS_OR_EQUAL))
SPECIALISE_SIZES(jmp, jump(cpu, cpu->regs.eip + in->immediate, form.size))
SPECIALISE_SIZES(call, call_near(cpu, cpu->regs.eip + in->immediate, form.size))
SPECIALISE_SIZES(ret, return_near(cpu, in, form.size))
SPECIALISE_WIDE(jmp_rm, jump(cpu, read_operand(cpu, in, form), form.size))
SPECIALISE_WIDE(call_rm, call_near(cpu, read_operand(cpu, in, form), form.size))

// clang-format off
const Handlers flow_handlers[] = {
    ROW(OP_JO) = EACH_SIZE(jo),
    ROW(OP_JB) = EACH_SIZE(jb),
    ROW(OP_JZ) = EACH_SIZE(jz),
    ROW(OP_JBE) = EACH_SIZE(jbe),
    ROW(OP_JS) = EACH_SIZE(js),
    ROW(OP_JP) = EACH_SIZE(jp),
    ROW(OP_JL) = EACH_SIZE(jl),
    ROW(OP_JLE) = EACH_SIZE(jle),
    ROW(OP_LOOP) = ONE_FORM(loop),
    ROW(OP_LOOPZ) = ONE_FORM(loop_on_zero_flag),
    ROW(OP_JCXZ) = ONE_FORM(jump_if_no_count),
    ROW(OP_JMP) = EACH_SIZE(jmp),
    ROW(OP_JMP_RM) = WIDE_FORMS(jmp_rm),
    ROW(OP_JMP_FAR) = ONE_FORM(go_far),
    ROW(OP_CALL) = EACH_SIZE(call),
    ROW(OP_CALL_RM) = WIDE_FORMS(call_rm),
    ROW(OP_CALL_FAR) = ONE_FORM(go_far),
    ROW(OP_RET) = EACH_SIZE(ret),
    ROW(OP_RETF) = ONE_FORM(return_far),
    ROW(OP_INT) = ONE_FORM(interrupt),
    ROW(OP_INT3) = ONE_FORM(trap),
    ROW(OP_INTO) = ONE_FORM(trap),
    ROW(OP_ICEBP) = ONE_FORM(trap),
    ROW(OP_BOUND) = ONE_FORM(check_bounds),
    ROW(OP_IRET) = ONE_FORM(return_from_interrupt),
};
// clang-format on
