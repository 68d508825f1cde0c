/* Workloads with no C library. Each does work in proportion to `rounds`, and returns a checksum. */
#ifndef EXTDOS_BENCH_WORKLOADS_H
#define EXTDOS_BENCH_WORKLOADS_H

#include <stddef.h>
#include <stdint.h>

typedef uint32_t Workload(uint32_t rounds);

Workload sieve, calls, bytecode, bytes, strings, sort, tree, compress;
Workload orbits, mandelbrot, matrix;

/* Runs "NAME ROUNDS". */
uint32_t run_workload(const char *command);

static inline uint32_t next_random(uint32_t *state)
{
    *state = *state * 1664525 + 1013904223;
    return *state >> 8;
}

#endif
