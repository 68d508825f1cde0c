/* Combo boxes: a list box, and an edit control or a field that shows the choice. */
#include "win16/user/controls/list_box.h"

enum {
    PART_LIST,
    PART_EDIT,
    LIST_ID = 1000,
    EDIT_ID = 1001,
    KIND_MASK = 0x03,
    FIELD_MARGIN = 8,
    SIMPLE_INDENT = 8
};

static Window *part_of(Window *combo, int part)
{
    return window_of(combo->win, combo->parts[part]);
}

static bool drops(const Window *combo)
{
    return (combo->style & KIND_MASK) != CBS_SIMPLE;
}

static bool is_dropped(Window *combo)
{
    return drops(combo) && part_of(combo, PART_LIST) &&
           has_style(part_of(combo, PART_LIST), WS_VISIBLE);
}

static int field_height(Window *combo)
{
    return list_of(part_of(combo, PART_LIST))->item_height + FIELD_MARGIN;
}

static Rect button_rect(Window *combo)
{
    return rect_at(rect_width(combo->client) - BAR_WIDTH, 0, BAR_WIDTH, field_height(combo));
}

/* Its state is the height that it was given, since it shrinks to its field. */
static void arrange(Window *combo)
{
    int field = field_height(combo);
    int width = rect_width(combo->client);
    if (rect_height(combo->rect) > field + FIELD_MARGIN)
        combo->state = rect_height(combo->rect);
    if (drops(combo))
        move_to(combo, rect_at(combo->rect.left, combo->rect.top, rect_width(combo->rect), field),
                0);
    else
        move_to(part_of(combo, PART_LIST),
                (Rect){SIMPLE_INDENT, field - 1, width, rect_height(combo->client)}, 0);
    if (part_of(combo, PART_EDIT))
        move_to(part_of(combo, PART_EDIT),
                (Rect){0, 0, width - (drops(combo) ? BAR_WIDTH + SIMPLE_INDENT : 0), field}, 0);
}

static bool create_parts(Window *combo)
{
    uint32_t style = combo->style;
    uint32_t list_style = WS_BORDER | WS_CLIPSIBLINGS | (style & WS_VSCROLL) |
                          (drops(combo) ? LBS_NOINTEGRALHEIGHT : WS_VISIBLE) |
                          (style & (CBS_OWNERDRAWFIXED | CBS_OWNERDRAWVARIABLE)) |
                          (style & CBS_SORT ? LBS_SORT : 0) |
                          (style & CBS_HASSTRINGS ? LBS_HASSTRINGS : 0) |
                          (style & CBS_NOINTEGRALHEIGHT ? LBS_NOINTEGRALHEIGHT : 0);
    combo->style &= ~(WS_VSCROLL | WS_HSCROLL | WS_BORDER);
    calculate_client(combo);
    if ((style & KIND_MASK) != CBS_DROPDOWNLIST)
        combo->parts[PART_EDIT] = window_handle(
            window_create_in(combo, "Edit", "", WS_VISIBLE | WS_BORDER, (Rect){0}, EDIT_ID));
    Window *list = window_create_in(combo, "ComboLBox", "", list_style, (Rect){0}, LIST_ID);
    if (!list)
        return false;
    if (drops(combo))
        SetParent(list, NULL);
    combo->parts[PART_LIST] = list->handle;
    arrange(combo);
    return true;
}

static void show_choice(Window *combo)
{
    const ListBox *list = list_of(part_of(combo, PART_LIST));
    Window *edit = part_of(combo, PART_EDIT);
    int index = list_selection(list);
    redraw(combo);
    if (!edit)
        return;
    combo->is_frozen = true;
    set_text(edit, index >= 0 ? list->items[index].text : "");
    send_to(edit, EM_SETSEL, 0, make_long(0, INT16_MAX));
    combo->is_frozen = false;
}

void combo_close(Window *combo)
{
    Window *list = part_of(combo, PART_LIST);
    if (!is_dropped(combo))
        return;
    if (GetCapture(combo->win) == list->handle)
        ReleaseCapture(combo->win);
    move_to(list, list->rect, SWP_HIDEWINDOW);
    redraw(combo);
    notify_parent(combo, CBN_CLOSEUP);
}

static Rect dropped_rect(Window *combo, const ListBox *list)
{
    Rect field = screen_rect(combo);
    int rows =
        clamp(((int)combo->state - rect_height(field)) / list->item_height, 1, MAX(list->count, 1));
    int height = rows * list->item_height + 2;
    bool fits_below = field.bottom + height <= combo->win->user->desktop->rect.bottom;
    return rect_at(field.left, fits_below ? field.bottom - 1 : field.top - height + 1,
                   rect_width(field), height);
}

static void drop(Window *combo)
{
    Window *window = part_of(combo, PART_LIST);
    if (!drops(combo) || is_dropped(combo))
        return;
    notify_parent(combo, CBN_DROPDOWN);
    Rect rect = dropped_rect(combo, list_of(window));
    SetWindowPos(window, 0, rect.left, rect.top, rect_width(rect), rect_height(rect),
                 SWP_NOACTIVATE | SWP_SHOWWINDOW);
    SetCapture(combo->win, window);
    redraw(combo);
}

static void paint(Window *combo)
{
    ListBox *list = list_of(part_of(combo, PART_LIST));
    Dc *dc = begin_paint(combo);
    Rect field = {0, 0, rect_width(combo->client) - BAR_WIDTH + 1, field_height(combo)};
    if (drops(combo))
        draw_arrow_button(dc, button_rect(combo), ARROW_DOWN, false);
    if (!part_of(combo, PART_EDIT)) {
        bool is_lit = has_focus(combo) && !is_dropped(combo);
        FillRect(dc, field, control_colours(combo, dc, CTLCOLOR_EDIT));
        frame_system(dc, field, COLOR_WINDOWFRAME);
        list_draw_item(list, dc, list_selection(list), rect_grown(field, -2, -2), is_lit, is_lit);
    }
    end_paint(combo, dc);
}

static void hear_part(Window *combo, unsigned id, unsigned code)
{
    if (id == LIST_ID && code == LBN_SELCHANGE) {
        show_choice(combo);
        if (expects_3_1(combo->task) && !is_dropped(combo))
            notify_parent(combo, CBN_SELENDOK);
        notify_parent(combo, CBN_SELCHANGE);
    } else if (id == LIST_ID && code == LBN_DBLCLK) {
        notify_parent(combo, CBN_DBLCLK);
    } else if (id == EDIT_ID && (code == EN_CHANGE || code == EN_UPDATE) && !combo->is_frozen) {
        notify_parent(combo, code == EN_CHANGE ? CBN_EDITCHANGE : CBN_EDITUPDATE);
    } else if (id == EDIT_ID && (code == EN_SETFOCUS || code == EN_KILLFOCUS)) {
        combo_close(combo);
        notify_parent(combo, code == EN_SETFOCUS ? CBN_SETFOCUS : CBN_KILLFOCUS);
    }
}

static uint32_t take_key(Window *combo, unsigned message, unsigned key, uint32_t data)
{
    bool toggles = message == WM_SYSKEYDOWN ? key == VK_DOWN || key == VK_UP
                                            : message == WM_KEYDOWN && key == VK_F4;
    bool closes = message == WM_KEYDOWN && (key == VK_RETURN || key == VK_ESCAPE);
    if (closes || (toggles && is_dropped(combo)))
        combo_close(combo);
    else if (toggles)
        drop(combo);
    else if (message == WM_SYSKEYDOWN)
        return DefWindowProc(combo, message, key, data);
    else
        return send_to(part_of(combo, PART_LIST), message, key, data);
    return 0;
}

static uint32_t serve_control(Window *combo, unsigned message, unsigned word, uint32_t data)
{
    static const uint16_t for_list[][2] = {{CB_ADDSTRING, LB_ADDSTRING},
                                           {CB_DELETESTRING, LB_DELETESTRING},
                                           {CB_DIR, LB_DIR},
                                           {CB_GETCOUNT, LB_GETCOUNT},
                                           {CB_GETCURSEL, LB_GETCURSEL},
                                           {CB_GETLBTEXT, LB_GETTEXT},
                                           {CB_GETLBTEXTLEN, LB_GETTEXTLEN},
                                           {CB_INSERTSTRING, LB_INSERTSTRING},
                                           {CB_RESETCONTENT, LB_RESETCONTENT},
                                           {CB_FINDSTRING, LB_FINDSTRING},
                                           {CB_SELECTSTRING, LB_SELECTSTRING},
                                           {CB_SETCURSEL, LB_SETCURSEL},
                                           {CB_GETITEMDATA, LB_GETITEMDATA},
                                           {CB_SETITEMDATA, LB_SETITEMDATA},
                                           {CB_SETITEMHEIGHT, LB_SETITEMHEIGHT},
                                           {CB_GETITEMHEIGHT, LB_GETITEMHEIGHT},
                                           {CB_FINDSTRINGEXACT, LB_FINDSTRINGEXACT}};
    static const uint16_t for_edit[][2] = {{CB_GETEDITSEL, EM_GETSEL},
                                           {CB_SETEDITSEL, EM_SETSEL},
                                           {CB_LIMITTEXT, EM_LIMITTEXT},
                                           {WM_SETTEXT, WM_SETTEXT},
                                           {WM_GETTEXT, WM_GETTEXT},
                                           {WM_GETTEXTLENGTH, WM_GETTEXTLENGTH},
                                           {WM_CUT, WM_CUT},
                                           {WM_COPY, WM_COPY},
                                           {WM_PASTE, WM_PASTE},
                                           {WM_CLEAR, WM_CLEAR}};
    for (size_t i = 0; i < COUNT_OF(for_list); i++) {
        if (message != for_list[i][0])
            continue;
        uint32_t result = send_to(part_of(combo, PART_LIST), for_list[i][1], word, data);
        if (combo->is_alive &&
            (message == CB_SETCURSEL || message == CB_SELECTSTRING || message == CB_RESETCONTENT))
            show_choice(combo);
        return result;
    }
    for (size_t i = 0; part_of(combo, PART_EDIT) && i < COUNT_OF(for_edit); i++) {
        if (message == for_edit[i][0])
            return send_to(part_of(combo, PART_EDIT), for_edit[i][1], word, data);
    }
    const ListBox *list = list_of(part_of(combo, PART_LIST));
    const char *choice = list_selection(list) >= 0 ? list->items[list_selection(list)].text : "";
    switch (message) {
    case WM_GETTEXT:
        return put_string(far_span(combo->win, data), (int)word, choice);
    case WM_GETTEXTLENGTH:
        return lstrlen(choice);
    case CB_GETDROPPEDSTATE:
        return is_dropped(combo);
    case CB_GETDROPPEDCONTROLRECT:
        return far_put_rect(combo->win, data,
                            rect_around(screen_rect(combo), dropped_rect(combo, list)));
    case WM_CTLCOLOR:
        return send_to(GetParent(combo), message, word, data);
    default:
        return control_default(combo, message, word, data);
    }
}

uint32_t ComboBoxWndProc(Window *combo, unsigned message, unsigned word, uint32_t data)
{
    Window *list = part_of(combo, PART_LIST);
    Window *edit = part_of(combo, PART_EDIT);
    if (!list)
        return message == WM_CREATE ? create_parts(combo) - 1U
                                    : DefWindowProc(combo, message, word, data);
    switch (message) {
    case WM_DESTROY:
        DestroyWindow(list);
        break;
    case WM_SETFONT:
        combo->font = word;
        send_to(list, message, word, data);
        send_to(edit, message, word, data);
        /* fallthrough */
    case WM_SIZE:
        arrange(combo);
        break;
    case WM_PAINT:
        paint(combo);
        break;
    case WM_SETFOCUS:
    case WM_KILLFOCUS:
        if (edit && message == WM_SETFOCUS)
            dialog_focus(combo, edit);
        else if (!edit)
            hear_part(combo, EDIT_ID, message == WM_SETFOCUS ? EN_SETFOCUS : EN_KILLFOCUS);
        redraw(combo);
        break;
    case WM_LBUTTONDOWN:
    case WM_LBUTTONDBLCLK:
        SetFocus(combo->win, combo);
        drop(combo);
        break;
    case WM_SYSKEYDOWN:
    case WM_KEYDOWN:
    case WM_CHAR:
        return take_key(combo, message, word, data);
    case WM_ENABLE:
        EnableWindow(list, word);
        if (edit)
            EnableWindow(edit, word);
        redraw(combo);
        break;
    case CB_SHOWDROPDOWN:
        (word ? drop : combo_close)(combo);
        return true;
    case WM_COMMAND:
        hear_part(combo, word, high_word(data));
        break;
    case WM_GETDLGCODE:
        return DLGC_WANTARROWS | DLGC_WANTCHARS |
               (is_dropped(combo) && (word == VK_RETURN || word == VK_ESCAPE) ? DLGC_WANTALLKEYS
                                                                              : 0);
    default:
        return serve_control(combo, message, word, data);
    }
    return 0;
}
