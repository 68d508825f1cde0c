/* Random programs that end, and whose results never depend on an undefined flag. */
#ifndef EXTDOS_TESTS_JIT_GENERATOR_H
#define EXTDOS_TESTS_JIT_GENERATOR_H

#include "jit/twins.h"

enum { PROGRAM_MAX_BYTES = 512 };

typedef enum {
    MIX_INTEGER,
    MIX_CONTROL,
    MIX_X87,
} Mix;

typedef struct {
    uint32_t origin; /* Its offset in the code segment. */
    size_t length;
    uint8_t bytes[PROGRAM_MAX_BYTES];
    uint32_t undefined_flags[PROGRAM_MAX_BYTES]; /* Before the instruction at each offset. */
} Program;

void generate_program(Program *program, const Twins *twins, Mix mix, Random *random);
/* Before the instruction at EIP. Outside the program, none is defined. */
uint32_t undefined_flags_at(const Program *program, uint32_t eip);
void print_program(const Program *program, const Twins *twins);

#endif
