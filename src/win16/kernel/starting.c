/* Starting programs: a task's data, its first registers, and the calls that ask for one. */
#include "win16/kernel/kernel.h"

enum {
    TASK_VERSION_FIELD = 0x1A, /* The instance and the module follow it. */
    TASK_PSP_FIELD = 0x60,
    TASK_NAME_FIELD = 0xF2,
    TASK_SIGNATURE_FIELD = 0xFA,
    TASK_BYTES = 0x100,
    INSTANCE_STACK_FIELDS = 0x0A,
    STACK_MARGIN = 150,
    LONGEST_TAIL = 126,
};

static unsigned create_psp(Win *win, const char *tail, Handle owner)
{
    uint8_t psp[PSP_BYTES];
    memory_read(win->memory, real_address(win->client->psp, 0), psp, sizeof psp);
    int length = put_string((Span){psp + PSP_TAIL + 1, LONGEST_TAIL + 1}, LONGEST_TAIL + 1, tail);
    psp[PSP_TAIL] = (uint8_t)length;
    Handle handle = global_copy(win, psp, sizeof psp, owner);
    return handle ? selector_of(handle) : 0;
}

static bool runs_only_once(const Module *module)
{
    if (module->ne.flags & NE_SELF_LOADING)
        return true;
    for (size_t i = 0; i < module->ne.segment_count; i++) {
        unsigned flags = module->ne.segments[i].flags;
        if (i + 1 != module->ne.data_segment && (flags & NE_SEGMENT_DATA) &&
            !(flags & NE_SEGMENT_READ_ONLY))
            return true;
    }
    return false;
}

void task_prepare_entry(Task *task)
{
    const Module *module = task->module;
    const NeModule *ne = &module->ne;
    uint32_t top = ne->sp ? ne->sp : ne->segments[ne->ss - 1].bytes + module_stack_bytes(module);
    Registers *regs = &task->entry;
    *regs = (Registers){.eip = ne->ip, .eflags = FLAG_IF, .addressing = ADDRESSING_16};
    regs->cs = (uint16_t)module->selectors[ne->cs];
    regs->ds = (uint16_t)selector_of(task->instance);
    regs->es = (uint16_t)task->psp;
    regs->ss = (uint16_t)module->selectors[ne->ss];
    regs->esp = MIN(top, SEGMENT_BYTES - 1) & ~1U;
    regs->bx = (uint16_t)module_stack_bytes(module);
    regs->cx = ne->heap_bytes;
    regs->si = (uint16_t)task->previous_instance;
    regs->di = (uint16_t)task->instance;
}

static Handle instance_running(Win *win, const Module *module)
{
    for (Task *task = win->kernel->tasks; task < win->kernel->tasks + MOST_TASKS; task++) {
        if (task->handle && task->module == module)
            return task->instance;
    }
    return 0;
}

static LoadFailure check_program(Win *win, const Module *module)
{
    const NeModule *ne = &module->ne;
    Error *error = &win->kernel->load_error;
    if (ne->flags & NE_LIBRARY) {
        error_set(error, EXIT_NOT_RUNNABLE, "%s is a library; run a program that uses it",
                  module->path);
        return LOAD_IS_LIBRARY;
    }
    if (!ne->cs || !ne->ss || !ne->data_segment) {
        error_set(error, EXIT_NOT_RUNNABLE, "%s names no entry point, stack or data", module->path);
        return LOAD_BAD_FILE;
    }
    return instance_running(win, module) && runs_only_once(module) ? LOAD_ONE_INSTANCE_ONLY
                                                                   : LOAD_FIRST_HANDLE;
}

static bool set_up(Win *win, Task *task, Module *module, const char *tail)
{
    *task = (Task){.module = module, .previous_instance = instance_running(win, module)};
    if (module->has_run && !instance_create(win, module))
        return false;
    module->has_run = true;
    task->instance = module->instance;
    Handle handle = global_create(win, 0, TASK_BYTES, 0);
    task->psp = handle ? create_psp(win, tail, handle) : 0;
    if (!task->psp)
        return false;
    global_of(win, handle)->module = module;
    task->handle = handle;
    task->is_ready = true;
    path_in_full(win, "", task->directory);
    task->dta = (ProtectedPointer){PSP_TAIL, (uint16_t)task->psp};
    task_prepare_entry(task);
    return !(module->ne.flags & NE_SELF_LOADING) || self_loading_prepare(win, task);
}

static Task *create_task(Win *win, const char *name, const char *tail, LoadFailure *failure)
{
    Module *module = module_load(win, name, ".EXE", failure);
    if (!module)
        return NULL;
    Task *task = win->kernel->tasks;
    while (task < win->kernel->tasks + MOST_TASKS && task->handle)
        task++;
    *failure = check_program(win, module);
    if (*failure == LOAD_FIRST_HANDLE) {
        *failure = LOAD_NO_MEMORY;
        if (task < win->kernel->tasks + MOST_TASKS && set_up(win, task, module, tail))
            return task;
    }
    module_release(win, module);
    return NULL;
}

static const char *program_path(Win *win)
{
    Cursor cursor = cursor_at(far_bytes(win, GetDOSEnvironment(win)), 0);
    if (!*take_string(&cursor))
        take8(&cursor);
    else
        while (*take_string(&cursor))
            continue;
    take16(&cursor);
    return take_string(&cursor);
}

void task_start_first(Win *win, const char *tail)
{
    LoadFailure failure;
    Task *task = create_task(win, program_path(win), tail, &failure);
    if (!task)
        win_stop(win, EXIT_NOT_RUNNABLE, "%s", win->kernel->load_error.message);
    task->show = SW_SHOWNORMAL;
    win->kernel->first_task = task;
    task_hand_over(win, task);
}

/* The fields of a task's block that programs are known to read. */
static void describe_task(Win *win, const Task *task)
{
    Far block = make_far(task->handle, 0);
    far_put_words(
        win, block + TASK_VERSION_FIELD,
        WORDS(task->module->ne.windows_version, (int)task->instance, (int)task->module->handle));
    far_put_words(win, block + TASK_PSP_FIELD, WORDS((int)task->psp));
    lstrcpyn(win, block + TASK_NAME_FIELD, task->module->name,
             TASK_SIGNATURE_FIELD - TASK_NAME_FIELD + 1);
    lstrcpy(win, block + TASK_SIGNATURE_FIELD, "TD");
}

void InitTask(Win *win)
{
    Task *task = current_task(win);
    Registers *regs = win->regs;
    const NeModule *ne = &task->module->ne;
    describe_task(win, task);
    int bottom = regs->sp;
    int limit = MAX(bottom - (int)MAX(module_stack_bytes(task->module), ne->stack_bytes), 0);
    far_put_words(win, make_far(regs->ss, INSTANCE_STACK_FIELDS),
                  WORDS(limit + STACK_MARGIN, bottom, bottom));
    unsigned size = GlobalSize(win, task->instance);
    unsigned used = regs->ss == selector_of(task->instance) ? (unsigned)bottom : 0;
    used = MAX(used, ne->segments[ne->data_segment - 1].bytes);
    LocalInit(win, task->instance, MIN(used, size - 1), size - 1);
    if (!module_start(win, task->module))
        win_stop(win, EXIT_NOT_RUNNABLE, "%s", win->kernel->load_error.message);
    regs->ax = regs->es = (uint16_t)task->psp;
    regs->bx =
        (uint16_t)(PSP_TAIL + 1 + strspn(far_text(win, make_far(task->psp, PSP_TAIL + 1)), " \t"));
    regs->cx = (uint16_t)(limit + STACK_MARGIN);
    regs->dx = (uint16_t)task->show;
    regs->si = (uint16_t)task->previous_instance;
    regs->di = (uint16_t)task->instance;
}

/* A DOS program has the whole machine until it ends. */
static Handle run_dos_program(Win *win, const char *name, const char *tail)
{
    char path[LONGEST_PATH_NAME];
    char text[LONGEST_TAIL + 3];
    if (!file_search(win, name, path))
        return LOAD_NOT_FOUND;
    text[0] = (char)(snprintf(text + 1, sizeof text - 1, "%.*s\r", LONGEST_TAIL, tail) - 1);
    Far line = stack_bytes(win, text, sizeof text);
    Registers regs = {.ah = DOS_EXEC, .ds = win->regs->ss, .es = win->regs->ss};
    regs.dx = (uint16_t)stack_string(win, path);
    regs.bx = (uint16_t)stack_words(win, WORDS(0, HALVES(line), 0, 0, 0, 0));
    return call_dos(win, &regs) ? LOAD_FIRST_HANDLE + 1 : regs.ax;
}

/* The caller goes on when the new task first waits. */
static Handle execute(Win *win, const char *name, const char *tail, unsigned show)
{
    LoadFailure failure;
    Task *task = create_task(win, name, tail, &failure);
    if (!task)
        return failure == LOAD_IS_FOR_DOS ? run_dos_program(win, name, tail) : failure;
    Handle instance = task->instance;
    task->show = show;
    task_yield(win);
    return instance;
}

Handle WinExec(Win *win, const char *command, unsigned show)
{
    char name[LONGEST_PATH_NAME];
    command += strspn(command, " ");
    int length = (int)strcspn(command, " ");
    bool is_bare = !memchr(command, '.', length);
    snprintf(name, sizeof name, "%.*s%s", length, command, is_bare ? ".EXE" : "");
    return execute(win, name, command + length, show);
}

Handle LoadModule(Win *win, const char *name, Far parameters)
{
    Cursor block = cursor_at(far_bytes(win, parameters), sizeof(uint16_t));
    Cursor line = cursor_at(far_bytes(win, take32(&block)), 0);
    Far way = take32(&block);
    unsigned show = far_word(win, way) == 2 ? far_word(win, way + 2) : SW_SHOWNORMAL;
    if (block.has_overrun)
        return LoadLibrary(win, name);
    char tail[LONGEST_TAIL + 1];
    CountedName text = take_name(&line);
    snprintf(tail, sizeof tail, "%.*s", text.length, text.chars ? text.chars : "");
    return execute(win, name, tail, show);
}
