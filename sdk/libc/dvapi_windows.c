/* The DESQview API: windows and their fields, which are mostly driven by streams. */
#include "dvapi_messages.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum {
    LONGEST_TEXT = 255,

    CURSOR = 0xC0,
    POSITION = 0xC2,
    SIZE = 0xC3,
    UNHIDE = 0xD4,
    HIDE = 0xD5,
    FRAMED = 0xD6,
    UNFRAMED = 0xD7,
    COLOUR = 0xE2,
    TITLE = 0xEF,
    FIELD_CLEAR = 0xF0,
    FIELD_TEXT = 0xF3,
    FIELD_CURSOR = 0xF4,

    ALLOW = 0x00,
    DISALLOW = 0x20,
    NOTIFY = 0x40,
    TO_FOREGROUND = 0xC1,
    TOP_OF_PROGRAM = 0xC2,
    TO_BACKGROUND = 0xC9,
};

typedef struct {
    uint8_t escape, kind;
    uint16_t length;
    uint8_t opcode, operand;
    uint8_t rest[LONGEST_TEXT];
} Stream;

/* `length` counts the opcode and its operands. */
static void write_stream(DvHandle window, DvStreamKind kind, Stream *stream, int length)
{
    stream->escape = DV_ESCAPE;
    stream->kind = kind;
    stream->length = (uint16_t)length;
    win_write(window, stream, (int)offsetof(Stream, opcode) + length);
}

static void command(DvHandle window, DvStreamKind kind, int opcode)
{
    write_stream(window, kind, &(Stream){.opcode = (uint8_t)opcode}, 1);
}

static void set(DvHandle window, uint8_t opcode, int operand, const void *rest, int length)
{
    Stream stream = {.opcode = opcode, .operand = (uint8_t)operand};
    length = MIN(length, LONGEST_TEXT);
    memcpy(stream.rest, rest, (size_t)length);
    write_stream(window, DV_WINDOW_STREAM, &stream, 2 + length);
}

static void query_pair(DvHandle window, uint8_t opcode, int *row, int *column)
{
    Stream stream = {.opcode = opcode};
    write_stream(window, DV_QUERY_STREAM, &stream, 3);
    *row = stream.operand;
    *column = stream.rest[0];
}

DvHandle win_new(const char *title, int title_length, int rows, int columns)
{
    return SEND(NEW, WINDOW, (uint32_t)title, title_length, rows, columns, 0, 0, 0, 0).values[0];
}

DvHandle win_write(DvHandle window, const void *bytes, int length)
{
    return TELL(WRITE, (uint32_t)bytes, length, window).values[0];
}

void win_printf(DvHandle window, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    api_beginc();
    int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char text[length < 0 ? 1 : length + 1];
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    api_endc();
    win_write(window, text, (int)sizeof text - 1);
}

void win_nread(DvHandle window, int count, char **bytes, int *length)
{
    DvResults results = TELL(READN, count, window);
    *length = (int)results.values[0];
    *bytes = from_linear(results.values[1]);
}

void win_cursor(DvHandle window, int row, int column)
{
    TELL(AT, row, column, window);
}

void win_redraw(DvHandle window)
{
    TELL(REDRAW, window);
}

void win_attr(DvHandle window, int colour)
{
    set(window, COLOUR, colour, "", 0);
}

void win_move(DvHandle window, int row, int column)
{
    set(window, POSITION, row, &(uint8_t){(uint8_t)column}, 1);
}

void win_resize(DvHandle window, int rows, int columns)
{
    set(window, SIZE, rows, &(uint8_t){(uint8_t)columns}, 1);
}

void win_title(DvHandle window, const char *title, int length)
{
    set(window, TITLE, MIN(length, LONGEST_TEXT), title, length);
}

void win_frame(DvHandle window, bool has_one)
{
    command(window, DV_WINDOW_STREAM, has_one ? FRAMED : UNFRAMED);
}

void win_hide(DvHandle window)
{
    command(window, DV_WINDOW_STREAM, HIDE);
}

void win_unhide(DvHandle window)
{
    command(window, DV_WINDOW_STREAM, UNHIDE);
}

void win_top(DvHandle window)
{
    command(window, DV_MANAGER_STREAM, TOP_OF_PROGRAM);
}

void win_allow(DvHandle window, int action)
{
    command(window, DV_MANAGER_STREAM, ALLOW + action);
}

void win_disallow(DvHandle window, int action)
{
    command(window, DV_MANAGER_STREAM, DISALLOW + action);
}

void win_notify(DvHandle window, int action)
{
    command(window, DV_MANAGER_STREAM, NOTIFY + action);
}

void app_gofore(DvHandle window)
{
    command(window, DV_MANAGER_STREAM, TO_FOREGROUND);
}

void app_goback(DvHandle window)
{
    command(window, DV_MANAGER_STREAM, TO_BACKGROUND);
}

void qry_cursor(DvHandle window, int *row, int *column)
{
    query_pair(window, CURSOR, row, column);
}

void qry_position(DvHandle window, int *row, int *column)
{
    query_pair(window, POSITION, row, column);
    /* A window can lie partly above the desk, or to its left. */
    *row -= *row > INT8_MAX ? UINT8_MAX + 1 : 0;
    *column -= *column > INT8_MAX ? UINT8_MAX + 1 : 0;
}

void qry_size(DvHandle window, int *rows, int *columns)
{
    query_pair(window, SIZE, rows, columns);
}

void fld_write(DvHandle window, int field, const char *text, int length)
{
    set(window, FIELD_TEXT, field, text, length);
}

void fld_clear(DvHandle window, int field)
{
    set(window, FIELD_CLEAR, field, "", 0);
}

void fld_cursor(DvHandle window, int field)
{
    set(window, FIELD_CURSOR, field, "", 0);
}
