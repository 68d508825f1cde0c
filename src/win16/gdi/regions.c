/* Regions, and the arithmetic of them. */
#include "win16/gdi/gdi.h"

#include <limits.h>

void region_clear(Region *region)
{
    free(region->rects);
    *region = (Region){0};
}

void region_set(Win *win, Region *region, Rect rect)
{
    region_clear(region);
    if (!rect_is_empty(rect))
        region_add_band(win, region, rect.top, rect.bottom, (int[]){rect.left, rect.right}, 2);
}

void region_copy(Win *win, Region *region, const Region *from)
{
    Region copy = {.bounds = from->bounds};
    for (int i = 0; i < from->count; i++)
        *(Rect *)LIST_APPEND(win, copy.rects, copy.count) = from->rects[i];
    region_clear(region);
    *region = copy;
}

static bool repeats_last_band(const Region *region, int top, const int *edges, int count)
{
    int first = region->count - count / 2;
    if (first < 0 || region->rects[first].bottom != top ||
        (first > 0 && region->rects[first - 1].bottom == top))
        return false;
    for (int i = 0; i < count; i += 2) {
        const Rect *rect = &region->rects[first + i / 2];
        if (rect->left != edges[i] || rect->right != edges[i + 1])
            return false;
    }
    return true;
}

void region_add_band(Win *win, Region *region, int top, int bottom, const int *edges, int count)
{
    if (count == 0)
        return;
    bool repeats = repeats_last_band(region, top, edges, count);
    for (int i = 0; i < count; i += 2) {
        if (repeats)
            region->rects[region->count - 1 - i / 2].bottom = bottom;
        else
            *(Rect *)LIST_APPEND(win, region->rects, region->count) =
                (Rect){edges[i], top, edges[i + 1], bottom};
    }
    region->bounds = rect_around(region->bounds, (Rect){edges[0], top, edges[count - 1], bottom});
}

const Rect *region_from_row(const Region *region, int y)
{
    int low = 0;
    int high = region->count;
    while (low < high) {
        int middle = (low + high) / 2;
        if (region->rects[middle].bottom <= y)
            low = middle + 1;
        else
            high = middle;
    }
    return low < region->count ? &region->rects[low] : NULL;
}

/* What a region has on one row, and the row at which that next changes. */
typedef struct {
    const Rect *rects;
    int edge_count;
    int until;
} Band;

static Band band_at(const Region *region, int y)
{
    const Rect *first = region_from_row(region, y);
    if (!first || first->top > y)
        return (Band){.until = first ? first->top : INT_MAX};
    const Rect *end = first;
    while (end < region->rects + region->count && end->top == first->top)
        end++;
    return (Band){first, 2 * (int)(end - first), first->bottom};
}

static int edge_of(Band band, int index)
{
    if (index == band.edge_count)
        return INT_MAX;
    return index % 2 ? band.rects[index / 2].right : band.rects[index / 2].left;
}

static bool is_inside(bool in_a, bool in_b, int mode)
{
    switch (mode) {
    case RGN_AND:
        return in_a && in_b;
    case RGN_OR:
        return in_a || in_b;
    case RGN_XOR:
        return in_a != in_b;
    default:
        return in_a && !in_b;
    }
}

static int merge_bands(Band a, Band b, int mode, int *edges)
{
    int count = 0;
    for (int i = 0, j = 0; i < a.edge_count || j < b.edge_count;) {
        int x = MIN(edge_of(a, i), edge_of(b, j));
        i += edge_of(a, i) == x;
        j += edge_of(b, j) == x;
        if (is_inside(i % 2, j % 2, mode) != count % 2)
            edges[count++] = x;
    }
    return count;
}

void region_combine(Win *win, Region *result, const Region *a, const Region *b, int mode)
{
    Region combined = {0};
    int *edges = win_allocate(win, 2 * (a->count + b->count) * sizeof *edges);
    for (int y = INT_MIN; y != INT_MAX;) {
        Band first = band_at(a, y);
        Band second = band_at(b, y);
        int until = MIN(first.until, second.until);
        region_add_band(win, &combined, y, until, edges, merge_bands(first, second, mode, edges));
        y = until;
    }
    free(edges);
    region_clear(result);
    *result = combined;
}

void region_with_rect(Win *win, Region *region, Rect rect, int mode)
{
    Rect shared = rect_overlap(rect, region->bounds);
    if ((mode == RGN_DIFF && rect_is_empty(shared)) ||
        (mode == RGN_AND && rect_equals(shared, region->bounds)))
        return;
    region_combine(win, region, region, &(Region){&rect, !rect_is_empty(rect), rect}, mode);
}

void region_move(Region *region, int x, int y)
{
    for (int i = 0; i < region->count; i++)
        region->rects[i] = rect_moved(region->rects[i], x, y);
    if (region->count)
        region->bounds = rect_moved(region->bounds, x, y);
}

bool region_touches(const Region *region, Rect rect)
{
    const Rect *part = region_from_row(region, rect.top);
    for (; part && part < region->rects + region->count && part->top < rect.bottom; part++) {
        if (!rect_is_empty(rect_overlap(*part, rect)))
            return true;
    }
    return false;
}

int region_kind(const Region *region)
{
    return region->count == 0 ? NULLREGION : region->count == 1 ? SIMPLEREGION : COMPLEXREGION;
}

Handle CreateRectRgnIndirect(Win *win, Rect rect)
{
    Region region = {0};
    region_set(win, &region, rect_ordered(rect));
    return region_create(win, region);
}

Handle CreateRectRgn(Win *win, int left, int top, int right, int bottom)
{
    return CreateRectRgnIndirect(win, (Rect){left, top, right, bottom});
}

Handle CreateRoundRectRgn(Win *win, int left, int top, int right, int bottom, int width, int height)
{
    Region region = {0};
    Rect rect = rect_ordered((Rect){left, top, right, bottom});
    region_of_round_rect(win, &region, rect, (Point){abs(width), abs(height)});
    return region_create(win, region);
}

Handle CreateEllipticRgn(Win *win, int left, int top, int right, int bottom)
{
    return CreateRoundRectRgn(win, left, top, right, bottom, right - left, bottom - top);
}

Handle CreateEllipticRgnIndirect(Win *win, Rect rect)
{
    return CreateEllipticRgn(win, rect.left, rect.top, rect.right, rect.bottom);
}

Handle CreatePolyPolygonRgn(Win *win, Bytes vertices, Bytes sizes, int polygons, int fill_mode)
{
    int total = 0;
    int *counts = read_counts(win, sizes, polygons, &total);
    Point *points = counts ? read_points(win, NULL, vertices, total) : NULL;
    Region region = {0};
    if (points)
        region_of_polygons(win, &region, points, counts, polygons, fill_mode, NULL);
    Handle handle = points ? region_create(win, region) : 0;
    free(counts);
    free(points);
    return handle;
}

Handle CreatePolygonRgn(Win *win, Bytes vertices, int count, int fill_mode)
{
    uint8_t size[sizeof(uint16_t)];
    store16(size, (uint16_t)count);
    return CreatePolyPolygonRgn(win, vertices, (Bytes){size, sizeof size}, 1, fill_mode);
}

void SetRectRgn(Win *win, Region *region, int left, int top, int right, int bottom)
{
    region_set(win, region, rect_ordered((Rect){left, top, right, bottom}));
}

int CombineRgn(Win *win, Region *result, Region *a, Handle other, int mode)
{
    const Region *b = region_of(win, other);
    if (mode == RGN_COPY)
        region_copy(win, result, a);
    else if (b && mode >= RGN_AND && mode <= RGN_DIFF)
        region_combine(win, result, a, b, mode);
    else
        return 0;
    return region_kind(result);
}

bool EqualRgn(Region *a, Region *b)
{
    return a->count == b->count &&
           (!a->count || memcmp(a->rects, b->rects, a->count * sizeof *a->rects) == 0);
}

int OffsetRgn(Region *region, int x, int y)
{
    /* A region stays within reach of 16-bit coordinates. */
    if (abs(region->bounds.left + x) <= UINT16_MAX && abs(region->bounds.top + y) <= UINT16_MAX)
        region_move(region, x, y);
    return region_kind(region);
}

int GetRgnBox(Region *region, Rect *box)
{
    *box = region->bounds;
    return region_kind(region);
}

bool PtInRegion(Region *region, int x, int y)
{
    return region_touches(region, rect_at(x, y, 1, 1));
}

bool RectInRegion(Region *region, Rect rect)
{
    return region_touches(region, rect_ordered(rect));
}
