/* The queue of input from the user, and how the mouse's part of it finds its window. */
#include "win16/user/user.h"

enum {
    LONGEST_EVENT = 8, /* A key with all three shifts, down and up. */
    DOUBLE_CLICK_REACH = 4,
    TO_DOUBLE_CLICK = WM_LBUTTONDBLCLK - WM_LBUTTONDOWN,
    TO_NON_CLIENT = WM_NCMOUSEMOVE - WM_MOUSEMOVE,
};

static const struct {
    unsigned down, key, flag;
} buttons[] = {{WM_LBUTTONDOWN, VK_LBUTTON, MK_LBUTTON},
               {WM_RBUTTONDOWN, VK_RBUTTON, MK_RBUTTON},
               {WM_MBUTTONDOWN, VK_MBUTTON, MK_MBUTTON}};

/* For the mouse, `word` is the button's key. */
static void note_key(uint8_t *keys, const Message *message)
{
    bool is_up = message->message == WM_KEYUP || message->message == WM_SYSKEYUP ||
                 message->message == WM_LBUTTONUP || message->message == WM_RBUTTONUP ||
                 message->message == WM_MBUTTONUP;
    uint8_t *key = &keys[message->word % KEY_COUNT];
    if (is_up)
        *key &= (uint8_t)~KEY_IS_DOWN;
    else if (message->word && !(*key & KEY_IS_DOWN))
        *key ^= KEY_IS_DOWN | KEY_IS_TOGGLED;
}

void queue_input(Win *win, unsigned message, unsigned word, uint32_t data, uint8_t character)
{
    User *user = win->user;
    Input input = {{0, message, word, data, win_milliseconds(win), user->pointer}, character};
    note_key(user->live_keys, &input.message);
    if (message == WM_MOUSEMOVE && user->input_count &&
        user->inputs[user->input_count - 1].message.message == WM_MOUSEMOVE)
        user->input_count--;
    if (user->input_count < MOST_INPUTS && !user->ignores_input)
        user->inputs[user->input_count++] = input;
}

void SetCursorPos(Win *win, int x, int y)
{
    User *user = win->user;
    Rect limits = user->pointer_limits;
    Point point = {clamp(x, limits.left, limits.right - 1),
                   clamp(y, limits.top, limits.bottom - 1)};
    if (point.x != user->pointer.x || point.y != user->pointer.y) {
        user->pointer = point;
        queue_input(win, WM_MOUSEMOVE, 0, 0, 0);
    }
}

void queue_mouse(Win *win, unsigned message, Point point)
{
    SetCursorPos(win, point.x, point.y);
    for (size_t i = 0; i < COUNT_OF(buttons); i++) {
        if (message == buttons[i].down || message == buttons[i].down + 1)
            queue_input(win, message, buttons[i].key, 0, 0);
    }
}

bool take_user_event(void *owner, UserEvent event)
{
    Win *win = owner;
    User *user = win->user;
    if (user->input_count > MOST_INPUTS - LONGEST_EVENT)
        return false;
    if (event.action != USER_POINTS && event.action != USER_NUDGES) {
        take_key_event(win, event);
        return true;
    }
    Point from = event.action == USER_NUDGES ? user->pointer : (Point){0};
    SetCursorPos(win, from.x + event.x, from.y + event.y);
    for (unsigned i = 0; i < COUNT_OF(buttons); i++) {
        unsigned meaning = user->swaps_buttons && i < 2 ? !i : i;
        if ((event.buttons ^ user->buttons) >> i & 1)
            queue_input(win, buttons[meaning].down + !(event.buttons >> i & 1),
                        buttons[meaning].key, 0, 0);
    }
    user->buttons = event.buttons;
    return true;
}

/* ---- From input to a message ---- */

static Window *hit_within(Window *window, Point point, int *part)
{
    if (!has_style(window, WS_VISIBLE) || !rect_holds(screen_rect(window), point))
        return NULL;
    if (has_style(window, WS_DISABLED)) {
        *part = HTERROR;
        return is_child(window) ? NULL : window;
    }
    if (!IsIconic(window) && rect_holds(client_rect(window), point_in_client(window, point))) {
        for (Window *child = window->first_child; child; child = child->next) {
            Window *found = hit_within(child, point, part);
            if (found)
                return found;
        }
    }
    *part = HTCLIENT;
    if (window->task == current_task(window->win))
        *part = signed_word(send_to(window, WM_NCHITTEST, 0, pack_point(point)));
    return *part == HTTRANSPARENT ? NULL : window;
}

Window *window_at(Win *win, Point point, int *part)
{
    return hit_within(win->user->desktop, point, part);
}

static unsigned mouse_flags(const uint8_t *keys)
{
    unsigned flags = (keys[VK_SHIFT] & KEY_IS_DOWN ? MK_SHIFT : 0) |
                     (keys[VK_CONTROL] & KEY_IS_DOWN ? MK_CONTROL : 0);
    for (size_t i = 0; i < COUNT_OF(buttons); i++)
        flags |= keys[buttons[i].key] & KEY_IS_DOWN ? buttons[i].flag : 0;
    return flags;
}

static bool is_press(unsigned message)
{
    return message == WM_LBUTTONDOWN || message == WM_RBUTTONDOWN || message == WM_MBUTTONDOWN;
}

static bool is_second_click(const User *user, const Message *click)
{
    const Message *last = &user->last_click;
    return last->message == click->message && last->window == click->window &&
           click->time - last->time <= user->double_click_time &&
           abs(click->point.x - last->point.x) + abs(click->point.y - last->point.y) <=
               DOUBLE_CLICK_REACH;
}

static Message mouse_message(Window *window, int part, Message input)
{
    const User *user = window->win->user;
    uint8_t keys[KEY_COUNT];
    memcpy(keys, user->keys, sizeof keys);
    note_key(keys, &input);
    input.window = window->handle;
    if (is_press(input.message) && is_second_click(user, &input) &&
        (part != HTCLIENT || user->is_in_menu ||
         (class_word(window->class, GCW_STYLE) & CS_DBLCLKS)))
        input.message += TO_DOUBLE_CLICK;
    input.message += part == HTCLIENT ? 0 : TO_NON_CLIENT;
    input.word = part == HTCLIENT ? mouse_flags(keys) : low_word(part);
    input.data = pack_point(part == HTCLIENT ? point_in_client(window, input.point) : input.point);
    return input;
}

/* What a window hears before the message itself. False if the message is to be dropped. */
static bool announce_mouse(Window *window, int part, Message input)
{
    Win *win = window->win;
    Window *top = top_level_of(window);
    uint32_t detail = make_long(part, input.message);
    bool is_wanted = part != HTERROR && part != HTNOWHERE;
    if (is_press(input.message) && is_wanted) {
        for (Window *child = window; is_child(child); child = child->parent)
            send_to(child->parent, WM_PARENTNOTIFY, input.message,
                    pack_point(point_in_client(child->parent, input.point)));
        if (window->handle != win->user->active && !is_child(top)) {
            unsigned answer = low_word(send_to(window, WM_MOUSEACTIVATE, top->handle, detail));
            if (answer != MA_NOACTIVATE)
                activate(win, top, true);
            is_wanted = answer != MA_ACTIVATEANDEAT;
        }
    }
    send_to(window, WM_SETCURSOR, window->handle, detail);
    return is_wanted;
}

static Window *target_of(Win *win, Message *input, int *part)
{
    User *user = win->user;
    *part = HTCLIENT;
    if (is_key_message(input->message)) {
        if (!user->focus && input->message < WM_SYSKEYDOWN)
            input->message += WM_SYSKEYDOWN - WM_KEYDOWN;
        return window_of(win, user->focus ? user->focus : user->active);
    }
    Window *window =
        user->capture ? window_of(win, user->capture) : window_at(win, input->point, part);
    bool is_barred = window && user->system_modal && !user->capture &&
                     top_level_of(window)->handle != user->system_modal;
    return is_barred ? NULL : window;
}

/* False if a hook or the window has turned the message down. */
static bool consume(Win *win, int index, Window *window, int part, const Message *message)
{
    User *user = win->user;
    Input input = user->inputs[index];
    LIST_REMOVE(user->inputs, user->input_count, index);
    note_key(user->keys, &input.message);
    journal_record(win, input.message);
    if (!window || !window->task)
        return false;
    if (is_key_message(input.message.message)) {
        user->last_key = input;
        return !low_word(call_hook(win, WH_KEYBOARD, HC_ACTION, message->word, message->data));
    }
    if (low_word(call_hook_with(
            win, WH_MOUSE, HC_ACTION, message->message,
            WORDS(message->point.x, message->point.y, (int)window->handle, part, 0, 0))))
        return false;
    input.message.window = window->handle;
    if (is_press(input.message.message))
        user->last_click = is_second_click(user, &input.message) ? (Message){0} : input.message;
    return user->capture || announce_mouse(window, part, input.message);
}

/* Input is taken in order, so a task leaves all that follows another task's. */
bool input_message(Win *win, Filter filter, Message *message)
{
    User *user = win->user;
    journal_play(win);
    if (user->owes_mouse_move && !user->input_count && !user->capture) {
        user->owes_mouse_move = false;
        queue_input(win, WM_MOUSEMOVE, 0, 0, 0);
    }
    for (int index = 0; index < user->input_count;) {
        int part;
        int count = user->input_count;
        *message = user->inputs[index].message;
        Window *window = target_of(win, message, &part);
        if (user->input_count < count)
            continue;
        if (window && window->task && window->task != current_task(win)) {
            window->task->is_ready = true;
            return false;
        }
        if (window && !is_key_message(message->message))
            *message = mouse_message(window, part, *message);
        message->window = window_handle(window);
        bool is_for_nobody = !window || !window->task || part == HTERROR;
        if (!is_for_nobody && !filter_passes(win, filter, message->window, message->message))
            index++;
        else if ((!is_for_nobody && !filter.removes) || consume(win, index, window, part, message))
            return true;
    }
    return false;
}

bool track_mouse(Window *window, Message *message)
{
    Win *win = window->win;
    SetCapture(win, window);
    while (window->is_alive && win->user->capture == window->handle &&
           is_key_down(win, VK_LBUTTON) && next_message(win, message, NULL, 0)) {
        if (message->message == WM_MOUSEMOVE || message->message == WM_SYSTEM_TIMER)
            return true;
        if (!is_key_message(message->message) && !is_mouse_message(message->message))
            dispatch(win, *message);
    }
    ReleaseCapture(win);
    return false;
}

/* ---- The state of things ---- */

bool is_key_down(Win *win, unsigned key)
{
    return win->user->keys[key % KEY_COUNT] & KEY_IS_DOWN;
}

int GetKeyState(Win *win, unsigned key)
{
    return (int8_t)win->user->keys[key % KEY_COUNT];
}

int GetAsyncKeyState(Win *win, unsigned key)
{
    uint8_t *state = &win->user->live_keys[key % KEY_COUNT];
    int result = (*state & KEY_IS_DOWN ? INT16_MIN : 0) | (*state & KEY_IS_TOGGLED);
    *state &= KEY_IS_DOWN;
    return result;
}

void GetKeyboardState(Win *win, Span keys)
{
    memcpy(keys.data, win->user->keys, MIN(keys.size, KEY_COUNT));
}

void SetKeyboardState(Win *win, Bytes keys)
{
    memcpy(win->user->keys, keys.data, MIN(keys.size, KEY_COUNT));
}

bool GetInputState(Win *win)
{
    return input_waiting(win) & (QS_KEY | QS_MOUSEBUTTON);
}

unsigned input_waiting(Win *win)
{
    unsigned kinds = 0;
    for (int i = 0; i < win->user->input_count; i++) {
        unsigned message = win->user->inputs[i].message.message;
        kinds |= is_key_message(message)   ? QS_KEY
                 : message == WM_MOUSEMOVE ? QS_MOUSEMOVE
                                           : QS_MOUSEBUTTON;
    }
    return kinds;
}

bool EnableHardwareInput(Win *win, bool enables)
{
    bool was_enabled = !win->user->ignores_input;
    win->user->ignores_input = !enables;
    return was_enabled;
}

void GetCursorPos(Win *win, Point *point)
{
    *point = win->user->pointer;
}

void ClipCursor(Win *win, const Rect *rect)
{
    Rect screen = win->user->desktop->rect;
    Rect limits = rect ? rect_overlap(*rect, screen) : screen;
    win->user->pointer_limits = rect_is_empty(limits) ? screen : limits;
}

Handle SetCursor(Win *win, Handle cursor)
{
    Handle old = win->user->cursor;
    win->user->cursor = cursor;
    return old;
}

Handle GetCursor(Win *win)
{
    return win->user->cursor;
}

int ShowCursor(Win *win, bool shows)
{
    return win->user->cursor_shows += shows ? 1 : -1;
}

bool SwapMouseButton(Win *win, bool swaps)
{
    bool old = win->user->swaps_buttons;
    win->user->swaps_buttons = swaps;
    return old;
}

void SetDoubleClickTime(Win *win, unsigned time)
{
    if (time)
        win->user->double_click_time = time;
}

unsigned GetDoubleClickTime(Win *win)
{
    return win->user->double_click_time;
}
