/*
 * Near jumps, calls and returns. A guest's CALL is a host CALL and its RET a host RET, so the
 * host predicts returns. The code after the CALL checks that the guest really came back there.
 */
#include "jit/translate/translator.h"

enum {
    OPCODE_LOOPNE = 0xE0,
    OPCODE_LOOPE = 0xE1,
    OPCODE_JCXZ = 0xE3,
    CONDITION_MASK = 0xF,
};

static bool has_usual_size(const Translator *t)
{
    return t->instruction->operand_size == code_size(t);
}

static bool reaches_target(const Translator *t)
{
    return has_usual_size(t) && branch_target(t, t->line) <= t->code_limit;
}

static void emit_branch(Translator *t, unsigned opcode)
{
    uint32_t eip = branch_target(t, t->line);
    int line = line_at(t, eip);
    emit_settle_stack(t);
    if (line < 0 || (line == 0 && t->line->needs_tick)) {
        emit_link(t, opcode, near_target(t, eip), t->line->needs_tick);
        return;
    }
    t->branches[t->branch_count++] =
        (Pending){.displacement_at = emit_jump(t->code, opcode, 0), .value = (uint32_t)line};
}

bool translate_branch(Translator *t)
{
    if (!reaches_target(t))
        return false;
    emit_branch(t, X86_JCC + (t->instruction->opcode & CONDITION_MASK));
    return true;
}

bool translate_jump(Translator *t)
{
    if (!reaches_target(t))
        return false;
    emit_branch(t, X86_JMP);
    return true;
}

bool translate_loop(Translator *t)
{
    if (!reaches_target(t))
        return false;
    Emitter *code = t->code;
    unsigned opcode = t->instruction->opcode;
    unsigned size = t->instruction->address_size;
    emit_settle_stack(t);
    if (opcode != OPCODE_JCXZ)
        emit_lea(code, size, HOST_ECX, at(HOST_ECX, UINT32_MAX));
    emit_load_extended(code, size, RCX, in_register(HOST_ECX));

    uint32_t skip = emit_short_jump(code, X86_JRCXZ);
    if (opcode == OPCODE_JCXZ) {
        uint32_t is_zero = skip;
        skip = emit_short_jump(code, X86_JMP_SHORT);
        aim_short_jump(code, is_zero, code->size);
    }
    if (opcode == OPCODE_LOOPE || opcode == OPCODE_LOOPNE)
        emit_branch(t, X86_JCC + (opcode == OPCODE_LOOPE ? CONDITION_EQUAL : CONDITION_UNEQUAL));
    else
        emit_branch(t, X86_JMP);
    aim_short_jump(code, skip, code->size);
    return true;
}

void emit_return_check(Translator *t)
{
    emit_lea(t->code, 4, RCX, at(HOST_ADDRESS, -near_target(t, next_eip(t))));
    aim_jump(t->code, emit_jump_unless_rcx_zero(t->code),
             t->jit->gates.lookup[has_mode(t, MODE_CODE32)]);
    /* The callee may have lent the x87 to the interpreter. */
    t->has_fpu = false;
}

bool translate_call(Translator *t)
{
    if (!reaches_target(t))
        return false;
    emit_push_constant(t, code_size(t), next_eip(t));
    /* A call to the next instruction only asks for its address, and never returns. */
    if (t->instruction->immediate == 0)
        return true;
    emit_link(t, X86_CALL, near_target(t, branch_target(t, t->line)), true);
    emit_return_check(t);
    return true;
}

/* As with data, the limit of a large 32-bit segment is only found when the target is fetched. */
static void emit_check_offset(Translator *t, HostRegister offset)
{
    if (t->code_limit >= (has_mode(t, MODE_CODE32) ? MIB : UINT16_MAX))
        return;
    emit_lea(t->code, 8, RCX, at(offset, ~t->code_limit));
    emit_step_unless_negative(t, false);
}

static void emit_near_target(Translator *t, HostRegister offset)
{
    if (offset != HOST_ADDRESS || near_target(t, 0) != 0)
        emit_lea(t->code, 4, HOST_ADDRESS, at(offset, near_target(t, 0)));
}

void emit_indirect(Translator *t, unsigned call_or_jump)
{
    uint32_t space = (uint32_t)(t->block->position.space - t->jit->spaces);
    Operand table = displaced(IN_RUNTIME(lookup_tables), space * WORD_VALUES * sizeof(uint32_t));
    emit_settle_stack(t);
    emit_lookup(t->code, has_mode(t, MODE_CODE32), table, call_or_jump);
    if (call_or_jump == INDIRECT_CALL)
        emit_return_check(t);
}

bool translate_indirect(Translator *t)
{
    if (!has_usual_size(t))
        return false;
    unsigned size = code_size(t);
    bool calls = t->instruction->reg == INDIRECT_CALL;
    HostRegister offset = calls ? HOST_VALUE : HOST_ADDRESS;
    emit_load_extended(t->code, size, offset, access_rm(t, size, ACCESS_READ));
    emit_check_offset(t, offset);
    t->holds_value = true;
    if (calls)
        emit_push_constant(t, size, next_eip(t));
    emit_near_target(t, offset);
    emit_indirect(t, t->instruction->reg);
    return true;
}

void emit_return(Translator *t)
{
    emit_settle_stack(t);
    emit_byte(t->code, X86_RET);
}

int bytes_released(const Translator *t)
{
    return t->instruction->immediate_size ? (uint16_t)t->instruction->immediate : 0;
}

bool translate_return(Translator *t)
{
    if (!has_usual_size(t))
        return false;
    unsigned size = code_size(t);
    emit_load_extended(t->code, size, HOST_ADDRESS, access_stack(t, 0, size, ACCESS_READ));
    emit_check_offset(t, HOST_ADDRESS);
    move_stack(t, (int)size + bytes_released(t));
    emit_near_target(t, HOST_ADDRESS);
    emit_return(t);
    return true;
}
