/* USER's state, and its measures and colours. */
#include "win16/user/user.h"

enum { DEFAULT_DOUBLE_CLICK_TIME = 500, DEFAULT_BLINK_TIME = 530 };

static void set_colour(Win *win, int index, ColourRef colour)
{
    User *user = win->user;
    if (!user->brushes[index])
        user->brushes[index] = CreateSolidBrush(win, colour);
    Object *brush = object_of(win, user->brushes[index], OBJECT_BRUSH);
    brush->brush.colour = user->colours[index] = colour;
    brush->is_stock = true;
}

void user_create(Win *win)
{
    static const ColourRef colours[SYSTEM_COLOURS] = {
        [COLOR_SCROLLBAR] = 0xC0C0C0,
        [COLOR_BACKGROUND] = 0xC0C0C0,
        [COLOR_ACTIVECAPTION] = 0x800000,
        [COLOR_INACTIVECAPTION] = WHITE,
        [COLOR_MENU] = WHITE,
        [COLOR_WINDOW] = WHITE,
        [COLOR_CAPTIONTEXT] = WHITE,
        [COLOR_ACTIVEBORDER] = 0xC0C0C0,
        [COLOR_INACTIVEBORDER] = 0xC0C0C0,
        [COLOR_APPWORKSPACE] = WHITE,
        [COLOR_HIGHLIGHT] = 0x800000,
        [COLOR_HIGHLIGHTTEXT] = WHITE,
        [COLOR_BTNFACE] = 0xC0C0C0,
        [COLOR_BTNSHADOW] = 0x808080,
        [COLOR_GRAYTEXT] = 0x808080,
        [COLOR_BTNHIGHLIGHT] = WHITE,
    };
    User *user = win->user = win_allocate(win, sizeof *user);
    for (int i = 0; i < SYSTEM_COLOURS; i++)
        set_colour(win, i, colours[i]);
    Rect screen = {0, 0, win->gdi->screen.width, win->gdi->screen.height};
    user->double_click_time = DEFAULT_DOUBLE_CLICK_TIME;
    user->caret.blink_time = DEFAULT_BLINK_TIME;
    user->pointer_limits = screen;
    user->pointer = rect_centre(screen);
    win->gdi->place = place_dc;
    classes_create(win);
    desktop_create(win, screen);
    pc_lend_screen(win->pc, (ScreenClient){draw_screen, take_user_event, win});
}

void user_destroy(User *user)
{
    if (!user)
        return;
    for (int i = 0; i < MIN(user->windows_made, MOST_WINDOWS); i++)
        window_forget(&user->windows[i]);
    for (int i = 0; i < user->menus_used; i++)
        menu_forget(&user->menus[i]);
    for (int i = 0; i < MOST_TASKS; i++)
        free(user->queues[i].posted);
    while (user->classes) {
        Class *class = user->classes;
        user->classes = class->next;
        free(class);
    }
    atoms_destroy(&user->names);
    registry_destroy(&user->registry);
    free(user->hooks);
    free(user->timers);
    free(user->dcs);
    free(user->icons);
    free(user->clipboard.items);
    free(user->clipboard.host_text);
    free(user);
}

void user_end_task(Win *win, Task *task)
{
    User *user = win->user;
    Far harmless = thunk_for(win, "USER", counted("DefWindowProc"), 0);
    Window *end = user->windows + MIN(user->windows_made, MOST_WINDOWS);
    for (Window *window = user->windows; window < end; window++) {
        if (window->task == task) {
            window->procedure = harmless;
            window->is_dying = false;
        }
    }
    for (Window *window = user->windows; window < end; window++) {
        if (window->task == task && window->is_alive)
            DestroyWindow(window);
    }
    user->is_in_menu = false;
    hooks_end(win, task);
    timers_end(win, 0, task);
    queue_end(win, task);
    if (task->module->uses == 1)
        classes_drop(win, task->module);
}

bool ExitWindows(Win *win, uint32_t reserved, unsigned status)
{
    (void)reserved;
    Handle windows[MOST_WINDOWS];
    int count = list_children(win->user->desktop, windows);
    int asked = 0;
    while (asked < count && (!window_of(win, windows[asked]) ||
                             SendMessage(win, windows[asked], WM_QUERYENDSESSION, 0, 0)))
        asked++;
    for (int i = 0; i < asked; i++)
        SendMessage(win, windows[i], WM_ENDSESSION, asked == count, 0);
    if (asked == count)
        windows_exit(win, (int)status);
    return false;
}

/* Programs wait by asking again and again. */
uint32_t GetTickCount(Win *win)
{
    services_note_idle_poll(win->services);
    return win_milliseconds(win);
}

int GetSystemMetrics(Win *win, int index)
{
    const Bitmap *screen = &win->gdi->screen;
    const int metrics[] = {
        [SM_CXSCREEN] = screen->width,
        [SM_CYSCREEN] = screen->height,
        [SM_CXVSCROLL] = BAR_WIDTH,
        [SM_CYHSCROLL] = BAR_WIDTH,
        [SM_CYCAPTION] = CAPTION_HEIGHT,
        [SM_CXBORDER] = 1,
        [SM_CYBORDER] = 1,
        [SM_CXDLGFRAME] = DIALOG_FRAME_WIDTH - 1,
        [SM_CYDLGFRAME] = DIALOG_FRAME_WIDTH - 1,
        [SM_CYVTHUMB] = BAR_WIDTH,
        [SM_CXHTHUMB] = BAR_WIDTH,
        [SM_CXICON] = ICON_SIDE,
        [SM_CYICON] = ICON_SIDE,
        [SM_CXCURSOR] = ICON_SIDE,
        [SM_CYCURSOR] = ICON_SIDE,
        [SM_CYMENU] = MENU_ROW_HEIGHT,
        [SM_CXFULLSCREEN] = screen->width,
        [SM_CYFULLSCREEN] = screen->height - CAPTION_HEIGHT,
        [SM_MOUSEPRESENT] = true,
        [SM_CYVSCROLL] = BAR_WIDTH,
        [SM_CXHSCROLL] = BAR_WIDTH,
        [SM_SWAPBUTTON] = win->user->swaps_buttons,
        [SM_CXMIN] = LEAST_WINDOW_WIDTH,
        [SM_CYMIN] = LEAST_WINDOW_HEIGHT,
        [SM_CXSIZE] = CAPTION_HEIGHT - 2,
        [SM_CYSIZE] = CAPTION_HEIGHT - 2,
        [SM_CXFRAME] = FRAME_WIDTH,
        [SM_CYFRAME] = FRAME_WIDTH,
        [SM_CXMINTRACK] = LEAST_WINDOW_WIDTH,
        [SM_CYMINTRACK] = LEAST_WINDOW_HEIGHT,
        [SM_CXICONSPACING] = ICON_SPACING,
        [SM_CYICONSPACING] = ICON_SPACING,
    };
    return (size_t)index < COUNT_OF(metrics) ? metrics[index] : 0;
}

ColourRef GetSysColor(Win *win, int index)
{
    return (unsigned)index < SYSTEM_COLOURS ? win->user->colours[index] : BLACK;
}

void SetSysColors(Win *win, int count, Bytes indexes, Bytes colours)
{
    Cursor which = cursor_at(indexes, 0);
    Cursor what = cursor_at(colours, 0);
    while (count-- > 0) {
        int index = take16(&which);
        ColourRef colour = take32(&what);
        if (index < SYSTEM_COLOURS && !which.has_overrun && !what.has_overrun)
            set_colour(win, index, colour);
    }
    SendMessage(win, EVERY_WINDOW, WM_SYSCOLORCHANGE, 0, 0);
    InvalidateRect(win, NULL, NULL, true);
}

unsigned RegisterWindowMessage(Win *win, const char *name)
{
    return atom_add(win, &win->user->names, name);
}
