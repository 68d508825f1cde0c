/* The four layouts of the x87's environment: 16 or 32 bits, with selectors or linear addresses. */
#include "cpu/x87/image.h"

#include "cpu/ops/handlers.h"
#include "cpu/x87/stack.h"

/* Each field is as wide as the operand size. */
enum {
    FIELD_CONTROL,
    FIELD_STATUS,
    FIELD_TAGS,
    FIELD_CODE_LOW,
    FIELD_CODE_HIGH,
    FIELD_DATA_LOW,
    FIELD_DATA_HIGH,
    FIELD_COUNT,
    LARGEST_IMAGE = FIELD_COUNT * 4 + 8 * sizeof(FpuRegister),
};

enum { TAG_VALID, TAG_ZERO, TAG_SPECIAL, TAG_EMPTY };

enum { OPCODE_MASK = 0x7FF, ADDRESS_HIGH_SHIFT = 12 };

#define UNUSED_HALF 0xFFFF0000U

static uint32_t tag_word(const Fpu *fpu)
{
    uint32_t tags = 0;
    for (unsigned i = 0; i < COUNT_OF(fpu->regs); i++) {
        FloatClass class = float80_class(fpu->regs[i]);
        unsigned tag = class == CLASS_ZERO ? TAG_ZERO : TAG_SPECIAL;
        if (class == CLASS_NORMAL)
            tag = TAG_VALID;
        tags |= (fpu->in_use >> i & 1 ? tag : TAG_EMPTY) << 2 * i;
    }
    return tags;
}

static void split_address(uint32_t *fields, uint16_t segment, uint32_t offset)
{
    uint32_t linear = ((uint32_t)segment << 4) + offset;
    fields[0] = UNUSED_HALF | linear;
    fields[1] = linear >> 16 << ADDRESS_HIGH_SHIFT;
}

static uint32_t join_address(const uint32_t *fields)
{
    return (uint16_t)fields[0] | fields[1] >> ADDRESS_HIGH_SHIFT << 16;
}

static unsigned image_bytes(const Instruction *in, bool with_registers)
{
    return FIELD_COUNT * in->size + (with_registers ? 8 * (unsigned)sizeof(FpuRegister) : 0);
}

void x87_store_image(Cpu *cpu, const Instruction *in, bool with_registers)
{
    const Fpu *fpu = &cpu->fpu;
    uint32_t fields[FIELD_COUNT] = {
        [FIELD_CONTROL] = UNUSED_HALF | fpu->control,
        [FIELD_STATUS] = UNUSED_HALF | fpu->status,
        [FIELD_TAGS] = UNUSED_HALF | tag_word(fpu),
        [FIELD_CODE_LOW] = fpu->last_code_offset,
        [FIELD_CODE_HIGH] = (uint32_t)fpu->last_opcode << 16 | fpu->last_code_selector,
        [FIELD_DATA_LOW] = fpu->last_data_offset,
        [FIELD_DATA_HIGH] = UNUSED_HALF | fpu->last_data_selector,
    };
    if (!cpu_uses_selectors(cpu)) {
        split_address(&fields[FIELD_CODE_LOW], fpu->last_code_selector, fpu->last_code_offset);
        split_address(&fields[FIELD_DATA_LOW], fpu->last_data_selector, fpu->last_data_offset);
        fields[FIELD_CODE_HIGH] |= fpu->last_opcode;
    }

    uint8_t image[LARGEST_IMAGE];
    uint8_t *at = image;
    for (unsigned i = 0; i < FIELD_COUNT; i++, at += in->size)
        store_sized(at, in->size, fields[i]);
    for (unsigned i = 0; i < COUNT_OF(fpu->regs); i++, at += sizeof(FpuRegister))
        memcpy(at, &fpu->regs[x87_physical(fpu, i)], sizeof(FpuRegister));
    access_write_block(cpu, in->segment, operand_offset(cpu, in), image,
                       image_bytes(in, with_registers));
}

static void load_pointers(Fpu *fpu, const uint32_t *fields, bool selectors)
{
    uint32_t code_high = fields[FIELD_CODE_HIGH];
    fpu->last_opcode = (selectors ? code_high >> 16 : code_high) & OPCODE_MASK;
    fpu->last_code_selector = selectors ? (uint16_t)code_high : 0;
    fpu->last_data_selector = selectors ? (uint16_t)fields[FIELD_DATA_HIGH] : 0;
    fpu->last_code_offset =
        selectors ? fields[FIELD_CODE_LOW] : join_address(&fields[FIELD_CODE_LOW]);
    fpu->last_data_offset =
        selectors ? fields[FIELD_DATA_LOW] : join_address(&fields[FIELD_DATA_LOW]);
}

void x87_load_image(Cpu *cpu, const Instruction *in, bool with_registers)
{
    Fpu *fpu = &cpu->fpu;
    uint8_t image[LARGEST_IMAGE];
    access_read_block(cpu, in->segment, operand_offset(cpu, in), image,
                      image_bytes(in, with_registers));

    uint32_t fields[FIELD_COUNT];
    const uint8_t *at = image;
    for (unsigned i = 0; i < FIELD_COUNT; i++, at += in->size)
        fields[i] = load_sized(at, in->size);
    x87_set_control(fpu, fields[FIELD_CONTROL]);
    fpu->status = (uint16_t)fields[FIELD_STATUS];
    load_pointers(fpu, fields, cpu_uses_selectors(cpu));

    fpu->in_use = 0;
    for (unsigned i = 0; i < COUNT_OF(fpu->regs); i++, at += sizeof(FpuRegister)) {
        if ((fields[FIELD_TAGS] >> 2 * i & 3) != TAG_EMPTY)
            fpu->in_use |= (uint8_t)(1 << i);
        if (with_registers)
            memcpy(&fpu->regs[x87_physical(fpu, i)], at, sizeof(FpuRegister));
    }
}
