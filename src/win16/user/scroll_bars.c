/* Scroll bars, both those in a frame and those that are controls. */
#include "win16/user/user.h"

enum { REPEAT_TIMER = 0xFFFE, FIRST_DELAY = 250, REPEAT_DELAY = 50 };

/* Distances along a bar count from its start. */
typedef struct {
    ScrollBar *state;
    Rect rect; /* From the window's corner. */
    bool is_upright;
    int length, arrow, travel, thumb;
} Bar;

static ScrollBar *state_of(Window *window, int bar)
{
    return &window->bars[bar == SB_VERT];
}

static Bar bar_of(Window *window, int which)
{
    Bar bar = {.state = state_of(window, which)};
    bar.is_upright = which == SB_CTL ? has_style(window, SBS_VERT) : which == SB_VERT;
    bar.rect = which == SB_CTL ? rect_moved(window->client, -window->rect.left, -window->rect.top)
                               : frame_part(window, bar.is_upright ? HTVSCROLL : HTHSCROLL);
    bar.length = bar.is_upright ? rect_height(bar.rect) : rect_width(bar.rect);
    bar.arrow = MIN(BAR_WIDTH, bar.length / 2);
    bar.travel = bar.length - 2 * (bar.arrow - 1) - BAR_WIDTH;
    int range = bar.state->most - bar.state->least;
    bar.thumb = bar.arrow - 1 +
                (range > 0 ? MulDiv(bar.state->position - bar.state->least, bar.travel, range) : 0);
    return bar;
}

static Rect section(Bar bar, int from, int length)
{
    if (bar.is_upright)
        return rect_at(bar.rect.left, bar.rect.top + from, rect_width(bar.rect), length);
    return rect_at(bar.rect.left + from, bar.rect.top, length, rect_height(bar.rect));
}

void scroll_bar_paint(Window *window, Dc *dc, int which)
{
    Bar bar = bar_of(window, which);
    int pressed = bar.state->pressed - 1;
    if (rect_is_empty(bar.rect))
        return;
    fill_system(dc, bar.rect, COLOR_SCROLLBAR);
    frame_system(dc, bar.rect, COLOR_WINDOWFRAME);
    draw_arrow_button(dc, section(bar, 0, bar.arrow), bar.is_upright ? ARROW_UP : ARROW_LEFT,
                      pressed == SB_LINEUP);
    draw_arrow_button(dc, section(bar, bar.length - bar.arrow, bar.arrow),
                      bar.is_upright ? ARROW_DOWN : ARROW_RIGHT, pressed == SB_LINEDOWN);
    if (bar.travel < 0 || bar.state->disabled == ESB_DISABLE_BOTH ||
        (which == SB_CTL && !IsWindowEnabled(window)))
        return;
    Rect thumb =
        section(bar, pressed == SB_THUMBTRACK ? bar.state->dragged_to : bar.thumb, BAR_WIDTH);
    frame_system(dc, thumb, COLOR_WINDOWFRAME);
    draw_raised(dc, rect_grown(thumb, -1, -1), 1, false);
    if (which == SB_CTL && has_focus(window))
        DrawFocusRect(dc, rect_grown(thumb, -3, -3));
}

static void repaint(Window *window, int which)
{
    if (!IsWindowVisible(window) || IsIconic(window))
        return;
    Dc *dc = GetWindowDC(window->win, window);
    scroll_bar_paint(window, dc, which);
    ReleaseDC(0, dc);
}

static int distance_along(Window *window, Bar bar, Point on_screen)
{
    Rect rect = screen_rect(window);
    return bar.is_upright ? on_screen.y - rect.top - bar.rect.top
                          : on_screen.x - rect.left - bar.rect.left;
}

static int part_at(Bar bar, int along)
{
    if (along < bar.arrow || along >= bar.length - bar.arrow)
        return along < bar.arrow ? SB_LINEUP : SB_LINEDOWN;
    return along < bar.thumb               ? SB_PAGEUP
           : along < bar.thumb + BAR_WIDTH ? SB_THUMBTRACK
                                           : SB_PAGEDOWN;
}

static void report(Window *window, int which, unsigned code, int position)
{
    send_to(which == SB_CTL ? GetParent(window) : window,
            bar_of(window, which).is_upright ? WM_VSCROLL : WM_HSCROLL, code,
            make_long(position, which == SB_CTL ? window->handle : 0));
}

static void drag_thumb(Window *window, int which, int grip)
{
    Bar bar = bar_of(window, which);
    int position = bar.state->position;
    Message message;
    while (track_mouse(window, &message)) {
        int offset = clamp(distance_along(window, bar, message.point) - grip - (bar.arrow - 1), 0,
                           bar.travel);
        bar.state->dragged_to = bar.arrow - 1 + offset;
        position = bar.state->least +
                   (int)(((int64_t)offset * (bar.state->most - bar.state->least) + bar.travel / 2) /
                         MAX(bar.travel, 1));
        repaint(window, which);
        report(window, which, SB_THUMBTRACK, position);
    }
    bar.state->pressed = 0;
    report(window, which, SB_THUMBPOSITION, position);
}

static void repeat_step(Window *window, int which, int part)
{
    Message message;
    report(window, which, part, 0);
    timer_set(window, REPEAT_TIMER, WM_SYSTEM_TIMER, FIRST_DELAY);
    while (track_mouse(window, &message)) {
        Bar bar = bar_of(window, which);
        if (message.message != WM_SYSTEM_TIMER)
            continue;
        if (part_at(bar, distance_along(window, bar, message.point)) == part)
            report(window, which, part, 0);
        timer_set(window, REPEAT_TIMER, WM_SYSTEM_TIMER, REPEAT_DELAY);
    }
    timer_kill(window->win, window->handle, REPEAT_TIMER, WM_SYSTEM_TIMER);
}

void scroll_bar_track(Window *window, int which, Point on_screen)
{
    Bar bar = bar_of(window, which);
    int along = distance_along(window, bar, on_screen);
    int part = part_at(bar, along);
    unsigned side = part == SB_LINEUP || part == SB_PAGEUP ? ESB_DISABLE_LTUP : ESB_DISABLE_RTDN;
    if (bar.state->disabled & side &&
        (part != SB_THUMBTRACK || bar.state->disabled == ESB_DISABLE_BOTH))
        return;
    bar.state->pressed = part + 1;
    bar.state->dragged_to = bar.thumb;
    repaint(window, which);
    if (part == SB_THUMBTRACK)
        drag_thumb(window, which, along - bar.thumb);
    else
        repeat_step(window, which, part);
    bar.state->pressed = 0;
    repaint(window, which);
    report(window, which, SB_ENDSCROLL, 0);
}

int scrolled_position(int position, unsigned code, uint32_t data, int page, int most)
{
    const int targets[] = {[SB_LINEUP] = position - 1,
                           [SB_LINEDOWN] = position + 1,
                           [SB_PAGEUP] = position - page,
                           [SB_PAGEDOWN] = position + page,
                           [SB_THUMBPOSITION] = signed_word(data),
                           [SB_THUMBTRACK] = signed_word(data),
                           [SB_TOP] = 0,
                           [SB_BOTTOM] = most};
    return clamp(code < COUNT_OF(targets) ? targets[code] : position, 0, most);
}

int scrolled_pixels(int position, unsigned code, uint32_t data, int line, int page, int most)
{
    bool is_line = code == SB_LINEUP || code == SB_LINEDOWN;
    return scrolled_position(position, is_line ? code + SB_PAGEUP : code, data,
                             is_line ? line : page, most);
}

int GetScrollPos(Window *window, int which)
{
    return state_of(window, which)->position;
}

int SetScrollPos(Window *window, int which, int position, bool redraws)
{
    ScrollBar *state = state_of(window, which);
    int old = state->position;
    state->position = clamp(position, state->least, state->most);
    if (redraws)
        repaint(window, which);
    return old;
}

void GetScrollRange(Window *window, int which, Span least, Span most)
{
    put_words(least, WORDS(state_of(window, which)->least));
    put_words(most, WORDS(state_of(window, which)->most));
}

void ShowScrollBar(Window *window, int which, bool shows)
{
    uint32_t old = window->style;
    if (which == SB_CTL)
        ShowWindow(window, shows ? SW_SHOW : SW_HIDE);
    else
        set_style(window, (which == SB_VERT ? 0 : WS_HSCROLL) | (which == SB_HORZ ? 0 : WS_VSCROLL),
                  shows);
    if (which != SB_CTL && window->style != old)
        move_to(window, window->rect, SWP_DRAWFRAME);
}

bool EnableScrollBar(Window *window, int which, unsigned disabled)
{
    if (which == SB_BOTH)
        return EnableScrollBar(window, SB_HORZ, disabled) +
               EnableScrollBar(window, SB_VERT, disabled);
    ScrollBar *state = state_of(window, which);
    unsigned old = state->disabled;
    state->disabled = disabled & ESB_DISABLE_BOTH;
    repaint(window, which);
    return state->disabled != old;
}

/* A frame's bar shows only while it has a range. */
void SetScrollRange(Window *window, int which, int least, int most, bool redraws)
{
    ScrollBar *state = state_of(window, which);
    state->least = least;
    state->most = most;
    if (which != SB_CTL)
        ShowScrollBar(window, which, least != most);
    SetScrollPos(window, which, state->position, redraws);
}

static void take_key(Window *window, unsigned key)
{
    static const uint8_t codes[] = {SB_PAGEUP, SB_PAGEDOWN, SB_BOTTOM,   SB_TOP,
                                    SB_LINEUP, SB_LINEUP,   SB_LINEDOWN, SB_LINEDOWN};
    if (key - VK_PRIOR < COUNT_OF(codes))
        report(window, SB_CTL, codes[key - VK_PRIOR], 0);
}

static void align(Window *window)
{
    Rect rect = window->rect;
    bool is_upright = has_style(window, SBS_VERT);
    if (has_style(window, SBS_TOPALIGN))
        *(is_upright ? &rect.right : &rect.bottom) =
            (is_upright ? rect.left : rect.top) + BAR_WIDTH;
    else if (has_style(window, SBS_BOTTOMALIGN))
        *(is_upright ? &rect.left : &rect.top) =
            (is_upright ? rect.right : rect.bottom) - BAR_WIDTH;
    window->bars[0].most = 0;
    move_to(window, rect, 0);
}

uint32_t ScrollBarWndProc(Window *window, unsigned message, unsigned word, uint32_t data)
{
    Dc *dc;
    switch (message) {
    case WM_CREATE:
        align(window);
        return 0;
    case WM_PAINT:
        dc = begin_paint(window);
        fill_system(dc, client_rect(window), COLOR_SCROLLBAR);
        end_paint(window, dc);
        /* fallthrough */
    case WM_SETFOCUS:
    case WM_KILLFOCUS:
    case WM_ENABLE:
        if (!has_style(window, SBS_SIZEBOX))
            repaint(window, SB_CTL);
        return 0;
    case WM_LBUTTONDOWN:
        if (has_style(window, WS_TABSTOP))
            SetFocus(window->win, window);
        if (!has_style(window, SBS_SIZEBOX))
            scroll_bar_track(window, SB_CTL, GetMessagePos(window->win));
        return 0;
    case WM_KEYDOWN:
        take_key(window, word);
        return 0;
    case WM_GETDLGCODE:
        return DLGC_WANTARROWS;
    default:
        return DefWindowProc(window, message, word, data);
    }
}
