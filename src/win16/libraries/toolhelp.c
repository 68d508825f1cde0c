/* TOOLHELP. Each structure starts with its size, which the program fills in. */
#include "win16/kernel/kernel.h"

enum {
    SIZE_BYTES = 4,
    TASK_NAME_FIELD = 26,
    TASK_NAME_BYTES = 10,
    TASK_NEXT_FIELD = 38,
    TASK_ENTRY_BYTES = 40,
    MODULE_NAME_FIELD = 4,
    MODULE_HANDLE_FIELD = 14, /* The count of uses follows it. */
    MODULE_PATH_FIELD = 18,
    MODULE_NEXT_FIELD = 274,
    MODULE_ENTRY_BYTES = 276,
    GT_UNKNOWN = 0,
    GT_DGROUP = 1,
    GT_DATA = 2,
    GT_CODE = 3,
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

static Span field_of(Span entry, size_t at, size_t end)
{
    return (Span){entry.data + at, end - at};
}

static Handle describe_module(Span entry, const Module *module)
{
    if (!module || entry.size < MODULE_ENTRY_BYTES)
        return 0;
    put_string(field_of(entry, MODULE_NAME_FIELD, MODULE_HANDLE_FIELD), LONGEST_NAME, module->name);
    put_words(field_of(entry, MODULE_HANDLE_FIELD, MODULE_PATH_FIELD),
              WORDS((int)module->handle, module->uses));
    put_string(field_of(entry, MODULE_PATH_FIELD, MODULE_NEXT_FIELD), LONGEST_NAME, module->path);
    store16(entry.data + MODULE_NEXT_FIELD, module->next ? (uint16_t)module->next->handle : 0);
    return module->handle;
}

bool ModuleFirst(Win *win, Span entry)
{
    return describe_module(entry, win->kernel->modules);
}

bool ModuleNext(Win *win, Span entry)
{
    return entry.size >= MODULE_ENTRY_BYTES &&
           ModuleFindHandle(win, entry, load16(entry.data + MODULE_NEXT_FIELD));
}

Handle ModuleFindHandle(Win *win, Span entry, Handle handle)
{
    return describe_module(entry, module_of(win, handle));
}

Handle ModuleFindName(Win *win, Span entry, const char *name)
{
    return ModuleFindHandle(win, entry, GetModuleHandle(win, name));
}

/* 0 if the block is no module's segment. */
static int segment_number(const Global *global, Handle handle)
{
    const Module *module = global->module;
    int number = module ? (int)module->ne.segment_count : 0;
    while (number && module->selectors[number] != selector_of(handle))
        number--;
    return number;
}

bool GlobalEntryHandle(Win *win, Span entry, Handle handle)
{
    const Global *global = global_of(win, handle);
    if (!global)
        return false;
    int number = segment_number(global, handle);
    int type = global->is_code ? GT_CODE : GT_DATA;
    if (!number || number == global->module->ne.data_segment)
        type = number ? GT_DGROUP : GT_UNKNOWN;
    return fill(entry,
                WORDS(HALVES(GetSelectorBase(win, selector_of(handle))), HALVES(global->size),
                      (int)low_word(GlobalHandle(win, handle)), global->locks, global->page_locks,
                      0, global->heap != NULL, (int)global->owner, type, number));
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
