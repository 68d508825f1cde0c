/* A 16-bit program for the 286 extender: its image, its segments, and where its selectors go. */
#ifndef EXTDOS_FORMAT_SEGMENTED_LAYOUT_H
#define EXTDOS_FORMAT_SEGMENTED_LAYOUT_H

#include "format/segmented.h"

enum {
    SEGMENT_BYTES = 64 * KIB,
    SELECTOR_STEP = 8,
    MOST_SEGMENTS = 2048,
    IS_THE_PSP = 0xFFFF,
};

typedef struct {
    uint32_t start;
    uint16_t limit;
    uint16_t is_code;
} Row;

typedef struct __attribute__((packed)) {
    char magic[2];
    uint32_t file_bytes;
    uint32_t memory_bytes;
    uint32_t fixup_count;
    uint16_t row_count;
    uint16_t ip, cs, sp, ss, ds;
} Header;

typedef struct {
    Header header;
    Row rows[MOST_SEGMENTS];
    uint8_t *image;
    uint32_t *fixups;
    size_t fixup_count;
} Layout;

/* Returns false. */
bool layout_refuse(Error *error, const char *format, ...) PRINTF_LIKE(2, 3);
bool layout_make_image(Layout *layout, uint64_t bytes, Error *error);
bool layout_put_selector(Layout *layout, uint32_t at, unsigned row, Error *error);
/* Makes the payload if the layout is sound, and frees the layout in any case. */
bool layout_finish(Layout *layout, bool is_sound, Bytes *payload, Error *error);

#endif
