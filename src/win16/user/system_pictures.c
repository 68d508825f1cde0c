/* The icons, cursors and bitmaps that Windows itself has. They are drawn when they are asked for.
 */
#include "win16/user/user.h"

enum {
    CLEAR = 0xFF00FF,
    RED = 0x0000FF,
    BLUE = 0xFF0000,
    YELLOW = 0x00FFFF,
    GREEN = 0x008000,
    INVERTED = 0x00FF00
};

static Dc *canvas_create(Win *win, int width, int height)
{
    Handle bitmap = bitmap_create(win, width, height, false);
    Dc *dc = bitmap ? CreateCompatibleDC(win, 0) : NULL;
    if (dc) {
        SelectObject(dc, bitmap);
        SetBkMode(dc, TRANSPARENT);
    }
    return dc;
}

static void draw_sign(Dc *dc, ColourRef colour, ColourRef ink, const char *text, int height)
{
    Rect all = {0, 0, ICON_SIDE, ICON_SIDE};
    dc->state.brush.colour = colour;
    Ellipse(dc, 0, 0, ICON_SIDE, ICON_SIDE);
    dc->state.font = (Font){.height = height, .weight = FW_BOLD, .face = "Helv"};
    dc->state.font_handle = 0;
    SetTextColor(dc, ink);
    draw_label(dc, text, &all, DT_CENTER | DT_VCENTER | DT_SINGLELINE);
}

static bool draw_system_icon(Dc *dc, unsigned id)
{
    if (id == IDI_HAND)
        draw_sign(dc, RED, WHITE, "X", 20);
    else if (id == IDI_QUESTION)
        draw_sign(dc, GREEN, WHITE, "?", 20);
    else if (id == IDI_EXCLAMATION)
        draw_sign(dc, YELLOW, BLACK, "!", 20);
    else if (id == IDI_ASTERISK)
        draw_sign(dc, BLUE, WHITE, "i", 20);
    else if (Rectangle(dc, 1, 4, ICON_SIDE - 1, ICON_SIDE - 4))
        fill_colour(dc, (Rect){2, 5, ICON_SIDE - 2, 10}, BLUE);
    return id >= IDI_APPLICATION && id <= IDI_ASTERISK;
}

/* All but the cross are left to the host's own pointer, and have no dots. */
static bool draw_system_cursor(Dc *dc, unsigned id)
{
    const int middle = ICON_SIDE / 2;
    if (id == IDC_CROSS) {
        fill_colour(dc, rect_at(middle - 8, middle, 17, 1), INVERTED);
        fill_colour(dc, rect_at(middle, middle - 8, 1, 17), INVERTED);
    }
    return (id >= IDC_ARROW && id <= IDC_UPARROW) || (id >= IDC_SIZE && id <= IDC_SIZENS);
}

Handle system_icon(Win *win, unsigned id, bool is_cursor)
{
    Dc *dc = canvas_create(win, ICON_SIDE, ICON_SIDE);
    if (!dc)
        return 0;
    fill_colour(dc, (Rect){0, 0, ICON_SIDE, ICON_SIDE}, CLEAR);
    bool exists = is_cursor ? draw_system_cursor(dc, id) : draw_system_icon(dc, id);
    Colour dots[ICON_SIDE * ICON_SIDE];
    Colour *pixels = dc->bitmap->pixels;
    for (size_t i = 0; i < COUNT_OF(dots); i++) {
        dots[i] = pixels[i] == CLEAR || pixels[i] == INVERTED ? WHITE : BLACK;
        pixels[i] = pixels[i] == CLEAR ? BLACK : pixels[i] == INVERTED ? WHITE : pixels[i];
    }
    Bitmap mask = {.width = ICON_SIDE, .height = ICON_SIDE, .is_mono = true, .pixels = dots};
    Handle handle =
        exists ? icon_create(win, &mask, dc->bitmap, (Point){ICON_SIDE / 2, ICON_SIDE / 2}) : 0;
    DeleteObject(win, dc->bitmap_handle);
    DeleteDC(dc);
    return handle;
}

static Handle canvas_finish(Dc *dc)
{
    Handle bitmap = dc->bitmap_handle;
    DeleteDC(dc);
    return bitmap;
}

/* Rows of check boxes, radio buttons and grey boxes: off and on, and then both pressed. */
static Handle sheet_of_boxes(Win *win)
{
    const int columns = 4;
    const int rows = 3;
    Rect all = {0, 0, columns * (CHOICE_BOX_SIDE + 1), rows * CHOICE_BOX_SIDE};
    Dc *dc = canvas_create(win, all.right, all.bottom);
    if (!dc)
        return 0;
    fill_colour(dc, all, WHITE);
    for (int row = 0; row < rows; row++) {
        for (int column = 0; column < columns; column++)
            draw_choice_box(dc, (Point){column * (CHOICE_BOX_SIDE + 1), row * CHOICE_BOX_SIDE},
                            row == 1, column % 2 * (row == 2 ? CHECK_IS_GREY : 1), column / 2);
    }
    return canvas_finish(dc);
}

static Handle system_button(Win *win, unsigned id)
{
    static const struct {
        unsigned id, pressed_id;
        int part;
        Arrow arrow;
    } buttons[] = {
        {OBM_UPARROW, OBM_UPARROWD, 0, ARROW_UP},
        {OBM_DNARROW, OBM_DNARROWD, 0, ARROW_DOWN},
        {OBM_LFARROW, OBM_LFARROWD, 0, ARROW_LEFT},
        {OBM_RGARROW, OBM_RGARROWD, 0, ARROW_RIGHT},
        {OBM_COMBO, 0, 0, ARROW_DOWN},
        {OBM_REDUCE, OBM_REDUCED, HTREDUCE, 0},
        {OBM_ZOOM, OBM_ZOOMD, HTZOOM, 0},
        {OBM_RESTORE, OBM_RESTORED, HTZOOM, 0},
        {OBM_OLD_UPARROW, 0, 0, ARROW_UP},
        {OBM_OLD_DNARROW, 0, 0, ARROW_DOWN},
        {OBM_OLD_LFARROW, 0, 0, ARROW_LEFT},
        {OBM_OLD_RGARROW, 0, 0, ARROW_RIGHT},
        {OBM_OLD_REDUCE, 0, HTREDUCE, 0},
        {OBM_OLD_ZOOM, 0, HTZOOM, 0},
        {OBM_OLD_RESTORE, 0, HTZOOM, 0},
    };
    size_t i = 0;
    while (i < COUNT_OF(buttons) && buttons[i].id != id && buttons[i].pressed_id != id)
        i++;
    bool is_button = id && i < COUNT_OF(buttons);
    int side = !is_button ? CHECK_MARK_SIDE : buttons[i].part ? CAPTION_HEIGHT - 2 : BAR_WIDTH;
    Dc *dc =
        is_button || id == OBM_CHECK || id == OBM_MNARROW ? canvas_create(win, side, side) : NULL;
    if (!dc)
        return 0;
    Rect all = {0, 0, side, side};
    fill_colour(dc, all, WHITE);
    if (id == OBM_CHECK)
        draw_check_mark(dc, (Point){0}, COLOR_MENUTEXT);
    else if (!is_button)
        draw_triangle(dc, rect_centre(all), 4, ARROW_RIGHT, COLOR_MENUTEXT);
    else if (buttons[i].part)
        draw_frame_button(dc, rect_grown(all, 1, 1), buttons[i].part, buttons[i].id == OBM_RESTORE,
                          id != buttons[i].id);
    else
        draw_arrow_button(dc, all, buttons[i].arrow, id != buttons[i].id);
    return canvas_finish(dc);
}

/* The box of a document's system menu, and to its left that of a program's if there are two. */
static Handle menu_boxes(Win *win, int count)
{
    const int side = CAPTION_HEIGHT - 2;
    Dc *dc = canvas_create(win, count * side, side);
    for (int i = 0; dc && i < count; i++)
        draw_frame_button(dc, rect_grown(rect_at(i * side, 0, side, side), 1, 1), HTSYSMENU,
                          i == count - 1, false);
    return dc ? canvas_finish(dc) : 0;
}

Handle document_menu_bitmap(Win *win)
{
    return menu_boxes(win, 1);
}

static Handle in_colour(Win *win, unsigned id)
{
    if (id == OBM_CLOSE || id == OBM_OLD_CLOSE)
        return menu_boxes(win, 2);
    if (id == OBM_CHECKBOXES)
        return sheet_of_boxes(win);
    if (id != OBM_SIZE && id != OBM_BTSIZE && id != OBM_BTNCORNERS)
        return system_button(win, id);
    Dc *dc = canvas_create(win, BAR_WIDTH, BAR_WIDTH);
    if (dc)
        draw_raised(dc, (Rect){0, 0, BAR_WIDTH, BAR_WIDTH}, 1, false);
    return dc ? canvas_finish(dc) : 0;
}

/* Those that Windows 2 had are monochrome. */
Handle system_bitmap(Win *win, unsigned id)
{
    Handle handle = in_colour(win, id);
    Bitmap *bitmap = id >= OBM_OLD_RESTORE ? bitmap_of(win, handle) : NULL;
    if (!bitmap)
        return handle;
    bitmap->is_mono = true;
    for (int i = 0; i < bitmap->width * bitmap->height; i++)
        bitmap->pixels[i] = black_or_white(bitmap->pixels[i]);
    return handle;
}
