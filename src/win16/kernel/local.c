/*
 * Local heaps. The list of blocks is kept on the host, where a stray write cannot harm it. A
 * moveable block's handle is the address of a word that holds its address, as programs expect.
 */
#include "win16/kernel/kernel.h"

enum {
    GRANULE = 4,
    CELL_OFFSET = 2, /* So that handles can be told from addresses. */
    INSTANCE_HEAP_FIELD = 0x06,
    FIRST_USABLE = 0x10,
    LAST_USABLE = SEGMENT_BYTES - 0x10,
    GROWTH = 1024,
    CELLS_AT_A_TIME = 32,
};

typedef struct {
    unsigned start;
    unsigned size;
    Handle handle; /* Of the block, or 0 if this is a handle's cell. */
    /* The rest is for cells. */
    bool is_spare;
    unsigned target;
    unsigned flags;
    unsigned locks;
} LocalBlock;

struct LocalHeap {
    unsigned start;
    unsigned end;
    bool can_grow;
    LocalBlock *blocks; /* In the order of their addresses. */
    int count;
};

/* A heap with what is needed to reach its memory. */
typedef struct {
    Win *win;
    unsigned selector;
    LocalHeap *heap;
} Arena;

static Arena arena_in(Win *win, unsigned selector)
{
    const Global *global = global_of(win, selector);
    return (Arena){win, selector_of(selector), global ? global->heap : NULL};
}

static Arena current_arena(Win *win)
{
    return arena_in(win, win->regs->ds);
}

void local_heap_destroy(LocalHeap *heap)
{
    if (heap)
        free(heap->blocks);
    free(heap);
}

/* With no start, the heap is the segment's last `end` bytes. */
bool LocalInit(Win *win, unsigned selector, unsigned start, unsigned end)
{
    selector = selector_of(selector ? selector : win->regs->ds);
    Global *global = global_of(win, selector);
    if (!global)
        return false;
    unsigned size = MIN(global->size, SEGMENT_BYTES);
    if (start == 0) {
        start = size - MIN(end, size);
        end = size - 1;
    }
    /* Some programs give the segment's size as its end. */
    if (start > end || end > size)
        return false;
    end = MIN(end, size - 1);
    local_heap_destroy(global->heap);
    global->heap = NULL;
    LocalHeap *heap = global->heap = win_allocate(win, sizeof *heap);
    heap->start = (unsigned)round_up(MAX(start, FIRST_USABLE), GRANULE);
    heap->end = MAX(MIN(end + 1, LAST_USABLE) & ~(GRANULE - 1U), heap->start);
    heap->can_grow = size - end <= 2 * PARAGRAPH;
    return far_put_words(win, make_far(selector, INSTANCE_HEAP_FIELD), WORDS((int)heap->start));
}

static int index_at(const LocalHeap *heap, unsigned start)
{
    int low = 0;
    int high = heap ? heap->count : 0;
    while (low < high) {
        int middle = (low + high) / 2;
        if (heap->blocks[middle].start == start)
            return middle;
        if (heap->blocks[middle].start < start)
            low = middle + 1;
        else
            high = middle;
    }
    return -1;
}

static LocalBlock *block_at(const LocalHeap *heap, unsigned start)
{
    int index = index_at(heap, start);
    return index < 0 ? NULL : &heap->blocks[index];
}

static LocalBlock *cell_of(Arena arena, Handle handle)
{
    LocalBlock *cell = block_at(arena.heap, handle - CELL_OFFSET);
    return cell && !cell->handle && !cell->is_spare ? cell : NULL;
}

static LocalBlock *block_of(Arena arena, Handle handle)
{
    const LocalBlock *cell = cell_of(arena, handle);
    LocalBlock *block = block_at(arena.heap, cell ? cell->target : handle);
    return block && block->handle ? block : NULL;
}

static unsigned gap_start(const LocalHeap *heap, int index)
{
    return index ? heap->blocks[index - 1].start + heap->blocks[index - 1].size : heap->start;
}

static bool reach_to(Arena arena, unsigned end)
{
    LocalHeap *heap = arena.heap;
    if (end <= heap->end)
        return true;
    unsigned wanted = MIN(end + GROWTH, LAST_USABLE);
    if (!heap->can_grow || end > wanted)
        return false;
    if (wanted > GlobalSize(arena.win, arena.selector) &&
        !global_set_size(arena.win, arena.selector, wanted))
        return false;
    heap->end = wanted;
    return true;
}

static Span bytes_at(Arena arena, unsigned start, unsigned size)
{
    Span span = far_span(arena.win, make_far(arena.selector, start));
    return span.size >= size && span.data ? (Span){span.data, size} : (Span){0};
}

static void clear(Arena arena, unsigned start, unsigned size)
{
    Span span = bytes_at(arena, start, size);
    if (span.data)
        memset(span.data, 0, span.size);
}

static void copy(Arena arena, unsigned to, unsigned from, unsigned size)
{
    Span target = bytes_at(arena, to, size);
    Span source = bytes_at(arena, from, size);
    if (target.data && source.data)
        memmove(target.data, source.data, size);
}

static void aim(Arena arena, Handle handle, unsigned target)
{
    cell_of(arena, handle)->target = target;
    far_put_words(arena.win, make_far(arena.selector, handle), WORDS((int)target));
}

/* Slides the moveable blocks that are not locked towards the start. */
static void compact(Arena arena)
{
    for (int index = 0; index < arena.heap->count; index++) {
        LocalBlock *block = &arena.heap->blocks[index];
        const LocalBlock *cell = cell_of(arena, block->handle);
        unsigned start = gap_start(arena.heap, index);
        if (cell && !cell->locks && start < block->start) {
            copy(arena, start, block->start, block->size);
            block->start = start;
            aim(arena, block->handle, start);
        }
    }
}

/* Returns the address of a new block, which is its own handle for now; or 0. */
static unsigned carve(Arena arena, unsigned size)
{
    LocalHeap *heap = arena.heap;
    int index = 0;
    while (index < heap->count && heap->blocks[index].start - gap_start(heap, index) < size)
        index++;
    unsigned start = gap_start(heap, index);
    if (!reach_to(arena, start + size))
        return 0;
    LocalBlock *block = LIST_INSERT(arena.win, heap->blocks, heap->count, index);
    *block = (LocalBlock){.start = start, .size = size, .handle = start};
    clear(arena, start, size);
    return start;
}

static unsigned carve_or_compact(Arena arena, unsigned size, unsigned flags)
{
    unsigned start = carve(arena, size);
    if (start || (flags & LMEM_NOCOMPACT))
        return start;
    compact(arena);
    return carve(arena, size);
}

static void release(Arena arena, unsigned start)
{
    int index = index_at(arena.heap, start);
    if (index >= 0)
        LIST_REMOVE(arena.heap->blocks, arena.heap->count, index);
}

static void give_up_cell(Arena arena, unsigned start)
{
    *block_at(arena.heap, start) = (LocalBlock){.start = start, .size = GRANULE, .is_spare = true};
}

/* Cells cannot move, so they are made in batches, to keep them from splitting the heap. */
static unsigned spare_cell(Arena arena)
{
    LocalHeap *heap = arena.heap;
    for (int index = 0; index < heap->count; index++) {
        if (heap->blocks[index].is_spare)
            return heap->blocks[index].start;
    }
    unsigned first = carve_or_compact(arena, GRANULE, 0);
    for (unsigned made = 1, start = first; start;
         start = made++ < CELLS_AT_A_TIME ? carve(arena, GRANULE) : 0)
        give_up_cell(arena, start);
    return first;
}

Handle local_allocate(Win *win, unsigned selector, unsigned flags, unsigned size)
{
    Arena arena = arena_in(win, selector);
    if (!arena.heap)
        return 0;
    if (!(flags & LMEM_MOVEABLE))
        return size ? carve_or_compact(arena, (unsigned)round_up(size, GRANULE), flags) : 0;
    unsigned start = spare_cell(arena);
    if (!start)
        return 0;
    *block_at(arena.heap, start) =
        (LocalBlock){.start = start, .size = GRANULE, .flags = flags & LMEM_DISCARDABLE};
    if (size == 0 || local_resize(win, selector, start + CELL_OFFSET, size, flags & ~LMEM_MODIFY))
        return start + CELL_OFFSET;
    give_up_cell(arena, start);
    return 0;
}

static bool resize_in_place(Arena arena, LocalBlock *block, unsigned size)
{
    bool is_last = block == &arena.heap->blocks[arena.heap->count - 1];
    if (is_last ? !reach_to(arena, block->start + size) : block->start + size > block[1].start)
        return false;
    if (size > block->size)
        clear(arena, block->start + block->size, size - block->size);
    block->size = size;
    return true;
}

static Handle move_block(Arena arena, Handle handle, unsigned size, unsigned flags)
{
    unsigned start = carve_or_compact(arena, size, flags);
    LocalBlock *old = block_of(arena, handle);
    if (!start)
        return old && resize_in_place(arena, old, size) ? handle : 0;
    if (old) {
        copy(arena, start, old->start, old->size);
        release(arena, old->start);
    }
    if (!cell_of(arena, handle))
        return start;
    block_at(arena.heap, start)->handle = handle;
    aim(arena, handle, start);
    return handle;
}

Handle local_resize(Win *win, unsigned selector, Handle handle, unsigned size, unsigned flags)
{
    Arena arena = arena_in(win, selector);
    LocalBlock *cell = cell_of(arena, handle);
    LocalBlock *block = block_of(arena, handle);
    if (!cell && !block)
        return 0;
    if (flags & LMEM_MODIFY) {
        if (cell)
            cell->flags = flags & LMEM_DISCARDABLE;
        return handle;
    }
    if (size == 0) {
        if (!cell || cell->locks)
            return 0;
        release(arena, cell->target);
        aim(arena, handle, 0);
        return handle;
    }
    size = (unsigned)round_up(size, GRANULE);
    if (block && resize_in_place(arena, block, size))
        return handle;
    bool may_move = (flags & LMEM_MOVEABLE) || (cell && !cell->locks);
    return may_move ? move_block(arena, handle, size, flags) : 0;
}

bool local_free(Win *win, unsigned selector, Handle handle)
{
    Arena arena = arena_in(win, selector);
    const LocalBlock *block = block_of(arena, handle);
    bool has_cell = cell_of(arena, handle) != NULL;
    if (block)
        release(arena, block->start);
    if (has_cell)
        give_up_cell(arena, handle - CELL_OFFSET);
    return block || has_cell;
}

Span local_span(Win *win, unsigned selector, Handle handle)
{
    Arena arena = arena_in(win, selector);
    const LocalBlock *block = block_of(arena, handle);
    return block ? bytes_at(arena, block->start, block->size) : (Span){0};
}

Handle LocalAlloc(Win *win, unsigned flags, unsigned size)
{
    return local_allocate(win, win->regs->ds, flags, size);
}

Handle LocalReAlloc(Win *win, Handle handle, unsigned size, unsigned flags)
{
    return local_resize(win, win->regs->ds, handle, size, flags);
}

Handle LocalFree(Win *win, Handle handle)
{
    return local_free(win, win->regs->ds, handle) ? 0 : handle;
}

Far LocalLock(Win *win, Handle handle)
{
    LocalBlock *cell = cell_of(current_arena(win), handle);
    const LocalBlock *block = block_of(current_arena(win), handle);
    if (cell && block && cell->locks < LMEM_LOCKCOUNT)
        cell->locks++;
    return block ? make_far(win->regs->ds, block->start) : 0;
}

unsigned LocalUnlock(Win *win, Handle handle)
{
    LocalBlock *cell = cell_of(current_arena(win), handle);
    return cell && cell->locks ? --cell->locks : 0;
}

unsigned LocalSize(Win *win, Handle handle)
{
    return (unsigned)local_span(win, win->regs->ds, handle).size;
}

Handle LocalHandle(Win *win, unsigned address)
{
    const LocalBlock *block = block_at(current_arena(win).heap, address);
    return block ? block->handle : 0;
}

unsigned LocalFlags(Win *win, Handle handle)
{
    const LocalBlock *cell = cell_of(current_arena(win), handle);
    return cell ? cell->flags | cell->locks | (cell->target ? 0 : LMEM_DISCARDED) : 0;
}

static unsigned room_at_end(const LocalHeap *heap)
{
    return (heap->can_grow ? LAST_USABLE : heap->end) - gap_start(heap, heap->count);
}

unsigned LocalCompact(Win *win, unsigned wanted)
{
    Arena arena = current_arena(win);
    if (!arena.heap)
        return 0;
    if (wanted > room_at_end(arena.heap))
        compact(arena);
    unsigned largest = room_at_end(arena.heap);
    for (int index = 0; index < arena.heap->count; index++)
        largest = MAX(largest, arena.heap->blocks[index].start - gap_start(arena.heap, index));
    return largest;
}

unsigned LocalHeapSize(Win *win)
{
    const LocalHeap *heap = current_arena(win).heap;
    return heap ? heap->end - heap->start : 0;
}

unsigned LocalCountFree(Win *win)
{
    const LocalHeap *heap = current_arena(win).heap;
    unsigned room = LocalHeapSize(win);
    for (int index = 0; heap && index < heap->count; index++)
        room -= heap->blocks[index].size;
    return room;
}

unsigned LocalShrink(Win *win, unsigned selector, unsigned size)
{
    LocalHeap *heap = arena_in(win, selector ? selector : win->regs->ds).heap;
    if (!heap)
        return 0;
    unsigned wanted = (unsigned)round_up(heap->start + size, GRANULE);
    if (heap->can_grow)
        heap->end = MIN(heap->end, MAX(wanted, gap_start(heap, heap->count)));
    return heap->end - heap->start;
}

/* The room left in a module's heap, and its whole size. Ours are on the host, and never fill. */
uint32_t GetHeapSpaces(Win *win, Handle handle)
{
    const Module *module = module_of(win, handle);
    const LocalHeap *heap = module ? arena_in(win, module->instance).heap : NULL;
    return make_long(heap ? room_at_end(heap) : LAST_USABLE, LAST_USABLE);
}
