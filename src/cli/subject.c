/* Each format's entry point, segments and imports, as `extdos inspect` reports them. */
#include "cli/subject.h"

#include "cli/windows_imports.h"

#include <stdio.h>
#include <stdlib.h>

enum { COM_START = 0x100 };

static void report_name(Report *report, const char *key, CountedName name)
{
    char text[UINT8_MAX + 1];
    snprintf(text, sizeof text, "%.*s", name.length, name.chars);
    report_text(report, key, text);
}

static void report_place(Report *report, const char *key, const char *unit, uint32_t segment,
                         uint32_t offset)
{
    report_open_object(report, key);
    if (unit)
        report_address(report, unit, segment);
    report_address(report, "offset", offset);
    report_close(report);
}

static void report_extent(Report *report, bool is_code, unsigned bits, uint32_t bytes)
{
    report_text(report, "kind", is_code ? "code" : "data");
    report_number(report, "bits", bits);
    report_number(report, "bytes", bytes);
}

static void report_imports(Report *report, const CountedName *modules, size_t count)
{
    report_open_list(report, "imports");
    for (size_t i = 0; i < count; i++)
        report_name(report, NULL, modules[i]);
    report_close(report);
}

static void report_real_mode(Report *report, const Subject *subject)
{
    const MzHeader *mz = &subject->mz;
    bool is_exe = subject->location.format != FORMAT_NONE;
    report_place(report, "entry", "segment", mz->cs, is_exe ? mz->ip : COM_START);
    if (is_exe)
        report_place(report, "stack", "segment", mz->ss, mz->sp);
    report_number(report, "relocations", mz->fixup_count);
    report_open_list(report, "segments");
    report_open_object(report, NULL);
    report_extent(report, true, 16, is_exe ? mz->exact_image_size : (uint32_t)subject->file.size);
    report_close(report);
    report_close(report);
    report_imports(report, NULL, 0);
}

static void report_ne(Report *report, const Subject *subject)
{
    const NeModule *ne = &subject->ne;
    report_name(report, "module", ne->name);
    report_flag(report, "is_library", ne->flags & NE_LIBRARY);
    report_place(report, "entry", "segment", ne->cs, ne->ip);
    report_place(report, "stack", "segment", ne->ss, ne->sp);
    size_t relocations = 0;
    report_open_list(report, "segments");
    for (size_t i = 0; i < ne->segment_count; i++) {
        report_open_object(report, NULL);
        report_number(report, "number", i + 1);
        report_extent(report, !(ne->segments[i].flags & NE_SEGMENT_DATA), 16,
                      ne->segments[i].bytes);
        report_close(report);
        relocations += ne->segments[i].relocation_count;
    }
    report_close(report);
    report_number(report, "relocations", relocations);
    report_number(report, "resources", ne->resource_count);
    report_imports(report, ne->modules, ne->module_count);
    Bytes file = subject->file;
    if (win16_runs(head_of(file), reader_of_bytes(&file)))
        report_windows_imports(report, ne);
    report_open_list(report, "exports");
    for (size_t i = 0; i < ne->export_count; i++) {
        report_open_object(report, NULL);
        report_name(report, "name", ne->exports[i].name);
        report_number(report, "ordinal", ne->exports[i].ordinal);
        report_close(report);
    }
    report_close(report);
}

static void report_linear(Report *report, const Subject *subject)
{
    const LinearModule *linear = &subject->linear;
    report_flag(report, "is_library", linear->flags & LINEAR_LIBRARY);
    report_place(report, "entry", "segment", linear->start.object, linear->start.offset);
    report_place(report, "stack", "segment", linear->stack.object, linear->stack.offset);
    report_open_list(report, "segments");
    for (size_t i = 0; i < linear->object_count; i++) {
        const LinearObject *object = &linear->objects[i];
        report_open_object(report, NULL);
        report_number(report, "number", i + 1);
        report_extent(report, object->flags & LINEAR_OBJECT_CODE,
                      object->flags & LINEAR_OBJECT_BIG ? 32 : 16, object->bytes);
        report_address(report, "address", object->base);
        report_close(report);
    }
    report_close(report);
    report_number(report, "relocations", linear->fixup_count);
    report_imports(report, linear->modules, linear->module_count);
}

static void report_exp(Report *report, const Subject *subject)
{
    const ExpModule *exp = &subject->exp;
    report_flag(report, "is_packed", exp->is_packed);
    report_place(report, "entry", "segment", exp->cs, exp->eip);
    report_place(report, "stack", "segment", exp->ss, exp->esp);
    report_open_list(report, "segments");
    for (size_t i = 0; i < exp->segment_count; i++) {
        const ExpSegment *segment = &exp->segments[i];
        report_open_object(report, NULL);
        report_address(report, "selector", segment->selector);
        report_extent(report, segment->attributes & EXP_SEGMENT_CODE,
                      segment->attributes & EXP_SEGMENT_BIG ? 32 : 16, segment->bytes);
        report_close(report);
    }
    report_close(report);
    if (exp->format != FORMAT_BW)
        report_number(report, "relocations", exp->relocation_count);
    report_imports(report, NULL, 0);
    if (exp->format != FORMAT_P3)
        return;
    report_open_object(report, "switches");
    report_address(report, "offset", exp->load_offset);
    report_address(report, "realbreak", exp->switches.real_break);
    report_number(report, "callbufs", exp->switches.call_buffer_bytes / KIB);
    report_number(report, "minreal", exp->switches.min_real);
    report_number(report, "maxreal", exp->switches.max_real);
    report_flag(report, "unprivileged", exp->switches.is_unprivileged);
    report_close(report);
}

static void report_coff(Report *report, const Subject *subject)
{
    const CoffModule *coff = &subject->coff;
    report_place(report, "entry", NULL, 0, coff->entry);
    report_open_list(report, "segments");
    for (size_t i = 0; i < coff->section_count; i++) {
        report_open_object(report, NULL);
        report_text(report, "name", coff->sections[i].name);
        report_extent(report, coff->sections[i].is_code, 32, coff->sections[i].bytes);
        report_address(report, "address", coff->sections[i].address);
        report_close(report);
    }
    report_close(report);
    report_imports(report, NULL, 0);
}

Reporter *subject_parse(Subject *subject, bool is_named_com, Error *error)
{
    Bytes file = subject->file;
    Location location = subject->location;
    const char *foreign = format_foreign_kind(head_of(file), is_named_com);
    switch (location.format) {
    case FORMAT_NONE:
        if (!foreign && file.size <= COM_MAX_BYTES)
            return report_real_mode;
        error_set(error, EXIT_NOT_RUNNABLE, "it is %s, not a DOS program",
                  foreign ? foreign : "a file of an unknown kind");
        return NULL;
    case FORMAT_NE:
        return ne_parse(file, location.at, &subject->ne, error) ? report_ne : NULL;
    case FORMAT_LE:
    case FORMAT_LX:
        return linear_parse(file, location, &subject->linear, error) ? report_linear : NULL;
    case FORMAT_COFF:
        return coff_parse(file, location.at, &subject->coff, error) ? report_coff : NULL;
    case FORMAT_MZ:
    case FORMAT_PE:
    case FORMAT_XP:
        return mz_parse(head_of(file), &subject->mz, error) ? report_real_mode : NULL;
    default:
        return exp_parse(file, location, &subject->exp, error) ? report_exp : NULL;
    }
}

void subject_free(Subject *subject)
{
    ne_free(&subject->ne);
    linear_free(&subject->linear);
    exp_free(&subject->exp);
    free(subject->coff.sections);
}
