/* Using a menu, with the mouse or the keys. Level 0 is the bar, and each pop-up is a level more. */
#include "win16/user/user.h"

enum { MOST_LEVELS = 16, NO_MENU = 0xFFFF };

typedef struct {
    Menu *menu;
    Window *window;
    bool is_system;
} Level;

typedef struct {
    Win *win;
    Window *owner;
    Level levels[MOST_LEVELS];
    int depth; /* The last level that is open. */
    bool is_over;
    bool closes_on_release;
} Tracker;

static MenuItem *selection(const Level *level)
{
    Menu *menu = level->menu;
    return menu && menu->selected >= 0 && menu->selected < menu->count
               ? &menu->items[menu->selected]
               : NULL;
}

static void close_to(Tracker *tracker, int depth)
{
    for (; tracker->depth > depth; tracker->depth--) {
        tracker->levels[tracker->depth].menu->selected = -1;
        DestroyWindow(tracker->levels[tracker->depth].window);
    }
}

static void select_item(Tracker *tracker, int depth, int index)
{
    Level *level = &tracker->levels[depth];
    if (!level->menu || (level->menu->selected == index && index >= 0))
        return;
    close_to(tracker, depth);
    level->menu->selected = index;
    if (depth)
        redraw(level->window);
    else
        redraw_frame(tracker->owner);
    const MenuItem *item = selection(level);
    if (item)
        send_to(tracker->owner, WM_MENUSELECT, item->id,
                make_long(item->flags | MF_HILITE | (level->is_system ? MF_SYSMENU : 0),
                          level->menu->handle));
}

/* `beside` is what the pop-up hangs from: it opens below that, or to its right. */
static void open_popup(Tracker *tracker, Level level, int position, Rect beside, bool goes_below)
{
    Win *win = tracker->win;
    if (!level.menu || tracker->depth + 1 == MOST_LEVELS)
        return;
    send_to(tracker->owner, WM_INITMENUPOPUP, level.menu->handle,
            make_long(position, level.is_system));
    menu_popup_measure(level.menu, tracker->owner);
    Rect screen = win->user->desktop->rect;
    Point size = {level.menu->size.x + 2, level.menu->size.y + 2};
    Point place = goes_below ? (Point){beside.left, beside.bottom}
                             : (Point){beside.right - 1, beside.top - 1};
    if (place.x + size.x > screen.right)
        place.x = (goes_below ? screen.right : beside.left) - size.x;
    if (place.y + size.y > screen.bottom)
        place.y = (goes_below ? beside.top : screen.bottom) - size.y;
    level.window = window_create(win, (Creation){.class = MENU_CLASS,
                                                 .style = WS_POPUP | WS_BORDER,
                                                 .x = MAX(place.x, 0),
                                                 .y = MAX(place.y, 0),
                                                 .width = size.x,
                                                 .height = size.y});
    if (!level.window)
        return;
    level.window->parts[0] = level.menu->handle;
    level.window->parts[1] = tracker->owner->handle;
    level.menu->selected = -1;
    tracker->levels[++tracker->depth] = level;
    ShowWindow(level.window, SW_SHOWNA);
}

static Rect on_screen(Window *window, Rect rect)
{
    Rect outer = screen_rect(window);
    return rect_moved(rect, outer.left, outer.top);
}

static Rect item_rect(const Tracker *tracker, int depth, int index)
{
    const Level *level = &tracker->levels[depth];
    Point corner = depth
                       ? client_origin(level->window)
                       : rect_corner(on_screen(tracker->owner, frame_part(tracker->owner, HTMENU)));
    return rect_moved(level->menu->items[index].rect, corner.x, corner.y);
}

static void open_selection(Tracker *tracker, int depth)
{
    Level level = tracker->levels[depth];
    const MenuItem *item = selection(&level);
    if (!item || tracker->depth > depth || (item->flags & (MF_GRAYED | MF_DISABLED)))
        return;
    int index = level.menu->selected;
    level.menu = GetSubMenu(level.menu, index);
    open_popup(tracker, level, index, item_rect(tracker, depth, index), depth == 0);
}

static Rect system_box(Window *window)
{
    Rect box = frame_part(window, HTSYSMENU);
    return IsIconic(window)
               ? screen_rect(window)
               : on_screen(window, (Rect){box.left, box.top, box.right, box.bottom - 1});
}

static void open_system_menu(Tracker *tracker)
{
    select_item(tracker, 0, -1);
    close_to(tracker, 0);
    open_popup(tracker, (Level){.menu = system_menu_for_use(tracker->owner), .is_system = true}, 0,
               system_box(tracker->owner), true);
}

static void step(Tracker *tracker, int depth, int by)
{
    const Menu *menu = tracker->levels[depth].menu;
    int index = menu && menu->selected >= 0 ? menu->selected : by > 0 ? -1 : 0;
    for (int tries = 0; menu && tries < menu->count; tries++) {
        index = (index + by + menu->count) % menu->count;
        if (!(menu->items[index].flags & MF_SEPARATOR)) {
            select_item(tracker, depth, index);
            return;
        }
    }
}

static void open_by_key(Tracker *tracker, int depth)
{
    open_selection(tracker, depth);
    if (tracker->depth > depth)
        step(tracker, tracker->depth, 1);
}

static void choose(Tracker *tracker, int depth)
{
    const Level *level = &tracker->levels[depth];
    const MenuItem *item = selection(level);
    if (!item || (item->flags & (MF_GRAYED | MF_DISABLED | MF_SEPARATOR)))
        return;
    if (item->flags & MF_POPUP) {
        open_by_key(tracker, depth);
        return;
    }
    post_to(tracker->owner, level->is_system ? WM_SYSCOMMAND : WM_COMMAND, item->id, 0);
    tracker->is_over = true;
}

/* ---- The keys ---- */

static bool take_character(Tracker *tracker, unsigned character)
{
    int depth = tracker->depth;
    const Menu *menu = tracker->levels[depth].menu;
    int index = 0;
    for (; menu && index < menu->count; index++) {
        unsigned mnemonic = mnemonic_of(menu->items[index].text);
        if ((mnemonic ? mnemonic : ansi_upper((uint8_t)menu->items[index].text[0])) ==
            ansi_upper((uint8_t)character))
            break;
    }
    if (!menu || index == menu->count) {
        uint32_t answer = send_to(tracker->owner, WM_MENUCHAR, character,
                                  make_long(depth ? MF_POPUP : 0, menu_handle(menu)));
        tracker->is_over |= high_word(answer) == MENU_CHARACTER_CLOSES;
        if (high_word(answer) != MENU_CHARACTER_CHOOSES)
            return false;
        index = (int)low_word(answer);
    }
    select_item(tracker, depth, index);
    choose(tracker, depth);
    return true;
}

static void move_along_bar(Tracker *tracker, int by)
{
    bool was_open = tracker->depth > 0;
    step(tracker, 0, by);
    if (was_open)
        open_by_key(tracker, 0);
}

static void take_key(Tracker *tracker, unsigned key)
{
    int depth = tracker->depth;
    const MenuItem *item = selection(&tracker->levels[depth]);
    if (key == VK_MENU || key == VK_F10 ||
        (key == VK_ESCAPE && depth == !selection(tracker->levels)))
        tracker->is_over = true;
    else if (key == VK_ESCAPE || (key == VK_LEFT && depth > 1))
        close_to(tracker, depth - 1);
    else if (key == VK_RETURN)
        choose(tracker, depth);
    else if ((key == VK_UP || key == VK_DOWN) && depth)
        step(tracker, depth, key == VK_UP ? -1 : 1);
    else if (key == VK_UP || key == VK_DOWN ||
             (key == VK_RIGHT && depth && item && (item->flags & MF_POPUP)))
        open_by_key(tracker, depth);
    else if (key == VK_LEFT || key == VK_RIGHT)
        move_along_bar(tracker, key == VK_LEFT ? -1 : 1);
}

/* ---- The mouse ---- */

/* The level under a point, or -1; and the item there, or -1. */
static int level_at(const Tracker *tracker, Point point, int *index)
{
    for (int depth = tracker->depth; depth >= 0; depth--) {
        const Level *level = &tracker->levels[depth];
        for (*index = level->menu ? level->menu->count - 1 : -1; *index >= 0; (*index)--) {
            if (rect_holds(item_rect(tracker, depth, *index), point))
                return depth;
        }
        if (depth && rect_holds(screen_rect(level->window), point))
            return depth;
    }
    return -1;
}

static void take_mouse(Tracker *tracker, Message message)
{
    int index;
    int depth = level_at(tracker, message.point, &index);
    bool is_release = message.message == WM_LBUTTONUP || message.message == WM_RBUTTONUP;
    bool is_press = !is_release && message.message != WM_MOUSEMOVE;
    if (depth < 0) {
        bool is_on_box = tracker->depth && tracker->levels[1].is_system &&
                         rect_holds(system_box(tracker->owner), message.point);
        if (is_on_box && message.message == WM_LBUTTONDBLCLK)
            post_to(tracker->owner, WM_SYSCOMMAND, SC_CLOSE, 0);
        tracker->is_over |=
            is_press || (is_release && !is_on_box && tracker->levels[0].menu && !tracker->depth);
        return;
    }
    if (is_press)
        tracker->closes_on_release =
            depth == 0 && tracker->depth && tracker->levels[0].menu->selected == index;
    if (!is_press && !is_release && depth == 0 && !tracker->depth &&
        !is_key_down(tracker->win, VK_LBUTTON))
        return;
    select_item(tracker, depth, index);
    const MenuItem *item = selection(&tracker->levels[depth]);
    if (item && (item->flags & MF_POPUP))
        open_selection(tracker, depth);
    else if (is_release)
        choose(tracker, depth);
    tracker->is_over |= is_release && depth == 0 && (tracker->closes_on_release || !tracker->depth);
}

/* ---- The loop ---- */

static bool begin(Tracker *tracker, Window *owner, Menu *bar)
{
    Win *win = owner->win;
    *tracker = (Tracker){.win = win, .owner = owner, .levels[0].menu = bar};
    if (win->user->is_in_menu)
        return false;
    win->user->is_in_menu = true;
    HideCaret(win, 0);
    SetCapture(win, owner);
    SetCursor(win, 0);
    send_to(owner, WM_INITMENU, menu_handle(bar ? bar : menu_of(win, owner->system_menu)), 0);
    return true;
}

static void run(Tracker *tracker)
{
    Win *win = tracker->win;
    Message message;
    while (!tracker->is_over && (tracker->depth || selection(tracker->levels)) &&
           GetCapture(win) == tracker->owner->handle &&
           next_message(win, &message, tracker->owner, MSGF_MENU)) {
        bool is_key = message.message == WM_KEYDOWN || message.message == WM_SYSKEYDOWN;
        uint8_t character = is_key ? character_of_key(message.word, win->user->keys) : 0;
        if (is_filtered(win, message, MSGF_MENU))
            continue;
        if (is_mouse_message(message.message))
            take_mouse(tracker, message);
        else if (character > ' ')
            take_character(tracker, character);
        else if (is_key)
            take_key(tracker, message.word);
        else if (!is_key_message(message.message))
            dispatch(win, message);
    }
    close_to(tracker, 0);
    select_item(tracker, 0, -1);
    win->user->is_in_menu = win->user->is_alt_alone = false;
    ReleaseCapture(win);
    ShowCaret(win, 0);
    send_to(tracker->owner, WM_MENUSELECT, 0, NO_MENU);
    /* Windows puts back what a menu covered, so programs expect it there before the command. */
    UpdateWindow(top_level_of(tracker->owner));
}

void menu_track_mouse(Window *window, bool is_system, Point point)
{
    Tracker tracker;
    if (!begin(&tracker, window, GetMenu(window)))
        return;
    if (is_system)
        open_system_menu(&tracker);
    else
        take_mouse(&tracker, (Message){.message = WM_LBUTTONDOWN, .point = point});
    run(&tracker);
}

void menu_track_key(Window *window, unsigned character)
{
    Tracker tracker;
    Menu *bar = IsIconic(window) ? NULL : GetMenu(window);
    if (!begin(&tracker, window, bar))
        return;
    if (character == ' ' || (character == '-' && is_child(window))) {
        open_system_menu(&tracker);
        step(&tracker, tracker.depth, 1);
    } else if (character) {
        take_character(&tracker, character);
    } else {
        step(&tracker, 0, 1);
    }
    run(&tracker);
}

bool TrackPopupMenu(Menu *menu, unsigned flags, int x, int y, int reserved, Window *owner, Far area)
{
    (void)reserved;
    (void)area;
    Tracker tracker;
    if (!begin(&tracker, owner, NULL))
        return false;
    if (flags & (TPM_CENTERALIGN | TPM_RIGHTALIGN)) {
        menu_popup_measure(menu, owner);
        x -= flags & TPM_RIGHTALIGN ? menu->size.x : menu->size.x / 2;
    }
    open_popup(&tracker, (Level){.menu = menu}, 0, (Rect){x, y, x, y}, true);
    run(&tracker);
    return true;
}

/* A menu closes when its owner loses the mouse. */
void EndMenu(Win *win)
{
    if (win->user->is_in_menu)
        ReleaseCapture(win);
}
