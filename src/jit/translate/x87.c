/* x87 instructions run on the host's x87, with the guest's own control word and stack. */
#include "jit/translate/translator.h"

enum {
    FIRST_ESCAPE = 0xD8,
    LAST_ESCAPE = 0xDF,
    /* DB E0 to DB E7: FNCLEX, FNINIT and the 8087's and 287's leftovers. */
    ESCAPE_CONTROL = 0xDB,
    ESCAPE_STATUS = 0xDF,
    CONTROL_ROW = 4,

    STORES = 0x40,
    CONTROLS = 0x80, /* It does not count as the last instruction. */
    SIZE_MASK = 0x3F,
};

/* Memory operands by opcode and ModRM's middle field. The environment's are 0: interpreted. */
/* clang-format off */
static const uint8_t operands[8][8] = {
    {4, 4, 4,          4,          4,  4,            4,           4},
    {4, 0, 4 | STORES, 4 | STORES, 0,  2 | CONTROLS, 0,           2 | STORES | CONTROLS},
    {4, 4, 4,          4,          4,  4,            4,           4},
    {4, 0, 4 | STORES, 4 | STORES, 0,  10,           0,           10 | STORES},
    {8, 8, 8,          8,          8,  8,            8,           8},
    {8, 0, 8 | STORES, 8 | STORES, 0,  0,            0,           2 | STORES | CONTROLS},
    {2, 2, 2,          2,          2,  2,            2,           2},
    {2, 0, 2 | STORES, 2 | STORES, 10, 8,            10 | STORES, 8 | STORES},
};
/* clang-format on */

static bool is_escape(const Instruction *instruction)
{
    return instruction->opcode >= FIRST_ESCAPE && instruction->opcode <= LAST_ESCAPE;
}

bool is_x87(const Instruction *instruction)
{
    return is_escape(instruction) || instruction->opcode == X86_WAIT;
}

static unsigned operand_of(const Instruction *instruction)
{
    return operands[instruction->opcode - FIRST_ESCAPE][instruction->reg];
}

static bool runs_on_host(const Instruction *instruction)
{
    if (instruction->has_memory)
        return operand_of(instruction) != 0;
    return instruction->opcode != ESCAPE_CONTROL || instruction->reg != CONTROL_ROW;
}

/* Whether the x87 remembers it, for FSTENV and exception handlers. */
static bool is_remembered(const Instruction *instruction)
{
    if (!is_escape(instruction) || !runs_on_host(instruction))
        return false;
    if (instruction->has_memory)
        return !(operand_of(instruction) & CONTROLS);
    return instruction->opcode != ESCAPE_STATUS || instruction->reg != CONTROL_ROW;
}

void emit_need_fpu(Translator *t)
{
    if (t->has_fpu)
        return;
    emit_load(t->code, 4, RCX, IN_RUNTIME(fpu_on_host));
    add_detour(t, emit_jump_if_rcx_zero(t->code, 8), EXIT_NEEDS_FPU);
    t->has_fpu = true;
}

/* Whether the x87 is sure to be given a later address, unless translated code is left first. */
static bool is_superseded(const Translator *t)
{
    for (const Line *next = t->line + 1; next < t->lines + t->line_count; next++) {
        if (next->is_label || next->hints || may_leave(next))
            return false;
        if (is_x87(&next->instruction))
            return is_remembered(&next->instruction);
    }
    return false;
}

/* In straight code only the last stores its address. An exit before that works it out. */
static void remember_address(Translator *t)
{
    t->owes_fpu_address = is_superseded(t);
    if (!t->owes_fpu_address)
        emit_store_constant(t->code, 4, IN_CPU(fpu.last_code_offset), t->line->eip);
}

bool translate_x87(Translator *t)
{
    const Instruction *instruction = t->instruction;
    if (has_mode(t, MODE_FPU_TRAPS) || !runs_on_host(instruction))
        return false;
    emit_need_fpu(t);
    Operand rm = in_register((HostRegister)instruction->rm);
    if (instruction->has_memory) {
        unsigned operand = operand_of(instruction);
        rm = access_operand(t, operand & SIZE_MASK, operand & STORES ? ACCESS_WRITE : ACCESS_READ);
    }
    emit_modrm(t->code, 4, instruction->opcode, instruction->reg, rm);
    if (is_remembered(instruction))
        remember_address(t);
    return true;
}

bool translate_wait(Translator *t)
{
    if (has_mode(t, MODE_FPU_TRAPS))
        return false;
    emit_need_fpu(t);
    emit_byte(t->code, X86_WAIT);
    return true;
}
