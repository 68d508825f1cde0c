/* The caret and the cursor. They are added to each picture of the screen, and are never in it. */
#include "win16/user/user.h"

/* Each blink costs the host a whole frame, so a caret that is left alone stops. */
enum { BLINKING_TIME = 10000 };

void CreateCaret(Window *window, Handle shape, int width, int height)
{
    Caret *caret = &window->win->user->caret;
    const Bitmap *bitmap = bitmap_of(window->win, shape);
    Point size =
        bitmap ? (Point){bitmap->width, bitmap->height} : (Point){MAX(width, 1), MAX(height, 1)};
    *caret = (Caret){.window = window->handle,
                     .rect = {0, 0, size.x, size.y},
                     .bitmap = shape,
                     .hidden = 1,
                     .blink_time = caret->blink_time};
}

void DestroyCaret(Win *win)
{
    win->user->caret.window = 0;
}

void SetCaretPos(Win *win, int x, int y)
{
    Caret *caret = &win->user->caret;
    caret->rect = rect_at(x, y, rect_width(caret->rect), rect_height(caret->rect));
    caret->moved = win_milliseconds(win);
}

void GetCaretPos(Win *win, Point *point)
{
    *point = rect_corner(win->user->caret.rect);
}

void HideCaret(Win *win, Handle window)
{
    Caret *caret = &win->user->caret;
    caret->hidden += !window || window == caret->window;
}

void ShowCaret(Win *win, Handle window)
{
    Caret *caret = &win->user->caret;
    caret->hidden -= caret->hidden && (!window || window == caret->window);
}

void SetCaretBlinkTime(Win *win, unsigned time)
{
    win->user->caret.blink_time = MAX(time, 1);
}

unsigned GetCaretBlinkTime(Win *win)
{
    return win->user->caret.blink_time;
}

static bool is_caret_lit(Win *win)
{
    const Caret *caret = &win->user->caret;
    uint32_t age = win_milliseconds(win) - caret->moved;
    return window_of(win, caret->window) && !caret->hidden &&
           (age > BLINKING_TIME || age / caret->blink_time % 2 == 0);
}

static void draw_caret(Win *win, Bitmap *picture, const Overlays *overlays)
{
    Dc dc = {.win = win, .bitmap = picture, .window = overlays->caret_window};
    dc_reset(&dc);
    if (bitmap_of(win, overlays->caret_bitmap))
        draw_bitmap(&dc, rect_corner(overlays->caret), overlays->caret_bitmap, SRCINVERT);
    else
        InvertRect(&dc, overlays->caret);
    dc_forget(&dc);
}

static bool draw_pointer(Win *win, Bitmap *picture, const Overlays *overlays)
{
    Dc dc = {.win = win, .bitmap = picture};
    dc_reset(&dc);
    bool is_drawn = draw_cursor(&dc, overlays->pointer, overlays->cursor);
    dc_forget(&dc);
    return is_drawn;
}

static Overlays present_overlays(Win *win)
{
    const User *user = win->user;
    Overlays overlays = {.is_pointer_hidden = user->cursor_shows < 0};
    if (is_caret_lit(win)) {
        overlays.caret_window = user->caret.window;
        overlays.caret_bitmap = user->caret.bitmap;
        overlays.caret = user->caret.rect;
    }
    if (!overlays.is_pointer_hidden && user->cursor) {
        overlays.cursor = user->cursor;
        overlays.pointer = user->pointer;
    }
    return overlays;
}

bool draw_screen(void *owner, Surface *surface)
{
    Win *win = owner;
    Overlays overlays = win->client ? present_overlays(win) : (Overlays){0};
    win->gdi->screen_uses += memcmp(&overlays, &win->user->overlays, sizeof overlays) != 0;
    win->user->overlays = overlays;
    if (surface->revision && surface->revision == win->gdi->screen_uses)
        return true;
    Bitmap picture = win->gdi->screen;
    if (!surface_make_pixels(surface, picture.width, picture.height))
        return false;
    picture.pixels =
        memcpy(surface->pixels, picture.pixels, sizeof(Colour) * picture.width * picture.height);
    if (overlays.caret_window)
        draw_caret(win, &picture, &overlays);
    surface->wants_pointer = true;
    surface->hides_pointer =
        overlays.is_pointer_hidden || (overlays.cursor && draw_pointer(win, &picture, &overlays));
    surface->revision = win->gdi->screen_uses;
    return true;
}
