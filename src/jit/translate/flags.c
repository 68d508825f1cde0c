/* The flags that the host's own register does not hold for us. */
#include "jit/translate/translator.h"

enum { DF_BIT = 10, OF_BIT = 11 };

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

static void emit_step_if_interrupt_waits(Translator *t)
{
    emit_load_extended(t->code, 1, RCX, IN_CPU(interrupt_line));
    add_detour(t, emit_jump_unless_rcx_zero(t->code), EXIT_STEP);
}

bool translate_interrupt_flag(Translator *t)
{
    if (!has_mode(t, MODE_MAY_SET_IF))
        return false;
    if (sets_flag(t))
        emit_step_if_interrupt_waits(t);
    emit_store_constant(t->code, 4, IN_RUNTIME(interrupt_flag), sets_flag(t) ? FLAG_IF : 0);
    return true;
}

static void emit_add_to_value(Emitter *code, Operand flags)
{
    emit_load(code, 4, RCX, flags);
    emit_lea(code, 4, HOST_VALUE, at_sum(HOST_VALUE, RCX, 0, 0));
}

void emit_gather_flags(Translator *t)
{
    Emitter *code = t->code;
    emit_load(code, 4, HOST_VALUE, in_register(RAX));
    emit_flags_to_ax(code);
    emit_load_extended(code, 1, RCX, in_register(RAX));
    emit_rotate_right(code, 4, RCX, in_register(RCX), 32 - OF_BIT);
    emit_modrm(code, 4, X86_MOVZX_BYTE, RAX, in_register(HOST_AH));
    emit_lea(code, 4, RCX, at_sum(RAX, RCX, 0, -(uint32_t)FLAG_ALWAYS_SET));
    emit_load(code, 4, RAX, in_register(HOST_VALUE));
    emit_load(code, 4, HOST_VALUE, in_register(RCX));
    emit_add_to_value(code, IN_RUNTIME(other_flags));
    emit_add_to_value(code, IN_RUNTIME(interrupt_flag));
    emit_add_to_value(code, IN_RUNTIME(direction_flag));
}

static void emit_step_if_system_flags_differ(Translator *t, unsigned size)
{
    Emitter *code = t->code;
    Operand mask = size == 2 ? IN_RUNTIME(system_masks[0]) : IN_RUNTIME(system_masks[1]);
    emit_load(code, 4, RCX, IN_RUNTIME(other_flags));
    emit_extract_bits(code, RCX, RCX, mask);
    emit_modrm(code, 4, X86_UNARY, UNARY_NOT, in_register(RCX));
    emit_plain(code, 4, X86_PUSH_REGISTER, HOST_VALUE);
    emit_extract_bits(code, HOST_VALUE, HOST_VALUE, mask);
    emit_lea(code, 4, RCX, at_sum(RCX, HOST_VALUE, 0, 1));
    emit_plain(code, 4, X86_POP_REGISTER, HOST_VALUE);
    add_detour(t, emit_jump_unless_rcx_zero(code), EXIT_STEP);
}

static void emit_flag_to_rcx(Emitter *code, uint32_t flag)
{
    emit_load(code, 4, RCX, in_register(HOST_VALUE));
    emit_modrm(code, 4, X86_ALU_IMMEDIATE, ALU_AND, in_register(RCX));
    emit_value(code, 4, flag);
}

void emit_scatter_flags(Translator *t, unsigned size)
{
    Emitter *code = t->code;
    emit_step_if_system_flags_differ(t, size);
    if (has_mode(t, MODE_MAY_SET_IF)) {
        emit_step_if_interrupt_waits(t);
        emit_flag_to_rcx(code, FLAG_IF);
        emit_store(code, 4, IN_RUNTIME(interrupt_flag), RCX);
    }
    emit_flag_to_rcx(code, FLAG_DF);
    emit_store(code, 4, IN_RUNTIME(direction_flag), RCX);
    /* The direction is 1 - 2 * DF. */
    emit_rotate_right(code, 4, RCX, in_register(RCX), DF_BIT - 1);
    emit_modrm(code, 4, X86_UNARY, UNARY_NEG, in_register(RCX));
    emit_lea(code, 4, RCX, at(RCX, 1));
    emit_store(code, 4, IN_RUNTIME(direction), RCX);

    emit_flag_to_rcx(code, FLAG_OF);
    emit_rotate_right(code, 4, RCX, in_register(RCX), OF_BIT);
    emit_rotate_right(code, 4, HOST_VALUE, in_register(HOST_VALUE), 32 - 8);
    emit_load(code, 1, HOST_VALUE, in_register(RCX));
    emit_modrm(code, 4, X86_EXCHANGE, RAX, in_register(HOST_VALUE));
    emit_flags_from_ax(code);
    emit_load(code, 4, RAX, in_register(HOST_VALUE));
}

/* In V86 mode, PUSHF and POPF trap below IOPL 3. */
static bool may_move_flags(const Translator *t)
{
    return has_mode(t, MODE_SELECTORS | MODE_MAY_SET_IF);
}

bool translate_push_flags(Translator *t)
{
    /* In V86 mode its 32-bit form hides VM. */
    unsigned size = t->instruction->operand_size;
    if (!may_move_flags(t) || (size == 4 && !has_mode(t, MODE_SELECTORS)))
        return false;
    emit_gather_flags(t);
    emit_push(t, size, HOST_VALUE);
    return true;
}

bool translate_pop_flags(Translator *t)
{
    if (!may_move_flags(t))
        return false;
    unsigned size = t->instruction->operand_size;
    emit_load_extended(t->code, size, HOST_VALUE, access_stack(t, 0, size, ACCESS_READ));
    emit_scatter_flags(t, size);
    move_stack(t, (int)size);
    return true;
}
