/* What a handle can stand for. Each kind starts with an Object, and a Task with a Window. */
#ifndef EXTDOS_DESK_OBJECTS_H
#define EXTDOS_DESK_OBJECTS_H

#include "desk/desk.h"

typedef struct Process Process;
typedef struct Task Task;
typedef struct Window Window;

/* As the API numbers them. */
typedef enum {
    CLASS_NONE,
    CLASS_WINDOW = 0x08,
    CLASS_MAILBOX,
    CLASS_KEYBOARD,
    CLASS_TIMER,
    CLASS_QUEUE,
    CLASS_POINTER = 0x0F,
    CLASS_PANEL,
} Class;

/* A segment that no other object has, and the offset 0. */
typedef uint32_t Handle;

/* Guest code to call. */
typedef struct {
    uint32_t offset;
    uint16_t segment; /* A selector, unless the addressing is real. 0 for no routine. */
    Addressing addressing;
} Routine;

/* Input that waits in an object: mail, keys, a timer's expiry, or a handle in an object queue. */
typedef struct Message {
    struct Message *next;
    Nanoseconds due;
    uint64_t serial;
    bool is_announced; /* The object queue has reported it. */
    uint32_t status;
    Handle sender;
    uint32_t address; /* Of mail that was passed by reference, or 0. */
    uint32_t reference;
    uint32_t length;
    uint8_t bytes[];
} Message;

typedef struct {
    Class class;
    Handle handle;
    Process *process;
    Task *owner;
    uint16_t psp; /* Of the program that made it, with which it ends. */
    bool is_open;
    uint64_t opened; /* Of two keyboards on a window, the later one has the keys. */
    uint16_t flags;
    uint32_t priority;

    Message *first;
    Message *last;
    size_t queued_bytes;
    uint32_t status; /* Of the last message that was read. */
    Handle sender;
    uint32_t buffer; /* The guest's copy of that message, in system memory. */
} Object;

/* A place or a size, in cells. */
typedef union {
    struct {
        int row;
        int column;
    };
    int axes[2];
} Pair;

enum {
    FIELD_HEADER_BYTES = 6,
    FIELD_ENTRY_BYTES = 8,
    MOST_FIELDS = 255,
    LONGEST_NAME = 255,
    LOGICAL_COLOURS = 16,
    FRAME_PARTS = 8,
    FIRST_USER_STREAM = 0x14,
    USER_STREAMS = 12,
    LONGEST_SIDE = 255,
    TRANSLUCENT = 0xFF, /* A character that shows what is under the window. */
};

/* The two are laid out as in a stream. */
typedef struct {
    uint8_t count;
    uint8_t format;
    uint8_t current_input; /* Fields count from 1. */
    uint8_t current_select;
    uint8_t pointed_colour;
    uint8_t selected_colour;
} FieldHeader;

typedef struct {
    uint8_t top, left, bottom, right;
    uint8_t type;
    uint8_t modifier; /* An input field's behaviour, or a select field's first key. */
    uint8_t colour;
    uint8_t second_key;
} FieldEntry;

typedef struct {
    FieldHeader header;
    uint8_t capacity; /* The count when the table was made. */
    uint8_t entry_bytes;
    uint8_t first_key; /* Of a two-letter choice. */
    bool is_on_select; /* The user is at `current_select`, and not at `current_input`. */
    bool is_fresh;     /* No key has yet been typed in the current input field. */
    FieldEntry entries[MOST_FIELDS];
} FieldTable;

/* Each is off after the stream's opcode D0h + 2n, and on after the next. */
typedef enum {
    KEEPS_FRAME_ON_SCREEN,
    HAS_OWN_COLOURS,
    IS_HIDDEN,
    IS_UNFRAMED,
    READS_ATTRIBUTES,
    USES_PHYSICAL_COLOURS,
    SHOWS_CONTROLS,
    KEEPS_ATTRIBUTES,
    SWITCH_COUNT,
} Switch;

enum {
    GEOMETRY_PAIRS = 6,
    KEYBOARD_SHOWS_CURSOR = 1 << 1,
};

struct Window {
    Object object;
    union {
        /* In the order of a stream's opcodes. */
        struct {
            Pair cursor;
            Pair origin; /* Of the part that scrolls and is cleared. */
            Pair place;  /* On the desk, inside the frame. */
            Pair size;
            Pair view;   /* The first cell that shows. */
            Pair extent; /* Of all its cells. */
        };
        Pair geometry[GEOMETRY_PAIRS];
    };
    Pair least_size, most_size;
    Pair known_cursor; /* The machine's, when a screen's cursor was last copied either way. */

    /* The cells are ours, or at `address` in the process's memory. */
    Cell *cells;
    uint32_t address;
    bool is_screen; /* They are the machine's video memory. */
    bool is_task;
    bool is_shown; /* It was not hidden when it was last redrawn. */
    bool is_orphan;
    bool is_zoomed;
    bool is_scrolled; /* The user has moved the view, which stops following the cursor. */
    bool switches[SWITCH_COUNT];
    bool scrolls_attributes;
    bool keeps_reverse_colours;
    bool keeps_selected_colours;
    uint8_t attribute;
    uint8_t marker;
    uint8_t colours[LOGICAL_COLOURS];
    uint8_t frame_colours[FRAME_PARTS];
    uint8_t frame_characters[FRAME_PARTS]; /* 0 for the usual one. */
    char title[LONGEST_NAME + 1];

    FieldTable *fields;
    Handle anchor; /* The window that it moves with. */
    uint32_t forbidden;
    uint32_t notified;
    Routine notifier;
    uint32_t notifier_argument;
    Routine user_streams[USER_STREAMS];
};

/* A routine that a task is to run as soon as it can. */
typedef struct {
    Routine routine;
    Registers regs;
} Errand;

enum { MOST_ERRANDS = 16 };

typedef struct {
    bool is_private;
    uint16_t private_sp;
    uint16_t user_ss, user_sp;
} StackSwitch;

struct Task {
    Window window;
    Handle keyboard, mailbox, queue;

    /* Its state while another task of the process has the CPU. */
    CpuRegisters regs;
    CpuSystem system;
    Fpu fpu;
    uint8_t in_dos;
    FarPointer real_stack;
    uint8_t *instance_data;
    size_t instance_bytes;

    Nanoseconds wakes; /* While it is resting. */
    bool is_resting;
    bool is_blocked; /* In the API, where only news or a timer ends the rest. */
    bool is_stopped;
    unsigned critical_depth;
    Handle wanted_lock;
    uint64_t ticket; /* Its place in the line for that lock. */

    uint32_t stacks; /* In system memory. */
    StackSwitch stack_switch;

    uint8_t error_mode;
    bool has_c_line_ends;
    bool reads_keys; /* It is in a call that wants its own keyboard's input. */
    bool is_on_errand;
    CpuRegisters interrupted; /* On the way to them. */
    size_t errand_count;
    Errand errands[MOST_ERRANDS];
};

typedef struct {
    Object object;
    uint8_t name[LONGEST_NAME];
    size_t name_length;
    Task *locker;
    unsigned lock_count;
} Mailbox;

typedef struct {
    Object object;
    Handle window;
    Routine filter;
} ApiKeyboard;

typedef struct {
    Object object;
    Nanoseconds started;
} Timer;

typedef struct {
    Object object;
    Handle window;
    Pair scale; /* 0 for the window's own size. */
    uint8_t icon;
    bool is_inside;
} Pointer;

typedef struct {
    Object object;
    uint8_t *bytes;
    size_t length;
} Panel;

typedef union {
    Object object;
    Window window;
    Task task;
    Mailbox mailbox;
    ApiKeyboard keyboard;
    Timer timer;
    Pointer pointer;
    Panel panel;
} AnyObject;

#endif
