/*
 * An instruction that has been seen to touch a device works on a cell in its place. The cell is
 * filled from the bus before, and written to it after.
 */
#include "jit/translate/translator.h"

bool can_use_bus(const Translator *t)
{
    const Rule *rule = t->line->rule;
    static Translate *const able[] = {translate_modrm,       translate_alu_immediate,
                                      translate_move_offset, translate_move_immediate,
                                      translate_extend,      translate_exchange};
    /* Among these are a shift by zero and CMPXCHG, which may write nothing. */
    bool is_unusual = rule->translate == translate_modrm &&
                      (t->instruction->immediate_size || t->instruction->opcode >= OPCODE_TWO_BYTE);
    for (size_t i = 0; !is_unusual && i < COUNT_OF(able); i++) {
        if (rule->translate == able[i])
            return true;
    }
    return rule->translate == translate_string && t->instruction->repeat == REPEAT_NONE;
}

/* A read would change the VGA's latches. */
static bool only_stores(const Translator *t)
{
    Translate *translate = t->line->rule->translate;
    unsigned opcode = t->instruction->opcode;
    return (opcode | 1) == X86_STORE || translate == translate_move_offset ||
           translate == translate_move_immediate || translate == translate_string;
}

static void emit_call_bus(Translator *t, uint32_t gate, unsigned size)
{
    emit_constant(t->code, RCX, size);
    emit_jump(t->code, X86_CALL, gate);
    add_detour(t, emit_jump_if_rcx_zero(t->code, 8), EXIT_STEP);
}

Operand access_through_bus(Translator *t, Operand memory, unsigned size, Access access)
{
    emit_lea(t->code, 8, HOST_ADDRESS, memory);
    if (access == ACCESS_READ || !only_stores(t))
        emit_call_bus(t, t->jit->gates.read_bus, size);
    t->owed_to_bus = access == ACCESS_WRITE ? size : 0;
    return IN_RUNTIME(bus_cell);
}

/* A write that follows a read is never refused, so a refusal finds the guest's state unchanged. */
void emit_owed_write(Translator *t)
{
    if (t->owed_to_bus)
        emit_call_bus(t, t->jit->gates.write_bus, t->owed_to_bus);
    t->owed_to_bus = 0;
}
