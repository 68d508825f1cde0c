/* Int 15h's function 10h, which DESQview took from TopView. */
#include "desk/api/api.h"

#include <stdlib.h>

enum {
    TOPVIEW_VERSION = 0x0A01,
    ERROR_LENGTH = 0x1FFF,
    ERROR_WIDTH = 40,
    ERROR_COLOUR = 14,
    ERROR_BUTTONS_SHIFT = 13,
    ESCAPE = 0x1B,
};

static void end_turn(Request *request)
{
    request->process->yields = true;
    cpu_yield(request->process->machine->cpu);
}

static void pause_task(Request *request)
{
    end_turn(request);
    services_note_idle_poll(request->process->machine->services);
}

/* ---- Memory ---- */

void call_get_memory_from(Request *request, Heap *heap)
{
    bool is_common = heap == &request->desk->common;
    uint32_t address = heap_allocate(
        heap, request->regs->bx, is_common ? 0 : dos_current_psp(request->process->machine->dos));
    request_set_es_di(request, address);
    request->regs->ax = !address;
}

void call_get_memory(Request *request)
{
    Process *process = request->process;
    call_get_memory_from(request, process->file.shares_system_memory ? &request->desk->common
                                                                     : &process->system);
}

/* Quarterdeck's library passes only the segment. */
void call_put_memory(Request *request)
{
    const Registers *regs = request->regs;
    Span block = {.address =
                      regs->addressing == ADDRESSING_32 ? regs->edi : real_address(regs->es, 0)};
    if (regs->addressing == ADDRESSING_16)
        request_es_di(request, 1, &block);
    if (!heap_free(&request->process->system, block.address) &&
        !heap_free(&request->desk->common, block.address))
        request_fail(request, API_BAD_VALUE, "there is no block of memory at %05X", block.address);
    request->regs->ax = 0;
}

/* ---- Windows ---- */

static void print_character(Request *request)
{
    Window *window = request_window(request, request->regs->dx);
    if (!window)
        return;
    uint8_t attribute = window->attribute;
    window->attribute = request->regs->bh;
    if (request->regs->bx)
        window_type(window, request->regs->bl, request->task->has_c_line_ends);
    window->attribute = attribute;
    window_publish_cursor(window);
}

static void is_object(Request *request)
{
    request->regs->bx = request_es_object(request) ? UINT16_MAX : 0;
}

Object *request_es_object(const Request *request)
{
    Object *object =
        object_find(request->desk, (Handle)request_es_handle(request) << 16, CLASS_NONE);
    bool has_offset = request->regs->addressing == ADDRESSING_REAL && request->regs->di != 0;
    return object && object->process->machine && !has_offset ? object : NULL;
}

static void locate(Request *request)
{
    const Window *above =
        request_es_handle(request) ? request_window(request, request_es_handle(request)) : NULL;
    const Window *found =
        stack_find(request->desk, pair(request->regs->bl, request->regs->bh), above);
    request_set_es_handle(request, found ? found->object.handle : 0);
}

static void position(Request *request, Window *window, const Window *parent, uint8_t how,
                     Pair offset)
{
    enum { CURRENT, CENTRE, NEAR_EDGE, FAR_EDGE };
    Pair corner = pair(0, 0), room = pair(request->desk->size.row - 1, request->desk->size.column),
         place;
    if (parent)
        window_bounds(parent, &corner, &room);
    int frame = !window->switches[IS_UNFRAMED];
    for (int axis = 0; axis < 2; axis++) {
        int spare = room.axes[axis] - window->size.axes[axis];
        const int places[] = {[CURRENT] = window->place.axes[axis] - corner.axes[axis],
                              [CENTRE] = spare / 2,
                              [NEAR_EDGE] = frame,
                              [FAR_EDGE] = spare - frame};
        place.axes[axis] =
            corner.axes[axis] + places[how >> (axis ? 0 : 2) & 3] + offset.axes[axis];
    }
    window_move(window, place);
    window->is_shown = !window->switches[IS_HIDDEN];
}

static void position_window(Request *request)
{
    const Registers *regs = request->regs;
    Window *window = request_window(request, request_es_handle(request));
    const Window *parent = regs->bx ? request_window(request, regs->bx) : NULL;
    if (!request->error)
        position(request, window, parent, regs->dl, pair((int8_t)regs->cl, (int8_t)regs->ch));
}

static void get_buffer(Request *request)
{
    Window *window = request_window(request, request->regs->bx);
    if (!window)
        return;
    uint32_t bytes = (uint32_t)(window->extent.row * window->extent.column) * sizeof(Cell);
    if (window->object.process != request->process) {
        request_fail(request, API_BAD_VALUE, "the window's cells are in another program's memory");
        return;
    }
    if (!window->address && (window->address = heap_allocate(&request->process->system, bytes, 0)))
        memory_write(request->memory, window->address, window->cells, bytes);
    if (!window->address)
        request_lacks_memory(request, "system memory");
    request_set_es_di(request, window->address);
    request->regs->cx = (uint16_t)bytes;
    request->regs->dl = window->is_screen && !pc_text_page(request->process->machine->pc).is_text;
}

/* The error's window has a table with no fields, which reports Esc and the buttons. */
static ApiKeyboard *listen_for_dismissal(Request *request, Window *window, unsigned buttons)
{
    ApiKeyboard *keyboard = object_create(request->process, CLASS_KEYBOARD);
    window->fields = calloc(1, sizeof *window->fields);
    if (!keyboard || !window->fields) {
        request_lacks_memory(request, "the table of objects");
        return NULL;
    }
    window->fields->header.format = (buttons != BUTTON_RIGHT ? FORMAT_REPORTS_LEFT_BUTTON : 0) |
                                    (buttons != BUTTON_LEFT ? FORMAT_REPORTS_RIGHT_BUTTON : 0);
    keyboard->window = window->object.handle;
    keyboard->object.is_open = true;
    keyboard->object.flags = KEYBOARD_HAS_FIELDS | KEYBOARD_IS_EXCLUSIVE;
    return keyboard;
}

static void show_error(Request *request)
{
    const uint8_t centred = 1 << 2 | 1;
    Registers *regs = request->regs;
    const Window *parent = request_window(request, regs->dx);
    Span text;
    request_es_di(request, regs->bx & ERROR_LENGTH, &text);
    int columns = regs->ch ? regs->ch : clamp((int)text.length, 1, ERROR_WIDTH);
    int rows = regs->cl ? regs->cl : MIN((int)text.length / columns + 1, LONGEST_SIDE);
    Window *window = request->error ? NULL : request_new_window(request, pair(rows, columns));
    ApiKeyboard *keyboard =
        window ? listen_for_dismissal(request, window, regs->bx >> ERROR_BUTTONS_SHIFT & 3) : NULL;
    if (!keyboard)
        return;
    window->attribute = ERROR_COLOUR;
    window_clear(window, ' ');
    for (uint32_t i = 0; i < text.length; i++)
        window_type(window, memory_read8(request->memory, text.address + i), true);
    position(request, window, window_is_visible(parent) ? parent : NULL, centred, pair(0, 0));
    request->object = &keyboard->object;
    while (request_wait_for_message(request, request->object)) {
        regs->bx = (uint16_t)keyboard->object.status;
        object_drop_first(request->object);
        if (regs->bx == BUTTON_LEFT || regs->bx == BUTTON_RIGHT || regs->bx == ESCAPE) {
            object_free(&window->object);
            return;
        }
    }
}

/* ---- Tasks ---- */

static void define_soft_interrupt(Request *request)
{
    Registers *regs = request->regs;
    Routine *routines = request->process->soft_interrupts;
    unsigned bit = 0;
    while (bit < SOFT_INTERRUPTS && routines[bit].segment)
        bit++;
    if (bit < SOFT_INTERRUPTS)
        routines[bit] = request_routine(request, regs->addressing == ADDRESSING_32
                                                     ? regs->edi
                                                     : (uint32_t)regs->es << 16 | regs->di);
    regs->bx = (uint16_t)(1U << bit);
}

static void free_soft_interrupts(Request *request)
{
    for (unsigned bit = 0; bit < SOFT_INTERRUPTS; bit++) {
        if (request->regs->bx >> bit & 1)
            request->process->soft_interrupts[bit] = (Routine){0};
    }
}

static void raise_soft_interrupts(Request *request)
{
    for (unsigned bit = 0; bit < SOFT_INTERRUPTS; bit++) {
        Errand errand = {.routine = request->process->soft_interrupts[bit]};
        if (errand.routine.addressing == ADDRESSING_REAL)
            errand.regs.es = (uint16_t)(request->task->window.object.handle >> 16);
        if ((request->regs->bx >> bit & 1) && errand.routine.segment)
            task_add_errand(request->task, errand, false);
    }
}

/* Protected-mode calls need no other stack, and so these two leave it as it is. */
static void go_to_private_stack(Request *request)
{
    Registers *regs = request->regs;
    StackSwitch *stack = &request->task->stack_switch;
    if (regs->addressing != ADDRESSING_REAL || stack->is_private || !task_has_stacks(request->task))
        return;
    *stack = (StackSwitch){true, stack->private_sp, regs->ss, regs->sp};
    regs->ss = (uint16_t)(request->task->window.object.handle >> 16);
    regs->sp = stack->private_sp;
}

static void go_to_user_stack(Request *request)
{
    Registers *regs = request->regs;
    StackSwitch *stack = &request->task->stack_switch;
    if (regs->addressing != ADDRESSING_REAL || !stack->is_private)
        return;
    stack->is_private = false;
    stack->private_sp = regs->sp;
    regs->ss = stack->user_ss;
    regs->sp = stack->user_sp;
}

void call_begin_critical(Request *request)
{
    if (request->task->critical_depth++ == 0)
        request->process->critical_since = desk_now(request->desk);
}

void call_end_critical(Request *request)
{
    request->task->critical_depth -= request->task->critical_depth > 0;
}

static void stop_or_start(Request *request)
{
    const uint8_t stop = 0x1D;
    Task *task = request_task(request, (Handle)request_es_handle(request) << 16);
    if (!task)
        return;
    task->is_stopped = request->regs->al == stop;
    process_wake(task->window.object.process);
}

void call_interrupt_task(Request *request, bool is_next)
{
    const Registers *regs = request->regs;
    Task *task = regs->bx ? request_task(request, (Handle)regs->bx << 16) : request->task;
    if (task && !task_add_errand(task, (Errand){request_dx_cx(request), *regs}, is_next))
        request_lacks_memory(request, "the task's list of interrupts");
}

static void interrupt_task(Request *request)
{
    call_interrupt_task(request, true);
}

static void post_task(Request *request)
{
    const Task *task = request_task(request, (Handle)request->regs->bx << 16);
    Object *queue = task ? request_object(request, task->queue, CLASS_QUEUE) : NULL;
    if (queue)
        queue_add(queue, task->window.object.handle);
}

void call_start_program(Request *request)
{
    uint8_t bytes[DVP_BYTES];
    Span span;
    ProgramFile file;
    Error error;
    request_es_di(request, MIN(request->regs->bx, sizeof bytes), &span);
    memory_read(request->memory, span.address, bytes, span.length);
    request->regs->bx = 0;
    if (!dvp_parse(bytes, span.length, &file, &error)) {
        services_notice(request->process->machine->services,
                        "the program gave a bad DVP file to start: %s", error.message);
        return;
    }
    const Process *process = desk_open_program_file(request->desk, &file);
    if (process && process->machine)
        request->regs->bx = (uint16_t)(process->main->window.object.handle >> 16);
}

static void get_version(Request *request)
{
    request->regs->bx = TOPVIEW_VERSION;
}

/* The desk always has the host's mouse. */
static void keyboard_mouse(Request *request)
{
    if (request->regs->bl != 0)
        call_unknown(request->process->machine->services, topview_calls.service, request->regs);
}

static const ApiFunction functions[] = {
    {{AX(0x1000), "PAUSE", ""}, pause_task},
    {{AX(0x1001), "GETMEM", "bytes=bx -> block=es:di:ptr failed=ax"}, call_get_memory},
    {{AX(0x1002), "PUTMEM", "block=es:di:ptr"}, call_put_memory},
    {{AX(0x1003), "PRINTC", "character=bl attribute=bh window=dx"}, print_character},
    {{AX(0x1013), "GETBIT", "routine=es:di:ptr -> bit=bx"}, define_soft_interrupt},
    {{AX(0x1014), "FREEBIT", "bits=bx"}, free_soft_interrupts},
    {{AX(0x1015), "SETBIT", "bits=bx"}, raise_soft_interrupts},
    {{AX(0x1016), "ISOBJ", "handle=es:di -> is=bx"}, is_object},
    {{AX(0x1018), "LOCATE", "row=bl column=bh below=es -> window=es"}, locate},
    {{AX(0x1019), "SOUND, in silence", "hertz=bx ticks=cx"}, call_do_nothing},
    {{AX(0x101A), "OSTACK", ""}, go_to_private_stack},
    {{AX(0x101B), "BEGINC", ""}, call_begin_critical},
    {{AX(0x101C), "ENDC", ""}, call_end_critical},
    {{AX(0x101D), "STOP", "task=es"}, stop_or_start},
    {{AX(0x101E), "START", "task=es"}, stop_or_start},
    {{AX(0x101F), "DISPEROR", "text=es:di:ptr how=bx size=cx window=dx -> ended_by=bx"},
     show_error},
    {{AX(0x1021), "PGMINT", "task=bx routine=dx:cx"}, interrupt_task},
    {{AX(0x1022), "GETVER", "-> version=bx"}, get_version},
    {{AX(0x1023), "POSWIN", "window=es within=bx how=dl rows=cl columns=ch"}, position_window},
    {{AX(0x1024), "GETBUF", "window=bx -> cells=es:di:ptr bytes=cx graphics=dl"}, get_buffer},
    {{AX(0x1025), "USTACK", ""}, go_to_user_stack},
    {{AX(0x102B), "POSTTASK", "task=bx"}, post_task},
    {{AX(0x102C), "NEWPROC", "dvp=es:di:ptr bytes=bx -> task=bx"}, call_start_program},
    {{AX(0x102D), "KMOUSE", "request=bl -> is_on=bl"}, keyboard_mouse},
    {{AX(0x102E), "GETMEM", "bytes=bx -> block=es:di:ptr failed=ax"}, call_get_memory},
};

const CallTable topview_calls =
    CALL_TABLE("desk", "DESQview: TopView's calls (Int 15h)", functions);
