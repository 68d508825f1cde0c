/* The fields of an LE or LX header, for the two halves of its parser. */
#ifndef EXTDOS_FORMAT_LINEAR_HEADER_H
#define EXTDOS_FORMAT_LINEAR_HEADER_H

#include "format/linear.h"

typedef enum {
    LINEAR_FLAGS = 0x10,
    LINEAR_PAGE_COUNT = 0x14,
    LINEAR_START_OBJECT = 0x18,
    LINEAR_EIP = 0x1C,
    LINEAR_STACK_OBJECT = 0x20,
    LINEAR_ESP = 0x24,
    LINEAR_PAGE_BYTES = 0x28,
    LINEAR_LAST_PAGE_BYTES = 0x2C, /* In LE. */
    LINEAR_PAGE_SHIFT = 0x2C,      /* In LX. */
    LINEAR_OBJECT_TABLE = 0x40,
    LINEAR_OBJECT_COUNT = 0x44,
    LINEAR_PAGE_TABLE = 0x48,
    LINEAR_ITERATED_PAGES = 0x4C,
    LINEAR_ENTRY_TABLE = 0x5C,
    LINEAR_FIXUP_PAGE_TABLE = 0x68,
    LINEAR_FIXUP_RECORDS = 0x6C,
    LINEAR_MODULE_TABLE = 0x70,
    LINEAR_MODULE_COUNT = 0x74,
    LINEAR_IMPORTED_NAMES = 0x78,
    LINEAR_DATA_PAGES = 0x80,
    LINEAR_HEADER_BYTES = 0xAC,

    LINEAR_LARGEST_PAGE = 4 * KIB,
} LinearField;

static inline uint32_t linear_field(const LinearModule *module, LinearField field)
{
    return load32(module->file.data + module->location.at + field);
}

/* A table whose place is given from the header's start. */
static inline Cursor linear_table(const LinearModule *module, LinearField field)
{
    return cursor_at(module->file, (uint64_t)module->location.at + linear_field(module, field));
}

/* Checks a page, or copies it into zeros. */
bool linear_read_page(const LinearModule *module, uint32_t page, uint8_t *into, Error *error);
bool linear_walk_fixups(const LinearModule *module, LinearFixupVisitor *visit, void *owner,
                        Error *error);

#endif
