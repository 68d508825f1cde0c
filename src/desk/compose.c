/* Draws the desk: its windows from the bottom up, then the status line and the menu. */
#include "desk/state.h"

#include <stdio.h>

enum {
    BACKDROP = 0xB0,
    BACKDROP_COLOUR = 0x18,
    BRIGHT = 0x08,
    MARKED_COLOUR = 0x70,
    ATTRIBUTE_BLINK = 0x80,
};

/* The corners from top left to bottom right, then the top, bottom, left and right. */
static const uint8_t single_frame[FRAME_PARTS] = {0xDA, 0xBF, 0xC0, 0xD9, 0xC4, 0xC4, 0xB3, 0xB3};
static const uint8_t double_frame[FRAME_PARTS] = {0xC9, 0xBB, 0xC8, 0xBC, 0xCD, 0xCD, 0xBA, 0xBA};

static Cell *cell_at(Desk *desk, Pair at)
{
    return is_within(at, pair(0, 0), desk->size)
               ? &desk->surface.cells[at.row * desk->size.column + at.column]
               : NULL;
}

void desk_put(Desk *desk, Pair at, uint8_t character, uint8_t attribute)
{
    Cell *cell = cell_at(desk, at);
    TextCursor *cursor = &desk->surface.cursor;
    if (cell)
        *cell = (Cell){character, attribute};
    if (at.row == (int)cursor->row && at.column == (int)cursor->column)
        cursor->is_visible = false;
}

int desk_print(Desk *desk, Pair at, int width, const char *text, uint8_t attribute)
{
    for (; *text && width > 0; width--, at.column++)
        desk_put(desk, at, (uint8_t)*text++, attribute);
    return at.column;
}

static void draw_frame(Desk *desk, Pair place, Pair size, const uint8_t *characters,
                       const uint8_t *colours)
{
    enum { TOP = 4, LEFT = 6 };
    for (int far = 0; far < 2; far++) {
        int row = far ? place.row + size.row : place.row - 1;
        int column = far ? place.column + size.column : place.column - 1;
        for (int i = 0; i < size.column; i++)
            desk_put(desk, pair(row, place.column + i), characters[TOP + far], colours[TOP + far]);
        for (int i = 0; i < size.row; i++)
            desk_put(desk, pair(place.row + i, column), characters[LEFT + far],
                     colours[LEFT + far]);
        desk_put(desk, pair(place.row - 1, column), characters[far], colours[far]);
        desk_put(desk, pair(place.row + size.row, column), characters[2 + far], colours[2 + far]);
    }
}

void desk_draw_box(Desk *desk, Pair corner, Pair size, const char *title, uint8_t attribute)
{
    uint8_t colours[FRAME_PARTS];
    memset(colours, attribute, sizeof colours);
    for (int i = 0; i < size.row * size.column; i++)
        desk_put(desk, pair(corner.row + i / size.column, corner.column + i % size.column), ' ',
                 attribute);
    draw_frame(desk, corner, size, double_frame, colours);
    desk_print(desk, pair(corner.row - 1, corner.column + 1), size.column - 1, title, attribute);
}

static void draw_window_frame(Desk *desk, Window *window)
{
    const Process *process = window->object.process;
    bool is_front =
        process == desk->foreground && process_top_window(window->object.process) == window;
    uint8_t characters[FRAME_PARTS], colours[FRAME_PARTS];
    for (size_t i = 0; i < FRAME_PARTS; i++) {
        uint8_t own = window->frame_characters[i];
        characters[i] = own ? own : is_front ? double_frame[i] : single_frame[i];
        colours[i] = window->frame_colours[i] | (is_front ? BRIGHT : 0);
    }
    draw_frame(desk, window->place, window->size, characters, colours);

    char title[sizeof window->title + 32];
    Pair at = pair(window->place.row - 1, window->place.column);
    int width = window->size.column;
    if (window != &process->main->window) {
        desk_print(desk, at, width, window->title, colours[0]);
        return;
    }
    static const char buttons[] = "[\x12][x]";
    snprintf(title, sizeof title, " %u %s%s ", process->number, window->title,
             process->is_frozen ? " (frozen)" : "");
    desk_print(desk, at, width, title, colours[0]);
    if (width >= FEWEST_COLUMNS_FOR_BUTTONS)
        desk_print(desk, pair(at.row, at.column + width - (int)strlen(buttons)), width, buttons,
                   colours[0]);
}

static bool shows_graphics(const Window *window)
{
    return window->is_screen && !pc_text_page(window->object.process->machine->pc).is_text;
}

static bool has_cursor(Window *window)
{
    Process *process = window->object.process;
    if (!process->machine)
        return false;
    const ApiKeyboard *keyboard = api_listening_keyboard(process);
    if (keyboard && (keyboard->window != process->main->window.object.handle || window->fields))
        return keyboard->window == window->object.handle &&
               (keyboard->object.flags & KEYBOARD_SHOWS_CURSOR) &&
               !(window->fields && window->fields->is_on_select);
    return window->is_screen && pc_text_page(process->machine->pc).shows_cursor;
}

/* Scrolls just enough to keep the cursor in sight. */
static void justify(Desk *desk, Window *window)
{
    Pair place, size;
    window_bounds(window, &place, &size);
    bool is_marking =
        desk->controls.mode == MODE_MARK && desk->controls.window == window->object.handle;
    bool is_main = window == &window->object.process->main->window;
    bool follows = !window->is_scrolled && !window->object.process->never_justifies &&
                   (has_cursor(window) || (is_main && !window->is_screen));
    Pair cursor = is_marking ? desk->controls.mark_end : window->cursor;
    for (int axis = 0; axis < 2 && (follows || is_marking); axis++) {
        int room =
            desk->size.axes[axis] - (axis == 0 && desk_has_status_line(desk)) - place.axes[axis];
        int shown = MAX(MIN(size.axes[axis], room), 1);
        window->view.axes[axis] =
            clamp(window->view.axes[axis], cursor.axes[axis] - shown + 1, cursor.axes[axis]);
    }
    window_settle(window);
}

/* A window's place in the stack, and for each cell of the desk, that of the highest opaque one. */
typedef struct {
    uint8_t level;
    uint8_t *levels;
} Cover;

/* The part of a rectangle that is on the desk, from `first` to just before `end`. */
static void clip(const Desk *desk, Pair place, Pair size, Pair *first, Pair *end)
{
    for (int axis = 0; axis < 2; axis++) {
        int room = desk->size.axes[axis];
        first->axes[axis] = clamp(place.axes[axis], 0, room);
        end->axes[axis] = clamp(place.axes[axis] + size.axes[axis], first->axes[axis], room);
    }
}

static void find_levels(Desk *desk, uint8_t *levels)
{
    memset(levels, 0, (size_t)desk->size.row * desk->size.column);
    for (size_t i = 0; i < desk->window_count; i++) {
        Window *window = desk->stack[i];
        if (!window_is_visible(window) || !window->is_task)
            continue;
        Pair place, size, first, end;
        window_refresh(window);
        window_settle(window);
        window_bounds(window, &place, &size);
        clip(desk, place, size, &first, &end);
        for (int row = first.row; row < end.row; row++)
            memset(levels + row * desk->size.column + first.column, (int)MIN(i, UINT8_MAX),
                   end.column - first.column);
    }
}

static void draw_cells(Desk *desk, Window *window, Pair place, Pair size, Cover cover)
{
    const Controls *controls = &desk->controls;
    bool is_graphics = shows_graphics(window);
    bool is_plain = !window->fields && controls->mode != MODE_MARK;
    bool blinks = window->is_screen && pc_text_page(window->object.process->machine->pc).blinks;
    Pair first, end;
    clip(desk, place, size, &first, &end);
    for (int row = first.row; row < end.row; row++) {
        const uint8_t *levels = cover.levels + row * desk->size.column;
        for (int column = first.column; column < end.column; column++) {
            if (levels[column] > cover.level)
                continue;
            Pair at = pair(window->view.row + row - place.row,
                           window->view.column + column - place.column);
            Cell cell = is_graphics ? (Cell){' ', 0} : window_cell(window, at);
            if (cell.character == TRANSLUCENT && !window->is_task)
                continue;
            /* One screen cannot have both blinking text and bright paper. */
            cell.attribute = window_shown_colour(window, cell.attribute) &
                             (blinks ? ~ATTRIBUTE_BLINK : UINT8_MAX);
            if (!is_plain)
                cell = fields_decorate(window, at, cell);
            if (!is_plain && clipboard_is_marked(controls, window, at))
                cell.attribute = cell.attribute == MARKED_COLOUR ? PLAIN_ATTRIBUTE : MARKED_COLOUR;
            desk_put(desk, pair(row, column), cell.character, cell.attribute);
        }
    }
    if (is_graphics)
        desk_print(desk, place, size.column,
                   "This program shows graphics. Zoom to see them: F12, Z.", PLAIN_ATTRIBUTE);
}

static void draw_window(Desk *desk, Window *window, Cover cover)
{
    window_refresh(window);
    justify(desk, window);
    Pair place, size;
    window_bounds(window, &place, &size);
    if (!window->switches[IS_UNFRAMED] && !window->is_zoomed)
        draw_window_frame(desk, window);
    draw_cells(desk, window, place, size, cover);

    Pair at = pair(place.row + window->cursor.row - window->view.row,
                   place.column + window->cursor.column - window->view.column);
    if (window->object.process == desk->foreground && desk->controls.mode == MODE_PROGRAM &&
        has_cursor(window) && !shows_graphics(window) && is_within(at, place, size) &&
        cell_at(desk, at))
        desk->surface.cursor =
            (TextCursor){true, at.column, at.row, CURSOR_FIRST_LINE, CURSOR_LAST_LINE};
}

static Window *zoomed_window(Desk *desk)
{
    Window *window = stack_find(desk, pair(desk->size.row - 1, desk->size.column - 1), NULL);
    return window && window->is_zoomed ? window : NULL;
}

bool desk_has_status_line(Desk *desk)
{
    const Window *zoomed = zoomed_window(desk);
    return !zoomed || zoomed->extent.row < desk->size.row || desk->controls.mode != MODE_PROGRAM;
}

Process *desk_full_picture(Desk *desk)
{
    Window *zoomed = zoomed_window(desk);
    return zoomed && shows_graphics(zoomed) && desk->controls.mode == MODE_PROGRAM
               ? zoomed->object.process
               : NULL;
}

bool desk_compose(Desk *desk)
{
    Process *pictured = desk_full_picture(desk);
    if (pictured)
        return pc_draw(pictured->machine->pc, &desk->surface);
    if (!surface_make_text(&desk->surface, desk->size.column, desk->size.row))
        return false;
    desk->surface.wants_pointer = true;
    for (int i = 0; i < desk->size.row * desk->size.column; i++)
        desk->surface.cells[i] = (Cell){BACKDROP, BACKDROP_COLOUR};
    uint8_t levels[LONGEST_SIDE * LONGEST_SIDE];
    find_levels(desk, levels);
    for (size_t i = 0; i < desk->window_count; i++) {
        if (window_is_visible(desk->stack[i]))
            draw_window(desk, desk->stack[i], (Cover){(uint8_t)MIN(i, UINT8_MAX), levels});
    }
    Window *pointed = stack_find(desk, desk->controls.pointer, NULL);
    uint8_t icon = pointed ? api_pointer_icon(pointed) : 0;
    if (icon)
        desk_put(desk, desk->controls.pointer, icon, PLAIN_ATTRIBUTE | BRIGHT);
    if (desk_has_status_line(desk))
        status_line_draw(desk);
    menu_draw(desk);
    return true;
}
