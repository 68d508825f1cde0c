/* Measuring and drawing text. */
#include "win16/gdi/gdi.h"

enum {
    SLANT = 4, /* Rows for each dot that italics lean. */
    HALF_TURN = 1800,
    UNIT_BITS = 12,
    UNIT = 1 << UNIT_BITS,
};

static int glyph_width(Lettering lettering, uint8_t code)
{
    return MulDiv(lettering.face->widths[code], lettering.average_width,
                  lettering.face->average_width);
}

/* A line of text as it is laid out. */
typedef struct {
    Dc *dc;
    Lettering lettering;
    Bytes text;
    Bytes spacing; /* The program's own distance from each character to the next. */
    int breaks;
} Line;

static int advance(Line *line, size_t index)
{
    const DcState *state = &line->dc->state;
    if (bytes_have(line->spacing, index * sizeof(uint16_t), sizeof(uint16_t)))
        return width_to_device(line->dc,
                               signed_word(load16(line->spacing.data + index * sizeof(uint16_t))));
    uint8_t code = line->text.data[index];
    int width = glyph_width(line->lettering, code) + line->lettering.overhang +
                width_to_device(line->dc, state->character_extra);
    if (code == line->lettering.face->word_break && state->break_count > 0) {
        int extra = width_to_device(line->dc, state->break_extra);
        width += extra / state->break_count + (line->breaks++ < extra % state->break_count);
    }
    return width;
}

static int measure(Line line)
{
    int width = 0;
    for (size_t i = 0; i < line.text.size; i++)
        width = clamp(width + advance(&line, i), -UINT16_MAX, UINT16_MAX);
    return width;
}

static Line line_of(Dc *dc, Bytes text, int length)
{
    text.size = MIN(text.size, (size_t)MAX(length, 0));
    return (Line){.dc = dc, .lettering = lettering_for(dc), .text = text};
}

static int ascent_of(Lettering lettering)
{
    return MulDiv(lettering.face->ascent, lettering.height, lettering.face->height);
}

static bool has_dot(Lettering lettering, uint8_t code, int x, int y)
{
    const Typeface *face = lettering.face;
    x = x * face->average_width + face->margin * lettering.average_width;
    if (x < 0)
        return false;
    x /= lettering.average_width;
    y = y * face->height / lettering.height;
    return x < face->widths[code] + 2 * face->margin &&
           (face->bytes[face->glyphs[code] + x / 8 * face->height + y] << x % 8 & 0x80);
}

static void draw_glyph_part(Dc *dc, Lettering lettering, uint8_t code, Point corner, Rect part,
                            Colour ink)
{
    for (int y = part.top; y < part.bottom; y++) {
        int row = y - corner.y;
        int left = corner.x + (lettering.is_slanted ? (ascent_of(lettering) - row) / SLANT : 0);
        for (int x = part.left; x < part.right; x++) {
            if (has_dot(lettering, code, x - left, row) ||
                (lettering.overhang && has_dot(lettering, code, x - left - 1, row)))
                *pixel_at(dc, x, y) = ink;
        }
    }
}

static void draw_glyphs(Line line, Point corner, Rect clip)
{
    Dc *dc = line.dc;
    Lettering lettering = line.lettering;
    const Region *reach = dc_reach(dc);
    const Rect *first = region_from_row(reach, corner.y);
    Colour ink = colour_shown(dc, dc->state.text_colour);
    int lean = lettering.is_slanted || lettering.face->margin ? lettering.height / SLANT : 0;
    for (size_t i = 0; first && i < line.text.size && abs(corner.x) < UINT16_MAX; i++) {
        uint8_t code = line.text.data[i];
        Rect cell = rect_at(corner.x, corner.y, glyph_width(lettering, code) + lettering.overhang,
                            lettering.height);
        cell = rect_overlap(rect_grown(cell, lean, 0), clip);
        for (const Rect *part = first;
             part < reach->rects + reach->count && part->top < cell.bottom; part++)
            draw_glyph_part(dc, lettering, code, corner, rect_overlap(*part, cell), ink);
        corner.x += advance(&line, i);
    }
}

static void fill_with(Dc *dc, Rect rect, ColourRef colour)
{
    Paint paint = paint_of_colour(colour_shown(dc, colour), operation_of(PATCOPY));
    paint_rect(dc, rect, &paint);
}

static Rect aligned_box(Line line, Point anchor)
{
    int align = line.dc->state.text_align;
    Rect box = rect_at(anchor.x, anchor.y, measure(line), line.lettering.height);
    int left = (align & TA_CENTER) == TA_CENTER ? rect_width(box) / 2
               : align & TA_RIGHT               ? rect_width(box)
                                                : 0;
    int up = (align & TA_BASELINE) == TA_BASELINE ? ascent_of(line.lettering)
             : align & TA_BOTTOM                  ? rect_height(box)
                                                  : 0;
    return rect_moved(box, -left, -up);
}

/* The cosine and the sine, in units of 1/UNIT, by their series. */
static Point direction_of(int angle)
{
    const double radians_per_unit = 3.14159265358979 / HALF_TURN;
    const int terms = 32;
    double x = angle % (2 * HALF_TURN) * radians_per_unit;
    double sums[2] = {0};
    double term = UNIT;
    for (int i = 0; i < terms; i++) {
        sums[i % 2] += i % 4 < 2 ? term : -term;
        term *= x / (i + 1);
    }
    return (Point){(int)(sums[0] + (sums[0] < 0 ? -0.5 : 0.5)),
                   (int)(sums[1] + (sums[1] < 0 ? -0.5 : 0.5))};
}

/* The line is drawn level on a bitmap, and each pixel in reach looks up its place there. */
static void draw_turned(Line line, Point anchor, Rect box, Rect clip)
{
    Dc *dc = line.dc;
    Bitmap level;
    if (!bitmap_prepare(dc->win, &level, rect_width(box), rect_height(box), false))
        return;
    Dc scratch = {.win = dc->win, .bitmap = &level, .state = dc->state};
    scratch.state.has_clip = false;
    scratch.state.text_colour = WHITE;
    line.dc = &scratch;
    Rect all = {0, 0, level.width, level.height};
    draw_glyphs(line, (Point){0}, all);
    region_clear(&scratch.reach);

    Point way = direction_of(line.lettering.angle);
    int reach = level.width + level.height;
    Rect area = rect_overlap(rect_grown(rect_at(anchor.x, anchor.y, 0, 0), reach, reach),
                             rect_overlap(clip, dc_reach(dc)->bounds));
    Paint ink = paint_of_colour(colour_shown(dc, dc->state.text_colour), operation_of(PATCOPY));
    for (int y = area.top; y < area.bottom; y++) {
        for (int x = area.left; x < area.right; x++) {
            Point from = {x - anchor.x, y - anchor.y};
            Point dot = {
                anchor.x - box.left + ((from.x * way.x - from.y * way.y + UNIT / 2) >> UNIT_BITS),
                anchor.y - box.top + ((from.x * way.y + from.y * way.x + UNIT / 2) >> UNIT_BITS)};
            if (rect_holds(all, dot) && level.pixels[(ptrdiff_t)dot.y * level.width + dot.x])
                paint_rect(dc, rect_at(x, y, 1, 1), &ink);
        }
    }
    free(level.pixels);
}

static void draw_line(Line line, Point anchor, Rect clip)
{
    Dc *dc = line.dc;
    DcState *state = &dc->state;
    bool follows_position = state->text_align & TA_UPDATECP;
    anchor = to_device(dc, follows_position ? state->position : anchor);
    Rect box = aligned_box(line, anchor);
    if (line.lettering.angle) {
        draw_turned(line, anchor, box, clip);
        return;
    }
    if (state->background_mode == OPAQUE)
        fill_with(dc, rect_overlap(box, clip), state->background);
    draw_glyphs(line, rect_corner(box), clip);
    int ascent = ascent_of(line.lettering);
    Rect rule = rect_at(box.left, box.top, rect_width(box), MAX(line.lettering.height / 16, 1));
    if (state->font.underline)
        fill_with(dc, rect_overlap(rect_moved(rule, 0, ascent + 1), clip), state->text_colour);
    if (state->font.strike_out)
        fill_with(dc, rect_overlap(rect_moved(rule, 0, ascent * 2 / 3), clip), state->text_colour);
    if (follows_position && (state->text_align & TA_CENTER) != TA_CENTER)
        state->position.x =
            to_logical(dc, (Point){state->text_align & TA_RIGHT ? box.left : box.right, 0}).x;
}

static bool record_text(Line line, int x, int y, unsigned options, const Rect *rect)
{
    int length = (int)line.text.size;
    line.spacing.size = MIN(line.spacing.size, length * sizeof(uint16_t));
    if (!rect || !options)
        return metafile_record(line.dc, META_EXTTEXTOUT, WORDS(y, x, length, 0), line.text,
                               line.spacing);
    return metafile_record(
        line.dc, META_EXTTEXTOUT,
        WORDS(y, x, length, (int)options, rect->left, rect->top, rect->right, rect->bottom),
        line.text, line.spacing);
}

bool ExtTextOut(Dc *dc, int x, int y, unsigned options, const Rect *rect, Bytes text, int length,
                Bytes spacing)
{
    Line line = line_of(dc, text, length);
    line.spacing = spacing;
    if (dc->recording)
        return record_text(line, x, y, options, rect);
    Rect all = dc_reach(dc)->bounds;
    Rect given = rect ? rect_ordered(rect_to_device(dc, *rect)) : all;
    if (rect && (options & ETO_OPAQUE))
        fill_with(dc, given, dc->state.background);
    draw_line(line, (Point){x, y}, options & ETO_CLIPPED ? given : all);
    return true;
}

bool TextOut(Dc *dc, int x, int y, Bytes text, int length)
{
    return ExtTextOut(dc, x, y, 0, NULL, text, length, (Bytes){0});
}

static Bytes bytes_of(const char *text, int length)
{
    return (Bytes){(const uint8_t *)text, MAX(length, 0)};
}

void text_draw_in(Dc *dc, int x, int y, const char *text, int length, const Rect *clip)
{
    ExtTextOut(dc, x, y, clip ? ETO_CLIPPED : 0, clip, bytes_of(text, length), length, (Bytes){0});
}

void text_draw(Dc *dc, int x, int y, const char *text, int length)
{
    text_draw_in(dc, x, y, text, length, NULL);
}

Point GetTextExtent(Dc *dc, Bytes text, int length)
{
    Line line = line_of(dc, text, length);
    return (Point){
        width_to_logical(dc, measure(line) + (line.text.size ? line.lettering.overhang : 0)),
        height_to_logical(dc, line.lettering.height)};
}

bool GetTextExtentPoint(Dc *dc, Bytes text, int length, Span size)
{
    Point extent = GetTextExtent(dc, text, length);
    return put_words(size, WORDS(extent.x, extent.y));
}

int text_width(Dc *dc, const char *text, int length)
{
    return width_to_logical(dc, measure(line_of(dc, bytes_of(text, length), length)));
}

int text_height(Dc *dc)
{
    return GetTextExtent(dc, (Bytes){0}, 0).y;
}

int text_ascent(Dc *dc)
{
    return height_to_logical(dc, ascent_of(lettering_for(dc)));
}

int text_average_width(Dc *dc)
{
    Lettering lettering = lettering_for(dc);
    return MAX(width_to_logical(dc, lettering.average_width + lettering.overhang), 1);
}

void text_advances(Dc *dc, int advances[GLYPH_COUNT])
{
    Lettering lettering = lettering_for(dc);
    for (int code = 0; code < GLYPH_COUNT; code++)
        advances[code] =
            width_to_logical(dc, glyph_width(lettering, (uint8_t)code) + lettering.overhang);
}

/* Each is the extent of the character alone, so programs take the overhang off. */
bool GetCharWidth(Dc *dc, unsigned first, unsigned last, Span widths)
{
    Lettering lettering = lettering_for(dc);
    if (first > last || widths.size < (last - first + 1) * sizeof(uint16_t))
        return false;
    for (unsigned code = first; code <= last; code++)
        store16(widths.data + (code - first) * sizeof(uint16_t),
                (uint16_t)width_to_logical(dc, glyph_width(lettering, (uint8_t)code) +
                                                   2 * lettering.overhang));
    return true;
}

bool GetTextMetrics(Dc *dc, Span metrics)
{
    return put_text_metrics(dc, lettering_for(dc), &dc->state.font, metrics);
}

int GetTextFace(Dc *dc, int capacity, Span name)
{
    return put_string(name, capacity, lettering_for(dc).face->name);
}
