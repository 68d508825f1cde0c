/* EMS and XMS, for programs that share them with real-mode code. */
#include "runtime.h"

#include <ems.h>
#include <string.h>
#include <xms.h>

enum {
    DRIVER_NAME = 0x0A,
    EMS_GET_FRAME = 0x41,
    EMS_COUNT_PAGES = 0x42,
    EMS_ALLOCATE = 0x43,
    EMS_MAP = 0x44,
    EMS_RELEASE = 0x45,

    XMS_PRESENT = 0x4300,
    XMS_IS_THERE = 0x80,
    XMS_GET_ENTRY = 0x4310,
    XMS_GET_VERSION = 0x00,
    XMS_QUERY_FREE = 0x08,
    XMS_ALLOCATE = 0x09,
    XMS_RELEASE = 0x0A,
    XMS_MOVE = 0x0B,
    XMS_NOT_IMPLEMENTED = 0x80,
    MOVED_DATA_AT = 16,
};

typedef struct __attribute__((packed)) {
    uint16_t handle;
    uint32_t offset;
} XmsPlace;

typedef struct __attribute__((packed)) {
    uint32_t length;
    XmsPlace from;
    XmsPlace to;
} XmsMove;

static RealRegisters call_ems(uint8_t function, RealRegisters regs)
{
    regs.ah = function;
    real_interrupt(INT_EMS, &regs);
    return regs;
}

void *ems_frame(void)
{
    static const char name[] = "EMMXXXX0";
    uint16_t driver = real_vector(INT_EMS).segment;
    if (!driver || memcmp(real_memory(driver, DRIVER_NAME), name, strlen(name)) != 0)
        return NULL;
    RealRegisters regs = call_ems(EMS_GET_FRAME, (RealRegisters){0});
    return regs.ah == 0 ? real_memory(regs.bx, 0) : NULL;
}

int ems_free_pages(unsigned *pages)
{
    RealRegisters regs = call_ems(EMS_COUNT_PAGES, (RealRegisters){0});
    *pages = regs.bx;
    return regs.ah;
}

int ems_allocate(unsigned pages, unsigned *handle)
{
    RealRegisters regs =
        call_ems(EMS_ALLOCATE, (RealRegisters){.bx = (uint16_t)MIN(pages, UINT16_MAX)});
    *handle = regs.dx;
    return regs.ah;
}

int ems_map(unsigned handle, unsigned page, unsigned frame_page)
{
    RealRegisters regs = {.al = (uint8_t)frame_page, .bx = (uint16_t)page, .dx = (uint16_t)handle};
    return call_ems(EMS_MAP, regs).ah;
}

int ems_release(unsigned handle)
{
    return call_ems(EMS_RELEASE, (RealRegisters){.dx = (uint16_t)handle}).ah;
}

static int call_xms(uint8_t function, RealRegisters *regs)
{
    RealRegisters query = {.ax = XMS_PRESENT};
    real_interrupt(INT_MULTIPLEX, &query);
    if (query.al != XMS_IS_THERE)
        return XMS_NOT_IMPLEMENTED;
    query.ax = XMS_GET_ENTRY;
    real_interrupt(INT_MULTIPLEX, &query);
    regs->ah = function;
    real_far_call((RealPointer){query.bx, query.es}, regs);
    return regs->ax == 0 ? regs->bl : 0;
}

unsigned xms_version(void)
{
    RealRegisters regs = {0};
    return call_xms(XMS_GET_VERSION, &regs) == 0 ? regs.ax : 0;
}

int xms_free_kib(unsigned *largest, unsigned *total)
{
    RealRegisters regs = {0};
    int error = call_xms(XMS_QUERY_FREE, &regs);
    *largest = error ? 0 : regs.ax;
    *total = error ? 0 : regs.dx;
    return error;
}

int xms_allocate(unsigned kib, unsigned *handle)
{
    enum { ALL_ALLOCATED = 0xA0 };
    RealRegisters regs = {.dx = (uint16_t)kib};
    int error = kib > UINT16_MAX ? ALL_ALLOCATED : call_xms(XMS_ALLOCATE, &regs);
    *handle = regs.dx;
    return error;
}

int xms_release(unsigned handle)
{
    return call_xms(XMS_RELEASE, &(RealRegisters){.dx = (uint16_t)handle});
}

static int move(bool writes, XmsPlace block, char *bytes, size_t length)
{
    char *buffer = (char *)__transfer_buffer() + MOVED_DATA_AT;
    XmsPlace low = {0, join_words(__handover->transfer_buffer, MOVED_DATA_AT)};
    int error = 0;
    for (size_t count; !error && length > 0; length -= count) {
        count = MIN(length, TRANSFER_BYTES - MOVED_DATA_AT);
        XmsMove request = {count, writes ? low : block, writes ? block : low};
        memcpy(__transfer_buffer(), &request, sizeof request);
        if (writes)
            memcpy(buffer, bytes, count);
        error = call_xms(XMS_MOVE, &(RealRegisters){.ds = __handover->transfer_buffer});
        if (!writes && !error)
            memcpy(bytes, buffer, count);
        bytes += count;
        block.offset += count;
    }
    return error;
}

int xms_write(unsigned handle, size_t offset, const void *from, size_t length)
{
    return move(true, (XmsPlace){(uint16_t)handle, offset}, (char *)from, length);
}

int xms_read(unsigned handle, size_t offset, void *into, size_t length)
{
    return move(false, (XmsPlace){(uint16_t)handle, offset}, into, length);
}
