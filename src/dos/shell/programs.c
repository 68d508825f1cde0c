/* Finding programs, and running them through EXEC with their arguments. */
#include "dos/calls.h"
#include "dos/shell/commands.h"

#include <stdio.h>

/* In the shell's segment. */
enum {
    SCRATCH_BLOCK = PSP_BYTES + 0x10,
    SCRATCH_FCBS = SCRATCH_BLOCK + 0x10,
    SCRATCH_TAIL = SCRATCH_FCBS + 2 * PSP_FCB_BYTES,
    SCRATCH_PATH = SCRATCH_TAIL + TAIL_BYTES,

    EXEC = 0x4B00,
    /* This length says that the whole line is in CMDLINE. */
    TAIL_IS_LONGER = 0x7F,
    SNIFF_BYTES = 16 * KIB,
};

static bool has_extension(const char *name, const char *extension)
{
    const char *dot = strrchr(name, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

static bool find_in_folder(Shell *shell, const char *folder, const char *name, Path *path)
{
    static const char *const extensions[] = {".COM", ".EXE", ".BAT"};
    const char *dot = strrchr(name, '.');
    bool is_complete = dot && !strpbrk(dot, "\\/");
    for (size_t i = 0; i < COUNT_OF(extensions); i++) {
        char typed[2 * DOS_PATH_BYTES];
        FileStatus status;
        NameStyle style;
        if (is_complete && !has_extension(name, extensions[i]))
            continue;
        snprintf(typed, sizeof typed, "%s%s%s%s", folder, folder[0] ? "\\" : "", name,
                 is_complete ? "" : extensions[i]);
        if (shell_resolve(shell, typed, path, &style) || has_wildcards(path->text))
            continue;
        if (path_status(shell->dos, path, &status) ? loader_supplies(shell->dos, path)
                                                   : !(status.attributes & ATTRIBUTE_FOLDER))
            return true;
    }
    return false;
}

bool shell_find_program(Shell *shell, const char *name, Path *path)
{
    char folders[COMMAND_LINE_BYTES];
    char folder[DOS_PATH_BYTES];
    if (find_in_folder(shell, "", name, path))
        return true;
    if (strpbrk(name, "\\/:"))
        return false;
    environment_get(shell->dos, "PATH", folders, sizeof folders);
    for (const char *rest = folders; take_word(&rest, ";", folder, sizeof folder);) {
        if (find_in_folder(shell, folder, name, path))
            return true;
    }
    return false;
}

static bool file_mentions(Dos *dos, const Path *path, const char *word, uint32_t within)
{
    OpenFile *file;
    if (sft_open(dos, path, &(Opening){MODE_READ, .action = OPEN_EXISTING}, &file))
        return false;
    uint8_t chunk[SNIFF_BYTES];
    uint32_t length = (uint32_t)strlen(word);
    uint32_t count = sizeof chunk;
    bool is_found = false;
    for (uint32_t at = 0; !is_found && count == sizeof chunk && at < within; at += count - length) {
        sft_seek(dos, file, DOS_SEEK_FROM_START, at);
        sft_read(dos, file, chunk, sizeof chunk, &count);
        is_found = memmem(chunk, count, word, length) != NULL;
    }
    sft_release(dos, file);
    return is_found;
}

typedef struct {
    const char *const *list;
    const char *text;
} Words;

static bool next_word(Words *words, char *word, size_t capacity)
{
    if (!words->list)
        return take_word(&words->text, BLANKS, word, capacity);
    return *words->list && string_copy(word, capacity, *words->list++);
}

/* DJGPP's convention: the tail names a table of near pointers to the arguments. */
static DosError build_proxy(Dos *dos, const Path *path, Words words, uint16_t *segment,
                            char tail[TAIL_BYTES])
{
    char word[ENVIRONMENT_MAX_BYTES];
    uint32_t count = 1;
    size_t bytes = strlen(path->text) + 1;
    for (Words counted = words; next_word(&counted, word, sizeof word); count++)
        bytes += strlen(word) + 1;
    uint32_t at = (count + 1) * (uint32_t)sizeof(uint16_t);
    if (at + bytes >= SEGMENT_BYTES ||
        arena_allocate_low(dos, (uint16_t)paragraphs_for(at + (uint32_t)bytes), segment))
        return DOS_OUT_OF_MEMORY;

    uint32_t base = real_address(*segment, 0);
    memory_fill(dos->memory, base, 0, at);
    string_copy(word, sizeof word, path->text);
    for (uint32_t i = 0; i < count; i++) {
        memory_write16(dos->memory, base + i * (uint32_t)sizeof(uint16_t), (uint16_t)at);
        write_string(dos, base + at, word);
        at += (uint32_t)strlen(word) + 1;
        next_word(&words, word, sizeof word);
    }
    snprintf(tail, TAIL_BYTES, " !proxy %04x %04x 0000", count, *segment);
    return DOS_OK;
}

static DosError export_long_tail(Dos *dos, const Path *path, const char *tail)
{
    char line[ENVIRONMENT_MAX_BYTES];
    string_copy(line, sizeof line, path->text);
    if (!string_append(line, sizeof line, tail) || environment_set(dos, "CMDLINE", line)) {
        error_set(&dos->load_error, EXIT_FAILED,
                  "its %zu bytes of arguments do not fit in DOS; put them in a response file",
                  strlen(tail));
        return DOS_INVALID_ENVIRONMENT;
    }
    if (path_drive(path) != dos->system_drive && !file_mentions(dos, path, "CMDLINE", UINT32_MAX))
        services_notice(dos->services,
                        "%s gets only %d of its %zu bytes of arguments, unless it reads the "
                        "variable CMDLINE; put them in a response file",
                        path_name(path), TAIL_MAX_LENGTH, strlen(tail));
    return DOS_OK;
}

static void write_arguments(Shell *shell, const Path *path, const char *tail)
{
    Dos *dos = shell->dos;
    const uint16_t psp = shell->psp;
    const uint16_t block[] = {
        0, SCRATCH_TAIL, psp, SCRATCH_FCBS, psp, SCRATCH_FCBS + PSP_FCB_BYTES, psp,
    };
    uint8_t fcbs[2][PSP_FCB_BYTES] = {0};
    const char *rest = parse_fcb_name(dos, tail, PARSE_SKIP_SEPARATOR, fcbs[0]);
    parse_fcb_name(dos, rest + strcspn(rest, SEPARATORS "/"), PARSE_SKIP_SEPARATOR, fcbs[1]);

    size_t length = strlen(tail);
    uint8_t counted[TAIL_BYTES] = {length > TAIL_MAX_LENGTH ? TAIL_IS_LONGER : (uint8_t)length};
    length = MIN(length, TAIL_MAX_LENGTH);
    memcpy(counted + 1, tail, length);
    counted[1 + length] = '\r';

    memory_write(dos->memory, real_address(psp, SCRATCH_BLOCK), block, sizeof block);
    memory_write(dos->memory, real_address(psp, SCRATCH_FCBS), fcbs, sizeof fcbs);
    memory_write(dos->memory, real_address(psp, SCRATCH_TAIL), counted, sizeof counted);
    write_string(dos, real_address(psp, SCRATCH_PATH), path->text);
}

/* Through the CPU, so that resident programs see it as they would see COMMAND.COM's. */
static DosError exec(Shell *shell)
{
    Dos *dos = shell->dos;
    Registers regs = {.ax = EXEC, .eflags = FLAG_IF};
    regs.ds = regs.es = shell->psp;
    regs.dx = SCRATCH_PATH;
    regs.bx = SCRATCH_BLOCK;
    services_interrupt_on_cpu(dos->services, VECTOR_DOS, &regs);
    dos_set_current_psp(dos, shell->psp);
    if (regs.flags & FLAG_CF)
        return regs.ax;
    call_get_return_code(dos, &regs);
    shell->error_level = regs.al;
    shell->status = regs.al;
    if (regs.ah == ENDED_BY_CTRL_C) {
        shell->was_interrupted = true;
        shell->status = EXIT_INTERRUPTED;
    } else if (regs.ah == ENDED_BY_CRITICAL_ERROR) {
        report_failure(shell, "The program was ended after a critical error");
    }
    return DOS_OK;
}

/* DJGPP's start-up code takes quotes out of a tail, but not out of a table of arguments. */
static bool has_literal_quotes(const Dos *dos, const char *const *arguments)
{
    for (; !dos->launch.raw_arguments && arguments && *arguments; arguments++) {
        if (strpbrk(*arguments, "\"'"))
            return true;
    }
    return false;
}

static bool takes_proxy(Dos *dos, const Path *path)
{
    return file_mentions(dos, path, "go32stub", 1) ||
           file_mentions(dos, path, "!proxy", UINT32_MAX);
}

static DosError run_executable(Shell *shell, const Path *path, const char *tail,
                               const char *const *arguments)
{
    Dos *dos = shell->dos;
    char proxy_tail[TAIL_BYTES];
    uint16_t proxy = 0;
    DosError error = DOS_OK;
    dos->load_error.status = 0;
    bool is_long = strlen(tail) > TAIL_MAX_LENGTH;
    if ((is_long || has_literal_quotes(dos, arguments)) && takes_proxy(dos, path))
        error = build_proxy(dos, path, (Words){arguments, tail}, &proxy, proxy_tail);
    else if (is_long)
        error = export_long_tail(dos, path, tail);
    if (error)
        return error;
    write_arguments(shell, path, proxy ? proxy_tail : tail);
    error = exec(shell);
    if (proxy)
        dos_free(dos, proxy);
    else if (is_long)
        environment_set(dos, "CMDLINE", "");
    return error;
}

DosError shell_run_program(Shell *shell, const Path *path, const char *tail,
                           const char *const *arguments)
{
    if (has_extension(path_name(path), ".BAT"))
        return run_batch(shell, path, tail, true);
    return run_executable(shell, path, tail, arguments);
}

static void run_external(Shell *shell, const char *line, bool is_call)
{
    char name[DOS_PATH_BYTES];
    Path path;
    const char *tail = line;
    if (!take_word(&tail, line[0] == '"' ? BLANKS : SEPARATORS "/", name, sizeof name) ||
        !shell_find_program(shell, name, &path)) {
        report_failure(shell, "Bad command or file name - %s", name);
        shell->status = EXIT_NOT_FOUND;
        return;
    }
    DosError error = has_extension(path_name(&path), ".BAT")
                         ? run_batch(shell, &path, tail, is_call)
                         : run_executable(shell, &path, tail, NULL);
    if (!error)
        return;
    const Error *reason = &shell->dos->load_error;
    report_failure(shell, "Cannot run %s: %s", name,
                   reason->status ? reason->message : dos_error_name(error));
    shell->status = EXIT_NOT_RUNNABLE;
}

static bool change_drive(Shell *shell, const char *line)
{
    if (line[1] != ':' || (line[2] && !strchr(BLANKS, line[2])))
        return false;
    int drive = char_to_upper(shell->dos->codepage, line[0]) - 'A';
    if (!drive_exists(shell->dos, drive))
        report_failure(shell, "Invalid drive specification");
    select_drive(shell->dos, drive);
    return true;
}

void run_command(Shell *shell, const char *line, bool is_call)
{
    const unsigned deepest = 32;
    line += strspn(line, SEPARATORS "@");
    if (!line[0] || change_drive(shell, line))
        return;
    if (shell->depth == deepest) {
        report_failure(shell, "Batch files and commands are nested %u deep, which is the limit",
                       deepest);
        shell->was_interrupted = true;
        return;
    }
    services_breathe(shell->dos->services);
    const char *text;
    const BuiltinCommand *builtin = find_builtin(line, &text);
    /* CALL only passes its command on, which then counts. */
    unsigned cost = !builtin || builtin->run != builtin_call || is_call;
    shell->depth += cost;
    if (builtin)
        builtin->run(shell, text);
    else
        run_external(shell, line, is_call);
    shell->depth -= cost;
}
