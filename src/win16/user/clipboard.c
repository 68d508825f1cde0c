/* The clipboard. While there is a window on the host, plain text is shared with the host's own. */
#include "win16/user/user.h"

enum { LONGEST_SHARED_TEXT = MIB };

static Clipping *find(Clipboard *clipboard, unsigned format)
{
    for (int i = 0; i < clipboard->count; i++) {
        if (clipboard->items[i].format == format)
            return &clipboard->items[i];
    }
    return NULL;
}

static void discard(Win *win, Clipping item)
{
    if (item.format == CF_BITMAP || item.format == CF_DSPBITMAP || item.format == CF_PALETTE)
        DeleteObject(win, item.data);
    else if (item.format < CF_PRIVATEFIRST || item.format > CF_PRIVATELAST)
        GlobalFree(win, item.data);
}

static void clear(Win *win)
{
    Clipboard *clipboard = &win->user->clipboard;
    send_to(window_of(win, clipboard->owner), WM_DESTROYCLIPBOARD, 0, 0);
    while (clipboard->count)
        discard(win, clipboard->items[--clipboard->count]);
}

static void store(Win *win, unsigned format, Handle data)
{
    Clipboard *clipboard = &win->user->clipboard;
    Clipping *item = find(clipboard, format);
    if (item && item->data != data)
        discard(win, *item);
    if (!item)
        item = LIST_APPEND(win, clipboard->items, clipboard->count);
    *item = (Clipping){format, data};
    if (global_of(win, data) && format != CF_BITMAP && format != CF_PALETTE)
        global_of(win, data)->owner = 0;
}

/* ---- The host's, in UTF-8 with LF line ends ---- */

static void take_from_host(Win *win)
{
    Clipboard *clipboard = &win->user->clipboard;
    char *text = clipboard->is_open ? NULL : display_clipboard(win->display);
    size_t length = text ? strlen(text) : 0;
    if (!length || length > LONGEST_SHARED_TEXT ||
        (clipboard->host_text && strcmp(text, clipboard->host_text) == 0)) {
        free(text);
        return;
    }
    free(clipboard->host_text);
    clipboard->host_text = text;
    Text ansi = text_in(win_allocate(win, 2 * length + 1), 2 * length + 1);
    for (size_t at = 0; at < length;) {
        uint32_t character = UNICODE_REPLACEMENT;
        size_t used = utf8_decode((uint8_t *)text + at, length - at, &character);
        at += MAX(used, 1);
        if (character != '\r')
            text_add(&ansi, "%s%c", character == '\n' ? "\r" : "",
                     character <= UINT8_MAX ? (int)character : '?');
    }
    Handle data = global_copy(win, ansi.chars, ansi.length + 1, 0);
    free(ansi.chars);
    clear(win);
    clipboard->owner = 0;
    store(win, CF_TEXT, data);
}

static void give_to_host(Win *win)
{
    Clipboard *clipboard = &win->user->clipboard;
    const Clipping *item = find(clipboard, CF_TEXT);
    Bytes ansi = global_bytes(win, item ? item->data : 0);
    if (!ansi.data)
        return;
    uint8_t *text = win_allocate(win, ansi.size * 2 + UTF8_MAX_BYTES);
    for (size_t i = 0, length = 0; i < ansi.size && ansi.data[i]; i++)
        length += ansi.data[i] == '\r' ? 0 : utf8_encode(ansi.data[i], text + length);
    display_set_clipboard(win->display, (char *)text);
    free(clipboard->host_text);
    clipboard->host_text = (char *)text;
}

/* ---- The functions ---- */

bool OpenClipboard(Win *win, Window *window)
{
    Clipboard *clipboard = &win->user->clipboard;
    if (clipboard->is_open)
        return clipboard->opener == window_handle(window);
    take_from_host(win);
    clipboard->is_open = true;
    clipboard->opener = window_handle(window);
    return true;
}

bool CloseClipboard(Win *win)
{
    Clipboard *clipboard = &win->user->clipboard;
    bool was_open = clipboard->is_open;
    clipboard->is_open = false;
    if (clipboard->has_changed) {
        clipboard->has_changed = false;
        give_to_host(win);
        SendMessage(win, clipboard->viewer, WM_DRAWCLIPBOARD, 0, 0);
    }
    return was_open;
}

bool EmptyClipboard(Win *win)
{
    Clipboard *clipboard = &win->user->clipboard;
    if (!clipboard->is_open)
        return false;
    clear(win);
    clipboard->owner = clipboard->opener;
    clipboard->has_changed = true;
    return true;
}

/* An owner that is asked to render its data does not open the clipboard. */
Handle SetClipboardData(Win *win, unsigned format, Handle data)
{
    Clipboard *clipboard = &win->user->clipboard;
    const Clipping *promised = find(clipboard, format);
    if (!clipboard->is_open && !promised)
        return 0;
    clipboard->has_changed |= !promised || promised->data;
    store(win, format, data);
    return data;
}

Handle GetClipboardData(Win *win, unsigned format)
{
    Clipboard *clipboard = &win->user->clipboard;
    const Clipping *item = clipboard->is_open ? find(clipboard, format) : NULL;
    if (item && !item->data) {
        SendMessage(win, clipboard->owner, WM_RENDERFORMAT, format, 0);
        item = find(clipboard, format);
    }
    return item ? item->data : 0;
}

void clipboard_leave_window(Window *window)
{
    Clipboard *clipboard = &window->win->user->clipboard;
    if (clipboard->opener == window->handle)
        clipboard->is_open = false;
    if (clipboard->owner != window->handle)
        return;
    send_to(window, WM_RENDERALLFORMATS, 0, 0);
    clipboard->owner = 0;
    for (int i = clipboard->count - 1; i >= 0; i--) {
        if (!clipboard->items[i].data)
            LIST_REMOVE(clipboard->items, clipboard->count, i);
    }
}

bool IsClipboardFormatAvailable(Win *win, unsigned format)
{
    take_from_host(win);
    return find(&win->user->clipboard, format) != NULL;
}

int CountClipboardFormats(Win *win)
{
    take_from_host(win);
    return win->user->clipboard.count;
}

unsigned EnumClipboardFormats(Win *win, unsigned format)
{
    Clipboard *clipboard = &win->user->clipboard;
    const Clipping *item = find(clipboard, format);
    ptrdiff_t next = !format ? 0 : item ? item - clipboard->items + 1 : clipboard->count;
    return next < clipboard->count ? clipboard->items[next].format : 0;
}

int GetPriorityClipboardFormat(Win *win, Bytes formats, int count)
{
    for (Cursor cursor = cursor_at(formats, 0); count > 0; count--) {
        int format = take16(&cursor);
        if (IsClipboardFormatAvailable(win, format))
            return format;
    }
    return CountClipboardFormats(win) ? -1 : 0;
}

int GetClipboardFormatName(Win *win, unsigned format, Span buffer, int capacity)
{
    char digits[NUMBER_NAME_BYTES];
    const char *name =
        format >= FIRST_STRING_ATOM ? atom_name(&win->user->names, format, digits) : NULL;
    return name ? put_string(buffer, capacity, name) : 0;
}

Handle GetClipboardOwner(Win *win)
{
    return win->user->clipboard.owner;
}

Handle GetClipboardViewer(Win *win)
{
    return win->user->clipboard.viewer;
}

Handle SetClipboardViewer(Window *window)
{
    Handle next = GetClipboardViewer(window->win);
    window->win->user->clipboard.viewer = window->handle;
    send_to(window, WM_DRAWCLIPBOARD, 0, 0);
    return next;
}

bool ChangeClipboardChain(Window *window, Handle next)
{
    Clipboard *clipboard = &window->win->user->clipboard;
    if (clipboard->viewer != window->handle)
        return low_word(
            SendMessage(window->win, clipboard->viewer, WM_CHANGECBCHAIN, window->handle, next));
    clipboard->viewer = next;
    return true;
}

void clipboard_put_text(Window *window, const char *text, int length)
{
    Win *win = window->win;
    Handle data = GlobalAlloc(win, GMEM_MOVEABLE, length + 1);
    if (data)
        memcpy(global_span(win, data).data, text, length);
    if (!data || !OpenClipboard(win, window)) {
        GlobalFree(win, data);
        return;
    }
    EmptyClipboard(win);
    SetClipboardData(win, CF_TEXT, data);
    CloseClipboard(win);
}

const char *clipboard_text(Window *window)
{
    if (!OpenClipboard(window->win, window))
        return "";
    Handle data = GetClipboardData(window->win, CF_TEXT);
    CloseClipboard(window->win);
    return far_text(window->win, make_far(selector_of(data), 0));
}
