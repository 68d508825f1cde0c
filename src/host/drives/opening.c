/* Opening and closing files, and their times. */
#include "host/drives/state.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    OPEN_FLAGS = O_NOFOLLOW | O_NONBLOCK | O_NOCTTY | O_CLOEXEC,
    READ_ONLY_MODE = S_IRUSR | S_IRGRP | S_IROTH,
};

static FileError check_request(Drives *drives, const char *path, const Place *place,
                               OpenRequest request)
{
    if (!place->exists && !request.creates)
        return FILE_MISSING;
    if (place->exists && request.must_be_new)
        return FILE_EXISTS;
    if (place->exists && !S_ISREG(place->status.st_mode))
        return FILE_DENIED;
    if (place->exists && !request.truncates && !(request.access & FILE_WRITES))
        return FILE_OK;
    if (place->exists && !(place->status.st_mode & S_IWUSR))
        return FILE_DENIED;
    /* Many programs open their own files for update and only read them: refuse the write. */
    if (place->is_read_only &&
        (!place->exists || request.truncates || request.access == FILE_WRITES))
        return refuse_change(drives, path);
    return place->exists || may_make_name(drives) ? FILE_OK : FILE_DISK_FULL;
}

/* A writer reads too, since the host's locks and our window need it. */
static int open_place(const Place *place, OpenRequest request)
{
    bool writes = (request.access & FILE_WRITES || request.truncates) && !place->is_read_only;
    int flags = OPEN_FLAGS | (writes ? O_RDWR : O_RDONLY);
    if (!place->exists)
        flags |= O_CREAT | (request.must_be_new ? O_EXCL : 0);
    mode_t mode = request.attributes & ATTRIBUTE_READ_ONLY ? READ_ONLY_MODE : DEFFILEMODE;
    return openat(place->folder, place->name, flags, mode);
}

static FileError start_afresh(HostFile *file, const Place *place)
{
    const uint8_t attributes = file->request.attributes;
    if (file->status.size && ftruncate(file->descriptor, 0) != 0)
        return error_from_errno(errno);
    if (place->exists && !file->status.size)
        futimens(file->descriptor, NULL);
    if (place->exists && attributes & ATTRIBUTE_READ_ONLY)
        fchmod(file->descriptor, place->status.st_mode & READ_ONLY_MODE);

    forget_note(file->drives, file->status.identity);
    if (attributes & (ATTRIBUTE_HIDDEN | ATTRIBUTE_SYSTEM))
        note_attributes(file->drives, file->status.identity, attributes | ATTRIBUTE_ARCHIVE);
    indexes_note_new_name(file->drives, place->name);
    file->status.size = 0;
    file->status.attributes = attributes | ATTRIBUTE_ARCHIVE;
    return FILE_OK;
}

static FileError prepare(HostFile *file, const char *path, Place *place)
{
    Drives *drives = file->drives;
    if (fstat(file->descriptor, &place->status) != 0 || !S_ISREG(place->status.st_mode))
        return FILE_DENIED;
    file->status = place_status(drives, place);
    file->is_on_read_only_drive = place->is_read_only;
    file->is_temporary = place->is_temporary;
    file->is_batched = !file->request.is_shared || file->request.access == FILE_WRITES;
    FileError error = claim_share(file);
    if (error)
        return error;

    if (!place->exists || file->request.truncates) {
        record_use(drives, place->host_path, place->is_temporary, FILES_WRITTEN);
        return start_afresh(file, place);
    }
    if (file->request.access & FILE_READS) {
        record_use(drives, place->host_path, place->is_temporary, FILES_READ);
        if (wants_crlf(drives, path, place->name))
            file->converted = read_as_crlf(file->descriptor, file->status.size, &file->status.size);
    }
    return FILE_OK;
}

static FileError open_at_place(Drives *drives, const char *path, Place *place, OpenRequest request,
                               HostFile **opened)
{
    FileError error = check_request(drives, path, place, request);
    if (error)
        return error;
    size_t path_size = strlen(place->host_path) + 1;
    HostFile *file = calloc(1, sizeof *file + path_size);
    if (!file)
        return FILE_TOO_MANY;
    memcpy(file->host_path, place->host_path, path_size);
    file->drives = drives;
    file->request = request;
    file->next = drives->open_files;
    drives->open_files = file;

    file->descriptor = open_place(place, request);
    if (file->descriptor >= 0)
        error = prepare(file, path, place);
    else if (error_from_errno(errno) == FILE_DISK_FULL)
        error = report_lost_output(file, errno);
    else
        error = error_from_errno(errno);
    if (error)
        file_close(file);
    else
        *opened = file;
    return error;
}

FileError drives_open(Drives *drives, const char *path, OpenRequest request, HostFile **file,
                      bool *was_created)
{
    Place place;
    FileError error = place_find(drives, path, &place);
    if (!error) {
        flush_open_files_like(drives, &place);
        *was_created = !place.exists;
        error = open_at_place(drives, path, &place, request, file);
        place_release(&place);
    }
    if (error == FILE_MISSING || error == FILE_FOLDER_MISSING)
        record_miss(drives, path);
    else if (!error)
        drives_forget_search(drives, path);
    return error;
}

static FileError apply_time(const HostFile *file)
{
    const struct timespec times[] = {{.tv_nsec = UTIME_OMIT}, {.tv_sec = file->set_time}};
    forget_time(file->drives, file->status.identity);
    return futimens(file->descriptor, times) == 0 ? FILE_OK : error_from_errno(errno);
}

FileError file_close(HostFile *file)
{
    FileError error = file_flush(file);
    if (file->has_set_time)
        apply_time(file);
    if (file->descriptor >= 0 && close(file->descriptor) != 0 && file->was_written && !error)
        error = report_lost_output(file, errno);

    HostFile **link = &file->drives->open_files;
    while (*link != file)
        link = &(*link)->next;
    *link = file->next;
    free(file->locks);
    free(file->converted);
    free(file->window);
    free(file);
    return error;
}

FileStatus file_status_at_open(const HostFile *file)
{
    return file->status;
}

FileError file_set_time(HostFile *file, time_t modified)
{
    if (file->is_on_read_only_drive)
        return FILE_DENIED;
    file_flush(file);
    file->has_set_time = true;
    file->set_time = modified;
    return apply_time(file);
}

void file_pretend_time(HostFile *file, time_t modified)
{
    FileNote *note = make_note(file->drives, file->status.identity);
    if (note) {
        note->has_time = true;
        note->modified = modified;
    }
}
