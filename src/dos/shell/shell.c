/* COMMAND.COM: its switches, its prompt, and a line's redirection and pipes. */
#include "dos/calls.h"
#include "dos/shell/commands.h"

#include <stdio.h>

/* One command of a pipeline, with its redirection taken out. */
typedef struct {
    char text[COMMAND_LINE_BYTES];
    char input[DOS_PATH_BYTES];
    char output[DOS_PATH_BYTES];
    bool appends;
    bool feeds_next;
} Stage;

typedef struct {
    Path path;
    OpenFile *file;
} Pipe;

static void write_formatted(Shell *shell, uint16_t handle, const char *ending, const char *format,
                            va_list arguments) PRINTF_LIKE(4, 0);

static void write_formatted(Shell *shell, uint16_t handle, const char *ending, const char *format,
                            va_list arguments)
{
    char text[COMMAND_LINE_BYTES + KIB];
    uint32_t done;
    vsnprintf(text, sizeof text, format, arguments);
    string_append(text, sizeof text, ending);
    OpenFile *file = handle_file(shell->dos, handle);
    if (file && text[0])
        sft_write(shell->dos, file, text, (uint32_t)strlen(text), &done);
}

void say(Shell *shell, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    write_formatted(shell, HANDLE_OUTPUT, "", format, arguments);
    va_end(arguments);
}

void report_failure(Shell *shell, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    write_formatted(shell, HANDLE_ERROR, "\r\n", format, arguments);
    va_end(arguments);
    shell->status = 1;
}

bool succeeded(Shell *shell, DosError error, const char *subject)
{
    const char *name = dos_error_name(error);
    if (error)
        report_failure(shell, "%c%s - %s", char_to_upper(shell->dos->codepage, name[0]), name + 1,
                       subject);
    return !error;
}

bool take_word(const char **text, const char *separators, char *word, size_t capacity)
{
    const char *start = *text + strspn(*text, separators);
    const char *at = start;
    size_t length = 0;
    for (bool is_quoted = false; *at && (is_quoted || !strchr(separators, *at)); at++) {
        if (*at == '"')
            is_quoted = !is_quoted;
        else if (length + 1 < capacity)
            word[length++] = *at;
    }
    word[length] = '\0';
    *text = at;
    return at > start;
}

bool take_keyword(const char **text, const char *keyword)
{
    const char *at = *text + strspn(*text, BLANKS);
    size_t length = strlen(keyword);
    if (strncasecmp(at, keyword, length) != 0 ||
        (at[length] && !strchr(SEPARATORS "(", at[length])))
        return false;
    *text = at + length;
    return true;
}

DosError shell_resolve(Shell *shell, const char *typed, Path *path, NameStyle *style)
{
    DosError error = pattern_resolve(shell->dos, typed, NAMES_LONG, path);
    *style = !error && name_is_short(path_name(path)) ? NAMES_SHORT : NAMES_LONG;
    return error;
}

DosError shell_open(Shell *shell, const char *typed, uint16_t mode, unsigned action,
                    OpenFile **file)
{
    Path path;
    Opening opening = {mode, .action = action};
    DosError error = shell_resolve(shell, typed, &path, &opening.style);
    if (!error && has_wildcards(path.text))
        error = DOS_FILE_NOT_FOUND;
    return error ? error : sft_open(shell->dos, &path, &opening, file);
}

static const char *parse_stage(const char *line, Stage *stage)
{
    size_t length = 0;
    bool is_quoted = false;
    stage->input[0] = stage->output[0] = '\0';
    while (*line && (is_quoted || *line != '|')) {
        char c = *line++;
        is_quoted ^= c == '"';
        if (is_quoted || (c != '<' && c != '>')) {
            stage->text[length++] = c;
            continue;
        }
        if (c == '>') {
            stage->appends = *line == '>';
            line += stage->appends;
        }
        take_word(&line, SEPARATORS "<>|", c == '>' ? stage->output : stage->input, DOS_PATH_BYTES);
    }
    stage->text[length] = '\0';
    stage->feeds_next = *line == '|';
    return line + stage->feeds_next;
}

static DosError open_output(Shell *shell, const Stage *stage, OpenFile **file)
{
    unsigned action = OPEN_CREATE | (stage->appends ? OPEN_EXISTING : OPEN_REPLACE);
    DosError error = shell_open(shell, stage->output, MODE_UPDATE, action, file);
    if (error || !stage->appends || (*file)->device || sft_size(shell->dos, *file) == 0)
        return error;
    /* What followed a final Ctrl-Z would be hidden by it. */
    uint8_t last = 0;
    uint32_t done;
    sft_seek(shell->dos, *file, DOS_SEEK_FROM_END, UINT32_MAX);
    sft_read(shell->dos, *file, &last, 1, &done);
    if (last == CTRL_Z)
        sft_seek(shell->dos, *file, DOS_SEEK_FROM_END, UINT32_MAX);
    return DOS_OK;
}

static void run_redirected(Shell *shell, const char *text, OpenFile *input, OpenFile *output)
{
    Dos *dos = shell->dos;
    OpenFile *old_input = input ? handle_exchange(dos, HANDLE_INPUT, input) : NULL;
    OpenFile *old_output = output ? handle_exchange(dos, HANDLE_OUTPUT, output) : NULL;
    run_command(shell, text, false);
    if (input)
        handle_exchange(dos, HANDLE_INPUT, old_input);
    if (output)
        handle_exchange(dos, HANDLE_OUTPUT, old_output);
}

static bool run_stage(Shell *shell, const Stage *stage, OpenFile *from_pipe, OpenFile *to_pipe)
{
    OpenFile *input = NULL;
    OpenFile *output = NULL;
    bool ok = !stage->input[0] ||
              succeeded(shell, shell_open(shell, stage->input, MODE_READ, OPEN_EXISTING, &input),
                        stage->input);
    if (ok && stage->output[0])
        ok = succeeded(shell, open_output(shell, stage, &output), stage->output);
    if (ok)
        run_redirected(shell, stage->text, input ? input : from_pipe, output ? output : to_pipe);
    if (input)
        sft_release(shell->dos, input);
    if (output)
        sft_release(shell->dos, output);
    return ok;
}

static void close_pipe(Dos *dos, Pipe *pipe)
{
    if (pipe->file) {
        sft_release(dos, pipe->file);
        remove_file(dos, &pipe->path);
    }
}

/* As in DOS, the commands of a pipeline run in turn, with a temporary file between them. */
void shell_run_line(Shell *shell, const char *line)
{
    Dos *dos = shell->dos;
    if (strlen(line) >= COMMAND_LINE_BYTES) {
        report_failure(shell, "The command is longer than the limit of %d bytes",
                       COMMAND_LINE_BYTES - 1);
        return;
    }
    const char *start = line + strspn(line, BLANKS "@");
    if (take_keyword(&start, "REM") && start[strspn(start, BLANKS)] != '>')
        return;
    Pipe before = {0};
    Stage stage;
    bool ok;
    do {
        line = parse_stage(line, &stage);
        Pipe after = {dos->temporary_folder, NULL};
        ok = !stage.feeds_next ||
             succeeded(shell, sft_open_unique(dos, &after.path, 0, &after.file), "the pipe's file");
        ok = ok && run_stage(shell, &stage, before.file, after.file);
        close_pipe(dos, &before);
        before = after;
        if (before.file)
            sft_seek(dos, before.file, DOS_SEEK_FROM_START, 0);
    } while (ok && stage.feeds_next && !shell->was_interrupted);
    close_pipe(dos, &before);
}

void shell_run_typed(Shell *shell, const char *typed)
{
    char buffer[COMMAND_LINE_BYTES + 1];
    Text line = text_in(buffer, sizeof buffer);
    while (*typed) {
        char name[LONG_NAME_BYTES];
        char value[COMMAND_LINE_BYTES];
        const char *closing = *typed == '%' ? strchr(typed + 1, '%') : NULL;
        if (closing)
            string_copy(name, MIN((size_t)(closing - typed), sizeof name), typed + 1);
        if (closing && environment_get(shell->dos, name, value, sizeof value)) {
            text_add(&line, "%s", value);
            typed = closing + 1;
        } else {
            text_add(&line, "%c", *typed++);
        }
    }
    shell_run_line(shell, buffer);
}

void shell_interact(Shell *shell)
{
    Dos *dos = shell->dos;
    Line line = {.capacity = UINT8_MAX};
    while (!shell->is_exiting) {
        shell->was_interrupted = false;
        if (shell->echoes)
            show_prompt(shell);
        OpenFile *input = handle_file(dos, HANDLE_INPUT);
        bool is_seen = shell->echoes || (input && input->device);
        DosError error =
            read_line(dos, input, is_seen ? handle_file(dos, HANDLE_OUTPUT) : NULL, &line);
        say(shell, "%s%s", error ? "^C" : "", is_seen ? "\r\n" : "");
        line.chars[line.length] = '\0';
        if (error)
            continue;
        if (line.chars[0] == CTRL_Z)
            return;
        shell_run_typed(shell, (const char *)line.chars);
        if (line.hit_end)
            return;
        if (line.length && shell->echoes && !shell->is_exiting)
            say(shell, "\r\n");
    }
}

Shell shell_start(Dos *dos)
{
    Shell shell = {.dos = dos, .psp = dos_current_psp(dos), .echoes = true};
    Registers regs = services_registers(dos->services);
    regs.ss = shell.psp;
    regs.esp = SHELL_BYTES;
    services_set_registers(dos->services, &regs);
    return shell;
}

static void read_tail(Dos *dos, uint32_t address, char *tail, size_t capacity)
{
    uint8_t length = memory_read8(dos->memory, address);
    memory_read_string(dos->memory, address + 1, '\r', tail, MIN(length, TAIL_MAX_LENGTH) + 1U);
    char whole[ENVIRONMENT_MAX_BYTES];
    if (length > TAIL_MAX_LENGTH && environment_get(dos, "CMDLINE", whole, sizeof whole))
        string_copy(tail, capacity, whole + strcspn(whole, BLANKS));
}

static void serve_command_com(void *owner, Registers *regs)
{
    Dos *dos = owner;
    Shell shell = shell_start(dos);
    uint16_t size = SHELL_BYTES / PARAGRAPH_BYTES;
    dos_resize(dos, shell.psp, &size);
    char tail[2 * COMMAND_LINE_BYTES];
    read_tail(dos, real_address(shell.psp, PSP_TAIL), tail, sizeof tail);

    bool interacts = true;
    for (const char *at = tail; *at; at++) {
        bool is_switch = *at == '/' || (uint8_t)*at == dos->switch_char;
        if (is_switch && at[1] && strchr("CcKk", at[1])) {
            interacts = at[1] == 'K' || at[1] == 'k';
            shell_run_typed(&shell, at + 2);
            break;
        }
    }
    if (interacts)
        shell_interact(&shell);
    bool was_ctrl_c = shell.was_interrupted && shell.status == EXIT_INTERRUPTED;
    process_end(dos, regs, was_ctrl_c ? ENDED_BY_CTRL_C : ENDED_NORMALLY, (uint8_t)shell.status);
}

/* The command runs in the first shell's process, so SET changes the master environment. */
static bool serve_int2e(void *owner, Registers *regs)
{
    Dos *dos = owner;
    char line[COMMAND_LINE_BYTES];
    read_tail(dos, ds_si(regs), line, sizeof line);
    uint16_t caller = dos_current_psp(dos);
    uint32_t stack_field = real_address(dos->root_psp, PSP_STACK);
    uint32_t saved_stack = memory_read32(dos->memory, stack_field);
    dos_set_current_psp(dos, dos->root_psp);
    Shell shell = {.dos = dos, .psp = dos->root_psp, .echoes = true};
    shell_run_line(&shell, line);
    memory_write32(dos->memory, stack_field, saved_stack);
    dos_set_current_psp(dos, caller);
    regs->ax = (uint16_t)shell.status;
    return true;
}

/* Programs find the master environment by taking this vector's segment for the shell's PSP. */
void shell_claim_vector(Dos *dos)
{
    FarPointer jump = far_pointer(dos->root_psp, PSP_BYTES);
    memory_write8(dos->memory, far_address(jump), OPCODE_JUMP_FAR);
    memory_write_far(dos->memory, far_address(jump) + 1, services_stub(VECTOR_COMMAND));
    services_set_vector(dos->services, VECTOR_COMMAND, jump);
}

void shell_install(Dos *dos)
{
    dos->shell_entry = services_add_far_entry(dos->services, serve_command_com, dos);
    services_on_interrupt(dos->services, VECTOR_COMMAND, serve_int2e, dos);
}
