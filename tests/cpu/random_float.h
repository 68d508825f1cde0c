/* Random x87 operands, drawn towards the edges of each format. */
#ifndef EXTDOS_TESTS_CPU_RANDOM_FLOAT_H
#define EXTDOS_TESTS_CPU_RANDOM_FLOAT_H

#include "cpu/cpu.h"
#include "support/test.h"

FpuRegister random_float80(Random *random);
/* Ten bytes that are interesting in some memory format. */
void random_float_memory(Random *random, uint8_t *bytes);
uint16_t random_control_word(Random *random);

#endif
