/* Mapping modes: from a program's logical coordinates to the device's, and back. */
#include "win16/gdi/gdi.h"

/* Rounds to the nearest, and stays within 16 bits. */
int MulDiv(int value, int numerator, int denominator)
{
    int64_t product = (int64_t)value * numerator;
    if (denominator == 0)
        return product < 0 ? INT16_MIN : INT16_MAX;
    int64_t size = (llabs(product) + abs(denominator) / 2) / abs(denominator);
    size = MIN(size, INT16_MAX);
    return (int)((product < 0) == (denominator < 0) ? size : -size);
}

static Point map(Point point, Point from_origin, Point from_extent, Point to_origin,
                 Point to_extent)
{
    return (Point){MulDiv(point.x - from_origin.x, to_extent.x, from_extent.x) + to_origin.x,
                   MulDiv(point.y - from_origin.y, to_extent.y, from_extent.y) + to_origin.y};
}

Point to_device(const Dc *dc, Point point)
{
    const DcState *state = &dc->state;
    return map(point, state->window_origin, state->window_extent, state->viewport_origin,
               state->viewport_extent);
}

Point to_logical(const Dc *dc, Point point)
{
    const DcState *state = &dc->state;
    return map(point, state->viewport_origin, state->viewport_extent, state->window_origin,
               state->window_extent);
}

static Rect map_rect(const Dc *dc, Rect rect, Point (*convert)(const Dc *, Point))
{
    Point first = convert(dc, rect_corner(rect));
    Point second = convert(dc, (Point){rect.right, rect.bottom});
    return (Rect){first.x, first.y, second.x, second.y};
}

Rect rect_to_device(const Dc *dc, Rect rect)
{
    return map_rect(dc, rect, to_device);
}

Rect rect_to_logical(const Dc *dc, Rect rect)
{
    return map_rect(dc, rect, to_logical);
}

int width_to_device(const Dc *dc, int width)
{
    return MulDiv(width, abs(dc->state.viewport_extent.x), abs(dc->state.window_extent.x));
}

int height_to_device(const Dc *dc, int height)
{
    return MulDiv(height, abs(dc->state.viewport_extent.y), abs(dc->state.window_extent.y));
}

int width_to_logical(const Dc *dc, int width)
{
    return MulDiv(width, abs(dc->state.window_extent.x), abs(dc->state.viewport_extent.x));
}

int height_to_logical(const Dc *dc, int height)
{
    return MulDiv(height, abs(dc->state.window_extent.y), abs(dc->state.viewport_extent.y));
}

static bool map_points(Dc *dc, Span points, int count, Point (*convert)(const Dc *, Point))
{
    if (count < 0 || points.size < count * sizeof(uint32_t))
        return false;
    for (uint8_t *at = points.data; count-- > 0; at += sizeof(uint32_t))
        store32(at, pack_point(convert(dc, unpack_point(load32(at)))));
    return true;
}

bool LPtoDP(Dc *dc, Span points, int count)
{
    return map_points(dc, points, count, to_device);
}

bool DPtoLP(Dc *dc, Span points, int count)
{
    return map_points(dc, points, count, to_logical);
}

int GetMapMode(Dc *dc)
{
    return dc->state.map_mode;
}

int SetMapMode(Dc *dc, int mode)
{
    static const int units_per_inch[] = {
        [MM_LOMETRIC] = 254,   [MM_HIMETRIC] = 2540, [MM_LOENGLISH] = 100,
        [MM_HIENGLISH] = 1000, [MM_TWIPS] = 1440,    [MM_ISOTROPIC] = 254};
    DcState *state = &dc->state;
    int old = state->map_mode;
    if (mode < MM_TEXT || mode > MM_ANISOTROPIC)
        return 0;
    if (mode == MM_TEXT) {
        state->window_extent = state->viewport_extent = (Point){1, 1};
    } else if (mode != MM_ANISOTROPIC && mode != old) {
        state->window_extent = (Point){units_per_inch[mode], units_per_inch[mode]};
        state->viewport_extent = (Point){dots_per_inch(dc), -dots_per_inch(dc)};
    }
    state->map_mode = mode;
    return old;
}

static Point exchange(Point *place, int x, int y)
{
    Point old = *place;
    *place = (Point){signed_word(x), signed_word(y)};
    return old;
}

static int with_sign_of(int size, int model)
{
    return model < 0 ? -MAX(size, 1) : MAX(size, 1);
}

/* An isotropic viewport shrinks on one axis until both have the same scale. */
static Point set_extent(Dc *dc, Point *extent, int x, int y)
{
    if (dc->state.map_mode < MM_ISOTROPIC)
        return *extent;
    if (x == 0 || y == 0)
        return (Point){0};
    Point old = exchange(extent, x, y);
    Point window = {abs(dc->state.window_extent.x), abs(dc->state.window_extent.y)};
    Point *view = &dc->state.viewport_extent;
    if (dc->state.map_mode != MM_ISOTROPIC)
        return old;
    if (abs(view->x) * window.y > abs(view->y) * window.x)
        view->x = with_sign_of(MulDiv(abs(view->y), window.x, window.y), view->x);
    else
        view->y = with_sign_of(MulDiv(abs(view->x), window.y, window.x), view->y);
    return old;
}

static bool report(Span old_value, Point point)
{
    put_words(old_value, WORDS(point.x, point.y));
    return true;
}

/* The window and the viewport have the same set of functions. */
#define FRAME(Name, origin, extent)                                                                \
    Point Get##Name##Org(Dc *dc)                                                                   \
    {                                                                                              \
        return dc->state.origin;                                                                   \
    }                                                                                              \
                                                                                                   \
    Point Get##Name##Ext(Dc *dc)                                                                   \
    {                                                                                              \
        return dc->state.extent;                                                                   \
    }                                                                                              \
                                                                                                   \
    Point Set##Name##Org(Dc *dc, int x, int y)                                                     \
    {                                                                                              \
        return exchange(&dc->state.origin, x, y);                                                  \
    }                                                                                              \
                                                                                                   \
    Point Set##Name##Ext(Dc *dc, int x, int y)                                                     \
    {                                                                                              \
        return set_extent(dc, &dc->state.extent, x, y);                                            \
    }                                                                                              \
                                                                                                   \
    Point Offset##Name##Org(Dc *dc, int x, int y)                                                  \
    {                                                                                              \
        return Set##Name##Org(dc, dc->state.origin.x + x, dc->state.origin.y + y);                 \
    }                                                                                              \
                                                                                                   \
    Point Scale##Name##Ext(Dc *dc, int x_times, int x_over, int y_times, int y_over)               \
    {                                                                                              \
        return Set##Name##Ext(dc, MulDiv(dc->state.extent.x, x_times, x_over),                     \
                              MulDiv(dc->state.extent.y, y_times, y_over));                        \
    }                                                                                              \
                                                                                                   \
    bool Get##Name##OrgEx(Dc *dc, Span place)                                                      \
    {                                                                                              \
        return report(place, dc->state.origin);                                                    \
    }                                                                                              \
                                                                                                   \
    bool Get##Name##ExtEx(Dc *dc, Span place)                                                      \
    {                                                                                              \
        return report(place, dc->state.extent);                                                    \
    }                                                                                              \
                                                                                                   \
    bool Offset##Name##OrgEx(Dc *dc, int x, int y, Span old)                                       \
    {                                                                                              \
        return report(old, Offset##Name##Org(dc, x, y));                                           \
    }                                                                                              \
                                                                                                   \
    bool Scale##Name##ExtEx(Dc *dc, int x_times, int x_over, int y_times, int y_over, Span old)    \
    {                                                                                              \
        return report(old, Scale##Name##Ext(dc, x_times, x_over, y_times, y_over));                \
    }                                                                                              \
                                                                                                   \
    bool Set##Name##OrgEx(Dc *dc, int x, int y, Span old)                                          \
    {                                                                                              \
        return report(old, Set##Name##Org(dc, x, y));                                              \
    }                                                                                              \
                                                                                                   \
    bool Set##Name##ExtEx(Dc *dc, int x, int y, Span old)                                          \
    {                                                                                              \
        return report(old, Set##Name##Ext(dc, x, y));                                              \
    }

FRAME(Window, window_origin, window_extent)
FRAME(Viewport, viewport_origin, viewport_extent)

Point MoveTo(Dc *dc, int x, int y)
{
    return exchange(&dc->state.position, x, y);
}

bool MoveToEx(Dc *dc, int x, int y, Span old)
{
    return report(old, MoveTo(dc, x, y));
}

Point GetCurrentPosition(Dc *dc)
{
    return dc->state.position;
}

bool GetCurrentPositionEx(Dc *dc, Span position)
{
    return report(position, dc->state.position);
}

bool GetBrushOrgEx(Dc *dc, Span origin)
{
    return report(origin, GetBrushOrg(dc));
}

bool GetBitmapDimensionEx(Win *win, Handle bitmap, Span size)
{
    return report(size, GetBitmapDimension(win, bitmap));
}

bool SetBitmapDimensionEx(Win *win, Handle bitmap, int x, int y, Span old)
{
    return report(old, SetBitmapDimension(win, bitmap, x, y));
}
