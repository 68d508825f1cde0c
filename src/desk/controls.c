/* Where the user's keys go: to the program in front, or to the desk's own modes. And macros. */
#include "desk/state.h"

#include <stdlib.h>

enum {
    ESCAPE = 0x1B,
    CTRL_RIGHT_BRACKET = 0x1D,
    BIG_STEP = 8,
};

bool is_desk_key(Key key)
{
    return (key.code == KEY_F12 && !key.modifiers) || key.code == CTRL_RIGHT_BRACKET ||
           (key.code == ']' && key.modifiers == KEY_WITH_CTRL);
}

bool user_may(Desk *desk, const Window *window, Action action)
{
    const Window *main = window ? &window->object.process->main->window : NULL;
    bool is_own = action < ACTION_CLOSE;
    if (!window || !((window->forbidden | (is_own ? 0 : main->forbidden)) >> action & 1))
        return true;
    desk->controls.remark = "The program does not allow that.";
    return false;
}

/* Changes a pair along each axis that the program allows, and tells it. `across` is the first. */
static void change(Window *window, Pair *value, Pair wanted, Action across)
{
    Pair before = *value;
    for (int axis = 0; axis < 2; axis++) {
        if (wanted.axes[axis] != before.axes[axis] &&
            !user_may(window->object.process->desk, window, across + !axis))
            wanted.axes[axis] = before.axes[axis];
    }
    if (value == &window->place)
        window_move(window, wanted);
    *value = wanted;
    window_settle(window);
    for (int axis = 0; axis < 2; axis++) {
        int distance = value->axes[axis] - before.axes[axis];
        const uint8_t moved[] = {(uint8_t)value->row, (uint8_t)value->column};
        const uint8_t scrolled[] = {0, 0, 0, (uint8_t)(wanted.axes[axis] - before.axes[axis])};
        if (value == &window->view && scrolled[3])
            api_notify(window, across + !axis, scrolled, sizeof scrolled);
        else if (distance)
            api_notify(window, across + !axis, moved, sizeof moved);
    }
}

void user_moves(Window *window, Pair place)
{
    const Desk *desk = window->object.process->desk;
    place = pair(clamp(place.row, 1, desk->size.row - 1),
                 clamp(place.column, 1 - window->size.column, desk->size.column - 1));
    change(window, &window->place, place, ACTION_MOVE_ACROSS);
}

void user_resizes(Window *window, Pair size)
{
    for (int axis = 0; axis < 2; axis++)
        size.axes[axis] = MAX(
            clamp(size.axes[axis], window->least_size.axes[axis], window->most_size.axes[axis]), 1);
    change(window, &window->size, size, ACTION_WIDEN);
}

void user_scrolls(Window *window, Pair view)
{
    window->is_scrolled = true;
    change(window, &window->view, view, ACTION_SCROLL_ACROSS);
}

void user_zooms(Window *window)
{
    Desk *desk = window->object.process->desk;
    if (window->is_zoomed ||
        (user_may(desk, window, ACTION_WIDEN) && user_may(desk, window, ACTION_HEIGHTEN)))
        window->is_zoomed = !window->is_zoomed;
}

void user_closes(Desk *desk, Process *process)
{
    if (!user_may(desk, process_top_window(process), ACTION_CLOSE))
        return;
    if (!process->machine)
        process->is_closing = true;
    else if (!api_notify_process(process, ACTION_CLOSE))
        controls_set_mode(desk, MODE_CONFIRM_CLOSE);
}

void controls_set_mode(Desk *desk, Mode mode)
{
    Controls *controls = &desk->controls;
    Process *front = desk->foreground;
    if (front && mode == MODE_MENU)
        api_notify_process(front, NOTICE_MENU_OPENS);
    if (front && controls->mode == MODE_MENU)
        api_notify_process(front, NOTICE_MENU_CLOSED);
    Window *window = front ? process_top_window(front) : NULL;
    controls->mode = mode;
    controls->window = window ? window->object.handle : 0;
    controls->choice = 0;
    controls->line[0] = '\0';
    controls->is_dragging = controls->is_marking = false;
    if (window && mode == MODE_MARK)
        controls->mark_end =
            pair(MIN(window->cursor.row, window->extent.row - 1), window->cursor.column);
    if (window && (mode == MODE_MOVE || mode == MODE_RESIZE))
        window->is_zoomed = false;
}

bool step_by_key(Key key, Pair *place)
{
    static const Pair steps[] = {
        {{-1, 0}},           {{1, 0}},         {{0, 1}},       {{0, -1}}, {{0, -LONGEST_SIDE}},
        {{0, LONGEST_SIDE}}, {{-BIG_STEP, 0}}, {{BIG_STEP, 0}}};
    if (key.code < KEY_UP || key.code > KEY_PAGE_DOWN)
        return false;
    for (int axis = 0; axis < 2; axis++)
        place->axes[axis] += steps[key.code - KEY_UP].axes[axis] * (key.modifiers ? BIG_STEP : 1);
    return true;
}

static void rearrange(Desk *desk, Window *window, Key key)
{
    Mode mode = desk->controls.mode;
    Pair value = mode == MODE_MOVE     ? window->place
                 : mode == MODE_RESIZE ? window->size
                                       : window->view;
    if (key.code == '\r')
        controls_set_mode(desk, MODE_PROGRAM);
    else if (step_by_key(key, &value))
        (mode == MODE_MOVE     ? user_moves
         : mode == MODE_RESIZE ? user_resizes
                               : user_scrolls)(window, value);
}

static void edit_command(Desk *desk, Key key)
{
    char *line = desk->controls.line;
    size_t length = strlen(line);
    if (key.code == '\b' && length > 0) {
        line[length - 1] = '\0';
    } else if (key.code >= ' ' && key.code <= UINT8_MAX && length < LONGEST_COMMAND) {
        line[length] = (char)key.code;
        line[length + 1] = '\0';
    } else if (key.code == '\r') {
        char command[LONGEST_COMMAND * UTF8_MAX_BYTES + 1];
        bool is_text = codepage_to_utf8(&desk->model->codepage, line, command, sizeof command);
        controls_set_mode(desk, MODE_PROGRAM);
        if (is_text && !desk_open_command(desk, command))
            desk->controls.remark = "There is no room for another window.";
    }
}

/* ---- Macros ---- */

static Macro *macro_of(Controls *controls, Key key)
{
    for (Macro *macro = controls->macros; macro < controls->macros + MOST_MACROS; macro++) {
        if (macro->events.count && macro->key.code == key.code &&
            macro->key.modifiers == key.modifiers)
            return macro;
    }
    return NULL;
}

static void start_learning(Desk *desk, Key key)
{
    Controls *controls = &desk->controls;
    Macro *macro = macro_of(controls, key);
    for (size_t i = 0; !macro && i < MOST_MACROS; i++)
        macro = controls->macros[i].events.count ? NULL : &controls->macros[i];
    controls_set_mode(desk, MODE_PROGRAM);
    controls->learning = macro;
    if (macro) {
        macro->key = key;
        macro->events.count = 0;
    } else {
        controls->remark = "There is no room for another macro.";
    }
}

void controls_send_key(Desk *desk, UserEvent event)
{
    Controls *controls = &desk->controls;
    Process *front = desk->foreground;
    if (controls->learning && event.key.code != KEY_NONE)
        event_list_add(&controls->learning->events,
                       (UserEvent){.action = USER_TYPES, .key = event.key});
    if (front) {
        stack_raise_process(front);
        process_top_window(front)->is_scrolled = false;
        process_queue_event(front, event);
    }
}

static void take_key_for_program(Desk *desk, UserEvent event)
{
    Controls *controls = &desk->controls;
    const Macro *macro = macro_of(controls, event.key);
    if (is_desk_key(event.key)) {
        if (user_may(desk, desk->foreground ? process_top_window(desk->foreground) : NULL,
                     ALLOW_MENU))
            controls_set_mode(desk, MODE_MENU);
    } else if (macro && macro != controls->learning) {
        for (size_t i = 0; i < macro->events.count; i++)
            controls_send_key(desk, macro->events.events[i]);
    } else {
        controls_send_key(desk, event);
    }
}

static void take_key_for_desk(Desk *desk, Key key)
{
    Controls *controls = &desk->controls;
    Mode mode = controls->mode;
    Window *window = object_find(desk, controls->window, CLASS_WINDOW);
    bool agrees = key.code == 'y' || key.code == 'Y';
    if (key.code == ESCAPE || (is_desk_key(key) && mode != MODE_MENU)) {
        controls_set_mode(desk, MODE_PROGRAM);
    } else if (mode == MODE_MENU || mode == MODE_SWITCH || mode == MODE_MEMORY) {
        menu_take_key(desk, key);
    } else if (mode == MODE_OPEN) {
        edit_command(desk, key);
    } else if (mode == MODE_CHOOSE_MACRO_KEY) {
        start_learning(desk, key);
    } else if (mode == MODE_CONFIRM_QUIT || mode == MODE_CONFIRM_CLOSE || !window) {
        desk->is_over |= agrees && mode == MODE_CONFIRM_QUIT;
        if (agrees && mode == MODE_CONFIRM_CLOSE && window)
            window->object.process->is_closing = true;
        controls_set_mode(desk, MODE_PROGRAM);
    } else if (mode == MODE_MARK) {
        clipboard_take_key(desk, window, key);
    } else {
        rearrange(desk, window, key);
    }
}

void controls_take_event(Desk *desk, UserEvent event)
{
    desk->may_have_changed = true;
    if (event.action == USER_CLOSES) {
        Process *pictured = desk_full_picture(desk);
        /* A window that opened only for graphics closes only them. */
        if (pictured && desk->is_in_terminal)
            pictured->main->window.is_zoomed = false;
        else
            desk->is_over = true;
    } else if (event.action == USER_POINTS || event.action == USER_NUDGES) {
        controls_take_pointer(desk, event);
    } else if (event.action == USER_RELEASES || event.key.code == KEY_NONE) {
        if (desk->foreground)
            process_queue_event(desk->foreground, event);
    } else {
        desk->controls.remark = NULL;
        if (desk->controls.mode == MODE_PROGRAM)
            take_key_for_program(desk, event);
        else
            take_key_for_desk(desk, event.key);
    }
}

void controls_destroy(Controls *controls)
{
    for (size_t i = 0; i < MOST_MACROS; i++)
        free(controls->macros[i].events.events);
    free(controls->clip);
}
