/* What shows of each window, and the contexts that programs draw there with. */
#include "win16/user/user.h"

enum { MOST_LENT_DCS = 64 };

static void cut_out(Region *region, const Window *window)
{
    if (has_style(window, WS_VISIBLE))
        region_with_rect(window->win, region, screen_rect(window), RGN_DIFF);
}

Rect screen_client(const Window *window)
{
    Point origin = client_origin(window);
    return rect_moved(client_rect(window), origin.x, origin.y);
}

void visible_region(const Window *window, unsigned flags, Region *region)
{
    Rect rect = flags & AREA_WHOLE ? screen_rect(window) : screen_client(window);
    for (const Window *outer = window; outer; outer = outer->parent) {
        if (!has_style(outer, WS_VISIBLE) || (outer != window && has_style(outer, WS_MINIMIZE)))
            rect = (Rect){0};
        else if (outer != window)
            rect = rect_overlap(rect, screen_client(outer));
    }
    region_set(window->win, region, rect);
    if (!(flags & AREA_WITH_CHILDREN) && has_style(window, WS_CLIPCHILDREN) &&
        !has_style(window, WS_MINIMIZE)) {
        for (const Window *child = window->first_child; child; child = child->next)
            cut_out(region, child);
    }
    for (const Window *outer = window; outer->parent && region->count; outer = outer->parent) {
        const Window *sibling =
            has_style(outer, WS_CLIPSIBLINGS) ? outer->parent->first_child : NULL;
        for (; sibling && sibling != outer; sibling = sibling->next)
            cut_out(region, sibling);
    }
}

void place_dc(Dc *dc)
{
    const Window *window = window_of(dc->win, dc->window);
    region_clear(&dc->visible);
    if (!window)
        return;
    dc->origin =
        dc->window_flags & AREA_WHOLE ? rect_corner(screen_rect(window)) : client_origin(window);
    visible_region(window, dc->window_flags, &dc->visible);
    region_move(&dc->visible, -dc->origin.x, -dc->origin.y);
}

static Dc *lasting_dc(Win *win)
{
    Dc *dc = dc_create(win);
    if (!dc)
        win_stop(win, EXIT_FAULTED, "the program has made %d GDI objects, which is the limit",
                 MOST_OBJECTS);
    object_of(win, dc->handle, OBJECT_DC)->is_stock = true;
    return dc;
}

/* One that has been given back still works until it is lent again, as careless programs need. */
static Dc *lend_dc(Win *win)
{
    User *user = win->user;
    int index = 0;
    while (index < user->dc_count && user->dcs[index].is_lent)
        index++;
    CachedDc cached = {.is_lent = true};
    if (index < user->dc_count || index == MOST_LENT_DCS) {
        index %= MOST_LENT_DCS;
        cached.dc = user->dcs[index].dc;
        LIST_REMOVE(user->dcs, user->dc_count, index);
    } else {
        cached.dc = lasting_dc(win);
    }
    *(CachedDc *)LIST_APPEND(win, user->dcs, user->dc_count) = cached;
    dc_reset(cached.dc);
    return cached.dc;
}

static Dc *aim(Dc *dc, Window *window, unsigned flags)
{
    dc->last_use = flags & AREA_WHOLE ? NULL : &window->last_drawn;
    dc->window = window->handle;
    dc->window_flags = flags;
    dc->layout = 0;
    dc->is_painting = false;
    return dc;
}

Dc *dc_for_area(Window *window, unsigned flags)
{
    return aim(lend_dc(window->win), window, flags);
}

Dc *GetDC(Win *win, Window *window)
{
    if (!window)
        return dc_for_area(win->user->desktop, AREA_WITH_CHILDREN);
    unsigned style = class_word(window->class, GCW_STYLE);
    Dc **own = style & CS_OWNDC ? &window->dc : style & CS_CLASSDC ? &window->class->dc : NULL;
    if (own && !*own)
        *own = lasting_dc(win);
    return aim(own ? *own : lend_dc(win), window, 0);
}

Dc *GetWindowDC(Win *win, Window *window)
{
    return window ? dc_for_area(window, AREA_WHOLE | AREA_WITH_CHILDREN) : GetDC(win, NULL);
}

bool ReleaseDC(Handle window, Dc *dc)
{
    (void)window;
    User *user = dc->win->user;
    for (int i = 0; i < user->dc_count; i++) {
        if (user->dcs[i].dc == dc)
            user->dcs[i].is_lent = false;
    }
    return dc->window != 0;
}

void dcs_leave_window(Window *window)
{
    User *user = window->win->user;
    for (int i = 0; i < user->dc_count; i++) {
        if (user->dcs[i].dc->window == window->handle)
            user->dcs[i].is_lent = false;
    }
    if (window->dc)
        object_destroy(window->win->gdi, object_of(window->win, window->dc->handle, OBJECT_DC));
    window->dc = NULL;
}
