/* Two bare machines in the same state: one interprets, and the other translates at once. */
#ifndef EXTDOS_TESTS_JIT_TWINS_H
#define EXTDOS_TESTS_JIT_TWINS_H

#include "jit/jit.h"
#include "support/test.h"

enum {
    TWIN_RAM_BYTES = 2 * MIB,
    TWIN_CODE_BASE = 0x80000,
    TWIN_CODE_BYTES = 0x10000,
    TWIN_DATA_BYTES = 0x50000,
    TWIN_GDT = 0x90000,
    TWIN_PAGE_DIRECTORY = 0x91000,
    TWIN_PAGE_TABLE = 0x92000,
};

typedef enum {
    REAL_MODE,
    V86_MODE,
    PROTECTED_16,
    SMALL_32, /* Segments with limits to check. */
    FLAT_32,
    PAGED_16,
    PAGED_32,
    TWIN_MODE_COUNT,
} TwinMode;

/* GDT entries. The code segments lie over the same bytes, the second from 16 bytes further. */
typedef enum {
    TWIN_CODE = 0x0B,
    TWIN_OTHER_CODE = 0x13,
    TWIN_DATA = 0x1B,
    TWIN_STACK = 0x23,
    TWIN_SMALL_DATA = 0x2B,
    TWIN_READ_ONLY = 0x33,
    TWIN_EXPAND_DOWN = 0x3B,
    TWIN_ABSENT = 0x43,
    TWIN_SELECTORS_END = 0x48,
} TwinSelector;

typedef struct {
    TwinMode mode;
    Cpu *interpreted;
    Cpu *translated;
    Jit *jit;
} Twins;

/* Data memory is filled from `random`. Exceptions stop the machines. */
Twins twins_create(TwinMode mode, JitOptions options, Random *random);
void twins_destroy(Twins *twins);
/* Puts a device, which remembers what is done to it, among the data. */
void twins_attach_device(Twins *twins);
bool twins_run_32_bit_code(const Twins *twins);
/* The selector, or paragraph, of one of the two code segments. */
uint16_t twins_code_selector(const Twins *twins, bool other);

void twins_write(Twins *twins, uint32_t address, const void *bytes, size_t length);
/* Puts both at an offset in the code, with these general registers and arithmetic flags. */
void twins_reset(Twins *twins, uint32_t eip, const uint32_t gpr[GPR_COUNT], uint32_t flags);
/* Runs both until they stop. Each is given `budget` at a time. */
void twins_run(Twins *twins, int32_t budget);
/* What differs, or NULL. */
const char *twins_difference(Twins *twins, uint32_t ignored_flags);

#endif
