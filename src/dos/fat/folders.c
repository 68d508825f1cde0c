/* The folders of a FAT volume, and their entries. */
#include "dos/fat/clusters.h"

enum {
    /* In the first byte of a name. */
    MARK_END = 0x00,
    MARK_DELETED = 0xE5,
    MARK_STANDS_FOR_E5 = 0x05,

    /* Windows keeps a long name in entries like this, just before the short one. */
    LONG_NAME_ATTRIBUTES = 0x0F,
    MOST_ENTRIES = 0x10000,
};

/* Sets where the node's entry is. False past the end of its folder. */
static bool locate(Fat *fat, FatNode *node)
{
    const FatGeometry *geometry = &fat->geometry;
    if (node->index >= (node->folder == NO_CLUSTER ? geometry->root_entries : MOST_ENTRIES))
        return false;
    uint32_t offset = node->index * ENTRY_BYTES;
    if (node->folder == NO_CLUSTER) {
        node->at = (uint64_t)geometry->first_root * geometry->sector_bytes + offset;
        return true;
    }
    uint32_t cluster = chain_cluster(fat, node->folder, offset / cluster_bytes(fat));
    if (cluster != NO_CLUSTER)
        node->at = cluster_start(fat, cluster) + offset % cluster_bytes(fat);
    return cluster != NO_CLUSTER;
}

/* Returns the entry's first byte. */
static uint8_t node_fetch(Fat *fat, FatNode *node)
{
    uint8_t entry[ENTRY_BYTES];
    volume_read(fat, node->at, entry, sizeof entry);
    memcpy(node->name, entry, sizeof node->name);
    if (entry[0] == MARK_STANDS_FOR_E5)
        node->name[0] = (char)MARK_DELETED;
    node->attributes = entry[ENTRY_ATTRIBUTES];
    node->stamp = load32(entry + ENTRY_STAMP);
    node->cluster = load16(entry + ENTRY_CLUSTER);
    node->size = load32(entry + ENTRY_SIZE);
    return entry[0];
}

void node_store(Fat *fat, const FatNode *node)
{
    uint8_t entry[ENTRY_BYTES] = {0};
    memcpy(entry, node->name, sizeof node->name);
    if (entry[0] == MARK_DELETED)
        entry[0] = MARK_STANDS_FOR_E5;
    entry[ENTRY_ATTRIBUTES] = node->attributes;
    store32(entry + ENTRY_STAMP, node->stamp);
    store16(entry + ENTRY_CLUSTER, (uint16_t)node->cluster);
    store32(entry + ENTRY_SIZE, node->size);
    volume_write(fat, node->at, entry, sizeof entry);
}

DosError fat_load(Fat *fat, FatNode *node)
{
    uint8_t mark = node_fetch(fat, node);
    return fat_finish(fat, mark == MARK_END || mark == MARK_DELETED ? DOS_FILE_NOT_FOUND : DOS_OK);
}

DosError fat_save(Fat *fat, const FatNode *node)
{
    if (node->at == 0)
        return DOS_ACCESS_DENIED;
    node_store(fat, node);
    return fat_finish(fat, DOS_OK);
}

DosError fat_next(Fat *fat, const FatNode *folder, uint32_t *index, FatNode *node)
{
    if (!(folder->attributes & ATTRIBUTE_FOLDER))
        return DOS_PATH_NOT_FOUND;
    for (;;) {
        FatNode found = {.folder = folder->cluster, .index = (*index)++};
        uint8_t mark = locate(fat, &found) ? node_fetch(fat, &found) : MARK_END;
        if (mark == MARK_END)
            return fat_finish(fat, DOS_FILE_NOT_FOUND);
        if (mark != MARK_DELETED && found.attributes != LONG_NAME_ATTRIBUTES) {
            *node = found;
            return DOS_OK;
        }
    }
}

DosError fat_find(Fat *fat, const FatNode *folder, const char *name, FatNode *node)
{
    DosError error;
    FatNode found;
    for (uint32_t index = 0; !(error = fat_next(fat, folder, &index, &found));) {
        if (!(found.attributes & ATTRIBUTE_LABEL) && !memcmp(found.name, name, sizeof found.name)) {
            *node = found;
            break;
        }
    }
    return error;
}

static uint32_t add_empty_cluster(Fat *fat, uint32_t last)
{
    uint32_t cluster = chain_extend(fat, last);
    if (cluster != NO_CLUSTER)
        volume_write(fat, cluster_start(fat, cluster), NULL, cluster_bytes(fat));
    return cluster;
}

/* Gives the node a free entry in a folder where its name is new. */
static DosError claim_entry(Fat *fat, const FatNode *folder, FatNode *node)
{
    FatNode slot;
    DosError error = fat_find(fat, folder, node->name, &slot);
    if (error != DOS_FILE_NOT_FOUND)
        return error ? error : DOS_FILE_EXISTS;

    node->folder = folder->cluster;
    for (node->index = 0; locate(fat, node); node->index++) {
        slot.at = node->at;
        uint8_t mark = node_fetch(fat, &slot);
        if (mark == MARK_END || mark == MARK_DELETED)
            return fat_finish(fat, DOS_OK);
    }
    bool has_room = node->folder != NO_CLUSTER && node->index > 0 && node->index < MOST_ENTRIES;
    if (has_room) {
        uint32_t last_index = (node->index - 1) * ENTRY_BYTES / cluster_bytes(fat);
        has_room = add_empty_cluster(fat, chain_cluster(fat, node->folder, last_index)) &&
                   locate(fat, node);
    }
    return fat_finish(fat, has_room ? DOS_OK : DOS_ACCESS_DENIED);
}

static bool start_folder(Fat *fat, FatNode *node)
{
    node->cluster = add_empty_cluster(fat, NO_CLUSTER);
    if (node->cluster == NO_CLUSTER)
        return false;
    FatNode dots = *node;
    memset(dots.name, ' ', sizeof dots.name);
    dots.folder = node->cluster;
    for (dots.index = 0; dots.index < 2 && locate(fat, &dots); dots.index++) {
        dots.name[dots.index] = '.';
        node_store(fat, &dots);
        dots.cluster = node->folder;
    }
    return true;
}

DosError fat_create(Fat *fat, const FatNode *folder, FatNode *node)
{
    node->cluster = NO_CLUSTER;
    node->size = 0;
    DosError error = claim_entry(fat, folder, node);
    if (!error && node->attributes & ATTRIBUTE_FOLDER && !start_folder(fat, node))
        error = DOS_ACCESS_DENIED;
    if (!error)
        node_store(fat, node);
    return fat_finish(fat, error);
}

static void erase_entry(Fat *fat, FatNode node)
{
    const uint8_t mark = MARK_DELETED;
    do
        volume_write(fat, node.at, &mark, sizeof mark);
    while (node.index-- > 0 && locate(fat, &node) && node_fetch(fat, &node) != MARK_DELETED &&
           node.attributes == LONG_NAME_ATTRIBUTES);
}

static DosError check_empty(Fat *fat, const FatNode *folder)
{
    DosError error;
    FatNode child;
    for (uint32_t index = 0; !(error = fat_next(fat, folder, &index, &child));) {
        if (child.name[0] != '.')
            return DOS_ACCESS_DENIED;
    }
    return error == DOS_FILE_NOT_FOUND ? DOS_OK : error;
}

DosError fat_remove(Fat *fat, FatNode *node)
{
    if (node->at == 0)
        return DOS_ACCESS_DENIED;
    DosError error = node->attributes & ATTRIBUTE_FOLDER ? check_empty(fat, node) : DOS_OK;
    if (error)
        return error;
    erase_entry(fat, *node);
    chain_cut(fat, node->cluster, 0);
    return fat_finish(fat, DOS_OK);
}

DosError fat_rename(Fat *fat, FatNode *node, const FatNode *folder, const char *name)
{
    bool stays = folder->cluster == node->folder;
    if (node->at == 0 || (node->attributes & ATTRIBUTE_FOLDER && !stays))
        return DOS_ACCESS_DENIED;
    FatNode renamed = *node;
    memcpy(renamed.name, name, sizeof renamed.name);
    /* In its own folder it keeps its entry, so that a full folder is no obstacle. */
    DosError error = fat_find(fat, folder, name, &(FatNode){0});
    if (error != DOS_FILE_NOT_FOUND)
        return error ? error : DOS_FILE_EXISTS;
    if (!stays && (error = claim_entry(fat, folder, &renamed)))
        return error;
    erase_entry(fat, *node);
    node_store(fat, &renamed);
    *node = renamed;
    return fat_finish(fat, DOS_OK);
}
