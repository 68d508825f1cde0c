/* The active window, the focus, and the mouse's capture. */
#include "win16/user/user.h"

static void move_focus(Win *win, Window *window)
{
    Window *old = window_of(win, win->user->focus);
    if (old == window)
        return;
    win->user->focus = window_handle(window);
    if (old)
        send_to(old, WM_KILLFOCUS, window_handle(window), 0);
    if (window && has_focus(window))
        send_to(window, WM_SETFOCUS, window_handle(old), 0);
}

static void tell_task(Win *win, const Task *task, bool is_active, const Task *other)
{
    Handle windows[MOST_WINDOWS];
    for (int i = 0, count = task ? list_children(win->user->desktop, windows) : 0; i < count; i++) {
        Window *window = window_of(win, windows[i]);
        if (window && window->task == task)
            send_to(window, WM_ACTIVATEAPP, is_active, other ? other->handle : 0);
    }
}

void activate(Win *win, Window *window, bool by_click)
{
    User *user = win->user;
    Window *old = window_of(win, user->active);
    if (old == window || (window && (!window->parent || !window->is_alive)))
        return;
    if (old) {
        send_to(old, WM_NCACTIVATE, false, 0);
        send_to(old, WM_ACTIVATE, WA_INACTIVE, make_long(window_handle(window), IsIconic(old)));
    }
    user->active = window_handle(window);
    if (window) {
        window->last_popup = window->handle;
        if (owner_of(window))
            owner_of(window)->last_popup = window->handle;
        SetWindowPos(window, 0, 0, 0, 0, 0, SWP_NOMOVE | SWP_NOSIZE | SWP_NOACTIVATE);
    }
    const Task *from = old ? old->task : NULL;
    const Task *to = window ? window->task : NULL;
    if (from != to) {
        tell_task(win, from, false, to);
        tell_task(win, to, true, from);
    }
    if (window) {
        send_to(window, WM_NCACTIVATE, true, 0);
        send_to(window, WM_ACTIVATE, by_click ? WA_CLICKACTIVE : WA_ACTIVE,
                make_long(window_handle(old), IsIconic(window)));
    }
    Window *focus = window_of(win, user->focus);
    if (user->active == window_handle(window) && (!focus || top_level_of(focus) != window))
        move_focus(win, window && window->is_alive && !IsIconic(window) ? window : NULL);
}

static bool can_be_active(Window *window)
{
    return window && !is_child(window) && !window->is_dying &&
           (window->style & (WS_VISIBLE | WS_DISABLED)) == WS_VISIBLE;
}

void pass_on_activation(Window *window)
{
    Win *win = window->win;
    if (win->user->active == window->handle) {
        Window *next = owner_of(window);
        if (!can_be_active(next)) {
            next = GetTopWindow(win, NULL);
            while (next && (next == window || !can_be_active(next)))
                next = next->next;
        }
        /* An owner that has disabled itself for a dialog is about to enable itself again. */
        if (!next && owner_of(window) && !owner_of(window)->is_dying &&
            IsWindowVisible(owner_of(window)))
            next = owner_of(window);
        if (next || !can_be_active(window))
            activate(win, next, false);
    }
    Window *focus = window_of(win, win->user->focus);
    if (focus && (focus == window || IsChild(window, focus)))
        move_focus(win, is_child(window) && window->parent->is_alive ? window->parent : NULL);
}

Handle SetActiveWindow(Window *window)
{
    Handle old = window->win->user->active;
    if (!is_child(window))
        activate(window->win, window, false);
    return old;
}

Handle GetActiveWindow(Win *win)
{
    return win->user->active;
}

Handle SetFocus(Win *win, Window *window)
{
    Handle old = win->user->focus;
    for (const Window *outer = window; outer; outer = outer->parent) {
        if (!outer->is_alive || (outer->style & (WS_DISABLED | WS_MINIMIZE)))
            return 0;
    }
    if (window && !is_child(top_level_of(window)))
        activate(win, top_level_of(window), false);
    if (!window || window->is_alive)
        move_focus(win, window);
    return old;
}

Handle GetFocus(Win *win)
{
    return win->user->focus;
}

bool FlashWindow(Window *window, bool inverts)
{
    bool looked_active = window->looks_active;
    send_to(window, WM_NCACTIVATE,
            inverts ? !looked_active : window->win->user->active == window->handle, 0);
    return looked_active;
}

Handle SetSysModalWindow(Win *win, Window *window)
{
    Handle old = win->user->system_modal;
    win->user->system_modal = window_handle(window);
    return old;
}

Window *GetSysModalWindow(Win *win)
{
    return window_of(win, win->user->system_modal);
}

Handle SetCapture(Win *win, Window *window)
{
    Handle old = win->user->capture;
    win->user->capture = window_handle(window);
    return old;
}

void ReleaseCapture(Win *win)
{
    win->user->capture = 0;
}

Handle GetCapture(Win *win)
{
    return win->user->capture;
}
