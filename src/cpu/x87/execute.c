/* The x87's opcode map, its control instructions, and when its exceptions are reported. */
#include "cpu/ops/handlers.h"
#include "cpu/x87/image.h"
#include "cpu/x87/instructions.h"
#include "cpu/x87/stack.h"

enum { DEFAULT_CONTROL = 0x37F };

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

static void run_numeric(Cpu *cpu, const Instruction *in, Action action, FloatFormat format)
{
    Fpu *fpu = &cpu->fpu;
    switch (action) {
    case ARITHMETIC:
        x87_arithmetic(cpu, in);
        break;
    case LOAD:
        x87_load_from_memory(cpu, in, format);
        break;
    case STORE:
    case STORE_POP:
        x87_store_to_memory(cpu, in, format, action == STORE_POP);
        break;
    case FLD:
        x87_load_register(fpu, in->rm);
        break;
    case FST:
    case FSTP:
        x87_store_register(fpu, in->rm, action == FSTP);
        break;
    case FXCH:
        x87_exchange(fpu, in->rm);
        break;
    case FFREE:
    case FFREEP:
        release(fpu, in->rm);
        pop_values(fpu, action == FFREEP);
        break;
    case FCMOV:
        x87_move_on_condition(cpu, in);
        break;
    case USE_TOP:
        x87_use_top(cpu, in->rm);
        break;
    case CONSTANT:
        x87_load_constant(fpu, in->rm);
        break;
    case FUNCTION:
        x87_run_function_row(fpu, in->modrm & 0xF);
        break;
    case FUCOM:
    case FUCOMP:
    case FUCOMPP:
        x87_compare_registers(cpu, FLOAT_COMPARE_QUIETLY, in->rm, action - FUCOM, false);
        break;
    case FCOMI:
    case FCOMIP:
        x87_compare_registers(cpu, FLOAT_COMPARE, in->rm, action == FCOMIP, true);
        break;
    case FUCOMI:
    case FUCOMIP:
        x87_compare_registers(cpu, FLOAT_COMPARE_QUIETLY, in->rm, action == FUCOMIP, true);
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
