/* The FAT module on a disk in memory: against plain arrays, and with its structures damaged. */
#include "dos/fat/fat.h"
#include "support/test.h"

enum {
    SECTORS = 200,
    FILES = 4,
    LARGEST_FILE = 40 * KIB,
    LARGEST_TRANSFER = 3000,
    SYSTEM_BYTES = 6 * SECTOR_BYTES,
};

typedef struct {
    Fat fat;
    uint8_t sectors[SECTORS][SECTOR_BYTES];
    FatNode folder;
    FatNode nodes[FILES];
    uint8_t contents[FILES][LARGEST_FILE + LARGEST_TRANSFER];
} Rig;

static DosError transfer(void *owner, uint32_t sector, uint8_t *bytes, bool writes)
{
    Rig *rig = owner;
    assert_in_range(sector, 1, SECTORS - 1);
    memcpy(writes ? rig->sectors[sector] : bytes, writes ? bytes : rig->sectors[sector],
           SECTOR_BYTES);
    return DOS_OK;
}

static Rig *make_rig(void)
{
    /* 512-byte sectors and clusters, two tables of one sector, and 16 entries in the root. */
    static const uint8_t bpb[BPB_BYTES] = {0, 2, 1, 1, 0, 2, 16, 0, SECTORS, 0, 0xF8, 1, 0};
    Rig *rig = test_calloc(1, sizeof *rig);
    FatGeometry geometry;
    assert_true(fat_parse_bpb(bpb, &geometry));
    fat_mount(&rig->fat, (SectorDevice){transfer, rig}, geometry);
    rig->folder = (FatNode){.name = "SUB        ", .attributes = ATTRIBUTE_FOLDER};
    assert_int_equal(fat_create(&rig->fat, &FAT_ROOT, &rig->folder), DOS_OK);
    for (int i = 0; i < FILES; i++) {
        memset(rig->nodes[i].name, 'A' + i, PADDED_NAME_BYTES);
        assert_int_equal(fat_create(&rig->fat, &rig->folder, &rig->nodes[i]), DOS_OK);
    }
    return rig;
}

static void change_a_file(Rig *rig, Random *random)
{
    uint32_t file = random_below(random, FILES);
    uint32_t at = random_below(random, LARGEST_FILE);
    FatNode *node = &rig->nodes[file];
    if (random_below(random, 4) == 0) {
        if (fat_resize(&rig->fat, node, at) == DOS_OK)
            memset(rig->contents[file] + at, 0, sizeof rig->contents[file] - at);
        return;
    }
    uint8_t bytes[LARGEST_TRANSFER];
    uint32_t done;
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (uint8_t)random_next(random);
    fat_write(&rig->fat, node, at, bytes, random_below(random, sizeof bytes), &done);
    memcpy(rig->contents[file] + at, bytes, done);
}

static void files_hold_what_was_written_and_no_cluster_is_lost(void **state)
{
    (void)state;
    Rig *rig = make_rig();
    Random random = {1};
    for (int step = 0; step < 1000; step++) {
        change_a_file(rig, &random);
        uint32_t used = 1;
        for (int i = 0; i < FILES; i++) {
            uint8_t bytes[sizeof rig->contents[i]];
            uint32_t done;
            FatNode node;
            assert_int_equal(fat_find(&rig->fat, &rig->folder, rig->nodes[i].name, &node), DOS_OK);
            assert_int_equal(fat_read(&rig->fat, &node, 0, bytes, sizeof bytes, &done), DOS_OK);
            memset(bytes + done, 0, sizeof bytes - done);
            assert_int_equal(memcmp(bytes, rig->contents[i], sizeof bytes), 0);
            used += (done + SECTOR_BYTES - 1) / SECTOR_BYTES;
        }
        uint32_t unused;
        assert_int_equal(fat_count_free(&rig->fat, &unused), DOS_OK);
        assert_int_equal(used + unused, SECTORS - 4);
    }
    test_free(rig);
}

static void a_damaged_volume_is_reported_and_never_left(void **state)
{
    (void)state;
    Random random = {2};
    unsigned reports = 0;
    for (int round = 0; round < 300; round++) {
        Rig *rig = make_rig();
        for (int step = 0; step < 6; step++)
            change_a_file(rig, &random);
        for (int step = 0; step < 100; step++) {
            uint32_t at = random_below(&random, SYSTEM_BYTES);
            rig->sectors[at / SECTOR_BYTES][at % SECTOR_BYTES] = (uint8_t)random_next(&random);
        }
        fat_forget(&rig->fat);
        FatNode node;
        for (uint32_t index = 0; index < 32 && !fat_next(&rig->fat, &rig->folder, &index, &node);) {
            uint8_t bytes[LARGEST_FILE];
            uint32_t done;
            reports +=
                fat_read(&rig->fat, &node, 0, bytes, sizeof bytes, &done) == DOS_GENERAL_FAILURE;
            fat_write(&rig->fat, &node, node.size, bytes, done, &done);
            fat_remove(&rig->fat, &node);
        }
        test_free(rig);
    }
    assert_true(reports > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(files_hold_what_was_written_and_no_cluster_is_lost),
        cmocka_unit_test(a_damaged_volume_is_reported_and_never_left),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
