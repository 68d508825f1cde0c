/* The x87's availability. Its instructions are not executed yet: each raises #NM. */
#include "cpu/interpreter.h"

void x87_reset(Fpu *fpu)
{
    *fpu = (Fpu){.control = 0x37F};
}

void x87_require(Cpu *cpu)
{
    fault_raise(cpu, VECTOR_NO_FPU, "the x87 is not implemented");
}

void x87_execute(Cpu *cpu, const Instruction *in)
{
    (void)in;
    x87_require(cpu);
}

void x87_wait(Cpu *cpu, const Instruction *in)
{
    x87_execute(cpu, in);
}
