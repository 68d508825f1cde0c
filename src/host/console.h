/*
 * A machine's standard streams. Pipes and files carry bytes unchanged unless text conversion is
 * asked for. A terminal gets UTF-8, in which guest text never becomes a control sequence.
 */
#ifndef EXTDOS_HOST_CONSOLE_H
#define EXTDOS_HOST_CONSOLE_H

#include "host/clock.h"
#include "host/codepage.h"
#include "host/quota.h"

typedef struct Console Console;

typedef enum {
    STREAM_INPUT,
    STREAM_OUTPUT,
    STREAM_ERROR,
    STREAM_COUNT,
} Stream;

typedef struct {
    int descriptors[STREAM_COUNT]; /* They stay the caller's. */
    bool convert_text;             /* Line ends and UTF-8 on pipes and files too. */
    Codepage *codepage;            /* It must outlive the console. */
    Quota *quota;                  /* Likewise, or NULL. */
} ConsoleOptions;

Console *console_create(ConsoleOptions options, Error *error);
/* Flushes, restores the terminal, and gives unread input back to a seekable stdin. */
void console_destroy(Console *console);

Codepage *console_codepage(const Console *console);

/* Whether the stream is the PC's keyboard or screen: a terminal, or one that is detached. */
bool console_is_terminal(Console *console, Stream stream);
/*
 * A display stands in for the stream. Input then never comes, and output reaches the host's stream
 * only if it `is_copied`.
 */
void console_detach(Console *console, Stream stream, bool is_copied);
/* Whether the stream is a pipe or a regular file. */
bool console_is_redirected(Console *console, Stream stream);
/* Whether the stream is a regular file whose bytes pass unchanged. */
bool console_is_seekable(Console *console, Stream stream);
/* As lseek(2), allowing for what is buffered; -1 if the stream is not seekable. */
int64_t console_seek(Console *console, Stream stream, int64_t offset, int whence);

/* ---- Output: batched, and in order between the two streams ---- */

/* These return 0, or the errno of the stream's first failed write, which may be an earlier one. */
int console_write(Console *console, Stream stream, const void *bytes, size_t length);
int console_flush(Console *console);
/* Flushes output that has waited long enough. Returns how soon to call again, or NEVER. */
Nanoseconds console_flush_if_due(Console *console);
int console_write_error(const Console *console, Stream stream);
/* From a signal handler: the write that it interrupted, and any later one, fails with EINTR. */
void console_abandon_output(Console *console);

enum { PLAIN_ATTRIBUTE = 0x07 };

/* The PC's colours for the text that follows, if the stream is a terminal. */
void console_set_attribute(Console *console, Stream stream, uint8_t attribute);

/* Terminals count red as 1 and blue as 4, and the PC the other way round. */
static inline unsigned ansi_colour(unsigned colour)
{
    return (colour & 1) << 2 | (colour & 2) | (colour >> 2 & 1);
}

/* ---- The terminal on stdout, as a whole screen. While it is one, it gets no streamed text. ----
 */

typedef enum {
    SCREEN_UNAVAILABLE, /* We are a background job. */
    SCREEN_FRESH,
    SCREEN_KEPT,
} ScreenState;

/* Turns the mouse's reports on with "h", and off with "l". */
#define POINTER_REPORTS(state)                                                                     \
    "\x1B[?1000" state "\x1B[?1002" state "\x1B[?1003" state "\x1B[?1006" state

bool console_has_screen(Console *console);
ScreenState console_take_screen(Console *console);
void console_give_screen_back(Console *console);
/* Whether text for that stream would land on the screen that we have taken. */
bool console_is_covered(Console *console, Stream stream);
/* Leaves the two as they are if the terminal does not say. */
void console_size(Console *console, unsigned *columns, unsigned *rows);
/* Our own sequences and UTF-8, for the terminal. */
void console_control(Console *console, const void *bytes, size_t length);
/* Does what the terminal's Ctrl-Z would. */
void console_suspend(Console *console);

/* ---- Input: nothing blocks but console_wait. Asking a terminal puts it in raw mode. ---- */

typedef enum {
    INPUT_READY,
    INPUT_NOT_YET,
    INPUT_ENDED,
} InputState;

InputState console_input_state(Console *console);
/* Bytes from a pipe or file: as many as are ready, which may be none. */
size_t console_read(Console *console, void *into, size_t capacity);

/* Keys that type no character. Their numbers lie above Unicode's. */
typedef enum {
    KEY_UP = 0x110000,
    KEY_DOWN,
    KEY_RIGHT,
    KEY_LEFT,
    KEY_HOME,
    KEY_END,
    KEY_PAGE_UP,
    KEY_PAGE_DOWN,
    KEY_INSERT,
    KEY_DELETE,
    KEY_BREAK,
    KEY_SHIFT,
    KEY_CTRL,
    KEY_ALT,
    KEY_F1,
    KEY_F12 = KEY_F1 + 11,
    KEY_MOUSE, /* See console_mouse_report. */
    KEY_NONE,
} SpecialKey;

enum {
    KEY_WITH_SHIFT = 1 << 0,
    KEY_WITH_ALT = 1 << 1,
    KEY_WITH_CTRL = 1 << 2,
};

typedef struct {
    uint32_t code; /* A byte of the code page (Ctrl-C is 3, Enter is CR), or a SpecialKey. */
    uint8_t modifiers;
} Key;

/* The next key: decoded from a terminal, or a pipe's next byte with any line end as Enter. */
InputState console_peek_key(Console *console, Key *key);
InputState console_take_key(Console *console, Key *key);

/* As xterm sends it, but counted from 0. */
typedef struct {
    unsigned code;
    unsigned column;
    unsigned row;
    bool is_release;
} MouseReport;

/* What the last KEY_MOUSE stood for. */
MouseReport console_mouse_report(const Console *console);
/* False if the last look at stdin found nothing, and no wait has seen anything since. */
bool console_may_have_input(const Console *console);
/* Whether no more can come: a terminal has hung up, or the stream is detached. */
bool console_has_hung_up(const Console *console);
/* Makes a terminal on stdin raw, unless we are a background job. Returns whether it is. */
bool console_enter_raw_mode(Console *console);
/* Whether stdin is a terminal that the program has asked for input. */
bool console_is_raw(const Console *console);

/*
 * Flushes, then sleeps for up to `span` (or NEVER), or until a signal. Input ends the sleep if the
 * terminal is raw, or if the program last found a pipe not ready. Returns whether input did.
 */
bool console_wait(Console *console, Nanoseconds span);
/* Whether console_wait would end on input. */
bool console_awaits_input(const Console *console);

/* Both are async-signal-safe. The second undoes the first, as after SIGCONT. */
void console_restore_terminal(Console *console);
void console_resume_terminal(Console *console);

#endif
