/* Handles, their pages and their names. Pages come from the pool that all interfaces share. */
#include "memmgr/ems/ems.h"

#include <stdlib.h>

enum {
    POOL_PAGES_PER_PAGE = EMS_PAGE_BYTES / PAGE_BYTES,
    ATTRIBUTE_VOLATILE = 0,
    ATTRIBUTE_NON_VOLATILE = 1,
};

static uint16_t number_of(const Ems *ems, const EmsHandle *handle)
{
    return (uint16_t)(handle - ems->handles);
}

static unsigned total_pages(const Ems *ems)
{
    return MIN(pool_usage(ems->pool).total_pages / POOL_PAGES_PER_PAGE, EMS_MAX_PAGES);
}

static unsigned free_pages(const Ems *ems)
{
    return MIN(pool_count_runs(ems->pool, POOL_PAGES_PER_PAGE),
               total_pages(ems) - ems->pages_in_use);
}

static void shrink(Ems *ems, EmsHandle *handle, uint16_t count)
{
    ems_forget_pages(ems, number_of(ems, handle), count);
    for (; handle->page_count > count; ems->pages_in_use--)
        pool_free(ems->pool, (PageRun){handle->homes[--handle->page_count], POOL_PAGES_PER_PAGE});
}

static EmsStatus resize(Ems *ems, EmsHandle *handle, uint16_t count)
{
    if (count <= handle->page_count) {
        shrink(ems, handle, count);
        return EMS_OK;
    }
    if (count > total_pages(ems))
        return EMS_MORE_THAN_EXISTS;
    if ((unsigned)(count - handle->page_count) > free_pages(ems))
        return EMS_MORE_THAN_IS_FREE;
    uint32_t *homes = realloc(handle->homes, count * sizeof *homes);
    if (!homes)
        return EMS_INTERNAL_ERROR;
    handle->homes = homes;

    uint16_t before = handle->page_count;
    for (; handle->page_count < count; ems->pages_in_use++) {
        PageRun run;
        if (!pool_allocate(ems->pool, POOL_PAGES_PER_PAGE, 0, &run)) {
            shrink(ems, handle, before);
            return EMS_INTERNAL_ERROR;
        }
        homes[handle->page_count++] = run.address;
    }
    return EMS_OK;
}

/* The system's handle owns what conventional memory shows, if the pool can spare that much. */
static void open_system_handle(Ems *ems)
{
    EmsHandle *system = &ems->handles[EMS_SYSTEM_HANDLE];
    system->is_open = true;
    if (free_pages(ems) < 4 * EMS_CONVENTIONAL_WINDOWS ||
        resize(ems, system, EMS_CONVENTIONAL_WINDOWS) != EMS_OK)
        return;
    for (uint16_t page = 0; page < EMS_CONVENTIONAL_WINDOWS; page++)
        ems->windows[ems->window_count++].mapping = (EmsMapping){EMS_SYSTEM_HANDLE, page};
}

Ems *ems_create(Services *services, Pool *pool)
{
    Ems *ems = calloc(1, sizeof *ems);
    if (!ems)
        return NULL;
    ems->services = services;
    ems->memory = services->memory;
    ems->pool = pool;
    for (; ems->window_count < EMS_FRAME_WINDOWS; ems->window_count++)
        ems->windows[ems->window_count].mapping.page = EMS_UNMAP;
    open_system_handle(ems);
    return ems;
}

void ems_destroy(Ems *ems)
{
    for (size_t i = 0; ems && i < EMS_MAX_HANDLES; i++)
        free(ems->handles[i].homes);
    free(ems);
}

EmsHandle *ems_find_handle(Ems *ems, uint16_t number)
{
    return number < EMS_MAX_HANDLES && ems->handles[number].is_open ? &ems->handles[number] : NULL;
}

static uint16_t open_handles(const Ems *ems)
{
    uint16_t count = 0;
    for (size_t i = 0; i < EMS_MAX_HANDLES; i++)
        count = (uint16_t)(count + ems->handles[i].is_open);
    return count;
}

bool ems_is_in_use(const Ems *ems)
{
    return open_handles(ems) > 1;
}

EmsStatus ems_count_pages(Ems *ems, Registers *regs)
{
    regs->bx = (uint16_t)free_pages(ems);
    regs->dx = (uint16_t)total_pages(ems);
    return EMS_OK;
}

EmsStatus ems_allocate_any(Ems *ems, Registers *regs)
{
    EmsHandle *handle = ems->handles;
    while (handle->is_open) {
        if (++handle == ems->handles + EMS_MAX_HANDLES)
            return EMS_OUT_OF_HANDLES;
    }
    EmsStatus status = resize(ems, handle, regs->bx);
    if (status == EMS_OK) {
        handle->is_open = true;
        regs->dx = number_of(ems, handle);
    }
    return status;
}

EmsStatus ems_allocate(Ems *ems, Registers *regs)
{
    return regs->bx == 0 ? EMS_ZERO_PAGES : ems_allocate_any(ems, regs);
}

EmsStatus ems_release(Ems *ems, Registers *regs)
{
    EmsHandle *handle = ems_find_handle(ems, regs->dx);
    if (!handle)
        return EMS_BAD_HANDLE;
    if (handle->has_saved_map)
        return EMS_HAS_SAVED_MAP;
    shrink(ems, handle, 0);
    free(handle->homes);
    *handle = (EmsHandle){.is_open = regs->dx == EMS_SYSTEM_HANDLE};
    return EMS_OK;
}

EmsStatus ems_reallocate(Ems *ems, Registers *regs)
{
    EmsHandle *handle = ems_find_handle(ems, regs->dx);
    if (!handle)
        return EMS_BAD_HANDLE;
    EmsStatus status = resize(ems, handle, regs->bx);
    regs->bx = handle->page_count;
    return status;
}

EmsStatus ems_count_handles(Ems *ems, Registers *regs)
{
    regs->bx = open_handles(ems);
    return EMS_OK;
}

EmsStatus ems_count_handle_pages(Ems *ems, Registers *regs)
{
    const EmsHandle *handle = ems_find_handle(ems, regs->dx);
    if (!handle)
        return EMS_BAD_HANDLE;
    regs->bx = handle->page_count;
    return EMS_OK;
}

/* Writes each open handle's number, and after it one of its fields. */
static void list_handles(Ems *ems, uint32_t address, size_t field, uint32_t size)
{
    for (const EmsHandle *handle = ems->handles; handle < ems->handles + EMS_MAX_HANDLES;
         handle++) {
        if (!handle->is_open)
            continue;
        memory_write16(ems->memory, address, number_of(ems, handle));
        memory_write(ems->memory, address + 2, (const uint8_t *)handle + field, size);
        address += 2 + size;
    }
}

EmsStatus ems_list_handle_pages(Ems *ems, Registers *regs)
{
    list_handles(ems, ems_destination(regs), offsetof(EmsHandle, page_count), sizeof(uint16_t));
    return ems_count_handles(ems, regs);
}

EmsStatus ems_list_names(Ems *ems, Registers *regs)
{
    list_handles(ems, ems_destination(regs), offsetof(EmsHandle, name), EMS_NAME_BYTES);
    regs->al = (uint8_t)open_handles(ems);
    return EMS_OK;
}

EmsStatus ems_get_attribute(Ems *ems, Registers *regs)
{
    if (!ems_find_handle(ems, regs->dx))
        return EMS_BAD_HANDLE;
    regs->al = ATTRIBUTE_VOLATILE;
    return EMS_OK;
}

EmsStatus ems_set_attribute(Ems *ems, Registers *regs)
{
    if (!ems_find_handle(ems, regs->dx))
        return EMS_BAD_HANDLE;
    if (regs->bl == ATTRIBUTE_VOLATILE)
        return EMS_OK;
    return regs->bl == ATTRIBUTE_NON_VOLATILE ? EMS_UNSUPPORTED : EMS_BAD_ATTRIBUTE;
}

static EmsHandle *handle_named(Ems *ems, const uint8_t *name)
{
    for (EmsHandle *handle = ems->handles; handle < ems->handles + EMS_MAX_HANDLES; handle++) {
        if (handle->is_open && memcmp(handle->name, name, EMS_NAME_BYTES) == 0)
            return handle;
    }
    return NULL;
}

EmsStatus ems_get_name(Ems *ems, Registers *regs)
{
    const EmsHandle *handle = ems_find_handle(ems, regs->dx);
    if (!handle)
        return EMS_BAD_HANDLE;
    memory_write(ems->memory, ems_destination(regs), handle->name, EMS_NAME_BYTES);
    return EMS_OK;
}

EmsStatus ems_set_name(Ems *ems, Registers *regs)
{
    EmsHandle *handle = ems_find_handle(ems, regs->dx);
    if (!handle)
        return EMS_BAD_HANDLE;
    uint8_t name[EMS_NAME_BYTES];
    memory_read(ems->memory, ems_source(regs), name, sizeof name);
    const EmsHandle *namesake = load64(name) ? handle_named(ems, name) : NULL;
    if (namesake && namesake != handle)
        return EMS_BAD_NAME;
    memcpy(handle->name, name, sizeof name);
    return EMS_OK;
}

EmsStatus ems_find_name(Ems *ems, Registers *regs)
{
    uint8_t name[EMS_NAME_BYTES];
    memory_read(ems->memory, ems_source(regs), name, sizeof name);
    if (!load64(name))
        return EMS_BAD_NAME;
    const EmsHandle *handle = handle_named(ems, name);
    if (!handle)
        return EMS_NAME_NOT_FOUND;
    regs->dx = number_of(ems, handle);
    return EMS_OK;
}
