/* The built-in modules' tables, made from their lists of exports. */
#include "win16/exports.h"
#include "win16/win16.h"

/* First, a caller for each function, which hands it its arguments with their types. */

#define PASS(index, kind) arguments[index].as_##kind
#define KEEP_Void (void)result,
#define KEEP_Int result->as_Int =
#define KEEP_Index result->as_Index =
#define KEEP_Word result->as_Word =
#define KEEP_Bool result->as_Bool =
#define KEEP_Long result->as_Long =
#define KEEP_Ptr result->as_Ptr =
#define KEEP_Pt result->as_Pt =
#define KEEP_Wnd result->as_Wnd =
#define KEEP_Hdc result->as_Hdc =
#define KEEP_Hmenu result->as_Hmenu =

#define ALIAS(ordinal, kind, name, function, ...)                                                  \
    static void call_##name(const Argument *arguments, Argument *result)                           \
    {                                                                                              \
        KEEP_##kind function(EACH(PASS, __VA_ARGS__));                                             \
    }
#define EXPORT(ordinal, kind, name, ...) ALIAS(ordinal, kind, name, name, __VA_ARGS__)
#define CONSTANT(...)
#define VARIABLE(...)
#define LACKING(...)
#define BEYOND_THE_REFERENCE
#include "win16/all_exports.inc"
#undef ALIAS
#undef CONSTANT
#undef VARIABLE
#undef LACKING
#undef BEYOND_THE_REFERENCE

/* Then the rows. */

#define KIND_OF(index, kind) KIND_##kind
#define ALIAS(ordinal, kind, name, function, ...)                                                  \
    {{ordinal, #name, ""}, call_##name, 0, ROW_EXPORT, KIND_##kind, {EACH(KIND_OF, __VA_ARGS__)}},
#define CONSTANT(ordinal, value, name, ...)                                                        \
    {{ordinal, #name, ""}, NULL, value, ROW_CONSTANT, KIND_Long, {EACH(KIND_OF, __VA_ARGS__)}},
#define VARIABLE(ordinal, name) {.info = {ordinal, #name, ""}, .type = ROW_VARIABLE},
#define LACKING(ordinal, name) {.info = {ordinal, #name, ""}, .type = ROW_LACKING},
#define BEYOND_THE_REFERENCE {.info = {UINT32_MAX, "", ""}, .type = ROW_DIVIDER},

static const Export kernel_rows[] = {
#include "win16/kernel/exports.inc"
};

static const Export gdi_rows[] = {
#include "win16/gdi/exports.inc"
};

static const Export user_rows[] = {
#include "win16/user/exports.inc"
};

static const Export keyboard_rows[] = {
#include "win16/libraries/keyboard.inc"
};

static const Export sound_rows[] = {
#include "win16/libraries/sound.inc"
};

static const Export win87em_rows[] = {
#include "win16/libraries/win87em.inc"
};

static const Export commdlg_rows[] = {
#include "win16/libraries/commdlg.inc"
};

static const Export shell_rows[] = {
#include "win16/libraries/shell.inc"
};

static const Export system_rows[] = {
#include "win16/libraries/system.inc"
};

static const Export mmsystem_rows[] = {
#include "win16/libraries/mmsystem.inc"
};

static const Export toolhelp_rows[] = {
#include "win16/libraries/toolhelp.inc"
};

static const Export lzexpand_rows[] = {
#include "win16/libraries/lzexpand.inc"
};

static const Export printer_rows[] = {
#include "win16/libraries/pdfprint.inc"
};

/* The display driver has only resources: the system's icons, cursors and bitmaps. */
static const Export display_rows[] = {BEYOND_THE_REFERENCE};

static const BuiltInModule modules[] = {
    {"KERNEL", CALL_TABLE("kernel", "KERNEL", kernel_rows)},
    {"GDI", CALL_TABLE("gdi", "GDI", gdi_rows)},
    {"USER", CALL_TABLE("user", "USER", user_rows)},
    {"KEYBOARD", CALL_TABLE("keyboard", "KEYBOARD", keyboard_rows)},
    {"SOUND", CALL_TABLE("sound", "SOUND", sound_rows)},
    {"WIN87EM", CALL_TABLE("win87em", "WIN87EM", win87em_rows)},
    {"COMMDLG", CALL_TABLE("commdlg", "COMMDLG", commdlg_rows)},
    {"SHELL", CALL_TABLE("shell", "SHELL", shell_rows)},
    {"SYSTEM", CALL_TABLE("system", "SYSTEM", system_rows)},
    {"MMSYSTEM", CALL_TABLE("mmsystem", "MMSYSTEM", mmsystem_rows)},
    {"TOOLHELP", CALL_TABLE("toolhelp", "TOOLHELP", toolhelp_rows)},
    {"LZEXPAND", CALL_TABLE("lzexpand", "LZEXPAND", lzexpand_rows)},
    {PRINTER_DRIVER, CALL_TABLE("pdfprint", PRINTER_DRIVER, printer_rows)},
    {"DISPLAY", CALL_TABLE("display", "DISPLAY", display_rows)},
};

CountedName counted(const char *text)
{
    return (CountedName){text, (uint8_t)strnlen(text, UINT8_MAX)};
}

static bool is_named(const char *text, CountedName name)
{
    return strlen(text) == name.length && strncasecmp(text, name.chars, name.length) == 0;
}

const BuiltInModule *built_in_module(size_t index)
{
    return index < COUNT_OF(modules) ? &modules[index] : NULL;
}

const BuiltInModule *built_in_named(CountedName name)
{
    for (size_t i = 0; i < COUNT_OF(modules); i++) {
        if (is_named(modules[i].name, name))
            return &modules[i];
    }
    return NULL;
}

const Export *export_find(const BuiltInModule *module, CountedName name, unsigned ordinal)
{
    const Export *rows = module->table.rows;
    for (const Export *row = rows; row < rows + module->table.row_count; row++) {
        if (name.length ? is_named(row->info.name, name) : row->info.number == ordinal)
            return row;
    }
    return NULL;
}

static Win16Function describe(const BuiltInModule *module, const Export *row)
{
    static const Win16Support supports[] = {[ROW_EXPORT] = WIN16_IMPLEMENTED,
                                            [ROW_CONSTANT] = WIN16_CONSTANT,
                                            [ROW_VARIABLE] = WIN16_VARIABLE,
                                            [ROW_LACKING] = WIN16_LACKING};
    return (Win16Function){module->name, row->info.name, row->info.number, supports[row->type],
                           row < export_find(module, counted(""), UINT32_MAX)};
}

bool win16_function_at(size_t index, Win16Function *function)
{
    for (const BuiltInModule *module = modules; module < modules + COUNT_OF(modules); module++) {
        const Export *rows = module->table.rows;
        for (const Export *row = rows; row < rows + module->table.row_count; row++) {
            if (row->type != ROW_DIVIDER && index-- == 0) {
                *function = describe(module, row);
                return true;
            }
        }
    }
    return false;
}

bool win16_has_module(CountedName module)
{
    return built_in_named(module) != NULL;
}

bool win16_find_function(CountedName module, CountedName name, unsigned ordinal,
                         Win16Function *function)
{
    const BuiltInModule *found = built_in_named(module);
    const Export *row = found ? export_find(found, name, ordinal) : NULL;
    if (row)
        *function = describe(found, row);
    return row != NULL;
}
