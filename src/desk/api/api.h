/* What the parts of the DESQview API share. The Interrupt List is its specification. */
#ifndef EXTDOS_DESK_API_API_H
#define EXTDOS_DESK_API_API_H

#include "desk/state.h"

enum { API_VERSION = 0x023C }; /* 2.60 */

/* What a message that asks for error recovery gets in AL. */
typedef enum {
    API_OK,
    API_BAD_VALUE,
    API_BAD_ALIAS,
    API_WRONG_CLASS,
    API_BAD_HANDLE,
} ApiError;

/* One call. After it has failed, taking and giving arguments is harmless and means nothing. */
typedef struct {
    Desk *desk;
    Process *process;
    Task *task;
    Memory *memory;
    Registers *regs;
    Object *object; /* That a message is for. */
    const char *name;
    ApiError error;
    char problem[160];
} Request;

typedef struct {
    CallInfo info;
    void (*handler)(Request *request);
} ApiFunction;

typedef struct {
    uint32_t address;
    uint32_t length;
} Span;

extern const CallTable topview_calls, desqview_calls, class_messages, window_messages,
    mailbox_messages, keyboard_messages, timer_messages, queue_messages, pointer_messages,
    panel_messages;

/* ---- Arguments and results (request.c) ---- */

void request_run(Request *request, const CallTable *table, const ApiFunction *function);
/* Ends the program with that message, unless it has asked for error recovery. Returns false. */
bool request_fail(Request *request, ApiError error, const char *format, ...) PRINTF_LIKE(3, 4);
bool request_lacks_memory(Request *request, const char *kind);
uint32_t request_pop(Request *request);
void request_push(Request *request, uint32_t value);
/* Pops a length and then a pointer. */
bool request_pop_span(Request *request, Span *span);
bool request_span(Request *request, uint32_t pointer, uint32_t length, Span *span);
bool request_es_di(Request *request, uint32_t length, Span *span);
/* An address in the first megabyte, as the caller's kind of pointer. */
uint32_t request_pointer_to(Request *request, uint32_t address);
void request_set_es_di(Request *request, uint32_t address);
Routine request_routine(Request *request, uint32_t pointer);
/* From DX:CX, or ECX. */
Routine request_dx_cx(Request *request);
/* The segment of a handle where real mode has it in ES, and protected mode in DI. */
uint16_t request_es_handle(const Request *request);
void request_set_es_handle(Request *request, Handle handle);

/* These fail the request if there is no such object. */
void *request_object(Request *request, Handle handle, Class class);
Window *request_window(Request *request, uint16_t segment);
Task *request_task(Request *request, Handle handle);
/* Gives the caller a copy that lasts until the object's next one, as an address and a length. */
void request_push_copy(Request *request, Object *object, const void *bytes, uint32_t length);

/* ---- Waiting, and calling the guest (errands.c) ---- */

typedef bool Condition(Request *request, void *subject);

/* Other tasks run meanwhile. False if the request's object has been freed. */
bool request_wait(Request *request, Condition *is_met, void *subject);
/* Waits for the object's next message, and takes its status. The caller drops it. */
Message *request_wait_for_message(Request *request, Object *object);
void call_routine(Process *process, Routine routine, Registers *regs);
bool task_add_errand(Task *task, Errand errand, bool is_next);
void errands_install(Process *process);

/* ---- Messages that several classes share (messages.c) ---- */

#define STATUS_CLOSED 0x80000000U

void send_message(Request *request, unsigned number);
/* The object that BL names, or NULL. */
Object *request_aliased(Request *request);
void message_handle(Request *request);
void message_free(Request *request);
void message_read(Request *request);
void message_set_priority(Request *request);
void message_get_priority(Request *request);
void message_count(Request *request);
void message_add_flags(Request *request);
void message_remove_flags(Request *request);
void message_open(Request *request);
void message_open_on_window(Request *request);
void message_close(Request *request);
void message_erase(Request *request);
void message_status(Request *request);
void message_set_flags(Request *request);
void message_get_flags(Request *request);
void new_window(Request *request);
/* A main task gets its private stack when it first needs it. */
bool task_has_stacks(Task *task);
void queue_add(Object *queue, Handle handle);
/* Moves the desk's idea of the mouse, since the host's own cannot be moved. */
void window_point_at(Window *window, Pair at);

// clang-format off
#define MESSAGE_HANDLE {{AH(0x00), "HANDLE", ""}, message_handle}
#define MESSAGE_FREE {{AH(0x02), "FREE", ""}, message_free}
#define MESSAGES_OF_PRIORITY \
    {{AH(0x06), "SETPRI", ""}, message_set_priority}, {{AH(0x07), "GETPRI", ""}, message_get_priority}
#define MESSAGES_OF_FLAGS \
    {{AH(0x15), "SETFLAGS", ""}, message_set_flags}, {{AH(0x16), "GETFLAGS", ""}, message_get_flags}
// clang-format on

/* ---- Calls that have more than one number (topview.c, entry.c) ---- */

void call_do_nothing(Request *request);
void call_get_memory(Request *request);
void call_get_memory_from(Request *request, Heap *heap);
void call_put_memory(Request *request);
void call_begin_critical(Request *request);
void call_end_critical(Request *request);
void call_interrupt_task(Request *request, bool is_next);
void call_start_program(Request *request);
/* The live object whose handle is in ES:DI, or NULL. */
Object *request_es_object(const Request *request);

/* ---- Streams (stream.c, window_stream.c, query_stream.c, manager_stream.c) ---- */

/* Bytes that are being written to a window: in guest memory, or in a panel. */
typedef struct {
    Request *request;
    Window *window;
    Window *created;
    uint8_t *bytes; /* NULL for guest memory. */
    uint32_t at;
    uint32_t end;
    uint32_t style_of_panel; /* Where E5h's operand is a panel's modifier, and not a style. */
    bool has_long_entries;
    bool is_bad;
} Flow;

/* Writes text and obeys streams. False, with the reason in the request, if one is bad. */
bool flow_write(Flow *flow);
bool flow_fail(Flow *flow, const char *format, ...) PRINTF_LIKE(2, 3);
/* Past the end, these fail the flow. */
uint8_t flow_take(Flow *flow);
Pair flow_take_pair(Flow *flow);
uint32_t flow_take_pointer(Flow *flow);
void flow_answer(Flow *flow, uint8_t byte);

enum {
    STREAM_ESCAPE = 0x1B,
    OPCODE_FIRST_SWITCH = 0xD0,
    OPCODE_STYLE = 0xE5,
    OPCODE_NOTHING = 0xE7,
    /* In the first byte after ECh, EDh and EEh. */
    VIDEO_IS_COLOUR = 1 << 6,
    PARTS_COUNT = 0x0F,
    PARTS_FIRST_SHIFT = 4,
    PARTS_ARE_ALIKE = 1 << 7,
};

/* Of E8h to EBh, and of F8h to FBh. */
Pair scroll_direction(uint8_t opcode);
void window_stream_run(Flow *flow);
void query_stream_run(Flow *flow);
void manager_stream_run(Flow *flow);
/* The list of colours or characters that ECh, EDh or EEh is about. */
uint8_t *window_parts(Window *window, uint8_t opcode);
/* A hidden window, with no size on the desk yet. NULL if that has failed the request. */
Window *request_new_window(Request *request, Pair extent);

/* ---- Fields (fields.c, field_input.c) ---- */

enum {
    FIELD_CLASS = 0xC0,
    FIELD_IS_INPUT = 0x80,
    FIELD_IS_SELECT = 0xC0,
    FIELD_TAKES_BROADCAST = 1 << 5,
    FIELD_IS_SELECTED = 1 << 1,
    FIELD_IS_MODIFIED = 1 << 0,

    FORMAT_SELECTS_BY_KEY = 1 << 6,
    FORMAT_REPORTS_LEFT_BUTTON = 1 << 5,
    FORMAT_REPORTS_RIGHT_BUTTON = 1 << 4,
    FORMAT_GIVES_SELECT_TEXT = 1 << 3,
    FORMAT_RESETS_MODIFIED = 1 << 2,
    FORMAT_OF_DATA = 3,

    KEYBOARD_HAS_FIELDS = 1 << 0,
    KEYBOARD_INSERTS = 1 << 2,
    KEYBOARD_FILTERS_ALL = 1 << 4,
    KEYBOARD_IS_EXCLUSIVE = 1 << 5,
};

/* Opcodes F0h and up. */
void fields_obey(Flow *flow, uint8_t opcode);
/* The entry that the next byte numbers. NULL fails the flow. */
FieldEntry *flow_take_field(Flow *flow);
int field_cell_count(const FieldEntry *field);
Pair field_cell(const FieldEntry *field, int index);
/* Puts the user in a field, from 1. */
void field_enter(Window *window, unsigned number);
/* Puts the user in the current field, or the first that takes input. */
void fields_begin(Window *window);
void fields_take_key(ApiKeyboard *keyboard, Window *window, uint16_t key);
void fields_take_pointer(ApiKeyboard *keyboard, Window *window, Pair at, uint8_t pressed);

/* ---- Keyboards (keyboard.c) and mailboxes (mailbox.c) ---- */

/* Moves keys from the BIOS's buffer to the keyboard object that is listening. From a handler. */
void keyboards_collect(Request *request);
/* The same, for a task that polls: its own keyboard listens too. */
void keyboards_collect_for(Request *request);
void keyboard_take_key(Request *request, ApiKeyboard *keyboard, uint16_t key);
/* The one that is open on the window, if any. */
ApiKeyboard *keyboard_of_window(const Window *window);
Mailbox *mailbox_named(Request *request, Span name);

#endif
