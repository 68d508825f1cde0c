/* The parsers of executables and their resources. What they accept must load within its bounds. */
#include "fuzz/fuzz.h"

#include "format/coff.h"
#include "format/elf.h"
#include "format/exp.h"
#include "format/format.h"
#include "format/linear.h"
#include "format/ne.h"
#include "format/segmented.h"

enum {
    LARGEST_LOADED = 128 * KIB,
    MOST_LOADED = 16,
};

static void check_fixup(void *owner, const LinearFixup *fixup)
{
    const LinearModule *module = owner;
    if (fixup->place.offset >= module->objects[fixup->place.object - 1].bytes ||
        fixup->target.object > module->object_count)
        abort();
}

static void load_linear(Bytes file, Location location, Error *error)
{
    LinearModule module;
    if (linear_parse(file, location, &module, error)) {
        for (size_t i = 0; i < MIN(module.object_count, MOST_LOADED); i++) {
            if (module.objects[i].bytes > LARGEST_LOADED)
                continue;
            uint8_t *memory = malloc(module.objects[i].bytes);
            linear_read_object(&module, &module.objects[i], memory);
            free(memory);
        }
        linear_visit_fixups(&module, check_fixup, &module);
    }
    linear_free(&module);
}

static void load_ne(Bytes file, Location location, Error *error)
{
    NeModule module;
    if (ne_parse(file, location.at, &module, error)) {
        for (size_t i = 0; i < MIN(module.segment_count, MOST_LOADED); i++) {
            uint8_t *memory = malloc(module.segments[i].bytes);
            ne_read_segment(&module, &module.segments[i], memory);
            free(memory);
        }
        for (size_t i = 0; i < module.resource_count; i++) {
            if (!bytes_have(file, module.resources[i].file_at, module.resources[i].bytes))
                abort();
        }
        ne_entry_named(&module, module.name);
    }
    ne_free(&module);
    Bytes payload;
    if (segmented_from_ne(file, location.at, &payload, error))
        free((void *)payload.data);
}

static void load_exp(Bytes file, Location location, Error *error)
{
    ExpModule module;
    if (exp_parse(file, location, &module, error)) {
        for (size_t i = 0; i < MIN(module.segment_count, MOST_LOADED); i++) {
            if (module.segments[i].bytes > LARGEST_LOADED)
                continue;
            uint8_t *memory = calloc(module.segments[i].bytes, 1);
            exp_read_segment(&module, &module.segments[i], memory);
            exp_relocate(&module, memory, 1);
            free(memory);
        }
    }
    exp_free(&module);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Error error;
    Bytes file = {data, size};
    FileHead head = {data, size, (uint32_t)size};
    format_foreign_kind(head, size & 1);
    if (mz_has_signature(head))
        mz_parse(head, &(MzHeader){0}, &error);
    if (elf_has_signature(file))
        elf_check_program(file, &error);

    Location location = format_locate(reader_of_bytes(&file));
    format_bound_extender(file, location);
    CoffModule coff = {0};
    if (location.format == FORMAT_NE)
        load_ne(file, location, &error);
    else if (location.format == FORMAT_LE || location.format == FORMAT_LX)
        load_linear(file, location, &error);
    else if (location.format == FORMAT_COFF)
        coff_parse(file, location.at, &coff, &error);
    else if (location.format >= FORMAT_MP && location.format <= FORMAT_BW)
        load_exp(file, location, &error);
    free(coff.sections);
    return 0;
}
