/* Moving the guest's x87 state onto the host's x87 and back. It stays there as long as it can. */
#include "jit/state.h"

enum {
    REGISTER_COUNT = 8,
    TOP_SHIFT = 11,
    TAG_EMPTY = 3,
    FIRST_ESCAPE_OPCODE = 0xD8,
};

/* The 32-bit protected-mode layout of FNSAVE. */
typedef struct {
    uint32_t control;
    uint32_t status;
    uint32_t tags;
    uint32_t code_offset;
    uint32_t code_selector_and_opcode;
    uint32_t data_offset;
    uint32_t data_selector;
    FpuRegister stack[REGISTER_COUNT];
} SavedFpu;

static unsigned physical_register(const Fpu *fpu, unsigned depth)
{
    return ((fpu->status >> TOP_SHIFT) + depth) % REGISTER_COUNT;
}

void move_fpu_to_host(Jit *jit)
{
    const Fpu *fpu = &jit->cpu->fpu;
    SavedFpu saved = {.control = fpu->control, .status = fpu->status};
    for (unsigned i = 0; i < REGISTER_COUNT; i++) {
        saved.stack[i] = fpu->regs[physical_register(fpu, i)];
        saved.tags |= fpu->in_use >> i & 1 ? 0 : TAG_EMPTY << 2 * i;
    }
    jit->fpu_offset_at_load = fpu->last_code_offset;
    jit->runtime->fpu_on_host = true;
    __asm__ volatile("frstor %0" : : "m"(saved));
}

/* Translated code records only the last instruction's offset. Exception handlers want more. */
static void complete_last_instruction(Jit *jit, const SavedFpu *saved)
{
    Cpu *cpu = jit->cpu;
    const Segment *code = &cpu->regs.seg[SEG_CS];
    cpu->fpu.last_code_selector = code->selector;

    uint32_t physical;
    if (!cpu_peek_translation(cpu, code->base + cpu->fpu.last_code_offset, &physical))
        return;
    const uint8_t *bytes = memory_readable_span(cpu->memory, physical, INSTRUCTION_MAX_BYTES);
    Instruction last;
    if (!bytes || decode(bytes, INSTRUCTION_MAX_BYTES, cpu->model, code->attributes & SEGMENT_BIG,
                         &last) != DECODE_OK)
        return;
    cpu->fpu.last_opcode = (uint16_t)((last.opcode - FIRST_ESCAPE_OPCODE) % 8U << 8 | last.modrm);
    if (last.has_memory) {
        const Segment *data = &cpu->regs.seg[last.segment];
        cpu->fpu.last_data_selector = data->selector;
        cpu->fpu.last_data_offset =
            saved->data_offset - (uint32_t)(uintptr_t)cpu->memory->bytes - data->base;
    }
}

void take_fpu_from_host(Jit *jit)
{
    if (!jit->is_active || !jit->runtime->fpu_on_host)
        return;
    jit->runtime->fpu_on_host = false;
    /* This also resets the host's x87 to what the ABI expects. */
    SavedFpu saved;
    __asm__ volatile("fnsave %0" : "=m"(saved));

    Fpu *fpu = &jit->cpu->fpu;
    fpu->control = (uint16_t)saved.control;
    fpu->status = (uint16_t)saved.status;
    fpu->in_use = 0;
    for (unsigned i = 0; i < REGISTER_COUNT; i++) {
        fpu->regs[physical_register(fpu, i)] = saved.stack[i];
        fpu->in_use |= (uint8_t)(((saved.tags >> 2 * i & TAG_EMPTY) != TAG_EMPTY) << i);
    }
    if (fpu->last_code_offset != jit->fpu_offset_at_load)
        complete_last_instruction(jit, &saved);
}
