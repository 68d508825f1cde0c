/* DOS's own read-only drive. Its one file is a COMMAND.COM that calls the shell in ROM. */
#include "dos/kernel.h"

enum {
    COMMAND_BYTES = 1 + sizeof(FarPointer),
    /* Noon on 31 May 1994. */
    COMMAND_TIME = 770385600,
};

static const FileEntry command = {
    .status = {.attributes = ATTRIBUTE_ARCHIVE, .size = COMMAND_BYTES, .modified = COMMAND_TIME},
    .short_name = "COMMAND.COM",
    .long_name = "COMMAND.COM",
};

static DosError read_command(Dos *dos, OpenFile *file, uint32_t at, uint8_t *into, uint32_t length,
                             uint32_t *done)
{
    (void)file;
    uint8_t code[COMMAND_BYTES] = {OPCODE_CALL_FAR};
    memcpy(code + 1, &dos->shell_entry, sizeof dos->shell_entry);
    *done = at < sizeof code ? MIN(length, COMMAND_BYTES - at) : 0;
    if (*done)
        memcpy(into, code + at, *done);
    return DOS_OK;
}

static uint32_t command_size(Dos *dos, OpenFile *file)
{
    (void)dos;
    (void)file;
    return COMMAND_BYTES;
}

static const FileOperations operations = {.read = read_command, .size = command_size};

static DosError get_entry(Dos *dos, const Path *path, FileEntry *entry)
{
    (void)dos;
    *entry = command;
    if (path_is_root(path))
        entry->status = (FileStatus){.attributes = ATTRIBUTE_FOLDER, .modified = COMMAND_TIME};
    else if (strcasecmp(path->text + PATH_ROOT_LENGTH, command.short_name) != 0)
        return strchr(path->text + PATH_ROOT_LENGTH, '\\') ? DOS_PATH_NOT_FOUND
                                                           : DOS_FILE_NOT_FOUND;
    return DOS_OK;
}

static DosError get_status(Dos *dos, const Path *path, FileStatus *status)
{
    FileEntry entry;
    DosError error = get_entry(dos, path, &entry);
    *status = entry.status;
    return error;
}

static DosError open_path(Dos *dos, const Path *path, OpenRequest request, OpenFile *file,
                          FileStatus *status, bool *was_created)
{
    DosError error = get_status(dos, path, status);
    if (request.truncates || (error ? request.creates : path_is_root(path)))
        return DOS_ACCESS_DENIED;
    if (!error)
        file->operations = &operations;
    *was_created = false;
    return error;
}

static DosError next_entry(Dos *dos, const Path *folder, const char *after, NameFilter filter,
                           FileEntry *entry)
{
    (void)dos;
    if (!path_is_root(folder))
        return DOS_PATH_NOT_FOUND;
    *entry = command;
    bool is_next = !after[0] && filter.accepts(filter.pattern, entry->short_name, entry->long_name);
    return is_next ? DOS_OK : DOS_FILE_NOT_FOUND;
}

const Volume system_volume = {
    .open = open_path,
    .status = get_status,
    .entry = get_entry,
    .next_entry = next_entry,
};
