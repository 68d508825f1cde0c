/* A FAT volume from its boot sector on: everything on it is read, grown, renamed and removed. */
#include "fuzz/fuzz.h"

#include "dos/fat/fat.h"

enum {
    BPB_AT = 11,
    DISK_BYTES = 64 * KIB,
    MOST_ENTRIES = 12,
    DEEPEST = 2,
};

typedef struct {
    Fat fat;
    uint8_t bytes[DISK_BYTES];
} Disk;

static DosError transfer(void *owner, uint32_t sector, uint8_t *bytes, bool writes)
{
    Disk *disk = owner;
    size_t length = disk->fat.geometry.sector_bytes;
    if (sector >= DISK_BYTES / length)
        return DOS_GENERAL_FAILURE;
    uint8_t *place = disk->bytes + sector * length;
    memcpy(writes ? place : bytes, writes ? bytes : place, length);
    return DOS_OK;
}

static void use_folder(Fat *fat, const FatNode *folder, int depth)
{
    FatNode node = {.name = "NEW        ", .attributes = depth % 2 ? ATTRIBUTE_FOLDER : 0};
    fat_create(fat, folder, &node);
    uint32_t index = 0;
    for (int count = 0; count < MOST_ENTRIES && !fat_next(fat, folder, &index, &node); count++) {
        uint8_t bytes[3000] = {0};
        uint32_t done;
        if (!(node.attributes & ATTRIBUTE_FOLDER)) {
            fat_read(fat, &node, 1, bytes, sizeof bytes, &done);
            fat_write(fat, &node, node.size, bytes, sizeof bytes, &done);
            fat_resize(fat, &node, node.stamp % DISK_BYTES);
        } else if (depth < DEEPEST) {
            use_folder(fat, &node, depth + 1);
        }
        fat_rename(fat, &node, count % 2 ? folder : &FAT_ROOT, "OTHER      ");
        fat_remove(fat, &node);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    FatGeometry geometry;
    if (size < BPB_AT + BPB_BYTES || !fat_parse_bpb(data + BPB_AT, &geometry))
        return 0;
    Disk *disk = calloc(1, sizeof *disk);
    memcpy(disk->bytes, data, MIN(size, DISK_BYTES));
    fat_mount(&disk->fat, (SectorDevice){transfer, disk}, geometry);
    use_folder(&disk->fat, &FAT_ROOT, 0);
    fat_count_free(&disk->fat, &(uint32_t){0});
    free(disk);
    return 0;
}
