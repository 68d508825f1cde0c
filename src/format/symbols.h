/* Symbols, from an ELF or COFF file or from a linker's map. */
#ifndef EXTDOS_FORMAT_SYMBOLS_H
#define EXTDOS_FORMAT_SYMBOLS_H

#include "base/string_set.h"

enum { SYMBOL_FILE_MAX_BYTES = 256 * MIB };

/* What a symbol's segment and offset count from. */
typedef enum {
    SYMBOLS_IN_PARAGRAPHS, /* The start of a real-mode program. */
    SYMBOLS_FLAT,          /* Offset 0 of a 32-bit program's segments. */
    SYMBOLS_IN_OBJECTS,    /* Each of a 32-bit program's objects, wherever they were loaded. */
} SymbolLayout;

typedef struct {
    uint16_t segment;
    uint32_t offset;
} SymbolPlace;

typedef struct {
    SymbolPlace place;
    uint32_t name;
} Symbol;

typedef struct {
    SymbolLayout layout;
    SymbolPlace entry;
    Symbol *symbols; /* In the order of their places. */
    size_t count;
    size_t capacity;
    StringSet names;
} SymbolTable;

/* Whether the file is ELF or COFF, bare or after a DOS stub. */
bool symbols_are_in_binary(const uint8_t *bytes, size_t length);
/* On failure, the table is left empty. Errors read well after "NAME: ". */
bool symbols_parse_binary(const uint8_t *bytes, size_t length, SymbolTable *table, Error *error);
/* A map of Microsoft's, Borland's or Watcom's linker, with LF line ends. */
bool symbols_parse_map(const char *text, SymbolTable *table, Error *error);
void symbols_free(SymbolTable *table);

const char *symbol_name(const SymbolTable *table, const Symbol *symbol);
/* Also finds the name as compilers decorate it: `_main`, `main_`, `MAIN`. */
const Symbol *symbol_named(const SymbolTable *table, const char *name);
/* The last symbol at or before a place, in the same object. */
const Symbol *symbol_before(const SymbolTable *table, SymbolPlace place);

/* For the parsers. */
bool symbols_add(SymbolTable *table, const char *name, size_t length, SymbolPlace place);
bool symbols_finish(SymbolTable *table, bool is_whole, Error *error);

#endif
