/* The parsers, on the files that the other tests run, both whole and damaged. */
#include "format/exp.h"
#include "format/linear.h"
#include "format/ne.h"
#include "host/pages.h"
#include "support/test.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    ARENA_BYTES = 64 * KIB,
    LARGEST_LOADED = 256 * KIB,
    DAMAGED_COPIES = 4000,
    HEADERS_BYTES = 0x200,
};

static Bytes read_sample(const char *name, uint8_t *into)
{
    char path[4096];
    snprintf(path, sizeof path, "%s/guest/%s", getenv("EXTDOS_BUILD"), name);
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    Bytes bytes = {into, fread(into, 1, ARENA_BYTES, file)};
    fclose(file);
    return bytes;
}

static void assert_name(CountedName name, const char *expected)
{
    assert_int_equal(name.length, strlen(expected));
    assert_memory_equal(name.chars, expected, name.length);
}

static void an_ne_file_gives_up_all_its_tables(void **state)
{
    (void)state;
    static uint8_t buffer[ARENA_BYTES];
    Bytes file = read_sample("format/sample.ne", buffer);
    Location location = format_locate(reader_of_bytes(&file));
    NeModule module;
    assert_int_equal(location.format, FORMAT_NE);
    assert_true(ne_parse(file, location.at, &module, &(Error){0}));
    assert_name(module.name, "SAMPLE");
    assert_name(module.description, "A sample");
    assert_name(module.modules[0], "KERNEL");
    assert_null(ne_entry(&module, 2));
    assert_int_equal(ne_entry_named(&module, (CountedName){"fourth", 6})->segment, 2);

    const NeRelocation *relocations = module.segments[0].relocations;
    assert_int_equal(module.segments[0].bytes, 64 * KIB);
    assert_int_equal(module.segments[0].relocation_count, 4);
    assert_int_equal(relocations[1].offset, 6);
    assert_int_equal(relocations[1].value, 91);
    assert_name(relocations[2].name, "YIELD");
    assert_int_equal(relocations[3].segment, 1);
    assert_int_equal(relocations[3].value, 6);

    uint8_t data[0x20];
    ne_read_segment(&module, &module.segments[1], data);
    assert_string_equal((char *)data, "ababab");
    assert_int_equal(module.resources[0].type.number, 10);
    assert_name(module.resources[0].id.name, "NOTE");
    assert_memory_equal(file.data + module.resources[0].file_at, "sixteen bytes...", 16);
    ne_free(&module);
}

/* The last `size` bytes before a page that faults. */
static uint8_t *guarded(uint8_t *arena, size_t size)
{
    return arena + LARGEST_LOADED - size;
}

static uint8_t *make_arena(void)
{
    uint8_t *arena = pages_reserve(2 * LARGEST_LOADED, PAGES_NO_ACCESS);
    assert_true(pages_protect(arena, LARGEST_LOADED, PAGES_WRITABLE));
    return arena;
}

static void check_fixup(void *owner, const LinearFixup *fixup)
{
    const LinearModule *module = owner;
    assert_in_range(fixup->place.object, 1, module->object_count);
    assert_in_range(fixup->target.object, fixup->module ? 0 : 1, module->object_count);
    assert_true(fixup->place.offset < module->objects[fixup->place.object - 1].bytes);
}

static bool load_linear(Bytes file, Location location, uint8_t *memory, Error *error)
{
    LinearModule module;
    bool is_sound = linear_parse(file, location, &module, error);
    for (size_t i = 0; is_sound && i < module.object_count; i++) {
        if (module.objects[i].bytes <= LARGEST_LOADED)
            linear_read_object(&module, &module.objects[i],
                               guarded(memory, module.objects[i].bytes));
    }
    if (is_sound)
        linear_visit_fixups(&module, check_fixup, &module);
    linear_free(&module);
    return is_sound;
}

static bool load_ne(Bytes file, Location location, uint8_t *memory, Error *error)
{
    NeModule module;
    bool is_sound = ne_parse(file, location.at, &module, error);
    for (size_t i = 0; is_sound && i < module.segment_count; i++)
        ne_read_segment(&module, &module.segments[i], guarded(memory, module.segments[i].bytes));
    for (size_t i = 0; is_sound && i < module.resource_count; i++)
        assert_true(bytes_have(file, module.resources[i].file_at, module.resources[i].bytes));
    ne_free(&module);
    return is_sound;
}

static bool load_exp(Bytes file, Location location, uint8_t *memory, Error *error)
{
    ExpModule module;
    bool is_sound = exp_parse(file, location, &module, error);
    for (size_t i = 0; is_sound && i < module.segment_count; i++) {
        if (module.segments[i].bytes > LARGEST_LOADED)
            continue;
        exp_read_segment(&module, &module.segments[i], guarded(memory, module.segments[i].bytes));
        exp_relocate(&module, guarded(memory, module.segments[i].bytes), 1);
    }
    exp_free(&module);
    return is_sound;
}

static bool load(Bytes file, uint8_t *memory)
{
    Location location = format_locate(reader_of_bytes(&file));
    Error error = {0};
    bool is_linear = location.format == FORMAT_LE || location.format == FORMAT_LX;
    format_bound_extender(file, location);
    if ((location.format == FORMAT_NE ? load_ne
         : is_linear                  ? load_linear
                                      : load_exp)(file, location, memory, &error))
        return true;
    assert_int_equal(error.status, EXIT_NOT_RUNNABLE);
    assert_non_null(strstr(error.message, "offset 0x"));
    return false;
}

static void a_damaged_file_is_refused_by_offset_or_loads_within_its_bounds(void **state)
{
    (void)state;
    static const char *const samples[] = {
        "format/sample.ne",           "extender/dos4g_test.le", "extender/dos16m_test.exp",
        "extender/packed.exp",        "extender/segmented.exp", "extender/xam_test.rex",
        "extender/phar_lap_test.exp",
    };
    static uint8_t buffer[ARENA_BYTES];
    uint8_t *files = make_arena();
    uint8_t *memory = make_arena();
    Random random = {4};
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        Bytes whole = read_sample(samples[i], buffer);
        unsigned refusals = 0;
        assert_true(load(whole, memory));
        for (unsigned copy = 0; copy < DAMAGED_COPIES; copy++) {
            uint32_t size = copy % 8 ? whole.size : 1 + random_below(&random, whole.size);
            uint8_t *bytes = memcpy(guarded(files, size), whole.data, size);
            for (unsigned changes = 1 + copy % 4; changes > 0; changes--)
                bytes[random_below(&random, MIN(size, HEADERS_BYTES))] =
                    random_next(&random) >> copy % 32;
            refusals += !load((Bytes){bytes, size}, memory);
        }
        assert_in_range(refusals, DAMAGED_COPIES / 20, DAMAGED_COPIES - 1);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_ne_file_gives_up_all_its_tables),
        cmocka_unit_test(a_damaged_file_is_refused_by_offset_or_loads_within_its_bounds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
