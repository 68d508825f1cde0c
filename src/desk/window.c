/* A window's cells. A program's main window is its machine's own screen. */
#include "desk/state.h"

#include <stdlib.h>

enum {
    TAB_WIDTH = 8,
    NORMAL_TEXT = 1,
    FRAME_COLOUR = 0x07,
};

static Memory *memory_of(const Window *window)
{
    return window->object.process->machine->memory;
}

bool window_init(Window *window, Pair extent)
{
    /* Normal, help and error text, each plain and bright; emphasised and marked; all reversed. */
    static const uint8_t colours[LOGICAL_COLOURS] = {0x07, 0x0F, 0x03, 0x0B, 0x04, 0x0C,
                                                     0x0E, 0x70, 0x70, 0x7F, 0x30, 0x3F,
                                                     0x47, 0x4F, 0x60, 0x07};
    memcpy(window->colours, colours, sizeof colours);
    memset(window->frame_colours, FRAME_COLOUR, sizeof window->frame_colours);
    window->object.is_open = true;
    window->attribute = NORMAL_TEXT;
    window->place = pair(1, 1);
    window->size = extent;
    window->least_size = pair(1, 1);
    window->most_size = pair(LONGEST_SIDE, LONGEST_SIDE);
    stack_add(window->object.process->desk, window);
    return window_set_extent(window, extent);
}

bool window_set_extent(Window *window, Pair extent)
{
    Process *process = window->object.process;
    if (window->is_screen) {
        bool is_same = memcmp(&extent, &window->extent, sizeof extent) == 0;
        bool fits = is_same || pc_reshape_text(process->machine->pc, extent.column, extent.row);
        window_refresh(window);
        return fits;
    }
    size_t count = (size_t)extent.row * extent.column;
    Cell *cells = malloc(MAX(count, 1) * sizeof *cells);
    if (!cells)
        return false;
    for (size_t i = 0; i < count; i++)
        cells[i] = (Cell){' ', window->attribute};
    heap_free(&process->system, window->address);
    free(window->cells);
    window->address = 0;
    window->cells = cells;
    window->extent = extent;
    window->cursor = window->origin = pair(0, 0);
    return true;
}

void window_refresh(Window *window)
{
    if (!window->is_screen)
        return;
    TextPage page = pc_text_page(window->object.process->machine->pc);
    Pair cursor = pair((int)page.cursor_row, (int)page.cursor_column);
    window->address = page.address;
    window->extent = pair((int)page.rows, (int)page.columns);
    if (memcmp(&cursor, &window->known_cursor, sizeof cursor) != 0) {
        window->cursor = window->known_cursor = cursor;
        window->is_scrolled = false;
    }
}

void window_publish_cursor(Window *window)
{
    Pair cursor = pair(clamp(window->cursor.row, 0, window->extent.row - 1),
                       clamp(window->cursor.column, 0, window->extent.column - 1));
    if (!window->is_screen || memcmp(&cursor, &window->known_cursor, sizeof cursor) == 0)
        return;
    window->known_cursor = cursor;
    pc_move_cursor(window->object.process->machine->pc, cursor.column, cursor.row);
}

void window_take_cells(Window *window)
{
    if (!window->address)
        return;
    size_t bytes = (size_t)window->extent.row * window->extent.column * sizeof(Cell);
    free(window->cells);
    window->cells = malloc(MAX(bytes, 1));
    if (window->cells)
        memory_read(memory_of(window), window->address, window->cells, bytes);
    else
        window->extent = pair(0, 0);
    heap_free(&window->object.process->system, window->address);
    window->switches[USES_PHYSICAL_COLOURS] |= window->is_screen;
    window->address = 0;
    window->is_screen = false;
}

Cell window_cell(const Window *window, Pair at)
{
    if (!is_within(at, pair(0, 0), window->extent))
        return (Cell){' ', 0};
    uint32_t index = (uint32_t)(at.row * window->extent.column + at.column);
    if (!window->address)
        return window->cells[index];
    uint16_t word = memory_read16(memory_of(window), window->address + index * 2);
    return (Cell){(uint8_t)word, (uint8_t)(word >> 8)};
}

void window_set_cell(Window *window, Pair at, Cell cell)
{
    if (!is_within(at, pair(0, 0), window->extent))
        return;
    uint32_t index = (uint32_t)(at.row * window->extent.column + at.column);
    if (window->address)
        memory_write16(memory_of(window), window->address + index * 2, load16(&cell));
    else
        window->cells[index] = cell;
}

static uint8_t physical_colour(const Window *window, uint8_t attribute)
{
    bool is_logical =
        !window->switches[USES_PHYSICAL_COLOURS] && attribute >= 1 && attribute <= LOGICAL_COLOURS;
    return is_logical ? window->colours[attribute - 1] : attribute;
}

/* Video memory holds real colours, since the program may also write there itself. */
uint8_t window_stored_colour(const Window *window, uint8_t attribute)
{
    return window->is_screen ? physical_colour(window, attribute) : attribute;
}

uint8_t window_shown_colour(const Window *window, uint8_t stored)
{
    return window->is_screen ? stored : physical_colour(window, stored);
}

static void scroll_cells(Window *window, Pair corner, Pair size, Pair direction, bool characters,
                         bool attributes)
{
    Cell blank = {' ', window_stored_colour(window, window->attribute)};
    for (int i = 0; i < size.row * size.column; i++) {
        int index = direction.row + direction.column > 0 ? size.row * size.column - 1 - i : i;
        Pair to = pair(corner.row + index / size.column, corner.column + index % size.column);
        Pair from = pair(to.row - direction.row, to.column - direction.column);
        Cell moved = is_within(from, corner, size) ? window_cell(window, from) : blank;
        Cell kept = window_cell(window, to);
        window_set_cell(window, to,
                        (Cell){characters ? moved.character : kept.character,
                               attributes ? moved.attribute : kept.attribute});
    }
}

void window_scroll(Window *window, Pair corner, Pair size, Pair direction)
{
    scroll_cells(window, corner, size, direction, !window->scrolls_attributes,
                 window->scrolls_attributes);
}

static Pair scrolling_size(const Window *window)
{
    return pair(MAX(window->extent.row - window->origin.row, 0),
                MAX(window->extent.column - window->origin.column, 0));
}

/* The cursor may rest just past the last cell. The text moves up only when more is written. */
static void make_room(Window *window)
{
    if (window->cursor.row < window->extent.row)
        return;
    window->cursor.row = MAX(window->extent.row - 1, 0);
    scroll_cells(window, window->origin, scrolling_size(window), pair(-1, 0), true, true);
}

void window_put(Window *window, int character, int attribute)
{
    make_room(window);
    Cell cell = window_cell(window, window->cursor);
    if (character >= 0)
        cell.character = (uint8_t)character;
    if (attribute >= 0)
        cell.attribute = window_stored_colour(window, (uint8_t)attribute);
    window_set_cell(window, window->cursor, cell);
    if (++window->cursor.column >= window->extent.column)
        window->cursor = pair(window->cursor.row + 1, window->origin.column);
}

void window_type(Window *window, uint8_t character, bool has_c_line_ends)
{
    Pair *cursor = &window->cursor;
    int attribute = window->switches[KEEPS_ATTRIBUTES] ? -1 : window->attribute;
    switch (window->switches[SHOWS_CONTROLS] ? ' ' : character) {
    case '\a':
        break;
    case '\b':
        cursor->column = MAX(cursor->column - 1, window->origin.column);
        break;
    case '\r':
        cursor->column = window->origin.column;
        break;
    case '\n':
        make_room(window);
        *cursor = pair(cursor->row + 1, has_c_line_ends ? window->origin.column : cursor->column);
        make_room(window);
        break;
    case '\t':
        for (int count = TAB_WIDTH - cursor->column % TAB_WIDTH; count > 0; count--)
            window_put(window, ' ', attribute);
        break;
    default:
        window_put(window, character, attribute);
    }
}

void window_clear(Window *window, uint8_t character)
{
    Cell cell = {character, window_stored_colour(window, window->attribute)};
    for (int row = window->origin.row; row < window->extent.row; row++) {
        for (int column = window->origin.column; column < window->extent.column; column++)
            window_set_cell(window, pair(row, column), cell);
    }
    window->cursor = window->origin;
}
