/* Messages: sent ones, which cross between tasks, and each task's queue. */
#include "win16/user/user.h"

enum { MOST_POSTED = 1024 };

/* A message on its way to another task. It lies on the sender's host stack. */
struct Sending {
    Sending *next;
    const Task *sender;
    Message message;
    bool is_answered;
    uint32_t result;
};

static Queue *queue_of(Win *win, const Task *task)
{
    return &win->user->queues[task - win->kernel->tasks];
}

Queue *own_queue(Win *win)
{
    return queue_of(win, current_task(win));
}

static bool is_window_procedure(const Export *row)
{
    static const uint8_t kinds[] = {KIND_Wnd, KIND_Word, KIND_Word, KIND_Long, KIND_NONE};
    return row && row->call && row->result == KIND_Long &&
           memcmp(row->kinds, kinds, sizeof kinds) == 0;
}

uint32_t CallWindowProc(Far procedure, Window *window, unsigned message, unsigned word,
                        uint32_t data)
{
    Win *win = window->win;
    const Export *row = thunk_export(win, procedure);
    unsigned stack_top = win->stack_top;
    Argument result;
    Task *task = current_task(win);
    int messages = task->messages++;
    if (messages == DEEPEST_MESSAGES)
        win_stop(win, EXIT_FAULTED, "the program nested %d messages, which is the limit",
                 DEEPEST_MESSAGES);
    window->uses++;
    if (is_window_procedure(row))
        row->call((Argument[]){{.as_Wnd = window},
                               {.as_Word = message},
                               {.as_Word = low_word(word)},
                               {.as_Long = data}},
                  &result);
    else
        result.as_Long =
            call_guest(win, procedure, window->instance,
                       WORDS((int)window->handle, (int)message, (int)word, HIGH_FIRST(data)));
    window->uses--;
    task->messages = messages;
    win->stack_top = stack_top;
    return result.as_Long;
}

static void answer(Win *win, Sending **sending, uint32_t result)
{
    if (!*sending)
        return;
    (*sending)->result = result;
    (*sending)->is_answered = true;
    *sending = NULL;
    tasks_wake(win);
}

void receive_sent_messages(Win *win)
{
    Queue *queue = own_queue(win);
    while (queue->incoming) {
        Sending *outer = queue->serving;
        Message message = queue->incoming->message;
        queue->serving = queue->incoming;
        queue->incoming = queue->incoming->next;
        answer(win, &queue->serving,
               SendMessage(win, message.window, message.message, message.word, message.data));
        queue->serving = outer;
    }
}

static uint32_t send_across(Window *window, Message message)
{
    Win *win = window->win;
    Sending sending = {.sender = current_task(win), .message = message};
    Sending **link = &queue_of(win, window->task)->incoming;
    while (*link)
        link = &(*link)->next;
    *link = &sending;
    Handle receiver = window->task->handle;
    tasks_wake(win);
    while (!sending.is_answered && task_of(win, receiver)) {
        task_wait(win);
        receive_sent_messages(win);
    }
    return sending.result;
}

uint32_t send_to(Window *window, unsigned message, unsigned word, uint32_t data)
{
    if (!window || !window->is_alive)
        return 0;
    Win *win = window->win;
    if (window->task && window->task != current_task(win))
        return send_across(
            window,
            (Message){.window = window->handle, .message = message, .word = word, .data = data});
    call_hook_with(win, WH_CALLWNDPROC, HC_ACTION, true,
                   WORDS(HALVES(data), (int)word, (int)message, (int)window->handle));
    return CallWindowProc(window->procedure, window, message, word, data);
}

void notify_parent(Window *control, unsigned code)
{
    send_to(GetParent(control), WM_COMMAND, control->id, make_long(control->handle, code));
}

uint32_t SendMessage(Win *win, Handle window, unsigned message, unsigned word, uint32_t data)
{
    if (window != EVERY_WINDOW)
        return send_to(window_of(win, window), message, word, data);
    Handle windows[MOST_WINDOWS];
    for (int i = 0, count = list_children(win->user->desktop, windows); i < count; i++)
        send_to(window_of(win, windows[i]), message, word, data);
    return true;
}

void ReplyMessage(Win *win, uint32_t result)
{
    answer(win, &own_queue(win)->serving, result);
}

bool InSendMessage(Win *win)
{
    return own_queue(win)->serving != NULL;
}

void queue_end(Win *win, Task *task)
{
    Queue *queue = queue_of(win, task);
    free(queue->posted);
    *queue = (Queue){0};
    /* What it has sent lies on a stack that is about to go. */
    for (queue = win->user->queues; queue < win->user->queues + MOST_TASKS; queue++) {
        if (queue->serving && queue->serving->sender == task)
            queue->serving = NULL;
        for (Sending **link = &queue->incoming; *link;) {
            if ((*link)->sender == task)
                *link = (*link)->next;
            else
                link = &(*link)->next;
        }
    }
}

/* ---- Posting ---- */

static bool post(Win *win, const Task *task, Message message)
{
    Queue *queue = task ? queue_of(win, task) : NULL;
    if (!queue || queue->count == MOST_POSTED)
        return false;
    message.time = win_milliseconds(win);
    message.point = win->user->pointer;
    *(Message *)LIST_APPEND(win, queue->posted, queue->count) = message;
    tasks_wake(win);
    return true;
}

bool post_to(Window *window, unsigned message, unsigned word, uint32_t data)
{
    return window &&
           post(
               window->win, window->task,
               (Message){.window = window->handle, .message = message, .word = word, .data = data});
}

bool PostAppMessage(Win *win, Handle task, unsigned message, unsigned word, uint32_t data)
{
    return post(win, task_of(win, task), (Message){.message = message, .word = word, .data = data});
}

bool PostMessage(Win *win, Handle handle, unsigned message, unsigned word, uint32_t data)
{
    if (!handle)
        return PostAppMessage(win, GetCurrentTask(win), message, word, data);
    if (handle != EVERY_WINDOW)
        return post_to(window_of(win, handle), message, word, data);
    for (Window *window = GetTopWindow(win, NULL); window; window = window->next)
        post_to(window, message, word, data);
    return true;
}

void PostQuitMessage(Win *win, int status)
{
    own_queue(win)->has_quit = true;
    own_queue(win)->status = status;
}

/* ---- Taking ---- */

bool filter_passes(Win *win, Filter filter, Handle handle, unsigned message)
{
    if ((filter.first || filter.last) && (message < filter.first || message > filter.last))
        return false;
    Window *wanted = window_of(win, filter.window);
    return !filter.window || filter.window == handle ||
           (wanted && IsChild(wanted, window_of(win, handle)));
}

static bool posted_message(Win *win, Filter filter, Message *message)
{
    Queue *queue = own_queue(win);
    for (int i = 0; i < queue->count; i++) {
        *message = queue->posted[i];
        bool is_stale = message->window && !window_of(win, message->window);
        if (!is_stale && !filter_passes(win, filter, message->window, message->message))
            continue;
        if (filter.removes || is_stale)
            LIST_REMOVE(queue->posted, queue->count, i--);
        if (!is_stale)
            return true;
    }
    if (!queue->has_quit || !filter_passes(win, filter, filter.window, WM_QUIT))
        return false;
    *message = (Message){.message = WM_QUIT, .word = low_word(queue->status)};
    queue->has_quit = !filter.removes;
    return true;
}

static bool painting_message(Win *win, Filter filter, Message *message)
{
    Window *root = filter.window ? window_of(win, filter.window) : win->user->desktop;
    Window *window;
    while (root && filter_passes(win, filter, filter.window, WM_PAINT) &&
           (window = window_to_paint(root, current_task(win)))) {
        *message = (Message){.window = window->handle, .message = paint_message(window)};
        message->word = message->message == WM_PAINTICON;
        if (message->message && window->task)
            return true;
        if (message->message)
            DefWindowProc(window, WM_PAINT, 0, 0);
    }
    return false;
}

/* Sent messages come first, then posted ones, input, painting and timers. */
static bool peek(Win *win, Filter filter, Message *message)
{
    receive_sent_messages(win);
    if (!posted_message(win, filter, message) && !input_message(win, filter, message)) {
        if (!painting_message(win, filter, message) && !timer_message(win, filter, message))
            return false;
        message->time = win_milliseconds(win);
        message->point = win->user->pointer;
    }
    own_queue(win)->last = *message;
    own_queue(win)->has_idled = false;
    return true;
}

static void wait_for(Win *win, Filter filter, Message *message)
{
    task_yield(win);
    while (!peek(win, filter, message))
        task_wait(win);
}

static bool put_message(Win *win, Far place, Message message)
{
    return far_put_words(win, place,
                         WORDS((int)message.window, (int)message.message, (int)message.word,
                               HALVES(message.data), HALVES(message.time), message.point.x,
                               message.point.y));
}

Message take_message(Bytes bytes)
{
    Cursor cursor = cursor_at(bytes, 0);
    Message message = {.window = take16(&cursor)};
    message.message = take16(&cursor);
    message.word = take16(&cursor);
    message.data = take32(&cursor);
    message.time = take32(&cursor);
    message.point = take_point(&cursor);
    return message;
}

static bool hand_to_program(Win *win, Far place, Message message)
{
    if (!put_message(win, place, message))
        return false;
    call_hook(win, WH_GETMESSAGE, HC_ACTION, 0, place);
    return true;
}

bool GetMessage(Win *win, Far place, Handle window, unsigned first, unsigned last)
{
    Message message;
    wait_for(win, (Filter){window, first, last, true}, &message);
    return hand_to_program(win, place, message) && message.message != WM_QUIT;
}

bool PeekMessage(Win *win, Far place, Handle window, unsigned first, unsigned last, unsigned flags)
{
    Message message;
    if (peek(win, (Filter){window, first, last, flags & PM_REMOVE}, &message))
        return hand_to_program(win, place, message);
    pc_note_waiting(win->pc);
    services_note_idle_poll(win->services);
    if (!(flags & PM_NOYIELD)) {
        tasks_wake(win);
        task_yield(win);
    }
    return false;
}

void WaitMessage(Win *win)
{
    Message message;
    wait_for(win, (Filter){0}, &message);
}

bool next_message(Win *win, Message *message, Window *idler, unsigned reason)
{
    Filter filter = {.removes = true};
    task_breathe(win);
    if (!peek(win, filter, message)) {
        if (idler && !own_queue(win)->has_idled)
            send_to(reason == MSGF_MENU ? idler : owner_of(idler), WM_ENTERIDLE, reason,
                    idler->handle);
        own_queue(win)->has_idled = true;
        /* The caller looks again at what it waits for, which a sent message may have changed. */
        if (!peek(win, filter, message)) {
            *message = (Message){0};
            task_wait(win);
            receive_sent_messages(win);
        }
    }
    if (message->message == WM_QUIT)
        PostQuitMessage(win, (int)message->word);
    return message->message != WM_QUIT;
}

bool is_filtered(Win *win, Message message, int code)
{
    unsigned stack_top = win->stack_top;
    Far place = stack_bytes(win, NULL, MSG_BYTES);
    bool is_taken =
        message.message && put_message(win, place, message) && CallMsgFilter(win, place, code);
    win->stack_top = stack_top;
    return is_taken;
}

uint32_t dispatch(Win *win, Message message)
{
    Window *window = window_of(win, message.window);
    if ((message.message == WM_TIMER || message.message == WM_SYSTEM_TIMER) && message.data)
        return call_guest(win, message.data, window ? window->instance : 0,
                          WORDS((int)message.window, (int)message.message, (int)message.word,
                                HIGH_FIRST(win_milliseconds(win))));
    if (!window)
        return 0;
    unsigned paintings = window->paintings;
    uint32_t result =
        CallWindowProc(window->procedure, window, message.message, message.word, message.data);
    /* A program that ignores the request would be asked for ever. */
    if ((message.message == WM_PAINT || message.message == WM_PAINTICON) &&
        paintings == window->paintings)
        ValidateRgn(window, NULL);
    return result;
}

uint32_t DispatchMessage(Win *win, Bytes message)
{
    return dispatch(win, take_message(message));
}

uint32_t GetQueueStatus(Win *win, unsigned wanted)
{
    const Queue *queue = own_queue(win);
    unsigned kinds = input_waiting(win) | (queue->count || queue->has_quit ? QS_POSTMESSAGE : 0) |
                     (queue->incoming ? QS_SENDMESSAGE : 0) |
                     (timer_message(win, (Filter){0}, &(Message){0}) ? QS_TIMER : 0) |
                     (window_to_paint(win->user->desktop, current_task(win)) ? QS_PAINT : 0);
    return make_long(kinds & wanted, kinds & wanted);
}

Point GetMessagePos(Win *win)
{
    return own_queue(win)->last.point;
}

uint32_t GetMessageTime(Win *win)
{
    return own_queue(win)->last.time;
}
