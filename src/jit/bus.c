/* Accesses to devices, such as the VGA's planes, which translated code makes by way of a cell. */
#include "jit/state.h"

static const MemoryDevice *device_for(const Memory *memory, uint64_t address, unsigned size)
{
    if (address > UINT32_MAX || memory_kind(memory, (uint32_t)address) != PAGE_DEVICE ||
        (address & PAGE_OFFSET_MASK) + size > PAGE_BYTES)
        return NULL;
    return memory_device_at(memory, (uint32_t)address);
}

/* The same instruction may draw on the screen at one time, and in a buffer at another. */
static bool is_plain(const Memory *memory, uint64_t address, unsigned size)
{
    return address <= UINT32_MAX && memory_writes_directly(memory, (uint32_t)address, size);
}

uint32_t read_bus(Jit *jit, const uint8_t *place, unsigned size)
{
    Memory *memory = jit->cpu->memory;
    uint64_t address = (uint64_t)(place - memory->bytes);
    const MemoryDevice *device = device_for(memory, address, size);
    if (!device && !is_plain(memory, address, size))
        return false;
    jit->runtime->bus_cell = device ? device->read(device->owner, (uint32_t)address, size)
                                    : memory_read_slowly(memory, (uint32_t)address, size);
    return true;
}

uint32_t write_bus(Jit *jit, const uint8_t *place, unsigned size)
{
    Memory *memory = jit->cpu->memory;
    uint64_t address = (uint64_t)(place - memory->bytes);
    const uint8_t *cell = (const uint8_t *)&jit->runtime->bus_cell;
    uint32_t value = size == 1 ? *cell : size == 2 ? load16(cell) : load32(cell);
    const MemoryDevice *device = device_for(memory, address, size);
    if (LIKELY(device))
        device->write(device->owner, (uint32_t)address, size, value);
    else if (is_plain(memory, address, size))
        memory_write_slowly(memory, (uint32_t)address, size, value);
    else
        return false;
    return true;
}
