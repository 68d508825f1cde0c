/* Device-dependent bitmaps. Programs see them as one plane of 1 or 24 bits. */
#include "win16/gdi/gdi.h"

enum { MOST_PIXELS = 16 * MIB };

bool bitmap_prepare(Win *win, Bitmap *bitmap, int width, int height, bool is_mono)
{
    if (width <= 0 || height <= 0 || (int64_t)width * height > MOST_PIXELS)
        return false;
    *bitmap = (Bitmap){.width = width, .height = height, .is_mono = is_mono};
    bitmap->pixels = win_allocate(win, sizeof(Colour) * width * height);
    return true;
}

Handle bitmap_create(Win *win, int width, int height, bool is_mono)
{
    Object *object = object_add(win, OBJECT_BITMAP);
    bool is_empty = width == 0 || height == 0;
    if (object && bitmap_prepare(win, &object->bitmap, is_empty ? 1 : width, is_empty ? 1 : height,
                                 is_mono || is_empty))
        return object->handle;
    if (object)
        object_destroy(win->gdi, object);
    return 0;
}

size_t device_row_bytes(int width, int bits)
{
    return round_up((size_t)width * bits, 16) / 8;
}

uint32_t row_value(const uint8_t *row, int x, int bits)
{
    const uint8_t *at = row + (size_t)x * bits / 8;
    if (bits == COLOUR_BITS)
        return at[0] | at[1] << 8 | at[2] << 16;
    return *at >> (8 - bits - x * bits % 8) & ((1 << bits) - 1);
}

void row_set_value(uint8_t *row, int x, int bits, uint32_t value)
{
    uint8_t *at = row + (size_t)x * bits / 8;
    if (bits == COLOUR_BITS)
        memcpy(at, &value, COLOUR_BITS / 8);
    else
        *at |= (uint8_t)(value << (8 - bits - x * bits % 8));
}

/* Rows that the bytes do not cover stay as they are. */
void bitmap_unpack(Bitmap *bitmap, Bytes bits, int planes, int bits_per_pixel)
{
    size_t stride = device_row_bytes(bitmap->width, bits_per_pixel);
    for (int y = 0; y < bitmap->height && (y + 1) * stride * planes <= bits.size; y++) {
        for (int x = 0; x < bitmap->width; x++) {
            uint32_t value = 0;
            for (int plane = 0; plane < planes; plane++)
                value |= row_value(bits.data + (y * planes + plane) * stride, x, bits_per_pixel)
                         << plane;
            if (bitmap->is_mono)
                value = value ? WHITE : BLACK;
            else if (bits_per_pixel != COLOUR_BITS)
                value = vga_colour(value % TEXT_COLOURS);
            bitmap->pixels[(ptrdiff_t)y * bitmap->width + x] = value;
        }
    }
}

void bitmap_pack(const Bitmap *bitmap, Span bits)
{
    int depth = bitmap_depth(bitmap);
    size_t stride = device_row_bytes(bitmap->width, depth);
    for (int y = 0; y < bitmap->height && (y + 1) * stride <= bits.size; y++) {
        uint8_t *row = memset(bits.data + y * stride, 0, stride);
        for (int x = 0; x < bitmap->width; x++) {
            Colour colour = bitmap->pixels[(ptrdiff_t)y * bitmap->width + x];
            row_set_value(row, x, depth, bitmap->is_mono ? colour & 1 : colour);
        }
    }
}

bool is_device_format(unsigned planes, unsigned bits)
{
    return planes == 1 ? bits == 1 || bits == 4 || bits == 8 || bits == COLOUR_BITS
                       : planes >= 1 && planes <= 4 && bits == 1;
}

Handle CreateBitmap(Win *win, int width, int height, unsigned planes, unsigned depth, Bytes bits)
{
    planes &= UINT8_MAX;
    depth &= UINT8_MAX;
    Handle handle = is_device_format(planes, depth)
                        ? bitmap_create(win, width, height, planes * depth == 1)
                        : 0;
    if (handle)
        bitmap_unpack(bitmap_of(win, handle), bits, (int)planes, (int)depth);
    return handle;
}

Handle CreateBitmapIndirect(Win *win, Bytes description)
{
    Cursor cursor = cursor_at(description, sizeof(uint16_t));
    Point size = take_point(&cursor);
    take16(&cursor);
    unsigned planes = take8(&cursor);
    unsigned depth = take8(&cursor);
    Bytes bits = far_bytes(win, take32(&cursor));
    return cursor.has_overrun ? 0 : CreateBitmap(win, size.x, size.y, planes, depth, bits);
}

Handle CreateCompatibleBitmap(Dc *dc, int width, int height)
{
    return bitmap_create(dc->win, width, height, dc->bitmap->is_mono);
}

static size_t bytes_wanted(const Bitmap *bitmap, uint32_t count, size_t room)
{
    size_t all =
        bitmap ? device_row_bytes(bitmap->width, bitmap_depth(bitmap)) * bitmap->height : 0;
    return MIN(MIN(all, count), room);
}

uint32_t GetBitmapBits(Win *win, Handle handle, uint32_t count, Span bits)
{
    const Bitmap *bitmap = bitmap_of(win, handle);
    bits.size = bytes_wanted(bitmap, count, bits.size);
    if (bitmap)
        bitmap_pack(bitmap, bits);
    return (uint32_t)bits.size;
}

uint32_t SetBitmapBits(Win *win, Handle handle, uint32_t count, Bytes bits)
{
    Bitmap *bitmap = bitmap_of(win, handle);
    bits.size = bytes_wanted(bitmap, count, bits.size);
    if (bitmap)
        bitmap_unpack(bitmap, bits, 1, bitmap_depth(bitmap));
    return (uint32_t)bits.size;
}

Point GetBitmapDimension(Win *win, Handle handle)
{
    const Bitmap *bitmap = bitmap_of(win, handle);
    return bitmap ? bitmap->dimension : (Point){0};
}

Point SetBitmapDimension(Win *win, Handle handle, int x, int y)
{
    Point old = GetBitmapDimension(win, handle);
    if (bitmap_of(win, handle))
        bitmap_of(win, handle)->dimension = (Point){x, y};
    return old;
}
