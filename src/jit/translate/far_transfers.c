/*
 * Far jumps, calls and returns between 16-bit segments of one privilege level: the daily bread
 * of large-model programs. Gates, rings and 32-bit code are left to the interpreter. INT
 * and IRET are translated where there are no gates.
 */
#include "jit/translate/translator.h"

enum {
    OPCODE_CALL_FAR = 0x9A,
    FAR_POINTER_BYTES = 4,
    INTERRUPT_FRAME_BYTES = 6,
};

static bool is_plain_far_transfer(const Translator *t)
{
    return !has_mode(t, MODE_CODE32) && t->instruction->operand_size == 2 &&
           has_mode(t, MODE_REAL_CODE | MODE_SELECTORS);
}

static void emit_selector_of_value(Translator *t)
{
    emit_rotate_right(t->code, 4, RCX, in_register(HOST_VALUE), 16);
    emit_load_extended(t->code, 2, RCX, in_register(RCX));
}

/* Checks the far pointer in HOST_VALUE, as far as it can be checked, and changes nothing. */
static void emit_check_destination(Translator *t)
{
    Emitter *code = t->code;
    if (!has_mode(t, MODE_SELECTORS))
        return;
    emit_selector_of_value(t);
    emit_find_selector(t, SEG_CS, USE_CODE);
    emit_load_extended(code, 2, HOST_VALUE, in_register(HOST_VALUE));
    emit_load(code, 4, RCX, IN_CACHED_SELECTOR(segment.limit));
    emit_modrm(code, 8, X86_UNARY, UNARY_NOT, in_register(RCX));
    emit_lea(code, 8, RCX, at_sum(RCX, HOST_VALUE, 0, 0));
    emit_step_unless_negative(t, false);
}

/* Loads CS, and leaves the target in HOST_ADDRESS. */
static void emit_take_destination(Translator *t)
{
    if (has_mode(t, MODE_SELECTORS)) {
        emit_take_cached_segment(t, SEG_CS);
        emit_load(t->code, 4, RCX, IN_CACHED_SELECTOR(target_base));
        emit_lea(t->code, 4, HOST_ADDRESS, at_sum(RCX, HOST_VALUE, 0, 0));
    } else {
        emit_selector_of_value(t);
        emit_take_real_segment(t, SEG_CS);
        emit_load(t->code, 4, HOST_ADDRESS, in_register(HOST_VALUE));
    }
}

/* Writes the frame below the stack pointer, where it does no harm if the call then faults. */
static void emit_write_return_address(Translator *t)
{
    Emitter *code = t->code;
    Operand frame = access_stack(t, -FAR_POINTER_BYTES, FAR_POINTER_BYTES, ACCESS_WRITE);
    if (has_mode(t, MODE_REAL_CODE)) {
        emit_store_constant(code, 4, frame, near_target(t, next_eip(t)));
        return;
    }
    frame = free_rcx(t, frame);
    emit_load_extended(code, 2, RCX, IN_SEGMENT(SEG_CS, selector));
    emit_rotate_right(code, 4, RCX, in_register(RCX), 16);
    emit_lea(code, 4, RCX, at(RCX, next_eip(t)));
    emit_store(code, 4, frame, RCX);
}

static void emit_transfer_to_value(Translator *t, bool calls)
{
    t->holds_value = true;
    if (calls)
        emit_write_return_address(t);
    emit_check_destination(t);
    if (calls)
        move_stack(t, -FAR_POINTER_BYTES);
    emit_take_destination(t);
    emit_indirect(t, calls ? INDIRECT_CALL : INDIRECT_JMP);
}

bool translate_far_direct(Translator *t)
{
    if (!is_plain_far_transfer(t))
        return false;
    bool calls = t->instruction->opcode == OPCODE_CALL_FAR;
    uint32_t segment = t->instruction->second_immediate;
    uint32_t pointer = segment << 16 | (uint16_t)t->instruction->immediate;
    if (has_mode(t, MODE_SELECTORS)) {
        emit_constant(t->code, HOST_VALUE, pointer);
        emit_transfer_to_value(t, calls);
        return true;
    }

    if (calls) {
        emit_write_return_address(t);
        move_stack(t, -FAR_POINTER_BYTES);
    }
    emit_store_constant(t->code, 2, IN_SEGMENT(SEG_CS, selector), segment);
    emit_store_constant(t->code, 4, IN_SEGMENT(SEG_CS, base), segment << 4);
    emit_link(t, calls ? X86_CALL : X86_JMP, pointer, true);
    if (calls)
        emit_return_check(t);
    return true;
}

bool translate_far_indirect(Translator *t)
{
    if (!is_plain_far_transfer(t))
        return false;
    emit_load(t->code, 4, HOST_VALUE, access_operand(t, FAR_POINTER_BYTES, ACCESS_READ));
    emit_transfer_to_value(t, t->instruction->reg == INDIRECT_CALL_FAR);
    return true;
}

bool translate_far_return(Translator *t)
{
    if (!is_plain_far_transfer(t))
        return false;
    emit_load(t->code, 4, HOST_VALUE, access_stack(t, 0, FAR_POINTER_BYTES, ACCESS_READ));
    emit_check_destination(t);
    move_stack(t, FAR_POINTER_BYTES + bytes_released(t));
    emit_take_destination(t);
    emit_return(t);
    return true;
}

/* Handlers return in many ways, so INT is a jump to the host, and so is IRET. */
bool translate_int(Translator *t)
{
    if (!has_mode(t, MODE_PLAIN_INT) || !has_mode(t, MODE_REAL_CODE))
        return false;
    Emitter *code = t->code;
    emit_gather_flags(t);
    t->holds_value = true;
    Operand frame = access_stack(t, -INTERRUPT_FRAME_BYTES, INTERRUPT_FRAME_BYTES, ACCESS_WRITE);
    emit_store(code, 2, displaced(frame, FAR_POINTER_BYTES), HOST_VALUE);
    emit_store_constant(code, 4, frame, near_target(t, next_eip(t)));
    emit_load(code, 8, RCX, IN_RUNTIME(memory));
    emit_load(code, 4, HOST_VALUE, at(RCX, (uint8_t)t->instruction->immediate * FAR_POINTER_BYTES));
    move_stack(t, -INTERRUPT_FRAME_BYTES);
    emit_store_constant(code, 4, IN_RUNTIME(interrupt_flag), 0);
    emit_transfer_to_value(t, false);
    return true;
}

bool translate_iret(Translator *t)
{
    if (!is_plain_far_transfer(t) || has_mode(t, MODE_SELECTORS) || !has_mode(t, MODE_MAY_SET_IF))
        return false;
    Emitter *code = t->code;
    Operand frame = access_stack(t, 0, INTERRUPT_FRAME_BYTES, ACCESS_READ);
    emit_load_extended(code, 2, HOST_VALUE, displaced(frame, FAR_POINTER_BYTES));
    emit_load(code, 4, HOST_ADDRESS, frame);
    emit_scatter_flags(t, 2);
    emit_load(code, 4, HOST_VALUE, in_register(HOST_ADDRESS));
    move_stack(t, INTERRUPT_FRAME_BYTES);
    emit_transfer_to_value(t, false);
    return true;
}
