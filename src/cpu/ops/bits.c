/* Shifts, rotations, single bits and single flags. */
#include "cpu/ops/handlers.h"

enum {
    COUNT_MASK = 31,
    OPCODE_SHIFT_BY_ONE = 0xD0,
    FLAGS_IN_AH = FLAGS_ARITHMETIC & UINT8_MAX,
};

INLINE unsigned shift_count(const Cpu *cpu, const Instruction *in)
{
    if (in->immediate_size)
        return in->immediate & COUNT_MASK;
    return (in->opcode & ~1) == OPCODE_SHIFT_BY_ONE ? 1 : cpu->regs.ecx & COUNT_MASK;
}

/* Hardware sets OF for any count as it would for the last single step. */
INLINE uint32_t carry_flags(uint32_t result, bool carry, bool leftwards, unsigned size)
{
    bool old_sign = leftwards ? carry : top_bit(result << 1, size);
    return flag_if(carry, FLAG_CF) | flag_if(top_bit(result, size) != old_sign, FLAG_OF);
}

INLINE uint32_t rotate(Cpu *cpu, Operation operation, uint32_t value, unsigned count, unsigned size)
{
    bool leftwards = operation == OP_ROL || operation == OP_RCL;
    bool through_carry = operation == OP_RCL || operation == OP_RCR;
    unsigned bits = 8 * size + through_carry;
    uint64_t ring = value;
    if (through_carry)
        ring |= (uint64_t)(cpu->regs.eflags & FLAG_CF) << 8 * size;

    unsigned left = leftwards ? count % bits : bits - count % bits;
    ring = ring << left | ring >> (bits - left);
    uint32_t result = (uint32_t)ring;
    bool carry = leftwards ? result & 1 : top_bit(result, size);
    if (through_carry)
        carry = ring >> 8 * size & 1;
    set_flags(cpu, FLAG_CF | FLAG_OF, carry_flags(result, carry, leftwards, size));
    return result;
}

INLINE uint32_t shift(Cpu *cpu, Operation operation, uint32_t value, unsigned count, unsigned size)
{
    uint32_t result, flags;
    if (operation == OP_SHL) {
        uint64_t wide = (uint64_t)value << count;
        result = (uint32_t)wide;
        flags = carry_flags(result, wide >> 8 * size & 1, true, size) | (result & FLAG_AF);
    } else {
        int64_t wide = operation == OP_SAR ? sign_extend(value, size) : (int64_t)value;
        result = (uint32_t)(wide >> count);
        flags = carry_flags(result, wide >> (count - 1) & 1, false, size) | FLAG_AF;
    }
    set_flags(cpu, FLAGS_ARITHMETIC, flags | result_flags(result, size));
    return result;
}

INLINE void shift_operand(Cpu *cpu, const Instruction *in, Form form, Operation operation)
{
    Target target = open_target(cpu, in, form);
    unsigned count = shift_count(cpu, in);
    if (count == 0)
        return;
    uint32_t result = operation >= OP_SHL ? shift(cpu, operation, target.value, count, form.size)
                                          : rotate(cpu, operation, target.value, count, form.size);
    write_target(cpu, in, form, target, result);
}

/* A word shifted by more than 16 is undefined; as on the P6, the destination comes round again. */
static void shift_double(Cpu *cpu, const Instruction *in)
{
    Form form = form_of(in);
    Target target = open_target(cpu, in, form);
    unsigned count = shift_count(cpu, in);
    if (count == 0)
        return;

    bool leftwards = in->operation == OP_SHLD;
    uint64_t value = target.value;
    uint64_t filler = read_register(cpu, in->reg, form.size);
    uint64_t joined = leftwards ? value << 32 | filler : filler << 32 | value;
    if (form.size == 2)
        joined = value << 32 | filler << 16 | value;

    uint32_t result = (uint32_t)(leftwards ? joined << count >> 32 : joined >> count);
    bool carry = joined >> (leftwards ? 32 + 8 * form.size - count : count - 1) & 1;
    set_flags(cpu, FLAGS_ARITHMETIC,
              carry_flags(result, carry, leftwards, form.size) | result_flags(result, form.size));
    write_target(cpu, in, form, target, result);
}

/* A bit number in a register is signed, and reaches beyond a memory operand. */
static uint32_t bit_offset(const Cpu *cpu, const Instruction *in)
{
    uint32_t offset = operand_offset(cpu, in);
    if (!in->immediate_size)
        offset += (uint32_t)(sign_extend(cpu->regs.gpr[in->reg], in->size) >> 3) & -in->size;
    return offset & in->address_mask;
}

static uint32_t bit_mask(const Cpu *cpu, const Instruction *in)
{
    uint32_t number = in->immediate_size ? in->immediate : cpu->regs.gpr[in->reg];
    return 1U << (number & (8U * in->size - 1));
}

static void test_bit(Cpu *cpu, const Instruction *in)
{
    uint32_t value = in->has_memory ? access_read(cpu, in->segment, bit_offset(cpu, in), in->size)
                                    : cpu->regs.gpr[in->rm];
    set_flags(cpu, FLAG_CF, flag_if(value & bit_mask(cpu, in), FLAG_CF));
}

static void change_bit(Cpu *cpu, const Instruction *in)
{
    Form form = form_of(in);
    Target target = form.memory ? open_target_at(cpu, in, bit_offset(cpu, in), form.size)
                                : open_target(cpu, in, form);
    uint32_t mask = bit_mask(cpu, in);
    bool was_set = target.value & mask;
    bool set = in->operation == OP_BTC ? !was_set : in->operation == OP_BTS;
    set_flags(cpu, FLAG_CF, flag_if(was_set, FLAG_CF));
    write_target(cpu, in, form, target, set ? target.value | mask : target.value & ~mask);
}

static void scan_bits(Cpu *cpu, const Instruction *in)
{
    uint32_t value = read_operand(cpu, in, form_of(in));
    set_flags(cpu, FLAG_ZF, flag_if(value == 0, FLAG_ZF));
    if (value == 0)
        return;
    int found = in->operation == OP_BSF ? __builtin_ctz(value) : 31 - __builtin_clz(value);
    write_register(cpu, in->reg, in->size, found);
}

/* With a word operand, hardware clears the word. */
static void swap_bytes(Cpu *cpu, const Instruction *in)
{
    write_register(cpu, in->rm, in->size, __builtin_bswap32(read_register(cpu, in->rm, in->size)));
}

static void set_on_condition(Cpu *cpu, const Instruction *in)
{
    write_operand(cpu, in, (Form){1, in->has_memory}, opcode_condition_holds(cpu, in));
}

static void move_flags(Cpu *cpu, const Instruction *in)
{
    if (in->operation == OP_SALC)
        cpu->regs.al = cpu->regs.eflags & FLAG_CF ? UINT8_MAX : 0;
    else if (in->operation == OP_LAHF)
        cpu->regs.ah = (cpu->regs.eflags & FLAGS_IN_AH) | FLAG_ALWAYS_SET;
    else
        set_flags(cpu, FLAGS_IN_AH, cpu->regs.ah & FLAGS_IN_AH);
}

static void change_flag(Cpu *cpu, const Instruction *in)
{
    uint32_t flag = in->operation == OP_CLD || in->operation == OP_STD ? FLAG_DF : FLAG_CF;
    bool set = in->operation == OP_CMC ? !(cpu->regs.eflags & flag) : in->opcode & 1;
    set_flags(cpu, flag, flag_if(set, flag));
}

SPECIALISE(rol, shift_operand(cpu, in, form, OP_ROL))
SPECIALISE(ror, shift_operand(cpu, in, form, OP_ROR))
SPECIALISE(rcl, shift_operand(cpu, in, form, OP_RCL))
SPECIALISE(rcr, shift_operand(cpu, in, form, OP_RCR))
SPECIALISE(shl, shift_operand(cpu, in, form, OP_SHL))
SPECIALISE(shr, shift_operand(cpu, in, form, OP_SHR))
SPECIALISE(sar, shift_operand(cpu, in, form, OP_SAR))

// clang-format off
const Handlers bits_handlers[] = {
    ROW(OP_ROL) = ALL_FORMS(rol),
    ROW(OP_ROR) = ALL_FORMS(ror),
    ROW(OP_RCL) = ALL_FORMS(rcl),
    ROW(OP_RCR) = ALL_FORMS(rcr),
    ROW(OP_SHL) = ALL_FORMS(shl),
    ROW(OP_SHR) = ALL_FORMS(shr),
    ROW(OP_SAR) = ALL_FORMS(sar),
    ROW(OP_SHLD) = ONE_FORM(shift_double),
    ROW(OP_SHRD) = ONE_FORM(shift_double),
    ROW(OP_BT) = ONE_FORM(test_bit),
    ROW(OP_BTS) = ONE_FORM(change_bit),
    ROW(OP_BTR) = ONE_FORM(change_bit),
    ROW(OP_BTC) = ONE_FORM(change_bit),
    ROW(OP_BSF) = ONE_FORM(scan_bits),
    ROW(OP_BSR) = ONE_FORM(scan_bits),
    ROW(OP_BSWAP) = ONE_FORM(swap_bytes),
    ROW(OP_SETCC) = ONE_FORM(set_on_condition),
    ROW(OP_SALC) = ONE_FORM(move_flags),
    ROW(OP_LAHF) = ONE_FORM(move_flags),
    ROW(OP_SAHF) = ONE_FORM(move_flags),
    ROW(OP_CMC) = ONE_FORM(change_flag),
    ROW(OP_CLC) = ONE_FORM(change_flag),
    ROW(OP_STC) = ONE_FORM(change_flag),
    ROW(OP_CLD) = ONE_FORM(change_flag),
    ROW(OP_STD) = ONE_FORM(change_flag),
};
// clang-format on
