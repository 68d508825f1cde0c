/* DefWindowProc: what a window does unless its program says otherwise. */
#include "win16/user/user.h"

enum { CREATION_TEXT_FIELD = 22 };

static void switch_programs(Win *win)
{
    Window *last = NULL;
    for (Window *window = GetTopWindow(win, NULL); window; window = window->next) {
        if (!window->owner && has_style(window, WS_VISIBLE))
            last = window;
    }
    if (last)
        SwitchToThisWindow(GetLastActivePopup(last), true);
}

static void system_command(Window *window, unsigned command, uint32_t data)
{
    int detail = (int)(command & ~COMMAND_MASK);
    Point point = unpack_point(data);
    switch (command & COMMAND_MASK) {
    case SC_MOVE:
        drag_window(window, HTCAPTION, !detail);
        break;
    case SC_SIZE:
        drag_window(window, detail ? HTLEFT + detail - 1 : HTBOTTOMRIGHT, !detail);
        break;
    case SC_MINIMIZE:
        ShowWindow(window, SW_MINIMIZE);
        break;
    case SC_MAXIMIZE:
        ShowWindow(window, SW_SHOWMAXIMIZED);
        break;
    case SC_RESTORE:
        ShowWindow(window, SW_RESTORE);
        break;
    case SC_TASKLIST:
        switch_programs(window->win);
        break;
    case SC_CLOSE:
        send_to(window, WM_CLOSE, 0, 0);
        break;
    case SC_HSCROLL:
    case SC_VSCROLL:
        scroll_bar_track(window, (command & COMMAND_MASK) == SC_VSCROLL ? SB_VERT : SB_HORZ, point);
        break;
    case SC_MOUSEMENU:
        menu_track_mouse(window, detail == HTSYSMENU, point);
        break;
    case SC_KEYMENU:
        menu_track_key(window, low_word(data));
        break;
    default:
        break;
    }
}

static void take_key(Window *window, unsigned message, unsigned key, uint32_t data)
{
    User *user = window->win->user;
    bool with_alt = data & KEY_WITH_ALT_BIT;
    bool is_menu_key = key == VK_MENU || key == VK_F10;
    if (message == WM_SYSKEYDOWN) {
        user->is_alt_alone = is_menu_key;
        if (with_alt && key == VK_F4)
            post_to(top_level_of(window), WM_SYSCOMMAND, SC_CLOSE, 0);
        if (with_alt && (key == VK_TAB || key == VK_ESCAPE))
            switch_programs(window->win);
    } else if (message == WM_SYSKEYUP) {
        bool opens = is_menu_key && user->is_alt_alone;
        user->is_alt_alone = false;
        if (opens)
            send_to(top_level_of(window), WM_SYSCOMMAND, SC_KEYMENU, 0);
    } else if (key == '\r' && IsIconic(window)) {
        post_to(window, WM_SYSCOMMAND, SC_RESTORE, 0);
    } else if (key != '\t' && key != VK_ESCAPE && (with_alt || (key == ' ' && IsIconic(window)))) {
        send_to(top_level_of(window), WM_SYSCOMMAND, SC_KEYMENU, key);
    }
}

static void double_click_frame(Window *window, int part, uint32_t data)
{
    bool is_normal = !IsIconic(window) && !IsZoomed(window);
    if (part == HTSYSMENU)
        send_to(window, WM_SYSCOMMAND, SC_CLOSE, data);
    else if (part != HTCAPTION)
        frame_press(window, part, unpack_point(data));
    else if (!is_normal || has_style(window, WS_MAXIMIZEBOX))
        send_to(window, WM_SYSCOMMAND, is_normal ? SC_MAXIMIZE : SC_RESTORE, data);
}

static bool erase_background(Window *window, Handle handle, Handle brush)
{
    Dc *dc = dc_of(window->win, handle);
    return dc &&
           FillRect(dc, rect_grown(rect_ordered(rect_to_logical(dc, client_rect(window))), 1, 1),
                    brush);
}

static Handle usual_colours(Win *win, Handle handle, unsigned type)
{
    Dc *dc = dc_of(win, handle);
    if (dc) {
        SetBkColor(dc, GetSysColor(win, COLOR_WINDOW));
        SetTextColor(dc, GetSysColor(win, COLOR_WINDOWTEXT));
    }
    return win->user->brushes[type == CTLCOLOR_SCROLLBAR ? COLOR_SCROLLBAR : COLOR_WINDOW];
}

static bool set_cursor(Window *window, Handle over, uint32_t detail)
{
    Win *win = window->win;
    if (is_child(window) && low_word(send_to(window->parent, WM_SETCURSOR, over, detail)))
        return true;
    Handle cursor = class_word(window->class, GCW_HCURSOR);
    bool is_in_client = low_word(detail) == HTCLIENT;
    if (over == window->handle && (cursor || !is_in_client || !window->class->module))
        SetCursor(win, is_in_client ? cursor : 0);
    if (signed_word(detail) == HTERROR && high_word(detail) == WM_LBUTTONDOWN &&
        IsWindowEnabled(GetLastActivePopup(window)))
        activate(win, GetLastActivePopup(window), true);
    return false;
}

static void paint(Window *window)
{
    const int margin = (ICON_WINDOW_SIDE - ICON_SIDE) / 2;
    Dc *dc = begin_paint(window);
    if (IsIconic(window))
        DrawIcon(dc, margin, margin, class_word(window->class, GCW_HICON));
    end_paint(window, dc);
}

static void show_change(Window *window)
{
    if (IsIconic(window))
        place_icon_title(window);
    else if (has_style(window, WS_CAPTION))
        redraw_frame(window);
}

static uint32_t answer_question(Window *window, unsigned message, unsigned word, uint32_t data)
{
    Win *win = window->win;
    unsigned answer;
    switch (message) {
    case WM_NCCREATE:
        win_set_text(win, &window->text, far_text(win, far_long(win, data + CREATION_TEXT_FIELD)));
        return true;
    case WM_NCHITTEST:
        return frame_hit(window, unpack_point(data));
    case WM_NCACTIVATE:
        window->looks_active = word;
        if (border_width(window->style, window->extended_style))
            redraw_frame(window);
        show_change(window);
        return true;
    case WM_GETTEXT:
        return put_string(far_span(win, data), (int)word, window->text);
    case WM_GETTEXTLENGTH:
        return lstrlen(window->text);
    case WM_ERASEBKGND:
        return erase_background(window, word, class_word(window->class, GCW_HBRBACKGROUND));
    case WM_ICONERASEBKGND:
        return erase_background(window, word,
                                1 + (is_child(window) ? COLOR_APPWORKSPACE : COLOR_BACKGROUND));
    case WM_CTLCOLOR:
        return usual_colours(win, word, high_word(data));
    case WM_SETCURSOR:
        return set_cursor(window, word, data);
    case WM_MOUSEACTIVATE:
        answer = is_child(window) ? low_word(send_to(window->parent, message, word, data)) : 0;
        return answer ? answer : MA_ACTIVATE;
    case WM_QUERYOPEN:
    case WM_QUERYENDSESSION:
        return true;
    case WM_VKEYTOITEM:
    case WM_CHARTOITEM:
        return UINT32_MAX;
    default:
        return 0;
    }
}

uint32_t DefWindowProc(Window *window, unsigned message, unsigned word, uint32_t data)
{
    Win *win = window->win;
    switch (message) {
    case WM_NCCALCSIZE:
        far_put_rect(win, data, client_within(window, far_rect(win, data)));
        break;
    case WM_NCPAINT:
        frame_paint(window);
        break;
    case WM_NCLBUTTONDOWN:
        frame_press(window, signed_word(word), unpack_point(data));
        break;
    case WM_NCLBUTTONDBLCLK:
        double_click_frame(window, signed_word(word), data);
        break;
    case WM_PAINT:
    case WM_PAINTICON:
        paint(window);
        break;
    case WM_SETTEXT:
        win_set_text(win, &window->text, far_text(win, data));
        show_change(window);
        break;
    case WM_SETREDRAW:
        window->is_frozen = !word;
        break;
    case WM_CLOSE:
        DestroyWindow(window);
        break;
    case WM_ACTIVATE:
        if (word && !IsIconic(window))
            SetFocus(win, window);
        break;
    case WM_SHOWWINDOW:
        if (data == SW_PARENTCLOSING || data == SW_PARENTOPENING)
            move_to(window, window->rect, word ? SWP_SHOWWINDOW : SWP_HIDEWINDOW);
        break;
    case WM_CANCELMODE:
        if (GetCapture(win) == window->handle)
            ReleaseCapture(win);
        break;
    case WM_SYSCOMMAND:
        system_command(window, word, data);
        break;
    case WM_SYSKEYDOWN:
    case WM_SYSKEYUP:
    case WM_SYSCHAR:
        take_key(window, message, word, data);
        break;
    default:
        return answer_question(window, message, word, data);
    }
    return 0;
}
