/* What we change in a terminal, and put back: its mode, its screen and its colours. */
#include "host/console_state.h"

#include <sys/ioctl.h>
#include <unistd.h>

/* The other screen, with no wrapping. The Linux console has only one, so it is cleared too. */
/* Left to itself, xterm sends Alt-F as an accented letter. The user's setting is put back. */
#define ALT_AS_ESCAPE "\x1B[?1036s\x1B[?1036h"
#define ALT_AS_BEFORE "\x1B[?1036r"
#define ENTER_SCREEN ALT_AS_ESCAPE "\x1B[?1049h\x1B[?7l"
#define LEAVE_SCREEN                                                                               \
    ALT_AS_BEFORE POINTER_REPORTS("l") "\x1B[m\x1B[H\x1B[J\x1B[?7h\x1B[?25h\x1B[?1049l"

static bool is_in_background(int terminal)
{
    pid_t foreground = tcgetpgrp(terminal);
    return foreground > 0 && foreground != getpgrp();
}

bool console_enter_raw_mode(Console *console)
{
    int terminal = console->streams[STREAM_INPUT].descriptor;
    if (console->is_raw)
        return true;
    if (console_kind(console, STREAM_INPUT) != FILE_TERMINAL || is_in_background(terminal) ||
        tcgetattr(terminal, &console->original_mode) != 0)
        return false;

    /* Ctrl-C and Ctrl-Z are DOS's keys. Ctrl-\ still quits. */
    struct termios *mode = &console->raw_mode;
    *mode = console->original_mode;
    mode->c_iflag &= ~(tcflag_t)(ICRNL | INLCR | IGNCR | IXON | ISTRIP);
    mode->c_lflag &= ~(tcflag_t)(ICANON | ECHO | IEXTEN);
    mode->c_cc[VINTR] = _POSIX_VDISABLE;
    mode->c_cc[VSUSP] = _POSIX_VDISABLE;
    mode->c_cc[VMIN] = 1;
    mode->c_cc[VTIME] = 0;
    console->is_raw = true;
    console_resume_terminal(console);
    return true;
}

bool console_is_raw(const Console *console)
{
    return console->is_raw;
}

void console_resume_terminal(Console *console)
{
    int terminal = console->streams[STREAM_INPUT].descriptor;
    /* Under make -j another run may have made it raw. Restoring that state would leave it so. */
    bool was_raw = !(console->original_mode.c_lflag & (ICANON | ECHO)) &&
                   console->original_mode.c_cc[VINTR] == _POSIX_VDISABLE;
    if (!console->is_raw || was_raw || is_in_background(terminal))
        return;
    console->changed_terminal = true;
    tcsetattr(terminal, TCSANOW, &console->raw_mode);
}

static void leave_screen(Console *console)
{
    if (console->has_screen)
        write_all(console, STREAM_OUTPUT, (const uint8_t *)LEAVE_SCREEN, strlen(LEAVE_SCREEN));
    console->has_screen = false;
}

void console_restore_terminal(Console *console)
{
    leave_screen(console);
    if (console->changed_terminal)
        tcsetattr(console->streams[STREAM_INPUT].descriptor, TCSANOW, &console->original_mode);
    console->changed_terminal = false;
}

bool console_has_screen(Console *console)
{
    return console_kind(console, STREAM_OUTPUT) == FILE_TERMINAL;
}

void console_control(Console *console, const void *bytes, size_t length)
{
    console_append(console, STREAM_OUTPUT, bytes, length);
}

ScreenState console_take_screen(Console *console)
{
    if (console->has_screen)
        return SCREEN_KEPT;
    if (is_in_background(console->streams[STREAM_OUTPUT].descriptor))
        return SCREEN_UNAVAILABLE;
    console_enter_raw_mode(console);
    console_resume_terminal(console);
    console->wants_screen = true;
    console->has_screen = true;
    console_control(console, ENTER_SCREEN, strlen(ENTER_SCREEN));
    return SCREEN_FRESH;
}

void console_give_screen_back(Console *console)
{
    if (console->has_screen) {
        console_flush(console);
        leave_screen(console);
    }
    console->wants_screen = false;
}

bool console_is_covered(Console *console, Stream stream)
{
    return console->wants_screen && console_kind(console, stream) == FILE_TERMINAL;
}

void console_size(Console *console, unsigned *columns, unsigned *rows)
{
    struct winsize size;
    if (ioctl(console->streams[STREAM_OUTPUT].descriptor, TIOCGWINSZ, &size) == 0 && size.ws_col &&
        size.ws_row) {
        *columns = size.ws_col;
        *rows = size.ws_row;
    }
}

void console_suspend(Console *console)
{
    console_flush(console);
    /* As the terminal would, to the whole job. */
    pid_t job = tcgetpgrp(console->streams[STREAM_INPUT].descriptor);
    if (job == getpgrp())
        killpg(job, SIGTSTP);
}

void console_set_attribute(Console *console, Stream stream, uint8_t attribute)
{
    bool is_plain = attribute == PLAIN_ATTRIBUTE;
    if ((is_plain && !console->is_coloured) || console_kind(console, stream) != FILE_TERMINAL ||
        console->wants_screen)
        return;
    console->is_coloured = !is_plain;
    char sequence[32];
    Text text = text_in(sequence, sizeof sequence);
    text_add(&text, "\x1B[0");
    if (!is_plain)
        text_add(&text, ";%c%u", attribute & 8 ? '9' : '3', ansi_colour(attribute));
    if (attribute & 0x70)
        text_add(&text, ";4%u", ansi_colour(attribute >> 4));
    text_add(&text, "m");
    console_append(console, stream, (const uint8_t *)sequence, text.length);
}
