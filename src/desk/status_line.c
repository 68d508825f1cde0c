/* The bottom line: the way to the menu and a tab for each window, or what the mode wants. */
#include "desk/state.h"

#include <stdio.h>

enum {
    LINE_COLOUR = 0x30,
    FRONT_COLOUR = 0x0F,
    LONGEST_TAB = 18,
};

static const char menu_button[] = " F12 or Ctrl-] Menu \xB3";
static const char yes_button[] = " [Yes] ";

static const char *const hints[] = {
    [MODE_MENU] = "A letter chooses, and 1 to 9 go to a window. F12 again types F12. Esc leaves.",
    [MODE_SWITCH] = "A digit, or the arrows and Enter, choose a window. Esc leaves.",
    [MODE_MEMORY] = "Each window has a machine's memory to itself. Esc leaves.",
    [MODE_OPEN] = "Command or DVP file (none for a prompt): ",
    [MODE_MOVE] = "The arrows move the window. Enter ends.",
    [MODE_RESIZE] = "The arrows resize the window. Enter ends.",
    [MODE_SCROLL] = "The arrows scroll the window. Enter ends.",
    [MODE_MARK] = "Drag the mouse, or use the arrows with Enter at two corners. Esc leaves.",
    [MODE_CHOOSE_MACRO_KEY] = "Press the key that is to play the macro. Esc leaves.",
    [MODE_CONFIRM_CLOSE] = "Close the window? What the program has not saved is lost. Y or N",
    [MODE_CONFIRM_QUIT] = "End every program? What they have not saved is lost. Y or N",
};

static bool asks_yes_or_no(Mode mode)
{
    return mode == MODE_CONFIRM_CLOSE || mode == MODE_CONFIRM_QUIT;
}

static int format_tab(const Process *process, char tab[LONGEST_TAB + 1])
{
    snprintf(tab, LONGEST_TAB + 1, " %u %.12s ", process->number % 100,
             process->main->window.title);
    return (int)strlen(tab);
}

static void draw_tabs(Desk *desk, Pair at)
{
    for (size_t i = 0; i < MOST_PROCESSES; i++) {
        const Process *process = desk->processes[i];
        char tab[LONGEST_TAB + 1];
        if (process)
            at.column = desk_print(desk, at, format_tab(process, tab), tab,
                                   process == desk->foreground ? FRONT_COLOUR : LINE_COLOUR);
    }
}

void status_line_draw(Desk *desk)
{
    const Controls *controls = &desk->controls;
    int width = desk->size.column;
    Pair at = pair(desk->size.row - 1, 0);
    for (int column = 0; column < width; column++)
        desk_put(desk, pair(at.row, column), ' ', LINE_COLOUR);
    if (controls->mode == MODE_PROGRAM)
        at.column = desk_print(desk, at, width, menu_button, LINE_COLOUR);
    if (asks_yes_or_no(controls->mode))
        at.column = desk_print(desk, at, width, yes_button, FRONT_COLOUR);

    const char *words = controls->remark ? controls->remark : hints[controls->mode];
    if (!words && controls->learning)
        words = "Learning a macro. F12, L ends it.";
    if (!words && !desk->poked[0]) {
        draw_tabs(desk, at);
        return;
    }
    at.column = desk_print(desk, pair(at.row, at.column + 1), width, words ? words : desk->poked,
                           LINE_COLOUR);
    if (controls->mode != MODE_OPEN)
        return;
    int hidden = clamp((int)strlen(controls->line) - (width - 1 - at.column), 0,
                       (int)strlen(controls->line));
    at.column = desk_print(desk, at, width, controls->line + hidden, FRONT_COLOUR);
    desk->surface.cursor =
        (TextCursor){true, MIN(at.column, width - 1), at.row, CURSOR_FIRST_LINE, CURSOR_LAST_LINE};
}

void status_line_take_click(Desk *desk, int column)
{
    Mode mode = desk->controls.mode;
    bool is_yes = asks_yes_or_no(mode) && column < (int)strlen(yes_button);
    column -= (int)strlen(menu_button);
    if (mode != MODE_PROGRAM || column < 0) {
        controls_take_event(desk,
                            (UserEvent){.action = USER_TYPES, .key.code = is_yes ? 'y' : KEY_F12});
        return;
    }
    for (size_t i = 0; i < MOST_PROCESSES && column >= 0; i++) {
        char tab[LONGEST_TAB + 1];
        column -= desk->processes[i] ? format_tab(desk->processes[i], tab) : 0;
        if (column < 0)
            user_switches(desk, desk->processes[i]);
    }
}
