/* The opcode map, as the JIT sees it. What has no rule is left to the interpreter. */
#include "jit/translate/translator.h"

/* clang-format off */

/* A byte opcode and the word opcode after it. */
#define PAIR(opcode, translate, traits) \
    [opcode] = {translate, (traits) | BYTE_FORM}, [(opcode) + 1] = {translate, traits}

#define EIGHT(opcode, translate, traits) \
    [opcode] = {translate, traits},       [(opcode) + 1] = {translate, traits}, \
    [(opcode) + 2] = {translate, traits}, [(opcode) + 3] = {translate, traits}, \
    [(opcode) + 4] = {translate, traits}, [(opcode) + 5] = {translate, traits}, \
    [(opcode) + 6] = {translate, traits}, [(opcode) + 7] = {translate, traits}

#define SIXTEEN(opcode, translate, traits) \
    EIGHT(opcode, translate, traits), EIGHT((opcode) + 8, translate, traits)

#define ALU(opcode, writes) \
    PAIR(opcode, translate_modrm, SETS_FLAGS | ((writes) ? WRITES_RM : 0)), \
    PAIR((opcode) + 2, translate_modrm, SETS_FLAGS | ((writes) ? WRITES_REG : 0)), \
    PAIR((opcode) + 4, translate_accumulator, SETS_FLAGS | READS_IMMEDIATE)

static const Rule rules[OPCODE_COUNT] = {
    ALU(0x00, true),  /* ADD */
    ALU(0x08, true),  /* OR */
    ALU(0x10, true),  /* ADC */
    ALU(0x18, true),  /* SBB */
    ALU(0x20, true),  /* AND */
    ALU(0x28, true),  /* SUB */
    ALU(0x30, true),  /* XOR */
    ALU(0x38, false), /* CMP */
    [0x06] = {translate_push_segment, 0},
    [0x07] = {translate_pop_segment, 0},
    [0x0E] = {translate_push_segment, 0},
    [0x16] = {translate_push_segment, 0},
    [0x1E] = {translate_push_segment, 0},
    [0x1F] = {translate_pop_segment, 0},
    [0x27] = {translate_adjust, 0}, /* DAA */
    [0x2F] = {translate_adjust, 0}, /* DAS */
    [0x37] = {translate_adjust, 0}, /* AAA */
    [0x3F] = {translate_adjust, 0}, /* AAS */
    SIXTEEN(0x40, translate_increment, SETS_FLAGS),
    EIGHT(0x50, translate_push_register, 0),
    EIGHT(0x58, translate_pop_register, 0),
    [0x60] = {translate_push_all, 0},
    [0x61] = {translate_pop_all, 0},
    [0x62] = {translate_bound, 0},
    [0x68] = {translate_push_immediate, 0},
    [0x69] = {translate_modrm, WRITES_REG}, /* IMUL */
    [0x6A] = {translate_push_immediate, 0},
    [0x6B] = {translate_modrm, WRITES_REG}, /* IMUL */
    SIXTEEN(0x70, translate_branch, BRANCHES),
    PAIR(0x80, translate_alu_immediate, SETS_FLAGS | IS_GROUP | WRITES_RM | READS_IMMEDIATE),
    PAIR(0x82, translate_alu_immediate, SETS_FLAGS | IS_GROUP | WRITES_RM | READS_IMMEDIATE),
    PAIR(0x84, translate_modrm, SETS_FLAGS), /* TEST */
    PAIR(0x86, translate_exchange, WRITES_RM | WRITES_REG),
    PAIR(0x88, translate_modrm, WRITES_RM),  /* MOV */
    PAIR(0x8A, translate_modrm, WRITES_REG), /* MOV */
    [0x8C] = {translate_read_segment, WRITES_RM},
    [0x8D] = {translate_lea, 0},
    [0x8E] = {translate_write_segment, 0},
    [0x8F] = {translate_pop_rm, WRITES_RM},
    EIGHT(0x90, translate_exchange_accumulator, 0),
    [0x98] = {translate_as_is, 0}, /* CBW */
    [0x99] = {translate_as_is, 0}, /* CWD */
    [0x9A] = {translate_far_direct, CALLS},
    [0x9B] = {translate_wait, 0},
    [0x9C] = {translate_push_flags, 0},
    [0x9D] = {translate_pop_flags, 0},
    [0x9E] = {translate_as_is, BYTE_FORM}, /* SAHF */
    [0x9F] = {translate_as_is, BYTE_FORM}, /* LAHF */
    PAIR(0xA0, translate_move_offset, WRITES_REG),
    PAIR(0xA2, translate_move_offset, WRITES_RM),
    PAIR(0xA4, translate_string, MAY_STORE),
    PAIR(0xA6, translate_string, 0),
    PAIR(0xA8, translate_accumulator, SETS_FLAGS), /* TEST */
    PAIR(0xAA, translate_string, MAY_STORE),
    PAIR(0xAC, translate_string, 0),
    PAIR(0xAE, translate_string, 0),
    EIGHT(0xB0, translate_move_immediate, BYTE_FORM | READS_IMMEDIATE),
    EIGHT(0xB8, translate_move_immediate, READS_IMMEDIATE),
    PAIR(0xC0, translate_modrm, IS_GROUP | WRITES_RM), /* Shifts */
    [0xC2] = {translate_return, ENDS_FLOW},
    [0xC3] = {translate_return, ENDS_FLOW},
    [0xC4] = {translate_load_far_pointer, 0},
    [0xC5] = {translate_load_far_pointer, 0},
    PAIR(0xC6, translate_move_immediate, IS_GROUP | WRITES_RM | READS_IMMEDIATE),
    [0xC8] = {translate_enter, 0},
    [0xC9] = {translate_leave, 0},
    [0xCA] = {translate_far_return, ENDS_FLOW},
    [0xCB] = {translate_far_return, ENDS_FLOW},
    [0xCC] = {NULL, ENDS_FLOW}, /* INT3 */
    [0xCD] = {translate_int, ENDS_FLOW},
    [0xCE] = {translate_into, 0},
    [0xCF] = {translate_iret, ENDS_FLOW},
    PAIR(0xD0, translate_modrm, IS_GROUP | WRITES_RM), /* Shifts */
    PAIR(0xD2, translate_shift_by_cl, IS_GROUP | WRITES_RM),
    [0xD4] = {translate_split_digits, 0},
    [0xD5] = {translate_join_digits, 0},
    [0xD7] = {translate_xlat, 0},
    EIGHT(0xD8, translate_x87, WRITES_RM),
    [0xE0] = {translate_loop, BRANCHES},
    [0xE1] = {translate_loop, BRANCHES},
    [0xE2] = {translate_loop, BRANCHES},
    [0xE3] = {translate_loop, BRANCHES},
    [0xE8] = {translate_call, CALLS},
    [0xE9] = {translate_jump, BRANCHES | ENDS_FLOW},
    [0xEA] = {translate_far_direct, ENDS_FLOW},
    [0xEB] = {translate_jump, BRANCHES | ENDS_FLOW},
    [0xF4] = {NULL, ENDS_FLOW},            /* HLT */
    [0xF5] = {translate_as_is, BYTE_FORM}, /* CMC */
    PAIR(0xF6, translate_unary, IS_GROUP | WRITES_RM),
    [0xF8] = {translate_as_is, BYTE_FORM}, /* CLC */
    [0xF9] = {translate_as_is, BYTE_FORM}, /* STC */
    [0xFA] = {translate_interrupt_flag, 0},
    [0xFB] = {translate_interrupt_flag, 0},
    [0xFC] = {translate_direction, 0},
    [0xFD] = {translate_direction, 0},

    [0x11F] = {translate_nothing, 0},
    SIXTEEN(0x140, translate_modrm, WRITES_REG), /* CMOV */
    SIXTEEN(0x180, translate_branch, BRANCHES),
    SIXTEEN(0x190, translate_modrm, BYTE_FORM | IS_GROUP | WRITES_RM), /* SET */
    [0x1A0] = {translate_push_segment, 0},
    [0x1A1] = {translate_pop_segment, 0},
    [0x1A3] = {translate_bit_test, 0},
    [0x1A4] = {translate_modrm, WRITES_RM},       /* SHLD */
    [0x1A5] = {translate_shift_by_cl, WRITES_RM}, /* SHLD */
    [0x1A8] = {translate_push_segment, 0},
    [0x1A9] = {translate_pop_segment, 0},
    [0x1AB] = {translate_bit_test, WRITES_RM},
    [0x1AC] = {translate_modrm, WRITES_RM},       /* SHRD */
    [0x1AD] = {translate_shift_by_cl, WRITES_RM}, /* SHRD */
    [0x1AF] = {translate_modrm, WRITES_REG},      /* IMUL */
    [0x1B1] = {translate_modrm, WRITES_RM},       /* CMPXCHG */
    [0x1B3] = {translate_bit_test, WRITES_RM},
    [0x1B4] = {translate_load_far_pointer, 0},
    [0x1B5] = {translate_load_far_pointer, 0},
    PAIR(0x1B6, translate_extend, 0),
    [0x1BA] = {translate_bit_test, IS_GROUP | WRITES_RM},
    [0x1BB] = {translate_bit_test, WRITES_RM},
    [0x1BC] = {translate_modrm, WRITES_REG}, /* BSF */
    [0x1BD] = {translate_modrm, WRITES_REG}, /* BSR */
    PAIR(0x1BE, translate_extend, 0),
    PAIR(0x1C0, translate_modrm, WRITES_RM | WRITES_REG), /* XADD */
    EIGHT(0x1C8, translate_bswap, 0),
};

/* Opcodes FE and FF, by ModRM's middle field. */
static const Rule last_groups[2][8] = {
    {
        [INDIRECT_INC] = {translate_modrm, BYTE_FORM | IS_GROUP | WRITES_RM},
        [INDIRECT_DEC] = {translate_modrm, BYTE_FORM | IS_GROUP | WRITES_RM},
        [TRAP_MODRM >> 3 & 7] = {NULL, ENDS_FLOW},
    },
    {
        [INDIRECT_INC] = {translate_modrm, IS_GROUP | WRITES_RM},
        [INDIRECT_DEC] = {translate_modrm, IS_GROUP | WRITES_RM},
        [INDIRECT_CALL] = {translate_indirect, CALLS},
        [INDIRECT_CALL_FAR] = {translate_far_indirect, CALLS},
        [INDIRECT_JMP] = {translate_indirect, ENDS_FLOW},
        [INDIRECT_JMP_FAR] = {translate_far_indirect, ENDS_FLOW},
        [INDIRECT_PUSH] = {translate_push_rm, 0},
    },
};

/* clang-format on */

const Rule *rule_for(const Instruction *instruction)
{
    if ((instruction->opcode | 1) == X86_INDIRECT)
        return &last_groups[instruction->opcode & 1][instruction->reg];
    return &rules[instruction->opcode];
}
