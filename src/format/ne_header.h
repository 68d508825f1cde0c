/* The fields of an NE header, for its parser and for those who look at a file before parsing it. */
#ifndef EXTDOS_FORMAT_NE_HEADER_H
#define EXTDOS_FORMAT_NE_HEADER_H

#include "format/ne.h"

typedef enum {
    NE_ENTRY_TABLE = 0x04,
    NE_ENTRY_TABLE_BYTES = 0x06,
    NE_FLAGS = 0x0C,
    NE_DATA_SEGMENT = 0x0E,
    NE_HEAP_BYTES = 0x10,
    NE_STACK_BYTES = 0x12,
    NE_IP = 0x14,
    NE_CS = 0x16,
    NE_SP = 0x18,
    NE_SS = 0x1A,
    NE_SEGMENT_COUNT = 0x1C,
    NE_MODULE_COUNT = 0x1E,
    NE_OTHER_NAMES_BYTES = 0x20,
    NE_SEGMENT_TABLE = 0x22,
    NE_RESOURCE_TABLE = 0x24,
    NE_RESIDENT_NAMES = 0x26,
    NE_MODULE_TABLE = 0x28,
    NE_IMPORTED_NAMES = 0x2A,
    NE_OTHER_NAMES = 0x2C,
    NE_SECTOR_SHIFT = 0x32,
    NE_SYSTEM = 0x36,
    NE_WINDOWS_VERSION = 0x3E,
    NE_HEADER_BYTES = 0x40,

    NE_LARGEST_SHIFT = 15,
} NeField;

static inline uint16_t ne_field(const NeModule *module, NeField field)
{
    return load16(module->file.data + module->header_at + field);
}

/* A table whose place is given from the header's start. */
static inline Cursor ne_table(const NeModule *module, NeField field)
{
    return cursor_at(module->file, (uint64_t)module->header_at + ne_field(module, field));
}

/* Needs the entries and the modules. */
bool ne_parse_segments(NeModule *module, Error *error);

#endif
