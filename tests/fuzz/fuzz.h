/* What the fuzz targets share. */
#ifndef EXTDOS_TESTS_FUZZ_FUZZ_H
#define EXTDOS_TESTS_FUZZ_FUZZ_H

#include "machine/machine.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Writes a file in the current folder, after a guest program of the build's if one is named. */
void put_file(const char *name, const char *guest_program, const uint8_t *data, size_t size);
/* A machine with a repeatable clock and no streams. `choices` picks its engine, CPU and host. */
Extdos *make_machine(uint8_t choices);
/* Runs a file for a short while, and then destroys the machine. */
void run_briefly(Extdos *machine, const char *name);
void run_on_a_desk(Extdos *model, const char *name);
/* Also empties the current folder. */
void destroy_machine(Extdos *machine);

#endif
