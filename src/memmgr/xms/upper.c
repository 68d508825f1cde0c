/* Upper memory blocks. They come from DOS's arena, so both ways of asking work. */
#include "memmgr/xms/xms.h"

enum {
    DOS_GET_STRATEGY = 0x5800,
    DOS_SET_STRATEGY = 0x5801,
    DOS_GET_UMB_LINK = 0x5802,
    DOS_SET_UMB_LINK = 0x5803,
    STRATEGY_HIGH_ONLY = 0x40,
    ARENA_OWNER = 1,
    ARENA_OWNED_BY_DOS = 8,
};

static uint16_t ask_dos(MemoryManager *manager, uint16_t function, uint16_t value)
{
    Registers regs = {.eax = function, .ebx = value};
    services_interrupt(manager->services, VECTOR_DOS, &regs);
    return regs.al;
}

static uint32_t owner_field(uint16_t segment)
{
    return real_address(segment - 1, ARENA_OWNER);
}

XmsStatus xms_request_umb(MemoryManager *manager, Registers *regs)
{
    uint16_t strategy = ask_dos(manager, DOS_GET_STRATEGY, 0);
    uint16_t link = ask_dos(manager, DOS_GET_UMB_LINK, 0);
    ask_dos(manager, DOS_SET_UMB_LINK, true);
    ask_dos(manager, DOS_SET_STRATEGY, STRATEGY_HIGH_ONLY);
    uint16_t segment;
    DosError error = dos_allocate(manager->dos, &regs->dx, &segment);
    ask_dos(manager, DOS_SET_STRATEGY, strategy);
    ask_dos(manager, DOS_SET_UMB_LINK, link);
    if (error != DOS_OK)
        return regs->dx ? XMS_SMALLER_UMB : XMS_NO_UMB;
    /* A UMB outlives the program that asked for it. */
    memory_write16(manager->memory, owner_field(segment), ARENA_OWNED_BY_DOS);
    regs->bx = segment;
    return XMS_OK;
}

static bool is_umb(MemoryManager *manager, uint16_t segment)
{
    return segment > PC_UMB_SEGMENT && segment < ROM_SEGMENT &&
           memory_read16(manager->memory, owner_field(segment)) == ARENA_OWNED_BY_DOS;
}

XmsStatus xms_release_umb(MemoryManager *manager, Registers *regs)
{
    bool is_freed = is_umb(manager, regs->dx) && dos_free(manager->dos, regs->dx) == DOS_OK;
    return is_freed ? XMS_OK : XMS_BAD_UMB;
}

XmsStatus xms_resize_umb(MemoryManager *manager, Registers *regs)
{
    if (!is_umb(manager, regs->dx))
        return XMS_BAD_UMB;
    uint16_t size = regs->bx;
    DosError error = dos_resize(manager->dos, regs->dx, &size);
    memory_write16(manager->memory, owner_field(regs->dx), ARENA_OWNED_BY_DOS);
    if (error != DOS_OUT_OF_MEMORY)
        return error == DOS_OK ? XMS_OK : XMS_BAD_UMB;
    regs->dx = size;
    return XMS_SMALLER_UMB;
}
