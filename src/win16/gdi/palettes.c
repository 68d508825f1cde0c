/* Colours and logical palettes. The screen has true colour, so an index is looked up as it is
 * drawn. */
#include "win16/gdi/gdi.h"

enum { IS_INDEX = 1, PALETTE_VERSION_BYTES = 2, HALF_BRIGHT = 128 };

/* The twenty colours that Windows keeps for itself. The first and last eight are the VGA's. */
static const Colour static_colours[] = {
    0x000000, 0x800000, 0x008000, 0x808000, 0x000080, 0x800080, 0x008080,
    0xC0C0C0, 0xC0DCC0, 0xA6CAF0, 0xFFFBF0, 0xA0A0A4, 0x808080, 0xFF0000,
    0x00FF00, 0xFFFF00, 0x0000FF, 0xFF00FF, 0x00FFFF, 0xFFFFFF,
};

Colour vga_colour(unsigned index)
{
    return static_colours[index < TEXT_COLOURS / 2
                              ? index
                              : index + COUNT_OF(static_colours) - TEXT_COLOURS];
}

static int channel(Colour colour, int index)
{
    return (uint8_t)(colour >> 8 * index);
}

int brightness(Colour colour)
{
    return (channel(colour, 0) + channel(colour, 1) + channel(colour, 2)) / 3;
}

Colour black_or_white(Colour colour)
{
    return brightness(colour) > HALF_BRIGHT ? WHITE : BLACK;
}

unsigned nearest_colour(const Colour *colours, unsigned count, Colour colour)
{
    unsigned best = 0;
    int least = INT32_MAX;
    for (unsigned i = 0; i < count && least; i++) {
        int distance = 0;
        for (int index = 0; index < 3; index++) {
            int difference = channel(colours[i], index) - channel(colour, index);
            distance += difference * difference;
        }
        best = distance < least ? i : best;
        least = MIN(least, distance);
    }
    return best;
}

static Palette *palette_of(Win *win, Handle handle)
{
    Object *object = object_of(win, handle, OBJECT_PALETTE);
    return object ? &object->palette : NULL;
}

Colour colour_wanted(Dc *dc, ColourRef colour)
{
    if (colour >> COLOUR_BITS == IS_INDEX) {
        const Palette *palette = palette_of(dc->win, dc->state.palette);
        int index = (int)low_word(colour);
        colour = palette && index < palette->count ? palette->entries[index] : BLACK;
    }
    return swap_red_and_blue(colour);
}

Colour colour_shown(Dc *dc, ColourRef colour)
{
    Colour wanted = colour_wanted(dc, colour);
    return dc->bitmap->is_mono ? black_or_white(wanted) : wanted;
}

ColourRef GetNearestColor(Dc *dc, ColourRef colour)
{
    return swap_red_and_blue(colour_wanted(dc, colour));
}

static Object *palette_create(Win *win, unsigned count)
{
    Object *object = object_add(win, OBJECT_PALETTE);
    if (object)
        object->palette = (Palette){(int)count, win_allocate(win, count * sizeof(uint32_t))};
    return object;
}

Handle default_palette_create(Win *win)
{
    Object *object = palette_create(win, COUNT_OF(static_colours));
    for (size_t i = 0; i < COUNT_OF(static_colours); i++)
        object->palette.entries[i] = swap_red_and_blue(static_colours[i]);
    return object->handle;
}

Handle CreatePalette(Win *win, Bytes description)
{
    Cursor cursor = cursor_at(description, PALETTE_VERSION_BYTES);
    unsigned count = take16(&cursor);
    const uint8_t *entries = take_bytes(&cursor, count * sizeof(uint32_t));
    Object *object = entries ? palette_create(win, count) : NULL;
    if (!object)
        return 0;
    memcpy(object->palette.entries, entries, count * sizeof(uint32_t));
    return object->handle;
}

static unsigned entries_within(const Palette *palette, unsigned first, unsigned count, size_t bytes)
{
    if (!palette || first >= (unsigned)palette->count)
        return 0;
    return MIN(MIN(count, palette->count - first), (unsigned)(bytes / sizeof(uint32_t)));
}

unsigned GetPaletteEntries(Win *win, Handle handle, unsigned first, unsigned count, Span entries)
{
    const Palette *palette = palette_of(win, handle);
    count = entries_within(palette, first, count, entries.size);
    if (count)
        memcpy(entries.data, palette->entries + first, count * sizeof(uint32_t));
    return count;
}

unsigned SetPaletteEntries(Win *win, Handle handle, unsigned first, unsigned count, Bytes entries)
{
    Palette *palette =
        handle == GetStockObject(win, DEFAULT_PALETTE) ? NULL : palette_of(win, handle);
    count = entries_within(palette, first, count, entries.size);
    if (count)
        memcpy(palette->entries + first, entries.data, count * sizeof(uint32_t));
    return count;
}

/* As on any screen without a palette, what has been drawn keeps its colour. */
void AnimatePalette(Win *win, Handle handle, unsigned first, unsigned count, Bytes entries)
{
    Palette *palette = palette_of(win, handle);
    for (unsigned i = 0; i < entries_within(palette, first, count, entries.size); i++) {
        if (palette->entries[first + i] >> COLOUR_BITS & PC_RESERVED)
            palette->entries[first + i] = load32(entries.data + i * sizeof(uint32_t));
    }
}

bool ResizePalette(Win *win, Handle handle, unsigned count)
{
    Palette *palette = palette_of(win, handle);
    if (!palette || handle == GetStockObject(win, DEFAULT_PALETTE))
        return false;
    palette->entries = win_resize(win, palette->entries, count * sizeof(uint32_t));
    for (unsigned i = palette->count; i < count; i++)
        palette->entries[i] = BLACK;
    palette->count = (int)count;
    return true;
}

unsigned GetNearestPaletteIndex(Win *win, Handle handle, ColourRef colour)
{
    const Palette *palette = palette_of(win, handle);
    return palette ? nearest_colour(palette->entries, palette->count, colour) : 0;
}

Handle SelectPalette(Dc *dc, Handle handle, bool is_background)
{
    (void)is_background;
    Handle old = dc->state.palette;
    if (!palette_of(dc->win, handle))
        return 0;
    dc->state.palette = handle;
    return old;
}

unsigned GetSystemPaletteEntries(Dc *dc, unsigned first, unsigned count, Span entries)
{
    return GetPaletteEntries(dc->win, GetStockObject(dc->win, DEFAULT_PALETTE), first, count,
                             entries);
}

unsigned GetSystemPaletteUse(Dc *dc)
{
    return dc->win->gdi->palette_use;
}

unsigned SetSystemPaletteUse(Dc *dc, unsigned use)
{
    unsigned old = GetSystemPaletteUse(dc);
    dc->win->gdi->palette_use = use;
    return old;
}
