/* The edit control's messages. */
#include "win16/user/controls/edit.h"

enum { USUAL_LIMIT = 30000 };

void edit_destroy(Edit *edit)
{
    if (!edit)
        return;
    free(edit->text);
    free(edit->undo_text);
    free(edit->lines);
    free(edit);
}

static Edit *edit_of(Window *window)
{
    if (window->edit)
        return window->edit;
    Edit *edit = window->edit = win_allocate(window->win, sizeof *edit);
    *edit = (Edit){.window = window,
                   .limit = USUAL_LIMIT,
                   .password = has_style(window, ES_PASSWORD) ? '*' : 0};
    win_set_text(window->win, &edit->text, "");
    edit_measure(edit);
    return edit;
}

static void lay_out_again(Edit *edit)
{
    edit_break_lines(edit);
    edit_scroll_to(edit, edit->first_line, edit->scrolled_x);
    redraw(edit->window);
}

static void follow_focus(Edit *edit, bool has_it)
{
    Window *window = edit->window;
    if (has_it) {
        CreateCaret(window, 0, window->font ? 1 : 2, edit->line_height);
        ShowCaret(window->win, 0);
    } else if (window->win->user->caret.window == window->handle) {
        DestroyCaret(window->win);
    }
    edit_select(edit, edit->anchor, edit->caret);
    notify_parent(window, has_it ? EN_SETFOCUS : EN_KILLFOCUS);
}

static Handle give_memory(Edit *edit)
{
    Window *window = edit->window;
    if (!edit->memory)
        edit->memory =
            local_allocate(window->win, window->instance, LMEM_MOVEABLE, edit->length + 1);
    return edit->memory && edit_copy_to_memory(edit) ? edit->memory : 0;
}

static void take_memory(Edit *edit, Handle memory)
{
    Span span = local_span(edit->window->win, edit->window->instance, memory);
    const char *text = span.data ? (const char *)span.data : "";
    edit->memory = memory;
    edit_set_text(edit, text, strnlen(text, span.size));
}

static int copy_line(const Edit *edit, unsigned number, Span buffer)
{
    if (number >= (unsigned)edit->line_count || buffer.size < sizeof(uint16_t))
        return 0;
    EditLine line = edit->lines[number];
    size_t length = MIN((size_t)(line.end - line.start), MIN(buffer.size, load16(buffer.data)));
    memcpy(buffer.data, edit->text + line.start, length);
    return (int)length;
}

static void use_clipboard(Edit *edit, unsigned message)
{
    bool has_selection = edit->anchor != edit->caret;
    if (has_selection && (message == WM_COPY || message == WM_CUT))
        clipboard_put_text(edit->window, edit->text + selection_start(edit),
                           selection_end(edit) - selection_start(edit));
    if (message != WM_COPY && !has_style(edit->window, ES_READONLY) &&
        (has_selection || message == WM_PASTE))
        edit_replace(edit, message == WM_PASTE ? clipboard_text(edit->window) : "", false);
}

/* Ctrl-Enter starts a line, where Enter alone would close the dialog. */
static bool takes_from_dialog(const Edit *edit, unsigned key)
{
    return key == VK_RETURN && is_multiline(edit) &&
           (has_style(edit->window, ES_WANTRETURN) || is_key_down(edit->window->win, VK_CONTROL));
}

static bool answer_question(Edit *edit, unsigned message, unsigned word, uint32_t data,
                            uint32_t *answer)
{
    Win *win = edit->window->win;
    int line = edit_line_of(edit, word == UINT16_MAX ? selection_start(edit) : (int)word);
    if (message == WM_GETTEXT)
        *answer = put_string(far_span(win, data), (int)word, edit->text);
    else if (message == WM_GETTEXTLENGTH)
        *answer = edit->length;
    else if (message == WM_GETDLGCODE)
        *answer = DLGC_WANTCHARS | DLGC_WANTARROWS | DLGC_HASSETSEL |
                  (takes_from_dialog(edit, word) ? DLGC_WANTALLKEYS : 0);
    else if (message == EM_GETPASSWORDCHAR)
        *answer = edit->password;
    else if (message == EM_FMTLINES)
        *answer = edit_mark_wraps(edit, word);
    else if (message == EM_GETSEL)
        *answer = make_long(selection_start(edit), selection_end(edit));
    else if (message == EM_GETMODIFY)
        *answer = edit->is_modified;
    else if (message == EM_CANUNDO)
        *answer = edit->undo_text != NULL;
    else if (message == EM_GETLINECOUNT)
        *answer = edit->line_count;
    else if (message == EM_GETFIRSTVISIBLELINE)
        *answer = edit->first_line;
    else if (message == EM_LINEFROMCHAR)
        *answer = line;
    else if (message == EM_LINELENGTH)
        *answer = edit->lines[line].end - edit->lines[line].start;
    else if (message == EM_LINEINDEX && word == UINT16_MAX)
        *answer = edit->lines[edit_line_of(edit, edit->caret)].start;
    else if (message == EM_LINEINDEX)
        *answer = word < (unsigned)edit->line_count ? edit->lines[word].start : -1;
    else if (message == EM_GETLINE)
        *answer = copy_line(edit, is_multiline(edit) ? word : 0, far_span(win, data));
    else if (message == EM_GETRECT)
        *answer = far_put_rect(win, data, edit->area);
    else if (message == EM_GETHANDLE)
        *answer = give_memory(edit);
    else if (message == EM_GETTHUMB)
        *answer = edit_scroll_by_bar(edit, WM_VSCROLL, message, 0);
    else if (message == WM_VSCROLL || message == WM_HSCROLL || message == EM_SCROLL)
        *answer = edit_scroll_by_bar(edit, message, word, data);
    else if (message == WM_UNDO || message == EM_UNDO)
        *answer = edit_undo(edit);
    else
        return false;
    return true;
}

static bool take_setting(Edit *edit, unsigned message, unsigned word, uint32_t data)
{
    Win *win = edit->window->win;
    switch (message) {
    case EM_SETSEL:
        edit_select(edit, low_word(data) == UINT16_MAX ? edit->caret : (int)low_word(data),
                    low_word(data) == UINT16_MAX ? edit->caret : (int)high_word(data));
        if (is_multiline(edit) && !word)
            edit_show_caret(edit);
        break;
    case EM_REPLACESEL:
        edit_replace(edit, far_text(win, data), false);
        break;
    case EM_SETMODIFY:
        edit->is_modified = word;
        break;
    case EM_LIMITTEXT:
        edit->limit = word ? (int)MIN(word, LONGEST_EDIT_TEXT) : LONGEST_EDIT_TEXT;
        break;
    case EM_SETHANDLE:
        take_memory(edit, word);
        break;
    case EM_SETRECT:
    case EM_SETRECTNP:
        edit->area = data ? far_rect(win, data) : client_rect(edit->window);
        lay_out_again(edit);
        break;
    case EM_LINESCROLL:
        edit_scroll_to(edit, edit->first_line + signed_word(data),
                       edit->scrolled_x + signed_word(high_word(data)) * edit->average_width);
        break;
    case EM_SETPASSWORDCHAR:
        edit->password = (uint8_t)word;
        lay_out_again(edit);
        break;
    case EM_SETTABSTOPS:
        edit->stop_count = take_tab_stops(edit->window, word, data, edit->stops);
        lay_out_again(edit);
        break;
    case EM_SETREADONLY:
        set_style(edit->window, ES_READONLY, word);
        break;
    case EM_EMPTYUNDOBUFFER:
        free(edit->undo_text);
        edit->undo_text = NULL;
        break;
    default:
        return false;
    }
    return true;
}

uint32_t EditWndProc(Window *window, unsigned message, unsigned word, uint32_t data)
{
    Edit *edit = edit_of(window);
    uint32_t answer;
    Dc *dc;
    switch (message) {
    case WM_CREATE:
        edit_measure(edit);
        edit_set_text(edit, window->text, strlen(window->text));
        win_set_text(window->win, &window->text, "");
        return 0;
    case WM_NCDESTROY:
        local_free(window->win, window->instance, edit->memory);
        return 0;
    case WM_SETTEXT:
        edit_set_text(edit, far_text(window->win, data), strlen(far_text(window->win, data)));
        if (!is_multiline(edit))
            edit_announce(edit);
        return true;
    case WM_SETFONT:
        window->font = word;
        /* fallthrough */
    case WM_SIZE:
        edit_measure(edit);
        lay_out_again(edit);
        return 0;
    case WM_PAINT:
        dc = begin_control_paint(window, word);
        edit_paint(edit, dc);
        end_paint(window, dc);
        return 0;
    case WM_SETFOCUS:
    case WM_KILLFOCUS:
        follow_focus(edit, message == WM_SETFOCUS);
        return 0;
    case WM_CUT:
    case WM_COPY:
    case WM_PASTE:
    case WM_CLEAR:
        use_clipboard(edit, message);
        return 0;
    default:
        if (edit_take_input(edit, message, word, data))
            return 0;
        if (answer_question(edit, message, word, data, &answer))
            return answer;
        return take_setting(edit, message, word, data)
                   ? true
                   : control_default(window, message, word, data);
    }
}
