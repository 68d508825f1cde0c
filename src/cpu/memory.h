/* A machine's physical memory: 4 GiB of addresses, with RAM at the bottom. */
#ifndef EXTDOS_CPU_MEMORY_H
#define EXTDOS_CPU_MEMORY_H

#include "base/base.h"

enum {
    PAGE_SHIFT = 12,
    PAGE_BYTES = 1 << PAGE_SHIFT,
    PAGE_OFFSET_MASK = PAGE_BYTES - 1,
    PAGE_COUNT = 1 << (32 - PAGE_SHIFT),
    HMA_START = 0x100000,
    HMA_END = 0x110000,
    MEMORY_MAX_DEVICES = 32,
};

/* What a page is. The default is RAM below `ram_size`, and nothing (all ones) above it. */
typedef enum {
    PAGE_DEFAULT = 0,
    PAGE_ROM = 1 << 0,       /* Writes are ignored. */
    PAGE_DEVICE = 1 << 1,    /* Accesses go to a MemoryDevice. */
    PAGE_ABSENT = 1 << 2,    /* The CPU takes a page fault, even with paging off. */
    PAGE_READ_ONLY = 1 << 3, /* Likewise, on a write. */
    PAGE_HIGH_RAM = 1 << 4,  /* RAM above `ram_size`, such as a frame buffer. */

    /* These two are added to a page's kind by this module. */
    PAGE_WRAPPED = 1 << 5, /* The HMA while A20 is off: it shows the first 64 KiB. */
    PAGE_WATCHED = 1 << 6, /* Code was translated from it: a write tells the watcher. */

    PAGE_SLOW_READ = PAGE_DEVICE | PAGE_ABSENT | PAGE_WRAPPED,
} PageKind;

/* Sizes are 1, 2 or 4, and an access never crosses a page. */
typedef struct {
    uint32_t (*read)(void *owner, uint32_t address, unsigned size);
    void (*write)(void *owner, uint32_t address, unsigned size, uint32_t value);
    void *owner;
    uint32_t start;
    uint32_t length;
    /* Optional: many bytes in ascending order, from a string instruction. */
    void (*write_run)(void *owner, uint32_t address, const uint8_t *bytes, size_t length);
} MemoryDevice;

/* Who holds translations of memory's contents. */
typedef struct {
    /* A watched page is about to be written or to change its kind. The watch has ended. */
    void (*page_changing)(void *owner, uint32_t page, bool whole_page);
    void *owner;
} MemoryWatcher;

typedef struct {
    uint8_t *bytes; /* Address 0. Guards surround the 4 GiB; see memory.c. */
    uint8_t *page_kinds;
    uint32_t ram_size;
    uint32_t installed_size; /* What the machine admits to. Past it, RAM is virtual memory. */
    bool a20_enabled;
    bool enforced;       /* The host's MMU mirrors the page kinds. */
    uint32_t marked_end; /* No page from here on was ever given a kind. */
    MemoryWatcher watcher;
    MemoryDevice devices[MEMORY_MAX_DEVICES];
} Memory;

/* `ram_size` counts from address 0: the first megabyte and all extended memory. A20 starts on. */
Memory *memory_create(uint32_t ram_size, Error *error);
void memory_destroy(Memory *memory);
/* Raises `ram_size` to a page boundary, if it is lower. */
bool memory_extend(Memory *memory, uint32_t ram_size);

/* Ranges are whole pages. */
void memory_set_kind(Memory *memory, uint32_t start, uint32_t length, PageKind kind);
bool memory_attach(Memory *memory, MemoryDevice device);
void memory_detach(Memory *memory, uint32_t start);
/* Zeroes RAM by giving it back to the host. */
void memory_discard(Memory *memory, uint32_t start, uint32_t length);
void memory_set_a20(Memory *memory, bool enabled);
void memory_write_rom(Memory *memory, uint32_t address, const void *from, uint32_t length);

/* Any address is safe with these: they act as the bus does, and never fault. */
uint32_t memory_read_slowly(Memory *memory, uint32_t address, unsigned size);
void memory_write_slowly(Memory *memory, uint32_t address, unsigned size, uint32_t value);
void memory_read(Memory *memory, uint32_t address, void *into, size_t length);
void memory_write(Memory *memory, uint32_t address, const void *from, size_t length);
void memory_fill(Memory *memory, uint32_t address, uint8_t value, size_t length);
void memory_move(Memory *memory, uint32_t to, uint32_t from, size_t length);
/* False, with nothing done, unless a device there takes such runs. It lies within a page. */
bool memory_write_device_run(Memory *memory, uint32_t address, const uint8_t *from, size_t length);
/* Copies a string and its terminator, which becomes NUL. False if `capacity` cut it short. */
bool memory_read_string(Memory *memory, uint32_t address, char terminator, char *into,
                        size_t capacity);

/*
 * A range as host bytes, for bulk work such as read(2), or NULL if some of it is not plain
 * memory. Asking for a writable span tells the JIT. A span is good until the guest next runs.
 */
const uint8_t *memory_readable_span(Memory *memory, uint32_t address, size_t length);
uint8_t *memory_writable_span(Memory *memory, uint32_t address, size_t length);

/* For the JIT: from now on, a direct access to `bytes` faults where it would be wrong. */
void memory_enforce(Memory *memory, MemoryWatcher watcher);
/* False if the host has no mappings left to protect the page with. */
bool memory_watch(Memory *memory, uint32_t page);
/* Tells the watcher that a range is about to change. */
void memory_end_watches(Memory *memory, uint32_t start, uint32_t length);
/* Whether a host address lies in the 4 GiB or its guards. */
bool memory_reserves(const Memory *memory, uintptr_t host_address);

static inline PageKind memory_kind(const Memory *memory, uint32_t address)
{
    return (PageKind)memory->page_kinds[address >> PAGE_SHIFT];
}

static inline const MemoryDevice *memory_device_at(const Memory *memory, uint32_t address)
{
    for (size_t i = 0; i < COUNT_OF(memory->devices); i++) {
        if (address - memory->devices[i].start < memory->devices[i].length)
            return &memory->devices[i];
    }
    return NULL;
}

static inline bool memory_within_ram_page(const Memory *memory, uint32_t address, unsigned size)
{
    return address < memory->ram_size && (address & PAGE_OFFSET_MASK) + size <= PAGE_BYTES;
}

/* Whether `bytes + address` may simply be read, or written. */
static inline bool memory_reads_directly(const Memory *memory, uint32_t address, unsigned size)
{
    return memory_within_ram_page(memory, address, size) &&
           !(memory_kind(memory, address) & PAGE_SLOW_READ);
}

static inline bool memory_writes_directly(const Memory *memory, uint32_t address, unsigned size)
{
    return memory_within_ram_page(memory, address, size) &&
           memory_kind(memory, address) == PAGE_DEFAULT;
}

static inline uint8_t memory_read8(Memory *memory, uint32_t address)
{
    if (LIKELY(memory_reads_directly(memory, address, 1)))
        return memory->bytes[address];
    return (uint8_t)memory_read_slowly(memory, address, 1);
}

static inline uint16_t memory_read16(Memory *memory, uint32_t address)
{
    if (LIKELY(memory_reads_directly(memory, address, 2)))
        return load16(memory->bytes + address);
    return (uint16_t)memory_read_slowly(memory, address, 2);
}

static inline uint32_t memory_read32(Memory *memory, uint32_t address)
{
    if (LIKELY(memory_reads_directly(memory, address, 4)))
        return load32(memory->bytes + address);
    return memory_read_slowly(memory, address, 4);
}

static inline void memory_write8(Memory *memory, uint32_t address, uint8_t value)
{
    if (LIKELY(memory_writes_directly(memory, address, 1)))
        memory->bytes[address] = value;
    else
        memory_write_slowly(memory, address, 1, value);
}

static inline void memory_write16(Memory *memory, uint32_t address, uint16_t value)
{
    if (LIKELY(memory_writes_directly(memory, address, 2)))
        store16(memory->bytes + address, value);
    else
        memory_write_slowly(memory, address, 2, value);
}

static inline void memory_write32(Memory *memory, uint32_t address, uint32_t value)
{
    if (LIKELY(memory_writes_directly(memory, address, 4)))
        store32(memory->bytes + address, value);
    else
        memory_write_slowly(memory, address, 4, value);
}

#endif
