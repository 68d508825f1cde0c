/* A code page's glyphs, gathered from PSF fonts by their Unicode tables. See cmake/Fonts.cmake. */
#include "host/display.h"

enum {
    PSF_MODE = 2,
    PSF_HEIGHT = 3,
    PSF_HEADER_BYTES = 4,
    PSF_HAS_512_GLYPHS = 1 << 0,
    PSF_END_OF_GLYPH = 0xFFFF,
    LARGEST_FONT_BYTES = 12 * KIB,
};

/* With no pointers in it, the table needs no relocation and so costs nothing at start-up. */
static const struct {
    size_t size;
    uint8_t bytes[LARGEST_FONT_BYTES];
} fonts[] = {
#include "host/display/fonts.inc"
};

static const uint8_t *glyph_in(size_t font, uint32_t character)
{
    const uint8_t *bytes = fonts[font].bytes;
    size_t height = bytes[PSF_HEIGHT];
    size_t count = bytes[PSF_MODE] & PSF_HAS_512_GLYPHS ? 2 * GLYPH_COUNT : GLYPH_COUNT;
    const uint8_t *glyph = bytes + PSF_HEADER_BYTES;
    for (size_t at = PSF_HEADER_BYTES + count * height; at + 1 < fonts[font].size; at += 2) {
        if (load16(bytes + at) == character)
            return glyph;
        if (load16(bytes + at) == PSF_END_OF_GLYPH)
            glyph += height;
    }
    return NULL;
}

/* The fonts know the two pointers only as triangles. */
static uint32_t as_fonts_name_it(uint32_t character)
{
    return character == U'►' ? U'▶' : character == U'◄' ? U'◀' : character;
}

/* A glyph that only a taller font has is squeezed. */
static void copy_glyph(uint32_t character, unsigned height, uint8_t *into)
{
    for (size_t font = 0; font < COUNT_OF(fonts); font++) {
        unsigned own_height = fonts[font].bytes[PSF_HEIGHT];
        bool is_tallest = own_height == fonts[COUNT_OF(fonts) - 1].bytes[PSF_HEIGHT];
        const uint8_t *glyph =
            own_height >= height || is_tallest ? glyph_in(font, character) : NULL;
        if (!glyph)
            continue;
        for (unsigned line = 0; line < own_height && own_height > height; line++)
            into[line * height / own_height] |= glyph[line];
        for (unsigned line = 0; line < height && own_height <= height; line++)
            into[line] = glyph[line * own_height / height];
        return;
    }
}

void font_build(Codepage *codepage, unsigned height, size_t stride, uint8_t *glyphs)
{
    memset(glyphs, 0, GLYPH_COUNT * stride);
    for (unsigned byte = 0; byte < GLYPH_COUNT; byte++)
        copy_glyph(as_fonts_name_it(codepage_glyph(codepage, (uint8_t)byte)), height,
                   glyphs + byte * stride);
}
