/* Addition, subtraction, logic and comparison. */
#include "cpu/ops/handlers.h"

#define BYTE_FLAGS_1(n) ((__builtin_parity(n) ? 0 : FLAG_PF) | ((n)&FLAG_SF))
#define BYTE_FLAGS_4(n)                                                                            \
    BYTE_FLAGS_1(n), BYTE_FLAGS_1((n) + 1), BYTE_FLAGS_1((n) + 2), BYTE_FLAGS_1((n) + 3)
#define BYTE_FLAGS_16(n)                                                                           \
    BYTE_FLAGS_4(n), BYTE_FLAGS_4((n) + 4), BYTE_FLAGS_4((n) + 8), BYTE_FLAGS_4((n) + 12)
#define BYTE_FLAGS_64(n)                                                                           \
    BYTE_FLAGS_16(n), BYTE_FLAGS_16((n) + 16), BYTE_FLAGS_16((n) + 32), BYTE_FLAGS_16((n) + 48)

const uint8_t byte_flags[256] = {BYTE_FLAGS_64(0), BYTE_FLAGS_64(64), BYTE_FLAGS_64(128),
                                 BYTE_FLAGS_64(192)};

INLINE uint32_t logic(Cpu *cpu, uint32_t result, unsigned size)
{
    set_flags(cpu, FLAGS_ARITHMETIC, result_flags(result, size));
    return result;
}

INLINE uint32_t calculate(Cpu *cpu, Operation operation, uint32_t a, uint32_t b, unsigned size)
{
    uint32_t carry = operation == OP_ADC || operation == OP_SBB ? cpu->regs.eflags & FLAG_CF : 0;
    switch (operation) {
    case OP_ADD:
    case OP_ADC:
        return add_with_flags(cpu, a, b, carry, size, FLAGS_ARITHMETIC);
    case OP_SUB:
    case OP_SBB:
    case OP_CMP:
        return subtract_with_flags(cpu, a, b, carry, size, FLAGS_ARITHMETIC);
    case OP_INC:
        return add_with_flags(cpu, a, 1, 0, size, FLAGS_ARITHMETIC & ~FLAG_CF);
    case OP_DEC:
        return subtract_with_flags(cpu, a, 1, 0, size, FLAGS_ARITHMETIC & ~FLAG_CF);
    case OP_NEG:
        return subtract_with_flags(cpu, 0, a, 0, size, FLAGS_ARITHMETIC);
    case OP_NOT:
        return ~a;
    case OP_OR:
        return logic(cpu, a | b, size);
    case OP_XOR:
        return logic(cpu, a ^ b, size);
    default:
        return logic(cpu, a & b, size);
    }
}

INLINE void to_operand(Cpu *cpu, const Instruction *in, Form form, Operation operation,
                       uint32_t source)
{
    source &= size_mask(form.size);
    if (operation == OP_CMP || operation == OP_TEST) {
        calculate(cpu, operation, read_operand(cpu, in, form), source, form.size);
        return;
    }
    Target target = open_target(cpu, in, form);
    write_target(cpu, in, form, target, calculate(cpu, operation, target.value, source, form.size));
}

INLINE void to_register(Cpu *cpu, const Instruction *in, Form form, Operation operation)
{
    uint32_t source = read_operand(cpu, in, form);
    uint32_t old = read_register(cpu, in->reg, form.size);
    uint32_t result = calculate(cpu, operation, old, source, form.size);
    if (operation != OP_CMP)
        write_register(cpu, in->reg, form.size, result);
}

static void exchange_and_add(Cpu *cpu, const Instruction *in)
{
    Form form = form_of(in);
    Target target = open_target(cpu, in, form);
    uint32_t source = read_register(cpu, in->reg, form.size);
    write_register(cpu, in->reg, form.size, target.value);
    write_target(cpu, in, form, target, calculate(cpu, OP_ADD, target.value, source, form.size));
}

static void compare_and_exchange(Cpu *cpu, const Instruction *in)
{
    Form form = form_of(in);
    Target target = open_target(cpu, in, form);
    compare(cpu, read_register(cpu, GPR_AX, form.size), target.value, form.size);
    if (cpu->regs.eflags & FLAG_ZF)
        write_target(cpu, in, form, target, read_register(cpu, in->reg, form.size));
    else
        write_register(cpu, GPR_AX, form.size, target.value);
}

// clang-format off
#define SPECIALISE_SOURCES(name, operation) \
    SPECIALISE(name, to_operand(cpu, in, form, operation, read_register(cpu, in->reg, form.size))) \
    SPECIALISE(name##_imm, to_operand(cpu, in, form, operation, in->immediate))
#define SPECIALISE_BINARY(name, operation) \
    SPECIALISE_SOURCES(name, operation) \
    SPECIALISE(name##_to_reg, to_register(cpu, in, form, operation))
#define BINARY_ROWS(name, operation) \
    ROW(operation) = ALL_FORMS(name), \
    ROW(operation##_TO_REG) = ALL_FORMS(name##_to_reg), \
    ROW(operation##_IMM) = ALL_FORMS(name##_imm)

SPECIALISE_BINARY(add, OP_ADD)
SPECIALISE_BINARY(or, OP_OR)
SPECIALISE_BINARY(adc, OP_ADC)
SPECIALISE_BINARY(sbb, OP_SBB)
SPECIALISE_BINARY(and, OP_AND)
SPECIALISE_BINARY(sub, OP_SUB)
SPECIALISE_BINARY(xor, OP_XOR)
SPECIALISE_BINARY(cmp, OP_CMP)
SPECIALISE_SOURCES(test, OP_TEST)
SPECIALISE(inc, to_operand(cpu, in, form, OP_INC, 0))
SPECIALISE(dec, to_operand(cpu, in, form, OP_DEC, 0))
SPECIALISE(not, to_operand(cpu, in, form, OP_NOT, 0))
SPECIALISE(neg, to_operand(cpu, in, form, OP_NEG, 0))

const Handlers alu_handlers[] = {
    BINARY_ROWS(add, OP_ADD),
    BINARY_ROWS(or, OP_OR),
    BINARY_ROWS(adc, OP_ADC),
    BINARY_ROWS(sbb, OP_SBB),
    BINARY_ROWS(and, OP_AND),
    BINARY_ROWS(sub, OP_SUB),
    BINARY_ROWS(xor, OP_XOR),
    BINARY_ROWS(cmp, OP_CMP),
    ROW(OP_TEST) = ALL_FORMS(test),
    ROW(OP_TEST_IMM) = ALL_FORMS(test_imm),
    ROW(OP_INC) = ALL_FORMS(inc),
    ROW(OP_DEC) = ALL_FORMS(dec),
    ROW(OP_NOT) = ALL_FORMS(not),
    ROW(OP_NEG) = ALL_FORMS(neg),
    ROW(OP_XADD) = ONE_FORM(exchange_and_add),
    ROW(OP_CMPXCHG) = ONE_FORM(compare_and_exchange),
};
// clang-format on
