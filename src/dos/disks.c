/* Drives: their tables, current directories and free space. */
#include "dos/calls.h"
#include "dos/drivers/drivers.h"

enum {
    CLUSTER_BYTES = SECTORS_PER_CLUSTER * SECTOR_BYTES,
    FIRST_SERIAL_NUMBER = 0x0E7D0500,
    MEDIA_ID_SERIAL = 2,
    MEDIA_ID_LABEL = 6,
};

static uint32_t cds_address(int drive)
{
    return data_address(DATA_CDS + drive * CDS_BYTES);
}

FarPointer dpb_pointer(int drive)
{
    return data_pointer(DATA_DPBS + drive * DPB_BYTES);
}

static void build_dpb(Memory *memory, int drive)
{
    uint32_t dpb = far_address(dpb_pointer(drive));
    memory_write8(memory, dpb + DPB_DRIVE, (uint8_t)drive);
    memory_write8(memory, dpb + DPB_UNIT, (uint8_t)drive);
    memory_write16(memory, dpb + DPB_SECTOR_BYTES, SECTOR_BYTES);
    memory_write8(memory, dpb + DPB_LAST_SECTOR_IN_CLUSTER, SECTORS_PER_CLUSTER - 1);
    memory_write8(memory, dpb + DPB_CLUSTER_SHIFT, CLUSTER_SHIFT);
    memory_write16(memory, dpb + DPB_LAST_CLUSTER, MOST_CLUSTERS + 1);
    memory_write_far(memory, dpb + DPB_DRIVER, data_pointer(DATA_BLOCK_DRIVER));
    memory_write8(memory, dpb + DPB_MEDIA, MEDIA_FIXED_DISK);
    memory_write32(memory, dpb + DPB_NEXT, UINT32_MAX);
    memory_write16(memory, dpb + DPB_FREE_CLUSTERS, UINT16_MAX);
}

void drive_attach(Dos *dos, int drive, const Volume *volume)
{
    Memory *memory = dos->memory;
    uint32_t cds = cds_address(drive);
    dos->volumes[drive] = volume;
    memory_write16(memory, cds + CDS_FLAGS, CDS_PHYSICAL);
    memory_write_far(memory, cds + CDS_DPB, dpb_pointer(drive));
    memory_write16(memory, cds + CDS_CLUSTER, UINT16_MAX);
    build_dpb(memory, drive);

    uint32_t link = data_address(LIST_FIRST_DPB);
    uint8_t count = 0;
    for (drive = 0; drive < DRIVE_COUNT; drive++) {
        if (!dos->volumes[drive])
            continue;
        memory_write_far(memory, link, dpb_pointer(drive));
        link = far_address(dpb_pointer(drive)) + DPB_NEXT;
        count++;
    }
    memory_write8(memory, data_address(LIST_BLOCK_DEVICES), count);
}

void disks_attach(Dos *dos)
{
    Memory *memory = dos->memory;
    dos->system_drive = DRIVE_COUNT - 1;
    while (dos->system_drive > 0 && drives_is_mounted(dos->drives, dos->system_drive))
        dos->system_drive--;

    for (int drive = 0; drive < DRIVE_COUNT; drive++) {
        const char root[] = {(char)('A' + drive), ':', '\\', '\0'};
        memory_write(memory, cds_address(drive), root, sizeof root);
        memory_write16(memory, cds_address(drive) + CDS_ROOT_OFFSET, PATH_ROOT_LENGTH - 1);
        if (drives_is_mounted(dos->drives, drive))
            drive_attach(dos, drive, &host_volume);
        else if (drive == dos->system_drive)
            drive_attach(dos, drive, &system_volume);
    }
    memory_write8(memory, data_address(DATA_BLOCK_DRIVER + DRIVER_NAME),
                  memory_read8(memory, data_address(LIST_BLOCK_DEVICES)));
}

bool drive_exists(const Dos *dos, int drive)
{
    return drive >= 0 && drive < DRIVE_COUNT && dos->volumes[drive];
}

int current_drive(Dos *dos)
{
    return memory_read8(dos->memory, data_address(SDA_DRIVE));
}

void select_drive(Dos *dos, int drive)
{
    if (drive_exists(dos, drive))
        memory_write8(dos->memory, data_address(SDA_DRIVE), (uint8_t)drive);
}

int drive_from_number(Dos *dos, unsigned number)
{
    int drive = number ? (int)number - 1 : current_drive(dos);
    return drive_exists(dos, drive) ? drive : DRIVE_NONE;
}

void current_directory(Dos *dos, int drive, Path *path)
{
    *path = (Path){{(char)('A' + drive), ':', '\\'}};
    memory_read_string(dos->memory, cds_address(drive) + PATH_ROOT_LENGTH, '\0',
                       path->text + PATH_ROOT_LENGTH, CDS_PATH_BYTES - PATH_ROOT_LENGTH);
}

DosError change_directory(Dos *dos, const Path *path)
{
    Path real = *path;
    if (!path_is_folder(dos, path) || path_respell(dos, &real, NAMES_SHORT) ||
        strlen(real.text) >= CDS_PATH_BYTES)
        return DOS_PATH_NOT_FOUND;
    memory_write(dos->memory, cds_address(path_drive(path)), real.text, strlen(real.text) + 1);
    return DOS_OK;
}

typedef struct {
    uint16_t sector_bytes;
    uint8_t cluster_sectors;
    uint16_t clusters;
    uint16_t free_clusters;
} Allocation;

static Allocation allocation_of(Dos *dos, int drive)
{
    const Volume *volume = dos->volumes[drive];
    const Disk *disk = dos->disks[drive];
    DiskSpace bytes = volume->space ? volume->space(dos, drive) : (DiskSpace){CLUSTER_BYTES, 0};
    uint16_t sector = disk ? disk->fat.geometry.sector_bytes : SECTOR_BYTES;
    unsigned shift = disk ? disk->fat.geometry.cluster_shift : CLUSTER_SHIFT;
    unsigned most = disk ? UINT16_MAX : MOST_CLUSTERS;
    return (Allocation){sector, (uint8_t)(1U << shift),
                        (uint16_t)MIN(bytes.total / sector >> shift, most),
                        (uint16_t)MIN(bytes.free / sector >> shift, most)};
}

DosError call_reset_disks(Dos *dos, Registers *regs)
{
    (void)regs;
    drives_flush(dos->drives);
    return DOS_OK;
}

DosError call_select_drive(Dos *dos, Registers *regs)
{
    select_drive(dos, regs->dl);
    regs->al = DRIVE_COUNT;
    return DOS_OK;
}

DosError call_get_drive(Dos *dos, Registers *regs)
{
    regs->al = (uint8_t)current_drive(dos);
    return DOS_OK;
}

static DosError get_allocation(Dos *dos, Registers *regs, int drive)
{
    if (drive == DRIVE_NONE) {
        regs->al = UINT8_MAX;
        return DOS_INVALID_DRIVE;
    }
    Allocation allocation = allocation_of(dos, drive);
    regs->al = allocation.cluster_sectors;
    regs->cx = allocation.sector_bytes;
    regs->dx = allocation.clusters;
    regs->ds = DATA_SEGMENT;
    regs->bx = dpb_pointer(drive).offset + DPB_MEDIA;
    return DOS_OK;
}

DosError call_get_default_allocation(Dos *dos, Registers *regs)
{
    return get_allocation(dos, regs, drive_from_number(dos, 0));
}

DosError call_get_allocation(Dos *dos, Registers *regs)
{
    return get_allocation(dos, regs, drive_from_number(dos, regs->dl));
}

static DosError get_dpb(Registers *regs, int drive)
{
    if (drive == DRIVE_NONE)
        return DOS_INVALID_DRIVE;
    regs->ds = DATA_SEGMENT;
    regs->bx = dpb_pointer(drive).offset;
    return DOS_OK;
}

DosError call_get_default_dpb(Dos *dos, Registers *regs)
{
    return get_dpb(regs, drive_from_number(dos, 0));
}

DosError call_get_dpb(Dos *dos, Registers *regs)
{
    return get_dpb(regs, drive_from_number(dos, regs->dl));
}

DosError call_get_free_space(Dos *dos, Registers *regs)
{
    int drive = drive_from_number(dos, regs->dl);
    if (drive == DRIVE_NONE) {
        regs->ax = UINT16_MAX;
        return DOS_INVALID_DRIVE;
    }
    Allocation allocation = allocation_of(dos, drive);
    regs->ax = allocation.cluster_sectors;
    regs->bx = allocation.free_clusters;
    regs->cx = allocation.sector_bytes;
    regs->dx = allocation.clusters;
    return DOS_OK;
}

DosError call_get_media_id(Dos *dos, Registers *regs)
{
    static const char label_and_system[] = "NO NAME    FAT16   ";
    int drive = drive_from_number(dos, regs->bl);
    if (drive == DRIVE_NONE)
        return DOS_INVALID_DRIVE;
    memory_write16(dos->memory, ds_dx(regs), 0);
    memory_write32(dos->memory, ds_dx(regs) + MEDIA_ID_SERIAL, FIRST_SERIAL_NUMBER + drive);
    memory_write(dos->memory, ds_dx(regs) + MEDIA_ID_LABEL, label_and_system,
                 sizeof label_and_system - 1);
    return DOS_OK;
}

DosError call_get_directory(Dos *dos, Registers *regs)
{
    int drive = drive_from_number(dos, regs->dl);
    if (drive == DRIVE_NONE)
        return DOS_INVALID_DRIVE;
    Path path;
    current_directory(dos, drive, &path);
    if (name_style(regs) == NAMES_LONG)
        path_respell(dos, &path, NAMES_LONG);
    write_string(dos, ds_si(regs), path.text + PATH_ROOT_LENGTH);
    /* Undocumented, and Microsoft's run-time libraries rely on it. */
    regs->ax = 0x0100;
    return DOS_OK;
}

DosError call_change_directory(Dos *dos, Registers *regs)
{
    Path path;
    if (path_from_guest(dos, ds_dx(regs), name_style(regs), &path))
        return DOS_PATH_NOT_FOUND;
    return change_directory(dos, &path);
}
