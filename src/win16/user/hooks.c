/* Hooks. The chains are ours, so the links that programs keep and pass back are not needed. */
#include "win16/user/user.h"

enum { MOST_HOOKS = 256, EVENT_BYTES = 10, EVENT_IS_GREY_KEY = 0x8000 };

/* The newest that is older than a given one. */
static const Hook *hook_before(Win *win, int kind, uint32_t number)
{
    for (int i = win->user->hook_count - 1; i >= 0; i--) {
        const Hook *hook = &win->user->hooks[i];
        if (hook->kind == kind && hook->number < number &&
            (!hook->watched || hook->watched == current_task(win)))
            return hook;
    }
    return NULL;
}

bool has_hook(Win *win, int kind)
{
    return hook_before(win, kind, UINT32_MAX) != NULL;
}

static uint32_t run(Win *win, const Hook *hook, int code, unsigned word, uint32_t data)
{
    if (!hook)
        return 0;
    Queue *queue = own_queue(win);
    Hook outer = queue->hook;
    queue->hook = *hook;
    uint32_t result = call_guest(win, hook->function, 0, WORDS(code, (int)word, HIGH_FIRST(data)));
    queue->hook = outer;
    return result;
}

uint32_t call_hook(Win *win, int kind, int code, unsigned word, uint32_t data)
{
    return run(win, hook_before(win, kind, UINT32_MAX), code, word, data);
}

uint32_t call_hook_with(Win *win, int kind, int code, unsigned word, const int *words, size_t count)
{
    if (!has_hook(win, kind))
        return 0;
    unsigned stack_top = win->stack_top;
    uint32_t result = call_hook(win, kind, code, word, stack_words(win, words, count));
    win->stack_top = stack_top;
    return result;
}

uint32_t DefHookProc(Win *win, int code, unsigned word, uint32_t data, Far link)
{
    (void)link;
    Hook running = own_queue(win)->hook;
    return run(win, hook_before(win, running.kind, running.number), code, word, data);
}

uint32_t CallNextHookEx(Win *win, uint32_t hook, int code, unsigned word, uint32_t data)
{
    return DefHookProc(win, code, word, data, hook);
}

uint32_t SetWindowsHookEx(Win *win, int kind, Far function, Handle instance, Handle task)
{
    (void)instance;
    User *user = win->user;
    if (kind < WH_MSGFILTER || kind > WH_SHELL || user->hook_count == MOST_HOOKS)
        return 0;
    Hook *hook = LIST_APPEND(win, user->hooks, user->hook_count);
    *hook = (Hook){++user->hooks_made, kind, function, current_task(win), task_of(win, task)};
    return hook->number;
}

Far SetWindowsHook(Win *win, int kind, Far function)
{
    const Hook *newest = hook_before(win, kind, UINT32_MAX);
    Far before = newest ? newest->function : 0;
    SetWindowsHookEx(win, kind, function, 0, kind == WH_MSGFILTER ? GetCurrentTask(win) : 0);
    return before;
}

bool UnhookWindowsHookEx(Win *win, uint32_t number)
{
    User *user = win->user;
    for (int i = 0; i < user->hook_count; i++) {
        if (user->hooks[i].number == number) {
            LIST_REMOVE(user->hooks, user->hook_count, i);
            return true;
        }
    }
    return false;
}

bool UnhookWindowsHook(Win *win, int kind, Far function)
{
    const Hook *hook = hook_before(win, kind, UINT32_MAX);
    while (hook && hook->function != function)
        hook = hook_before(win, kind, hook->number);
    return hook && UnhookWindowsHookEx(win, hook->number);
}

void hooks_end(Win *win, const Task *task)
{
    User *user = win->user;
    for (int i = user->hook_count - 1; i >= 0; i--) {
        if (user->hooks[i].owner == task || user->hooks[i].watched == task)
            LIST_REMOVE(user->hooks, user->hook_count, i);
    }
}

bool CallMsgFilter(Win *win, Far message, int code)
{
    return low_word(call_hook(win, WH_SYSMSGFILTER, code, 0, message)) ||
           low_word(call_hook(win, WH_MSGFILTER, code, 0, message));
}

/* ---- Journals. An event holds a place, or a key and its scan code and then a count. ---- */

void journal_record(Win *win, Message input)
{
    Point event = input.point;
    if (is_key_message(input.message))
        event = (Point){(int)(input.word | (high_word(input.data) & UINT8_MAX) << 8),
                        1 | (input.data & KEY_IS_GREY_BIT ? EVENT_IS_GREY_KEY : 0)};
    if (!has_hook(win, WH_JOURNALPLAYBACK))
        call_hook_with(win, WH_JOURNALRECORD, HC_ACTION, 0,
                       WORDS((int)input.message, event.x, event.y, HALVES(input.time)));
}

void journal_play(Win *win)
{
    if (win->user->input_count || !has_hook(win, WH_JOURNALPLAYBACK))
        return;
    unsigned stack_top = win->stack_top;
    Far place = stack_bytes(win, NULL, EVENT_BYTES);
    bool is_due = (int32_t)call_hook(win, WH_JOURNALPLAYBACK, HC_GETNEXT, 0, place) <= 0;
    unsigned message = far_word(win, place);
    Point event = unpack_point(far_long(win, place + sizeof(uint16_t)));
    win->stack_top = stack_top;
    if (!is_due)
        return;
    if (is_key_message(message))
        queue_key(win, event.x & UINT8_MAX, message == WM_KEYDOWN || message == WM_SYSKEYDOWN,
                  event.y & EVENT_IS_GREY_KEY, 0);
    else
        queue_mouse(win, message, event);
    call_hook(win, WH_JOURNALPLAYBACK, HC_SKIP, 0, 0);
}
