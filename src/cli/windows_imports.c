/* Lists a Windows program's imports in order, each once. */
#include "cli/windows_imports.h"

#include <stdlib.h>

static CountedName imported_name(const NeRelocation *import)
{
    return import->target == NE_TARGET_NAME ? import->name : (CountedName){"", 0};
}

static int by_module_and_function(const void *left, const void *right)
{
    const NeRelocation *a = left;
    const NeRelocation *b = right;
    if (a->module != b->module || a->target != b->target)
        return a->module != b->module ? a->module - b->module : (int)a->target - (int)b->target;
    if (a->target == NE_TARGET_ORDINAL)
        return a->value - b->value;
    int order = memcmp(a->name.chars, b->name.chars, MIN(a->name.length, b->name.length));
    return order ? order : a->name.length - b->name.length;
}

static void report_import(Report *report, const NeModule *ne, const NeRelocation *import)
{
    CountedName module = ne->modules[import->module - 1];
    CountedName name = imported_name(import);
    Win16Function function;
    bool is_known = win16_find_function(module, name, import->value, &function);
    char buffer[2 * UINT8_MAX + 2];
    Text title = text_in(buffer, sizeof buffer);
    text_add(&title, "%.*s.", module.length, module.chars);
    if (is_known)
        text_add(&title, "%s", function.name);
    else if (name.length)
        text_add(&title, "%.*s", name.length, name.chars);
    else
        text_add(&title, "%u", import->value);
    report_open_object(report, NULL);
    report_text(report, "name", buffer);
    report_text(report, "from",
                !win16_has_module(module)                       ? "library"
                : is_known && function.support != WIN16_LACKING ? "extdos"
                                                                : "lacking");
    report_close(report);
}

void report_windows_imports(Report *report, const NeModule *ne)
{
    NeRelocation *imports = NULL;
    size_t count = 0;
    Error error;
    for (size_t at = 0; at < ne->segment_count; at++) {
        const NeSegment *segment = &ne->segments[at];
        for (size_t i = 0; i < segment->relocation_count; i++) {
            NeTarget target = segment->relocations[i].target;
            NeRelocation *import = target == NE_TARGET_ORDINAL || target == NE_TARGET_NAME
                                       ? APPEND(imports, count, &error)
                                       : NULL;
            if (import)
                *import = segment->relocations[i];
        }
    }
    if (count)
        qsort(imports, count, sizeof *imports, by_module_and_function);
    report_open_list(report, "functions");
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || by_module_and_function(&imports[i - 1], &imports[i]) != 0)
            report_import(report, ne, &imports[i]);
    }
    report_close(report);
    free(imports);
}
