/* Turns bytes into an Instruction, as the opcode map directs. */
#include "cpu/opcodes.h"

enum {
    MAX_BYTES_ON_286 = 10,
    MODE_REGISTER = 3,
    RM16_DIRECT = 6,
    RM32_HAS_SIB = 4,
};

/* It may read on to DECODE_READ_AHEAD, so that the length is checked once. */
typedef struct {
    const uint8_t *bytes;
    size_t position;
} Cursor;

static inline uint8_t take_byte(Cursor *cursor)
{
    return cursor->bytes[cursor->position++];
}

/* These take from 0 to 4 bytes with no branch, since the host could not predict one. */
static inline uint32_t take(Cursor *cursor, unsigned size)
{
    uint32_t value = load32(cursor->bytes + cursor->position);
    cursor->position += size;
    return value & (uint32_t)((UINT64_C(1) << 8 * size) - 1);
}

static inline uint32_t sign_bit(unsigned size)
{
    return (uint32_t)(UINT64_C(1) << 8 * size >> 1);
}

static inline uint32_t take_signed(Cursor *cursor, unsigned size)
{
    return (take(cursor, size) ^ sign_bit(size)) - sign_bit(size);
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

    bool is_direct = mode == 0 && in->rm == RM16_DIRECT;
    in->base = is_direct ? GPR_NONE : forms[in->rm][0];
    in->index = forms[in->rm][1];
    in->displacement = take_signed(cursor, is_direct ? 2 : mode);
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
    static const uint8_t displacement_sizes[] = {0, 1, 4};
    bool is_direct = mode == 0 && in->base == GPR_BP;
    in->base = is_direct ? GPR_NONE : in->base;
    in->displacement = take_signed(cursor, is_direct ? 4 : displacement_sizes[mode]);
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

static void take_trailer(Cursor *cursor, unsigned trailer, Instruction *in)
{
    static const struct {
        uint8_t size;
        bool is_as_wide_as_operation;
        bool is_signed;
        uint8_t second_size;
    } trailers[TRAILER_MASK + 1] = {
        [IMM8] = {.size = 1},
        [SIGNED8] = {.size = 1, .is_signed = true},
        [IMM16] = {.size = 2},
        [IMM] = {.is_as_wide_as_operation = true},
        [SIGNED] = {.is_as_wide_as_operation = true, .is_signed = true},
        [FAR] = {.is_as_wide_as_operation = true, .second_size = 2},
        [FRAME] = {.size = 2, .second_size = 1},
    };

    if (trailer == OFFSET) {
        in->has_memory = true;
        in->displacement = take_signed(cursor, in->address_size);
        return;
    }
    unsigned size = trailers[trailer].size + trailers[trailer].is_as_wide_as_operation * in->size;
    uint32_t sign = sign_bit(size) * trailers[trailer].is_signed;
    in->immediate_size = (uint8_t)size;
    in->immediate = (take(cursor, size) ^ sign) - sign;
    if (UNLIKELY(trailers[trailer].second_size))
        in->second_immediate = (uint16_t)take(cursor, trailers[trailer].second_size);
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
    uint8_t padded[DECODE_READ_AHEAD];
    if (UNLIKELY(available < sizeof padded))
        bytes = memcpy(memset(padded, 0, sizeof padded), bytes, available);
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
