/* Addresses that show other memory, which a real extender would map with its page tables. */
#include "extender/builtin/builtin.h"

static uint32_t read_window(void *owner, uint32_t address, unsigned size)
{
    const Window *window = owner;
    return memory_read_slowly(window->memory, address - window->run.address + window->target, size);
}

static void write_window(void *owner, uint32_t address, unsigned size, uint32_t value)
{
    const Window *window = owner;
    memory_write_slowly(window->memory, address - window->run.address + window->target, size,
                        value);
}

static bool overlaps_window(const Memory *memory, PageRun run)
{
    for (const MemoryDevice *device = memory->devices;
         device < memory->devices + MEMORY_MAX_DEVICES; device++) {
        if (device->length && device->read == read_window &&
            device->start < (uint64_t)run.address + run_bytes(run) &&
            run.address < device->start + device->length)
            return true;
    }
    return false;
}

/* A window never leads to another, or to itself, and so no access can go round for ever. */
bool window_open(Program *program, PageRun run, uint32_t target)
{
    Memory *memory = program->client->extender->memory;
    Window *window = program->windows;
    while (window < program->windows + MOST_WINDOWS && window->run.pages)
        window++;
    if (window == program->windows + MOST_WINDOWS ||
        !memory_attach(memory, (MemoryDevice){.read = read_window,
                                              .write = write_window,
                                              .owner = window,
                                              .start = run.address,
                                              .length = run_bytes(run)}))
        return false;
    if (overlaps_window(memory, (PageRun){target, run.pages})) {
        memory_detach(memory, run.address);
        return false;
    }
    *window = (Window){memory, run, target};
    return true;
}

void windows_close(Program *program, PageRun within)
{
    for (Window *window = program->windows; window < program->windows + MOST_WINDOWS; window++) {
        if (window->run.pages && run_end(window->run) > within.address &&
            window->run.address < (uint64_t)within.address + run_bytes(within)) {
            memory_detach(window->memory, window->run.address);
            *window = (Window){0};
        }
    }
}
