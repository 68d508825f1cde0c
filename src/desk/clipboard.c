/* Marking a rectangle of text in one window, and typing it into another. */
#include "desk/state.h"

#include <stdlib.h>

static void marked_area(const Controls *controls, Pair *corner, Pair *size)
{
    Pair start = controls->is_marking ? controls->mark_start : controls->mark_end;
    for (int axis = 0; axis < 2; axis++) {
        corner->axes[axis] = MIN(start.axes[axis], controls->mark_end.axes[axis]);
        size->axes[axis] = abs(start.axes[axis] - controls->mark_end.axes[axis]) + 1;
    }
}

bool clipboard_is_marked(const Controls *controls, const Window *window, Pair at)
{
    Pair corner, size;
    marked_area(controls, &corner, &size);
    return controls->mode == MODE_MARK && controls->window == window->object.handle &&
           is_within(at, corner, size);
}

bool clipboard_take_window(Desk *desk, const Window *window, Pair corner, Pair size)
{
    Controls *controls = &desk->controls;
    Cell *cells = malloc(MAX((size_t)size.row * size.column, 1) * sizeof *cells);
    if (!cells)
        return false;
    for (int i = 0; i < size.row * size.column; i++)
        cells[i] = window_cell(window,
                               pair(corner.row + i / size.column, corner.column + i % size.column));
    free(controls->clip);
    controls->clip = cells;
    controls->clip_size = size;
    return true;
}

/* A program that has asked is given the text as a hidden window, and does the rest itself. */
static bool offer(Desk *desk, Window *window, Action action, Pair corner)
{
    const Controls *controls = &desk->controls;
    Pair size = controls->clip_size;
    Window *copy =
        window->notified >> action & 1 ? object_create(window->object.process, CLASS_WINDOW) : NULL;
    if (!copy)
        return false;
    copy->object.owner = window->object.process->main;
    copy->is_orphan = copy->switches[IS_HIDDEN] = true;
    if (!window_init(copy, size)) {
        object_free(&copy->object);
        return false;
    }
    memcpy(copy->cells, controls->clip, (size_t)size.row * size.column * sizeof(Cell));
    uint8_t details[] = {
        (uint8_t)corner.row, (uint8_t)corner.column, field_at(window, corner), 0, 0, 0, 0,
        (uint8_t)size.row,   (uint8_t)size.column};
    store32(details + 3, copy->object.handle);
    return api_notify(window, action, details, sizeof details);
}

void clipboard_copy(Desk *desk, Window *window, Action action)
{
    Pair corner, size;
    marked_area(&desk->controls, &corner, &size);
    if (!clipboard_take_window(desk, window, corner, size))
        return;
    offer(desk, window, action, corner);
    desk->controls.remark = "Marked. Go to a window, and press F12, T to type it there.";
}

void clipboard_take_key(Desk *desk, Window *window, Key key)
{
    Controls *controls = &desk->controls;
    Pair *end = &controls->mark_end;
    bool ends = key.code == '\r' || key.code == ' ';
    if (step_by_key(key, end)) {
        *end = pair(clamp(end->row, 0, window->extent.row - 1),
                    clamp(end->column, 0, window->extent.column - 1));
    } else if (ends && !controls->is_marking) {
        controls->mark_start = *end;
        controls->is_marking = true;
    } else if (ends || key.code == KEY_DELETE) {
        clipboard_copy(desk, window, ends ? NOTICE_COPY : NOTICE_CUT);
        controls_set_mode(desk, MODE_PROGRAM);
    }
}

static void type(Desk *desk, uint8_t character)
{
    controls_send_key(desk, (UserEvent){.action = USER_TYPES, .key.code = character});
}

void clipboard_transfer(Desk *desk)
{
    Controls *controls = &desk->controls;
    Window *window = process_top_window(desk->foreground);
    if (!controls->clip)
        controls->remark = "Mark some text first: F12, K.";
    if (!controls->clip || offer(desk, window, NOTICE_PASTE, window->cursor))
        return;
    for (int row = 0; row < controls->clip_size.row; row++) {
        const Cell *cells = controls->clip + row * controls->clip_size.column;
        int length = controls->clip_size.column;
        while (length > 0 && cells[length - 1].character <= ' ')
            length--;
        if (row > 0)
            type(desk, '\r');
        /* A glyph must not turn into a control key. */
        for (int i = 0; i < length; i++)
            type(desk, MAX(cells[i].character, ' '));
    }
}
