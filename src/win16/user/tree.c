/* The tree of windows: who is related to whom, and where they are. */
#include "win16/user/user.h"

void window_link(Window *window, Window *after)
{
    Window **link = after ? &after->next : &window->parent->first_child;
    window->next = *link;
    *link = window;
    window->win->gdi->layout++;
}

void window_unlink(Window *window)
{
    Window **link = &window->parent->first_child;
    while (*link && *link != window)
        link = &(*link)->next;
    if (*link)
        *link = window->next;
    window->next = NULL;
    window->win->gdi->layout++;
}

Window *last_child(const Window *parent)
{
    Window *last = parent->first_child;
    while (last && last->next)
        last = last->next;
    return last;
}

int list_children(const Window *parent, Handle handles[MOST_WINDOWS])
{
    int count = 0;
    for (const Window *child = parent->first_child; child; child = child->next)
        handles[count++] = child->handle;
    return count;
}

Window *top_level_of(Window *window)
{
    while (window->parent && window->parent->parent)
        window = window->parent;
    return window;
}

Window *owner_of(const Window *window)
{
    return window_of(window->win, window->owner);
}

Window *GetDesktopWindow(Win *win)
{
    return win->user->desktop;
}

Window *GetParent(Window *window)
{
    if (is_child(window))
        return window->parent;
    return has_style(window, WS_POPUP) ? owner_of(window) : NULL;
}

Window *SetParent(Window *window, Window *parent)
{
    Window *old = window->parent;
    parent = parent ? parent : window->win->user->desktop;
    if (!old || parent == window || IsChild(window, parent))
        return NULL;
    bool was_visible = has_style(window, WS_VISIBLE);
    move_to(window, window->rect, SWP_HIDEWINDOW);
    if (!window->is_alive || !parent->is_alive)
        return NULL;
    window_unlink(window);
    window->parent = parent;
    window_link(window, NULL);
    move_to(window, window->rect, was_visible ? SWP_SHOWWINDOW : 0);
    return old;
}

bool IsWindow(Window *window)
{
    return window->is_alive;
}

bool IsChild(Window *parent, Window *window)
{
    while (window && window->parent != parent)
        window = window->parent;
    return window && parent->parent;
}

bool IsWindowVisible(Window *window)
{
    while (window && has_style(window, WS_VISIBLE))
        window = window->parent;
    return !window;
}

Window *GetWindow(Window *window, unsigned relation)
{
    if (relation == GW_CHILD)
        return window->first_child;
    if (relation == GW_OWNER)
        return owner_of(window);
    if (relation == GW_HWNDNEXT || !window->parent)
        return window->next;
    if (relation == GW_HWNDLAST)
        return last_child(window->parent);
    Window *sibling = window->parent->first_child;
    while (relation == GW_HWNDPREV && sibling && sibling->next != window)
        sibling = sibling->next;
    return sibling;
}

Window *GetTopWindow(Win *win, Window *parent)
{
    return (parent ? parent : win->user->desktop)->first_child;
}

Window *GetLastActivePopup(Window *window)
{
    Window *popup = window_of(window->win, window->last_popup);
    return popup ? popup : window;
}

bool AnyPopup(Win *win)
{
    Window *window = GetTopWindow(win, NULL);
    while (window && !(window->owner && has_style(window, WS_VISIBLE)))
        window = window->next;
    return window != NULL;
}

Window *FindWindow(Win *win, const char *class, const char *title)
{
    for (Window *window = GetTopWindow(win, NULL); window; window = window->next) {
        if ((strcmp(class, "#0") == 0 || is_of_class(window, class)) &&
            (!title || lstrcmpi(window->text, title) == 0))
            return window;
    }
    return NULL;
}

Window *GetDlgItem(Window *dialog, unsigned id)
{
    Window *child = dialog->first_child;
    while (child && child->id != id)
        child = child->next;
    return child;
}

static bool enumerate(Window *parent, const Task *task, Far callback, uint32_t data)
{
    Win *win = parent->win;
    Handle children[MOST_WINDOWS];
    for (int i = 0, count = list_children(parent, children); i < count; i++) {
        Window *child = window_of(win, children[i]);
        if (!child || (task && child->task != task))
            continue;
        if (!low_word(call_guest(win, callback, 0, WORDS((int)children[i], HIGH_FIRST(data)))) ||
            (parent->parent && !enumerate(child, NULL, callback, data)))
            return false;
    }
    return true;
}

bool EnumWindows(Win *win, Far callback, uint32_t data)
{
    return enumerate(win->user->desktop, NULL, callback, data);
}

bool EnumChildWindows(Window *parent, Far callback, uint32_t data)
{
    return enumerate(parent, NULL, callback, data);
}

bool EnumTaskWindows(Win *win, Handle task, Far callback, uint32_t data)
{
    return task_of(win, task) && enumerate(win->user->desktop, task_of(win, task), callback, data);
}

/* ---- Coordinates ---- */

Point client_origin(const Window *window)
{
    Point origin = {0};
    for (; window; window = window->parent) {
        origin.x += window->client.left;
        origin.y += window->client.top;
    }
    return origin;
}

Rect screen_rect(const Window *window)
{
    Point origin = client_origin(window->parent);
    return rect_moved(window->rect, origin.x, origin.y);
}

Point point_in_client(const Window *window, Point on_screen)
{
    Point origin = client_origin(window);
    return (Point){on_screen.x - origin.x, on_screen.y - origin.y};
}

void ClientToScreen(Window *window, Point *point)
{
    Point origin = client_origin(window);
    *point = (Point){point->x + origin.x, point->y + origin.y};
}

void ScreenToClient(Window *window, Point *point)
{
    *point = point_in_client(window, *point);
}

void MapWindowPoints(Window *from, Window *to, Span points, int count)
{
    for (size_t at = 0; count-- > 0 && at + sizeof(uint32_t) <= points.size;
         at += sizeof(uint32_t)) {
        Point point = unpack_point(load32(points.data + at));
        ClientToScreen(from, &point);
        store32(points.data + at, pack_point(point_in_client(to, point)));
    }
}

void GetWindowRect(Window *window, Rect *rect)
{
    *rect = screen_rect(window);
}

void GetClientRect(Window *window, Rect *rect)
{
    *rect = client_rect(window);
}

Window *ChildWindowFromPoint(Window *parent, Point point)
{
    if (!rect_holds(client_rect(parent), point))
        return NULL;
    Window *child = parent->first_child;
    while (child && !rect_holds(child->rect, point))
        child = child->next;
    return child ? child : parent;
}

Window *WindowFromPoint(Win *win, Point point)
{
    int part;
    return window_at(win, point, &part);
}
