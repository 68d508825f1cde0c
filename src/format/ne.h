/* The New Executable format of 16-bit Windows and OS/2, which 286 extenders use too. */
#ifndef EXTDOS_FORMAT_NE_H
#define EXTDOS_FORMAT_NE_H

#include "format/reader.h"

enum {
    NE_SEGMENT_MOST_BYTES = 64 * KIB,
    NE_MOST_RELOCATIONS = 1 << 20,

    /* A module's flags. */
    NE_SINGLE_DATA = 0x0001,
    NE_MULTIPLE_DATA = 0x0002,
    NE_SELF_LOADING = 0x0800,
    NE_LIBRARY = 0x8000,

    /* A segment's flags. */
    NE_SEGMENT_DATA = 0x0001,
    NE_SEGMENT_ITERATED = 0x0008,
    NE_SEGMENT_MOVABLE = 0x0010,
    NE_SEGMENT_PRELOAD = 0x0040,
    NE_SEGMENT_READ_ONLY = 0x0080, /* For code: execute only. */
    NE_SEGMENT_RELOCATED = 0x0100,
    NE_SEGMENT_DISCARDABLE = 0x1000,

    /* An entry's flags. */
    NE_ENTRY_EXPORTED = 0x01,
    NE_ENTRY_SHARED_DATA = 0x02,
};

typedef enum {
    NE_FOR_UNKNOWN = 0x00,
    NE_FOR_OS2 = 0x01,
    NE_FOR_WINDOWS = 0x02,
    NE_FOR_DOS4 = 0x03,
    NE_FOR_WINDOWS_386 = 0x04,
    NE_FOR_BORLAND = 0x05,
    NE_FOR_PHAR_LAP_OS2 = 0x81,
    NE_FOR_PHAR_LAP_WINDOWS = 0x82,
} NeSystem;

/* What is stored at a relocation's place. */
typedef enum {
    NE_PATCH_BYTE = 0,
    NE_PATCH_SELECTOR = 2,
    NE_PATCH_POINTER = 3,
    NE_PATCH_OFFSET = 5,
    NE_PATCH_POINTER_48 = 11,
    NE_PATCH_OFFSET_32 = 13,
} NePatch;

typedef enum {
    NE_TARGET_INTERNAL, /* `segment` and `value`; entries of movable segments are looked up. */
    NE_TARGET_ORDINAL,  /* `module` and `value`. */
    NE_TARGET_NAME,     /* `module` and `name`. */
    NE_TARGET_SYSTEM,   /* A floating-point fixup of the kind in `value`. */
} NeTarget;

/* One place, within its segment. The file's chains of places have been followed. */
typedef struct {
    uint16_t offset;
    NePatch patch;
    bool is_additive;
    NeTarget target;
    uint16_t segment; /* From 1, as are modules. 0 if the entry is a constant. */
    uint16_t module;
    uint16_t value;
    CountedName name;
} NeRelocation;

typedef struct {
    uint16_t flags;
    uint32_t file_at;
    uint32_t file_bytes;
    uint32_t bytes; /* In memory, without the heap and stack. It covers the contents. */
    NeRelocation *relocations;
    size_t relocation_count;
} NeSegment;

typedef struct {
    uint16_t ordinal;
    uint8_t flags;
    uint8_t segment; /* From 1; 0 for a constant. */
    uint16_t offset;
} NeEntry;

typedef struct {
    CountedName name;
    uint16_t ordinal;
    bool is_resident;
} NeExport;

/* A name, or a number if the name is empty. */
typedef struct {
    CountedName name;
    uint16_t number;
} NeResourceId;

typedef struct {
    NeResourceId type;
    NeResourceId id;
    uint16_t flags;
    uint32_t file_at;
    uint32_t bytes;
} NeResource;

/* Every segment number in it is 0 or names a segment, and all contents lie within the file. */
typedef struct {
    Bytes file;
    uint32_t header_at;
    CountedName name;
    CountedName description;
    uint16_t flags;
    NeSystem system;
    uint16_t windows_version;
    uint16_t data_segment;
    uint16_t heap_bytes;
    uint16_t stack_bytes;
    uint16_t cs, ip, ss, sp;

    NeSegment *segments;
    size_t segment_count;
    NeEntry *entries; /* In the order of their ordinals. */
    size_t entry_count;
    NeExport *exports;
    size_t export_count;
    CountedName *modules; /* Those that it imports from. */
    size_t module_count;
    NeResource *resources; /* Windows's only. */
    size_t resource_count;
} NeModule;

/* Call ne_free whatever it returns. Errors are as for mz_parse. */
bool ne_parse(Bytes file, uint32_t header_at, NeModule *module, Error *error);
void ne_free(NeModule *module);

/* Fills `segment->bytes` bytes, expanding iterated data. */
void ne_read_segment(const NeModule *module, const NeSegment *segment, uint8_t *into);
/* NULL if there is none. Names match in any letter case. */
const NeEntry *ne_entry(const NeModule *module, uint16_t ordinal);
const NeEntry *ne_entry_named(const NeModule *module, CountedName name);

#endif
