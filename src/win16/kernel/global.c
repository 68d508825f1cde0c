/* The global heap: a block is whole pages of extended memory, with a selector for each 64 KiB. */
#include "win16/kernel/kernel.h"

enum {
    GRANULE = 32,
    LARGEST_BLOCK = 16 * MIB - SEGMENT_BYTES,
    KEPT_FLAGS = GMEM_MOVEABLE | GMEM_DISCARDABLE | GMEM_DDESHARE,
    THE_DATA_SEGMENT = 0xFFFF,
};

Global *global_of(Win *win, Handle handle)
{
    Global *global = &win->kernel->globals[low_word(handle) >> SELECTOR_INDEX_SHIFT];
    return (handle & SELECTOR_IN_LDT) && global->tiles ? global : NULL;
}

static Handle handle_for(const Global *global, unsigned selector)
{
    return global->flags & GMEM_MOVEABLE ? moveable_handle(selector) : selector_of(selector);
}

static unsigned tiles_for(uint32_t size)
{
    return size ? (size - 1) / SEGMENT_BYTES + 1 : 1;
}

static uint16_t tile_at(unsigned selector, unsigned tile)
{
    return (uint16_t)(selector + tile * DESCRIPTOR_BYTES);
}

static uint32_t address_of(Win *win, const Global *global)
{
    const Block *block = global->block ? block_find(win->extender, global->block) : NULL;
    return block ? block->run.address : 0;
}

/* Each selector reaches to the block's end, as on a 386. */
static void describe(Win *win, unsigned selector)
{
    const Global *global = global_of(win, selector);
    uint32_t base = address_of(win, global);
    uint16_t attributes = global->is_code ? CLIENT_CODE : CLIENT_DATA;
    if (!base)
        attributes &= (uint16_t)~SEGMENT_PRESENT;
    for (unsigned tile = 0; tile < global->tiles; tile++) {
        uint32_t start = tile * SEGMENT_BYTES;
        uint32_t limit = global->size > start ? global->size - start - 1 : 0;
        descriptor_write(win->extender, tile_at(selector, tile),
                         descriptor_make(base + start, limit, attributes));
    }
}

static bool set_storage(Win *win, Global *global, uint32_t size)
{
    Block *block = global->block ? block_find(win->extender, global->block) : NULL;
    if (size == 0) {
        if (block)
            block_free(win->extender, block);
        block = NULL;
    } else if (!block) {
        block = block_allocate(win->client, size);
        if (!block)
            return false;
    } else {
        /* A segment keeps its pages when it shrinks, so that it can grow again where it is. */
        if ((size > block->bytes || block->bytes > SEGMENT_BYTES) && !block_resize(block, size))
            return false;
        uint32_t stale = MIN(size, (uint32_t)round_up(global->size, PAGE_BYTES));
        if (stale > global->size)
            memory_fill(win->memory, block->run.address + global->size, 0, stale - global->size);
    }
    global->block = block ? block->handle : 0;
    global->size = size;
    return true;
}

static void free_tiles(Win *win, unsigned selector, unsigned from, unsigned to)
{
    for (unsigned tile = from; tile < to; tile++)
        selector_free(win->extender, tile_at(selector, tile));
}

static Global *place_for(Win *win, unsigned selector)
{
    unsigned index = selector >> SELECTOR_INDEX_SHIFT;
    win->kernel->globals_used = MAX(win->kernel->globals_used, index + 1);
    return &win->kernel->globals[index];
}

unsigned global_create(Win *win, unsigned flags, uint32_t size, Handle owner)
{
    if (size > LARGEST_BLOCK)
        return 0;
    size = (uint32_t)round_up(size, GRANULE);
    Global global = {
        .tiles = (uint16_t)tiles_for(size), .flags = flags & KEPT_FLAGS, .owner = owner};
    unsigned selector = selectors_allocate(win->client, global.tiles);
    if (selector && !set_storage(win, &global, size)) {
        free_tiles(win, selector, 0, global.tiles);
        return 0;
    }
    if (selector) {
        *place_for(win, selector) = global;
        describe(win, selector);
    }
    return selector;
}

Handle global_copy(Win *win, const void *bytes, size_t size, Handle owner)
{
    unsigned selector = global_create(win, GMEM_MOVEABLE, (uint32_t)MAX(size, 1), owner);
    if (selector && size)
        memcpy(global_span(win, selector).data, bytes, size);
    return moveable_handle(selector);
}

bool global_set_size(Win *win, unsigned selector, uint32_t size)
{
    Global *global = global_of(win, selector);
    if (!global || tiles_for(size) > global->tiles ||
        !set_storage(win, global, (uint32_t)round_up(size, GRANULE)))
        return false;
    describe(win, selector);
    return true;
}

void global_make_code(Win *win, unsigned selector)
{
    Global *global = global_of(win, selector);
    if (!global)
        return;
    global->is_code = true;
    describe(win, selector);
}

Span global_span(Win *win, Handle handle)
{
    const Global *global = global_of(win, handle);
    uint32_t address = global ? address_of(win, global) : 0;
    uint8_t *data = address ? memory_writable_span(win->memory, address, global->size) : NULL;
    return (Span){data, data ? global->size : 0};
}

Bytes global_bytes(Win *win, Handle handle)
{
    return global_of(win, handle) ? far_bytes(win, make_far(selector_of(handle), 0)) : (Bytes){0};
}

void global_forget(Global *global)
{
    local_heap_destroy(global->heap);
    atoms_destroy(&global->atoms);
    *global = (Global){0};
}

void global_free_owned(Win *win, Handle owner)
{
    for (unsigned index = 0; index < win->kernel->globals_used; index++) {
        if (win->kernel->globals[index].owner == owner)
            GlobalFree(win, index << SELECTOR_INDEX_SHIFT | SELECTOR_IN_LDT | CLIENT_RING);
    }
}

/* Shared memory outlives the task that made it, as it may belong to a library or the clipboard. */
Handle GlobalAlloc(Win *win, unsigned flags, uint32_t size)
{
    if (size == 0 && !(flags & GMEM_MOVEABLE))
        return 0;
    Handle owner = flags & GMEM_DDESHARE ? 0 : current_task(win)->handle;
    unsigned selector = global_create(win, flags, size, owner);
    return selector ? handle_for(global_of(win, selector), selector) : 0;
}

/* Returns the block's selector, which is a new one if those after the old one are taken. */
static unsigned widen(Win *win, unsigned selector, unsigned tiles)
{
    Global *global = global_of(win, selector);
    if (!selectors_claim(win->client, tile_at(selector, global->tiles), tiles - global->tiles)) {
        unsigned moved = selectors_allocate(win->client, tiles);
        if (!moved)
            return 0;
        free_tiles(win, selector, 0, global->tiles);
        *place_for(win, moved) = *global;
        *global = (Global){0};
        selector = moved;
    }
    global_of(win, selector)->tiles = (uint16_t)tiles;
    return selector;
}

Handle GlobalReAlloc(Win *win, Handle handle, uint32_t size, unsigned flags)
{
    unsigned selector = selector_of(handle);
    Global *global = global_of(win, handle);
    if (!global || size > LARGEST_BLOCK)
        return 0;
    if (flags & GMEM_MODIFY) {
        global->flags &= (uint16_t)~GMEM_DISCARDABLE;
        global->flags |= flags & (GMEM_DISCARDABLE | GMEM_MOVEABLE);
        return handle_for(global, selector);
    }
    uint32_t old_size = global->size;
    if (size == 0 && (!(flags & GMEM_MOVEABLE) || global->locks || global->module))
        return 0;
    if (!set_storage(win, global, (uint32_t)round_up(size, GRANULE)))
        return 0;
    if (tiles_for(size) > global->tiles && !(selector = widen(win, selector, tiles_for(size)))) {
        set_storage(win, global, old_size);
        describe(win, selector_of(handle));
        return 0;
    }
    describe(win, selector);
    return handle_for(global_of(win, selector), selector);
}

Handle GlobalFree(Win *win, Handle handle)
{
    Global *global = global_of(win, handle);
    if (!global)
        return handle;
    set_storage(win, global, 0);
    free_tiles(win, selector_of(handle), 0, global->tiles);
    global_forget(global);
    return 0;
}

static Handle or_data_segment(Win *win, Handle handle)
{
    return handle == THE_DATA_SEGMENT ? win->regs->ds : handle;
}

/* In protected mode only blocks that could be discarded count their locks. */
Far GlobalLock(Win *win, Handle handle)
{
    handle = or_data_segment(win, handle);
    Global *global = global_of(win, handle);
    if (!global || !global->block)
        return 0;
    if ((global->flags & GMEM_DISCARDABLE) && global->locks < UINT8_MAX)
        global->locks++;
    return make_far(selector_of(handle), 0);
}

unsigned GlobalUnlock(Win *win, Handle handle)
{
    Global *global = global_of(win, or_data_segment(win, handle));
    return global && global->locks ? --global->locks : 0;
}

unsigned LockSegment(Win *win, unsigned selector)
{
    return high_word(GlobalLock(win, selector));
}

unsigned UnlockSegment(Win *win, unsigned selector)
{
    return GlobalUnlock(win, selector);
}

uint32_t GlobalSize(Win *win, Handle handle)
{
    const Global *global = global_of(win, handle);
    return global ? global->size : 0;
}

uint32_t GlobalHandle(Win *win, unsigned selector)
{
    selector = or_data_segment(win, selector);
    const Global *global = global_of(win, selector);
    return global ? make_long(handle_for(global, selector), selector_of(selector)) : 0;
}

unsigned GlobalFlags(Win *win, Handle handle)
{
    const Global *global = global_of(win, handle);
    if (!global)
        return 0;
    return (global->flags & ~GMEM_MOVEABLE) | global->locks | (global->block ? 0 : GMEM_DISCARDED);
}

unsigned GlobalPageLock(Win *win, Handle handle)
{
    Global *global = global_of(win, handle);
    return global ? ++global->page_locks : 0;
}

unsigned GlobalPageUnlock(Win *win, Handle handle)
{
    Global *global = global_of(win, handle);
    return global && global->page_locks ? --global->page_locks : 0;
}

/* Programs of the time keep these figures in kilobytes, in a signed word. */
uint32_t GlobalCompact(Win *win, uint32_t wanted)
{
    (void)wanted;
    return MIN(pool_usage(win->extender->pool).largest_run * PAGE_BYTES, LARGEST_BLOCK);
}

uint32_t GetFreeSpace(Win *win, unsigned flags)
{
    (void)flags;
    return MIN(pool_usage(win->extender->pool).free_pages * PAGE_BYTES, LARGEST_BLOCK);
}

void hmemcpy(Span to, Bytes from, uint32_t size)
{
    memmove(to.data, from.data, MIN(size, MIN(to.size, from.size)));
}
