/* Reading a whole host file. */
#ifndef EXTDOS_HOST_TEXT_FILE_H
#define EXTDOS_HOST_TEXT_FILE_H

#include "base/base.h"

#define UTF8_MARK "\xEF\xBB\xBF"

/* The file's bytes and a NUL, to be freed. A file of more than `most` bytes is refused. */
uint8_t *whole_file_read(const char *path, size_t most, size_t *length, Error *error);

/*
 * A text file as people save them (LF, CRLF or CR; a byte-order mark; UTF-16; a final Ctrl-Z),
 * as one string with LF line ends, to be freed. UTF-16 becomes UTF-8, and no-break spaces
 * plain ones.
 */
char *text_file_read(const char *path, size_t most, Error *error);
/* The same for a file already read, with a NUL after it. It takes `text` over. */
char *text_from_bytes(char *text, size_t length, const char *path, Error *error);
/* Whether such a file is UTF-16. */
bool text_is_wide(const char *text, size_t length);
/* Whether it is sound UTF-8 and not just ASCII, which text in a code page next to never is. */
bool text_looks_like_utf8(const char *text);

#endif
