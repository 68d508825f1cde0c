/*
 * Programs that load their own segments. The first segment starts with a table of entry points,
 * and reads the module's tables in the form in which Windows keeps them in memory.
 */
#include "win16/kernel/kernel.h"

enum {
    /* The loader's table. */
    BOOT_FIELD = 0x04,
    LOAD_SEGMENT_FIELD = 0x08,
    ALLOCATE_FIELD = 0x10,
    FIND_ENTRY_FIELD = 0x14,
    SET_OWNER_FIELD = 0x24,

    /* The NE header. Its tables' offsets run from the first of these to the last. */
    HEADER_BYTES = 0x40,
    ENTRIES_FIELD = 0x04,
    ENTRY_BYTES_FIELD = 0x06,
    DATA_SEGMENT_PLACE_FIELD = 0x08,
    SEGMENTS_FIELD = 0x22,
    MODULES_FIELD = 0x28,

    /* In memory a segment's entry has its handle too. */
    SEGMENT_BYTES_IN_FILE = 8,
    SEGMENT_BYTES_IN_MEMORY = 10,
    LOADERS_STACK_BYTES = 16 * KIB,
};

static unsigned segments_at(const Module *module)
{
    const uint8_t *header = module->file + module->ne.header_at;
    return (unsigned)round_up(load16(header + ENTRIES_FIELD) + load16(header + ENTRY_BYTES_FIELD),
                              2);
}

static Far segment_entry(const Module *module, unsigned number)
{
    return make_far(selector_of(module->handle),
                    segments_at(module) + (number - 1) * SEGMENT_BYTES_IN_MEMORY);
}

static unsigned segment_selector(Win *win, const Module *module, unsigned number)
{
    return selector_of(far_word(win, segment_entry(module, number) + SEGMENT_BYTES_IN_FILE));
}

/* The file's tables stay where they are, and a wider table of segments comes after them. */
static bool publish_tables(Win *win, const Module *module)
{
    const NeModule *ne = &module->ne;
    const uint8_t *header = module->file + ne->header_at;
    unsigned size = segments_at(module);
    unsigned whole = size + (unsigned)ne->segment_count * SEGMENT_BYTES_IN_MEMORY;
    if (size < HEADER_BYTES || !bytes_have(ne->file, ne->header_at, size) ||
        !global_set_size(win, selector_of(module->handle), whole))
        return false;
    Far start = make_far(selector_of(module->handle), 0);
    uint8_t *tables = memcpy(global_span(win, module->handle).data, header, size);
    for (unsigned i = 0; i < ne->segment_count; i++)
        memcpy(tables + size + i * SEGMENT_BYTES_IN_MEMORY,
               header + load16(header + SEGMENTS_FIELD) + i * SEGMENT_BYTES_IN_FILE,
               SEGMENT_BYTES_IN_FILE);
    for (unsigned i = 0; i < ne->module_count; i++) {
        const Module *import = module->imports[i + 1];
        far_put_words(win, start + load16(header + MODULES_FIELD) + 2 * i,
                      WORDS(import ? (int)import->handle : 0));
    }
    far_put_words(win, start + SEGMENTS_FIELD, WORDS((int)size));
    far_put_words(win, start + DATA_SEGMENT_PLACE_FIELD,
                  WORDS((int)low_word(segment_entry(module, ne->data_segment))));
    return far_put_words(win, segment_entry(module, 1) + SEGMENT_BYTES_IN_FILE,
                         WORDS((int)moveable_handle(module->selectors[1])));
}

static void offer(Win *win, const Module *module, unsigned field, const char *function)
{
    Span table = global_span(win, module->selectors[1]);
    if (table.size >= field + sizeof(Far))
        store32(table.data + field, thunk_for(win, "KERNEL", counted(function), 0));
}

static void note_selectors(Win *win, Module *module)
{
    for (unsigned number = 2; number <= module->ne.segment_count; number++) {
        unsigned selector = segment_selector(win, module, number);
        if (!global_of(win, selector))
            win_stop(win, EXIT_NOT_RUNNABLE, "%s: its own loader made no segment %u", module->path,
                     number);
        module->selectors[number] = selector;
        global_of(win, selector)->module = module;
    }
}

bool self_loading_prepare(Win *win, Task *task)
{
    unsigned stack = global_create(win, 0, LOADERS_STACK_BYTES, task->handle);
    Far boot = thunk_for(win, "KERNEL", counted("BootTask"), 0);
    task->entry = (Registers){.cs = (uint16_t)high_word(boot),
                              .eip = low_word(boot),
                              .ss = (uint16_t)stack,
                              .esp = LOADERS_STACK_BYTES - sizeof(Far),
                              .eflags = FLAG_IF};
    return stack && publish_tables(win, task->module);
}

/* A task starts here, on a stack of its own, and "returns" to its entry point. */
void BootTask(Win *win)
{
    Task *task = current_task(win);
    Module *module = task->module;
    if (!(module->ne.flags & NE_SELF_LOADING) || module->selectors[module->ne.data_segment])
        return;
    Far table = make_far(module->selectors[1], 0);
    offer(win, module, ALLOCATE_FIELD, "MyAlloc");
    offer(win, module, FIND_ENTRY_FIELD, "EntryAddrProc");
    offer(win, module, SET_OWNER_FIELD, "FarSetOwner");
    int file = _lopen(win, module->path, OF_READ);
    call_guest(win, far_long(win, table + BOOT_FIELD), 0, WORDS((int)module->handle, file));
    for (unsigned number = 2; number <= module->ne.segment_count; number++) {
        if (!low_word(call_guest(win, far_long(win, table + LOAD_SEGMENT_FIELD), 0,
                                 WORDS((int)module->handle, file, (int)number))))
            win_stop(win, EXIT_NOT_RUNNABLE, "%s: its own loader failed on segment %u",
                     module->path, number);
    }
    _lclose(win, file);
    note_selectors(win, module);
    module_adopt_segments(win, module);
    task->instance = module->instance;
    task_prepare_entry(task);
    *win->regs = task->entry;
}

uint32_t MyAlloc(Win *win, unsigned flags, unsigned size, unsigned shift)
{
    uint32_t bytes = size << MIN(shift, 8);
    unsigned selector = global_create(win, GMEM_MOVEABLE, bytes, current_task(win)->module->handle);
    if (!(flags & NE_SEGMENT_DATA))
        global_make_code(win, selector);
    return make_long(bytes ? selector : 0, moveable_handle(selector));
}

Far EntryAddrProc(Win *win, Handle handle, unsigned ordinal)
{
    Module *module = module_of(win, handle);
    if (!module || !(module->ne.flags & NE_SELF_LOADING)) {
        Far target = module ? module_export(win, module, counted(""), ordinal) : 0;
        return target ? target : thunk_for(win, module ? module->name : "?", counted(""), ordinal);
    }
    const NeEntry *entry = ne_entry(&module->ne, (uint16_t)ordinal);
    if (!entry || !entry->segment)
        return entry ? entry->offset : 0;
    return make_far(segment_selector(win, module, entry->segment), entry->offset);
}

void FarSetOwner(Win *win, Handle block, Handle owner)
{
    if (global_of(win, block))
        global_of(win, block)->owner = owner;
}
