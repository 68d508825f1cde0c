/* Int 15h's function 12h: finds the object that a message is for. And what the classes share. */
#include "desk/api/api.h"

typedef enum {
    ALIAS_ON_STACK,
    ALIAS_ME,
    ALIAS_MAILBOX_OF_TASK,
    ALIAS_MY_MAILBOX,
    ALIAS_KEYBOARD_OF_TASK,
    ALIAS_MY_KEYBOARD,
    ALIAS_QUEUE_OF_TASK,
    ALIAS_MY_QUEUE,
    ALIAS_OWNER_OF_OBJECT = 0x0C,
    ALIAS_MY_OWNER,
} Alias;

enum {
    NUMBER_OF_HANDLE = 0x00,
    NUMBER_OF_NEW = 0x01,
    RESERVED_FLAGS = 0xA000,
};

static void new_object(Request *request)
{
    Class class = request->regs->bl;
    const Object *like = NULL;
    if (class < CLASS_WINDOW && (like = request_aliased(request)))
        class = like->class;
    if (class == CLASS_WINDOW) {
        new_window(request);
        return;
    }
    if ((class < CLASS_MAILBOX || class > CLASS_TIMER) && class != CLASS_POINTER &&
        class != CLASS_PANEL) {
        request_fail(request, API_BAD_ALIAS, "there is no class %02Xh to make an object of", class);
        return;
    }
    Object *object = object_create(request->process, class);
    if (!object) {
        request_lacks_memory(request, "the table of objects");
        return;
    }
    object->flags = class == CLASS_KEYBOARD ? KEYBOARD_SHOWS_CURSOR : 0;
    request_push(request, object->handle);
}

static const ApiFunction functions[] = {{{AH(NUMBER_OF_NEW), "NEW", "class=bl"}, new_object}};

const CallTable class_messages =
    CALL_TABLE("desk", "DESQview: messages to a class (Int 15h, AH=12h, by BH)", functions);

/* The Interrupt List has a task's handle for some messages, and the object's own for others. */
static Object *part_of(Request *request, Alias alias)
{
    static const Class classes[] = {CLASS_MAILBOX, CLASS_KEYBOARD, CLASS_QUEUE};
    size_t part = alias / 2 - 1;
    Handle handle = alias % 2 ? request->task->window.object.handle : request_pop(request);
    Object *itself = object_find(request->desk, handle, classes[part]);
    const Task *task = itself ? NULL : request_task(request, handle);
    if (!task)
        return itself;
    const Handle parts[] = {task->mailbox, task->keyboard, task->queue};
    return request_object(request, parts[part], classes[part]);
}

static Object *owner_of(Request *request, const Object *object)
{
    bool is_orphan = object && (object->class == CLASS_WINDOW ? ((const Window *)object)->is_orphan
                                                              : !object->is_open);
    return object && !is_orphan && object->owner
               ? request_object(request, object->owner->window.object.handle, CLASS_WINDOW)
               : NULL;
}

Object *request_aliased(Request *request)
{
    Alias alias = request->regs->bl;
    Object *me = &request->task->window.object;
    if (alias <= ALIAS_ME)
        return request_object(request, alias == ALIAS_ME ? me->handle : request_pop(request),
                              CLASS_NONE);
    if (alias <= ALIAS_MY_QUEUE)
        return part_of(request, alias);
    if (alias == ALIAS_MY_OWNER)
        return owner_of(request, me);
    return alias == ALIAS_OWNER_OF_OBJECT
               ? owner_of(request, request_object(request, request_pop(request), CLASS_NONE))
               : NULL;
}

void send_message(Request *request, unsigned number)
{
    static const struct {
        const char *name;
        const CallTable *table;
    } classes[] = {
        [CLASS_WINDOW] = {"a window", &window_messages},
        [CLASS_MAILBOX] = {"a mailbox", &mailbox_messages},
        [CLASS_KEYBOARD] = {"a keyboard", &keyboard_messages},
        [CLASS_TIMER] = {"a timer", &timer_messages},
        [CLASS_QUEUE] = {"an object queue", &queue_messages},
        [CLASS_POINTER] = {"a pointer", &pointer_messages},
        [CLASS_PANEL] = {"a panel", &panel_messages},
    };
    if (number == NUMBER_OF_NEW) {
        request_run(request, &class_messages, functions);
        return;
    }
    Object *object = request->object = request_aliased(request);
    if (!object && number == NUMBER_OF_HANDLE && request->regs->bl <= CLASS_PANEL) {
        request_push(request, 0);
        return;
    }
    if (!object) {
        request_fail(request, API_BAD_ALIAS, "BL=%02Xh names no object", request->regs->bl);
        return;
    }
    Handle handle = object->handle;
    const CallTable *table = classes[object->class].table;
    const ApiFunction *function = call_find(table, (uint16_t)(number << 8));
    if (function)
        request_run(request, table, function);
    else
        request_fail(request, API_WRONG_CLASS, "%s has no message %02Xh",
                     classes[object->class].name, number);
    Window *window = object_find(request->desk, handle, CLASS_WINDOW);
    if (window)
        window_publish_cursor(window);
}

void message_handle(Request *request)
{
    request_push(request, request->object->handle);
}

static bool is_part_of_task(const Object *object)
{
    const Task *owner = object->owner;
    return object->handle == owner->keyboard || object->handle == owner->mailbox ||
           object->handle == owner->queue;
}

void message_free(Request *request)
{
    if (is_part_of_task(request->object))
        message_close(request);
    else
        object_free(request->object);
}

void message_read(Request *request)
{
    Object *object = request->object;
    const Message *message = request_wait_for_message(request, object);
    if (!message)
        return;
    if (message->address) {
        request_push(request, message->reference ? message->reference
                                                 : request_pointer_to(request, message->address));
        request_push(request, message->length);
    } else {
        request_push_copy(request, object, message->bytes, message->length);
    }
    object_drop_first(object);
}

void message_set_priority(Request *request)
{
    request->object->priority = request_pop(request);
}

void message_get_priority(Request *request)
{
    request_push(request, request->object->priority);
}

void message_count(Request *request)
{
    uint32_t count = object_count_messages(request->object);
    if (count == 0)
        services_note_idle_poll(request->process->machine->services);
    request_push(request, count);
}

void message_add_flags(Request *request)
{
    request->object->flags |= (uint16_t)(request_pop(request) & ~RESERVED_FLAGS);
}

void message_remove_flags(Request *request)
{
    request->object->flags &= (uint16_t)~request_pop(request);
}

void message_set_flags(Request *request)
{
    request->object->flags = 0;
    message_add_flags(request);
}

void message_get_flags(Request *request)
{
    request_push(request, request->object->flags);
}

/* Whoever opens an object in its own process becomes its owner. */
void message_open(Request *request)
{
    Object *object = request->object;
    if (!object->is_open && object->process == request->process && !is_part_of_task(object))
        object->owner = request->task;
    object->is_open = true;
}

void message_open_on_window(Request *request)
{
    AnyObject *any = (AnyObject *)request->object;
    Handle handle = request_pop(request);
    const Window *window =
        handle ? request_object(request, handle, CLASS_WINDOW) : &request->task->window;
    if (!window)
        return;
    *(any->object.class == CLASS_KEYBOARD ? &any->keyboard.window : &any->pointer.window) =
        window->object.handle;
    any->object.opened = ++request->desk->serial;
    message_open(request);
}

void message_close(Request *request)
{
    request->object->is_open = false;
    message_erase(request);
}

void message_erase(Request *request)
{
    object_erase(request->object);
}

void message_status(Request *request)
{
    request_push(request, request->object->status);
}
