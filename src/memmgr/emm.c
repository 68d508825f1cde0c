/* The expanded memory manager: the device EMMXXXX0, and Int 67h for EMS and VCPI. */
#include "memmgr/ems/ems.h"
#include "memmgr/state.h"

enum {
    OPCODE_JMP_FAR = 0xEA,
    FUNCTION_VCPI = 0xDE,
};

static bool can_page(const MemoryManager *manager)
{
    return manager->services->cpu->model >= CPU_386;
}

/*
 * As in a memory manager's AUTO mode, the CPU is in V86 mode just while somebody needs it. Our EMS
 * needs no paging, so it gives way to an extender that found real mode and then took EMS pages.
 */
static void choose_mode(MemoryManager *manager)
{
    Cpu *cpu = manager->services->cpu;
    bool serves_ems = manager->ems && ems_is_in_use(manager->ems);
    bool serves_vcpi = manager->vcpi.client || manager->vcpi.page_count > 0;
    cpu->is_monitored = (serves_ems || serves_vcpi) && can_page(manager);
    cpu->monitor_yields = !serves_vcpi;
}

static void serve_ems(MemoryManager *manager, Registers *regs)
{
    if (!manager->ems)
        manager->ems = ems_create(manager->services, &manager->pool);
    if (manager->ems)
        ems_serve(manager->ems, regs);
    else
        regs->ah = EMS_INTERNAL_ERROR;
}

static bool serve(void *owner, Registers *regs)
{
    MemoryManager *manager = owner;
    if (regs->ah == FUNCTION_VCPI && can_page(manager))
        vcpi_serve(manager, regs);
    else
        serve_ems(manager, regs);
    choose_mode(manager);
    return true;
}

static void note_process_end(void *owner, uint16_t psp, bool stays_resident)
{
    MemoryManager *manager = owner;
    if (psp == manager->vcpi.client && !stays_resident)
        manager->vcpi.client = 0;
    choose_mode(manager);
}

bool emm_install(MemoryManager *manager)
{
    uint16_t segment = dos_add_device(manager->dos, (DosDevice){.name = "EMMXXXX0"});
    if (!segment || !dos_on_process_end(manager->dos, note_process_end, manager))
        return false;
    /* Programs look for the device's name in the segment that the vector points into. */
    FarPointer entry = far_pointer(segment, DOS_DEVICE_SPARE_OFFSET);
    memory_write8(manager->memory, far_address(entry), OPCODE_JMP_FAR);
    memory_write_far(manager->memory, far_address(entry) + 1, services_stub(VECTOR_EMS));
    services_set_vector(manager->services, VECTOR_EMS, entry);
    services_alias_stub(manager->services, VECTOR_EMS, entry);
    services_on_interrupt(manager->services, VECTOR_EMS, serve, manager);
    vcpi_install(manager);
    return true;
}
