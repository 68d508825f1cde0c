/* The desk's menu, its list of windows, and its view of memory. */
#include "desk/state.h"

#include <ctype.h>
#include <stdio.h>

enum {
    MENU_COLOUR = 0x1F,
    CHOSEN_COLOUR = 0x70,
    MENU_WIDTH = 24,
    LIST_WIDTH = 44,
    MEMORY_WIDTH = 62,
    LINE_BYTES = 128,
};

static void open_prompt(Desk *desk)
{
    if (!desk_open_command(desk, ""))
        desk->controls.remark = "There is no room for another window.";
}

static void go_to_next(Desk *desk)
{
    unsigned number = desk->foreground ? desk->foreground->number : 0;
    for (unsigned i = 0; i < MOST_PROCESSES; i++) {
        Process *process = desk->processes[(number + i) % MOST_PROCESSES];
        if (process) {
            desk_bring_forward(desk, process);
            return;
        }
    }
}

static void zoom(Desk *desk)
{
    stack_raise_process(desk->foreground);
    user_zooms(process_top_window(desk->foreground));
}

static void hide(Desk *desk)
{
    api_notify_process(desk->foreground, ACTION_HIDE);
    desk->foreground->is_hidden = true;
    desk_choose_foreground(desk);
}

static void freeze(Desk *desk)
{
    desk->foreground->is_frozen = !desk->foreground->is_frozen && desk->foreground->machine;
}

static void close_window(Desk *desk)
{
    user_closes(desk, desk->foreground);
}

static void learn(Desk *desk)
{
    if (!desk->controls.learning)
        controls_set_mode(desk, MODE_CHOOSE_MACRO_KEY);
    desk->controls.learning = NULL;
}

static void ask_for_help(Desk *desk)
{
    if (!api_notify_process(desk->foreground, NOTICE_HELP))
        desk->controls.remark = "The program offers no help through the desk.";
}

typedef struct {
    char key;
    const char *label;
    bool needs_window;
    Action permission;
    Mode mode;
    void (*act)(Desk *desk);
} Item;

// clang-format off
static const Item items[] = {
    {'O', "Open a program",     false, ALLOW_OPEN,     MODE_OPEN, NULL},
    {'D', "DOS prompt",         false, ALLOW_OPEN,     MODE_PROGRAM, open_prompt},
    {'S', "Switch windows",     false, ALLOW_SWITCH,   MODE_SWITCH, NULL},
    {'N', "Next window",        false, ALLOW_SWITCH,   MODE_PROGRAM, go_to_next},
    {'M', "Move",               true,  ALWAYS_ALLOWED, MODE_MOVE, NULL},
    {'R', "Resize",             true,  ALWAYS_ALLOWED, MODE_RESIZE, NULL},
    {'V', "Scroll the view",    true,  ALWAYS_ALLOWED, MODE_SCROLL, NULL},
    {'Z', "Zoom or unzoom",     true,  ALWAYS_ALLOWED, MODE_PROGRAM, zoom},
    {'H', "Hide",               true,  ACTION_HIDE,    MODE_PROGRAM, hide},
    {'F', "Freeze or thaw",     true,  ALLOW_FREEZE,   MODE_PROGRAM, freeze},
    {'C', "Close",              true,  ACTION_CLOSE,   MODE_PROGRAM, close_window},
    {'K', "Mark text",          true,  ALLOW_MARK,     MODE_MARK, NULL},
    {'T', "Transfer it here",   true,  ALWAYS_ALLOWED, MODE_PROGRAM, clipboard_transfer},
    {'L', "Learn or end macro", false, ALWAYS_ALLOWED, MODE_PROGRAM, learn},
    {'I', "Memory status",      false, ALWAYS_ALLOWED, MODE_MEMORY, NULL},
    {'?', "Help for program",   true,  ALWAYS_ALLOWED, MODE_PROGRAM, ask_for_help},
    {'Q', "Quit the desk",      false, ALLOW_QUIT,     MODE_CONFIRM_QUIT, NULL},
};
// clang-format on

static Process *listed_process(const Desk *desk, unsigned index)
{
    for (size_t i = 0; i < MOST_PROCESSES; i++) {
        if (desk->processes[i] && index-- == 0)
            return desk->processes[i];
    }
    return NULL;
}

static unsigned line_count(const Desk *desk)
{
    unsigned count = 0;
    while (listed_process(desk, count))
        count++;
    return desk->controls.mode == MODE_MENU     ? COUNT_OF(items)
           : desk->controls.mode == MODE_MEMORY ? count + 2
                                                : count;
}

/* The box at the top right, and the first of its lines that shows. */
typedef struct {
    Pair corner, size;
    unsigned first;
} Box;

static Box box_of(const Desk *desk)
{
    Mode mode = desk->controls.mode;
    int width = MIN(mode == MODE_MENU     ? MENU_WIDTH
                    : mode == MODE_SWITCH ? LIST_WIDTH
                                          : MEMORY_WIDTH,
                    desk->size.column - 2);
    int height = MIN((int)line_count(desk), desk->size.row - 3);
    return (Box){pair(1, desk->size.column - 1 - width), pair(height, width),
                 MAX((int)desk->controls.choice + 1 - height, 0)};
}

static void describe_memory(const Desk *desk, unsigned index, char *line)
{
    const Process *process = listed_process(desk, index - 1);
    if (index == 0) {
        snprintf(line, LINE_BYTES, " %-22s%9s%10s%10s%9s", "KB free", "DOS", "extended", "of",
                 "system");
    } else if (!process) {
        snprintf(line, LINE_BYTES, " Common memory: %u of %u bytes free",
                 heap_usage(&desk->common).free_bytes, COMMON_BYTES);
    } else if (!process->machine) {
        snprintf(line, LINE_BYTES, "%3u %.50s", process->number, process->main->window.title);
    } else {
        PoolUsage pool = pool_usage(memmgr_pool(process->machine->memory_manager));
        snprintf(line, LINE_BYTES, "%3u %-19.19s%9u%10u%10u%9u", process->number,
                 process->main->window.title, dos_free_kib(process->machine->dos),
                 pool.free_pages * (PAGE_BYTES / KIB), pool.total_pages * (PAGE_BYTES / KIB),
                 heap_usage(&process->system).free_bytes / KIB);
    }
}

static void describe(const Desk *desk, unsigned index, char *line)
{
    const Process *process = listed_process(desk, index);
    if (desk->controls.mode == MODE_MENU)
        snprintf(line, LINE_BYTES, " %c  %s", items[index].key, items[index].label);
    else if (desk->controls.mode == MODE_MEMORY)
        describe_memory(desk, index, line);
    else
        snprintf(line, LINE_BYTES, "%2u  %.50s%s%s", process->number, process->main->window.title,
                 process->is_hidden ? " (hidden)" : "", process->is_frozen ? " (frozen)" : "");
}

void menu_draw(Desk *desk)
{
    Mode mode = desk->controls.mode;
    if (mode != MODE_MENU && mode != MODE_SWITCH && mode != MODE_MEMORY)
        return;
    Box box = box_of(desk);
    desk_draw_box(desk, box.corner, box.size,
                  mode == MODE_MENU     ? " Desk "
                  : mode == MODE_SWITCH ? " Switch windows "
                                        : " Memory status ",
                  MENU_COLOUR);
    for (unsigned i = 0; i < (unsigned)box.size.row && box.first + i < line_count(desk); i++) {
        char line[LINE_BYTES], padded[LINE_BYTES];
        describe(desk, box.first + i, line);
        snprintf(padded, sizeof padded, "%-*.*s", MEMORY_WIDTH, MEMORY_WIDTH, line);
        desk_print(desk, pair(box.corner.row + (int)i, box.corner.column), box.size.column, padded,
                   box.first + i == desk->controls.choice ? CHOSEN_COLOUR : MENU_COLOUR);
    }
}

static Window *front_window(Desk *desk)
{
    return desk->foreground ? process_top_window(desk->foreground) : NULL;
}

void user_switches(Desk *desk, Process *process)
{
    controls_set_mode(desk, MODE_PROGRAM);
    if (process && user_may(desk, front_window(desk), ALLOW_SWITCH))
        desk_bring_forward(desk, process);
}

static void choose(Desk *desk, unsigned index)
{
    if (desk->controls.mode != MODE_MENU) {
        user_switches(desk,
                      desk->controls.mode == MODE_SWITCH ? listed_process(desk, index) : NULL);
        return;
    }
    const Item *item = &items[index];
    bool lacks_window = item->needs_window && !desk->foreground;
    bool is_allowed = !lacks_window && user_may(desk, front_window(desk), item->permission);
    controls_set_mode(desk, is_allowed ? item->mode : MODE_PROGRAM);
    if (lacks_window)
        desk->controls.remark = "No window is in front. Choose one with F12, S.";
    if (is_allowed && item->act)
        item->act(desk);
}

void menu_take_key(Desk *desk, Key key)
{
    Controls *controls = &desk->controls;
    Pair place = pair((int)controls->choice, 0);
    if (is_desk_key(key)) {
        controls_set_mode(desk, MODE_PROGRAM);
        controls_send_key(desk, (UserEvent){.action = USER_TYPES, .key = key});
    } else if (step_by_key(key, &place)) {
        controls->choice = (unsigned)clamp(place.row, 0, (int)line_count(desk) - 1);
    } else if (key.code == '\r') {
        choose(desk, controls->choice);
    } else if (key.code >= '1' && key.code <= '9') {
        user_switches(desk, desk->processes[key.code - '1']);
    }
    for (unsigned i = 0; controls->mode == MODE_MENU && key.code <= 'z' && i < COUNT_OF(items);
         i++) {
        if (items[i].key == toupper((int)key.code))
            choose(desk, i);
    }
}

void menu_take_click(Desk *desk, Pair at)
{
    Box box = box_of(desk);
    if (is_within(at, box.corner, box.size))
        choose(desk, box.first + (unsigned)(at.row - box.corner.row));
    else
        controls_set_mode(desk, MODE_PROGRAM);
}
