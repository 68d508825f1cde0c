/*
 * A surface in a terminal. Only cells that have changed are sent, and every character passes
 * through codepage_glyph, so that a program's text never becomes a control sequence.
 */
#include "host/display/parts.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    EFFECT_BLINK = 1 << 0,
    EFFECT_UNDERLINE = 1 << 1,
    SGR_INK = 30,
    SGR_PAPER = 40,
    SGR_BRIGHTER = 60,
    SGR_BY_VALUE = 8,
    CUBE_FIRST = 16,
    CUBE_SIDE = 6,
    LARGEST_SIDE = 1000,
};

#define NO_COLOUR UINT32_MAX

static void send(Terminal *terminal, const char *format, ...) PRINTF_LIKE(2, 3);

static void send(Terminal *terminal, const char *format, ...)
{
    char sequence[64];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sequence, sizeof sequence, format, arguments);
    va_end(arguments);
    console_control(terminal->console, sequence, strlen(sequence));
}

static unsigned cube_level(Colour colour, unsigned shift)
{
    unsigned level = colour >> shift & UINT8_MAX;
    return level < 48 ? 0 : level < 115 ? 1 : (level - 35) / 40;
}

/* The standard colours go by name, which every terminal knows. */
static void send_colour(Terminal *terminal, unsigned base, Colour colour)
{
    for (unsigned i = 0; i < TEXT_COLOURS; i++) {
        if (standard_colour(i) == colour) {
            send(terminal, "\x1B[%um", base + ansi_colour(i) + (i & 8 ? SGR_BRIGHTER : 0));
            return;
        }
    }
    unsigned cube = cube_level(colour, 16);
    cube = (cube * CUBE_SIDE + cube_level(colour, 8)) * CUBE_SIDE + cube_level(colour, 0);
    if (terminal->has_true_colour)
        send(terminal, "\x1B[%u;2;%u;%u;%um", base + SGR_BY_VALUE, colour >> 16,
             colour >> 8 & UINT8_MAX, colour & UINT8_MAX);
    else
        send(terminal, "\x1B[%u;5;%um", base + SGR_BY_VALUE, CUBE_FIRST + cube);
}

static void reset_pen(Terminal *terminal)
{
    send(terminal, "\x1B[m");
    terminal->pen = (Mark){.ink = NO_COLOUR, .paper = NO_COLOUR};
}

static void send_mark(Terminal *terminal, Mark mark)
{
    const Mark *pen = &terminal->pen;
    if (mark.effects != pen->effects || (mark.ink == NO_COLOUR && pen->ink != NO_COLOUR)) {
        reset_pen(terminal);
        send(terminal, "%s%s", mark.effects & EFFECT_BLINK ? "\x1B[5m" : "",
             mark.effects & EFFECT_UNDERLINE ? "\x1B[4m" : "");
    }
    if (mark.ink != pen->ink)
        send_colour(terminal, SGR_INK, mark.ink);
    if (mark.paper != pen->paper)
        send_colour(terminal, SGR_PAPER, mark.paper);
    terminal->pen = mark;
    uint8_t utf8[UTF8_MAX_BYTES];
    console_control(terminal->console, utf8, utf8_encode(mark.character, utf8));
}

static void move_pen(Terminal *terminal, unsigned column, unsigned row)
{
    if (column != terminal->pen_column || row != terminal->pen_row)
        send(terminal, "\x1B[%u;%uH", row + 1, column + 1);
    terminal->pen_column = column;
    terminal->pen_row = row;
}

static void show_cursor(Terminal *terminal, bool shows)
{
    if (shows != terminal->shows_cursor)
        send(terminal, "\x1B[?25%c", shows ? 'h' : 'l');
    terminal->shows_cursor = shows;
}

static void put_mark(Terminal *terminal, unsigned column, unsigned row, Mark mark)
{
    Mark *known = &terminal->marks[row * terminal->columns + column];
    if (memcmp(known, &mark, sizeof mark) == 0)
        return;
    *known = mark;
    show_cursor(terminal, false);
    move_pen(terminal, column, row);
    send_mark(terminal, mark);
    terminal->pen_column = column + 1 < terminal->columns ? column + 1 : UINT_MAX;
}

static Mark mark_of_cell(Terminal *terminal, const Surface *text, unsigned column, unsigned row)
{
    Cell cell = text->cells[row * text->width + column];
    Style style = surface_style(text, cell.attribute);
    return (Mark){codepage_glyph(terminal->codepage, cell.character), style.ink, style.paper,
                  (style.blinks ? EFFECT_BLINK : 0) | (style.is_underlined ? EFFECT_UNDERLINE : 0)};
}

/* The mean of the pixels under half a cell. */
static Colour sample(const Terminal *terminal, const Surface *picture, unsigned column,
                     unsigned half_row)
{
    unsigned half_rows = 2 * terminal->used_rows;
    unsigned left = column * picture->width / terminal->used_columns;
    unsigned right = MAX((column + 1) * picture->width / terminal->used_columns, left + 1);
    unsigned top = half_row * picture->height / half_rows;
    unsigned bottom = MAX((half_row + 1) * picture->height / half_rows, top + 1);
    unsigned red = 0, green = 0, blue = 0;
    for (unsigned y = top; y < bottom; y++) {
        for (unsigned x = left; x < right; x++) {
            Colour colour = picture->pixels[y * picture->width + x];
            red += colour >> 16 & UINT8_MAX;
            green += colour >> 8 & UINT8_MAX;
            blue += colour & UINT8_MAX;
        }
    }
    unsigned count = MAX((right - left) * (bottom - top), 1);
    return red / count << 16 | green / count << 8 | blue / count;
}

/* Scrolls a view that is too small just enough to keep a place in it. */
static unsigned follow(unsigned start, unsigned shown, unsigned all, unsigned place)
{
    if (place < start)
        start = place;
    else if (place >= start + shown)
        start = place + 1 - shown;
    return MIN(start, all - shown);
}

static void choose_view(Terminal *terminal, const Surface *surface)
{
    if (!surface->is_text) {
        /* A cell is twice as tall as it is wide, and the picture is 4 by 3. */
        terminal->used_columns = MAX(MIN(terminal->columns, terminal->rows * 8 / 3), 1);
        terminal->used_rows = MAX(terminal->used_columns * 3 / 8, 1);
        terminal->left = terminal->top = 0;
        terminal->width = surface->width;
        terminal->height = surface->height;
        return;
    }
    const TextCursor *cursor = &surface->cursor;
    terminal->width = terminal->used_columns = MIN(surface->width, terminal->columns);
    terminal->height = terminal->used_rows = MIN(surface->height, terminal->rows);
    terminal->left = follow(terminal->left, terminal->width, surface->width,
                            cursor->is_visible ? cursor->column : terminal->left);
    terminal->top = follow(terminal->top, terminal->height, surface->height,
                           cursor->is_visible ? cursor->row : terminal->top);
}

static bool is_too_small(const Terminal *terminal, const Surface *surface)
{
    return terminal->width < surface->width || terminal->height < surface->height;
}

static void draw(Terminal *terminal, const Surface *surface)
{
    char warning[sizeof terminal->warning + sizeof "extdos: "] = "";
    if (is_too_small(terminal, surface) && !terminal->was_warning_read)
        snprintf(warning, sizeof warning, "extdos: %s", terminal->warning);
    for (unsigned row = 0; row < terminal->rows; row++) {
        const char *words = row + 1 == terminal->rows && *warning ? warning : NULL;
        for (unsigned column = 0; column < terminal->columns; column++) {
            Mark mark = {' ', NO_COLOUR, NO_COLOUR, 0};
            bool is_used = column < terminal->used_columns && row < terminal->used_rows;
            if (words)
                mark = (Mark){*words ? (uint8_t)*words++ : ' ', 0, standard_colour(14), 0};
            else if (is_used && surface->is_text)
                mark =
                    mark_of_cell(terminal, surface, terminal->left + column, terminal->top + row);
            else if (is_used)
                mark = (Mark){U'▀', sample(terminal, surface, column, 2 * row),
                              sample(terminal, surface, column, 2 * row + 1), 0};
            put_mark(terminal, column, row, mark);
        }
    }
}

/* Starts afresh if the terminal is new to us, has been away, or has changed its size. */
static bool prepare(Terminal *terminal, const Surface *surface)
{
    unsigned columns = surface->is_text ? surface->width : 80;
    unsigned rows = surface->is_text ? surface->height : 25;
    console_size(terminal->console, &columns, &rows);
    columns = MIN(columns, LARGEST_SIDE);
    rows = MIN(rows, LARGEST_SIDE);
    ScreenState state = console_take_screen(terminal->console);
    if (state == SCREEN_UNAVAILABLE)
        return false;
    if (state == SCREEN_KEPT && terminal->marks && columns == terminal->columns &&
        rows == terminal->rows)
        return true;

    free(terminal->marks);
    terminal->marks = malloc((size_t)columns * rows * sizeof(Mark));
    if (!terminal->marks)
        return false;
    for (unsigned i = 0; i < columns * rows; i++)
        terminal->marks[i] = (Mark){' ', NO_COLOUR, NO_COLOUR, 0};
    terminal->columns = columns;
    terminal->rows = rows;
    terminal->pen_column = UINT_MAX;
    terminal->shows_cursor = true;
    terminal->reports_pointer &= state == SCREEN_KEPT;
    terminal->was_warning_read = false;
    reset_pen(terminal);
    send(terminal, "\x1B[2J\x1B[?25h");
    return true;
}

void terminal_show(Terminal *terminal, const Surface *surface)
{
    if (!prepare(terminal, surface))
        return;
    choose_view(terminal, surface);
    if (is_too_small(terminal, surface))
        snprintf(terminal->warning, sizeof terminal->warning,
                 "the terminal is too small: enlarge it from %ux%u to %ux%u", terminal->columns,
                 terminal->rows, MAX(surface->width, terminal->columns),
                 MAX(surface->height, terminal->rows));
    else
        terminal->warning[0] = '\0';
    if (surface->wants_pointer != terminal->reports_pointer)
        send(terminal, "%s", surface->wants_pointer ? POINTER_REPORTS("h") : POINTER_REPORTS("l"));
    terminal->reports_pointer = surface->wants_pointer;

    draw(terminal, surface);
    const TextCursor *cursor = &surface->cursor;
    bool has_cursor = surface->is_text && cursor->is_visible && cursor->column < surface->width &&
                      cursor->row < surface->height;
    if (has_cursor)
        move_pen(terminal, cursor->column - terminal->left, cursor->row - terminal->top);
    show_cursor(terminal, has_cursor);
    console_flush(terminal->console);
}

void terminal_hide(Terminal *terminal)
{
    console_give_screen_back(terminal->console);
    free(terminal->marks);
    terminal->marks = NULL;
}

void terminal_print(Terminal *terminal, const Surface *text, unsigned first_row)
{
    send(terminal, "\r\x1B[K");
    unsigned last_row = text->height - 1;
    while (last_row > text->cursor.row && surface_row_length(text, last_row, false) == 0)
        last_row--;
    for (unsigned row = first_row; row <= last_row; row++) {
        unsigned length = surface_row_length(text, row, true);
        bool stays_open = row == last_row && row == text->cursor.row &&
                          surface_row_length(text, row, false) <= text->cursor.column;
        if (stays_open)
            length = MIN(text->cursor.column, text->width);
        terminal->pen = (Mark){.ink = NO_COLOUR, .paper = NO_COLOUR};
        for (unsigned column = 0; column < length; column++) {
            Mark mark = mark_of_cell(terminal, text, column, row);
            if (mark.ink == standard_colour(PLAIN_ATTRIBUTE) && mark.paper == 0)
                mark.ink = mark.paper = NO_COLOUR;
            send_mark(terminal, mark);
        }
        send(terminal, "\x1B[m%s", stays_open ? "" : "\r\n");
    }
}
