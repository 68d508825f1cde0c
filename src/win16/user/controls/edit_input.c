/* An edit control's keys and mouse. Both Shift-Del and Ctrl-X cut, and so on. */
#include "win16/user/controls/edit.h"

#define CONTROL(letter) ((letter) - '@')

static bool is_blank(const Edit *edit, int index)
{
    return (uint8_t)edit->text[index] <= ' ';
}

static int word_start(const Edit *edit, int index)
{
    while (index > 0 && is_blank(edit, index - 1))
        index--;
    while (index > 0 && !is_blank(edit, index - 1))
        index--;
    return index;
}

static int next_word(const Edit *edit, int index)
{
    while (index < edit->length && !is_blank(edit, index))
        index++;
    while (index < edit->length && is_blank(edit, index))
        index++;
    return index;
}

/* A line end is one step. */
static int step_from(const Edit *edit, int index, int by)
{
    int first = by < 0 ? index - 2 : index;
    bool is_line_end = first >= 0 && strncmp(edit->text + first, "\r\n", 2) == 0;
    return clamp(index + (is_line_end ? 2 * by : by), 0, edit->length);
}

static int lines_away(Edit *edit, int lines, bool scrolls)
{
    Point point = edit_point_of(edit, edit->caret);
    int index = edit_index_at(edit, (Point){point.x, point.y + lines * edit->line_height});
    if (scrolls)
        edit_scroll_to(edit, edit->first_line + lines, edit->scrolled_x);
    return index;
}

/* -1 if the key does not move the caret. */
static int destination(Edit *edit, unsigned key, bool with_control)
{
    int y = edit_point_of(edit, edit->caret).y;
    switch (key) {
    case VK_LEFT:
        return with_control ? word_start(edit, edit->caret) : step_from(edit, edit->caret, -1);
    case VK_RIGHT:
        return with_control ? next_word(edit, edit->caret) : step_from(edit, edit->caret, 1);
    case VK_UP:
    case VK_DOWN:
        return lines_away(edit, key == VK_UP ? -1 : 1, false);
    case VK_PRIOR:
    case VK_NEXT:
        return lines_away(edit, (key == VK_PRIOR ? -1 : 1) * MAX(page_lines(edit) - 1, 1), true);
    case VK_HOME:
        return with_control ? 0 : edit->lines[edit_line_of(edit, edit->caret)].start;
    case VK_END:
        return with_control ? edit->length : edit_index_at(edit, (Point){INT32_MAX / 2, y});
    default:
        return -1;
    }
}

static void erase(Edit *edit, int by)
{
    if (edit->anchor == edit->caret)
        edit->anchor = step_from(edit, edit->caret, by);
    if (edit->anchor != edit->caret)
        edit_replace(edit, "", false);
}

static void take_key(Edit *edit, unsigned key)
{
    Window *window = edit->window;
    bool with_shift = is_key_down(window->win, VK_SHIFT);
    bool with_control = is_key_down(window->win, VK_CONTROL);
    int index = destination(edit, key, with_control);
    if (index >= 0) {
        edit_select(edit, with_shift ? edit->anchor : index, index);
        edit_show_caret(edit);
    } else if (key == VK_INSERT && (with_shift || with_control)) {
        send_to(window, with_shift ? WM_PASTE : WM_COPY, 0, 0);
    } else if (key == VK_DELETE && with_shift) {
        send_to(window, WM_CUT, 0, 0);
    } else if (key == VK_DELETE && !has_style(window, ES_READONLY)) {
        erase(edit, 1);
    }
}

static void take_character(Edit *edit, unsigned character)
{
    static const unsigned commands[' '] = {[CONTROL('C')] = WM_COPY,
                                           [CONTROL('V')] = WM_PASTE,
                                           [CONTROL('X')] = WM_CUT,
                                           [CONTROL('Z')] = WM_UNDO};
    if (character < ' ' && commands[character])
        send_to(edit->window, commands[character], 0, 0);
    if (has_style(edit->window, ES_READONLY))
        return;
    if (character == '\b')
        erase(edit, -1);
    else if ((character == '\r' || character == '\n') && is_multiline(edit))
        edit_replace(edit, "\r\n", true);
    else if (character >= ' ' || (character == '\t' && is_multiline(edit)))
        edit_replace(edit, (char[]){(char)character, '\0'}, true);
}

static void select_word(Edit *edit, int index)
{
    edit_select(edit, word_start(edit, MIN(index + 1, edit->length)), next_word(edit, index));
}

bool edit_take_input(Edit *edit, unsigned message, unsigned word, uint32_t data)
{
    Window *window = edit->window;
    Win *win = window->win;
    bool is_dragging = GetCapture(win) == window->handle;
    if (message == WM_KEYDOWN && (word == VK_UP || word == VK_DOWN || word == VK_F4) &&
        window->parent && is_of_class(window->parent, "ComboBox")) {
        send_to(window->parent, message, word, data);
    } else if (message == WM_KEYDOWN) {
        take_key(edit, word);
    } else if (message == WM_CHAR) {
        take_character(edit, word & UINT8_MAX);
    } else if (message == WM_SYSCHAR && word == '\b') {
        send_to(window, WM_UNDO, 0, 0);
    } else if (message == WM_LBUTTONDBLCLK) {
        select_word(edit, edit_index_at(edit, unpack_point(data)));
    } else if (message == WM_LBUTTONDOWN || (message == WM_MOUSEMOVE && is_dragging)) {
        SetFocus(win, window);
        SetCapture(win, window);
        int index = edit_index_at(edit, unpack_point(data));
        edit_select(edit, message == WM_MOUSEMOVE || (word & MK_SHIFT) ? edit->anchor : index,
                    index);
        edit_show_caret(edit);
    } else if (message == WM_LBUTTONUP && is_dragging) {
        ReleaseCapture(win);
    } else {
        return false;
    }
    return true;
}
