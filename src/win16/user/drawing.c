/* The small drawings that frames and controls are made of. */
#include "win16/user/user.h"

static void paint_logical(Dc *dc, Rect rect, const Paint *paint)
{
    paint_rect(dc, rect_ordered(rect_to_device(dc, rect)), paint);
}

void fill_colour(Dc *dc, Rect rect, ColourRef colour)
{
    Paint paint = paint_of_colour(colour_shown(dc, colour), operation_of(PATCOPY));
    if (!rect_is_empty(rect))
        paint_logical(dc, rect, &paint);
}

void fill_system(Dc *dc, Rect rect, int colour)
{
    fill_colour(dc, rect, GetSysColor(dc->win, colour));
}

void frame_system(Dc *dc, Rect rect, int colour)
{
    FrameRect(dc, rect, colour + 1);
}

/* A small number stands for the brush of a system colour, plus one. */
bool FillRect(Dc *dc, Rect rect, Handle brush)
{
    if (brush - 1 < SYSTEM_COLOURS)
        brush = dc->win->user->brushes[brush - 1];
    const Object *object = object_of(dc->win, brush, OBJECT_BRUSH);
    if (!object)
        return false;
    if (dc->recording) {
        Handle old = SelectObject(dc, brush);
        BitBlt(dc, rect.left, rect.top, rect_width(rect), rect_height(rect), 0, 0, 0, PATCOPY);
        return SelectObject(dc, old);
    }
    Paint paint = paint_of_brush(dc, &object->brush, operation_of(PATCOPY));
    paint_logical(dc, rect, &paint);
    return true;
}

static void edges_of(Rect rect, Rect edges[4])
{
    edges[0] = (Rect){rect.left, rect.top, rect.right, rect.top + 1};
    edges[1] = (Rect){rect.left, rect.bottom - 1, rect.right, rect.bottom};
    edges[2] = (Rect){rect.left, rect.top + 1, rect.left + 1, rect.bottom - 1};
    edges[3] = (Rect){rect.right - 1, rect.top + 1, rect.right, rect.bottom - 1};
}

bool FrameRect(Dc *dc, Rect rect, Handle brush)
{
    Rect edges[4];
    edges_of(rect, edges);
    bool is_drawn = !rect_is_empty(rect);
    for (size_t i = 0; is_drawn && i < COUNT_OF(edges); i++)
        is_drawn = FillRect(dc, edges[i], brush);
    return is_drawn;
}

void InvertRect(Dc *dc, Rect rect)
{
    BitBlt(dc, rect.left, rect.top, rect_width(rect), rect_height(rect), 0, 0, 0, DSTINVERT);
}

void DrawFocusRect(Dc *dc, Rect rect)
{
    Paint paint = paint_of_colour(WHITE, operation_of(DSTINVERT));
    paint.holes = 0xAA55AA55AA55AA55;
    Rect edges[4];
    edges_of(rect, edges);
    for (size_t i = 0; i < COUNT_OF(edges); i++)
        paint_logical(dc, edges[i], &paint);
}

void draw_raised(Dc *dc, Rect rect, int depth, bool is_pressed)
{
    fill_system(dc, rect, COLOR_BTNFACE);
    for (int i = 0; i < (is_pressed ? 1 : depth); i++) {
        Rect ring = rect_grown(rect, -i, -i);
        int light = is_pressed ? COLOR_BTNSHADOW : COLOR_BTNHIGHLIGHT;
        fill_system(dc, rect_at(ring.left, ring.top, rect_width(ring), 1), light);
        fill_system(dc, rect_at(ring.left, ring.top, 1, rect_height(ring)), light);
    }
    for (int i = 0; !is_pressed && i < 2; i++) {
        Rect ring = rect_grown(rect, -i, -i);
        fill_system(dc, (Rect){ring.left, ring.bottom - 1, ring.right, ring.bottom},
                    COLOR_BTNSHADOW);
        fill_system(dc, (Rect){ring.right - 1, ring.top, ring.right, ring.bottom}, COLOR_BTNSHADOW);
    }
}

/* A slice across an arrow, `along` from the centre towards its tip. */
static Rect slice(Point centre, Arrow arrow, int along, int reach)
{
    along = arrow == ARROW_UP || arrow == ARROW_LEFT ? -along : along;
    if (arrow == ARROW_UP || arrow == ARROW_DOWN)
        return rect_at(centre.x - reach, centre.y + along, 2 * reach + 1, 1);
    return rect_at(centre.x + along, centre.y - reach, 1, 2 * reach + 1);
}

void draw_triangle(Dc *dc, Point centre, int size, Arrow arrow, int colour)
{
    for (int i = 0; i < size; i++)
        fill_system(dc, slice(centre, arrow, i, size - 1 - i), colour);
}

static Point draw_button(Dc *dc, Rect rect, bool is_pressed)
{
    frame_system(dc, rect, COLOR_WINDOWFRAME);
    draw_raised(dc, rect_grown(rect, -1, -1), 1, is_pressed);
    return rect_centre(rect_moved((Rect){rect.left, rect.top, rect.right - 1, rect.bottom - 1},
                                  is_pressed, is_pressed));
}

void draw_arrow_button(Dc *dc, Rect rect, Arrow arrow, bool is_pressed)
{
    const int head = 4;
    Point centre = draw_button(dc, rect, is_pressed);
    draw_triangle(dc, centre, head, arrow, COLOR_BTNTEXT);
    for (int along = 1 - head; along < 0; along++)
        fill_system(dc, slice(centre, arrow, along, 1), COLOR_BTNTEXT);
}

void draw_frame_button(Dc *dc, Rect rect, int part, bool is_full, bool is_pressed)
{
    const int size = 4;
    if (part == HTSYSMENU) {
        Point middle = rect_centre(rect);
        Rect bar = is_full ? rect_at(middle.x - 4, middle.y - 2, 7, 3)
                           : rect_at(middle.x - 7, middle.y - 2, 13, 3);
        frame_system(dc, rect, COLOR_WINDOWFRAME);
        fill_system(dc, rect_grown(rect, -1, -1), COLOR_BTNFACE);
        fill_system(dc, rect_moved(bar, 1, 1), COLOR_BTNSHADOW);
        fill_system(dc, bar, COLOR_BTNHIGHLIGHT);
        frame_system(dc, bar, COLOR_WINDOWFRAME);
        return;
    }
    Point centre = draw_button(dc, rect, is_pressed);
    bool shows_both = part == HTZOOM && is_full;
    if (part == HTZOOM)
        draw_triangle(dc, (Point){centre.x, centre.y + (shows_both ? -2 : 1)}, size, ARROW_UP,
                      COLOR_BTNTEXT);
    if (part == HTREDUCE || shows_both)
        draw_triangle(dc, (Point){centre.x, centre.y + (shows_both ? 1 : -2)}, size, ARROW_DOWN,
                      COLOR_BTNTEXT);
}

void draw_check_mark(Dc *dc, Point corner, int colour)
{
    static const int8_t tops[] = {6, 7, 8, 9, 8, 7, 6, 5, 4, 3};
    for (int x = 0; x < (int)COUNT_OF(tops); x++)
        fill_system(dc, rect_at(corner.x + 2 + x, corner.y + tops[x], 1, 2), colour);
}

static void paint_disc(Dc *dc, Rect rect, int colour)
{
    Region disc = {0};
    Paint paint =
        paint_of_colour(colour_shown(dc, GetSysColor(dc->win, colour)), operation_of(PATCOPY));
    region_of_round_rect(dc->win, &disc, rect, (Point){rect_width(rect), rect_height(rect)});
    paint_region(dc, &disc, &paint);
    region_clear(&disc);
}

void draw_choice_box(Dc *dc, Point corner, bool is_round, unsigned check, bool is_pressed)
{
    Rect box = rect_at(corner.x, corner.y, CHOICE_BOX_SIDE, CHOICE_BOX_SIDE);
    int edge = is_pressed ? 2 : 1;
    void (*shape)(Dc *, Rect, int) = is_round ? paint_disc : fill_system;
    shape(dc, box, COLOR_WINDOWTEXT);
    shape(dc, rect_grown(box, -edge, -edge), check == CHECK_IS_GREY ? COLOR_BTNFACE : COLOR_WINDOW);
    if (check && is_round)
        paint_disc(dc, rect_grown(box, -3, -3), COLOR_WINDOWTEXT);
    for (int i = 0; check == 1 && !is_round && i < CHOICE_BOX_SIDE; i++) {
        fill_system(dc, rect_at(box.left + i, box.top + i, 1, 1), COLOR_WINDOWTEXT);
        fill_system(dc, rect_at(box.left + i, box.bottom - 1 - i, 1, 1), COLOR_WINDOWTEXT);
    }
}

void draw_bitmap(Dc *dc, Point corner, Handle handle, uint32_t operation)
{
    const Bitmap *bitmap = bitmap_of(dc->win, handle);
    if (!bitmap)
        return;
    Rect all = {0, 0, bitmap->width, bitmap->height};
    corner = to_device(dc, corner);
    paint_source(dc, rect_moved(all, corner.x, corner.y), (Source){bitmap, all, WHITE},
                 operation_of(operation));
}

void use_text_colour(Dc *dc, int colour)
{
    SetTextColor(dc, GetSysColor(dc->win, colour));
    SetBkMode(dc, TRANSPARENT);
}

Handle control_colours(Window *control, Dc *dc, unsigned type)
{
    Win *win = control->win;
    Window *parent = type == CTLCOLOR_DLG ? control : GetParent(control);
    uint32_t which = make_long(control->handle, type);
    SelectObject(dc, control->font);
    Handle usual = DefWindowProc(control, WM_CTLCOLOR, dc->handle, which);
    Handle brush = low_word(send_to(parent, WM_CTLCOLOR, dc->handle, which));
    return object_of(win, brush, OBJECT_BRUSH) ? brush : usual;
}
