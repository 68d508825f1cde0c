/* Playing metafiles, and keeping them. Records of regions and of device bitmaps are skipped. */
#include "win16/gdi/metafile.h"

enum { MOST_RECORD_WORDS = 10, METAFILE_SIZE_FIELD = 6 };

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

/* `words` are the source's height, width, y and x, and then the target's. */
static void play_dib(Dc *dc, const int *words, Bytes packed, unsigned usage, uint32_t operation)
{
    Dib dib;
    if (dib_parse(packed, usage == DIB_PAL_COLORS ? dc : NULL, &dib))
        StretchDIBits(dc, words[7], words[6], words[5], words[4], words[3], words[2], words[1],
                      words[0], bytes_after(packed, dib.bits_at), packed, usage, operation);
}

static void play_drawing(Dc *dc, unsigned function, Bytes parameters)
{
    int words[MOST_RECORD_WORDS + 1];
    Cursor cursor = cursor_at(parameters, 0);
    for (size_t i = 0; i < COUNT_OF(words); i++)
        words[i] = take_int(&cursor);
    Bytes rest = bytes_after(parameters, sizeof(uint16_t));
    uint32_t operation = make_long(words[0], words[1]);
    if (function == META_POLYGON || function == META_POLYLINE) {
        (function == META_POLYGON ? Polygon : Polyline)(dc, rest, words[0]);
    } else if (function == META_POLYPOLYGON) {
        PolyPolygon(dc, bytes_after(rest, low_word(words[0]) * sizeof(uint16_t)), rest, words[0]);
    } else if (function == META_TEXTOUT) {
        cursor = cursor_at(rest, round_up(low_word(words[0]), 2));
        Point place = take_point(&cursor);
        TextOut(dc, place.y, place.x, rest, words[0]);
    } else if (function == META_EXTTEXTOUT) {
        play_text(dc, parameters, words);
    } else if (function == META_STRETCHDIB) {
        play_dib(dc, words + 3, bytes_after(parameters, 11 * sizeof(uint16_t)), words[2],
                 operation);
    } else if (function == META_DIBSTRETCHBLT) {
        play_dib(dc, words + 2, bytes_after(parameters, 10 * sizeof(uint16_t)), DIB_RGB_COLORS,
                 operation);
    } else if (function == META_DIBBITBLT) {
        const int same_size[] = {words[4], words[5], words[2], words[3],
                                 words[4], words[5], words[6], words[7]};
        play_dib(dc, same_size, bytes_after(parameters, 8 * sizeof(uint16_t)), DIB_RGB_COLORS,
                 operation);
    } else if (plain_record_row(function)) {
        play_plain(dc, plain_record_row(function), parameters);
    }
}

/* An object that we cannot make must still take up its slot. */
static Handle create_object(Win *win, unsigned function, Bytes parameters)
{
    switch (function) {
    case META_CREATEPENINDIRECT:
        return CreatePenIndirect(win, parameters);
    case META_CREATEBRUSHINDIRECT:
        return CreateBrushIndirect(win, parameters);
    case META_CREATEFONTINDIRECT:
        return CreateFontIndirect(win, parameters);
    case META_CREATEPALETTE:
        return CreatePalette(win, parameters);
    case META_DIBCREATEPATTERNBRUSH:
        return brush_of_dib(win, bytes_after(parameters, sizeof(uint32_t)), NULL);
    case META_CREATEPATTERNBRUSH:
    case META_CREATEREGION:
        return UINT16_MAX;
    default:
        return 0;
    }
}

void PlayMetaFileRecord(Dc *dc, Span table, Bytes record, unsigned count)
{
    Cursor cursor = cursor_at(record, 0);
    size_t size = take32(&cursor) * sizeof(uint16_t);
    record.size = MIN(record.size, size);
    unsigned function = take16(&cursor);
    unsigned slot = take16(&cursor);
    Bytes parameters = bytes_after(record, RECORD_HEADER_BYTES);
    count = MIN(count, (unsigned)(table.size / sizeof(uint16_t)));
    Handle named = slot < count ? load16(table.data + slot * sizeof(uint16_t)) : 0;
    Handle created = create_object(dc->win, function, parameters);
    if (created) {
        for (slot = 0; slot < count && load16(table.data + slot * sizeof(uint16_t)); slot++)
            continue;
        if (slot < count)
            store16(table.data + slot * sizeof(uint16_t), (uint16_t)created);
        else
            DeleteObject(dc->win, created);
    } else if (function == META_SELECTOBJECT) {
        SelectObject(dc, named);
    } else if (function == META_SELECTPALETTE) {
        SelectPalette(dc, named, false);
    } else if (function == META_DELETEOBJECT && named) {
        DeleteObject(dc->win, named);
        store16(table.data + slot * sizeof(uint16_t), 0);
    } else {
        play_drawing(dc, function, parameters);
    }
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
