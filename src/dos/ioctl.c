/* Function 44h: controlling devices and drives. */
#include "dos/calls.h"
#include "dos/drivers/drivers.h"

enum {
    READY = 0xFF,
    DRIVE_IS_REMOTE = 0x1000,
    CATEGORY_DISK = 0x08,
    DISK_GET_MEDIA_ID = 0x66,
    CONTROL_BYTES = 4 * KIB,
    READ_CONTROL = 0x02,
    READ_DRIVE_CONTROL = 0x04,
};

static bool has_driver(const OpenFile *file)
{
    return file->operations == &driver_operations;
}

static const Disk *disk_of(Dos *dos, const Registers *regs)
{
    int drive = drive_from_number(dos, regs->bl);
    return drive == DRIVE_NONE ? NULL : dos->disks[drive];
}

DosError call_get_device_info(Dos *dos, Registers *regs)
{
    const OpenFile *file = handle_file(dos, regs->bx);
    if (!file)
        return DOS_INVALID_HANDLE;
    regs->dx = (uint8_t)sft_info(dos, file);
    if (file->device)
        regs->dh =
            memory_read8(dos->memory, far_address(file->device->header) + DRIVER_ATTRIBUTES + 1);
    regs->ax = regs->dx;
    return DOS_OK;
}

DosError call_set_device_info(Dos *dos, Registers *regs)
{
    const OpenFile *file = handle_file(dos, regs->bx);
    if (!file)
        return DOS_INVALID_HANDLE;
    if (regs->dh)
        return DOS_INVALID_DATA;
    if (!file->device)
        return DOS_INVALID_FUNCTION;
    memory_write8(dos->memory, file->entry + SFT_INFO, regs->dl | INFO_DEVICE);
    return DOS_OK;
}

DosError call_transfer_control(Dos *dos, Registers *regs)
{
    const OpenFile *file = handle_file(dos, regs->bx);
    if (!file)
        return DOS_INVALID_HANDLE;
    const DosDevice *device = file->device ? &file->device->added : NULL;
    bool reads = regs->al == READ_CONTROL;
    if (has_driver(file))
        return driver_control(dos, file->device->header, 0,
                              reads ? COMMAND_READ_CONTROL : COMMAND_WRITE_CONTROL, regs);
    if (!device || (reads ? !device->read_control : !device->write_control))
        return DOS_INVALID_FUNCTION;

    /* A request for reading may come in the buffer too. */
    uint8_t bytes[CONTROL_BYTES];
    uint32_t length = MIN(regs->cx, (uint32_t)sizeof bytes);
    memory_read(dos->memory, ds_dx(regs), bytes, length);
    regs->ax = (uint16_t)(reads ? device->read_control(device->owner, bytes, length)
                                : device->write_control(device->owner, bytes, length));
    if (reads)
        memory_write(dos->memory, ds_dx(regs), bytes, MIN(regs->ax, length));
    return regs->ax || !length ? DOS_OK : DOS_INVALID_FUNCTION;
}

DosError call_is_input_ready(Dos *dos, Registers *regs)
{
    OpenFile *file = handle_file(dos, regs->bx);
    if (!file)
        return DOS_INVALID_HANDLE;
    /* For a file this means "not at its end", so a slow pipe must be waited for. */
    while (file->operations == &stream_operations && file->stream == STREAM_INPUT &&
           !sft_has_input(dos, file) && console_input_state(dos->console) == INPUT_NOT_YET)
        services_wait(dos->services);
    regs->al = file->operations && sft_has_input(dos, file) ? READY : 0;
    if (!regs->al)
        services_note_idle_poll(dos->services);
    return DOS_OK;
}

DosError call_is_output_ready(Dos *dos, Registers *regs)
{
    const OpenFile *file = handle_file(dos, regs->bx);
    if (!file)
        return DOS_INVALID_HANDLE;
    bool is_busy =
        has_driver(file) && driver_is_busy(dos, file->device->header, 0, COMMAND_OUTPUT_STATUS);
    regs->al = is_busy ? 0 : READY;
    return DOS_OK;
}

DosError call_control_device(Dos *dos, Registers *regs)
{
    const OpenFile *file = handle_file(dos, regs->bx);
    if (!file)
        return DOS_INVALID_HANDLE;
    if (!has_driver(file))
        return DOS_INVALID_FUNCTION;
    return driver_control(dos, file->device->header, 0, COMMAND_GENERIC_CONTROL, regs);
}

static DosError check_drive(Dos *dos, const Registers *regs)
{
    return drive_from_number(dos, regs->bl) == DRIVE_NONE ? DOS_INVALID_DRIVE : DOS_OK;
}

DosError call_transfer_drive_control(Dos *dos, Registers *regs)
{
    const Disk *disk = disk_of(dos, regs);
    if (!disk)
        return check_drive(dos, regs) ? DOS_INVALID_DRIVE : DOS_INVALID_FUNCTION;
    return driver_control(
        dos, disk->header, disk->unit,
        regs->al == READ_DRIVE_CONTROL ? COMMAND_READ_CONTROL : COMMAND_WRITE_CONTROL, regs);
}

DosError call_is_removable(Dos *dos, Registers *regs)
{
    const Disk *disk = disk_of(dos, regs);
    if (disk && !(driver_attributes(dos, disk->header) & DRIVER_HAS_OPEN))
        return DOS_INVALID_FUNCTION;
    /* "Busy" is how a driver says "fixed". */
    regs->ax = !disk || driver_is_busy(dos, disk->header, disk->unit, COMMAND_IS_REMOVABLE);
    return check_drive(dos, regs);
}

/* "Remote" tells programs that there are no sectors to read. */
DosError call_is_drive_remote(Dos *dos, Registers *regs)
{
    const Disk *disk = disk_of(dos, regs);
    DosError error = check_drive(dos, regs);
    if (!error)
        regs->dx = disk ? driver_attributes(dos, disk->header) : DRIVE_IS_REMOTE;
    return error;
}

DosError call_is_handle_remote(Dos *dos, Registers *regs)
{
    const OpenFile *file = handle_file(dos, regs->bx);
    if (file)
        regs->dx = sft_info(dos, file);
    return file ? DOS_OK : DOS_INVALID_HANDLE;
}

DosError call_control_drive(Dos *dos, Registers *regs)
{
    if (check_drive(dos, regs))
        return DOS_INVALID_DRIVE;
    const Disk *disk = disk_of(dos, regs);
    if (disk)
        return driver_control(dos, disk->header, disk->unit, COMMAND_GENERIC_CONTROL, regs);
    if (regs->ch == CATEGORY_DISK && regs->cl == DISK_GET_MEDIA_ID)
        return call_get_media_id(dos, regs);
    return DOS_UNKNOWN_CALL;
}

DosError call_map_drive(Dos *dos, Registers *regs)
{
    regs->al = 0;
    return check_drive(dos, regs);
}

DosError call_query_control(Dos *dos, Registers *regs)
{
    bool is_ours = regs->ch == CATEGORY_DISK && regs->cl == DISK_GET_MEDIA_ID;
    if (check_drive(dos, regs))
        return DOS_INVALID_DRIVE;
    if (!is_ours || disk_of(dos, regs))
        return DOS_INVALID_FUNCTION;
    regs->ax = 0;
    return DOS_OK;
}
