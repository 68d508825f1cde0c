/* Menus and their items. */
#include "win16/user/user.h"

enum {
    FIRST_HANDLE = 0xC006,
    HANDLE_STEP = 4,
    DEEPEST_MENU = 16,
    MOST_ITEMS = 1024,
    NOT_FLAGS = MF_BYPOSITION | MF_END,
};

Menu *menu_of(Win *win, Handle handle)
{
    unsigned index = (handle - FIRST_HANDLE) / HANDLE_STEP;
    Menu *menu = index < MOST_MENUS ? &win->user->menus[index] : NULL;
    return menu && menu->is_alive && menu->handle == handle ? menu : NULL;
}

bool IsMenu(Menu *menu)
{
    return menu->is_alive;
}

Menu *CreateMenu(Win *win)
{
    User *user = win->user;
    int index = 0;
    while (index < MOST_MENUS && user->menus[index].is_alive)
        index++;
    if (index == MOST_MENUS)
        return NULL;
    user->menus_used = MAX(user->menus_used, index + 1);
    user->menus[index] = (Menu){
        .win = win, .handle = FIRST_HANDLE + index * HANDLE_STEP, .is_alive = true, .selected = -1};
    return &user->menus[index];
}

void menu_forget(Menu *menu)
{
    while (menu->count)
        free(menu->items[--menu->count].text);
    free(menu->items);
    menu->items = NULL;
}

Menu *GetSubMenu(Menu *menu, int index)
{
    bool is_popup = index >= 0 && index < menu->count && (menu->items[index].flags & MF_POPUP);
    return is_popup ? menu_of(menu->win, menu->items[index].id) : NULL;
}

bool DestroyMenu(Menu *menu)
{
    menu->is_alive = false;
    for (int i = 0; i < menu->count; i++) {
        if (GetSubMenu(menu, i))
            DestroyMenu(GetSubMenu(menu, i));
    }
    menu_forget(menu);
    return true;
}

/* A menu may have been put inside itself, so the search has a budget. */
static MenuItem *find_command(Menu **menu, unsigned id, int *budget)
{
    for (int i = 0; i < (*menu)->count && (*budget)-- > 0; i++) {
        Menu *inner = GetSubMenu(*menu, i);
        if ((*menu)->items[i].id == id)
            return &(*menu)->items[i];
        MenuItem *item = inner ? find_command(&inner, id, budget) : NULL;
        if (item) {
            *menu = inner;
            return item;
        }
    }
    return NULL;
}

MenuItem *menu_find(Menu **menu, unsigned which, unsigned flags)
{
    if (flags & MF_BYPOSITION)
        return which < (unsigned)(*menu)->count ? &(*menu)->items[which] : NULL;
    return find_command(menu, which, &(int){4 * MOST_ITEMS});
}

MenuItem *menu_add(Menu *menu, int index, unsigned flags, unsigned id, const char *text)
{
    MenuItem *item = LIST_INSERT(menu->win, menu->items, menu->count, index);
    *item = (MenuItem){.flags = flags & ~NOT_FLAGS, .id = id};
    win_set_text(menu->win, &item->text, text);
    return item;
}

static void set_contents(Menu *menu, MenuItem *item, unsigned flags, unsigned id, Far contents)
{
    bool is_text = !(flags & (MF_BITMAP | MF_OWNERDRAW | MF_SEPARATOR));
    item->flags = (flags & ~NOT_FLAGS) | (is_text && !contents ? MF_SEPARATOR : 0);
    item->id = id;
    item->data = contents;
    win_set_text(menu->win, &item->text, is_text ? far_text(menu->win, contents) : "");
}

bool InsertMenu(Menu *menu, unsigned before, unsigned flags, unsigned id, Far contents)
{
    const MenuItem *next = before == UINT16_MAX ? NULL : menu_find(&menu, before, flags);
    if (menu->count == MOST_ITEMS)
        return false;
    set_contents(menu, menu_add(menu, next ? (int)(next - menu->items) : menu->count, 0, 0, ""),
                 flags, id, contents);
    return true;
}

bool AppendMenu(Menu *menu, unsigned flags, unsigned id, Far contents)
{
    return InsertMenu(menu, UINT16_MAX, flags, id, contents);
}

bool ModifyMenu(Menu *menu, unsigned which, unsigned flags, unsigned id, Far contents)
{
    MenuItem *item = menu_find(&menu, which, flags);
    if (item)
        set_contents(menu, item, flags, id, contents);
    return item != NULL;
}

bool RemoveMenu(Menu *menu, unsigned which, unsigned flags)
{
    MenuItem *item = menu_find(&menu, which, flags);
    if (item) {
        free(item->text);
        LIST_REMOVE(menu->items, menu->count, (int)(item - menu->items));
    }
    return item != NULL;
}

bool DeleteMenu(Menu *menu, unsigned which, unsigned flags)
{
    Menu *holder = menu;
    const MenuItem *item = menu_find(&holder, which, flags);
    Menu *inner = item ? GetSubMenu(holder, (int)(item - holder->items)) : NULL;
    return RemoveMenu(menu, which, flags) && (!inner || DestroyMenu(inner));
}

bool ChangeMenu(Menu *menu, unsigned which, Far contents, unsigned id, unsigned flags)
{
    if (flags & MF_APPEND)
        return AppendMenu(menu, flags & ~MF_APPEND, id, contents);
    if (flags & MF_DELETE)
        return DeleteMenu(menu, which, flags);
    if (flags & MF_CHANGE)
        return ModifyMenu(menu, which, flags, id, contents);
    if (flags & MF_REMOVE)
        return RemoveMenu(menu, which, flags | MF_BYPOSITION);
    return InsertMenu(menu, which, flags, id, contents);
}

static int change_flags(Menu *menu, unsigned which, unsigned flags, unsigned mask)
{
    MenuItem *item = menu_find(&menu, which, flags);
    if (!item)
        return -1;
    unsigned old = item->flags & mask;
    item->flags ^= old ^ (flags & mask);
    return (int)old;
}

int CheckMenuItem(Menu *menu, unsigned which, unsigned flags)
{
    return change_flags(menu, which, flags, MF_CHECKED);
}

int EnableMenuItem(Menu *menu, unsigned which, unsigned flags)
{
    return change_flags(menu, which, flags, MF_GRAYED | MF_DISABLED);
}

bool HiliteMenuItem(Window *window, Menu *menu, unsigned which, unsigned flags)
{
    const MenuItem *item = menu_find(&menu, which, flags);
    menu->selected = item && (flags & MF_HILITE) ? (int)(item - menu->items) : -1;
    redraw_frame(window);
    return item != NULL;
}

bool SetMenuItemBitmaps(Menu *menu, unsigned which, unsigned flags, Handle unchecked,
                        Handle checked)
{
    MenuItem *item = menu_find(&menu, which, flags);
    if (item) {
        item->marks[false] = unchecked;
        item->marks[true] = checked;
    }
    return item != NULL;
}

int GetMenuState(Menu *menu, unsigned which, unsigned flags)
{
    const MenuItem *item = menu_find(&menu, which, flags);
    const Menu *inner = item ? GetSubMenu(menu, (int)(item - menu->items)) : NULL;
    return inner ? inner->count << 8 | (uint8_t)item->flags : item ? (int)item->flags : -1;
}

int GetMenuString(Menu *menu, unsigned which, Span buffer, int capacity, unsigned flags)
{
    const MenuItem *item = menu_find(&menu, which, flags);
    return put_string(buffer, capacity, item ? item->text : "");
}

int GetMenuItemCount(Menu *menu)
{
    return menu->count;
}

int GetMenuItemID(Menu *menu, int index)
{
    const MenuItem *item = menu_find(&menu, index, MF_BYPOSITION);
    return item && !(item->flags & MF_POPUP) ? (int)item->id : -1;
}

/* ---- From resources ---- */

static Menu *read_menu(Win *win, Cursor *cursor, unsigned flag_bytes, int depth)
{
    Menu *menu = depth < DEEPEST_MENU ? CreateMenu(win) : NULL;
    for (unsigned flags = 0; menu && !(flags & MF_END);) {
        flags = take_number(cursor, flag_bytes);
        unsigned id = flags & MF_POPUP ? 0 : take16(cursor);
        const char *text = take_string(cursor);
        if (flags & MF_POPUP)
            id = menu_handle(read_menu(win, cursor, flag_bytes, depth + 1));
        if (cursor->has_overrun || menu->count == MOST_ITEMS || ((flags & MF_POPUP) && !id)) {
            DestroyMenu(menu);
            return NULL;
        }
        menu_add(menu, menu->count, flags | (!id && !*text ? MF_SEPARATOR : 0), id, text);
    }
    return menu;
}

Menu *LoadMenuIndirect(Win *win, Bytes bytes)
{
    Cursor cursor = cursor_at(bytes, 0);
    /* Before version 3.0 there was no header, which starts with zero, and flags took one byte. */
    if (take16(&cursor) != 0) {
        cursor.at = 0;
        return read_menu(win, &cursor, sizeof(uint8_t), 0);
    }
    unsigned skipped = take16(&cursor);
    cursor.at += skipped;
    return read_menu(win, &cursor, sizeof(uint16_t), 0);
}

Menu *LoadMenu(Win *win, Handle instance, const char *name)
{
    Bytes bytes = resource_bytes(win, instance, name, RT_MENU);
    Menu *menu = bytes.data ? LoadMenuIndirect(win, bytes) : NULL;
    if (bytes.data && !menu)
        resource_refuse(win, "menu", name);
    return menu;
}

/* ---- A window's menus ---- */

Menu *GetMenu(Window *window)
{
    return is_child(window) ? NULL : menu_of(window->win, window->id);
}

void DrawMenuBar(Window *window)
{
    move_to(window, window->rect, SWP_DRAWFRAME);
}

bool SetMenu(Window *window, Handle menu)
{
    if (is_child(window) || (menu && !menu_of(window->win, menu)))
        return false;
    window->id = menu;
    DrawMenuBar(window);
    return true;
}

Menu *GetSystemMenu(Window *window, bool reverts)
{
    static const struct {
        unsigned id;
        const char *text;
    } items[] = {{SC_RESTORE, "&Restore"},
                 {SC_MOVE, "&Move"},
                 {SC_SIZE, "&Size"},
                 {SC_MINIMIZE, "Mi&nimize"},
                 {SC_MAXIMIZE, "Ma&ximize"},
                 {0, ""},
                 {SC_CLOSE, "&Close\tAlt+F4"},
                 {0, ""},
                 {SC_TASKLIST, "S&witch To Next"}};
    Menu *menu = menu_of(window->win, window->system_menu);
    if (menu && reverts)
        DestroyMenu(menu);
    if (reverts || menu || !(menu = CreateMenu(window->win)))
        return reverts ? NULL : menu;
    for (size_t i = 0; i < COUNT_OF(items); i++)
        menu_add(menu, menu->count, items[i].id ? 0 : MF_SEPARATOR, items[i].id,
                 items[i].id == SC_CLOSE && is_child(window) ? "&Close\tCtrl+F4" : items[i].text);
    if (window->parent && is_of_class(window->parent, "MDIClient"))
        menu->items[menu->count - 1].id = SC_NEXTWINDOW;
    window->system_menu = menu->handle;
    return menu;
}

Menu *system_menu_for_use(Window *window)
{
    Menu *menu = has_style(window, WS_SYSMENU) ? GetSystemMenu(window, false) : NULL;
    bool is_normal = !IsIconic(window) && !IsZoomed(window);
    if (menu) {
        EnableMenuItem(menu, SC_RESTORE, is_normal);
        EnableMenuItem(menu, SC_MOVE, IsZoomed(window));
        EnableMenuItem(menu, SC_SIZE, !is_normal || !has_style(window, WS_THICKFRAME));
        EnableMenuItem(menu, SC_MINIMIZE, IsIconic(window) || !has_style(window, WS_MINIMIZEBOX));
        EnableMenuItem(menu, SC_MAXIMIZE, IsZoomed(window) || !has_style(window, WS_MAXIMIZEBOX));
    }
    return menu;
}
