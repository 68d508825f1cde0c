/* The high memory area, and the A20 line that leads to it. */
#include "memmgr/xms/xms.h"

static bool has_hma(const MemoryManager *manager)
{
    return manager->memory->installed_size >= HMA_END;
}

XmsStatus xms_get_version(MemoryManager *manager, Registers *regs)
{
    regs->ax = XMS_VERSION;
    regs->bx = XMS_VERSION;
    regs->dx = has_hma(manager);
    return XMS_OK;
}

XmsStatus xms_request_hma(MemoryManager *manager, Registers *regs)
{
    if (!has_hma(manager))
        return XMS_NO_HMA;
    if (manager->xms.hma_is_taken)
        return XMS_HMA_IN_USE;
    if (regs->dx < manager->options.hma_minimum_kib * KIB)
        return XMS_BELOW_HMA_MINIMUM;
    manager->xms.hma_is_taken = true;
    return XMS_OK;
}

XmsStatus xms_release_hma(MemoryManager *manager, Registers *regs)
{
    (void)regs;
    if (!manager->xms.hma_is_taken)
        return has_hma(manager) ? XMS_HMA_NOT_ALLOCATED : XMS_NO_HMA;
    manager->xms.hma_is_taken = false;
    return XMS_OK;
}

XmsStatus xms_enable_a20(MemoryManager *manager, Registers *regs)
{
    (void)regs;
    manager->xms.a20_requests++;
    memory_set_a20(manager->memory, true);
    return XMS_OK;
}

XmsStatus xms_disable_a20(MemoryManager *manager, Registers *regs)
{
    (void)regs;
    if (manager->xms.a20_requests == 0)
        return XMS_A20_ERROR;
    memory_set_a20(manager->memory, --manager->xms.a20_requests > 0);
    return XMS_OK;
}

XmsStatus xms_enable_a20_globally(MemoryManager *manager, Registers *regs)
{
    if (!manager->xms.a20_is_globally_on)
        xms_enable_a20(manager, regs);
    manager->xms.a20_is_globally_on = true;
    return XMS_OK;
}

XmsStatus xms_disable_a20_globally(MemoryManager *manager, Registers *regs)
{
    if (manager->xms.a20_is_globally_on)
        xms_disable_a20(manager, regs);
    manager->xms.a20_is_globally_on = false;
    memory_set_a20(manager->memory, manager->xms.a20_requests > 0);
    return manager->memory->a20_enabled ? XMS_A20_STILL_ON : XMS_OK;
}

XmsStatus xms_query_a20(MemoryManager *manager, Registers *regs)
{
    regs->ax = manager->memory->a20_enabled;
    regs->bl = XMS_OK;
    return XMS_OK;
}
