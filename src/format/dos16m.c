/* DOS/16M's BW format: a header, an image of the GDT, and then each segment's contents. */
#include "format/exp_parts.h"

enum {
    BW_SS = 0x0E,
    BW_SP = 0x10,
    BW_FIRST_RELOCATION_SELECTOR = 0x12,
    BW_IP = 0x14,
    BW_CS = 0x16,
    BW_LAST_SELECTOR = 0x24,
    BW_GDT_LIMIT = 0x38,
    BW_FIRST_SELECTOR = 0x3A,
    BW_DESCRIPTORS = 0xB0,
    FIRST_USER_SELECTOR = 0x80,

    DESCRIPTOR_RIGHTS = 5,
    DESCRIPTOR_SIZE = 6,
    SIZE_PARAGRAPHS = 0x1FFF,
    SIZE_IS_EMPTY = 0x2000,
    PRESENT_SEGMENT = 0x90,
    SEGMENT_MOST_BYTES = 64 * KIB,
};

/* `stored` counts the contents of the segments so far. */
static bool add_segment(ExpHeader header, ExpModule *module, uint32_t field, uint16_t selector,
                        uint32_t *stored)
{
    uint16_t limit = exp_field16(header, field);
    uint16_t size = exp_field16(header, field + DESCRIPTOR_SIZE);
    uint32_t image_bytes = limit && !(size & SIZE_IS_EMPTY) ? limit + 1U : 0;
    uint32_t bytes = MAX((size & SIZE_PARAGRAPHS) * 16U, image_bytes);
    uint32_t image_at = *stored;
    *stored += image_bytes;
    if (!check_extent(header.file, (uint64_t)(module->image.data - header.file.data), *stored,
                      "segment", header.at + field, header.error))
        return false;
    if (bytes > SEGMENT_MOST_BYTES)
        return refuse_field(header.error, "segment size", header.at + field + DESCRIPTOR_SIZE,
                            "is over 64 KiB");
    uint16_t relocations = exp_field16(header, BW_FIRST_RELOCATION_SELECTOR);
    if (relocations && selector >= relocations)
        return true;
    ExpSegment *segment = APPEND(module->segments, module->segment_count, header.error);
    if (!segment)
        return false;
    uint8_t rights = header.file.data[header.at + field + DESCRIPTOR_RIGHTS] | PRESENT_SEGMENT;
    *segment = (ExpSegment){selector, rights, bytes, image_at, image_bytes, 0};
    return true;
}

/* Each segment is loaded under its own selector, so the relocations have nothing to change. */
bool dos16m_parse(ExpHeader header, ExpModule *module)
{
    uint32_t first = exp_field16(header, BW_FIRST_SELECTOR);
    first = first ? first : FIRST_USER_SELECTOR;
    if (first < FIRST_USER_SELECTOR || first % EXP_DESCRIPTOR_BYTES != 0)
        return refuse_field(header.error, "first selector", header.at + BW_FIRST_SELECTOR,
                            "is %04X", first);
    uint32_t limit = exp_field16(header, BW_GDT_LIMIT);
    if (limit < FIRST_USER_SELECTOR || first + limit - FIRST_USER_SELECTOR > UINT16_MAX)
        return refuse_field(header.error, "GDT size", header.at + BW_GDT_LIMIT, "is 0x%x", limit);
    uint32_t table_bytes =
        (uint32_t)round_up(limit + 1 - FIRST_USER_SELECTOR, EXP_DESCRIPTOR_BYTES);
    if (!check_extent(header.file, header.at, BW_DESCRIPTORS + table_bytes, "GDT",
                      header.at + BW_GDT_LIMIT, header.error))
        return false;

    uint32_t last = exp_field16(header, BW_LAST_SELECTOR);
    uint32_t stored = 0;
    module->image.data = header.file.data + header.at + BW_DESCRIPTORS + table_bytes;
    for (uint32_t at = 0; at < table_bytes && (!last || first + at <= last);
         at += EXP_DESCRIPTOR_BYTES) {
        if (!add_segment(header, module, BW_DESCRIPTORS + at, (uint16_t)(first + at), &stored))
            return false;
    }
    module->image.size = stored;
    module->cs = exp_field16(header, BW_CS);
    module->eip = exp_field16(header, BW_IP);
    module->ss = exp_field16(header, BW_SS);
    module->esp = exp_field16(header, BW_SP);
    return exp_check_start(header, module, BW_CS, BW_IP, BW_SS);
}
