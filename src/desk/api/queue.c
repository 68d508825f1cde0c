/*
 * A task's object queue, which names each of its objects once for each input. It is worked out from
 * those objects' messages; only the handles that were written to it are its own.
 */
#include "desk/api/api.h"

typedef struct {
    Object *object;
    Message *message;
    uint32_t count;
} Survey;

static bool goes_before(const Object *object, const Message *message, const Survey *best)
{
    if (!best->message || object->priority != best->object->priority)
        return !best->message || object->priority > best->object->priority;
    return message->due != best->message->due ? message->due < best->message->due
                                              : message->serial < best->message->serial;
}

static Object *next_member(Request *request, size_t *cursor)
{
    Object *object;
    while ((object = object_next(request->desk, cursor, request->object->process, CLASS_NONE)) &&
           object->owner != request->object->owner)
        continue;
    return object;
}

static Survey survey(Request *request)
{
    Survey best = {0};
    Nanoseconds now = desk_now(request->desk);
    Object *object;
    for (size_t at = 0; (object = next_member(request, &at));) {
        for (Message *message = object->first; message; message = message->next) {
            if (message->is_announced || message->due > now)
                continue;
            best.count++;
            if (goes_before(object, message, &best))
                best = (Survey){object, message, best.count};
        }
    }
    return best;
}

static bool has_news(Request *request, void *subject)
{
    *(Survey *)subject = survey(request);
    return ((Survey *)subject)->count > 0;
}

static void drop_announced(Object *queue)
{
    while (queue->first && queue->first->is_announced)
        object_drop_first(queue);
}

static void read_queue(Request *request)
{
    Survey news;
    request->task->reads_keys = true;
    bool has_some = request_wait(request, has_news, &news);
    request->task->reads_keys = false;
    if (!has_some)
        return;
    news.message->is_announced = true;
    request_push(request,
                 news.object == request->object ? news.message->sender : news.object->handle);
    drop_announced(request->object);
}

void queue_add(Object *queue, Handle handle)
{
    Message *message = object_post(queue, NULL, 0, 0);
    if (message)
        message->sender = handle;
}

static void write_queue(Request *request)
{
    queue_add(request->object, request_pop(request));
}

static void count(Request *request)
{
    keyboards_collect_for(request);
    uint32_t waiting = survey(request).count;
    if (waiting == 0)
        services_note_idle_poll(request->process->machine->services);
    request_push(request, waiting);
}

static void remove_object(Request *request)
{
    Handle handle = request_pop(request);
    Nanoseconds now = desk_now(request->desk);
    Object *object;
    for (size_t at = 0; (object = next_member(request, &at));) {
        for (Message *message = object->first; message; message = message->next)
            message->is_announced |=
                message->due <= now &&
                handle == (object == request->object ? message->sender : object->handle);
    }
    drop_announced(request->object);
}

static void erase(Request *request)
{
    for (Survey news; (news = survey(request)).count > 0;)
        object_erase(news.object);
}

static void close_queue(Request *request)
{
    erase(request);
    request->object->is_open = false;
}

static void get_status(Request *request)
{
    request_push(request, request->object->is_open ? 0 : STATUS_CLOSED);
}

static const ApiFunction functions[] = {
    MESSAGE_HANDLE,
    {{AH(0x04), "READ", ""}, read_queue},
    {{AH(0x05), "WRITE", ""}, write_queue},
    {{AH(0x08), "SIZEOF", ""}, count},
    {{AH(0x0B), "SUBFROM", ""}, remove_object},
    {{AH(0x0C), "OPEN", ""}, message_open},
    {{AH(0x0D), "CLOSE", ""}, close_queue},
    {{AH(0x0E), "ERASE", ""}, erase},
    {{AH(0x0F), "STATUS", ""}, get_status},
};

const CallTable queue_messages =
    CALL_TABLE("desk", "DESQview: messages to an object queue", functions);
