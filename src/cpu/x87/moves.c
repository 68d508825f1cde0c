/* The x87's instructions that move or examine a register's value without rounding it. */
#include "cpu/ops/handlers.h"
#include "cpu/x87/instructions.h"
#include "cpu/x87/stack.h"

void x87_load_register(Fpu *fpu, unsigned index)
{
    if (!is_empty(fpu, 7) && !is_empty(fpu, index)) {
        if (stack_overflow(fpu))
            push_value(fpu, float80_indefinite());
    } else if (may_use(fpu, index, index)) {
        push_value(fpu, get(fpu, index));
    }
}

void x87_store_register(Fpu *fpu, unsigned index, unsigned pops)
{
    if (!may_use(fpu, 0, 0))
        return;
    put(fpu, index, get(fpu, 0));
    pop_values(fpu, pops);
}

void x87_exchange(Fpu *fpu, unsigned index)
{
    if (!may_use(fpu, 0, index))
        return;
    FpuRegister top = get(fpu, 0);
    put(fpu, 0, get(fpu, index));
    put(fpu, index, top);
}

void x87_move_on_condition(Cpu *cpu, const Instruction *in)
{
    static const uint8_t conditions[] = {IF_BELOW, IF_ZERO, IF_BELOW_OR_EQUAL, IF_PARITY};
    Fpu *fpu = &cpu->fpu;
    if (is_empty(fpu, 0) || is_empty(fpu, in->rm)) {
        if (stack_underflow(fpu))
            put(fpu, 0, float80_indefinite());
    } else if (condition_holds(cpu, conditions[in->reg]) != (in->opcode & 1)) {
        put(fpu, 0, get(fpu, in->rm));
    }
}

static void examine(Fpu *fpu)
{
    FpuRegister value = fpu->regs[x87_physical(fpu, 0)];
    FloatClass class = is_empty(fpu, 0) ? CLASS_EMPTY : float80_class(value);
    set_status(fpu, X87_CODES,
               flag_if(class & 1, X87_C0) | flag_if(class & 2, X87_C2) |
                   flag_if(class & 4, X87_C3) | flag_if(float80_is_negative(value), X87_C1));
}

/* FCHS, FABS, FTST and FXAM. */
void x87_use_top(Cpu *cpu, unsigned which)
{
    enum { CHANGE_SIGN = 0, TEST = 4, EXAMINE = 5 };
    Fpu *fpu = &cpu->fpu;
    if (which == EXAMINE) {
        examine(fpu);
    } else if (which == TEST) {
        x87_compare_with_zero(cpu);
    } else if (may_use(fpu, 0, 0)) {
        FpuRegister value = get(fpu, 0);
        if (!is_empty(fpu, 0) && (which == CHANGE_SIGN || float80_is_negative(value)))
            store16(value.bytes + 8, load16(value.bytes + 8) ^ FLOAT80_SIGN);
        put(fpu, 0, value);
    }
}
