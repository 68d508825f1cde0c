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
    FILE_OTHER,
} FileKind;

typedef struct {
    int descriptor;
    FileKind kind;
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
    bool convert_text;

    bool is_raw;
    volatile sig_atomic_t changed_terminal;
    struct termios original_mode;
    struct termios raw_mode;

    InputBuffer input;
    Stream pending_stream;
    size_t pending_length;
    Nanoseconds pending_since;

    uint8_t *input_bytes;
    uint8_t *output_bytes;
    uint8_t storage[];
};

/* Whether the terminal is now ours to read. */
bool console_enter_raw_mode(Console *console);
/* Returns the bytes that the key took, or 0 if more may belong to it and `is_complete` is false. */
size_t decode_terminal_key(Codepage *codepage, const uint8_t *bytes, size_t length,
                           bool is_complete, Key *key);

/* What decode_terminal_key gives for a sequence that it does not know. */
#define KEY_UNKNOWN UINT32_MAX

#endif
