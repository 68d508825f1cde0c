/* A FAT volume's geometry, its bytes, and its chains of clusters. */
#include "dos/fat/clusters.h"

enum {
    BPB_SECTOR_BYTES = 0x00,
    BPB_CLUSTER_SECTORS = 0x02,
    BPB_RESERVED_SECTORS = 0x03,
    BPB_TABLE_COUNT = 0x05,
    BPB_ROOT_ENTRIES = 0x06,
    BPB_SECTORS = 0x08,
    BPB_MEDIA = 0x0A,
    BPB_TABLE_SECTORS = 0x0B,
    BPB_MANY_SECTORS = 0x15,

    /* The count of clusters alone says how wide a link is. */
    LAST_FAT12_CLUSTER = 0x0FF5,
    LAST_FAT16_CLUSTER = 0xFFF5,
    LINK_FREE = 0,
    LINK_FIRST_END = 0xFFF8,
    LINK_END = 0xFFFF,
    FAT12_MASK = 0x0FFF,
};

static bool is_power_of_two(uint32_t value)
{
    return value && !(value & (value - 1));
}

static unsigned link_bits(const FatGeometry *geometry)
{
    return geometry->last_cluster <= LAST_FAT12_CLUSTER ? 12 : 16;
}

bool fat_parse_bpb(const uint8_t bpb[BPB_BYTES], FatGeometry *geometry)
{
    FatGeometry found = {
        .sector_bytes = load16(bpb + BPB_SECTOR_BYTES),
        .media = bpb[BPB_MEDIA],
        .table_count = bpb[BPB_TABLE_COUNT],
        .first_table = load16(bpb + BPB_RESERVED_SECTORS),
        .table_sectors = load16(bpb + BPB_TABLE_SECTORS),
        .root_entries = load16(bpb + BPB_ROOT_ENTRIES),
    };
    uint32_t sector_bytes = found.sector_bytes;
    if (!is_power_of_two(sector_bytes) || sector_bytes < ENTRY_BYTES ||
        sector_bytes > FAT_LARGEST_SECTOR || !is_power_of_two(bpb[BPB_CLUSTER_SECTORS]) ||
        !found.table_count || !found.table_sectors || !found.root_entries)
        return false;

    uint32_t sectors = load16(bpb + BPB_SECTORS);
    if (sectors == 0)
        sectors = load32(bpb + BPB_MANY_SECTORS);
    uint64_t root_bytes = round_up(found.root_entries * ENTRY_BYTES, sector_bytes);
    found.cluster_shift = (uint8_t)__builtin_ctz(bpb[BPB_CLUSTER_SECTORS]);
    found.first_root = found.first_table + (uint32_t)found.table_count * found.table_sectors;
    found.first_data = found.first_root + (uint32_t)(root_bytes / sector_bytes);
    if (sectors <= found.first_data)
        return false;
    found.last_cluster = ((sectors - found.first_data) >> found.cluster_shift) + 1;
    uint32_t links = found.table_sectors * sector_bytes * 8 / link_bits(&found);
    if (found.last_cluster < FIRST_CLUSTER || found.last_cluster > LAST_FAT16_CLUSTER ||
        (link_bits(&found) == 16 && links <= LAST_FAT12_CLUSTER + 1))
        return false;
    found.last_cluster = MIN(found.last_cluster, links - 1);
    *geometry = found;
    return true;
}

void fat_mount(Fat *fat, SectorDevice device, FatGeometry geometry)
{
    fat->device = device;
    fat->geometry = geometry;
    fat_forget(fat);
}

void fat_forget(Fat *fat)
{
    fat->fault = DOS_OK;
    fat->likely_free = FIRST_CLUSTER;
    fat->cursor.first = NO_CLUSTER;
    fat->table_cache.is_valid = fat->data_cache.is_valid = false;
}

DosError fat_finish(Fat *fat, DosError outcome)
{
    DosError fault = fat->fault;
    if (fault)
        fat_forget(fat);
    return fault ? fault : outcome;
}

static void transfer(Fat *fat, CachedSector *sector, bool writes)
{
    if (!fat->fault)
        fat->fault = fat->device.transfer(fat->device.owner, sector->number, sector->bytes, writes);
}

static CachedSector *sector_at(Fat *fat, uint64_t at, bool needs_contents)
{
    uint32_t number = (uint32_t)(at / fat->geometry.sector_bytes);
    CachedSector *sector = number < fat->geometry.first_root ? &fat->table_cache : &fat->data_cache;
    if (!sector->is_valid || sector->number != number) {
        sector->is_valid = false;
        sector->number = number;
        if (needs_contents)
            transfer(fat, sector, false);
        sector->is_valid = true;
    }
    return sector;
}

void volume_read(Fat *fat, uint64_t at, void *into, uint32_t length)
{
    const uint32_t size = fat->geometry.sector_bytes;
    for (uint32_t done = 0, count; done < length; done += count, at += count) {
        count = MIN(length - done, size - (uint32_t)(at % size));
        memcpy((uint8_t *)into + done, sector_at(fat, at, true)->bytes + at % size, count);
    }
    if (fat->fault)
        memset(into, 0, length);
}

void volume_write(Fat *fat, uint64_t at, const void *from, uint32_t length)
{
    const uint32_t size = fat->geometry.sector_bytes;
    for (uint32_t done = 0, count; done < length; done += count, at += count) {
        count = MIN(length - done, size - (uint32_t)(at % size));
        CachedSector *sector = sector_at(fat, at, count < size);
        if (from)
            memcpy(sector->bytes + at % size, (const uint8_t *)from + done, count);
        else
            memset(sector->bytes + at % size, 0, count);
        transfer(fat, sector, true);
    }
}

uint32_t cluster_bytes(const Fat *fat)
{
    return (uint32_t)fat->geometry.sector_bytes << fat->geometry.cluster_shift;
}

uint64_t cluster_start(const Fat *fat, uint32_t cluster)
{
    return (uint64_t)fat->geometry.first_data * fat->geometry.sector_bytes +
           (uint64_t)(cluster - FIRST_CLUSTER) * cluster_bytes(fat);
}

/* A link is some bits of a 16-bit word. */
typedef struct {
    uint64_t at;
    unsigned shift;
    uint16_t mask;
} LinkPlace;

static LinkPlace link_place(const Fat *fat, uint32_t cluster)
{
    unsigned bits = link_bits(&fat->geometry);
    uint64_t table = (uint64_t)fat->geometry.first_table * fat->geometry.sector_bytes;
    return (LinkPlace){table + cluster * bits / 8, cluster * bits % 8,
                       bits == 12 ? FAT12_MASK : UINT16_MAX};
}

static uint32_t get_link(Fat *fat, uint32_t cluster)
{
    LinkPlace place = link_place(fat, cluster);
    uint16_t word;
    volume_read(fat, place.at, &word, sizeof word);
    uint32_t link = word >> place.shift & place.mask;
    return link >= (LINK_FIRST_END & place.mask) ? LINK_END : link;
}

static void set_link(Fat *fat, uint32_t cluster, uint32_t link)
{
    const FatGeometry *geometry = &fat->geometry;
    LinkPlace place = link_place(fat, cluster);
    uint16_t word;
    volume_read(fat, place.at, &word, sizeof word);
    word = (uint16_t)((word & ~(place.mask << place.shift)) | (link & place.mask) << place.shift);
    for (uint64_t copy = 0; copy < geometry->table_count; copy++)
        volume_write(fat, place.at + copy * geometry->table_sectors * geometry->sector_bytes, &word,
                     sizeof word);
}

static uint32_t report_damage(Fat *fat)
{
    if (!fat->fault)
        fat->fault = DOS_GENERAL_FAILURE;
    return NO_CLUSTER;
}

static uint32_t checked(Fat *fat, uint32_t cluster)
{
    bool exists = cluster >= FIRST_CLUSTER && cluster <= fat->geometry.last_cluster;
    return exists ? cluster : report_damage(fat);
}

static uint32_t next_cluster(Fat *fat, uint32_t cluster)
{
    uint32_t link = get_link(fat, cluster);
    return link == LINK_END ? NO_CLUSTER : checked(fat, link);
}

uint32_t chain_cluster(Fat *fat, uint32_t first, uint32_t index)
{
    ChainCursor cursor = fat->cursor;
    if (first == NO_CLUSTER || !checked(fat, first))
        return NO_CLUSTER;
    if (cursor.first != first || cursor.index > index)
        cursor = (ChainCursor){first, 0, first};
    for (; cursor.index < index; cursor.index++) {
        /* A chain that is longer than the disk has a loop. */
        if (cursor.index == fat->geometry.last_cluster)
            return report_damage(fat);
        cursor.cluster = next_cluster(fat, cursor.cluster);
        if (cursor.cluster == NO_CLUSTER)
            return NO_CLUSTER;
    }
    fat->cursor = cursor;
    return cursor.cluster;
}

uint32_t chain_extend(Fat *fat, uint32_t last)
{
    for (; fat->likely_free <= fat->geometry.last_cluster; fat->likely_free++) {
        if (get_link(fat, fat->likely_free) != LINK_FREE)
            continue;
        uint32_t cluster = fat->likely_free++;
        set_link(fat, cluster, LINK_END);
        if (last != NO_CLUSTER)
            set_link(fat, last, cluster);
        return fat->fault ? NO_CLUSTER : cluster;
    }
    return NO_CLUSTER;
}

void chain_cut(Fat *fat, uint32_t first, uint32_t kept)
{
    uint32_t cluster = chain_cluster(fat, first, kept ? kept - 1 : 0);
    uint32_t link = kept ? LINK_END : LINK_FREE;
    /* A loop ends here too, at a link that has already been freed. */
    for (uint32_t next; cluster != NO_CLUSTER && !fat->fault; cluster = next, link = LINK_FREE) {
        next = next_cluster(fat, cluster);
        set_link(fat, cluster, link);
        fat->likely_free = MIN(fat->likely_free, cluster);
    }
    fat->cursor.first = NO_CLUSTER;
}

DosError fat_count_free(Fat *fat, uint32_t *clusters)
{
    *clusters = 0;
    for (uint32_t cluster = FIRST_CLUSTER; cluster <= fat->geometry.last_cluster; cluster++)
        *clusters += get_link(fat, cluster) == LINK_FREE && !fat->fault;
    return fat_finish(fat, DOS_OK);
}
