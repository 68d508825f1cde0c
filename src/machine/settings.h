/* The long options, which the command line, configuration files and the library all share. */
#ifndef EXTDOS_MACHINE_SETTINGS_H
#define EXTDOS_MACHINE_SETTINGS_H

#include "cpu/cpu.h"
#include "host/clock.h"

/* Owns its strings. `items` is NULL, or ends in NULL. */
typedef struct {
    char **items;
    size_t count;
} StringList;

bool string_list_add(StringList *list, const char *item);
void string_list_free(StringList *list);

typedef enum {
    ENGINE_JIT,
    ENGINE_INTERPRETER,
} Engine;

/* The highest interface to extended memory. Each level has those before it. */
typedef enum {
    HOST_RAW,
    HOST_XMS,
    HOST_VCPI,
    HOST_DPMI,
} HostLevel;

typedef struct {
    int width, height;
} ScreenSize;

enum { NO_PORT = 0x10000 };
#define NO_LIMIT UINT64_MAX

typedef struct {
    StringList drives; /* "L=FOLDER[:ro]" */
    StringList environment;
    StringList crlf_globs;
    uint16_t dos_version;
    StringList drivers;
    StringList residents;
    char *directory;
    char *depfile;
    char *keys;
    char *screenshot;
    char *printer;
    char *trace_file;
    char *profile;
    char *traced_services; /* NULL for no tracing, and empty for all. */

    uint32_t extended_memory;
    int host_level;
    int extender;
    unsigned xms_handles;
    unsigned hma_minimum_kib;
    int cpu_model;
    int engine;
    int display;
    ScreenSize desktop;
    unsigned codepage;
    unsigned gdb_port; /* Or NO_PORT. */
    bool has_fixed_clock;
    time_t clock_start;
    Nanoseconds timeout; /* 0 for none. */
    Nanoseconds run_for; /* Likewise. */
    uint64_t max_output; /* Or NO_LIMIT. */

    bool converts_text;
    bool has_raw_arguments;
    bool follows_links;
    bool has_no_sandbox;
    bool reports_statistics;
} Settings;

typedef struct Option Option;

struct Option {
    const char *name;
    const char *value_name; /* NULL if it takes none; in brackets if the value may be left out. */
    const char *help;
    bool (*parse)(const Option *option, const char *value, Settings *settings, Error *error);
    size_t field; /* Its offset in Settings. */
    /* For a choice: what each word of `value_name`, between the bars, stands for. */
    int choices[6];
};

/* In the order of --help. NULL past the last. */
const Option *option_at(size_t index);
const Option *option_named(const char *name);
bool option_needs_value(const Option *option);

Settings settings_default(void);
bool settings_set(Settings *settings, const char *name, const char *value, Error *error);
/* Takes SOURCE_DATE_EPOCH from the host's environment, unless the clock is already fixed. */
bool settings_take_source_date(Settings *settings, Error *error);
/* When the run ends by the program's own clock, or NEVER. */
Nanoseconds settings_clock_limit(const Settings *settings);
/* Whether a program that waits for a key that cannot come should be left to wait. */
bool settings_await_screenshot(const Settings *settings);
void settings_free(Settings *settings);

#endif
