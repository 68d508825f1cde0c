/* Changing pixels: patterns, the 256 raster operations, and copies between bitmaps. */
#include "win16/gdi/gdi.h"

enum { PATTERN_DOTS = PATTERN_SIDE * PATTERN_SIDE, PATTERN_MASK = PATTERN_SIDE - 1 };

/* A binary operation's number, less one, is its truth table over the pen and the target. */
uint8_t operation_of_mix(int rop2)
{
    unsigned without_pen = (rop2 - 1) & 3;
    unsigned with_pen = (rop2 - 1) >> 2 & 3;
    return (uint8_t)(without_pen * 0x05 | with_pen * 0x50);
}

static inline uint32_t choose(uint32_t selector, uint32_t if_set, uint32_t if_clear)
{
    return (selector & if_set) | (~selector & if_clear);
}

static inline uint32_t by_target(unsigned table, Colour target)
{
    return choose(target, -(table >> 1 & 1), -(table & 1));
}

Colour mix(uint8_t operation, Colour pattern, Colour source, Colour target)
{
    return WHITE &
           choose(
               pattern,
               choose(source, by_target(operation >> 6, target), by_target(operation >> 4, target)),
               choose(source, by_target(operation >> 2, target), by_target(operation, target)));
}

Paint paint_of_colour(Colour colour, uint8_t operation)
{
    Paint paint = {.is_solid = true, .operation = operation};
    for (int i = 0; i < PATTERN_DOTS; i++)
        paint.pattern[i] = colour;
    return paint;
}

static bool is_on_hatch(unsigned hatch, int x, int y)
{
    bool is_cross = hatch == HS_CROSS;
    bool is_diagonal_cross = hatch == HS_DIAGCROSS;
    return ((hatch == HS_HORIZONTAL || is_cross) && y == PATTERN_SIDE / 2) ||
           ((hatch == HS_VERTICAL || is_cross) && x == PATTERN_SIDE / 2) ||
           ((hatch == HS_FDIAGONAL || is_diagonal_cross) && x == y) ||
           ((hatch == HS_BDIAGONAL || is_diagonal_cross) && x == PATTERN_MASK - y);
}

/* Bayer's ordered dither. */
static Colour dithered(Colour colour, int x, int y)
{
    int rank = 0;
    for (int bit = 0; bit < 3; bit++)
        rank = rank << 2 | ((x ^ y) >> bit & 1) << 1 | (y >> bit & 1);
    return brightness(colour) * PATTERN_DOTS > (2 * rank + 1) * UINT8_MAX / 2 ? WHITE : BLACK;
}

static bool uses_pattern(uint8_t operation)
{
    return operation >> 4 != (operation & 0xF);
}

Paint paint_of_brush(Dc *dc, const Brush *brush, uint8_t operation)
{
    Colour colour = colour_wanted(dc, brush->colour);
    Paint paint = paint_of_colour(colour, operation);
    if (!uses_pattern(operation) || (brush->style == BS_SOLID && !dc->bitmap->is_mono))
        return paint;
    Colour ink =
        colour_shown(dc, brush->style == BS_HATCHED ? brush->colour : dc->state.text_colour);
    Colour paper = colour_shown(dc, dc->state.background);
    paint.is_solid = false;
    for (int i = 0; i < PATTERN_DOTS; i++) {
        int x = (i - dc->state.brush_origin.x) & PATTERN_MASK;
        int y = (i / PATTERN_SIDE - dc->state.brush_origin.y) & PATTERN_MASK;
        Colour dot = brush->style == BS_PATTERN ? brush->pattern[y * PATTERN_SIDE + x] : colour;
        bool is_gap = brush->style == BS_HATCHED && !is_on_hatch(brush->hatch, x, y);
        if (brush->style == BS_HATCHED)
            dot = is_gap ? paper : ink;
        else if (dc->bitmap->is_mono)
            dot = dithered(dot, x, y);
        else if (brush->is_mono)
            dot = dot ? paper : ink;
        paint.pattern[i] = dot;
        if (brush->style == BS_NULL || (is_gap && dc->state.background_mode == TRANSPARENT))
            paint.holes |= (uint64_t)1 << i;
    }
    return paint;
}

Colour *pixel_at(const Dc *dc, int x, int y)
{
    return dc->bitmap->pixels + (ptrdiff_t)(y + dc->origin.y) * dc->bitmap->width + x +
           dc->origin.x;
}

static int dot_index(int x, int y)
{
    return (y & PATTERN_MASK) * PATTERN_SIDE + (x & PATTERN_MASK);
}

static void fill(Dc *dc, Rect rect, const Paint *paint)
{
    int width = rect_width(rect);
    bool is_plain = paint->is_solid && paint->operation == operation_of(PATCOPY);
    for (int y = rect.top; y < rect.bottom; y++) {
        Colour *row = pixel_at(dc, rect.left, y);
        if (is_plain && y > rect.top) {
            memcpy(row, row - dc->bitmap->width, width * sizeof *row);
            continue;
        }
        for (int x = 0; x < width; x++) {
            int dot = dot_index(rect.left + x, y);
            if (!(paint->holes >> dot & 1))
                row[x] = mix(paint->operation, paint->pattern[dot], BLACK, row[x]);
        }
    }
}

void paint_rect(Dc *dc, Rect rect, const Paint *paint)
{
    const Region *reach = dc_reach(dc);
    const Rect *part = region_from_row(reach, rect.top);
    for (; part && part < reach->rects + reach->count && part->top < rect.bottom; part++)
        fill(dc, rect_overlap(*part, rect), paint);
}

void paint_region(Dc *dc, const Region *region, const Paint *paint)
{
    for (int i = 0; i < region->count; i++)
        paint_rect(dc, region->rects[i], paint);
}

/* ---- Copying ---- */

/* The source's pixels that stand for one of the target's, along one axis. */
typedef struct {
    int first, end;
} Run;

static Run source_run(int at, int from, int to, int source_from, int source_to)
{
    int64_t length = abs(to - from);
    int64_t source_length = abs(source_to - source_from);
    int64_t step = at - MIN(from, to);
    if ((from < to) != (source_from < source_to))
        step = length - 1 - step;
    int start = MIN(source_from, source_to);
    Run run = {start + (int)(step * source_length / length),
               start + (int)((step + 1) * source_length / length)};
    return (Run){run.first, MAX(run.end, run.first + 1)};
}

/* When a picture shrinks, the stretching mode says which of the pixels that merge is to win. */
static Colour sample(const Bitmap *bitmap, Run across, Run down, int mode)
{
    Colour colour = bitmap->pixels[(ptrdiff_t)down.first * bitmap->width + across.first];
    for (int y = down.first; mode != COLORONCOLOR && y < MIN(down.end, bitmap->height); y++) {
        for (int x = across.first; x < MIN(across.end, bitmap->width); x++) {
            Colour other = bitmap->pixels[(ptrdiff_t)y * bitmap->width + x];
            colour = mode == WHITEONBLACK ? colour | other : colour & other;
        }
    }
    return colour;
}

/* A pixel that the source does not have is left alone. */
#define ABSENT UINT32_MAX

/* Whether it is copied dot for dot, from within a bitmap of the target's own kind. */
static bool is_plain_row(const Dc *dc, const Bitmap *bitmap, Rect row, int width)
{
    return bitmap->is_mono == dc->bitmap->is_mono && rect_height(row) == 1 &&
           rect_width(row) == width &&
           rect_equals(rect_overlap(row, (Rect){0, 0, bitmap->width, bitmap->height}), row);
}

static void gather_row(Dc *dc, Source source, const Run *columns, Run rows, int width,
                       bool keeps_width, Colour *into)
{
    const Bitmap *bitmap = source.bitmap;
    if (keeps_width &&
        is_plain_row(dc, bitmap,
                     (Rect){columns->first, rows.first, columns[width - 1].end, rows.end}, width)) {
        memcpy(into, bitmap->pixels + (ptrdiff_t)rows.first * bitmap->width + columns->first,
               width * sizeof *into);
        return;
    }
    bool is_stretched = rows.end - rows.first > 1 || abs(rect_width(source.rect)) > width;
    int mode = is_stretched ? dc->state.stretch_mode : COLORONCOLOR;
    Colour ink = colour_shown(dc, dc->state.text_colour);
    Colour paper = colour_shown(dc, dc->state.background);
    for (int x = 0; x < width; x++) {
        if (!rect_holds((Rect){0, 0, bitmap->width, bitmap->height},
                        (Point){columns[x].first, rows.first})) {
            into[x] = ABSENT;
            continue;
        }
        into[x] = sample(bitmap, columns[x], rows, mode);
        if (bitmap->is_mono && !dc->bitmap->is_mono)
            into[x] = into[x] ? paper : ink;
        else if (dc->bitmap->is_mono && !bitmap->is_mono)
            into[x] = into[x] == source.background ? WHITE : BLACK;
    }
}

static void apply(Dc *dc, Rect part, Rect area, const Colour *gathered, const Paint *paint)
{
    bool is_copy = paint->operation == operation_of(SRCCOPY);
    for (int y = part.top; y < part.bottom; y++) {
        const Colour *from = gathered + (ptrdiff_t)(y - area.top) * rect_width(area);
        Colour *to = pixel_at(dc, part.left, y);
        for (int x = part.left; x < part.right; x++, to++) {
            Colour colour = from[x - area.left];
            if (colour != ABSENT)
                *to = is_copy ? colour
                              : mix(paint->operation, paint->pattern[dot_index(x, y)], colour, *to);
        }
    }
}

/* All of the source is gathered first, since it may overlap the target. */
void paint_source(Dc *dc, Rect rect, Source source, uint8_t operation)
{
    const Region *reach = dc_reach(dc);
    Rect area = rect_overlap(rect_ordered(rect), reach->bounds);
    int width = rect_width(area);
    if (rect_is_empty(area) || rect_is_empty(rect_ordered(source.rect)))
        return;
    Run *columns = win_allocate(dc->win, width * sizeof *columns);
    Colour *gathered = win_allocate(dc->win, sizeof(Colour) * width * rect_height(area));
    for (int x = 0; x < width; x++)
        columns[x] =
            source_run(area.left + x, rect.left, rect.right, source.rect.left, source.rect.right);
    for (int y = area.top; y < area.bottom; y++)
        gather_row(dc, source, columns,
                   source_run(y, rect.top, rect.bottom, source.rect.top, source.rect.bottom), width,
                   rect_width(rect) == rect_width(source.rect),
                   gathered + (ptrdiff_t)(y - area.top) * width);
    Paint paint = paint_of_brush(dc, &dc->state.brush, operation);
    for (int i = 0; i < reach->count; i++)
        apply(dc, rect_overlap(reach->rects[i], area), area, gathered, &paint);
    free(columns);
    free(gathered);
}

bool PatBlt(Dc *dc, int x, int y, int width, int height, uint32_t operation)
{
    Paint paint = paint_of_brush(dc, &dc->state.brush, operation_of(operation));
    paint_rect(dc, rect_ordered(rect_to_device(dc, rect_at(x, y, width, height))), &paint);
    return true;
}

bool StretchBlt(Dc *dc, int x, int y, int width, int height, Handle source_handle, int source_x,
                int source_y, int source_width, int source_height, uint32_t operation)
{
    uint8_t table = operation_of(operation);
    bool uses_source = (table >> 2 & 0x33) != (table & 0x33);
    if (!uses_source && dc->recording)
        return metafile_record(dc, META_PATBLT, WORDS(HALVES(operation), height, width, y, x),
                               (Bytes){0}, (Bytes){0});
    if (!uses_source)
        return PatBlt(dc, x, y, width, height, operation);
    Dc *from = dc_of(dc->win, source_handle);
    if (!from)
        return false;
    Point origin = GetDCOrg(from);
    Rect part = rect_to_device(from, rect_at(source_x, source_y, source_width, source_height));
    Source source = {from->bitmap, rect_moved(part, origin.x, origin.y),
                     colour_wanted(from, from->state.background)};
    if (dc->recording)
        return metafile_record_blit(dc, rect_at(x, y, width, height), source, operation);
    paint_source(dc, rect_to_device(dc, rect_at(x, y, width, height)), source, table);
    return true;
}

bool BitBlt(Dc *dc, int x, int y, int width, int height, Handle source, int source_x, int source_y,
            uint32_t operation)
{
    return StretchBlt(dc, x, y, width, height, source, source_x, source_y, width, height,
                      operation);
}

ColourRef GetPixel(Dc *dc, int x, int y)
{
    Point point = to_device(dc, (Point){x, y});
    return PtVisible(dc, x, y) ? swap_red_and_blue(*pixel_at(dc, point.x, point.y)) : UINT32_MAX;
}

ColourRef SetPixel(Dc *dc, int x, int y, ColourRef colour)
{
    Point point = to_device(dc, (Point){x, y});
    if (!PtVisible(dc, x, y))
        return UINT32_MAX;
    Colour *pixel = pixel_at(dc, point.x, point.y);
    *pixel = mix(operation_of_mix(dc->state.rop2), colour_shown(dc, colour), BLACK, *pixel);
    return GetNearestColor(dc, colour);
}
