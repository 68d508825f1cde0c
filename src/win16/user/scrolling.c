/* Scrolling what a window or a context shows. */
#include "win16/user/user.h"

/* Leaves in `uncovered` what could not be filled by copying. */
static void scroll(Dc *dc, Point by, Rect area, Rect clip, Region *uncovered)
{
    Win *win = dc->win;
    Region copied = {0};
    region_copy(win, uncovered, dc_reach(dc));
    region_with_rect(win, uncovered, clip, RGN_AND);
    region_copy(win, &copied, uncovered);
    region_with_rect(win, &copied, area, RGN_AND);
    region_move(&copied, by.x, by.y);
    region_combine(win, &copied, &copied, uncovered, RGN_AND);
    region_with_rect(win, uncovered, rect_around(area, rect_moved(area, by.x, by.y)), RGN_AND);
    region_combine(win, uncovered, uncovered, &copied, RGN_DIFF);
    region_copy(win, &dc->reach, &copied);
    Source source = {dc->bitmap,
                     rect_moved(copied.bounds, dc->origin.x - by.x, dc->origin.y - by.y), WHITE};
    paint_source(dc, copied.bounds, source, operation_of(SRCCOPY));
    dc->has_reach = false;
    region_clear(&copied);
}

bool ScrollDC(Dc *dc, int x, int y, const Rect *area, const Rect *clip, Region *region, Span box)
{
    Region uncovered = {0};
    Rect all = dc_reach(dc)->bounds;
    Rect by = rect_to_device(dc, (Rect){0, 0, x, y});
    scroll(dc, (Point){rect_width(by), rect_height(by)},
           area ? rect_ordered(rect_to_device(dc, *area)) : all,
           clip ? rect_ordered(rect_to_device(dc, *clip)) : all, &uncovered);
    if (region)
        region_copy(dc->win, region, &uncovered);
    Rect bounds = rect_to_logical(dc, uncovered.bounds);
    put_words(box, WORDS(bounds.left, bounds.top, bounds.right, bounds.bottom));
    region_clear(&uncovered);
    return true;
}

void ScrollWindow(Window *window, int x, int y, const Rect *area, const Rect *clip)
{
    Win *win = window->win;
    Region uncovered = {0};
    Rect all = client_rect(window);
    Dc *dc = dc_for_area(window, area ? 0 : AREA_WITH_CHILDREN);
    scroll(dc, (Point){x, y}, area ? *area : all, clip ? *clip : all, &uncovered);
    ReleaseDC(0, dc);
    Region stale = {0};
    region_copy(win, &stale, &window->update);
    region_move(&stale, x, y);
    InvalidateRgn(window, &stale, false);
    region_clear(&stale);
    for (Window *child = area ? NULL : window->first_child; child; child = child->next) {
        child->rect = rect_moved(child->rect, x, y);
        child->client = rect_moved(child->client, x, y);
        win->gdi->layout++;
    }
    Point origin = client_origin(window);
    region_move(&uncovered, origin.x, origin.y);
    expose(window, &uncovered);
    region_clear(&uncovered);
}
