/* A list box's items, and its messages. */
#include "win16/user/controls/list_box.h"

enum { MOST_ITEMS = 8160, MEASURED_HEIGHT_FIELD = 8, USUAL_COLUMN_WIDTH = 120 };

void list_box_destroy(ListBox *list)
{
    for (int i = 0; list && i < list->count; i++)
        free(list->items[i].text);
    if (list)
        free(list->items);
    free(list);
}

ListBox *list_of(Window *window)
{
    if (!window->list) {
        window->list = win_allocate(window->win, sizeof *window->list);
        *window->list = (ListBox){.window = window,
                                  .item_height = 1,
                                  .column_width = USUAL_COLUMN_WIDTH,
                                  .may_scroll = has_style(window, WS_VSCROLL),
                                  .may_scroll_sideways = has_style(window, WS_HSCROLL)};
        if (window->parent && is_of_class(window, "ComboLBox"))
            window->list->combo = window->parent->handle;
    }
    return window->list;
}

static Window *control_of(const ListBox *list)
{
    Window *combo = window_of(list->window->win, list->combo);
    return combo ? combo : list->window;
}

uint32_t list_ask_owner(ListBox *list, unsigned message, const int *words, size_t count)
{
    Win *win = list->window->win;
    Window *control = control_of(list);
    unsigned stack_top = win->stack_top;
    stack_words(win, words, count);
    Far place = stack_words(win, WORDS(list->combo ? ODT_COMBOBOX : ODT_LISTBOX, (int)control->id));
    uint32_t answer = send_to(GetParent(control), message, control->id, place);
    win->stack_top = stack_top;
    return message == WM_MEASUREITEM ? far_word(win, place + MEASURED_HEIGHT_FIELD) : answer;
}

static bool has_strings(const ListBox *list)
{
    return !is_owner_drawn(list) || has_style(list->window, LBS_HASSTRINGS);
}

static int measure_item(ListBox *list, int index, uint32_t data)
{
    int height =
        (int)list_ask_owner(list, WM_MEASUREITEM, WORDS(index, 0, list->item_height, HALVES(data)));
    return clamp(height, 1, UINT8_MAX);
}

static void measure(ListBox *list)
{
    Dc *dc = GetDC(list->window->win, NULL);
    SelectObject(dc, list->window->font);
    list->item_height = MAX(text_height(dc), 1);
    ReleaseDC(0, dc);
    if (has_style(list->window, LBS_OWNERDRAWFIXED))
        list->item_height = measure_item(list, 0, 0);
}

/* Names in brackets, as of folders and drives, sort after the rest. */
static int compare(ListBox *list, int index, Far wanted)
{
    if (!has_strings(list))
        return signed_word(
            list_ask_owner(list, WM_COMPAREITEM,
                           WORDS((int)control_of(list)->handle, index,
                                 HALVES(list->items[index].data), -1, HALVES(wanted))));
    const char *ours = list->items[index].text;
    const char *theirs = far_text(list->window->win, wanted);
    int ranks = (ours[0] == '[') + (strncmp(ours, "[-", 2) == 0) - (theirs[0] == '[') -
                (strncmp(theirs, "[-", 2) == 0);
    return ranks ? ranks : lstrcmpi(ours, theirs);
}

static int sorted_place(ListBox *list, Far contents)
{
    int low = 0;
    for (int high = list->count; low < (high = MIN(high, list->count));) {
        int middle = (low + high) / 2;
        if (compare(list, middle, contents) <= 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void changed(ListBox *list)
{
    list->caret = clamp(list->caret, 0, list->count - 1);
    list_scroll_to(list, list->top);
    redraw(list->window);
}

static int insert(ListBox *list, int index, Far contents)
{
    Win *win = list->window->win;
    uint32_t data = has_strings(list) ? 0 : contents;
    int height = has_style(list->window, LBS_OWNERDRAWVARIABLE)
                     ? measure_item(list, index < 0 ? list->count : index, contents)
                     : 0;
    index = index < 0 ? list->count : index;
    if (index > list->count || list->count == MOST_ITEMS)
        return index > list->count ? LB_ERR : LB_ERRSPACE;
    ListItem *item = LIST_INSERT(win, list->items, list->count, index);
    *item = (ListItem){.data = data, .height = height};
    win_set_text(win, &item->text, has_strings(list) ? far_text(win, contents) : "");
    changed(list);
    return index;
}

static int delete (ListBox *list, int index)
{
    if (is_item(list, index) && is_owner_drawn(list))
        list_ask_owner(
            list, WM_DELETEITEM,
            WORDS(index, (int)control_of(list)->handle, HALVES(list->items[index].data)));
    if (!is_item(list, index))
        return LB_ERR;
    free(list->items[index].text);
    LIST_REMOVE(list->items, list->count, index);
    return list->count;
}

int list_find(ListBox *list, int after, Far wanted, bool is_exact)
{
    const char *text = far_text(list->window->win, wanted);
    for (int step = 1; step <= list->count; step++) {
        int index = (MAX(after, -1) + step) % list->count;
        const ListItem *item = &list->items[index];
        const char *name =
            item->text + (item->text[0] == '[' && text[0] != '[' ? 1 + (item->text[1] == '-') : 0);
        if (has_strings(list) ? strncasecmp(name, text, strlen(text) + is_exact) == 0
                              : item->data == wanted)
            return index;
    }
    return LB_ERR;
}

int list_selection(const ListBox *list)
{
    for (int i = 0; i < list->count; i++) {
        if (list->items[i].is_selected)
            return i;
    }
    return LB_ERR;
}

static int list_selected(const ListBox *list, Span indexes, unsigned capacity)
{
    unsigned found = 0;
    for (int i = 0; i < list->count && found < capacity; i++) {
        if (list->items[i].is_selected && (found + 1) * sizeof(uint16_t) <= indexes.size)
            store16(indexes.data + found * sizeof(uint16_t), (uint16_t)i);
        found += list->items[i].is_selected;
    }
    return selects_many(list) ? (int)found : LB_ERR;
}

static int select_range(ListBox *list, int first, int last, bool selects)
{
    for (int i = MAX(first, 0); selects_many(list) && i <= MIN(last, list->count - 1); i++)
        list->items[i].is_selected = selects;
    redraw(list->window);
    return selects_many(list) ? 0 : LB_ERR;
}

static uint32_t serve_item(ListBox *list, unsigned message, int index, uint32_t data)
{
    Win *win = list->window->win;
    if (!is_item(list, index))
        return (uint32_t)LB_ERR;
    ListItem *item = &list->items[index];
    switch (message) {
    case LB_GETTEXT:
        if (has_strings(list))
            return put_string(far_span(win, data), UINT16_MAX, item->text);
        far_put_words(win, data, WORDS(HALVES(item->data)));
        /* fallthrough */
    case LB_GETTEXTLEN:
        return has_strings(list) ? lstrlen(item->text) : (int)sizeof item->data;
    case LB_GETSEL:
        return item->is_selected;
    case LB_GETITEMRECT:
        return far_put_rect(win, data, list_item_rect(list, index));
    case LB_SETITEMDATA:
        item->data = data;
        return true;
    default:
        return item->data;
    }
}

static int serve_selection(ListBox *list, unsigned message, int index, uint32_t data)
{
    int first = signed_word(data);
    switch (message) {
    case LB_SELECTSTRING:
        index = list_find(list, index, data, false);
        if (index == LB_ERR)
            return index;
        /* fallthrough */
    case LB_SETCURSEL:
        list_select_only(list, index);
        return is_item(list, index) ? index : LB_ERR;
    case LB_GETCURSEL:
        return selects_many(list) ? list->caret : list_selection(list);
    case LB_SETSEL:
        return select_range(list, first, first < 0 ? list->count : first, index != 0);
    case LB_SELITEMRANGE:
        return select_range(list, first, (int)high_word(data), index != 0);
    case LB_GETSELCOUNT:
        return list_selected(list, (Span){0}, UINT16_MAX);
    case LB_GETSELITEMS:
        return list_selected(list, far_span(list->window->win, data), low_word(index));
    case LB_SETCARETINDEX:
        list->caret = index;
        changed(list);
        return 0;
    case LB_GETCARETINDEX:
        return list->caret;
    default:
        return 0;
    }
}

static int *height_field(ListBox *list, int index)
{
    bool is_its_own = has_style(list->window, LBS_OWNERDRAWVARIABLE) && is_item(list, index);
    return is_its_own ? &list->items[index].height : &list->item_height;
}

static int serve_list(ListBox *list, unsigned message, int index, uint32_t data)
{
    switch (message) {
    case LB_ADDSTRING:
        return insert(list, has_style(list->window, LBS_SORT) ? sorted_place(list, data) : -1,
                      data);
    case LB_INSERTSTRING:
        return insert(list, index, data);
    case LB_DIR:
        return list_directory(list->window, low_word(index), far_text(list->window->win, data));
    case LB_GETCOUNT:
        return list->count;
    case LB_FINDSTRING:
    case LB_FINDSTRINGEXACT:
        return list_find(list, index, data, message == LB_FINDSTRINGEXACT);
    case LB_GETTOPINDEX:
        return list->top;
    case LB_GETITEMHEIGHT:
        return *height_field(list, index);
    case LB_GETHORIZONTALEXTENT:
        return list->extent;
    case LB_DELETESTRING:
        index = delete (list, index);
        changed(list);
        return index;
    case LB_RESETCONTENT:
        for (int i = list->count - 1; i >= 0; i--)
            delete (list, i);
        break;
    case LB_SETTOPINDEX:
        list->top = index;
        break;
    case LB_SETITEMHEIGHT:
        *height_field(list, index) = clamp(signed_word(data), 1, UINT8_MAX);
        break;
    case LB_SETCOLUMNWIDTH:
        list->column_width = MAX(index, 1);
        break;
    case LB_SETHORIZONTALEXTENT:
        list->extent = index;
        break;
    case LB_SETTABSTOPS:
        list->stop_count = take_tab_stops(list->window, index, data, list->stops);
        break;
    default:
        return serve_selection(list, message, index, data);
    }
    changed(list);
    return message == LB_SETTABSTOPS;
}

uint32_t ListBoxWndProc(Window *window, unsigned message, unsigned word, uint32_t data)
{
    ListBox *list = list_of(window);
    Dc *dc;
    switch (message) {
    case WM_SETFONT:
        window->font = word;
        /* fallthrough */
    case WM_CREATE:
        window->is_frozen |= message == WM_CREATE && has_style(window, LBS_NOREDRAW);
        measure(list);
        /* fallthrough */
    case WM_SIZE:
        list_fit_height(list);
        changed(list);
        return 0;
    case WM_SETREDRAW:
        window->is_frozen = !word;
        changed(list);
        return 0;
    case WM_DESTROY:
        window->is_frozen = true;
        return serve_list(list, LB_RESETCONTENT, 0, 0);
    case WM_PAINT:
        dc = begin_control_paint(window, word);
        list_paint(list, dc);
        end_paint(window, dc);
        return 0;
    case WM_SETFOCUS:
    case WM_KILLFOCUS:
        redraw(window);
        notify_parent(window, message == WM_SETFOCUS ? LBN_SETFOCUS : LBN_KILLFOCUS);
        return 0;
    case WM_GETDLGCODE:
        return DLGC_WANTARROWS | DLGC_WANTCHARS;
    case LB_GETTEXT:
    case LB_GETTEXTLEN:
    case LB_GETSEL:
    case LB_GETITEMRECT:
    case LB_GETITEMDATA:
    case LB_SETITEMDATA:
        return serve_item(list, message, signed_word(word), data);
    default:
        if (message >= WM_USER)
            return serve_list(list, message, signed_word(word), data);
        return list_take_input(list, message, word, data)
                   ? 0
                   : control_default(window, message, word, data);
    }
}
