/* Mailboxes, which carry messages between tasks and programs, and serve as semaphores. */
#include "desk/api/api.h"

enum {
    TAKES_MAIL_WHEN_CLOSED = 1 << 1,
    KEEPS_MAIL_WHEN_CLOSED = 1 << 2,
};

static Mailbox *mailbox_of(const Request *request)
{
    return (Mailbox *)request->object;
}

static void deliver(Request *request, uint32_t status, bool is_by_reference)
{
    Object *mailbox = request->object;
    uint32_t length = request_pop(request);
    uint32_t pointer = request_pop(request);
    Span span;
    if (!request_span(request, pointer, length, &span))
        return;
    /* Another program could not follow a pointer to this one's own memory, and so gets a copy. */
    bool is_local = mailbox->process == request->process;
    bool is_common = span.address - COMMON_MEMORY < COMMON_BYTES;
    is_by_reference &= span.address && (is_local || is_common);
    bool takes_mail = mailbox->is_open || (mailbox->flags & TAKES_MAIL_WHEN_CLOSED);
    Message *message = takes_mail ? object_post(mailbox, NULL, is_by_reference ? 0 : span.length,
                                                status & UINT8_MAX)
                                  : NULL;
    if (request->task->error_mode)
        set_flag(request->regs, FLAG_CF, !message);
    else if (!message && takes_mail)
        request_lacks_memory(request, "the mailbox, which holds 1 MiB");
    if (!message)
        return;
    message->sender = request->task->window.object.handle;
    message->length = span.length;
    message->address = is_by_reference ? span.address : 0;
    bool is_flat = request->regs->addressing == ADDRESSING_32;
    message->reference = is_by_reference && is_local && !is_flat ? pointer : 0;
    if (!is_by_reference)
        memory_read(request->memory, span.address, message->bytes, span.length);
}

static void write_mail(Request *request)
{
    deliver(request, 0, false);
}

static void write_with_status(Request *request)
{
    deliver(request, request_pop(request), false);
}

static void write_by_reference(Request *request)
{
    deliver(request, request_pop(request), true);
}

static void get_sender(Request *request)
{
    request_push(request, request->object->sender);
}

static void count_bytes(Request *request)
{
    uint32_t bytes = 0;
    for (const Message *message = request->object->first; message; message = message->next)
        bytes += message->length;
    request_push(request, bytes);
}

static void is_empty(Request *request)
{
    request_push(request, !request->object->first);
}

/* What does not fit stays for the next read. */
static void read_into(Request *request)
{
    Span span;
    Message *message = request_pop_span(request, &span)
                           ? request_wait_for_message(request, request->object)
                           : NULL;
    if (!message)
        return;
    uint32_t length = MIN(span.length, message->length);
    message->length -= length;
    if (message->address) {
        memory_move(request->memory, span.address, message->address, length);
        message->address += length;
        message->reference += message->reference ? length : 0;
    } else {
        memory_write(request->memory, span.address, message->bytes, length);
        memmove(message->bytes, message->bytes + length, message->length);
        request->object->queued_bytes -= length;
    }
    if (message->length == 0)
        object_drop_first(request->object);
    request_push(request, length);
}

static void set_name(Request *request)
{
    Mailbox *mailbox = mailbox_of(request);
    Span name;
    if (!request_pop_span(request, &name))
        return;
    mailbox->name_length = MIN(name.length, sizeof mailbox->name);
    memory_read(request->memory, name.address, mailbox->name, mailbox->name_length);
}

static void get_name(Request *request)
{
    const Mailbox *mailbox = mailbox_of(request);
    Span buffer;
    request_pop_span(request, &buffer);
    uint32_t length = (uint32_t)MIN(buffer.length, mailbox->name_length);
    memory_write(request->memory, buffer.address, mailbox->name, length);
    request_push(request, length);
}

Mailbox *mailbox_named(Request *request, Span name)
{
    uint8_t wanted[LONGEST_NAME];
    size_t length = MIN(name.length, sizeof wanted);
    memory_read(request->memory, name.address, wanted, length);
    Mailbox *mailbox;
    for (size_t at = 0;
         length && (mailbox = object_next(request->desk, &at, NULL, CLASS_MAILBOX));) {
        if (mailbox->name_length == length && memcmp(mailbox->name, wanted, length) == 0)
            return mailbox;
    }
    return NULL;
}

/* ---- Semaphores ---- */

void mailbox_unlock(Mailbox *mailbox)
{
    if (--mailbox->lock_count > 0)
        return;
    Task *next = NULL;
    Task *task;
    for (size_t at = 0;
         (task = object_next(mailbox->object.process->desk, &at, NULL, CLASS_WINDOW));) {
        if (task->window.is_task && task->wanted_lock == mailbox->object.handle &&
            (!next || task->ticket < next->ticket))
            next = task;
    }
    mailbox->locker = next;
    if (next) {
        next->wanted_lock = 0;
        process_wake(next->window.object.process);
    }
}

static bool is_mine(Request *request, void *subject)
{
    return ((const Mailbox *)subject)->locker == request->task;
}

static void lock(Request *request)
{
    Mailbox *mailbox = mailbox_of(request);
    Task *task = request->task;
    if (!mailbox->locker)
        mailbox->locker = task;
    if (mailbox->locker != task) {
        task->wanted_lock = mailbox->object.handle;
        task->ticket = ++request->desk->serial;
        if (!request_wait(request, is_mine, mailbox))
            return;
    }
    mailbox->lock_count++;
}

static void close_mailbox(Request *request)
{
    Mailbox *mailbox = mailbox_of(request);
    if (mailbox->lock_count > 0)
        mailbox_unlock(mailbox);
    else if (mailbox->object.flags & KEEPS_MAIL_WHEN_CLOSED)
        mailbox->object.is_open = false;
    else
        message_close(request);
}

static const ApiFunction functions[] = {
    MESSAGE_HANDLE,
    MESSAGE_FREE,
    {{AH(0x03), "ADDR", ""}, get_sender},
    {{AH(0x04), "READ", ""}, message_read},
    {{AH(0x05), "WRITE", ""}, write_mail},
    MESSAGES_OF_PRIORITY,
    {{AH(0x08), "SIZEOF", ""}, message_count},
    {{AH(0x09), "LEN", ""}, count_bytes},
    {{AH(0x0A), "ADDTO", ""}, write_with_status},
    {{AH(0x0B), "SUBFROM", ""}, write_by_reference},
    {{AH(0x0C), "OPEN", ""}, message_open},
    {{AH(0x0D), "CLOSE", ""}, close_mailbox},
    {{AH(0x0E), "ERASE", ""}, message_erase},
    {{AH(0x0F), "STATUS", ""}, message_status},
    {{AH(0x10), "EOF", ""}, is_empty},
    {{AH(0x11), "SETNAME", ""}, set_name},
    {{AH(0x12), "GETNAME", ""}, get_name},
    {{AH(0x13), "READINTO", ""}, read_into},
    {{AH(0x14), "LOCK", ""}, lock},
    MESSAGES_OF_FLAGS,
};

const CallTable mailbox_messages = CALL_TABLE("desk", "DESQview: messages to a mailbox", functions);
