/* The calls that map pages, and that save and restore what is mapped. */
#include "memmgr/ems/ems.h"

enum {
    BY_SEGMENT = 1, /* In AL: a list names its windows by segment, and not by number. */
    LIST_ENTRY_BYTES = 4,
    /* The operand of functions 55h and 56h: a target, then lists as a count and a pointer. */
    TRANSFER_NEW_LIST = 4,
    TRANSFER_OLD_LIST = 9,
    /* The interrupt's frame and our far call's. */
    CALL_STACK_BYTES = 10,
    MAP_SEAL = 0x4D45,
};

/* A map, whole or partial, as programs keep it for us. Only `count` entries are stored. */
typedef struct {
    uint16_t seal; /* Makes the sum of all words MAP_SEAL. */
    uint16_t count;
    struct {
        uint8_t window;
        uint8_t handle;
        uint16_t page;
    } entries[EMS_MAX_WINDOWS];
} StoredMap;

/* A program's list of pages and windows for one handle. */
typedef struct {
    uint16_t handle;
    bool by_segment;
    unsigned count;
    uint32_t address;
} MapList;

static EmsStatus check_mapping(Ems *ems, unsigned window, EmsMapping mapping)
{
    const EmsHandle *handle = ems_find_handle(ems, mapping.handle);
    if (!handle)
        return EMS_BAD_HANDLE;
    if (window >= ems->window_count)
        return EMS_BAD_PHYSICAL_PAGE;
    if (mapping.page != EMS_UNMAP && mapping.page >= handle->page_count)
        return EMS_BAD_LOGICAL_PAGE;
    return EMS_OK;
}

EmsStatus ems_map_page(Ems *ems, Registers *regs)
{
    EmsMapping mapping = {regs->dx, regs->bx};
    EmsStatus status = check_mapping(ems, regs->al, mapping);
    if (status == EMS_OK)
        ems_show(ems, regs->al, mapping);
    return status;
}

/* Reads all of a list first: it may lie in a window, and a bad entry must change nothing. */
static EmsStatus read_list(Ems *ems, MapList list, StoredMap *map)
{
    if (!ems_find_handle(ems, list.handle))
        return EMS_BAD_HANDLE;
    if (list.count > ems->window_count)
        return EMS_BAD_PHYSICAL_PAGE;
    for (map->count = 0; map->count < list.count; map->count++) {
        uint32_t entry = list.address + map->count * LIST_ENTRY_BYTES;
        EmsMapping mapping = {list.handle, memory_read16(ems->memory, entry)};
        uint16_t place = memory_read16(ems->memory, entry + 2);
        unsigned window = list.by_segment ? ems_window_at(ems, place) : place;
        EmsStatus status = check_mapping(ems, window, mapping);
        if (status != EMS_OK)
            return status;
        map->entries[map->count].window = (uint8_t)window;
        map->entries[map->count].handle = (uint8_t)mapping.handle;
        map->entries[map->count].page = mapping.page;
    }
    return EMS_OK;
}

static void apply(Ems *ems, const StoredMap *map)
{
    for (size_t i = 0; i < map->count; i++)
        ems_show(ems, map->entries[i].window,
                 (EmsMapping){map->entries[i].handle, map->entries[i].page});
}

EmsStatus ems_map_pages(Ems *ems, Registers *regs)
{
    StoredMap map;
    MapList list = {regs->dx, regs->al == BY_SEGMENT, regs->cx, ems_source(regs)};
    EmsStatus status = read_list(ems, list, &map);
    if (status == EMS_OK)
        apply(ems, &map);
    return status;
}

static EmsStatus read_transfer_list(Ems *ems, const Registers *regs, unsigned field, StoredMap *map)
{
    uint32_t address = ems_source(regs) + field;
    MapList list = {regs->dx, regs->al == BY_SEGMENT, memory_read8(ems->memory, address),
                    far_address(memory_read_far(ems->memory, address + 1))};
    return read_list(ems, list, map);
}

EmsStatus ems_map_and_jump(Ems *ems, Registers *regs)
{
    FarPointer target = memory_read_far(ems->memory, ems_source(regs));
    StoredMap map;
    EmsStatus status = read_transfer_list(ems, regs, TRANSFER_NEW_LIST, &map);
    if (status != EMS_OK)
        return status;
    apply(ems, &map);
    regs->cs = target.segment;
    regs->eip = target.offset;
    return EMS_OK;
}

EmsStatus ems_map_and_call(Ems *ems, Registers *regs)
{
    FarPointer target = memory_read_far(ems->memory, ems_source(regs));
    StoredMap new_map;
    StoredMap old_map;
    EmsStatus status = read_transfer_list(ems, regs, TRANSFER_NEW_LIST, &new_map);
    if (status == EMS_OK)
        status = read_transfer_list(ems, regs, TRANSFER_OLD_LIST, &old_map);
    if (status != EMS_OK)
        return status;
    apply(ems, &new_map);
    regs->ah = EMS_OK;
    services_call_far(ems->services, target, regs);
    apply(ems, &old_map);
    return EMS_OK;
}

EmsStatus ems_get_call_stack_size(Ems *ems, Registers *regs)
{
    (void)ems;
    regs->bx = CALL_STACK_BYTES;
    return EMS_OK;
}

EmsStatus ems_save_map(Ems *ems, Registers *regs)
{
    EmsHandle *handle = ems_find_handle(ems, regs->dx);
    if (!handle)
        return EMS_BAD_HANDLE;
    if (handle->has_saved_map)
        return EMS_MAP_ALREADY_SAVED;
    handle->has_saved_map = true;
    for (unsigned window = 0; window < EMS_FRAME_WINDOWS; window++)
        handle->saved_map[window] = ems->windows[window].mapping;
    return EMS_OK;
}

EmsStatus ems_restore_map(Ems *ems, Registers *regs)
{
    EmsHandle *handle = ems_find_handle(ems, regs->dx);
    if (!handle)
        return EMS_BAD_HANDLE;
    if (!handle->has_saved_map)
        return EMS_NO_SAVED_MAP;
    handle->has_saved_map = false;
    for (unsigned window = 0; window < EMS_FRAME_WINDOWS; window++)
        ems_show(ems, window, handle->saved_map[window]);
    return EMS_OK;
}

unsigned ems_map_bytes(unsigned window_count)
{
    return (unsigned)(offsetof(StoredMap, entries) + window_count * sizeof(uint32_t));
}

static uint16_t sum_of_words(const StoredMap *map)
{
    uint16_t sum = 0;
    for (size_t at = 0; at < ems_map_bytes(map->count); at += sizeof sum)
        sum += load16((const uint8_t *)map + at);
    return sum;
}

static void add_window(const Ems *ems, StoredMap *map, unsigned window)
{
    map->entries[map->count].window = (uint8_t)window;
    map->entries[map->count].handle = (uint8_t)ems->windows[window].mapping.handle;
    map->entries[map->count++].page = ems->windows[window].mapping.page;
}

static void store(Ems *ems, StoredMap *map, uint32_t address)
{
    map->seal = (uint16_t)(MAP_SEAL - sum_of_words(map));
    memory_write(ems->memory, address, map, ems_map_bytes(map->count));
}

static EmsStatus load(Ems *ems, StoredMap *map, uint32_t address)
{
    memory_read(ems->memory, address, map, sizeof *map);
    if (map->count > ems->window_count || sum_of_words(map) != MAP_SEAL)
        return EMS_DAMAGED_MAP;
    for (size_t i = 0; i < map->count; i++) {
        if (map->entries[i].window >= ems->window_count)
            return EMS_DAMAGED_MAP;
    }
    return EMS_OK;
}

void ems_write_map(Ems *ems, uint32_t address)
{
    StoredMap map = {0};
    for (unsigned window = 0; window < ems->window_count; window++)
        add_window(ems, &map, window);
    store(ems, &map, address);
}

EmsStatus ems_read_map(Ems *ems, uint32_t address)
{
    StoredMap map;
    EmsStatus status = load(ems, &map, address);
    if (status == EMS_OK)
        apply(ems, &map);
    return status;
}

EmsStatus ems_get_map(Ems *ems, Registers *regs)
{
    ems_write_map(ems, ems_destination(regs));
    return EMS_OK;
}

EmsStatus ems_set_map(Ems *ems, Registers *regs)
{
    return ems_read_map(ems, ems_source(regs));
}

EmsStatus ems_swap_map(Ems *ems, Registers *regs)
{
    StoredMap map;
    EmsStatus status = load(ems, &map, ems_source(regs));
    if (status != EMS_OK)
        return status;
    ems_write_map(ems, ems_destination(regs));
    apply(ems, &map);
    return EMS_OK;
}

EmsStatus ems_get_map_size(Ems *ems, Registers *regs)
{
    regs->al = (uint8_t)ems_map_bytes(ems->window_count);
    return EMS_OK;
}

EmsStatus ems_get_partial_map(Ems *ems, Registers *regs)
{
    uint32_t list = ems_source(regs);
    unsigned count = memory_read16(ems->memory, list);
    if (count > ems->window_count)
        return EMS_DAMAGED_MAP;
    StoredMap map = {0};
    for (unsigned i = 1; i <= count; i++) {
        unsigned window = ems_window_at(ems, memory_read16(ems->memory, list + 2 * i));
        if (window >= ems->window_count)
            return EMS_BAD_PHYSICAL_PAGE;
        add_window(ems, &map, window);
    }
    store(ems, &map, ems_destination(regs));
    return EMS_OK;
}

EmsStatus ems_get_partial_map_size(Ems *ems, Registers *regs)
{
    if (regs->bx > ems->window_count)
        return EMS_BAD_PHYSICAL_PAGE;
    regs->al = (uint8_t)ems_map_bytes(regs->bx);
    return EMS_OK;
}

EmsStatus ems_count_windows(Ems *ems, Registers *regs)
{
    regs->cx = (uint16_t)ems->window_count;
    return EMS_OK;
}

/* In the order of their segments, so the page frame comes last. */
EmsStatus ems_list_windows(Ems *ems, Registers *regs)
{
    for (unsigned i = 0; i < ems->window_count; i++) {
        unsigned window = (i + EMS_FRAME_WINDOWS) % ems->window_count;
        memory_write32(ems->memory, ems_destination(regs) + i * LIST_ENTRY_BYTES,
                       window << 16 | ems_window_segment(window));
    }
    return ems_count_windows(ems, regs);
}
