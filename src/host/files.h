/*
 * The files and folders on the drives. A path is a full one in the code page, such as
 * "C:\SRC\Main.c", with no "." or ".."; its names are long or short, in any letter case.
 */
#ifndef EXTDOS_HOST_FILES_H
#define EXTDOS_HOST_FILES_H

#include "host/drives.h"
#include "host/names.h"

typedef enum {
    FILE_OK,
    FILE_MISSING,
    FILE_FOLDER_MISSING,
    FILE_DENIED,
    FILE_EXISTS,
    FILE_IN_USE,
    FILE_LOCKED,
    FILE_TOO_MANY,
    FILE_DISK_FULL,
    FILE_OTHER_DEVICE,
    FILE_FAULT,
} FileError;

enum {
    ATTRIBUTE_READ_ONLY = 0x01,
    ATTRIBUTE_HIDDEN = 0x02,
    ATTRIBUTE_SYSTEM = 0x04,
    ATTRIBUTE_LABEL = 0x08,
    ATTRIBUTE_FOLDER = 0x10,
    ATTRIBUTE_ARCHIVE = 0x20,
    ATTRIBUTE_DEVICE = 0x40,

    PATH_ROOT_LENGTH = sizeof "C:\\" - 1,
};

typedef struct {
    uint8_t attributes;
    uint32_t size;
    time_t modified;
    uint64_t identity; /* The same for every name of one file. */
} FileStatus;

typedef struct {
    FileStatus status;
    char short_name[SHORT_NAME_BYTES];
    char long_name[LONG_NAME_BYTES];
} FileEntry;

/* Which of a folder's entries a search wants. */
typedef struct {
    bool (*accepts)(const void *pattern, const char *short_name, const char *long_name);
    const void *pattern;
} NameFilter;

typedef struct {
    uint64_t total;
    uint64_t free;
} DiskSpace;

/* ---- Names ---- */

FileError drives_status(Drives *drives, const char *path, FileStatus *status);
FileError drives_entry(Drives *drives, const char *path, FileEntry *entry);
/*
 * Entries come in the order of their short names, after "." and "..". Pass the last short name
 * as `after`, or "" to start. FILE_MISSING follows the last.
 */
FileError drives_next_entry(Drives *drives, const char *folder, const char *after,
                            NameFilter filter, FileEntry *entry);

/* A new name is spelled as the path spells it. */
FileError drives_make_folder(Drives *drives, const char *path);
FileError drives_rename(Drives *drives, const char *from, const char *to);
FileError drives_remove_folder(Drives *drives, const char *path);
FileError drives_remove(Drives *drives, const char *path);
/* Read-only is the host's write permission. The host has no place for the rest: they last a run. */
FileError drives_set_attributes(Drives *drives, const char *path, uint8_t attributes);
FileError drives_set_time(Drives *drives, const char *path, time_t modified);
DiskSpace drives_space(Drives *drives, int drive);

/* ---- Open files ---- */

typedef struct HostFile HostFile;

enum {
    FILE_READS = 1 << 0,
    FILE_WRITES = 1 << 1,
};

typedef struct {
    unsigned access;
    unsigned denied; /* The access that others may not have. */
    bool is_shared;  /* Others are expected to use the file meanwhile. */
    bool creates;    /* If it is missing. */
    bool truncates;
    bool must_be_new;
    uint8_t attributes; /* For a file that is created or truncated. */
} OpenRequest;

FileError drives_open(Drives *drives, const char *path, OpenRequest request, HostFile **file,
                      bool *was_created);
FileError file_close(HostFile *file);

/* Small transfers are batched. A full disk still fails the very write that did not fit. */
FileError file_read(HostFile *file, uint32_t offset, void *into, uint32_t length, uint32_t *done);
FileError file_write(HostFile *file, uint32_t offset, const void *from, uint32_t length,
                     uint32_t *done);
FileError file_set_size(HostFile *file, uint32_t size);
FileError file_flush(HostFile *file);
FileStatus file_status_at_open(const HostFile *file);
uint32_t file_size(HostFile *file);
/* The time outlasts later writes. */
FileError file_set_time(HostFile *file, time_t modified);
/* Shows this time to the rest of the run, and leaves the host's alone. */
void file_pretend_time(HostFile *file, time_t modified);
FileError file_lock(HostFile *file, uint32_t offset, uint32_t length);
FileError file_unlock(HostFile *file, uint32_t offset, uint32_t length);

/* Writes out all that is batched, and forgets what was read ahead. */
void drives_flush(Drives *drives);
/* Whether any write of this run has failed. */
bool drives_lost_output(const Drives *drives);
/* The latest path that could not be changed because its drive is read-only, or NULL. */
const char *drives_refused_change(const Drives *drives);

#endif
