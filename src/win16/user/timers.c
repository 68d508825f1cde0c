/* Timers. As in Windows they are looked at when the PC's timer ticks, 18.2 times a second. */
#include "win16/user/user.h"

enum { SHORTEST_PERIOD = 54, MOST_TIMERS = 256 };

static int find_timer(Win *win, Handle window, unsigned id, unsigned message)
{
    for (int i = 0; i < win->user->timer_count; i++) {
        const Timer *timer = &win->user->timers[i];
        if (timer->window == window && timer->id == id && timer->message == message)
            return i;
    }
    return -1;
}

bool timer_kill(Win *win, Handle window, unsigned id, unsigned message)
{
    int index = find_timer(win, window, id, message);
    if (index >= 0)
        LIST_REMOVE(win->user->timers, win->user->timer_count, index);
    return index >= 0;
}

static bool start(Win *win, Timer timer)
{
    timer_kill(win, timer.window, timer.id, timer.message);
    if (win->user->timer_count == MOST_TIMERS)
        return false;
    timer.period = MAX(timer.period, SHORTEST_PERIOD);
    timer.due = win_milliseconds(win) + timer.period;
    *(Timer *)LIST_APPEND(win, win->user->timers, win->user->timer_count) = timer;
    return true;
}

void timer_set(Window *window, unsigned id, unsigned message, unsigned period)
{
    start(window->win, (Timer){.window = window->handle,
                               .task = window->task,
                               .id = id,
                               .message = message,
                               .period = period});
}

unsigned SetTimer(Win *win, Window *window, unsigned id, unsigned period, Far procedure)
{
    if (!window) {
        for (id = 1; find_timer(win, 0, id, WM_TIMER) >= 0;)
            id++;
    }
    Timer timer = {window_handle(window),
                   window ? window->task : current_task(win),
                   id,
                   WM_TIMER,
                   period,
                   0,
                   procedure};
    return start(win, timer) ? MAX(id, 1) : 0;
}

bool KillTimer(Win *win, Handle window, unsigned id)
{
    return timer_kill(win, window, id, WM_TIMER);
}

unsigned SetSystemTimer(Win *win, Window *window, unsigned id, unsigned period, Far procedure)
{
    return start(win,
                 (Timer){window->handle, window->task, id, WM_SYSTEM_TIMER, period, 0, procedure})
               ? MAX(id, 1)
               : 0;
}

bool KillSystemTimer(Win *win, Handle window, unsigned id)
{
    return timer_kill(win, window, id, WM_SYSTEM_TIMER);
}

void timers_end(Win *win, Handle window, const Task *task)
{
    User *user = win->user;
    for (int i = user->timer_count - 1; i >= 0; i--) {
        if (task ? user->timers[i].task == task : user->timers[i].window == window)
            LIST_REMOVE(user->timers, user->timer_count, i);
    }
}

bool timer_message(Win *win, Filter filter, Message *message)
{
    User *user = win->user;
    uint32_t now = user->timer_count ? win_milliseconds(win) : 0;
    Timer *first = NULL;
    for (int i = 0; i < user->timer_count; i++) {
        Timer *timer = &user->timers[i];
        if (timer->task == current_task(win) && (int32_t)(now - timer->due) >= 0 &&
            filter_passes(win, filter, timer->window, timer->message) &&
            (!first || (int32_t)(first->due - timer->due) > 0))
            first = timer;
    }
    if (!first)
        return false;
    *message = (Message){.window = first->window,
                         .message = first->message,
                         .word = first->id,
                         .data = first->procedure};
    if (filter.removes)
        first->due = now - (now - first->due) % first->period + first->period;
    return true;
}
