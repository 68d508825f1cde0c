/* Turns bytes into an Instruction, as the opcode map directs. */
#include "cpu/opcodes.h"

enum {
    MAX_BYTES_ON_286 = 10,
    READ_AHEAD_BYTES = 32, /* The most prefixes, and after them the longest instruction. */
    MODE_REGISTER = 3,
    RM16_DIRECT = 6,
    RM32_HAS_SIB = 4,
};

/* It may read on to READ_AHEAD_BYTES, so that the length is checked once. */
typedef struct {
    const uint8_t *bytes;
    size_t position;
} Cursor;

static inline uint8_t take_byte(Cursor *cursor)
{
    return cursor->bytes[cursor->position++];
}

static inline uint32_t take(Cursor *cursor, unsigned size)
{
    uint32_t value = load32(cursor->bytes + cursor->position);
    cursor->position += size;
    return value & UINT32_MAX >> (32 - 8 * size);
}

static inline uint32_t take_signed(Cursor *cursor, unsigned size)
{
    unsigned spare = 32 - 8 * size;
    return (uint32_t)((int32_t)(take(cursor, size) << spare) >> spare);
}

static bool apply_prefix(uint8_t byte, CpuModel model, bool code32, Instruction *in)
{
    if (model == CPU_286 && byte >= 0x64 && byte <= 0x67)
        return false;

    switch (byte) {
    case 0x26:
    case 0x2E:
    case 0x36:
    case 0x3E:
        in->segment = byte >> 3 & 3;
        return true;
    case 0x64:
    case 0x65:
        in->segment = SEG_FS + (byte & 1);
        return true;
    case 0x66:
        in->operand_size = code32 ? 2 : 4;
        return true;
    case 0x67:
        in->address_size = code32 ? 2 : 4;
        return true;
    case 0xF0:
        in->lock = true;
        return true;
    case 0xF2:
        in->repeat = REPEAT_WHILE_UNEQUAL;
        return true;
    case 0xF3:
        in->repeat = REPEAT_WHILE_EQUAL;
        return true;
    default:
        return false;
    }
}

static inline void take_address16(Cursor *cursor, unsigned mode, Instruction *in)
{
    static const uint8_t forms[8][2] = {
        {GPR_BX, GPR_SI},   {GPR_BX, GPR_DI},   {GPR_BP, GPR_SI},   {GPR_BP, GPR_DI},
        {GPR_SI, GPR_NONE}, {GPR_DI, GPR_NONE}, {GPR_BP, GPR_NONE}, {GPR_BX, GPR_NONE},
    };

    if (mode == 0 && in->rm == RM16_DIRECT) {
        in->displacement = take_signed(cursor, 2);
        return;
    }
    in->base = forms[in->rm][0];
    in->index = forms[in->rm][1];
    if (mode != 0)
        in->displacement = take_signed(cursor, mode);
}

static void take_address32(Cursor *cursor, unsigned mode, Instruction *in)
{
    in->base = in->rm;
    if (in->rm == RM32_HAS_SIB) {
        uint8_t sib = take_byte(cursor);
        in->base = sib & 7;
        if ((sib >> 3 & 7) != GPR_SP) {
            in->index = sib >> 3 & 7;
            in->scale = sib >> 6;
        }
    }
    if (mode == 0 && in->base == GPR_BP)
        in->base = GPR_NONE;
    if (mode == 1)
        in->displacement = take_signed(cursor, 1);
    else if (mode == 2 || in->base == GPR_NONE)
        in->displacement = take(cursor, 4);
}

static void take_modrm(Cursor *cursor, unsigned traits, Instruction *in)
{
    in->modrm = take_byte(cursor);
    in->reg = in->modrm >> 3 & 7;
    in->rm = in->modrm & 7;

    unsigned mode = in->modrm >> 6;
    if (mode == MODE_REGISTER || (traits & REGISTER_ONLY))
        return;
    in->has_memory = true;
    if (in->address_size == 2)
        take_address16(cursor, mode, in);
    else
        take_address32(cursor, mode, in);
}

static inline void take_immediate(Cursor *cursor, unsigned size, bool is_signed, Instruction *in)
{
    in->immediate_size = (uint8_t)size;
    in->immediate = is_signed ? take_signed(cursor, size) : take(cursor, size);
}

static void take_trailer(Cursor *cursor, unsigned trailer, Instruction *in)
{
    switch (trailer) {
    case IMM8:
    case SIGNED8:
        take_immediate(cursor, 1, trailer == SIGNED8, in);
        break;
    case IMM16:
        take_immediate(cursor, 2, false, in);
        break;
    case IMM:
    case SIGNED:
        take_immediate(cursor, in->size, trailer == SIGNED, in);
        break;
    case FAR:
        take_immediate(cursor, in->size, false, in);
        in->second_immediate = (uint16_t)take(cursor, 2);
        break;
    case FRAME:
        take_immediate(cursor, 2, false, in);
        in->second_immediate = take_byte(cursor);
        break;
    case OFFSET:
        in->has_memory = true;
        in->displacement = take_signed(cursor, in->address_size);
        break;
    default:
        break;
    }
}

static bool is_defined(const Instruction *in, unsigned traits, CpuModel model)
{
    static const uint16_t missing[] = {
        [CPU_286] = SINCE_386 | SINCE_486 | SINCE_686,
        [CPU_386] = UNTIL_286 | SINCE_486 | SINCE_686,
        [CPU_486] = UNTIL_286 | SINCE_686,
        [CPU_686] = UNTIL_286 | UNTIL_486,
    };

    if (in->operation == OP_INVALID || (traits & missing[model]))
        return false;
    if ((traits & MEMORY_ONLY) && !in->has_memory)
        return false;
    /* The 286 lets any instruction lock the bus. */
    if (in->lock && model != CPU_286 && !((traits & LOCKABLE) && in->has_memory))
        return false;
    return in->operation != OP_X87 || opcode_is_defined_for_x87(in, model);
}

DecodeResult decode(const uint8_t *bytes, size_t available, CpuModel model, bool code32,
                    Instruction *instruction)
{
    size_t longest = model == CPU_286 ? MAX_BYTES_ON_286 : INSTRUCTION_MAX_BYTES;
    uint8_t padded[READ_AHEAD_BYTES] = {0};
    if (available == FETCH_BYTES)
        bytes = memcpy(padded, bytes, FETCH_BYTES);
    else if (available < READ_AHEAD_BYTES)
        bytes = memcpy(padded, bytes, available);
    Cursor cursor = {.bytes = bytes};
    Instruction *in = instruction;
    *in = (Instruction){
        .operand_size = code32 ? 4 : 2,
        .address_size = code32 ? 4 : 2,
        .segment = SEG_COUNT,
        .base = GPR_NONE,
        .index = GPR_NONE,
    };

    uint8_t byte = take_byte(&cursor);
    while (opcode_map[byte].operation == OP_INVALID && cursor.position <= longest &&
           apply_prefix(byte, model, code32, in))
        byte = take_byte(&cursor);
    in->opcode = byte == 0x0F ? OPCODE_TWO_BYTE + take_byte(&cursor) : byte;

    Opcode opcode = opcode_map[in->opcode];
    if (opcode.traits & MODRM)
        take_modrm(&cursor, opcode.traits, in);
    else if (opcode.traits & IN_OPCODE)
        in->rm = in->opcode & 7;
    if (opcode.operation < GROUP_END) {
        Opcode member = opcode_groups[opcode.operation][in->reg];
        opcode = (Opcode){member.operation, opcode.traits | member.traits};
    }
    in->operation = opcode.operation;
    in->size = opcode.traits & BYTE ? 1 : in->operand_size;
    take_trailer(&cursor, opcode.traits & TRAILER_MASK, in);

    in->length = (uint8_t)cursor.position;
    in->address_mask = in->address_size == 2 ? UINT16_MAX : UINT32_MAX;
    if (in->segment == SEG_COUNT)
        in->segment = in->base == GPR_BP || in->base == GPR_SP ? SEG_SS : SEG_DS;

    if (cursor.position > MIN(available, longest))
        return available >= longest ? DECODE_TOO_LONG : DECODE_TRUNCATED;
    return is_defined(in, opcode.traits, model) ? DECODE_OK : DECODE_INVALID;
}
