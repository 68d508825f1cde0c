/*
 * Programs whose segments have fixed selectors: Phar Lap's MP, REX, P2 and P3 files, and
 * DOS/16M's BW files.
 */
#ifndef EXTDOS_FORMAT_EXP_H
#define EXTDOS_FORMAT_EXP_H

#include "format/locate.h"

enum {
    EXP_FLAT_CODE = 0x0C,
    EXP_FLAT_DATA = 0x14,
    EXP_MOST_BYTES = 1024 * MIB,

    /* Bytes 5 and 6 of a descriptor. */
    EXP_SEGMENT_CODE = 0x0008,
    EXP_SEGMENT_BIG = 0x4000,
};

typedef struct {
    uint16_t selector;
    uint16_t attributes;
    uint32_t bytes;       /* In memory. */
    uint32_t image_at;    /* Its contents, in the unpacked image. */
    uint32_t image_bytes; /* No more than fit. */
    uint16_t shown;       /* The selector of an earlier segment whose memory it shares, or 0. */
} ExpSegment;

/* Phar Lap's switches, as its linker stores them. */
typedef struct {
    uint16_t min_real; /* Paragraphs of conventional memory to leave free. */
    uint16_t max_real;
    uint32_t real_break; /* This much of the start must be within reach of real mode. */
    uint32_t call_buffer_bytes;
    bool is_unprivileged;
    bool is_driver; /* It is part of the extender. */
} ExpSwitches;

/* CS and SS name segments, and EIP lies within CS. */
typedef struct {
    Format format;
    bool is_flat;
    bool is_packed;
    Bytes image;
    uint8_t *unpacked; /* Owned. */
    ExpSegment *segments;
    size_t segment_count;
    uint16_t cs, ss, ds;
    uint32_t eip, esp;
    uint32_t relocation_count;

    /* For a flat program. */
    uint32_t load_offset; /* Where the image starts in its segment. */
    uint32_t most_bytes;  /* What the segment is to have, if there is that much. */
    Bytes relocations;
    ExpSwitches switches;
} ExpModule;

/* Call exp_free whatever it returns. Errors are as for mz_parse. */
bool exp_parse(Bytes file, Location location, ExpModule *module, Error *error);
void exp_free(ExpModule *module);

/* `into` is the whole segment, and holds zeros. */
void exp_read_segment(const ExpModule *module, const ExpSegment *segment, uint8_t *into);
/* Adjusts a REX file's flat segment to run at an offset other than 0. */
void exp_relocate(const ExpModule *module, uint8_t *segment, uint32_t offset);
const ExpSegment *exp_segment(const ExpModule *module, uint16_t selector);

#endif
