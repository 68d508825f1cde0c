/* String instructions. Each element is a step that can be restarted, as on the CPU. */
#include "jit/translate/translator.h"

enum {
    OPCODE_MOVS = 0xA5,
    OPCODE_CMPS = 0xA7,
    OPCODE_STOS = 0xAB,
    OPCODE_LODS = 0xAD,
    OPCODE_SCAS = 0xAF,
    /* From this length on, the interpreter's bulk copy is worth the trip. */
    BULK_BYTES = 1024,
    VECTOR_SHIFT = 4,
    VECTOR_BYTES = 1 << VECTOR_SHIFT,
    XMM_ELEMENTS = 0,
};

static unsigned element_size(const Translator *t)
{
    return t->instruction->opcode & 1 ? t->instruction->operand_size : 1;
}

static unsigned operation(const Translator *t)
{
    return t->instruction->opcode | 1;
}

static Operand source(Translator *t, unsigned size)
{
    return access_memory(t, t->instruction->segment, at(RSI, 0), t->instruction->address_size, size,
                         ACCESS_READ);
}

static Operand destination(Translator *t, unsigned size, Access access)
{
    return access_memory(t, SEG_ES, at(RDI, 0), t->instruction->address_size, size, access);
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
        emit_load(code, size, RAX, source(t, size));
    else if (has_source)
        emit_load_extended(code, size, value, source(t, size));
    t->holds_value = value == HOST_VALUE;
    if (opcode == OPCODE_MOVS || opcode == OPCODE_STOS)
        emit_store(code, size, destination(t, size, ACCESS_WRITE), value);
    else if (opcode != OPCODE_LODS)
        emit_modrm(code, size, compare_with_memory - (size == 1), value,
                   destination(t, size, ACCESS_READ));
    emit_owed_write(t);

    emit_load(code, 4, RCX, IN_RUNTIME(direction));
    if (has_source)
        emit_advance(t, RSI);
    if (opcode != OPCODE_LODS)
        emit_advance(t, RDI);
}

/* Leaves a count in RCX that is negative if less than `bytes` remain. */
static void emit_count_less(Translator *t, unsigned bytes)
{
    emit_load_extended(t->code, t->instruction->address_size, RCX, in_register(HOST_ECX));
    emit_lea(t->code, 8, RCX, at(RCX, -(bytes / element_size(t))));
}

static void emit_spread_accumulator(Translator *t)
{
    Operand elements = in_register((HostRegister)XMM_ELEMENTS);
    emit_vector(t->code, X86_MOVD, XMM_ELEMENTS, in_register(RAX));
    if (element_size(t) == 1)
        emit_vector(t->code, X86_PUNPCKLBW, XMM_ELEMENTS, elements);
    if (element_size(t) <= 2)
        emit_vector(t->code, X86_PUNPCKLWD, XMM_ELEMENTS, elements);
    emit_vector(t->code, X86_PSHUFD, XMM_ELEMENTS, elements);
    emit_byte(t->code, 0);
}

/* A copy that runs into its own output must go an element at a time. */
static Operand emit_fetch_vector(Translator *t)
{
    Emitter *code = t->code;
    t->holds_value = false;
    emit_lea(code, 8, HOST_VALUE, source(t, VECTOR_BYTES));
    t->holds_value = true;
    emit_lea(code, 8, HOST_ADDRESS, destination(t, VECTOR_BYTES, ACCESS_WRITE));
    emit_modrm(code, 4, X86_MOVUPS_LOAD, XMM_ELEMENTS, at(HOST_VALUE, 0));
    emit_modrm(code, 8, X86_UNARY, UNARY_NOT, in_register(HOST_VALUE));
    emit_lea(code, 8, RCX, at_sum(HOST_ADDRESS, HOST_VALUE, 0, 1));
    emit_rotate_right(code, 8, RCX, in_register(RCX), VECTOR_SHIFT);
    add_detour(t, emit_jump_if_rcx_zero(code, 4), EXIT_STEP);
    return at(HOST_ADDRESS, 0);
}

/* Going forward, MOVS and STOS do all but their last few bytes a vector at a time. */
static void emit_vectors(Translator *t)
{
    Emitter *code = t->code;
    unsigned size = t->instruction->address_size;
    bool copies = operation(t) == OPCODE_MOVS;
    emit_load(code, 4, RCX, IN_RUNTIME(direction_flag));
    uint32_t goes_backward = emit_jump_unless_rcx_zero(code);
    if (!copies)
        emit_spread_accumulator(t);

    uint32_t top = code->size;
    emit_count_less(t, VECTOR_BYTES);
    emit_rotate_right(code, 8, RCX, in_register(RCX), 32);
    emit_lea(code, 4, RCX, at(RCX, 1));
    uint32_t too_few = emit_jump_if_rcx_zero(code, 8);
    Operand to = copies ? emit_fetch_vector(t) : destination(t, VECTOR_BYTES, ACCESS_WRITE);
    emit_modrm(code, 4, X86_MOVUPS_STORE, XMM_ELEMENTS, to);
    if (copies)
        emit_lea(code, size, RSI, at(RSI, VECTOR_BYTES));
    emit_lea(code, size, RDI, at(RDI, VECTOR_BYTES));
    emit_lea(code, size, HOST_ECX, at(HOST_ECX, -(VECTOR_BYTES / element_size(t))));
    emit_jump(code, X86_JMP, top);
    aim_jump(code, goes_backward, code->size);
    aim_jump(code, too_few, code->size);
}

/* Touches both ends of the bytes at `start`, so that any fault comes while it can be handled. */
static void emit_probes(Translator *t, HostRegister start, Access access)
{
    const Operand ends[] = {at(start, 0), at_sum(start, HOST_ECX, element_size(t) / 2, UINT32_MAX)};
    for (size_t i = 0; i < COUNT_OF(ends); i++) {
        emit_load_extended(t->code, 1, RCX, ends[i]);
        if (access == ACCESS_WRITE)
            emit_store(t->code, 1, ends[i], RCX);
    }
}

/* Without paging, 32-bit MOVS and STOS are the host's own. They span two pages at most. */
static void emit_host_repeat(Translator *t)
{
    _Static_assert((int)BULK_BYTES <= (int)PAGE_BYTES, "two probes must cover it");
    Emitter *code = t->code;
    unsigned size = element_size(t);
    bool copies = operation(t) == OPCODE_MOVS;
    emit_load(code, 4, RCX, IN_RUNTIME(direction_flag));
    uint32_t goes_backward = emit_jump_unless_rcx_zero(code);
    emit_load(code, 4, RCX, in_register(HOST_ECX));
    uint32_t is_empty = emit_jump_if_rcx_zero(code, 8);
    if (copies) {
        emit_lea(code, 8, HOST_VALUE, source(t, BULK_BYTES));
        emit_probes(t, HOST_VALUE, ACCESS_READ);
    }
    emit_lea(code, 8, HOST_ADDRESS, destination(t, BULK_BYTES, ACCESS_WRITE));
    emit_probes(t, HOST_ADDRESS, ACCESS_WRITE);

    emit_modrm(code, 8, X86_EXCHANGE, RDI, in_register(HOST_ADDRESS));
    emit_modrm(code, 8, X86_EXCHANGE, RSI, in_register(HOST_VALUE));
    emit_load(code, 4, RCX, in_register(HOST_ECX));
    emit_byte(code, X86_REPEAT);
    emit_plain(code, size, t->instruction->opcode, RAX);
    emit_lea(code, 4, RDI, at_sum(HOST_ADDRESS, HOST_ECX, size / 2, 0));
    emit_lea(code, 4, RSI,
             at_sum(HOST_VALUE, copies ? HOST_ECX : NO_REGISTER, copies ? size / 2 : 0, 0));
    emit_constant(code, HOST_ECX, 0);
    aim_jump(code, goes_backward, code->size);
    aim_jump(code, is_empty, code->size);
}

static void emit_repeated(Translator *t)
{
    Emitter *code = t->code;
    unsigned count_size = t->instruction->address_size;
    bool compares = operation(t) == OPCODE_CMPS || operation(t) == OPCODE_SCAS;
    if (!compares) {
        emit_count_less(t, BULK_BYTES);
        emit_step_unless_negative(t, false);
    }
    bool stores = operation(t) == OPCODE_MOVS || operation(t) == OPCODE_STOS;
    if (stores && count_size == 4 && !has_mode(t, MODE_PAGING))
        emit_host_repeat(t);
    else if (stores)
        emit_vectors(t);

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
