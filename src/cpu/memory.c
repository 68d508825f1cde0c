/*
 * The layout of physical memory, and the host protection that mirrors it.
 *
 * Translated code adds a segment's base, a 32-bit register and a signed displacement without
 * wrapping. The guards are as large as that sum can stray, so it never reaches other host memory.
 */
#include "cpu/memory.h"

#include "host/pages.h"

#include <stdlib.h>

#define GIB ((size_t)1 << 30)
/* A little more than it needs, so that extended memory starts with a huge page. */
#define GUARD_BELOW (2 * GIB + (size_t)2 * MIB - HMA_END)
#define GUARD_ABOVE (6 * GIB + HMA_END)
#define RESERVATION (GUARD_BELOW + 4 * GIB + GUARD_ABOVE)

enum { ADDED_KINDS = PAGE_WRAPPED | PAGE_WATCHED };

Memory *memory_create(uint32_t ram_size, Error *error)
{
    Memory *memory = calloc(1, sizeof *memory);
    if (!memory) {
        error_out_of_memory(error);
        return NULL;
    }
    uint8_t *reservation = pages_reserve(RESERVATION, PAGES_NO_ACCESS);
    memory->bytes = reservation ? reservation + GUARD_BELOW : NULL;
    memory->page_kinds = pages_reserve(PAGE_COUNT, PAGES_WRITABLE);
    memory->ram_size = ram_size & ~(uint32_t)PAGE_OFFSET_MASK;
    memory->installed_size = memory->ram_size;
    memory->a20_enabled = true;
    if (!memory->bytes || !memory->page_kinds ||
        !pages_protect(memory->bytes, memory->ram_size, PAGES_WRITABLE)) {
        error_set(error, EXIT_FAILED,
                  "cannot reserve %zu GiB of address space (not of memory); raise ulimit -v",
                  RESERVATION / GIB + 1);
        memory_destroy(memory);
        return NULL;
    }
    if (memory->ram_size > HMA_END)
        pages_prefer_huge(memory->bytes + HMA_END, memory->ram_size - HMA_END);
    return memory;
}

void memory_destroy(Memory *memory)
{
    if (!memory)
        return;
    if (memory->bytes)
        pages_release(memory->bytes - GUARD_BELOW, RESERVATION);
    pages_release(memory->page_kinds, PAGE_COUNT);
    free(memory);
}

bool memory_extend(Memory *memory, uint32_t ram_size)
{
    uint32_t old_size = memory->ram_size;
    if (ram_size <= old_size)
        return true;
    if (!pages_protect(memory->bytes + old_size, ram_size - old_size, PAGES_WRITABLE))
        return false;
    pages_prefer_huge(memory->bytes + old_size, ram_size - old_size);
    memory->ram_size = ram_size;
    return true;
}

bool memory_reserves(const Memory *memory, uintptr_t host_address)
{
    return host_address - (uintptr_t)(memory->bytes - GUARD_BELOW) < RESERVATION;
}

static PagesAccess host_access(const Memory *memory, uint32_t page)
{
    unsigned kind = memory->page_kinds[page];
    bool is_backed = page < memory->ram_size >> PAGE_SHIFT || (kind & PAGE_HIGH_RAM);
    if (!is_backed)
        return PAGES_NO_ACCESS;
    if (!memory->enforced)
        return PAGES_WRITABLE;
    if (kind & PAGE_SLOW_READ)
        return PAGES_NO_ACCESS;
    return kind & (PAGE_ROM | PAGE_READ_ONLY | PAGE_WATCHED) ? PAGES_READABLE : PAGES_WRITABLE;
}

/* One system call for each run of like pages. */
static bool mirror_kinds(Memory *memory, uint32_t first, uint32_t end)
{
    bool mirrored = true;
    while (first < end) {
        PagesAccess access = host_access(memory, first);
        uint32_t next = first + 1;
        while (next < end && host_access(memory, next) == access)
            next++;
        mirrored &= pages_protect(memory->bytes + ((size_t)first << PAGE_SHIFT),
                                  (size_t)(next - first) << PAGE_SHIFT, access);
        first = next;
    }
    return mirrored;
}

/* Replaces the bits of `mask` in the kinds of a range. */
static void change_kinds(Memory *memory, uint32_t start, uint32_t length, unsigned mask,
                         unsigned bits)
{
    uint32_t first = start >> PAGE_SHIFT;
    uint32_t end = (uint32_t)MIN(first + (round_up(length, PAGE_BYTES) >> PAGE_SHIFT), PAGE_COUNT);
    bool protection_changed = false;
    for (uint32_t page = first; page < end; page++) {
        if ((memory->page_kinds[page] & mask) == bits)
            continue;
        PagesAccess before = host_access(memory, page);
        bool was_watched = memory->page_kinds[page] & PAGE_WATCHED;
        memory->page_kinds[page] &= (uint8_t) ~(mask | PAGE_WATCHED);
        memory->page_kinds[page] |= (uint8_t)bits;
        memory->marked_end = MAX(memory->marked_end, page + 1);
        protection_changed |= host_access(memory, page) != before;
        if (was_watched)
            memory->watcher.page_changing(memory->watcher.owner, page, true);
    }
    if (protection_changed)
        mirror_kinds(memory, first, end);
}

void memory_set_kind(Memory *memory, uint32_t start, uint32_t length, PageKind kind)
{
    change_kinds(memory, start, length, UINT8_MAX & ~ADDED_KINDS, kind);
}

void memory_set_a20(Memory *memory, bool enabled)
{
    memory->a20_enabled = enabled;
    change_kinds(memory, HMA_START, HMA_END - HMA_START, PAGE_WRAPPED, enabled ? 0 : PAGE_WRAPPED);
}

bool memory_attach(Memory *memory, MemoryDevice device)
{
    for (size_t i = 0; i < COUNT_OF(memory->devices); i++) {
        if (memory->devices[i].length == 0) {
            memory->devices[i] = device;
            memory_set_kind(memory, device.start, device.length, PAGE_DEVICE);
            return true;
        }
    }
    return false;
}

void memory_detach(Memory *memory, uint32_t start)
{
    for (size_t i = 0; i < COUNT_OF(memory->devices); i++) {
        MemoryDevice *device = &memory->devices[i];
        if (device->length != 0 && device->start == start) {
            memory_set_kind(memory, start, device->length, PAGE_DEFAULT);
            *device = (MemoryDevice){0};
        }
    }
}

void memory_discard(Memory *memory, uint32_t start, uint32_t length)
{
    uint32_t end = (uint32_t)MIN((uint64_t)start + length, memory->ram_size);
    if (start >= end)
        return;
    if (memory->enforced)
        memory_end_watches(memory, start, end - start);
    pages_discard(memory->bytes + start, end - start);
}

void memory_write_rom(Memory *memory, uint32_t address, const void *from, uint32_t length)
{
    if (length == 0 || (uint64_t)address + length > memory->ram_size)
        return;
    uint32_t first = address >> PAGE_SHIFT;
    uint32_t end = (uint32_t)(round_up((uint64_t)address + length, PAGE_BYTES) >> PAGE_SHIFT);
    if (memory->enforced) {
        memory_end_watches(memory, address, length);
        pages_protect(memory->bytes + (first << PAGE_SHIFT), (end - first) << PAGE_SHIFT,
                      PAGES_WRITABLE);
    }
    memcpy(memory->bytes + address, from, length);
    if (memory->enforced)
        mirror_kinds(memory, first, end);
}

void memory_enforce(Memory *memory, MemoryWatcher watcher)
{
    memory->watcher = watcher;
    memory->enforced = true;
    uint32_t end = MIN(memory->marked_end, memory->ram_size >> PAGE_SHIFT);
    mirror_kinds(memory, 0, end);
}

bool memory_watch(Memory *memory, uint32_t page)
{
    PagesAccess before = host_access(memory, page);
    memory->page_kinds[page] |= PAGE_WATCHED;
    if (before != PAGES_WRITABLE || mirror_kinds(memory, page, page + 1))
        return true;
    memory->page_kinds[page] &= (uint8_t)~PAGE_WATCHED;
    return false;
}

void memory_end_watches(Memory *memory, uint32_t start, uint32_t length)
{
    uint32_t end = (uint32_t)(round_up((uint64_t)start + length, PAGE_BYTES) >> PAGE_SHIFT);
    uint32_t first_ended = end;
    uint32_t last_ended = 0;
    for (uint32_t page = start >> PAGE_SHIFT; page < end; page++) {
        if (!(memory->page_kinds[page] & PAGE_WATCHED))
            continue;
        memory->page_kinds[page] &= (uint8_t)~PAGE_WATCHED;
        memory->watcher.page_changing(memory->watcher.owner, page, length >= PAGE_BYTES);
        first_ended = MIN(first_ended, page);
        last_ended = page;
    }
    mirror_kinds(memory, first_ended, last_ended + 1);
}
