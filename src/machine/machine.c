/* The library's entry points, up to the start of a run. */
#include "machine/machine.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

const char *extdos_version(void)
{
    return EXTDOS_VERSION;
}

Extdos *extdos_create(void)
{
    Extdos *machine = calloc(1, sizeof *machine);
    if (machine) {
        machine->settings = settings_default();
        extdos_set_streams(machine, STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO);
    }
    return machine;
}

void extdos_destroy(Extdos *machine)
{
    if (!machine)
        return;
    machine_take_apart(machine);
    settings_free(&machine->settings);
    string_list_free(&machine->arguments);
    free(machine);
}

static bool note_failure(Extdos *machine)
{
    machine->status = (int)machine->error.status;
    return false;
}

static bool is_unstarted(Extdos *machine)
{
    return !machine->started ||
           error_set(&machine->error, EXIT_FAILED, "this machine has already been started");
}

bool extdos_set(Extdos *machine, const char *option, const char *value)
{
    if (is_unstarted(machine) && settings_set(&machine->settings, option, value, &machine->error))
        return true;
    return note_failure(machine);
}

bool extdos_mount(Extdos *machine, char letter, const char *folder, bool is_read_only)
{
    char *mount;
    /* The dot keeps a folder whose own name ends in ":ro" whole. */
    bool needs_dot = !is_read_only && strstr(folder, ":ro");
    if (asprintf(&mount, "%c=%s%s", letter, folder,
                 is_read_only ? ":ro"
                 : needs_dot  ? "/."
                              : "") < 0) {
        error_out_of_memory(&machine->error);
        return note_failure(machine);
    }
    bool is_set = extdos_set(machine, "drive", mount);
    free(mount);
    return is_set;
}

void extdos_set_streams(Extdos *machine, int input, int output, int error)
{
    machine->descriptors[STREAM_INPUT] = input;
    machine->descriptors[STREAM_OUTPUT] = output;
    machine->descriptors[STREAM_ERROR] = error;
}

void extdos_on_message(Extdos *machine, ExtdosMessageHandler *handler, void *owner)
{
    machine->on_message = handler;
    machine->message_owner = owner;
}

void machine_say(Extdos *machine, const char *format, ...)
{
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    if (machine->console)
        console_flush(machine->console);
    if (machine->on_message && !machine_hold_message(machine, line))
        machine->on_message(machine->message_owner, EXTDOS_NOTICE, line);
}

static bool keep_arguments(Extdos *machine, const char *const *arguments)
{
    for (; *arguments; arguments++) {
        if (!string_list_add(&machine->arguments, *arguments))
            return error_out_of_memory(&machine->error);
    }
    return true;
}

static bool start(Extdos *machine, DosLaunch launch)
{
    const Settings *settings = &machine->settings;
    launch.environment = (const char *const *)settings->environment.items;
    launch.drivers = (const char *const *)settings->drivers.items;
    launch.residents = (const char *const *)settings->residents.items;
    launch.directory = settings->directory;
    launch.raw_arguments = settings->has_raw_arguments;

    machine->started = host_monotonic_time();
    machine->is_running =
        machine_assemble(machine) && dos_launch(machine->dos, &launch, &machine->error);
    return machine->is_running || note_failure(machine);
}

bool extdos_start(Extdos *machine, const char *const *arguments)
{
    if (!arguments[0])
        error_set(&machine->error, EXIT_FAILED, "no program was named");
    if (!arguments[0] || !is_unstarted(machine) || !keep_arguments(machine, arguments))
        return note_failure(machine);
    const char *const *kept = (const char *const *)machine->arguments.items;
    return start(machine, (DosLaunch){.program = kept[0], .arguments = kept + 1});
}

bool extdos_start_shell(Extdos *machine, const char *command)
{
    if (!is_unstarted(machine) || !keep_arguments(machine, (const char *[]){command, NULL}))
        return note_failure(machine);
    return start(machine,
                 (DosLaunch){.shell_command = command ? machine->arguments.items[0] : NULL});
}

void extdos_stop(Extdos *machine, int status)
{
    atomic_store(&machine->stop_status, status != 0 ? status : EXIT_INTERRUPTED);
}

int extdos_status(const Extdos *machine)
{
    return machine->status;
}

const char *extdos_error(const Extdos *machine)
{
    return machine->error.message;
}
