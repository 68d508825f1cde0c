/* TOOLHELP. Each structure starts with its size, which the program fills in. */
#include "win16/kernel/kernel.h"

enum {
    SIZE_BYTES = 4,
    TASK_NAME_FIELD = 26,
    TASK_NAME_BYTES = 10,
    TASK_NEXT_FIELD = 38,
    TASK_ENTRY_BYTES = 40
};

static bool fill(Span structure, const int *words, size_t count)
{
    return structure.size > SIZE_BYTES &&
           put_words((Span){structure.data + SIZE_BYTES, structure.size - SIZE_BYTES}, words,
                     count);
}

unsigned GlobalHandleToSel(Handle handle)
{
    return selector_of(handle);
}

/* Describes the first task from a slot on, and leaves the next slot in the entry. */
static bool describe_task(Win *win, Span entry, unsigned slot)
{
    while (slot < MOST_TASKS && !win->kernel->tasks[slot].handle)
        slot++;
    if (slot >= MOST_TASKS || entry.size < TASK_ENTRY_BYTES)
        return false;
    const Task *task = &win->kernel->tasks[slot];
    memset(entry.data + SIZE_BYTES, 0, TASK_ENTRY_BYTES - SIZE_BYTES);
    put_string((Span){entry.data + TASK_NAME_FIELD, TASK_NAME_BYTES}, TASK_NAME_BYTES,
               task->module->name);
    store16(entry.data + TASK_NEXT_FIELD, (uint16_t)(slot + 1));
    return fill(entry, WORDS((int)task->handle, 0, (int)task->instance, (int)task->module->handle,
                             task->entry.ss, task->entry.sp));
}

bool TaskFirst(Win *win, Span entry)
{
    return describe_task(win, entry, 0);
}

bool TaskNext(Win *win, Span entry)
{
    return entry.size >= TASK_ENTRY_BYTES &&
           describe_task(win, entry, load16(entry.data + TASK_NEXT_FIELD));
}

bool TaskFindHandle(Win *win, Span entry, Handle handle)
{
    const Task *task = task_of(win, handle);
    return task && describe_task(win, entry, (unsigned)(task - win->kernel->tasks));
}

/* USER's and GDI's heaps are on the host, and never fill. */
bool SystemHeapInfo(Win *win, Span info)
{
    const int percent_free = 99;
    return fill(info, WORDS(percent_free, percent_free, (int)GetModuleHandle(win, "USER"),
                            (int)GetModuleHandle(win, "GDI")));
}

bool TimerCount(Win *win, Span info)
{
    uint32_t now = win_milliseconds(win);
    return fill(info, WORDS(HALVES(now), HALVES(now)));
}
