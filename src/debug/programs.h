/* The programs that are running, parents first, and where their symbols lie. */
#ifndef EXTDOS_DEBUG_PROGRAMS_H
#define EXTDOS_DEBUG_PROGRAMS_H

#include "debug/address.h"
#include "format/symbols.h"
#include "machine/machine.h"

enum {
    MOST_PROGRAMS = 64,
    PROGRAM_NAME_BYTES = 16,
};

typedef struct {
    char name[PROGRAM_NAME_BYTES];
    uint16_t psp;
    uint16_t load_segment;
    SymbolTable table;
    /* A 32-bit program's symbols have a place once its extender has jumped to it. */
    bool is_placed;
    Address code;
    Address data;
    uint16_t data_object;
} Program;

typedef struct {
    Extdos *machine;
    size_t count;
    Program items[MOST_PROGRAMS];
} Programs;

/* Reads its symbols from its own file, or from a map beside it. */
void programs_note_start(Programs *programs, uint16_t psp, const char *path);
void programs_note_end(Programs *programs, uint16_t psp);
void programs_free(Programs *programs);
/* NULL before the first has started, and after the last has ended. */
Program *newest_program(Programs *programs);

/* Gives the newest program the symbols of a host file. */
bool programs_read_symbols(Programs *programs, const char *host_path, Error *error);
bool programs_await_placing(const Programs *programs);
/* True if the CPU is at the entry point of a program that awaited that. */
bool programs_try_placing(Programs *programs);

bool programs_find(const Programs *programs, const char *name, Address *address);
/* The symbol that an address follows, or NULL. */
const char *programs_name(const Programs *programs, Address address, uint32_t *distance);
/* "0097:00001234 <main+12>" */
void programs_describe(const Programs *programs, Address address, Text *text);

#endif
