/* Resources. A resource's handle is its place in the module's table, from 1. */
#include "win16/kernel/kernel.h"

enum { RESOURCE_NAME_TABLE = 15, IS_NUMBER = 0x8000, STRINGS_IN_A_BLOCK = 16 };

static bool matches(NeResourceId id, const char *name)
{
    if (name[0] == '#')
        return !id.name.length && (id.number & ~IS_NUMBER) == (name_number(name) & ~IS_NUMBER);
    return id.name.length && strlen(name) == id.name.length &&
           strncasecmp(name, id.name.chars, id.name.length) == 0;
}

static Bytes contents(const Module *module, const NeResource *resource)
{
    return (Bytes){module->file + resource->file_at, resource->bytes};
}

static unsigned find_in_table(const Module *module, const char *name, const char *type)
{
    for (unsigned i = 0; i < module->ne.resource_count; i++) {
        const NeResource *resource = &module->ne.resources[i];
        if (matches(resource->type, type) && matches(resource->id, name))
            return i + 1;
    }
    return 0;
}

static bool entry_matches(unsigned number, const char *text, const char *wanted)
{
    return *text ? strcasecmp(text, wanted) == 0 : (number & ~IS_NUMBER) == name_number(wanted);
}

/* Version 3.0's resource compiler numbers everything, and lists the names in a resource. */
static unsigned find_by_name_table(const Module *module, const char *name, const char *type)
{
    char buffers[2][NUMBER_NAME_BYTES];
    unsigned table = find_in_table(module, "#1", number_name(RESOURCE_NAME_TABLE, buffers[0]));
    if (!table)
        return 0;
    Cursor cursor = cursor_at(contents(module, &module->ne.resources[table - 1]), 0);
    for (;;) {
        uint64_t start = cursor.at;
        unsigned size = take16(&cursor);
        unsigned type_number = take16(&cursor);
        unsigned number = take16(&cursor);
        const char *type_text = take_string(&cursor);
        const char *text = take_string(&cursor);
        if (size == 0 || cursor.has_overrun)
            return 0;
        if (entry_matches(type_number, type_text, type) && entry_matches(number, text, name))
            return find_in_table(module, number_name(number, buffers[0]),
                                 number_name(type_number, buffers[1]));
        cursor.at = start + size;
    }
}

Handle FindResource(Win *win, Handle instance, const char *name, const char *type)
{
    const Module *module = module_of(win, instance);
    unsigned found = module ? find_in_table(module, name, type) : 0;
    return found || !module ? found : find_by_name_table(module, name, type);
}

static const NeResource *resource_of(Win *win, Handle instance, Handle handle)
{
    const Module *module = module_of(win, instance);
    return module && handle - 1 < module->ne.resource_count ? &module->ne.resources[handle - 1]
                                                            : NULL;
}

Bytes resource_bytes(Win *win, Handle instance, const char *name, unsigned type)
{
    char buffer[NUMBER_NAME_BYTES];
    Handle found = FindResource(win, instance, name, number_name(type, buffer));
    return found ? contents(module_of(win, instance), resource_of(win, instance, found))
                 : (Bytes){0};
}

void resource_refuse(Win *win, const char *kind, const char *name)
{
    char buffer[LONGEST_NAME];
    Text quoted = text_in(buffer, sizeof buffer);
    text_add_quoted(&quoted, name, strlen(name));
    services_notice(win->services, "the program's %s %s is cut short or damaged", kind, buffer);
}

static Far *handler_of(Module *module, NeResourceId type)
{
    for (size_t i = 0;; i++) {
        NeResourceId other = module->ne.resources[i].type;
        if (other.number == type.number && other.name.chars == type.name.chars)
            return &module->resources[i].handler;
    }
}

Far SetResourceHandler(Win *win, Handle instance, const char *type, Far handler)
{
    Module *module = module_of(win, instance);
    for (size_t i = 0; module && i < module->ne.resource_count; i++) {
        if (matches(module->ne.resources[i].type, type)) {
            Far old = module->resources[i].handler;
            module->resources[i].handler = handler;
            return old;
        }
    }
    return 0;
}

Handle LoadResource(Win *win, Handle instance, Handle handle)
{
    const NeResource *resource = resource_of(win, instance, handle);
    if (!resource)
        return 0;
    Module *module = module_of(win, instance);
    Far handler = *handler_of(module, resource->type);
    if (handler)
        return low_word(call_guest(win, handler, instance, WORDS(0, (int)instance, (int)handle)));
    LoadedResource *loaded = &module->resources[handle - 1];
    const Global *global = global_of(win, loaded->handle);
    Bytes bytes = contents(module, resource);
    Span span = global_span(win, loaded->handle);
    if (global && global->owner == module->handle && span.data && span.size >= bytes.size) {
        if (!loaded->uses)
            memcpy(span.data, bytes.data, bytes.size);
    } else {
        loaded->handle = global_copy(win, bytes.data, bytes.size, module->handle);
        loaded->uses = 0;
    }
    loaded->uses++;
    return loaded->handle;
}

/* The memory stays until the module goes, as programs keep pointers into what they have freed. */
bool FreeResource(Win *win, Handle handle)
{
    const Global *global = global_of(win, handle);
    const Module *module = global ? module_of(win, global->owner) : NULL;
    for (size_t i = 0; module && i < module->ne.resource_count; i++) {
        LoadedResource *loaded = &module->resources[i];
        if (loaded->handle == handle && loaded->uses) {
            loaded->uses--;
            return false;
        }
    }
    return true;
}

uint32_t SizeofResource(Win *win, Handle instance, Handle handle)
{
    const NeResource *resource = resource_of(win, instance, handle);
    return resource ? resource->bytes : 0;
}

int AccessResource(Win *win, Handle instance, Handle handle)
{
    const NeResource *resource = resource_of(win, instance, handle);
    int file = resource ? _lopen(win, module_of(win, instance)->path, OF_READ) : -1;
    if (file >= 0)
        _llseek(win, file, resource->file_at, DOS_SEEK_FROM_START);
    return file;
}

Handle AllocResource(Win *win, Handle instance, Handle handle, uint32_t size)
{
    const NeResource *resource = resource_of(win, instance, handle);
    return resource ? GlobalAlloc(win, GMEM_MOVEABLE, MAX(size, resource->bytes)) : 0;
}

Handle DirectResAlloc(Win *win, Handle instance, unsigned flags, unsigned size)
{
    (void)flags;
    return module_of(win, instance) ? GlobalAlloc(win, GMEM_MOVEABLE, size) : 0;
}

int LoadString(Win *win, Handle instance, unsigned id, Span buffer, int capacity)
{
    char name[NUMBER_NAME_BYTES];
    number_name(id / STRINGS_IN_A_BLOCK + 1, name);
    Cursor cursor = cursor_at(resource_bytes(win, instance, name, RT_STRING), 0);
    for (unsigned skipped = 0; skipped < id % STRINGS_IN_A_BLOCK; skipped++)
        take_name(&cursor);
    CountedName text = take_name(&cursor);
    size_t room = MIN(buffer.size, (size_t)MAX(capacity, 0));
    size_t length = room && !cursor.has_overrun ? MIN(text.length, room - 1) : 0;
    if (length)
        memcpy(buffer.data, text.chars, length);
    if (room)
        buffer.data[length] = '\0';
    return (int)length;
}
