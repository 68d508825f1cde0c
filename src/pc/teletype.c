/* Text that goes both to the screen and to the host's streams: DOS's console, and Int 10h's. */
#include "pc/state.h"

enum { ESCAPE = 0x1B };

static void note_output(Pc *pc, const uint8_t *bytes, size_t length)
{
    bool is_bell = length == 1 && bytes[0] == '\a';
    if (!is_bell)
        pc->transcript.is_wanted = false;
    services_note_activity(pc->services);
    pc->starvation.is_watching = false;
}

static void write_plain_text(Pc *pc, Stream stream, const uint8_t *bytes, size_t length)
{
    const Ansi *ansi = &pc->video.ansi;
    video_teletype(pc, bytes, length, ansi->has_attribute ? ansi->attribute : KEEP_ATTRIBUTE);
    if (!console_is_terminal(pc->console, stream) || !monitor_streams(pc, stream))
        return;
    console_set_attribute(pc->console, stream, ansi->attribute);
    console_write(pc->console, stream, bytes, length);
    console_set_attribute(pc->console, stream, PLAIN_ATTRIBUTE);
}

static void write_with_ansi(Pc *pc, Stream stream, const uint8_t *bytes, const uint8_t *end)
{
    while (bytes < end) {
        if (pc->video.ansi.state == ANSI_IN_TEXT && *bytes != ESCAPE) {
            const uint8_t *escape = memchr(bytes, ESCAPE, (size_t)(end - bytes));
            write_plain_text(pc, stream, bytes, (size_t)((escape ? escape : end) - bytes));
            bytes = escape ? escape : end;
        } else if (ansi_take(pc, *bytes)) {
            bytes++;
        } else {
            write_plain_text(pc, stream, &(uint8_t){ESCAPE}, 1);
        }
    }
}

int pc_console_write(Pc *pc, Stream stream, const void *bytes, size_t length)
{
    note_output(pc, bytes, length);
    if (pc_obeys_ansi(pc, stream))
        write_with_ansi(pc, stream, bytes, (const uint8_t *)bytes + length);
    else if (video_shows_text(&pc->video))
        video_teletype(pc, bytes, length, KEEP_ATTRIBUTE);
    if (console_is_terminal(pc->console, stream))
        return console_write_error(pc->console, stream);
    return console_write(pc->console, stream, bytes, length);
}

void pc_capture_teletype(Pc *pc, TeletypeCapture *capture, void *owner)
{
    pc->capture = capture;
    pc->capture_owner = owner;
}

void pc_emit_teletype(Pc *pc, const uint8_t *bytes, size_t length)
{
    note_output(pc, bytes, length);
    if ((pc->capture && pc->capture(pc->capture_owner, bytes, length)) ||
        !monitor_streams(pc, STREAM_OUTPUT))
        return;
    /* The BIOS has no way to tell the program. */
    int error = console_write(pc->console, STREAM_OUTPUT, bytes, length);
    if (error)
        services_fail(pc->services, EXIT_FAILED, "cannot write to stdout: %s", strerror(error));
}
