/* Timers, in hundredths of a second. One that runs holds a message, which is due when it ends. */
#include "desk/api/api.h"

#define HUNDREDTH (10 * MILLISECOND)
#define DAY (86400 * SECOND)
#define STATUS_RUNNING 0x40000000U

static Nanoseconds time_of_day(const Request *request)
{
    return clock_local(&request->process->machine->clock) % DAY;
}

static void start(Request *request, Nanoseconds span)
{
    Timer *timer = (Timer *)request->object;
    object_erase(&timer->object);
    message_open(request);
    Message *expiry = object_post(&timer->object, NULL, 0,
                                  (uint32_t)((time_of_day(request) + span) % DAY / HUNDREDTH));
    if (!expiry) {
        request_lacks_memory(request, "the host's memory");
        return;
    }
    timer->started = expiry->due;
    expiry->due += span;
}

static void start_for(Request *request)
{
    start(request, request_pop(request) * HUNDREDTH);
}

/* A time that has passed is tomorrow's, unless it has only just done so. */
static void start_until(Request *request)
{
    Nanoseconds span = request_pop(request) * HUNDREDTH % DAY - time_of_day(request);
    start(request, span < -SECOND ? span + DAY : MAX(span, 0));
}

static void wait_for_expiry(Request *request)
{
    Object *timer = request->object;
    if (!request_wait_for_message(request, timer))
        return;
    object_drop_first(timer);
    request_push(request, timer->status);
}

static Nanoseconds time_left(const Request *request)
{
    const Message *expiry = request->object->first;
    Nanoseconds now = desk_now(request->desk);
    return expiry ? MAX(expiry->due - now, 0) : 0;
}

static void get_elapsed(Request *request)
{
    const Timer *timer = (Timer *)request->object;
    request_push(request, timer->object.is_open
                              ? (uint32_t)((desk_now(request->desk) - timer->started) / HUNDREDTH)
                              : 0);
}

static void get_remaining(Request *request)
{
    request_push(request, (uint32_t)((time_left(request) + HUNDREDTH - 1) / HUNDREDTH));
}

static void get_status(Request *request)
{
    request_push(request, !request->object->is_open ? STATUS_CLOSED
                          : time_left(request)      ? STATUS_RUNNING
                                                    : 0);
}

static const ApiFunction functions[] = {
    MESSAGE_HANDLE,
    MESSAGE_FREE,
    {{AH(0x04), "READ", ""}, wait_for_expiry},
    {{AH(0x05), "WRITE", ""}, start_until},
    MESSAGES_OF_PRIORITY,
    {{AH(0x08), "SIZEOF", ""}, get_elapsed},
    {{AH(0x09), "LEN", ""}, get_remaining},
    {{AH(0x0A), "ADDTO", ""}, start_for},
    {{AH(0x0C), "OPEN", ""}, message_open},
    {{AH(0x0D), "CLOSE", ""}, message_close},
    {{AH(0x0E), "ERASE", ""}, message_erase},
    {{AH(0x0F), "STATUS", ""}, get_status},
};

const CallTable timer_messages = CALL_TABLE("desk", "DESQview: messages to a timer", functions);
