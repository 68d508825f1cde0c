/* Lines and shapes. */
#include "win16/gdi/gdi.h"

enum { WIDEST_PEN = 1024 };

typedef void Plot(void *owner, Point point);

/* Bresenham's line, without its last point. */
static void trace_line(Point from, Point to, Plot *plot, void *owner)
{
    int run = abs(to.x - from.x);
    int rise = -abs(to.y - from.y);
    for (int error = run + rise; from.x != to.x || from.y != to.y;) {
        plot(owner, from);
        int doubled = 2 * error;
        if (doubled >= rise && from.x != to.x) {
            error += rise;
            from.x += from.x < to.x ? 1 : -1;
        }
        if (doubled <= run && from.y != to.y) {
            error += run;
            from.y += from.y < to.y ? 1 : -1;
        }
    }
}

typedef struct {
    Dc *dc;
    Paint ink;
    Paint gap;
    uint32_t dashes; /* A bit for each of 24 dots. */
    unsigned step;
} Stroke;

static void plot_dot(void *owner, Point point)
{
    const unsigned period = 24;
    Stroke *stroke = owner;
    bool is_ink = stroke->dashes >> stroke->step++ % period & 1;
    if (is_ink || stroke->dc->state.background_mode == OPAQUE)
        paint_rect(stroke->dc, rect_at(point.x, point.y, 1, 1),
                   is_ink ? &stroke->ink : &stroke->gap);
}

static int pen_width(const Dc *dc)
{
    return dc->state.pen.style == PS_NULL
               ? 0
               : clamp(width_to_device(dc, dc->state.pen.width), 1, WIDEST_PEN);
}

static Paint pen_paint(Dc *dc)
{
    return paint_of_colour(colour_shown(dc, dc->state.pen.colour),
                           operation_of_mix(dc->state.rop2));
}

static Paint brush_paint(Dc *dc, const Brush *brush)
{
    Paint paint = paint_of_brush(dc, brush, operation_of_mix(dc->state.rop2));
    if (brush->style == BS_NULL)
        paint = (Paint){.holes = UINT64_MAX};
    return paint;
}

/* A wide line is a bar with a disc at each end. */
static void add_wide_line(Dc *dc, Region *region, Point from, Point to, int width)
{
    Win *win = dc->win;
    Rect limit = dc_reach(dc)->bounds;
    if (rect_is_empty(rect_overlap(
            rect_grown(rect_ordered((Rect){from.x, from.y, to.x, to.y}), width, width), limit)))
        return;
    Region part = {0};
    const Point ends[] = {from, to};
    for (size_t i = 0; i < COUNT_OF(ends); i++) {
        Rect disc = rect_at(ends[i].x - width / 2, ends[i].y - width / 2, width, width);
        region_of_round_rect(win, &part, disc, (Point){width, width});
        region_combine(win, region, region, &part, RGN_OR);
    }
    int64_t run = to.x - from.x;
    int64_t rise = to.y - from.y;
    int length = (int)square_root(run * run + rise * rise);
    if (length) {
        Point across = {MulDiv((int)-rise, width, length), MulDiv((int)run, width, length)};
        Point near = {across.x > 0 ? across.x / 2 : -((1 - across.x) / 2),
                      across.y > 0 ? across.y / 2 : -((1 - across.y) / 2)};
        Point far = {across.x - near.x, across.y - near.y};
        const Point corners[] = {{from.x - near.x, from.y - near.y},
                                 {from.x + far.x, from.y + far.y},
                                 {to.x + far.x, to.y + far.y},
                                 {to.x - near.x, to.y - near.y}};
        region_of_polygons(win, &part, corners, (int[]){COUNT_OF(corners)}, 1, WINDING, &limit);
        region_combine(win, region, region, &part, RGN_OR);
    }
    region_clear(&part);
}

static void stroke_path(Dc *dc, const Point *points, int count, bool is_closed)
{
    static const uint32_t dashes[PS_INSIDEFRAME + 1] = {
        [PS_SOLID] = 0xFFFFFF,   [PS_DASH] = 0x03FFFF,       [PS_DOT] = 0x1C71C7,
        [PS_DASHDOT] = 0x0381FF, [PS_DASHDOTDOT] = 0x1C71FF, [PS_INSIDEFRAME] = 0xFFFFFF};
    int width = pen_width(dc);
    Stroke stroke = {.dc = dc, .ink = pen_paint(dc), .dashes = dashes[dc->state.pen.style]};
    stroke.gap = paint_of_colour(colour_shown(dc, dc->state.background), stroke.ink.operation);
    Region wide = {0};
    for (int i = 0; width && i < count - !is_closed; i++) {
        if (width == 1)
            trace_line(points[i], points[(i + 1) % count], plot_dot, &stroke);
        else
            add_wide_line(dc, &wide, points[i], points[(i + 1) % count], width);
    }
    paint_region(dc, &wide, &stroke.ink);
    region_clear(&wide);
}

static void draw_polygons(Dc *dc, const Point *points, const int *counts, int polygons)
{
    Region inside = {0};
    Paint paint = brush_paint(dc, &dc->state.brush);
    region_of_polygons(dc->win, &inside, points, counts, polygons, dc->state.fill_mode,
                       &dc_reach(dc)->bounds);
    paint_region(dc, &inside, &paint);
    region_clear(&inside);
    for (int i = 0; i < polygons; points += counts[i++])
        stroke_path(dc, points, counts[i], true);
}

bool LineTo(Dc *dc, int x, int y)
{
    const Point ends[] = {to_device(dc, MoveTo(dc, x, y)), to_device(dc, (Point){x, y})};
    stroke_path(dc, ends, COUNT_OF(ends), false);
    return true;
}

static Bytes first_points(Bytes vertices, int count)
{
    return (Bytes){vertices.data, count * sizeof(uint32_t)};
}

static bool draw_path(Dc *dc, Bytes vertices, int count, bool is_closed)
{
    Point *points = count > 1 ? read_points(dc->win, dc, vertices, count) : NULL;
    if (!points)
        return false;
    if (dc->recording)
        metafile_record(dc, is_closed ? META_POLYGON : META_POLYLINE, WORDS(count),
                        first_points(vertices, count), (Bytes){0});
    else if (is_closed)
        draw_polygons(dc, points, &count, 1);
    else
        stroke_path(dc, points, count, false);
    free(points);
    return true;
}

bool Polyline(Dc *dc, Bytes vertices, int count)
{
    return draw_path(dc, vertices, count, false);
}

bool Polygon(Dc *dc, Bytes vertices, int count)
{
    return draw_path(dc, vertices, count, true);
}

bool PolyPolygon(Dc *dc, Bytes vertices, Bytes sizes, int polygons)
{
    int total = 0;
    int *counts = read_counts(dc->win, sizes, polygons, &total);
    Point *points = counts ? read_points(dc->win, dc, vertices, total) : NULL;
    bool is_sound = points != NULL;
    if (is_sound && dc->recording)
        metafile_record(dc, META_POLYPOLYGON, WORDS(polygons),
                        (Bytes){sizes.data, polygons * sizeof(uint16_t)},
                        first_points(vertices, total));
    else if (is_sound)
        draw_polygons(dc, points, counts, polygons);
    free(counts);
    free(points);
    return is_sound;
}

typedef struct {
    Win *win;
    Far function;
    uint32_t data;
} Listener;

static void tell_point(void *owner, Point point)
{
    const Listener *listener = owner;
    call_guest(listener->win, listener->function, 0,
               WORDS(point.x, point.y, HIGH_FIRST(listener->data)));
}

void LineDDA(Win *win, int from_x, int from_y, int to_x, int to_y, Far function, uint32_t data)
{
    trace_line((Point){from_x, from_y}, (Point){to_x, to_y}, tell_point,
               &(Listener){win, function, data});
}

/* ---- Shapes within a rectangle ---- */

typedef enum { ARC_OPEN, ARC_CHORD, ARC_PIE } ArcKind;

static bool draw_arc(Dc *dc, Rect box, Point from, Point to, ArcKind kind)
{
    Rect rect = rect_ordered(rect_to_device(dc, box));
    if (rect_is_empty(rect))
        return true;
    int count;
    Point *points = arc_points(dc->win, rect, to_device(dc, from), to_device(dc, to), &count);
    if (kind == ARC_PIE)
        points[count++] = rect_centre(rect);
    if (kind == ARC_OPEN)
        stroke_path(dc, points, count, false);
    else
        draw_polygons(dc, points, &count, 1);
    free(points);
    return true;
}

#define ARC(Name, kind)                                                                            \
    bool Name(Dc *dc, int left, int top, int right, int bottom, int from_x, int from_y, int to_x,  \
              int to_y)                                                                            \
    {                                                                                              \
        return draw_arc(dc, (Rect){left, top, right, bottom}, (Point){from_x, from_y},             \
                        (Point){to_x, to_y}, kind);                                                \
    }

ARC(Arc, ARC_OPEN)
ARC(Chord, ARC_CHORD)
ARC(Pie, ARC_PIE)

static void stroke_dashed(Dc *dc, Rect rect, bool is_round)
{
    const Point corners[] = {{rect.left, rect.top},
                             {rect.right - 1, rect.top},
                             {rect.right - 1, rect.bottom - 1},
                             {rect.left, rect.bottom - 1}};
    int count = COUNT_OF(corners);
    Point *points = is_round ? arc_points(dc->win, rect, corners[0], corners[0], &count) : NULL;
    stroke_path(dc, points ? points : corners, count, true);
    free(points);
}

static void draw_round_rect(Dc *dc, Rect rect, Point corner)
{
    Win *win = dc->win;
    int width = pen_width(dc);
    bool is_round = corner.x >= rect_width(rect) && corner.y >= rect_height(rect);
    int outside = dc->state.pen.style == PS_INSIDEFRAME ? 0 : width / 2;
    /* With no pen, a shape is a pixel smaller. */
    Rect outer = width ? rect_grown(rect, outside, outside)
                       : (Rect){rect.left, rect.top, rect.right - 1, rect.bottom - 1};
    if (corner.x && corner.y)
        corner = (Point){corner.x + 2 * outside, corner.y + 2 * outside};
    Region border = {0};
    Region inside = {0};
    region_of_round_rect(win, &border, outer, corner);
    if (width == 1) {
        region_copy(win, &inside, &border);
        region_erode(win, &inside, 1, 1);
    } else {
        region_of_round_rect(win, &inside, rect_grown(outer, -width, -width),
                             (Point){corner.x - 2 * width, corner.y - 2 * width});
    }
    region_combine(win, &border, &border, &inside, RGN_DIFF);
    Paint brush = brush_paint(dc, &dc->state.brush);
    Paint pen = pen_paint(dc);
    paint_region(dc, &inside, &brush);
    bool is_dashed = dc->state.pen.style >= PS_DASH && dc->state.pen.style <= PS_DASHDOTDOT;
    if (width == 1 && is_dashed && (is_round || !corner.x))
        stroke_dashed(dc, rect, is_round);
    else
        paint_region(dc, &border, &pen);
    region_clear(&border);
    region_clear(&inside);
}

bool RoundRect(Dc *dc, int left, int top, int right, int bottom, int width, int height)
{
    Rect rect = rect_ordered(rect_to_device(dc, (Rect){left, top, right, bottom}));
    if (!rect_is_empty(rect))
        draw_round_rect(
            dc, rect, (Point){width_to_device(dc, abs(width)), height_to_device(dc, abs(height))});
    return true;
}

bool Rectangle(Dc *dc, int left, int top, int right, int bottom)
{
    return RoundRect(dc, left, top, right, bottom, 0, 0);
}

bool Ellipse(Dc *dc, int left, int top, int right, int bottom)
{
    Rect rect = rect_ordered(rect_to_device(dc, (Rect){left, top, right, bottom}));
    if (!rect_is_empty(rect))
        draw_round_rect(dc, rect, (Point){rect_width(rect), rect_height(rect)});
    return true;
}

/* ---- Regions ---- */

static bool paint_logical_region(Dc *dc, const Region *region, const Paint *paint)
{
    for (int i = 0; i < region->count; i++)
        paint_rect(dc, rect_ordered(rect_to_device(dc, region->rects[i])), paint);
    return true;
}

bool PaintRgn(Dc *dc, Region *region)
{
    if (dc->recording)
        return metafile_record_region(dc, META_PAINTREGION, region);
    Paint paint = brush_paint(dc, &dc->state.brush);
    return paint_logical_region(dc, region, &paint);
}

bool FillRgn(Dc *dc, Region *region, Handle brush)
{
    const Object *object = object_of(dc->win, brush, OBJECT_BRUSH);
    if (!object)
        return false;
    if (dc->recording) {
        Handle old = SelectObject(dc, brush);
        return PaintRgn(dc, region) && SelectObject(dc, old);
    }
    Paint paint = brush_paint(dc, &object->brush);
    return paint_logical_region(dc, region, &paint);
}

bool FrameRgn(Dc *dc, Region *region, Handle brush, int width, int height)
{
    Region frame = {0};
    region_copy(dc->win, &frame, region);
    region_erode(dc->win, &frame, width, height);
    region_combine(dc->win, &frame, region, &frame, RGN_DIFF);
    bool is_drawn = FillRgn(dc, &frame, brush);
    region_clear(&frame);
    return is_drawn;
}

bool InvertRgn(Dc *dc, Region *region)
{
    if (dc->recording)
        return metafile_record_region(dc, META_INVERTREGION, region);
    Paint paint = paint_of_colour(BLACK, operation_of(DSTINVERT));
    return paint_logical_region(dc, region, &paint);
}
