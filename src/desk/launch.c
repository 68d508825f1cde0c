/* Opens a window for a program, a command or a DVP file. */
#include "desk/state.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

enum { MOST_WORDS = 64 };

static const char *base_name(const char *path)
{
    for (const char *at = path; *at && *at != ' '; at++) {
        if (*at == '/' || *at == '\\')
            path = at + 1;
    }
    return path;
}

static Process *open_window(Desk *desk, const char *name)
{
    char title[DVP_TITLE_BYTES + 1];
    desk_to_codepage(desk, *name ? name : "DOS", title, sizeof title);
    Process *process = process_create(desk, title);
    if (process)
        desk_bring_forward(desk, process);
    return process;
}

/* A line may start with options for its own machine, as in "host=raw cpu=386 GAME". */
static const char *skip_option(const char *line)
{
    static const char *const names[] = {"host=", "cpu=", "memory=", "extender="};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (strncmp(line, names[i], strlen(names[i])) == 0) {
            line += strcspn(line, " ");
            return line + strspn(line, " ");
        }
    }
    return NULL;
}

static const char *skip_options(const char *line)
{
    for (const char *next; (next = skip_option(line));)
        line = next;
    return line;
}

static bool take_options(Extdos *machine, const char *line)
{
    for (const char *next; (next = skip_option(line)); line = next) {
        char option[LONGEST_NAME];
        snprintf(option, sizeof option, "%.*s", (int)strcspn(line, " "), line);
        char *value = strchr(option, '=');
        *value++ = '\0';
        if (!extdos_set(machine, option, value))
            return false;
    }
    return true;
}

/* Runs `words` as a program if there are any, and else the line's command or the prompt. */
static bool start(Process *process, Extdos *machine, const char *const *words, const char *line)
{
    const char *command = skip_options(line);
    if (!machine) {
        process_fail(process, EXIT_FAILED, "the host is out of memory");
        return false;
    }
    if (!take_options(machine, line) ||
        !(words ? extdos_start(machine, words)
                : extdos_start_shell(machine, *command ? command : NULL))) {
        process_fail(process, extdos_status(machine), "%s", extdos_error(machine));
        return false;
    }
    process_begin(process);
    return true;
}

static void shape_window(Process *process, const ProgramFile *file)
{
    Desk *desk = process->desk;
    Window *window = &process->main->window;
    /* A program that writes to video memory itself counts on the usual shape. */
    if (file->screen_rows && file->screen_columns && !file->writes_to_screen)
        window_set_extent(window, pair(file->screen_rows, file->screen_columns));
    if (file->window_rows && file->window_columns)
        window->size = pair(file->window_rows, file->window_columns);
    if (file->has_place)
        window->place =
            pair(MIN(file->row, desk->size.row - 2), MIN(file->column, desk->size.column - 1));
    window->forbidden = file->forbids_closing ? 1U << ACTION_CLOSE : 0;
    window_settle(window);
    process->is_hidden = file->starts_hidden;
    if (file->starts_hidden || file->starts_in_background) {
        stack_lower_process(process);
        desk_choose_foreground(desk);
    }
}

static void start_program_file(Process *process, const ProgramFile *file)
{
    Codepage *codepage = &process->desk->model->codepage;
    char line[2 * DVP_STRING_BYTES + 2];
    char command[sizeof line * UTF8_MAX_BYTES];
    char directory[sizeof file->directory * UTF8_MAX_BYTES];
    snprintf(line, sizeof line, "%s%s%s", file->program, *file->parameters ? " " : "",
             file->parameters);
    process->file = *file;
    snprintf(process->main->window.title, LONGEST_NAME, "%s",
             *file->title ? file->title : file->program);
    if (!codepage_to_utf8(codepage, line, command, sizeof command) ||
        !codepage_to_utf8(codepage, file->directory, directory, sizeof directory)) {
        process_fail(process, EXIT_NOT_RUNNABLE,
                     "its DVP file has a character that code page %u lacks", codepage->number);
        return;
    }
    Extdos *machine = process_prepare(process);
    if (machine && *directory)
        machine->settings.directory = process->directory = strdup(directory);
    if (machine && file->most_expanded_kib)
        machine->settings.extended_memory = MIN(
            machine->settings.extended_memory,
            (uint32_t)round_up(file->most_expanded_kib * KIB, PAGE_BYTES) + HMA_END - HMA_START);
    if (!start(process, machine, NULL, *file->program ? command : ""))
        return;
    unsigned kib = dos_limit_memory(
        machine->dos, file->most_kib ? MAX(file->most_kib, file->least_kib) : UINT_MAX);
    if (kib < file->least_kib)
        process_fail(process, EXIT_NOT_RUNNABLE,
                     "its DVP file asks for %u KB, and a window has only %u", file->least_kib, kib);
    else
        shape_window(process, file);
}

Process *desk_open_program_file(Desk *desk, const ProgramFile *file)
{
    Process *process = open_window(desk, "");
    if (process)
        start_program_file(process, file);
    return process;
}

static bool names_program_file(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && (strcasecmp(dot, ".dvp") == 0 || strcasecmp(dot, ".pif") == 0) &&
           (!strchr(path, ' ') || host_path_kind(path) == HOST_PATH_FILE);
}

static Process *open_named_program_file(Desk *desk, const char *path)
{
    Process *process = open_window(desk, base_name(path));
    if (!process)
        return NULL;
    uint8_t bytes[DVP_BYTES];
    ProgramFile file;
    Error error;
    FILE *stream = fopen(path, "re");
    size_t length = stream ? fread(bytes, 1, sizeof bytes, stream) : 0;
    if (!stream || ferror(stream))
        process_fail(process, stream ? EXIT_NOT_RUNNABLE : EXIT_NOT_FOUND, "%s: %s", path,
                     strerror(errno));
    else if (!dvp_parse(bytes, length, &file, &error))
        process_fail(process, error.status, "%s: %s", path, error.message);
    else
        start_program_file(process, &file);
    if (stream)
        fclose(stream);
    return process;
}

Process *desk_open_command(Desk *desk, const char *line)
{
    const char *command = skip_options(line);
    if (names_program_file(line))
        return open_named_program_file(desk, line);
    Process *process = open_window(desk, base_name(command));
    if (process && start(process, process_prepare(process), NULL, line))
        process->file.closes_on_exit = !*command;
    return process;
}

Process *desk_open_argument(Desk *desk, const char *whole)
{
    const char *argument = skip_options(whole);
    char line[PATH_MAX];
    const char *words[MOST_WORDS + 1] = {argument};
    if (host_path_kind(argument) != HOST_PATH_FILE) {
        snprintf(line, sizeof line, "%s", argument);
        char *rest;
        size_t count = 0;
        while (count < MOST_WORDS && (words[count] = strtok_r(count ? NULL : line, " ", &rest)))
            count++;
        bool is_simple = count > 0 && count < MOST_WORDS && !strpbrk(argument, "<>|\"");
        if (!is_simple || (host_path_kind(words[0]) != HOST_PATH_FILE && !strpbrk(words[0], "./")))
            return desk_open_command(desk, whole);
    }
    if (names_program_file(whole))
        return open_named_program_file(desk, whole);
    const char *slash = strrchr(words[0], '/');
    Process *process = open_window(desk, slash ? slash + 1 : words[0]);
    if (process)
        start(process, process_prepare(process), words, whole);
    return process;
}
