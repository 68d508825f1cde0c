/* The x87's register stack and its status word. */
#ifndef EXTDOS_CPU_X87_STACK_H
#define EXTDOS_CPU_X87_STACK_H

#include "cpu/ops/handlers.h"
#include "cpu/x87/float80.h"

/* The physical register that is ST(index). */
static inline unsigned x87_physical(const Fpu *fpu, unsigned index)
{
    return ((fpu->status >> X87_TOP_SHIFT) + index) & 7;
}

static inline bool is_empty(const Fpu *fpu, unsigned index)
{
    return !(fpu->in_use >> x87_physical(fpu, index) & 1);
}

static inline FpuRegister get(const Fpu *fpu, unsigned index)
{
    return is_empty(fpu, index) ? float80_indefinite() : fpu->regs[x87_physical(fpu, index)];
}

static inline void put(Fpu *fpu, unsigned index, FpuRegister value)
{
    fpu->regs[x87_physical(fpu, index)] = value;
    fpu->in_use |= (uint8_t)(1 << x87_physical(fpu, index));
}

static inline void set_status(Fpu *fpu, unsigned mask, unsigned bits)
{
    fpu->status = (uint16_t)merge_bits(fpu->status, bits, mask);
}

static inline void move_top(Fpu *fpu, unsigned index)
{
    set_status(fpu, X87_TOP, x87_physical(fpu, index) << X87_TOP_SHIFT);
}

static inline void release(Fpu *fpu, unsigned index)
{
    fpu->in_use &= (uint8_t) ~(1 << x87_physical(fpu, index));
}

static inline void pop_values(Fpu *fpu, unsigned count)
{
    for (; count > 0; count--) {
        release(fpu, 0);
        move_top(fpu, 1);
    }
}

static inline void push_value(Fpu *fpu, FpuRegister value)
{
    move_top(fpu, 7);
    put(fpu, 0, value);
}

/* Sets the exceptions and C1. False if one of `fatal` is unmasked, so there is no result. */
static inline bool report(Fpu *fpu, unsigned status, unsigned fatal)
{
    set_status(fpu, X87_C1, status);
    fpu->status |= status & (X87_EXCEPTIONS | X87_STACK_FAULT);
    return !(status & fatal & ~fpu->control);
}

static inline bool stack_underflow(Fpu *fpu)
{
    return report(fpu, X87_INVALID | X87_STACK_FAULT, X87_INVALID);
}

static inline bool stack_overflow(Fpu *fpu)
{
    return report(fpu, X87_INVALID | X87_STACK_FAULT | X87_C1, X87_INVALID);
}

/* For instructions that only move values: whether to go on, with any empty one as indefinite. */
static inline bool may_use(Fpu *fpu, unsigned first, unsigned second)
{
    if (is_empty(fpu, first) || is_empty(fpu, second))
        return stack_underflow(fpu);
    return report(fpu, 0, 0);
}

static inline bool error_is_pending(const Fpu *fpu)
{
    return fpu->status & ~fpu->control & X87_EXCEPTIONS;
}

#endif
