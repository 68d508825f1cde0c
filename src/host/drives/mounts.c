/* Mounting folders. */
#include "host/drives/state.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum {
    MOST_NOTICES = 32,
};

Drives *drives_create(DrivesOptions options, Error *error)
{
    Drives *drives = calloc(1, sizeof *drives);
    if (!drives) {
        error_out_of_memory(error);
        return NULL;
    }
    drives->options = options;
    return drives;
}

void drives_destroy(Drives *drives)
{
    if (!drives)
        return;
    while (drives->open_files)
        file_close(drives->open_files);
    drives_remove_temporary(drives);
    for (Drive *drive = drives->drives; drive < drives->drives + DRIVE_COUNT; drive++) {
        if (!drive->host_path)
            continue;
        close(drive->root);
        free(drive->host_path);
    }
    indexes_destroy(drives);
    string_set_clear(&drives->crlf_globs);
    string_set_clear(&drives->notices);
    string_set_clear(&drives->noted_files);
    string_set_clear(&drives->used_files[FILES_READ]);
    string_set_clear(&drives->used_files[FILES_WRITTEN]);
    free(drives->notes);
    free(drives);
}

bool drive_open_root(Drive *drive, const char *folder)
{
    drive->root = open(folder, O_PATH | O_DIRECTORY | O_CLOEXEC);
    if (drive->root < 0)
        return false;
    drive->host_path = strdup(folder);
    if (!drive->host_path) {
        close(drive->root);
        drive->root = NO_DESCRIPTOR;
    }
    return drive->host_path != NULL;
}

bool drives_mount(Drives *drives, char letter, const char *folder, bool read_only, Error *error)
{
    int number = toupper((unsigned char)letter) - 'A';
    if (number < 0 || number >= DRIVE_COUNT)
        return error_set(error, EXIT_FAILED, "a drive is named by a letter from A to Z");
    Drive *drive = &drives->drives[number];
    if (drive->is_mounted)
        return error_set(error, EXIT_FAILED, "drive %c: is mounted twice; pick another letter",
                         'A' + number);
    if (!drive_open_root(drive, folder))
        return error_set(error, EXIT_FAILED, "cannot mount %s as drive %c: %s", folder,
                         'A' + number, strerror(errno));
    drive->is_mounted = true;
    drive->is_read_only = read_only;
    struct stat root;
    if (read_only && fstat(drive->root, &root) == 0)
        drives->read_only_roots[drives->read_only_count++] = (FolderId){root.st_dev, root.st_ino};
    return true;
}

bool drives_is_mounted(const Drives *drives, int drive)
{
    return drive >= 0 && drive < DRIVE_COUNT && drives->drives[drive].is_mounted;
}

bool drives_is_read_only(const Drives *drives, int drive)
{
    return drives_is_mounted(drives, drive) && drives->drives[drive].is_read_only;
}

/* A: and B: would be taken for diskettes, and the last letter is left for DOS's own files. */
int free_drive(const Drives *drives, int first)
{
    const int lowest = DRIVE_C + 1;
    const int count = DRIVE_COUNT - 1 - lowest;
    for (int step = 0; step < count; step++) {
        int drive = lowest + (first - lowest + step) % count;
        if (!drives->drives[drive].is_mounted)
            return drive;
    }
    return DRIVE_NONE;
}

int drive_root(Drives *drives, int drive)
{
    if (!drives_is_mounted(drives, drive))
        return NO_DESCRIPTOR;
    if (drives->drives[drive].is_temporary && !drives->has_temporary_folder)
        prepare_temporary_folder(drives);
    return drives->drives[drive].root;
}

void drives_allow(Drives *drives, Sandbox *sandbox)
{
    if (sandbox->ruleset < 0)
        return;
    if (drives->options.follow_links)
        sandbox_allow_path(sandbox, "/", SANDBOX_CHANGE);
    /* A rule needs the folder to exist, and its removal is a change to its parent. */
    if (drives->temporary && !drives->temporary->host_path)
        sandbox_allow_path(sandbox, make_temporary_root(drives), SANDBOX_REMOVE_EMPTY_FOLDERS);
    for (const Drive *drive = drives->drives; drive < drives->drives + DRIVE_COUNT; drive++) {
        if (drive->host_path)
            sandbox_allow(sandbox, drive->root,
                          drive->is_read_only ? SANDBOX_READ : SANDBOX_CHANGE);
    }
}

DiskSpace drives_space(Drives *drives, int drive)
{
    struct statvfs disk;
    if (fstatvfs(drive_root(drives, drive), &disk) != 0)
        return (DiskSpace){0};
    return (DiskSpace){.total = (uint64_t)disk.f_blocks * disk.f_frsize,
                       .free = (uint64_t)disk.f_bavail * disk.f_frsize};
}

void drives_notice(Drives *drives, const char *format, ...)
{
    char line[PATH_MAX];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);

    uint32_t given = drives->notices.count;
    if (drives->options.notice && given < MOST_NOTICES &&
        string_set_add(&drives->notices, line) >= given)
        drives->options.notice(drives->options.owner, line);
}

FileError error_from_errno(int number)
{
    switch (number) {
    case ENOENT:
        return FILE_MISSING;
    case ENOTDIR:
    case ENAMETOOLONG:
        return FILE_FOLDER_MISSING;
    case EEXIST:
        return FILE_EXISTS;
    case EMFILE:
    case ENFILE:
    case ENOMEM:
        return FILE_TOO_MANY;
    case ENOSPC:
    case EDQUOT:
    case EFBIG:
        return FILE_DISK_FULL;
    case EXDEV:
        return FILE_OTHER_DEVICE;
    case EIO:
        return FILE_FAULT;
    default:
        return FILE_DENIED;
    }
}
