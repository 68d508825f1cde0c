/*
 * A call's arguments and results, in any mode. A 16-bit caller's pointer is a segment or selector
 * and an offset. A 32-bit caller passes an offset in DS, and is given a linear address.
 */
#include "desk/api/api.h"

#include <stdio.h>

enum { WORD_BYTES = 4 };

bool request_fail(Request *request, ApiError error, const char *format, ...)
{
    if (request->error)
        return false;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(request->problem, sizeof request->problem, format, arguments);
    va_end(arguments);
    request->error = error;
    return false;
}

bool request_lacks_memory(Request *request, const char *kind)
{
    return request_fail(request, API_BAD_VALUE, "there is no room in %s", kind);
}

static bool is_32_bit(const Request *request)
{
    return request->regs->addressing == ADDRESSING_32;
}

static bool reach(Request *request, uint16_t segment, uint32_t offset, uint32_t length, Span *span)
{
    Cpu *cpu = request->process->machine->cpu;
    Segment described;
    *span = (Span){real_address(segment, (uint16_t)offset), length};
    if (request->regs->addressing == ADDRESSING_REAL || length == 0)
        return !request->error;
    span->length = 0;
    if (!cpu_find_segment(cpu, segment, &described) ||
        !segment_allows(&described, offset, length, false))
        return request_fail(request, API_BAD_VALUE,
                            "the %u bytes at %04X:%X are outside their segment", length, segment,
                            offset);
    *span = (Span){described.base + offset, length};
    return !request->error;
}

/* Moves the stack pointer, and gives the address of the word that is popped or pushed. */
static bool move_stack(Request *request, int distance, uint32_t *address)
{
    Registers *regs = request->regs;
    bool is_big = regs->addressing != ADDRESSING_REAL &&
                  (request->process->machine->cpu->regs.seg[SEG_SS].attributes & SEGMENT_BIG);
    uint32_t mask = is_big ? UINT32_MAX : UINT16_MAX;
    Span span;
    if (!reach(request, regs->ss, (regs->esp + MIN(distance, 0)) & mask, WORD_BYTES, &span))
        return false;
    regs->esp = (regs->esp & ~mask) | ((regs->esp + distance) & mask);
    *address = span.address;
    return true;
}

uint32_t request_pop(Request *request)
{
    uint32_t address;
    return move_stack(request, WORD_BYTES, &address) ? memory_read32(request->memory, address) : 0;
}

void request_push(Request *request, uint32_t value)
{
    uint32_t address;
    if (move_stack(request, -WORD_BYTES, &address))
        memory_write32(request->memory, address, value);
}

bool request_span(Request *request, uint32_t pointer, uint32_t length, Span *span)
{
    if (!is_32_bit(request))
        return reach(request, (uint16_t)(pointer >> 16), (uint16_t)pointer, (uint16_t)length, span);
    if (length > UINT16_MAX) {
        *span = (Span){0};
        return request_fail(request, API_BAD_VALUE, "its length, %u, is over the limit of %u",
                            length, UINT16_MAX);
    }
    return reach(request, request->regs->ds, pointer, length, span);
}

bool request_pop_span(Request *request, Span *span)
{
    uint32_t length = request_pop(request);
    return request_span(request, request_pop(request), length, span);
}

bool request_es_di(Request *request, uint32_t length, Span *span)
{
    const Registers *regs = request->regs;
    return reach(request, regs->es, is_32_bit(request) ? regs->edi : regs->di, length, span);
}

uint32_t request_pointer_to(Request *request, uint32_t address)
{
    if (is_32_bit(request) || address == 0)
        return address;
    if (request->regs->addressing == ADDRESSING_REAL)
        return address >> 4 << 16 | (address & 0xF);
    /* Few selectors are used up if each stands for a whole 64 KiB. */
    uint16_t segment =
        (uint16_t)(address >= SYSTEM_MEMORY ? SYSTEM_MEMORY >> 4 : address >> 15 << 11);
    return (uint32_t)extender_selector_of(request->process->machine->extender, segment) << 16 |
           (address - real_address(segment, 0));
}

void request_set_es_di(Request *request, uint32_t address)
{
    uint32_t pointer = request_pointer_to(request, address);
    if (is_32_bit(request)) {
        request->regs->edi = pointer;
        return;
    }
    request->regs->es = (uint16_t)(pointer >> 16);
    request->regs->di = (uint16_t)pointer;
}

Routine request_routine(Request *request, uint32_t pointer)
{
    if (is_32_bit(request))
        return (Routine){pointer, pointer ? request->regs->cs : 0, ADDRESSING_32};
    return (Routine){(uint16_t)pointer, (uint16_t)(pointer >> 16), request->regs->addressing};
}

Routine request_dx_cx(Request *request)
{
    const Registers *regs = request->regs;
    return request_routine(request,
                           is_32_bit(request) ? regs->ecx : (uint32_t)regs->dx << 16 | regs->cx);
}

uint16_t request_es_handle(const Request *request)
{
    return request->regs->addressing == ADDRESSING_REAL ? request->regs->es : request->regs->di;
}

void request_set_es_handle(Request *request, Handle handle)
{
    *(request->regs->addressing == ADDRESSING_REAL ? &request->regs->es : &request->regs->di) =
        (uint16_t)(handle >> 16);
}

void *request_object(Request *request, Handle handle, Class class)
{
    Object *object = object_find(request->desk, handle, CLASS_NONE);
    if (!object || !object->process->machine) {
        request_fail(request, API_BAD_HANDLE, "%04X:%04X is not the handle of any object",
                     handle >> 16, handle & UINT16_MAX);
        return NULL;
    }
    if (class != CLASS_NONE && object->class != class) {
        request_fail(request, API_WRONG_CLASS, "%04X:0000 is the handle of another kind of object",
                     handle >> 16);
        return NULL;
    }
    if (object->class == CLASS_WINDOW)
        window_refresh((Window *)object);
    return object;
}

Window *request_window(Request *request, uint16_t segment)
{
    return request_object(request,
                          segment ? (Handle)segment << 16 : request->task->window.object.handle,
                          CLASS_WINDOW);
}

Task *request_task(Request *request, Handle handle)
{
    Task *task = request_object(request, handle, CLASS_WINDOW);
    if (!task || task->window.is_task)
        return task;
    request_fail(request, API_WRONG_CLASS, "%04X:0000 is the handle of a window that is not a task",
                 handle >> 16);
    return NULL;
}

void request_push_copy(Request *request, Object *object, const void *bytes, uint32_t length)
{
    Process *process = request->process;
    /* The copy must be in the reader's memory, so another process's object cannot keep it. */
    Object *keeper = object->process == process ? object : &request->task->window.object;
    heap_free(&process->system, keeper->buffer);
    keeper->buffer = heap_allocate(&process->system, length + 1, 0);
    if (!keeper->buffer) {
        request_lacks_memory(request, "system memory");
        return;
    }
    memory_write(request->memory, keeper->buffer, bytes, length);
    memory_write8(request->memory, keeper->buffer + length, 0);
    request_push(request, request_pointer_to(request, keeper->buffer));
    request_push(request, length);
}
