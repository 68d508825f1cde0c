/* Putting a module's segments in memory: relocations, and the prologues of exported functions. */
#include "win16/kernel/kernel.h"

enum {
    OPCODE_NOP = 0x90,
    OPCODE_MOV_AX = 0xB8,
    OPCODE_JMP_FAR = 0xEA,
    PROLOGUE_BYTES = 3,
    LEAST_STACK_BYTES = 5 * KIB,
};

static bool is_library(const Module *module)
{
    return module->ne.flags & NE_LIBRARY;
}

static Far entry_address_in(const Module *module, unsigned segment, unsigned offset)
{
    return make_far(segment ? module->selectors[segment] : offset, offset);
}

Far module_export(Win *win, Module *module, CountedName name, unsigned ordinal)
{
    if (module->is_built_in) {
        const Export *row = export_find(built_in_named(counted(module->name)), name, ordinal);
        return row && row->type != ROW_LACKING ? thunk_for(win, module->name, name, ordinal) : 0;
    }
    const NeEntry *entry =
        name.length ? ne_entry_named(&module->ne, name) : ne_entry(&module->ne, (uint16_t)ordinal);
    return entry ? entry_address_in(module, entry->segment, entry->offset) : 0;
}

static Far target_of(Win *win, const Module *module, const NeRelocation *relocation)
{
    if (relocation->target == NE_TARGET_INTERNAL)
        return entry_address_in(module, relocation->segment, relocation->value);
    Module *from = module->imports[relocation->module];
    CountedName name = relocation->target == NE_TARGET_NAME ? relocation->name : counted("");
    Far target = from ? module_export(win, from, name, relocation->value) : 0;
    if (target)
        return target;
    char title[MODULE_NAME_BYTES];
    CountedName wanted = module->ne.modules[relocation->module - 1];
    snprintf(title, sizeof title, "%.*s", wanted.length, wanted.chars);
    return thunk_for(win, title, name, relocation->value);
}

static void patch(uint8_t *place, const NeRelocation *relocation, Far target)
{
    unsigned offset = low_word(target);
    bool adds = relocation->is_additive;
    switch (relocation->patch) {
    case NE_PATCH_BYTE:
        *place = (uint8_t)(offset + (adds ? *place : 0));
        break;
    case NE_PATCH_SELECTOR:
        store16(place, (uint16_t)high_word(target));
        break;
    case NE_PATCH_POINTER:
        store16(place + sizeof(uint16_t), (uint16_t)high_word(target));
        /* fallthrough */
    case NE_PATCH_OFFSET:
        store16(place, (uint16_t)(offset + (adds ? load16(place) : 0)));
        break;
    case NE_PATCH_POINTER_48:
        store16(place + sizeof(uint32_t), (uint16_t)high_word(target));
        /* fallthrough */
    case NE_PATCH_OFFSET_32:
        store32(place, offset + (adds ? load32(place) : 0));
        break;
    }
}

/* The floating-point fixups turn x87 instructions into calls of an emulator, which is not needed.
 */
static void fill_segment(Win *win, const Module *module, unsigned number)
{
    const NeSegment *segment = &module->ne.segments[number - 1];
    Span span = global_span(win, module->selectors[number]);
    ne_read_segment(&module->ne, segment, span.data);
    for (size_t i = 0; i < segment->relocation_count; i++) {
        const NeRelocation *relocation = &segment->relocations[i];
        if (relocation->target != NE_TARGET_SYSTEM)
            patch(span.data + relocation->offset, relocation, target_of(win, module, relocation));
    }
}

/* The three bytes with which a function puts DS in AX, or NULL if it starts otherwise. */
static uint8_t *prologue_at(Win *win, Far function)
{
    static const uint8_t push_and_pop[] = {0x1E, 0x58, OPCODE_NOP};
    static const uint8_t move[] = {0x8C, 0xD8, OPCODE_NOP};
    Span span = global_span(win, high_word(function));
    if (low_word(function) + PROLOGUE_BYTES > span.size)
        return NULL;
    uint8_t *code = span.data + low_word(function);
    bool is_known =
        memcmp(code, push_and_pop, PROLOGUE_BYTES) == 0 || memcmp(code, move, PROLOGUE_BYTES) == 0;
    return is_known ? code : NULL;
}

/* Exports load the module's one data segment, or take their instance's from AX. */
static void patch_prologue(Win *win, const Module *module, const NeEntry *entry)
{
    uint8_t *code = prologue_at(win, entry_address_in(module, entry->segment, entry->offset));
    if (!code || !(entry->flags & (NE_ENTRY_EXPORTED | NE_ENTRY_SHARED_DATA)))
        return;
    if (!is_library(module) && !(entry->flags & NE_ENTRY_SHARED_DATA)) {
        memset(code, OPCODE_NOP, PROLOGUE_BYTES);
    } else if (module->ne.data_segment) {
        code[0] = OPCODE_MOV_AX;
        store16(code + 1, (uint16_t)module->selectors[module->ne.data_segment]);
    }
}

unsigned module_stack_bytes(const Module *module)
{
    return is_library(module) || module->ne.sp ? 0 : MAX(module->ne.stack_bytes, LEAST_STACK_BYTES);
}

static uint32_t data_bytes(const Module *module)
{
    const NeModule *ne = &module->ne;
    uint32_t size =
        ne->segments[ne->data_segment - 1].bytes + module_stack_bytes(module) + ne->heap_bytes;
    return MIN(MAX(size, 1), SEGMENT_BYTES);
}

/* The automatic data gets all its room at once, so that its heap grows without moving it. */
static void make_room_for_data(Win *win, Module *module, unsigned selector)
{
    global_set_size(win, selector, SEGMENT_BYTES);
    global_set_size(win, selector, data_bytes(module));
    module->instance = moveable_handle(selector);
}

static unsigned create_segment(Win *win, Module *module, unsigned number)
{
    bool is_automatic = number == module->ne.data_segment;
    uint32_t size = is_automatic ? SEGMENT_BYTES : MAX(module->ne.segments[number - 1].bytes, 1);
    unsigned selector = global_create(win, GMEM_MOVEABLE, size, module->handle);
    if (!selector)
        return 0;
    if (is_automatic)
        make_room_for_data(win, module, selector);
    global_of(win, selector)->module = module;
    return module->selectors[number] = selector;
}

/* A program that loads its own segments gets only the first from us. */
static size_t segments_ours(const Module *module)
{
    return MIN(module->ne.segment_count, module->ne.flags & NE_SELF_LOADING ? 1 : SIZE_MAX);
}

void module_adopt_segments(Win *win, Module *module)
{
    const NeModule *ne = &module->ne;
    for (size_t i = 0; i < ne->entry_count; i++) {
        const NeEntry *entry = &ne->entries[i];
        if (entry->segment && !(ne->segments[entry->segment - 1].flags & NE_SEGMENT_DATA))
            patch_prologue(win, module, entry);
    }
    if (ne->data_segment && (ne->flags & NE_SELF_LOADING))
        make_room_for_data(win, module, module->selectors[ne->data_segment]);
}

void module_fill(Win *win, Module *module)
{
    for (unsigned number = 1; number <= segments_ours(module); number++) {
        fill_segment(win, module, number);
        if (!(module->ne.segments[number - 1].flags & NE_SEGMENT_DATA))
            global_make_code(win, module->selectors[number]);
    }
    if (!(module->ne.flags & NE_SELF_LOADING))
        module_adopt_segments(win, module);
}

bool module_reserve(Win *win, Module *module)
{
    for (unsigned number = 1; number <= segments_ours(module); number++) {
        if (!create_segment(win, module, number))
            return false;
    }
    return true;
}

unsigned instance_create(Win *win, Module *module)
{
    unsigned selector = create_segment(win, module, module->ne.data_segment);
    if (selector)
        fill_segment(win, module, module->ne.data_segment);
    return selector;
}

/* The thunk is MOV AX,instance and a far jump. One whose instance has gone is used again. */
Far MakeProcInstance(Win *win, Far function, Handle instance)
{
    instance = selector_of(instance ? instance : win->regs->ds);
    const Module *module = module_of(win, instance);
    if (!module || is_library(module))
        return module ? function : 0;
    /* Windows forgives a program that has not exported the function. */
    uint8_t *prologue = prologue_at(win, function);
    if (prologue)
        memset(prologue, OPCODE_NOP, PROLOGUE_BYTES);
    Span thunks = global_span(win, win->kernel->instance_thunks);
    for (unsigned at = 0; at < thunks.size; at += INSTANCE_THUNK_BYTES) {
        uint8_t *code = thunks.data + at;
        Handle *owner = &win->kernel->thunk_owners[at / INSTANCE_THUNK_BYTES];
        if (module_of(win, *owner))
            continue;
        *owner = instance;
        code[0] = OPCODE_MOV_AX;
        store16(code + 1, (uint16_t)instance);
        code[PROLOGUE_BYTES] = OPCODE_JMP_FAR;
        store32(code + PROLOGUE_BYTES + 1, function);
        return make_far(win->kernel->instance_thunks, at);
    }
    return 0;
}

void FreeProcInstance(Win *win, Far thunk)
{
    unsigned index = low_word(thunk) / INSTANCE_THUNK_BYTES;
    if (high_word(thunk) == win->kernel->instance_thunks && index < MOST_INSTANCE_THUNKS)
        win->kernel->thunk_owners[index] = 0;
}
