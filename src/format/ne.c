/* An NE file's header, and its tables of entries, names, modules and resources. */
#include "format/ne_header.h"

#include <stdlib.h>
#include <strings.h>

enum {
    BUNDLE_UNUSED = 0x00,
    BUNDLE_CONSTANTS = 0xFE,
    BUNDLE_MOVABLE = 0xFF,
    RESOURCE_IS_NUMBERED = 0x8000,
};

static bool check_table(const NeModule *module, Cursor table, const char *what, NeField field,
                        Error *error)
{
    return !table.has_overrun ||
           refuse_field(error, what, module->header_at + field, "runs past the end of the file");
}

static bool check_segment_number(const NeModule *module, uint16_t number, const char *what,
                                 uint64_t at, Error *error)
{
    return number <= ne_field(module, NE_SEGMENT_COUNT) ||
           refuse_field(error, what, at, "names segment %u, of %u", number,
                        ne_field(module, NE_SEGMENT_COUNT));
}

static bool add_entry(NeModule *module, Cursor *table, uint8_t kind, uint16_t ordinal, Error *error)
{
    uint64_t at = table->at;
    NeEntry *entry = APPEND(module->entries, module->entry_count, error);
    if (!entry)
        return false;
    entry->ordinal = ordinal;
    entry->flags = take8(table);
    entry->segment = kind == BUNDLE_CONSTANTS ? 0 : kind;
    if (kind == BUNDLE_MOVABLE) {
        take16(table); /* Int 3Fh, which loaded the segment in real mode. */
        entry->segment = take8(table);
    }
    entry->offset = take16(table);
    return check_segment_number(module, entry->segment, "entry", at, error);
}

static bool parse_entries(NeModule *module, Error *error)
{
    Cursor table = ne_table(module, NE_ENTRY_TABLE);
    uint64_t end = table.at + ne_field(module, NE_ENTRY_TABLE_BYTES);
    uint32_t ordinal = 1;
    for (uint8_t count; table.at < end && (count = take8(&table)) != 0; ordinal += count) {
        if (ordinal + count - 1 > UINT16_MAX)
            return refuse_field(error, "entry table", table.at - 1, "has too many ordinals");
        uint8_t kind = take8(&table);
        for (uint8_t i = 0; kind != BUNDLE_UNUSED && i < count; i++) {
            if (!add_entry(module, &table, kind, (uint16_t)(ordinal + i), error))
                return false;
        }
    }
    return check_table(module, table, "entry table", NE_ENTRY_TABLE, error);
}

/* The first name in each table is about the module itself. */
static bool parse_names(NeModule *module, bool is_resident, Error *error)
{
    Cursor table = ne_table(module, NE_RESIDENT_NAMES);
    uint64_t end = table.at + UINT16_MAX;
    if (!is_resident) {
        table.at = load32(module->file.data + module->header_at + NE_OTHER_NAMES);
        end = table.at + ne_field(module, NE_OTHER_NAMES_BYTES);
    }
    CountedName name;
    for (bool is_first = true; table.at < end && (name = take_name(&table)).length;
         is_first = false) {
        uint16_t ordinal = take16(&table);
        if (is_first) {
            *(is_resident ? &module->name : &module->description) = name;
            continue;
        }
        NeExport *export = APPEND(module->exports, module->export_count, error);
        if (!export)
            return false;
        *export = (NeExport){name, ordinal, is_resident};
    }
    return check_table(module, table, "name table",
                       is_resident ? NE_RESIDENT_NAMES : NE_OTHER_NAMES, error);
}

static bool parse_modules(NeModule *module, Error *error)
{
    Cursor table = ne_table(module, NE_MODULE_TABLE);
    for (unsigned i = 0; i < ne_field(module, NE_MODULE_COUNT) && !table.has_overrun; i++) {
        CountedName *name = APPEND(module->modules, module->module_count, error);
        if (!name)
            return false;
        Cursor names = ne_table(module, NE_IMPORTED_NAMES);
        names.at += take16(&table);
        *name = take_name(&names);
        table.has_overrun |= names.has_overrun;
    }
    return check_table(module, table, "module table", NE_MODULE_TABLE, error);
}

static NeResourceId resource_id(const NeModule *module, Cursor *table, uint16_t word)
{
    if (word & RESOURCE_IS_NUMBERED)
        return (NeResourceId){.name = {"", 0}, .number = word & ~RESOURCE_IS_NUMBERED};
    Cursor names = ne_table(module, NE_RESOURCE_TABLE);
    names.at += word;
    NeResourceId id = {.name = take_name(&names)};
    table->has_overrun |= names.has_overrun;
    return id;
}

static bool add_resource(NeModule *module, Cursor *table, uint16_t type, unsigned shift,
                         Error *error)
{
    uint64_t at = table->at;
    NeResource *resource = APPEND(module->resources, module->resource_count, error);
    if (!resource)
        return false;
    resource->type = resource_id(module, table, type);
    resource->file_at = (uint32_t)take16(table) << shift;
    uint32_t bytes = (uint32_t)take16(table) << shift;
    resource->flags = take16(table);
    resource->id = resource_id(module, table, take16(table));
    take32(table);
    /* The last resource's padding is often left off the file. */
    uint32_t least = bytes ? bytes - (1U << shift) + 1 : 0;
    if (!check_extent(module->file, resource->file_at, least, "resource", at, error))
        return false;
    resource->file_at = bytes ? resource->file_at : 0;
    resource->bytes = (uint32_t)MIN(bytes, module->file.size - resource->file_at);
    return true;
}

static bool parse_resources(NeModule *module, Error *error)
{
    if (module->system == NE_FOR_OS2 || module->system == NE_FOR_PHAR_LAP_OS2 ||
        ne_field(module, NE_RESOURCE_TABLE) >= ne_field(module, NE_RESIDENT_NAMES) ||
        ne_field(module, NE_RESOURCE_TABLE) == 0)
        return true;
    Cursor table = ne_table(module, NE_RESOURCE_TABLE);
    table.bytes.size = MIN(table.bytes.size, ne_table(module, NE_RESIDENT_NAMES).at);
    unsigned shift = take16(&table);
    if (shift > NE_LARGEST_SHIFT)
        return refuse_field(error, "resource alignment", table.at - 2, "is 2^%u", shift);
    for (uint16_t type; table.at < table.bytes.size && (type = take16(&table)) != 0;) {
        unsigned count = take16(&table);
        take32(&table);
        for (unsigned i = 0; i < count && !table.has_overrun; i++) {
            if (!add_resource(module, &table, type, shift, error))
                return false;
        }
    }
    return !table.has_overrun ||
           refuse_field(error, "resource table", module->header_at + NE_RESOURCE_TABLE,
                        "runs past its end");
}

bool ne_parse(Bytes file, uint32_t header_at, NeModule *module, Error *error)
{
    *module =
        (NeModule){.file = file, .header_at = header_at, .name = {"", 0}, .description = {"", 0}};
    if (!bytes_have(file, header_at, NE_HEADER_BYTES))
        return refuse_field(error, "NE header", header_at, "runs past the end of the file");
    if (memcmp(file.data + header_at, "NE", 2) != 0)
        return refuse_field(error, "signature", header_at, "is not NE");
    module->flags = ne_field(module, NE_FLAGS);
    module->system = file.data[header_at + NE_SYSTEM];
    module->windows_version = ne_field(module, NE_WINDOWS_VERSION);
    module->data_segment = ne_field(module, NE_DATA_SEGMENT);
    module->heap_bytes = ne_field(module, NE_HEAP_BYTES);
    module->stack_bytes = ne_field(module, NE_STACK_BYTES);
    module->cs = ne_field(module, NE_CS);
    module->ip = ne_field(module, NE_IP);
    module->ss = ne_field(module, NE_SS);
    module->sp = ne_field(module, NE_SP);
    return check_segment_number(module, module->cs, "initial CS", header_at + NE_CS, error) &&
           check_segment_number(module, module->ss, "initial SS", header_at + NE_SS, error) &&
           check_segment_number(module, module->data_segment, "data segment",
                                header_at + NE_DATA_SEGMENT, error) &&
           parse_entries(module, error) && parse_names(module, true, error) &&
           parse_names(module, false, error) && parse_modules(module, error) &&
           parse_resources(module, error) && ne_parse_segments(module, error);
}

void ne_free(NeModule *module)
{
    for (size_t i = 0; i < module->segment_count; i++)
        free(module->segments[i].relocations);
    free(module->segments);
    free(module->entries);
    free(module->exports);
    free(module->modules);
    free(module->resources);
    *module = (NeModule){0};
}

static int compare_ordinals(const void *ordinal, const void *entry)
{
    return *(const uint16_t *)ordinal - ((const NeEntry *)entry)->ordinal;
}

const NeEntry *ne_entry(const NeModule *module, uint16_t ordinal)
{
    if (module->entry_count == 0)
        return NULL;
    return bsearch(&ordinal, module->entries, module->entry_count, sizeof(NeEntry),
                   compare_ordinals);
}

const NeEntry *ne_entry_named(const NeModule *module, CountedName name)
{
    for (size_t i = 0; i < module->export_count; i++) {
        const NeExport *export = &module->exports[i];
        if (export->name.length == name.length &&
            strncasecmp(export->name.chars, name.chars, name.length) == 0)
            return ne_entry(module, export->ordinal);
    }
    return NULL;
}
