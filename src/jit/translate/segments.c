/* Reading and loading data segment registers. */
#include "jit/translate/translator.h"

enum {
    OPCODE_LES = 0xC4,
    OPCODE_LDS = 0xC5,
    OPCODE_LFS = 0x1B4,
};

void emit_find_selector(Translator *t, SegmentIndex index, SelectorUse use)
{
    Emitter *code = t->code;
    uint32_t slots =
        RUNTIME_OFFSET(selector_slots) + use * WORD_VALUES * (uint32_t)sizeof(uint32_t);
    emit_load(code, 4, HOST_ADDRESS, at_sum(HOST_CPU, RCX, 2, slots));
    emit_load(code, 8, RCX, IN_CACHED_SELECTOR(descriptor));
    emit_load(code, 8, RCX, at(RCX, 0));
    /* No register is spare, so one is borrowed. */
    emit_plain(code, 4, X86_PUSH_REGISTER, HOST_VALUE);
    emit_load(code, 8, HOST_VALUE, IN_CACHED_SELECTOR(negated_descriptor));
    emit_lea(code, 8, RCX, at_sum(RCX, HOST_VALUE, 0, 0));
    emit_plain(code, 4, X86_POP_REGISTER, HOST_VALUE);
    add_detour(t, emit_jump_unless_rcx_zero(code), EXIT_SELECTOR_MISS + index);
}

/* The host forwards a store to a later load at no cost only if the two are of one size. */
void emit_take_cached_segment(Translator *t, SegmentIndex index)
{
    for (uint32_t offset = 0, size; offset < sizeof(Segment); offset += size) {
        size = offset <= offsetof(Segment, base) ? sizeof(uint32_t) : sizeof(uint64_t);
        emit_load(t->code, size, RCX, displaced(IN_CACHED_SELECTOR(segment), offset));
        emit_store(t->code, size, displaced(IN_SEGMENT(index, selector), offset), RCX);
    }
}

void emit_take_real_segment(Translator *t, SegmentIndex index)
{
    emit_store(t->code, 2, IN_SEGMENT(index, selector), RCX);
    emit_rotate_right(t->code, 4, RCX, in_register(RCX), 32 - 4);
    emit_store(t->code, 4, IN_SEGMENT(index, base), RCX);
}

/* A load of SS holds interrupts off, which only the interpreter knows how to do. */
static bool can_load(const Translator *t, SegmentIndex index)
{
    if (has_mode(t, MODE_SELECTORS))
        return index != SEG_SS && index != SEG_CS;
    return has_mode(t, MODE_REAL_DATA) && (index == SEG_DS || index == SEG_ES);
}

static SelectorUse use_of(const Translator *t, SegmentIndex index)
{
    if (index != SEG_DS || !has_mode(t, MODE_CODE32))
        return USE_DATA;
    return has_mode(t, MODE_FLAT_DS) ? USE_FLAT_DATA : USE_SMALL_DATA;
}

/* Loads the selector in RCX. Once this is past, the instruction cannot fail. */
static void emit_load_segment(Translator *t, SegmentIndex index)
{
    Emitter *code = t->code;
    if (has_mode(t, MODE_SELECTORS)) {
        emit_find_selector(t, index, use_of(t, index));
        emit_take_cached_segment(t, index);
        if (index == SEG_DS)
            emit_load(code, 4, RCX, IN_CACHED_SELECTOR(segment.base));
    } else {
        emit_take_real_segment(t, index);
    }
    if (index != SEG_DS)
        return;
    if (has_mode(t, MODE_PAGING)) {
        emit_load(code, 4, HOST_DS, in_register(RCX));
    } else {
        emit_load(code, 8, HOST_DS, IN_RUNTIME(memory));
        emit_lea(code, 8, HOST_DS, at_sum(HOST_DS, RCX, 0, 0));
    }
}

/* PUSH and POP have the register's number in the same bits, on both pages of the opcode map. */
static SegmentIndex segment_in_opcode(const Translator *t)
{
    return (SegmentIndex)(t->instruction->opcode >> 3 & 7);
}

bool translate_read_segment(Translator *t)
{
    const Instruction *instruction = t->instruction;
    if (instruction->reg >= SEG_COUNT)
        return false;
    unsigned size = instruction->has_memory ? 2 : instruction->operand_size;
    Operand to = access_rm(t, size, ACCESS_WRITE);
    emit_load_extended(t->code, 2, HOST_VALUE, IN_SEGMENT(instruction->reg, selector));
    emit_store(t->code, size, to, HOST_VALUE);
    return true;
}

bool translate_write_segment(Translator *t)
{
    SegmentIndex index = t->instruction->reg;
    if (index >= SEG_COUNT || !can_load(t, index))
        return false;
    emit_load_extended(t->code, 2, RCX, access_rm(t, 2, ACCESS_READ));
    emit_load_segment(t, index);
    return true;
}

bool translate_push_segment(Translator *t)
{
    emit_load_extended(t->code, 2, HOST_VALUE, IN_SEGMENT(segment_in_opcode(t), selector));
    emit_push(t, t->instruction->operand_size, HOST_VALUE);
    return true;
}

bool translate_pop_segment(Translator *t)
{
    if (!can_load(t, segment_in_opcode(t)))
        return false;
    unsigned size = t->instruction->operand_size;
    emit_load_extended(t->code, 2, RCX, access_stack(t, 0, size, ACCESS_READ));
    emit_load_segment(t, segment_in_opcode(t));
    move_stack(t, (int)size);
    return true;
}

bool translate_load_far_pointer(Translator *t)
{
    unsigned opcode = t->instruction->opcode;
    SegmentIndex index = opcode == OPCODE_LES   ? SEG_ES
                         : opcode == OPCODE_LDS ? SEG_DS
                         : opcode == OPCODE_LFS ? SEG_FS
                                                : SEG_GS;
    if (!can_load(t, index))
        return false;
    unsigned size = t->instruction->operand_size;
    Operand pointer = access_operand(t, size + 2, ACCESS_READ);
    emit_load_extended(t->code, size, HOST_VALUE, pointer);
    emit_load_extended(t->code, 2, RCX, displaced(pointer, size));
    emit_load_segment(t, index);
    emit_load(t->code, size, host_register(t->instruction->reg), in_register(HOST_VALUE));
    return true;
}
