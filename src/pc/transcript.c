/*
 * Gives a pipe the text of a program that only draws it, as Turbo Pascal's Crt unit does. Rows are
 * sent as they scroll off, and the rest at the end. The first text that is printed puts a stop to
 * this, since stdout is then the program's own.
 */
#include "pc/state.h"

static const char line_end[] = "\r\n";

/* Returns the length without the blanks at its end. */
static size_t read_row(Pc *pc, const Screen *screen, unsigned row, char text[MOST_COLUMNS])
{
    size_t length = 0;
    for (unsigned column = 0; column < screen->columns; column++) {
        Cell cell = screen_read(pc, screen, (Position){(uint8_t)column, (uint8_t)row});
        text[column] = (char)MAX(cell.character, ' ');
        if (text[column] != ' ')
            length = column + 1;
    }
    return length;
}

void transcript_add_rows(Pc *pc, const Screen *screen, unsigned count)
{
    Transcript *transcript = &pc->transcript;
    for (unsigned row = 0; transcript->is_wanted && row < count; row++) {
        char text[MOST_COLUMNS];
        size_t length = read_row(pc, screen, row, text);
        if (length == 0) {
            transcript->blank_rows += transcript->has_started;
            continue;
        }
        for (; transcript->blank_rows > 0; transcript->blank_rows--)
            console_write(pc->console, STREAM_OUTPUT, line_end, sizeof line_end - 1);
        console_write(pc->console, STREAM_OUTPUT, text, length);
        console_write(pc->console, STREAM_OUTPUT, line_end, sizeof line_end - 1);
        transcript->has_started = true;
    }
}

void pc_finish_transcript(Pc *pc)
{
    if (pc->transcript.is_wanted && pc_text_page(pc).is_text) {
        Screen screen = screen_active(pc);
        transcript_add_rows(pc, &screen, pc_text_page(pc).rows);
    }
    pc->transcript.is_wanted = false;
}
