/* What instruction handlers share: their tables, their operands and the arithmetic flags. */
#ifndef EXTDOS_CPU_OPS_HANDLERS_H
#define EXTDOS_CPU_OPS_HANDLERS_H

#include "cpu/access.h"
#include "cpu/opcodes.h"

/* What a specialised handler knows when it is compiled. */
typedef struct {
    unsigned size;
    bool memory;
} Form;

/* By operand size, then by register or memory. An empty place falls back on the first. */
typedef struct {
    Handler *forms[3][2];
} Handlers;

#define ROW(operation) [(operation) % FAMILY_SIZE]

/* Compiles `call`, which may use `cpu`, `in` and `form`, once for each form. */
#define SPECIALISE_FORM(name, size, memory, call)                                                  \
    static void name(Cpu *cpu, const Instruction *in)                                              \
    {                                                                                              \
        const Form form = {size, memory};                                                          \
        call;                                                                                      \
    }
#define SPECIALISE_WIDE(name, call)                                                                \
    SPECIALISE_FORM(name##_r16, 2, false, call)                                                    \
    SPECIALISE_FORM(name##_m16, 2, true, call)                                                     \
    SPECIALISE_FORM(name##_r32, 4, false, call)                                                    \
    SPECIALISE_FORM(name##_m32, 4, true, call)
#define SPECIALISE(name, call)                                                                     \
    SPECIALISE_FORM(name##_r8, 1, false, call)                                                     \
    SPECIALISE_FORM(name##_m8, 1, true, call)                                                      \
    SPECIALISE_WIDE(name, call)
#define SPECIALISE_SIZES(name, call)                                                               \
    SPECIALISE_FORM(name##_16, 2, false, call)                                                     \
    SPECIALISE_FORM(name##_32, 4, false, call)

// clang-format off
#define ONE_FORM(name) {{{name}}}
#define EACH_SIZE(name) {{{NULL}, {name##_16, name##_16}, {name##_32, name##_32}}}
#define WIDE_FORMS(name) {{{NULL}, {name##_r16, name##_m16}, {name##_r32, name##_m32}}}
#define ALL_FORMS(name) \
    {{{name##_r8, name##_m8}, {name##_r16, name##_m16}, {name##_r32, name##_m32}}}
// clang-format on

extern const Handlers alu_handlers[], multiply_handlers[], bits_handlers[], move_handlers[],
    flow_handlers[], string_handlers[], system_handlers[];

INLINE Form form_of(const Instruction *in)
{
    return (Form){in->size, in->has_memory};
}

/* ---- Operands ---- */

INLINE uint32_t read_register(const Cpu *cpu, unsigned index, unsigned size)
{
    if (size == 1)
        return cpu->regs.gpr[index & 3] >> (index & 4) * 2 & UINT8_MAX;
    return cpu->regs.gpr[index] & size_mask(size);
}

/* Always a whole store: the host would stall on a wide load after a narrow one. */
INLINE void write_register(Cpu *cpu, unsigned index, unsigned size, uint32_t value)
{
    unsigned shift = size == 1 ? (index & 4) * 2 : 0;
    volatile uint32_t *whole = &cpu->regs.gpr[size == 1 ? index & 3 : index];
    *whole = size == 4 ? value : merge_bits(*whole, value << shift, size_mask(size) << shift);
}

INLINE uint32_t operand_offset(const Cpu *cpu, const Instruction *in)
{
    uint32_t offset = in->displacement;
    if (in->base != GPR_NONE)
        offset += cpu->regs.gpr[in->base];
    if (in->index != GPR_NONE)
        offset += cpu->regs.gpr[in->index] << in->scale;
    return offset & in->address_mask;
}

INLINE uint32_t read_operand(Cpu *cpu, const Instruction *in, Form form)
{
    if (form.memory)
        return access_read(cpu, in->segment, operand_offset(cpu, in), form.size);
    return read_register(cpu, in->rm, form.size);
}

INLINE void write_operand(Cpu *cpu, const Instruction *in, Form form, uint32_t value)
{
    if (form.memory)
        access_write(cpu, in->segment, operand_offset(cpu, in), form.size, value);
    else
        write_register(cpu, in->rm, form.size, value);
}

INLINE uint16_t read_selector_operand(Cpu *cpu, const Instruction *in)
{
    return (uint16_t)read_operand(cpu, in, (Form){2, in->has_memory});
}

/* Memory takes a word, and a register the whole operand size. */
INLINE void write_selector_operand(Cpu *cpu, const Instruction *in, uint32_t value)
{
    write_operand(cpu, in, (Form){in->has_memory ? 2 : in->size, in->has_memory}, value);
}

/* The part of a memory operand that follows a first part of the operand size. */
INLINE uint32_t read_second_part(Cpu *cpu, const Instruction *in, unsigned size)
{
    uint32_t offset = (operand_offset(cpu, in) + in->size) & in->address_mask;
    return access_read(cpu, in->segment, offset, size);
}

/* An operand that has been read in order to be changed. Writing it back cannot fault. */
typedef struct {
    uint32_t value;
    uint32_t offset;
    uint8_t *host;
} Target;

INLINE Target open_target_at(Cpu *cpu, const Instruction *in, uint32_t offset, unsigned size)
{
    uint8_t *host;
    if (access_directly(cpu, in->segment, offset, size, true, &host))
        return (Target){load_sized(host, size), offset, host};
    access_probe(cpu, in->segment, offset, size, ACCESS_WRITE);
    return (Target){access_read_slowly(cpu, in->segment, offset, size), offset, NULL};
}

INLINE Target open_target(Cpu *cpu, const Instruction *in, Form form)
{
    if (form.memory)
        return open_target_at(cpu, in, operand_offset(cpu, in), form.size);
    return (Target){.value = read_register(cpu, in->rm, form.size)};
}

INLINE void write_target(Cpu *cpu, const Instruction *in, Form form, Target target, uint32_t value)
{
    if (!form.memory)
        write_register(cpu, in->rm, form.size, value);
    else if (LIKELY(target.host))
        store_sized(target.host, form.size, value);
    else
        access_write_slowly(cpu, in->segment, target.offset, form.size, value);
}

/* ---- Flags ---- */

/* PF and SF for each value of a byte. */
extern const uint8_t byte_flags[256];

INLINE uint32_t flag_if(bool condition, uint32_t flag)
{
    return condition * flag;
}

INLINE bool top_bit(uint32_t value, unsigned size)
{
    return value >> (8 * size - 1) & 1;
}

INLINE void set_flags(Cpu *cpu, uint32_t mask, uint32_t flags)
{
    cpu->regs.eflags = (cpu->regs.eflags & ~mask) | flags;
}

/* SF, ZF and PF. */
INLINE uint32_t result_flags(uint32_t result, unsigned size)
{
    uint32_t zero = flag_if((result & size_mask(size)) == 0, FLAG_ZF);
    if (size == 1)
        return zero | byte_flags[(uint8_t)result];
    return zero | (byte_flags[(uint8_t)result] & FLAG_PF) | (result >> (8 * size - 8) & FLAG_SF);
}

/* `wide` is the sum or difference with its carry; `overflow` has OF as its top bit. */
INLINE uint32_t sum_flags(uint32_t a, uint32_t b, uint64_t wide, uint32_t overflow, unsigned size)
{
    uint32_t result = (uint32_t)wide;
    return result_flags(result, size) | (uint32_t)(wide >> 8 * size & FLAG_CF) |
           ((a ^ b ^ result) & FLAG_AF) | flag_if(top_bit(overflow, size), FLAG_OF);
}

/* Both take operands that fit their size, and change the flags in `mask`. */
INLINE uint32_t add_with_flags(Cpu *cpu, uint32_t a, uint32_t b, uint32_t carry, unsigned size,
                               uint32_t mask)
{
    uint64_t wide = (uint64_t)a + b + carry;
    uint32_t result = (uint32_t)wide;
    set_flags(cpu, mask, sum_flags(a, b, wide, (a ^ result) & (b ^ result), size) & mask);
    return result;
}

INLINE uint32_t subtract_with_flags(Cpu *cpu, uint32_t a, uint32_t b, uint32_t borrow,
                                    unsigned size, uint32_t mask)
{
    uint64_t wide = (uint64_t)a - b - borrow;
    uint32_t result = (uint32_t)wide;
    set_flags(cpu, mask, sum_flags(a, b, wide, (a ^ b) & (a ^ result), size) & mask);
    return result;
}

INLINE void compare(Cpu *cpu, uint32_t a, uint32_t b, unsigned size)
{
    subtract_with_flags(cpu, a, b, 0, size, FLAGS_ARITHMETIC);
}

/* Bits 1 to 3 of a conditional opcode. Bit 0 asks for the opposite. */
typedef enum {
    IF_OVERFLOW,
    IF_BELOW,
    IF_ZERO,
    IF_BELOW_OR_EQUAL,
    IF_SIGN,
    IF_PARITY,
    IF_LESS,
    IF_LESS_OR_EQUAL,
} Condition;

INLINE bool condition_holds(const Cpu *cpu, Condition condition)
{
    /* Bit 3 of the flags is always clear, so it can stand for "SF differs from OF". */
    enum { LESS = 1 << 3 };
    static const uint16_t tested[] = {FLAG_OF, FLAG_CF, FLAG_ZF, FLAG_CF | FLAG_ZF,
                                      FLAG_SF, FLAG_PF, LESS,    LESS | FLAG_ZF};
    uint32_t flags = cpu->regs.eflags;
    uint32_t less = (flags >> 4 ^ flags >> 8) & LESS;
    return ((flags & FLAGS_ARITHMETIC) | less) & tested[condition];
}

INLINE bool opcode_condition_holds(const Cpu *cpu, const Instruction *in)
{
    return condition_holds(cpu, in->opcode >> 1 & 7) != (in->opcode & 1);
}

/* For the instructions that V86 mode may use only at IOPL 3. */
INLINE void require_v86_privilege(Cpu *cpu)
{
    if (cpu_in_v86_mode(cpu) && io_privilege(cpu) < USER_RING)
        fault_raise(cpu, VECTOR_PROTECTION, "in V86 mode the instruction needs IOPL 3");
}

#endif
