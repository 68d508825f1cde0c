/* Showing and hiding windows, and making icons of them. */
#include "win16/user/user.h"

enum { TITLE_MARGIN = 2, ICON_RISE = 72, PLACEMENT_BYTES = 22 };

bool IsIconic(Window *window)
{
    return has_style(window, WS_MINIMIZE);
}

bool IsZoomed(Window *window)
{
    return has_style(window, WS_MAXIMIZE);
}

static Rect icon_slot(const Window *parent, int index)
{
    int columns = MAX(rect_width(parent->client) / ICON_SPACING, 1);
    return rect_at(index % columns * ICON_SPACING + (ICON_SPACING - ICON_WINDOW_SIDE) / 2,
                   rect_height(parent->client) - (index / columns + 1) * ICON_RISE,
                   ICON_WINDOW_SIDE, ICON_WINDOW_SIDE);
}

static Rect icon_rect(Window *window)
{
    if (window->has_icon_place)
        return rect_at(window->icon_place.x, window->icon_place.y, ICON_WINDOW_SIDE,
                       ICON_WINDOW_SIDE);
    for (int index = 0;; index++) {
        Rect slot = icon_slot(window->parent, index);
        Window *other = window->parent->first_child;
        while (other && (other == window || !IsIconic(other) ||
                         rect_is_empty(rect_overlap(other->rect, slot))))
            other = other->next;
        if (!other)
            return slot;
    }
}

int ArrangeIconicWindows(Window *parent)
{
    Handle children[MOST_WINDOWS];
    int placed = 0;
    for (int i = 0, count = list_children(parent, children); i < count; i++) {
        Window *child = window_of(parent->win, children[i]);
        if (child && IsIconic(child))
            move_to(child, icon_slot(parent, placed++), 0);
    }
    return placed ? ICON_RISE : 0;
}

static int draw_title(Window *window, Dc *dc, Rect *rect, unsigned format)
{
    SelectObject(dc, GetStockObject(window->win, ANSI_VAR_FONT));
    return draw_label(dc, window->text, rect, format | DT_CENTER | DT_WORDBREAK | DT_NOPREFIX);
}

/* An icon's title is a window of its own, beneath it. */
void place_icon_title(Window *window)
{
    Win *win = window->win;
    Window *title = window_of(win, window->icon_title);
    if (!IsIconic(window) || !has_style(window, WS_VISIBLE)) {
        if (title)
            DestroyWindow(title);
        return;
    }
    if (!title)
        title = window_create_in(window->parent, TITLE_CLASS, "", WS_CLIPSIBLINGS, (Rect){0}, 0);
    Dc *dc = title ? GetDC(win, title) : NULL;
    if (!dc)
        return;
    title->owner = window->handle;
    window->icon_title = title->handle;
    window->icon_place = rect_corner(window->rect);
    window->has_icon_place = true;
    Rect text = {0, 0, ICON_SPACING - 2 * TITLE_MARGIN, 0};
    draw_title(window, dc, &text, DT_CALCRECT);
    ReleaseDC(0, dc);
    int width = text.right + 2 * TITLE_MARGIN;
    SetWindowPos(title, window->handle, rect_centre(window->rect).x - width / 2,
                 window->rect.bottom, width, text.bottom, SWP_NOACTIVATE | SWP_SHOWWINDOW);
    redraw(title);
}

uint32_t TitleWndProc(Window *title, unsigned message, unsigned word, uint32_t data)
{
    Window *window = owner_of(title);
    if (message == WM_NCHITTEST)
        return HTCAPTION;
    if (window && message >= WM_NCLBUTTONDOWN && message <= WM_NCLBUTTONDBLCLK)
        return send_to(window, message, word, data);
    Dc *dc = window && message == WM_PAINT ? begin_paint(title) : NULL;
    if (!dc)
        return message == WM_CLOSE ? 0 : DefWindowProc(title, message, word, data);
    Rect rect = client_rect(title);
    int behind = title->parent->parent ? COLOR_APPWORKSPACE : COLOR_BACKGROUND;
    fill_system(dc, rect, window->looks_active ? COLOR_ACTIVECAPTION : behind);
    use_text_colour(dc, window->looks_active ? COLOR_CAPTIONTEXT : COLOR_WINDOWTEXT);
    rect = rect_grown(rect, -TITLE_MARGIN, 0);
    draw_title(window, dc, &rect, 0);
    end_paint(title, dc);
    return 0;
}

void ShowOwnedPopups(Window *owner, bool shows)
{
    Handle windows[MOST_WINDOWS];
    for (int i = 0, count = list_children(owner->win->user->desktop, windows); i < count; i++) {
        Window *window = window_of(owner->win, windows[i]);
        if (!window || window->owner != owner->handle || window->handle == owner->icon_title ||
            !(shows ? window->is_hidden_with_owner : has_style(window, WS_VISIBLE)))
            continue;
        send_to(window, WM_SHOWWINDOW, shows, shows ? SW_PARENTOPENING : SW_PARENTCLOSING);
        window->is_hidden_with_owner = !shows;
    }
}

void set_size_state(Window *window, uint32_t state)
{
    uint32_t old = window->style & (WS_MINIMIZE | WS_MAXIMIZE);
    if (state == old || (old == WS_MINIMIZE && !low_word(send_to(window, WM_QUERYOPEN, 0, 0))))
        return;
    Rect rect = state == WS_MINIMIZE ? icon_rect(window)
                : state              ? size_limits(window).full
                                     : window->normal;
    window->restores_to_full = state == WS_MINIMIZE && old == WS_MAXIMIZE;
    window->style = (window->style & ~old) | state;
    Window *focus = window_of(window->win, window->win->user->focus);
    if (state == WS_MINIMIZE && focus && (focus == window || IsChild(window, focus)))
        SetFocus(window->win, is_child(window) ? window->parent : NULL);
    if ((state | old) & WS_MINIMIZE)
        ShowOwnedPopups(window, old == WS_MINIMIZE);
    move_to(window, rect, SWP_DRAWFRAME);
    if (old == WS_MINIMIZE && window->win->user->active == window->handle)
        send_to(window, WM_ACTIVATE, WA_ACTIVE, 0);
}

static void change_size_state(Window *window, int way)
{
    if (way == SW_SHOWMINIMIZED || way == SW_MINIMIZE || way == SW_SHOWMINNOACTIVE)
        set_size_state(window, WS_MINIMIZE);
    else if (way == SW_SHOWMAXIMIZED)
        set_size_state(window, WS_MAXIMIZE);
    else if (way == SW_SHOWNORMAL || way == SW_RESTORE || way == SW_SHOWNOACTIVATE)
        set_size_state(window, IsIconic(window) && window->restores_to_full ? WS_MAXIMIZE : 0);
}

bool ShowWindow(Window *window, int way)
{
    bool was_visible = has_style(window, WS_VISIBLE);
    bool shows = way != SW_HIDE;
    if (!window->parent)
        return true;
    if (shows != was_visible)
        send_to(window, WM_SHOWWINDOW, shows, 0);
    if (shows != was_visible && !expects_3_1(window->task))
        send_to(window, WM_SETVISIBLE, shows, 0);
    window->is_hidden_with_owner = false;
    if (!shows) {
        move_to(window, window->rect, SWP_HIDEWINDOW);
        pass_on_activation(window);
        return was_visible;
    }
    /* A program's first window stays full if it was made so. */
    if (way != SW_SHOWNORMAL || !IsZoomed(window) || is_child(window) ||
        current_task(window->win)->has_shown)
        change_size_state(window, way);
    current_task(window->win)->has_shown |= !is_child(window);
    bool is_quiet = is_child(window) || way == SW_SHOWNOACTIVATE || way == SW_SHOWNA ||
                    way == SW_SHOWMINNOACTIVE || way == SW_MINIMIZE;
    SetWindowPos(window, 0, 0, 0, 0, 0,
                 SWP_NOMOVE | SWP_NOSIZE | SWP_SHOWWINDOW |
                     (is_quiet ? SWP_NOACTIVATE | SWP_NOZORDER : 0));
    if (way == SW_MINIMIZE && !is_child(window))
        pass_on_activation(window);
    return was_visible;
}

void CloseWindow(Window *window)
{
    ShowWindow(window, SW_MINIMIZE);
}

bool OpenIcon(Window *window)
{
    return IsIconic(window) && ShowWindow(window, SW_SHOWNORMAL);
}

void SwitchToThisWindow(Window *window, bool restores)
{
    if (restores)
        OpenIcon(window);
    BringWindowToTop(window);
}

unsigned GetInternalWindowPos(Window *window, Span normal, Span icon_place)
{
    Point place = window->has_icon_place ? window->icon_place : (Point){-1, -1};
    put_words(normal, WORDS(window->normal.left, window->normal.top, window->normal.right,
                            window->normal.bottom));
    put_words(icon_place, WORDS(place.x, place.y));
    return IsIconic(window)   ? SW_SHOWMINIMIZED
           : IsZoomed(window) ? SW_SHOWMAXIMIZED
                              : SW_SHOWNORMAL;
}

void SetInternalWindowPos(Window *window, int way, const Rect *normal, Bytes icon_place)
{
    if (icon_place.size >= sizeof(uint32_t)) {
        window->icon_place = unpack_point(load32(icon_place.data));
        window->has_icon_place = window->icon_place.x != -1;
    }
    if (normal)
        window->normal = *normal;
    if (window->parent && !IsZoomed(window))
        move_to(window, IsIconic(window) ? icon_rect(window) : window->normal, 0);
    ShowWindow(window, way);
}

bool GetWindowPlacement(Window *window, Span placement)
{
    Rect normal = window->normal;
    Point icon = window->has_icon_place ? window->icon_place : (Point){-1, -1};
    return put_words(placement,
                     WORDS(PLACEMENT_BYTES, 0,
                           (int)GetInternalWindowPos(window, (Span){0}, (Span){0}), icon.x, icon.y,
                           -1, -1, normal.left, normal.top, normal.right, normal.bottom));
}

bool SetWindowPlacement(Window *window, Bytes placement)
{
    Cursor cursor = cursor_at(placement, 2 * sizeof(uint16_t));
    int way = take_int(&cursor);
    Bytes icon_place = bytes_after(placement, cursor.at);
    take_rect(&cursor);
    Rect normal = take_rect(&cursor);
    if (!cursor.has_overrun)
        SetInternalWindowPos(window, way, &normal, icon_place);
    return !cursor.has_overrun;
}
