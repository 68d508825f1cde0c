/* The pool against a model that tracks each page's owner. */
#include "memmgr/state.h"
#include "support/test.h"

#include <stdlib.h>

enum { PAGES = 200, RUNS = 12, STEPS = 4000 };

static void fill(Memory *memory, PageRun run, uint32_t from_page, uint8_t owner)
{
    for (uint32_t page = from_page; page < run.pages; page++) {
        uint32_t address = run.address + page * PAGE_BYTES;
        assert_int_equal(memory_read16(memory, address), 0);
        memory_write16(memory, address, (uint16_t)(owner << 8 | page));
    }
}

static void pages_are_never_shared_lost_or_handed_out_dirty(void **state)
{
    (void)state;
    Error error;
    Memory *memory = memory_create(HMA_END + PAGES * PAGE_BYTES, &error);
    Pool pool;
    assert_true(pool_create(&pool, memory, HMA_END, memory->ram_size));
    PageRun runs[RUNS] = {0};
    unsigned seed = 1;
    for (int step = 0; step < STEPS; step++) {
        unsigned owner = rand_r(&seed) % RUNS;
        uint32_t pages = rand_r(&seed) % 40;
        uint32_t had = runs[owner].pages;
        if (pool_resize(&pool, &runs[owner], pages))
            fill(memory, runs[owner], had, owner + 1);
        else
            assert_true(pages > pool_usage(&pool).largest_run);

        uint32_t held = 0;
        for (unsigned i = 0; i < RUNS; i++) {
            held += runs[i].pages;
            for (uint32_t page = 0; page < runs[i].pages; page++)
                assert_int_equal(memory_read16(memory, runs[i].address + page * PAGE_BYTES),
                                 (i + 1) << 8 | page);
        }
        assert_int_equal(pool_usage(&pool).free_pages, PAGES - held);
    }
    for (unsigned i = 0; i < RUNS; i++)
        pool_free(&pool, runs[i]);
    assert_int_equal(pool_usage(&pool).largest_run, PAGES);
    pool_destroy(&pool);
    memory_destroy(memory);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pages_are_never_shared_lost_or_handed_out_dirty),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
