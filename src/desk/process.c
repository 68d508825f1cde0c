/* A process's life: its machine is made and ends, and its window stays until it is closed. */
#include "desk/state.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    MOST_MESSAGES = 200,
    MOST_EVENTS = 64 * KIB,
    MESSAGE_COLOUR = 0x0E,
    FEWEST_ROWS_FOR_A_MESSAGE = 4,
    FEWEST_COLUMNS_FOR_A_MESSAGE = 40,
    LINE_BYTES = 1024,
};

void desk_to_codepage(Desk *desk, const char *from, char *into, size_t capacity)
{
    size_t length = 0;
    for (; *from && length + 1 < capacity; length++) {
        uint32_t letter = utf8_take_letter(&from);
        if (!codepage_from_unicode(&desk->model->codepage, letter, (uint8_t *)into + length))
            into[length] = '?';
    }
    into[length] = '\0';
}

bool event_list_add(EventList *list, UserEvent event)
{
    if (list->first == list->count)
        list->first = list->count = 0;
    if (list->count == list->capacity) {
        size_t capacity = 2 * list->capacity + 16;
        UserEvent *events =
            list->count < MOST_EVENTS ? realloc(list->events, capacity * sizeof event) : NULL;
        if (!events)
            return false;
        list->events = events;
        list->capacity = capacity;
    }
    list->events[list->count++] = event;
    return true;
}

bool process_queue_event(Process *process, UserEvent event)
{
    process_wake(process);
    process->desk->last_input = desk_now(process->desk);
    return process->machine && event_list_add(&process->typed, event);
}

void process_wake(Process *process)
{
    process->wakes = 0;
    Task *task;
    for (size_t at = 0;
         process->uses_api && (task = object_next(process->desk, &at, process, CLASS_WINDOW));) {
        if (task->window.is_task)
            task->wakes = 0;
    }
}

Process *process_create(Desk *desk, const char *title)
{
    size_t index = 0;
    while (index < MOST_PROCESSES && desk->processes[index])
        index++;
    Process *process = index < MOST_PROCESSES ? malloc(sizeof *process) : NULL;
    if (!process)
        return NULL;
    *process = (Process){.desk = desk,
                         .number = (unsigned)index + 1,
                         .system = {.base = SYSTEM_MEMORY, .bytes = SYSTEM_BYTES}};
    Task *main = process->main = process->current = object_create(process, CLASS_WINDOW);
    if (!main) {
        free(process);
        return NULL;
    }
    desk->processes[index] = process;
    if (!window_init(&main->window, pair(25, 80)) || !task_furnish(main)) {
        process_close(process);
        return NULL;
    }
    main->window.is_shown = true;
    snprintf(main->window.title, sizeof main->window.title, "%s", title);
    window_arrange(&main->window, (unsigned)index, 1);
    return process;
}

/* The user also gets it on stderr, once the desk has gone. */
static void remember(Process *process, const char *line)
{
    Desk *desk = process->desk;
    char message[LINE_BYTES];
    snprintf(message, sizeof message, "window %u: %s", process->number, line);
    if (desk->messages.count < MOST_MESSAGES)
        string_list_add(&desk->messages, message);
}

static void take_message(void *owner, ExtdosMessageKind kind, const char *line)
{
    Process *process = owner;
    const Extdos *model = process->desk->model;
    Extdos *machine = process->machine;
    if (kind == EXTDOS_TRACE) {
        if (model->on_message)
            model->on_message(model->message_owner, kind, line);
        return;
    }
    remember(process, line);
    Window *window = &process->main->window;
    if (!window->is_screen || !machine->is_running ||
        services_outcome(machine->services).finished) {
        /* A fault's indented details would scroll its cause out of the window. */
        if (line[0] != ' ')
            string_list_add(&process->last_words, line);
        return;
    }
    window_refresh(window);
    window_say(window, line);
    window_publish_cursor(window);
}

void window_say(Window *window, const char *line)
{
    char text[LINE_BYTES] = "extdos: ";
    desk_to_codepage(window->object.process->desk, line, text + strlen(text),
                     sizeof text - strlen(text));
    Window before = *window;
    memset(window->switches, 0, sizeof window->switches);
    window->switches[USES_PHYSICAL_COLOURS] = true;
    window->attribute = MESSAGE_COLOUR;
    window->origin = pair(0, 0);
    int width = MAX(MIN(window->size.column, window->extent.column), 1);
    if (window->cursor.column > 0)
        window_type(window, '\n', true);
    for (const char *word = text; *word; word++) {
        bool is_full =
            *word == ' ' && window->cursor.column + (int)strcspn(word + 1, " ") + 1 >= width;
        window_type(window, is_full ? '\n' : (uint8_t)*word, true);
    }
    window_type(window, '\n', true);
    memcpy(window->switches, before.switches, sizeof window->switches);
    window->attribute = before.attribute;
    window->origin = before.origin;
}

Extdos *process_prepare(Process *process)
{
    Desk *desk = process->desk;
    Extdos *machine = process->machine = extdos_create();
    if (!machine)
        return NULL;
    /* The strings stay the model's. */
    machine->settings = desk->model->settings;
    machine->settings.timeout = machine->settings.run_for = 0;
    machine->settings.screenshot = NULL;
    machine->is_windowed = true;
    bool copies_output = !console_has_screen(desk->console);
    int output = copies_output ? desk->model->descriptors[STREAM_OUTPUT] : -1;
    extdos_set_streams(machine, -1, output, output);
    extdos_on_message(machine, take_message, process);
    return machine;
}

void process_begin(Process *process)
{
    Window *window = &process->main->window;
    Extdos *machine = process->machine;
    window->is_screen = true;
    window_refresh(window);
    process->video_mode = pc_text_page(machine->pc).mode;
    api_install(process);
}

static void remove_machine(Process *process)
{
    Window *main = &process->main->window;
    bool has_text = main->is_screen && pc_text_page(process->machine->pc).is_text;
    window_refresh(main);
    window_take_cells(main);
    main->switches[USES_PHYSICAL_COLOURS] = true;
    main->attribute = PLAIN_ATTRIBUTE;
    main->origin = pair(0, 0);
    if (!has_text)
        window_clear(main, ' ');
    Object *object;
    for (size_t at = 0; (object = object_next(process->desk, &at, process, CLASS_NONE));) {
        if (object != &main->object)
            object_free(object);
    }
    if (process->machine)
        process->machine->settings = settings_default();
    extdos_destroy(process->machine);
    process->machine = NULL;
    process->uses_api = false;
    process->current = process->main;
}

/* A window that has bad news must be seen, whatever the program had done to it. */
static void show_last_words(Process *process)
{
    Window *window = &process->main->window;
    if (process->last_words.count == 0)
        return;
    const Pair enough = pair(FEWEST_ROWS_FOR_A_MESSAGE, FEWEST_COLUMNS_FOR_A_MESSAGE);
    if (window->extent.row < enough.row || window->extent.column < enough.column) {
        window_set_extent(window, pair(25, 80));
    }
    if (window->size.row < enough.row || window->size.column < enough.column)
        window_arrange(window, process->number - 1, 1);
    for (size_t i = 0; i < process->last_words.count; i++)
        window_say(window, process->last_words.items[i]);
    window->is_shown = true;
    window->is_scrolled = process->is_hidden = process->never_justifies = false;
    process->file.closes_on_exit = false;
    stack_raise_process(process);
}

static void end_with(Process *process, int status)
{
    Desk *desk = process->desk;
    Window *window = &process->main->window;
    remove_machine(process);
    window->is_zoomed = false;
    window->forbidden = window->notified = 0;
    process->is_frozen = false;
    show_last_words(process);
    Text title = {window->title, sizeof window->title, strlen(window->title)};
    text_add(&title, status ? " (ended with %d)" : " (ended)", status);
    desk->status = desk->status ? desk->status : status;
    desk->may_have_changed = true;
    process->is_closing |= process->file.closes_on_exit;
    if (desk->foreground == process)
        desk_choose_foreground(desk);
}

void process_fail(Process *process, int status, const char *format, ...)
{
    Error error;
    va_list arguments;
    va_start(arguments, format);
    error_set_list(&error, EXIT_FAILED, format, arguments);
    va_end(arguments);
    remember(process, error.message);
    string_list_add(&process->last_words, error.message);
    end_with(process, status);
}

void process_finish(Process *process)
{
    end_with(process, extdos_status(process->machine));
}

void process_stop(Process *process, int status)
{
    if (!process->machine)
        return;
    if (process->machine->is_running)
        machine_end(process->machine, status);
    process_finish(process);
}

void process_close(Process *process)
{
    Desk *desk = process->desk;
    process->is_closing = true;
    process_stop(process, 0);
    desk->processes[process->number - 1] = NULL;
    if (desk->foreground == process)
        desk->foreground = NULL;
    if (desk->slice_holder == process)
        desk->slice_holder = NULL;
    object_free(&process->main->window.object);
    if (!desk->foreground)
        desk_choose_foreground(desk);
    string_list_free(&process->last_words);
    free(process->typed.events);
    free(process->system.blocks);
    free(process->directory);
    free(process);
    desk->may_have_changed = true;
}
