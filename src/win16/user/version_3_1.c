/* Functions that came with Windows 3.1, in terms of those of 3.0. */
#include "win16/user/user.h"

enum { FASTEST_KEY_REPEAT = 31 };

bool RedrawWindow(Win *win, Window *window, const Rect *rect, Region *region, unsigned flags)
{
    window = window ? window : win->user->desktop;
    if ((flags & RDW_INVALIDATE) && region)
        InvalidateRgn(window, region, flags & RDW_ERASE);
    else if (flags & RDW_INVALIDATE)
        InvalidateRect(win, window->parent ? window : NULL, rect, flags & RDW_ERASE);
    else if ((flags & RDW_VALIDATE) && region)
        ValidateRgn(window, region);
    else if (flags & RDW_VALIDATE)
        ValidateRect(window, rect);
    window->needs_frame |= (flags & RDW_FRAME) != 0;
    for (Window *child = window->first_child; child && (flags & RDW_ALLCHILDREN);
         child = child->next)
        RedrawWindow(win, child, NULL, NULL, flags & ~(RDW_UPDATENOW | RDW_ERASENOW));
    if (flags & RDW_UPDATENOW)
        UpdateWindow(window);
    else if (flags & RDW_ERASENOW)
        paint_frames(window);
    return true;
}

int ScrollWindowEx(Window *window, int x, int y, const Rect *area, const Rect *clip, Region *region,
                   Span box, unsigned flags)
{
    Rect all = client_rect(window);
    ScrollWindow(window, x, y, area || (flags & SW_SCROLLCHILDREN) ? area : &all, clip);
    if (region)
        GetUpdateRgn(window, region, false);
    GetUpdateRect(window, box, false);
    return region_kind(&window->update);
}

Dc *GetDCEx(Win *win, Window *window, Region *clip, uint32_t flags)
{
    Dc *dc = flags & DCX_WINDOW ? GetWindowDC(win, window) : GetDC(win, window);
    if (clip && (flags & DCX_INTERSECTRGN))
        SelectClipRgn(dc, clip);
    return dc;
}

bool SubtractRect(Win *win, Rect *rest, Rect from, Rect taken)
{
    Region region = {0};
    region_set(win, &region, from);
    region_with_rect(win, &region, taken, RGN_DIFF);
    *rest = region.bounds;
    region_clear(&region);
    return !rect_is_empty(*rest);
}

/* Drawing is not held back meanwhile; the window is only painted afresh at the end. */
bool LockWindowUpdate(Win *win, Window *window)
{
    Window *locked = window_of(win, win->user->locked);
    if (locked && window)
        return false;
    win->user->locked = window_handle(window);
    return !locked ||
           RedrawWindow(win, locked, NULL, NULL, RDW_INVALIDATE | RDW_ERASE | RDW_ALLCHILDREN);
}

Handle CopyIcon(Win *win, Handle instance, Handle icon)
{
    (void)instance;
    Bytes bytes = global_bytes(win, icon);
    return bytes.data ? global_copy(win, bytes.data, bytes.size, GetCurrentTask(win)) : 0;
}

void GetClipCursor(Win *win, Rect *rect)
{
    *rect = win->user->pointer_limits;
}

Handle GetOpenClipboardWindow(Win *win)
{
    return win->user->clipboard.is_open ? win->user->clipboard.opener : 0;
}

/* Settings can be read, but not changed. */
bool SystemParametersInfo(Win *win, unsigned action, unsigned size, Span value, unsigned flags)
{
    (void)flags;
    switch (action) {
    case SPI_GETBEEP:
    case SPI_GETKEYBOARDDELAY:
    case SPI_GETSCREENSAVETIMEOUT:
    case SPI_GETSCREENSAVEACTIVE:
    case SPI_GETMENUDROPALIGNMENT:
    case SPI_GETGRIDGRANULARITY:
        return put_words(value, WORDS(0));
    case SPI_GETMOUSE:
        return put_words(value, WORDS(0, 0, 0));
    case SPI_GETKEYBOARDSPEED:
        return put_words(value, WORDS(FASTEST_KEY_REPEAT));
    case SPI_GETBORDER:
        return put_words(value, WORDS(FRAME_WIDTH - 2));
    case SPI_GETICONTITLEWRAP:
        return put_words(value, WORDS(true));
    case SPI_ICONHORIZONTALSPACING:
    case SPI_ICONVERTICALSPACING:
        return put_words(value, WORDS(ICON_SPACING));
    case SPI_GETICONTITLELOGFONT:
        return value.data && GetObject(win, GetStockObject(win, ANSI_VAR_FONT), (int)size, value);
    default:
        return false;
    }
}
