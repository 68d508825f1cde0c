/* Decimal arithmetic, which x86-64 dropped and business programs are full of. */
#include "jit/translate/translator.h"

#include "cpu/opcodes.h"

/* By bits 3 and 4 of the opcode. */
static const Operation adjustments[ADJUSTMENT_KINDS] = {OP_DAA, OP_DAS, OP_AAA, OP_AAS};

static Adjustment try_adjustment(Operation operation, unsigned index)
{
    enum { INDEX_CF = 1 << 8, INDEX_AF = 1 << 9 };
    uint8_t al = (uint8_t)index;
    Cpu trial = {.regs = {.eax = al}};
    trial.regs.eflags = (index & INDEX_CF ? FLAG_CF : 0) | (index & INDEX_AF ? FLAG_AF : 0);
    cpu_adjust_decimal(&trial, operation);
    return (Adjustment){
        .overflow = (trial.regs.eflags & FLAG_OF) != 0,
        .low_flags = (uint8_t)trial.regs.eflags,
        .added_to_ax = (uint16_t)(trial.regs.ax - al),
    };
}

static void fill_tables(Jit *jit)
{
    for (unsigned kind = 0; kind < ADJUSTMENT_KINDS; kind++) {
        for (unsigned index = 0; index < ADJUSTMENT_CASES; index++)
            jit->runtime->adjustments[kind][index] = try_adjustment(adjustments[kind], index);
    }
    jit->runtime->decimal_mask = (FLAG_AF | FLAG_CF) << 8 | UINT8_MAX;
    jit->has_decimal_tables = true;
}

/* DAA, DAS, AAA and AAS look up what the interpreter would do. */
bool translate_adjust(Translator *t)
{
    if (!t->jit->has_decimal_tables)
        fill_tables(t->jit);
    Emitter *code = t->code;
    uint32_t kind = t->instruction->opcode >> 3 & (ADJUSTMENT_KINDS - 1);
    uint32_t table =
        RUNTIME_OFFSET(adjustments) + kind * (uint32_t)sizeof(Adjustment[ADJUSTMENT_CASES]);
    emit_load(code, 4, HOST_VALUE, in_register(RAX));
    emit_byte(code, X86_LAHF);
    emit_extract_bits(code, RCX, RAX, IN_RUNTIME(decimal_mask));
    Operand entry = at_sum(HOST_CPU, RCX, 2, table);
    emit_load_extended(code, 2, RAX, displaced(entry, offsetof(Adjustment, added_to_ax)));
    emit_modrm(code, 2, X86_ADD_RM, RAX, in_register(HOST_VALUE));
    emit_load_extended(code, 2, RAX, entry);
    emit_flags_from_ax(code);
    emit_load(code, 4, RAX, in_register(HOST_VALUE));
    return true;
}

/* AAM */
bool translate_split_digits(Translator *t)
{
    uint8_t base = (uint8_t)t->instruction->immediate;
    if (base == 0)
        return false;
    Emitter *code = t->code;
    emit_constant(code, RCX, base);
    emit_modrm(code, 2, X86_MOVZX_BYTE, RAX, in_register(RAX));
    emit_modrm(code, 1, X86_UNARY - 1, UNARY_DIV, in_register(RCX));
    emit_modrm(code, 1, X86_EXCHANGE - 1, HOST_AH, in_register(RAX));
    emit_modrm(code, 1, X86_TEST - 1, RAX, in_register(RAX));
    return true;
}

/* AAD */
bool translate_join_digits(Translator *t)
{
    Emitter *code = t->code;
    emit_modrm(code, 4, X86_MOVZX_BYTE, RCX, in_register(HOST_AH));
    emit_modrm(code, 4, X86_IMUL_IMMEDIATE, RCX, in_register(RCX));
    emit_value(code, 4, t->instruction->immediate);
    emit_modrm(code, 1, X86_ADD_RM - 1, RCX, in_register(RAX));
    emit_modrm(code, 2, X86_MOVZX_BYTE, RAX, in_register(RAX));
    return true;
}
