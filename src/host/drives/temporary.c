/* The private temporary folder. */
#include "host/drives/state.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    TEMPORARY_DRIVE = 'T' - 'A',
    LISTING_FLAGS = O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC,
};

bool drives_mount_usual(Drives *drives, Error *error)
{
    if (!drives_is_mounted(drives, DRIVE_C) && !drives_mount(drives, 'C', ".", false, error))
        return false;
    int drive = free_drive(drives, TEMPORARY_DRIVE);
    if (drive == DRIVE_NONE)
        return error_set(error, EXIT_FAILED, "DOS needs two drive letters itself; mount fewer");
    drives->temporary = &drives->drives[drive];
    *drives->temporary = (Drive){.is_mounted = true, .is_temporary = true, .root = NO_DESCRIPTOR};
    return true;
}

int drives_temporary(const Drives *drives)
{
    return (int)(drives->temporary - drives->drives);
}

const char *drives_temporary_path(const Drives *drives)
{
    return drives->temporary ? drives->temporary->host_path : NULL;
}

const char *make_temporary_root(Drives *drives)
{
    const char *parents[] = {getenv("TMPDIR"), "/tmp", "/var/tmp"};
    for (size_t i = 0; i < COUNT_OF(parents); i++) {
        char path[PATH_MAX];
        if (!parents[i] || !*parents[i] || !string_copy(path, sizeof path, parents[i]) ||
            !string_append(path, sizeof path, "/extdos-XXXXXX") || !mkdtemp(path))
            continue;
        if (drive_open_root(drives->temporary, path))
            return parents[i];
        rmdir(path);
    }
    return NULL;
}

void prepare_temporary_folder(Drives *drives)
{
    if (drives->temporary->host_path || make_temporary_root(drives)) {
        mkdirat(drives->temporary->root, TEMPORARY_FOLDER, S_IRWXU);
        drives->has_temporary_folder = true;
    } else {
        drives_notice(drives, "cannot make a folder for TEMP: %s; set TMPDIR to a writable folder",
                      strerror(errno));
    }
}

static bool is_dots(const char *name)
{
    return strcmp(name, ".") == 0 || strcmp(name, "..") == 0;
}

/* Removes what it can, until it meets a folder that holds something. Returns that one, open. */
static int sweep(int folder, bool *has_removed)
{
    _Alignas(struct dirent64) char listing[4 * KIB];
    for (ssize_t length; (length = getdents64(folder, listing, sizeof listing)) > 0;) {
        const struct dirent64 *entry;
        for (ssize_t at = 0; at < length; at += entry->d_reclen) {
            entry = (const void *)(listing + at);
            const char *name = entry->d_name;
            if (is_dots(name))
                continue;
            if (unlinkat(folder, name, 0) == 0 || unlinkat(folder, name, AT_REMOVEDIR) == 0)
                *has_removed = true;
            else if (errno == ENOTEMPTY)
                return openat(folder, name, LISTING_FLAGS);
        }
    }
    return NO_DESCRIPTOR;
}

/* Renames can nest folders to any depth, so this keeps only one open, and does not recurse. */
static void empty_tree(int root)
{
    int folder = openat(root, ".", LISTING_FLAGS);
    for (size_t depth = 0; folder >= 0;) {
        bool has_removed = false;
        int next = sweep(folder, &has_removed);
        if (next >= 0) {
            depth++;
        } else if (has_removed && depth > 0) {
            next = openat(folder, "..", LISTING_FLAGS);
            depth--;
        }
        close(folder);
        folder = next;
    }
}

void drives_remove_temporary(const Drives *drives)
{
    const char *path = drives_temporary_path(drives);
    if (path && rmdir(path) != 0) {
        empty_tree(drives->temporary->root);
        rmdir(path);
    }
}
