/* What each window has yet to paint, and the steps of painting it. */
#include "win16/user/user.h"

/* ---- Invalidating ---- */

/* Takes `part`, which is on the screen, over. */
static void add_update(Window *window, Region *part, bool erases)
{
    Point origin = client_origin(window);
    region_move(part, -origin.x, -origin.y);
    region_with_rect(window->win, part, client_rect(window), RGN_AND);
    if (part->count) {
        region_combine(window->win, &window->update, &window->update, part, RGN_OR);
        window->needs_erasing |= erases;
        tasks_wake(window->win);
    }
    region_clear(part);
}

void expose_since(Window *window, const Region *region, uint64_t count)
{
    if (!has_style(window, WS_VISIBLE) || !region_touches(region, screen_rect(window)))
        return;
    Region part = {0};
    visible_region(window, AREA_WHOLE, &part);
    region_combine(window->win, &part, &part, region, RGN_AND);
    if (part.count && !rect_equals(rect_overlap(part.bounds, screen_client(window)), part.bounds))
        window->needs_frame = true;
    bool is_stale = window->last_drawn >= count;
    if (is_stale)
        add_update(window, &part, true);
    region_clear(&part);
    for (Window *child = window->first_child; child; child = child->next)
        expose_since(child, region, is_stale ? 0 : count);
}

void expose(Window *window, const Region *region)
{
    expose_since(window, region, 0);
}

void InvalidateRgn(Window *window, Region *region, bool erases)
{
    if (!IsWindowVisible(window))
        return;
    Region part = {0};
    Point origin = client_origin(window);
    region_set(window->win, &part, client_rect(window));
    if (region)
        region_combine(window->win, &part, &part, region, RGN_AND);
    region_move(&part, origin.x, origin.y);
    for (Window *child = window->first_child; child && !has_style(window, WS_CLIPCHILDREN);
         child = child->next)
        expose(child, &part);
    add_update(window, &part, erases);
}

void InvalidateRect(Win *win, Window *window, const Rect *rect, bool erases)
{
    Region region = {0};
    region_set(win, &region,
               rect && window ? rect_ordered(*rect) : (Rect){0, 0, INT16_MAX, INT16_MAX});
    if (window)
        InvalidateRgn(window, &region, erases);
    else
        expose(win->user->desktop, &region);
    region_clear(&region);
}

void redraw(Window *window)
{
    if (!window->is_frozen)
        InvalidateRgn(window, NULL, true);
}

void redraw_frame(Window *window)
{
    window->needs_frame = false;
    if (IsWindowVisible(window))
        frame_paint(window);
}

void ValidateRgn(Window *window, Region *region)
{
    if (region)
        region_combine(window->win, &window->update, &window->update, region, RGN_DIFF);
    else
        region_clear(&window->update);
}

void ValidateRect(Window *window, const Rect *rect)
{
    region_with_rect(window->win, &window->update, rect ? *rect : window->update.bounds, RGN_DIFF);
}

/* ---- Painting ---- */

static bool shows_class_icon(Window *window)
{
    return IsIconic(window) && class_word(window->class, GCW_HICON);
}

static Dc *painting_dc(Window *window)
{
    Dc *dc = GetDC(window->win, window);
    region_copy(window->win, &dc->painted, &window->update);
    dc->is_painting = true;
    return dc;
}

void end_paint(Window *window, Dc *dc)
{
    dc->is_painting = false;
    dc->has_reach = false;
    ReleaseDC(window->handle, dc);
}

/* Those that have yet to paint lose their backgrounds when a parent erases them with itself. */
static void unerase_children(Window *window)
{
    for (Window *child = window->first_child; child; child = child->next) {
        child->needs_erasing |= child->update.count > 0;
        unerase_children(child);
    }
}

/* Returns whether the background is still to be erased. */
static bool erase(Window *window, Dc *dc)
{
    if (!window->needs_erasing)
        return false;
    window->needs_erasing = false;
    if (!has_style(window, WS_CLIPCHILDREN))
        unerase_children(window);
    return !low_word(send_to(window, shows_class_icon(window) ? WM_ICONERASEBKGND : WM_ERASEBKGND,
                             dc->handle, 0));
}

static void erase_now(Window *window)
{
    if (!window->needs_erasing || !window->update.count)
        return;
    Dc *dc = painting_dc(window);
    window->is_unerased = erase(window, dc);
    end_paint(window, dc);
}

static void paint_frame_if_needed(Window *window)
{
    if (window->needs_frame) {
        window->needs_frame = false;
        send_to(window, WM_NCPAINT, 1, 0);
    }
}

void paint_frames(Window *window)
{
    Handle children[MOST_WINDOWS];
    if (!IsWindowVisible(window))
        return;
    paint_frame_if_needed(window);
    erase_now(window);
    for (int i = 0, count = list_children(window, children); i < count; i++) {
        Window *child = window_of(window->win, children[i]);
        if (child && child->task == current_task(window->win))
            paint_frames(child);
    }
}

Dc *begin_paint(Window *window)
{
    paint_frame_if_needed(window);
    window->paintings++;
    Dc *dc = painting_dc(window);
    region_clear(&window->update);
    window->is_unerased |= erase(window, dc);
    return dc;
}

Dc *BeginPaint(Window *window, Span record)
{
    Dc *dc = begin_paint(window);
    Rect box = rect_to_logical(dc, dc->painted.bounds);
    put_words(record, WORDS((int)dc->handle, window->is_unerased, box.left, box.top, box.right,
                            box.bottom));
    window->is_unerased = false;
    return dc;
}

void EndPaint(Window *window, Bytes record)
{
    Cursor cursor = cursor_at(record, 0);
    Dc *dc = dc_of(window->win, take16(&cursor));
    if (dc)
        end_paint(window, dc);
}

/* A parent comes before its children, as it may paint over them. */
Window *window_to_paint(Window *window, const Task *task)
{
    if (!has_style(window, WS_VISIBLE))
        return NULL;
    if ((window->update.count || window->needs_frame) && (!window->task || window->task == task))
        return window;
    Window *found = NULL;
    for (Window *child = window->first_child; child && !found; child = child->next)
        found = window_to_paint(child, task);
    return found;
}

unsigned paint_message(Window *window)
{
    paint_frame_if_needed(window);
    return !window->update.count ? WM_NULL : shows_class_icon(window) ? WM_PAINTICON : WM_PAINT;
}

/* A window that is painted before its parents is taken out of what they have yet to paint. */
static void validate_in_parents(Window *window)
{
    Rect rect = screen_rect(window);
    for (Window *outer = window->parent; outer && !has_style(outer, WS_CLIPCHILDREN);
         outer = outer->parent) {
        Point origin = client_origin(outer);
        Rect part = rect_moved(rect, -origin.x, -origin.y);
        erase_now(outer);
        ValidateRect(outer, &part);
    }
}

static void update_with_children(Window *window)
{
    Handle children[MOST_WINDOWS];
    if (!IsWindowVisible(window))
        return;
    unsigned message = paint_message(window);
    if (message)
        send_to(window, message, message == WM_PAINTICON, 0);
    for (int i = 0, count = list_children(window, children); i < count; i++) {
        Window *child = window_of(window->win, children[i]);
        if (child)
            update_with_children(child);
    }
}

void UpdateWindow(Window *window)
{
    if (window->update.count)
        validate_in_parents(window);
    update_with_children(window);
}

int GetUpdateRgn(Window *window, Region *region, bool erases)
{
    region_copy(window->win, region, &window->update);
    if (erases)
        erase_now(window);
    return region_kind(&window->update);
}

bool GetUpdateRect(Window *window, Span rect, bool erases)
{
    if (erases)
        erase_now(window);
    Rect box =
        window->dc ? rect_to_logical(window->dc, window->update.bounds) : window->update.bounds;
    put_words(rect, WORDS(box.left, box.top, box.right, box.bottom));
    return window->update.count > 0;
}

int ExcludeUpdateRgn(Dc *dc, Window *window)
{
    Region rest = {0};
    region_combine(dc->win, &rest, dc_reach(dc), &window->update, RGN_DIFF);
    int kind = SelectClipRgn(dc, &rest);
    region_clear(&rest);
    return kind;
}
