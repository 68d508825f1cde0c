/* An NE file's segments, their contents and their relocations. */
#include "format/ne_header.h"

enum {
    SEGMENT_RECORD_BYTES = 8,
    RELOCATION_RECORD_BYTES = 8,
    DEFAULT_SECTOR_SHIFT = 9,
    PATCH_MASK = 0x0F,
    TARGET_MASK = 0x03,
    IS_ADDITIVE = 0x04,
    MOVABLE_SEGMENT = 0xFF,
    END_OF_CHAIN = 0xFFFF,
};

typedef struct {
    NeModule *module;
    Error *error;
    size_t relocation_count;
    uint8_t contents[NE_SEGMENT_MOST_BYTES]; /* Of the segment at hand, where its chains run. */
} Parser;

/* Returns the size of the contents, which is over the most if they are damaged. */
static uint32_t expand(const NeModule *module, const NeSegment *segment, uint8_t *into)
{
    Cursor source =
        cursor_at((Bytes){module->file.data + segment->file_at, segment->file_bytes}, 0);
    if (!(segment->flags & NE_SEGMENT_ITERATED)) {
        memcpy(into, source.bytes.data, segment->file_bytes);
        return segment->file_bytes;
    }
    uint32_t size = 0;
    while (source.at < source.bytes.size) {
        uint32_t count = take16(&source);
        uint32_t length = take16(&source);
        const uint8_t *pattern = take_bytes(&source, length);
        if (!pattern || count * length > NE_SEGMENT_MOST_BYTES - size)
            return UINT32_MAX;
        for (uint32_t end = size + count * length; size < end; size += length)
            memcpy(into + size, pattern, length);
    }
    return size;
}

void ne_read_segment(const NeModule *module, const NeSegment *segment, uint8_t *into)
{
    uint32_t size = expand(module, segment, into);
    memset(into + size, 0, segment->bytes - size);
}

static unsigned patch_bytes(NePatch patch)
{
    static const uint8_t sizes[PATCH_MASK + 1] = {
        [NE_PATCH_BYTE] = 1,   [NE_PATCH_SELECTOR] = 2,   [NE_PATCH_POINTER] = 4,
        [NE_PATCH_OFFSET] = 2, [NE_PATCH_POINTER_48] = 6, [NE_PATCH_OFFSET_32] = 4,
    };
    return sizes[patch];
}

/* Returns what is wrong with the target, or NULL. */
static const char *read_target(const NeModule *module, Cursor *record, NeRelocation *relocation)
{
    uint16_t first = take16(record);
    relocation->value = take16(record);
    if (relocation->target == NE_TARGET_SYSTEM) {
        relocation->value = first;
        return NULL;
    }
    if (relocation->target != NE_TARGET_INTERNAL) {
        Cursor names = ne_table(module, NE_IMPORTED_NAMES);
        names.at += relocation->value;
        relocation->module = first;
        if (relocation->target == NE_TARGET_NAME)
            relocation->name = take_name(&names);
        bool exists = first >= 1 && first <= module->module_count && !names.has_overrun;
        return exists ? NULL : "names an import that the file lacks";
    }
    relocation->segment = (uint8_t)first;
    if (relocation->segment != MOVABLE_SEGMENT) {
        bool exists =
            relocation->segment && relocation->segment <= ne_field(module, NE_SEGMENT_COUNT);
        return exists ? NULL : "names a segment that the file lacks";
    }
    const NeEntry *entry = ne_entry(module, relocation->value);
    if (!entry)
        return "names an entry that the file lacks";
    relocation->segment = entry->segment;
    relocation->value = entry->offset;
    return NULL;
}

static bool add_relocation(Parser *parser, NeSegment *segment, Cursor *record)
{
    uint64_t at = record->at;
    NeRelocation found = {.patch = take8(record) & PATCH_MASK, .name = {"", 0}};
    uint8_t flags = take8(record);
    found.target = flags & TARGET_MASK;
    found.is_additive = (flags & IS_ADDITIVE) || found.target == NE_TARGET_SYSTEM;
    found.offset = take16(record);
    const char *fault = read_target(parser->module, record, &found);
    if (patch_bytes(found.patch) == 0)
        fault = "is of an unknown kind";
    bool is_chained = !found.is_additive && found.patch != NE_PATCH_BYTE;
    while (!fault) {
        if (found.offset + patch_bytes(found.patch) > segment->bytes)
            fault = "lies outside its segment";
        else if (segment->relocation_count == segment->bytes)
            fault = "starts a chain that never ends";
        else if (parser->relocation_count++ == NE_MOST_RELOCATIONS)
            fault = "is one more than the limit of 1,048,576";
        if (fault)
            break;
        NeRelocation *added =
            APPEND(segment->relocations, segment->relocation_count, parser->error);
        if (!added)
            return false;
        *added = found;
        uint16_t next = is_chained ? load16(parser->contents + found.offset) : END_OF_CHAIN;
        if (next == END_OF_CHAIN || next == found.offset)
            return true;
        found.offset = next;
    }
    return refuse_field(parser->error, "relocation", at, "%s", fault);
}

static bool parse_relocations(Parser *parser, NeSegment *segment)
{
    Cursor records = cursor_at(parser->module->file, segment->file_at + segment->file_bytes);
    uint64_t count_at = records.at;
    unsigned count = take16(&records);
    if (!check_extent(records.bytes, count_at, 2 + count * RELOCATION_RECORD_BYTES, "relocations",
                      count_at, parser->error))
        return false;
    for (unsigned i = 0; i < count; i++) {
        if (!add_relocation(parser, segment, &records))
            return false;
    }
    return true;
}

static uint32_t size_or_64_kib(uint16_t size)
{
    return size ? size : NE_SEGMENT_MOST_BYTES;
}

static bool add_segment(Parser *parser, Cursor *table, unsigned shift)
{
    NeModule *module = parser->module;
    uint64_t at = table->at;
    NeSegment *segment = APPEND(module->segments, module->segment_count, parser->error);
    if (!segment)
        return false;
    segment->file_at = (uint32_t)take16(table) << shift;
    uint32_t file_bytes = size_or_64_kib(take16(table));
    segment->flags = take16(table);
    segment->bytes = size_or_64_kib(take16(table));
    /* Such a module's first segment holds the code that makes sense of the others. */
    bool is_opaque = (module->flags & NE_SELF_LOADING) && module->system == NE_FOR_WINDOWS &&
                     module->segment_count > 1;
    if (!segment->file_at || is_opaque)
        return true;

    segment->file_bytes = file_bytes;
    if (!check_extent(module->file, segment->file_at, file_bytes, "segment", at, parser->error))
        return false;
    uint32_t size = expand(module, segment, parser->contents);
    if (size > NE_SEGMENT_MOST_BYTES)
        return refuse_field(parser->error, "iterated data", segment->file_at,
                            "overruns its segment");
    segment->bytes = MAX(segment->bytes, size);
    memset(parser->contents + size, 0, segment->bytes - size);
    return !(segment->flags & NE_SEGMENT_RELOCATED) || parse_relocations(parser, segment);
}

bool ne_parse_segments(NeModule *module, Error *error)
{
    Parser parser = {.module = module, .error = error};
    Cursor table = ne_table(module, NE_SEGMENT_TABLE);
    unsigned count = ne_field(module, NE_SEGMENT_COUNT);
    unsigned shift = ne_field(module, NE_SECTOR_SHIFT);
    if (shift > NE_LARGEST_SHIFT)
        return refuse_field(error, "sector size", module->header_at + NE_SECTOR_SHIFT, "is 2^%u",
                            shift);
    if (!check_extent(module->file, table.at, (uint64_t)count * SEGMENT_RECORD_BYTES,
                      "segment table", module->header_at + NE_SEGMENT_COUNT, error))
        return false;
    for (unsigned i = 0; i < count; i++) {
        if (!add_segment(&parser, &table, shift ? shift : DEFAULT_SECTOR_SHIFT))
            return false;
    }
    return true;
}
