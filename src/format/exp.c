/* What the formats in exp.h share. */
#include "format/exp_parts.h"

#include <stdlib.h>

enum {
    BLOCK_REPEATS = 0x8000,
    BLOCK_BYTES_MASK = 0x7FFF,
};

bool exp_parse(Bytes file, Location location, ExpModule *module, Error *error)
{
    static const struct {
        uint32_t header_bytes;
        bool (*parse)(ExpHeader header, ExpModule *module);
    } parsers[] = {
        [FORMAT_MP] = {0x1E, phar_lap_parse_old}, [FORMAT_REX] = {0x1E, phar_lap_parse_old},
        [FORMAT_P2] = {0x80, phar_lap_parse_new}, [FORMAT_P3] = {0x80, phar_lap_parse_new},
        [FORMAT_BW] = {0xB0, dos16m_parse},
    };
    *module = (ExpModule){.format = location.format};
    if (location.format >= COUNT_OF(parsers) || !parsers[location.format].parse)
        return refuse_field(error, "signature", location.at, "is not Phar Lap's or DOS/16M's");
    if (!bytes_have(file, location.at, parsers[location.format].header_bytes))
        return refuse_field(error, "header", location.at, "runs past the end of the file");
    return parsers[location.format].parse((ExpHeader){file, location.at, error}, module);
}

void exp_free(ExpModule *module)
{
    free(module->segments);
    free(module->unpacked);
    *module = (ExpModule){0};
}

const ExpSegment *exp_segment(const ExpModule *module, uint16_t selector)
{
    for (size_t i = 0; i < module->segment_count; i++) {
        if (module->segments[i].selector == (selector & ~EXP_SELECTOR_RPL))
            return &module->segments[i];
    }
    return NULL;
}

bool exp_check_start(ExpHeader header, const ExpModule *module, uint32_t cs, uint32_t eip,
                     uint32_t ss)
{
    const ExpSegment *code = exp_segment(module, module->cs);
    const ExpSegment *stack = exp_segment(module, module->ss);
    if (!code || !(code->attributes & EXP_SEGMENT_CODE))
        return refuse_field(header.error, "initial CS", header.at + cs,
                            "is %04X, which is not a code segment", module->cs);
    if (!stack || (stack->attributes & EXP_SEGMENT_CODE))
        return refuse_field(header.error, "initial SS", header.at + ss,
                            "is %04X, which is not a data segment", module->ss);
    return module->eip - module->load_offset < code->image_bytes ||
           refuse_field(header.error, "entry point", header.at + eip, "is 0x%x, outside the code",
                        module->eip);
}

/* A block is so many bytes as they stand, or so many filled with a string or with zeros. */
bool exp_unpack(Bytes packed, uint32_t file_at, uint8_t *into, uint32_t size, Error *error)
{
    Cursor source = cursor_at(packed, 0);
    uint32_t done = 0;
    while (done < size) {
        uint64_t block_at = file_at + source.at;
        uint16_t block = take16(&source);
        uint32_t bytes = block & BLOCK_BYTES_MASK;
        uint32_t length = block & BLOCK_REPEATS ? take8(&source) : bytes;
        const uint8_t *pattern = take_bytes(&source, length);
        if (!pattern)
            return refuse_field(error, "packed block", block_at, "runs past the end of the image");
        if (bytes > size - done)
            return refuse_field(error, "packed block", block_at,
                                "makes more than the %u bytes that the header gives", size);
        for (uint32_t at = 0; into && length > 0 && at < bytes; at += length)
            memcpy(into + done + at, pattern, MIN(length, bytes - at));
        done += bytes;
    }
    return true;
}

void exp_read_segment(const ExpModule *module, const ExpSegment *segment, uint8_t *into)
{
    into += module->load_offset;
    if (module->is_packed && module->is_flat)
        exp_unpack(module->image, 0, into, segment->image_bytes, &(Error){0});
    else if (segment->image_bytes > 0)
        memcpy(into, module->image.data + segment->image_at, segment->image_bytes);
}

void exp_relocate(const ExpModule *module, uint8_t *segment, uint32_t offset)
{
    for (size_t at = 0; at < module->relocations.size; at += sizeof(uint32_t)) {
        uint32_t relocation = load32(module->relocations.data + at);
        uint8_t *place = segment + (relocation & REX_OFFSET_MASK);
        if (relocation >> REX_IS_WIDE_SHIFT)
            store32(place, load32(place) + offset);
        else
            store16(place, (uint16_t)(load16(place) + offset));
    }
}
