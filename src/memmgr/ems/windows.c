/*
 * Showing logical pages in the first megabyte. A page is copied in and out, which is a hundred
 * times cheaper than having the host remap it. While it is shown, the window holds the truth.
 * If two windows show one page, the later holds it and the earlier becomes a device.
 */
#include "memmgr/ems/ems.h"

uint16_t ems_window_segment(unsigned window)
{
    if (window < EMS_FRAME_WINDOWS)
        return (uint16_t)(PC_EMS_FRAME_SEGMENT + window * EMS_PAGE_PARAGRAPHS);
    return (uint16_t)(EMS_CONVENTIONAL_SEGMENT +
                      (window - EMS_FRAME_WINDOWS) * EMS_PAGE_PARAGRAPHS);
}

unsigned ems_window_at(const Ems *ems, uint16_t segment)
{
    unsigned window = 0;
    while (window < ems->window_count && ems_window_segment(window) != segment)
        window++;
    return window;
}

static uint32_t window_address(unsigned window)
{
    return real_address(ems_window_segment(window), 0);
}

static bool is_same(EmsMapping a, EmsMapping b)
{
    return a.page == b.page && a.handle == b.handle;
}

/* The window that holds the page, or that echoes it; else a number past the last. */
static unsigned find_window(const Ems *ems, EmsMapping mapping, bool echo)
{
    unsigned index = 0;
    while (index < ems->window_count &&
           !(is_same(ems->windows[index].mapping, mapping) && ems->windows[index].is_echo == echo))
        index++;
    return index;
}

uint32_t ems_page_address(const Ems *ems, EmsMapping mapping)
{
    unsigned holder = find_window(ems, mapping, false);
    if (holder < ems->window_count)
        return window_address(holder);
    return ems->handles[mapping.handle].homes[mapping.page];
}

static uint32_t echoed_address(const Ems *ems, uint32_t address)
{
    uint32_t offset = address % EMS_PAGE_BYTES;
    unsigned window = ems_window_at(ems, (uint16_t)((address - offset) >> 4));
    return ems_page_address(ems, ems->windows[window].mapping) + offset;
}

static uint32_t read_echo(void *owner, uint32_t address, unsigned size)
{
    Ems *ems = owner;
    return memory_read_slowly(ems->memory, echoed_address(ems, address), size);
}

static void write_echo(void *owner, uint32_t address, unsigned size, uint32_t value)
{
    Ems *ems = owner;
    memory_write_slowly(ems->memory, echoed_address(ems, address), size, value);
}

static void set_echo(Ems *ems, unsigned window, bool is_echo)
{
    if (ems->windows[window].is_echo == is_echo)
        return;
    ems->windows[window].is_echo = is_echo;
    if (is_echo)
        memory_attach(ems->memory, (MemoryDevice){read_echo, write_echo, ems,
                                                  window_address(window), EMS_PAGE_BYTES, NULL});
    else
        memory_detach(ems->memory, window_address(window));
}

static void vacate(Ems *ems, unsigned window)
{
    EmsWindow old = ems->windows[window];
    set_echo(ems, window, false);
    ems->windows[window].mapping = (EmsMapping){.page = EMS_UNMAP};
    if (old.mapping.page == EMS_UNMAP || old.is_echo)
        return;
    unsigned heir = find_window(ems, old.mapping, true);
    if (heir < ems->window_count)
        set_echo(ems, heir, false);
    memory_move(ems->memory, ems_page_address(ems, old.mapping), window_address(window),
                EMS_PAGE_BYTES);
}

void ems_show(Ems *ems, unsigned window, EmsMapping mapping)
{
    if (is_same(ems->windows[window].mapping, mapping) && !ems->windows[window].is_echo)
        return;
    vacate(ems, window);
    const EmsHandle *handle = ems_find_handle(ems, mapping.handle);
    if (!handle || mapping.page >= handle->page_count)
        return;
    if (handle->is_pinned) {
        ems->windows[window].mapping = mapping;
        set_echo(ems, window, true);
        return;
    }
    memory_move(ems->memory, window_address(window), ems_page_address(ems, mapping),
                EMS_PAGE_BYTES);
    unsigned holder = find_window(ems, mapping, false);
    if (holder < ems->window_count)
        set_echo(ems, holder, true);
    ems->windows[window].mapping = mapping;
}

void ems_forget_pages(Ems *ems, uint16_t handle, uint16_t first)
{
    for (unsigned window = 0; window < ems->window_count; window++) {
        EmsMapping *mapping = &ems->windows[window].mapping;
        if (mapping->handle == handle && mapping->page >= first) {
            set_echo(ems, window, false);
            *mapping = (EmsMapping){.page = EMS_UNMAP};
        }
    }
}

uint32_t ems_pin_address(Ems *ems, uint32_t address)
{
    uint32_t offset = address % EMS_PAGE_BYTES;
    unsigned found = ems_window_at(ems, (uint16_t)((address - offset) >> 4));
    if (address >= HMA_START || found >= ems->window_count)
        return address;
    EmsMapping wanted = ems->windows[found].mapping;
    if (wanted.page == EMS_UNMAP || wanted.handle == EMS_SYSTEM_HANDLE)
        return address;

    EmsHandle *handle = &ems->handles[wanted.handle];
    handle->is_pinned = true;
    for (unsigned window = 0; window < ems->window_count; window++) {
        EmsMapping mapping = ems->windows[window].mapping;
        if (mapping.handle != wanted.handle || mapping.page == EMS_UNMAP ||
            ems->windows[window].is_echo)
            continue;
        memory_move(ems->memory, handle->homes[mapping.page], window_address(window),
                    EMS_PAGE_BYTES);
        set_echo(ems, window, true);
    }
    return handle->homes[wanted.page] + offset;
}
