/* The code cache, the guest's page tables and its descriptors, changing under translated code. */
#include "jit/twins.h"

enum {
    ORIGIN = 0x100,
    INT3 = 0xCC,
    PRESENT_USER_WRITABLE = 7,
    BUDGET = 100000,
};

static Twins eager_twins(TwinMode mode, size_t cache_bytes)
{
    return twins_create(mode, (JitOptions){.cache_bytes = cache_bytes}, &(Random){1});
}

static uint32_t run_for_eax(Twins *twins)
{
    twins_reset(twins, ORIGIN, (uint32_t[GPR_COUNT]){[GPR_SP] = 0x800}, 0);
    twins_run(twins, BUDGET);
    assert_null(twins_difference(twins, 0));
    assert_int_equal(twins->translated->event.vector, VECTOR_BREAKPOINT);
    return twins->translated->regs.eax;
}

static void a_full_cache_is_emptied_and_the_program_goes_on(void **state)
{
    (void)state;
    enum { COUNT = 15000 };
    /* INC AX; PUSH AX; POP AX; NOP */
    static const uint8_t piece[] = {0x40, 0x50, 0x58, 0x90};
    Twins twins = eager_twins(PROTECTED_16, 0);
    for (uint32_t i = 0; i < COUNT; i++)
        twins_write(&twins, TWIN_CODE_BASE + ORIGIN + i * sizeof piece, piece, sizeof piece);
    twins_write(&twins, TWIN_CODE_BASE + ORIGIN + COUNT * sizeof piece, &(uint8_t){INT3}, 1);

    assert_int_equal(run_for_eax(&twins), COUNT);
    assert_int_equal(run_for_eax(&twins), COUNT);
    assert_true(jit_statistics(twins.jit).flushes > 1);
    twins_destroy(&twins);
}

/* Each of `count` calls has a routine of its own: INC AX; RET. */
static void write_run_of_calls(Twins *twins, uint32_t count)
{
    const uint32_t start = TWIN_CODE_BASE + ORIGIN;
    uint32_t routines = start + 3 * count + 1;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t call = 0xE8 | (routines + 2 * i - (start + 3 * i + 3)) << 8;
        twins_write(twins, start + 3 * i, &call, 3);
        twins_write(twins, routines + 2 * i, "\x40\xC3", 2);
    }
    twins_write(twins, routines - 1, &(uint8_t){INT3}, 1);
}

static void a_run_of_calls_is_not_translated_again_from_each(void **state)
{
    (void)state;
    enum { COUNT = 500 };
    Twins twins = eager_twins(REAL_MODE, 16 * MIB);
    write_run_of_calls(&twins, COUNT);
    assert_int_equal(run_for_eax(&twins), COUNT);
    assert_in_range(jit_statistics(twins.jit).instructions, COUNT, 6 * COUNT);
    twins_destroy(&twins);
}

static void code_that_does_not_fit_is_translated_ever_less_often(void **state)
{
    (void)state;
    enum { COUNT = 3000, RUNS = 300 };
    Twins twins = twins_create(REAL_MODE, (JitOptions){.threshold = 1}, &(Random){1});
    write_run_of_calls(&twins, COUNT);
    for (int run = 0; run < RUNS; run++)
        assert_int_equal(run_for_eax(&twins), COUNT);
    assert_in_range(jit_statistics(twins.jit).flushes, 1, 10);
    twins_destroy(&twins);
}

static void map_page(Twins *twins, uint32_t linear, uint32_t physical)
{
    uint32_t entry = physical | PRESENT_USER_WRITABLE;
    twins_write(twins, TWIN_PAGE_TABLE + 4 * (linear >> PAGE_SHIFT), &entry, sizeof entry);
    cpu_set_system(twins->interpreted, &twins->interpreted->system);
    cpu_set_system(twins->translated, &twins->translated->system);
}

static void code_follows_its_page_table_entry(void **state)
{
    (void)state;
    const uint32_t other_page = TWIN_CODE_BASE + 4 * PAGE_BYTES;
    Twins twins = eager_twins(PAGED_32, MIB);
    /* MOV AL, n; INT3 */
    twins_write(&twins, TWIN_CODE_BASE + ORIGIN, (uint8_t[]){0xB0, 1, INT3}, 3);
    twins_write(&twins, other_page + ORIGIN, (uint8_t[]){0xB0, 2, INT3}, 3);

    assert_int_equal(run_for_eax(&twins), 1);
    map_page(&twins, TWIN_CODE_BASE, other_page);
    assert_int_equal(run_for_eax(&twins), 2);
    twins_destroy(&twins);
}

static void data_follows_its_page_table_entry(void **state)
{
    (void)state;
    const uint32_t stack_page = 0x20000;
    Twins twins = eager_twins(PAGED_32, MIB);
    /* MOV AL, [ESP]; INT3 */
    twins_write(&twins, TWIN_CODE_BASE + ORIGIN, (uint8_t[]){0x8A, 0x04, 0x24, INT3}, 4);
    for (uint8_t page = 1; page < 4; page++) {
        twins_write(&twins, page * PAGE_BYTES + 0x800, &page, 1);
        map_page(&twins, stack_page, page * PAGE_BYTES);
        assert_int_equal(run_for_eax(&twins), page);
        assert_int_equal(run_for_eax(&twins), page);
    }
    twins_destroy(&twins);
}

static void a_segment_load_sees_a_changed_descriptor(void **state)
{
    (void)state;
    /* PUSH TWIN_SMALL_DATA; POP ES; MOV AL, [ES:BX]; INT3 */
    static const uint8_t code[] = {0x6A, TWIN_SMALL_DATA, 0x07, 0x26, 0x8A, 0x07, INT3};
    Twins twins = eager_twins(PROTECTED_16, MIB);
    twins_write(&twins, TWIN_CODE_BASE + ORIGIN, code, sizeof code);
    for (uint8_t base = 1; base < 4; base++) {
        uint64_t descriptor =
            descriptor_make(base, UINT16_MAX, SEGMENT_PRESENT | SEGMENT_DPL | SEGMENT_NOT_SYSTEM);
        twins_write(&twins, TWIN_GDT + (TWIN_SMALL_DATA & ~SELECTOR_RPL), &descriptor,
                    sizeof descriptor);
        twins_write(&twins, base, &base, 1);
        assert_int_equal(run_for_eax(&twins), base);
        assert_int_equal(run_for_eax(&twins), base);
    }
    twins_destroy(&twins);
}

static void a_flat_address_wraps_past_4_gib_without_faulting_again(void **state)
{
    (void)state;
    const uint32_t data_base = 0x10010;
    /* MOV EBX, -data_base; MOV AL, [EBX + 5]; INT3 */
    uint8_t code[] = {0xBB, 0, 0, 0, 0, 0x8A, 0x43, 5, INT3};
    store32(code + 1, -data_base);
    Twins twins = eager_twins(FLAT_32, MIB);
    twins_write(&twins, TWIN_CODE_BASE + ORIGIN, code, sizeof code);
    twins_write(&twins, 5, &(uint8_t){77}, 1);
    for (int i = 0; i < 10; i++)
        assert_int_equal(run_for_eax(&twins), 77);
    assert_int_equal(jit_statistics(twins.jit).host_faults, 1);
    twins_destroy(&twins);
}

static void an_endless_loop_gives_the_machine_back(void **state)
{
    (void)state;
    static const uint8_t loops[][6] = {
        {0xEB, 0xFE},                   /* JMP $ */
        {0x68, 0x00, 0x01, 0xC3},       /* PUSH $; RET */
        {0xB8, 0x03, 0x01, 0xFF, 0xE0}, /* MOV AX, next; JMP AX */
        {0x58, 0xE8, 0xFC, 0xFF},       /* POP AX; CALL back to it */
    };
    for (size_t i = 0; i < COUNT_OF(loops); i++) {
        Twins twins = eager_twins(REAL_MODE, MIB);
        twins_write(&twins, TWIN_CODE_BASE + ORIGIN, loops[i], sizeof loops[i]);
        twins_reset(&twins, ORIGIN, (uint32_t[GPR_COUNT]){[GPR_SP] = 0x800}, 0);
        assert_int_equal(cpu_run(twins.translated, 100 * BUDGET), CPU_STOP_BUDGET);
        assert_true(jit_statistics(twins.jit).blocks > 0);
        twins_destroy(&twins);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_full_cache_is_emptied_and_the_program_goes_on),
        cmocka_unit_test(a_run_of_calls_is_not_translated_again_from_each),
        cmocka_unit_test(code_that_does_not_fit_is_translated_ever_less_often),
        cmocka_unit_test(code_follows_its_page_table_entry),
        cmocka_unit_test(data_follows_its_page_table_entry),
        cmocka_unit_test(a_segment_load_sees_a_changed_descriptor),
        cmocka_unit_test(a_flat_address_wraps_past_4_gib_without_faulting_again),
        cmocka_unit_test(an_endless_loop_gives_the_machine_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
