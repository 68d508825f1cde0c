/* Pointer objects, which report the mouse within a window. */
#include "desk/api/api.h"

enum {
    REPORTS_ONLY_BUTTONS = 1 << 0,
    REPORTS_LEAVING = 1 << 1,
    REPORTS_RELEASES = 1 << 2,
    IS_RELATIVE_TO_DESK = 1 << 3,
    COUNTS_CLICKS = 1 << 4,
    HEARS_IN_BACKGROUND = 1 << 5,
    HEARS_WHEN_COVERED = 1 << 6,
    HIDES_ICON = 1 << 7,

    STATUS_BUTTON = 3,
    STATUS_ONE_MORE_CLICK = 1 << 2,
    STATUS_RELEASED = 1 << 6,
    STATUS_PRESSED = 1 << 7,
    REPORT_STATUS = 4,
    REPORT_BYTES = 6,
};

#define MULTIPLE_CLICK_TIME (SECOND / 3)

static Pair scale_of(const Pointer *pointer, const Window *window)
{
    return pointer->scale.row || !window ? pointer->scale : window->extent;
}

static Message *report(Pointer *pointer, Window *window, Pair at, uint8_t status, uint8_t field)
{
    uint8_t bytes[REPORT_BYTES] = {[REPORT_STATUS] = status, field};
    store16(bytes, (uint16_t)at.row);
    store16(bytes + 2, (uint16_t)at.column);
    Message *message = object_post(&pointer->object, bytes, sizeof bytes, status);
    if (message && window)
        api_notify(window, NOTICE_POINTER, (const uint8_t *)&pointer->object.handle,
                   sizeof(Handle));
    return message;
}

/* A click is held back for a moment, so that those after it can be counted with it. */
static void report_click(Pointer *pointer, Window *window, Pair at, uint8_t button, uint8_t field)
{
    Nanoseconds now = desk_now(window->object.process->desk);
    Message *message = pointer->object.first ? pointer->object.last : NULL;
    if (message && message->due > now && (message->status & STATUS_BUTTON) == button)
        message->status = message->bytes[REPORT_STATUS] += STATUS_ONE_MORE_CLICK;
    else
        message = report(pointer, window, at, button, field);
    if (message)
        message->due = now + MULTIPLE_CLICK_TIME;
}

static void tell(Pointer *pointer, Window *window, Pair at, uint8_t buttons, uint8_t before)
{
    unsigned flags = pointer->object.flags;
    uint8_t field = field_at(window, at);
    uint8_t pressed = buttons & ~before & STATUS_BUTTON;
    uint8_t released = before & ~buttons & STATUS_BUTTON;
    Pair scale = scale_of(pointer, window);
    for (int axis = 0; axis < 2; axis++)
        at.axes[axis] = at.axes[axis] * scale.axes[axis] / MAX(window->extent.axes[axis], 1);
    if (flags & IS_RELATIVE_TO_DESK)
        at = window->object.process->desk->controls.pointer;
    pointer->is_inside = true;
    if (pressed && (flags & COUNTS_CLICKS))
        report_click(pointer, window, at, pressed, field);
    else if (pressed)
        report(pointer, window, at, flags & REPORTS_RELEASES ? pressed | STATUS_PRESSED : pressed,
               field);
    else if (released && (flags & REPORTS_RELEASES))
        report(pointer, window, at, released | STATUS_RELEASED, field);
    else if (!released && !(flags & REPORTS_ONLY_BUTTONS))
        report(pointer, window, at, 0, field);
}

static Pointer *next_pointer(const Window *window, size_t *cursor)
{
    Pointer *pointer;
    while ((pointer = object_next(window->object.process->desk, cursor, NULL, CLASS_POINTER)) &&
           (!pointer->object.is_open || pointer->window != window->object.handle))
        continue;
    return pointer;
}

bool api_take_pointer(Window *window, Pair at, uint8_t buttons, uint8_t before)
{
    Process *process = window->object.process;
    unsigned needed = process != process->desk->foreground ? HEARS_IN_BACKGROUND : 0;
    needed |= window != process_top_window(process) ? HEARS_WHEN_COVERED : 0;
    bool is_taken = false;
    Pointer *pointer;
    for (size_t cursor = 0; (pointer = next_pointer(window, &cursor)); is_taken = true) {
        if ((pointer->object.flags & needed) == needed)
            tell(pointer, window, at, buttons, before);
    }
    ApiKeyboard *keyboard = window->fields ? keyboard_of_window(window) : NULL;
    if (!keyboard || !(keyboard->object.flags & KEYBOARD_HAS_FIELDS) ||
        (needed & HEARS_IN_BACKGROUND))
        return is_taken;
    window_refresh(window);
    fields_take_pointer(keyboard, window, at, buttons & ~before);
    window_publish_cursor(window);
    return true;
}

void api_leave_pointers(Desk *desk, const Window *under)
{
    Pointer *pointer;
    for (size_t at = 0; (pointer = object_next(desk, &at, NULL, CLASS_POINTER));) {
        if (!pointer->is_inside || (under && pointer->window == under->object.handle))
            continue;
        pointer->is_inside = false;
        if (pointer->object.is_open && (pointer->object.flags & REPORTS_LEAVING))
            report(pointer, object_find(desk, pointer->window, CLASS_WINDOW), pair(-1, -1), 0, 0);
    }
}

uint8_t api_pointer_icon(Window *window)
{
    const Pointer *pointer = next_pointer(window, &(size_t){0});
    return pointer && !(pointer->object.flags & HIDES_ICON) ? pointer->icon : 0;
}

static Pair pop_pair(Request *request)
{
    int column = (uint16_t)request_pop(request);
    return pair((uint16_t)request_pop(request), column);
}

static Window *window_of(const Request *request)
{
    return object_find(request->desk, ((const Pointer *)request->object)->window, CLASS_WINDOW);
}

void window_point_at(Window *window, Pair at)
{
    Pair place, size;
    window_bounds(window, &place, &size);
    window->object.process->desk->controls.pointer =
        pair(place.row + at.row - window->view.row, place.column + at.column - window->view.column);
}

static void move_pointer(Request *request)
{
    Pointer *pointer = (Pointer *)request->object;
    Window *window = window_of(request);
    Pair at = pop_pair(request);
    Pair scale = scale_of(pointer, window);
    if (!window)
        return;
    for (int axis = 0; axis < 2; axis++)
        at.axes[axis] =
            MIN(at.axes[axis] * window->extent.axes[axis] / MAX(scale.axes[axis], 1), LONGEST_SIDE);
    window_point_at(window, at);
    tell(pointer, window, at, 0, 0);
}

static void set_scale(Request *request)
{
    ((Pointer *)request->object)->scale = pop_pair(request);
}

static void get_scale(Request *request)
{
    Pair scale = scale_of((Pointer *)request->object, window_of(request));
    request_push(request, (uint32_t)scale.row);
    request_push(request, (uint32_t)scale.column);
}

static void set_icon(Request *request)
{
    ((Pointer *)request->object)->icon = (uint8_t)request_pop(request);
}

static const ApiFunction functions[] = {
    MESSAGE_HANDLE,
    MESSAGE_FREE,
    {{AH(0x04), "READ", ""}, message_read},
    {{AH(0x05), "WRITE", ""}, move_pointer},
    MESSAGES_OF_PRIORITY,
    {{AH(0x08), "SIZEOF", ""}, message_count},
    {{AH(0x0A), "ADDTO", ""}, message_add_flags},
    {{AH(0x0B), "SUBFROM", ""}, message_remove_flags},
    {{AH(0x0C), "OPEN", ""}, message_open_on_window},
    {{AH(0x0D), "CLOSE", ""}, message_close},
    {{AH(0x0E), "ERASE", ""}, message_erase},
    {{AH(0x0F), "STATUS", ""}, message_status},
    {{AH(0x11), "SETSCALE", ""}, set_scale},
    {{AH(0x12), "GETSCALE", ""}, get_scale},
    {{AH(0x13), "SETICON", ""}, set_icon},
    MESSAGES_OF_FLAGS,
};

const CallTable pointer_messages = CALL_TABLE("desk", "DESQview: messages to a pointer", functions);
