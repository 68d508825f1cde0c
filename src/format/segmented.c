/* Turns segments into selectors, and refuses a program for which that cannot be done safely. */
#include "format/segmented.h"

#include "format/format.h"
#include "format/ne.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

enum {
    SEGMENT_BYTES = 64 * KIB,
    SELECTOR_STEP = 8,
    SELECTOR_SHIFT = 3,
    MOST_SEGMENTS = 2048,
    MOST_IMAGE_BYTES = 15 * MIB,
    IS_THE_PSP = 0xFFFF,
    WORD_BYTES = 64,
};

typedef struct {
    uint32_t start;
    uint16_t limit;
    uint16_t is_code;
} Row;

typedef struct __attribute__((packed)) {
    char magic[2];
    uint32_t file_bytes;
    uint32_t memory_bytes;
    uint32_t fixup_count;
    uint16_t row_count;
    uint16_t ip, cs, sp, ss, ds;
} Header;

typedef struct {
    Header header;
    Row rows[MOST_SEGMENTS];
    uint8_t *image;
    uint32_t *fixups;
    size_t fixup_count;
} Layout;

static bool refuse(Error *error, const char *format, ...) PRINTF_LIKE(2, 3);

static bool refuse(Error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    error_set_list(error, EXIT_NOT_RUNNABLE, format, arguments);
    va_end(arguments);
    return false;
}

static bool make_image(Layout *layout, uint64_t bytes, Error *error)
{
    if (bytes > MOST_IMAGE_BYTES)
        return refuse(error, "it needs more than the 15 MB of extended memory that a 286 can have");
    layout->header.memory_bytes = (uint32_t)bytes;
    layout->image = calloc(bytes + 1, 1);
    return layout->image || error_out_of_memory(error);
}

static bool put_selector(Layout *layout, uint32_t at, unsigned row, Error *error)
{
    uint32_t *fixup = APPEND(layout->fixups, layout->fixup_count, error);
    if (fixup)
        *fixup = at;
    store16(layout->image + at, (uint16_t)(row * SELECTOR_STEP));
    return fixup != NULL;
}

static bool finish(Layout *layout, bool is_sound, Bytes *payload, Error *error)
{
    Header *header = &layout->header;
    memcpy(header->magic, "X2", sizeof header->magic);
    header->fixup_count = (uint32_t)layout->fixup_count;
    header->file_bytes = is_sound ? header->memory_bytes : 0;
    while (header->file_bytes > 0 && layout->image[header->file_bytes - 1] == 0)
        header->file_bytes--;
    *payload = (Bytes){0};
    FILE *stream = is_sound ? open_memstream((char **)&payload->data, &payload->size) : NULL;
    if (stream) {
        fwrite(header, sizeof *header, 1, stream);
        fwrite(layout->rows, sizeof(Row), header->row_count, stream);
        fwrite(layout->image, 1, header->file_bytes, stream);
        for (size_t i = 0; i < layout->fixup_count; i++)
            fwrite(&layout->fixups[i], sizeof(uint32_t), 1, stream);
    }
    free(layout->image);
    free(layout->fixups);
    return is_sound && ((stream && fclose(stream) == 0) || error_out_of_memory(error));
}

/* ---- NE files ---- */

/* The only imports that need no operating system: how far apart a huge block's selectors are. */
static bool find_constant(const NeModule *module, const NeRelocation *relocation, uint16_t *value,
                          Error *error)
{
    static const struct {
        const char *module;
        uint16_t ordinal;
        uint16_t value;
    } constants[] = {{"DOSCALLS", 135, SELECTOR_SHIFT},
                     {"DOSCALLS", 136, SELECTOR_STEP},
                     {"KERNEL", 113, SELECTOR_SHIFT},
                     {"KERNEL", 114, SELECTOR_STEP}};
    CountedName name = module->modules[relocation->module - 1];
    for (size_t i = 0; relocation->target == NE_TARGET_ORDINAL && i < COUNT_OF(constants); i++) {
        *value = constants[i].value;
        if (relocation->value == constants[i].ordinal &&
            name.length == strlen(constants[i].module) &&
            strncasecmp(name.chars, constants[i].module, name.length) == 0)
            return true;
    }
    return refuse(error, "it imports from %.*s, and the extender offers only Int 21h and the BIOS",
                  name.length, name.chars);
}

static bool relocate(Layout *layout, const NeModule *module, const NeRelocation *relocation,
                     uint32_t at, Error *error)
{
    uint16_t value = relocation->value;
    bool is_internal = relocation->target == NE_TARGET_INTERNAL;
    bool has_selector =
        relocation->patch == NE_PATCH_SELECTOR || relocation->patch == NE_PATCH_POINTER;
    if (relocation->target == NE_TARGET_SYSTEM)
        return true;
    if (!is_internal && !find_constant(module, relocation, &value, error))
        return false;
    if (relocation->patch > NE_PATCH_OFFSET ||
        (has_selector && (!is_internal || !relocation->segment)))
        return refuse(error, "it has a 32-bit or absolute pointer, at %X in its image", at);
    uint8_t *place = layout->image + at;
    if (relocation->patch == NE_PATCH_BYTE)
        *place = (uint8_t)(value + (relocation->is_additive ? *place : 0));
    else if (relocation->patch != NE_PATCH_SELECTOR)
        store16(place, (uint16_t)(value + (relocation->is_additive ? load16(place) : 0)));
    at += relocation->patch == NE_PATCH_POINTER ? (uint32_t)sizeof value : 0;
    return !has_selector || put_selector(layout, at, relocation->segment - 1U, error);
}

static bool place_ne_segments(Layout *layout, const NeModule *module, Error *error)
{
    uint64_t end = 0;
    for (size_t i = 0; i < module->segment_count; i++) {
        uint32_t bytes = module->segments[i].bytes;
        if (i + 1 == module->data_segment)
            bytes += module->heap_bytes + (module->sp == 0 ? module->stack_bytes : 0);
        if (bytes > SEGMENT_BYTES)
            return refuse(error, "its data, heap and stack come to more than 64 KB");
        bool is_code = !(module->segments[i].flags & NE_SEGMENT_DATA);
        layout->rows[i] = (Row){(uint32_t)end, (uint16_t)(MAX(bytes, 1) - 1), is_code};
        end = round_up(end + MAX(bytes, 1), PARAGRAPH_BYTES);
    }
    layout->header.row_count = (uint16_t)module->segment_count;
    return make_image(layout, end, error);
}

static bool lay_out_ne(Layout *layout, const NeModule *module, Error *error)
{
    if ((module->flags & NE_LIBRARY) || !module->cs || !module->ss)
        return refuse(error, "it is a library, or has no entry point or no stack");
    if (module->segment_count > MOST_SEGMENTS)
        return refuse(error, "it has more than %d segments", MOST_SEGMENTS);
    if (!place_ne_segments(layout, module, error))
        return false;
    for (size_t i = 0; i < module->segment_count; i++) {
        const NeSegment *segment = &module->segments[i];
        uint32_t start = layout->rows[i].start;
        ne_read_segment(module, segment, layout->image + start);
        for (size_t j = 0; j < segment->relocation_count; j++) {
            const NeRelocation *relocation = &segment->relocations[j];
            if (!relocate(layout, module, relocation, start + relocation->offset, error))
                return false;
        }
    }
    Header *header = &layout->header;
    header->ip = module->ip;
    header->cs = (uint16_t)((module->cs - 1) * SELECTOR_STEP);
    header->ss = (uint16_t)((module->ss - 1) * SELECTOR_STEP);
    header->ds =
        module->data_segment ? (uint16_t)((module->data_segment - 1) * SELECTOR_STEP) : IS_THE_PSP;
    /* The stack follows the static data, and the heap follows that. */
    uint32_t stack_top = module->segments[module->ss - 1].bytes +
                         (module->ss == module->data_segment ? module->stack_bytes : 0U);
    header->sp = module->sp ? module->sp : (uint16_t)(stack_top & ~1U);
    return true;
}

bool segmented_from_ne(Bytes file, uint32_t header_at, Bytes *payload, Error *error)
{
    NeModule module;
    Layout layout = {0};
    bool is_sound =
        ne_parse(file, header_at, &module, error) && lay_out_ne(&layout, &module, error);
    ne_free(&module);
    return finish(&layout, is_sound, payload, error);
}

/* ---- MZ files. The map says where each segment ends, and which are code. ---- */

typedef struct {
    uint32_t start;
    uint32_t end;
    bool is_code;
    bool is_near_data; /* Of the classes that compilers gather into one group. */
} MapSegment;

typedef struct {
    MapSegment *segments;
    size_t count;
} Map;

/* "START STOP LENGTH NAME CLASS", or Watcom's "NAME CLASS GROUP SEGMENT:OFFSET LENGTH". */
static bool scan_segment(const char *text, MapSegment *segment)
{
    static const char *const near_classes[] = {"BEGDATA", "DATA", "CONST", "BSS", "MSG", "STACK"};
    char line[4 * WORD_BYTES];
    char class[WORD_BYTES];
    unsigned paragraph = 0, start, length;
    snprintf(line, sizeof line, "%.*s", (int)MIN(strcspn(text, "\n"), sizeof line), text);
    if (sscanf(line, " %6xH %*6xH %6xH %*s %63s", &start, &length, class) != 3 &&
        sscanf(line, " %*s %63s %*s %4x:%4x %6x", class, &paragraph, &start, &length) != 4)
        return false;
    start += paragraph * PARAGRAPH_BYTES;
    size_t size = strlen(class);
    *segment = (MapSegment){.start = start, .end = start + length};
    segment->is_code =
        size >= strlen("CODE") && strcasecmp(class + size - strlen("CODE"), "CODE") == 0;
    for (size_t i = 0; i < COUNT_OF(near_classes); i++)
        segment->is_near_data |= strcasecmp(class, near_classes[i]) == 0;
    return length > 0;
}

static bool read_map(const char *text, Map *map, Error *error)
{
    for (; *text; text += strcspn(text, "\n"), text += *text == '\n') {
        MapSegment segment;
        if (!scan_segment(text, &segment))
            continue;
        MapSegment *added = APPEND(map->segments, map->count, error);
        if (!added)
            return false;
        *added = segment;
    }
    return map->count > 0 || refuse(error, "its map lists no segments");
}

static bool describe_paragraph(const Map *map, uint16_t paragraph, Row *row, Error *error)
{
    uint32_t base = paragraph * (uint32_t)PARAGRAPH_BYTES;
    const MapSegment *found = NULL;
    uint32_t end = base;
    for (const MapSegment *segment = map->segments; segment < map->segments + map->count;
         segment++) {
        bool starts_here = segment->start / PARAGRAPH_BYTES == paragraph;
        if (starts_here && found && found->is_code != segment->is_code)
            return refuse(error,
                          "code and data both start at paragraph %04X; align its segments "
                          "on paragraphs",
                          paragraph);
        bool joins = found && found->is_near_data && segment->is_near_data &&
                     segment->start >= base && segment->end - base <= SEGMENT_BYTES;
        found = starts_here ? segment : found;
        end = starts_here || joins ? MAX(end, segment->end) : end;
    }
    if (!found || end - base > SEGMENT_BYTES)
        return refuse(error,
                      "it uses paragraph %04X as a segment, and its map has none of up to "
                      "64 KB that starts there",
                      paragraph);
    *row = (Row){base, (uint16_t)(end - base - 1), found->is_code};
    return true;
}

static bool find_row(Layout *layout, const Map *map, uint16_t paragraph, unsigned *row,
                     Error *error)
{
    unsigned count = layout->header.row_count;
    for (*row = 0; *row < count; ++*row) {
        if (layout->rows[*row].start == paragraph * (uint32_t)PARAGRAPH_BYTES)
            return true;
    }
    if (count == MOST_SEGMENTS)
        return refuse(error, "it has more than %d segments", MOST_SEGMENTS);
    layout->header.row_count++;
    return describe_paragraph(map, paragraph, &layout->rows[*row], error);
}

static bool lay_out_mz(Layout *layout, Bytes file, const MzHeader *mz, const Map *map, Error *error)
{
    uint32_t stored = (uint32_t)MIN(mz->exact_image_size, file.size - mz->image_at);
    uint32_t end = 0;
    for (size_t i = 0; i < map->count; i++)
        end = MAX(end, map->segments[i].end);
    if (round_up(end, PARAGRAPH_BYTES) < stored)
        return refuse(error, "it is larger than its map says; is that the map of another build?");
    if (!make_image(layout, round_up(end, PARAGRAPH_BYTES), error))
        return false;
    memcpy(layout->image, file.data + mz->image_at, stored);

    unsigned code, stack, row;
    if (!find_row(layout, map, mz->cs, &code, error) ||
        !find_row(layout, map, mz->ss, &stack, error))
        return false;
    if (!layout->rows[code].is_code || layout->rows[stack].is_code)
        return refuse(error, "its entry point is not in a segment of class CODE, or its stack is");
    Cursor fixups = cursor_at(file, mz->fixups_at);
    for (unsigned i = 0; i < mz->fixup_count; i++) {
        uint32_t at = take16(&fixups);
        at += take16(&fixups) * (uint32_t)PARAGRAPH_BYTES;
        if (at + sizeof(uint16_t) > stored)
            return refuse(error, "its relocation %u (at %X) lies outside its image", i, at);
        if (!find_row(layout, map, load16(file.data + mz->image_at + at), &row, error) ||
            !put_selector(layout, at, row, error))
            return false;
    }
    Header *header = &layout->header;
    header->ip = mz->ip;
    header->cs = (uint16_t)(code * SELECTOR_STEP);
    header->sp = mz->sp;
    header->ss = (uint16_t)(stack * SELECTOR_STEP);
    header->ds = IS_THE_PSP;
    return true;
}

bool segmented_from_mz(Bytes file, const char *text, Bytes *payload, Error *error)
{
    MzHeader header;
    Map map = {0};
    Layout layout = {0};
    bool is_sound =
        mz_parse((FileHead){file.data, file.size, (uint32_t)file.size}, &header, error) &&
        read_map(text, &map, error) && lay_out_mz(&layout, file, &header, &map, error);
    free(map.segments);
    return finish(&layout, is_sound, payload, error);
}
