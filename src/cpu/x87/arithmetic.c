/* The x87's instructions that calculate or convert, and so may round. */
#include "cpu/ops/handlers.h"
#include "cpu/x87/instructions.h"
#include "cpu/x87/stack.h"

/* ModRM's middle field in D8, DA, DC and DE. */
enum { FIELD_COMPARE_AND_POP = 3 };

static const uint8_t format_bytes[] = {
    [AS_SINGLE] = 4, [AS_INT32] = 4,    [AS_DOUBLE] = 8,    [AS_INT16] = 2,
    [AS_INT64] = 8,  [AS_DECIMAL] = 10, [AS_EXTENDED] = 10,
};

static void calculate(const Fpu *fpu, FloatOperation operation, FloatFormat format, unsigned first,
                      unsigned second, Calculation *calculation)
{
    calculation->stack[0] = get(fpu, first);
    calculation->stack[1] = get(fpu, second);
    calculation->control = fpu->control;
    calculation->known = fpu->status & fpu->control & X87_INEXACT;
#ifdef __x86_64__
    float80_on_host(operation, format, calculation);
#else
    float80_in_software(operation, format, calculation);
#endif
}

/* An instruction with two operands: a register, and a register or memory. */
typedef struct {
    FloatOperation operation;
    FloatFormat format;
    unsigned target;
    unsigned source;
    unsigned pops;
    bool to_eflags;
} Binary;

static void set_comparison(Cpu *cpu, unsigned codes, bool to_eflags)
{
    /* C0, C2 and C3 lie where SAHF would make them CF, PF and ZF. */
    if (to_eflags)
        set_flags(cpu, FLAGS_ARITHMETIC, (codes & X87_UNORDERED) >> 8);
    else
        set_status(&cpu->fpu, X87_UNORDERED, codes);
}

static void run_binary(Cpu *cpu, Binary binary, Calculation *calculation)
{
    Fpu *fpu = &cpu->fpu;
    if (is_empty(fpu, binary.target) || is_empty(fpu, binary.source)) {
        calculation->status = X87_INVALID | X87_STACK_FAULT | X87_UNORDERED;
        calculation->stack[0] = float80_indefinite();
    } else {
        calculate(fpu, binary.operation, binary.format, binary.target, binary.source, calculation);
    }

    bool completes = report(fpu, calculation->status, X87_BEFORE_RESULT);
    if (binary.operation == FLOAT_COMPARE || binary.operation == FLOAT_COMPARE_QUIETLY)
        set_comparison(cpu, calculation->status, binary.to_eflags);
    else if (completes)
        put(fpu, binary.target, calculation->stack[0]);
    if (completes)
        pop_values(fpu, binary.pops);
}

void x87_compare_registers(Cpu *cpu, FloatOperation operation, unsigned index, unsigned pops,
                           bool to_eflags)
{
    run_binary(cpu, (Binary){operation, AS_REGISTER, 0, index, pops, to_eflags}, &(Calculation){0});
}

void x87_compare_with_zero(Cpu *cpu)
{
    run_binary(cpu, (Binary){.operation = FLOAT_COMPARE, .format = AS_INT16}, &(Calculation){0});
}

/* D8, DA, DC and DE with memory, and D8, DC and DE with a register. */
void x87_arithmetic(Cpu *cpu, const Instruction *in)
{
    Calculation calculation;
    FloatFormat row = in->opcode >> 1 & 3;
    Binary binary = {.operation = in->reg, .format = in->has_memory ? row : AS_REGISTER};
    if (in->reg == FIELD_COMPARE_AND_POP) {
        binary.operation = FLOAT_COMPARE;
        binary.pops = 1;
    }

    if (in->has_memory) {
        access_read_block(cpu, in->segment, operand_offset(cpu, in), calculation.memory,
                          format_bytes[row]);
    } else if (!(in->opcode & 4) || binary.operation == FLOAT_COMPARE) {
        binary.source = in->rm;
    } else {
        /* With ST(i) as the target, the plain and the reversed encodings change places. */
        binary.target = in->rm;
        binary.operation ^= binary.operation >= FLOAT_SUBTRACT;
    }
    binary.pops += !in->has_memory && (in->opcode & 2);
    run_binary(cpu, binary, &calculation);
}

static void load(Fpu *fpu, FloatOperation operation, FloatFormat format, Calculation *calculation)
{
    if (!is_empty(fpu, 7)) {
        if (stack_overflow(fpu))
            push_value(fpu, float80_indefinite());
        return;
    }
    if (format == AS_EXTENDED) {
        memcpy(&calculation->stack[0], calculation->memory, sizeof(FpuRegister));
        calculation->status = 0;
        calculation->depth = 3;
    } else {
        calculate(fpu, operation, format, 0, 0, calculation);
    }
    report(fpu, calculation->status, 0);
    if (calculation->depth == 3)
        push_value(fpu, calculation->stack[0]);
}

void x87_load_constant(Fpu *fpu, unsigned number)
{
    load(fpu, FLOAT_ONE + number, AS_REGISTER, &(Calculation){0});
}

void x87_load_from_memory(Cpu *cpu, const Instruction *in, FloatFormat format)
{
    Calculation calculation;
    access_read_block(cpu, in->segment, operand_offset(cpu, in), calculation.memory,
                      format_bytes[format]);
    load(&cpu->fpu, FLOAT_LOAD, format, &calculation);
}

void x87_store_to_memory(Cpu *cpu, const Instruction *in, FloatFormat format, unsigned pops)
{
    Fpu *fpu = &cpu->fpu;
    Calculation calculation = {.stack = {get(fpu, 0)}};
    if (format == AS_EXTENDED)
        memcpy(calculation.memory, &calculation.stack[0], sizeof(FpuRegister));
    else
        calculate(fpu, FLOAT_STORE, format, 0, 0, &calculation);

    /* The store comes first, since it may fault. */
    unsigned status = is_empty(fpu, 0) ? X87_INVALID | X87_STACK_FAULT : calculation.status;
    unsigned fatal = X87_INVALID | X87_OVERFLOW | X87_UNDERFLOW;
    if (!(status & fatal & ~fpu->control))
        access_write_block(cpu, in->segment, operand_offset(cpu, in), calculation.memory,
                           format_bytes[format]);
    if (report(fpu, status, fatal))
        pop_values(fpu, pops);
}

/* D9 F0 to D9 FF, but for the two that move the top. */
static const struct {
    uint8_t operation;
    uint8_t operands;
    int8_t growth;
    uint16_t codes;
} functions[16] = {
    {FLOAT_F2XM1, 1, 0, 0},
    {FLOAT_FYL2X, 2, -1, 0},
    {FLOAT_FPTAN, 1, 1, X87_C2},
    {FLOAT_FPATAN, 2, -1, 0},
    {FLOAT_FXTRACT, 1, 1, 0},
    {FLOAT_FPREM1, 2, 0, X87_CODES},
    [8] = {FLOAT_FPREM, 2, 0, X87_CODES},
    {FLOAT_FYL2XP1, 2, -1, 0},
    {FLOAT_FSQRT, 1, 0, 0},
    {FLOAT_FSINCOS, 1, 1, X87_C2},
    {FLOAT_FRNDINT, 1, 0, 0},
    {FLOAT_FSCALE, 2, 0, 0},
    {FLOAT_FSIN, 1, 0, X87_C2},
    {FLOAT_FCOS, 1, 0, X87_C2},
};

static void apply_function(Fpu *fpu, unsigned number)
{
    Calculation calculation = {.stack = {float80_indefinite(), float80_indefinite()}};
    int growth = (int)functions[number].growth;
    unsigned codes = functions[number].codes;
    bool starved = is_empty(fpu, 0) || is_empty(fpu, functions[number].operands - 1);
    if (starved || (growth > 0 && !is_empty(fpu, 7))) {
        set_status(fpu, codes & X87_C2, 0);
        if (!(starved ? stack_underflow(fpu) : stack_overflow(fpu)))
            return;
    } else {
        calculate(fpu, functions[number].operation, AS_REGISTER, 0, 1, &calculation);
        bool completes = report(fpu, calculation.status, X87_BEFORE_RESULT);
        /* A remainder that is not a number has no quotient bits. */
        if (!completes || float80_class(calculation.stack[0]) == CLASS_NAN)
            codes &= X87_C2;
        set_status(fpu, codes, calculation.status);
        if (!completes)
            return;
        growth = (int)calculation.depth - 2;
    }

    if (growth > 0) {
        put(fpu, 0, calculation.stack[1]);
        push_value(fpu, calculation.stack[0]);
    } else {
        pop_values(fpu, -growth);
        put(fpu, 0, calculation.stack[0]);
    }
}

void x87_run_function_row(Fpu *fpu, unsigned number)
{
    enum { DECREMENT_TOP = 6, INCREMENT_TOP = 7 };
    if (number == DECREMENT_TOP || number == INCREMENT_TOP) {
        move_top(fpu, number == INCREMENT_TOP ? 1 : 7);
        report(fpu, 0, 0);
    } else {
        apply_function(fpu, number);
    }
}
