/* Chooses the subcommand. */
#include "cli/cli.h"
#include "win16/win16.h"

#include <stdio.h>

static const struct {
    const char *name;
    Command *run;
} commands[] = {
    {"run", command_run},     {"shell", command_shell}, {"inspect", command_inspect},
    {"info", command_info},   {"cc", command_cc},       {"bind", command_bind},
    {"debug", command_debug}, {"desk", command_desk},
};

static void print_message(void *owner, ExtdosMessageKind kind, const char *line)
{
    (void)owner;
    (void)kind;
    complain(0, "%s", line);
}

static int dispatch(Extdos *machine, char **arguments)
{
    int status;
    if (!take_options(machine, &arguments, NULL, &status))
        return status;
    for (size_t i = 0; *arguments && i < COUNT_OF(commands); i++) {
        if (strcmp(*arguments, commands[i].name) == 0)
            return commands[i].run(machine, arguments + 1);
    }
    return command_run(machine, arguments);
}

int main(int count, char **arguments)
{
    Extdos *machine = extdos_create();
    if (!machine)
        return complain(EXIT_FAILED, "the host is out of memory");
    extdos_on_message(machine, print_message, NULL);
    win16_offer(machine);
    int status = dispatch(machine, arguments + (count > 0));
    extdos_destroy(machine);
    return status;
}
