/* The opcode map's vocabulary: what an instruction does, and how its operands are encoded. */
#ifndef EXTDOS_CPU_OPCODES_H
#define EXTDOS_CPU_OPCODES_H

#include "cpu/decode.h"

/* Operations come in families, and each family has its own file and table of handlers. */
typedef enum {
    FAMILY_NONE,
    FAMILY_ALU,
    FAMILY_MULTIPLY,
    FAMILY_BITS,
    FAMILY_MOVE,
    FAMILY_FLOW,
    FAMILY_STRING,
    FAMILY_SYSTEM,
    FAMILY_COUNT,
    FAMILY_SIZE = 32,
} Family;

/* A plain two-operand name writes to r/m; _TO_REG writes to reg; _IMM has an immediate source. */
// clang-format off
typedef enum {
    OP_INVALID,
    /* ModRM's middle field selects among these. */
    GROUP_1, GROUP_1A, GROUP_2, GROUP_3, GROUP_4, GROUP_5, GROUP_6, GROUP_7, GROUP_8,
    GROUP_9, GROUP_11, GROUP_FROM_SEGMENT, GROUP_TO_SEGMENT, GROUP_CONTROL, GROUP_END,

    OP_ADD = FAMILY_ALU * FAMILY_SIZE, OP_ADD_TO_REG, OP_ADD_IMM,
    OP_OR, OP_OR_TO_REG, OP_OR_IMM,
    OP_ADC, OP_ADC_TO_REG, OP_ADC_IMM,
    OP_SBB, OP_SBB_TO_REG, OP_SBB_IMM,
    OP_AND, OP_AND_TO_REG, OP_AND_IMM,
    OP_SUB, OP_SUB_TO_REG, OP_SUB_IMM,
    OP_XOR, OP_XOR_TO_REG, OP_XOR_IMM,
    OP_CMP, OP_CMP_TO_REG, OP_CMP_IMM,
    OP_TEST, OP_TEST_IMM, OP_INC, OP_DEC, OP_NOT, OP_NEG, OP_XADD, OP_CMPXCHG,

    OP_MUL = FAMILY_MULTIPLY * FAMILY_SIZE, OP_IMUL, OP_IMUL_TO_REG, OP_IMUL_IMM, OP_DIV, OP_IDIV,
    OP_DAA, OP_DAS, OP_AAA, OP_AAS, OP_AAM, OP_AAD,

    OP_ROL = FAMILY_BITS * FAMILY_SIZE, OP_ROR, OP_RCL, OP_RCR, OP_SHL, OP_SHR, OP_SAR,
    OP_SHLD, OP_SHRD, OP_BT, OP_BTS, OP_BTR, OP_BTC, OP_BSF, OP_BSR, OP_BSWAP,
    OP_SETCC, OP_SALC, OP_LAHF, OP_SAHF, OP_CMC, OP_CLC, OP_STC, OP_CLD, OP_STD,

    OP_MOV = FAMILY_MOVE * FAMILY_SIZE, OP_MOV_TO_REG, OP_MOV_IMM, OP_CMOV, OP_LEA, OP_XCHG,
    OP_MOVZX_BYTE, OP_MOVZX_WORD, OP_MOVSX_BYTE, OP_MOVSX_WORD, OP_CBW, OP_CWD, OP_XLAT, OP_NOP,
    OP_CMPXCHG8B, OP_FROM_SEGMENT, OP_TO_SEGMENT, OP_LOAD_POINTER,
    OP_PUSH, OP_PUSH_IMM, OP_PUSH_SEGMENT, OP_PUSHA, OP_PUSHF,
    OP_POP, OP_POP_SEGMENT, OP_POPA, OP_POPF, OP_ENTER, OP_LEAVE,

    OP_JO = FAMILY_FLOW * FAMILY_SIZE, OP_JB, OP_JZ, OP_JBE, OP_JS, OP_JP, OP_JL, OP_JLE,
    OP_LOOP, OP_LOOPZ, OP_JCXZ, OP_JMP, OP_JMP_RM, OP_JMP_FAR, OP_CALL, OP_CALL_RM, OP_CALL_FAR,
    OP_RET, OP_RETF, OP_INT, OP_INT3, OP_INTO, OP_ICEBP, OP_BOUND, OP_IRET,

    OP_MOVS = FAMILY_STRING * FAMILY_SIZE, OP_CMPS, OP_STOS, OP_LODS, OP_SCAS, OP_INS, OP_OUTS,
    OP_IN, OP_OUT,

    OP_HLT = FAMILY_SYSTEM * FAMILY_SIZE, OP_CLI, OP_STI, OP_ARPL, OP_LAR, OP_LSL, OP_VERIFY,
    OP_SLDT, OP_STR, OP_LLDT, OP_LTR, OP_STORE_TABLE, OP_LOAD_TABLE, OP_SMSW, OP_LMSW, OP_CLTS,
    OP_INVLPG, OP_INVD, OP_MOV_CR, OP_MOV_DR, OP_MOV_TR, OP_LOADALL, OP_CPUID, OP_RDTSC, OP_RDMSR,
    OP_WRMSR, OP_WAIT, OP_X87,
} Operation;
// clang-format on

typedef enum {
    /* What follows the opcode and ModRM: one of these. */
    IMM8 = 1,
    SIGNED8 = 2,
    IMM16 = 3,
    IMM = 4,    /* As wide as the operation. */
    SIGNED = 5, /* Likewise. */
    FAR = 6,
    FRAME = 7,  /* ENTER's size and level. */
    OFFSET = 8, /* An address. */
    TRAILER_MASK = 0xF,

    MODRM = 1 << 4,
    MEMORY_ONLY = 1 << 5,
    REGISTER_ONLY = 1 << 6, /* ModRM's mode is ignored. */
    IN_OPCODE = 1 << 7,     /* The opcode's low bits name a register. */
    BYTE = 1 << 8,
    LOCKABLE = 1 << 9,
    SINCE_386 = 1 << 10,
    SINCE_486 = 1 << 11,
    SINCE_686 = 1 << 12,
    UNTIL_286 = 1 << 13,
    UNTIL_486 = 1 << 14,
} OpcodeTrait;

typedef struct {
    uint8_t operation;
    uint16_t traits;
} Opcode;

extern const Opcode opcode_map[OPCODE_COUNT];
/* A member's traits are added to those of its opcode. */
extern const Opcode opcode_groups[GROUP_END][8];

bool opcode_is_defined_for_x87(const Instruction *instruction, CpuModel model);

#endif
