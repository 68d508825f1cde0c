/* The expanded memory manager: the device EMMXXXX0, and Int 67h. */
#include "memmgr/ems/ems.h"
#include "memmgr/state.h"

enum { OPCODE_JMP_FAR = 0xEA };

static bool serve(void *owner, Registers *regs)
{
    MemoryManager *manager = owner;
    if (!manager->ems)
        manager->ems = ems_create(manager->services, &manager->pool);
    if (manager->ems)
        ems_serve(manager->ems, regs);
    else
        regs->ah = EMS_INTERNAL_ERROR;
    return true;
}

bool emm_install(MemoryManager *manager)
{
    uint16_t segment = dos_add_device(manager->dos, (DosDevice){.name = "EMMXXXX0"});
    if (!segment)
        return false;
    /* Programs look for the device's name in the segment that the vector points into. */
    FarPointer entry = far_pointer(segment, DOS_DEVICE_SPARE_OFFSET);
    memory_write8(manager->memory, far_address(entry), OPCODE_JMP_FAR);
    memory_write_far(manager->memory, far_address(entry) + 1, services_stub(VECTOR_EMS));
    services_set_vector(manager->services, VECTOR_EMS, entry);
    services_alias_stub(manager->services, VECTOR_EMS, entry);
    services_on_interrupt(manager->services, VECTOR_EMS, serve, manager);
    return true;
}
