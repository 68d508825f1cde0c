/* A table of symbols: building it, and finding them by name and by place. */
#include "format/symbols.h"

#include <stdlib.h>
#include <strings.h>

enum { MOST_NAME_BYTES = 128 };

/* Names come from a stranger's file and go to a terminal. */
bool symbols_add(SymbolTable *table, const char *name, size_t length, SymbolPlace place)
{
    char plain[MOST_NAME_BYTES] = "";
    for (size_t i = 0; i < MIN(length, sizeof plain - 1); i++)
        plain[i] = name[i] > ' ' && name[i] <= '~' && name[i] != ';' ? name[i] : '?';
    if (table->count == table->capacity) {
        size_t capacity = MAX(2 * table->capacity, 64);
        Symbol *larger = realloc(table->symbols, capacity * sizeof *larger);
        if (!larger)
            return false;
        table->symbols = larger;
        table->capacity = capacity;
    }
    uint32_t number = string_set_add(&table->names, plain);
    if (number != STRING_SET_NONE)
        table->symbols[table->count++] = (Symbol){place, number};
    return number != STRING_SET_NONE;
}

static uint64_t rank(SymbolLayout layout, SymbolPlace place)
{
    return ((uint64_t)place.segment << (layout == SYMBOLS_IN_PARAGRAPHS ? 4 : 32)) + place.offset;
}

static int by_place(const void *left, const void *right, void *layout)
{
    uint64_t one = rank(*(SymbolLayout *)layout, ((const Symbol *)left)->place);
    uint64_t other = rank(*(SymbolLayout *)layout, ((const Symbol *)right)->place);
    return (one > other) - (one < other);
}

bool symbols_finish(SymbolTable *table, bool is_whole, Error *error)
{
    if (is_whole && table->count == 0)
        is_whole = error_set(error, EXIT_FAILED, "it has no symbols");
    if (is_whole)
        qsort_r(table->symbols, table->count, sizeof(Symbol), by_place, &table->layout);
    else
        symbols_free(table);
    return is_whole;
}

void symbols_free(SymbolTable *table)
{
    free(table->symbols);
    string_set_clear(&table->names);
    *table = (SymbolTable){0};
}

const char *symbol_name(const SymbolTable *table, const Symbol *symbol)
{
    return string_set_get(&table->names, symbol->name);
}

static bool is_decorated(const char *decorated, const char *name)
{
    size_t length = strlen(name);
    if (strcasecmp(decorated, name) == 0 ||
        (decorated[0] == '_' && strcasecmp(decorated + 1, name) == 0))
        return true;
    return strncasecmp(decorated, name, length) == 0 && strcmp(decorated + length, "_") == 0;
}

const Symbol *symbol_named(const SymbolTable *table, const char *name)
{
    const Symbol *nearest = NULL;
    for (size_t i = 0; i < table->count; i++) {
        const Symbol *symbol = &table->symbols[i];
        if (strcmp(symbol_name(table, symbol), name) == 0)
            return symbol;
        if (!nearest && is_decorated(symbol_name(table, symbol), name))
            nearest = symbol;
    }
    return nearest;
}

const Symbol *symbol_before(const SymbolTable *table, SymbolPlace place)
{
    size_t low = 0;
    size_t high = table->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (rank(table->layout, table->symbols[middle].place) <= rank(table->layout, place))
            low = middle + 1;
        else
            high = middle;
    }
    const Symbol *symbol = low ? &table->symbols[low - 1] : NULL;
    if (symbol && table->layout == SYMBOLS_IN_OBJECTS && symbol->place.segment != place.segment)
        return NULL;
    return symbol;
}
