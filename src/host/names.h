/* DOS file names, in a code page: letter case, and what makes an 8.3 name. */
#ifndef EXTDOS_HOST_NAMES_H
#define EXTDOS_HOST_NAMES_H

#include "host/codepage.h"

/* The sizes in bytes allow for the NUL. */
enum {
    NAME_STEM_LENGTH = 8,
    NAME_EXTENSION_LENGTH = 3,
    SHORT_NAME_BYTES = NAME_STEM_LENGTH + 1 + NAME_EXTENSION_LENGTH + 1,
    LONG_NAME_BYTES = 256,
    DOS_PATH_BYTES = 261,
};

uint8_t char_to_upper(Codepage *codepage, uint8_t byte);
uint8_t char_to_lower(Codepage *codepage, uint8_t byte);
void name_to_upper(Codepage *codepage, char *name);
void name_to_lower(Codepage *codepage, char *name);

bool char_fits_short_name(uint8_t byte);
bool char_fits_long_name(uint8_t byte);
bool name_is_short(const char *name);
/*
 * An 8.3 name such as LON~3K7Q.TXT. It depends on `host_name` and `attempt` alone, so it stays the
 * same whatever else the folder holds.
 */
void name_make_alias(const char *host_name, unsigned attempt, char alias[SHORT_NAME_BYTES]);

#endif
