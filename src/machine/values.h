/* The kinds of value that options take. Each stores its result in the option's field. */
#ifndef EXTDOS_MACHINE_VALUES_H
#define EXTDOS_MACHINE_VALUES_H

#include "machine/settings.h"

typedef bool ParseValue(const Option *option, const char *value, Settings *settings, Error *error);

ParseValue parse_flag;        /* bool */
ParseValue parse_string;      /* char * */
ParseValue parse_list_item;   /* StringList */
ParseValue parse_choice;      /* int */
ParseValue parse_number;      /* unsigned, up to 65535 */
ParseValue parse_size;        /* uint64_t */
ParseValue parse_memory_size; /* uint32_t */
ParseValue parse_seconds;     /* Nanoseconds */
ParseValue parse_dos_version; /* uint16_t, with the major number low */
ParseValue parse_screen_size; /* ScreenSize */
ParseValue parse_drive;       /* StringList */
ParseValue parse_variable;    /* StringList */
ParseValue parse_clock;

/* DOS keeps years from 1980 to 2099. */
#define FIRST_DOS_TIME ((time_t)315532800)
#define LAST_DOS_TIME ((time_t)4102444799)

#endif
