/* The registers by name. */
#include "debug/expression.h"

#include <strings.h>

typedef struct {
    const char *name;
    uint8_t offset; /* In CpuRegisters. */
    uint8_t size;
} NamedRegister;

#define NAMED(name)                                                                                \
    {                                                                                              \
#name, offsetof(CpuRegisters, name), sizeof(((CpuRegisters *)0)->name)                     \
    }
#define SEGMENT(name, index)                                                                       \
    {                                                                                              \
        name, offsetof(CpuRegisters, seg[index]), 2                                                \
    }

/* clang-format off */
static const NamedRegister registers[] = {
    NAMED(eax), NAMED(ax), NAMED(al), NAMED(ah), NAMED(ebx), NAMED(bx), NAMED(bl), NAMED(bh),
    NAMED(ecx), NAMED(cx), NAMED(cl), NAMED(ch), NAMED(edx), NAMED(dx), NAMED(dl), NAMED(dh),
    NAMED(esi), NAMED(si), NAMED(edi), NAMED(di), NAMED(ebp), NAMED(bp), NAMED(esp), NAMED(sp),
    NAMED(eip), NAMED(ip), NAMED(eflags), NAMED(flags),
    SEGMENT("cs", SEG_CS), SEGMENT("ds", SEG_DS), SEGMENT("es", SEG_ES),
    SEGMENT("ss", SEG_SS), SEGMENT("fs", SEG_FS), SEGMENT("gs", SEG_GS),
};
/* clang-format on */

static const NamedRegister *find(const char *name, size_t length)
{
    for (size_t i = 0; i < COUNT_OF(registers); i++) {
        if (strlen(registers[i].name) == length &&
            strncasecmp(registers[i].name, name, length) == 0)
            return &registers[i];
    }
    return NULL;
}

bool register_named(const Cpu *cpu, const char *name, size_t length, uint32_t *value)
{
    const NamedRegister *named = find(name, length);
    *value = 0;
    if (named)
        memcpy(value, (const char *)&cpu->regs + named->offset, named->size);
    return named != NULL;
}

static bool load_segment(Cpu *cpu, SegmentIndex index, uint16_t selector, Error *error)
{
    if (cpu->regs.seg[index].selector == selector || cpu_load_segment(cpu, index, selector))
        return true;
    return error_set(error, EXIT_FAILED, "cannot load %04X: %s", selector, cpu->faults[0].reason);
}

bool register_assign(Cpu *cpu, const char *name, size_t length, uint32_t value, Error *error)
{
    const uint32_t settable_flags = FLAGS_ARITHMETIC | FLAG_DF | FLAG_IF | FLAG_TF;
    const NamedRegister *named = find(name, length);
    if (!named)
        return error_set(error, EXIT_FAILED, "there is no register %.*s", (int)length, name);
    if (named->size < sizeof value && value >> 8 * named->size)
        return error_set(error, EXIT_FAILED, "%X does not fit in %s", value, named->name);
    if (named->offset >= offsetof(CpuRegisters, seg)) {
        size_t index = (named->offset - offsetof(CpuRegisters, seg)) / sizeof(Segment);
        return load_segment(cpu, (SegmentIndex)index, (uint16_t)value, error);
    }
    if (named->offset == offsetof(CpuRegisters, eflags))
        cpu->regs.eflags = (cpu->regs.eflags & ~settable_flags) | (value & settable_flags);
    else
        memcpy((char *)&cpu->regs + named->offset, &value, named->size);
    return true;
}
