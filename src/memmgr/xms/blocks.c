/* Extended memory blocks, which come from the pool. */
#include "memmgr/xms/xms.h"

#include <stdlib.h>

enum { KIB_PER_PAGE = PAGE_BYTES / KIB };

static XmsBlock *find_block(MemoryManager *manager, uint16_t handle)
{
    if (!manager->xms.blocks || handle == 0 || handle > manager->options.xms_handles)
        return NULL;
    XmsBlock *block = &manager->xms.blocks[handle - 1];
    return block->is_used ? block : NULL;
}

static uint32_t pages_for_kib(uint32_t kib)
{
    return pages_for((uint64_t)kib * KIB);
}

XmsStatus xms_query_free(MemoryManager *manager, Registers *regs)
{
    PoolUsage usage = pool_usage(&manager->pool);
    if (is_32_bit_call(regs)) {
        regs->eax = usage.largest_run * KIB_PER_PAGE;
        regs->edx = usage.free_pages * KIB_PER_PAGE;
        regs->ecx = manager->memory->installed_size - 1;
    } else {
        regs->ax = (uint16_t)MIN(usage.largest_run * KIB_PER_PAGE, UINT16_MAX);
        regs->dx = (uint16_t)MIN(usage.free_pages * KIB_PER_PAGE, UINT16_MAX);
    }
    regs->bl = XMS_OK;
    return usage.free_pages ? XMS_OK : XMS_OUT_OF_MEMORY;
}

XmsStatus xms_allocate_block(MemoryManager *manager, Registers *regs)
{
    Xms *xms = &manager->xms;
    uint32_t kib = is_32_bit_call(regs) ? regs->edx : regs->dx;
    uint16_t handle = 1;
    regs->dx = 0;
    while (find_block(manager, handle))
        handle++;
    if (!xms->blocks)
        xms->blocks = calloc(manager->options.xms_handles, sizeof *xms->blocks);
    if (!xms->blocks || handle > manager->options.xms_handles)
        return XMS_OUT_OF_HANDLES;
    PageRun run;
    if (!pool_allocate(&manager->pool, pages_for_kib(kib), 0, &run))
        return XMS_OUT_OF_MEMORY;
    xms->blocks[handle - 1] = (XmsBlock){.is_used = true, .kib = kib, .run = run};
    regs->dx = handle;
    return XMS_OK;
}

XmsStatus xms_free_block(MemoryManager *manager, Registers *regs)
{
    XmsBlock *block = find_block(manager, regs->dx);
    if (!block)
        return XMS_BAD_HANDLE;
    if (block->locks)
        return XMS_LOCKED;
    pool_free(&manager->pool, block->run);
    block->is_used = false;
    return XMS_OK;
}

XmsStatus xms_resize_block(MemoryManager *manager, Registers *regs)
{
    XmsBlock *block = find_block(manager, regs->dx);
    uint32_t kib = is_32_bit_call(regs) ? regs->ebx : regs->bx;
    if (!block)
        return XMS_BAD_HANDLE;
    if (block->locks)
        return XMS_LOCKED;
    if (!pool_resize(&manager->pool, &block->run, pages_for_kib(kib)))
        return XMS_OUT_OF_MEMORY;
    block->kib = kib;
    return XMS_OK;
}

XmsStatus xms_lock_block(MemoryManager *manager, Registers *regs)
{
    XmsBlock *block = find_block(manager, regs->dx);
    if (!block)
        return XMS_BAD_HANDLE;
    if (block->locks == UINT8_MAX)
        return XMS_TOO_MANY_LOCKS;
    block->locks++;
    regs->dx = (uint16_t)(block->run.address >> 16);
    regs->bx = (uint16_t)block->run.address;
    return XMS_OK;
}

XmsStatus xms_unlock_block(MemoryManager *manager, Registers *regs)
{
    XmsBlock *block = find_block(manager, regs->dx);
    if (!block)
        return XMS_BAD_HANDLE;
    if (block->locks == 0)
        return XMS_NOT_LOCKED;
    block->locks--;
    return XMS_OK;
}

XmsStatus xms_describe_block(MemoryManager *manager, Registers *regs)
{
    const XmsBlock *block = find_block(manager, regs->dx);
    if (!block)
        return XMS_BAD_HANDLE;
    uint16_t free_handles = 0;
    for (unsigned i = 0; i < manager->options.xms_handles; i++)
        free_handles += !manager->xms.blocks[i].is_used;
    regs->bh = block->locks;
    if (is_32_bit_call(regs)) {
        regs->cx = free_handles;
        regs->edx = block->kib;
    } else {
        regs->bl = (uint8_t)MIN(free_handles, UINT8_MAX);
        regs->dx = (uint16_t)MIN(block->kib, UINT16_MAX);
    }
    return XMS_OK;
}

/* One end of a move: a handle and an offset, or 0 and a real-mode pointer. */
static XmsStatus locate(MemoryManager *manager, const uint8_t *place, uint32_t length,
                        bool is_source, uint32_t *address)
{
    uint16_t handle = load16(place);
    uint32_t offset = load32(place + 2);
    if (handle == 0) {
        *address = real_address((uint16_t)(offset >> 16), (uint16_t)offset);
        return length <= HMA_END - *address ? XMS_OK : XMS_BAD_LENGTH;
    }
    const XmsBlock *block = find_block(manager, handle);
    if (!block)
        return is_source ? XMS_BAD_SOURCE_HANDLE : XMS_BAD_DESTINATION_HANDLE;
    if (offset > block->kib * KIB || (offset == block->kib * KIB && length > 0))
        return is_source ? XMS_BAD_SOURCE_OFFSET : XMS_BAD_DESTINATION_OFFSET;
    *address = block->run.address + offset;
    return length <= block->kib * KIB - offset ? XMS_OK : XMS_BAD_LENGTH;
}

XmsStatus xms_move_block(MemoryManager *manager, Registers *regs)
{
    enum { LENGTH = 0, SOURCE = 4, DESTINATION = 10, REQUEST_BYTES = 16 };
    Memory *memory = manager->memory;
    uint8_t request[REQUEST_BYTES];
    memory_read(memory, real_address(regs->ds, regs->si), request, sizeof request);
    uint32_t length = load32(request + LENGTH);
    uint32_t from = 0;
    uint32_t to = 0;
    XmsStatus status = length % 2 ? XMS_BAD_LENGTH : XMS_OK;
    if (status == XMS_OK)
        status = locate(manager, request + SOURCE, length, true, &from);
    if (status == XMS_OK)
        status = locate(manager, request + DESTINATION, length, false, &to);
    if (status != XMS_OK)
        return status;

    bool reaches_hma =
        (from < HMA_END && from + length > HMA_START) || (to < HMA_END && to + length > HMA_START);
    bool a20_was_enabled = memory->a20_enabled;
    memory_set_a20(memory, a20_was_enabled || reaches_hma);
    memory_move(memory, to, from, length);
    memory_set_a20(memory, a20_was_enabled);
    return XMS_OK;
}
