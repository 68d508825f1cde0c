/* A terminal's keys and mouse reports, as the user's events. */
#include "host/display/parts.h"

enum {
    REPORT_BUTTON = 3,
    REPORT_MOTION = 32,
    REPORT_WHEEL = 64,
};

static bool event_of_report(Terminal *terminal, MouseReport report, UserEvent *event)
{
    static const uint8_t buttons[] = {BUTTON_LEFT, BUTTON_MIDDLE, BUTTON_RIGHT, 0};
    if (report.code & REPORT_WHEEL) {
        event->key = (Key){.code = report.code & 1 ? KEY_DOWN : KEY_UP};
        return !report.is_release;
    }
    if (!terminal->marks)
        return false;
    uint8_t button = buttons[report.code & REPORT_BUTTON];
    if (report.is_release)
        terminal->buttons &= (uint8_t)~button;
    else if (!(report.code & REPORT_MOTION))
        terminal->buttons = button ? terminal->buttons | button : 0;
    unsigned column = MIN(report.column, terminal->used_columns - 1);
    unsigned row = MIN(report.row, terminal->used_rows - 1);
    *event = (UserEvent){
        .action = USER_POINTS,
        .buttons = terminal->buttons,
        .x = (int)(terminal->left + column * terminal->width / terminal->used_columns),
        .y = (int)(terminal->top + row * terminal->height / terminal->used_rows),
    };
    return true;
}

bool terminal_next_event(Terminal *terminal, UserEvent *event)
{
    const uint32_t ctrl_z = 'Z' - '@';
    *event = (UserEvent){.action = USER_TYPES};
    while (console_take_key(terminal->console, &event->key) == INPUT_READY) {
        terminal->was_warning_read |= event->key.code != KEY_MOUSE;
        if (event->key.code == ctrl_z && !event->key.modifiers && terminal->marks) {
            console_suspend(terminal->console);
        } else if (event->key.code != KEY_MOUSE) {
            if (event->key.code == ctrl_z)
                event->key.modifiers = 0;
            return true;
        } else if (event_of_report(terminal, console_mouse_report(terminal->console), event)) {
            return true;
        }
    }
    return false;
}
