/* Laying out a window's children: cascades, tiles, and the bars that scroll through them. */
#include "win16/user/user.h"

Rect cascade_slot(const Window *parent, int index)
{
    Rect all = client_rect(parent);
    int steps = MAX(all.bottom / 3 / CASCADE_STEP, 1);
    int offset = index % (steps + 1) * CASCADE_STEP;
    return rect_at(offset, offset, all.right - steps * CASCADE_STEP,
                   all.bottom - steps * CASCADE_STEP);
}

/* From the back to the front. */
static int list_open(Window *parent, Window **open)
{
    Handle children[MOST_WINDOWS];
    int found = 0;
    for (int i = list_children(parent, children) - 1; i >= 0; i--) {
        Window *child = window_of(parent->win, children[i]);
        if (child && is_document(child) && has_style(child, WS_VISIBLE | WS_CAPTION) &&
            !IsIconic(child)) {
            set_size_state(child, 0);
            open[found++] = child;
        }
    }
    return found;
}

void CascadeChildWindows(Window *parent)
{
    Window *open[MOST_WINDOWS];
    for (int i = 0, count = list_open(parent, open); i < count; i++)
        move_to(open[i], cascade_slot(parent, i), 0);
}

void TileChildWindows(Window *parent)
{
    Window *open[MOST_WINDOWS];
    int count = list_open(parent, open);
    int height = rect_height(parent->client) - ArrangeIconicWindows(parent);
    int columns = count < 4 ? count : (int)square_root(count);
    for (int column = 0, placed = 0; column < columns; column++) {
        int rows = (count - placed) / (columns - column);
        int width = rect_width(parent->client) / columns;
        for (int row = 0; row < rows; row++)
            move_to(open[count - ++placed],
                    rect_at(column * width, row * (height / rows), width, height / rows), 0);
    }
}

/* A bar shows while children lie outside the client area in its direction. */
void CalcChildScroll(Window *parent, unsigned which)
{
    Rect all = client_rect(parent);
    Rect extent = all;
    for (Window *child = parent->first_child; child; child = child->next) {
        if (has_style(child, WS_VISIBLE) && !IsZoomed(child))
            extent = rect_around(extent, child->rect);
    }
    const int ranges[][2] = {[SB_HORZ] = {extent.left, extent.right - all.right},
                             [SB_VERT] = {extent.top, extent.bottom - all.bottom}};
    for (unsigned bar = SB_HORZ; bar <= SB_VERT; bar++) {
        if (which != bar && which != SB_BOTH)
            continue;
        SetScrollRange(parent, (int)bar, ranges[bar][0], ranges[bar][1], false);
        SetScrollPos(parent, (int)bar, 0, true);
    }
}

void ScrollChildren(Window *parent, unsigned message, unsigned code, uint32_t data)
{
    bool is_upright = message == WM_VSCROLL;
    const ScrollBar *bar = &parent->bars[is_upright];
    int page = is_upright ? rect_height(parent->client) : rect_width(parent->client);
    int to = bar->least + scrolled_pixels(bar->position - bar->least, code, data - bar->least,
                                          CASCADE_STEP, page / 2, bar->most - bar->least);
    int by = SetScrollPos(parent, is_upright, to, true) - to;
    ScrollWindow(parent, is_upright ? 0 : by, is_upright ? by : 0, NULL, NULL);
    if (code == SB_ENDSCROLL)
        CalcChildScroll(parent, SB_BOTH);
}
