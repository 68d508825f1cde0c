/* The table of objects, and pens and brushes. */
#include "win16/gdi/gdi.h"

enum {
    FIRST_HANDLE = 0x4002,
    HANDLE_STEP = 4,
    LIGHT_GREY = 0xC0C0C0,
    GREY = 0x808080,
    DARK_GREY = 0x404040,
    LOGPEN_BYTES = 10,
    LOGBRUSH_BYTES = 8,
    BITMAP_BYTES = 14,
    NE_MORE_FLAGS_FIELD = 0x37,
    NE_TAKES_PROPORTIONAL_FONT = 0x04,
};

Object *object_add(Win *win, ObjectType type)
{
    Gdi *gdi = win->gdi;
    while (gdi->first_free < MOST_OBJECTS && gdi->objects[gdi->first_free].type)
        gdi->first_free++;
    if (gdi->first_free == MOST_OBJECTS)
        return NULL;
    gdi->objects_used = MAX(gdi->objects_used, gdi->first_free + 1);
    Object *object = memset(&gdi->objects[gdi->first_free], 0, sizeof *object);
    object->type = type;
    object->handle = FIRST_HANDLE + gdi->first_free * HANDLE_STEP;
    return object;
}

Object *object_of(Win *win, Handle handle, ObjectType type)
{
    unsigned index = (handle - FIRST_HANDLE) / HANDLE_STEP;
    Object *object = index < MOST_OBJECTS ? &win->gdi->objects[index] : NULL;
    if (!object || object->handle != handle || !object->type)
        return NULL;
    return object->type == type || (!type && object->type != OBJECT_DELETED_BITMAP) ? object : NULL;
}

void object_destroy(Gdi *gdi, Object *object)
{
    if (object->type == OBJECT_BITMAP || object->type == OBJECT_DELETED_BITMAP)
        free(object->bitmap.pixels);
    else if (object->type == OBJECT_REGION)
        region_clear(&object->region);
    else if (object->type == OBJECT_PALETTE)
        free(object->palette.entries);
    else if (object->type == OBJECT_DC)
        dc_forget(&object->dc);
    object->type = OBJECT_NONE;
    gdi->first_free = MIN(gdi->first_free, (int)(object - gdi->objects));
}

Dc *dc_of(Win *win, Handle handle)
{
    Object *object = object_of(win, handle, OBJECT_DC);
    return object ? &object->dc : NULL;
}

Region *region_of(Win *win, Handle handle)
{
    Object *object = object_of(win, handle, OBJECT_REGION);
    return object ? &object->region : NULL;
}

Bitmap *bitmap_of(Win *win, Handle handle)
{
    Object *object = object_of(win, handle, OBJECT_BITMAP);
    return object ? &object->bitmap : NULL;
}

bool IsGDIObject(Win *win, Handle handle)
{
    return object_of(win, handle, OBJECT_NONE) != NULL;
}

bool DeleteObject(Win *win, Handle handle)
{
    Object *object = object_of(win, handle, OBJECT_NONE);
    if (!object || object->is_stock)
        return object != NULL;
    if (object->type == OBJECT_DC)
        return DeleteDC(&object->dc);
    if (object->type == OBJECT_BITMAP && object->bitmap.selections)
        object->type = OBJECT_DELETED_BITMAP;
    else
        object_destroy(win->gdi, object);
    return true;
}

Handle region_create(Win *win, Region region)
{
    Object *object = object_add(win, OBJECT_REGION);
    if (!object) {
        region_clear(&region);
        return 0;
    }
    object->region = region;
    return object->handle;
}

/* ---- Pens and brushes ---- */

Handle CreatePen(Win *win, unsigned style, int width, ColourRef colour)
{
    Object *object = object_add(win, OBJECT_PEN);
    if (!object)
        return 0;
    object->pen = (Pen){style > PS_INSIDEFRAME ? PS_SOLID : style, abs(width), colour};
    return object->handle;
}

Handle CreatePenIndirect(Win *win, Bytes description)
{
    Cursor cursor = cursor_at(description, 0);
    unsigned style = take16(&cursor);
    Point width = take_point(&cursor);
    ColourRef colour = take32(&cursor);
    return cursor.has_overrun ? 0 : CreatePen(win, style, width.x, colour);
}

static Handle brush_create(Win *win, Brush brush)
{
    Object *object = object_add(win, OBJECT_BRUSH);
    if (!object)
        return 0;
    object->brush = brush;
    return object->handle;
}

Handle CreateSolidBrush(Win *win, ColourRef colour)
{
    return brush_create(win, (Brush){.style = BS_SOLID, .colour = colour});
}

Handle CreateHatchBrush(Win *win, unsigned hatch, ColourRef colour)
{
    Brush brush = {.style = BS_HATCHED, .colour = colour, .hatch = hatch};
    return hatch <= HS_DIAGCROSS ? brush_create(win, brush) : 0;
}

static Handle brush_of_bitmap(Win *win, const Bitmap *bitmap, Handle origin)
{
    Brush brush = {.style = BS_PATTERN, .is_mono = bitmap->is_mono, .hatch = origin};
    for (int y = 0; y < PATTERN_SIDE; y++) {
        for (int x = 0; x < PATTERN_SIDE; x++)
            brush.pattern[y * PATTERN_SIDE + x] =
                bitmap->pixels[y % bitmap->height * bitmap->width + x % bitmap->width];
    }
    return brush_create(win, brush);
}

Handle CreatePatternBrush(Win *win, Handle handle)
{
    const Bitmap *bitmap = bitmap_of(win, handle);
    return bitmap ? brush_of_bitmap(win, bitmap, handle) : 0;
}

Handle brush_of_dib(Win *win, Bytes packed, Dc *palette)
{
    Bitmap bitmap;
    if (!packed_dib_load(win, packed, palette, &bitmap))
        return 0;
    Handle handle = brush_of_bitmap(win, &bitmap, 0);
    free(bitmap.pixels);
    return handle;
}

Handle CreateDIBPatternBrush(Win *win, Handle packed, unsigned usage)
{
    Dc *dc = usage == DIB_PAL_COLORS ? dc_create(win) : NULL;
    Handle handle = brush_of_dib(win, global_bytes(win, packed), dc);
    if (dc)
        DeleteDC(dc);
    return handle;
}

Handle CreateBrushIndirect(Win *win, Bytes description)
{
    Cursor cursor = cursor_at(description, 0);
    unsigned style = take16(&cursor);
    ColourRef colour = take32(&cursor);
    unsigned hatch = take16(&cursor);
    if (cursor.has_overrun)
        return 0;
    switch (style) {
    case BS_HATCHED:
        return CreateHatchBrush(win, hatch, colour);
    case BS_PATTERN:
        return CreatePatternBrush(win, hatch);
    case BS_DIBPATTERN:
        return CreateDIBPatternBrush(win, hatch, low_word(colour));
    default:
        return brush_create(
            win, (Brush){.style = style == BS_NULL ? style : BS_SOLID, .colour = colour});
    }
}

int EnumObjects(Dc *dc, int type, Far callback, uint32_t data)
{
    Win *win = dc->win;
    Far place = stack_bytes(win, NULL, LOGPEN_BYTES);
    int styles = type == OBJ_PEN ? PS_DASHDOTDOT + 1 : HS_DIAGCROSS + 2;
    int result = type == OBJ_PEN || type == OBJ_BRUSH;
    for (int i = 0; result && i < styles * TEXT_COLOURS; i++) {
        ColourRef colour = swap_red_and_blue(vga_colour(i % TEXT_COLOURS));
        int style = i / TEXT_COLOURS;
        if (type == OBJ_PEN)
            far_put_words(win, place, WORDS(style, 0, 0, HALVES(colour)));
        else
            far_put_words(win, place,
                          WORDS(style ? BS_HATCHED : BS_SOLID, HALVES(colour), MAX(style - 1, 0)));
        result =
            signed_word(call_guest(win, callback, 0, WORDS(HIGH_FIRST(place), HIGH_FIRST(data))));
    }
    return result;
}

/* ---- Descriptions ---- */

size_t object_describe(const Object *object, uint8_t bytes[LOGFONT_BYTES])
{
    Span span = {bytes, LOGFONT_BYTES};
    const Bitmap *bitmap = &object->bitmap;
    switch (object->type) {
    case OBJECT_PEN:
        put_words(span,
                  WORDS((int)object->pen.style, object->pen.width, 0, HALVES(object->pen.colour)));
        return LOGPEN_BYTES;
    case OBJECT_BRUSH:
        put_words(span, WORDS((int)object->brush.style, HALVES(object->brush.colour),
                              (int)object->brush.hatch));
        return LOGBRUSH_BYTES;
    case OBJECT_FONT:
        font_describe(&object->font, span);
        return LOGFONT_BYTES;
    case OBJECT_BITMAP:
        put_words(span, WORDS(0, bitmap->width, bitmap->height,
                              (int)device_row_bytes(bitmap->width, bitmap_depth(bitmap)),
                              1 | bitmap_depth(bitmap) << 8, 0, 0));
        return BITMAP_BYTES;
    case OBJECT_PALETTE:
        put_words(span, WORDS(object->palette.count));
        return sizeof(uint16_t);
    default:
        return 0;
    }
}

int GetObject(Win *win, Handle handle, int capacity, Span buffer)
{
    uint8_t bytes[LOGFONT_BYTES];
    const Object *object = object_of(win, handle, OBJECT_NONE);
    size_t size = object ? object_describe(object, bytes) : 0;
    size = MIN(size, MIN(buffer.size, low_word(capacity)));
    memcpy(buffer.data, bytes, size);
    return (int)size;
}

/* ---- The whole ---- */

/* Programs for Windows 2 count on its system font, whose characters were all of one width. */
static bool needs_fixed_font(const Task *task)
{
    const NeModule *ne = task ? &task->module->ne : NULL;
    return ne && ne->windows_version < WINDOWS_3_0 &&
           !(ne->file.data[ne->header_at + NE_MORE_FLAGS_FIELD] & NE_TAKES_PROPORTIONAL_FONT);
}

Handle GetStockObject(Win *win, unsigned index)
{
    if (index == SYSTEM_FONT && needs_fixed_font(current_task(win)))
        index = SYSTEM_FIXED_FONT;
    return index < STOCK_COUNT ? win->gdi->stock[index] : 0;
}

static void create_stock(Win *win, Handle *stock)
{
    static const ColourRef greys[] = {WHITE, LIGHT_GREY, GREY, DARK_GREY, BLACK};
    for (size_t i = 0; i < COUNT_OF(greys); i++)
        stock[WHITE_BRUSH + i] = CreateSolidBrush(win, greys[i]);
    stock[NULL_BRUSH] = brush_create(win, (Brush){.style = BS_NULL});
    stock[WHITE_PEN] = CreatePen(win, PS_SOLID, 0, WHITE);
    stock[BLACK_PEN] = CreatePen(win, PS_SOLID, 0, BLACK);
    stock[NULL_PEN] = CreatePen(win, PS_NULL, 0, BLACK);
    stock[OEM_FIXED_FONT] =
        font_create(win, (Font){.character_set = OEM_CHARSET, .face = "Terminal"});
    stock[ANSI_FIXED_FONT] = font_create(win, (Font){.height = 13, .face = "Courier"});
    stock[ANSI_VAR_FONT] = font_create(win, (Font){.height = 13, .face = "Helv"});
    stock[SYSTEM_FONT] =
        font_create(win, (Font){.height = 16, .weight = FW_BOLD, .face = "System"});
    stock[DEVICE_DEFAULT_FONT] = stock[SYSTEM_FONT];
    stock[SYSTEM_FIXED_FONT] =
        font_create(win, (Font){.height = 15, .pitch_and_family = FIXED_PITCH, .face = "System"});
    stock[DEFAULT_PALETTE] = default_palette_create(win);
}

void gdi_create(Win *win, int width, int height)
{
    Gdi *gdi = win->gdi = win_allocate(win, sizeof *gdi);
    bitmap_prepare(win, &gdi->screen, width, height, false);
    gdi->palette_use = SYSPAL_STATIC;
    gdi->layout = 1;
    create_stock(win, gdi->stock);
    gdi->stock_bitmap = bitmap_create(win, 1, 1, true);
    for (int i = 0; i < gdi->objects_used; i++)
        gdi->objects[i].is_stock = true;
}

void gdi_destroy(Gdi *gdi)
{
    if (!gdi)
        return;
    for (int i = 0; i < gdi->objects_used; i++)
        object_destroy(gdi, &gdi->objects[i]);
    typefaces_destroy(gdi);
    atoms_destroy(&gdi->ports);
    free(gdi->screen.pixels);
    free(gdi);
}
