/* Turns an MZ file's segments into selectors. Its map says where each ends, and which are code. */
#include "format/format.h"
#include "format/segmented_layout.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

enum { WORD_BYTES = 64 };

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
    return map->count > 0 || layout_refuse(error, "its map lists no segments");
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
            return layout_refuse(error,
                                 "code and data both start at paragraph %04X; align its segments "
                                 "on paragraphs",
                                 paragraph);
        bool joins = found && found->is_near_data && segment->is_near_data &&
                     segment->start >= base && segment->end - base <= SEGMENT_BYTES;
        found = starts_here ? segment : found;
        end = starts_here || joins ? MAX(end, segment->end) : end;
    }
    if (!found || end - base > SEGMENT_BYTES)
        return layout_refuse(error,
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
        return layout_refuse(error, "it has more than %d segments", MOST_SEGMENTS);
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
        return layout_refuse(error,
                             "it is larger than its map says; is that the map of another build?");
    if (!layout_make_image(layout, round_up(end, PARAGRAPH_BYTES), error))
        return false;
    memcpy(layout->image, file.data + mz->image_at, stored);

    unsigned code, stack, row;
    if (!find_row(layout, map, mz->cs, &code, error) ||
        !find_row(layout, map, mz->ss, &stack, error))
        return false;
    if (!layout->rows[code].is_code || layout->rows[stack].is_code)
        return layout_refuse(error,
                             "its entry point is not in a segment of class CODE, or its stack is");
    Cursor fixups = cursor_at(file, mz->fixups_at);
    for (unsigned i = 0; i < mz->fixup_count; i++) {
        uint32_t at = take16(&fixups);
        at += take16(&fixups) * (uint32_t)PARAGRAPH_BYTES;
        if (at + sizeof(uint16_t) > stored)
            return layout_refuse(error, "its relocation %u (at %X) lies outside its image", i, at);
        if (!find_row(layout, map, load16(file.data + mz->image_at + at), &row, error) ||
            !layout_put_selector(layout, at, row, error))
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
    return layout_finish(&layout, is_sound, payload, error);
}
