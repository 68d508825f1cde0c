/*
 * From a DOS path to a place on the host, one name at a time from the drive's descriptor. The
 * kernel never follows a link for us, so a link that is swapped in meanwhile leads nowhere.
 */
#include "host/drives/state.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

enum {
    MOST_LINKS_IN_A_ROW = 40,
    FOLDER_FLAGS = O_PATH | O_DIRECTORY | O_CLOEXEC,
};

void place_release(Place *place)
{
    if (place->owns_folder)
        close(place->folder);
    place->owns_folder = false;
}

static void move_to_folder(Place *place, int folder)
{
    place_release(place);
    place->folder = folder;
    place->owns_folder = true;
}

static bool probe(Place *place, const char *host_name)
{
    place->exists = fstatat(place->folder, host_name, &place->status, AT_SYMLINK_NOFOLLOW) == 0;
    if (place->exists)
        string_copy(place->name, sizeof place->name, host_name);
    return place->exists;
}

static bool probe_other_case(Codepage *codepage, Place *place, const char *dos_name,
                             void (*change_case)(Codepage *, char *))
{
    char changed[LONG_NAME_BYTES];
    char host_name[HOST_NAME_BYTES];
    string_copy(changed, sizeof changed, dos_name);
    change_case(codepage, changed);
    return strcmp(changed, dos_name) != 0 &&
           codepage_to_utf8(codepage, changed, host_name, sizeof host_name) &&
           probe(place, host_name);
}

static bool is_plain_name(const char *name)
{
    return name[0] && !strchr(name, '/') && strcmp(name, ".") != 0 && strcmp(name, "..") != 0;
}

/* A name that is missing is left as it was spelled. False if the host could have no such name. */
static bool look_up(Drives *drives, Place *place, const char *dos_name)
{
    Codepage *codepage = drives->options.codepage;
    char spelled[HOST_NAME_BYTES];
    if (!codepage_to_utf8(codepage, dos_name, spelled, sizeof spelled) || !is_plain_name(spelled))
        return false;
    string_copy(place->name, sizeof place->name, spelled);
    if (probe(place, spelled) || probe_other_case(codepage, place, dos_name, name_to_lower) ||
        probe_other_case(codepage, place, dos_name, name_to_upper))
        return true;

    IndexAge age = strchr(dos_name, '~') ? INDEX_CURRENT : INDEX_RECENT;
    const IndexEntry *entry = index_find(drives, index_of(drives, place->folder, age), dos_name);
    if (entry)
        probe(place, entry->host_name);
    return true;
}

static bool is_same_file(const struct stat *left, const struct stat *right)
{
    return left->st_dev == right->st_dev && left->st_ino == right->st_ino;
}

static const Drive *drive_rooted_at(const Drives *drives, const struct stat *folder)
{
    for (const Drive *drive = drives->drives; drive < drives->drives + DRIVE_COUNT; drive++) {
        struct stat root;
        if (drive->host_path && fstat(drive->root, &root) == 0 && is_same_file(&root, folder))
            return drive;
    }
    return NULL;
}

/* Climbs towards the host's root, until it meets a drive's. */
static const Drive *drive_holding(const Drives *drives, const Place *place)
{
    bool is_folder = place->exists && S_ISDIR(place->status.st_mode);
    int folder = openat(place->folder, is_folder ? place->name : ".", FOLDER_FLAGS | O_NOFOLLOW);
    const Drive *drive = NULL;
    struct stat below = {0};
    struct stat here;
    while (!drive && fstat(folder, &here) == 0 && !is_same_file(&here, &below)) {
        drive = drive_rooted_at(drives, &here);
        below = here;
        int parent = openat(folder, "..", FOLDER_FLAGS);
        close(folder);
        folder = parent;
    }
    if (folder >= 0)
        close(folder);
    return drive;
}

static bool follow_one_link(Place *place)
{
    char target[PATH_MAX];
    ssize_t length = readlinkat(place->folder, place->name, target, sizeof target - 1);
    if (length <= 0)
        return false;
    while (length > 1 && target[length - 1] == '/')
        length--;
    target[length] = '\0';

    char *slash = strrchr(target, '/');
    const char *name = !slash ? target : slash[1] ? slash + 1 : ".";
    if (!string_copy(place->name, sizeof place->name, name))
        return false;
    if (slash) {
        slash[1] = '\0';
        int folder = openat(place->folder, target, FOLDER_FLAGS);
        if (folder < 0)
            return false;
        move_to_folder(place, folder);
    }
    probe(place, place->name);
    return true;
}

static bool is_link(const Place *place)
{
    return place->exists && S_ISLNK(place->status.st_mode);
}

FileError place_follow(Drives *drives, Place *place, bool quietly)
{
    if (!is_link(place))
        return FILE_OK;
    for (int count = 0; is_link(place); count++) {
        if (count == MOST_LINKS_IN_A_ROW || !follow_one_link(place))
            return FILE_MISSING;
    }
    const Drive *drive = drive_holding(drives, place);
    if (drive)
        place->is_read_only |= drive->is_read_only;
    if (drive || drives->options.follow_links)
        return FILE_OK;
    if (!quietly)
        drives_notice(drives,
                      "%s is a symbolic link that leaves the drives; allow it with --follow-links, "
                      "or mount its target with --drive",
                      place->host_path);
    return FILE_DENIED;
}

FileError place_enter(Place *place)
{
    if (!place->exists || !S_ISDIR(place->status.st_mode))
        return FILE_FOLDER_MISSING;
    if (strcmp(place->name, ".") == 0)
        return FILE_OK;
    int folder = openat(place->folder, place->name, FOLDER_FLAGS | O_NOFOLLOW);
    if (folder < 0)
        return errno == ENOENT ? FILE_FOLDER_MISSING : error_from_errno(errno);
    move_to_folder(place, folder);
    return FILE_OK;
}

static bool is_read_only_root(const Drives *drives, const Place *place)
{
    for (size_t i = 0; place->exists && i < drives->read_only_count; i++) {
        const FolderId *root = &drives->read_only_roots[i];
        if (root->device == place->status.st_dev && root->inode == place->status.st_ino)
            return true;
    }
    return false;
}

static FileError walk(Drives *drives, const char *rest, Place *place)
{
    for (;;) {
        char name[LONG_NAME_BYTES];
        size_t length = strcspn(rest, "\\");
        if (length >= sizeof name)
            return FILE_FOLDER_MISSING;
        memcpy(name, rest, length);
        name[length] = '\0';
        if (!look_up(drives, place, name))
            return FILE_FOLDER_MISSING;
        place->is_read_only |= is_read_only_root(drives, place);
        string_append(place->host_path, sizeof place->host_path, "/");
        string_append(place->host_path, sizeof place->host_path, place->name);
        if (!rest[length])
            return FILE_OK;

        FileError error = place_follow(drives, place, false);
        if (!error)
            error = place_enter(place);
        if (error)
            return error == FILE_MISSING ? FILE_FOLDER_MISSING : error;
        rest += length + 1;
    }
}

FileError place_find_link(Drives *drives, const char *path, Place *place)
{
    place->folder = drive_root(drives, path[0] - 'A');
    place->owns_folder = false;
    if (place->folder == NO_DESCRIPTOR || strlen(path) < PATH_ROOT_LENGTH)
        return FILE_FOLDER_MISSING;
    const Drive *drive = &drives->drives[path[0] - 'A'];
    place->is_read_only = drive->is_read_only;
    place->is_temporary = drive->is_temporary;
    string_copy(place->host_path, sizeof place->host_path, drive->host_path);
    if (!path[PATH_ROOT_LENGTH])
        return probe(place, ".") ? FILE_OK : FILE_FOLDER_MISSING;

    FileError error = walk(drives, path + PATH_ROOT_LENGTH, place);
    if (error)
        place_release(place);
    return error;
}

FileError place_find(Drives *drives, const char *path, Place *place)
{
    FileError error = place_find_link(drives, path, place);
    if (!error)
        error = place_follow(drives, place, false);
    if (error)
        place_release(place);
    return error;
}

/* Whether a lookup of the name in capitals is sure to find this very file. */
static bool owns_its_short_name(Drives *drives, const Place *place, FileEntry *entry)
{
    Codepage *codepage = drives->options.codepage;
    if (!codepage_from_utf8(codepage, place->name, entry->long_name, sizeof entry->long_name) ||
        strcmp(entry->long_name, place->name) != 0 || !name_is_short(place->name))
        return false;
    string_copy(entry->short_name, sizeof entry->short_name, place->name);
    name_to_lower(codepage, entry->short_name);
    bool is_lower = strcmp(entry->short_name, place->name) == 0;
    name_to_upper(codepage, entry->short_name);
    struct stat twin;
    return strcmp(entry->short_name, place->name) == 0 ||
           (is_lower && fstatat(place->folder, entry->short_name, &twin, AT_SYMLINK_NOFOLLOW) != 0);
}

bool place_names(Drives *drives, const Place *place, FileEntry *entry)
{
    if (owns_its_short_name(drives, place, entry))
        return true;
    const IndexEntry *found =
        index_find_host_name(index_of(drives, place->folder, INDEX_RECENT), place->name);
    if (!found)
        found = index_find_host_name(index_of(drives, place->folder, INDEX_CURRENT), place->name);
    if (!found)
        return false;
    string_copy(entry->short_name, sizeof entry->short_name, found->short_name);
    string_copy(entry->long_name, sizeof entry->long_name, found->long_name);
    return true;
}
