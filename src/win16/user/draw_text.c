/* Formatted text: lines that wrap, tabs, and the & that underlines a letter. */
#include "win16/user/user.h"

enum { USUAL_TAB_CHARACTERS = 8, MOST_STOPS = 128, LONGEST_LINE = 1024 };

unsigned mnemonic_of(const char *text)
{
    while ((text = strchr(text, '&')) && text[1] == '&')
        text += 2;
    return text ? ansi_upper((uint8_t)text[1]) : 0;
}

int next_tab_stop(int x, const int *stops, int count, int usual)
{
    for (int i = 0; count > 1 && i < count; i++) {
        if (stops[i] > x)
            return stops[i];
    }
    int step = MAX(count == 1 ? stops[0] : usual, 1);
    return (x / step + 1) * step;
}

static int lay_out_tabs(Dc *dc, const Point *place, int x, const char *text, int length,
                        const int *stops, int stop_count)
{
    for (const char *end = text + length;;) {
        const char *tab = text < end ? memchr(text, '\t', end - text) : NULL;
        int run = (int)((tab ? tab : end) - text);
        if (place)
            text_draw(dc, place->x + x, place->y, text, run);
        x += text_width(dc, text, run);
        if (!tab)
            return x;
        int stop =
            next_tab_stop(x, stops, stop_count, USUAL_TAB_CHARACTERS * text_average_width(dc));
        if (place && GetBkMode(dc) == OPAQUE)
            fill_colour(dc, rect_at(place->x + x, place->y, stop - x, text_height(dc)),
                        GetBkColor(dc));
        x = stop;
        text = tab + 1;
    }
}

int tabbed_text(Dc *dc, const Point *place, const char *text, int length, const int *stops,
                int stop_count)
{
    return lay_out_tabs(dc, place, 0, text, length, stops, stop_count);
}

static Point tabbed(Dc *dc, const Point *origin, int x, Bytes text, int length, Bytes positions,
                    int count)
{
    int stops[MOST_STOPS];
    Cursor cursor = cursor_at(positions, 0);
    count = positions.data ? clamp(count, 0, MOST_STOPS) : 0;
    for (int i = 0; i < count; i++)
        stops[i] = take_int(&cursor);
    length = (int)MIN((size_t)MAX(length, 0), text.size);
    return (Point){lay_out_tabs(dc, origin, x, (const char *)text.data, length, stops, count) - x,
                   text_height(dc)};
}

Point TabbedTextOut(Dc *dc, int x, int y, Bytes text, int length, int count, Bytes stops,
                    int origin)
{
    return tabbed(dc, &(Point){origin, y}, x - origin, text, length, stops, count);
}

Point GetTabbedTextExtent(Dc *dc, Bytes text, int length, int count, Bytes stops)
{
    return tabbed(dc, NULL, 0, text, length, stops, count);
}

/* ---- DrawText ---- */

typedef struct {
    char chars[LONGEST_LINE];
    int length;
    int underlined; /* Or -1. */
} Line;

typedef struct {
    Dc *dc;
    const char *text;
    const char *end;
    unsigned format;
    int width;
    int tab;
} Layout;

static int line_width(const Layout *layout, const Line *line, int length)
{
    if (layout->format & DT_EXPANDTABS)
        return tabbed_text(layout->dc, NULL, line->chars, length, &layout->tab, 1);
    return text_width(layout->dc, line->chars, length);
}

static void add_character(Layout *layout, Line *line)
{
    if (*layout->text == '&' && !(layout->format & DT_NOPREFIX)) {
        if (++layout->text == layout->end)
            return;
        if (*layout->text != '&')
            line->underlined = line->length;
    }
    line->chars[line->length++] = *layout->text++;
}

static bool ends_line(const Layout *layout)
{
    return layout->text == layout->end ||
           (!(layout->format & DT_SINGLELINE) && (*layout->text == '\r' || *layout->text == '\n'));
}

static void take_line(Layout *layout, Line *line)
{
    bool wraps = (layout->format & (DT_WORDBREAK | DT_SINGLELINE)) == DT_WORDBREAK;
    line->length = 0;
    line->underlined = -1;
    while (!ends_line(layout) && line->length < LONGEST_LINE) {
        int before = line->length;
        while (!ends_line(layout) && *layout->text == ' ' && line->length < LONGEST_LINE)
            add_character(layout, line);
        const char *word = layout->text;
        while (!ends_line(layout) && *layout->text != ' ' && line->length < LONGEST_LINE)
            add_character(layout, line);
        if (wraps && before > 0 && line_width(layout, line, line->length) > layout->width) {
            line->length = before;
            layout->text = word;
            return;
        }
    }
    if (layout->text < layout->end && ends_line(layout)) {
        char first = *layout->text++;
        layout->text += layout->text < layout->end && ends_line(layout) && *layout->text != first;
    }
}

static void draw_line(const Layout *layout, const Line *line, Point place)
{
    Dc *dc = layout->dc;
    if (layout->format & DT_EXPANDTABS)
        tabbed_text(dc, &place, line->chars, line->length, &layout->tab, 1);
    else
        text_draw(dc, place.x, place.y, line->chars, line->length);
    if (line->underlined >= 0 && line->underlined < line->length)
        fill_colour(dc,
                    (Rect){place.x + line_width(layout, line, line->underlined),
                           place.y + text_ascent(dc) + 1,
                           place.x + line_width(layout, line, line->underlined + 1),
                           place.y + text_ascent(dc) + 2},
                    GetTextColor(dc));
}

static int draw_formatted(Dc *dc, const char *text, size_t length, Rect *rect, unsigned format)
{
    int tab_characters =
        format & DT_TABSTOP ? (int)(format >> 8 & UINT8_MAX) : USUAL_TAB_CHARACTERS;
    format &= format & DT_TABSTOP ? UINT8_MAX : UINT16_MAX;
    Layout layout = {dc,
                     text,
                     text + length,
                     format,
                     rect_width(*rect),
                     tab_characters * text_average_width(dc)};
    bool draws = !(format & DT_CALCRECT);
    bool clips = draws && !(format & DT_NOCLIP) && SaveDC(dc);
    if (clips)
        IntersectClipRect(dc, rect->left, rect->top, rect->right, rect->bottom);
    int height = (dc->state.window_extent.y ^ dc->state.viewport_extent.y) < 0 ? -text_height(dc)
                                                                               : text_height(dc);
    int spare = format & DT_SINGLELINE && draws ? rect_height(*rect) - height : 0;
    int y = rect->top + (format & DT_VCENTER ? spare / 2 : format & DT_BOTTOM ? spare : 0);
    int widest = 0;
    do {
        Line line;
        take_line(&layout, &line);
        int width = line_width(&layout, &line, line.length);
        int left = format & DT_CENTER  ? (layout.width - width) / 2
                   : format & DT_RIGHT ? layout.width - width
                                       : 0;
        if (draws)
            draw_line(&layout, &line, (Point){rect->left + left, y});
        widest = MAX(widest, width);
        y += height;
    } while (layout.text < layout.end);
    if (clips)
        RestoreDC(dc, -1);
    if (!draws)
        *rect = (Rect){rect->left, rect->top, rect->left + widest, y};
    return y - rect->top;
}

int draw_label(Dc *dc, const char *text, Rect *rect, unsigned format)
{
    return draw_formatted(dc, text, strlen(text), rect, format);
}

int label_width(Dc *dc, const char *text, int length)
{
    Rect rect = {0};
    draw_formatted(dc, text, length, &rect, DT_SINGLELINE | DT_CALCRECT);
    return rect.right;
}

int DrawText(Dc *dc, Bytes text, int length, Far place, unsigned format)
{
    const char *chars = (const char *)text.data;
    Rect rect = far_rect(dc->win, place);
    int height = draw_formatted(
        dc, chars, length < 0 ? strnlen(chars, text.size) : MIN(text.size, (size_t)length), &rect,
        format);
    if (format & DT_CALCRECT)
        far_put_rect(dc->win, place, rect);
    return height;
}

/* Whatever is drawn in black on a white bitmap comes out in every other dot of the brush. */
bool GrayString(Dc *dc, Handle brush, Far painter, uint32_t data, int length, int x, int y,
                int width, int height)
{
    const uint32_t brush_where_black = 0xB8074A;
    Win *win = dc->win;
    Bytes text = far_bytes(win, data);
    length = length > 0 ? length : lstrlen(far_text(win, data));
    Point size = width && height ? (Point){width, height} : GetTextExtent(dc, text, length);
    Handle bitmap = bitmap_create(win, size.x, size.y, true);
    Dc *scratch = bitmap ? CreateCompatibleDC(win, 0) : NULL;
    bool is_drawn =
        scratch && SelectObject(scratch, bitmap) && SelectObject(scratch, dc->state.font_handle) &&
        PatBlt(scratch, 0, 0, size.x, size.y, WHITENESS) &&
        (painter ? low_word(call_guest(win, painter, 0,
                                       WORDS((int)scratch->handle, HIGH_FIRST(data), length)))
                 : TextOut(scratch, 0, 0, text, length));
    if (is_drawn && SaveDC(dc)) {
        Paint dots = paint_of_colour(WHITE, operation_of(WHITENESS));
        dots.holes = 0xAA55AA55AA55AA55;
        paint_rect(scratch, (Rect){0, 0, size.x, size.y}, &dots);
        SelectObject(dc, brush);
        SetTextColor(dc, BLACK);
        SetBkColor(dc, WHITE);
        draw_bitmap(dc, (Point){x, y}, bitmap, brush_where_black);
        RestoreDC(dc, -1);
    }
    if (scratch)
        DeleteDC(scratch);
    DeleteObject(win, bitmap);
    return is_drawn;
}
