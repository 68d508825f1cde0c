/* The x87's numeric instructions, for the opcode map in execute.c. */
#ifndef EXTDOS_CPU_X87_INSTRUCTIONS_H
#define EXTDOS_CPU_X87_INSTRUCTIONS_H

#include "cpu/x87/float80.h"

/* ---- arithmetic.c ---- */

void x87_compare_registers(Cpu *cpu, FloatOperation operation, unsigned index, unsigned pops,
                           bool to_eflags);
void x87_compare_with_zero(Cpu *cpu);
void x87_arithmetic(Cpu *cpu, const Instruction *in);
void x87_load_constant(Fpu *fpu, unsigned number);
void x87_load_from_memory(Cpu *cpu, const Instruction *in, FloatFormat format);
void x87_store_to_memory(Cpu *cpu, const Instruction *in, FloatFormat format, unsigned pops);
void x87_run_function_row(Fpu *fpu, unsigned number);

/* ---- moves.c ---- */

void x87_load_register(Fpu *fpu, unsigned index);
void x87_store_register(Fpu *fpu, unsigned index, unsigned pops);
void x87_exchange(Fpu *fpu, unsigned index);
void x87_move_on_condition(Cpu *cpu, const Instruction *in);
void x87_use_top(Cpu *cpu, unsigned which);

#endif
