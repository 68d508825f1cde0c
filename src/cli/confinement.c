/* What each subcommand's sandbox lets through. */
#include "cli/cli.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_wanted(const Extdos *machine)
{
#ifdef EXTDOS_SANITIZED
    /* The sanitizers read /proc, and start a symbolizer. */
    (void)machine;
    return false;
#else
    return !machine->settings.has_no_sandbox;
#endif
}

static bool may_open_window(const Settings *settings)
{
    return settings->display == DISPLAY_WINDOW ||
           (settings->display == DISPLAY_AUTO && !settings->screenshot && host_has_desktop());
}

/* A rule needs a file to hold on to, so one that no drive covers is made now. */
static void allow_output(Sandbox *sandbox, const Drives *drives, const char *path)
{
    if (!path || sandbox->ruleset < 0)
        return;
    if (host_path_kind(path) == HOST_PATH_NEW_FILE && !drives_could_create(drives, path)) {
        int file = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, DEFFILEMODE);
        if (file >= 0)
            close(file);
    }
    sandbox_allow_path(sandbox, path, SANDBOX_WRITE_FILE);
}

static Sandbox begin(Extdos *machine)
{
    const Settings *settings = &machine->settings;
    Sandbox sandbox = sandbox_begin((SandboxNeeds){.opens_window = may_open_window(settings),
                                                   .listens = settings->gdb_port != NO_PORT});
    sandbox_allow_path(&sandbox, getenv("EXTDOS_FONTS"), SANDBOX_READ);
    drives_allow(machine->drives, &sandbox);
    const char *const outputs[] = {settings->depfile, settings->screenshot, settings->profile,
                                   settings->printer};
    for (size_t i = 0; i < COUNT_OF(outputs); i++)
        allow_output(&sandbox, machine->drives, outputs[i]);
    return sandbox;
}

SandboxWalls confine_run(Extdos *machine)
{
    if (!is_wanted(machine))
        return (SandboxWalls){0};
    Sandbox sandbox = begin(machine);
    return sandbox_enter(&sandbox);
}

void confine_debugger(Extdos *machine)
{
    if (!is_wanted(machine))
        return;
    Sandbox sandbox = begin(machine);
    /* Its user may name any file of symbols. */
    sandbox_allow_path(&sandbox, "/", SANDBOX_READ);
    sandbox_enter(&sandbox);
}

/* Windows that open later mount the model's drives, and make their TEMP inside the model's. */
void confine_desk(Desk *desk, Extdos *model)
{
    if (!is_wanted(model) || !machine_add_drives(model))
        return;
    Sandbox sandbox = begin(model);
    const char *temporary = drives_temporary_path(model->drives);
    if (temporary)
        setenv("TMPDIR", temporary, true);
    size_t cursor = 0;
    for (const Extdos *machine; (machine = desk_next_machine(desk, &cursor));) {
        if (machine->drives)
            drives_allow(machine->drives, &sandbox);
    }
    sandbox_enter(&sandbox);
}

void confine_to_open_files(const Extdos *machine)
{
    if (!is_wanted(machine))
        return;
    Sandbox sandbox = sandbox_begin((SandboxNeeds){0});
    sandbox_enter(&sandbox);
}
