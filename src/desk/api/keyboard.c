/*
 * Keyboard objects. Keys always reach the machine's BIOS, and are taken from its buffer only for an
 * object that is listening, so a program may mix the two ways of reading them.
 */
#include "desk/api/api.h"

enum {
    FILTER_USES_KEY = 0x00,
};

ApiKeyboard *keyboard_of_window(const Window *window)
{
    ApiKeyboard *newest = NULL;
    ApiKeyboard *keyboard;
    for (size_t at = 0;
         (keyboard = object_next(window->object.process->desk, &at, NULL, CLASS_KEYBOARD));) {
        if (keyboard->object.is_open && keyboard->window == window->object.handle &&
            (!newest || keyboard->object.opened > newest->object.opened))
            newest = keyboard;
    }
    return newest;
}

/* A task's own keyboard leaves keys to the BIOS until it is read, or put in field mode. */
static bool is_listening(const ApiKeyboard *keyboard)
{
    const Task *owner = keyboard->object.owner;
    return keyboard->object.handle != owner->keyboard || owner->reads_keys ||
           (keyboard->object.flags & KEYBOARD_HAS_FIELDS);
}

ApiKeyboard *api_listening_keyboard(Process *process)
{
    const Desk *desk = process->desk;
    ApiKeyboard *chosen = NULL;
    int best_rank = 0;
    for (size_t i = desk->window_count; process->api_psp && i-- > 0;) {
        const Window *window = desk->stack[i];
        ApiKeyboard *keyboard =
            window->object.process == process ? keyboard_of_window(window) : NULL;
        if (!keyboard || !is_listening(keyboard) ||
            (!window_is_visible(window) && !window->is_screen))
            continue;
        int rank = !window_is_visible(window)                       ? 1
                   : keyboard->object.flags & KEYBOARD_IS_EXCLUSIVE ? 3
                                                                    : 2;
        if (rank > best_rank) {
            chosen = keyboard;
            best_rank = rank;
        }
    }
    return chosen;
}

static bool passes_filter(Request *request, const ApiKeyboard *keyboard, const Window *window,
                          uint16_t *key)
{
    uint8_t character = (uint8_t)*key;
    if (!keyboard->filter.segment || keyboard->object.process != request->process ||
        (character < ' ' && !(keyboard->object.flags & KEYBOARD_FILTERS_ALL)))
        return true;
    Registers regs = {.ax = character ? character : *key, .eflags = FLAG_IF};
    regs.bl = field_at(window, window->cursor);
    regs.cl = (uint8_t)window->cursor.row;
    regs.ch = (uint8_t)window->cursor.column;
    FieldEntry field = regs.bl ? window->fields->entries[regs.bl - 1] : (FieldEntry){0};
    regs.dl = field.modifier;
    regs.dh = field.colour;
    Heap *heap = &request->process->system;
    uint32_t copy = heap_allocate(heap, sizeof field, keyboard->object.psp);
    if (copy)
        memory_write(request->memory, copy, &field, sizeof field);
    if (keyboard->filter.addressing == ADDRESSING_REAL) {
        regs.es = (uint16_t)(window->object.handle >> 16);
        regs.ds = (uint16_t)(copy >> 4);
    } else {
        regs.ds = regs.es = request->regs->ds;
        regs.si = (uint16_t)(window->object.handle >> 16);
        regs.edi = copy;
    }
    call_routine(request->process, keyboard->filter, &regs);
    heap_free(heap, copy);
    *key = character ? (*key & 0xFF00) | regs.al : *key;
    return regs.ah == FILTER_USES_KEY;
}

void keyboard_take_key(Request *request, ApiKeyboard *keyboard, uint16_t key)
{
    Window *window = object_find(request->desk, keyboard->window, CLASS_WINDOW);
    if (!window || !window->fields || !(keyboard->object.flags & KEYBOARD_HAS_FIELDS)) {
        object_post(&keyboard->object, &key, 1, key >> 8);
        return;
    }
    window_refresh(window);
    fields_begin(window);
    /* The filter is the program's code, and may have freed either. */
    if (passes_filter(request, keyboard, window, &key) &&
        keyboard->object.class == CLASS_KEYBOARD && window->object.class == CLASS_WINDOW &&
        window->fields) {
        fields_take_key(keyboard, window, key);
        window_publish_cursor(window);
    }
}

void keyboards_collect(Request *request)
{
    Pc *pc = request->process->machine->pc;
    ApiKeyboard *keyboard;
    uint16_t key;
    /* Keys typed ahead may be for whatever the program does with the input that it has. */
    while (pc_peek_typed_key(pc, &key) && (keyboard = api_listening_keyboard(request->process)) &&
           !keyboard->object.first) {
        pc_take_key(pc, &key);
        keyboard_take_key(request, keyboard, key);
    }
}

void keyboards_collect_for(Request *request)
{
    request->task->reads_keys = true;
    keyboards_collect(request);
    request->task->reads_keys = false;
    pc_note_waiting(request->process->machine->pc);
}

static void read_keyboard(Request *request)
{
    Window *window =
        object_find(request->desk, ((ApiKeyboard *)request->object)->window, CLASS_WINDOW);
    if (window && window->fields && (request->object->flags & KEYBOARD_HAS_FIELDS)) {
        window_refresh(window);
        fields_begin(window);
        window_publish_cursor(window);
    }
    request->task->reads_keys = true;
    message_read(request);
    request->task->reads_keys = false;
}

static void write_keyboard(Request *request)
{
    uint32_t status = request_pop(request);
    Span span;
    Message *message = request_pop_span(request, &span)
                           ? object_post(request->object, NULL, span.length, status)
                           : NULL;
    if (message)
        memory_read(request->memory, span.address, message->bytes, span.length);
    else
        request_lacks_memory(request, "the keyboard's queue");
}

static void count(Request *request)
{
    keyboards_collect_for(request);
    message_count(request);
}

static void erase(Request *request)
{
    message_erase(request);
    pc_flush_keys(request->object->process->machine->pc);
}

static void set_filter(Request *request)
{
    ((ApiKeyboard *)request->object)->filter = request_routine(request, request_pop(request));
}

static const ApiFunction functions[] = {
    MESSAGE_HANDLE,
    MESSAGE_FREE,
    {{AH(0x04), "READ", ""}, read_keyboard},
    {{AH(0x05), "WRITE", ""}, write_keyboard},
    MESSAGES_OF_PRIORITY,
    {{AH(0x08), "SIZEOF", ""}, count},
    {{AH(0x0A), "ADDTO", ""}, message_add_flags},
    {{AH(0x0B), "SUBFROM", ""}, message_remove_flags},
    {{AH(0x0C), "OPEN", ""}, message_open_on_window},
    {{AH(0x0D), "CLOSE", ""}, message_close},
    {{AH(0x0E), "ERASE", ""}, erase},
    {{AH(0x0F), "STATUS", ""}, message_status},
    {{AH(0x14), "SETESC", ""}, set_filter},
    MESSAGES_OF_FLAGS,
};

const CallTable keyboard_messages =
    CALL_TABLE("desk", "DESQview: messages to a keyboard", functions);
