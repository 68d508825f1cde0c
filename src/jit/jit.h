/* The translator from x86 to x86-64. docs/jit.md explains how it works. */
#ifndef EXTDOS_JIT_JIT_H
#define EXTDOS_JIT_JIT_H

#include "cpu/cpu.h"
#include "host/clock.h"

typedef struct Jit Jit;

typedef struct {
    uint64_t blocks;
    uint64_t instructions;
    uint64_t code_bytes;
    Nanoseconds translation_time;
    uint64_t cold_runs; /* Stretches of code left to the interpreter. */
    uint64_t steps;     /* Single instructions handed to it by translated code. */
    uint64_t host_faults;
    uint64_t invalidated_blocks;
    uint64_t self_checking_pages;
    uint64_t flushes;
} JitStatistics;

typedef struct {
    uint8_t threshold;  /* How often code is interpreted before it is translated. */
    size_t cache_bytes; /* The ceiling for translated code. */
} JitOptions;

#define JIT_DEFAULT_OPTIONS ((JitOptions){.threshold = 3, .cache_bytes = (size_t)64 * MIB})

/* Translated code needs BMI2 (2013 or later), whose shifts leave the flags alone. */
bool jit_runs_on_this_host(void);

/* Becomes the CPU's engine. It sets nothing up until some code is hot. */
Jit *jit_create(Cpu *cpu, JitOptions options, Error *error);
void jit_destroy(Jit *jit);
JitStatistics jit_statistics(const Jit *jit);

#endif
