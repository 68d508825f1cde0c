/*
 * Physical memory, from VCPI, XMS or the top of what Int 15h reports. It is taken as it is needed,
 * so that a program which this one starts can have the rest.
 */
#include "extender.h"

#include <ports.h>

enum {
    KIB = 1024,
    FIRST_CHUNK_KIB = 256,
    LEAST_CHUNK_KIB = 2 * PAGE_BYTES / KIB,
    MOST_CHUNK_KIB = 32 * KIB,
    MOST_XMS_BLOCKS = 24,
    EXTENDED_START = 0x100000,
    HMA_END = 0x110000,
    GET_EXTENDED_SIZE = 0x8800,

    /* A VDISK-style driver takes memory from the bottom, and says so beside its Int 19h handler. */
    INT_BOOTSTRAP = 0x19,
    VDISK_SIGNATURE = 0x12,
    VDISK_FIRST_FREE = 0x2C,

    KEYBOARD_DATA = 0x60,
    KEYBOARD_COMMAND = 0x64,
    KEYBOARD_IS_BUSY = 0x02,
    WRITE_OUTPUT_PORT = 0xD1,
    OUTPUT_WITHOUT_A20 = 0xDD,
    SYSTEM_CONTROL = 0x92,
    A20_BIT = 0x02,
    RESET_BIT = 0x01,
    PATIENCE = 0x10000,
};

static struct {
    uint32_t next; /* Of the chunk in hand. */
    uint32_t end;
    uint16_t chunk_kib;
    bool vcpi_is_spent;
    bool has_opened_a20;
    unsigned block_count;
    uint16_t blocks[MOST_XMS_BLOCKS];
} supply;

static RealPointer *vector_of(uint8_t number)
{
    return at_linear(number * sizeof(RealPointer));
}

static bool call_xms(uint8_t function, uint16_t dx, RealRegisters *regs)
{
    *regs =
        (RealRegisters){.ah = function, .dx = dx, .ip = xms_entry.offset, .cs = xms_entry.segment};
    if (xms_entry.segment)
        visit_real_mode(regs);
    return xms_entry.segment && regs->ax != 0;
}

static bool call_vcpi(uint16_t function, uint32_t *edx)
{
    RealRegisters regs = {.ax = function, .edx = *edx};
    kernel_interrupt(INT_EMS, &regs);
    *edx = regs.edx;
    return regs.ah == 0;
}

static bool is_a20_open(void)
{
    volatile uint32_t *low = at_linear(0);
    volatile uint32_t *high = at_linear(EXTENDED_START);
    uint32_t kept = *low;
    *low = ~*high;
    bool differs = *low != *high;
    *low = kept;
    return differs;
}

static void tell_keyboard_controller(uint16_t port, uint8_t value)
{
    for (unsigned tries = 0; tries < PATIENCE && (inp(KEYBOARD_COMMAND) & KEYBOARD_IS_BUSY);)
        tries++;
    outp(port, value);
}

static bool set_a20_by_hand(bool is_open)
{
    uint8_t bit = is_open ? A20_BIT : 0;
    tell_keyboard_controller(KEYBOARD_COMMAND, WRITE_OUTPUT_PORT);
    tell_keyboard_controller(KEYBOARD_DATA, OUTPUT_WITHOUT_A20 | bit);
    for (unsigned tries = 0; tries < PATIENCE; tries++) {
        if (is_a20_open() == is_open)
            return true;
    }
    outp(SYSTEM_CONTROL, (inp(SYSTEM_CONTROL) & ~(A20_BIT | RESET_BIT)) | bit);
    return is_a20_open() == is_open;
}

static void open_a20(void)
{
    RealRegisters regs;
    if (supply.has_opened_a20 || handover.host == HOST_VCPI || is_a20_open())
        return;
    supply.has_opened_a20 =
        handover.host == HOST_XMS ? call_xms(XMS_ENABLE_A20, 0, &regs) : set_a20_by_hand(true);
    if (!supply.has_opened_a20)
        kernel_fail("The A20 line will not open, so extended memory cannot be used.\r\n");
}

static bool take_from_xms(void)
{
    RealRegisters regs;
    if (supply.block_count == MOST_XMS_BLOCKS || !call_xms(XMS_QUERY_FREE, 0, &regs) ||
        regs.ax < LEAST_CHUNK_KIB)
        return false;
    uint16_t kib = regs.ax < supply.chunk_kib ? regs.ax : supply.chunk_kib;
    if (!call_xms(XMS_ALLOCATE, kib, &regs))
        return false;
    supply.blocks[supply.block_count++] = regs.dx;
    if (!call_xms(XMS_LOCK, regs.dx, &regs))
        return false;
    supply.next = join_words(regs.dx, regs.bx);
    supply.end = supply.next + kib * KIB;
    return true;
}

static uint32_t bios_bottom(void)
{
    const uint8_t *driver = at_linear((uint32_t)vector_of(INT_BOOTSTRAP)->segment << 4);
    const uint8_t *name = driver + VDISK_SIGNATURE;
    const uint8_t *first = driver + VDISK_FIRST_FREE;
    bool is_vdisk = name[0] == 'V' && name[1] == 'D' && name[2] == 'I' && name[3] == 'S';
    uint32_t bottom = is_vdisk ? first[0] | first[1] << 8 | first[2] << 16 : 0;
    return bottom > HMA_END ? round_to_pages(bottom) : HMA_END;
}

static uint32_t bios_top(void)
{
    RealRegisters regs = {.ax = GET_EXTENDED_SIZE};
    kernel_interrupt(INT_SYSTEM, &regs);
    uint32_t top = EXTENDED_START + (regs.flags & CARRY_FLAG ? 0 : regs.ax * KIB);
    return top > bios_bottom() ? top & ~(PAGE_BYTES - 1) : bios_bottom();
}

static bool take_from_bios(void)
{
    uint32_t top = bios_top();
    uint32_t room = top - bios_bottom();
    if (room == 0)
        return false;
    supply.end = top;
    supply.next = top - (room < supply.chunk_kib * KIB ? room : supply.chunk_kib * KIB);
    kib_left_to_others = (uint16_t)((supply.next - EXTENDED_START) / KIB);
    if (!old_system_vector.segment) {
        old_system_vector = *vector_of(INT_SYSTEM);
        *vector_of(INT_SYSTEM) = (RealPointer){(uint16_t)(uint32_t)memory_size_hook, own_segment};
    }
    return true;
}

/* Each chunk is twice the last, since XMS has few handles. */
static bool take_chunk(void)
{
    if (supply.chunk_kib < MOST_CHUNK_KIB)
        supply.chunk_kib = supply.chunk_kib ? 2 * supply.chunk_kib : FIRST_CHUNK_KIB;
    open_a20();
    if (!(handover.host == HOST_BIOS ? take_from_bios() : take_from_xms()))
        return false;
    supply.next = round_to_pages(supply.next);
    supply.end &= ~(PAGE_BYTES - 1);
    return supply.next < supply.end;
}

uint32_t frame_take(void)
{
    uint32_t page = 0;
    if (handover.host == HOST_VCPI && !supply.vcpi_is_spent && call_vcpi(VCPI_ALLOCATE_PAGE, &page))
        return (page & ~(PAGE_BYTES - 1)) | FRAME_IS_VCPIS;
    supply.vcpi_is_spent = true;
    if (supply.next >= supply.end && !take_chunk())
        return 0;
    supply.next += PAGE_BYTES;
    return supply.next - PAGE_BYTES;
}

/* VCPI and XMS may be two views of the same memory, so only the larger counts. */
uint32_t frames_available(void)
{
    if (handover.host == HOST_BIOS)
        return bios_top() - bios_bottom();
    RealRegisters regs;
    uint32_t bytes = call_xms(XMS_QUERY_FREE, 0, &regs) ? regs.dx * KIB : 0;
    uint32_t pages = 0;
    if (handover.host == HOST_VCPI && call_vcpi(VCPI_FREE_PAGES, &pages) &&
        pages > bytes / PAGE_BYTES)
        return pages * PAGE_BYTES;
    return bytes;
}

void frame_give_back(uint32_t entry)
{
    uint32_t page = entry & ~(PAGE_BYTES - 1);
    if ((entry & PAGE_PRESENT) && (entry & FRAME_IS_VCPIS))
        call_vcpi(VCPI_FREE_PAGE, &page);
}

void frames_finish(void)
{
    RealRegisters regs;
    while (supply.block_count > 0) {
        uint16_t handle = supply.blocks[--supply.block_count];
        call_xms(XMS_UNLOCK, handle, &regs);
        call_xms(XMS_FREE, handle, &regs);
    }
    if (old_system_vector.segment)
        *vector_of(INT_SYSTEM) = old_system_vector;
    if (supply.has_opened_a20 && handover.host == HOST_XMS)
        call_xms(XMS_DISABLE_A20, 0, &regs);
    else if (supply.has_opened_a20)
        set_a20_by_hand(false);
}
