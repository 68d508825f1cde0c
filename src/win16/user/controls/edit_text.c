/* An edit control's text: its lines, where each character is, and changes to it. */
#include "win16/user/controls/edit.h"

enum { TAB_CHARACTERS = 8, SCROLL_RANGE = 100, WIDEST_SCROLL = 256 };

#define SOFT_BREAK "\r\r\n"

void edit_measure(Edit *edit)
{
    Window *window = edit->window;
    Dc *dc = GetDC(window->win, NULL);
    SelectObject(dc, window->font);
    text_advances(dc, edit->widths);
    edit->line_height = MAX(text_height(dc), 1);
    edit->average_width = text_average_width(dc);
    ReleaseDC(0, dc);
    edit->area = client_rect(window);
    if (has_style(window, WS_BORDER))
        edit->area = rect_grown(
            edit->area, -edit->average_width / 2 + 1,
            -clamp((edit->area.bottom - edit->line_height) / 2, 0, edit->line_height / 4));
    edit_break_lines(edit);
}

static int past_character(const Edit *edit, int x, int index)
{
    uint8_t character = edit->password ? edit->password : (uint8_t)edit->text[index];
    if (character == '\t' && is_multiline(edit))
        return next_tab_stop(x, edit->stops, edit->stop_count,
                             TAB_CHARACTERS * edit->average_width);
    return x + edit->widths[character];
}

static int width_of(const Edit *edit, int from, int to)
{
    int x = 0;
    for (int index = from; index < to; index++)
        x = past_character(edit, x, index);
    return x;
}

static bool wraps(const Edit *edit)
{
    return is_multiline(edit) && !(edit->window->style & (ES_AUTOHSCROLL | WS_HSCROLL));
}

static bool is_soft_break(const char *text)
{
    return strncmp(text, SOFT_BREAK, strlen(SOFT_BREAK)) == 0;
}

/* 0 if no line ends there. */
static int line_end_length(const Edit *edit, int index)
{
    const char *text = edit->text + index;
    if (!is_multiline(edit) || *text != '\r')
        return 0;
    return is_soft_break(text) ? lstrlen(SOFT_BREAK) : text[1] == '\n' ? lstrlen("\r\n") : 0;
}

static int end_of_line(const Edit *edit, int start)
{
    int after_space = 0;
    int index = start;
    for (int x = 0; index < edit->length && !line_end_length(edit, index); index++) {
        x = past_character(edit, x, index);
        if (edit->text[index] == ' ')
            after_space = index + 1;
        else if (wraps(edit) && x > rect_width(edit->area) && index > start)
            return after_space ? after_space : index;
    }
    return index;
}

void edit_break_lines(Edit *edit)
{
    edit->line_count = 0;
    for (int start = 0;;) {
        int end = end_of_line(edit, start);
        *(EditLine *)LIST_APPEND(edit->window->win, edit->lines, edit->line_count) =
            (EditLine){start, end};
        if (end == edit->length)
            break;
        start = end + line_end_length(edit, end);
    }
    edit->first_line = MIN(edit->first_line, edit->line_count - 1);
}

int edit_line_of(const Edit *edit, int index)
{
    int line = edit->line_count - 1;
    while (line > 0 && edit->lines[line].start > index)
        line--;
    return line;
}

static int left_of(const Edit *edit, EditLine line)
{
    uint32_t style = is_multiline(edit) ? edit->window->style : 0;
    int spare = style & (ES_CENTER | ES_RIGHT)
                    ? rect_width(edit->area) - width_of(edit, line.start, line.end)
                    : 0;
    return edit->area.left - edit->scrolled_x + (style & ES_RIGHT ? spare : spare / 2);
}

static int top_of(const Edit *edit, int line)
{
    return edit->area.top + (line - edit->first_line) * edit->line_height;
}

Point edit_point_of(const Edit *edit, int index)
{
    int number = edit_line_of(edit, index);
    EditLine line = edit->lines[number];
    return (Point){left_of(edit, line) + width_of(edit, line.start, MIN(index, line.end)),
                   top_of(edit, number)};
}

int edit_index_at(const Edit *edit, Point point)
{
    int down = point.y - top_of(edit, 0);
    int number = clamp(down / edit->line_height, 0, edit->line_count - 1);
    EditLine line = edit->lines[number];
    bool is_wrapped = number + 1 < edit->line_count && edit->lines[number + 1].start == line.end;
    int wanted = point.x - left_of(edit, line);
    int index = line.start;
    for (int x = 0;
         index < line.end - is_wrapped && (x + past_character(edit, x, index)) / 2 < wanted;
         index++)
        x = past_character(edit, x, index);
    return index;
}

/* ---- The view ---- */

static void place_caret(Edit *edit)
{
    Point point = edit_point_of(edit, edit->caret);
    if (has_focus(edit->window))
        SetCaretPos(edit->window->win, clamp(point.x, INT16_MIN, INT16_MAX),
                    clamp(point.y, INT16_MIN, INT16_MAX));
}

/* Programs count on the bars having a range of 100. */
void edit_scroll_to(Edit *edit, int line, int x)
{
    Window *window = edit->window;
    line = clamp(line, 0, edit->line_count - 1);
    x = MAX(x, 0);
    if (line != edit->first_line || x != edit->scrolled_x)
        redraw(window);
    edit->first_line = line;
    edit->scrolled_x = x;
    const int positions[] = {[SB_HORZ] =
                                 MulDiv(x, SCROLL_RANGE, WIDEST_SCROLL * edit->average_width),
                             [SB_VERT] = MulDiv(line, SCROLL_RANGE, MAX(edit->line_count - 1, 1))};
    for (int bar = SB_HORZ; bar <= SB_VERT; bar++) {
        if (GetScrollPos(window, bar) != positions[bar])
            SetScrollPos(window, bar, positions[bar], true);
    }
    place_caret(edit);
}

int edit_scroll_by_bar(Edit *edit, unsigned message, unsigned code, uint32_t data)
{
    bool is_upright = message != WM_HSCROLL;
    int most = is_upright ? edit->line_count - 1 : WIDEST_SCROLL;
    int old = is_upright ? edit->first_line : edit->scrolled_x / edit->average_width;
    int page =
        is_upright ? MAX(page_lines(edit) - 1, 1) : rect_width(edit->area) / edit->average_width;
    if (code == EM_GETTHUMB)
        return MulDiv(old, SCROLL_RANGE, MAX(most, 1));
    int position =
        scrolled_position(old, code, MulDiv(signed_word(data), most, SCROLL_RANGE), page, most);
    edit_scroll_to(edit, is_upright ? position : edit->first_line,
                   is_upright ? edit->scrolled_x : position * edit->average_width);
    if (position != old)
        notify_parent(edit->window, is_upright ? EN_VSCROLL : EN_HSCROLL);
    return position - old;
}

void edit_show_caret(Edit *edit)
{
    int line = edit_line_of(edit, edit->caret);
    int x = edit_point_of(edit, edit->caret).x - edit->area.left + edit->scrolled_x;
    int width = rect_width(edit->area);
    int left = edit->scrolled_x;
    if (!wraps(edit) && width > 0 && (x < left || x >= left + width))
        left = x - (x < left ? width / 3 : width * 2 / 3);
    edit_scroll_to(edit, clamp(edit->first_line, line - page_lines(edit) + 1, line), left);
}

void edit_select(Edit *edit, int anchor, int caret)
{
    if (edit->anchor != edit->caret || anchor != caret)
        redraw(edit->window);
    edit->anchor = clamp(anchor, 0, edit->length);
    edit->caret = clamp(caret, 0, edit->length);
    edit->is_typing = false;
    place_caret(edit);
}

static void paint_line(Edit *edit, Dc *dc, int number, bool shows_selection)
{
    Win *win = dc->win;
    EditLine line = edit->lines[number];
    int left = left_of(edit, line);
    ColourRef usual = GetTextColor(dc);
    for (int index = line.start, x = 0; index < line.end && left + x < edit->area.right; index++) {
        Rect cell = {left + x, top_of(edit, number), left + past_character(edit, x, index),
                     top_of(edit, number + 1)};
        bool is_selected =
            shows_selection && index >= selection_start(edit) && index < selection_end(edit);
        char shown = (char)(edit->password ? edit->password : edit->text[index]);
        x = cell.right - left;
        if (cell.right < 0)
            continue;
        if (is_selected)
            fill_system(dc, cell, COLOR_HIGHLIGHT);
        SetTextColor(dc, is_selected ? GetSysColor(win, COLOR_HIGHLIGHTTEXT) : usual);
        if (shown != '\t')
            text_draw(dc, cell.left, cell.top, &shown, 1);
    }
    SetTextColor(dc, usual);
}

void edit_paint(Edit *edit, Dc *dc)
{
    Window *window = edit->window;
    FillRect(dc, client_rect(window), control_colours(window, dc, CTLCOLOR_EDIT));
    SetBkMode(dc, TRANSPARENT);
    if (!IsWindowEnabled(window))
        SetTextColor(dc, GetSysColor(window->win, COLOR_GRAYTEXT));
    IntersectClipRect(dc, edit->area.left, edit->area.top, edit->area.right,
                      rect_height(window->client));
    for (int line = edit->first_line;
         line < MIN(edit->line_count, edit->first_line + page_lines(edit)); line++)
        paint_line(edit, dc, line, has_focus(window) || has_style(window, ES_NOHIDESEL));
}

/* ---- Changes ---- */

static bool make_room_in_memory(Edit *edit, unsigned size)
{
    Window *window = edit->window;
    return local_span(window->win, window->instance, edit->memory).size >= size ||
           local_resize(window->win, window->instance, edit->memory, size, LMEM_MOVEABLE);
}

bool edit_copy_to_memory(Edit *edit)
{
    Window *window = edit->window;
    if (!make_room_in_memory(edit, edit->length + 1))
        return false;
    put_string(local_span(window->win, window->instance, edit->memory), edit->length + 1,
               edit->text);
    return true;
}

/* Takes `text` over. */
static void adopt(Edit *edit, char *text, int anchor, int caret)
{
    free(edit->text);
    edit->text = text;
    edit->length = lstrlen(text);
    if (edit->memory)
        edit_copy_to_memory(edit);
    edit_break_lines(edit);
    edit_select(edit, anchor, caret);
    edit_show_caret(edit);
    redraw(edit->window);
}

void edit_announce(Edit *edit)
{
    notify_parent(edit->window, EN_UPDATE);
    notify_parent(edit->window, EN_CHANGE);
}

void edit_set_text(Edit *edit, const char *text, size_t length)
{
    length = MIN(length, LONGEST_EDIT_TEXT);
    char *copy = memcpy(win_allocate(edit->window->win, length + 1), text, length);
    free(edit->undo_text);
    edit->undo_text = NULL;
    edit->is_modified = false;
    adopt(edit, copy, 0, 0);
}

bool edit_mark_wraps(Edit *edit, bool marks)
{
    size_t room = MIN(edit->length + edit->line_count * strlen(SOFT_BREAK), LONGEST_EDIT_TEXT) + 1;
    Text text = text_in(win_allocate(edit->window->win, room), room);
    for (const EditLine *line = edit->lines; line < edit->lines + edit->line_count; line++) {
        bool is_hard = line_end_length(edit, line->end) && !is_soft_break(edit->text + line->end);
        const char *end = is_hard ? "\r\n" : marks && line->end < edit->length ? SOFT_BREAK : "";
        text_add(&text, "%.*s%s", line->end - line->start, edit->text + line->start, end);
    }
    adopt(edit, text.chars, edit->anchor, edit->caret);
    return marks;
}

static void keep_for_undo(Edit *edit)
{
    win_set_text(edit->window->win, &edit->undo_text, edit->text);
    edit->undo_anchor = edit->anchor;
    edit->undo_caret = edit->caret;
}

void edit_replace(Edit *edit, const char *text, bool is_typed)
{
    Window *window = edit->window;
    int start = selection_start(edit);
    int kept = edit->length - (selection_end(edit) - start);
    int wanted = (int)(is_multiline(edit) ? strlen(text) : strcspn(text, "\r\n"));
    int added = clamp(edit->limit - kept, 0, wanted);
    if (edit->memory && !make_room_in_memory(edit, kept + added + 1)) {
        notify_parent(window, EN_ERRSPACE);
        return;
    }
    char *changed = win_allocate(window->win, kept + added + 1);
    snprintf(changed, kept + added + 1, "%.*s%.*s%s", start, edit->text, added, text,
             edit->text + selection_end(edit));
    if (added && (window->style & (ES_UPPERCASE | ES_LOWERCASE)))
        (window->style & ES_UPPERCASE ? AnsiUpperBuff : AnsiLowerBuff)(
            (Span){(uint8_t *)changed + start, added}, added);
    if (!is_typed || !edit->is_typing)
        keep_for_undo(edit);
    edit->is_modified = true;
    adopt(edit, changed, start + added, start + added);
    edit->is_typing = is_typed;
    if (added < wanted)
        notify_parent(window, EN_MAXTEXT);
    edit_announce(edit);
}

bool edit_undo(Edit *edit)
{
    char *text = edit->undo_text;
    int anchor = edit->undo_anchor;
    int caret = edit->undo_caret;
    if (!text)
        return false;
    edit->undo_text = NULL;
    keep_for_undo(edit);
    adopt(edit, text, anchor, caret);
    edit_announce(edit);
    return true;
}
