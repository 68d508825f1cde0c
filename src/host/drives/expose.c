/* Making a host path that the user named visible to DOS. */
#include "host/drives/state.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

/* Returns the last name in the path, and puts what precedes it in `folder`. */
static const char *split(const char *path, char folder[PATH_MAX])
{
    const char *slash = strrchr(path, '/');
    size_t length = slash ? MIN(MAX((size_t)(slash - path), 1), PATH_MAX - 1) : 1;
    memcpy(folder, slash ? path : ".", length);
    folder[length] = '\0';
    return slash ? slash + 1 : path;
}

HostPathKind host_path_kind(const char *host_path)
{
    struct stat status;
    if (stat(host_path, &status) == 0)
        return S_ISDIR(status.st_mode) ? HOST_PATH_FOLDER : HOST_PATH_FILE;
    char folder[PATH_MAX];
    split(host_path, folder);
    bool has_folder = stat(folder, &status) == 0 && S_ISDIR(status.st_mode);
    return has_folder ? HOST_PATH_NEW_FILE : HOST_PATH_NOTHING;
}

/* The drive with the deepest root that holds `folder`. `*rest` is the way on from there. */
static int nearest_drive(const Drives *drives, const char *folder, const char **rest)
{
    int nearest = DRIVE_NONE;
    for (int drive = 0; drive < DRIVE_COUNT; drive++) {
        char root[PATH_MAX];
        const char *given = drives->drives[drive].host_path;
        if (!given || !realpath(given, root))
            continue;
        size_t length = strcmp(root, "/") == 0 ? 0 : strlen(root);
        if (strncmp(folder, root, length) != 0 || (folder[length] && folder[length] != '/'))
            continue;
        if (nearest == DRIVE_NONE || folder + length > *rest) {
            nearest = drive;
            *rest = folder + length;
        }
    }
    return nearest;
}

bool drives_could_create(const Drives *drives, const char *host_path)
{
    char given[PATH_MAX];
    char folder[PATH_MAX];
    const char *rest = "";
    split(host_path, given);
    int drive = realpath(given, folder) ? nearest_drive(drives, folder, &rest) : DRIVE_NONE;
    return drive != DRIVE_NONE && !drives->drives[drive].is_read_only;
}

static bool add_name(Drives *drives, Place *place, char *dos_path, size_t capacity)
{
    FileEntry entry;
    const char *name = entry.short_name;
    place->exists = fstatat(place->folder, place->name, &place->status, AT_SYMLINK_NOFOLLOW) == 0;
    if (!place->exists) {
        name = entry.long_name;
        if (!codepage_from_utf8(drives->options.codepage, place->name, entry.long_name,
                                sizeof entry.long_name))
            return false;
    } else if (!place_names(drives, place, &entry)) {
        return false;
    }
    return string_append(dos_path, capacity, dos_path[PATH_ROOT_LENGTH] ? "\\" : "") &&
           string_append(dos_path, capacity, name);
}

static bool spell_path(Drives *drives, int drive, const char *rest, const char *leaf,
                       char *dos_path, size_t capacity)
{
    const char root[] = {(char)('A' + drive), ':', '\\', '\0'};
    Place place;
    place.folder = drives->drives[drive].root;
    place.owns_folder = false;
    bool ok = string_copy(dos_path, capacity, root);
    while (ok && *(rest += strspn(rest, "/"))) {
        size_t length = strcspn(rest, "/");
        string_copy(place.name, MIN(length + 1, sizeof place.name), rest);
        ok = add_name(drives, &place, dos_path, capacity) && place_enter(&place) == FILE_OK;
        rest += length;
    }
    if (ok && *leaf)
        ok = string_copy(place.name, sizeof place.name, leaf) &&
             add_name(drives, &place, dos_path, capacity);
    place_release(&place);
    return ok;
}

void drives_expose_from(Drives *drives, int drive)
{
    drives->first_exposed = drive;
}

bool drives_expose(Drives *drives, const char *host_path, bool read_only, char *dos_path,
                   size_t capacity, bool *was_mounted, Error *error)
{
    char real[PATH_MAX];
    char folder[PATH_MAX];
    const char *leaf = "";
    HostPathKind kind = host_path_kind(host_path);
    bool is_found;
    if (kind == HOST_PATH_FILE) {
        is_found = realpath(host_path, real) != NULL;
        leaf = is_found ? split(real, folder) : "";
    } else if (kind == HOST_PATH_FOLDER) {
        is_found = realpath(host_path, folder) != NULL;
    } else {
        leaf = split(host_path, real);
        is_found = realpath(real, folder) != NULL;
    }
    if (!is_found)
        return error_set(error, EXIT_NOT_FOUND, "%s: %s", host_path, strerror(errno));

    const char *rest = "";
    int drive = nearest_drive(drives, folder, &rest);
    *was_mounted = drive == DRIVE_NONE;
    if (*was_mounted) {
        drive = free_drive(drives, MAX(drives->first_exposed, DRIVE_C + 1));
        if (drive == DRIVE_NONE)
            return error_set(error, EXIT_FAILED,
                             "no drive letter is left for %s; mount a folder that holds several of "
                             "the paths with --drive",
                             host_path);
        if (!drives_mount(drives, (char)('A' + drive), folder, read_only, error))
            return false;
    }
    return spell_path(drives, drive, rest, leaf, dos_path, capacity) ||
           error_set(error, EXIT_FAILED,
                     "%s: DOS cannot spell this path; shorten it, or choose a --codepage that has "
                     "its letters",
                     host_path);
}
