/* `extdos debug`. */
#include "cli/cli.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

int command_debug(Extdos *machine, char **arguments)
{
    static const char *const own[] = {"--input", NULL};
    /* Commands that are piped in are not the program's to read. */
    const char *input = isatty(STDIN_FILENO) ? NULL : "/dev/null";
    for (int status;; arguments += 2) {
        if (!take_options(machine, &arguments, own, &status))
            return status;
        if (!*arguments || strcmp(*arguments, own[0]) != 0)
            break;
        if (!(input = arguments[1]))
            return complain(EXIT_FAILED, "--input needs a value: --input FILE");
    }
    arguments += *arguments && strcmp(*arguments, "--") == 0;
    if (!*arguments)
        return complain(EXIT_FAILED, "name a program to debug; see extdos --help");
    if (machine->settings.profile || machine->settings.gdb_port != NO_PORT)
        return complain(EXIT_FAILED, "--gdb and --profile go with a plain run, not with debug");

    int descriptor = input ? open(input, O_RDONLY | O_CLOEXEC) : STDIN_FILENO;
    if (descriptor < 0)
        return complain(EXIT_FAILED, "cannot read %s: %s", input, strerror(errno));
    extdos_set_streams(machine, descriptor, STDOUT_FILENO, STDERR_FILENO);
    if (!extdos_start(machine, (const char *const *)arguments))
        return complain_of(machine);
    confine_debugger(machine);
    int status = debug_with_signals(machine);
    return status ? status : finish_printing();
}
