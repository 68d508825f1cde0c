/* The console's private state. */
#ifndef EXTDOS_HOST_CONSOLE_STATE_H
#define EXTDOS_HOST_CONSOLE_STATE_H

#include "host/console.h"

#include <signal.h>
#include <termios.h>

enum {
    CONSOLE_INPUT_BYTES = 4 * KIB,
    CONSOLE_OUTPUT_BYTES = 32 * KIB,
    ASCII_ESCAPE = 0x1B,
};

typedef enum {
    FILE_UNEXAMINED,
    FILE_TERMINAL,
    FILE_REGULAR,
    FILE_PIPE,
    FILE_DETACHED,
    FILE_OTHER,
} FileKind;

typedef struct {
    int descriptor;
    FileKind kind;
    bool is_dropped;
    int write_error;
    bool holds_return; /* Text conversion: a CR, which is dropped if LF follows. */
} StreamState;

typedef struct {
    size_t start;
    size_t end;
    bool has_ended;
    bool is_awaited;
    bool after_return;   /* The last byte taken was CR. */
    bool skips_linefeed; /* The last key taken was CR, which stands for a whole CRLF. */
} InputBuffer;

struct Console {
    StreamState streams[STREAM_COUNT];
    Codepage *codepage;
    Quota *quota;
    bool convert_text;
    volatile sig_atomic_t is_abandoned;

    bool is_raw;
    volatile sig_atomic_t changed_terminal;
    struct termios original_mode;
    struct termios raw_mode;

    bool wants_screen;
    volatile sig_atomic_t has_screen;
    bool is_coloured; /* The last attribute sent was not the plain one. */
    MouseReport mouse_report;

    InputBuffer input;
    Stream pending_stream;
    size_t pending_length;
    Nanoseconds pending_since;

    uint8_t *input_bytes;
    uint8_t *output_bytes;
    uint8_t storage[];
};

FileKind console_kind(Console *console, Stream stream);
void console_append(Console *console, Stream stream, const uint8_t *bytes, size_t length);
/* Returns 0 or an errno. */
int write_all(const Console *console, Stream stream, const uint8_t *bytes, size_t length);
/*
 * Returns the bytes that the key took, or 0 if more may belong to it and `is_complete` is false.
 * A sequence that it does not know gives KEY_NONE.
 */
size_t decode_terminal_key(Console *console, const uint8_t *bytes, size_t length, bool is_complete,
                           Key *key);

#endif
