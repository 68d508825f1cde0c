/*
 * libextdos: runs DOS programs inside your process.
 *
 * A machine runs one program, once. Machines share nothing, so each thread may have its own; one
 * machine must not be used by two threads at a time. The library never prints or exits.
 */
#ifndef EXTDOS_H
#define EXTDOS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

typedef struct Extdos Extdos;

typedef enum {
    EXTDOS_NOTICE, /* Something that the user should know, such as why a run failed. */
    EXTDOS_TRACE,
} ExtdosMessageKind;

/* One line of UTF-8, with no line end. */
typedef void ExtdosMessageHandler(void *owner, ExtdosMessageKind kind, const char *line);

const char *extdos_version(void);

/* NULL if the host is out of memory. */
Extdos *extdos_create(void);
void extdos_destroy(Extdos *machine);

/*
 * Before the start. An option is one of the command's long options without its dashes, as in
 * extdos_set(machine, "drive", "D=/data:ro"). `value` is NULL for an option that takes none.
 */
bool extdos_set(Extdos *machine, const char *option, const char *value);
/* Makes a host folder a drive. C: is the process's current folder unless you mount another. */
bool extdos_mount(Extdos *machine, char letter, const char *folder, bool is_read_only);
/* Has the screen kept for extdos_screen_text. It then also shows what goes to a pipe or a file. */
void extdos_watch_screen(Extdos *machine);
/* The program's standard streams: by default 0, 1 and 2. They stay yours to close. */
void extdos_set_streams(Extdos *machine, int input, int output, int error);
void extdos_on_message(Extdos *machine, ExtdosMessageHandler *handler, void *owner);

/* `arguments` ends in NULL, and starts with the program's host path. */
bool extdos_start(Extdos *machine, const char *const *arguments);
/* Runs one command line, or prompts for them if `command` is NULL. */
bool extdos_start_shell(Extdos *machine, const char *command);

/* Runs, or waits, for about that long. False once the program has ended. */
bool extdos_step(Extdos *machine, int64_t microseconds);
/* Runs to the end, and returns the exit status. */
int extdos_run(Extdos *machine);
/* Ends the run soon, with that status. Safe in a signal handler and from another thread. */
void extdos_stop(Extdos *machine, int status);

/*
 * The screen as lines of UTF-8, between steps or after the end. Free it with free(). NULL if the
 * screen shows graphics, or is not watched.
 */
char *extdos_screen_text(Extdos *machine);

/* After the end, or after a call has returned false: the status that the command would give. */
int extdos_status(const Extdos *machine);
/* Why the last call that returned false did so. */
const char *extdos_error(const Extdos *machine);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
