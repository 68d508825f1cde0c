/* What exp.c and the parsers of its formats need of each other. */
#ifndef EXTDOS_FORMAT_EXP_PARTS_H
#define EXTDOS_FORMAT_EXP_PARTS_H

#include "format/exp.h"

enum {
    EXP_DESCRIPTOR_BYTES = 8,
    EXP_SELECTOR_RPL = 3,
    /* A REX relocation with this bit is of 32 bits, and else of 16. */
    REX_IS_WIDE_SHIFT = 31,
    REX_OFFSET_MASK = 0x7FFFFFFF,
};

/* A module's header, which lies within the file. */
typedef struct {
    Bytes file;
    uint32_t at;
    Error *error;
} ExpHeader;

static inline uint16_t exp_field16(ExpHeader header, uint32_t field)
{
    return load16(header.file.data + header.at + field);
}

static inline uint32_t exp_field32(ExpHeader header, uint32_t field)
{
    return load32(header.file.data + header.at + field);
}

bool phar_lap_parse_old(ExpHeader header, ExpModule *module);
bool phar_lap_parse_new(ExpHeader header, ExpModule *module);
bool dos16m_parse(ExpHeader header, ExpModule *module);

/* The arguments are the header's fields for CS, EIP and SS. */
bool exp_check_start(ExpHeader header, const ExpModule *module, uint32_t cs, uint32_t eip,
                     uint32_t ss);
/* Checks a packed image of `size` bytes, or unpacks it into zeros. Errors count from `file_at`. */
bool exp_unpack(Bytes packed, uint32_t file_at, uint8_t *into, uint32_t size, Error *error);

#endif
