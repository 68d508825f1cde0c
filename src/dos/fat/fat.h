/*
 * FAT12 and FAT16 file systems, over anything that reads and writes sectors. This module touches no
 * machine and trusts nothing on the disk. Every change is written through at once.
 */
#ifndef EXTDOS_DOS_FAT_FAT_H
#define EXTDOS_DOS_FAT_FAT_H

#include "dos/dos.h"
#include "dos/layout.h"

enum {
    BPB_BYTES = 25,
    FAT_LARGEST_SECTOR = 4 * KIB,
};

typedef struct {
    DosError (*transfer)(void *owner, uint32_t sector, uint8_t *bytes, bool writes);
    void *owner;
} SectorDevice;

/* Places and lengths are in sectors. */
typedef struct {
    uint16_t sector_bytes;
    uint8_t cluster_shift;
    uint8_t media;
    uint8_t table_count;
    uint16_t first_table;
    uint16_t table_sectors;
    uint16_t root_entries;
    uint32_t first_root;
    uint32_t first_data;
    uint32_t last_cluster;
} FatGeometry;

typedef struct {
    bool is_valid;
    uint32_t number;
    uint8_t bytes[FAT_LARGEST_SECTOR];
} CachedSector;

/* A place in a chain of clusters, which spares a reader the walk from its start. */
typedef struct {
    uint32_t first;
    uint32_t index;
    uint32_t cluster;
} ChainCursor;

typedef struct {
    SectorDevice device;
    FatGeometry geometry;
    DosError fault; /* Once it is set, nothing more of the current call is read or written. */
    uint32_t likely_free;
    ChainCursor cursor;
    CachedSector table_cache;
    CachedSector data_cache;
} Fat;

/* A directory entry, and where it is. FAT_ROOT stands for the root folder, which has none. */
typedef struct {
    uint64_t at;     /* In bytes from the start of the volume. */
    uint32_t folder; /* The first cluster of the folder that holds it. */
    uint32_t index;
    char name[PADDED_NAME_BYTES];
    uint8_t attributes;
    uint32_t stamp;
    uint32_t cluster;
    uint32_t size;
} FatNode;

#define FAT_ROOT ((FatNode){.attributes = ATTRIBUTE_FOLDER})

/* False if the BIOS parameter block describes no FAT12 or FAT16 volume. */
bool fat_parse_bpb(const uint8_t bpb[BPB_BYTES], FatGeometry *geometry);
void fat_mount(Fat *fat, SectorDevice device, FatGeometry geometry);
/* Someone else may have changed the sectors. */
void fat_forget(Fat *fat);
DosError fat_count_free(Fat *fat, uint32_t *clusters);

/* A damaged volume gives DOS_GENERAL_FAILURE, and the device's own errors are passed on. */

/* The first entry in use from `*index` on, labels included, or DOS_FILE_NOT_FOUND. */
DosError fat_next(Fat *fat, const FatNode *folder, uint32_t *index, FatNode *node);
DosError fat_find(Fat *fat, const FatNode *folder, const char *name, FatNode *node);
/* Makes an empty file or folder with the node's name, attributes and stamp. */
DosError fat_create(Fat *fat, const FatNode *folder, FatNode *node);
DosError fat_remove(Fat *fat, FatNode *node);
/* A folder can be renamed but not moved. */
DosError fat_rename(Fat *fat, FatNode *node, const FatNode *folder, const char *name);
/* Reads the entry again, and writes it. */
DosError fat_load(Fat *fat, FatNode *node);
DosError fat_save(Fat *fat, const FatNode *node);

DosError fat_read(Fat *fat, const FatNode *file, uint32_t at, uint8_t *into, uint32_t length,
                  uint32_t *done);
/* These save the node. A write to a disk that fills up does what fits, and gives DOS_DISK_FULL. */
DosError fat_write(Fat *fat, FatNode *file, uint32_t at, const uint8_t *from, uint32_t length,
                   uint32_t *done);
DosError fat_resize(Fat *fat, FatNode *file, uint32_t size);

#endif
