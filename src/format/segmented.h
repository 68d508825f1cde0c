/* A 16-bit program laid out for our 286 extender: one image, its segments, and its selectors'
 * places. */
#ifndef EXTDOS_FORMAT_SEGMENTED_H
#define EXTDOS_FORMAT_SEGMENTED_H

#include "format/reader.h"

/*
 * These make what follows the extender in a bound file, for the caller to free; its layout is in
 * sdk/extender286/client.inc. Errors are as for mz_parse.
 */
bool segmented_from_ne(Bytes file, uint32_t header_at, Bytes *payload, Error *error);
/* `map` is the linker's, with LF line ends. */
bool segmented_from_mz(Bytes file, const char *map, Bytes *payload, Error *error);

#endif
