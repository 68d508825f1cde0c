/* A list box's look, and its keys and mouse. */
#include "win16/user/controls/list_box.h"

enum { TEXT_MARGIN = 2, SIDEWAYS_STEP = 8 };

static bool has_columns(const ListBox *list)
{
    return has_style(list->window, LBS_MULTICOLUMN);
}

static int height_of(const ListBox *list, int index)
{
    return is_item(list, index) && list->items[index].height ? list->items[index].height
                                                             : list->item_height;
}

static int page_rows(const ListBox *list)
{
    return MAX(rect_height(list->window->client) / height_of(list, list->top), 1);
}

static int page_items(const ListBox *list)
{
    return page_rows(list) *
           (has_columns(list) ? MAX(rect_width(list->window->client) / list->column_width, 1) : 1);
}

Rect list_item_rect(const ListBox *list, int index)
{
    int rows = page_rows(list);
    if (has_columns(list))
        return rect_at((index / rows - list->top / rows) * list->column_width,
                       index % rows * list->item_height, list->column_width, list->item_height);
    int y = 0;
    for (int i = MIN(index, list->top); i < MAX(index, list->top); i++)
        y += height_of(list, i);
    return rect_at(-list->scrolled_x, index < list->top ? -y : y,
                   MAX(rect_width(list->window->client), list->extent), height_of(list, index));
}

/* A list of columns scrolls by them. */
static int scroll_unit(const ListBox *list)
{
    return has_columns(list) ? page_rows(list) : 1;
}

static int most_scrolled(const ListBox *list)
{
    return (MAX(list->count - page_items(list), 0) + scroll_unit(list) - 1) / scroll_unit(list);
}

static int hidden_width(const ListBox *list)
{
    return MAX(list->extent - rect_width(list->window->client), 0);
}

static void scroll_sideways(ListBox *list, int x)
{
    x = clamp(x, 0, hidden_width(list));
    if (x != list->scrolled_x)
        redraw(list->window);
    list->scrolled_x = x;
    SetScrollRange(list->window, SB_HORZ, 0, list->may_scroll_sideways ? hidden_width(list) : 0,
                   false);
    SetScrollPos(list->window, SB_HORZ, x, true);
}

void list_scroll_to(ListBox *list, int top)
{
    Window *window = list->window;
    int most = most_scrolled(list);
    int position = clamp(top / scroll_unit(list), 0, most);
    int bar = has_columns(list) ? SB_HORZ : SB_VERT;
    if (position * scroll_unit(list) != list->top)
        redraw(window);
    list->top = position * scroll_unit(list);
    if (!window->is_frozen && !has_columns(list))
        scroll_sideways(list, list->scrolled_x);
    if (window->is_frozen || !(list->may_scroll || has_columns(list)))
        return;
    SetScrollRange(window, bar, 0, most, false);
    SetScrollPos(window, bar, position, true);
}

static void show_caret(ListBox *list)
{
    int earliest = list->caret - page_items(list) + scroll_unit(list);
    list_scroll_to(list, clamp(list->top, earliest, list->caret));
    redraw(list->window);
}

void list_select_only(ListBox *list, int index)
{
    for (int i = 0; i < list->count; i++)
        list->items[i].is_selected = i == index;
    if (is_item(list, index))
        list->caret = list->anchor = index;
    show_caret(list);
}

void list_fit_height(ListBox *list)
{
    Window *window = list->window;
    int spare = (rect_height(window->rect) - 2 * has_style(window, WS_BORDER)) % list->item_height;
    if (spare > 0 && rect_height(window->client) > list->item_height &&
        !(window->style & (LBS_NOINTEGRALHEIGHT | LBS_OWNERDRAWVARIABLE | LBS_MULTICOLUMN)))
        move_to(window,
                (Rect){window->rect.left, window->rect.top, window->rect.right,
                       window->rect.bottom - spare},
                0);
}

/* An owner may draw the selection and the focus only as changes, so it is told of each in turn. */
static void ask_owner_to_draw(ListBox *list, Dc *dc, int index, Rect rect, bool is_selected,
                              bool has_frame)
{
    uint32_t data = is_item(list, index) ? list->items[index].data : 0;
    Handle control = list->combo ? list->combo : list->window->handle;
    int state = is_selected ? ODS_SELECTED : 0;
    if (is_item(list, index))
        list_ask_owner(list, WM_DRAWITEM,
                       WORDS(index, ODA_DRAWENTIRE, state, (int)control, (int)dc->handle, rect.left,
                             rect.top, rect.right, rect.bottom, HALVES(data)));
    if (has_frame)
        list_ask_owner(list, WM_DRAWITEM,
                       WORDS(is_item(list, index) ? index : -1, ODA_FOCUS, state | ODS_FOCUS,
                             (int)control, (int)dc->handle, rect.left, rect.top, rect.right,
                             rect.bottom, HALVES(data)));
}

void list_draw_item(ListBox *list, Dc *dc, int index, Rect rect, bool is_selected, bool has_frame)
{
    if (is_owner_drawn(list)) {
        ask_owner_to_draw(list, dc, index, rect, is_selected, has_frame);
        return;
    }
    const char *text = is_item(list, index) ? list->items[index].text : "";
    ColourRef usual = GetTextColor(dc);
    SetBkMode(dc, TRANSPARENT);
    if (is_selected) {
        fill_system(dc, rect, COLOR_HIGHLIGHT);
        use_text_colour(dc, COLOR_HIGHLIGHTTEXT);
    } else if (!IsWindowEnabled(list->window)) {
        use_text_colour(dc, COLOR_GRAYTEXT);
    }
    Point place = {rect.left + TEXT_MARGIN, rect_centre(rect).y - text_height(dc) / 2};
    if (has_style(list->window, LBS_USETABSTOPS))
        tabbed_text(dc, &place, text, lstrlen(text), list->stops, list->stop_count);
    else
        text_draw_in(dc, place.x, place.y, text, lstrlen(text), &rect);
    SetTextColor(dc, usual);
    if (has_frame)
        DrawFocusRect(dc, rect);
}

void list_paint(ListBox *list, Dc *dc)
{
    Window *window = list->window;
    Rect all = client_rect(window);
    FillRect(dc, all, control_colours(window, dc, CTLCOLOR_LISTBOX));
    for (int index = list->top; index < MAX(list->count, 1); index++) {
        Rect rect = list_item_rect(list, index);
        if (rect.top >= all.bottom || rect.left >= all.right)
            break;
        list_draw_item(list, dc, index, rect,
                       is_item(list, index) && list->items[index].is_selected,
                       has_focus(window) && index == list->caret);
    }
}

/* ---- Input ---- */

static void notify(ListBox *list, unsigned code)
{
    Window *window = list->window;
    if (list->combo)
        SendMessage(window->win, list->combo, WM_COMMAND, window->id,
                    make_long(window->handle, code));
    else if (has_style(window, LBS_NOTIFY))
        notify_parent(window, code);
}

static void go_to(ListBox *list, int index, bool toggles, bool extends)
{
    if (!list->count)
        return;
    index = clamp(index, 0, list->count - 1);
    if (!selects_many(list) || (has_style(list->window, LBS_EXTENDEDSEL) && !toggles && !extends)) {
        list_select_only(list, index);
        return;
    }
    list->caret = index;
    if (toggles) {
        list->items[index].is_selected ^= true;
        list->anchor = index;
    }
    for (int i = 0; extends && has_style(list->window, LBS_EXTENDEDSEL) && i < list->count; i++)
        list->items[i].is_selected = i >= MIN(list->anchor, index) && i <= MAX(list->anchor, index);
    show_caret(list);
}

static int index_at(const ListBox *list, Point point)
{
    if (has_columns(list))
        return list->top + point.x / list->column_width * page_rows(list) +
               clamp(point.y / list->item_height, 0, page_rows(list) - 1);
    int index = list->top - (point.y < 0);
    for (int y = height_of(list, index); y <= point.y && index < list->count;
         y += height_of(list, index))
        index++;
    return index;
}

static int destination(ListBox *list, unsigned message, unsigned key)
{
    int caret = list->caret;
    int step = selects_many(list) || list_selection(list) >= 0;
    if (message == WM_CHAR)
        return key > ' ' ? list_find(list, caret - !step,
                                     stack_words(list->window->win, WORDS((int)key)), false)
                         : -1;
    const int targets[] = {caret,
                           caret - page_rows(list) + 1,
                           caret + page_rows(list) - 1,
                           list->count - 1,
                           0,
                           caret - scroll_unit(list),
                           caret - 1,
                           caret + scroll_unit(list) * step,
                           caret + step};
    return key - VK_SPACE < COUNT_OF(targets) ? MAX(targets[key - VK_SPACE], 0) : -1;
}

static void take_key(ListBox *list, unsigned message, unsigned key)
{
    Window *window = list->window;
    int index = -1;
    if (has_style(window, LBS_WANTKEYBOARDINPUT))
        index = signed_word(send_to(GetParent(window),
                                    message == WM_CHAR ? WM_CHARTOITEM : WM_VKEYTOITEM, key,
                                    make_long(window->handle, list->caret)));
    if (index == -1)
        index = destination(list, message, key);
    if (index < 0 || !list->count)
        return;
    go_to(list, index, key == VK_SPACE, is_key_down(window->win, VK_SHIFT));
    notify(list, LBN_SELCHANGE);
}

/* A list that has dropped down has the mouse, and closes when a click ends or falls outside. */
static void take_mouse(ListBox *list, unsigned message, unsigned keys, Point point)
{
    Window *window = list->window;
    Win *win = window->win;
    Window *combo = window->parent == win->user->desktop ? window_of(win, list->combo) : NULL;
    bool is_inside = rect_holds(client_rect(window), point);
    bool is_press = message == WM_LBUTTONDOWN || message == WM_LBUTTONDBLCLK;
    if (combo && is_press && !is_inside) {
        if (frame_hit(window, GetMessagePos(win)) != HTVSCROLL) {
            combo_close(combo);
            return;
        }
        scroll_bar_track(window, SB_VERT, GetMessagePos(win));
        SetCapture(win, window);
    } else if (message == WM_LBUTTONDBLCLK && !combo) {
        notify(list, LBN_DBLCLK);
    } else if (is_press) {
        if (!list->combo)
            SetFocus(win, window);
        SetCapture(win, window);
        go_to(list, index_at(list, point),
              (keys & MK_CONTROL) || !has_style(window, LBS_EXTENDEDSEL), keys & MK_SHIFT);
    } else if (GetCapture(win) != window->handle || (combo && !is_inside)) {
        return;
    } else if (message == WM_LBUTTONUP) {
        ReleaseCapture(win);
        if (combo)
            combo_close(combo);
        if (list->count)
            notify(list, LBN_SELCHANGE);
    } else if (keys & MK_LBUTTON) {
        go_to(list, index_at(list, point), false, true);
    }
}

bool list_take_input(ListBox *list, unsigned message, unsigned word, uint32_t data)
{
    int unit = scroll_unit(list);
    if (message == WM_KEYDOWN || message == WM_CHAR)
        take_key(list, message, word);
    else if (message >= WM_MOUSEMOVE && message <= WM_LBUTTONDBLCLK)
        take_mouse(list, message, word, unpack_point(data));
    else if (message == (has_columns(list) ? WM_HSCROLL : WM_VSCROLL))
        list_scroll_to(list, unit * scrolled_position(list->top / unit, word, data,
                                                      MAX(page_items(list) / unit - 1, 1),
                                                      most_scrolled(list)));
    else if (message == WM_HSCROLL)
        scroll_sideways(list,
                        scrolled_pixels(list->scrolled_x, word, data, SIDEWAYS_STEP,
                                        rect_width(list->window->client), hidden_width(list)));
    else
        return false;
    return true;
}
