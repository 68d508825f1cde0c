/* Points and rectangles. A rectangle holds its left and top edges, but not the other two. */
#ifndef EXTDOS_WIN16_GEOMETRY_H
#define EXTDOS_WIN16_GEOMETRY_H

#include "base/base.h"

typedef struct {
    int x, y;
} Point;

typedef struct {
    int left, top, right, bottom;
} Rect;

static inline int clamp(int value, int least, int most)
{
    return MAX(MIN(value, most), least);
}

static inline Rect rect_at(int x, int y, int width, int height)
{
    return (Rect){x, y, x + width, y + height};
}

static inline int rect_width(Rect rect)
{
    return rect.right - rect.left;
}

static inline int rect_height(Rect rect)
{
    return rect.bottom - rect.top;
}

static inline Point rect_corner(Rect rect)
{
    return (Point){rect.left, rect.top};
}

static inline Point rect_size(Rect rect)
{
    return (Point){rect_width(rect), rect_height(rect)};
}

static inline Point rect_centre(Rect rect)
{
    return (Point){(rect.left + rect.right) / 2, (rect.top + rect.bottom) / 2};
}

static inline bool rect_is_empty(Rect rect)
{
    return rect.left >= rect.right || rect.top >= rect.bottom;
}

static inline bool rect_equals(Rect a, Rect b)
{
    return a.left == b.left && a.top == b.top && a.right == b.right && a.bottom == b.bottom;
}

static inline bool rect_holds(Rect rect, Point point)
{
    return point.x >= rect.left && point.x < rect.right && point.y >= rect.top &&
           point.y < rect.bottom;
}

static inline Rect rect_moved(Rect rect, int x, int y)
{
    return (Rect){rect.left + x, rect.top + y, rect.right + x, rect.bottom + y};
}

static inline Rect rect_grown(Rect rect, int x, int y)
{
    return (Rect){rect.left - x, rect.top - y, rect.right + x, rect.bottom + y};
}

static inline Rect rect_ordered(Rect rect)
{
    return (Rect){MIN(rect.left, rect.right), MIN(rect.top, rect.bottom),
                  MAX(rect.left, rect.right), MAX(rect.top, rect.bottom)};
}

static inline Rect rect_overlap(Rect a, Rect b)
{
    Rect both = {MAX(a.left, b.left), MAX(a.top, b.top), MIN(a.right, b.right),
                 MIN(a.bottom, b.bottom)};
    return rect_is_empty(both) ? (Rect){0} : both;
}

static inline Rect rect_around(Rect a, Rect b)
{
    if (rect_is_empty(a) || rect_is_empty(b))
        return rect_is_empty(a) ? b : a;
    return (Rect){MIN(a.left, b.left), MIN(a.top, b.top), MAX(a.right, b.right),
                  MAX(a.bottom, b.bottom)};
}

#endif
