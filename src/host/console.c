/* The console's life and its output. */
#include "host/console_state.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define LONGEST_OUTPUT_DELAY (20 * MILLISECOND)

Console *console_create(ConsoleOptions options, Error *error)
{
    Console *console = malloc(sizeof *console + CONSOLE_OUTPUT_BYTES + CONSOLE_INPUT_BYTES);
    if (!console) {
        error_out_of_memory(error);
        return NULL;
    }
    *console = (Console){
        .codepage = options.codepage, .quota = options.quota, .convert_text = options.convert_text};
    console->output_bytes = console->storage;
    console->input_bytes = console->storage + CONSOLE_OUTPUT_BYTES;
    for (Stream stream = 0; stream < STREAM_COUNT; stream++)
        console->streams[stream].descriptor = options.descriptors[stream];
    return console;
}

FileKind console_kind(Console *console, Stream stream)
{
    StreamState *state = &console->streams[stream];
    if (state->kind != FILE_UNEXAMINED)
        return state->kind;
    struct stat status;
    bool is_open = fstat(state->descriptor, &status) == 0;
    if (is_open && S_ISREG(status.st_mode))
        state->kind = FILE_REGULAR;
    else if (is_open && S_ISCHR(status.st_mode) && isatty(state->descriptor))
        state->kind = FILE_TERMINAL;
    else if (is_open && S_ISFIFO(status.st_mode))
        state->kind = FILE_PIPE;
    else
        state->kind = FILE_OTHER;
    return state->kind;
}

Codepage *console_codepage(const Console *console)
{
    return console->codepage;
}

bool console_is_terminal(Console *console, Stream stream)
{
    FileKind kind = console_kind(console, stream);
    return kind == FILE_TERMINAL || kind == FILE_DETACHED;
}

void console_detach(Console *console, Stream stream, bool is_copied)
{
    console->streams[stream].is_dropped = !is_copied;
    console->streams[stream].kind = FILE_DETACHED;
    console->input.has_ended |= stream == STREAM_INPUT;
}

bool console_is_redirected(Console *console, Stream stream)
{
    FileKind kind = console_kind(console, stream);
    return kind == FILE_PIPE || kind == FILE_REGULAR;
}

bool console_is_seekable(Console *console, Stream stream)
{
    return !console->convert_text && console_kind(console, stream) == FILE_REGULAR;
}

int64_t console_seek(Console *console, Stream stream, int64_t offset, int whence)
{
    if (!console_is_seekable(console, stream))
        return -1;
    if (stream != STREAM_INPUT)
        console_flush(console);
    else if (whence == SEEK_CUR)
        offset -= (int64_t)(console->input.end - console->input.start);
    int64_t position = lseek(console->streams[stream].descriptor, offset, whence);
    if (stream == STREAM_INPUT && position >= 0)
        console->input = (InputBuffer){0};
    return position;
}

/* ---- Output ---- */

int write_all(const Console *console, Stream stream, const uint8_t *bytes, size_t length)
{
    int descriptor = console->streams[stream].descriptor;
    while (length > 0) {
        if (console->is_abandoned && console->streams[stream].kind != FILE_TERMINAL)
            return EINTR;
        ssize_t written = write(descriptor, bytes, length);
        if (written >= 0) {
            bytes += written;
            length -= (size_t)written;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){.fd = descriptor, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            return errno;
        }
    }
    return 0;
}

static int send_to(Console *console, Stream stream, const uint8_t *bytes, size_t length)
{
    StreamState *state = &console->streams[stream];
    if (!state->write_error)
        state->write_error = write_all(console, stream, bytes, length);
    return state->write_error;
}

int console_flush(Console *console)
{
    size_t length = console->pending_length;
    console->pending_length = 0;
    return send_to(console, console->pending_stream, console->output_bytes, length);
}

Nanoseconds console_flush_if_due(Console *console)
{
    if (console->pending_length == 0)
        return NEVER;
    Nanoseconds left = console->pending_since + LONGEST_OUTPUT_DELAY - host_monotonic_time();
    if (left > 0)
        return left;
    console_flush(console);
    return NEVER;
}

void console_append(Console *console, Stream stream, const uint8_t *bytes, size_t length)
{
    if (stream != console->pending_stream ||
        length > CONSOLE_OUTPUT_BYTES - console->pending_length)
        console_flush(console);
    console->pending_stream = stream;
    if (length >= CONSOLE_OUTPUT_BYTES) {
        send_to(console, stream, bytes, length);
        return;
    }
    if (console->pending_length == 0)
        console->pending_since = host_monotonic_time();
    memcpy(console->output_bytes + console->pending_length, bytes, length);
    console->pending_length += length;
}

static void append_character(Console *console, Stream stream, uint32_t character)
{
    uint8_t utf8[UTF8_MAX_BYTES];
    console_append(console, stream, utf8, utf8_encode(character, utf8));
}

static void append_for_terminal(Console *console, Stream stream, uint8_t byte)
{
    bool is_layout = byte == '\r' || byte == '\n' || byte == '\b' || byte == '\t' || byte == '\a';
    append_character(console, stream, is_layout ? byte : codepage_glyph(console->codepage, byte));
}

static void release_held_return(Console *console, Stream stream)
{
    if (console->streams[stream].holds_return)
        append_character(console, stream, '\r');
    console->streams[stream].holds_return = false;
}

static void append_as_text(Console *console, Stream stream, uint8_t byte)
{
    if (byte != '\n')
        release_held_return(console, stream);
    console->streams[stream].holds_return = byte == '\r';
    if (byte != '\r')
        append_character(console, stream, codepage_to_unicode(console->codepage, byte));
}

int console_write(Console *console, Stream stream, const void *bytes, size_t length)
{
    const uint8_t *text = bytes;
    if (console->streams[stream].is_dropped || console_is_covered(console, stream))
        return 0;
    length = quota_take(console->quota, length);
    if (console_kind(console, stream) == FILE_TERMINAL) {
        for (size_t i = 0; i < length; i++)
            append_for_terminal(console, stream, text[i]);
    } else if (console->convert_text) {
        for (size_t i = 0; i < length; i++)
            append_as_text(console, stream, text[i]);
    } else if (length > 0) {
        console_append(console, stream, text, length);
    }
    return console->streams[stream].write_error;
}

int console_write_error(const Console *console, Stream stream)
{
    return console->streams[stream].write_error;
}

void console_abandon_output(Console *console)
{
    console->is_abandoned = true;
}

void console_destroy(Console *console)
{
    if (!console)
        return;
    release_held_return(console, STREAM_OUTPUT);
    release_held_return(console, STREAM_ERROR);
    console_set_attribute(console, STREAM_OUTPUT, PLAIN_ATTRIBUTE);
    console_set_attribute(console, STREAM_ERROR, PLAIN_ATTRIBUTE);
    console_flush(console);
    console_restore_terminal(console);
    if (console->input.end > console->input.start)
        console_seek(console, STREAM_INPUT, 0, SEEK_CUR);
    free(console);
}
