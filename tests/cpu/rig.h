/* A bare processor and its memory, for tests to put code in. */
#ifndef EXTDOS_TESTS_CPU_RIG_H
#define EXTDOS_TESTS_CPU_RIG_H

#include "cpu/cpu.h"
#include "support/test.h"

enum {
    RIG_SKIPPED = 77,
    RIG_DATA = SEGMENT_PRESENT | SEGMENT_NOT_SYSTEM | SEGMENT_WRITABLE,
    RIG_CODE = SEGMENT_PRESENT | SEGMENT_NOT_SYSTEM | SEGMENT_CODE | SEGMENT_READABLE,
};

/* With 16 MiB of RAM. */
Cpu *rig_create(CpuModel model);
void rig_destroy(Cpu *cpu);
/* Flat 32-bit protected mode in ring 0, where an exception stops the processor. */
void rig_go_flat(Cpu *cpu);

/* A file under EXTDOS_PROGRAMS, unzipped and with a NUL after it, for the caller to free. */
uint8_t *rig_read_program(const char *name, size_t *size);

#endif
