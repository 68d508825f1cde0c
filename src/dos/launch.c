/* From a Linux command line to a first process: drives, environment and exit status. */
#include "dos/drivers/drivers.h"
#include "dos/shell/commands.h"

#include <stdio.h>

enum {
    /* Block drivers get the letters after C:, as in DOS, wherever their files are. */
    FIRST_DRIVE_AFTER_DRIVERS = 'L' - 'A',
};

static bool create_root_process(Dos *dos, Error *error)
{
    const uint16_t size = SHELL_BYTES / PARAGRAPH_BYTES;
    uint16_t psp;
    if (arena_allocate_low(dos, size, &psp))
        return error_set(error, EXIT_FAILED, "DOS has no memory left for its shell");
    block_set_owner(dos, psp, psp);
    memory_write(dos->memory, real_address(psp - 1, MCB_NAME), "COMMAND", sizeof "COMMAND");
    psp_create(dos, psp, psp + size);
    dos->root_psp = psp;
    shell_claim_vector(dos);
    dos_set_current_psp(dos, psp);
    dos_set_dta(dos, far_pointer(psp, PSP_TAIL));

    /* Windows finds the size of a table entry from the first ones, so keep DOS's order. */
    handle_exchange(dos, HANDLE_AUX, sft_open_device(dos, &dos->devices[DEVICE_AUX], MODE_UPDATE));
    OpenFile *console = sft_open_device(dos, &dos->devices[DEVICE_CON], MODE_UPDATE);
    handle_exchange(dos, HANDLE_PRINTER,
                    sft_open_device(dos, &dos->devices[DEVICE_PRN], MODE_WRITE));
    dos->screen = console;
    for (Stream stream = 0; stream < STREAM_COUNT; stream++) {
        OpenFile *file = console;
        if (!console_is_terminal(dos->console, stream))
            file = sft_open_stream(dos, stream);
        else if (stream == STREAM_ERROR)
            file = sft_open_device(dos, &dos->error_console, MODE_UPDATE);
        else
            sft_retain(dos, console);
        handle_exchange(dos, stream, file);
    }
    return true;
}

static bool set_given_variable(Dos *dos, const char *given, Error *error)
{
    char variable[ENVIRONMENT_MAX_BYTES];
    if (!text_from_host(dos, given, variable, sizeof variable, error))
        return false;
    char *equals = strchr(variable, '=');
    if (!equals || equals == variable)
        return error_set(error, EXIT_FAILED, "--env %s: write it as NAME=VALUE", given);
    *equals = '\0';
    return !environment_set(dos, variable, equals + 1) ||
           error_set(error, EXIT_FAILED, "--env %s: the environment is over DOS's limit of 32 KB",
                     variable);
}

static bool build_environment(Dos *dos, Error *error)
{
    char value[COMMAND_LINE_BYTES];
    snprintf(value, sizeof value, "%c:\\COMMAND.COM", 'A' + dos->system_drive);
    environment_set(dos, "COMSPEC", value);
    value[PATH_ROOT_LENGTH] = '\0';
    environment_set(dos, "PATH", value);
    environment_set(dos, "TEMP", dos->temporary_folder.text);
    environment_set(dos, "TMP", dos->temporary_folder.text);
    /* Without this, ports of GCC share one file in the root with all other runs there. */
    environment_set(dos, "TMPDIR", dos->temporary_folder.text);
    for (const char *const *given = dos->launch.environment; given && *given; given++) {
        if (!set_given_variable(dos, *given, error))
            return false;
    }
    if (!strchr(dos->program.text, '\\'))
        return true;
    Path folder = path_folder(&dos->program);
    char search_path[2 * sizeof value + 1];
    environment_get(dos, "PATH", value, sizeof value);
    bool was_given = strlen(value) != PATH_ROOT_LENGTH || value[0] != 'A' + dos->system_drive;
    snprintf(search_path, sizeof search_path, "%s%s%s", was_given ? value : folder.text,
             value[0] ? ";" : "", was_given ? folder.text : value);
    environment_set(dos, "PATH", search_path);
    return true;
}

/* A host path becomes a DOS path. Any other name is left for the shell's search. */
static bool expose_program(Dos *dos, const char *name, Path *path, Error *error)
{
    bool was_mounted;
    HostPathKind kind = host_path_kind(name);
    if (!strchr(name, '/') && kind != HOST_PATH_FILE)
        return text_from_host(dos, name, path->text, sizeof path->text, error);
    if (kind == HOST_PATH_FOLDER)
        return error_set(error, EXIT_NOT_RUNNABLE, "%s: it is a folder, not a DOS program", name);
    return drives_expose(dos->drives, name, true, path->text, sizeof path->text, &was_mounted,
                         error);
}

static bool expose_resident(Dos *dos, const char **line, char *name, Path *path, Error *error)
{
    take_word(line, BLANKS, name, HOST_PATH_BYTES);
    return expose_program(dos, name, path, error);
}

static bool run_named(Shell *shell, const char *name, Path path, const char *tail,
                      const char *const *words, Error *error)
{
    Dos *dos = shell->dos;
    Path found = path;
    HostPathKind kind = host_path_kind(name);
    if (kind != HOST_PATH_FILE && !shell_find_program(shell, path.text, &found)) {
        if (kind == HOST_PATH_FOLDER)
            return error_set(error, EXIT_NOT_RUNNABLE, "%s: it is a folder, not a DOS program",
                             name);
        return error_set(error, EXIT_NOT_FOUND,
                         "%s: no such file; give the path of a COM, EXE or BAT file", name);
    }
    DosError failure = shell_run_program(shell, &found, tail, words);
    if (failure && dos->load_error.status)
        return error_set(error, dos->load_error.status, "%s: %s", name, dos->load_error.message);
    return !failure || error_set(error, EXIT_NOT_RUNNABLE, "%s: cannot run it: %s", name,
                                 dos_error_name(failure));
}

static bool load_resident(Shell *shell, const char *line, Error *error)
{
    char name[HOST_PATH_BYTES];
    char tail[COMMAND_LINE_BYTES];
    Path path;
    return expose_resident(shell->dos, &line, name, &path, error) &&
           text_from_host(shell->dos, line, tail, sizeof tail, error) &&
           run_named(shell, name, path, tail, NULL, error);
}

static bool load_driver(Dos *dos, const char *line, Error *error)
{
    char name[HOST_PATH_BYTES];
    char tail[COMMAND_LINE_BYTES];
    Path typed;
    Path path;
    FileStatus status;
    Error cause;
    if (!expose_resident(dos, &line, name, &typed, error) ||
        !text_from_host(dos, line, tail, sizeof tail, error))
        return false;
    if (path_resolve(dos, typed.text, NAMES_LONG, &path) || path_status(dos, &path, &status))
        return error_set(error, EXIT_NOT_FOUND, "--device %s: no such file", name);
    return driver_install(dos, &path, tail, &cause) ||
           error_set(error, cause.status, "--device %s: %s", name, cause.message);
}

static bool enter_directory(Dos *dos, Error *error)
{
    char typed[DOS_PATH_BYTES];
    Path path;
    if (!text_from_host(dos, dos->launch.directory, typed, sizeof typed, error))
        return false;
    if (path_resolve(dos, typed, NAMES_LONG, &path) || change_directory(dos, &path))
        return error_set(error, EXIT_FAILED,
                         "--cwd %s: there is no such DOS directory; mount its drive with --drive",
                         dos->launch.directory);
    select_drive(dos, path_drive(&path));
    return true;
}

static bool expose_residents(Dos *dos, const char *const *lines, Error *error)
{
    for (; lines && *lines; lines++) {
        char name[HOST_PATH_BYTES];
        const char *line = *lines;
        if (!expose_resident(dos, &line, name, &(Path){0}, error))
            return false;
    }
    return true;
}

static bool mount_named_paths(Dos *dos, Error *error)
{
    const DosLaunch *launch = &dos->launch;
    if (launch->drivers && *launch->drivers)
        drives_expose_from(dos->drives, FIRST_DRIVE_AFTER_DRIVERS);
    if (launch->program && !expose_program(dos, launch->program, &dos->program, error))
        return false;
    return expose_residents(dos, launch->drivers, error) &&
           expose_residents(dos, launch->residents, error) &&
           translate_arguments(dos, &dos->arguments, error);
}

static bool prepare(Dos *dos, Error *error)
{
    const DosLaunch *launch = &dos->launch;
    disks_attach(dos);
    if (!create_root_process(dos, error) || !build_environment(dos, error))
        return false;
    for (const char *const *driver = launch->drivers; driver && *driver; driver++) {
        if (!load_driver(dos, *driver, error))
            return false;
    }
    return !launch->directory || enter_directory(dos, error);
}

static bool run(Dos *dos, int *status, Error *error)
{
    const DosLaunch *launch = &dos->launch;
    Arguments *arguments = &dos->arguments;
    if (!prepare(dos, error))
        return false;
    Shell shell = shell_start(dos);
    for (const char *const *resident = launch->residents; resident && *resident; resident++) {
        if (!load_resident(&shell, *resident, error))
            return false;
    }
    shell.status = shell.error_level = 0;
    bool ok = true;
    if (launch->program) {
        ok = run_named(&shell, launch->program, dos->program, arguments->tail, arguments->words,
                       error);
    } else if (!launch->shell_command) {
        shell_interact(&shell);
    } else if ((ok = text_from_host(dos, launch->shell_command, arguments->tail, COMMAND_LINE_BYTES,
                                    error))) {
        shell_run_typed(&shell, arguments->tail);
    }
    *status = shell.status;
    return ok;
}

static void boot(void *owner)
{
    Dos *dos = owner;
    Error error;
    int status;
    if (!run(dos, &status, &error)) {
        services_fail(dos->services, error.status, "%s", error.message);
        return;
    }
    const char *refused = drives_refused_change(dos->drives);
    if (status != 0 && refused)
        services_notice(
            dos->services,
            "it tried to change %s, on a read-only drive; mount that folder with --drive", refused);
    services_finish_for_program(dos->services, status);
}

bool dos_launch(Dos *dos, const DosLaunch *launch, Error *error)
{
    dos->launch = *launch;
    if (!mount_named_paths(dos, error))
        return false;
    if (drives_is_mounted(dos->drives, DRIVE_COUNT - 1) && drives_is_mounted(dos->drives, 0) &&
        drives_is_mounted(dos->drives, 1))
        return error_set(error, EXIT_FAILED, "DOS needs two drive letters itself; mount fewer");
    snprintf(dos->temporary_folder.text, DOS_PATH_BYTES, "%c:\\" TEMPORARY_FOLDER,
             'A' + drives_temporary(dos->drives));

    FarPointer entry = services_add_trap(dos->services, boot, dos);
    Registers regs = {.eip = entry.offset, .eflags = FLAG_IF};
    regs.cs = entry.segment;
    regs.ss = DATA_SEGMENT;
    regs.esp = SDA + SDA_BYTES;
    services_set_registers(dos->services, &regs);
    return true;
}
