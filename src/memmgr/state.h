/* The memory manager's private state. */
#ifndef EXTDOS_MEMMGR_STATE_H
#define EXTDOS_MEMMGR_STATE_H

#include "memmgr/memmgr.h"

struct Pool {
    Memory *memory;
    uint32_t total_pages;
    PageRun *holes; /* The free runs, in rising order. None touches another. */
    size_t hole_count;
    size_t hole_capacity;
};

typedef struct {
    bool is_used;
    uint8_t locks;
    uint32_t kib;
    PageRun run;
} XmsBlock;

typedef struct {
    FarPointer entry;
    bool hma_is_taken;
    bool a20_is_globally_on;
    unsigned a20_requests;
    XmsBlock *blocks; /* Made on first use. A handle is an index + 1. */
} Xms;

typedef struct {
    FarPointer protected_entry;
    FarPointer switch_entry;
    CpuSystem server_system;
    uint16_t client; /* The first PSP to have asked for the interface, while it lives. */
    uint16_t master_vector;
    uint16_t slave_vector;
    uint32_t page_count;
    bool *is_allocated; /* By page number. Made on first use. */
} Vcpi;

struct MemoryManager {
    Services *services;
    Memory *memory;
    Dos *dos;
    MemoryOptions options;
    Pool pool;
    Pool virtual_pool;
    Xms xms;
    Vcpi vcpi;
    struct Ems *ems; /* Made on first use. */
};

bool pool_create(Pool *pool, Memory *memory, uint32_t start, uint32_t end);
void pool_destroy(Pool *pool);

void bios_memory_install(MemoryManager *manager);
bool xms_install(MemoryManager *manager);
bool emm_install(MemoryManager *manager);
void vcpi_install(MemoryManager *manager);
void vcpi_serve(MemoryManager *manager, Registers *regs);

extern const CallTable bios_memory_calls;
extern const CallTable xms_calls;
extern const CallTable vcpi_calls;

#endif
