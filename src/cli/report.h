/* A tree of named values, printed on stdout as indented text or as JSON. */
#ifndef EXTDOS_CLI_REPORT_H
#define EXTDOS_CLI_REPORT_H

#include "base/base.h"

enum { REPORT_MOST_DEPTH = 8 };

typedef struct {
    bool is_json;
    unsigned depth;
    struct {
        bool is_list;
        bool is_one_line;
        size_t count;
    } levels[REPORT_MOST_DEPTH];
} Report;

Report report_begin(bool is_json);
void report_end(Report *report);

/* Names are in snake case. The items of a list have none, and each takes one line. */
void report_open_object(Report *report, const char *name);
void report_open_list(Report *report, const char *name);
void report_close(Report *report);

/* The text may be any bytes; those outside ASCII are taken as Latin-1. NULL is "none". */
void report_text(Report *report, const char *name, const char *text);
void report_number(Report *report, const char *name, uint64_t number);
/* A number that people read in hexadecimal. */
void report_address(Report *report, const char *name, uint64_t number);
void report_flag(Report *report, const char *name, bool flag);

#endif
