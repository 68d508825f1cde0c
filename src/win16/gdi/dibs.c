/* Device-independent bitmaps, with Windows' header or OS/2's, plain or run-length coded. */
#include "win16/gdi/gdi.h"

enum {
    CORE_HEADER_BYTES = 12,
    INFO_HEADER_BYTES = 40,
    IMAGE_SIZE_FIELD = 20,
    COLOURS_USED_FIELD = 32,
    END_OF_LINE = 0,
    END_OF_BITMAP = 1,
    DELTA = 2,
    CUBE_SIDE = 6,
};

size_t dib_row_bytes(int width, int bits)
{
    return round_up((size_t)width * bits, 32) / 8;
}

bool dib_parse(Bytes info, Dc *dc, Dib *dib)
{
    Cursor cursor = cursor_at(info, 0);
    uint32_t size = take32(&cursor);
    bool is_core = size == CORE_HEADER_BYTES;
    *dib = (Dib){.table_at = size, .entry_bytes = dc ? 2 : is_core ? 3 : 4};
    uint32_t width = take_number(&cursor, is_core ? 2 : 4);
    uint32_t height = take_number(&cursor, is_core ? 2 : 4);
    take16(&cursor);
    dib->bits = take16(&cursor);
    if (!is_core) {
        dib->compression = take32(&cursor);
        cursor.at = COLOURS_USED_FIELD;
        dib->colour_count = take32(&cursor);
    }
    if (cursor.has_overrun || (!is_core && size < INFO_HEADER_BYTES) || width - 1 >= INT16_MAX ||
        height - 1 >= INT16_MAX || !is_device_format(1, dib->bits) || dib->compression > BI_RLE4)
        return false;
    dib->width = (int)width;
    dib->height = (int)height;
    if (dib->bits != COLOUR_BITS && (!dib->colour_count || dib->colour_count > 1U << dib->bits))
        dib->colour_count = 1U << dib->bits;
    dib->colour_count = MIN(dib->colour_count, MOST_PALETTE_ENTRIES);
    dib->bits_at = dib->table_at + dib->colour_count * dib->entry_bytes;
    for (unsigned i = 0; i < dib->colour_count; i++) {
        cursor.at = dib->table_at + i * dib->entry_bytes;
        uint32_t low = take16(&cursor);
        dib->colours[i] =
            dc ? colour_wanted(dc, 1 << COLOUR_BITS | low) : low | take8(&cursor) << 16;
    }
    return true;
}

static void set_pixel(const Dib *dib, Bitmap *bitmap, int x, int row, uint32_t value)
{
    int y = bitmap->height - 1 - row;
    Colour colour = dib->bits == COLOUR_BITS ? value : dib->colours[value & UINT8_MAX];
    if (bitmap->is_mono)
        colour = black_or_white(colour);
    if (x < bitmap->width && y >= 0 && row >= 0)
        bitmap->pixels[(ptrdiff_t)y * bitmap->width + x] = colour;
}

static void unpack_runs(const Dib *dib, Bytes bits, int row, Bitmap *bitmap)
{
    int depth = dib->compression == BI_RLE4 ? 4 : 8;
    Cursor cursor = cursor_at(bits, 0);
    for (int x = 0; !cursor.has_overrun && row < bitmap->height; x = MIN(x, INT16_MAX)) {
        int count = take8(&cursor);
        uint8_t value = take8(&cursor);
        if (count) {
            for (int i = 0; i < count; i++)
                set_pixel(dib, bitmap, x++, row, row_value(&value, depth == 4 ? i % 2 : 0, depth));
        } else if (value == END_OF_LINE) {
            x = 0;
            row++;
        } else if (value == END_OF_BITMAP) {
            return;
        } else if (value == DELTA) {
            x += take8(&cursor);
            row += take8(&cursor);
        } else {
            const uint8_t *literal = take_bytes(&cursor, device_row_bytes(value, depth));
            for (int i = 0; literal && i < value; i++)
                set_pixel(dib, bitmap, x++, row, row_value(literal, i, depth));
        }
    }
}

void dib_unpack(const Dib *dib, Bytes bits, int first_row, int rows, Bitmap *bitmap)
{
    if (dib->compression != BI_RGB) {
        unpack_runs(dib, bits, first_row, bitmap);
        return;
    }
    size_t stride = dib_row_bytes(dib->width, dib->bits);
    for (int row = 0; row < rows && (row + 1) * stride <= bits.size; row++) {
        for (int x = 0; x < dib->width; x++)
            set_pixel(dib, bitmap, x, first_row + row,
                      row_value(bits.data + row * stride, x, dib->bits));
    }
}

bool dib_is_mono(const Dib *dib)
{
    return dib->bits == 1 && dib->colours[0] == BLACK && dib->colours[1] == WHITE;
}

bool packed_dib_load(Win *win, Bytes packed, Dc *dc, Bitmap *bitmap)
{
    Dib dib;
    if (!dib_parse(packed, dc, &dib))
        return false;
    Bytes bits = bytes_after(packed, dib.bits_at);
    if ((dib.compression == BI_RGB &&
         bits.size < dib_row_bytes(dib.width, dib.bits) * dib.height) ||
        !bitmap_prepare(win, bitmap, dib.width, dib.height, dib_is_mono(&dib)))
        return false;
    dib_unpack(&dib, bits, 0, dib.height, bitmap);
    return true;
}

static Dc *palette_source(Win *win, Handle dc, unsigned usage)
{
    return usage == DIB_PAL_COLORS ? dc_of(win, dc) : NULL;
}

int SetDIBits(Win *win, Handle dc, Handle handle, int first_row, int rows, Bytes bits, Bytes info,
              unsigned usage)
{
    Dib dib;
    Bitmap *bitmap = bitmap_of(win, handle);
    if (!bitmap || !dib_parse(info, palette_source(win, dc, usage), &dib))
        return 0;
    dib_unpack(&dib, bits, first_row + bitmap->height - dib.height, rows, bitmap);
    return rows;
}

Handle CreateDIBitmap(Win *win, Handle dc, Bytes header, uint32_t flags, Bytes bits, Bytes info,
                      unsigned usage)
{
    Dib dib;
    bool fills = flags & CBM_INIT;
    if (!dib_parse(fills ? info : header, palette_source(win, dc, usage), &dib))
        return 0;
    Handle handle =
        bitmap_create(win, dib.width, dib.height, fills ? dib_is_mono(&dib) : dib.bits == 1);
    if (handle && fills)
        dib_unpack(&dib, bits, 0, dib.height, bitmap_of(win, handle));
    return handle;
}

/* `part` counts its rows from the bottom. */
static bool draw_dib(Dc *dc, Rect rect, const Dib *dib, Bytes bits, Rect part, uint32_t operation)
{
    Bitmap bitmap;
    if (!bitmap_prepare(dc->win, &bitmap, dib->width, dib->height, dc->bitmap->is_mono))
        return false;
    dib_unpack(dib, bits, 0, dib->height, &bitmap);
    Source source = {
        &bitmap, {part.left, dib->height - part.bottom, part.right, dib->height - part.top}, WHITE};
    if (dc->recording)
        metafile_record_blit(dc, rect, source, operation);
    else
        paint_source(dc, rect, source, operation_of(operation));
    free(bitmap.pixels);
    return true;
}

int StretchDIBits(Dc *dc, int x, int y, int width, int height, int source_x, int source_y,
                  int source_width, int source_height, Bytes bits, Bytes info, unsigned usage,
                  uint32_t operation)
{
    Dib dib;
    bool is_drawn = dib_parse(info, usage == DIB_PAL_COLORS ? dc : NULL, &dib) &&
                    draw_dib(dc, rect_to_device(dc, rect_at(x, y, width, height)), &dib, bits,
                             rect_at(source_x, source_y, source_width, source_height), operation);
    return is_drawn ? abs(source_height) : 0;
}

/* The bits are a band of the picture, and the rest of the target is left alone. */
int SetDIBitsToDevice(Dc *dc, int x, int y, int width, int height, int source_x, int source_y,
                      int first_row, int rows, Bytes bits, Bytes info, unsigned usage)
{
    Dib dib;
    if (!dib_parse(info, usage == DIB_PAL_COLORS ? dc : NULL, &dib))
        return 0;
    dib.height = rows;
    Point corner = to_device(dc, (Point){x, y});
    return draw_dib(dc, rect_at(corner.x, corner.y, width, height), &dib, bits,
                    rect_at(source_x, source_y - first_row, width, height), SRCCOPY)
               ? rows
               : 0;
}

/* ---- From a bitmap ---- */

/* The VGA's sixteen, and for 8 bits a cube of colours after them. */
static Colour standard_entry(int bits, unsigned index)
{
    const unsigned step = UINT8_MAX / (CUBE_SIDE - 1);
    if (bits == 1)
        return index ? WHITE : BLACK;
    if (index < TEXT_COLOURS)
        return vga_colour(index);
    index = (index - TEXT_COLOURS) % (CUBE_SIDE * CUBE_SIDE * CUBE_SIDE);
    return step * (index % CUBE_SIDE | index / CUBE_SIDE % CUBE_SIDE << 8 |
                   index / CUBE_SIDE / CUBE_SIDE << 16);
}

static void pack_row(const Dib *dib, const Colour *pixels, int width, uint8_t *row)
{
    memset(row, 0, dib_row_bytes(dib->width, dib->bits));
    for (int x = 0; x < MIN(width, dib->width); x++)
        row_set_value(row, x, dib->bits,
                      dib->bits == COLOUR_BITS
                          ? pixels[x]
                          : nearest_colour(dib->colours, dib->colour_count, pixels[x]));
}

int GetDIBits(Win *win, Handle dc_handle, Handle handle, int first_row, int rows, Span bits,
              Span info, unsigned usage)
{
    Dib dib;
    Dc *dc = palette_source(win, dc_handle, usage);
    const Bitmap *bitmap = bitmap_of(win, handle);
    if (!bitmap || first_row < 0 || !dib_parse((Bytes){info.data, info.size}, dc, &dib) ||
        info.size < dib.bits_at)
        return 0;
    for (unsigned i = 0; i < dib.colour_count; i++) {
        dib.colours[i] = dc ? colour_wanted(dc, 1 << COLOUR_BITS | i) : standard_entry(dib.bits, i);
        memcpy(info.data + dib.table_at + i * dib.entry_bytes, dc ? &i : &dib.colours[i],
               dib.entry_bytes);
    }
    size_t stride = dib_row_bytes(dib.width, dib.bits);
    if (dib.table_at >= INFO_HEADER_BYTES) {
        store32(info.data + IMAGE_SIZE_FIELD - sizeof(uint32_t), BI_RGB);
        store32(info.data + IMAGE_SIZE_FIELD, (uint32_t)(stride * dib.height));
    }
    int height = MIN(dib.height, bitmap->height);
    rows = clamp(height - first_row, 0, rows);
    for (int row = 0; row < rows && (row + 1) * stride <= bits.size; row++)
        pack_row(&dib, bitmap->pixels + (ptrdiff_t)(height - 1 - first_row - row) * bitmap->width,
                 bitmap->width, bits.data + row * stride);
    return rows;
}

Span packed_dib_of(Win *win, const Bitmap *bitmap, Rect part)
{
    Dib dib = {.width = rect_width(part), .height = rect_height(part), .bits = COLOUR_BITS};
    size_t stride = dib_row_bytes(dib.width, dib.bits);
    Span packed = {.size = INFO_HEADER_BYTES + stride * dib.height};
    packed.data = win_allocate(win, packed.size);
    put_words(packed, WORDS(INFO_HEADER_BYTES, 0, dib.width, 0, dib.height, 0, 1, dib.bits));
    for (int row = 0; row < dib.height; row++)
        pack_row(&dib,
                 bitmap->pixels + (ptrdiff_t)(part.bottom - 1 - row) * bitmap->width + part.left,
                 dib.width, packed.data + INFO_HEADER_BYTES + row * stride);
    return packed;
}
