/* Flood fills, a row at a time. */
#include "win16/gdi/gdi.h"

typedef struct {
    Dc *dc;
    Rect bounds;
    uint8_t *is_open; /* For each pixel: it is to be filled, and has not been. */
    Point *seeds;
    int seed_count;
} Flood;

static uint8_t *mark_at(const Flood *flood, int x, int y)
{
    return flood->is_open + (ptrdiff_t)(y - flood->bounds.top) * rect_width(flood->bounds) + x -
           flood->bounds.left;
}

static bool is_open(const Flood *flood, int x, int y)
{
    return rect_holds(flood->bounds, (Point){x, y}) && *mark_at(flood, x, y);
}

static void mark_open_pixels(Flood *flood, Colour colour, bool fills_that_colour)
{
    const Region *reach = dc_reach(flood->dc);
    for (int i = 0; i < reach->count; i++) {
        const Rect *part = &reach->rects[i];
        for (int y = part->top; y < part->bottom; y++) {
            for (int x = part->left; x < part->right; x++)
                *mark_at(flood, x, y) = (*pixel_at(flood->dc, x, y) == colour) == fills_that_colour;
        }
    }
}

static void sow(Flood *flood, int left, int right, int y)
{
    for (int x = left; x < right; x++) {
        if (is_open(flood, x, y) && (x == left || !is_open(flood, x - 1, y)))
            *(Point *)LIST_APPEND(flood->dc->win, flood->seeds, flood->seed_count) = (Point){x, y};
    }
}

static void fill_row(Flood *flood, Point seed, const Paint *paint)
{
    int left = seed.x;
    int right = seed.x;
    while (is_open(flood, right, seed.y))
        *mark_at(flood, right++, seed.y) = false;
    while (right > seed.x && is_open(flood, left - 1, seed.y))
        *mark_at(flood, --left, seed.y) = false;
    paint_rect(flood->dc, (Rect){left, seed.y, right, seed.y + 1}, paint);
    sow(flood, left, right, seed.y - 1);
    sow(flood, left, right, seed.y + 1);
}

bool ExtFloodFill(Dc *dc, int x, int y, ColourRef colour, unsigned type)
{
    if (!PtVisible(dc, x, y))
        return false;
    Flood flood = {.dc = dc, .bounds = dc_reach(dc)->bounds};
    flood.is_open =
        win_allocate(dc->win, (size_t)rect_width(flood.bounds) * rect_height(flood.bounds));
    mark_open_pixels(&flood, colour_shown(dc, colour), type == FLOODFILLSURFACE);
    Point start = to_device(dc, (Point){x, y});
    bool has_room = is_open(&flood, start.x, start.y);
    Paint paint = paint_of_brush(dc, &dc->state.brush, operation_of_mix(dc->state.rop2));
    fill_row(&flood, start, &paint);
    while (flood.seed_count)
        fill_row(&flood, flood.seeds[--flood.seed_count], &paint);
    free(flood.is_open);
    free(flood.seeds);
    return has_room;
}

bool FloodFill(Dc *dc, int x, int y, ColourRef border)
{
    return ExtFloodFill(dc, x, y, border, FLOODFILLBORDER);
}
