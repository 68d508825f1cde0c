/* The pixels that lie within ellipses and polygons. All of it is in whole numbers. */
#include "win16/gdi/gdi.h"

int64_t square_root(int64_t value)
{
    int64_t root = 0;
    for (int64_t bit = (int64_t)1 << 30; bit; bit >>= 1) {
        if ((root + bit) * (root + bit) <= value)
            root += bit;
    }
    return root;
}

/* How many pixels at each end of a row lie outside an ellipse of that size. */
static int ellipse_inset(Point size, int row)
{
    int64_t from_centre = 2 * row + 1 - size.y;
    int64_t rest = (int64_t)size.y * size.y - from_centre * from_centre;
    int64_t span = square_root(rest * size.x / size.y * size.x / size.y);
    return (int)MIN((size.x - span) / 2, (size.x - 1) / 2);
}

void region_of_round_rect(Win *win, Region *region, Rect rect, Point corner)
{
    corner = (Point){MIN(corner.x, rect_width(rect)), MIN(corner.y, rect_height(rect))};
    if (corner.x <= 2 || corner.y <= 2) {
        region_set(win, region, rect);
        return;
    }
    region_clear(region);
    for (int y = rect.top; y < rect.bottom; y++) {
        int row = MIN(y - rect.top, rect.bottom - 1 - y);
        int inset = row < corner.y / 2 ? ellipse_inset(corner, row) : 0;
        region_add_band(win, region, y, y + 1, (int[]){rect.left + inset, rect.right - inset}, 2);
    }
}

void region_erode(Win *win, Region *region, int x, int y)
{
    const Point shifts[] = {{x, 0}, {-x, 0}, {0, y}, {0, -y}};
    Region moved = {0};
    region_copy(win, &moved, region);
    for (size_t i = 0; i < COUNT_OF(shifts); i++) {
        region_move(&moved, shifts[i].x, shifts[i].y);
        region_combine(win, region, region, &moved, RGN_AND);
        region_move(&moved, -shifts[i].x, -shifts[i].y);
    }
    region_clear(&moved);
}

/* ---- Polygons ---- */

typedef struct {
    int x;
    int direction;
} Crossing;

static int by_x(const void *a, const void *b)
{
    return ((const Crossing *)a)->x - ((const Crossing *)b)->x;
}

static int add_crossings(const Point *points, int count, int y, Crossing *crossings)
{
    int found = 0;
    for (int i = 0; i < count; i++) {
        Point from = points[i];
        Point to = points[(i + 1) % count];
        Point upper = from.y < to.y ? from : to;
        Point lower = from.y < to.y ? to : from;
        if (y < upper.y || y >= lower.y)
            continue;
        int64_t run = (int64_t)(lower.x - upper.x) * (y - upper.y);
        int rise = lower.y - upper.y;
        int64_t rounded_up = run > 0 ? (run + rise - 1) / rise : run / rise;
        crossings[found++] = (Crossing){upper.x + (int)rounded_up, from.y < to.y ? 1 : -1};
    }
    return found;
}

static int edges_of(const Crossing *crossings, int count, int fill_mode, int *edges)
{
    int found = 0;
    int winding = 0;
    for (int i = 0; i < count; i++) {
        winding += crossings[i].direction;
        bool is_inside = fill_mode == WINDING ? winding != 0 : winding % 2 != 0;
        if ((i + 1 == count || crossings[i + 1].x != crossings[i].x) && is_inside != found % 2)
            edges[found++] = crossings[i].x;
    }
    return found;
}

void region_of_polygons(Win *win, Region *region, const Point *points, const int *counts,
                        int polygons, int fill_mode, const Rect *limit)
{
    int total = 0;
    for (int i = 0; i < polygons; i++)
        total += counts[i];
    Rect bounds = {0};
    for (int i = 0; i < total; i++)
        bounds = rect_around(bounds, rect_at(points[i].x, points[i].y, 1, 1));
    bounds = limit ? rect_overlap(bounds, *limit) : bounds;
    Crossing *crossings = win_allocate(win, total * sizeof *crossings);
    int *edges = win_allocate(win, total * sizeof *edges);
    region_clear(region);
    for (int y = bounds.top; y < bounds.bottom; y++) {
        int found = 0;
        for (int i = 0, first = 0; i < polygons; first += counts[i++])
            found += add_crossings(points + first, counts[i], y, crossings + found);
        qsort(crossings, found, sizeof *crossings, by_x);
        region_add_band(win, region, y, y + 1, edges, edges_of(crossings, found, fill_mode, edges));
    }
    free(crossings);
    free(edges);
}

Point *read_points(Win *win, Dc *dc, Bytes bytes, int count)
{
    if (count <= 0 || bytes.size < count * sizeof(uint32_t))
        return NULL;
    Point *points = win_allocate(win, count * sizeof *points);
    Cursor cursor = cursor_at(bytes, 0);
    for (int i = 0; i < count; i++)
        points[i] = dc ? to_device(dc, take_point(&cursor)) : take_point(&cursor);
    return points;
}

int *read_counts(Win *win, Bytes bytes, int count, int *total)
{
    if (count <= 0 || bytes.size < count * sizeof(uint16_t))
        return NULL;
    int *counts = win_allocate(win, count * sizeof *counts);
    Cursor cursor = cursor_at(bytes, 0);
    for (int i = 0; i < count; i++) {
        counts[i] = take16(&cursor) & INT16_MAX;
        *total += counts[i];
    }
    return counts;
}

/* ---- Arcs ---- */

/* The outline goes up the right side and down the left, with the top and bottom rows whole. */
static Point outline_point(Rect rect, int index)
{
    Point size = {rect_width(rect), rect_height(rect)};
    bool is_right = index < size.y;
    int row = is_right ? size.y - 1 - index : index - size.y;
    int inset = ellipse_inset(size, row);
    return (Point){is_right ? rect.right - 1 - inset : rect.left + inset, rect.top + row};
}

/* Grows anticlockwise with the angle from the centre, from 0 to 4. */
static double bearing(Rect rect, Point point)
{
    double x = 2 * point.x + 1 - rect.left - rect.right;
    double y = rect.top + rect.bottom - 2 * point.y - 1;
    double length = (x < 0 ? -x : x) + (y < 0 ? -y : y);
    double cosine = length > 0 ? x / length : 1;
    return y >= 0 ? 1 - cosine : 3 + cosine;
}

static double turn_between(double from, double to)
{
    const double whole_turn = 4;
    return to >= from ? to - from : to - from + whole_turn;
}

static Point *whole_outline(Win *win, Rect rect, int *count)
{
    Point *points = NULL;
    int corners = 2 * rect_height(rect);
    for (int i = 0; i < corners; i++) {
        Point from = outline_point(rect, i);
        Point to = outline_point(rect, (i + 1) % corners);
        int steps = MAX(abs(to.x - from.x), 1);
        for (int step = 0; step < steps; step++)
            *(Point *)LIST_APPEND(win, points, *count) =
                (Point){from.x + (to.x < from.x ? -step : step), 2 * step < steps ? from.y : to.y};
    }
    return points;
}

Point *arc_points(Win *win, Rect rect, Point from, Point to, int *count)
{
    int total = 0;
    Point *outline = whole_outline(win, rect, &total);
    double start = bearing(rect, from);
    double sweep = turn_between(start, bearing(rect, to));
    int first = 0;
    for (int i = 1; i < total; i++) {
        if (turn_between(start, bearing(rect, outline[i])) <
            turn_between(start, bearing(rect, outline[first])))
            first = i;
    }
    Point *points = win_allocate(win, (total + 2) * sizeof *points);
    for (*count = 0; *count <= total; (*count)++) {
        points[*count] = outline[(first + *count) % total];
        if (*count && sweep > 0 && turn_between(start, bearing(rect, points[*count])) > sweep)
            break;
    }
    free(outline);
    return points;
}
