/* Dispatch searches the tables and pointer translation parses them, so both must be sound. */
#include "desk/desk.h"
#include "support/test.h"

enum { MOST_TABLES = 128 };

static void every_table_is_sorted_and_every_shape_parses(void **state)
{
    (void)state;
    const CallTable *tables[MOST_TABLES];
    size_t count = machine_call_tables(tables, COUNT_OF(tables));
    for (const CallTable *const *table = desk_call_tables(); *table; table++)
        tables[count++] = *table;
    assert_in_range(count, 1, MOST_TABLES - 1);
    for (size_t i = 0; i < count; i++) {
        for (size_t index = 0; index < tables[i]->row_count; index++) {
            const CallInfo *row = call_row(tables[i], index);
            if (index > 0 && call_row(tables[i], index - 1)->number >= row->number)
                fail_msg("%s: '%s' is out of order", tables[i]->title, row->name);
            if (!shape_parse(row->shape, &(Shape){0}))
                fail_msg("%s: '%s' is no shape", tables[i]->title, row->shape);
        }
    }
}

static void a_subfunction_is_preferred_to_its_function(void **state)
{
    (void)state;
    static const CallInfo rows[] = {{AH(0x43), "any", ""}, {AX(0x4301), "set", ""}};
    const CallTable table = CALL_TABLE("test", "Test", rows);
    assert_ptr_equal(call_find(&table, 0x4301), &rows[1]);
    assert_ptr_equal(call_find(&table, 0x4302), &rows[0]);
    assert_null(call_find(&table, 0x4400));
}

static void a_32_bit_caller_has_32_bit_offsets(void **state)
{
    (void)state;
    Shape shape;
    assert_true(shape_parse("data=ds:dx:in[cx] -> done=ax", &shape));
    Registers regs = {.edx = 0x12345678, .ecx = 7, .addressing = ADDRESSING_16};
    assert_int_equal(field_offset(&shape.fields[0], &regs), 0x5678);
    regs.addressing = ADDRESSING_32;
    assert_int_equal(field_offset(&shape.fields[0], &regs), 0x12345678);
    assert_int_equal(field_length(&shape.fields[0], &regs), 7);
    assert_true(shape.fields[1].is_result);
    assert_false(shape_parse("data=ds:dx:in", &shape));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_table_is_sorted_and_every_shape_parses),
        cmocka_unit_test(a_subfunction_is_preferred_to_its_function),
        cmocka_unit_test(a_32_bit_caller_has_32_bit_offsets),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
