/* The desk's private state, and what its parts ask of one another. */
#ifndef EXTDOS_DESK_STATE_H
#define EXTDOS_DESK_STATE_H

#include "desk/objects.h"
#include "format/dvp.h"

#define TICK (SECOND * 65536 / 1193182)

enum {
    MOST_PROCESSES = 64,
    MOST_OBJECTS = 1024,
    MOST_MACROS = 64,
    MOST_INSTANCE_ITEMS = 16,
    SOFT_INTERRUPTS = 16,
    LONGEST_COMMAND = 126,
    FEWEST_COLUMNS_FOR_BUTTONS = 20,
    CURSOR_FIRST_LINE = 13,
    CURSOR_LAST_LINE = 14,

    /* Where DOS would have upper memory, every machine has these two. */
    COMMON_MEMORY = 0xC8000,
    COMMON_BYTES = 32 * KIB,
    SYSTEM_MEMORY = 0xD0000,
    SYSTEM_BYTES = 64 * KIB,
    /* A task's handle is also its first stack segment, so these lie just below system memory. */
    FIRST_HANDLE_SEGMENT = (SYSTEM_MEMORY >> 4) - MOST_OBJECTS,
};

/* What the user may do to a window, and what a program may ask to be told of, by opcode. */
typedef enum {
    ACTION_MOVE_ACROSS,
    ACTION_MOVE_DOWN,
    ACTION_WIDEN,
    ACTION_HEIGHTEN,
    ACTION_SCROLL_ACROSS,
    ACTION_SCROLL_DOWN,
    ACTION_CLOSE,
    ACTION_HIDE,

    ALLOW_FREEZE,
    ALLOW_MARK = 0x0E,
    ALLOW_MENU = 0x10,
    ALLOW_SWITCH,
    ALLOW_OPEN,
    ALLOW_QUIT,
    ALWAYS_ALLOWED,

    NOTICE_HELP = 0x08,
    NOTICE_POINTER,
    NOTICE_RAISED,
    NOTICE_LOWERED,
    NOTICE_VIDEO_MODE,
    NOTICE_CUT,
    NOTICE_COPY,
    NOTICE_PASTE,
    NOTICE_MENU_OPENS,
    NOTICE_MENU_CLOSED,
} Action;

typedef struct {
    uint16_t paragraphs; /* Of the block that starts here, or 0. */
    uint16_t psp;        /* The program with which it is freed, or 0. */
} HeapBlock;

typedef struct {
    uint32_t base;
    uint32_t bytes;
    uint32_t used_bytes; /* Nothing past this was ever handed out. */
    HeapBlock *blocks;   /* One for each paragraph, once there are any. */
} Heap;

typedef struct {
    UserEvent *events;
    size_t first, count, capacity;
} EventList;

typedef struct {
    uint32_t address;
    uint16_t length;
} InstanceItem;

/* A machine, with its windows and tasks. It stays on the desk after its program has ended. */
struct Process {
    Desk *desk;
    unsigned number;
    Extdos *machine; /* NULL once it has ended. */
    char *directory;
    ProgramFile file;
    Task *main;
    Task *current;
    StringList last_words;
    EventList typed;

    Nanoseconds wakes;
    uint64_t last_turn;
    bool is_busy;
    bool is_frozen;
    bool is_hidden;
    bool is_closing;
    bool yields; /* The current task has given up the rest of its slice. */
    Nanoseconds task_slice_ends;
    Nanoseconds critical_since;
    uint16_t key_tail;
    uint8_t video_mode;

    /* For programs that know of the API. */
    bool uses_api;
    bool never_justifies;
    uint16_t api_psp;
    unsigned task_count;
    Handle notified_window;
    Heap system;
    FarPointer errand_trap;
    Routine soft_interrupts[SOFT_INTERRUPTS];
    InstanceItem instance_items[MOST_INSTANCE_ITEMS];
};

typedef enum {
    MODE_PROGRAM,
    MODE_MENU,
    MODE_SWITCH,
    MODE_MEMORY,
    MODE_OPEN,
    MODE_MOVE,
    MODE_RESIZE,
    MODE_SCROLL,
    MODE_MARK,
    MODE_CHOOSE_MACRO_KEY,
    MODE_CONFIRM_CLOSE,
    MODE_CONFIRM_QUIT,
} Mode;

typedef struct {
    Key key;
    EventList events;
} Macro;

/* What the user is doing with the desk itself. */
typedef struct {
    Mode mode;
    Handle window; /* That the mode is about. */
    unsigned choice;
    char line[LONGEST_COMMAND + 1];
    const char *remark; /* For the status line, until the next key. */

    Pair pointer;
    uint8_t buttons;
    bool is_dragging;
    Pair grip;
    Handle pressed_window; /* It keeps the pointer until the button is released. */

    Pair mark_start, mark_end;
    bool is_marking;
    Cell *clip;
    Pair clip_size;

    Macro macros[MOST_MACROS];
    Macro *learning;
} Controls;

struct Desk {
    Extdos *model;
    DeskOptions options;
    Clock *clock;
    Console *console;
    Display *display;
    bool is_in_terminal;
    bool is_seen;
    int status;
    bool is_over;
    StringList messages;

    Process *processes[MOST_PROCESSES]; /* By number, from 1. */
    Process *foreground;
    Process *slice_holder;
    Nanoseconds slice_ends;
    Nanoseconds last_input; /* When the user last sent a program an event. */
    const Process *last_runner;
    Nanoseconds time_of_the_woken; /* Since a busy process last had a turn. */
    Nanoseconds idle_since;

    /* A slot is never given back to the host, so a stale pointer finds CLASS_NONE. */
    AnyObject *objects[MOST_OBJECTS];
    size_t object_count; /* No slot from here on was ever used. */
    size_t next_object;
    uint64_t serial;
    Window *stack[MOST_OBJECTS]; /* From the bottom up. */
    size_t window_count;
    Heap common;
    uint8_t *common_bytes; /* As the last machine to run left them. */

    Pair size;
    Controls controls;
    char poked[LONGEST_SIDE + 1];
    Surface surface, shown;
    bool may_have_changed;
    Nanoseconds next_showing, next_busy_showing, last_shown; /* On the host's clock. */
};

static inline Nanoseconds desk_now(const Desk *desk)
{
    return clock_elapsed(desk->clock);
}

static inline Pair pair(int row, int column)
{
    return (Pair){{row, column}};
}

static inline int clamp(int value, int least, int most)
{
    return MAX(MIN(value, most), least);
}

static inline bool is_within(Pair at, Pair corner, Pair size)
{
    return at.row >= corner.row && at.row < corner.row + size.row && at.column >= corner.column &&
           at.column < corner.column + size.column;
}

/* ---- Processes (process.c, launch.c) and their turns (scheduler.c) ---- */

/* These give NULL only if there is no room. What cannot be started gets a window that says why. */
Process *desk_open_argument(Desk *desk, const char *whole);
Process *desk_open_command(Desk *desk, const char *line);
Process *desk_open_program_file(Desk *desk, const ProgramFile *file);

Process *process_create(Desk *desk, const char *title);
/* Returns its machine, ready for extdos_start, or NULL. */
Extdos *process_prepare(Process *process);
/* After extdos_start has succeeded. */
void process_begin(Process *process);
/* Keeps the window, with the message in it. */
void process_fail(Process *process, int status, const char *format, ...) PRINTF_LIKE(3, 4);
/* After its machine has ended. */
void process_finish(Process *process);
/* Ends the program in good order, with its files written, and keeps the window. */
void process_stop(Process *process, int status);
/* Ends it and removes it, between turns. */
void process_close(Process *process);
/* Something that it may be waiting for has happened. */
void process_wake(Process *process);
bool process_queue_event(Process *process, UserEvent event);
bool event_list_add(EventList *list, UserEvent event);
/* The desk's own text is UTF-8, and a window's is in the code page. */
void desk_to_codepage(Desk *desk, const char *from, char *into, size_t capacity);

/* Gives some process a turn. Returns when one next wants a turn, which may be now. */
Nanoseconds scheduler_step(Desk *desk);
/* From its first call on, it sees common memory and may have tasks. */
void process_join_api(Process *process);

/* ---- Tasks (tasks.c) ---- */

/* Gives a new task its keyboard, mailbox and object queue. */
bool task_furnish(Task *task);
/* Chooses the task that is to run, and puts it on the CPU. False if none can. */
bool tasks_prepare_turn(Process *process, Nanoseconds now);
/* The machine can rest for that long. Returns when the process must next run. */
Nanoseconds tasks_rest(Process *process, Nanoseconds now, Nanoseconds rest);
void task_release(Task *task);
/* From a handler: sleeps until there may be news since the task last `looked`. */
void task_block(Process *process, Nanoseconds looked);

/* ---- Objects (objects.c) and guest memory (heap.c) ---- */

/* NULL if there are too many. A window has no cells yet. */
void *object_create(Process *process, Class class);
/* NULL unless it is of that class; CLASS_NONE takes any. */
void *object_find(Desk *desk, Handle handle, Class class);
/* The next after `*cursor`, which starts at 0. */
void *object_next(Desk *desk, size_t *cursor, const Process *process, Class class);
void object_free(Object *object);
/* Returns the new message, due now, or NULL if the object holds too much. */
Message *object_post(Object *object, const void *bytes, uint32_t length, uint32_t status);
/* The first message, if it is due. */
Message *object_peek(const Object *object);
void object_drop_first(Object *object);
void object_erase(Object *object);
uint32_t object_count_messages(const Object *object);

typedef struct {
    uint32_t free_bytes;
    uint32_t largest;
} HeapUsage;

/* Returns the address, or 0. */
uint32_t heap_allocate(Heap *heap, uint32_t bytes, uint16_t psp);
bool heap_free(Heap *heap, uint32_t address);
void heap_free_all_of(Heap *heap, uint16_t psp);
HeapUsage heap_usage(const Heap *heap);

/* ---- Windows: their cells (window.c), order and places (stack.c), and the picture ---- */

/* False if the host is out of memory. */
bool window_init(Window *window, Pair extent);
bool window_set_extent(Window *window, Pair extent);
/* Takes a screen's shape and cursor from its machine, and gives the cursor back. */
void window_refresh(Window *window);
void window_publish_cursor(Window *window);
/* Moves the cells from the machine's memory to ours. */
void window_take_cells(Window *window);
Cell window_cell(const Window *window, Pair at);
void window_set_cell(Window *window, Pair at, Cell cell);
/* An attribute as it is stored in the window's cells, and as it is shown. */
uint8_t window_stored_colour(const Window *window, uint8_t attribute);
uint8_t window_shown_colour(const Window *window, uint8_t stored);
/* These write at the cursor and move it. A negative character or attribute leaves that alone. */
void window_put(Window *window, int character, int attribute);
void window_type(Window *window, uint8_t character, bool has_c_line_ends);
void window_clear(Window *window, uint8_t character);
/* Writes one of our own messages, from UTF-8. */
void window_say(Window *window, const char *line);
/* Moves a rectangle's contents by one cell. */
void window_scroll(Window *window, Pair corner, Pair size, Pair direction);

void stack_add(Desk *desk, Window *window);
void stack_remove(Desk *desk, Window *window);
/* Among the windows of its own process. */
void stack_raise(Window *window);
void stack_lower(Window *window);
void stack_raise_process(Process *process);
void stack_lower_process(Process *process);
bool window_is_visible(const Window *window);
/* The highest window at a place, frame included, below `above` if that is not NULL. */
Window *stack_find(Desk *desk, Pair at, const Window *above);
/* The process's highest visible window, or else its main one. */
Window *process_top_window(Process *process);
/* Shows it, raises it and gives it the keyboard. */
void desk_bring_forward(Desk *desk, Process *process);
/* Gives the keyboard to the highest process that is running and shown. */
void desk_choose_foreground(Desk *desk);
/* Where the cells are on the desk, zoomed or not. */
void window_bounds(const Window *window, Pair *place, Pair *size);
/* Keeps the size and the view within what the window has and allows. */
void window_settle(Window *window);
/* Moves it, with the windows that are anchored to it. */
void window_move(Window *window, Pair place);
/* Chooses the place and size of the `index`th of `count` programs that open together. */
void window_arrange(Window *window, unsigned index, unsigned count);

/* Draws everything on desk->surface. */
bool desk_compose(Desk *desk);
/* The process whose graphics take the place of the whole desk, or NULL. */
Process *desk_full_picture(Desk *desk);
void desk_put(Desk *desk, Pair at, uint8_t character, uint8_t attribute);
/* Returns the column after the text, which is in the code page. */
int desk_print(Desk *desk, Pair at, int width, const char *text, uint8_t attribute);
void desk_draw_box(Desk *desk, Pair corner, Pair size, const char *title, uint8_t attribute);
bool desk_has_status_line(Desk *desk);

/* ---- The user's controls (controls.c, mouse.c, menu.c, clipboard.c) ---- */

void controls_take_event(Desk *desk, UserEvent event);
void controls_take_pointer(Desk *desk, UserEvent event);
void controls_set_mode(Desk *desk, Mode mode);
void controls_destroy(Controls *controls);
/* To the program in front, and to a macro that is being learned. */
void controls_send_key(Desk *desk, UserEvent event);
bool is_desk_key(Key key);
/* Moves a place as a cursor key says. False for any other key. */
bool step_by_key(Key key, Pair *place);
/* As the user would: within what the program allows, and telling it if it has asked. */
void user_moves(Window *window, Pair place);
void user_resizes(Window *window, Pair size);
void user_scrolls(Window *window, Pair view);
void user_zooms(Window *window);
void user_closes(Desk *desk, Process *process);
void user_switches(Desk *desk, Process *process);
bool user_may(Desk *desk, const Window *window, Action action);

void menu_draw(Desk *desk);
void menu_take_key(Desk *desk, Key key);
void menu_take_click(Desk *desk, Pair at);
void status_line_draw(Desk *desk);
void status_line_take_click(Desk *desk, int column);

void clipboard_take_key(Desk *desk, Window *window, Key key);
void clipboard_copy(Desk *desk, Window *window, Action action);
void clipboard_transfer(Desk *desk);
/* Makes a part of a window the text to transfer. */
bool clipboard_take_window(Desk *desk, const Window *window, Pair corner, Pair size);
bool clipboard_is_marked(const Controls *controls, const Window *window, Pair at);

/* ---- The API, as the rest of the desk sees it ---- */

void api_install(Process *process);
/* Mails a notice, if the window has asked for it. `details` follow the window's handle. */
bool api_notify(Window *window, Action action, const uint8_t *details, size_t length);
/* Likewise, to whichever of the process's windows has asked. */
bool api_notify_process(Process *process, Action action);
/* Offers the pointer to a window's pointer objects and fields. False if it has neither. */
bool api_take_pointer(Window *window, Pair at, uint8_t buttons, uint8_t before);
void api_leave_pointers(Desk *desk, const Window *under);
/* What the window's pointer object wants shown at the mouse, or 0. */
uint8_t api_pointer_icon(Window *window);
void mailbox_unlock(Mailbox *mailbox);
/* The keyboard object that the process's keys are for. NULL leaves them to the BIOS. */
ApiKeyboard *api_listening_keyboard(Process *process);
/* Gives a cell the look of its select field, if it is in one. */
Cell fields_decorate(const Window *window, Pair at, Cell shown);
/* The field at a place, or 0. */
uint8_t field_at(const Window *window, Pair at);
/* Makes the current task, which is between two instructions, run its errands. */
void api_start_errands(Process *process);

#endif
