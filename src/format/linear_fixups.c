/* An LE or LX file's fixups, which are listed page by page. */
#include "format/linear_header.h"

enum {
    SOURCE_PATCH = 0x0F,
    SOURCE_IS_ALIAS = 0x10,
    SOURCE_IS_LIST = 0x20,

    TARGET_KIND = 0x03,
    TARGET_INTERNAL = 0,
    TARGET_ORDINAL = 1,
    TARGET_NAME = 2,
    TARGET_ENTRY = 3,
    TARGET_IS_ADDITIVE = 0x04,
    TARGET_IS_CHAINED = 0x08,
    TARGET_HAS_WIDE_OFFSET = 0x10,
    TARGET_HAS_WIDE_ADDEND = 0x20,
    TARGET_HAS_WIDE_NUMBER = 0x40,
    TARGET_HAS_BYTE_ORDINAL = 0x80,

    /* Each place in a chain holds the next one's offset, above its own target's. */
    CHAIN_NEXT_SHIFT = 20,
    CHAIN_TARGET_MASK = (1 << CHAIN_NEXT_SHIFT) - 1,
    CHAIN_END = 0xFFF,
};

typedef struct {
    const LinearModule *module;
    LinearFixupVisitor *visit;
    void *owner;
    uint32_t object; /* From 1. */
    uint32_t page;   /* Within it. */
    uint32_t links_left;
} Walk;

static unsigned patch_bytes(LinearPatch patch)
{
    static const uint8_t sizes[SOURCE_PATCH + 1] = {
        [LINEAR_PATCH_BYTE] = 1,        [LINEAR_PATCH_SELECTOR] = 2,   [LINEAR_PATCH_POINTER] = 4,
        [LINEAR_PATCH_OFFSET] = 2,      [LINEAR_PATCH_POINTER_48] = 6, [LINEAR_PATCH_OFFSET_32] = 4,
        [LINEAR_PATCH_RELATIVE_32] = 4,
    };
    return sizes[patch];
}

static bool take_import(const LinearModule *module, Cursor *record, uint8_t flags,
                        LinearFixup *fixup)
{
    unsigned size = flags & TARGET_HAS_WIDE_OFFSET ? 4 : 2;
    Cursor names = linear_table(module, LINEAR_IMPORTED_NAMES);
    if ((flags & TARGET_KIND) == TARGET_ORDINAL) {
        fixup->ordinal = take_number(record, flags & TARGET_HAS_BYTE_ORDINAL ? 1 : size);
    } else {
        names.at += take_number(record, size);
        fixup->name = take_name(&names);
    }
    return fixup->module - 1 < module->module_count && !names.has_overrun;
}

/* False if the file lacks the target. */
static bool take_target(const LinearModule *module, Cursor *record, uint8_t flags,
                        LinearFixup *fixup)
{
    uint32_t number = take_number(record, flags & TARGET_HAS_WIDE_NUMBER ? 2 : 1);
    bool exists = false;
    if ((flags & TARGET_KIND) == TARGET_INTERNAL) {
        fixup->target.object = number;
        if (fixup->patch != LINEAR_PATCH_SELECTOR)
            fixup->target.offset = take_number(record, flags & TARGET_HAS_WIDE_OFFSET ? 4 : 2);
    } else if ((flags & TARGET_KIND) != TARGET_ENTRY) {
        fixup->module = number;
        exists = take_import(module, record, flags, fixup);
    } else if (number - 1 < module->entry_count) {
        fixup->target = module->entries[number - 1];
    }
    if (flags & TARGET_IS_ADDITIVE)
        fixup->target.offset += take_number(record, flags & TARGET_HAS_WIDE_ADDEND ? 4 : 2);
    return exists || fixup->target.object - 1 < module->object_count;
}

/* A place that straddles two pages is listed in both, and in the second its offset is negative. */
static bool visit_place(const Walk *walk, LinearFixup *fixup, int32_t offset)
{
    int64_t place = (int64_t)walk->page * walk->module->page_bytes + offset;
    if (place < 0 ||
        place + patch_bytes(fixup->patch) > walk->module->objects[walk->object - 1].bytes)
        return false;
    fixup->place = (LinearAddress){walk->object, (uint32_t)place};
    walk->visit(walk->owner, fixup);
    return true;
}

static bool visit_chain(Walk *walk, LinearFixup *fixup, uint32_t offset)
{
    const LinearModule *module = walk->module;
    uint8_t page[LINEAR_LARGEST_PAGE] = {0};
    linear_read_page(module, module->objects[walk->object - 1].first_page + walk->page, page,
                     &(Error){0});
    uint32_t base = 0;
    for (bool is_first = true; offset != CHAIN_END; is_first = false) {
        if (offset > module->page_bytes - MIN(sizeof(uint32_t), module->page_bytes) ||
            walk->links_left-- == 0)
            return false;
        uint32_t link = load32(page + offset);
        if (is_first)
            base = fixup->target.offset - (link & CHAIN_TARGET_MASK);
        fixup->target.offset = base + (link & CHAIN_TARGET_MASK);
        if (!visit_place(walk, fixup, (int32_t)offset))
            return false;
        offset = link >> CHAIN_NEXT_SHIFT;
    }
    return true;
}

/* Returns what is wrong with the record, or NULL. */
static const char *walk_record(Walk *walk, Cursor *record)
{
    uint8_t source = take8(record);
    uint8_t flags = take8(record);
    LinearFixup fixup = {
        .patch = source & SOURCE_PATCH, .is_alias = source & SOURCE_IS_ALIAS, .name = {"", 0}};
    if (patch_bytes(fixup.patch) == 0)
        return "is of an unknown kind";
    unsigned count = source & SOURCE_IS_LIST ? take8(record) : 1;
    const uint8_t *places = source & SOURCE_IS_LIST ? NULL : take_bytes(record, sizeof(uint16_t));
    bool has_target = take_target(walk->module, record, flags, &fixup);
    if (source & SOURCE_IS_LIST)
        places = take_bytes(record, count * sizeof(uint16_t));
    if (record->has_overrun || !places)
        return "runs past the end of its page's list";
    if (!has_target)
        return "names a target that the file lacks";
    for (unsigned i = 0; i < count; i++) {
        uint16_t offset = load16(places + i * sizeof offset);
        if (flags & TARGET_IS_CHAINED ? !visit_chain(walk, &fixup, offset)
                                      : !visit_place(walk, &fixup, (int16_t)offset))
            return "lies outside its object";
    }
    return NULL;
}

static bool walk_page(Walk *walk, Error *error)
{
    const LinearModule *module = walk->module;
    Cursor table = linear_table(module, LINEAR_FIXUP_PAGE_TABLE);
    table.at += (module->objects[walk->object - 1].first_page + walk->page) * sizeof(uint32_t);
    Cursor records = linear_table(module, LINEAR_FIXUP_RECORDS);
    uint64_t start = records.at + take32(&table);
    records.bytes.size = records.at + take32(&table);
    records.at = start;
    walk->links_left = module->page_bytes;
    while (records.at < records.bytes.size) {
        uint64_t at = records.at;
        const char *fault = walk_record(walk, &records);
        if (fault)
            return refuse_field(error, "fixup", at, "%s", fault);
    }
    return true;
}

/* Each page's records must follow those of the page before, and lie within the file. */
static bool check_page_table(const LinearModule *module, Error *error)
{
    Cursor table = linear_table(module, LINEAR_FIXUP_PAGE_TABLE);
    uint64_t records_at = linear_table(module, LINEAR_FIXUP_RECORDS).at;
    uint32_t previous = 0;
    for (uint32_t page = 0; page <= linear_field(module, LINEAR_PAGE_COUNT); page++) {
        uint64_t at = table.at;
        uint32_t offset = take32(&table);
        if (table.has_overrun)
            return refuse_field(error, "fixup page table",
                                module->location.at + LINEAR_FIXUP_PAGE_TABLE,
                                "runs past the end of the file");
        if (offset < previous)
            return refuse_field(error, "fixup page table", at, "runs backwards");
        if (!check_extent(module->file, records_at, offset, "fixups", at, error))
            return false;
        previous = offset;
    }
    return true;
}

bool linear_walk_fixups(const LinearModule *module, LinearFixupVisitor *visit, void *owner,
                        Error *error)
{
    if (linear_field(module, LINEAR_FIXUP_PAGE_TABLE) == 0)
        return true;
    if (!check_page_table(module, error))
        return false;
    Walk walk = {.module = module, .visit = visit, .owner = owner};
    for (walk.object = 1; walk.object <= module->object_count; walk.object++) {
        for (walk.page = 0; walk.page < module->objects[walk.object - 1].page_count; walk.page++) {
            if (!walk_page(&walk, error))
                return false;
        }
    }
    return true;
}

void linear_visit_fixups(const LinearModule *module, LinearFixupVisitor *visit, void *owner)
{
    linear_walk_fixups(module, visit, owner, &(Error){0});
}
