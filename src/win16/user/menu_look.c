/* Laying menus out, and drawing them. */
#include "win16/user/user.h"

enum {
    BAR_MARGIN = 8,
    LEFT_MARGIN = CHECK_MARK_SIDE + 1,
    RIGHT_MARGIN = CHECK_MARK_SIDE,
    TAB_GAP = 12,
    SEPARATOR_HEIGHT = 7,
    MEASURED_SIZE_FIELD = 6,
};

/* Text that starts with a backspace goes to the right, as does what follows one in a pop-up. */
static const char *label_of(const MenuItem *item)
{
    return item->text + (item->text[0] == '\b');
}

static int label_length(const MenuItem *item)
{
    return (int)strcspn(label_of(item), "\t\b");
}

static const char *shortcut_of(const MenuItem *item)
{
    const char *end = label_of(item) + label_length(item);
    return *end ? end + 1 : end;
}

static Point own_size(Window *owner, MenuItem item)
{
    Win *win = owner->win;
    unsigned stack_top = win->stack_top;
    Far place =
        stack_words(win, WORDS(ODT_MENU, 0, (int)item.id, 0, MENU_ROW_HEIGHT, HALVES(item.data)));
    send_to(owner, WM_MEASUREITEM, 0, place);
    win->stack_top = stack_top;
    return unpack_point(far_long(win, place + MEASURED_SIZE_FIELD));
}

/* The program may change the menu while it is asked, so items are taken by value. */
static Point item_size(Window *owner, Dc *dc, MenuItem item, int margins)
{
    const Bitmap *bitmap = item.flags & MF_BITMAP ? bitmap_of(dc->win, low_word(item.data)) : NULL;
    if (item.flags & MF_OWNERDRAW)
        return own_size(owner, item);
    if (bitmap)
        return (Point){bitmap->width, bitmap->height};
    if (item.flags & MF_SEPARATOR)
        return (Point){0, SEPARATOR_HEIGHT};
    return (Point){label_width(dc, label_of(&item), label_length(&item)) + margins,
                   MENU_ROW_HEIGHT};
}

static void push_right(Menu *menu, int width)
{
    int first = 0;
    while (first < menu->count && !(menu->items[first].flags & MF_HELP) &&
           menu->items[first].text[0] != '\b')
        first++;
    Rect last = menu->items[menu->count - 1].rect;
    for (int i = first; i < menu->count; i++) {
        if (menu->items[i].rect.top == last.top)
            menu->items[i].rect = rect_moved(menu->items[i].rect, MAX(width - last.right, 0), 0);
    }
}

int menu_bar_measure(Window *window, int width)
{
    Menu *menu = GetMenu(window);
    if (!menu || !menu->count)
        return 0;
    Dc *dc = GetDC(window->win, NULL);
    Point next = {0};
    int bottom = MENU_ROW_HEIGHT;
    for (int i = 0; i < menu->count; i++) {
        Point size = item_size(window, dc, menu->items[i], 2 * BAR_MARGIN);
        if (i >= menu->count)
            break;
        if (next.x &&
            (next.x + size.x > width || (menu->items[i].flags & (MF_MENUBREAK | MF_MENUBARBREAK))))
            next = (Point){0, bottom};
        menu->items[i].rect = rect_at(next.x, next.y, size.x, MAX(size.y, MENU_ROW_HEIGHT));
        next.x += size.x;
        bottom = MAX(bottom, menu->items[i].rect.bottom);
    }
    ReleaseDC(0, dc);
    if (menu->count)
        push_right(menu, width);
    return bottom + 1;
}

/* Returns the index after its last item. */
static int measure_column(Menu *menu, Window *owner, Dc *dc, int first)
{
    int left = menu->size.x + (first > 0);
    int labels = 0;
    int shortcuts = 0;
    int end = first;
    for (int y = 0; end < menu->count &&
                    (end == first || !(menu->items[end].flags & (MF_MENUBREAK | MF_MENUBARBREAK)));
         end++) {
        const char *shortcut = shortcut_of(&menu->items[end]);
        shortcuts =
            MAX(shortcuts, *shortcut ? TAB_GAP + label_width(dc, shortcut, lstrlen(shortcut)) : 0);
        Point size = item_size(owner, dc, menu->items[end], 0);
        if (end >= menu->count)
            break;
        menu->items[end].rect = rect_at(left, y, 0, size.y);
        labels = MAX(labels, size.x);
        y += size.y;
        menu->size.y = MAX(menu->size.y, y);
    }
    menu->size.x = left + LEFT_MARGIN + labels + shortcuts + RIGHT_MARGIN;
    for (int i = first; i < MIN(end, menu->count); i++) {
        menu->items[i].rect.right = menu->size.x;
        menu->items[i].tab = LEFT_MARGIN + labels + TAB_GAP;
    }
    return end;
}

void menu_popup_measure(Menu *menu, Window *owner)
{
    Dc *dc = GetDC(menu->win, NULL);
    menu->size = (Point){0};
    for (int first = 0; first < menu->count;)
        first = measure_column(menu, owner, dc, first);
    ReleaseDC(0, dc);
}

static void paint_own(Menu *menu, Window *owner, Dc *dc, MenuItem item, Rect rect, bool is_selected)
{
    Win *win = menu->win;
    int state = (is_selected ? ODS_SELECTED : 0) | (item.flags & MF_GRAYED ? ODS_GRAYED : 0) |
                (item.flags & MF_DISABLED ? ODS_DISABLED : 0) |
                (item.flags & MF_CHECKED ? ODS_CHECKED : 0);
    unsigned stack_top = win->stack_top;
    fill_system(dc, rect, COLOR_MENU);
    for (int action = ODA_DRAWENTIRE; action <= (is_selected ? ODA_SELECT : ODA_DRAWENTIRE);
         action++)
        send_to(owner, WM_DRAWITEM, 0,
                stack_words(win, WORDS(ODT_MENU, 0, (int)item.id, action,
                                       action == ODA_SELECT ? state : state & ~ODS_SELECTED,
                                       (int)menu->handle, (int)dc->handle, rect.left, rect.top,
                                       rect.right, rect.bottom, HALVES(item.data))));
    win->stack_top = stack_top;
}

static void paint_label(Dc *dc, const MenuItem *item, Rect rect, int margin)
{
    char label[LONGEST_NAME];
    snprintf(label, sizeof label, "%.*s", label_length(item), label_of(item));
    Rect place = rect_moved(rect, margin, 0);
    draw_label(dc, label, &place, DT_SINGLELINE | DT_VCENTER);
    place = rect_moved(rect, item->tab, 0);
    if (item->tab)
        draw_label(dc, shortcut_of(item), &place, DT_SINGLELINE | DT_VCENTER);
}

static void paint_item(Dc *dc, const MenuItem *item, Rect rect, bool is_selected, bool is_bar)
{
    int colour = item->flags & MF_GRAYED ? COLOR_GRAYTEXT
                 : is_selected           ? COLOR_HIGHLIGHTTEXT
                                         : COLOR_MENUTEXT;
    Point mark = {rect.left, rect_centre(rect).y - CHECK_MARK_SIDE / 2};
    if (item->flags & MF_SEPARATOR) {
        fill_system(dc, rect_at(rect.left, rect_centre(rect).y, rect_width(rect), 1),
                    COLOR_WINDOWFRAME);
        return;
    }
    fill_system(dc, rect, is_selected ? COLOR_HIGHLIGHT : COLOR_MENU);
    use_text_colour(dc, colour);
    SetBkColor(dc, GetSysColor(dc->win, is_selected ? COLOR_HIGHLIGHT : COLOR_MENU));
    if (item->flags & MF_BITMAP)
        draw_bitmap(dc, (Point){rect.left + (is_bar ? 0 : LEFT_MARGIN), rect.top},
                    low_word(item->data), SRCCOPY);
    else
        paint_label(dc, item, rect, is_bar ? BAR_MARGIN : LEFT_MARGIN);
    if (is_bar)
        return;
    bool is_checked = item->flags & MF_CHECKED;
    if (item->marks[is_checked])
        draw_bitmap(dc, mark, item->marks[is_checked], SRCCOPY);
    else if (is_checked)
        draw_check_mark(dc, mark, colour);
    if (item->flags & MF_POPUP)
        draw_triangle(dc, (Point){rect.right - BAR_MARGIN, rect_centre(rect).y}, 4, ARROW_RIGHT,
                      colour);
}

void menu_paint(Menu *menu, Window *owner, Dc *dc, Point corner, bool is_bar)
{
    for (int i = 0; i < menu->count; i++) {
        const MenuItem *item = &menu->items[i];
        Rect rect = rect_moved(item->rect, corner.x, corner.y);
        if (!is_bar && (item->flags & MF_MENUBARBREAK))
            fill_system(dc, rect_at(rect.left - 1, corner.y, 1, menu->size.y), COLOR_WINDOWFRAME);
        if (item->flags & MF_OWNERDRAW)
            paint_own(menu, owner, dc, *item, rect, i == menu->selected);
        else
            paint_item(dc, item, rect, i == menu->selected, is_bar);
    }
}

/* A pop-up's window has the menu as its first part, and the menu's owner as its second. */
uint32_t MenuWndProc(Window *window, unsigned message, unsigned word, uint32_t data)
{
    Menu *menu = menu_of(window->win, window->parts[0]);
    Window *owner = window_of(window->win, window->parts[1]);
    if (message != WM_PAINT || !menu || !owner)
        return DefWindowProc(window, message, word, data);
    Dc *dc = begin_paint(window);
    fill_system(dc, client_rect(window), COLOR_MENU);
    menu_paint(menu, owner, dc, (Point){0}, false);
    end_paint(window, dc);
    return 0;
}
