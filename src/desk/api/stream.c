/* What is written to a window: text, among streams that each start with an escape and a type. */
#include "desk/api/api.h"

enum {
    WINDOW_STREAM = 0x00,
    QUERY_STREAM = 0x01,
    MANAGER_STREAM = 0x10,
};

bool flow_fail(Flow *flow, const char *format, ...)
{
    Error error;
    va_list arguments;
    va_start(arguments, format);
    error_set_list(&error, EXIT_FAILED, format, arguments);
    va_end(arguments);
    flow->is_bad = true;
    return request_fail(flow->request, API_BAD_VALUE, "%s", error.message);
}

static uint8_t peek(const Flow *flow, uint32_t at)
{
    return flow->bytes ? flow->bytes[at] : memory_read8(flow->request->memory, at);
}

static bool has_more(Flow *flow)
{
    return flow->at < flow->end || flow_fail(flow, "a stream ends in the middle of an opcode");
}

uint8_t flow_take(Flow *flow)
{
    return has_more(flow) ? peek(flow, flow->at++) : 0;
}

Pair flow_take_pair(Flow *flow)
{
    int row = flow_take(flow);
    return pair(row, flow_take(flow));
}

uint32_t flow_take_pointer(Flow *flow)
{
    uint32_t pointer = 0;
    for (unsigned i = 0; i < sizeof pointer; i++)
        pointer |= (uint32_t)flow_take(flow) << 8 * i;
    return pointer;
}

/* A query in a panel has nobody to answer. */
void flow_answer(Flow *flow, uint8_t byte)
{
    if (has_more(flow) && !flow->bytes)
        memory_write8(flow->request->memory, flow->at, byte);
    flow->at += !flow->is_bad;
}

static void run_user_stream(Flow *flow, unsigned type)
{
    Request *request = flow->request;
    Window *window = flow->window;
    Handle handle = window->object.handle;
    Routine routine = window->user_streams[type - FIRST_USER_STREAM];
    if (!routine.segment || flow->bytes || window->object.process != request->process)
        return;
    Registers regs = {.cx = (uint16_t)(flow->end - flow->at), .eflags = FLAG_IF};
    if (routine.addressing == ADDRESSING_REAL) {
        regs.ds = (uint16_t)(flow->at >> 4);
        regs.si = flow->at & 0xF;
        regs.es = (uint16_t)(handle >> 16);
    } else {
        regs.ds = regs.es = request->regs->ds;
        regs.esi = flow->at - request->process->machine->cpu->regs.seg[SEG_DS].base;
        regs.di = (uint16_t)(handle >> 16);
    }
    call_routine(request->process, routine, &regs);
    flow->is_bad |= !request_object(request, handle, CLASS_WINDOW);
}

static void run_stream(Flow *flow)
{
    unsigned type = flow_take(flow);
    uint32_t length = flow_take(flow);
    length |= (uint32_t)flow_take(flow) << 8;
    uint32_t end = flow->end;
    if (length > end - flow->at) {
        flow_fail(flow, "a stream says that it has %u bytes, and only %u follow", length,
                  end - flow->at);
        return;
    }
    flow->end = flow->at + length;
    flow->has_long_entries = false;
    if (type == WINDOW_STREAM)
        window_stream_run(flow);
    else if (type == QUERY_STREAM)
        query_stream_run(flow);
    else if (type == MANAGER_STREAM)
        manager_stream_run(flow);
    else if (type >= FIRST_USER_STREAM)
        run_user_stream(flow, type);
    else
        flow_fail(flow, "there is no type of stream %02Xh", type);
    flow->at = flow->end;
    flow->end = end;
}

bool flow_write(Flow *flow)
{
    while (flow->at < flow->end && !flow->is_bad) {
        uint8_t byte = flow_take(flow);
        if (byte == STREAM_ESCAPE && flow->at < flow->end && peek(flow, flow->at) < ' ')
            run_stream(flow);
        else
            window_type(flow->window, byte, flow->request->task->has_c_line_ends);
    }
    return !flow->is_bad;
}
