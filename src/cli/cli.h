/* The extdos command. */
#ifndef EXTDOS_CLI_CLI_H
#define EXTDOS_CLI_CLI_H

#include "desk/desk.h"

/* A subcommand. `arguments` ends in NULL, and starts after its name. Returns the exit status. */
typedef int Command(Extdos *machine, char **arguments);

Command command_run;
Command command_shell;
Command command_debug;
Command command_desk;
Command command_cc;
Command command_bind;
Command command_info;
Command command_inspect;

/* Prints "extdos: " and a line on stderr, and returns `status`. */
int complain(int status, const char *format, ...) PRINTF_LIKE(2, 3);
/* Complains of the machine's last error, and returns its status. */
int complain_of(const Extdos *machine);
/* The status of a command whose work was to print: a failure if stdout could not be written. */
int finish_printing(void);
void print_help(void);

/*
 * Gives the machine the options at the front of `*arguments`, and moves past them. It stops at
 * those in `own`, a list that ends in NULL. False means that the command is over, with `*status`.
 */
bool take_options(Extdos *machine, char ***arguments, const char *const *own, int *status);
/* Likewise, for a subcommand that has --json. */
bool take_options_and_json(Extdos *machine, char ***arguments, bool *is_json, int *status);
/* `list` ends in NULL, or is NULL. */
bool is_among(const char *argument, const char *const *list);
bool read_configuration(Extdos *machine, const char *path);

/* These raise the sandbox, once the drives are mounted and before any of the program runs. */
SandboxWalls confine_run(Extdos *machine);
void confine_debugger(Extdos *machine);
void confine_desk(Desk *desk, Extdos *model);
void confine_to_open_files(const Extdos *machine);

/* Runs a started machine to its end. Signals end the run in good order. */
int run_with_signals(Extdos *machine);
/* The same for a desk, with its settings in a machine that has not been started. */
int desk_with_signals(Desk *desk, Extdos *machine);
/* The same under the debugger, to which Ctrl-C then goes. */
int debug_with_signals(Extdos *machine);

#endif
