/* The linear executables, LE and LX, which DOS/4G and its successors run. */
#ifndef EXTDOS_FORMAT_LINEAR_H
#define EXTDOS_FORMAT_LINEAR_H

#include "format/locate.h"

enum {
    LINEAR_MOST_BYTES = 1024 * MIB,

    /* A module's flags. */
    LINEAR_HAS_NO_FIXUPS = 0x0010, /* It runs only at its own addresses. */
    LINEAR_LIBRARY = 0x8000,

    /* An object's flags. */
    LINEAR_OBJECT_WRITABLE = 0x0002,
    LINEAR_OBJECT_CODE = 0x0004,
    LINEAR_OBJECT_BIG = 0x2000,
};

typedef struct {
    uint32_t bytes; /* In memory. It covers all its pages. */
    uint32_t base;
    uint32_t flags;
    uint32_t first_page; /* From 0. */
    uint32_t page_count;
} LinearObject;

typedef struct {
    uint32_t object; /* From 1; 0 if the ordinal is unused. */
    uint32_t offset;
} LinearAddress;

typedef struct {
    Bytes file;
    Location location;
    uint32_t flags;
    uint32_t page_bytes;
    LinearAddress start;
    LinearAddress stack; /* Both name objects, unless it is a library. */
    LinearObject *objects;
    size_t object_count;
    LinearAddress *entries; /* From ordinal 1. */
    size_t entry_count;
    CountedName *modules; /* Those that it imports from. */
    size_t module_count;
    uint32_t fixup_count;
} LinearModule;

/* What is stored at a fixup's place. */
typedef enum {
    LINEAR_PATCH_BYTE = 0,
    LINEAR_PATCH_SELECTOR = 2,
    LINEAR_PATCH_POINTER = 3,
    LINEAR_PATCH_OFFSET = 5,
    LINEAR_PATCH_POINTER_48 = 6,
    LINEAR_PATCH_OFFSET_32 = 7,
    LINEAR_PATCH_RELATIVE_32 = 8,
} LinearPatch;

typedef struct {
    LinearAddress place; /* All of the patch lies within the object. */
    LinearPatch patch;
    bool is_alias; /* The target is reached through a selector for its object alone. */
    LinearAddress target;

    /* For an import, whose target has no object. */
    uint32_t module; /* From 1. */
    uint32_t ordinal;
    CountedName name;
} LinearFixup;

/* Call linear_free whatever it returns. Errors are as for mz_parse. */
bool linear_parse(Bytes file, Location location, LinearModule *module, Error *error);
void linear_free(LinearModule *module);

/* `into` is the whole object, and holds zeros. */
void linear_read_object(const LinearModule *module, const LinearObject *object, uint8_t *into);
typedef void LinearFixupVisitor(void *owner, const LinearFixup *fixup);
void linear_visit_fixups(const LinearModule *module, LinearFixupVisitor *visit, void *owner);

#endif
