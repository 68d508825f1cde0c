/* Looking at a folder's entries, and changing them. */
#include "host/drives/state.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

FileStatus place_status(const Drives *drives, const Place *place)
{
    const struct stat *host = &place->status;
    bool is_folder = S_ISDIR(host->st_mode);
    FileStatus status = {
        .attributes = is_folder ? 0 : ATTRIBUTE_ARCHIVE,
        .size = is_folder ? 0 : (uint32_t)MIN((uint64_t)host->st_size, UINT32_MAX),
        .modified = host->st_mtime,
        .identity = (uint64_t)host->st_dev << 44 ^ host->st_ino,
    };
    const FileNote *note = find_note(drives, status.identity);
    if (note && note->has_attributes)
        status.attributes = note->attributes;
    if (note && note->has_time)
        status.modified = note->modified;

    if (is_folder)
        status.attributes |= ATTRIBUTE_FOLDER;
    else if (!(host->st_mode & S_IWUSR))
        status.attributes |= ATTRIBUTE_READ_ONLY;
    return status;
}

/* With --crlf, the size is the one that reading the file would find. */
static FileStatus visible_status(const Drives *drives, const char *path, const Place *place)
{
    FileStatus status = place_status(drives, place);
    if (!S_ISREG(place->status.st_mode) || !wants_crlf(drives, path, place->name))
        return status;
    int file = openat(place->folder, place->name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    if (file >= 0) {
        free(read_as_crlf(file, status.size, &status.size));
        close(file);
    }
    return status;
}

static FileError describe(Drives *drives, const char *path, FileStatus *status, FileEntry *names)
{
    flush_open_files(drives);
    Place place;
    FileError error = place_find_link(drives, path, &place);
    if (!error && names && !(place.exists && place_names(drives, &place, names)))
        error = FILE_MISSING;
    if (!error)
        error = place_follow(drives, &place, false);
    if (!error && !place.exists)
        error = FILE_MISSING;
    if (!error)
        *status = visible_status(drives, path, &place);
    place_release(&place);
    return error;
}

FileError drives_status(Drives *drives, const char *path, FileStatus *status)
{
    return describe(drives, path, status, NULL);
}

FileError drives_entry(Drives *drives, const char *path, FileEntry *entry)
{
    return describe(drives, path, &entry->status, entry);
}

/* False for what DOS cannot use: a file that has gone, a link that leads away, a socket. */
static bool describe_listed(Drives *drives, const char *folder_path, const Place *folder,
                            const IndexEntry *listed, FileEntry *entry)
{
    Place place;
    place.folder = folder->folder;
    place.owns_folder = false;
    place.is_read_only = folder->is_read_only;
    string_copy(place.name, sizeof place.name, listed->host_name);
    place.exists = fstatat(place.folder, place.name, &place.status, AT_SYMLINK_NOFOLLOW) == 0;

    bool is_usable = place_follow(drives, &place, true) == FILE_OK && place.exists &&
                     (S_ISREG(place.status.st_mode) || S_ISDIR(place.status.st_mode));
    if (is_usable) {
        char path[DOS_PATH_BYTES + LONG_NAME_BYTES];
        string_copy(path, sizeof path, folder_path);
        string_append(path, sizeof path, folder_path[PATH_ROOT_LENGTH] ? "\\" : "");
        string_append(path, sizeof path, listed->long_name);
        entry->status = visible_status(drives, path, &place);
        string_copy(entry->short_name, sizeof entry->short_name, listed->short_name);
        string_copy(entry->long_name, sizeof entry->long_name, listed->long_name);
    }
    place_release(&place);
    return is_usable;
}

static bool next_dot_entry(const char *after, NameFilter filter, FileEntry *entry)
{
    static const char *const names[] = {"", ".", ".."};
    bool is_past = false;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (is_past && filter.accepts(filter.pattern, names[i], names[i])) {
            string_copy(entry->short_name, sizeof entry->short_name, names[i]);
            string_copy(entry->long_name, sizeof entry->long_name, names[i]);
            return true;
        }
        is_past |= strcmp(after, names[i]) == 0;
    }
    return false;
}

static FileError next_in_folder(Drives *drives, const char *path, const Place *folder,
                                const char *after, NameFilter filter, FileEntry *entry)
{
    if (path[PATH_ROOT_LENGTH] && next_dot_entry(after, filter, entry)) {
        entry->status = place_status(drives, folder);
        return FILE_OK;
    }
    bool is_first = after[0] == '\0' || after[0] == '.';
    const FolderIndex *index =
        index_of(drives, folder->folder, is_first ? INDEX_CURRENT : INDEX_ANY);
    if (!index)
        return FILE_DENIED;
    for (const IndexEntry *listed = index_after(index, is_first ? "" : after); listed;
         listed = index_next(index, listed)) {
        if (filter.accepts(filter.pattern, listed->short_name, listed->long_name) &&
            describe_listed(drives, path, folder, listed, entry))
            return FILE_OK;
    }
    return FILE_MISSING;
}

FileError drives_next_entry(Drives *drives, const char *folder, const char *after,
                            NameFilter filter, FileEntry *entry)
{
    flush_open_files(drives);
    Place place;
    FileError error = place_find(drives, folder, &place);
    if (!error)
        error = place_enter(&place);
    if (!error)
        error = next_in_folder(drives, folder, &place, after, filter, entry);
    place_release(&place);
    return error;
}

static FileError outcome_of(int result)
{
    return result == 0 ? FILE_OK : error_from_errno(errno);
}

/* Finds an entry that is about to be changed. The caller releases the place in any case. */
static FileError find_changeable(Drives *drives, const char *path, bool follows, Place *place)
{
    FileError error = (follows ? place_find : place_find_link)(drives, path, place);
    if (error)
        return error;
    if (!place->exists)
        return FILE_MISSING;
    if (place->is_read_only)
        return refuse_change(drives, path);
    return path[PATH_ROOT_LENGTH] ? FILE_OK : FILE_DENIED;
}

FileError drives_make_folder(Drives *drives, const char *path)
{
    Place place;
    FileError error = place_find_link(drives, path, &place);
    if (error)
        return error;
    if (place.exists)
        error = FILE_EXISTS;
    else if (place.is_read_only)
        error = refuse_change(drives, path);
    else if (!may_make_name(drives))
        error = FILE_DISK_FULL;
    else
        error = outcome_of(mkdirat(place.folder, place.name, ACCESSPERMS));
    indexes_note_new_name(drives, place.name);
    place_release(&place);
    return error;
}

FileError drives_remove_folder(Drives *drives, const char *path)
{
    Place place;
    FileError error = find_changeable(drives, path, false, &place);
    if (!error)
        error = outcome_of(unlinkat(place.folder, place.name, AT_REMOVEDIR));
    if (!error)
        forget_note(drives, place_status(drives, &place).identity);
    place_release(&place);
    return error;
}

FileError drives_remove(Drives *drives, const char *path)
{
    Place place;
    FileError error = find_changeable(drives, path, false, &place);
    if (!error && place_status(drives, &place).attributes & ATTRIBUTE_READ_ONLY)
        error = FILE_DENIED;
    if (!error)
        error = outcome_of(unlinkat(place.folder, place.name, 0));
    if (!error)
        forget_note(drives, place_status(drives, &place).identity);
    place_release(&place);
    return error;
}

static FileError move(Drives *drives, const Place *source, const char *to, Place *target)
{
    if (target->is_read_only)
        return refuse_change(drives, to);
    if (target->exists) {
        /* Only the letter case may be changing. */
        if (strcmp(source->host_path, target->host_path) != 0 ||
            !codepage_to_utf8(drives->options.codepage, strrchr(to, '\\') + 1, target->name,
                              sizeof target->name) ||
            strcasecmp(source->name, target->name) != 0)
            return FILE_EXISTS;
    }
    int result =
        renameat2(source->folder, source->name, target->folder, target->name, RENAME_NOREPLACE);
    /* Some file systems, such as NFS, lack the flag. */
    if (result != 0 && errno == EINVAL)
        result = renameat(source->folder, source->name, target->folder, target->name);
    if (result != 0)
        return error_from_errno(errno);
    indexes_note_new_name(drives, target->name);
    if (S_ISREG(source->status.st_mode))
        record_use(drives, target->host_path, target->is_temporary, FILES_WRITTEN);
    return FILE_OK;
}

FileError drives_rename(Drives *drives, const char *from, const char *to)
{
    Place source;
    Place target;
    FileError error = find_changeable(drives, from, false, &source);
    if (!error)
        error = place_find_link(drives, to, &target);
    if (!error) {
        error = move(drives, &source, to, &target);
        place_release(&target);
    }
    place_release(&source);
    return error;
}

static FileError set_read_only(const Place *place, bool read_only)
{
    mode_t mode = place->status.st_mode;
    if (S_ISDIR(mode) || read_only == !(mode & S_IWUSR))
        return FILE_OK;
    mode = read_only ? mode & ~(mode_t)(S_IWUSR | S_IWGRP | S_IWOTH) : mode | S_IWUSR;
    /* By descriptor, as fchmodat needs /proc in order not to follow a link. */
    int file = openat(place->folder, place->name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    if (file < 0)
        return error_from_errno(errno);
    FileError error = outcome_of(fchmod(file, mode & ALLPERMS));
    close(file);
    return error;
}

FileError drives_set_attributes(Drives *drives, const char *path, uint8_t attributes)
{
    Place place;
    FileError error = find_changeable(drives, path, true, &place);
    if (!error)
        error = set_read_only(&place, attributes & ATTRIBUTE_READ_ONLY);
    if (!error)
        note_attributes(drives, place_status(drives, &place).identity, attributes);
    place_release(&place);
    return error;
}

FileError drives_set_time(Drives *drives, const char *path, time_t modified)
{
    flush_open_files(drives);
    const struct timespec times[] = {{.tv_nsec = UTIME_OMIT}, {.tv_sec = modified}};
    Place place;
    FileError error = find_changeable(drives, path, true, &place);
    if (!error)
        error = outcome_of(utimensat(place.folder, place.name, times, AT_SYMLINK_NOFOLLOW));
    if (!error)
        forget_time(drives, place_status(drives, &place).identity);
    place_release(&place);
    return error;
}
