/* x86-64 instruction encoding (Intel SDM volume 2, chapter 2). */
#include "jit/emit.h"

enum {
    REX = 0x40,
    REX_W = 8,
    REX_R = 4,
    REX_X = 2,
    REX_B = 1,
    ESCAPE = 0x0F,

    MOD_NO_DISPLACEMENT = 0x00,
    MOD_SHORT_DISPLACEMENT = 0x40,
    MOD_LONG_DISPLACEMENT = 0x80,
    MOD_REGISTER = 0xC0,
    RM_HAS_SIB = RSP,
    RM_RELATIVE = RBP,
    SIB_NO_INDEX = RSP,
    SIB_NO_BASE = RBP,

    VEX3 = 0xC4,
    VEX_MAP_0F38 = 2,
    VEX_MAP_0F3A = 3,
    VEX_PREFIX_F3 = 2,
    VEX_PREFIX_F2 = 3,
    VEX_RORX = 0xF0,
    VEX_PEXT = 0xF5,

    LONGEST_NOP = 8,
};

typedef struct {
    unsigned map;
    unsigned prefix;
    unsigned opcode;
} VexOpcode;

static bool is_extended(unsigned reg)
{
    return reg & R8;
}

static unsigned rex_bits(unsigned size, unsigned reg, Operand rm)
{
    return (size == 8 ? REX_W : 0) | (is_extended(reg) ? REX_R : 0) |
           (is_extended(rm.index) ? REX_X : 0) | (is_extended(rm.base) ? REX_B : 0);
}

/*
 * These three write at `out` and return the end. They store an optional byte in any case and step
 * past it or not, which costs less than a branch that the host cannot predict.
 */
static inline uint8_t *put_if(uint8_t *out, bool wanted, unsigned byte)
{
    *out = (uint8_t)byte;
    return out + wanted;
}

static inline uint8_t *put_opcode(uint8_t *out, unsigned size, unsigned rex, unsigned opcode)
{
    out = put_if(out, size == 2, X86_OPERAND_SIZE);
    out = put_if(out, rex != 0, REX | rex);
    out = put_if(out, opcode > UINT8_MAX, ESCAPE);
    return put_if(out, true, opcode);
}

static inline uint8_t *put_operands(uint8_t *out, unsigned reg, Operand rm)
{
    static const uint8_t mods[] = {MOD_NO_DISPLACEMENT, MOD_SHORT_DISPLACEMENT,
                                   [sizeof(uint32_t)] = MOD_LONG_DISPLACEMENT};
    unsigned middle = (reg & 7) << 3;
    unsigned base = rm.base & 7;
    if (!rm.is_memory)
        return put_if(out, true, MOD_REGISTER | middle | base);

    bool has_displacement = (rm.displacement != 0) | (base == RM_RELATIVE);
    bool is_long = rm.displacement != (int8_t)rm.displacement;
    unsigned displacement_size = has_displacement + 3 * is_long;
    unsigned mod = mods[displacement_size];
    bool has_sib = (rm.index != NO_REGISTER) | (base == RM_HAS_SIB);
    if (UNLIKELY(rm.base == NO_REGISTER)) {
        displacement_size = sizeof(uint32_t);
        mod = MOD_NO_DISPLACEMENT;
        has_sib = true;
        base = SIB_NO_BASE;
    }

    unsigned index = rm.index == NO_REGISTER ? SIB_NO_INDEX : rm.index & 7;
    out = put_if(out, true, mod | middle | (has_sib ? RM_HAS_SIB : base));
    out = put_if(out, has_sib, (unsigned)rm.scale << 6 | index << 3 | base);
    store32(out, (uint32_t)rm.displacement);
    return out + displacement_size;
}

static inline uint8_t *end_of(const Emitter *code)
{
    return code->start + code->size;
}

static inline void set_end(Emitter *code, const uint8_t *end)
{
    code->size = (uint32_t)(end - code->start);
}

static inline void emit_opcode(Emitter *code, unsigned size, unsigned rex, unsigned opcode)
{
    set_end(code, put_opcode(end_of(code), size, rex, opcode));
}

void emit_plain(Emitter *code, unsigned size, unsigned opcode, HostRegister reg)
{
    emit_opcode(code, size, rex_bits(size, RAX, in_register(reg)), opcode + (reg & 7));
}

void emit_modrm(Emitter *code, unsigned size, unsigned opcode, unsigned reg, Operand rm)
{
    uint8_t *out = put_opcode(end_of(code), size, rex_bits(size, reg, rm), opcode);
    set_end(code, put_operands(out, reg, rm));
}

static void emit_vex(Emitter *code, unsigned size, VexOpcode opcode, HostRegister reg,
                     HostRegister extra, Operand rm)
{
    unsigned rex = rex_bits(size, reg, rm);
    emit_byte(code, VEX3);
    emit_byte(code, (~rex & 7) << 5 | opcode.map);
    emit_byte(code, (rex & REX_W) << 4 | (~extra & 0xF) << 3 | opcode.prefix);
    emit_byte(code, opcode.opcode);
    set_end(code, put_operands(end_of(code), reg, rm));
}

void emit_load(Emitter *code, unsigned size, HostRegister to, Operand from)
{
    emit_modrm(code, size, X86_LOAD - (size == 1), to, from);
}

void emit_load_extended(Emitter *code, unsigned size, HostRegister to, Operand from)
{
    unsigned opcode = size == 1 ? X86_MOVZX_BYTE : size == 2 ? X86_MOVZX_WORD : X86_LOAD;
    emit_modrm(code, 4, opcode, to, from);
}

void emit_store(Emitter *code, unsigned size, Operand to, HostRegister from)
{
    emit_modrm(code, size, X86_STORE - (size == 1), from, to);
}

void emit_store_constant(Emitter *code, unsigned size, Operand to, uint32_t value)
{
    emit_modrm(code, size, X86_STORE_IMMEDIATE - (size == 1), 0, to);
    emit_value(code, MIN(size, 4), value);
}

void emit_constant(Emitter *code, HostRegister to, uint64_t value)
{
    unsigned size = value > UINT32_MAX ? 8 : 4;
    emit_plain(code, size, X86_MOV_IMMEDIATE, to);
    emit_value(code, size, value);
}

void emit_lea(Emitter *code, unsigned size, HostRegister to, Operand address)
{
    emit_modrm(code, size, X86_LEA, to, address);
}

static uint32_t emit_displacement_to(Emitter *code, uint32_t target)
{
    uint32_t displacement_at = code->size;
    code->size += 4;
    aim_jump(code, displacement_at, target);
    return displacement_at;
}

void emit_lea_code(Emitter *code, HostRegister to, uint32_t place)
{
    emit_opcode(code, 8, rex_bits(8, to, in_register(RAX)), X86_LEA);
    emit_byte(code, MOD_NO_DISPLACEMENT | (to & 7) << 3 | RM_RELATIVE);
    emit_displacement_to(code, place);
}

void emit_rotate_right(Emitter *code, unsigned size, HostRegister to, Operand from, unsigned bits)
{
    emit_vex(code, size, (VexOpcode){VEX_MAP_0F3A, VEX_PREFIX_F2, VEX_RORX}, to, RAX, from);
    emit_byte(code, bits);
}

void emit_extract_bits(Emitter *code, HostRegister to, HostRegister from, Operand mask)
{
    emit_vex(code, 4, (VexOpcode){VEX_MAP_0F38, VEX_PREFIX_F3, VEX_PEXT}, to, from, mask);
}

/* SSE2's integer instructions have the operand-size prefix. */
void emit_vector(Emitter *code, unsigned opcode, unsigned reg, Operand rm)
{
    emit_modrm(code, 2, opcode, reg, rm);
}

void emit_padding(Emitter *code, unsigned length)
{
    static const uint64_t nops[LONGEST_NOP + 1] = {
        0, 0x90, 0x9066, 0x001F0F, 0x401F0F, 0x441F0F, 0x441F0F66, 0x801F0F, 0x841F0F,
    };
    while (length > 0) {
        unsigned piece = MIN(length, LONGEST_NOP);
        emit_value(code, piece, nops[piece]);
        length -= piece;
    }
}

uint32_t emit_jump(Emitter *code, unsigned opcode, uint32_t target)
{
    emit_opcode(code, 4, 0, opcode);
    return emit_displacement_to(code, target);
}

/*
 * JRCXZ is the only branch that ignores the flags, but it reaches just 127 bytes. So it jumps
 * into the middle of the next instruction: a long NOP, whose last five bytes are a near JMP.
 */
uint32_t emit_jump_if_rcx_zero(Emitter *code, unsigned size)
{
    enum { NOP_START = 0x841F0F, NOP_START_BYTES = 3 };
    if (size == 4)
        emit_byte(code, X86_ADDRESS_SIZE);
    emit_value(code, 2, X86_JRCXZ | NOP_START_BYTES << 8);
    emit_value(code, NOP_START_BYTES, NOP_START);
    return emit_jump(code, X86_JMP, 0);
}

uint32_t emit_jump_unless_rcx_zero(Emitter *code)
{
    emit_byte(code, X86_JRCXZ);
    emit_byte(code, NEAR_JUMP_BYTES);
    return emit_jump(code, X86_JMP, 0);
}

void aim_jump(Emitter *code, uint32_t displacement_at, uint32_t target)
{
    store32(code->start + displacement_at, target - (displacement_at + 4));
}

uint32_t emit_short_jump(Emitter *code, unsigned opcode)
{
    emit_byte(code, opcode);
    emit_byte(code, 0);
    return code->size - 1;
}

void aim_short_jump(Emitter *code, uint32_t displacement_at, uint32_t target)
{
    code->start[displacement_at] = (uint8_t)(target - (displacement_at + 1));
}
