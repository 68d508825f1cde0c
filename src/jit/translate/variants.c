/*
 * An instruction whose opcode keeps being patched mostly swaps between two forms, as when a line
 * routine turns INC into DEC. Both are translated, each behind a test of its bytes.
 */
#include "jit/translate/translator.h"

/* The block was laid out for an instruction of this length that goes on to the next. */
static bool decode_variant(const Translator *t, const uint8_t *bytes, Line *variant)
{
    Instruction *instruction = &variant->instruction;
    uint8_t padded[DECODE_READ_AHEAD] = {0};
    memcpy(padded, bytes, MAX_VARIANT_BYTES);
    if (decode(padded, MAX_VARIANT_BYTES, t->jit->cpu->model, has_mode(t, MODE_CODE32),
               instruction) != DECODE_OK ||
        instruction->length != t->instruction->length)
        return false;
    variant->rule = rule_for(instruction);
    return variant->rule->translate && !may_leave(variant) && !is_x87(instruction) &&
           instruction->repeat == REPEAT_NONE;
}

/* Returns the jump that is taken when the form has run. */
static uint32_t emit_variant(Translator *t, const uint8_t *bytes)
{
    Emitter *code = t->code;
    uint32_t mismatches[MAX_VARIANT_BYTES];
    uint32_t length = t->instruction->length;
    for (uint32_t i = 0; i < length; i++) {
        emit_constant(code, RCX, (uintptr_t)guest_code_at(t, t->line->eip + i));
        emit_load_extended(code, 1, RCX, at(RCX, 0));
        emit_lea(code, 4, RCX, at(RCX, -(uint32_t)bytes[i]));
        mismatches[i] = emit_jump_unless_rcx_zero(code);
    }
    t->holds_value = false;
    if (!t->line->rule->translate(t))
        emit_exit(t, EXIT_STEP, site_number(t));
    emit_settle_stack(t);
    uint32_t done = emit_jump(code, X86_JMP, 0);
    for (uint32_t i = 0; i < length; i++)
        aim_jump(code, mismatches[i], code->size);
    return done;
}

void emit_variants(Translator *t, Line *line)
{
    const Hint *hint = hint_at(t->jit, t->block->linear + (line->eip - t->lines[0].eip));
    const Line scanned = *line;
    uint32_t ends[VARIANTS];
    size_t count = 0;
    /* After a jump or a return, there may be no code to go on to. */
    for (size_t i = 0; i < VARIANTS && !may_leave(&scanned); i++) {
        Line variant = scanned;
        if (!decode_variant(t, hint->variants[i], &variant))
            continue;
        *line = variant;
        ends[count++] = emit_variant(t, hint->variants[i]);
        *line = scanned;
    }
    emit_exit(t, EXIT_STEP, site_number(t));
    while (count > 0)
        aim_jump(t->code, ends[--count], t->code->size);
}
