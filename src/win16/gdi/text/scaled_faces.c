/* Faces that are drawn from outlines at the size that is asked for. The latest few are kept. */
#include "host/outline_font.h"
#include "win16/gdi/text/faces.h"

#include <limits.h>

enum {
    MOST_SCALED_FACES = 32,
    LARGEST_EM = 256,
    SMALLEST_EM = 2,
    FIRST_CONTROL = 0x7F,
    LAST_CONTROL = 0x9F,
};

/* Windows 3.1 put punctuation among ISO 8859-1's control codes. */
static uint32_t unicode_of(unsigned code)
{
    static const uint16_t extras[LAST_CONTROL + 1] = {
        [0x82] = 0x201A, 0x0192, 0x201E, 0x2026,          0x2020, 0x2021, 0x02C6, 0x2030,
        0x0160,          0x2039, 0x0152, [0x91] = 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013,          0x2014, 0x02DC, 0x2122,          0x0161, 0x203A, 0x0153, [0x9F] = 0x0178};
    return code < FIRST_CONTROL || code > LAST_CONTROL ? code : extras[code];
}

static OutlineFont *open_outlines(const Family *family, bool is_bold, bool is_italic)
{
    static const char *const styles[2][2] = {{"Regular", "Italic"}, {"Bold", "BoldItalic"}};
    char file[LONGEST_NAME];
    char path[PATH_MAX];
    snprintf(file, sizeof file, "%s%s.ttf", family->outline,
             strchr(family->outline, '-') ? styles[is_bold][is_italic] : "");
    return host_font_path(file, path, sizeof path) ? outline_font_open(path) : NULL;
}

static void set_size(Typeface *face, OutlineFont *font, int height)
{
    int em = clamp(abs(height), SMALLEST_EM, LARGEST_EM);
    OutlineHeights heights = outline_font_scale(font, em);
    while (height > 0 && em > SMALLEST_EM && heights.ascent + heights.descent > height)
        heights = outline_font_scale(font, --em);
    face->ascent = MAX(heights.ascent, 1);
    face->height = MAX(face->ascent + heights.descent, em);
    face->internal_leading = face->height - em;
    face->margin = em / 4;
}

static void add_glyph(Win *win, Typeface *face, unsigned code, OutlineGlyph glyph, size_t *used)
{
    int width = glyph.advance + 2 * face->margin;
    size_t size = round_up(width, 8) / 8 * face->height;
    face->bytes = win_resize(win, face->bytes, *used + size);
    uint8_t *columns = memset(face->bytes + *used, 0, size);
    face->widths[code] = (uint16_t)glyph.advance;
    face->glyphs[code] = (uint32_t)*used;
    face->most_width = MAX(face->most_width, glyph.advance);
    *used += size;
    for (int row = 0; row < glyph.height; row++) {
        for (int column = 0; column < glyph.width; column++) {
            Point dot = {face->margin + glyph.left + column, face->ascent - glyph.top + row};
            if (rect_holds((Rect){0, 0, width, face->height}, dot) &&
                row_value(glyph.rows + (ptrdiff_t)row * glyph.row_bytes, column, 1))
                row_set_value(&columns[dot.x / 8 * face->height + dot.y], dot.x % 8, 1, 1);
        }
    }
}

static void draw_face(Win *win, Typeface *face, OutlineFont *font)
{
    size_t used = 0;
    for (unsigned code = 0; code < GLYPH_COUNT; code++) {
        uint32_t character = face->character_set == SYMBOL_CHARSET ? code : unicode_of(code);
        add_glyph(win, face, code, outline_font_draw(font, character), &used);
    }
    face->average_width = MAX(face->widths['x'], 1);
}

static void forget_oldest(Gdi *gdi)
{
    int count = 0;
    for (int i = gdi->face_count - 1; i >= 0; i--) {
        if (gdi->faces[i].scaled_for && ++count == MOST_SCALED_FACES) {
            free(gdi->faces[i].bytes);
            LIST_REMOVE(gdi->faces, gdi->face_count, i);
        }
    }
}

Typeface *scaled_face(Win *win, const Family *family, int height, bool is_bold, bool is_italic)
{
    Gdi *gdi = win->gdi;
    bool has_styles = family->outline && strchr(family->outline, '-');
    Typeface wanted = {.scaled_for = height,
                       .weight = is_bold && has_styles ? FW_BOLD : FW_NORMAL,
                       .italic = is_italic && has_styles,
                       .first = ' ',
                       .last = UINT8_MAX,
                       .fallback = FIRST_CONTROL,
                       .word_break = ' ',
                       .pitch_and_family = family->pitch_and_family,
                       .character_set = family->character_set};
    for (int i = 0; i < gdi->face_count; i++) {
        Typeface *face = &gdi->faces[i];
        if (face->scaled_for == height && face->weight == wanted.weight &&
            face->italic == wanted.italic && strcmp(face->name, family->name) == 0)
            return face;
    }
    OutlineFont *font = family->outline ? open_outlines(family, is_bold, is_italic) : NULL;
    if (!font)
        return NULL;
    snprintf(wanted.name, sizeof wanted.name, "%s", family->name);
    set_size(&wanted, font, height);
    draw_face(win, &wanted, font);
    outline_font_close(font);
    forget_oldest(gdi);
    return memcpy(LIST_APPEND(win, gdi->faces, gdi->face_count), &wanted, sizeof wanted);
}
