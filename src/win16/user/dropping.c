/* Dragging an object from one window to another, as Windows' own shells do. */
#include "win16/user/user.h"

enum { DRAG_THRESHOLD = 4 };

bool DragDetect(Window *window, Point start)
{
    Message message;
    while (track_mouse(window, &message)) {
        if (MAX(abs(message.point.x - start.x), abs(message.point.y - start.y)) > DRAG_THRESHOLD) {
            ReleaseCapture(window->win);
            return true;
        }
    }
    return false;
}

typedef struct {
    Window *scope;
    Window *source;
    unsigned format;
    uint32_t data;
    Far description; /* On the stack. */
} Drag;

static void describe(const Drag *drag, Window *target, Point point)
{
    point = point_in_client(target, point);
    far_put_words(target->win, drag->description,
                  WORDS((int)drag->source->handle, (int)target->handle, (int)drag->format,
                        HALVES(drag->data), point.x, point.y, 0, 0));
}

/* The innermost window under a point that would take the object. */
static Window *find_taker(const Drag *drag, Point point)
{
    Window *window = WindowFromPoint(drag->source->win, point);
    for (; window && window != drag->scope->parent; window = window->parent) {
        describe(drag, window, point);
        bool is_on_frame = !rect_holds(client_rect(window), point_in_client(window, point));
        if (low_word(send_to(window, WM_QUERYDROPOBJECT, is_on_frame || IsIconic(window),
                             drag->description)))
            return window;
    }
    return NULL;
}

/* Returns the answer of the window that it was dropped on. */
uint32_t DragObject(Window *scope, Window *source, unsigned format, uint32_t data, Handle cursor)
{
    Win *win = source->win;
    Drag drag = {scope, source, format, data, stack_words(win, WORDS(0, 0, 0, 0, 0, 0, 0, 0, 0))};
    Handle old_cursor = GetCursor(win);
    Window *taker = NULL;
    Message message;
    while (track_mouse(source, &message)) {
        Window *last = taker;
        taker = find_taker(&drag, message.point);
        SetCursor(win, taker ? cursor : 0);
        send_to(source, WM_DRAGLOOP, taker != NULL, drag.description);
        if (taker != last)
            send_to(last, WM_DRAGSELECT, false, drag.description);
        send_to(taker, taker == last ? WM_DRAGMOVE : WM_DRAGSELECT, taker != last,
                drag.description);
    }
    SetCursor(win, old_cursor);
    send_to(taker, WM_DRAGSELECT, false, drag.description);
    return send_to(find_taker(&drag, win->user->pointer), WM_DROPOBJECT, source->handle,
                   drag.description);
}
