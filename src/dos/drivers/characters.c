/* A character device whose driver is guest code. In cooked mode it gets one byte at a time. */
#include "dos/drivers/drivers.h"

/* `*count` becomes the number of bytes that passed. */
static DosError transfer(Dos *dos, const OpenFile *file, uint8_t *into, const uint8_t *from,
                         uint32_t *count)
{
    FarPointer buffer;
    DosError error = driver_buffer(dos, &buffer);
    if (error) {
        *count = 0;
        return error;
    }
    Request request = {.command = from ? COMMAND_WRITE : COMMAND_READ};
    request.transfer.buffer = buffer;
    request.transfer.count = (uint16_t)*count;
    if (from)
        memory_write(dos->memory, far_address(buffer), from, *count);
    error = driver_call(dos, file->device->header, &request);
    *count = error ? 0 : MIN(*count, request.transfer.count);
    if (into)
        memory_read(dos->memory, far_address(buffer), into, *count);
    return error;
}

static DosError read_device(Dos *dos, OpenFile *file, uint32_t at, uint8_t *into, uint32_t length,
                            uint32_t *done)
{
    (void)at;
    bool is_raw = sft_info(dos, file) & INFO_RAW;
    for (*done = 0; *done < length;) {
        const uint32_t wanted = MIN(length - *done, is_raw ? FAT_LARGEST_SECTOR : 1);
        uint32_t count = wanted;
        DosError error = transfer(dos, file, into + *done, NULL, &count);
        if (!is_raw && count && into[*done] == CTRL_Z)
            break;
        *done += count;
        if (count < wanted || (!is_raw && into[*done - 1] == '\r'))
            return error;
    }
    return DOS_OK;
}

static DosError write_device(Dos *dos, OpenFile *file, uint32_t at, const uint8_t *from,
                             uint32_t length, uint32_t *done)
{
    (void)at;
    bool is_raw = sft_info(dos, file) & INFO_RAW;
    while (*done < length && (is_raw || from[*done] != CTRL_Z)) {
        const uint32_t wanted = MIN(length - *done, is_raw ? FAT_LARGEST_SECTOR : 1);
        uint32_t count = wanted;
        DosError error = transfer(dos, file, NULL, from + *done, &count);
        *done += count;
        if (count < wanted)
            return error;
    }
    return DOS_OK;
}

static bool has_input(Dos *dos, OpenFile *file)
{
    return !driver_is_busy(dos, file->device->header, 0, COMMAND_PEEK);
}

static void note_use(Dos *dos, OpenFile *file, bool starts)
{
    if (driver_attributes(dos, file->device->header) & DRIVER_HAS_OPEN)
        driver_call(dos, file->device->header,
                    &(Request){.command = starts ? COMMAND_OPEN : COMMAND_CLOSE});
}

const FileOperations driver_operations = {
    .read = read_device,
    .write = write_device,
    .has_input = has_input,
    .note_use = note_use,
};
