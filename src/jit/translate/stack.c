/* Pushes, pops and stack frames. The stack pointer moves last, once nothing can fault. */
#include "jit/translate/translator.h"

enum {
    OPCODE_PUSHA = 0x60,
    LEVEL_MASK = 0x1F,
};

void move_stack(Translator *t, int by)
{
    t->owed_to_stack += by;
}

void emit_settle_stack(Translator *t)
{
    if (t->owed_to_stack)
        emit_lea(t->code, stack_size(t), HOST_ESP, at(HOST_ESP, (uint32_t)t->owed_to_stack));
    t->owed_to_stack = 0;
}

/* It errs toward yes. A sum with ESP is adjusted instead, unless the stack wraps at 64 KiB. */
static bool uses_stack_pointer(const Translator *t)
{
    const Instruction *instruction = t->instruction;
    if (instruction->reg == GPR_SP && !(t->line->rule->traits & IS_GROUP))
        return true;
    if (instruction->has_memory)
        return instruction->base == GPR_SP && !has_mode(t, MODE_STACK32);
    return instruction->rm == GPR_SP || instruction->opcode == OPCODE_PUSHA;
}

/* The host fuses a comparison with its branch, if nothing comes between them. */
static bool feeds_branch(const Translator *t)
{
    const Line *next = t->line + 1;
    return t->line->rule->traits & SETS_FLAGS && next < t->lines + t->line_count &&
           next->rule->traits & BRANCHES;
}

bool needs_settled_stack(const Translator *t)
{
    return t->line->is_label || t->line->hints & HINT_PATCHED_OPCODE ||
           t->owed_to_stack != (int8_t)t->owed_to_stack || uses_stack_pointer(t) || feeds_branch(t);
}

void emit_push(Translator *t, unsigned size, HostRegister from)
{
    t->holds_value = from == HOST_VALUE;
    emit_store(t->code, size, access_stack(t, -(int)size, size, ACCESS_WRITE), from);
    move_stack(t, -(int)size);
}

void emit_push_constant(Translator *t, unsigned size, uint32_t value)
{
    emit_store_constant(t->code, size, access_stack(t, -(int)size, size, ACCESS_WRITE), value);
    move_stack(t, -(int)size);
}

static void emit_pop(Translator *t, unsigned gpr)
{
    unsigned size = t->instruction->operand_size;
    HostRegister to = gpr == GPR_SP ? HOST_VALUE : host_register(gpr);
    emit_load(t->code, size, to, access_stack(t, 0, size, ACCESS_READ));
    move_stack(t, (int)size);
    if (gpr == GPR_SP) {
        emit_settle_stack(t);
        emit_load(t->code, size, HOST_ESP, in_register(HOST_VALUE));
    }
}

bool translate_push_register(Translator *t)
{
    emit_push(t, t->instruction->operand_size, host_register(t->instruction->opcode & 7));
    return true;
}

bool translate_pop_register(Translator *t)
{
    emit_pop(t, t->instruction->opcode & 7);
    return true;
}

bool translate_push_immediate(Translator *t)
{
    emit_push_constant(t, t->instruction->operand_size, t->instruction->immediate);
    return true;
}

bool translate_push_rm(Translator *t)
{
    unsigned size = t->instruction->operand_size;
    emit_load_extended(t->code, size, HOST_VALUE, access_rm(t, size, ACCESS_READ));
    emit_push(t, size, HOST_VALUE);
    return true;
}

bool translate_pop_rm(Translator *t)
{
    const Instruction *instruction = t->instruction;
    if (!instruction->has_memory) {
        emit_pop(t, instruction->rm);
        return true;
    }
    /* Such an address is formed after the pop. */
    if (instruction->base == GPR_SP)
        return false;
    unsigned size = instruction->operand_size;
    emit_load_extended(t->code, size, HOST_VALUE, access_stack(t, 0, size, ACCESS_READ));
    t->holds_value = true;
    emit_store(t->code, size, access_operand(t, size, ACCESS_WRITE), HOST_VALUE);
    move_stack(t, (int)size);
    return true;
}

static Operand slot_of(Operand frame, unsigned gpr, unsigned size)
{
    return displaced(frame, (GPR_COUNT - 1 - gpr) * size);
}

bool translate_push_all(Translator *t)
{
    unsigned size = t->instruction->operand_size;
    int total = GPR_COUNT * (int)size;
    Operand frame = access_stack(t, -total, (unsigned)total, ACCESS_WRITE);
    for (unsigned gpr = 0; gpr < GPR_COUNT; gpr++)
        emit_store(t->code, size, slot_of(frame, gpr, size), host_register(gpr));
    move_stack(t, -total);
    return true;
}

bool translate_pop_all(Translator *t)
{
    unsigned size = t->instruction->operand_size;
    Operand frame = access_stack(t, 0, GPR_COUNT * size, ACCESS_READ);
    /* With both ends read, no fault can come after a register has changed. */
    emit_load(t->code, size, HOST_VALUE, slot_of(frame, GPR_DI, size));
    for (unsigned gpr = 0; gpr < GPR_COUNT; gpr++) {
        if (gpr != GPR_SP)
            emit_load(t->code, size, host_register(gpr), slot_of(frame, gpr, size));
    }
    move_stack(t, GPR_COUNT * (int)size);
    return true;
}

bool translate_enter(Translator *t)
{
    const Instruction *instruction = t->instruction;
    unsigned size = instruction->operand_size;
    if ((instruction->second_immediate & LEVEL_MASK) || size != stack_size(t))
        return false;
    int locals = (uint16_t)instruction->immediate;
    /* The new top of the stack must be there, though nothing is written to it. */
    if (locals > 0)
        emit_load(t->code, size, RCX, access_stack(t, -locals - (int)size, size, ACCESS_WRITE));
    emit_push(t, size, RBP);
    emit_settle_stack(t);
    emit_load(t->code, size, RBP, in_register(HOST_ESP));
    move_stack(t, -locals);
    return true;
}

bool translate_leave(Translator *t)
{
    unsigned size = t->instruction->operand_size;
    Operand saved = access_memory(t, SEG_SS, at(RBP, 0), stack_size(t), size, ACCESS_READ);
    emit_load_extended(t->code, size, HOST_VALUE, saved);
    emit_lea(t->code, stack_size(t), HOST_ESP, at(RBP, size));
    t->owed_to_stack = 0;
    emit_load(t->code, size, RBP, in_register(HOST_VALUE));
    return true;
}
