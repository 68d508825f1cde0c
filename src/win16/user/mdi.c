/* The multiple-document interface. */
#include "win16/user/user.h"

enum { MOST_LISTED = 9 };

#define DOCUMENT_STYLE (WS_CHILD | WS_VISIBLE | WS_CLIPSIBLINGS | WS_OVERLAPPEDWINDOW)

static Window *active_document(Window *client)
{
    return client ? window_of(client->win, client->mdi.active) : NULL;
}

/* Documents are numbered without gaps, and the first nine are listed in the Window menu. */
static void list_documents(Window *client, Handle new_menu)
{
    Menu *menu = menu_of(client->win, client->mdi.menu);
    for (; menu && client->mdi.listed > 0; client->mdi.listed--)
        RemoveMenu(menu, menu->count - 1, MF_BYPOSITION);
    client->mdi.listed = 0;
    client->mdi.menu = new_menu;
    menu = menu_of(client->win, new_menu);
    for (int i = 0; menu && i < MOST_LISTED; i++) {
        const Window *document = GetDlgItem(client, client->mdi.first_id + i);
        char text[LONGEST_NAME];
        if (!document || !is_document(document))
            break;
        if (i == 0)
            menu_add(menu, menu->count, MF_SEPARATOR, 0, "");
        snprintf(text, sizeof text, "&%d %s", i + 1, document->text);
        menu_add(menu, menu->count, document->handle == client->mdi.active ? MF_CHECKED : 0,
                 document->id, text);
        client->mdi.listed = i + 2;
    }
}

/* ---- A maximised document, whose caption moves to the frame ---- */

static void take_back_buttons(Window *client)
{
    Menu *bar = menu_of(client->win, client->mdi.lent_bar);
    client->mdi.lent_bar = 0;
    for (int i = bar ? bar->count - 1 : -1; i >= 0; i--) {
        if (bar->items[i].is_for_document) {
            DeleteObject(client->win, bar->items[i].data);
            RemoveMenu(bar, i, MF_BYPOSITION);
        }
    }
}

static void add_button(Menu *bar, int index, unsigned flags, unsigned id, Handle bitmap)
{
    MenuItem *item = menu_add(bar, index, flags | MF_BITMAP, id, "");
    item->data = bitmap;
    item->is_for_document = true;
}

static void lend_buttons(Window *client, Window *document)
{
    Menu *bar = GetMenu(client->parent);
    if (!bar)
        return;
    add_button(bar, 0, MF_POPUP, menu_handle(system_menu_for_use(document)),
               document_menu_bitmap(bar->win));
    add_button(bar, bar->count, MF_HELP, SC_RESTORE, system_bitmap(bar->win, OBM_RESTORE));
    client->mdi.lent_bar = bar->handle;
}

static void follow_maximised(Window *client)
{
    Win *win = client->win;
    Window *frame = client->parent;
    Window *document = active_document(client);
    bool is_full = document && IsZoomed(document);
    if (!frame || (!is_full && !client->mdi.title))
        return;
    if (!client->mdi.title)
        win_set_text(win, &client->mdi.title, frame->text);
    take_back_buttons(client);
    if (is_full) {
        char title[2 * LONGEST_NAME];
        snprintf(title, sizeof title, "%s - [%s]", client->mdi.title, document->text);
        win_set_text(win, &frame->text, title);
        lend_buttons(client, document);
    } else {
        win_set_text(win, &frame->text, client->mdi.title);
        free(client->mdi.title);
        client->mdi.title = NULL;
    }
    DrawMenuBar(frame);
}

/* ---- Documents ---- */

static void activate_document(Window *client, Window *document)
{
    Win *win = client->win;
    Window *old = active_document(client);
    if (old == document)
        return;
    uint32_t change = make_long(window_handle(document), window_handle(old));
    bool was_full = old && IsZoomed(old);
    client->mdi.active = window_handle(document);
    send_to(old, WM_NCACTIVATE, false, 0);
    send_to(old, WM_MDIACTIVATE, false, change);
    list_documents(client, client->mdi.menu);
    if (document)
        SetWindowPos(document, 0, 0, 0, 0, 0, SWP_NOMOVE | SWP_NOSIZE | SWP_NOACTIVATE);
    if (document && was_full) {
        set_size_state(document, WS_MAXIMIZE);
        set_size_state(old, 0);
    }
    follow_maximised(client);
    if (!document)
        return;
    if (GetActiveWindow(win) == top_level_of(client)->handle) {
        send_to(document, WM_NCACTIVATE, true, 0);
        SetFocus(win, IsIconic(document) ? client : document);
    }
    send_to(document, WM_MDIACTIVATE, true, change);
}

static void activate_next(Window *client, Window *from, bool goes_back)
{
    Window *next = NULL;
    for (Window *other = client->first_child; other && (goes_back || !next); other = other->next) {
        if (other != from && is_document(other) && has_style(other, WS_VISIBLE))
            next = other;
    }
    if (next)
        activate_document(client, next);
    if (next && from && !goes_back)
        SetWindowPos(from, HWND_BOTTOM, 0, 0, 0, 0, SWP_NOMOVE | SWP_NOSIZE | SWP_NOACTIVATE);
}

static int count_documents(const Window *client)
{
    int count = 0;
    for (const Window *child = client->first_child; child; child = child->next)
        count += is_document(child);
    return count;
}

static Window *create_document(Window *client, Far description)
{
    Win *win = client->win;
    char buffer[NUMBER_NAME_BYTES];
    Cursor cursor = cursor_at(far_bytes(win, description), 0);
    Creation creation = {.class = far_name(win, take32(&cursor), buffer),
                         .parent = client,
                         .parameter = description};
    creation.text_pointer = take32(&cursor);
    creation.instance = take16(&cursor);
    Point corner = take_point(&cursor);
    Point size = take_point(&cursor);
    uint32_t style = take32(&cursor);
    Rect usual = cascade_slot(client, client->mdi.created++);
    creation.x = corner.x == CW_USEDEFAULT ? usual.left : corner.x;
    creation.y = corner.x == CW_USEDEFAULT || corner.y == CW_USEDEFAULT ? usual.top : corner.y;
    creation.width = size.x == CW_USEDEFAULT || !size.x ? rect_width(usual) : size.x;
    creation.height = size.y == CW_USEDEFAULT || !size.y ? rect_height(usual) : size.y;
    creation.style =
        DOCUMENT_STYLE |
        (style & (WS_MINIMIZE | WS_MAXIMIZE | WS_HSCROLL | WS_VSCROLL | WS_CLIPCHILDREN));
    creation.id = client->mdi.first_id + count_documents(client);
    Window *document = creation.class && !cursor.has_overrun ? window_create(win, creation) : NULL;
    if (document)
        activate_document(client, document);
    return document;
}

/* For a document that is being destroyed. */
static void forget_document(Window *client, Window *document)
{
    if (document == active_document(client))
        activate_next(client, document, false);
    if (document == active_document(client))
        activate_document(client, NULL);
    for (Window *other = client->first_child; other; other = other->next)
        other->id -= is_document(other) && other->id > document->id;
    document->id = 0;
    list_documents(client, client->mdi.menu);
}

static void command_document(Window *client, Window *document, unsigned message)
{
    if (!document || document->parent != client)
        return;
    if (message == WM_MDIDESTROY)
        DestroyWindow(document);
    else if (message == WM_MDIACTIVATE)
        activate_document(client, document);
    else
        ShowWindow(document, message == WM_MDIMAXIMIZE ? SW_SHOWMAXIMIZED : SW_RESTORE);
}

static Handle set_menus(Window *client, uint32_t menus)
{
    Handle old = menu_handle(GetMenu(client->parent));
    list_documents(client, high_word(menus) ? high_word(menus) : client->mdi.menu);
    if (low_word(menus))
        SetMenu(client->parent, low_word(menus));
    follow_maximised(client);
    return old;
}

static void hear_of_child(Window *client, unsigned event, uint32_t data)
{
    Window *child = event == WM_LBUTTONDOWN ? ChildWindowFromPoint(client, unpack_point(data))
                                            : window_of(client->win, low_word(data));
    if (child && event == WM_LBUTTONDOWN)
        command_document(client, child->owner ? owner_of(child) : child, WM_MDIACTIVATE);
    else if (child && event == WM_DESTROY && child->parent == client && !child->owner && child->id)
        forget_document(client, child);
}

uint32_t MDIClientWndProc(Window *client, unsigned message, unsigned word, uint32_t data)
{
    Win *win = client->win;
    Window *active = active_document(client);
    switch (message) {
    case WM_CREATE:
        client->mdi.menu = far_word(win, far_long(win, data));
        client->mdi.first_id = high_word(far_long(win, far_long(win, data)));
        client->mdi.is_client = true;
        client->style |= WS_CLIPCHILDREN;
        ShowScrollBar(client, SB_BOTH, false);
        break;
    case WM_MDICREATE:
        return window_handle(create_document(client, data));
    case WM_MDIDESTROY:
    case WM_MDIACTIVATE:
    case WM_MDIMAXIMIZE:
    case WM_MDIRESTORE:
        command_document(client, window_of(win, word), message);
        break;
    case WM_MDINEXT:
        activate_next(client, active, data != 0);
        break;
    case WM_MDIGETACTIVE:
        return make_long(window_handle(active), active && IsZoomed(active));
    case WM_MDICASCADE:
        CascadeChildWindows(client);
        break;
    case WM_MDITILE:
        TileChildWindows(client);
        break;
    case WM_MDIICONARRANGE:
        ArrangeIconicWindows(client);
        break;
    case WM_MDISETMENU:
        return set_menus(client, data);
    case WM_SETFOCUS:
        if (active && !IsIconic(active))
            SetFocus(win, active);
        break;
    case WM_NCACTIVATE:
        send_to(active, message, word, data);
        break;
    case WM_PARENTNOTIFY:
        hear_of_child(client, word, data);
        break;
    case WM_SIZE:
        if (active && IsZoomed(active))
            move_to(active, size_limits(active).full, 0);
        break;
    default:
        return DefWindowProc(client, message, word, data);
    }
    return 0;
}

uint32_t DefFrameProc(Window *frame, Handle handle, unsigned message, unsigned word, uint32_t data)
{
    Window *client = window_of(frame->win, handle);
    Window *chosen = client && message == WM_COMMAND && word >= client->mdi.first_id
                         ? GetDlgItem(client, word)
                         : NULL;
    if (chosen) {
        activate_document(client, chosen);
        OpenIcon(chosen);
    } else if (client && client->mdi.lent_bar && message == WM_COMMAND && word >= SC_SIZE) {
        return send_to(active_document(client), WM_SYSCOMMAND, word, data);
    } else if (client && client->mdi.title && message == WM_SETTEXT) {
        win_set_text(frame->win, &client->mdi.title, far_text(frame->win, data));
        follow_maximised(client);
        return 0;
    } else if (client && client->mdi.lent_bar && message == WM_MENUCHAR && word == '-') {
        return make_long(0, MENU_CHARACTER_CHOOSES);
    } else if (client && message == WM_SIZE && word != SIZEICONIC) {
        move_to(client, client_rect(frame), 0);
    } else if (client && message == WM_SETFOCUS) {
        SetFocus(frame->win, client);
    } else if (message == WM_NCACTIVATE) {
        send_to(client, message, word, data);
    } else if (message == WM_MENUCHAR && word == '-' &&
               post_to(active_document(client), WM_SYSCOMMAND, SC_KEYMENU, word)) {
        return make_long(0, MENU_CHARACTER_CLOSES);
    }
    return DefWindowProc(frame, message, word, data);
}

uint32_t DefMDIChildProc(Window *document, unsigned message, unsigned word, uint32_t data)
{
    Window *client = document->parent;
    unsigned command = message == WM_SYSCOMMAND ? word & COMMAND_MASK : 0;
    if (!client)
        return 0;
    if (message == WM_CLOSE)
        return send_to(client, WM_MDIDESTROY, document->handle, 0);
    if (command == SC_NEXTWINDOW || command == SC_PREVWINDOW)
        return send_to(client, WM_MDINEXT, document->handle, command == SC_PREVWINDOW);
    if (message == WM_CHILDACTIVATE || message == WM_SETFOCUS)
        activate_document(client, document);
    uint32_t result = DefWindowProc(document, message, word, data);
    if (message == WM_SETTEXT)
        list_documents(client, client->mdi.menu);
    if (message == WM_SETTEXT || message == WM_SIZE)
        follow_maximised(client);
    return result;
}

bool TranslateMDISysAccel(Window *client, Bytes bytes)
{
    Win *win = client->win;
    Message message = take_message(bytes);
    bool is_key = message.message == WM_KEYDOWN || message.message == WM_SYSKEYDOWN;
    if (!is_key || !is_key_down(win, VK_CONTROL) || !active_document(client) ||
        (message.word != VK_F4 && message.word != VK_F6 && message.word != VK_TAB))
        return false;
    send_to(active_document(client), WM_SYSCOMMAND,
            message.word == VK_F4        ? SC_CLOSE
            : is_key_down(win, VK_SHIFT) ? SC_PREVWINDOW
                                         : SC_NEXTWINDOW,
            0);
    return true;
}
