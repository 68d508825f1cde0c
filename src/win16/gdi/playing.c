/* Playing metafiles, and keeping them. */
#include "win16/gdi/metafile.h"

enum {
    MOST_RECORD_WORDS = 11,
    METAFILE_SIZE_FIELD = 6,
    BITMAP_HEADER_BYTES = 10,
    PATTERN_HEADER_BYTES = 32,
    REGION_BANDS_FIELD = 10,
    REGION_HEADER_BYTES = 22,
};

static Bytes metafile_bytes(Win *win, Handle handle)
{
    Bytes bytes = global_bytes(win, handle);
    if (bytes.size < METAFILE_HEADER_BYTES || load16(bytes.data + 2) != METAFILE_HEADER_BYTES / 2)
        return (Bytes){0};
    return (Bytes){bytes.data,
                   MIN(bytes.size, load32(bytes.data + METAFILE_SIZE_FIELD) * sizeof(uint16_t))};
}

static void play_plain(Dc *dc, const Export *row, Bytes parameters)
{
    uint8_t stack[MOST_ARGUMENTS * sizeof(uint32_t)];
    size_t size = export_stack_bytes(row) - sizeof(uint16_t);
    if (parameters.size < size)
        return;
    if (size)
        memcpy(stack, parameters.data, size);
    store16(stack + size, (uint16_t)dc->handle);
    export_call(dc->win, row, stack);
}

static void play_text(Dc *dc, Bytes parameters, const int *words)
{
    unsigned options = words[3] & (ETO_OPAQUE | ETO_CLIPPED);
    Rect rect = {words[4], words[5], words[6], words[7]};
    Bytes text = bytes_after(parameters, (options ? 8 : 4) * sizeof(uint16_t));
    ExtTextOut(dc, words[1], words[0], options, options ? &rect : NULL, text, words[2],
               bytes_after(text, round_up(low_word(words[2]), 2)));
}

static Bytes words_after(Bytes bytes, unsigned count)
{
    return bytes_after(bytes, low_word(count) * sizeof(uint16_t));
}

/* A device's bitmap, as Windows 2 recorded it. */
static Handle bitmap_of_record(Win *win, Bytes bytes, size_t header_bytes)
{
    Cursor cursor = cursor_at(bytes, sizeof(uint16_t));
    Point size = take_point(&cursor);
    take16(&cursor);
    unsigned planes = take8(&cursor);
    unsigned depth = take8(&cursor);
    return CreateBitmap(win, size.x, size.y, planes, depth, bytes_after(bytes, header_bytes));
}

/* Records give a height, a width, a y and an x, in that order. */
static Rect rect_of_words(const int *size, const int *corner)
{
    return rect_at(corner[1], corner[0], size[1], size[0]);
}

static void play_bitmap(Dc *dc, Rect to, Rect from, Bytes bytes, uint32_t operation)
{
    Handle handle = bitmap_of_record(dc->win, bytes, BITMAP_HEADER_BYTES);
    Source source = {bitmap_of(dc->win, handle), from, WHITE};
    if (handle && dc->recording)
        metafile_record_blit(dc, to, source, operation);
    else if (handle)
        paint_source(dc, rect_to_device(dc, to), source, operation_of(operation));
    DeleteObject(dc->win, handle);
}

static void play_dib(Dc *dc, Rect to, Rect from, Bytes packed, unsigned usage, uint32_t operation)
{
    Dib dib;
    if (dib_parse(packed, usage == DIB_PAL_COLORS ? dc : NULL, &dib))
        StretchDIBits(dc, to.left, to.top, rect_width(to), rect_height(to), from.left, from.top,
                      rect_width(from), rect_height(from), bytes_after(packed, dib.bits_at), packed,
                      usage, operation);
}

/* False if the record is not one that copies a picture. */
static bool play_picture(Dc *dc, unsigned function, Bytes parameters, const int *words)
{
    static const struct {
        uint16_t function;
        bool is_dib;
        /* These count words. Each picture but the last follows a raster operation. */
        int8_t usage, from_size, from_corner, to_size, to_corner, picture;
    } layouts[] = {
        {META_BITBLT, false, -1, 4, 2, 4, 6, 8},
        {META_DIBBITBLT, true, -1, 4, 2, 4, 6, 8},
        {META_STRETCHBLT, false, -1, 2, 4, 6, 8, 10},
        {META_DIBSTRETCHBLT, true, -1, 2, 4, 6, 8, 10},
        {META_STRETCHDIB, true, 2, 3, 5, 7, 9, 11},
        {META_SETDIBTODEV, true, 0, 5, 3, 5, 7, 9},
    };
    size_t i = 0;
    while (i < COUNT_OF(layouts) && layouts[i].function != function)
        i++;
    if (i == COUNT_OF(layouts))
        return false;
    uint32_t operation = function == META_SETDIBTODEV ? SRCCOPY : make_long(words[0], words[1]);
    Rect from = rect_of_words(words + layouts[i].from_size, words + layouts[i].from_corner);
    Rect to = rect_of_words(words + layouts[i].to_size, words + layouts[i].to_corner);
    Bytes picture = words_after(parameters, layouts[i].picture);
    if (layouts[i].is_dib)
        play_dib(dc, to, from, picture,
                 layouts[i].usage < 0 ? DIB_RGB_COLORS : words[layouts[i].usage], operation);
    else
        play_bitmap(dc, to, from, picture, operation);
    return true;
}

static void play_drawing(Dc *dc, unsigned function, Bytes parameters, const int *words)
{
    Bytes rest = words_after(parameters, 1);
    if (function == META_POLYGON || function == META_POLYLINE) {
        (function == META_POLYGON ? Polygon : Polyline)(dc, rest, words[0]);
    } else if (function == META_POLYPOLYGON) {
        PolyPolygon(dc, words_after(rest, words[0]), rest, words[0]);
    } else if (function == META_TEXTOUT) {
        Cursor cursor = cursor_at(rest, round_up(low_word(words[0]), 2));
        Point place = take_point(&cursor);
        TextOut(dc, place.y, place.x, rest, words[0]);
    } else if (function == META_EXTTEXTOUT) {
        play_text(dc, parameters, words);
    } else if (!play_picture(dc, function, parameters, words) && plain_record_row(function)) {
        play_plain(dc, plain_record_row(function), parameters);
    }
}

/* Each band has its count of edges, its top and bottom, the edges, and the count again. */
static Handle region_of_record(Win *win, Bytes bytes)
{
    Region region = {0};
    Cursor cursor = cursor_at(bytes, REGION_BANDS_FIELD);
    unsigned bands = take16(&cursor);
    for (cursor.at = REGION_HEADER_BYTES; bands-- > 0 && !cursor.has_overrun; take16(&cursor)) {
        unsigned pairs = take16(&cursor) / 2;
        Point rows = take_point(&cursor);
        while (pairs-- > 0 && !cursor.has_overrun) {
            Point edges = take_point(&cursor);
            region_with_rect(win, &region, (Rect){edges.x, rows.x, edges.y, rows.y}, RGN_OR);
        }
    }
    return region_create(win, region);
}

static Handle brush_of_record(Win *win, Bytes bytes)
{
    Handle bitmap = bitmap_of_record(win, bytes, PATTERN_HEADER_BYTES);
    Handle brush = CreatePatternBrush(win, bitmap);
    DeleteObject(win, bitmap);
    return brush;
}

/* False if the record is not one that makes an object. */
static bool create_object(Win *win, unsigned function, Bytes parameters, Handle *made)
{
    if (function == META_CREATEPENINDIRECT)
        *made = CreatePenIndirect(win, parameters);
    else if (function == META_CREATEBRUSHINDIRECT)
        *made = CreateBrushIndirect(win, parameters);
    else if (function == META_CREATEFONTINDIRECT)
        *made = CreateFontIndirect(win, parameters);
    else if (function == META_CREATEPALETTE)
        *made = CreatePalette(win, parameters);
    else if (function == META_DIBCREATEPATTERNBRUSH)
        *made = brush_of_dib(win, words_after(parameters, 2), NULL);
    else if (function == META_CREATEPATTERNBRUSH)
        *made = brush_of_record(win, parameters);
    else if (function == META_CREATEREGION)
        *made = region_of_record(win, parameters);
    else
        return false;
    return true;
}

/* NULL past the table's end. */
static uint8_t *slot_at(Span table, int index)
{
    size_t at = low_word(index) * sizeof(uint16_t);
    return at + sizeof(uint16_t) <= table.size ? table.data + at : NULL;
}

static Handle object_in(Span table, int index)
{
    return slot_at(table, index) ? load16(slot_at(table, index)) : 0;
}

/* An object that could not be made must still take up its slot. */
static void keep_object(Win *win, Span table, Handle object)
{
    int index = 0;
    while (object_in(table, index))
        index++;
    if (slot_at(table, index))
        store16(slot_at(table, index), object ? (uint16_t)object : UINT16_MAX);
    else
        DeleteObject(win, object);
}

/* False if the record is not one that names an object. */
static bool use_object(Dc *dc, unsigned function, Span table, const int *words)
{
    Handle named = object_in(table, words[0]);
    Region *region = region_of(dc->win, named);
    if (function == META_SELECTOBJECT) {
        SelectObject(dc, named);
    } else if (function == META_SELECTPALETTE) {
        SelectPalette(dc, named, false);
    } else if (function == META_SELECTCLIPREGION) {
        SelectClipRgn(dc, region);
    } else if (function == META_DELETEOBJECT && named) {
        DeleteObject(dc->win, named);
        store16(slot_at(table, words[0]), 0);
    } else if (function == META_PAINTREGION && region) {
        PaintRgn(dc, region);
    } else if (function == META_INVERTREGION && region) {
        InvertRgn(dc, region);
    } else if (function == META_FILLREGION && region) {
        FillRgn(dc, region, object_in(table, words[1]));
    } else if (function == META_FRAMEREGION && region) {
        FrameRgn(dc, region, object_in(table, words[1]), words[3], words[2]);
    } else {
        return false;
    }
    return true;
}

void PlayMetaFileRecord(Dc *dc, Span table, Bytes record, unsigned count)
{
    Cursor cursor = cursor_at(record, 0);
    size_t size = take32(&cursor) * sizeof(uint16_t);
    record.size = MIN(record.size, size);
    unsigned function = take16(&cursor);
    int words[MOST_RECORD_WORDS];
    for (size_t i = 0; i < COUNT_OF(words); i++)
        words[i] = take_int(&cursor);
    Bytes parameters = bytes_after(record, RECORD_HEADER_BYTES);
    table.size = MIN(table.size, count * sizeof(uint16_t));
    Handle made;
    if (create_object(dc->win, function, parameters, &made))
        keep_object(dc->win, table, made);
    else if (!use_object(dc, function, table, words))
        play_drawing(dc, function, parameters, words);
}

/* Each record goes to the callback, or is played if there is none. */
static bool go_through(Win *win, Handle dc, Handle metafile, Far callback, uint32_t data)
{
    Bytes bytes = metafile_bytes(win, metafile);
    if (bytes.size < METAFILE_HEADER_BYTES)
        return false;
    unsigned count = load16(bytes.data + METAFILE_OBJECTS_FIELD);
    Far table = make_far(global_create(win, 0, (count + 1) * sizeof(uint16_t), 0), 0);
    bool goes_on = high_word(table);
    for (size_t at = METAFILE_HEADER_BYTES;
         goes_on && bytes_have(bytes, at, RECORD_HEADER_BYTES);) {
        size_t size = load32(bytes.data + at) * sizeof(uint16_t);
        if (size < RECORD_HEADER_BYTES || !load16(bytes.data + at + sizeof(uint32_t)))
            break;
        Far record = make_far(selector_of(metafile) + high_word((uint32_t)at) * DESCRIPTOR_BYTES,
                              low_word((uint32_t)at));
        if (callback)
            goes_on = low_word(call_guest(win, callback, 0,
                                          WORDS((int)dc, HIGH_FIRST(table), HIGH_FIRST(record),
                                                (int)count, HIGH_FIRST(data))));
        else
            PlayMetaFileRecord(dc_of(win, dc), far_span(win, table), bytes_after(bytes, at), count);
        at += size;
    }
    for (unsigned slot = 0; slot < count; slot++)
        DeleteObject(win, far_word(win, table + slot * (Far)sizeof(uint16_t)));
    GlobalFree(win, high_word(table));
    return goes_on;
}

bool PlayMetaFile(Dc *dc, Handle metafile)
{
    const Handle tools[] = {dc->state.pen_handle, dc->state.brush_handle, dc->state.font_handle};
    bool is_played = go_through(dc->win, dc->handle, metafile, 0, 0);
    for (size_t i = 0; i < COUNT_OF(tools); i++)
        SelectObject(dc, tools[i]);
    return is_played;
}

bool EnumMetaFile(Win *win, Handle dc, Handle metafile, Far callback, uint32_t data)
{
    return callback && go_through(win, dc, metafile, callback, data);
}

Handle GetMetaFileBits(Win *win, Handle metafile)
{
    return metafile_bytes(win, metafile).size ? metafile : 0;
}

Handle GetMetaFile(Win *win, const char *path)
{
    size_t size;
    uint8_t *bytes = file_load(win, path, &size);
    Handle handle = bytes ? global_copy(win, bytes, size, 0) : 0;
    free(bytes);
    if (GetMetaFileBits(win, handle))
        return handle;
    GlobalFree(win, handle);
    return 0;
}

Handle CopyMetaFile(Win *win, Handle metafile, const char *path)
{
    Bytes bytes = metafile_bytes(win, metafile);
    if (!bytes.size || (path && !file_save(win, path, bytes.data, bytes.size)))
        return 0;
    return global_copy(win, bytes.data, bytes.size, 0);
}

bool DeleteMetaFile(Win *win, Handle metafile)
{
    return GetMetaFileBits(win, metafile) && !GlobalFree(win, metafile);
}
