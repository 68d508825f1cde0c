/* Multiplication, division and decimal adjustment. */
#include "cpu/ops/handlers.h"

/* AX, DX:AX or EDX:EAX. */
INLINE uint64_t read_pair(const Cpu *cpu, unsigned size)
{
    if (size == 1)
        return cpu->regs.ax;
    return (uint64_t)read_register(cpu, GPR_DX, size) << 8 * size |
           read_register(cpu, GPR_AX, size);
}

INLINE void write_pair(Cpu *cpu, unsigned size, uint32_t high, uint32_t low)
{
    if (size == 1) {
        write_register(cpu, GPR_AX, 2, high << 8 | (uint8_t)low);
        return;
    }
    write_register(cpu, GPR_AX, size, low);
    write_register(cpu, GPR_DX, size, high);
}

/* The other flags are undefined. The 286 sets them from the high half; later models keep them. */
INLINE void set_product_flags(Cpu *cpu, uint64_t product, bool overflowed, unsigned size)
{
    if (cpu->model == CPU_286)
        set_flags(cpu, FLAGS_ARITHMETIC,
                  result_flags((uint32_t)(product >> 8 * size), size) | FLAG_AF);
    set_flags(cpu, FLAG_CF | FLAG_OF, flag_if(overflowed, FLAG_CF | FLAG_OF));
}

INLINE uint64_t signed_product(Cpu *cpu, uint32_t a, uint32_t b, unsigned size)
{
    int64_t product = (int64_t)sign_extend(a, size) * sign_extend(b, size);
    set_product_flags(cpu, product, product != sign_extend((uint32_t)product, size), size);
    return product;
}

static void multiply(Cpu *cpu, const Instruction *in)
{
    unsigned size = in->size;
    uint64_t factor = read_operand(cpu, in, form_of(in));
    uint64_t product = factor * read_register(cpu, GPR_AX, size);
    set_product_flags(cpu, product, product > size_mask(size), size);
    write_pair(cpu, size, (uint32_t)(product >> 8 * size), (uint32_t)product);
}

static void multiply_signed(Cpu *cpu, const Instruction *in)
{
    unsigned size = in->size;
    uint64_t product = signed_product(cpu, read_operand(cpu, in, form_of(in)), cpu->regs.eax, size);
    write_pair(cpu, size, (uint32_t)(product >> 8 * size), (uint32_t)product);
}

INLINE void multiply_to_register(Cpu *cpu, const Instruction *in, Form form, uint32_t factor)
{
    uint64_t product = signed_product(cpu, read_operand(cpu, in, form), factor, form.size);
    write_register(cpu, in->reg, form.size, (uint32_t)product);
}

static uint32_t read_divisor(Cpu *cpu, const Instruction *in)
{
    uint32_t divisor = read_operand(cpu, in, form_of(in));
    if (divisor == 0)
        fault_raise(cpu, VECTOR_DIVIDE, "division by zero");
    return divisor;
}

static void finish_division(Cpu *cpu, unsigned size, bool fits, uint32_t quotient,
                            uint32_t remainder)
{
    if (!fits)
        fault_raise(cpu, VECTOR_DIVIDE, "the quotient is too large for its register");
    /* Detection code takes an early CPU whose division keeps the flags for a Cyrix or NexGen. */
    if (cpu->model < CPU_686)
        set_flags(cpu, FLAGS_ARITHMETIC, result_flags(remainder, size) | FLAG_AF);
    write_pair(cpu, size, remainder, quotient);
}

static void divide(Cpu *cpu, const Instruction *in)
{
    uint32_t divisor = read_divisor(cpu, in);
    uint64_t dividend = read_pair(cpu, in->size);
    uint64_t quotient = dividend / divisor;
    finish_division(cpu, in->size, quotient <= size_mask(in->size), (uint32_t)quotient,
                    (uint32_t)(dividend % divisor));
}

static void divide_signed(Cpu *cpu, const Instruction *in)
{
    unsigned size = in->size;
    unsigned spare = 64 - 16 * size;
    int64_t divisor = sign_extend(read_divisor(cpu, in), size);
    int64_t dividend = (int64_t)(read_pair(cpu, size) << spare) >> spare;
    /* No divisor makes this one fit, and -1 would trap the host. */
    if (dividend == INT64_MIN)
        divisor = 1;
    int64_t quotient = dividend / divisor;
    finish_division(cpu, size, quotient == sign_extend((uint32_t)quotient, size),
                    (uint32_t)quotient, (uint32_t)(dividend % divisor));
}

static bool low_digit_overflowed(const Cpu *cpu)
{
    return (cpu->regs.al & 0xF) > 9 || (cpu->regs.eflags & FLAG_AF);
}

/* DAA and DAS. */
static void adjust_packed(Cpu *cpu, bool after_adding)
{
    uint8_t old = cpu->regs.al;
    bool low = low_digit_overflowed(cpu);
    bool high = old > 0x99 || (cpu->regs.eflags & FLAG_CF);
    uint32_t correction = (low ? 0x06 : 0) | (high ? 0x60 : 0);
    uint32_t result = after_adding
                          ? add_with_flags(cpu, old, correction, 0, 1, FLAGS_ARITHMETIC)
                          : subtract_with_flags(cpu, old, correction, 0, 1, FLAGS_ARITHMETIC);
    cpu->regs.al = (uint8_t)result;
    set_flags(cpu, FLAG_AF, flag_if(low, FLAG_AF) | flag_if(high, FLAG_CF));
}

/* AAA and AAS. */
static void adjust_unpacked(Cpu *cpu, bool after_adding)
{
    bool carries = low_digit_overflowed(cpu);
    uint32_t correction = carries ? 0x106 : 0;
    uint32_t ax = cpu->regs.ax;
    if (after_adding) {
        add_with_flags(cpu, (uint8_t)ax, (uint8_t)correction, 0, 1, FLAGS_ARITHMETIC);
        ax += correction;
    } else {
        compare(cpu, (uint8_t)ax, (uint8_t)correction, 1);
        ax -= correction;
    }
    cpu->regs.ax = ax & 0xFF0F;
    set_flags(cpu, FLAG_AF | FLAG_CF, flag_if(carries, FLAG_AF | FLAG_CF));
}

void cpu_adjust_decimal(Cpu *cpu, unsigned operation)
{
    if (operation == OP_DAA || operation == OP_DAS)
        adjust_packed(cpu, operation == OP_DAA);
    else
        adjust_unpacked(cpu, operation == OP_AAA);
}

static void adjust(Cpu *cpu, const Instruction *in)
{
    cpu_adjust_decimal(cpu, in->operation);
}

static void split_digits(Cpu *cpu, const Instruction *in)
{
    if (in->immediate == 0)
        fault_raise(cpu, VECTOR_DIVIDE, "division by zero");
    write_pair(cpu, 1, cpu->regs.al / in->immediate, cpu->regs.al % in->immediate);
    set_flags(cpu, FLAGS_ARITHMETIC, result_flags(cpu->regs.al, 1));
}

static void join_digits(Cpu *cpu, const Instruction *in)
{
    uint8_t tens = (uint8_t)(cpu->regs.ah * in->immediate);
    write_pair(cpu, 1, 0, add_with_flags(cpu, cpu->regs.al, tens, 0, 1, FLAGS_ARITHMETIC));
}

SPECIALISE_WIDE(imul_to_reg, multiply_to_register(cpu, in, form, cpu->regs.gpr[in->reg]))
SPECIALISE_WIDE(imul_imm, multiply_to_register(cpu, in, form, in->immediate))

// clang-format off
const Handlers multiply_handlers[] = {
    ROW(OP_MUL) = ONE_FORM(multiply),
    ROW(OP_IMUL) = ONE_FORM(multiply_signed),
    ROW(OP_IMUL_TO_REG) = WIDE_FORMS(imul_to_reg),
    ROW(OP_IMUL_IMM) = WIDE_FORMS(imul_imm),
    ROW(OP_DIV) = ONE_FORM(divide),
    ROW(OP_IDIV) = ONE_FORM(divide_signed),
    ROW(OP_DAA) = ONE_FORM(adjust),
    ROW(OP_DAS) = ONE_FORM(adjust),
    ROW(OP_AAA) = ONE_FORM(adjust),
    ROW(OP_AAS) = ONE_FORM(adjust),
    ROW(OP_AAM) = ONE_FORM(split_digits),
    ROW(OP_AAD) = ONE_FORM(join_digits),
};
// clang-format on
