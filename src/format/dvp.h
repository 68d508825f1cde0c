/* DESQview's program files (.DVP), and the TopView .PIF files that they extend. */
#ifndef EXTDOS_FORMAT_DVP_H
#define EXTDOS_FORMAT_DVP_H

#include "base/base.h"

enum {
    DVP_TITLE_BYTES = 30,
    DVP_STRING_BYTES = 64,
    DVP_BYTES = 0x1A0, /* Nothing past these is used. */
};

/* Strings are in the code page, with no control characters. A size of 0 means no choice. */
typedef struct {
    char title[DVP_TITLE_BYTES + 1];
    char program[DVP_STRING_BYTES + 1]; /* Empty for the DOS prompt. */
    char parameters[DVP_STRING_BYTES + 1];
    char directory[DVP_STRING_BYTES + sizeof "C:\\"]; /* With its drive, or empty. */
    uint16_t least_kib;
    uint16_t most_kib;
    uint16_t most_expanded_kib;
    uint8_t screen_rows, screen_columns;
    uint8_t window_rows, window_columns;
    uint8_t row, column;
    bool has_place;
    bool writes_to_screen;
    bool runs_only_in_foreground;
    bool shares_system_memory;
    bool closes_on_exit;
    bool forbids_closing;
    bool starts_hidden;
    bool starts_in_background;
} ProgramFile;

/* Errors have the status EXIT_NOT_RUNNABLE, and read well after "NAME: ". */
bool dvp_parse(const uint8_t *bytes, size_t length, ProgramFile *file, Error *error);

#endif
