/*
 * An alarm clock for `extdos desk`. A panel takes the time to ring at, a timer waits for it, and a
 * second task shows the time of day in a window of its own.
 */
#include <dvapi.h>
#include <stdio.h>
#include <string.h>

enum { SECOND = 100, MINUTE = 60 * SECOND, HOUR = 60 * MINUTE };
enum { ESCAPE = 0x1B, NOTE_FIELD = 4 };

// clang-format off
#define INPUT_FIELD(row, left, right) row, left, row, right, 0x80, 0x48, 0
static const uint8_t panel[] = {DV_STREAM(DV_WINDOW_STREAM,
    0xE5, 0xF0,                          /* A panel that makes a window, and has fields. */
    0xE6, 3, 28, 0xC3, 3, 28,            /* Its size, */
    0xC2, 8, 36,                         /* its place, */
    0xEF, 5, 'A', 'l', 'a', 'r', 'm',    /* its title, */
    0xC0, 0, 1, 0x60 + 16,               /* and 16 characters at row 0, column 1. */
    'R', 'i', 'n', 'g', ' ', 'a', 't', ' ', '0', '0', ':', '0', '0', ':', '0', '0',
    0xFF, 4, 0x01, 1, 0, 0, 0,           /* Four fields, whose text is read all together. */
    INPUT_FIELD(0, 9, 10), INPUT_FIELD(0, 12, 13), INPUT_FIELD(0, 15, 16),
    2, 1, 2, 26, 0x40, 0, 0,             /* The last is only for output. */
    0xF2, 1, 9, 0xF2, 2, 9, 0xF2, 3, 9,  /* The others are in reverse video. */
    0xF4, 1, 0xE4                        /* Start in the first, and show the window. */
)};
// clang-format on

static void show_the_time(void)
{
    DvHandle face = win_me();
    DvHandle timer = tim_new();
    win_move(face, 4, 45);
    win_redraw(face);
    for (uint32_t wait = 0;;) {
        tim_addto(timer, wait);
        unsigned now = tim_read(timer);
        win_cursor(face, 0, 1);
        win_printf(face, "%02u:%02u:%02u", now / HOUR, now % HOUR / MINUTE, now % MINUTE / SECOND);
        wait = SECOND - now % SECOND;
    }
}

static void say(DvHandle window, const char *note)
{
    fld_write(window, NOTE_FIELD, note, (int)strlen(note));
}

/* Or -1. */
static int number_below(int limit, const char *digits)
{
    unsigned tens = (unsigned)digits[0] - '0', units = (unsigned)digits[1] - '0';
    int number = (int)(tens * 10 + units);
    return tens < 10 && units < 10 && number < limit ? number : -1;
}

static bool set_alarm(DvHandle timer, const char *digits)
{
    int hours = number_below(24, digits);
    int minutes = number_below(60, digits + 2);
    int seconds = number_below(60, digits + 4);
    if (hours < 0 || minutes < 0 || seconds < 0)
        return false;
    tim_write(timer, hours * HOUR + minutes * MINUTE + seconds * SECOND);
    return true;
}

int main(void)
{
    static char stack[16384];
    DvHandle window, keyboard;
    if (!api_init()) {
        fputs("Run this on the desk: extdos desk alarm.exe\n", stderr);
        return 1;
    }
    tsk_new(show_the_time, stack, sizeof stack, "Time", 4, 1, 10);
    DvHandle timer = tim_new();
    DvHandle panels = pan_new();
    if (pan_open(panels, panel, sizeof panel) || pan_apply(panels, 0, "", 0, &window, &keyboard))
        return 1;
    say(window, "Enter sets it. Esc quits.");

    for (;;) {
        DvHandle ready = obq_read();
        char *digits;
        int length;
        if (ready == timer) {
            tim_read(timer);
            say(window, "Wake up!");
            app_gofore(window);
        } else if (ready == keyboard) {
            if (key_read(keyboard, &digits, &length) == ESCAPE)
                return 0;
            say(window, set_alarm(timer, digits) ? "It is set." : "There is no such time.");
        }
    }
}
