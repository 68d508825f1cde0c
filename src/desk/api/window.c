/* Messages to windows, and the making of windows and tasks. */
#include "desk/api/api.h"

enum {
    /* The ROM's handlers and a program's own may run on any stack, so none is as small as asked. */
    SPARE_STACK_BYTES = 512,
    PRIVATE_STACK_BYTES = 512,
    REAL_STACK_BYTES = 2 * KIB,
    LARGEST_STACK_BYTES = 16 * KIB,
    DEFAULT_SIZE = 0xFFFF,
};

Window *request_new_window(Request *request, Pair extent)
{
    const Window *parent = &request->task->window;
    Window *window = object_create(request->process, CLASS_WINDOW);
    if (!window || !window_init(window, extent)) {
        if (window)
            object_free(&window->object);
        request_lacks_memory(request, "the table of objects");
        return NULL;
    }
    memcpy(window->colours, parent->colours, sizeof window->colours);
    window->keeps_reverse_colours = parent->keeps_reverse_colours;
    return window;
}

/* From the bottom: the stack that OSTACK goes to, then any that the task starts on. */
static bool allocate_stacks(Task *task, uint32_t bytes)
{
    Heap *heap = &task->window.object.process->system;
    uint32_t base = task->window.object.handle >> 16 << 4;
    uint32_t address = heap_allocate(heap, PRIVATE_STACK_BYTES + bytes, 0);
    if (!address || address + PRIVATE_STACK_BYTES + bytes - base > UINT16_MAX) {
        heap_free(heap, address);
        return false;
    }
    task->stacks = address;
    task->stack_switch.private_sp = (uint16_t)(address + PRIVATE_STACK_BYTES - base);
    return true;
}

bool task_has_stacks(Task *task)
{
    return task->stacks || allocate_stacks(task, 0);
}

/* A protected-mode task keeps its parent's data segments, ESI and EDI, to find its own stack by. */
static void set_first_state(Request *request, Task *task, Routine entry, uint32_t stack_bytes)
{
    Extdos *machine = request->process->machine;
    Cpu *cpu = machine->cpu;
    uint16_t segment = (uint16_t)(task->window.object.handle >> 16);
    bool is_real = entry.addressing == ADDRESSING_REAL;
    CpuRegisters own = cpu->regs;
    bool is_loaded =
        cpu_load_segment(cpu, SEG_CS, entry.segment) &&
        cpu_load_segment(cpu, SEG_SS,
                         is_real ? segment : extender_selector_of(machine->extender, segment));
    task->regs = cpu->regs;
    cpu->regs = own;
    if (!is_loaded)
        request_fail(request, API_BAD_VALUE, "%04X is no code segment for a task", entry.segment);

    CpuRegisters *regs = &task->regs;
    memset(regs->gpr, 0, sizeof regs->gpr);
    regs->eip = entry.offset;
    regs->eflags = (regs->eflags | FLAG_IF) & ~(FLAG_TF | FLAG_DF);
    regs->dx = (uint16_t)(request->task->window.object.handle >> 16);
    regs->sp = (uint16_t)(task->stack_switch.private_sp + stack_bytes);
    if (is_real) {
        regs->seg[SEG_DS] = regs->seg[SEG_ES] = regs->seg[SEG_SS];
    } else {
        regs->esi = request->regs->esi;
        regs->edi = request->regs->edi;
        task->real_stack = far_pointer(
            (uint16_t)((task->stacks + PRIVATE_STACK_BYTES + stack_bytes) >> 4), REAL_STACK_BYTES);
    }
    task->system = cpu->system;
    task->fpu = cpu->fpu;
}

static void make_task(Request *request, Task *task, Routine entry, uint32_t stack_bytes)
{
    stack_bytes = (uint32_t)round_up(
        MIN(stack_bytes == DEFAULT_SIZE ? 0 : stack_bytes, LARGEST_STACK_BYTES) + SPARE_STACK_BYTES,
        16);
    task->has_c_line_ends = request->task->has_c_line_ends;
    task->error_mode = request->task->error_mode;
    if (!task_furnish(task))
        request_lacks_memory(request, "the table of objects");
    else if (!allocate_stacks(
                 task, stack_bytes + (entry.addressing == ADDRESSING_REAL ? 0 : REAL_STACK_BYTES)))
        request_lacks_memory(request, "system memory");
    else
        set_first_state(request, task, entry, stack_bytes);
}

static int pop_side(Request *request, int usual)
{
    uint16_t side = (uint16_t)request_pop(request);
    if (side > LONGEST_SIDE && side != DEFAULT_SIZE)
        request_fail(request, API_BAD_VALUE, "a window cannot be %u cells across", side);
    return side > LONGEST_SIDE ? usual : side;
}

void new_window(Request *request)
{
    Routine entry = request_routine(request, request_pop(request));
    request_pop(request); /* Reserved. */
    uint32_t stack_bytes = (uint16_t)request_pop(request);
    request_pop(request); /* The size of its input buffer, which we make when it is read. */
    int columns = pop_side(request, request->task->window.extent.column);
    int rows = pop_side(request, request->task->window.extent.row);
    Span title;
    Window *window =
        request_pop_span(request, &title) ? request_new_window(request, pair(rows, columns)) : NULL;
    if (!window)
        return;
    memory_read(request->memory, title.address, window->title, MIN(title.length, LONGEST_NAME));
    window->switches[IS_HIDDEN] = request->task->window.switches[IS_HIDDEN];
    if (entry.segment)
        make_task(request, (Task *)window, entry, stack_bytes);
    if (request->error)
        object_free(&window->object);
    request_push(request, window->object.handle);
}

static Window *window_of(const Request *request)
{
    return (Window *)request->object;
}

static void free_window(Request *request)
{
    Process *process = request->object->process;
    Services *services = request->process->machine->services;
    if (request->object != &process->main->window.object) {
        object_free(request->object);
    } else {
        process->is_closing = true;
        if (process == request->process)
            services_finish(services, 0);
    }
    /* A task that has freed itself, or its parent, never runs again. */
    if (!request->process->current)
        services_run_guest(services, GUEST_MAY_NOT_RETURN);
}

static void connect(Request *request)
{
    Handle anchor = request_pop(request);
    if (!anchor || request_object(request, anchor, CLASS_WINDOW))
        window_of(request)->anchor = anchor;
}

static void read_cells(Request *request, uint32_t count)
{
    Window *window = window_of(request);
    uint8_t bytes[LONGEST_SIDE * LONGEST_SIDE];
    uint32_t length = 0;
    for (Pair *at = &window->cursor;
         length < count && at->row < window->extent.row && at->column < window->extent.column;) {
        Cell cell = window_cell(window, *at);
        bytes[length++] = window->switches[READS_ATTRIBUTES] ? cell.attribute
                          : cell.character == TRANSLUCENT    ? ' '
                                                             : cell.character;
        if (++at->column == window->extent.column)
            *at = pair(at->row + 1, 0);
    }
    request_push_copy(request, request->object, bytes, length);
}

static void read_line(Request *request)
{
    const Window *window = window_of(request);
    read_cells(request, (uint32_t)MAX(window->extent.column - window->cursor.column, 0));
}

static void read_some(Request *request)
{
    read_cells(request, (uint16_t)request_pop(request));
}

static void write_window(Request *request)
{
    Span span;
    if (!request_pop_span(request, &span))
        return;
    services_note_activity(request->process->machine->services);
    Flow flow = {.request = request,
                 .window = window_of(request),
                 .at = span.address,
                 .end = span.address + span.length};
    if (flow_write(&flow) && flow.created)
        request_push(request, flow.created->object.handle);
}

static void count_cells(Request *request)
{
    request_push(request,
                 (uint32_t)(window_of(request)->extent.row * window_of(request)->extent.column));
}

static void count_columns(Request *request)
{
    request_push(request, (uint32_t)window_of(request)->extent.column);
}

/* The shorter is used over and over, until the longer runs out. */
static void write_both(Request *request, Span characters, Span attributes)
{
    for (uint32_t i = 0; i < MAX(characters.length, attributes.length); i++)
        window_put(window_of(request),
                   characters.length
                       ? memory_read8(request->memory, characters.address + i % characters.length)
                       : -1,
                   attributes.length
                       ? memory_read8(request->memory, attributes.address + i % attributes.length)
                       : -1);
}

static void write_with_attributes(Request *request)
{
    Span attributes, characters;
    if (request_pop_span(request, &attributes) && request_pop_span(request, &characters))
        write_both(request, characters, attributes);
}

static void write_attributes(Request *request)
{
    Span attributes;
    if (request_pop_span(request, &attributes))
        write_both(request, (Span){0}, attributes);
}

static void fill(Request *request)
{
    window_clear(window_of(request), (uint8_t)request_pop(request));
}

static void erase(Request *request)
{
    window_clear(window_of(request), ' ');
}

static void is_at_end(Request *request)
{
    request_push(request, window_of(request)->cursor.row >= window_of(request)->extent.row);
}

static void move_cursor(Request *request)
{
    Window *window = window_of(request);
    int column = (int16_t)request_pop(request);
    int row = (int16_t)request_pop(request);
    window->cursor =
        pair(clamp(row, 0, window->extent.row - 1), clamp(column, 0, window->extent.column - 1));
}

static void redraw(Request *request)
{
    window_of(request)->is_shown = !window_of(request)->switches[IS_HIDDEN];
}

static void set_user_stream(Request *request)
{
    uint32_t index = (uint8_t)request_pop(request) - (uint32_t)FIRST_USER_STREAM;
    Routine routine = request_routine(request, request_pop(request));
    if (index < USER_STREAMS)
        window_of(request)->user_streams[index] = routine;
    else
        request_fail(request, API_BAD_VALUE, "user streams are 14h to 1Fh");
}

static const ApiFunction functions[] = {
    MESSAGE_HANDLE,
    {{AH(0x02), "FREE", ""}, free_window},
    {{AH(0x03), "CONNECT", ""}, connect},
    {{AH(0x04), "READ", ""}, read_line},
    {{AH(0x05), "WRITE", ""}, write_window},
    MESSAGES_OF_PRIORITY,
    {{AH(0x08), "SIZEOF", ""}, count_cells},
    {{AH(0x09), "LEN", ""}, count_columns},
    {{AH(0x0A), "ADDTO", ""}, write_with_attributes},
    {{AH(0x0B), "SUBFROM", ""}, write_attributes},
    {{AH(0x0C), "OPEN", ""}, fill},
    {{AH(0x0E), "ERASE", ""}, erase},
    {{AH(0x10), "EOF", ""}, is_at_end},
    {{AH(0x11), "AT", ""}, move_cursor},
    {{AH(0x12), "READN", ""}, read_some},
    {{AH(0x13), "REDRAW", ""}, redraw},
    {{AH(0x14), "SETESC", ""}, set_user_stream},
};

const CallTable window_messages =
    CALL_TABLE("desk", "DESQview: messages to a window or task", functions);
