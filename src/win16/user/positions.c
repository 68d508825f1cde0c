/* Moving, sizing and stacking windows. */
#include "win16/user/user.h"

enum { COUNT_BYTES = 2, DEFERRED_BYTES = 14 };

static Rect ask_for_client(Window *window, Rect rect)
{
    Win *win = window->win;
    unsigned stack_top = win->stack_top;
    Far place = stack_rect(win, rect);
    send_to(window, WM_NCCALCSIZE, 0, place);
    Rect client = far_rect(win, place);
    win->stack_top = stack_top;
    return (Rect){client.left, client.top, MAX(client.left, client.right),
                  MAX(client.top, client.bottom)};
}

void calculate_client(Window *window)
{
    window->client = ask_for_client(window, window->rect);
    window->win->gdi->layout++;
}

static void send_size(Window *window)
{
    unsigned kind = IsIconic(window) ? SIZEICONIC : IsZoomed(window) ? SIZEFULLSCREEN : SIZENORMAL;
    send_to(window, WM_SIZE, kind,
            make_long(rect_width(window->client), rect_height(window->client)));
}

void send_size_and_place(Window *window)
{
    if (!window->owes_size)
        return;
    window->owes_size = false;
    send_size(window);
    send_to(window, WM_MOVE, 0, pack_point(rect_corner(window->client)));
}

SizeLimits size_limits(Window *window)
{
    Win *win = window->win;
    int border = border_width(window->style, window->extended_style);
    Rect full = rect_grown(client_rect(window->parent), border, border);
    if (window->parent->mdi.is_client && has_style(window, WS_CAPTION))
        full.top -= CAPTION_HEIGHT - 1;
    Rect most = rect_grown(win->user->desktop->rect, FRAME_WIDTH, FRAME_WIDTH);
    unsigned stack_top = win->stack_top;
    Far place = stack_words(win, WORDS(ICON_WINDOW_SIDE, ICON_WINDOW_SIDE, rect_width(full),
                                       rect_height(full), full.left, full.top, LEAST_WINDOW_WIDTH,
                                       LEAST_WINDOW_HEIGHT, rect_width(most), rect_height(most)));
    send_to(window, WM_GETMINMAXINFO, 0, place);
    win->stack_top = stack_top;
    Cursor cursor = cursor_at(far_bytes(win, place), sizeof(uint32_t));
    Point size = take_point(&cursor);
    Point corner = take_point(&cursor);
    SizeLimits limits = {.full = rect_at(corner.x, corner.y, size.x, size.y),
                         .least = take_point(&cursor)};
    limits.most = take_point(&cursor);
    return limits;
}

static bool is_owned_by(const Window *window, const Window *owner)
{
    for (int depth = 0; window && depth < MOST_WINDOWS; depth++) {
        window = owner_of(window);
        if (window == owner)
            return true;
    }
    return false;
}

/* A window stays behind those that it owns, which come forward with it. */
static void restack(Window *window, Handle after_handle)
{
    Window *parent = window->parent;
    Window *after =
        after_handle == HWND_BOTTOM ? last_child(parent) : window_of(window->win, after_handle);
    if (after == window || (after && after->parent != parent))
        return;
    window_unlink(window);
    window_link(window, after);
    for (Window *other = window->next, *next; other; other = next) {
        next = other->next;
        if (!is_owned_by(other, window))
            continue;
        Region before = {0};
        Region now = {0};
        visible_region(other, AREA_WHOLE | AREA_WITH_CHILDREN, &before);
        window_unlink(other);
        window_link(other, after);
        visible_region(other, AREA_WHOLE | AREA_WITH_CHILDREN, &now);
        region_combine(window->win, &now, &now, &before, RGN_DIFF);
        expose(other, &now);
        region_clear(&before);
        region_clear(&now);
        after = other;
    }
}

static bool same_size(Rect a, Rect b)
{
    return rect_width(a) == rect_width(b) && rect_height(a) == rect_height(b);
}

static void change_place(Window *window, Handle after, Rect rect, unsigned flags)
{
    Rect client =
        rect_moved(window->client, rect.left - window->rect.left, rect.top - window->rect.top);
    /* The program may end here, so the footprint, which holds memory, comes after. */
    if (!same_size(rect, window->rect) || (flags & SWP_DRAWFRAME))
        client = ask_for_client(window, rect);
    if (!window->is_alive)
        return;
    Footprint before = footprint_of(window);
    if (!(flags & SWP_NOZORDER))
        restack(window, after);
    window->rect = rect;
    window->client = client;
    if (flags & (SWP_SHOWWINDOW | SWP_HIDEWINDOW))
        set_style(window, WS_VISIBLE, flags & SWP_SHOWWINDOW);
    window->win->gdi->layout++;
    window->needs_frame |= (flags & SWP_DRAWFRAME) != 0;
    follow_change(window, &before, flags);
}

/* A change as 3.1's WINDOWPOS gives it. */
typedef struct {
    Handle after;
    Point corner, size;
    unsigned flags;
} Placing;

static Placing take_placing(Cursor *cursor)
{
    Placing placing = {.after = take16(cursor)};
    placing.corner = take_point(cursor);
    placing.size = take_point(cursor);
    placing.flags = take16(cursor);
    return placing;
}

/* Returns the change as the window has left it. */
static Placing tell_placing(Window *window, unsigned message, Placing placing)
{
    Win *win = window->win;
    if (!expects_3_1(window->task))
        return placing;
    unsigned stack_top = win->stack_top;
    Far place = stack_words(win, WORDS((int)window->handle, (int)placing.after, placing.corner.x,
                                       placing.corner.y, placing.size.x, placing.size.y,
                                       (int)placing.flags));
    send_to(window, message, 0, place);
    win->stack_top = stack_top;
    Cursor cursor = cursor_at(far_bytes(win, place), sizeof(uint16_t));
    return take_placing(&cursor);
}

static Rect rect_after(const Window *window, Placing placing)
{
    Point corner = placing.flags & SWP_NOMOVE ? rect_corner(window->rect) : placing.corner;
    Point size = placing.flags & SWP_NOSIZE ? rect_size(window->rect) : placing.size;
    return rect_at(corner.x, corner.y, MAX(size.x, 0), MAX(size.y, 0));
}

bool SetWindowPos(Window *window, Handle after, int x, int y, int width, int height, unsigned flags)
{
    Placing placing = tell_placing(window, WM_WINDOWPOSCHANGING,
                                   (Placing){after, {x, y}, {width, height}, flags});
    if (!window->parent || !window->is_alive)
        return false;
    Rect old = window->client;
    flags = placing.flags;
    change_place(window, placing.after, rect_after(window, placing), flags);
    if (!(window->style & (WS_MINIMIZE | WS_MAXIMIZE)))
        window->normal = window->rect;
    place_icon_title(window);
    if (!(flags & (SWP_NOACTIVATE | SWP_HIDEWINDOW)) && !is_child(window) &&
        IsWindowVisible(window))
        activate(window->win, window, false);
    if (!(flags & SWP_NOREDRAW))
        paint_frames(window->parent);
    if (!(flags & SWP_NOACTIVATE) && is_child(window))
        send_to(window, WM_CHILDACTIVATE, 0, 0);
    tell_placing(
        window, WM_WINDOWPOSCHANGED,
        (Placing){placing.after, rect_corner(window->rect), rect_size(window->rect), flags});
    bool owes_size = window->owes_size;
    if (old.left != window->client.left || old.top != window->client.top)
        send_to(window, WM_MOVE, 0, pack_point(rect_corner(window->client)));
    if (!same_size(old, window->client))
        send_size(window);
    if (owes_size && (flags & SWP_SHOWWINDOW))
        send_size_and_place(window);
    return true;
}

void move_to(Window *window, Rect rect, unsigned flags)
{
    SetWindowPos(window, 0, rect.left, rect.top, rect_width(rect), rect_height(rect),
                 flags | SWP_NOZORDER | SWP_NOACTIVATE);
}

bool MoveWindow(Window *window, int x, int y, int width, int height, bool repaints)
{
    move_to(window, rect_at(x, y, width, height), repaints || !is_child(window) ? 0 : SWP_NOREDRAW);
    return true;
}

bool BringWindowToTop(Window *window)
{
    return SetWindowPos(window, 0, 0, 0, 0, 0, SWP_NOMOVE | SWP_NOSIZE);
}

/* The list of deferred moves is a global block: a count, and then each call's arguments. */
Handle BeginDeferWindowPos(Win *win, int count)
{
    return GlobalAlloc(win, GMEM_MOVEABLE, COUNT_BYTES + MAX(count, 0) * DEFERRED_BYTES);
}

Handle DeferWindowPos(Handle list, Window *window, Handle after, int x, int y, int width,
                      int height, unsigned flags)
{
    Win *win = window->win;
    Far start = make_far(selector_of(list), 0);
    int count = (int)far_word(win, start);
    uint32_t at = COUNT_BYTES + count * DEFERRED_BYTES;
    if (count >= MOST_WINDOWS || !GlobalReAlloc(win, list, at + DEFERRED_BYTES, GMEM_MOVEABLE))
        return 0;
    far_put_words(win, start, WORDS(count + 1));
    far_put_words(win, start + at,
                  WORDS((int)window->handle, (int)after, x, y, width, height, (int)flags));
    return list;
}

bool EndDeferWindowPos(Win *win, Handle list)
{
    Cursor cursor = cursor_at(global_bytes(win, list), 0);
    for (int count = take16(&cursor); count > 0; count--) {
        Window *window = window_of(win, take16(&cursor));
        Placing to = take_placing(&cursor);
        if (window)
            SetWindowPos(window, to.after, to.corner.x, to.corner.y, to.size.x, to.size.y,
                         to.flags);
    }
    return !GlobalFree(win, list);
}
