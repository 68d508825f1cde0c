/* String instructions. Each element is a step that can be restarted, as on the CPU. */
#include "jit/translate/translator.h"

enum {
    OPCODE_MOVS = 0xA5,
    OPCODE_CMPS = 0xA7,
    OPCODE_STOS = 0xAB,
    OPCODE_LODS = 0xAD,
    OPCODE_SCAS = 0xAF,
    /* From this count on, the interpreter's bulk copy is worth the trip. */
    BULK_COUNT = 24,
};

static unsigned element_size(const Translator *t)
{
    return t->instruction->opcode & 1 ? t->instruction->operand_size : 1;
}

static unsigned operation(const Translator *t)
{
    return t->instruction->opcode | 1;
}

static Operand source(Translator *t)
{
    return access_memory(t, t->instruction->segment, at(RSI, 0), t->instruction->address_size,
                         element_size(t), ACCESS_READ);
}

static Operand destination(Translator *t, Access access)
{
    return access_memory(t, SEG_ES, at(RDI, 0), t->instruction->address_size, element_size(t),
                         access);
}

static void emit_advance(Translator *t, HostRegister pointer)
{
    unsigned scale = element_size(t) / 2;
    emit_lea(t->code, t->instruction->address_size, pointer, at_sum(pointer, RCX, scale, 0));
}

static void emit_element(Translator *t)
{
    const unsigned compare_with_memory = X86_CMP_RM + 2;
    Emitter *code = t->code;
    unsigned size = element_size(t);
    unsigned opcode = operation(t);
    bool has_source = opcode != OPCODE_STOS && opcode != OPCODE_SCAS;
    HostRegister value = opcode == OPCODE_MOVS || opcode == OPCODE_CMPS ? HOST_VALUE : RAX;

    t->holds_value = false;
    if (opcode == OPCODE_LODS)
        emit_load(code, size, RAX, source(t));
    else if (has_source)
        emit_load_extended(code, size, value, source(t));
    t->holds_value = value == HOST_VALUE;
    if (opcode == OPCODE_MOVS || opcode == OPCODE_STOS)
        emit_store(code, size, destination(t, ACCESS_WRITE), value);
    else if (opcode != OPCODE_LODS)
        emit_modrm(code, size, compare_with_memory - (size == 1), value,
                   destination(t, ACCESS_READ));

    emit_load(code, 4, RCX, IN_RUNTIME(direction));
    if (has_source)
        emit_advance(t, RSI);
    if (opcode != OPCODE_LODS)
        emit_advance(t, RDI);
}

static void emit_repeated(Translator *t)
{
    Emitter *code = t->code;
    unsigned count_size = t->instruction->address_size;
    bool compares = operation(t) == OPCODE_CMPS || operation(t) == OPCODE_SCAS;
    if (!compares) {
        emit_load_extended(code, count_size, RCX, in_register(HOST_ECX));
        emit_lea(code, 8, RCX, at(RCX, (uint32_t)-BULK_COUNT));
        emit_step_unless_negative(t, false);
    }

    uint32_t top = code->size;
    emit_load_extended(code, count_size, RCX, in_register(HOST_ECX));
    uint32_t done = emit_jump_if_rcx_zero(code, 8);
    emit_element(t);
    emit_lea(code, count_size, HOST_ECX, at(HOST_ECX, UINT32_MAX));
    if (compares) {
        bool while_equal = t->instruction->repeat == REPEAT_WHILE_EQUAL;
        emit_jump(code, X86_JCC + (while_equal ? CONDITION_EQUAL : CONDITION_UNEQUAL), top);
    } else {
        emit_jump(code, X86_JMP, top);
    }
    aim_jump(code, done, code->size);
}

bool translate_string(Translator *t)
{
    if (t->instruction->repeat == REPEAT_NONE)
        emit_element(t);
    else
        emit_repeated(t);
    return true;
}
