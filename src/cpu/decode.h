/* The instruction decoder, which feeds both the interpreter and the JIT. */
#ifndef EXTDOS_CPU_DECODE_H
#define EXTDOS_CPU_DECODE_H

#include "cpu/registers.h"

typedef enum {
    CPU_286 = 2,
    CPU_386 = 3,
    CPU_486 = 4,
    CPU_686 = 6,
} CpuModel;

enum {
    INSTRUCTION_MAX_BYTES = 15,
    FETCH_BYTES = 16,        /* How far the interpreter may read from an instruction's start. */
    DECODE_READ_AHEAD = 32,  /* With this many bytes at hand, the decoder needs no copy. */
    OPCODE_TWO_BYTE = 0x100, /* Added to the byte that follows 0F. */
    OPCODE_COUNT = 0x200,
};

typedef enum {
    REPEAT_NONE,
    REPEAT_WHILE_EQUAL,   /* F3 */
    REPEAT_WHILE_UNEQUAL, /* F2 */
} Repeat;

typedef struct {
    uint16_t opcode;
    uint8_t length;
    uint8_t operand_size; /* 2 or 4, from the code segment and prefix, also for byte opcodes. */
    uint8_t address_size; /* 2 or 4. */
    uint8_t repeat;       /* A Repeat. */
    bool lock;

    uint8_t modrm;
    uint8_t reg; /* ModRM's middle field. */
    uint8_t rm;  /* ModRM's low field: a register unless `has_memory`. Or the opcode's. */

    /* The memory operand, of ModRM or of A0 to A3: base + (index << scale) + displacement. */
    bool has_memory;
    uint8_t segment; /* The override, else the operand's default, else DS. */
    uint8_t base;    /* A GprIndex, or GPR_NONE. */
    uint8_t index;   /* Likewise. */
    uint8_t scale;
    uint8_t immediate_size; /* Bytes of `immediate` in the encoding. */
    uint32_t displacement;  /* Sign-extended to 32 bits. */

    /* Sign-extended to 32 bits where the instruction does so: branches, 6A, 6B and 83. */
    uint32_t immediate;
    uint16_t second_immediate; /* A far pointer's selector, or ENTER's level. */

    uint8_t operation;     /* An Operation of opcodes.h. */
    uint8_t size;          /* 1 for byte opcodes, else `operand_size`. */
    uint32_t address_mask; /* All ones, as wide as `address_size`. */
} Instruction;

typedef enum {
    DECODE_OK,
    DECODE_INVALID,   /* Undefined on this model, also by its operands or a LOCK prefix. */
    DECODE_TRUNCATED, /* It goes on past the bytes given. */
    DECODE_TOO_LONG,
} DecodeResult;

/* The host's trap instruction is DECODE_INVALID, as it is on hardware. */
DecodeResult decode(const uint8_t *bytes, size_t available, CpuModel model, bool code32,
                    Instruction *instruction);

#endif
