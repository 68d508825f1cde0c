/* What the fuzz targets share. */
#ifndef EXTDOS_TESTS_FUZZ_FUZZ_H
#define EXTDOS_TESTS_FUZZ_FUZZ_H

#include "debug/target.h"
#include "desk/desk.h"
#include "format/reader.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* In a machine's `choices`. The bits between them pick its CPU and its --host. */
enum {
    USES_INTERPRETER = 1 << 0,
    IS_TRACED = 1 << 5,
};

/* By its path in the build folder, such as "guest/fuzz/puppet.com". To be freed. */
uint8_t *read_guest_program(const char *name, size_t *size);
/* Writes a file in the current folder, after a guest program if one is named. */
void put_file(const char *name, const char *guest_program, const uint8_t *data, size_t size);

/* A machine with a repeatable clock and no streams. */
Extdos *make_machine(uint8_t choices);
/* Keys and clicks, for a screen of that size. The last few bytes are their seed. */
void type_at_random(Extdos *machine, Bytes bytes, ScreenSize screen);
#define DESK_SIZE ((ScreenSize){100, 37})
#define WINDOWS_SIZE ((ScreenSize){320, 200})
/* Also empties the current folder. */
void destroy_machine(Extdos *machine);
/* Ends a machine that was started, looks at its screen, and destroys it. */
void finish_machine(Extdos *machine);
/* Runs a program for a short while, and then destroys the machine. */
void run_briefly(Extdos *machine, const char *const *arguments);

Desk *make_desk(Extdos *model, const char *const *programs);
/* For a short while, if it is not NULL. Then destroys it and its model. */
void run_desk(Desk *desk, Extdos *model);

/* A small program under the debugger, which is interrupted whenever it has run for a while. */
Target *make_target(uint8_t choices);
void destroy_target(Target *target);

#endif
