/* What `extdos cc` and `extdos bind` share. */
#ifndef EXTDOS_CLI_SDK_H
#define EXTDOS_CLI_SDK_H

#include "format/reader.h"

#include <limits.h>

enum { MOST_PROGRAM_BYTES = 1024 * MIB };

/* The SDK's folder: in the build tree, or installed beside the command. */
bool sdk_find(char folder[PATH_MAX], Error *error);
/* Writes the parts in turn. The file is whole, or is left as it was. */
bool write_whole_file(const char *path, const Bytes *parts, size_t count, Error *error);
/* `extender` is a file in the SDK's lib folder. */
bool write_bound_program(const char *path, const char *extender, Bytes program, Error *error);
/* Its dot, or the end of the path. */
const char *extension_of(const char *path);

#endif
