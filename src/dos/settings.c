/* The small functions that read or set a piece of DOS's state. */
#include "dos/calls.h"

enum {
    OEM_MICROSOFT = 0xFF,
    MACHINE_NAME_BYTES = 16,
};

static DosError point_es_bx(Registers *regs, FarPointer pointer)
{
    regs->es = pointer.segment;
    regs->bx = pointer.offset;
    return DOS_OK;
}

DosError call_nothing(Dos *dos, Registers *regs)
{
    (void)dos, (void)regs;
    return DOS_OK;
}

DosError call_set_dta(Dos *dos, Registers *regs)
{
    dos_set_dta(dos, far_pointer(regs->ds, regs->dx));
    return DOS_OK;
}

DosError call_get_dta(Dos *dos, Registers *regs)
{
    return point_es_bx(regs, dos_dta(dos));
}

DosError call_set_vector(Dos *dos, Registers *regs)
{
    services_set_vector(dos->services, regs->al, far_pointer(regs->ds, regs->dx));
    return DOS_OK;
}

DosError call_get_vector(Dos *dos, Registers *regs)
{
    return point_es_bx(regs, services_vector(dos->services, regs->al));
}

DosError call_set_verify(Dos *dos, Registers *regs)
{
    dos->verifies = regs->al & 1;
    return DOS_OK;
}

DosError call_get_verify(Dos *dos, Registers *regs)
{
    regs->al = dos->verifies;
    return DOS_OK;
}

DosError call_get_version(Dos *dos, Registers *regs)
{
    uint16_t version = memory_read16(dos->memory, real_address(dos_current_psp(dos), PSP_VERSION));
    regs->bx = regs->al == 1 ? 0 : OEM_MICROSOFT << 8;
    regs->cx = 0;
    regs->ax = version ? version : dos->version;
    return DOS_OK;
}

DosError call_get_true_version(Dos *dos, Registers *regs)
{
    regs->bx = dos->version;
    regs->dx = 0;
    return DOS_OK;
}

DosError call_get_break(Dos *dos, Registers *regs)
{
    regs->dl = memory_read8(dos->memory, data_address(SDA_BREAK));
    return DOS_OK;
}

DosError call_set_break(Dos *dos, Registers *regs)
{
    memory_write8(dos->memory, data_address(SDA_BREAK), regs->dl & 1);
    return DOS_OK;
}

DosError call_swap_break(Dos *dos, Registers *regs)
{
    Registers wanted = *regs;
    call_get_break(dos, regs);
    return call_set_break(dos, &wanted);
}

DosError call_get_boot_drive(Dos *dos, Registers *regs)
{
    regs->dl = memory_read8(dos->memory, data_address(LIST_BOOT_DRIVE));
    return DOS_OK;
}

uint32_t dos_in_dos_address(void)
{
    return data_address(SDA_IN_DOS);
}

DosError call_get_in_dos(Dos *dos, Registers *regs)
{
    (void)dos;
    return point_es_bx(regs, data_pointer(SDA_IN_DOS));
}

DosError call_get_lists(Dos *dos, Registers *regs)
{
    (void)dos;
    return point_es_bx(regs, data_pointer(LIST_OF_LISTS));
}

DosError call_get_swappable_area(Dos *dos, Registers *regs)
{
    (void)dos;
    regs->ds = DATA_SEGMENT;
    regs->si = SDA;
    regs->cx = SDA_BYTES;
    regs->dx = SDA_ALWAYS_SWAPPED_BYTES;
    return DOS_OK;
}

DosError call_get_switch_char(Dos *dos, Registers *regs)
{
    regs->dl = dos->switch_char;
    return DOS_OK;
}

DosError call_set_switch_char(Dos *dos, Registers *regs)
{
    dos->switch_char = regs->dl;
    return DOS_OK;
}

DosError call_get_device_prefix(Dos *dos, Registers *regs)
{
    (void)dos;
    const uint8_t is_optional = 0xFF;
    regs->dl = is_optional;
    return DOS_OK;
}

DosError call_get_machine_name(Dos *dos, Registers *regs)
{
    static const char unnamed[MACHINE_NAME_BYTES] = "               ";
    memory_write(dos->memory, ds_dx(regs), unnamed, sizeof unnamed);
    regs->cx = 0;
    return DOS_OK;
}
