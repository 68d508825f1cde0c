/* Accelerators: tables of keys that stand for commands. */
#include "win16/user/user.h"

enum {
    ACCELERATOR_BYTES = 5,
    ACCELERATOR_KEY_FIELD = 1,
    ACCELERATOR_ID_FIELD = 3,
    ACCELERATOR_IS_KEY = 0x01,
    ACCELERATOR_WITH_SHIFT = 0x04,
    ACCELERATOR_WITH_CONTROL = 0x08,
    ACCELERATOR_WITH_ALT = 0x10,
    ACCELERATOR_IS_LAST = 0x80,
};

Handle LoadAccelerators(Win *win, Handle instance, const char *name)
{
    char type[NUMBER_NAME_BYTES];
    return LoadResource(win, instance,
                        FindResource(win, instance, name, number_name(RT_ACCELERATOR, type)));
}

static bool matches(Win *win, const uint8_t *entry, Message message)
{
    bool with_alt = message.data & KEY_WITH_ALT_BIT;
    if (load16(entry + ACCELERATOR_KEY_FIELD) != message.word ||
        with_alt != ((entry[0] & ACCELERATOR_WITH_ALT) != 0))
        return false;
    if (!(entry[0] & ACCELERATOR_IS_KEY))
        return message.message == WM_CHAR || message.message == WM_SYSCHAR;
    return (message.message == WM_KEYDOWN || message.message == WM_SYSKEYDOWN) &&
           is_key_down(win, VK_SHIFT) == ((entry[0] & ACCELERATOR_WITH_SHIFT) != 0) &&
           is_key_down(win, VK_CONTROL) == ((entry[0] & ACCELERATOR_WITH_CONTROL) != 0);
}

/* The program gets its chance to grey the item, as if its menu had been opened. */
static void accelerate(Window *window, unsigned id)
{
    Menu *system = menu_of(window->win, window->system_menu);
    Menu *bar = GetMenu(window);
    window->win->user->is_alt_alone = false;
    if (system && menu_find(&system, id, 0)) {
        send_to(window, WM_SYSCOMMAND, id, make_long(0, 1));
        return;
    }
    Menu *holder = bar;
    if (bar && menu_find(&holder, id, 0)) {
        send_to(window, WM_INITMENU, bar->handle, 0);
        for (int i = 0; i < bar->count; i++) {
            if (GetSubMenu(bar, i) == holder)
                send_to(window, WM_INITMENUPOPUP, holder->handle, i);
        }
        if (IsIconic(window) || (GetMenuState(bar, id, 0) & (MF_GRAYED | MF_DISABLED)))
            return;
    }
    if (IsWindowEnabled(window))
        send_to(window, WM_COMMAND, id, make_long(0, 1));
}

bool TranslateAccelerator(Window *window, Handle table, Bytes bytes)
{
    Message message = take_message(bytes);
    if (!is_key_message(message.message))
        return false;
    Cursor cursor = cursor_at(global_bytes(window->win, table), 0);
    for (const uint8_t *entry; (entry = take_bytes(&cursor, ACCELERATOR_BYTES));) {
        if (matches(window->win, entry, message)) {
            accelerate(window, load16(entry + ACCELERATOR_ID_FIELD));
            return true;
        }
        if (entry[0] & ACCELERATOR_IS_LAST)
            break;
    }
    return false;
}
