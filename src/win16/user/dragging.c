/* What the mouse does to a frame: its buttons, and moving and sizing the window. */
#include "win16/user/user.h"

enum { KEY_STEP = 8 };

static void press_button(Window *window, int part, Point on_screen)
{
    Message message = {.point = on_screen};
    do {
        int pressed = frame_hit(window, message.point) == part ? part : 0;
        if (pressed != window->pressed_part) {
            window->pressed_part = pressed;
            redraw_frame(window);
        }
    } while (track_mouse(window, &message));
    bool is_chosen = window->pressed_part;
    window->pressed_part = 0;
    redraw_frame(window);
    if (is_chosen)
        send_to(window, WM_SYSCOMMAND,
                part == HTREDUCE   ? SC_MINIMIZE
                : IsZoomed(window) ? SC_RESTORE
                                   : SC_MAXIMIZE,
                pack_point(on_screen));
}

/* The low bits of a system command say which part was pressed. */
void frame_press(Window *window, int part, Point on_screen)
{
    unsigned command = 0;
    if (part == HTZOOM || part == HTREDUCE)
        press_button(window, part, on_screen);
    else if (part == HTCAPTION)
        command = SC_MOVE + part;
    else if (part == HTSYSMENU || part == HTMENU)
        command = SC_MOUSEMENU + part;
    else if (part == HTHSCROLL || part == HTVSCROLL)
        command = (part == HTHSCROLL ? SC_HSCROLL : SC_VSCROLL) + part;
    else if (part >= HTLEFT && part <= HTBOTTOMRIGHT)
        command = SC_SIZE + part - HTLEFT + 1;
    if (command)
        send_to(window, WM_SYSCOMMAND, command, pack_point(on_screen));
}

static Rect dragged(Rect rect, int part, Point by, SizeLimits limits)
{
    if (part == HTCAPTION)
        return rect_moved(rect, by.x, by.y);
    if (part == HTLEFT || part == HTTOPLEFT || part == HTBOTTOMLEFT)
        rect.left = rect.right - clamp(rect_width(rect) - by.x, limits.least.x, limits.most.x);
    if (part == HTRIGHT || part == HTTOPRIGHT || part == HTBOTTOMRIGHT)
        rect.right = rect.left + clamp(rect_width(rect) + by.x, limits.least.x, limits.most.x);
    if (part >= HTTOP && part <= HTTOPRIGHT)
        rect.top = rect.bottom - clamp(rect_height(rect) - by.y, limits.least.y, limits.most.y);
    if (part >= HTBOTTOM)
        rect.bottom = rect.top + clamp(rect_height(rect) + by.y, limits.least.y, limits.most.y);
    return rect;
}

/* False at Enter or Escape, which gives up the change. */
static bool follow_keys(Window *window, Point *by)
{
    Message message;
    while (window->is_alive && next_message(window->win, &message, NULL, 0) &&
           message.message != WM_LBUTTONDOWN) {
        if (message.message != WM_KEYDOWN && message.message != WM_SYSKEYDOWN) {
            dispatch(window->win, message);
            continue;
        }
        by->x += KEY_STEP * ((message.word == VK_RIGHT) - (message.word == VK_LEFT));
        by->y += KEY_STEP * ((message.word == VK_DOWN) - (message.word == VK_UP));
        if (message.word == VK_ESCAPE)
            *by = (Point){0};
        return message.word != VK_RETURN && message.word != VK_ESCAPE;
    }
    return false;
}

/* The window itself follows, not an outline. */
void drag_window(Window *window, int part, bool by_keys)
{
    if (IsZoomed(window) || !window->parent)
        return;
    Rect start = window->rect;
    Point anchor = GetMessagePos(window->win);
    SizeLimits limits = part == HTCAPTION ? (SizeLimits){0} : size_limits(window);
    Point by = {0};
    for (bool goes_on = true; goes_on;) {
        Message message;
        goes_on = by_keys ? follow_keys(window, &by) : track_mouse(window, &message);
        if (goes_on && !by_keys)
            by = (Point){message.point.x - anchor.x, message.point.y - anchor.y};
        move_to(window, dragged(start, part, by, limits), 0);
    }
}
