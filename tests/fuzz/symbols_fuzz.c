/* Symbols from ELF and COFF files, and from linkers' maps in any encoding. */
#include "fuzz/fuzz.h"

#include "format/segmented.h"
#include "format/symbols.h"
#include "host/text_file.h"

/* `extdos bind --286` takes a program's segments from its map. */
static void bind_with(const char *map)
{
    /* A header of two paragraphs with one fixup, and 64 bytes of image. */
    static const uint8_t program[96] = {'M', 'Z', 96, 0, 1, 0, 1, 0, 2, 0, [24] = 28};
    Bytes payload;
    if (segmented_from_mz((Bytes){program, sizeof program}, map, &payload, &(Error){0}))
        free((void *)payload.data);
}

static bool parse(const uint8_t *data, size_t size, SymbolTable *table)
{
    Error error;
    if (symbols_are_in_binary(data, size))
        return symbols_parse_binary(data, size, table, &error);
    char *text = text_from_bytes(memcpy(calloc(size + 1, 1), data, size), size, "it", &error);
    bool is_parsed = text && symbols_parse_map(text, table, &error);
    if (text)
        bind_with(text);
    free(text);
    return is_parsed;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    SymbolTable table;
    if (!parse(data, size, &table))
        return 0;
    for (size_t i = 0; i < MIN(table.count, 8); i++) {
        symbol_named(&table, symbol_name(&table, &table.symbols[i]));
        symbol_before(&table, table.symbols[i].place);
    }
    symbols_free(&table);
    return 0;
}
