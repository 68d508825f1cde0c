/* COFF executables for the 386, as DJGPP makes them. */
#ifndef EXTDOS_FORMAT_COFF_H
#define EXTDOS_FORMAT_COFF_H

#include "format/reader.h"

typedef struct {
    char name[9];
    uint32_t address;
    uint32_t bytes;
    bool is_code;
} CoffSection;

typedef struct {
    bool is_executable;
    uint32_t entry;
    CoffSection *sections;
    size_t section_count;
} CoffModule;

/* Free `sections` whatever it returns. Errors are as for mz_parse. */
bool coff_parse(Bytes file, uint32_t at, CoffModule *module, Error *error);

#endif
