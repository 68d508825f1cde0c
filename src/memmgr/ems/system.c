/* The functions for an operating system: register sets, and the key that guards them. */
#include "memmgr/ems/ems.h"

enum {
    SYSTEM_DISABLE = 1,
    SYSTEM_RETURN_KEY = 2,
};

EmsStatus ems_describe_hardware(Ems *ems, Registers *regs)
{
    const uint16_t dma_sets = 0;
    const uint16_t dma_follows_active_set = 0;
    const uint16_t description[] = {EMS_PAGE_PARAGRAPHS, EMS_REGISTER_SETS - 1,
                                    (uint16_t)ems_map_bytes(ems->window_count), dma_sets,
                                    dma_follows_active_set};
    memory_write(ems->memory, ems_destination(regs), description, sizeof description);
    return EMS_OK;
}

static void save_windows(const Ems *ems, EmsRegisterSet *set)
{
    for (unsigned window = 0; window < ems->window_count; window++)
        set->map[window] = ems->windows[window].mapping;
}

static EmsStatus check_set(const Ems *ems, uint8_t number)
{
    if (number >= EMS_REGISTER_SETS)
        return EMS_NO_SUCH_REGISTER_SET;
    return number == 0 || ems->sets[number].is_allocated ? EMS_OK : EMS_UNALLOCATED_REGISTER_SET;
}

EmsStatus ems_get_register_set(Ems *ems, Registers *regs)
{
    regs->bl = ems->active_set;
    if (ems->active_set != 0)
        return EMS_OK;
    regs->es = ems->system_save_area.segment;
    regs->di = ems->system_save_area.offset;
    if (ems_destination(regs) != 0)
        ems_write_map(ems, ems_destination(regs));
    return EMS_OK;
}

EmsStatus ems_set_register_set(Ems *ems, Registers *regs)
{
    EmsStatus status = check_set(ems, regs->bl);
    if (status != EMS_OK)
        return status;
    save_windows(ems, &ems->sets[ems->active_set]);
    if (regs->bl == 0 && ems_destination(regs) != 0) {
        status = ems_read_map(ems, ems_destination(regs));
    } else {
        for (unsigned window = 0; window < ems->window_count; window++)
            ems_show(ems, window, ems->sets[regs->bl].map[window]);
    }
    if (status != EMS_OK)
        return status;
    if (regs->bl == 0)
        ems->system_save_area = far_pointer(regs->es, regs->di);
    ems->active_set = regs->bl;
    return EMS_OK;
}

EmsStatus ems_get_register_set_size(Ems *ems, Registers *regs)
{
    regs->dx = (uint16_t)ems_map_bytes(ems->window_count);
    return EMS_OK;
}

EmsStatus ems_allocate_register_set(Ems *ems, Registers *regs)
{
    for (uint8_t number = 1; number < EMS_REGISTER_SETS; number++) {
        if (!ems->sets[number].is_allocated) {
            ems->sets[number].is_allocated = true;
            save_windows(ems, &ems->sets[number]);
            regs->bl = number;
            return EMS_OK;
        }
    }
    return EMS_OUT_OF_REGISTER_SETS;
}

EmsStatus ems_free_register_set(Ems *ems, Registers *regs)
{
    if (regs->bl == 0)
        return EMS_OK;
    if (check_set(ems, regs->bl) != EMS_OK || regs->bl == ems->active_set)
        return EMS_UNALLOCATED_REGISTER_SET;
    ems->sets[regs->bl].is_allocated = false;
    return EMS_OK;
}

/* Set 0 is how the specification says that there are none. */
EmsStatus ems_allocate_dma_set(Ems *ems, Registers *regs)
{
    (void)ems;
    regs->bl = 0;
    return EMS_OK;
}

EmsStatus ems_use_dma_set(Ems *ems, Registers *regs)
{
    (void)ems;
    return regs->bl == 0 ? EMS_OK : EMS_NO_DMA_SETS;
}

/* The first caller is given the key, and every later one must show it. */
EmsStatus ems_control_system_functions(Ems *ems, Registers *regs)
{
    if (ems->access_key == 0 && regs->al != SYSTEM_RETURN_KEY) {
        ems->access_key = (uint32_t)clock_local(ems->services->clock) | 1;
        regs->bx = (uint16_t)(ems->access_key >> 16);
        regs->cx = (uint16_t)ems->access_key;
    }
    if (ems->access_key == 0 || ems->access_key != ((uint32_t)regs->bx << 16 | regs->cx))
        return EMS_ACCESS_DENIED;
    ems->denies_system_functions = regs->al == SYSTEM_DISABLE;
    if (regs->al == SYSTEM_RETURN_KEY)
        ems->access_key = 0;
    return EMS_OK;
}
