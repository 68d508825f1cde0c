/* Reading and writing open files, with small transfers batched through a window on the file. */
#include "host/drives/state.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    DISK_BLOCK_BYTES = 4 * KIB,
    WINDOW_BYTES = 2 * DISK_BLOCK_BYTES,
    SMALL_TRANSFER_BYTES = 2 * KIB,
};

FileError report_lost_output(HostFile *file, int number)
{
    FileError error = error_from_errno(number);
    if (!file->drives->lost_output)
        drives_notice(file->drives, "cannot write %s: %s%s", file->host_path, strerror(number),
                      error == FILE_DISK_FULL ? "; the disk is full, so make room on it" : "");
    file->drives->lost_output = true;
    return error == FILE_DISK_FULL ? error : FILE_FAULT;
}

static FileError read_host(HostFile *file, uint32_t offset, uint8_t *into, uint32_t length,
                           uint32_t *done)
{
    ssize_t count;
    do
        count = pread(file->descriptor, into, length, offset);
    while (count < 0 && errno == EINTR);
    *done = count < 0 ? 0 : (uint32_t)count;
    return count < 0 ? FILE_FAULT : FILE_OK;
}

static FileError write_host(HostFile *file, uint32_t offset, const uint8_t *from, uint32_t length,
                            uint32_t *done)
{
    for (*done = 0; *done < length;) {
        ssize_t count = pwrite(file->descriptor, from + *done, length - *done, offset + *done);
        if (count > 0)
            *done += (uint32_t)count;
        else if (count == 0 || errno != EINTR)
            return report_lost_output(file, count == 0 ? ENOSPC : errno);
    }
    uint64_t end = round_up((uint64_t)offset + length, DISK_BLOCK_BYTES);
    file->allocated_end = MAX(file->allocated_end, end);
    return FILE_OK;
}

/* `*reached` is the file offset up to which the host now has the data. */
static FileError write_window(HostFile *file, uint32_t *reached)
{
    uint32_t start = file->dirty_start;
    uint32_t done;
    FileError error = write_host(file, file->window_offset + start, file->window + start,
                                 file->dirty_end - start, &done);
    *reached = file->window_offset + start + done;
    file->dirty_start = file->dirty_end = 0;
    if (error)
        file->window_length = 0;
    return error;
}

FileError file_flush(HostFile *file)
{
    uint32_t reached;
    if (file->dirty_end && !file->late_error)
        file->late_error = write_window(file, &reached);
    return file->late_error;
}

static void drop_window(HostFile *file)
{
    file_flush(file);
    file->window_length = 0;
}

void stop_batching(HostFile *file)
{
    drop_window(file);
    file->is_batched = false;
}

void flush_open_files(Drives *drives)
{
    for (HostFile *file = drives->open_files; file; file = file->next)
        file_flush(file);
}

void flush_open_files_like(Drives *drives, const Place *place)
{
    for (HostFile *file = drives->open_files; file && place->exists; file = file->next) {
        if (file->status.identity == place_status(drives, place).identity)
            file_flush(file);
    }
}

void drives_flush(Drives *drives)
{
    for (HostFile *file = drives->open_files; file; file = file->next)
        drop_window(file);
}

static bool uses_window(HostFile *file, uint32_t length)
{
    if (!file->is_batched || length >= SMALL_TRANSFER_BYTES)
        return false;
    if (!file->window)
        file->window = malloc(WINDOW_BYTES);
    return file->window != NULL;
}

static uint32_t copy_part(const uint8_t *bytes, uint32_t size, uint32_t offset, void *into,
                          uint32_t length)
{
    uint32_t count = offset < size ? MIN(length, size - offset) : 0;
    if (count)
        memcpy(into, bytes + offset, count);
    return count;
}

FileError file_read(HostFile *file, uint32_t offset, void *into, uint32_t length, uint32_t *done)
{
    *done = 0;
    if (file->converted) {
        *done = copy_part(file->converted, file->status.size, offset, into, length);
        return FILE_OK;
    }
    if (is_locked_by_others(file, offset, length))
        return FILE_LOCKED;
    if (!uses_window(file, length)) {
        file_flush(file);
        return read_host(file, offset, into, length, done);
    }

    FileError error = FILE_OK;
    if (offset < file->window_offset ||
        (uint64_t)offset + length > (uint64_t)file->window_offset + file->window_length) {
        file_flush(file);
        file->window_offset = offset - offset % SMALL_TRANSFER_BYTES;
        error =
            read_host(file, file->window_offset, file->window, WINDOW_BYTES, &file->window_length);
    }
    *done =
        copy_part(file->window, file->window_length, offset - file->window_offset, into, length);
    return error;
}

/* Offsets so far have been those of the converted text, so that is what a change applies to. */
static FileError begin_change(HostFile *file)
{
    if (file->is_on_read_only_drive)
        return FILE_DENIED;
    if (!file->was_written)
        record_use(file->drives, file->host_path, file->is_temporary, FILES_WRITTEN);
    file->was_written = true;
    if (file->converted) {
        uint32_t done;
        file->late_error = write_host(file, 0, file->converted, file->status.size, &done);
        free(file->converted);
        file->converted = NULL;
    }
    return file->late_error;
}

static FileError write_through_window(HostFile *file, uint32_t offset, const void *from,
                                      uint32_t length, uint32_t *done)
{
    uint32_t at = offset - file->window_offset;
    if (offset < file->window_offset || at > file->window_length || at + length > WINDOW_BYTES) {
        drop_window(file);
        if (file->late_error)
            return file->late_error;
        file->window_offset = offset;
        at = 0;
    }
    memcpy(file->window + at, from, length);
    file->dirty_start = file->dirty_end ? MIN(file->dirty_start, at) : at;
    file->dirty_end = MAX(file->dirty_end, at + length);
    file->window_length = MAX(file->window_length, at + length);
    *done = length;
    if ((uint64_t)offset + length <= file->allocated_end)
        return FILE_OK;

    /* Only a write that needs a new block can find the disk full, so that one does not wait. */
    uint32_t reached;
    FileError error = write_window(file, &reached);
    if (error)
        *done = reached > offset ? MIN(reached - offset, length) : 0;
    return error;
}

/* A hole counts, since whoever reads the file gets its zeros. */
static bool may_grow_to(HostFile *file, uint32_t size)
{
    Quota *quota = file->drives->options.quota;
    if (!quota)
        return true;
    uint32_t growth = size - MIN(size, file_size(file));
    return quota_take(quota, growth) == growth;
}

FileError file_write(HostFile *file, uint32_t offset, const void *from, uint32_t length,
                     uint32_t *done)
{
    *done = 0;
    FileError error = begin_change(file);
    if (error)
        return error;
    if (length > UINT32_MAX - offset)
        return FILE_DENIED;
    if (is_locked_by_others(file, offset, length))
        return FILE_LOCKED;
    if (!may_grow_to(file, offset))
        return FILE_DISK_FULL;
    uint32_t granted = (uint32_t)quota_take(file->drives->options.quota, length);
    if (uses_window(file, granted)) {
        error = write_through_window(file, offset, from, granted, done);
    } else {
        drop_window(file);
        error = write_host(file, offset, from, granted, done);
    }
    return !error && granted < length ? FILE_DISK_FULL : error;
}

FileError file_set_size(HostFile *file, uint32_t size)
{
    FileError error = begin_change(file);
    if (error)
        return error;
    if (!may_grow_to(file, size))
        return FILE_DISK_FULL;
    drop_window(file);
    file->allocated_end = 0;
    return ftruncate(file->descriptor, size) == 0 ? FILE_OK : report_lost_output(file, errno);
}

uint32_t file_size(HostFile *file)
{
    struct stat status;
    if (file->converted || fstat(file->descriptor, &status) != 0)
        return file->status.size;
    uint32_t size = (uint32_t)MIN((uint64_t)status.st_size, UINT32_MAX);
    return file->dirty_end ? MAX(size, file->window_offset + file->dirty_end) : size;
}
