/* Panels: streams that make a whole window, one alone or many in a library. */
#include "desk/api/api.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

enum {
    LIBRARY_SIGNATURE = 0xC3C0,
    LIBRARY_COUNT = 2,
    LIBRARY_DIRECTORY = 3,
    NAME_BYTES = 8,
    ENTRY_OFFSET = 8,
    ENTRY_LENGTH = 12,
    ENTRY_BYTES = 14,
    LARGEST_LIBRARY = MIB,

    PANEL_OPCODE = 4,
    PANEL_MODIFIER = 5,
    HAS_FIELDS = 7 << 3,
    IS_EXCLUSIVE = 1 << 2,

    PANEL_OK = 0x00,
    PANEL_NOT_FOUND = 0x14,
    PANEL_IS_INVALID = 0x16,
    PANEL_IS_ALREADY_OPEN = 0x17,
    PANEL_DOS_ERROR = 0x80,
    PANEL_LACKS_MEMORY = 0x95,
    PANEL_HAS_NO_NAME = 0x98,
};

static Panel *panel_of(const Request *request)
{
    return (Panel *)request->object;
}

static bool is_library(const uint8_t *bytes, size_t length)
{
    return length >= LIBRARY_DIRECTORY && load16(bytes) == LIBRARY_SIGNATURE;
}

static unsigned panel_count(const Panel *panel)
{
    return !panel->bytes                             ? 0
           : is_library(panel->bytes, panel->length) ? panel->bytes[LIBRARY_COUNT]
                                                     : 1;
}

/* The program gets a status to test, and the user is told too, since few programs test it. */
static uint32_t refuse(Request *request, uint32_t status, const char *name, const char *reason)
{
    char quoted[LONGEST_NAME];
    Text text = text_in(quoted, sizeof quoted);
    text_add_quoted(&text, name, strlen(name));
    services_notice(request->process->machine->services,
                    "the program's panel %s cannot be used: %s", quoted, reason);
    return status;
}

static uint32_t read_file(Request *request, const char *name)
{
    Panel *panel = panel_of(request);
    Dos *dos = request->process->machine->dos;
    uint16_t file;
    uint32_t size = 0, done = 0;
    DosError error = dos_open(dos, name, 0, &file);
    if (error)
        return refuse(request, PANEL_DOS_ERROR + error, name, dos_error_name(error));
    dos_seek(dos, file, DOS_SEEK_FROM_END, 0, &size);
    dos_seek(dos, file, DOS_SEEK_FROM_START, 0, &done);
    panel->bytes = size <= LARGEST_LIBRARY ? malloc(size + 1) : NULL;
    if (panel->bytes)
        dos_read_bytes(dos, file, panel->bytes, size, &done);
    dos_close(dos, file);
    panel->length = done;
    return panel->bytes ? PANEL_OK : refuse(request, PANEL_LACKS_MEMORY, name, "it is over 1 MiB");
}

static uint32_t load(Request *request, Span span)
{
    Panel *panel = panel_of(request);
    char name[LONGEST_NAME] = "";
    memory_read(request->memory, span.address, name, MIN(span.length, sizeof name - 1));
    if (!name[0])
        return PANEL_HAS_NO_NAME;
    uint32_t status = PANEL_LACKS_MEMORY;
    if (name[0] != STREAM_ESCAPE && !is_library((uint8_t *)name, span.length)) {
        status = read_file(request, name);
    } else if ((panel->bytes = malloc(span.length))) {
        memory_read(request->memory, span.address, panel->bytes, panel->length = span.length);
        snprintf(name, sizeof name, "in memory");
        status = PANEL_OK;
    }
    if (status != PANEL_OK)
        return status;
    bool is_whole = is_library(panel->bytes, panel->length)
                        ? LIBRARY_DIRECTORY + panel_count(panel) * ENTRY_BYTES <= panel->length
                        : panel->length > 0 && panel->bytes[0] == STREAM_ESCAPE;
    return is_whole ? PANEL_OK
                    : refuse(request, PANEL_IS_INVALID, name, "it is not a whole panel or library");
}

static void close_panel(Request *request)
{
    Panel *panel = panel_of(request);
    free(panel->bytes);
    panel->bytes = NULL;
    panel->length = 0;
    panel->object.is_open = false;
}

static void open_panel(Request *request)
{
    Object *object = request->object;
    Span span;
    if (!request_pop_span(request, &span))
        return;
    object->status = object->is_open ? PANEL_IS_ALREADY_OPEN : load(request, span);
    if (object->status == PANEL_OK)
        message_open(request);
    else if (!object->is_open)
        close_panel(request);
}

static bool find(const Panel *panel, const char *name, Flow *flow)
{
    char padded[NAME_BYTES + 1];
    snprintf(padded, sizeof padded, "%-8.8s", name);
    flow->bytes = panel->bytes;
    flow->end = (uint32_t)panel->length;
    if (!is_library(panel->bytes, panel->length))
        return panel->bytes != NULL;
    for (unsigned i = 0; i < panel_count(panel); i++) {
        const uint8_t *entry = panel->bytes + LIBRARY_DIRECTORY + i * ENTRY_BYTES;
        if (strncasecmp((const char *)entry, padded, NAME_BYTES) == 0) {
            flow->at = (uint32_t)MIN(load32(entry + ENTRY_OFFSET), panel->length);
            flow->end = flow->at + load16(entry + ENTRY_LENGTH);
            return true;
        }
    }
    return false;
}

static Handle give_keyboard(Request *request, Window *window, uint8_t modifier)
{
    if (!(modifier & HAS_FIELDS))
        return 0;
    ApiKeyboard *keyboard = keyboard_of_window(window);
    if (!keyboard && !(keyboard = object_create(request->process, CLASS_KEYBOARD))) {
        request_lacks_memory(request, "the table of objects");
        return 0;
    }
    keyboard->window = window->object.handle;
    keyboard->object.is_open = true;
    keyboard->object.flags |= KEYBOARD_HAS_FIELDS | KEYBOARD_SHOWS_CURSOR |
                              (modifier & IS_EXCLUSIVE ? KEYBOARD_IS_EXCLUSIVE : 0);
    if (window->fields)
        fields_begin(window);
    return keyboard->object.handle;
}

static uint32_t draw(Request *request, const char *name, Flow *flow, Handle *keyboard)
{
    const Panel *panel = panel_of(request);
    if (!find(panel, name, flow))
        return refuse(request, PANEL_NOT_FOUND, name, "the library has none of that name");
    const uint8_t *start = flow->bytes + flow->at;
    if (flow->end > panel->length || flow->end - flow->at <= PANEL_MODIFIER ||
        start[0] != STREAM_ESCAPE || start[PANEL_OPCODE] != OPCODE_STYLE)
        return refuse(request, PANEL_IS_INVALID, name,
                      "it is cut short, or does not start with opcode E5h");
    uint8_t modifier = start[PANEL_MODIFIER];
    flow->style_of_panel = flow->at + PANEL_MODIFIER;
    if (!flow_write(flow)) {
        if (flow->created)
            object_free(&flow->created->object);
        request->error = API_OK;
        return refuse(request, PANEL_IS_INVALID, name, request->problem);
    }
    Window *window = flow->window;
    if (flow->created && window->size.row == 0)
        window->size = window->extent;
    window->is_shown = !window->switches[IS_HIDDEN];
    *keyboard = give_keyboard(request, window, modifier);
    window_publish_cursor(window);
    return PANEL_OK;
}

static void apply(Request *request)
{
    Handle handle = request_pop(request);
    Flow flow = {.request = request,
                 .window = handle ? request_object(request, handle, CLASS_WINDOW)
                                  : request_window(request, 0)};
    Span span;
    if (!request_pop_span(request, &span))
        return;
    char name[NAME_BYTES + 1] = "";
    memory_read(request->memory, span.address, name, MIN(span.length, NAME_BYTES));
    Handle keyboard = 0;
    request->object->status = draw(request, name, &flow, &keyboard);
    request_push(request, keyboard);
    request_push(request, request->object->status == PANEL_OK ? flow.window->object.handle : 0);
}

static void get_directory(Request *request)
{
    const Panel *panel = panel_of(request);
    bool has_some = is_library(panel->bytes, panel->length);
    request_push_copy(request, request->object, has_some ? panel->bytes + LIBRARY_DIRECTORY : NULL,
                      has_some ? panel_count(panel) * ENTRY_BYTES : 0);
}

static void count(Request *request)
{
    request_push(request, panel_count(panel_of(request)));
}

static const ApiFunction functions[] = {
    MESSAGE_HANDLE,
    MESSAGE_FREE,
    {{AH(0x03), "DIR", ""}, get_directory},
    {{AH(0x04), "APPLY", ""}, apply},
    {{AH(0x08), "SIZEOF", ""}, count},
    {{AH(0x0C), "OPEN", ""}, open_panel},
    {{AH(0x0D), "CLOSE", ""}, close_panel},
    {{AH(0x0F), "STATUS", ""}, message_status},
};

const CallTable panel_messages = CALL_TABLE("desk", "DESQview: messages to a panel", functions);
