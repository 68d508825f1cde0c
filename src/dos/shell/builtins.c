/* The table of built-in commands, and the small ones among them. */
#include "dos/calls.h"
#include "dos/shell/commands.h"

#include <ctype.h>
#include <stdlib.h>

static void say_date(Shell *shell)
{
    static const char *const days[] = {"Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"};
    Registers date = {0};
    call_get_date(shell->dos, &date);
    say(shell, "%s %02u-%02u-%04u", days[date.al], date.dh, date.dl, date.cx);
}

static void say_time(Shell *shell)
{
    struct tm now;
    unsigned hundredths = local_time_now(shell->dos, &now);
    say(shell, "%2d:%02d:%02d.%02u", now.tm_hour, now.tm_min, now.tm_sec, hundredths);
}

static void say_version(Shell *shell)
{
    say(shell, "extdos " EXTDOS_VERSION ", DOS version %d.%02d", shell->dos->version & UINT8_MAX,
        shell->dos->version >> 8);
}

static void say_prompt_code(Shell *shell, int code)
{
    static const char *const literals[] = {
        "G>", "L<", "B|", "Q=", "$$", "E\x1B", "_\r\n", "H\b \b"};
    Path directory;
    current_directory(shell->dos, current_drive(shell->dos), &directory);
    if (code == 'P' || code == 'N')
        say(shell, "%.*s", code == 'N' ? 1 : DOS_PATH_BYTES, directory.text);
    else if (code == 'D')
        say_date(shell);
    else if (code == 'T')
        say_time(shell);
    else if (code == 'V')
        say_version(shell);
    for (size_t i = 0; i < COUNT_OF(literals); i++) {
        if (literals[i][0] == code)
            say(shell, "%s", literals[i] + 1);
    }
}

void show_prompt(Shell *shell)
{
    char format[LONG_NAME_BYTES];
    if (!environment_get(shell->dos, "PROMPT", format, sizeof format))
        string_copy(format, sizeof format, "$P$G");
    for (const char *at = format; *at; at++) {
        if (at[0] == '$' && at[1])
            say_prompt_code(shell, toupper((uint8_t) * ++at));
        else
            say(shell, "%c", *at);
    }
}

static bool is_blank(const char *text)
{
    return text[strspn(text, BLANKS)] == '\0';
}

static bool parse_on_off(const char *text, bool *on)
{
    const char *rest = text;
    bool says_on = take_keyword(&rest, "ON");
    if ((!says_on && !take_keyword(&rest, "OFF")) || !is_blank(rest))
        return false;
    *on = says_on;
    return true;
}

static void set_or_show(Shell *shell, const char *text, const char *name, bool *on)
{
    if (is_blank(text))
        say(shell, "%s is %s\r\n", name, *on ? "on" : "off");
    else if (!parse_on_off(text, on))
        report_failure(shell, "Must specify ON or OFF");
}

static void builtin_echo(Shell *shell, const char *text)
{
    if (is_blank(text))
        set_or_show(shell, text, "ECHO", &shell->echoes);
    else if (!parse_on_off(text, &shell->echoes))
        say(shell, "%s\r\n", text + 1);
}

static void builtin_verify(Shell *shell, const char *text)
{
    set_or_show(shell, text, "VERIFY", &shell->dos->verifies);
}

static void builtin_break(Shell *shell, const char *text)
{
    bool on = memory_read8(shell->dos->memory, data_address(SDA_BREAK));
    set_or_show(shell, text, "BREAK", &on);
    memory_write8(shell->dos->memory, data_address(SDA_BREAK), on);
}

static void set_variable(Shell *shell, const char *name, const char *value)
{
    if (environment_set(shell->dos, name, value))
        report_failure(shell, "Out of environment space");
}

static void builtin_set(Shell *shell, const char *text)
{
    char variable[COMMAND_LINE_BYTES];
    text += strspn(text, BLANKS);
    size_t name_length = strcspn(text, "=");
    if (!text[0]) {
        for (uint32_t at = 0; environment_next(shell->dos, &at, variable, sizeof variable);)
            say(shell, "%s\r\n", variable);
    } else if (name_length == 0 || !text[name_length]) {
        report_failure(shell, "Syntax error in SET; write SET NAME=value");
    } else {
        string_copy(variable, name_length + 1, text);
        set_variable(shell, variable, text + name_length + 1);
    }
}

static void builtin_path(Shell *shell, const char *text)
{
    char value[COMMAND_LINE_BYTES];
    text += strspn(text, BLANKS "=");
    if (take_word(&text, BLANKS, value, sizeof value)) {
        name_to_upper(shell->dos->codepage, value);
        set_variable(shell, "PATH", strcmp(value, ";") == 0 ? "" : value);
    } else if (environment_get(shell->dos, "PATH", value, sizeof value)) {
        say(shell, "PATH=%s\r\n", value);
    } else {
        say(shell, "No Path\r\n");
    }
}

static void builtin_prompt(Shell *shell, const char *text)
{
    set_variable(shell, "PROMPT", text + strspn(text, BLANKS "="));
}

typedef struct {
    char typed[DOS_PATH_BYTES];
    Path path;
    NameStyle style;
} Operand;

static bool take_operand(Shell *shell, const char *text, Operand *operand)
{
    if (!take_word(&text, SEPARATORS, operand->typed, sizeof operand->typed)) {
        report_failure(shell, "Required parameter missing");
        return false;
    }
    DosError error = shell_resolve(shell, operand->typed, &operand->path, &operand->style);
    if (!error && has_wildcards(operand->path.text))
        error = DOS_PATH_NOT_FOUND;
    return succeeded(shell, error, operand->typed);
}

static void builtin_chdir(Shell *shell, const char *text)
{
    Operand folder;
    if (!take_operand(shell, is_blank(text) ? "." : text, &folder))
        return;
    if (is_blank(text) || strcmp(folder.typed + 1, ":") == 0)
        say(shell, "%s\r\n", folder.path.text);
    else
        succeeded(shell, change_directory(shell->dos, &folder.path), folder.typed);
}

static void builtin_mkdir(Shell *shell, const char *text)
{
    Operand folder;
    if (take_operand(shell, text, &folder))
        succeeded(shell, make_folder(shell->dos, &folder.path, folder.style), folder.typed);
}

static void builtin_rmdir(Shell *shell, const char *text)
{
    Operand folder;
    if (take_operand(shell, text, &folder))
        succeeded(shell, remove_folder(shell->dos, &folder.path), folder.typed);
}

static void builtin_truename(Shell *shell, const char *text)
{
    Operand name;
    if (!take_operand(shell, is_blank(text) ? "." : text, &name))
        return;
    path_respell(shell->dos, &name.path, NAMES_SHORT);
    name_to_upper(shell->dos->codepage, name.path.text);
    say(shell, "%s\r\n", name.path.text);
}

static void builtin_pause(Shell *shell, const char *text)
{
    (void)text;
    uint8_t key;
    say(shell, "Press any key to continue . . .");
    read_char(shell->dos, handle_file(shell->dos, HANDLE_INPUT), &key);
    say(shell, "\r\n");
    if (key == CTRL_C) {
        shell->was_interrupted = true;
        shell->status = EXIT_INTERRUPTED;
    }
}

static void builtin_cls(Shell *shell, const char *text)
{
    (void)text;
    const uint16_t get_mode = 0x0F00;
    Registers regs = {.ax = get_mode};
    services_interrupt(shell->dos->services, VECTOR_VIDEO, &regs);
    services_interrupt(shell->dos->services, VECTOR_VIDEO, &(Registers){.ax = regs.al});
}

static void builtin_date(Shell *shell, const char *text)
{
    if (!is_blank(text)) {
        report_failure(shell, "DATE only shows the date; set it with extdos --clock");
        return;
    }
    say(shell, "Current date is ");
    say_date(shell);
    say(shell, "\r\n");
}

static void builtin_time(Shell *shell, const char *text)
{
    if (!is_blank(text)) {
        report_failure(shell, "TIME only shows the time; set it with extdos --clock");
        return;
    }
    say(shell, "Current time is ");
    say_time(shell);
    say(shell, "\r\n");
}

static void builtin_ver(Shell *shell, const char *text)
{
    (void)text;
    say_version(shell);
    say(shell, "\r\n");
}

static void builtin_vol(Shell *shell, const char *text)
{
    Operand drive;
    if (take_operand(shell, is_blank(text) ? "." : text, &drive))
        say(shell, " Volume in drive %c has no label\r\n", drive.path.text[0]);
}

static void builtin_chcp(Shell *shell, const char *text)
{
    if (is_blank(text))
        say(shell, "Active code page: %u\r\n", shell->dos->codepage->number);
    else
        report_failure(shell, "CHCP only shows the code page; set it with extdos --codepage");
}

static void builtin_loadhigh(Shell *shell, const char *text)
{
    const uint16_t upper_first = 0x80;
    Dos *dos = shell->dos;
    Registers link = {0};
    Registers strategy = {0};
    call_get_upper_link(dos, &link);
    call_get_strategy(dos, &strategy);
    call_set_upper_link(dos, &(Registers){.bx = 1});
    call_set_strategy(dos, &(Registers){.bx = upper_first});
    run_command(shell, text, false);
    call_set_strategy(dos, &(Registers){.bx = strategy.ax});
    call_set_upper_link(dos, &(Registers){.bx = link.ax});
}

/* For programs that fail when they are loaded too low, or with too much memory free. */
static void builtin_loadfix(Shell *shell, const char *text)
{
    const uint32_t usual_kib = 64;
    uint32_t kib = usual_kib;
    text += strspn(text, BLANKS);
    if (text[0] == '-') {
        char *end;
        kib = (uint16_t)strtoul(text + 1, &end, 10);
        text = end;
    }
    uint16_t size = (uint16_t)MIN(paragraphs_for(kib * KIB), UINT16_MAX);
    uint16_t segment;
    if (!succeeded(shell, dos_allocate(shell->dos, &size, &segment), "LOADFIX"))
        return;
    run_command(shell, text, false);
    dos_free(shell->dos, segment);
}

static void builtin_rem(Shell *shell, const char *text)
{
    (void)shell, (void)text;
}

static const BuiltinCommand commands[] = {
    {"BREAK", builtin_break},       {"CALL", builtin_call},
    {"CD", builtin_chdir},          {"CHCP", builtin_chcp},
    {"CHDIR", builtin_chdir},       {"CLS", builtin_cls},
    {"COPY", builtin_copy},         {"DATE", builtin_date},
    {"DEL", builtin_delete},        {"DIR", builtin_dir},
    {"ECHO", builtin_echo},         {"ERASE", builtin_delete},
    {"EXIT", builtin_exit},         {"FOR", builtin_for},
    {"GOTO", builtin_goto},         {"IF", builtin_if},
    {"LH", builtin_loadhigh},       {"LOADFIX", builtin_loadfix},
    {"LOADHIGH", builtin_loadhigh}, {"MD", builtin_mkdir},
    {"MKDIR", builtin_mkdir},       {"PATH", builtin_path},
    {"PAUSE", builtin_pause},       {"PROMPT", builtin_prompt},
    {"RD", builtin_rmdir},          {"REM", builtin_rem},
    {"REN", builtin_rename},        {"RENAME", builtin_rename},
    {"RMDIR", builtin_rmdir},       {"SET", builtin_set},
    {"SHIFT", builtin_shift},       {"TIME", builtin_time},
    {"TRUENAME", builtin_truename}, {"TYPE", builtin_type},
    {"VER", builtin_ver},           {"VERIFY", builtin_verify},
    {"VOL", builtin_vol},
};

/* "CD.." and "ECHO.text" are built-in commands, while "ECHO.EXE" and "SET\UP" are programs. */
static bool ends_name(const BuiltinCommand *command, const char *rest)
{
    static const char *const extensions[] = {".COM", ".EXE", ".BAT"};
    for (size_t i = 0; i < COUNT_OF(extensions); i++) {
        const char *after = rest;
        if (*rest == '.' && take_keyword(&after, extensions[i]))
            return false;
    }
    if (*rest == '\\')
        return command->run == builtin_chdir || command->run == builtin_mkdir ||
               command->run == builtin_rmdir || command->run == builtin_echo;
    return !*rest || strchr(SEPARATORS "/.+:[]\"", *rest);
}

const BuiltinCommand *find_builtin(const char *line, const char **text)
{
    for (const BuiltinCommand *command = commands; command < commands + COUNT_OF(commands);
         command++) {
        size_t length = strlen(command->name);
        if (strncasecmp(line, command->name, length) == 0 && ends_name(command, line + length)) {
            *text = line + length;
            return command;
        }
    }
    return NULL;
}
