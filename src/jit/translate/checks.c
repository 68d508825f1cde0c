/* INTO and BOUND. When one is to raise its exception, the interpreter runs it. */
#include "jit/translate/translator.h"

bool translate_into(Translator *t)
{
    add_detour(t, emit_jump(t->code, X86_JCC + CONDITION_OVERFLOW, 0), EXIT_STEP);
    return true;
}

static void emit_load_signed(Emitter *code, unsigned size, HostRegister to, Operand from)
{
    emit_modrm(code, 8, size == 2 ? X86_MOVSX_WORD : X86_MOVSXD, to, from);
}

/* `low - high - 1` is negative just when they are in order. */
static void emit_step_unless_ordered(Translator *t, Operand low, Operand high)
{
    Emitter *code = t->code;
    emit_load_signed(code, t->instruction->operand_size, HOST_VALUE, low);
    emit_load_signed(code, t->instruction->operand_size, RCX, high);
    emit_modrm(code, 8, X86_UNARY, UNARY_NOT, in_register(RCX));
    emit_lea(code, 8, RCX, at_sum(RCX, HOST_VALUE, 0, 0));
    emit_step_unless_negative(t, true);
}

bool translate_bound(Translator *t)
{
    unsigned size = t->instruction->operand_size;
    Operand index = in_register(host_register(t->instruction->reg));
    Operand bounds = free_rcx(t, access_operand(t, 2 * size, ACCESS_READ));
    emit_step_unless_ordered(t, bounds, index);
    emit_step_unless_ordered(t, index, displaced(bounds, size));
    return true;
}
