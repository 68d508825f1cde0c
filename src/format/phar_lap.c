/* Phar Lap's formats: the old MP and REX, and the new P2 and P3. */
#include "format/exp_parts.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    OLD_LAST_PAGE_BYTES = 0x02,
    OLD_PAGE_COUNT = 0x04,
    OLD_RELOCATION_COUNT = 0x06,
    OLD_HEADER_PARAGRAPHS = 0x08,
    OLD_LEAST_EXTRA = 0x0A,
    OLD_MOST_EXTRA = 0x0C,
    OLD_ESP = 0x0E,
    OLD_EIP = 0x14,
    OLD_RELOCATIONS = 0x18,
    OLD_HEADER_BYTES = 0x1E,
    OLD_PAGE_BYTES = 512,
    OLD_EXTRA_UNIT = 4 * KIB,

    /* Each table has its offset and then its size. */
    NEW_LEVEL = 0x02,
    NEW_SWITCHES = 0x0C,
    NEW_RELOCATIONS = 0x14,
    NEW_SEGMENT_NOTES = 0x1C,
    NEW_SEGMENT_NOTE_BYTES = 0x24,
    NEW_IMAGE = 0x26,
    NEW_LDT = 0x3E,
    NEW_TSS = 0x4E,
    NEW_LEAST_EXTRA = 0x56,
    NEW_MOST_EXTRA = 0x5A,
    NEW_LOAD_OFFSET = 0x5E,
    NEW_ESP = 0x62,
    NEW_SS = 0x66,
    NEW_EIP = 0x68,
    NEW_CS = 0x6C,
    NEW_FLAGS = 0x72,
    NEW_UNPACKED_BYTES = 0x74,
    LEVEL_FLAT = 1,
    LEVEL_SEGMENTED = 2,
    IMAGE_IS_PACKED = 1 << 0,

    SWITCH_MIN_REAL = 0x02,
    SWITCH_MAX_REAL = 0x04,
    SWITCH_REAL_BREAK = 0x0E,
    SWITCH_CALL_BUFFERS = 0x12,
    SWITCH_FLAGS = 0x14,
    SWITCH_UNPRIVILEGED = 0x16,
    SWITCHES_BYTES = 0x18,
    IS_MEMORY_MANAGER = 1 << 0,

    NOTE_EXTRA = 0x08,
    NOTE_BYTES = 0x0C,
    TSS_16_DS = 0x28,
    TSS_32_DS = 0x54,
    MOST_DESCRIPTORS = 8192,
    SELECTOR_IN_LDT = 4,
    PRESENT_SEGMENT = 0x90,
    GRANULAR = 0x8000,
    FLAT_CODE = 0x409A,
    FLAT_DATA = 0x4092,
};

static bool check_size(ExpHeader header, uint64_t bytes, const char *what, uint32_t field)
{
    return bytes <= EXP_MOST_BYTES || refuse_field(header.error, what, header.at + field,
                                                   "asks for %" PRIu64 " MB, and the limit is %d",
                                                   bytes / MIB, EXP_MOST_BYTES / MIB);
}

static bool make_flat(ExpHeader header, ExpModule *module, uint32_t image_bytes,
                      uint32_t least_extra, uint64_t most_extra)
{
    uint32_t end = module->load_offset + image_bytes;
    module->segments = malloc(2 * sizeof *module->segments);
    if (!module->segments)
        return error_out_of_memory(header.error);
    module->segments[0] =
        (ExpSegment){EXP_FLAT_CODE, FLAT_CODE, end + least_extra, 0, image_bytes, 0};
    module->segments[1] =
        (ExpSegment){EXP_FLAT_DATA, FLAT_DATA, end + least_extra, 0, image_bytes, EXP_FLAT_CODE};
    module->segment_count = 2;
    module->is_flat = true;
    module->most_bytes = (uint32_t)MIN(end + MAX(most_extra, least_extra), UINT32_MAX);
    module->cs = EXP_FLAT_CODE;
    module->ss = EXP_FLAT_DATA;
    module->ds = EXP_FLAT_DATA;
    return true;
}

static bool parse_rex_relocations(ExpHeader header, ExpModule *module)
{
    uint32_t at = header.at + exp_field16(header, OLD_RELOCATIONS);
    module->relocation_count = exp_field16(header, OLD_RELOCATION_COUNT);
    size_t size = module->relocation_count * sizeof(uint32_t);
    if (!check_extent(header.file, at, size, "relocation table", header.at + OLD_RELOCATION_COUNT,
                      header.error))
        return false;
    if (size > 0)
        module->relocations = (Bytes){header.file.data + at, size};
    for (size_t end = at + size; at < end; at += sizeof(uint32_t)) {
        uint32_t relocation = load32(header.file.data + at);
        if (!bytes_have(module->image, relocation & REX_OFFSET_MASK,
                        relocation >> REX_IS_WIDE_SHIFT ? sizeof(uint32_t) : sizeof(uint16_t)))
            return refuse_field(header.error, "relocation", at, "lies outside the image");
    }
    return true;
}

bool phar_lap_parse_old(ExpHeader header, ExpModule *module)
{
    uint32_t pages = exp_field16(header, OLD_PAGE_COUNT);
    uint32_t last = exp_field16(header, OLD_LAST_PAGE_BYTES) % OLD_PAGE_BYTES;
    uint32_t end = pages * OLD_PAGE_BYTES - (last && pages ? OLD_PAGE_BYTES - last : 0);
    uint32_t start = exp_field16(header, OLD_HEADER_PARAGRAPHS) * 16U;
    if (!check_extent(header.file, header.at, end, "image", header.at + OLD_PAGE_COUNT,
                      header.error))
        return false;
    if (start < OLD_HEADER_BYTES || start >= end)
        return refuse_field(header.error, "header size", header.at + OLD_HEADER_PARAGRAPHS,
                            "is %u bytes, in a module of %u", start, end);
    module->image = (Bytes){header.file.data + header.at + start, end - start};
    module->esp = exp_field32(header, OLD_ESP);
    module->eip = exp_field32(header, OLD_EIP);
    uint64_t most = exp_field16(header, OLD_MOST_EXTRA);
    return make_flat(header, module, end - start,
                     exp_field16(header, OLD_LEAST_EXTRA) * (uint32_t)OLD_EXTRA_UNIT,
                     most == UINT16_MAX ? UINT32_MAX : most * OLD_EXTRA_UNIT) &&
           exp_check_start(header, module, OLD_EIP, OLD_EIP, OLD_ESP) &&
           (module->format != FORMAT_REX || parse_rex_relocations(header, module));
}

/* ---- The new format ---- */

static bool find_table(ExpHeader header, uint32_t field, const char *what, Bytes *table)
{
    uint64_t at = (uint64_t)header.at + exp_field32(header, field);
    uint32_t size = exp_field32(header, field + sizeof(uint32_t));
    if (!check_extent(header.file, at, size, what, header.at + field, header.error))
        return false;
    *table = (Bytes){header.file.data + (size ? at : 0), size};
    return true;
}

static bool find_in_image(ExpHeader header, const ExpModule *module, uint32_t field,
                          const char *what, Bytes *table)
{
    uint32_t size = exp_field32(header, field + sizeof(uint32_t));
    uint32_t at = size ? exp_field32(header, field) : 0;
    if (!bytes_have(module->image, at, size))
        return refuse_field(header.error, what, header.at + field, "lies outside the image");
    *table = (Bytes){module->image.data + at, size};
    return true;
}

static bool parse_switches(ExpHeader header, ExpSwitches *switches)
{
    Bytes block;
    if (!find_table(header, NEW_SWITCHES, "block of switches", &block))
        return false;
    if (block.size < SWITCHES_BYTES || memcmp(block.data, "DX", 2) != 0)
        return true;
    *switches = (ExpSwitches){
        .min_real = load16(block.data + SWITCH_MIN_REAL),
        .max_real = load16(block.data + SWITCH_MAX_REAL),
        .real_break = load32(block.data + SWITCH_REAL_BREAK),
        .call_buffer_bytes = load16(block.data + SWITCH_CALL_BUFFERS) * (uint32_t)KIB,
        .is_unprivileged = load16(block.data + SWITCH_UNPRIVILEGED) == 1,
        .is_driver = load16(block.data + SWITCH_FLAGS) & IS_MEMORY_MANAGER,
    };
    return true;
}

static bool parse_flat(ExpHeader header, ExpModule *module, uint32_t image_bytes)
{
    uint32_t least_extra = exp_field32(header, NEW_LEAST_EXTRA);
    module->load_offset = exp_field32(header, NEW_LOAD_OFFSET);
    uint64_t end = (uint64_t)module->load_offset + image_bytes;
    return check_size(header, end, "load offset", NEW_LOAD_OFFSET) &&
           check_size(header, end + least_extra, "least extra memory", NEW_LEAST_EXTRA) &&
           make_flat(header, module, image_bytes, least_extra, exp_field32(header, NEW_MOST_EXTRA));
}

/* How much of a segment's end is not in the file. */
static uint32_t extra_bytes(ExpHeader header, Bytes notes, uint16_t selector)
{
    size_t step = MAX(exp_field16(header, NEW_SEGMENT_NOTE_BYTES), NOTE_BYTES);
    for (size_t at = 0; bytes_have(notes, at, NOTE_BYTES) && at / step < MOST_DESCRIPTORS;
         at += step) {
        if ((load16(notes.data + at) & ~EXP_SELECTOR_RPL) == selector)
            return load32(notes.data + at + NOTE_EXTRA);
    }
    return 0;
}

static bool add_segment(ExpHeader header, ExpModule *module, Bytes notes, uint16_t selector,
                        const uint8_t *descriptor)
{
    uint16_t attributes = load16(descriptor + 5) & 0xF0FF;
    uint64_t bytes = (load16(descriptor) | (descriptor[6] & 0x0FU) << 16) + 1;
    bytes *= attributes & GRANULAR ? 4 * KIB : 1;
    uint32_t base = (load32(descriptor + 2) & 0xFFFFFF) | (uint32_t)descriptor[7] << 24;
    if ((attributes & PRESENT_SEGMENT) != PRESENT_SEGMENT)
        return true;
    if (!check_size(header, bytes, "LDT", NEW_LDT))
        return false;
    if (base > module->image.size)
        return refuse_field(header.error, "LDT", header.at + NEW_LDT,
                            "puts segment %04X outside the image", selector);
    ExpSegment *segment = APPEND(module->segments, module->segment_count, header.error);
    if (!segment)
        return false;
    uint64_t stored = bytes - MIN(extra_bytes(header, notes, selector), bytes);
    *segment = (ExpSegment){selector,
                            attributes & ~GRANULAR,
                            (uint32_t)bytes,
                            base,
                            (uint32_t)MIN(stored, module->image.size - base),
                            0};
    for (const ExpSegment *other = module->segments; other < segment && !segment->shown; other++) {
        if (other->image_at == base && other->image_bytes > 0 && other->bytes >= bytes)
            segment->shown = other->selector;
    }
    return true;
}

/* Each segment is loaded under its own selector, so the relocations have nothing to change. */
static bool parse_segmented(ExpHeader header, ExpModule *module, uint32_t image_bytes)
{
    if (module->is_packed) {
        module->unpacked = calloc(1, MAX(image_bytes, 1));
        if (!module->unpacked)
            return error_out_of_memory(header.error);
        exp_unpack(module->image, 0, module->unpacked, image_bytes, header.error);
        module->image = (Bytes){module->unpacked, image_bytes};
    }
    Bytes relocations = {0};
    Bytes notes = {0};
    Bytes ldt = {0};
    Bytes tss = {0};
    if (!find_table(header, NEW_RELOCATIONS, "relocation table", &relocations) ||
        !find_table(header, NEW_SEGMENT_NOTES, "segment table", &notes) ||
        !find_in_image(header, module, NEW_LDT, "LDT", &ldt) ||
        !find_in_image(header, module, NEW_TSS, "TSS", &tss))
        return false;
    for (size_t at = 0;
         at / EXP_DESCRIPTOR_BYTES < MIN(ldt.size / EXP_DESCRIPTOR_BYTES, MOST_DESCRIPTORS);
         at += EXP_DESCRIPTOR_BYTES) {
        if (!add_segment(header, module, notes, (uint16_t)(at | SELECTOR_IN_LDT), ldt.data + at))
            return false;
    }
    bool is_32_bit = module->format == FORMAT_P3;
    Cursor task = cursor_at(tss, is_32_bit ? TSS_32_DS : TSS_16_DS);
    module->relocation_count = (uint32_t)relocations.size / (is_32_bit ? 6 : 4);
    module->cs = exp_field16(header, NEW_CS);
    module->ss = exp_field16(header, NEW_SS);
    module->ds = take16(&task);
    if (!exp_segment(module, module->ds))
        module->ds = module->ss;
    return true;
}

bool phar_lap_parse_new(ExpHeader header, ExpModule *module)
{
    uint16_t level = exp_field16(header, NEW_LEVEL);
    if (level != LEVEL_FLAT && level != LEVEL_SEGMENTED)
        return refuse_field(header.error, "level", header.at + NEW_LEVEL, "is %u, not 1 or 2",
                            level);
    if (!parse_switches(header, &module->switches) ||
        !find_table(header, NEW_IMAGE, "image", &module->image))
        return false;
    module->is_packed = exp_field16(header, NEW_FLAGS) & IMAGE_IS_PACKED;
    module->esp = exp_field32(header, NEW_ESP);
    module->eip = exp_field32(header, NEW_EIP);
    uint32_t declared = exp_field32(header, NEW_UNPACKED_BYTES);
    uint32_t image_bytes = module->is_packed ? declared : (uint32_t)module->image.size;
    if (!check_size(header, MAX(declared, image_bytes), "image size", NEW_UNPACKED_BYTES))
        return false;
    if (module->is_packed && !exp_unpack(module->image, header.at + exp_field32(header, NEW_IMAGE),
                                         NULL, image_bytes, header.error))
        return false;
    if (!(level == LEVEL_FLAT ? parse_flat : parse_segmented)(header, module, image_bytes))
        return false;
    for (size_t i = 0; module->format == FORMAT_P2 && i < module->segment_count; i++)
        module->segments[i].attributes &= (uint16_t)~EXP_SEGMENT_BIG;
    return exp_check_start(header, module, NEW_CS, NEW_EIP, NEW_SS);
}
