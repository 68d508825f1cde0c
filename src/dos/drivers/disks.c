/* The units of block drivers: their media, their sectors and their drive parameter blocks. */
#include "dos/drivers/drivers.h"

#include <stdlib.h>

enum { USES_PACKET = 0xFFFF };

static DosError request_sectors(Disk *disk, uint32_t sector, uint16_t count, FarPointer buffer,
                                bool writes)
{
    if (sector > UINT16_MAX &&
        !(driver_attributes(disk->dos, disk->header) & DRIVER_HAS_FAR_SECTORS))
        return DOS_SECTOR_NOT_FOUND;
    Request request = {.unit = disk->unit, .command = writes ? COMMAND_WRITE : COMMAND_READ};
    request.transfer.media = disk->fat.geometry.media;
    request.transfer.buffer = buffer;
    request.transfer.count = count;
    request.transfer.sector = (uint16_t)MIN(sector, UINT16_MAX);
    request.transfer.far_sector = sector;
    return driver_call(disk->dos, disk->header, &request);
}

static DosError transfer_sector(void *owner, uint32_t sector, uint8_t *bytes, bool writes)
{
    Disk *disk = owner;
    Dos *dos = disk->dos;
    const uint16_t length = disk->fat.geometry.sector_bytes;
    FarPointer buffer;
    DosError error = driver_buffer(dos, &buffer);
    if (error)
        return error;
    do {
        if (writes)
            memory_write(dos->memory, far_address(buffer), bytes, length);
        error = request_sectors(disk, sector, 1, buffer, writes);
    } while (error && critical_error(dos, error, NULL, disk->drive, writes));
    if (error)
        return DOS_FAILED_BY_HANDLER;
    if (!writes)
        memory_read(dos->memory, far_address(buffer), bytes, length);
    return DOS_OK;
}

static void mount(Disk *disk, FatGeometry geometry)
{
    Memory *memory = disk->dos->memory;
    uint32_t dpb = far_address(dpb_pointer(disk->drive));
    fat_mount(&disk->fat, (SectorDevice){transfer_sector, disk}, geometry);
    memory_write8(memory, dpb + DPB_UNIT, disk->unit);
    memory_write16(memory, dpb + DPB_SECTOR_BYTES, geometry.sector_bytes);
    memory_write8(memory, dpb + DPB_LAST_SECTOR_IN_CLUSTER,
                  (uint8_t)((1U << geometry.cluster_shift) - 1));
    memory_write8(memory, dpb + DPB_CLUSTER_SHIFT, geometry.cluster_shift);
    memory_write16(memory, dpb + DPB_FIRST_TABLE, geometry.first_table);
    memory_write8(memory, dpb + DPB_TABLE_COUNT, geometry.table_count);
    memory_write16(memory, dpb + DPB_ROOT_ENTRIES, geometry.root_entries);
    memory_write16(memory, dpb + DPB_FIRST_DATA, (uint16_t)geometry.first_data);
    memory_write16(memory, dpb + DPB_LAST_CLUSTER, (uint16_t)geometry.last_cluster);
    memory_write16(memory, dpb + DPB_TABLE_SECTORS, geometry.table_sectors);
    memory_write16(memory, dpb + DPB_FIRST_ROOT, (uint16_t)geometry.first_root);
    memory_write_far(memory, dpb + DPB_DRIVER, disk->header);
    memory_write8(memory, dpb + DPB_MEDIA, geometry.media);
}

bool disk_add(Dos *dos, int drive, FarPointer header, uint8_t unit, FatGeometry geometry)
{
    Disk *disk = malloc(sizeof *disk);
    if (!disk)
        return false;
    *disk = (Disk){.dos = dos, .header = header, .unit = unit, .drive = drive};
    dos->disks[drive] = disk;
    drive_attach(dos, drive, &fat_volume);
    mount(disk, geometry);
    return true;
}

static DosError build_bpb(Disk *disk)
{
    Dos *dos = disk->dos;
    FarPointer buffer;
    DosError error = driver_buffer(dos, &buffer);
    /* A driver of IBM's format tells its media apart by the first sector of the table. */
    if (!error && !(driver_attributes(dos, disk->header) & DRIVER_IS_NOT_IBM))
        error = request_sectors(disk, disk->fat.geometry.first_table, 1, buffer, false);
    if (error)
        return error;

    Request request = {.unit = disk->unit, .command = COMMAND_BUILD_BPB};
    request.build.media = disk->fat.geometry.media;
    request.build.buffer = buffer;
    if ((error = driver_call(dos, disk->header, &request)))
        return error;
    uint8_t bpb[BPB_BYTES];
    FatGeometry geometry;
    memory_read(dos->memory, far_address(request.build.bpb), bpb, sizeof bpb);
    if (!fat_parse_bpb(bpb, &geometry))
        return DOS_UNKNOWN_MEDIA;
    mount(disk, geometry);
    return DOS_OK;
}

DosError disk_check_media(Disk *disk)
{
    DosError error;
    do {
        Request request = {.unit = disk->unit, .command = COMMAND_CHECK_MEDIA};
        request.check.media = disk->fat.geometry.media;
        error = driver_call(disk->dos, disk->header, &request);
        if (!error && (!disk->is_known || request.check.is_unchanged <= 0))
            error = build_bpb(disk);
        disk->is_known = !error;
    } while (error && critical_error(disk->dos, error, NULL, disk->drive, false));
    return error ? DOS_FAILED_BY_HANDLER : DOS_OK;
}

DosError disk_transfer_for_program(Disk *disk, const Registers *regs, bool writes)
{
    struct __attribute__((packed)) {
        uint32_t sector;
        uint16_t count;
        FarPointer buffer;
    } packet = {regs->dx, regs->cx, far_pointer(regs->ds, regs->bx)};
    if (regs->cx == USES_PACKET)
        memory_read(disk->dos->memory, real_address(regs->ds, regs->bx), &packet, sizeof packet);
    if (writes)
        fat_forget(&disk->fat);
    return request_sectors(disk, packet.sector, packet.count, packet.buffer, writes);
}
