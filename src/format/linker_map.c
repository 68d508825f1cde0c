/*
 * Linkers' maps. Microsoft's, Borland's and Watcom's all give a symbol a line of its own:
 * SEGMENT:OFFSET, perhaps a mark or a word about its kind, and the name.
 */
#include "format/symbols.h"

#include <stdlib.h>
#include <strings.h>

enum {
    LINE_BYTES = 512,
    MOST_WORDS = 8,
    SEGMENT_DIGITS = 4,
    WIDE_OFFSET_DIGITS = 8,
};

typedef struct {
    SymbolTable *table;
    char *words[MOST_WORDS];
    size_t word_count;
} MapReader;

static bool take_place(MapReader *map, const char *word, SymbolPlace *place)
{
    static const char digits[] = "0123456789abcdefABCDEF";
    if (strspn(word, digits) != SEGMENT_DIGITS || word[SEGMENT_DIGITS] != ':')
        return false;
    const char *offset = word + SEGMENT_DIGITS + 1;
    size_t length = strspn(offset, digits);
    if (length != SEGMENT_DIGITS && length != WIDE_OFFSET_DIGITS)
        return false;
    if (length == WIDE_OFFSET_DIGITS)
        map->table->layout = SYMBOLS_IN_OBJECTS;
    *place = (SymbolPlace){(uint16_t)strtoul(word, NULL, 16), (uint32_t)strtoul(offset, NULL, 16)};
    return true;
}

static bool has_word(const MapReader *map, size_t index, const char *word)
{
    return index < map->word_count && strcasecmp(map->words[index], word) == 0;
}

static bool take_symbol(MapReader *map, SymbolPlace place)
{
    /* Constants have no place, and Microsoft lists its groups in the same form. */
    if (map->word_count < 2 || has_word(map, 1, "Abs") || has_word(map, 1, "DGROUP"))
        return true;
    bool has_kind = has_word(map, 1, "idle") || has_word(map, 1, "Res") || has_word(map, 1, "Ovl");
    size_t first = has_kind && map->word_count > 2 ? 2 : 1;
    /* A C++ name may have its type before it, and has its parameters after. */
    const char *name = map->words[first];
    for (size_t i = map->word_count; i-- > first;)
        name = strchr(map->words[i], '(') > map->words[i] ? map->words[i] : name;
    return symbols_add(map->table, name, strcspn(name, "("), place);
}

static bool take_line(MapReader *map)
{
    SymbolTable *table = map->table;
    SymbolPlace place;
    if (take_place(map, map->words[0], &place))
        return take_symbol(map, place);
    if (has_word(map, 1, "Publics") && has_word(map, 3, "Value")) {
        table->count = 0; /* The same symbols came before, by name. */
    } else if (has_word(map, 0, "Entry") || has_word(map, 1, "entry")) {
        take_place(map, map->words[map->word_count - 1], &table->entry);
    }
    return true;
}

static void split(MapReader *map, char *line)
{
    static const char blanks[] = " \t\f";
    char *rest;
    map->word_count = 0;
    for (char *word = strtok_r(line, blanks, &rest); word && map->word_count < MOST_WORDS;
         word = strtok_r(NULL, blanks, &rest))
        map->words[map->word_count++] = word;
}

bool symbols_parse_map(const char *text, SymbolTable *table, Error *error)
{
    *table = (SymbolTable){.layout = SYMBOLS_IN_PARAGRAPHS};
    MapReader map = {.table = table};
    while (*text) {
        size_t length = strcspn(text, "\n");
        char line[LINE_BYTES] = "";
        memcpy(line, text, MIN(length, sizeof line - 1));
        text += length + (text[length] == '\n');
        split(&map, line);
        if (map.word_count > 0 && !take_line(&map))
            return symbols_finish(table, error_out_of_memory(error), error);
    }
    return symbols_finish(table, true, error);
}
