/* The parts of a display: its script, its terminal and its window. */
#ifndef EXTDOS_HOST_DISPLAY_PARTS_H
#define EXTDOS_HOST_DISPLAY_PARTS_H

#include "host/display.h"

enum {
    INK_MASK = 0x0F,
    PAPER_SHIFT = 4,
    ATTRIBUTE_BLINK = 0x80,
};

/* What a cell's attribute means on its surface. */
typedef struct {
    Colour ink;
    Colour paper;
    bool blinks;
    bool is_underlined;
} Style;

Style surface_style(const Surface *text, uint8_t attribute);
/* The cells of a row that come before its trailing blanks. Coloured paper may count as ink. */
unsigned surface_row_length(const Surface *text, unsigned row, bool counts_paper);

/* ---- The --keys script ---- */

typedef struct {
    Nanoseconds delay; /* Before the event. */
    bool has_event;
    UserEvent event;
} ScriptStep;

typedef struct {
    ScriptStep *steps;
    size_t count;
    size_t capacity;
    size_t next;
    Nanoseconds resumes; /* When the running delay ends, or 0. */
} Script;

bool script_parse(Script *script, const char *text, Codepage *codepage, Error *error);
bool script_next_event(Script *script, Nanoseconds now, bool is_ready, UserEvent *event);

/* ---- The terminal ---- */

/* One of the terminal's cells, as it was last sent. */
typedef struct {
    uint32_t character;
    Colour ink;
    Colour paper;
    uint32_t effects;
} Mark;

typedef struct {
    Console *console;
    Codepage *codepage;
    bool has_true_colour;

    unsigned columns;
    unsigned rows;
    Mark *marks;
    Mark pen;
    unsigned pen_column; /* UINT_MAX when unknown. */
    unsigned pen_row;
    bool shows_cursor;
    bool reports_pointer;

    /* The part of the surface that is shown, and how many of the terminal's cells it fills. */
    unsigned left, top, width, height;
    unsigned used_columns, used_rows;
    uint8_t buttons;
    bool was_warning_read;
    char warning[128];
} Terminal;

void terminal_show(Terminal *terminal, const Surface *surface);
void terminal_hide(Terminal *terminal);
void terminal_print(Terminal *terminal, const Surface *text, unsigned first_row);
bool terminal_next_event(Terminal *terminal, UserEvent *event);

/* ---- The window ---- */

typedef struct HostWindow HostWindow;

HostWindow *host_window_open(const char *title, Codepage *codepage, Error *error);
void host_window_close(HostWindow *window);
void host_window_show(HostWindow *window, const Surface *surface);
char *host_window_clipboard(HostWindow *window);
void host_window_set_clipboard(HostWindow *window, const char *text);
bool host_window_next_event(HostWindow *window, UserEvent *event);

#endif
