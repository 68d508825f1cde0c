/* Recording metafiles. */
#include "win16/gdi/metafile.h"

enum { IN_MEMORY = 1, METAFILE_VERSION = 0x0300, LARGEST_METAFILE = 15 * MIB };

/* One object of each of these kinds is alive at a time, besides the one that replaces it. */
typedef enum { TOOL_PEN, TOOL_BRUSH, TOOL_FONT, TOOL_COUNT } Tool;

struct Recording {
    uint8_t *bytes;
    size_t size;
    size_t capacity;
    size_t longest;
    bool has_overflowed;
    int slots[TOOL_COUNT]; /* In the player's table, or -1. */
    char path[LONGEST_PATH_NAME];
};

static const struct {
    uint16_t function;
    const char *name;
} plain_records[] = {
    {META_SETBKCOLOR, "SetBkColor"},
    {META_SETBKMODE, "SetBkMode"},
    {META_SETMAPMODE, "SetMapMode"},
    {META_SETROP2, "SetROP2"},
    {META_SETPOLYFILLMODE, "SetPolyFillMode"},
    {META_SETSTRETCHBLTMODE, "SetStretchBltMode"},
    {META_SETTEXTCHAREXTRA, "SetTextCharacterExtra"},
    {META_SETTEXTCOLOR, "SetTextColor"},
    {META_SETTEXTJUSTIFICATION, "SetTextJustification"},
    {META_SETWINDOWORG, "SetWindowOrg"},
    {META_SETWINDOWEXT, "SetWindowExt"},
    {META_SETVIEWPORTORG, "SetViewportOrg"},
    {META_SETVIEWPORTEXT, "SetViewportExt"},
    {META_OFFSETWINDOWORG, "OffsetWindowOrg"},
    {META_SCALEWINDOWEXT, "ScaleWindowExt"},
    {META_OFFSETVIEWPORTORG, "OffsetViewportOrg"},
    {META_SCALEVIEWPORTEXT, "ScaleViewportExt"},
    {META_LINETO, "LineTo"},
    {META_MOVETO, "MoveTo"},
    {META_EXCLUDECLIPRECT, "ExcludeClipRect"},
    {META_INTERSECTCLIPRECT, "IntersectClipRect"},
    {META_ARC, "Arc"},
    {META_ELLIPSE, "Ellipse"},
    {META_FLOODFILL, "FloodFill"},
    {META_PIE, "Pie"},
    {META_RECTANGLE, "Rectangle"},
    {META_ROUNDRECT, "RoundRect"},
    {META_PATBLT, "PatBlt"},
    {META_SAVEDC, "SaveDC"},
    {META_SETPIXEL, "SetPixel"},
    {META_OFFSETCLIPRGN, "OffsetClipRgn"},
    {META_RESTOREDC, "RestoreDC"},
    {META_SETTEXTALIGN, "SetTextAlign"},
    {META_CHORD, "Chord"},
    {META_SETMAPPERFLAGS, "SetMapperFlags"},
    {META_EXTFLOODFILL, "ExtFloodFill"},
};

const Export *plain_record_row(unsigned function)
{
    for (size_t i = 0; i < COUNT_OF(plain_records); i++) {
        if ((uint8_t)plain_records[i].function == (uint8_t)function)
            return export_find(built_in_named(counted("GDI")), counted(plain_records[i].name), 0);
    }
    return NULL;
}

static Span extend(Dc *dc, size_t size)
{
    Recording *recording = dc->recording;
    size = round_up(size, sizeof(uint16_t));
    if (recording->size + size > recording->capacity) {
        recording->capacity = 2 * (recording->size + size);
        recording->bytes = win_resize(dc->win, recording->bytes, recording->capacity);
    }
    recording->size += size;
    return (Span){memset(recording->bytes + recording->size - size, 0, size), size};
}

bool metafile_record(Dc *dc, unsigned function, const int *words, size_t count, Bytes first,
                     Bytes second)
{
    Recording *recording = dc->recording;
    size_t start = recording->size;
    recording->has_overflowed |= start + first.size + second.size > LARGEST_METAFILE;
    if (recording->has_overflowed)
        return false;
    put_words(extend(dc, RECORD_HEADER_BYTES), WORDS(0, 0, (int)function));
    put_words(extend(dc, count * sizeof(uint16_t)), words, count);
    if (first.size)
        memcpy(extend(dc, first.size).data, first.data, first.size);
    if (second.size)
        memcpy(extend(dc, second.size).data, second.data, second.size);
    size_t length = (recording->size - start) / sizeof(uint16_t);
    store32(recording->bytes + start, (uint32_t)length);
    recording->longest = MAX(recording->longest, length);
    return true;
}

static bool record_words(Dc *dc, unsigned function, const int *words, size_t count)
{
    return metafile_record(dc, function, words, count, (Bytes){0}, (Bytes){0});
}

bool metafile_record_call(Dc *dc, const Export *row, const uint8_t *stack)
{
    for (size_t i = 0; i < COUNT_OF(plain_records); i++) {
        if (strcmp(plain_records[i].name, row->info.name) == 0)
            return metafile_record(dc, plain_records[i].function, NULL, 0,
                                   (Bytes){stack, export_stack_bytes(row) - sizeof(uint16_t)},
                                   (Bytes){0});
    }
    return false;
}

static bool record_creation(Dc *dc, Object *object, Tool tool)
{
    static const unsigned functions[] = {META_CREATEPENINDIRECT, META_CREATEBRUSHINDIRECT,
                                         META_CREATEFONTINDIRECT};
    uint8_t bytes[LOGFONT_BYTES];
    if (tool != TOOL_BRUSH || object->brush.style != BS_PATTERN)
        return metafile_record(dc, functions[tool], NULL, 0,
                               (Bytes){bytes, object_describe(object, bytes)}, (Bytes){0});
    Bitmap pattern = {
        .width = PATTERN_SIDE, .height = PATTERN_SIDE, .pixels = object->brush.pattern};
    Span dib = packed_dib_of(dc->win, &pattern, (Rect){0, 0, PATTERN_SIDE, PATTERN_SIDE});
    bool is_recorded =
        metafile_record(dc, META_DIBCREATEPATTERNBRUSH, WORDS(BS_DIBPATTERN, DIB_RGB_COLORS),
                        (Bytes){dib.data, dib.size}, (Bytes){0});
    free(dib.data);
    return is_recorded;
}

static int free_slot(const int *slots)
{
    int slot = 0;
    while (slot == slots[TOOL_PEN] || slot == slots[TOOL_BRUSH] || slot == slots[TOOL_FONT])
        slot++;
    return slot;
}

/* Each rectangle is written as a band of its own. */
static bool record_region(Dc *dc, const Region *region)
{
    const int region_type = 6;
    const int edges = 2;
    const size_t band_bytes = 6 * sizeof(uint16_t);
    size_t size = region->count * band_bytes;
    uint8_t *bands = win_allocate(dc->win, size);
    for (int i = 0; i < region->count; i++) {
        Rect rect = region->rects[i];
        put_words((Span){bands + i * band_bytes, band_bytes},
                  WORDS(edges, rect.top, rect.bottom, rect.left, rect.right, edges));
    }
    Rect box = region->bounds;
    bool is_recorded = metafile_record(dc, META_CREATEREGION,
                                       WORDS(0, region_type, 0, 0, (int)size, region->count, edges,
                                             box.left, box.top, box.right, box.bottom),
                                       (Bytes){bands, size}, (Bytes){0});
    free(bands);
    return is_recorded;
}

bool metafile_record_region(Dc *dc, unsigned function, const Region *region)
{
    int slot = free_slot(dc->recording->slots);
    if (!region)
        return record_words(dc, function, WORDS(slot));
    return record_region(dc, region) && record_words(dc, function, WORDS(slot)) &&
           record_words(dc, META_DELETEOBJECT, WORDS(slot));
}

bool metafile_record_object(Dc *dc, Handle handle)
{
    Object *object = object_of(dc->win, handle, OBJECT_NONE);
    Tool tool = object->type - OBJECT_PEN;
    int *slots = dc->recording->slots;
    if (tool >= TOOL_COUNT || !record_creation(dc, object, tool))
        return false;
    int slot = free_slot(slots);
    record_words(dc, META_SELECTOBJECT, WORDS(slot));
    if (slots[tool] >= 0)
        record_words(dc, META_DELETEOBJECT, WORDS(slots[tool]));
    slots[tool] = slot;
    return true;
}

bool metafile_record_blit(Dc *dc, Rect rect, Source source, uint32_t operation)
{
    Rect part = rect_overlap(rect_ordered(source.rect),
                             (Rect){0, 0, source.bitmap->width, source.bitmap->height});
    Span dib = packed_dib_of(dc->win, source.bitmap, part);
    bool is_recorded = metafile_record(dc, META_STRETCHDIB,
                                       WORDS(HALVES(operation), DIB_RGB_COLORS, rect_height(part),
                                             rect_width(part), 0, 0, rect_height(rect),
                                             rect_width(rect), rect.top, rect.left),
                                       (Bytes){dib.data, dib.size}, (Bytes){0});
    free(dib.data);
    return is_recorded;
}

void recording_destroy(Recording *recording)
{
    if (recording)
        free(recording->bytes);
    free(recording);
}

Dc *CreateMetaFile(Win *win, const char *path)
{
    Dc *dc = dc_create(win);
    if (!dc)
        return NULL;
    dc->recording = win_allocate(win, sizeof *dc->recording);
    *dc->recording = (Recording){.slots = {-1, -1, -1}};
    snprintf(dc->recording->path, LONGEST_PATH_NAME, "%s", path ? path : "");
    extend(dc, METAFILE_HEADER_BYTES);
    return dc;
}

Handle CloseMetaFile(Dc *dc)
{
    Win *win = dc->win;
    Recording *recording = dc->recording;
    if (!recording)
        return 0;
    bool is_whole = record_words(dc, 0, NULL, 0);
    put_words((Span){recording->bytes, recording->size},
              WORDS(IN_MEMORY, METAFILE_HEADER_BYTES / sizeof(uint16_t), METAFILE_VERSION,
                    HALVES((uint32_t)recording->size / 2), TOOL_COUNT + 1,
                    HALVES((uint32_t)recording->longest)));
    if (is_whole && recording->path[0])
        is_whole = file_save(win, recording->path, recording->bytes, recording->size);
    Handle handle = is_whole ? global_copy(win, recording->bytes, recording->size, 0) : 0;
    DeleteDC(dc);
    return handle;
}
