/* An LE or LX file's header, objects, pages, entries and imported modules. */
#include "format/linear_header.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    OBJECT_RECORD_BYTES = 24,
    MOST_OBJECTS = 4096,
    LE_PAGE_RECORD_BYTES = 4,
    LX_PAGE_RECORD_BYTES = 8,
    LARGEST_PAGE_SHIFT = 16,

    PAGE_STORED = 0,
    PAGE_ITERATED = 1,
    PAGE_INVALID = 2,
    PAGE_ZEROS = 3,

    BUNDLE_UNUSED = 0,
    BUNDLE_16_BIT = 1,
    BUNDLE_GATES = 2,
    BUNDLE_32_BIT = 3,
    BUNDLE_FORWARDERS = 4,
    BUNDLE_KIND_MASK = 0x7F,
};

typedef struct {
    uint64_t record_at;
    unsigned kind;
    uint64_t at;
    uint32_t bytes;
} Page;

static Page find_page(const LinearModule *module, uint32_t index)
{
    bool is_lx = module->location.format == FORMAT_LX;
    Cursor table = linear_table(module, LINEAR_PAGE_TABLE);
    table.at += (uint64_t)index * (is_lx ? LX_PAGE_RECORD_BYTES : LE_PAGE_RECORD_BYTES);
    Page page = {.record_at = table.at};
    uint32_t pages_at = linear_field(module, LINEAR_DATA_PAGES);
    if (is_lx) {
        page.at = (uint64_t)take32(&table) << linear_field(module, LINEAR_PAGE_SHIFT);
        page.bytes = take16(&table);
        page.kind = take16(&table);
        if (page.kind == PAGE_ITERATED && linear_field(module, LINEAR_ITERATED_PAGES))
            pages_at = linear_field(module, LINEAR_ITERATED_PAGES);
    } else {
        /* Three bytes of page number, the high one first, and a byte of kind. */
        uint32_t record = __builtin_bswap32(take32(&table));
        uint32_t number = record >> 8;
        bool is_last = number == linear_field(module, LINEAR_PAGE_COUNT);
        page.kind = number ? record & UINT8_MAX : PAGE_ZEROS;
        page.at = (uint64_t)(number - 1) * module->page_bytes;
        page.bytes = is_last ? linear_field(module, LINEAR_LAST_PAGE_BYTES) : 0;
        page.bytes = page.bytes ? page.bytes : module->page_bytes;
    }
    page.at += (uint64_t)module->location.stub_at + pages_at;
    return page;
}

static bool expand_page(const LinearModule *module, Page page, uint8_t *into, Error *error)
{
    Cursor source = cursor_at((Bytes){module->file.data, page.at + page.bytes}, page.at);
    for (uint32_t size = 0; source.at < source.bytes.size && size < module->page_bytes;) {
        uint64_t record_at = source.at;
        uint32_t count = take16(&source);
        uint32_t length = take16(&source);
        const uint8_t *pattern = take_bytes(&source, length);
        if (!pattern || count * length > module->page_bytes - size)
            return refuse_field(error, "iterated data", record_at, "overruns its page");
        for (uint32_t at = 0; into && at < count * length; at += length)
            memcpy(into + size + at, pattern, length);
        size += count * length;
    }
    return true;
}

bool linear_read_page(const LinearModule *module, uint32_t index, uint8_t *into, Error *error)
{
    Page page = find_page(module, index);
    if (page.kind == PAGE_ZEROS || page.kind == PAGE_INVALID || page.bytes == 0)
        return true;
    if (page.kind > PAGE_ZEROS)
        return refuse_field(error, "page", page.record_at, "is of kind %u, which DOS/4G lacks",
                            page.kind);
    if (page.bytes > module->page_bytes)
        return refuse_field(error, "page", page.record_at, "has %u bytes", page.bytes);
    if (!check_extent(module->file, page.at, page.bytes, "page", page.record_at, error))
        return false;
    if (page.kind == PAGE_ITERATED)
        return expand_page(module, page, into, error);
    if (into)
        memcpy(into, module->file.data + page.at, page.bytes);
    return true;
}

void linear_read_object(const LinearModule *module, const LinearObject *object, uint8_t *into)
{
    for (uint32_t i = 0; i < object->page_count; i++)
        linear_read_page(module, object->first_page + i, into + (size_t)i * module->page_bytes,
                         &(Error){0});
}

static bool parse_pages(LinearModule *module, Error *error)
{
    uint32_t at = module->location.at;
    bool is_lx = module->location.format == FORMAT_LX;
    uint64_t count = linear_field(module, LINEAR_PAGE_COUNT);
    module->page_bytes = linear_field(module, LINEAR_PAGE_BYTES);
    if (module->page_bytes == 0 || module->page_bytes > LINEAR_LARGEST_PAGE)
        return refuse_field(error, "page size", at + LINEAR_PAGE_BYTES, "is %u",
                            module->page_bytes);
    if (is_lx && linear_field(module, LINEAR_PAGE_SHIFT) > LARGEST_PAGE_SHIFT)
        return refuse_field(error, "page shift", at + LINEAR_PAGE_SHIFT, "is %u",
                            linear_field(module, LINEAR_PAGE_SHIFT));
    if (!check_extent(module->file, linear_table(module, LINEAR_PAGE_TABLE).at,
                      count * (is_lx ? LX_PAGE_RECORD_BYTES : LE_PAGE_RECORD_BYTES), "page table",
                      at + LINEAR_PAGE_COUNT, error))
        return false;
    for (uint32_t page = 0; page < count; page++) {
        if (!linear_read_page(module, page, NULL, error))
            return false;
    }
    return true;
}

static bool parse_objects(LinearModule *module, Error *error)
{
    Cursor table = linear_table(module, LINEAR_OBJECT_TABLE);
    uint32_t count = linear_field(module, LINEAR_OBJECT_COUNT);
    uint32_t count_at = module->location.at + LINEAR_OBJECT_COUNT;
    if (count == 0 || count > MOST_OBJECTS)
        return refuse_field(error, "object count", count_at, "is %u", count);
    if (!check_extent(module->file, table.at, (uint64_t)count * OBJECT_RECORD_BYTES, "object table",
                      module->location.at + LINEAR_OBJECT_TABLE, error))
        return false;
    uint64_t pages_left = linear_field(module, LINEAR_PAGE_COUNT);
    uint64_t total = 0;
    while (module->object_count < count) {
        uint64_t at = table.at;
        LinearObject *object = APPEND(module->objects, module->object_count, error);
        if (!object)
            return false;
        uint64_t bytes = take32(&table);
        object->base = take32(&table);
        object->flags = take32(&table);
        object->first_page = take32(&table) - 1;
        object->page_count = take32(&table);
        take32(&table);
        uint64_t end = object->page_count ? (uint64_t)object->first_page + object->page_count : 0;
        if (object->page_count > pages_left || end > linear_field(module, LINEAR_PAGE_COUNT))
            return refuse_field(error, "object", at, "has pages that the file lacks");
        pages_left -= object->page_count;
        bytes = MAX(bytes, (uint64_t)object->page_count * module->page_bytes);
        if ((total += bytes) > LINEAR_MOST_BYTES)
            return refuse_field(error, "object size", at,
                                "asks for %" PRIu64 " MB, and the limit is %d", total / MIB,
                                LINEAR_MOST_BYTES / MIB);
        object->bytes = (uint32_t)bytes;
    }
    return true;
}

static LinearAddress take_entry(Cursor *table, unsigned kind, uint16_t object)
{
    static const uint8_t trailing_bytes[] = {[BUNDLE_GATES] = 2, [BUNDLE_FORWARDERS] = 4};
    take8(table);
    uint32_t offset = take_number(table, kind == BUNDLE_32_BIT ? 4 : 2);
    take_bytes(table, trailing_bytes[kind]);
    return (LinearAddress){kind == BUNDLE_FORWARDERS ? 0 : object, offset};
}

static bool parse_entries(LinearModule *module, Error *error)
{
    Cursor table = linear_table(module, LINEAR_ENTRY_TABLE);
    for (unsigned count; linear_field(module, LINEAR_ENTRY_TABLE) && (count = take8(&table));) {
        uint64_t at = table.at - 1;
        unsigned kind = take8(&table) & BUNDLE_KIND_MASK;
        uint16_t object = kind == BUNDLE_UNUSED ? 0 : take16(&table);
        if (kind > BUNDLE_FORWARDERS || module->entry_count + count > UINT16_MAX)
            return refuse_field(error, "entry table", at, "makes no sense");
        while (count-- > 0) {
            LinearAddress *entry = APPEND(module->entries, module->entry_count, error);
            if (!entry)
                return false;
            if (kind != BUNDLE_UNUSED)
                *entry = take_entry(&table, kind, object);
        }
    }
    return !table.has_overrun ||
           refuse_field(error, "entry table", module->location.at + LINEAR_ENTRY_TABLE,
                        "runs past the end of the file");
}

static bool parse_modules(LinearModule *module, Error *error)
{
    Cursor table = linear_table(module, LINEAR_MODULE_TABLE);
    while (module->module_count < linear_field(module, LINEAR_MODULE_COUNT)) {
        CountedName *name = APPEND(module->modules, module->module_count, error);
        if (!name)
            return false;
        *name = take_name(&table);
        if (table.has_overrun || module->module_count > UINT16_MAX)
            return refuse_field(error, "count of imported modules",
                                module->location.at + LINEAR_MODULE_COUNT, "is more than it has");
    }
    return true;
}

static bool parse_start(LinearModule *module, Error *error)
{
    uint32_t at = module->location.at;
    module->start = (LinearAddress){linear_field(module, LINEAR_START_OBJECT),
                                    linear_field(module, LINEAR_EIP)};
    module->stack = (LinearAddress){linear_field(module, LINEAR_STACK_OBJECT),
                                    linear_field(module, LINEAR_ESP)};
    if (module->flags & LINEAR_LIBRARY)
        return true;
    if (module->start.object - 1 >= module->object_count)
        return refuse_field(error, "entry object", at + LINEAR_START_OBJECT, "is %u, of %zu",
                            module->start.object, module->object_count);
    if (module->stack.object - 1 >= module->object_count)
        return refuse_field(error, "stack object", at + LINEAR_STACK_OBJECT, "is %u, of %zu",
                            module->stack.object, module->object_count);
    return module->start.offset < module->objects[module->start.object - 1].bytes ||
           refuse_field(error, "entry point", at + LINEAR_EIP, "is 0x%x, outside its object",
                        module->start.offset);
}

static void count_fixup(void *owner, const LinearFixup *fixup)
{
    (void)fixup;
    ((LinearModule *)owner)->fixup_count++;
}

bool linear_parse(Bytes file, Location location, LinearModule *module, Error *error)
{
    *module = (LinearModule){.file = file, .location = location};
    if (!bytes_have(file, location.at, LINEAR_HEADER_BYTES))
        return refuse_field(error, "header", location.at, "runs past the end of the file");
    module->flags = linear_field(module, LINEAR_FLAGS);
    return parse_pages(module, error) && parse_objects(module, error) &&
           parse_start(module, error) && parse_entries(module, error) &&
           parse_modules(module, error) && linear_walk_fixups(module, count_fixup, module, error);
}

void linear_free(LinearModule *module)
{
    free(module->objects);
    free(module->entries);
    free(module->modules);
    *module = (LinearModule){0};
}
