/* `extdos desk`. */
#include "cli/cli.h"

#include <stdlib.h>

enum { LONGEST_SLICE_TICKS = 255 };

static bool parse_ticks(const char **text, char terminator, unsigned *ticks)
{
    char *end;
    unsigned long value = strtoul(*text, &end, 10);
    *text = end + 1;
    *ticks = (unsigned)value;
    return *end == terminator && value >= 1 && value <= LONGEST_SLICE_TICKS;
}

int command_desk(Extdos *machine, char **arguments)
{
    static const char *const own[] = {"--slices", NULL};
    DeskOptions options = DESK_DEFAULT_OPTIONS;
    for (int status;; arguments += 2) {
        if (!take_options(machine, &arguments, own, &status))
            return status;
        if (!*arguments || strcmp(*arguments, own[0]) != 0)
            break;
        const char *slices = arguments[1];
        if (!slices || !parse_ticks(&slices, ',', &options.foreground_ticks) ||
            !parse_ticks(&slices, '\0', &options.background_ticks))
            return complain(EXIT_FAILED,
                            "--slices needs two counts of ticks from 1 to %d, as in --slices 9,3",
                            LONGEST_SLICE_TICKS);
    }
    arguments += *arguments && strcmp(*arguments, "--") == 0;
    const Settings *settings = &machine->settings;
    if (settings->profile || settings->gdb_port != NO_PORT || settings->depfile ||
        settings->trace_file)
        return complain(
            EXIT_FAILED,
            "--depfile, --gdb, --profile and --trace-file go with a plain run, not with desk");

    options.programs = (const char *const *)arguments;
    Desk *desk = desk_create(machine, options);
    if (desk)
        confine_desk(desk, machine);
    int status = desk ? desk_with_signals(desk, machine)
                      : complain(EXIT_FAILED, "%s", extdos_error(machine));
    desk_destroy(desk);
    return status;
}
