/* Functions of USER that the reference leaves out, but that programs of the time call. */
#include "win16/user/user.h"

void OldExitWindows(Win *win)
{
    ExitWindows(win, 0, 0);
}

Point IconSize(Win *win)
{
    return (Point){GetSystemMetrics(win, SM_CXICON), GetSystemMetrics(win, SM_CYICON)};
}

void RepaintScreen(Win *win)
{
    InvalidateRect(win, NULL, NULL, true);
}

bool SetSystemMenu(Window *window, Menu *menu)
{
    window->system_menu = menu->handle;
    return true;
}

Handle GetControlBrush(Window *control, Dc *dc, unsigned type)
{
    return control_colours(control, dc, type);
}

/* The brush may be a kind of control, whose brush the parent then chooses. */
void PaintRect(Window *parent, Window *window, Dc *dc, Handle brush, Rect rect)
{
    if (brush <= CTLCOLOR_STATIC)
        brush =
            low_word(send_to(parent, WM_CTLCOLOR, dc->handle, make_long(window->handle, brush)));
    FillRect(dc, rect, brush);
}

void FillWindow(Window *parent, Window *window, Dc *dc, Handle brush)
{
    PaintRect(parent, window, dc, brush, rect_to_logical(dc, client_rect(window)));
}

/* SystemParametersInfo, as the Control Panel of 3.0 knew it. */
void ControlPanelInfo(Win *win, unsigned action, unsigned size, Span value)
{
    SystemParametersInfo(win, action, size, value, 0);
}
