/* `extdos run` and `extdos shell`. */
#include "cli/cli.h"

static bool is_option(const char *argument, const char *name)
{
    return argument && strcmp(argument, name) == 0;
}

int command_run(Extdos *machine, char **arguments)
{
    int status;
    if (!take_options(machine, &arguments, NULL, &status))
        return status;
    arguments += is_option(*arguments, "--");
    if (!*arguments)
        return complain(EXIT_FAILED, "name a program to run; see extdos --help");
    if (!extdos_start(machine, (const char *const *)arguments))
        return complain_of(machine);
    confine_run(machine);
    return run_with_signals(machine);
}

int command_shell(Extdos *machine, char **arguments)
{
    static const char *const own[] = {"-c", NULL};
    int status;
    if (!take_options(machine, &arguments, own, &status))
        return status;
    const char *command = NULL;
    if (is_option(*arguments, "-c")) {
        command = arguments[1];
        if (!command)
            return complain(EXIT_FAILED, "-c needs a command: extdos shell -c 'dir'");
        arguments += 2;
    }
    if (*arguments)
        return complain(EXIT_FAILED, "the shell does not expect '%s'; quote a command after -c",
                        *arguments);
    if (!extdos_start_shell(machine, command))
        return complain_of(machine);
    confine_run(machine);
    return run_with_signals(machine);
}
