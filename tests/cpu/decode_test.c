/* The decoder against Zydis, on random bytes. */
#include "rig.h"

#include <Zydis/Zydis.h>

enum { TRIALS = 500000 };

static void random_instruction(Random *random, uint8_t *bytes)
{
    static const uint8_t prefixes[] = {0x26, 0x2E, 0x36, 0x3E, 0x64, 0x65, 0x66, 0x67, 0xF0};
    for (unsigned i = 0; i < INSTRUCTION_MAX_BYTES; i++)
        bytes[i] = random_next(random);
    unsigned count = random_below(random, 3);
    for (unsigned i = 0; i < count; i++)
        bytes[i] = prefixes[random_below(random, COUNT_OF(prefixes))];
    if (random_below(random, 4) == 0)
        bytes[count] = 0x0F;
}

/* Whether a Pentium Pro has it. We lack RSM, RDPMC and SYSENTER, and UD2 is simply invalid. */
static bool is_expected(const ZydisDecodedInstruction *theirs)
{
    static const ZydisISASet sets[] = {
        ZYDIS_ISA_SET_I86,      ZYDIS_ISA_SET_I186,        ZYDIS_ISA_SET_I286PROTECTED,
        ZYDIS_ISA_SET_I286REAL, ZYDIS_ISA_SET_I386,        ZYDIS_ISA_SET_I486REAL,
        ZYDIS_ISA_SET_X87,      ZYDIS_ISA_SET_CMOV,        ZYDIS_ISA_SET_FCMOV,
        ZYDIS_ISA_SET_LAHF,     ZYDIS_ISA_SET_PENTIUMREAL,
    };
    /* Zydis knows the prefetch hints and AMD's control registers as plain NOP and MOV. */
    if (theirs->opcode_map == ZYDIS_OPCODE_MAP_0F && theirs->opcode >= 0x0D &&
        theirs->opcode <= 0x22)
        return false;
    for (size_t i = 0; i < COUNT_OF(sets); i++) {
        if (theirs->meta.isa_set == sets[i])
            return true;
    }
    return false;
}

static unsigned gpr_index(ZydisRegister reg)
{
    return reg == ZYDIS_REGISTER_NONE ? GPR_NONE : ZydisRegisterGetId(reg);
}

static bool memory_agrees(const Instruction *ours, const ZydisDecodedOperand *operand)
{
    return ours->base == gpr_index(operand->mem.base) &&
           ours->index == gpr_index(operand->mem.index) &&
           (ours->index == GPR_NONE || 1 << ours->scale == operand->mem.scale) &&
           !((ours->displacement ^ operand->mem.disp.value) & ours->address_mask) &&
           (operand->mem.type != ZYDIS_MEMOP_TYPE_MEM ||
            ours->segment == (uint8_t)ZydisRegisterGetId(operand->mem.segment));
}

static bool agrees(const Instruction *ours, const ZydisDecodedInstruction *theirs,
                   const ZydisDecodedOperand *operands)
{
    unsigned immediate_bits = theirs->raw.imm[0].size;
    if (ours->length != theirs->length || ours->immediate_size * 8 != immediate_bits)
        return false;
    if ((ours->immediate ^ theirs->raw.imm[0].value.u) & ((UINT64_C(1) << immediate_bits) - 1))
        return false;
    for (unsigned i = 0; i < theirs->operand_count_visible; i++) {
        if (operands[i].type == ZYDIS_OPERAND_TYPE_MEMORY)
            return ours->has_memory && memory_agrees(ours, &operands[i]);
    }
    return !ours->has_memory;
}

static void check_against_zydis(bool code32)
{
    ZydisDecoder decoder;
    ZydisDecoderInit(&decoder, code32 ? ZYDIS_MACHINE_MODE_LEGACY_32 : ZYDIS_MACHINE_MODE_LEGACY_16,
                     code32 ? ZYDIS_STACK_WIDTH_32 : ZYDIS_STACK_WIDTH_16);
    ZydisDecoderEnableMode(&decoder, ZYDIS_DECODER_MODE_MPX, false);
    ZydisDecoderEnableMode(&decoder, ZYDIS_DECODER_MODE_CET, false);
    Random random = {1 + code32};
    unsigned compared = 0;
    for (unsigned trial = 0; trial < TRIALS; trial++) {
        uint8_t bytes[INSTRUCTION_MAX_BYTES];
        random_instruction(&random, bytes);
        ZydisDecodedInstruction theirs;
        ZydisDecodedOperand operands[ZYDIS_MAX_OPERAND_COUNT];
        bool valid =
            ZYAN_SUCCESS(ZydisDecoderDecodeFull(&decoder, bytes, sizeof bytes, &theirs, operands));
        Instruction ours;
        DecodeResult result = decode(bytes, sizeof bytes, CPU_686, code32, &ours);

        bool same = result == DECODE_OK ? valid && agrees(&ours, &theirs, operands)
                                        : !valid || !is_expected(&theirs);
        if (!same)
            fail_msg("they differ on %016llX", (long long)__builtin_bswap64(load64(bytes)));
        if (result != DECODE_OK)
            continue;
        compared++;
        assert_int_equal(decode(bytes, ours.length - 1, CPU_686, code32, &ours), DECODE_TRUNCATED);
    }
    assert_true(compared > TRIALS / 2);
}

static void code_of_both_sizes_decodes_as_zydis_has_it(void **state)
{
    (void)state;
    check_against_zydis(false);
    check_against_zydis(true);
}

static void each_model_lacks_the_next_ones_instructions(void **state)
{
    (void)state;
    static const struct {
        uint8_t bytes[3];
        CpuModel lacks, has;
    } cases[] = {
        {{0x66, 0x90}, CPU_286, CPU_386},       {{0x0F, 0xB6, 0xC0}, CPU_286, CPU_386},
        {{0x0F, 0xC8}, CPU_386, CPU_486},       {{0x0F, 0xA2}, CPU_486, CPU_686},
        {{0x0F, 0x44, 0xC0}, CPU_486, CPU_686}, {{0xDB, 0xF1}, CPU_486, CPU_686},
        {{0x0F, 0x05}, CPU_386, CPU_286},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Instruction in;
        assert_int_equal(decode(cases[i].bytes, 3, cases[i].lacks, false, &in), DECODE_INVALID);
        assert_int_equal(decode(cases[i].bytes, 3, cases[i].has, false, &in), DECODE_OK);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(code_of_both_sizes_decodes_as_zydis_has_it),
        cmocka_unit_test(each_model_lacks_the_next_ones_instructions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
