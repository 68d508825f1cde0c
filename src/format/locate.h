/* Finding the program in a file, behind whatever stubs and extenders are bound in front of it. */
#ifndef EXTDOS_FORMAT_LOCATE_H
#define EXTDOS_FORMAT_LOCATE_H

#include "format/reader.h"

typedef enum {
    FORMAT_NONE, /* It has no header, as a COM program has none. */
    FORMAT_MZ,
    FORMAT_NE,
    FORMAT_LE,
    FORMAT_LX,
    FORMAT_PE,
    FORMAT_MP,
    FORMAT_REX,
    FORMAT_P2,
    FORMAT_P3,
    FORMAT_BW,
    FORMAT_XP,
    FORMAT_COFF,
} Format;

/* A file that is read only where it must be. `read` returns how many bytes it got. */
typedef struct {
    size_t (*read)(void *owner, uint32_t at, void *into, size_t length);
    void *owner;
    uint32_t size;
} FileReader;

FileReader reader_of_bytes(Bytes *bytes);

/* Only signatures have been checked. */
typedef struct {
    Format format;
    uint32_t at;      /* Its header; 0 if nothing is bound in front. */
    uint32_t stub_at; /* The last MZ header before it. */
    /* Further modules come before it: DOS/16M's packages, DOS/4G, or Phar Lap's drivers. */
    bool has_companions;
} Location;

Location format_locate(FileReader file);
const char *format_name(Format format);

#define DOS4G_STUB_NAME "DOS/4GW stub"

/* An extender, known by the text in its code. The name is NULL, or the version empty, if untold. */
typedef struct {
    const char *name;
    char version[8];
} BoundExtender;

BoundExtender format_bound_extender(Bytes file, Location location);

#endif
