/* Static controls, and what all controls do alike. An icon control's state is its icon. */
#include "win16/user/user.h"

enum { KIND_MASK = 0x0F };

uint32_t control_default(Window *control, unsigned message, unsigned word, uint32_t data)
{
    if (message == WM_GETFONT)
        return control->font;
    if (message == WM_ERASEBKGND)
        return true;
    if (message == WM_SETFONT)
        control->font = word;
    uint32_t result = DefWindowProc(control, message, word, data);
    if (message == WM_SETFONT || message == WM_SETTEXT || message == WM_ENABLE ||
        (message == WM_SETREDRAW && word))
        redraw(control);
    return result;
}

/* A subclass that has begun painting itself passes its context on. */
Dc *begin_control_paint(Window *control, Handle given)
{
    const Dc *dc = dc_of(control->win, given);
    if (dc && dc->is_painting)
        region_copy(control->win, &control->update, &dc->painted);
    /* A label that overlaps it may just have been painted. */
    control->needs_frame |= has_style(control, WS_BORDER);
    return begin_paint(control);
}

static unsigned kind_of(const Window *control)
{
    return control->style & KIND_MASK;
}

static void paint(Window *control, Dc *dc)
{
    static const int shades[] = {COLOR_WINDOWFRAME, COLOR_BACKGROUND, COLOR_WINDOW};
    static const unsigned formats[KIND_MASK + 1] = {[SS_LEFT] = DT_WORDBREAK,
                                                    [SS_CENTER] = DT_WORDBREAK | DT_CENTER,
                                                    [SS_RIGHT] = DT_WORDBREAK | DT_RIGHT,
                                                    [SS_SIMPLE] = DT_SINGLELINE};
    Rect all = client_rect(control);
    unsigned kind = kind_of(control);
    if (kind == SS_USERITEM)
        return;
    if (kind >= SS_BLACKRECT && kind <= SS_WHITERECT) {
        fill_system(dc, all, shades[kind - SS_BLACKRECT]);
    } else if (kind >= SS_BLACKFRAME && kind <= SS_WHITEFRAME) {
        frame_system(dc, all, shades[kind - SS_BLACKFRAME]);
    } else if (FillRect(dc, all, control_colours(control, dc, CTLCOLOR_STATIC)) &&
               kind == SS_ICON) {
        DrawIcon(dc, 0, 0, control->state);
    } else {
        if (!IsWindowEnabled(control))
            SetTextColor(dc, GetSysColor(control->win, COLOR_GRAYTEXT));
        draw_label(dc, control->text, &all,
                   formats[kind] | DT_EXPANDTABS |
                       (has_style(control, SS_NOPREFIX) ? DT_NOPREFIX : 0));
    }
}

static Handle set_icon(Window *control, Handle icon)
{
    Handle old = control->state;
    control->state = icon;
    move_to(control, rect_at(control->rect.left, control->rect.top, ICON_SIDE, ICON_SIDE), 0);
    redraw(control);
    return old;
}

uint32_t StaticWndProc(Window *control, unsigned message, unsigned word, uint32_t data)
{
    Win *win = control->win;
    bool is_icon = kind_of(control) == SS_ICON;
    if (message == WM_NCHITTEST)
        return (uint32_t)HTTRANSPARENT;
    if (message == WM_GETDLGCODE)
        return DLGC_STATIC;
    if (is_icon && (message == STM_SETICON || (message == WM_SETTEXT && !high_word(data))))
        return set_icon(control, message == STM_SETICON ? word : data);
    if (is_icon && message == WM_CREATE) {
        Handle own = LoadIcon(win, control->instance, control->text);
        set_icon(control, own ? own : LoadIcon(win, 0, control->text));
    } else if (message == WM_PAINT) {
        Dc *dc = begin_control_paint(control, word);
        paint(control, dc);
        end_paint(control, dc);
        return 0;
    }
    uint32_t result = control_default(control, message, word, data);
    /* Programs show their progress in one, and take no messages meanwhile. */
    if (message == WM_SETTEXT)
        UpdateWindow(control);
    return result;
}
