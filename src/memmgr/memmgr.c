/* Assembles the memory manager. */
#include "memmgr/ems/ems.h"
#include "memmgr/state.h"

#include <stdlib.h>

/* Devices such as the Weitek coprocessor lie above this. */
#define VIRTUAL_MEMORY_END 0xC0000000U

static bool create_pools(MemoryManager *manager, const Cpu *cpu, MemoryOptions options)
{
    Memory *memory = cpu->memory;
    uint32_t start = HMA_END;
    uint32_t end = MAX(memory->installed_size, HMA_END);
    /* Without XMS, programs share out the installed memory, so our extenders use as much again. */
    if (!options.offers_xms && cpu->model != CPU_286) {
        start = end;
        end += MIN(end - HMA_END, (VIRTUAL_MEMORY_END - end) / 2 & ~PAGE_OFFSET_MASK);
    }
    return pool_create(&manager->pool, memory, start, end) &&
           pool_create(&manager->virtual_pool, memory, end, VIRTUAL_MEMORY_END);
}

MemoryManager *memmgr_create(Services *services, Dos *dos, MemoryOptions options, Error *error)
{
    if (options.xms_handles > XMS_MAX_HANDLES) {
        error_set(error, EXIT_FAILED, "--xms-handles can be at most %d", XMS_MAX_HANDLES);
        return NULL;
    }
    if (options.hma_minimum_kib > XMS_MAX_HMA_MINIMUM_KIB) {
        error_set(error, EXIT_FAILED, "--hma-min can be at most %d", XMS_MAX_HMA_MINIMUM_KIB);
        return NULL;
    }
    MemoryManager *manager = calloc(1, sizeof *manager);
    if (!manager || !create_pools(manager, services->cpu, options)) {
        memmgr_destroy(manager);
        error_out_of_memory(error);
        return NULL;
    }
    if (options.xms_handles == 0)
        options.xms_handles = XMS_DEFAULT_HANDLES;
    manager->services = services;
    manager->memory = services->memory;
    manager->dos = dos;
    manager->options = options;

    bios_memory_install(manager);
    if ((options.offers_xms && !xms_install(manager)) ||
        (options.offers_ems && !emm_install(manager))) {
        error_set(error, EXIT_FAILED, "DOS has no room for the memory manager");
        memmgr_destroy(manager);
        return NULL;
    }
    return manager;
}

void memmgr_destroy(MemoryManager *manager)
{
    if (!manager)
        return;
    ems_destroy(manager->ems);
    free(manager->vcpi.is_allocated);
    free(manager->xms.blocks);
    pool_destroy(&manager->pool);
    pool_destroy(&manager->virtual_pool);
    free(manager);
}

Pool *memmgr_pool(MemoryManager *manager)
{
    return &manager->pool;
}

Pool *memmgr_virtual_pool(MemoryManager *manager)
{
    return &manager->virtual_pool;
}

const CallTable *const *memmgr_call_tables(void)
{
    static const CallTable *const tables[] = {&bios_memory_calls, &xms_calls, &ems_calls,
                                              &vcpi_calls, NULL};
    return tables;
}
