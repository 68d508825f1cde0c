/* The contents of a file on a FAT volume. */
#include "dos/fat/clusters.h"

DosError fat_read(Fat *fat, const FatNode *file, uint32_t at, uint8_t *into, uint32_t length,
                  uint32_t *done)
{
    const uint32_t size = cluster_bytes(fat);
    length = at < file->size ? MIN(length, file->size - at) : 0;
    for (*done = 0; *done < length;) {
        uint32_t count = MIN(length - *done, size - at % size);
        uint32_t cluster = chain_cluster(fat, file->cluster, at / size);
        if (cluster == NO_CLUSTER)
            return fat_finish(fat, DOS_GENERAL_FAILURE);
        volume_read(fat, cluster_start(fat, cluster) + at % size, into + *done, count);
        if (fat->fault)
            break;
        *done += count;
        at += count;
    }
    return fat_finish(fat, DOS_OK);
}

/* Adds the cluster if the file ends just before it. */
static uint32_t writable_cluster(Fat *fat, FatNode *file, uint32_t index)
{
    if (file->cluster == NO_CLUSTER && index == 0)
        file->cluster = chain_extend(fat, NO_CLUSTER);
    uint32_t cluster = chain_cluster(fat, file->cluster, index);
    if (cluster != NO_CLUSTER || index == 0)
        return cluster;
    uint32_t last = chain_cluster(fat, file->cluster, index - 1);
    return last == NO_CLUSTER ? NO_CLUSTER : chain_extend(fat, last);
}

/* `at` is not past the file's end. With no `from`, this writes zeros. Returns how much fitted. */
static uint32_t put(Fat *fat, FatNode *file, uint32_t at, const uint8_t *from, uint32_t length)
{
    const uint32_t size = cluster_bytes(fat);
    uint32_t done = 0;
    length = MIN(length, UINT32_MAX - at);
    while (done < length) {
        uint32_t count = MIN(length - done, size - at % size);
        uint32_t cluster = writable_cluster(fat, file, at / size);
        if (cluster != NO_CLUSTER)
            volume_write(fat, cluster_start(fat, cluster) + at % size, from ? from + done : NULL,
                         count);
        if (cluster == NO_CLUSTER || fat->fault)
            break;
        done += count;
        at += count;
        file->size = MAX(file->size, at);
    }
    return done;
}

static void shrink(Fat *fat, FatNode *file, uint32_t size)
{
    uint32_t kept = (uint32_t)(round_up(size, cluster_bytes(fat)) / cluster_bytes(fat));
    chain_cut(fat, file->cluster, kept);
    file->size = size;
    if (size == 0)
        file->cluster = NO_CLUSTER;
}

/* If the zeros don't all fit, the file stays as it was. */
static bool pad(Fat *fat, FatNode *file, uint32_t size)
{
    uint32_t old = file->size;
    if (size <= old || put(fat, file, old, NULL, size - old) == size - old)
        return true;
    shrink(fat, file, old);
    return false;
}

DosError fat_write(Fat *fat, FatNode *file, uint32_t at, const uint8_t *from, uint32_t length,
                   uint32_t *done)
{
    *done = pad(fat, file, at) ? put(fat, file, at, from, length) : 0;
    node_store(fat, file);
    return fat_finish(fat, *done < length ? DOS_DISK_FULL : DOS_OK);
}

DosError fat_resize(Fat *fat, FatNode *file, uint32_t size)
{
    bool fits = pad(fat, file, size);
    if (fits)
        shrink(fat, file, size);
    node_store(fat, file);
    return fat_finish(fat, fits ? DOS_OK : DOS_DISK_FULL);
}
