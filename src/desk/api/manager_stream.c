/* The manager stream: what the user may do, what the program is told of, and the windows' order. */
#include "desk/api/api.h"

enum {
    FIRST_FORBID = 0x20,
    FIRST_NOTIFY = 0x40,
    FIRST_CANCEL = 0x60,
    ACTION_BITS = 0x1F,
    ATTACH = 0x84,
    DETACH,
    FOREGROUND_ONLY,
    BACKGROUND_TOO,
    LEAST_SIZE,
    MOST_SIZE,
    SET_NOTIFIER,
    SET_NOTIFIER_ARGUMENT,
    RECOLOUR_SELECTED = 0xAC,
    KEEP_SELECTED_COLOURS,
    TAKE_NOTICES,
    SET_MARKER,
    STANDARD_FIELDS = 0xBC,
    ALTERNATE_FIELDS,
    CHANGE_REVERSE_TOO,
    KEEP_REVERSE,
    TOP_OF_DESK,
    TO_FOREGROUND,
    TOP_OF_PROCESS,
    POINT_IN_CURRENT_FIELD,
    POINT_IN_FIELD,
    ORPHAN,
    SHOW_PROCESS,
    HIDE_PROCESS,
    SUSPEND_PROCESS,
    TO_BACKGROUND,
    BOTTOM_OF_PROCESS,
    CANCEL_MENU,
    GIVE_AS_PASTE,
    REORDER = 0xCE,
    NOTHING = 0xFF,
};

/* Quarterdeck's library sends C3h with no operands. */
static void point_in_field(Flow *flow, uint8_t opcode)
{
    Window *window = flow->window;
    const FieldEntry *field = opcode == POINT_IN_FIELD ? flow_take_field(flow) : NULL;
    Pair offset =
        opcode == POINT_IN_FIELD || flow->at < flow->end ? flow_take_pair(flow) : pair(0, 0);
    Pair corner = field ? field_cell(field, 0) : window->cursor;
    Pair at = pair(corner.row + offset.row, corner.column + offset.column);
    window_point_at(window, at);
    if (field && (field->type & FIELD_CLASS) == FIELD_IS_SELECT)
        field_enter(window, field_at(window, at));
}

/* The list starts with the window that is to be highest. */
static void reorder(Flow *flow)
{
    Request *request = flow->request;
    uint32_t pointer = flow_take_pointer(flow);
    Window *windows[MOST_OBJECTS];
    size_t count = 0;
    Span span;
    while (count < MOST_OBJECTS && request_span(request, pointer + 2 * (uint32_t)count, 2, &span) &&
           memory_read16(request->memory, span.address) &&
           (windows[count] = request_window(request, memory_read16(request->memory, span.address))))
        count++;
    flow->is_bad |= request->error != API_OK;
    while (count > 0)
        stack_raise(windows[--count]);
}

static void orphan(Flow *flow, bool is_paste)
{
    Window *window = flow->window;
    if (is_paste)
        clipboard_take_window(flow->request->desk, window, pair(0, 0), window->extent);
    window->is_orphan = !window->is_task;
    window->switches[IS_HIDDEN] = true;
    window->is_shown = false;
    flow->at = flow->end;
}

static void withdraw(Process *process, uint8_t opcode)
{
    process->is_hidden |= opcode != TO_BACKGROUND;
    process->is_frozen |= opcode == SUSPEND_PROCESS;
    process->yields = true;
    stack_lower_process(process);
    if (process == process->desk->foreground)
        desk_choose_foreground(process->desk);
}

/* False if the opcode is not about the order of things. */
static bool rearrange(Flow *flow, uint8_t opcode)
{
    Window *window = flow->window;
    Process *process = window->object.process;
    if (opcode == TOP_OF_DESK || opcode == TOP_OF_PROCESS)
        stack_raise(window);
    if (opcode == TOP_OF_DESK)
        stack_raise_process(process);
    else if (opcode == TO_FOREGROUND)
        desk_bring_forward(process->desk, process);
    else if (opcode == POINT_IN_CURRENT_FIELD || opcode == POINT_IN_FIELD)
        point_in_field(flow, opcode);
    else if (opcode == ORPHAN || opcode == GIVE_AS_PASTE)
        orphan(flow, opcode == GIVE_AS_PASTE);
    else if (opcode == SHOW_PROCESS)
        process->is_hidden = false;
    else if (opcode >= HIDE_PROCESS && opcode <= TO_BACKGROUND)
        withdraw(process, opcode);
    else if (opcode == BOTTOM_OF_PROCESS)
        stack_lower(window);
    else if (opcode == CANCEL_MENU)
        controls_set_mode(process->desk, MODE_PROGRAM);
    else if (opcode == REORDER)
        reorder(flow);
    else
        return opcode == TOP_OF_PROCESS;
    return true;
}

static void obey(Flow *flow, uint8_t opcode)
{
    Window *window = flow->window;
    Process *process = window->object.process;
    uint32_t bit = 1U << (opcode & ACTION_BITS);
    bool is_known_action = (opcode & ACTION_BITS) <= ALLOW_QUIT;
    if (opcode < FIRST_NOTIFY && is_known_action)
        window->forbidden =
            opcode < FIRST_FORBID ? window->forbidden & ~bit : window->forbidden | bit;
    else if (opcode <= (FIRST_CANCEL | ACTION_BITS) && is_known_action)
        window->notified = opcode < FIRST_CANCEL ? window->notified | bit : window->notified & ~bit;
    else if (opcode == ATTACH || opcode == DETACH)
        window->anchor = opcode == ATTACH && window->object.owner
                             ? window->object.owner->window.object.handle
                             : 0;
    else if (opcode == FOREGROUND_ONLY || opcode == BACKGROUND_TOO)
        process->file.runs_only_in_foreground = opcode == FOREGROUND_ONLY;
    else if (opcode == LEAST_SIZE || opcode == MOST_SIZE)
        *(opcode == LEAST_SIZE ? &window->least_size : &window->most_size) = flow_take_pair(flow);
    else if (opcode == SET_NOTIFIER)
        window->notifier = request_routine(flow->request, flow_take_pointer(flow));
    else if (opcode == SET_NOTIFIER_ARGUMENT)
        window->notifier_argument = flow_take_pointer(flow);
    else if (opcode == RECOLOUR_SELECTED || opcode == KEEP_SELECTED_COLOURS)
        window->keeps_selected_colours = opcode == KEEP_SELECTED_COLOURS;
    else if (opcode == TAKE_NOTICES)
        process->notified_window = window->object.handle;
    else if (opcode == SET_MARKER)
        window->marker = flow_take(flow);
    else if (opcode == CHANGE_REVERSE_TOO || opcode == KEEP_REVERSE)
        window->keeps_reverse_colours = opcode == KEEP_REVERSE;
    /* The cursor keys always work in menus, as the alternate mode has it. */
    else if (opcode != STANDARD_FIELDS && opcode != ALTERNATE_FIELDS && opcode != NOTHING &&
             !rearrange(flow, opcode))
        flow_fail(flow, "a manager stream has no opcode %02Xh", opcode);
}

/* Whoever sends a manager stream to an orphan adopts it. */
static void adopt(Request *request, Window *window)
{
    Object *object = &window->object;
    if (object->process != request->process) {
        window_take_cells(window);
        heap_free(&object->process->system, object->buffer);
        object->buffer = 0;
        stack_remove(request->desk, window);
        object->process = request->process;
        stack_add(request->desk, window);
    }
    object->owner = request->task;
    object->psp = dos_current_psp(request->process->machine->dos);
    window->is_orphan = false;
}

void manager_stream_run(Flow *flow)
{
    if (flow->window->is_orphan)
        adopt(flow->request, flow->window);
    while (flow->at < flow->end && !flow->is_bad)
        obey(flow, flow_take(flow));
}
