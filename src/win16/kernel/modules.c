/* Modules: finding and loading programs and libraries, and counting their uses. */
#include "format/format.h"
#include "win16/kernel/kernel.h"

enum { NE_HEADER_BYTES = 0x40, WEP_FREE_LIBRARY = 0 };

Module *module_of(Win *win, Handle handle)
{
    const Global *global = global_of(win, handle);
    return global ? global->module : NULL;
}

static void name_of_path(const char *path, char name[MODULE_NAME_BYTES])
{
    const char *file = path_file_name(path);
    snprintf(name, MODULE_NAME_BYTES, "%.*s", (int)strcspn(file, "."), file);
    for (; *name; name++)
        *name = (char)ansi_upper((uint8_t)*name);
}

/* A module's handle leads to a copy of its header, at which some programs look. */
static bool enlist(Win *win, Module *module, const void *header)
{
    module->handle = module->instance = global_copy(win, header, NE_HEADER_BYTES, 0);
    module->next = win->kernel->modules;
    win->kernel->modules = module;
    if (module->handle)
        global_of(win, module->handle)->module = module;
    return module->handle != 0;
}

static Module *make_built_in(Win *win, const char *name)
{
    static const uint8_t header[NE_HEADER_BYTES] = "NE";
    Module *module = win_allocate(win, sizeof *module);
    *module = (Module){.is_built_in = true, .has_started = true, .uses = 1, .ne.flags = NE_LIBRARY};
    snprintf(module->name, sizeof module->name, "%s", name);
    snprintf(module->path, sizeof module->path, "%s.EXE", name);
    return enlist(win, module, header) ? module : NULL;
}

static Module *module_named(Win *win, const char *path)
{
    char name[MODULE_NAME_BYTES];
    name_of_path(path, name);
    const char *file = path_file_name(path);
    bool is_bare = !strchr(file, '.');
    for (Module *module = win->kernel->modules; module; module = module->next) {
        if (((is_bare || module->is_built_in) && strcasecmp(module->name, name) == 0) ||
            strcasecmp(path_file_name(module->path), file) == 0)
            return module;
    }
    return built_in_named(counted(name)) ? make_built_in(win, name) : NULL;
}

void module_destroy(Module *module)
{
    ne_free(&module->ne);
    free(module->file);
    free(module->selectors);
    free(module->imports);
    free(module->resources);
    free(module);
}

static LoadFailure parse(Win *win, Module *module, size_t size)
{
    Error *error = &win->kernel->load_error;
    FileHead head = {module->file, size, (uint32_t)size};
    MzHeader mz;
    if (!mz_has_signature(head) || !mz_parse(head, &mz, error) || !mz.new_header_at ||
        !bytes_have((Bytes){module->file, size}, mz.new_header_at, 2) ||
        memcmp(module->file + mz.new_header_at, "NE", 2) != 0) {
        error_set(error, EXIT_NOT_RUNNABLE, "it is not a Windows program or library");
        return LOAD_IS_FOR_DOS;
    }
    if (!ne_parse((Bytes){module->file, size}, mz.new_header_at, &module->ne, error))
        return LOAD_BAD_FILE;
    if ((module->ne.flags & NE_SELF_LOADING) && (module->ne.flags & NE_LIBRARY)) {
        error_set(error, EXIT_NOT_RUNNABLE,
                  "it is a library that loads its own segments, which extdos lacks");
        return LOAD_BAD_FILE;
    }
    return LOAD_FIRST_HANDLE;
}

/* A library that is nowhere stops the program only when it is called; a damaged one at once. */
static bool load_imports(Win *win, Module *module, LoadFailure *failure)
{
    for (size_t i = 0; i < module->ne.module_count; i++) {
        char name[MODULE_NAME_BYTES];
        snprintf(name, sizeof name, "%.*s", module->ne.modules[i].length,
                 module->ne.modules[i].chars);
        module->imports[i + 1] = module_load(win, name, ".DLL", failure);
        if (!module->imports[i + 1] && *failure != LOAD_NOT_FOUND)
            return false;
    }
    return true;
}

static Module *load_file(Win *win, const char *path, LoadFailure *failure)
{
    Error *error = &win->kernel->load_error;
    size_t size = 0;
    Module *module = win_allocate(win, sizeof *module);
    module->file = file_load(win, path, &size);
    *failure = module->file ? parse(win, module, size) : LOAD_NOT_FOUND;
    if (*failure != LOAD_FIRST_HANDLE) {
        Error cause = *error;
        error_set(error, EXIT_NOT_RUNNABLE, "%s: %s", path_file_name(path),
                  module->file ? cause.message
                               : "it cannot be read, or is over the limit of 64 MiB");
        module_destroy(module);
        return NULL;
    }
    const NeModule *ne = &module->ne;
    snprintf(module->name, sizeof module->name, "%.*s", ne->name.length, ne->name.chars);
    snprintf(module->path, sizeof module->path, "%s", path);
    const char *version = environment_value(win, "WINVER");
    if (version && strcmp(version, "3.1") == 0)
        module->ne.windows_version = MAX(ne->windows_version, WINDOWS_3_1);
    module->uses = 1;
    module->selectors = win_allocate(win, (ne->segment_count + 1) * sizeof *module->selectors);
    module->imports = win_allocate(win, (ne->module_count + 1) * sizeof(Module *));
    module->resources = win_allocate(win, ne->resource_count * sizeof *module->resources);
    *failure = LOAD_NO_MEMORY;
    error_set(error, EXIT_NOT_RUNNABLE, "%s does not fit in memory; raise --memory", path);
    if (enlist(win, module, module->file + ne->header_at) && module_reserve(win, module) &&
        load_imports(win, module, failure)) {
        module_fill(win, module);
        return module;
    }
    module_release(win, module);
    return NULL;
}

Module *module_load(Win *win, const char *name, const char *extension, LoadFailure *failure)
{
    char file[LONGEST_PATH_NAME];
    char path[LONGEST_PATH_NAME];
    bool is_bare = !strchr(path_file_name(name), '.');
    snprintf(file, sizeof file, "%s%s", name, is_bare ? extension : "");
    Module *module = module_named(win, file);
    if (!module && is_bare && strcmp(extension, ".DLL") == 0) {
        module = module_named(win, name);
        module = module && (module->ne.flags & NE_LIBRARY) ? module : NULL;
    }
    if (module) {
        module->uses++;
        return module;
    }
    if (file_search(win, file, path))
        return load_file(win, path, failure);
    *failure = LOAD_NOT_FOUND;
    error_set(&win->kernel->load_error, EXIT_NOT_FOUND, "%s is not on the PATH", file);
    return NULL;
}

bool module_start(Win *win, Module *module)
{
    if (!module || module->has_started)
        return true;
    module->has_started = true;
    const NeModule *ne = &module->ne;
    for (size_t i = 1; i <= ne->module_count; i++) {
        if (!module_start(win, module->imports[i]))
            return false;
    }
    if (!(ne->flags & NE_LIBRARY) || !ne->cs)
        return true;
    /* Some entry points return what they find in AX or DS, so neither is zero. */
    Registers regs = {
        .ax = true, .cx = ne->heap_bytes, .di = (uint16_t)module->instance, .eflags = FLAG_IF};
    regs.ds = (uint16_t)selector_of(module->instance);
    call_guest_with(win, make_far(module->selectors[ne->cs], ne->ip), &regs);
    return regs.ax != 0 || error_set(&win->kernel->load_error, EXIT_NOT_RUNNABLE,
                                     "the library %s refused to start", module->name);
}

void module_release(Win *win, Module *module)
{
    if (!module || module->is_built_in || --module->uses != 0)
        return;
    Far exit_procedure = module_export(win, module, counted("WEP"), 0);
    if (exit_procedure && module->has_started && (module->ne.flags & NE_LIBRARY))
        call_guest(win, exit_procedure, module->instance, WORDS(WEP_FREE_LIBRARY));
    Module **link = &win->kernel->modules;
    while (*link != module)
        link = &(*link)->next;
    *link = module->next;
    for (size_t i = 1; i <= module->ne.module_count; i++)
        module_release(win, module->imports[i]);
    if (module->handle)
        global_free_owned(win, module->handle);
    GlobalFree(win, module->handle);
    module_destroy(module);
}

Handle LoadLibrary(Win *win, const char *name)
{
    LoadFailure failure;
    Module *module = module_load(win, name, ".DLL", &failure);
    if (!module)
        return failure;
    if (!(module->ne.flags & NE_LIBRARY) || module_start(win, module)) {
        module->loads++;
        return module->instance;
    }
    module_release(win, module);
    return LOAD_NO_MEMORY;
}

/* Only what LoadLibrary counted can be given back, so no module goes while others need it. */
bool FreeLibrary(Win *win, Handle handle)
{
    Module *module = module_of(win, handle);
    if (!module || module->loads == 0)
        return false;
    module->loads--;
    module_release(win, module);
    return true;
}

Handle GetModuleHandle(Win *win, const char *name)
{
    const Module *module =
        name[0] == '#' ? module_of(win, name_number(name)) : module_named(win, name);
    return module ? module->handle : 0;
}

Handle GetExePtr(Win *win, Handle handle)
{
    const Module *module = module_of(win, handle);
    return module ? module->handle : 0;
}

unsigned GetExpWinVer(Win *win, Handle handle)
{
    const Module *module = module_of(win, handle);
    return module ? module->ne.windows_version : 0;
}

int GetModuleUsage(Win *win, Handle handle)
{
    const Module *module = module_of(win, handle);
    return module ? module->uses : 0;
}

static Module *module_or_own(Win *win, Handle handle)
{
    return handle ? module_of(win, handle) : current_task(win)->module;
}

int GetModuleFileName(Win *win, Handle handle, Span buffer, int capacity)
{
    const Module *module = module_or_own(win, handle);
    return module ? put_string(buffer, capacity, module->path) : 0;
}

Far GetProcAddress(Win *win, Handle handle, const char *name)
{
    Module *module = module_or_own(win, handle);
    unsigned ordinal = name_number(name);
    return module ? module_export(win, module, counted(ordinal ? "" : name), ordinal) : 0;
}

int GetInstanceData(Win *win, Handle instance, unsigned offset, unsigned size)
{
    Bytes from = far_bytes(win, make_far(selector_of(instance), offset));
    Span to = far_span(win, make_far(win->regs->ds, offset));
    if (size == 0 || from.size < size || to.size < size)
        return 0;
    memmove(to.data, from.data, size);
    return (int)size;
}

static Far past_instance_thunk(Win *win, Far function)
{
    bool is_thunk = high_word(function) == win->kernel->instance_thunks;
    return is_thunk ? far_long(win, function + INSTANCE_THUNK_BYTES - (Far)sizeof(Far)) : function;
}

uint32_t GetCodeHandle(Win *win, Far function)
{
    return GlobalHandle(win, high_word(past_instance_thunk(win, function)));
}

bool GetCodeInfo(Win *win, Far function, Span info)
{
    unsigned selector = high_word(past_instance_thunk(win, function));
    const Module *module = module_of(win, selector);
    /* The pointer may also be a module and a segment's number. */
    bool is_by_number = module && selector_of(module->handle) == selector_of(selector);
    for (unsigned number = 1; module && number <= module->ne.segment_count; number++) {
        const NeSegment *segment = &module->ne.segments[number - 1];
        if (is_by_number ? number == low_word(function) : module->selectors[number] == selector)
            return put_words(info,
                             WORDS((int)(segment->file_at / PARAGRAPH), (int)segment->file_bytes,
                                   segment->flags, (int)segment->bytes,
                                   (int)module->selectors[number], __builtin_ctz(PARAGRAPH), 0, 0));
    }
    return false;
}
