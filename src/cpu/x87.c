/* The x87's instructions: its register stack, its status, and when its exceptions are reported. */
#include "cpu/handlers.h"
#include "cpu/x87_image.h"

enum {
    DEFAULT_CONTROL = 0x37F,
    /* ModRM's middle field in D8, DA, DC and DE. */
    FIELD_COMPARE_AND_POP = 3,
};

static const uint8_t format_bytes[] = {
    [AS_SINGLE] = 4, [AS_INT32] = 4,    [AS_DOUBLE] = 8,    [AS_INT16] = 2,
    [AS_INT64] = 8,  [AS_DECIMAL] = 10, [AS_EXTENDED] = 10,
};

/* ---- The stack and the status word ---- */

static bool is_empty(const Fpu *fpu, unsigned index)
{
    return !(fpu->in_use >> x87_physical(fpu, index) & 1);
}

static FpuRegister get(const Fpu *fpu, unsigned index)
{
    return is_empty(fpu, index) ? float80_indefinite() : fpu->regs[x87_physical(fpu, index)];
}

static void put(Fpu *fpu, unsigned index, FpuRegister value)
{
    fpu->regs[x87_physical(fpu, index)] = value;
    fpu->in_use |= (uint8_t)(1 << x87_physical(fpu, index));
}

static void set_status(Fpu *fpu, unsigned mask, unsigned bits)
{
    fpu->status = (uint16_t)merge_bits(fpu->status, bits, mask);
}

static void move_top(Fpu *fpu, unsigned index)
{
    set_status(fpu, X87_TOP, x87_physical(fpu, index) << X87_TOP_SHIFT);
}

static void release(Fpu *fpu, unsigned index)
{
    fpu->in_use &= (uint8_t) ~(1 << x87_physical(fpu, index));
}

static void pop_values(Fpu *fpu, unsigned count)
{
    for (; count > 0; count--) {
        release(fpu, 0);
        move_top(fpu, 1);
    }
}

static void push_value(Fpu *fpu, FpuRegister value)
{
    move_top(fpu, 7);
    put(fpu, 0, value);
}

/* Sets the exceptions and C1. False if one of `fatal` is unmasked, so there is no result. */
static bool report(Fpu *fpu, unsigned status, unsigned fatal)
{
    set_status(fpu, X87_C1, status);
    fpu->status |= status & (X87_EXCEPTIONS | X87_STACK_FAULT);
    return !(status & fatal & ~fpu->control);
}

static bool stack_underflow(Fpu *fpu)
{
    return report(fpu, X87_INVALID | X87_STACK_FAULT, X87_INVALID);
}

static bool stack_overflow(Fpu *fpu)
{
    return report(fpu, X87_INVALID | X87_STACK_FAULT | X87_C1, X87_INVALID);
}

/* For instructions that only move values: whether to go on, with any empty one as indefinite. */
static bool may_use(Fpu *fpu, unsigned first, unsigned second)
{
    if (is_empty(fpu, first) || is_empty(fpu, second))
        return stack_underflow(fpu);
    return report(fpu, 0, 0);
}

static bool error_is_pending(const Fpu *fpu)
{
    return fpu->status & ~fpu->control & X87_EXCEPTIONS;
}

/* ---- Arithmetic ---- */

static void calculate(const Fpu *fpu, FloatOperation operation, FloatFormat format, unsigned first,
                      unsigned second, Calculation *calculation)
{
    calculation->stack[0] = get(fpu, first);
    calculation->stack[1] = get(fpu, second);
    calculation->control = fpu->control;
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

static void compare_registers(Cpu *cpu, FloatOperation operation, unsigned index, unsigned pops,
                              bool to_eflags)
{
    run_binary(cpu, (Binary){operation, AS_REGISTER, 0, index, pops, to_eflags}, &(Calculation){0});
}

/* D8, DA, DC and DE with memory, and D8, DC and DE with a register. */
static void arithmetic(Cpu *cpu, const Instruction *in)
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

static void load_from_memory(Cpu *cpu, const Instruction *in, FloatFormat format)
{
    Calculation calculation;
    access_read_block(cpu, in->segment, operand_offset(cpu, in), calculation.memory,
                      format_bytes[format]);
    load(&cpu->fpu, FLOAT_LOAD, format, &calculation);
}

static void store_to_memory(Cpu *cpu, const Instruction *in, FloatFormat format, unsigned pops)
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

/* ---- Moves among registers ---- */

static void load_register(Fpu *fpu, unsigned index)
{
    if (!is_empty(fpu, 7) && !is_empty(fpu, index)) {
        if (stack_overflow(fpu))
            push_value(fpu, float80_indefinite());
    } else if (may_use(fpu, index, index)) {
        push_value(fpu, get(fpu, index));
    }
}

static void store_register(Fpu *fpu, unsigned index, unsigned pops)
{
    if (!may_use(fpu, 0, 0))
        return;
    put(fpu, index, get(fpu, 0));
    pop_values(fpu, pops);
}

static void exchange(Fpu *fpu, unsigned index)
{
    if (!may_use(fpu, 0, index))
        return;
    FpuRegister top = get(fpu, 0);
    put(fpu, 0, get(fpu, index));
    put(fpu, index, top);
}

static void move_on_condition(Cpu *cpu, const Instruction *in)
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
static void use_top(Cpu *cpu, unsigned which)
{
    enum { CHANGE_SIGN = 0, TEST = 4, EXAMINE = 5 };
    Fpu *fpu = &cpu->fpu;
    if (which == EXAMINE) {
        examine(fpu);
    } else if (which == TEST) {
        run_binary(cpu, (Binary){.operation = FLOAT_COMPARE, .format = AS_INT16},
                   &(Calculation){0});
    } else if (may_use(fpu, 0, 0)) {
        FpuRegister value = get(fpu, 0);
        if (!is_empty(fpu, 0) && (which == CHANGE_SIGN || float80_is_negative(value)))
            store16(value.bytes + 8, load16(value.bytes + 8) ^ FLOAT80_SIGN);
        put(fpu, 0, value);
    }
}

/* ---- The opcode map ---- */

// clang-format off
typedef enum {
    ARITHMETIC, LOAD, STORE, STORE_POP, FLD, FST, FSTP, FXCH, FFREE, FFREEP, FCMOV, FNOP, USE_TOP,
    CONSTANT, FUNCTION, FUCOM, FUCOMP, FUCOMPP, FCOMI, FCOMIP, FUCOMI, FUCOMIP,
    /* The rest keep the pointers to the last instruction, and from FNSTENV on they do not wait. */
    FLDENV, FLDCW, FRSTOR, FNSTENV, FNSTCW, FNSAVE, FNSTSW, FNCONTROL,
} Action;

/* By opcode and ModRM's middle field. The decoder has refused the gaps. */
static const struct {
    uint8_t action;
    uint8_t format;
} with_memory[8][8] = {
    [1] = {{LOAD, AS_SINGLE}, [2] = {STORE, AS_SINGLE}, {STORE_POP, AS_SINGLE},
           {FLDENV, 0}, {FLDCW, 0}, {FNSTENV, 0}, {FNSTCW, 0}},
    [3] = {{LOAD, AS_INT32}, [2] = {STORE, AS_INT32}, {STORE_POP, AS_INT32},
           [5] = {LOAD, AS_EXTENDED}, [7] = {STORE_POP, AS_EXTENDED}},
    [5] = {{LOAD, AS_DOUBLE}, [2] = {STORE, AS_DOUBLE}, {STORE_POP, AS_DOUBLE},
           {FRSTOR, 0}, [6] = {FNSAVE, 0}, {FNSTSW, 0}},
    [7] = {{LOAD, AS_INT16}, [2] = {STORE, AS_INT16}, {STORE_POP, AS_INT16},
           {LOAD, AS_DECIMAL}, {LOAD, AS_INT64}, {STORE_POP, AS_DECIMAL}, {STORE_POP, AS_INT64}},
};

static const uint8_t with_registers[8][8] = {
    [1] = {FLD, FXCH, FNOP, FSTP, USE_TOP, CONSTANT, FUNCTION, FUNCTION},
    [2] = {FCMOV, FCMOV, FCMOV, FCMOV, [5] = FUCOMPP},
    [3] = {FCMOV, FCMOV, FCMOV, FCMOV, FNCONTROL, FUCOMI, FCOMI},
    [5] = {FFREE, FXCH, FST, FSTP, FUCOM, FUCOMP},
    [7] = {FFREEP, FXCH, FSTP, FSTP, FNSTSW, FUCOMIP, FCOMIP},
};
// clang-format on

static void run_function_row(Fpu *fpu, unsigned number)
{
    enum { DECREMENT_TOP = 6, INCREMENT_TOP = 7 };
    if (number == DECREMENT_TOP || number == INCREMENT_TOP) {
        move_top(fpu, number == INCREMENT_TOP ? 1 : 7);
        report(fpu, 0, 0);
    } else {
        apply_function(fpu, number);
    }
}

static void run_numeric(Cpu *cpu, const Instruction *in, Action action, FloatFormat format)
{
    Fpu *fpu = &cpu->fpu;
    switch (action) {
    case ARITHMETIC:
        arithmetic(cpu, in);
        break;
    case LOAD:
        load_from_memory(cpu, in, format);
        break;
    case STORE:
    case STORE_POP:
        store_to_memory(cpu, in, format, action == STORE_POP);
        break;
    case FLD:
        load_register(fpu, in->rm);
        break;
    case FST:
    case FSTP:
        store_register(fpu, in->rm, action == FSTP);
        break;
    case FXCH:
        exchange(fpu, in->rm);
        break;
    case FFREE:
    case FFREEP:
        release(fpu, in->rm);
        pop_values(fpu, action == FFREEP);
        break;
    case FCMOV:
        move_on_condition(cpu, in);
        break;
    case USE_TOP:
        use_top(cpu, in->rm);
        break;
    case CONSTANT:
        load(fpu, FLOAT_ONE + in->rm, AS_REGISTER, &(Calculation){0});
        break;
    case FUNCTION:
        run_function_row(fpu, in->modrm & 0xF);
        break;
    case FUCOM:
    case FUCOMP:
    case FUCOMPP:
        compare_registers(cpu, FLOAT_COMPARE_QUIETLY, in->rm, action - FUCOM, false);
        break;
    case FCOMI:
    case FCOMIP:
        compare_registers(cpu, FLOAT_COMPARE, in->rm, action == FCOMIP, true);
        break;
    case FUCOMI:
    case FUCOMIP:
        compare_registers(cpu, FLOAT_COMPARE_QUIETLY, in->rm, action == FUCOMIP, true);
        break;
    default:
        break;
    }
}

static void run_control(Cpu *cpu, const Instruction *in, Action action)
{
    /* The others in their row, FENI, FDISI and FSETPM, have done nothing since the 387. */
    enum { CLEAR = 2, INITIALISE = 3 };
    Fpu *fpu = &cpu->fpu;
    Form word = {2, in->has_memory};
    switch (action) {
    case FLDENV:
    case FRSTOR:
        x87_load_image(cpu, in, action == FRSTOR);
        break;
    case FNSTENV:
        x87_store_image(cpu, in, false);
        fpu->control |= X87_EXCEPTIONS;
        break;
    case FNSAVE:
        x87_store_image(cpu, in, true);
        x87_reset(fpu);
        break;
    case FLDCW:
        x87_set_control(fpu, read_operand(cpu, in, word));
        break;
    case FNSTCW:
    case FNSTSW:
        write_operand(cpu, in, word, action == FNSTCW ? fpu->control : fpu->status);
        break;
    default:
        if (in->rm == CLEAR)
            set_status(fpu, X87_EXCEPTIONS | X87_STACK_FAULT, 0);
        else if (in->rm == INITIALISE)
            x87_reset(fpu);
        break;
    }
}

void x87_reset(Fpu *fpu)
{
    Fpu fresh = {.control = DEFAULT_CONTROL};
    memcpy(fresh.regs, fpu->regs, sizeof fresh.regs);
    *fpu = fresh;
}

void x87_require(Cpu *cpu)
{
    if (cpu->system.cr0 & (CR0_EM | CR0_TS))
        fault_raise(cpu, VECTOR_NO_FPU, "CR0 has the x87 emulated or switched away");
}

/* Reports an earlier instruction's exception. False if this one must start again afterwards. */
static bool settle(Cpu *cpu)
{
    Interpreter *state = interpreter_of(cpu);
    if (LIKELY(!error_is_pending(&cpu->fpu)))
        return true;
    if (cpu->system.cr0 & CR0_NE)
        fault_raise(cpu, VECTOR_FPU, "an earlier x87 instruction raised an unmasked exception");
    /* A PC raises IRQ 13 once, and then lets the processor ignore the error. */
    if (state->fpu_error_signalled || !cpu->bus.fpu_error)
        return true;
    state->fpu_error_signalled = true;
    cpu->regs.eip = state->restart_eip;
    interpreter_recheck(cpu);
    cpu->bus.fpu_error(cpu->bus.owner);
    return false;
}

static void note_instruction(Cpu *cpu, const Instruction *in)
{
    Fpu *fpu = &cpu->fpu;
    fpu->last_opcode = (uint16_t)((in->opcode & 7) << 8 | in->modrm);
    fpu->last_code_selector = cpu->regs.seg[SEG_CS].selector;
    fpu->last_code_offset = interpreter_of(cpu)->restart_eip;
    if (in->has_memory) {
        fpu->last_data_selector = cpu->regs.seg[in->segment].selector;
        fpu->last_data_offset = operand_offset(cpu, in);
    }
}

void x87_execute(Cpu *cpu, const Instruction *in)
{
    unsigned row = in->opcode & 7;
    Action action =
        in->has_memory ? with_memory[row][in->reg].action : with_registers[row][in->reg];
    x87_require(cpu);
    if (action < FNSTENV && !settle(cpu))
        return;

    bool was_pending = error_is_pending(&cpu->fpu);
    if (action >= FLDENV) {
        run_control(cpu, in, action);
    } else {
        run_numeric(cpu, in, action, with_memory[row][in->reg].format);
        note_instruction(cpu, in);
    }

    bool pending = error_is_pending(&cpu->fpu);
    set_status(&cpu->fpu, X87_ERROR_SUMMARY | X87_BUSY, pending ? UINT16_MAX : 0);
    if (!pending || !was_pending)
        interpreter_of(cpu)->fpu_error_signalled = false;
}

void x87_wait(Cpu *cpu, const Instruction *in)
{
    (void)in;
    if ((cpu->system.cr0 & CR0_MP) && (cpu->system.cr0 & CR0_TS))
        x87_require(cpu);
    settle(cpu);
}
