/* A screen of characters, in any mode: cells, cursors, scrolling and the teletype. */
#include "pc/state.h"

Screen screen_of_page(Pc *pc, uint8_t page)
{
    Memory *memory = pc->memory;
    PixelLayout layout = pc->video.canvas.layout;
    bool is_text = layout == PIXELS_NONE;
    bool is_mono = memory_read16(memory, BDA_CRTC_PORT) == CRTC_MONO_PORT;
    unsigned columns = memory_read16(memory, BDA_COLUMNS);
    page = is_text || layout == PIXELS_PLANAR ? page % VIDEO_PAGES : 0;
    uint32_t offset = page * (uint32_t)memory_read16(memory, BDA_PAGE_BYTES);
    offset %= is_text ? TEXT_BYTES : WINDOW_BYTES;
    return (Screen){
        .page = page,
        .is_text = is_text,
        .offset = offset,
        .address = (is_mono ? MONO_TEXT : COLOUR_TEXT) + offset,
        .columns = MIN(MAX(columns, 1), MOST_COLUMNS),
        .rows = memory_read8(memory, BDA_LAST_ROW) + 1U,
    };
}

Screen screen_active(Pc *pc)
{
    return screen_of_page(pc, memory_read8(pc->memory, BDA_ACTIVE_PAGE));
}

static uint32_t screen_cell_address(const Screen *screen, Position position)
{
    return screen->address + (position.row * screen->columns + position.column) * CELL_BYTES;
}

Position screen_cursor(Pc *pc, const Screen *screen)
{
    uint16_t cursor = memory_read16(pc->memory, BDA_CURSORS + screen->page * 2U);
    return (Position){.column = (uint8_t)cursor, .row = (uint8_t)(cursor >> 8)};
}

void screen_set_cursor(Pc *pc, const Screen *screen, Position position)
{
    memory_write16(pc->memory, BDA_CURSORS + screen->page * 2U,
                   (uint16_t)(position.row << 8 | position.column));
    if (screen->page != memory_read8(pc->memory, BDA_ACTIVE_PAGE))
        return;
    uint16_t cell = (uint16_t)(screen_cell_address(screen, position) % TEXT_BYTES / CELL_BYTES);
    store16(&pc->video.regs.crtc.values[CRTC_CURSOR_ADDRESS], __builtin_bswap16(cell));
}

unsigned pc_console_column(Pc *pc)
{
    Screen screen = screen_active(pc);
    return screen_cursor(pc, &screen).column;
}

Cell screen_read(Pc *pc, const Screen *screen, Position at)
{
    if (!screen->is_text)
        return (Cell){.character = canvas_read_glyph(pc, screen, at)};
    uint16_t word = memory_read16(pc->memory, screen_cell_address(screen, at));
    return (Cell){(uint8_t)word, (uint8_t)(word >> 8)};
}

static void fill_text(Pc *pc, uint32_t address, size_t cells, uint8_t character, int attribute)
{
    uint32_t end = (uint32_t)MIN(address + cells * CELL_BYTES, COLOUR_TEXT + TEXT_BYTES);
    for (; address < end; address += CELL_BYTES) {
        if (attribute == KEEP_ATTRIBUTE)
            memory_write8(pc->memory, address, character);
        else
            memory_write16(pc->memory, address, (uint16_t)(attribute << 8 | character));
    }
}

void screen_fill(Pc *pc, const Screen *screen, Position at, size_t cells, uint8_t character,
                 int attribute)
{
    if (screen->is_text) {
        fill_text(pc, screen_cell_address(screen, at), cells, character, attribute);
        return;
    }
    for (; cells > 0 && at.row < MIN(screen->rows, UINT8_MAX); cells--) {
        canvas_write_glyph(pc, screen, at, character,
                           attribute == KEEP_ATTRIBUTE ? PLAIN_ATTRIBUTE : (uint8_t)attribute);
        if (++at.column >= screen->columns)
            at = (Position){.row = at.row + 1};
    }
}

void screen_scroll(Pc *pc, const Screen *screen, Position top_left, Position bottom_right,
                   int lines, uint8_t attribute)
{
    int width = MIN(bottom_right.column + 1, (int)screen->columns) - top_left.column;
    int height = MIN(bottom_right.row + 1, (int)screen->rows) - top_left.row;
    if (width <= 0 || height <= 0)
        return;
    int distance = lines == 0 ? height : MIN(MAX(lines, -lines), height);
    if (!screen->is_text) {
        canvas_scroll(pc, screen, (Area){top_left.column, top_left.row, width, height},
                      lines < 0 ? -distance : distance, attribute);
        return;
    }
    int pitch = (int)screen->columns * CELL_BYTES;
    uint32_t row = screen_cell_address(screen, top_left);
    int kept = height - distance;

    if (lines > 0 && width == (int)screen->columns) {
        if (kept > 0 && height == (int)screen->rows) {
            monitor_keep_rows(pc, screen, distance);
            transcript_add_rows(pc, screen, distance);
        }
        memory_move(pc->memory, row, row + distance * pitch, (size_t)kept * pitch);
        fill_text(pc, row + kept * pitch, (size_t)distance * width, ' ', attribute);
        return;
    }
    if (lines < 0) {
        row += (height - 1) * pitch;
        pitch = -pitch;
    }
    for (int i = 0; i < height; i++, row += pitch) {
        if (i < kept)
            memory_move(pc->memory, row, row + distance * pitch, (size_t)width * CELL_BYTES);
        else
            fill_text(pc, row, width, ' ', attribute);
    }
}

static Position next_line(Pc *pc, const Screen *screen, Position at)
{
    if (at.row + 1U < screen->rows) {
        at.row++;
        return at;
    }
    at.row = (uint8_t)(screen->rows - 1);
    uint8_t attribute = screen->is_text ? screen_read(pc, screen, at).attribute : 0;
    screen_scroll(pc, screen, (Position){0}, (Position){UINT8_MAX, UINT8_MAX}, 1, attribute);
    /* Pixels scroll slowly, and one call can ask for 65,535 lines. */
    if (!screen->is_text)
        services_yield(pc->services);
    return at;
}

Position screen_type(Pc *pc, const Screen *screen, Position at, uint8_t character, int attribute)
{
    switch (character) {
    case '\a':
        return at;
    case '\b':
        if (at.column > 0)
            at.column--;
        return at;
    case '\r':
        at.column = 0;
        return at;
    case '\n':
        return next_line(pc, screen, at);
    default:
        screen_fill(pc, screen, at, 1, character, attribute);
        if (++at.column < screen->columns)
            return at;
        if (pc->video.ansi.never_wraps)
            return (Position){at.column - 1, at.row};
        at.column = 0;
        return next_line(pc, screen, at);
    }
}

void video_teletype(Pc *pc, const uint8_t *bytes, size_t length, int attribute)
{
    monitor_before_teletype(pc);
    Screen screen = screen_active(pc);
    Position at = screen_cursor(pc, &screen);
    for (size_t i = 0; i < length; i++)
        at = screen_type(pc, &screen, at, bytes[i], attribute);
    screen_set_cursor(pc, &screen, at);
    monitor_after_teletype(pc);
}

TextPage pc_text_page(Pc *pc)
{
    const VgaRegisters *regs = &pc->video.regs;
    Screen screen = screen_active(pc);
    Position cursor = screen_cursor(pc, &screen);
    uint8_t first_line = regs->crtc.values[CRTC_CURSOR_START];
    return (TextPage){
        .is_text = video_shows_text(&pc->video) && !pc->monitor.client.draw,
        .blinks = regs->attributes.values[ATTRIBUTE_MODE] & ATTRIBUTE_MODE_BLINK,
        .shows_cursor =
            !(first_line & CURSOR_OFF) && first_line <= regs->crtc.values[CRTC_CURSOR_END],
        .mode = memory_read8(pc->memory, BDA_VIDEO_MODE),
        .address = screen.address,
        .columns = screen.columns,
        .rows = MIN(screen.rows, TEXT_BYTES / CELL_BYTES / screen.columns),
        .cursor_column = cursor.column,
        .cursor_row = cursor.row,
    };
}

void pc_move_cursor(Pc *pc, unsigned column, unsigned row)
{
    Screen screen = screen_active(pc);
    screen_set_cursor(pc, &screen, (Position){(uint8_t)column, (uint8_t)row});
}

bool pc_reshape_text(Pc *pc, unsigned columns, unsigned rows)
{
    unsigned bytes = columns * rows * CELL_BYTES;
    if (bytes == 0 || bytes > TEXT_BYTES || MAX(columns, rows) > MOST_COLUMNS)
        return false;
    video_set_grid(pc, columns, rows, memory_read16(pc->memory, BDA_CHARACTER_HEIGHT));
    memory_write16(pc->memory, BDA_PAGE_BYTES, (uint16_t)round_up(bytes, PAGE_BYTES));
    video_show_page(pc, 0);
    Screen screen = screen_active(pc);
    screen_fill(pc, &screen, (Position){0}, columns * rows, ' ', PLAIN_ATTRIBUTE);
    screen_set_cursor(pc, &screen, (Position){0});
    return true;
}
