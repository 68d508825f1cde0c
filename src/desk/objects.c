/* Handles, and the queue of messages that every object has. */
#include "desk/state.h"

#include <stdlib.h>

enum {
    MOST_QUEUED_BYTES = MIB,
    DEFAULT_PRIORITY = 10,
    /* Until there have been this many objects, no handle is used twice. */
    FEWEST_SLOTS = 256,
};

static bool find_slot(Desk *desk, size_t *slot)
{
    for (size_t tries = 0; desk->object_count >= FEWEST_SLOTS && tries < desk->object_count;
         tries++) {
        *slot = desk->next_object++ % desk->object_count;
        if (desk->objects[*slot]->object.class == CLASS_NONE)
            return true;
    }
    *slot = desk->object_count;
    if (*slot == MOST_OBJECTS || !(desk->objects[*slot] = malloc(sizeof(AnyObject))))
        return false;
    desk->object_count++;
    return true;
}

void *object_create(Process *process, Class class)
{
    size_t slot;
    if (!find_slot(process->desk, &slot))
        return NULL;
    AnyObject *any = process->desk->objects[slot];
    memset(any, 0, sizeof *any);
    any->object = (Object){
        .class = class,
        .handle = (Handle)(FIRST_HANDLE_SEGMENT + slot) << 16,
        .process = process,
        .owner = process->current,
        .psp = process->uses_api ? dos_current_psp(process->machine->dos) : 0,
        .priority = DEFAULT_PRIORITY,
    };
    return any;
}

void *object_find(Desk *desk, Handle handle, Class class)
{
    size_t slot = (handle >> 16) - (size_t)FIRST_HANDLE_SEGMENT;
    if (slot >= desk->object_count)
        return NULL;
    Object *object = &desk->objects[slot]->object;
    bool is_right = object->handle == handle && (class == CLASS_NONE || object->class == class);
    return is_right && object->class != CLASS_NONE ? object : NULL;
}

void *object_next(Desk *desk, size_t *cursor, const Process *process, Class class)
{
    while (*cursor < desk->object_count) {
        Object *object = &desk->objects[(*cursor)++]->object;
        if (object->class != CLASS_NONE && (class == CLASS_NONE || object->class == class) &&
            (!process || object->process == process))
            return object;
    }
    return NULL;
}

static bool belongs_to(const Object *object, const Window *window)
{
    const AnyObject *any = (const AnyObject *)object;
    if (object->class == CLASS_WINDOW && any->window.is_orphan)
        return false;
    if (object->owner == (const Task *)window)
        return true;
    /* A task's own keyboard outlives the windows that it is opened on. */
    if (object->class == CLASS_KEYBOARD)
        return any->keyboard.window == window->object.handle &&
               object->owner->keyboard != object->handle;
    return object->class == CLASS_POINTER && any->pointer.window == window->object.handle;
}

static void release_window(Window *window)
{
    Process *process = window->object.process;
    Object *other;
    for (size_t at = 0; (other = object_next(process->desk, &at, NULL, CLASS_NONE));) {
        if (belongs_to(other, window))
            object_free(other);
        else if (other->owner == (Task *)window)
            other->owner = other->process->main;
    }
    if (window->is_task)
        task_release((Task *)window);
    stack_remove(process->desk, window);
    heap_free(&process->system, window->address);
    free(window->cells);
    free(window->fields);
}

void object_free(Object *object)
{
    Class class = object->class;
    object->class = CLASS_NONE;
    object_erase(object);
    heap_free(&object->process->system, object->buffer);
    if (class == CLASS_WINDOW)
        release_window((Window *)object);
    else if (class == CLASS_PANEL)
        free(((Panel *)object)->bytes);
    /* Whoever waits for it must learn that it has gone. */
    for (size_t i = 0; class == CLASS_MAILBOX && i < MOST_PROCESSES; i++) {
        if (object->process->desk->processes[i])
            process_wake(object->process->desk->processes[i]);
    }
}

Message *object_post(Object *object, const void *bytes, uint32_t length, uint32_t status)
{
    Desk *desk = object->process->desk;
    size_t size = sizeof(Message) + length;
    Message *message = object->queued_bytes + size <= MOST_QUEUED_BYTES ? malloc(size) : NULL;
    if (!message)
        return NULL;
    *message = (Message){
        .due = desk_now(desk), .serial = ++desk->serial, .status = status, .length = length};
    if (bytes)
        memcpy(message->bytes, bytes, length);
    *(object->first ? &object->last->next : &object->first) = message;
    object->last = message;
    object->queued_bytes += size;
    process_wake(object->process);
    return message;
}

Message *object_peek(const Object *object)
{
    Message *first = object->first;
    return first && first->due <= desk_now(object->process->desk) ? first : NULL;
}

void object_drop_first(Object *object)
{
    Message *first = object->first;
    object->first = first->next;
    object->queued_bytes = object->first ? object->queued_bytes - sizeof(Message) -
                                               (first->address ? 0 : first->length)
                                         : 0;
    free(first);
}

void object_erase(Object *object)
{
    while (object->first)
        object_drop_first(object);
}

uint32_t object_count_messages(const Object *object)
{
    uint32_t count = 0;
    Nanoseconds now = desk_now(object->process->desk);
    for (const Message *message = object->first; message; message = message->next)
        count += message->due <= now;
    return count;
}
