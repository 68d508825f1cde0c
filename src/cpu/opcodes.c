/* The opcode map, in the order of the manual's appendix A. What is left out is undefined. */
#include "cpu/opcodes.h"

// clang-format off
#define TWO(at, ...) [at] = {__VA_ARGS__}, [(at) + 1] = {__VA_ARGS__}
#define FOUR(at, ...) TWO(at, __VA_ARGS__), TWO((at) + 2, __VA_ARGS__)
#define EIGHT(at, ...) FOUR(at, __VA_ARGS__), FOUR((at) + 4, __VA_ARGS__)
#define BYTE_AND_WIDE(at, operation, traits) \
    [at] = {operation, (traits) | BYTE}, [(at) + 1] = {operation, traits}
#define ALU_ROW(at, operation, lockable) \
    BYTE_AND_WIDE(at, operation, MODRM | (lockable)), \
    BYTE_AND_WIDE((at) + 2, operation##_TO_REG, MODRM), \
    BYTE_AND_WIDE((at) + 4, operation##_IMM, IMM)
/* Each condition is followed by its opposite. */
#define JUMP_ROW(at, traits) \
    TWO((at) + 0x0, OP_JO, traits), TWO((at) + 0x2, OP_JB, traits), \
    TWO((at) + 0x4, OP_JZ, traits), TWO((at) + 0x6, OP_JBE, traits), \
    TWO((at) + 0x8, OP_JS, traits), TWO((at) + 0xA, OP_JP, traits), \
    TWO((at) + 0xC, OP_JL, traits), TWO((at) + 0xE, OP_JLE, traits)

const Opcode opcode_map[OPCODE_COUNT] = {
    ALU_ROW(0x00, OP_ADD, LOCKABLE), [0x06] = {OP_PUSH_SEGMENT, 0}, [0x07] = {OP_POP_SEGMENT, 0},
    ALU_ROW(0x08, OP_OR, LOCKABLE),  [0x0E] = {OP_PUSH_SEGMENT, 0},
    ALU_ROW(0x10, OP_ADC, LOCKABLE), [0x16] = {OP_PUSH_SEGMENT, 0}, [0x17] = {OP_POP_SEGMENT, 0},
    ALU_ROW(0x18, OP_SBB, LOCKABLE), [0x1E] = {OP_PUSH_SEGMENT, 0}, [0x1F] = {OP_POP_SEGMENT, 0},
    ALU_ROW(0x20, OP_AND, LOCKABLE), [0x27] = {OP_DAA, 0},
    ALU_ROW(0x28, OP_SUB, LOCKABLE), [0x2F] = {OP_DAS, 0},
    ALU_ROW(0x30, OP_XOR, LOCKABLE), [0x37] = {OP_AAA, 0},
    ALU_ROW(0x38, OP_CMP, 0),        [0x3F] = {OP_AAS, 0},

    EIGHT(0x40, OP_INC, IN_OPCODE),
    EIGHT(0x48, OP_DEC, IN_OPCODE),
    EIGHT(0x50, OP_PUSH, IN_OPCODE),
    EIGHT(0x58, OP_POP, IN_OPCODE),

    [0x60] = {OP_PUSHA, 0},
    [0x61] = {OP_POPA, 0},
    [0x62] = {OP_BOUND, MODRM | MEMORY_ONLY},
    [0x63] = {OP_ARPL, MODRM},
    [0x68] = {OP_PUSH_IMM, IMM},
    [0x69] = {OP_IMUL_IMM, MODRM | IMM},
    [0x6A] = {OP_PUSH_IMM, SIGNED8},
    [0x6B] = {OP_IMUL_IMM, MODRM | SIGNED8},
    BYTE_AND_WIDE(0x6C, OP_INS, 0),
    BYTE_AND_WIDE(0x6E, OP_OUTS, 0),

    JUMP_ROW(0x70, SIGNED8),

    BYTE_AND_WIDE(0x80, GROUP_1, MODRM | IMM),
    [0x82] = {GROUP_1, MODRM | IMM | BYTE},
    [0x83] = {GROUP_1, MODRM | SIGNED8},
    BYTE_AND_WIDE(0x84, OP_TEST, MODRM),
    BYTE_AND_WIDE(0x86, OP_XCHG, MODRM | LOCKABLE),
    BYTE_AND_WIDE(0x88, OP_MOV, MODRM),
    BYTE_AND_WIDE(0x8A, OP_MOV_TO_REG, MODRM),
    [0x8C] = {GROUP_FROM_SEGMENT, MODRM},
    [0x8D] = {OP_LEA, MODRM | MEMORY_ONLY},
    [0x8E] = {GROUP_TO_SEGMENT, MODRM},
    [0x8F] = {GROUP_1A, MODRM},

    EIGHT(0x90, OP_XCHG, IN_OPCODE),
    [0x98] = {OP_CBW, 0},
    [0x99] = {OP_CWD, 0},
    [0x9A] = {OP_CALL_FAR, FAR},
    [0x9B] = {OP_WAIT, 0},
    [0x9C] = {OP_PUSHF, 0},
    [0x9D] = {OP_POPF, 0},
    [0x9E] = {OP_SAHF, 0},
    [0x9F] = {OP_LAHF, 0},

    BYTE_AND_WIDE(0xA0, OP_MOV_TO_REG, OFFSET),
    BYTE_AND_WIDE(0xA2, OP_MOV, OFFSET),
    BYTE_AND_WIDE(0xA4, OP_MOVS, 0),
    BYTE_AND_WIDE(0xA6, OP_CMPS, 0),
    BYTE_AND_WIDE(0xA8, OP_TEST_IMM, IMM),
    BYTE_AND_WIDE(0xAA, OP_STOS, 0),
    BYTE_AND_WIDE(0xAC, OP_LODS, 0),
    BYTE_AND_WIDE(0xAE, OP_SCAS, 0),

    EIGHT(0xB0, OP_MOV_IMM, IN_OPCODE | IMM | BYTE),
    EIGHT(0xB8, OP_MOV_IMM, IN_OPCODE | IMM),

    BYTE_AND_WIDE(0xC0, GROUP_2, MODRM | IMM8),
    [0xC2] = {OP_RET, IMM16},
    [0xC3] = {OP_RET, 0},
    TWO(0xC4, OP_LOAD_POINTER, MODRM | MEMORY_ONLY),
    BYTE_AND_WIDE(0xC6, GROUP_11, MODRM | IMM),
    [0xC8] = {OP_ENTER, FRAME},
    [0xC9] = {OP_LEAVE, 0},
    [0xCA] = {OP_RETF, IMM16},
    [0xCB] = {OP_RETF, 0},
    [0xCC] = {OP_INT3, 0},
    [0xCD] = {OP_INT, IMM8},
    [0xCE] = {OP_INTO, 0},
    [0xCF] = {OP_IRET, 0},

    BYTE_AND_WIDE(0xD0, GROUP_2, MODRM),
    BYTE_AND_WIDE(0xD2, GROUP_2, MODRM),
    [0xD4] = {OP_AAM, IMM8},
    [0xD5] = {OP_AAD, IMM8},
    [0xD6] = {OP_SALC, 0},
    [0xD7] = {OP_XLAT, 0},
    EIGHT(0xD8, OP_X87, MODRM),

    TWO(0xE0, OP_LOOPZ, SIGNED8),
    [0xE2] = {OP_LOOP, SIGNED8},
    [0xE3] = {OP_JCXZ, SIGNED8},
    BYTE_AND_WIDE(0xE4, OP_IN, IMM8),
    BYTE_AND_WIDE(0xE6, OP_OUT, IMM8),
    [0xE8] = {OP_CALL, SIGNED},
    [0xE9] = {OP_JMP, SIGNED},
    [0xEA] = {OP_JMP_FAR, FAR},
    [0xEB] = {OP_JMP, SIGNED8},
    BYTE_AND_WIDE(0xEC, OP_IN, 0),
    BYTE_AND_WIDE(0xEE, OP_OUT, 0),

    [0xF1] = {OP_ICEBP, SINCE_386},
    [0xF4] = {OP_HLT, 0},
    [0xF5] = {OP_CMC, 0},
    [0xF6] = {GROUP_3, MODRM | BYTE},
    [0xF7] = {GROUP_3, MODRM},
    [0xF8] = {OP_CLC, 0},
    [0xF9] = {OP_STC, 0},
    [0xFA] = {OP_CLI, 0},
    [0xFB] = {OP_STI, 0},
    [0xFC] = {OP_CLD, 0},
    [0xFD] = {OP_STD, 0},
    [0xFE] = {GROUP_4, MODRM | BYTE},
    [0xFF] = {GROUP_5, MODRM},

    /* After 0F. */
    [0x100] = {GROUP_6, MODRM},
    [0x101] = {GROUP_7, MODRM},
    [0x102] = {OP_LAR, MODRM},
    [0x103] = {OP_LSL, MODRM},
    [0x105] = {OP_LOADALL, UNTIL_286},
    [0x106] = {OP_CLTS, 0},
    TWO(0x108, OP_INVD, SINCE_486),
    EIGHT(0x118, OP_NOP, MODRM | SINCE_686),

    [0x120] = {GROUP_CONTROL, MODRM | REGISTER_ONLY | SINCE_386},
    [0x121] = {OP_MOV_DR, MODRM | REGISTER_ONLY | SINCE_386},
    [0x122] = {GROUP_CONTROL, MODRM | REGISTER_ONLY | SINCE_386},
    [0x123] = {OP_MOV_DR, MODRM | REGISTER_ONLY | SINCE_386},
    [0x124] = {OP_MOV_TR, MODRM | REGISTER_ONLY | SINCE_386 | UNTIL_486},
    [0x126] = {OP_MOV_TR, MODRM | REGISTER_ONLY | SINCE_386 | UNTIL_486},
    [0x130] = {OP_WRMSR, SINCE_686},
    [0x131] = {OP_RDTSC, SINCE_686},
    [0x132] = {OP_RDMSR, SINCE_686},

    EIGHT(0x140, OP_CMOV, MODRM | SINCE_686),
    EIGHT(0x148, OP_CMOV, MODRM | SINCE_686),
    JUMP_ROW(0x180, SIGNED | SINCE_386),
    EIGHT(0x190, OP_SETCC, MODRM | BYTE | SINCE_386),
    EIGHT(0x198, OP_SETCC, MODRM | BYTE | SINCE_386),

    [0x1A0] = {OP_PUSH_SEGMENT, SINCE_386},
    [0x1A1] = {OP_POP_SEGMENT, SINCE_386},
    [0x1A2] = {OP_CPUID, SINCE_686},
    [0x1A3] = {OP_BT, MODRM | SINCE_386},
    [0x1A4] = {OP_SHLD, MODRM | IMM8 | SINCE_386},
    [0x1A5] = {OP_SHLD, MODRM | SINCE_386},
    [0x1A8] = {OP_PUSH_SEGMENT, SINCE_386},
    [0x1A9] = {OP_POP_SEGMENT, SINCE_386},
    [0x1AB] = {OP_BTS, MODRM | LOCKABLE | SINCE_386},
    [0x1AC] = {OP_SHRD, MODRM | IMM8 | SINCE_386},
    [0x1AD] = {OP_SHRD, MODRM | SINCE_386},
    [0x1AF] = {OP_IMUL_TO_REG, MODRM | SINCE_386},

    BYTE_AND_WIDE(0x1B0, OP_CMPXCHG, MODRM | LOCKABLE | SINCE_486),
    [0x1B2] = {OP_LOAD_POINTER, MODRM | MEMORY_ONLY | SINCE_386},
    [0x1B3] = {OP_BTR, MODRM | LOCKABLE | SINCE_386},
    TWO(0x1B4, OP_LOAD_POINTER, MODRM | MEMORY_ONLY | SINCE_386),
    [0x1B6] = {OP_MOVZX_BYTE, MODRM | SINCE_386},
    [0x1B7] = {OP_MOVZX_WORD, MODRM | SINCE_386},
    [0x1BA] = {GROUP_8, MODRM | IMM8 | SINCE_386},
    [0x1BB] = {OP_BTC, MODRM | LOCKABLE | SINCE_386},
    [0x1BC] = {OP_BSF, MODRM | SINCE_386},
    [0x1BD] = {OP_BSR, MODRM | SINCE_386},
    [0x1BE] = {OP_MOVSX_BYTE, MODRM | SINCE_386},
    [0x1BF] = {OP_MOVSX_WORD, MODRM | SINCE_386},

    BYTE_AND_WIDE(0x1C0, OP_XADD, MODRM | LOCKABLE | SINCE_486),
    [0x1C7] = {GROUP_9, MODRM | SINCE_686},
    EIGHT(0x1C8, OP_BSWAP, IN_OPCODE | SINCE_486),
};

const Opcode opcode_groups[GROUP_END][8] = {
    [GROUP_1] = {{OP_ADD_IMM, LOCKABLE}, {OP_OR_IMM, LOCKABLE}, {OP_ADC_IMM, LOCKABLE},
                 {OP_SBB_IMM, LOCKABLE}, {OP_AND_IMM, LOCKABLE}, {OP_SUB_IMM, LOCKABLE},
                 {OP_XOR_IMM, LOCKABLE}, {OP_CMP_IMM, 0}},
    [GROUP_1A] = {{OP_POP, 0}},
    [GROUP_2] = {{OP_ROL, 0}, {OP_ROR, 0}, {OP_RCL, 0}, {OP_RCR, 0},
                 {OP_SHL, 0}, {OP_SHR, 0}, {OP_SHL, 0}, {OP_SAR, 0}},
    [GROUP_3] = {TWO(0, OP_TEST_IMM, IMM), {OP_NOT, LOCKABLE}, {OP_NEG, LOCKABLE},
                 {OP_MUL, 0}, {OP_IMUL, 0}, {OP_DIV, 0}, {OP_IDIV, 0}},
    [GROUP_4] = {{OP_INC, LOCKABLE}, {OP_DEC, LOCKABLE}},
    [GROUP_5] = {{OP_INC, LOCKABLE}, {OP_DEC, LOCKABLE}, {OP_CALL_RM, 0},
                 {OP_CALL_FAR, MEMORY_ONLY}, {OP_JMP_RM, 0}, {OP_JMP_FAR, MEMORY_ONLY},
                 {OP_PUSH, 0}},
    [GROUP_6] = {{OP_SLDT, 0}, {OP_STR, 0}, {OP_LLDT, 0}, {OP_LTR, 0}, TWO(4, OP_VERIFY, 0)},
    [GROUP_7] = {TWO(0, OP_STORE_TABLE, MEMORY_ONLY), TWO(2, OP_LOAD_TABLE, MEMORY_ONLY),
                 {OP_SMSW, 0}, [6] = {OP_LMSW, 0}, {OP_INVLPG, MEMORY_ONLY | SINCE_486}},
    [GROUP_8] = {[4] = {OP_BT, 0}, {OP_BTS, LOCKABLE}, {OP_BTR, LOCKABLE}, {OP_BTC, LOCKABLE}},
    [GROUP_9] = {[1] = {OP_CMPXCHG8B, MEMORY_ONLY | LOCKABLE}},
    [GROUP_11] = {{OP_MOV_IMM, 0}},
    [GROUP_FROM_SEGMENT] = {FOUR(SEG_ES, OP_FROM_SEGMENT, 0),
                            TWO(SEG_FS, OP_FROM_SEGMENT, SINCE_386)},
    [GROUP_TO_SEGMENT] = {[SEG_ES] = {OP_TO_SEGMENT, 0}, TWO(SEG_SS, OP_TO_SEGMENT, 0),
                          TWO(SEG_FS, OP_TO_SEGMENT, SINCE_386)},
    [GROUP_CONTROL] = {{OP_MOV_CR, 0}, TWO(2, OP_MOV_CR, 0), {OP_MOV_CR, SINCE_686}},
};

/* For each of D8 to DF, a bit for each value of ModRM's middle field, or of its low six bits. */
static const struct {
    uint8_t with_memory;
    uint64_t with_registers;
    uint64_t since_686;
} x87_forms[8] = {
    {0xFF, 0xFFFFFFFFFFFFFFFF, 0},
    {0xFD, 0xFFFF7F33FF01FFFF, 0},
    {0xFF, 0x0000020000000000, 0x00000000FFFFFFFF},
    {0xAD, 0x0000001F00000000, 0x00FFFF00FFFFFFFF},
    {0xFF, 0xFFFFFFFFFFFFFFFF, 0},
    {0xDD, 0x0000FFFFFFFFFFFF, 0},
    {0xFF, 0xFFFFFFFF02FFFFFF, 0},
    {0xFD, 0x00000001FFFFFFFF, 0x00FFFF0000000000},
};
// clang-format on

bool opcode_is_defined_for_x87(const Instruction *instruction, CpuModel model)
{
    unsigned row = instruction->opcode & 7;
    if (instruction->has_memory)
        return x87_forms[row].with_memory >> instruction->reg & 1;

    uint64_t defined = x87_forms[row].with_registers;
    if (model >= CPU_686)
        defined |= x87_forms[row].since_686;
    return defined >> (instruction->modrm & 0x3F) & 1;
}
