/*
 * What becomes of the screen when a window comes, goes or moves. Pixels are kept where Windows
 * keeps them, since many programs cannot paint again all that they have drawn.
 */
#include "win16/user/user.h"

static void drop_backing(Window *window)
{
    free(window->backing.bitmap.pixels);
    window->backing = (Backing){0};
}

static void take_backing(Window *window)
{
    Gdi *gdi = window->win->gdi;
    Rect rect = rect_overlap(window->rect, window->parent->rect);
    Bitmap *bitmap = &window->backing.bitmap;
    if (window->parent->parent || !(class_word(window->class, GCW_STYLE) & CS_SAVEBITS) ||
        !bitmap_prepare(window->win, bitmap, rect_width(rect), rect_height(rect), false))
        return;
    for (int y = 0; y < bitmap->height; y++)
        memcpy(bitmap->pixels + (ptrdiff_t)y * bitmap->width,
               gdi->screen.pixels + (ptrdiff_t)(rect.top + y) * gdi->screen.width + rect.left,
               bitmap->width * sizeof(Colour));
    window->backing.taken = ++gdi->screen_uses;
}

/* `corner` is where the bitmap's own corner falls on the screen. */
static void copy_to_screen(Win *win, const Region *region, const Bitmap *bitmap, Point corner)
{
    Dc dc = {.win = win, .bitmap = &win->gdi->screen};
    dc_reset(&dc);
    region_copy(win, &dc.state.clip, region);
    dc.state.has_clip = true;
    Source source = {bitmap, rect_moved(region->bounds, -corner.x, -corner.y), WHITE};
    paint_source(&dc, region->bounds, source, operation_of(SRCCOPY));
    dc_forget(&dc);
}

Footprint footprint_of(Window *window)
{
    Footprint footprint = {.rect = window->rect, .client = window->client};
    visible_region(window, AREA_WHOLE | AREA_WITH_CHILDREN, &footprint.shown);
    Window *top = top_level_of(window);
    for (Window *front = GetTopWindow(window->win, NULL); front && front != top;
         front = front->next)
        drop_backing(front);
    return footprint;
}

/* Leaves in `kept` what already shows the window in its new place. */
static void carry_pixels(Window *window, const Footprint *before, const Region *now, Region *kept)
{
    Win *win = window->win;
    Point by = {window->rect.left - before->rect.left, window->rect.top - before->rect.top};
    if (!rect_equals(rect_moved(before->rect, by.x, by.y), window->rect) ||
        !rect_equals(rect_moved(before->client, by.x, by.y), window->client))
        return;
    region_copy(win, kept, &before->shown);
    region_move(kept, by.x, by.y);
    region_combine(win, kept, kept, now, RGN_AND);
    if (by.x || by.y)
        copy_to_screen(win, kept, &win->gdi->screen, by);
}

static void uncover(Window *window, const Footprint *before, const Region *left)
{
    const Backing *backing = &window->backing;
    if (backing->bitmap.pixels && left->count)
        copy_to_screen(window->win, left, &backing->bitmap,
                       rect_corner(rect_overlap(before->rect, window->parent->rect)));
    expose_since(window->parent, left, backing->taken);
}

static void show_change(Window *window, const Footprint *before, bool may_copy)
{
    Win *win = window->win;
    Region now = {0};
    Region part = {0};
    visible_region(window, AREA_WHOLE | AREA_WITH_CHILDREN, &now);
    if (now.count && !before->shown.count) {
        drop_backing(window);
        take_backing(window);
    }
    if (may_copy)
        carry_pixels(window, before, &now, &part);
    region_combine(win, &part, &now, &part, RGN_DIFF);
    expose(window, &part);
    region_combine(win, &part, &before->shown, &now, RGN_DIFF);
    uncover(window, before, &part);
    region_combine(win, &part, &before->shown, &now, RGN_XOR);
    win->user->owes_mouse_move |=
        region_touches(&part, rect_at(win->user->pointer.x, win->user->pointer.y, 1, 1));
    region_clear(&now);
    region_clear(&part);
}

/* A window that moves quietly into what its parent has yet to paint is painted with it. */
static void expose_with_parent(Window *window)
{
    Region pending = {0};
    Point origin = client_origin(window->parent);
    region_copy(window->win, &pending, &window->parent->update);
    region_move(&pending, origin.x, origin.y);
    expose(window, &pending);
    region_clear(&pending);
}

void follow_change(Window *window, Footprint *before, unsigned flags)
{
    if (flags & SWP_NOREDRAW)
        expose_with_parent(window);
    else
        show_change(window, before, !(flags & SWP_NOCOPYBITS));
    if (!has_style(window, WS_VISIBLE) ||
        (before->shown.count && !rect_equals(before->rect, window->rect)))
        drop_backing(window);
    region_clear(&before->shown);
}
