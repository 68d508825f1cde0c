/* Turns an NE file's segments into selectors, where that can be done safely. */
#include "format/format.h"
#include "format/ne.h"
#include "format/segmented_layout.h"

#include <strings.h>

enum { SELECTOR_SHIFT = 3 };

/* The only imports that need no operating system: how far apart a huge block's selectors are. */
static bool find_constant(const NeModule *module, const NeRelocation *relocation, uint16_t *value,
                          Error *error)
{
    static const struct {
        const char *module;
        uint16_t ordinal;
        uint16_t value;
    } constants[] = {{"DOSCALLS", 135, SELECTOR_SHIFT},
                     {"DOSCALLS", 136, SELECTOR_STEP},
                     {"KERNEL", 113, SELECTOR_SHIFT},
                     {"KERNEL", 114, SELECTOR_STEP}};
    CountedName name = module->modules[relocation->module - 1];
    for (size_t i = 0; relocation->target == NE_TARGET_ORDINAL && i < COUNT_OF(constants); i++) {
        *value = constants[i].value;
        if (relocation->value == constants[i].ordinal &&
            name.length == strlen(constants[i].module) &&
            strncasecmp(name.chars, constants[i].module, name.length) == 0)
            return true;
    }
    return layout_refuse(error,
                         "it imports from %.*s, and the extender offers only Int 21h and the BIOS",
                         name.length, name.chars);
}

static bool relocate(Layout *layout, const NeModule *module, const NeRelocation *relocation,
                     uint32_t at, Error *error)
{
    uint16_t value = relocation->value;
    bool is_internal = relocation->target == NE_TARGET_INTERNAL;
    bool has_selector =
        relocation->patch == NE_PATCH_SELECTOR || relocation->patch == NE_PATCH_POINTER;
    if (relocation->target == NE_TARGET_SYSTEM)
        return true;
    if (!is_internal && !find_constant(module, relocation, &value, error))
        return false;
    if (relocation->patch > NE_PATCH_OFFSET ||
        (has_selector && (!is_internal || !relocation->segment)))
        return layout_refuse(error, "it has a 32-bit or absolute pointer, at %X in its image", at);
    uint8_t *place = layout->image + at;
    if (relocation->patch == NE_PATCH_BYTE)
        *place = (uint8_t)(value + (relocation->is_additive ? *place : 0));
    else if (relocation->patch != NE_PATCH_SELECTOR)
        store16(place, (uint16_t)(value + (relocation->is_additive ? load16(place) : 0)));
    at += relocation->patch == NE_PATCH_POINTER ? (uint32_t)sizeof value : 0;
    return !has_selector || layout_put_selector(layout, at, relocation->segment - 1U, error);
}

static bool place_ne_segments(Layout *layout, const NeModule *module, Error *error)
{
    uint64_t end = 0;
    for (size_t i = 0; i < module->segment_count; i++) {
        uint32_t bytes = module->segments[i].bytes;
        if (i + 1 == module->data_segment)
            bytes += module->heap_bytes + (module->sp == 0 ? module->stack_bytes : 0);
        if (bytes > SEGMENT_BYTES)
            return layout_refuse(error, "its data, heap and stack come to more than 64 KB");
        bool is_code = !(module->segments[i].flags & NE_SEGMENT_DATA);
        layout->rows[i] = (Row){(uint32_t)end, (uint16_t)(MAX(bytes, 1) - 1), is_code};
        end = round_up(end + MAX(bytes, 1), PARAGRAPH_BYTES);
    }
    layout->header.row_count = (uint16_t)module->segment_count;
    return layout_make_image(layout, end, error);
}

static bool lay_out_ne(Layout *layout, const NeModule *module, Error *error)
{
    if ((module->flags & NE_LIBRARY) || !module->cs || !module->ss)
        return layout_refuse(error, "it is a library, or has no entry point or no stack");
    if (module->segment_count > MOST_SEGMENTS)
        return layout_refuse(error, "it has more than %d segments", MOST_SEGMENTS);
    if (!place_ne_segments(layout, module, error))
        return false;
    for (size_t i = 0; i < module->segment_count; i++) {
        const NeSegment *segment = &module->segments[i];
        uint32_t start = layout->rows[i].start;
        ne_read_segment(module, segment, layout->image + start);
        for (size_t j = 0; j < segment->relocation_count; j++) {
            const NeRelocation *relocation = &segment->relocations[j];
            if (!relocate(layout, module, relocation, start + relocation->offset, error))
                return false;
        }
    }
    Header *header = &layout->header;
    header->ip = module->ip;
    header->cs = (uint16_t)((module->cs - 1) * SELECTOR_STEP);
    header->ss = (uint16_t)((module->ss - 1) * SELECTOR_STEP);
    header->ds =
        module->data_segment ? (uint16_t)((module->data_segment - 1) * SELECTOR_STEP) : IS_THE_PSP;
    /* The stack follows the static data, and the heap follows that. */
    uint32_t stack_top = module->segments[module->ss - 1].bytes +
                         (module->ss == module->data_segment ? module->stack_bytes : 0U);
    header->sp = module->sp ? module->sp : (uint16_t)(stack_top & ~1U);
    return true;
}

bool segmented_from_ne(Bytes file, uint32_t header_at, Bytes *payload, Error *error)
{
    NeModule module;
    Layout layout = {0};
    bool is_sound =
        ne_parse(file, header_at, &module, error) && lay_out_ne(&layout, &module, error);
    ne_free(&module);
    return layout_finish(&layout, is_sound, payload, error);
}
