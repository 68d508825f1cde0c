/* Function 57h: moving and exchanging up to a megabyte, whatever is mapped. */
#include "memmgr/ems/ems.h"

#include <stdlib.h>

enum {
    TYPE_CONVENTIONAL = 0,
    TYPE_EXPANDED = 1,

    /* The request: a length, then two regions. */
    REQUEST_SOURCE = 4,
    REQUEST_DESTINATION = 11,
    REGION_HANDLE = 1,
    REGION_OFFSET = 3,
    REGION_SEGMENT_OR_PAGE = 5,
};

typedef struct {
    bool is_expanded;
    uint16_t handle;
    uint32_t start; /* An address, or an offset in all the handle's pages. */
    uint32_t length;
} Region;

static EmsStatus read_region(Ems *ems, uint32_t address, uint32_t length, Region *region)
{
    uint8_t type = memory_read8(ems->memory, address);
    uint16_t offset = memory_read16(ems->memory, address + REGION_OFFSET);
    uint16_t place = memory_read16(ems->memory, address + REGION_SEGMENT_OR_PAGE);
    if (type == TYPE_CONVENTIONAL) {
        *region = (Region){.start = real_address(place, offset), .length = length};
        return region->start + length > HMA_START ? EMS_WRAPS : EMS_OK;
    }
    if (type != TYPE_EXPANDED)
        return EMS_BAD_MEMORY_TYPE;

    *region = (Region){true, memory_read16(ems->memory, address + REGION_HANDLE),
                       (uint32_t)place * EMS_PAGE_BYTES + offset, length};
    const EmsHandle *handle = ems_find_handle(ems, region->handle);
    if (!handle)
        return EMS_BAD_HANDLE;
    if (place >= handle->page_count)
        return EMS_BAD_LOGICAL_PAGE;
    if (offset >= EMS_PAGE_BYTES)
        return EMS_BAD_OFFSET;
    return region->start + length > (uint32_t)handle->page_count * EMS_PAGE_BYTES ? EMS_PAST_HANDLE
                                                                                  : EMS_OK;
}

static bool overlap(int64_t a, int64_t a_end, int64_t b, int64_t b_end)
{
    return MAX(a, b) < MIN(a_end, b_end);
}

/* Whether some window in the conventional region shows bytes of the expanded one. */
static bool shows_through(const Ems *ems, const Region *conventional, const Region *expanded)
{
    for (unsigned window = 0; window < ems->window_count; window++) {
        EmsMapping mapping = ems->windows[window].mapping;
        if (mapping.page == EMS_UNMAP || mapping.handle != expanded->handle)
            continue;
        int64_t near = (int64_t)conventional->start - real_address(ems_window_segment(window), 0);
        int64_t far = (int64_t)expanded->start - (int64_t)mapping.page * EMS_PAGE_BYTES;
        if (overlap(MAX(near, 0), MIN(near + conventional->length, EMS_PAGE_BYTES), far,
                    far + expanded->length))
            return true;
    }
    return false;
}

/* EMS_SOURCE_OVERWRITTEN if the regions are of one kind and share bytes. */
static EmsStatus read_request(Ems *ems, const Registers *regs, Region *from, Region *to)
{
    uint32_t request = ems_source(regs);
    uint32_t length = memory_read32(ems->memory, request);
    if (length > MIB)
        return EMS_TOO_LONG;
    EmsStatus status = read_region(ems, request + REQUEST_SOURCE, length, from);
    if (status == EMS_OK)
        status = read_region(ems, request + REQUEST_DESTINATION, length, to);
    if (status != EMS_OK)
        return status;
    if (from->is_expanded != to->is_expanded) {
        bool collides =
            shows_through(ems, from->is_expanded ? to : from, from->is_expanded ? from : to);
        return collides ? EMS_OVERLAPS_CONVENTIONAL : EMS_OK;
    }
    bool collides = from->handle == to->handle &&
                    overlap(from->start, from->start + length, to->start, to->start + length);
    return collides ? EMS_SOURCE_OVERWRITTEN : EMS_OK;
}

static void transfer(Ems *ems, const Region *region, uint8_t *bytes, Access access)
{
    for (uint32_t done = 0; done < region->length;) {
        uint32_t address = region->start + done;
        uint32_t piece = MIN(region->length - done, EMS_PAGE_BYTES - address % EMS_PAGE_BYTES);
        if (region->is_expanded) {
            EmsMapping page = {region->handle, (uint16_t)(address / EMS_PAGE_BYTES)};
            address = ems_page_address(ems, page) + address % EMS_PAGE_BYTES;
        }
        if (access == ACCESS_WRITE)
            memory_write(ems->memory, address, bytes + done, piece);
        else
            memory_read(ems->memory, address, bytes + done, piece);
        done += piece;
    }
}

static EmsStatus copy(Ems *ems, const Region *from, const Region *to, bool both_ways)
{
    uint8_t *forth = malloc(2 * (size_t)from->length + 1);
    if (!forth)
        return EMS_INTERNAL_ERROR;
    transfer(ems, from, forth, ACCESS_READ);
    if (both_ways) {
        uint8_t *back = forth + from->length;
        transfer(ems, to, back, ACCESS_READ);
        transfer(ems, from, back, ACCESS_WRITE);
    }
    transfer(ems, to, forth, ACCESS_WRITE);
    free(forth);
    return EMS_OK;
}

EmsStatus ems_move(Ems *ems, Registers *regs)
{
    Region from;
    Region to;
    EmsStatus status = read_request(ems, regs, &from, &to);
    if (status != EMS_OK && status != EMS_SOURCE_OVERWRITTEN)
        return status;
    return copy(ems, &from, &to, false) == EMS_OK ? status : EMS_INTERNAL_ERROR;
}

EmsStatus ems_exchange(Ems *ems, Registers *regs)
{
    Region from;
    Region to;
    EmsStatus status = read_request(ems, regs, &from, &to);
    if (status == EMS_SOURCE_OVERWRITTEN)
        return EMS_EXCHANGE_OVERLAPS;
    return status == EMS_OK ? copy(ems, &from, &to, true) : status;
}
