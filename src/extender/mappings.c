/* Addresses that show other memory, which a real extender would map with its page tables. */
#include "extender/core.h"

static uint32_t read_mapping(void *owner, uint32_t address, unsigned size)
{
    const Mapping *mapping = owner;
    return memory_read_slowly(mapping->memory, address - mapping->run.address + mapping->target,
                              size);
}

static void write_mapping(void *owner, uint32_t address, unsigned size, uint32_t value)
{
    const Mapping *mapping = owner;
    memory_write_slowly(mapping->memory, address - mapping->run.address + mapping->target, size,
                        value);
}

static bool overlaps_mapping(const Memory *memory, PageRun run)
{
    for (const MemoryDevice *device = memory->devices;
         device < memory->devices + MEMORY_MAX_DEVICES; device++) {
        if (device->length && device->read == read_mapping &&
            device->start < (uint64_t)run.address + run_bytes(run) &&
            run.address < device->start + device->length)
            return true;
    }
    return false;
}

/* A mapping never leads to another, or to itself, and so no access can go round for ever. */
bool mapping_open(Client *client, PageRun run, uint32_t target)
{
    Memory *memory = client->extender->memory;
    Mapping *mapping = client->mappings;
    while (mapping < client->mappings + MOST_MAPPINGS && mapping->run.pages)
        mapping++;
    if (mapping == client->mappings + MOST_MAPPINGS ||
        !memory_attach(memory, (MemoryDevice){.read = read_mapping,
                                              .write = write_mapping,
                                              .owner = mapping,
                                              .start = run.address,
                                              .length = run_bytes(run)}))
        return false;
    if (overlaps_mapping(memory, (PageRun){target, run.pages})) {
        memory_detach(memory, run.address);
        return false;
    }
    *mapping = (Mapping){memory, run, target};
    return true;
}

static uint64_t end_of(PageRun run)
{
    return run.address + ((uint64_t)run.pages << PAGE_SHIFT);
}

/* Opens again what a mapping showed between two addresses, so many bytes further on. */
static void reopen_part(Client *client, Mapping old, uint64_t start, uint64_t end,
                        uint32_t distance)
{
    start = MAX(start, old.run.address);
    end = MIN(end, end_of(old.run));
    if (start >= end)
        return;
    PageRun run = {(uint32_t)start + distance, (uint32_t)((end - start) >> PAGE_SHIFT)};
    mapping_open(client, run, old.target + ((uint32_t)start - old.run.address));
}

void mappings_close(Client *client, PageRun within)
{
    for (Mapping *mapping = client->mappings; mapping < client->mappings + MOST_MAPPINGS;
         mapping++) {
        Mapping old = *mapping;
        if (!old.run.pages || end_of(old.run) <= within.address ||
            old.run.address >= end_of(within))
            continue;
        memory_detach(old.memory, old.run.address);
        *mapping = (Mapping){0};
        reopen_part(client, old, 0, within.address, 0);
        reopen_part(client, old, end_of(within), UINT64_MAX, 0);
    }
}

bool is_in_mapping(const Client *client, uint32_t address)
{
    const MemoryDevice *device = memory_device_at(client->extender->memory, address);
    return device && device->read == read_mapping;
}

bool block_resize_with_mappings(Extender *extender, Block *block, uint32_t bytes)
{
    Client *client = &extender->clients[block->owner - 1];
    PageRun old = block->run;
    Mapping mappings[MOST_MAPPINGS];
    memcpy(mappings, client->mappings, sizeof mappings);
    mappings_close(client, old);
    bool is_resized = block_resize(block, bytes);
    PageRun kept = {old.address, MIN(old.pages, block->run.pages)};
    for (size_t i = 0; i < COUNT_OF(mappings); i++)
        reopen_part(client, mappings[i], kept.address, end_of(kept),
                    block->run.address - old.address);
    return is_resized;
}
