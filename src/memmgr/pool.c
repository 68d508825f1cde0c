/* The pool of extended memory. It knows only what is free; each user knows what it holds. */
#include "memmgr/state.h"

#include <stdlib.h>

enum {
    FIRST_HOLE_CAPACITY = 16,
    KINDS_SET_BY_OWNERS = PAGE_ABSENT | PAGE_READ_ONLY,
};

static bool insert_hole(Pool *pool, size_t index, PageRun hole)
{
    if (pool->hole_count == pool->hole_capacity) {
        size_t capacity = MAX(pool->hole_capacity * 2, FIRST_HOLE_CAPACITY);
        PageRun *holes = realloc(pool->holes, capacity * sizeof *holes);
        if (!holes)
            return false;
        pool->holes = holes;
        pool->hole_capacity = capacity;
    }
    memmove(pool->holes + index + 1, pool->holes + index,
            (pool->hole_count++ - index) * sizeof hole);
    pool->holes[index] = hole;
    return true;
}

static void remove_hole(Pool *pool, size_t index)
{
    memmove(pool->holes + index, pool->holes + index + 1,
            (--pool->hole_count - index) * sizeof *pool->holes);
}

/* The first hole that ends above an address. */
static size_t hole_after(const Pool *pool, uint32_t address)
{
    size_t index = 0;
    while (index < pool->hole_count && run_end(pool->holes[index]) <= address)
        index++;
    return index;
}

static PageRun run_between(uint32_t start, uint32_t end)
{
    return (PageRun){.address = start, .pages = (end - start) >> PAGE_SHIFT};
}

bool pool_create(Pool *pool, Memory *memory, uint32_t start, uint32_t end)
{
    PageRun all = run_between(start, MAX(start, end));
    *pool = (Pool){.memory = memory, .total_pages = all.pages};
    return all.pages == 0 || insert_hole(pool, 0, all);
}

void pool_destroy(Pool *pool)
{
    free(pool->holes);
}

bool pool_claim(Pool *pool, PageRun run)
{
    size_t index = hole_after(pool, run.address);
    if (run.pages == 0)
        return true;
    if (index == pool->hole_count || run.address & PAGE_OFFSET_MASK)
        return false;
    PageRun hole = pool->holes[index];
    if (hole.address > run.address || run_between(run.address, run_end(hole)).pages < run.pages)
        return false;
    if (!memory_extend(pool->memory, run_end(run)))
        return false;

    PageRun above = run_between(run_end(run), run_end(hole));
    if (above.pages > 0 && !insert_hole(pool, index + 1, above))
        return false;
    pool->holes[index] = run_between(hole.address, run.address);
    if (pool->holes[index].pages == 0)
        remove_hole(pool, index);
    return true;
}

bool pool_allocate(Pool *pool, uint32_t pages, uint32_t preferred_floor, PageRun *run)
{
    if (pages == 0) {
        *run = (PageRun){0};
        return true;
    }
    *run = (PageRun){.address = preferred_floor, .pages = pages};
    if (preferred_floor && pool_claim(pool, *run))
        return true;
    size_t first = hole_after(pool, preferred_floor);
    for (size_t i = 0; i < pool->hole_count; i++) {
        const PageRun *hole = &pool->holes[(first + i) % pool->hole_count];
        if (hole->pages >= pages) {
            *run = (PageRun){.address = hole->address, .pages = pages};
            return pool_claim(pool, *run);
        }
    }
    return false;
}

static void merge_with_next(Pool *pool, size_t index)
{
    if (index + 1 < pool->hole_count &&
        run_end(pool->holes[index]) == pool->holes[index + 1].address) {
        pool->holes[index].pages += pool->holes[index + 1].pages;
        remove_hole(pool, index + 1);
    }
}

/* If the host has no memory to record the hole, its pages stay out of use. */
static void add_hole(Pool *pool, PageRun run)
{
    size_t index = hole_after(pool, run.address);
    if (run.pages == 0 || !insert_hole(pool, index, run))
        return;
    merge_with_next(pool, index);
    if (index > 0)
        merge_with_next(pool, index - 1);
}

void pool_free(Pool *pool, PageRun run)
{
    memory_set_kind(pool->memory, run.address, run_bytes(run), PAGE_DEFAULT);
    memory_discard(pool->memory, run.address, run_bytes(run));
    add_hole(pool, run);
}

static bool is_zero_page(const uint8_t *page)
{
    return page && page[0] == 0 && memcmp(page, page + 1, PAGE_BYTES - 1) == 0;
}

/* Pages that are still zero are not copied, so that they go on costing nothing. */
static void move_down_or_apart(Pool *pool, uint32_t to, PageRun from)
{
    Memory *memory = pool->memory;
    for (uint32_t at = from.address; at < run_end(from); at += PAGE_BYTES, to += PAGE_BYTES) {
        PageKind kind = memory_kind(memory, at) & KINDS_SET_BY_OWNERS;
        bool lands_on_old_page = to >= from.address && to < run_end(from);
        memory_set_kind(memory, to, PAGE_BYTES, PAGE_DEFAULT);
        if (kind & PAGE_ABSENT)
            memory_discard(memory, to, PAGE_BYTES);
        else if (lands_on_old_page || !is_zero_page(memory_readable_span(memory, at, PAGE_BYTES)))
            memory_move(memory, to, at, PAGE_BYTES);
        memory_set_kind(memory, to, PAGE_BYTES, kind);
    }
}

/* The last resort: the run and the holes on both sides of it. */
static bool slide_down(Pool *pool, PageRun *run, uint32_t pages)
{
    size_t above = hole_after(pool, run->address);
    if (above == 0 || run_end(pool->holes[above - 1]) != run->address)
        return false;
    uint32_t growth = pages - run->pages;
    uint32_t gained_below = MIN(pool->holes[above - 1].pages, growth);
    PageRun below = {.address = run->address - (gained_below << PAGE_SHIFT), .pages = gained_below};
    if (!pool_claim(pool, (PageRun){.address = run_end(*run), .pages = growth - gained_below}))
        return false;
    pool_claim(pool, below);
    move_down_or_apart(pool, below.address, *run);

    uint32_t vacated = below.address + run_bytes(*run);
    memory_set_kind(pool->memory, vacated, run_bytes(below), PAGE_DEFAULT);
    memory_discard(pool->memory, vacated, run_bytes(below));
    *run = (PageRun){.address = below.address, .pages = pages};
    return true;
}

bool pool_resize(Pool *pool, PageRun *run, uint32_t pages)
{
    if (pages <= run->pages) {
        pool_free(pool, run_between(run->address + (pages << PAGE_SHIFT), run_end(*run)));
        run->pages = pages;
        return true;
    }
    PageRun growth = {.address = run_end(*run), .pages = pages - run->pages};
    if (run->pages > 0 && pool_claim(pool, growth)) {
        run->pages = pages;
        return true;
    }
    PageRun moved;
    if (!pool_allocate(pool, pages, run->address, &moved))
        return run->pages > 0 && slide_down(pool, run, pages);
    move_down_or_apart(pool, moved.address, *run);
    pool_free(pool, *run);
    *run = moved;
    return true;
}

PoolUsage pool_usage(const Pool *pool)
{
    PoolUsage usage = {.total_pages = pool->total_pages};
    for (size_t i = 0; i < pool->hole_count; i++) {
        usage.free_pages += pool->holes[i].pages;
        usage.largest_run = MAX(usage.largest_run, pool->holes[i].pages);
    }
    return usage;
}

uint32_t pool_count_runs(const Pool *pool, uint32_t pages)
{
    uint32_t count = 0;
    for (size_t i = 0; i < pool->hole_count; i++)
        count += pool->holes[i].pages / pages;
    return count;
}
