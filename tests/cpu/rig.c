/* A bare processor and its memory, for tests to put code in. */
#include "rig.h"

#include <stdio.h>
#include <stdlib.h>
#include <zlib.h>

Cpu *rig_create(CpuModel model)
{
    Error error;
    Memory *memory = memory_create(16 * MIB, &error);
    assert_non_null(memory);
    Cpu *cpu = cpu_create(memory, model, &error);
    assert_non_null(cpu);
    return cpu;
}

void rig_destroy(Cpu *cpu)
{
    Memory *memory = cpu->memory;
    cpu_destroy(cpu);
    memory_destroy(memory);
}

void rig_go_flat(Cpu *cpu)
{
    cpu_set_system(cpu, &(CpuSystem){.cr0 = CR0_PE | CR0_NE, .supervised = true});
    for (SegmentIndex index = 0; index < SEG_COUNT; index++)
        cpu->regs.seg[index] = segment_make(DESCRIPTOR_BYTES, 0, UINT32_MAX,
                                            (index == SEG_CS ? RIG_CODE : RIG_DATA) | SEGMENT_BIG);
}

uint8_t *rig_read_program(const char *name, size_t *size)
{
    enum { LARGEST = 64 * MIB };
    const char *folder = getenv("EXTDOS_PROGRAMS");
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", folder ? folder : "", name);
    gzFile file = folder ? gzopen(path, "rb") : NULL;
    if (!file) {
        printf("skipped: EXTDOS_PROGRAMS has no %s\n", name);
        return NULL;
    }

    uint8_t *bytes = malloc(LARGEST + 1);
    int count = gzread(file, bytes, LARGEST);
    gzclose(file);
    assert_in_range(count, 0, LARGEST - 1);
    bytes[count] = '\0';
    *size = count;
    return bytes;
}
