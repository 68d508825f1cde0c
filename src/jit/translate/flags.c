/* The flags that the host's own register does not hold for us. */
#include "jit/translate/translator.h"

/* In each pair of opcodes, the odd one sets the flag. */
static bool sets_flag(const Translator *t)
{
    return t->instruction->opcode & 1;
}

bool translate_direction(Translator *t)
{
    emit_store_constant(t->code, 4, IN_RUNTIME(direction_flag), sets_flag(t) ? FLAG_DF : 0);
    emit_store_constant(t->code, 4, IN_RUNTIME(direction), sets_flag(t) ? UINT32_MAX : 1);
    return true;
}

bool translate_interrupt_flag(Translator *t)
{
    if (!has_mode(t, MODE_MAY_SET_IF))
        return false;
    if (sets_flag(t)) {
        emit_load_extended(t->code, 1, RCX, IN_CPU(interrupt_line));
        add_detour(t, emit_jump_unless_rcx_zero(t->code), EXIT_STEP);
    }
    emit_store_constant(t->code, 4, IN_RUNTIME(interrupt_flag), sets_flag(t) ? FLAG_IF : 0);
    return true;
}

static void emit_add_to_value(Emitter *code, Operand flags)
{
    emit_load(code, 4, RCX, flags);
    emit_lea(code, 4, HOST_VALUE, at_sum(HOST_VALUE, RCX, 0, 0));
}

bool translate_push_flags(Translator *t)
{
    /* In V86 mode it may trap, and its 32-bit form hides VM. */
    unsigned size = t->instruction->operand_size;
    if (!has_mode(t, MODE_SELECTORS) && (!has_mode(t, MODE_MAY_SET_IF) || size == 4))
        return false;
    Emitter *code = t->code;
    emit_byte(code, X86_PUSHF);
    emit_plain(code, 4, X86_POP_REGISTER, HOST_VALUE);
    emit_extract_bits(code, HOST_VALUE, HOST_VALUE, IN_RUNTIME(arithmetic_mask));
    emit_deposit_bits(code, HOST_VALUE, HOST_VALUE, IN_RUNTIME(arithmetic_mask));
    emit_add_to_value(code, IN_RUNTIME(other_flags));
    emit_add_to_value(code, IN_RUNTIME(interrupt_flag));
    emit_add_to_value(code, IN_RUNTIME(direction_flag));
    emit_push(t, size, HOST_VALUE);
    return true;
}
