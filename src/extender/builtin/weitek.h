/* The Weitek 1167 and 3167 coprocessors, whose instructions are addresses in 64 KiB of memory. */
#ifndef EXTDOS_EXTENDER_BUILTIN_WEITEK_H
#define EXTDOS_EXTENDER_BUILTIN_WEITEK_H

#include "cpu/memory.h"

#define WEITEK_ADDRESS 0xC0000000U
#define WEITEK_UNIX_ADDRESS 0xFFC00000U

enum {
    WEITEK_BYTES = 64 * KIB,
    WEITEK_REGISTERS = 32,
};

/* All zeros is a chip after reset. */
typedef struct {
    uint32_t registers[WEITEK_REGISTERS];
    uint32_t context;
} Weitek;

/* It stays there, so a second call for an address does nothing. */
bool weitek_attach(Weitek *weitek, Memory *memory, uint32_t address);

#endif
