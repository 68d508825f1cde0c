/* Surfaces, and the drawing of text as pixels. */
#include "host/display/parts.h"

#include <stdlib.h>

enum {
    VGA_GLYPH_WIDTH = 9,
    VGA_GLYPH_HEIGHT = 16,
    FIRST_JOINED_GLYPH = 0xC0, /* These repeat their eighth dot in the ninth, so lines join. */
    LAST_JOINED_GLYPH = 0xDF,
    UNDERLINE_MASK = 0x77,
    UNDERLINED = 0x01,
    NO_BREAK_SPACE = 0xFF,
};

/* The cursor changes after 16 frames, and blinking text after 32. */
#define CURSOR_PHASE (16 * SECOND / 70)

Colour standard_colour(unsigned index)
{
    static const Colour colours[TEXT_COLOURS] = {
        0x000000, 0x0000AA, 0x00AA00, 0x00AAAA, 0xAA0000, 0xAA00AA, 0xAA5500, 0xAAAAAA,
        0x555555, 0x5555FF, 0x55FF55, 0x55FFFF, 0xFF5555, 0xFF55FF, 0xFFFF55, 0xFFFFFF,
    };
    return colours[index % TEXT_COLOURS];
}

static bool resize(Surface *surface, unsigned width, unsigned height, size_t unit)
{
    if (width == 0 || height == 0 || MAX(width, height) > SURFACE_LONGEST_SIDE)
        return false;
    size_t bytes = (size_t)width * height * unit;
    if (bytes > surface->capacity) {
        Colour *storage = realloc(surface->pixels, bytes);
        if (!storage)
            return false;
        surface->pixels = storage;
        surface->capacity = bytes;
    }
    *surface = (Surface){
        .width = width, .height = height, .pixels = surface->pixels, .capacity = surface->capacity};
    return true;
}

bool surface_make_text(Surface *surface, unsigned columns, unsigned rows)
{
    if (!resize(surface, columns, rows, sizeof(Cell)))
        return false;
    surface->is_text = true;
    surface->glyph_width = VGA_GLYPH_WIDTH;
    surface->glyph_height = VGA_GLYPH_HEIGHT;
    for (unsigned i = 0; i < TEXT_COLOURS; i++)
        surface->palette[i] = standard_colour(i);
    return true;
}

bool surface_make_pixels(Surface *surface, unsigned width, unsigned height)
{
    return resize(surface, width, height, sizeof(Colour));
}

bool surface_has_same_text(const Surface *a, const Surface *b)
{
    return a->is_text && b->is_text && a->width == b->width && a->height == b->height &&
           a->cursor.is_visible == b->cursor.is_visible && a->cursor.row == b->cursor.row &&
           a->cursor.column == b->cursor.column &&
           memcmp(a->cells, b->cells, a->width * a->height * sizeof(Cell)) == 0;
}

void surface_free(Surface *surface)
{
    free(surface->pixels);
    *surface = (Surface){0};
}

Style surface_style(const Surface *text, uint8_t attribute)
{
    bool blinks = text->blinks && (attribute & ATTRIBUTE_BLINK);
    return (Style){
        .ink = text->palette[attribute & INK_MASK],
        .paper = text->palette[(blinks ? attribute & ~ATTRIBUTE_BLINK : attribute) >> PAPER_SHIFT],
        .blinks = blinks,
        .is_underlined = text->underlines && (attribute & UNDERLINE_MASK) == UNDERLINED,
    };
}

unsigned surface_row_length(const Surface *text, unsigned row, bool counts_paper)
{
    const Cell *cells = text->cells + (size_t)row * text->width;
    unsigned length = text->width;
    for (; length > 0; length--) {
        Cell cell = cells[length - 1];
        bool is_blank = cell.character == ' ' || cell.character == 0;
        if (!is_blank && cell.character != NO_BREAK_SPACE)
            break;
        if (counts_paper && surface_style(text, cell.attribute).paper != 0)
            break;
    }
    return length;
}

static void draw_cell(Surface *pixels, const Surface *text, const uint8_t *font, unsigned column,
                      unsigned row, int64_t phase)
{
    Cell cell = text->cells[row * text->width + column];
    Style style = surface_style(text, cell.attribute);
    const TextCursor *cursor = &text->cursor;
    bool has_cursor =
        cursor->is_visible && cursor->column == column && cursor->row == row && phase % 2 == 0;
    bool is_hidden = style.blinks && phase / 2 % 2 != 0;
    bool joins = cell.character >= FIRST_JOINED_GLYPH && cell.character <= LAST_JOINED_GLYPH;
    Colour *out = pixels->pixels + (size_t)row * text->glyph_height * pixels->width +
                  column * text->glyph_width;

    for (unsigned line = 0; line < text->glyph_height; line++, out += pixels->width) {
        unsigned dots = is_hidden ? 0 : font[cell.character * GLYPH_STRIDE + line];
        dots = dots << 1 | (joins & dots);
        if ((style.is_underlined && line == text->glyph_height - 1) ||
            (has_cursor && line >= cursor->first_line && line <= cursor->last_line))
            dots = ~0U;
        for (unsigned dot = 0; dot < text->glyph_width; dot++)
            out[dot] = dots >> (VGA_GLYPH_WIDTH - 1 - dot) & 1 ? style.ink : style.paper;
    }
}

bool surface_draw_text(Surface *pixels, const Surface *text, Codepage *codepage, Nanoseconds time)
{
    if (!surface_make_pixels(pixels, text->width * text->glyph_width,
                             text->height * text->glyph_height))
        return false;
    uint8_t own_font[FONT_BYTES];
    if (!text->font)
        font_build(codepage, text->glyph_height, GLYPH_STRIDE, own_font);
    for (unsigned row = 0; row < text->height; row++) {
        for (unsigned column = 0; column < text->width; column++)
            draw_cell(pixels, text, text->font ? text->font : own_font, column, row,
                      time / CURSOR_PHASE);
    }
    return true;
}
