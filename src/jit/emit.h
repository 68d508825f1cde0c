/* A small x86-64 assembler. Sizes are in bytes; places in the code are offsets from its start. */
#ifndef EXTDOS_JIT_EMIT_H
#define EXTDOS_JIT_EMIT_H

#include "base/base.h"

typedef enum {
    RAX,
    RCX,
    RDX,
    RBX,
    RSP,
    RBP,
    RSI,
    RDI,
    R8,
    R9,
    R10,
    R11,
    R12,
    R13,
    R14,
    R15,
    NO_REGISTER,
} HostRegister;

/* From 0x100 on, the opcodes that follow 0F. Where there is a byte form, it is one less. */
enum {
    X86_ADD_RM = 0x01,
    X86_ADD_AL = 0x04,
    X86_CMP_RM = 0x39,
    X86_PUSH_REGISTER = 0x50,
    X86_POP_REGISTER = 0x58,
    X86_MOVSXD = 0x63,
    X86_OPERAND_SIZE = 0x66,
    X86_ADDRESS_SIZE = 0x67,
    X86_IMUL_IMMEDIATE = 0x69,
    X86_JCC_SHORT = 0x70,
    X86_ALU_IMMEDIATE = 0x81,
    X86_ALU_SHORT_IMMEDIATE = 0x83,
    X86_TEST = 0x85,
    X86_EXCHANGE = 0x87,
    X86_STORE = 0x89,
    X86_LOAD = 0x8B,
    X86_LEA = 0x8D,
    X86_NOP = 0x90,
    X86_WAIT = 0x9B,
    X86_SAHF = 0x9E,
    X86_LAHF = 0x9F,
    X86_MOV_IMMEDIATE = 0xB8,
    X86_RET = 0xC3,
    X86_STORE_IMMEDIATE = 0xC7,
    X86_JRCXZ = 0xE3,
    X86_CALL = 0xE8,
    X86_JMP = 0xE9,
    X86_JMP_SHORT = 0xEB,
    X86_REPEAT = 0xF3,
    X86_UNARY = 0xF7,
    X86_INDIRECT = 0xFF,
    X86_MOVUPS_LOAD = 0x110,
    X86_MOVUPS_STORE = 0x111,
    X86_PUNPCKLBW = 0x160,
    X86_PUNPCKLWD = 0x161,
    X86_MOVD = 0x16E,
    X86_PSHUFD = 0x170,
    X86_PCMPEQB = 0x174,
    X86_JCC = 0x180,
    X86_SETCC = 0x190,
    X86_MOVZX_BYTE = 0x1B6,
    X86_MOVZX_WORD = 0x1B7,
    X86_MOVSX_BYTE = 0x1BE,
    X86_MOVSX_WORD = 0x1BF,
    X86_BSWAP = 0x1C8,
    X86_PMOVMSKB = 0x1D7,
    X86_PAND = 0x1DB,
    X86_POR = 0x1EB,
    X86_PXOR = 0x1EF,
};

/* What ModRM's middle field selects in a group. */
enum {
    ALU_AND = 4,
    ALU_CMP = 7,
    UNARY_TEST = 0,
    UNARY_NOT = 2,
    UNARY_NEG = 3,
    UNARY_DIV = 6,
    INDIRECT_INC = 0,
    INDIRECT_DEC = 1,
    INDIRECT_CALL = 2,
    INDIRECT_CALL_FAR = 3,
    INDIRECT_JMP = 4,
    INDIRECT_JMP_FAR = 5,
    INDIRECT_PUSH = 6,
};

enum {
    CONDITION_OVERFLOW = 0,
    CONDITION_EQUAL = 4,
    CONDITION_UNEQUAL = 5,
};

enum { NEAR_JUMP_BYTES = 5 };

/* As a byte operand, in an instruction that names no register from R8 on. */
#define HOST_AH RSP

/* A register, or the memory at base + (index << scale) + displacement. */
typedef struct {
    bool is_memory;
    uint8_t base;
    uint8_t index;
    uint8_t scale;
    int32_t displacement;
} Operand;

/* The caller sees to it that there is room. */
typedef struct {
    uint8_t *start;
    uint32_t size;
} Emitter;

static inline Operand in_register(HostRegister reg)
{
    return (Operand){.base = (uint8_t)reg, .index = NO_REGISTER};
}

static inline Operand at_sum(HostRegister base, HostRegister index, unsigned scale,
                             uint32_t displacement)
{
    return (Operand){true, (uint8_t)base, (uint8_t)index, (uint8_t)scale, (int32_t)displacement};
}

static inline Operand at(HostRegister base, uint32_t displacement)
{
    return at_sum(base, NO_REGISTER, 0, displacement);
}

static inline Operand displaced(Operand memory, uint32_t by)
{
    memory.displacement = (int32_t)((uint32_t)memory.displacement + by);
    return memory;
}

static inline void emit_byte(Emitter *code, unsigned byte)
{
    code->start[code->size++] = (uint8_t)byte;
}

/* Always writes eight bytes; those past `size` are overwritten by what comes next. */
static inline void emit_value(Emitter *code, unsigned size, uint64_t value)
{
    uint8_t *end = code->start + code->size;
    code->size += size;
    store64(end, value);
}

/* An opcode with no ModRM byte; `reg` is added to it. */
void emit_plain(Emitter *code, unsigned size, unsigned opcode, HostRegister reg);
/* With no REX prefix, byte registers 4 to 7 are AH, CH, DH and BH. */
void emit_modrm(Emitter *code, unsigned size, unsigned opcode, unsigned reg, Operand rm);

/* None of what follows changes the flags. */
void emit_load(Emitter *code, unsigned size, HostRegister to, Operand from);
void emit_load_extended(Emitter *code, unsigned size, HostRegister to, Operand from);
void emit_store(Emitter *code, unsigned size, Operand to, HostRegister from);
void emit_store_constant(Emitter *code, unsigned size, Operand to, uint32_t value);
void emit_constant(Emitter *code, HostRegister to, uint64_t value);
void emit_lea(Emitter *code, unsigned size, HostRegister to, Operand address);
void emit_lea_code(Emitter *code, HostRegister to, uint32_t place);
void emit_rotate_right(Emitter *code, unsigned size, HostRegister to, Operand from, unsigned bits);
/* Gathers the bits that `mask` selects. */
void emit_extract_bits(Emitter *code, HostRegister to, HostRegister from, Operand mask);
void emit_vector(Emitter *code, unsigned opcode, unsigned reg, Operand rm);
void emit_padding(Emitter *code, unsigned length);

/* Jumps return where their displacement is, for aiming later. */
uint32_t emit_jump(Emitter *code, unsigned opcode, uint32_t target);
/* Tests ECX or RCX, by `size`. Otherwise the next instruction is reached with no branch taken. */
uint32_t emit_jump_if_rcx_zero(Emitter *code, unsigned size);
uint32_t emit_jump_unless_rcx_zero(Emitter *code);
void aim_jump(Emitter *code, uint32_t displacement_at, uint32_t target);
uint32_t emit_short_jump(Emitter *code, unsigned opcode);
void aim_short_jump(Emitter *code, uint32_t displacement_at, uint32_t target);

#endif
