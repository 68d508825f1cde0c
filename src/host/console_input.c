/* The console's input. Nothing is read from the host until the program asks. */
#include "host/console_state.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

/* How long the rest of an escape sequence may lag behind its first byte. */
#define ESCAPE_DELAY (30 * MILLISECOND)

static size_t buffered(const Console *console)
{
    return console->input.end - console->input.start;
}

static const uint8_t *next_bytes(const Console *console)
{
    return console->input_bytes + console->input.start;
}

static bool poll_input(int descriptor, Nanoseconds span)
{
    struct pollfd watched = {.fd = descriptor, .events = POLLIN};
    struct timespec limit = {.tv_sec = span / SECOND, .tv_nsec = span % SECOND};
    return ppoll(&watched, 1, span == NEVER ? NULL : &limit, NULL) > 0;
}

static size_t read_ready_bytes(Console *console, uint8_t *into, size_t capacity, Nanoseconds wait)
{
    InputBuffer *input = &console->input;
    int descriptor = console->streams[STREAM_INPUT].descriptor;
    if (input->has_ended || capacity == 0)
        return 0;
    if (console_is_terminal(console, STREAM_INPUT) && !console_enter_raw_mode(console))
        return 0;
    bool is_file = console->streams[STREAM_INPUT].kind == FILE_REGULAR;
    input->is_awaited = descriptor >= 0 && !is_file && !poll_input(descriptor, wait);
    if (input->is_awaited)
        return 0;
    ssize_t count = read(descriptor, into, capacity);
    if (count > 0)
        return (size_t)count;
    input->is_awaited = count < 0 && (errno == EINTR || errno == EAGAIN);
    input->has_ended = !input->is_awaited;
    return 0;
}

static bool read_more(Console *console, Nanoseconds wait)
{
    size_t kept = buffered(console);
    memmove(console->input_bytes, next_bytes(console), kept);
    size_t count =
        read_ready_bytes(console, console->input_bytes + kept, CONSOLE_INPUT_BYTES - kept, wait);
    console->input.start = 0;
    console->input.end = kept + count;
    return count > 0;
}

static InputState lack_of_input(const Console *console)
{
    return console->input.has_ended ? INPUT_ENDED : INPUT_NOT_YET;
}

/* ---- Pipes and files ---- */

/* A byte for the program, and how many of the host's it stands for. */
typedef struct {
    uint8_t value;
    size_t source_length;
} InputByte;

static bool convert_next_character(Console *console, InputByte *byte)
{
    uint32_t character = UNICODE_REPLACEMENT;
    while (
        !(byte->source_length = utf8_decode(next_bytes(console), buffered(console), &character))) {
        if (read_more(console, 0))
            continue;
        if (!console->input.has_ended)
            return false;
        byte->source_length = buffered(console);
        break;
    }
    if (!codepage_from_unicode(console->codepage, character, &byte->value))
        byte->value = '?';
    if (character == '\n' && !console->input.after_return)
        *byte = (InputByte){.value = '\r', .source_length = 0};
    return true;
}

static bool peek_any_byte(Console *console, InputByte *byte)
{
    if (!buffered(console) && !read_more(console, 0))
        return false;
    if (console->convert_text)
        return convert_next_character(console, byte);
    *byte = (InputByte){.value = *next_bytes(console), .source_length = 1};
    return true;
}

static void take_byte(Console *console, InputByte byte)
{
    console->input.start += byte.source_length;
    console->input.after_return = byte.value == '\r';
    console->input.skips_linefeed = false;
}

static bool peek_byte(Console *console, InputByte *byte)
{
    if (!peek_any_byte(console, byte))
        return false;
    if (!console->input.skips_linefeed || byte->value != '\n')
        return true;
    take_byte(console, *byte);
    return peek_any_byte(console, byte);
}

size_t console_read(Console *console, void *into, size_t capacity)
{
    uint8_t *bytes = into;
    bool is_plain = !console->convert_text && !console->input.skips_linefeed;
    size_t count = 0;
    InputByte byte;
    while (count < capacity) {
        if (is_plain && !buffered(console) && capacity - count >= CONSOLE_INPUT_BYTES)
            return count + read_ready_bytes(console, bytes + count, capacity - count, 0);
        if (!peek_byte(console, &byte))
            break;
        take_byte(console, byte);
        bytes[count++] = byte.value;
    }
    return count;
}

static InputState piped_key(Console *console, Key *key, bool take)
{
    InputByte byte;
    if (!peek_byte(console, &byte))
        return lack_of_input(console);
    *key = (Key){.code = byte.value == '\n' ? '\r' : byte.value};
    if (take) {
        take_byte(console, byte);
        console->input.skips_linefeed = byte.value == '\r';
    }
    return INPUT_READY;
}

/* ---- Terminals ---- */

static InputState terminal_key(Console *console, Key *key, bool take)
{
    bool is_complete = false;
    while (buffered(console) || read_more(console, 0)) {
        size_t length =
            decode_terminal_key(console, next_bytes(console), buffered(console), is_complete, key);
        is_complete = length == 0 && !read_more(console, ESCAPE_DELAY);
        if (length == 0)
            continue;
        if (take || key->code == KEY_NONE)
            console->input.start += length;
        if (key->code != KEY_NONE)
            return INPUT_READY;
    }
    return lack_of_input(console);
}

static InputState next_key(Console *console, Key *key, bool take)
{
    if (console_is_terminal(console, STREAM_INPUT))
        return terminal_key(console, key, take);
    return piped_key(console, key, take);
}

InputState console_peek_key(Console *console, Key *key)
{
    return next_key(console, key, false);
}

InputState console_take_key(Console *console, Key *key)
{
    return next_key(console, key, true);
}

InputState console_input_state(Console *console)
{
    Key key;
    return console_peek_key(console, &key);
}

MouseReport console_mouse_report(const Console *console)
{
    return console->mouse_report;
}

bool console_may_have_input(const Console *console)
{
    return buffered(console) || (!console->input.is_awaited && !console->input.has_ended);
}

bool console_has_hung_up(const Console *console)
{
    return console->input.has_ended && !buffered(console);
}

bool console_awaits_input(const Console *console)
{
    return (console->is_raw || console->input.is_awaited) && !console->input.has_ended;
}

bool console_wait(Console *console, Nanoseconds span)
{
    console_flush(console);
    /* Input that nobody collects must wake us only once. */
    bool watches = console->input.is_awaited && !console->input.has_ended;
    int descriptor = watches ? console->streams[STREAM_INPUT].descriptor : -1;
    bool has_input = poll_input(descriptor, MAX(span, 0));
    if (has_input)
        console->input.is_awaited = false;
    return has_input;
}
