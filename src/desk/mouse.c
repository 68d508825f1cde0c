/* The mouse on the desk: it raises, drags and marks windows, or goes to the program under it. */
#include "desk/state.h"

enum { BUTTON_WIDTH = 3 };

static Pair cell_in(const Window *window, Pair at)
{
    Pair place, size;
    window_bounds(window, &place, &size);
    return pair(at.row - place.row + window->view.row,
                at.column - place.column + window->view.column);
}

static bool is_inside(const Window *window, Pair at)
{
    Pair place, size;
    window_bounds(window, &place, &size);
    return is_within(at, place, size);
}

static void start_drag(Desk *desk, Window *window, Mode mode, Pair from)
{
    Controls *controls = &desk->controls;
    controls_set_mode(desk, mode);
    controls->window = window->object.handle;
    controls->is_dragging = true;
    controls->grip = pair(controls->pointer.row - from.row, controls->pointer.column - from.column);
}

static void press_frame(Desk *desk, Window *window, Pair at)
{
    Process *process = window->object.process;
    int from_right = window->place.column + window->size.column - 1 - at.column;
    bool has_buttons =
        window == &process->main->window && window->size.column >= FEWEST_COLUMNS_FOR_BUTTONS;
    bool is_top = at.row < window->place.row;
    if (is_top && has_buttons && from_right >= 0 && from_right < BUTTON_WIDTH)
        user_closes(desk, process);
    else if (is_top && has_buttons && from_right >= 0 && from_right < 2 * BUTTON_WIDTH)
        user_zooms(window);
    else if (is_top || at.column < window->place.column)
        start_drag(desk, window, MODE_MOVE, window->place);
    else
        start_drag(desk, window, MODE_RESIZE, window->size);
}

static void drag(Desk *desk, Window *window, bool is_released)
{
    Controls *controls = &desk->controls;
    Pair to = pair(controls->pointer.row - controls->grip.row,
                   controls->pointer.column - controls->grip.column);
    if (controls->mode == MODE_MOVE) {
        user_moves(window, to);
    } else if (controls->mode == MODE_RESIZE) {
        user_resizes(window, to);
    } else {
        Pair cell = cell_in(window, controls->pointer);
        controls->mark_end = pair(clamp(cell.row, 0, window->extent.row - 1),
                                  clamp(cell.column, 0, window->extent.column - 1));
        controls->mark_start = controls->is_marking ? controls->mark_start : controls->mark_end;
        controls->is_marking = true;
        if (is_released)
            clipboard_copy(desk, window, NOTICE_COPY);
    }
    if (is_released)
        controls_set_mode(desk, MODE_PROGRAM);
}

static void press_in_mode(Desk *desk, Pair at)
{
    Controls *controls = &desk->controls;
    Window *window = stack_find(desk, at, NULL);
    if (controls->mode == MODE_MENU || controls->mode == MODE_SWITCH) {
        menu_take_click(desk, at);
    } else if (controls->mode == MODE_MARK && window && is_inside(window, at) &&
               user_may(desk, window, ALLOW_MARK)) {
        start_drag(desk, window, MODE_MARK, at);
        drag(desk, window, false);
    } else if (at.row == desk->size.row - 1) {
        status_line_take_click(desk, at.column);
    } else {
        controls_set_mode(desk, MODE_PROGRAM);
    }
}

/* False if the press was the desk's, and the program is not to hear of it. */
static bool press(Desk *desk, Pair at)
{
    Window *window = stack_find(desk, at, NULL);
    if (desk->controls.mode != MODE_PROGRAM) {
        press_in_mode(desk, at);
    } else if (at.row == desk->size.row - 1 && desk_has_status_line(desk)) {
        status_line_take_click(desk, at.column);
    } else if (window) {
        Process *process = window->object.process;
        bool was_front = process == desk->foreground;
        if (!was_front && desk->foreground &&
            !user_may(desk, process_top_window(desk->foreground), ALLOW_SWITCH))
            return false;
        desk_bring_forward(desk, process);
        if (is_inside(window, at))
            return was_front;
        press_frame(desk, window, at);
    }
    return false;
}

static void pass_to_program(Desk *desk, UserEvent event, uint8_t before)
{
    Controls *controls = &desk->controls;
    Pair at = controls->pointer;
    Window *under = stack_find(desk, at, NULL);
    under = under && is_inside(under, at) ? under : NULL;
    api_leave_pointers(desk, under);
    Window *window =
        event.buttons || before ? object_find(desk, controls->pressed_window, CLASS_WINDOW) : under;
    if (!window || !window->object.process->machine)
        return;
    Pair cell = cell_in(window, at);
    if (api_take_pointer(window, cell, event.buttons, before) || !window->is_screen ||
        window->object.process != desk->foreground)
        return;
    event.x = clamp(cell.column, 0, window->extent.column - 1);
    event.y = clamp(cell.row, 0, window->extent.row - 1);
    process_queue_event(window->object.process, event);
}

void controls_take_pointer(Desk *desk, UserEvent event)
{
    Controls *controls = &desk->controls;
    Process *pictured = desk_full_picture(desk);
    uint8_t before = controls->buttons;
    controls->buttons = event.buttons;
    if (pictured || event.action == USER_NUDGES) {
        if (pictured)
            process_queue_event(pictured, event);
        return;
    }
    Pair at = controls->pointer = pair(event.y, event.x);
    Window *dragged =
        controls->is_dragging ? object_find(desk, controls->window, CLASS_WINDOW) : NULL;
    if (dragged) {
        drag(desk, dragged, !event.buttons);
        return;
    }
    if (event.buttons && !before) {
        controls->remark = NULL;
        controls->pressed_window = press(desk, at) ? stack_find(desk, at, NULL)->object.handle : 0;
    }
    if (controls->mode == MODE_PROGRAM)
        pass_to_program(desk, event, before);
}
