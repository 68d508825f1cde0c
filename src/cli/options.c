/* The options on the command line. Names are never abbreviated, so a new one breaks no script. */
#include "cli/cli.h"

#include <stdio.h>

bool is_among(const char *argument, const char *const *list)
{
    for (; list && *list; list++) {
        if (strcmp(argument, *list) == 0)
            return true;
    }
    return false;
}

/* Takes "--name", "--name=value" or "--name value". */
static bool take_option(Extdos *machine, char ***arguments)
{
    const char *argument = *(*arguments)++;
    if (argument[1] != '-')
        return error_set(&machine->error, EXIT_FAILED, "there is no option %s; see extdos --help",
                         argument);
    const char *equals = strchr(argument, '=');
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(argument + 2, "="), argument + 2);

    bool is_config = strcmp(name, "config") == 0;
    const Option *option = option_named(name);
    const char *value = equals ? equals + 1 : NULL;
    if (!value && **arguments && (is_config || (option && option_needs_value(option))))
        value = *(*arguments)++;
    if (!is_config)
        return extdos_set(machine, name, value);
    if (!value)
        return error_set(&machine->error, EXIT_FAILED, "--config needs a value: --config FILE");
    return read_configuration(machine, value);
}

bool take_options(Extdos *machine, char ***arguments, const char *const *own, int *status)
{
    static const char *const help[] = {"--help", "-h", NULL};
    for (const char *next; (next = **arguments) && next[0] == '-' && next[1];) {
        if (strcmp(next, "--") == 0 || is_among(next, own))
            break;
        if (is_among(next, help)) {
            print_help();
            *status = finish_printing();
            return false;
        }
        if (strcmp(next, "--version") == 0) {
            printf("extdos %s\n", extdos_version());
            *status = finish_printing();
            return false;
        }
        if (!take_option(machine, arguments)) {
            *status = complain_of(machine);
            return false;
        }
    }
    return true;
}

bool take_options_and_json(Extdos *machine, char ***arguments, bool *is_json, int *status)
{
    static const char *const own[] = {"--json", NULL};
    *is_json = false;
    while (take_options(machine, arguments, own, status)) {
        if (!**arguments || !is_among(**arguments, own))
            return true;
        *is_json = true;
        (*arguments)++;
    }
    return false;
}
