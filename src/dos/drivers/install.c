/* Loading a driver's file, starting the drivers in it, and linking them into DOS. */
#include "dos/drivers/drivers.h"

#include <stdio.h>

enum {
    MOST_DRIVERS_IN_A_FILE = 32,
    DRIVER_LINE_BYTES = 512,
};

typedef struct {
    uint16_t segment;
    uint32_t loaded_end;
    uint32_t room_end;
    uint32_t kept_end; /* 0 until a driver stays. */
    FarPointer line;
} Installation;

static int next_free_drive(const Dos *dos)
{
    for (int drive = DRIVE_C + 1; drive < DRIVE_COUNT; drive++) {
        if (!drive_exists(dos, drive))
            return drive;
    }
    return DRIVE_NONE;
}

static bool add_units(Dos *dos, FarPointer header, const Request *answer, Error *error)
{
    Memory *memory = dos->memory;
    const FarPointer table = answer->initialize.table;
    memory_write8(memory, far_address(header) + DRIVER_NAME, answer->initialize.units);
    for (uint8_t unit = 0; unit < answer->initialize.units; unit++) {
        uint8_t bpb[BPB_BYTES];
        FatGeometry geometry;
        uint16_t offset =
            memory_read16(memory, far_address(table) + unit * (uint32_t)sizeof offset);
        memory_read(memory, real_address(table.segment, offset), bpb, sizeof bpb);
        if (!fat_parse_bpb(bpb, &geometry))
            return error_set(error, EXIT_FAILED,
                             "its unit %u is not FAT12 or FAT16 with sectors of up to %d bytes",
                             unit, FAT_LARGEST_SECTOR);
        int drive = next_free_drive(dos);
        if (drive == DRIVE_NONE)
            return error_set(error, EXIT_FAILED, "no drive letter is left for it; mount fewer");
        if (!disk_add(dos, drive, header, unit, geometry))
            return error_out_of_memory(error);
    }
    return true;
}

static bool has_entries(Dos *dos, const Installation *installation, FarPointer header)
{
    uint32_t at = far_address(header);
    uint16_t strategy = memory_read16(dos->memory, at + DRIVER_STRATEGY);
    uint16_t interrupt = memory_read16(dos->memory, at + DRIVER_INTERRUPT);
    return at + DRIVER_BYTES <= installation->loaded_end &&
           MIN(strategy, interrupt) > DRIVER_NAME &&
           real_address(header.segment, MAX(strategy, interrupt)) < installation->loaded_end;
}

/* A driver declines by keeping no memory, or by having no units. Its status is not relied on. */
static bool start_driver(Dos *dos, Installation *installation, FarPointer header, Error *error)
{
    Request request = {.command = COMMAND_INITIALIZE};
    request.initialize.end = far_pointer((uint16_t)(installation->room_end / PARAGRAPH_BYTES), 0);
    request.initialize.table = installation->line;
    request.initialize.first_drive = (uint8_t)next_free_drive(dos);
    driver_call(dos, header, &request);

    uint32_t end = far_address(request.initialize.end);
    bool is_block = !(driver_attributes(dos, header) & DRIVER_IS_CHARACTER);
    if (end <= far_address(header) || (is_block && request.initialize.units == 0))
        return true;
    if (end > installation->room_end)
        return error_set(error, EXIT_FAILED, "it wants more conventional memory than is free");
    installation->kept_end = MAX(installation->kept_end, end);
    devices_link(dos, header);
    return !is_block || add_units(dos, header, &request, error);
}

static bool start_drivers(Dos *dos, Installation *installation, Error *error)
{
    FarPointer header = far_pointer(installation->segment, 0);
    if (!has_entries(dos, installation, header))
        return error_set(error, EXIT_NOT_RUNNABLE,
                         "it is not a device driver; run a resident program with --load");
    for (int count = 0; count < MOST_DRIVERS_IN_A_FILE; count++) {
        uint16_t next = memory_read16(dos->memory, far_address(header) + DRIVER_NEXT);
        if (!start_driver(dos, installation, header, error))
            return false;
        header.offset = next;
        if (next == END_OF_CHAIN || next == 0 || !has_entries(dos, installation, header))
            break;
    }
    return installation->kept_end ||
           error_set(error, EXIT_FAILED,
                     "the driver declined to install; check its arguments, and --host");
}

/* It goes at the top of the buffer, since what a driver prints may pass through the bottom. */
static bool pass_line(Dos *dos, const Path *path, const char *tail, FarPointer *at, Error *error)
{
    char line[DRIVER_LINE_BYTES];
    int length = snprintf(line, sizeof line, "%s%s \r\n", path->text, tail);
    if (length >= DRIVER_LINE_BYTES)
        return error_set(error, EXIT_FAILED, "its line is longer than the limit of %d bytes",
                         DRIVER_LINE_BYTES - 1);
    if (driver_buffer(dos, at))
        return error_set(error, EXIT_FAILED, "DOS has no memory left for it");
    name_to_upper(dos->codepage, line);
    at->offset += FAT_LARGEST_SECTOR - DRIVER_LINE_BYTES;
    memory_write(dos->memory, far_address(*at), line, (size_t)length + 1);
    return true;
}

bool driver_install(Dos *dos, const Path *path, const char *tail, Error *error)
{
    Installation installation = {0};
    uint16_t room;
    uint32_t loaded;
    if (!pass_line(dos, path, tail, &installation.line, error))
        return false;
    if (arena_allocate_largest(dos, &installation.segment, &room))
        return error_set(error, EXIT_FAILED, "DOS has no memory left for it");
    if (!load_driver_image(dos, path, installation.segment, room, &loaded, error))
        return false;

    const uint32_t start = real_address(installation.segment, 0);
    installation.loaded_end = start + loaded;
    installation.room_end = start + room * PARAGRAPH_BYTES;
    if (!start_drivers(dos, &installation, error))
        return false;
    uint16_t kept = (uint16_t)paragraphs_for(installation.kept_end - start);
    dos_resize(dos, installation.segment, &kept);
    block_set_owner(dos, installation.segment, OWNER_DOS);
    return true;
}
