/* The x87's state as FSTENV, FSAVE, FLDENV and FRSTOR lay it out in memory. */
#ifndef EXTDOS_CPU_X87_IMAGE_H
#define EXTDOS_CPU_X87_IMAGE_H

#include "cpu/x87/float80.h"

void x87_store_image(Cpu *cpu, const Instruction *in, bool with_registers);
void x87_load_image(Cpu *cpu, const Instruction *in, bool with_registers);

static inline void x87_set_control(Fpu *fpu, uint32_t value)
{
    enum { WRITABLE = 0x1F3F, ALWAYS_SET = 0x40 };
    fpu->control = (value & WRITABLE) | ALWAYS_SET;
}

#endif
