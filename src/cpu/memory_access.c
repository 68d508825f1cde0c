/* Reading and writing physical memory as the bus would, whatever lies at the address. */
#include "cpu/memory.h"

enum { PAGE_NOT_WRITABLE = PAGE_ROM | PAGE_READ_ONLY | PAGE_SLOW_READ };

static uint32_t through_a20(const Memory *memory, uint32_t address)
{
    return memory_kind(memory, address) & PAGE_WRAPPED ? address - HMA_START : address;
}

/* Whether the page has bytes behind it, and none of the kinds in `refused`. */
static bool is_plain(const Memory *memory, uint32_t address, unsigned refused)
{
    unsigned kind = memory_kind(memory, address);
    return (address < memory->ram_size || (kind & PAGE_HIGH_RAM)) && !(kind & refused);
}

static size_t left_in_page(uint32_t address)
{
    return PAGE_BYTES - (address & PAGE_OFFSET_MASK);
}

static uint32_t read_in_page(Memory *memory, uint32_t address, unsigned size)
{
    address = through_a20(memory, address);
    uint32_t value = 0;
    if (is_plain(memory, address, PAGE_SLOW_READ)) {
        memcpy(&value, memory->bytes + address, size);
        return value;
    }
    const MemoryDevice *device = memory_device_at(memory, address);
    value = device ? device->read(device->owner, address, size) : UINT32_MAX;
    return value & (UINT32_MAX >> (32 - 8 * size));
}

static void write_in_page(Memory *memory, uint32_t address, unsigned size, uint32_t value)
{
    address = through_a20(memory, address);
    if (is_plain(memory, address, PAGE_NOT_WRITABLE)) {
        if (memory_kind(memory, address) & PAGE_WATCHED)
            memory_end_watches(memory, address, size);
        memcpy(memory->bytes + address, &value, size);
        return;
    }
    const MemoryDevice *device = memory_device_at(memory, address);
    if (device)
        device->write(device->owner, address, size, value);
}

uint32_t memory_read_slowly(Memory *memory, uint32_t address, unsigned size)
{
    if (size <= left_in_page(address))
        return read_in_page(memory, address, size);
    uint32_t value = 0;
    for (unsigned i = 0; i < size; i++)
        value |= read_in_page(memory, address + i, 1) << 8 * i;
    return value;
}

void memory_write_slowly(Memory *memory, uint32_t address, unsigned size, uint32_t value)
{
    if (size <= left_in_page(address)) {
        write_in_page(memory, address, size, value);
        return;
    }
    for (unsigned i = 0; i < size; i++)
        write_in_page(memory, address + i, 1, value >> 8 * i & UINT8_MAX);
}

/* Every kind in a range, or -1 if some of it has no bytes behind it. */
static int kinds_in(const Memory *memory, uint32_t address, size_t length)
{
    if (length > (size_t)UINT32_MAX - address + 1)
        return -1;
    int kinds = 0;
    if (length > 0 && address + (uint64_t)length <= memory->ram_size) {
        size_t last = (address + length - 1) >> PAGE_SHIFT;
        for (size_t page = address >> PAGE_SHIFT; page <= last; page++)
            kinds |= memory->page_kinds[page];
        return kinds;
    }
    for (uint64_t at = address; at < address + (uint64_t)length; at += left_in_page((uint32_t)at)) {
        if (!is_plain(memory, (uint32_t)at, 0))
            return -1;
        kinds |= (int)memory_kind(memory, (uint32_t)at);
    }
    return kinds;
}

const uint8_t *memory_readable_span(Memory *memory, uint32_t address, size_t length)
{
    return kinds_in(memory, address, length) & PAGE_SLOW_READ ? NULL : memory->bytes + address;
}

uint8_t *memory_writable_span(Memory *memory, uint32_t address, size_t length)
{
    int kinds = kinds_in(memory, address, length);
    if (kinds & PAGE_NOT_WRITABLE)
        return NULL;
    if (kinds & PAGE_WATCHED)
        memory_end_watches(memory, address, (uint32_t)length);
    return memory->bytes + address;
}

void memory_read(Memory *memory, uint32_t address, void *into, size_t length)
{
    const uint8_t *span = memory_readable_span(memory, address, length);
    if (span && length > 0) {
        memcpy(into, span, length);
        return;
    }
    for (size_t i = 0; i < length; i++)
        ((uint8_t *)into)[i] = memory_read8(memory, (uint32_t)(address + i));
}

void memory_write(Memory *memory, uint32_t address, const void *from, size_t length)
{
    uint8_t *span = memory_writable_span(memory, address, length);
    if (span && length > 0) {
        memmove(span, from, length);
        return;
    }
    for (size_t i = 0; i < length; i++)
        memory_write8(memory, (uint32_t)(address + i), ((const uint8_t *)from)[i]);
}

void memory_fill(Memory *memory, uint32_t address, uint8_t value, size_t length)
{
    uint8_t *span = memory_writable_span(memory, address, length);
    if (span) {
        memset(span, value, length);
        return;
    }
    for (size_t i = 0; i < length; i++)
        memory_write8(memory, (uint32_t)(address + i), value);
}

void memory_move(Memory *memory, uint32_t to, uint32_t from, size_t length)
{
    const uint8_t *source = memory_readable_span(memory, from, length);
    uint8_t *target = source ? memory_writable_span(memory, to, length) : NULL;
    if (target) {
        memmove(target, source, length);
        return;
    }
    for (size_t done = 0; done < length; done++) {
        uint32_t i = (uint32_t)(to > from ? length - 1 - done : done);
        memory_write8(memory, to + i, memory_read8(memory, from + i));
    }
}

bool memory_write_device_run(Memory *memory, uint32_t address, const uint8_t *from, size_t length)
{
    const MemoryDevice *device = memory_device_at(memory, address);
    if (!device || !device->write_run)
        return false;
    device->write_run(device->owner, address, from, length);
    return true;
}

bool memory_read_string(Memory *memory, uint32_t address, char terminator, char *into,
                        size_t capacity)
{
    for (size_t i = 0; i < capacity; i++) {
        into[i] = (char)memory_read8(memory, (uint32_t)(address + i));
        if (into[i] == terminator) {
            into[i] = '\0';
            return true;
        }
    }
    if (capacity > 0)
        into[capacity - 1] = '\0';
    return false;
}
