/* A drive that is a folder on the host. */
#include "dos/kernel.h"

static DosError translate(FileError error)
{
    static const DosError errors[] = {
        [FILE_OK] = DOS_OK,
        [FILE_MISSING] = DOS_FILE_NOT_FOUND,
        [FILE_FOLDER_MISSING] = DOS_PATH_NOT_FOUND,
        [FILE_DENIED] = DOS_ACCESS_DENIED,
        [FILE_EXISTS] = DOS_FILE_EXISTS,
        [FILE_IN_USE] = DOS_SHARING_VIOLATION,
        [FILE_LOCKED] = DOS_LOCK_VIOLATION,
        [FILE_TOO_MANY] = DOS_TOO_MANY_OPEN_FILES,
        [FILE_DISK_FULL] = DOS_DISK_FULL,
        [FILE_OTHER_DEVICE] = DOS_NOT_SAME_DEVICE,
        [FILE_FAULT] = DOS_GENERAL_FAILURE,
    };
    return errors[error];
}

static DosError read_file(Dos *dos, OpenFile *file, uint32_t at, uint8_t *into, uint32_t length,
                          uint32_t *done)
{
    (void)dos;
    return translate(file_read(file->object, at, into, length, done));
}

static DosError write_file(Dos *dos, OpenFile *file, uint32_t at, const uint8_t *from,
                           uint32_t length, uint32_t *done)
{
    (void)dos;
    return translate(file_write(file->object, at, from, length, done));
}

static uint32_t get_size(Dos *dos, OpenFile *file)
{
    (void)dos;
    return file_size(file->object);
}

static DosError set_size(Dos *dos, OpenFile *file, uint32_t size)
{
    (void)dos;
    return translate(file_set_size(file->object, size));
}

/* A repeatable run must see its own clock on its files, while make must see the host's. */
static void date_changes(Dos *dos, OpenFile *file)
{
    if (dos->services->clock->repeatable &&
        !(sft_info(dos, file) & (INFO_UNWRITTEN | INFO_TIME_SET)))
        file_pretend_time(file->object, host_time_now(dos));
}

static DosError commit_file(Dos *dos, OpenFile *file)
{
    date_changes(dos, file);
    return translate(file_flush(file->object));
}

static DosError set_file_time(Dos *dos, OpenFile *file, time_t modified)
{
    (void)dos;
    return translate(file_set_time(file->object, modified));
}

static DosError lock_file(OpenFile *file, bool locks, uint32_t offset, uint32_t length)
{
    return translate((locks ? file_lock : file_unlock)(file->object, offset, length));
}

static DosError close_file(Dos *dos, OpenFile *file)
{
    date_changes(dos, file);
    return translate(file_close(file->object));
}

static const FileOperations operations = {
    .read = read_file,
    .write = write_file,
    .size = get_size,
    .set_size = set_size,
    .commit = commit_file,
    .set_time = set_file_time,
    .lock = lock_file,
    .close = close_file,
};

static DosError open_path(Dos *dos, const Path *path, OpenRequest request, OpenFile *file,
                          FileStatus *status, bool *was_created)
{
    HostFile *opened;
    FileError error = drives_open(dos->drives, path->text, request, &opened, was_created);
    if (error)
        return translate(error);
    file->operations = &operations;
    file->object = opened;
    *status = file_status_at_open(opened);
    if (*was_created || request.truncates) {
        status->modified = host_time_now(dos);
        if (dos->services->clock->repeatable)
            file_pretend_time(opened, status->modified);
    }
    return DOS_OK;
}

static DosError get_status(Dos *dos, const Path *path, FileStatus *status)
{
    return translate(drives_status(dos->drives, path->text, status));
}

static DosError get_entry(Dos *dos, const Path *path, FileEntry *entry)
{
    return translate(drives_entry(dos->drives, path->text, entry));
}

static DosError next_entry(Dos *dos, const Path *folder, const char *after, NameFilter filter,
                           FileEntry *entry)
{
    return translate(drives_next_entry(dos->drives, folder->text, after, filter, entry));
}

static DiskSpace get_space(Dos *dos, int drive)
{
    /* What others keep on the host's disk must not show in a repeatable run. */
    DiskSpace space = drives_space(dos->drives, drive);
    if (dos->services->clock->repeatable && space.free)
        space.total = space.free = UINT32_MAX;
    return space;
}

static DosError make_path(Dos *dos, const Path *path)
{
    return translate(drives_make_folder(dos->drives, path->text));
}

static DosError remove_folder_path(Dos *dos, const Path *path)
{
    return translate(drives_remove_folder(dos->drives, path->text));
}

static DosError remove_path(Dos *dos, const Path *path)
{
    return translate(drives_remove(dos->drives, path->text));
}

static DosError rename_path(Dos *dos, const Path *from, const Path *to)
{
    return translate(drives_rename(dos->drives, from->text, to->text));
}

static DosError set_path_attributes(Dos *dos, const Path *path, uint8_t attributes)
{
    return translate(drives_set_attributes(dos->drives, path->text, attributes));
}

static DosError set_path_time(Dos *dos, const Path *path, time_t modified)
{
    return translate(drives_set_time(dos->drives, path->text, modified));
}

const Volume host_volume = {
    .open = open_path,
    .status = get_status,
    .entry = get_entry,
    .next_entry = next_entry,
    .space = get_space,
    .make_folder = make_path,
    .remove_folder = remove_folder_path,
    .remove = remove_path,
    .rename = rename_path,
    .set_attributes = set_path_attributes,
    .set_time = set_path_time,
};
