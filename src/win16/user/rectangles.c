/* The functions on rectangles. */
#include "win16/user/user.h"

void SetRect(Rect *rect, int left, int top, int right, int bottom)
{
    *rect = (Rect){left, top, right, bottom};
}

void SetRectEmpty(Rect *rect)
{
    *rect = (Rect){0};
}

bool CopyRect(Rect *rect, Rect from)
{
    *rect = from;
    return true;
}

bool IsRectEmpty(Rect rect)
{
    return rect_is_empty(rect);
}

bool EqualRect(Rect a, Rect b)
{
    return rect_equals(a, b);
}

bool PtInRect(Rect rect, Point point)
{
    return rect_holds(rect, point);
}

void OffsetRect(Rect *rect, int x, int y)
{
    *rect = rect_moved(*rect, x, y);
}

void InflateRect(Rect *rect, int x, int y)
{
    *rect = rect_grown(*rect, x, y);
}

bool IntersectRect(Rect *rect, Rect a, Rect b)
{
    *rect = rect_overlap(a, b);
    return !rect_is_empty(*rect);
}

bool UnionRect(Rect *rect, Rect a, Rect b)
{
    *rect = rect_around(a, b);
    return !rect_is_empty(*rect);
}
