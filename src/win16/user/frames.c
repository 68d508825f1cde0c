/* A window's frame: where its parts are, and how they look. */
#include "win16/user/user.h"

enum { CORNER_REACH = FRAME_WIDTH + CAPTION_HEIGHT - 2 };

static bool has_dialog_frame(uint32_t style, uint32_t extended_style)
{
    return (extended_style & WS_EX_DLGMODALFRAME) ||
           (style & (WS_CAPTION | WS_THICKFRAME)) == WS_DLGFRAME;
}

int border_width(uint32_t style, uint32_t extended_style)
{
    if (has_dialog_frame(style, extended_style))
        return DIALOG_FRAME_WIDTH;
    return style & WS_THICKFRAME ? FRAME_WIDTH : (style & WS_BORDER) != 0;
}

void AdjustWindowRectEx(Rect *rect, uint32_t style, bool has_menu, uint32_t extended_style)
{
    int border = border_width(style, extended_style);
    *rect = rect_grown(*rect, border, border);
    rect->top -= ((style & WS_CAPTION) == WS_CAPTION ? CAPTION_HEIGHT - 1 : 0) +
                 (has_menu ? MENU_ROW_HEIGHT + 1 : 0);
}

void AdjustWindowRect(Rect *rect, uint32_t style, bool has_menu)
{
    AdjustWindowRectEx(rect, style, has_menu, 0);
}

static Rect within_border(const Window *window, Rect rect)
{
    int border = border_width(window->style, window->extended_style);
    return rect_grown(rect, -border, -border);
}

static Rect below_caption(const Window *window, Rect rect)
{
    rect = within_border(window, rect);
    rect.top += has_style(window, WS_CAPTION) ? CAPTION_HEIGHT - 1 : 0;
    return rect;
}

Rect client_within(Window *window, Rect rect)
{
    if (IsIconic(window))
        return rect;
    int bar = BAR_WIDTH - (border_width(window->style, window->extended_style) > 0);
    rect = below_caption(window, rect);
    rect.top += menu_bar_measure(window, rect_width(rect));
    rect.right -= has_style(window, WS_VSCROLL) ? bar : 0;
    rect.bottom -= has_style(window, WS_HSCROLL) ? bar : 0;
    return rect;
}

static Rect own_rect(const Window *window)
{
    return (Rect){0, 0, rect_width(window->rect), rect_height(window->rect)};
}

static Rect caption_part(const Window *window, int part)
{
    const int step = CAPTION_HEIGHT - 1;
    Rect bar = rect_grown(within_border(window, own_rect(window)), 1, 1);
    bar.bottom = bar.top + CAPTION_HEIGHT;
    Rect left = rect_at(bar.left, bar.top, CAPTION_HEIGHT, CAPTION_HEIGHT);
    Rect right = rect_at(bar.right - CAPTION_HEIGHT, bar.top, CAPTION_HEIGHT, CAPTION_HEIGHT);
    bool has_menu = has_style(window, WS_SYSMENU);
    bool has_zoom = has_style(window, WS_MAXIMIZEBOX);
    bool has_reduce = has_style(window, WS_MINIMIZEBOX);
    if (part == HTCAPTION)
        return (Rect){bar.left + has_menu * step, bar.top,
                      bar.right - (has_zoom + has_reduce) * step, bar.bottom};
    if (part == HTSYSMENU)
        return has_menu ? left : (Rect){0};
    if (part == HTZOOM)
        return has_zoom ? right : (Rect){0};
    return has_reduce ? rect_moved(right, -has_zoom * step, 0) : (Rect){0};
}

Rect frame_part(Window *window, int part)
{
    Rect client = rect_moved(window->client, -window->rect.left, -window->rect.top);
    Rect inner = below_caption(window, own_rect(window));
    int edge = border_width(window->style, window->extended_style) > 0;
    bool has_across = has_style(window, WS_HSCROLL);
    bool has_down = has_style(window, WS_VSCROLL);
    switch (part) {
    case HTMENU:
        return GetMenu(window) ? (Rect){inner.left, inner.top, inner.right, client.top} : (Rect){0};
    case HTVSCROLL:
        return has_down ? (Rect){client.right, client.top - edge, client.right + BAR_WIDTH,
                                 client.bottom + (edge || has_across)}
                        : (Rect){0};
    case HTHSCROLL:
        return has_across ? (Rect){client.left - edge, client.bottom,
                                   client.right + (edge || has_down), client.bottom + BAR_WIDTH}
                          : (Rect){0};
    case HTGROWBOX:
        return has_across && has_down
                   ? (Rect){client.right + 1, client.bottom + 1, inner.right, inner.bottom}
                   : (Rect){0};
    default:
        return has_style(window, WS_CAPTION) ? caption_part(window, part) : (Rect){0};
    }
}

static int sizing_hit(Rect all, Point point)
{
    static const int parts[3][3] = {{HTTOPLEFT, HTTOP, HTTOPRIGHT},
                                    {HTLEFT, HTNOWHERE, HTRIGHT},
                                    {HTBOTTOMLEFT, HTBOTTOM, HTBOTTOMRIGHT}};
    return parts[point.y < CORNER_REACH ? 0
                 : point.y < all.bottom - CORNER_REACH
                     ? 1
                     : 2][point.x < CORNER_REACH               ? 0
                          : point.x < all.right - CORNER_REACH ? 1
                                                               : 2];
}

int frame_hit(Window *window, Point on_screen)
{
    static const int parts[] = {HTSYSMENU, HTZOOM,    HTREDUCE,  HTCAPTION,
                                HTMENU,    HTVSCROLL, HTHSCROLL, HTGROWBOX};
    Rect rect = screen_rect(window);
    Point point = {on_screen.x - rect.left, on_screen.y - rect.top};
    if (!rect_holds(rect, on_screen))
        return HTNOWHERE;
    if (IsIconic(window))
        return HTCAPTION;
    if (rect_holds(client_rect(window), point_in_client(window, on_screen)))
        return HTCLIENT;
    if (has_style(window, WS_THICKFRAME) &&
        !rect_holds(within_border(window, own_rect(window)), point))
        return sizing_hit(own_rect(window), point);
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        if (rect_holds(frame_part(window, parts[i]), point))
            return parts[i];
    }
    return HTNOWHERE;
}

/* ---- Painting ---- */

static void paint_border(Window *window, Dc *dc)
{
    Rect all = own_rect(window);
    int border = border_width(window->style, window->extended_style);
    bool is_dialog = has_dialog_frame(window->style, window->extended_style);
    int colour = is_dialog ? COLOR_INACTIVECAPTION - window->looks_active
                           : COLOR_INACTIVEBORDER - window->looks_active;
    for (int i = 0; i < border; i++) {
        int innermost = is_dialog ? COLOR_WINDOW : COLOR_WINDOWFRAME;
        frame_system(dc, rect_grown(all, -i, -i),
                     i == 0            ? COLOR_WINDOWFRAME
                     : i == border - 1 ? innermost
                                       : colour);
    }
    for (int i = 0; border == FRAME_WIDTH && i < 4; i++) {
        int x = i % 2 ? all.right - 1 - CORNER_REACH : CORNER_REACH;
        int y = i % 2 ? all.bottom - 1 - CORNER_REACH : CORNER_REACH;
        fill_system(dc, rect_at(x, i / 2 * (all.bottom - border), 1, border), COLOR_WINDOWFRAME);
        fill_system(dc, rect_at(i / 2 * (all.right - border), y, border, 1), COLOR_WINDOWFRAME);
    }
}

static void paint_caption(Window *window, Dc *dc)
{
    static const int buttons[] = {HTSYSMENU, HTZOOM, HTREDUCE};
    Rect bar = frame_part(window, HTCAPTION);
    frame_system(dc, bar, COLOR_WINDOWFRAME);
    bar = rect_grown(bar, -1, -1);
    fill_system(dc, bar, window->looks_active ? COLOR_ACTIVECAPTION : COLOR_INACTIVECAPTION);
    use_text_colour(dc, window->looks_active ? COLOR_CAPTIONTEXT : COLOR_INACTIVECAPTIONTEXT);
    bool fits = text_width(dc, window->text, lstrlen(window->text)) < rect_width(bar);
    draw_label(dc, window->text, &bar,
               (fits ? DT_CENTER : DT_LEFT) | DT_VCENTER | DT_SINGLELINE | DT_NOPREFIX);
    for (size_t i = 0; i < COUNT_OF(buttons); i++) {
        Rect button = frame_part(window, buttons[i]);
        if (!rect_is_empty(button))
            draw_frame_button(dc, button, buttons[i],
                              buttons[i] == HTSYSMENU ? is_child(window) : IsZoomed(window),
                              window->pressed_part == buttons[i]);
    }
}

void frame_paint(Window *window)
{
    if (IsIconic(window))
        return;
    Dc *dc = GetWindowDC(window->win, window);
    Rect client = rect_moved(window->client, -window->rect.left, -window->rect.top);
    ExcludeClipRect(dc, client.left, client.top, client.right, client.bottom);
    paint_border(window, dc);
    if (has_style(window, WS_CAPTION))
        paint_caption(window, dc);
    Rect menu = frame_part(window, HTMENU);
    if (!rect_is_empty(menu) && menu_bar_measure(window, rect_width(menu))) {
        fill_system(dc, menu, COLOR_MENU);
        fill_system(dc, (Rect){menu.left, menu.bottom - 1, menu.right, menu.bottom},
                    COLOR_WINDOWFRAME);
        menu_paint(GetMenu(window), window, dc, rect_corner(menu), true);
    }
    for (int bar = SB_HORZ; bar <= SB_VERT; bar++)
        scroll_bar_paint(window, dc, bar);
    fill_system(dc, frame_part(window, HTGROWBOX), COLOR_SCROLLBAR);
    ReleaseDC(0, dc);
}
