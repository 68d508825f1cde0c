/* A drive that is a FAT volume on a block driver. It has short names only. */
#include "dos/drivers/drivers.h"

#include <stdlib.h>

/* The node is read again for each call, so that all who have the file open see the same one. */
typedef struct {
    Fat *fat;
    FatNode node;
    unsigned access;
    unsigned denied;
} FatFile;

/* Where a path leads: a folder, and a name in it that need not exist. */
typedef struct {
    Fat *fat;
    FatNode folder;
    FatNode node;
} FatPlace;

static DosError read_file(Dos *dos, OpenFile *file, uint32_t at, uint8_t *into, uint32_t length,
                          uint32_t *done)
{
    (void)dos;
    FatFile open = *(FatFile *)file->object;
    DosError error = fat_load(open.fat, &open.node);
    return error ? error : fat_read(open.fat, &open.node, at, into, length, done);
}

static DosError load_for_change(Dos *dos, const OpenFile *file, FatFile *open)
{
    *open = *(FatFile *)file->object;
    DosError error = fat_load(open->fat, &open->node);
    open->node.attributes |= ATTRIBUTE_ARCHIVE;
    if (!(sft_info(dos, file) & INFO_TIME_SET))
        open->node.stamp = stamp_from_host(dos, host_time_now(dos));
    return error;
}

static DosError write_file(Dos *dos, OpenFile *file, uint32_t at, const uint8_t *from,
                           uint32_t length, uint32_t *done)
{
    FatFile open;
    DosError error = load_for_change(dos, file, &open);
    return error ? error : fat_write(open.fat, &open.node, at, from, length, done);
}

static uint32_t get_size(Dos *dos, OpenFile *file)
{
    (void)dos;
    FatFile open = *(FatFile *)file->object;
    return fat_load(open.fat, &open.node) ? 0 : open.node.size;
}

static DosError set_size(Dos *dos, OpenFile *file, uint32_t size)
{
    FatFile open;
    DosError error = load_for_change(dos, file, &open);
    return error ? error : fat_resize(open.fat, &open.node, size);
}

static DosError set_file_time(Dos *dos, OpenFile *file, time_t modified)
{
    FatFile open;
    DosError error = load_for_change(dos, file, &open);
    open.node.stamp = stamp_from_host(dos, modified);
    return error ? error : fat_save(open.fat, &open.node);
}

static DosError close_file(Dos *dos, OpenFile *file)
{
    (void)dos;
    free(file->object);
    return DOS_OK;
}

static const FileOperations operations = {
    .read = read_file,
    .write = write_file,
    .size = get_size,
    .set_size = set_size,
    .set_time = set_file_time,
    .close = close_file,
    .runs_guest_code = true,
};

/* After DOS_FILE_NOT_FOUND, the place has the folder and the name. */
static DosError find(Dos *dos, const Path *path, FatPlace *place)
{
    Disk *disk = dos->disks[path_drive(path)];
    DosError error = disk_check_media(disk);
    *place = (FatPlace){&disk->fat, FAT_ROOT, FAT_ROOT};
    for (const char *rest = path->text + PATH_ROOT_LENGTH; !error && *rest;) {
        char name[LONG_NAME_BYTES];
        char padded[PADDED_NAME_BYTES];
        size_t length = strcspn(rest, "\\");
        string_copy(name, MIN(length + 1, sizeof name), rest);
        rest += length + (rest[length] == '\\');
        name_pad(dos, name, padded);
        place->folder = place->node;
        memcpy(place->node.name, padded, sizeof padded);
        error = fat_find(place->fat, &place->folder, padded, &place->node);
        if (error == DOS_FILE_NOT_FOUND && *rest)
            return DOS_PATH_NOT_FOUND;
    }
    return error;
}

static bool has_legal_name(const FatNode *node)
{
    char name[SHORT_NAME_BYTES];
    name_unpad(node->name, name);
    return name_is_short(name);
}

static DosError create(Dos *dos, FatPlace *place, uint8_t attributes)
{
    if (!has_legal_name(&place->node))
        return DOS_PATH_NOT_FOUND;
    place->node.attributes = attributes;
    place->node.stamp = stamp_from_host(dos, host_time_now(dos));
    return fat_create(place->fat, &place->folder, &place->node);
}

static void describe(Dos *dos, const Path *path, const FatNode *node, FileEntry *entry)
{
    const unsigned drive_shift = 56;
    entry->status = (FileStatus){node->attributes, node->size, stamp_to_host(dos, node->stamp),
                                 (uint64_t)path->text[0] << drive_shift | node->at};
    name_unpad(node->name, entry->short_name);
    name_unpad(node->name, entry->long_name);
}

static DosError check_sharing(const Dos *dos, const FatPlace *place, unsigned access,
                              unsigned denied)
{
    for (const OpenFile *file = dos->files; file < dos->files + FILE_COUNT; file++) {
        const FatFile *other = file->operations == &operations ? file->object : NULL;
        if (other && other->fat == place->fat && other->node.at == place->node.at &&
            (other->denied & access || other->access & denied))
            return DOS_SHARING_VIOLATION;
    }
    return DOS_OK;
}

static DosError open_existing(Dos *dos, FatPlace *place, OpenRequest request)
{
    FatNode *node = &place->node;
    bool changes = request.truncates || request.access & FILE_WRITES;
    if (request.must_be_new)
        return DOS_FILE_EXISTS;
    if (node->attributes & ATTRIBUTE_FOLDER || (changes && node->attributes & ATTRIBUTE_READ_ONLY))
        return DOS_ACCESS_DENIED;
    DosError error = check_sharing(dos, place, request.access, request.denied);
    if (error || !request.truncates)
        return error;
    node->attributes = request.attributes | ATTRIBUTE_ARCHIVE;
    node->stamp = stamp_from_host(dos, host_time_now(dos));
    return fat_resize(place->fat, node, 0);
}

static DosError open_path(Dos *dos, const Path *path, OpenRequest request, OpenFile *file,
                          FileStatus *status, bool *was_created)
{
    FatPlace place;
    DosError error = find(dos, path, &place);
    *was_created = error == DOS_FILE_NOT_FOUND && request.creates;
    if (*was_created)
        error = create(dos, &place, request.attributes | ATTRIBUTE_ARCHIVE);
    else if (!error)
        error = open_existing(dos, &place, request);
    if (error)
        return error;

    FatFile *open = malloc(sizeof *open);
    if (!open)
        return DOS_TOO_MANY_OPEN_FILES;
    *open = (FatFile){place.fat, place.node, request.access, request.denied};
    file->operations = &operations;
    file->object = open;
    FileEntry entry;
    describe(dos, path, &place.node, &entry);
    *status = entry.status;
    return DOS_OK;
}

static DosError get_entry(Dos *dos, const Path *path, FileEntry *entry)
{
    FatPlace place;
    DosError error = find(dos, path, &place);
    describe(dos, path, &place.node, entry);
    return error;
}

static DosError get_status(Dos *dos, const Path *path, FileStatus *status)
{
    FileEntry entry;
    DosError error = get_entry(dos, path, &entry);
    *status = entry.status;
    return error;
}

/* "" comes first, then "." and "..", then the rest. */
static bool precedes(const char *left, const char *right)
{
    bool is_left_early = !left[0] || left[0] == '.';
    bool is_right_early = !right[0] || right[0] == '.';
    return is_left_early != is_right_early ? is_left_early : strcmp(left, right) < 0;
}

static DosError next_entry(Dos *dos, const Path *folder, const char *after, NameFilter filter,
                           FileEntry *entry)
{
    FatPlace place;
    DosError error = find(dos, folder, &place);
    if (error)
        return error == DOS_FILE_NOT_FOUND ? DOS_PATH_NOT_FOUND : error;
    FatNode node;
    bool is_found = false;
    for (uint32_t index = 0; !(error = fat_next(place.fat, &place.node, &index, &node));) {
        char name[SHORT_NAME_BYTES];
        name_unpad(node.name, name);
        if (node.attributes & ATTRIBUTE_LABEL || !precedes(after, name) ||
            (is_found && !precedes(name, entry->short_name)) ||
            !filter.accepts(filter.pattern, name, name))
            continue;
        describe(dos, folder, &node, entry);
        is_found = true;
    }
    return is_found && error == DOS_FILE_NOT_FOUND ? DOS_OK : error;
}

static DosError get_label(Dos *dos, const Path *path, FileEntry *entry)
{
    Disk *disk = dos->disks[path_drive(path)];
    FatNode node = {0};
    DosError error = disk_check_media(disk);
    for (uint32_t index = 0; !error && !(node.attributes & ATTRIBUTE_LABEL);)
        error = fat_next(&disk->fat, &FAT_ROOT, &index, &node);
    describe(dos, path, &node, entry);
    return error;
}

static DiskSpace get_space(Dos *dos, int drive)
{
    Disk *disk = dos->disks[drive];
    uint32_t free_clusters;
    if (disk_check_media(disk) || fat_count_free(&disk->fat, &free_clusters))
        return (DiskSpace){0};
    const FatGeometry *geometry = &disk->fat.geometry;
    uint64_t cluster = (uint64_t)geometry->sector_bytes << geometry->cluster_shift;
    return (DiskSpace){(geometry->last_cluster - 1) * cluster, free_clusters * cluster};
}

static DosError make_path(Dos *dos, const Path *path)
{
    FatPlace place;
    DosError error = find(dos, path, &place);
    if (error != DOS_FILE_NOT_FOUND)
        return error ? error : DOS_FILE_EXISTS;
    return create(dos, &place, ATTRIBUTE_FOLDER);
}

/* An open file knows where its entry is, so the entry must stay there. */
static DosError find_closed(Dos *dos, const Path *path, FatPlace *place)
{
    DosError error = find(dos, path, place);
    return error ? error : check_sharing(dos, place, 0, FILE_READS | FILE_WRITES);
}

static DosError remove_folder_path(Dos *dos, const Path *path)
{
    FatPlace place;
    DosError error = find(dos, path, &place);
    return error ? error : fat_remove(place.fat, &place.node);
}

static DosError remove_path(Dos *dos, const Path *path)
{
    FatPlace place;
    DosError error = find_closed(dos, path, &place);
    if (!error && place.node.attributes & (ATTRIBUTE_FOLDER | ATTRIBUTE_READ_ONLY))
        return DOS_ACCESS_DENIED;
    return error ? error : fat_remove(place.fat, &place.node);
}

static DosError rename_path(Dos *dos, const Path *from, const Path *to)
{
    FatPlace source;
    FatPlace target;
    DosError error = find_closed(dos, from, &source);
    if (error)
        return error;
    error = find(dos, to, &target);
    if (error != DOS_FILE_NOT_FOUND)
        return error ? error : DOS_FILE_EXISTS;
    if (!has_legal_name(&target.node))
        return DOS_PATH_NOT_FOUND;
    return fat_rename(source.fat, &source.node, &target.folder, target.node.name);
}

static DosError set_path_attributes(Dos *dos, const Path *path, uint8_t attributes)
{
    FatPlace place;
    DosError error = find(dos, path, &place);
    place.node.attributes = attributes | (place.node.attributes & ATTRIBUTE_FOLDER);
    return error ? error : fat_save(place.fat, &place.node);
}

static DosError set_path_time(Dos *dos, const Path *path, time_t modified)
{
    FatPlace place;
    DosError error = find(dos, path, &place);
    place.node.stamp = stamp_from_host(dos, modified);
    return error ? error : fat_save(place.fat, &place.node);
}

const Volume fat_volume = {
    .open = open_path,
    .status = get_status,
    .entry = get_entry,
    .next_entry = next_entry,
    .label = get_label,
    .space = get_space,
    .make_folder = make_path,
    .remove_folder = remove_folder_path,
    .remove = remove_path,
    .rename = rename_path,
    .set_attributes = set_path_attributes,
    .set_time = set_path_time,
};
