/* Batch files, and the commands that steer them. */
#include "dos/shell/commands.h"

#include "host/text_file.h"

#include <stdlib.h>

enum {
    SAMPLE_BYTES = 16 * KIB,
    LARGEST_BATCH_MIB = 16,
};

typedef enum {
    TEXT_CODEPAGE,
    TEXT_UTF8,
    TEXT_UTF16_LITTLE,
    TEXT_UTF16_BIG,
} Encoding;

/* The file is opened for each line, since a batch file may rewrite or delete itself. */
struct Batch {
    Path path;
    Encoding encoding;
    uint8_t line_end;
    uint32_t start;
    uint32_t position;
    bool is_over;
    bool line_has_lost_letters;
    bool has_told_of_letters;
    unsigned shifts;
    unsigned jumps;
    char words[COMMAND_LINE_BYTES + DOS_PATH_BYTES]; /* %0 and the arguments. */
};

static DosError open_batch(Dos *dos, const Batch *batch, uint32_t position, OpenFile **file)
{
    DosError error =
        sft_open(dos, &batch->path, &(Opening){MODE_READ, .action = OPEN_EXISTING}, file);
    if (!error)
        sft_seek(dos, *file, DOS_SEEK_FROM_START, position);
    return error;
}

/* Text in a code page is next to never valid UTF-8 too, and no text has NULs. */
static Encoding guess_encoding(const uint8_t *head, uint32_t length)
{
    if (length >= 2 && !head[0] != !head[1])
        return head[0] ? TEXT_UTF16_LITTLE : TEXT_UTF16_BIG;
    Encoding encoding = TEXT_CODEPAGE;
    for (uint32_t at = 0; at < MIN(length, SAMPLE_BYTES - UTF8_MAX_BYTES);) {
        uint32_t character;
        uint32_t used = (uint32_t)utf8_decode(head + at, length - at, &character);
        if (used == 0 || character == UNICODE_REPLACEMENT)
            return TEXT_CODEPAGE;
        if (used > 1)
            encoding = TEXT_UTF8;
        at += used;
    }
    return encoding;
}

static DosError load_batch(Dos *dos, Batch *batch, const Path *path, const char *tail)
{
    static const struct {
        const char *mark;
        Encoding encoding;
    } marks[] = {
        {UTF8_MARK, TEXT_UTF8}, {"\xFF\xFE", TEXT_UTF16_LITTLE}, {"\xFE\xFF", TEXT_UTF16_BIG}};
    *batch = (Batch){.path = *path, .jumps = batch->jumps + 1};
    name_to_upper(dos->codepage, batch->path.text);
    string_copy(batch->words, sizeof batch->words, batch->path.text);
    batch->path = *path;
    string_append(batch->words, sizeof batch->words, " ");
    if (!string_append(batch->words, sizeof batch->words, tail))
        return DOS_OUT_OF_MEMORY;

    FileStatus status;
    if (!path_status(dos, path, &status) && status.size > LARGEST_BATCH_MIB * MIB) {
        batch->is_over = true;
        error_set(&dos->load_error, EXIT_NOT_RUNNABLE,
                  "it is larger than the limit of %d MiB for a batch file", LARGEST_BATCH_MIB);
        return DOS_INVALID_FORMAT;
    }
    OpenFile *file;
    DosError error = open_batch(dos, batch, 0, &file);
    if (error)
        return error;
    char head[SAMPLE_BYTES];
    uint32_t done;
    sft_read(dos, file, head, sizeof head - 1, &done);
    head[done] = '\0';
    batch->encoding = guess_encoding((const uint8_t *)head, done);
    bool has_only_returns = memchr(head, '\r', done) && !memchr(head, '\n', done);
    batch->line_end = has_only_returns ? '\r' : '\n';
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        if (strncmp(head, marks[i].mark, strlen(marks[i].mark)) == 0) {
            batch->encoding = marks[i].encoding;
            batch->position = batch->start = (uint32_t)strlen(marks[i].mark);
        }
    }
    return sft_release(dos, file);
}

static bool read_character(Dos *dos, Batch *batch, OpenFile *file, uint32_t *character)
{
    uint8_t units[UTF8_MAX_BYTES];
    uint32_t length = batch->encoding >= TEXT_UTF16_LITTLE ? 2 : 1;
    uint32_t done;
    if (sft_read(dos, file, units, length, &done) || done < length)
        return false;
    *character = units[0];
    if (batch->encoding == TEXT_UTF8) {
        while (!utf8_decode(units, length, character) && length < sizeof units &&
               !sft_read(dos, file, units + length, 1, &done) && done)
            length++;
    } else if (batch->encoding != TEXT_CODEPAGE) {
        *character =
            batch->encoding == TEXT_UTF16_LITTLE ? load16(units) : units[0] << 8 | units[1];
    }
    batch->position += *character == CTRL_Z ? 0 : length;
    return *character != CTRL_Z;
}

/* The usual stand-in, a question mark, would be a wildcard for DEL. */
static char to_codepage(Dos *dos, Batch *batch, uint32_t character)
{
    uint8_t byte = (uint8_t)character;
    if (batch->encoding == TEXT_CODEPAGE)
        return (char)byte;
    if (character == UNICODE_NO_BREAK_SPACE)
        return ' ';
    if (codepage_from_unicode(dos->codepage, character, &byte))
        return (char)byte;
    batch->line_has_lost_letters = true;
    return '_';
}

/* A line that is too long fills `line` to its last byte, so that it is refused. */
static bool read_batch_line(Dos *dos, Batch *batch, OpenFile *file, char *line, size_t capacity)
{
    size_t length = 0;
    uint32_t character;
    uint32_t previous = 0;
    bool has_more;
    batch->line_has_lost_letters = false;
    while ((has_more = read_character(dos, batch, file, &character)) &&
           character != batch->line_end) {
        if (character == '\r' || character == '\n' || character == '\0' || length + 1 >= capacity)
            continue;
        uint32_t accented = unicode_add_accent(previous, character);
        length -= accented != 0;
        previous = accented ? accented : character;
        line[length++] = to_codepage(dos, batch, previous);
    }
    line[length] = '\0';
    return has_more || length > 0;
}

static void tell_of_lost_letters(Dos *dos, Batch *batch, const char *line)
{
    line += strspn(line, BLANKS "@");
    if (!batch->line_has_lost_letters || batch->has_told_of_letters || *line == ':' ||
        take_keyword(&line, "REM"))
        return;
    batch->has_told_of_letters = true;
    services_notice(dos->services,
                    "%s has characters that code page %u lacks, which are read as _; choose "
                    "another with --codepage",
                    batch->path.text, dos->codepage->number);
}

/* Unlike take_word, this keeps the quotes. */
static const char *raw_word(const char **text, size_t *length)
{
    char ignored[1];
    const char *start = *text + strspn(*text, SEPARATORS);
    take_word(text, SEPARATORS, ignored, sizeof ignored);
    *length = (size_t)(*text - start);
    return start;
}

static void expand(Shell *shell, const char *raw, Text *line)
{
    const Batch *batch = shell->batch;
    while (*raw) {
        const char *closing = raw[0] == '%' ? strchr(raw + 1, '%') : NULL;
        if (raw[0] != '%' || raw[1] == '%') {
            text_add(line, "%c", raw[0]);
            raw += raw[0] == '%' ? 2 : 1;
        } else if (raw[1] >= '0' && raw[1] <= '9') {
            const char *rest = batch->words;
            const char *word = "";
            size_t length = 0;
            for (unsigned i = 0; i <= batch->shifts + (raw[1] - '0') && (i == 0 || length); i++)
                word = raw_word(&rest, &length);
            text_add(line, "%.*s", (int)length, word);
            raw += 2;
        } else if (closing) {
            char name[LONG_NAME_BYTES];
            char value[COMMAND_LINE_BYTES];
            string_copy(name, MIN((size_t)(closing - raw), sizeof name), raw + 1);
            environment_get(shell->dos, name, value, sizeof value);
            text_add(line, "%s", value);
            raw = closing + 1;
        } else {
            raw++;
        }
    }
}

static bool next_line(Shell *shell, Text *line)
{
    Batch *batch = shell->batch;
    char raw[COMMAND_LINE_BYTES + 1];
    OpenFile *file;
    if (open_batch(shell->dos, batch, batch->position, &file)) {
        report_failure(shell, "Batch file missing - %s", batch->path.text);
        return false;
    }
    bool has_line = read_batch_line(shell->dos, batch, file, raw, sizeof raw);
    sft_release(shell->dos, file);
    tell_of_lost_letters(shell->dos, batch, raw);
    expand(shell, raw, line);
    return has_line;
}

static void echo_command(Shell *shell, const char *command)
{
    if (!shell->echoes || command[0] == '@')
        return;
    say(shell, "\r\n");
    show_prompt(shell);
    say(shell, "%s\r\n", command);
}

static void run_lines(Shell *shell)
{
    while (!shell->batch->is_over && !shell->is_exiting && !shell->was_interrupted) {
        char buffer[COMMAND_LINE_BYTES + 1];
        Text line = text_in(buffer, sizeof buffer);
        services_breathe(shell->dos->services);
        if (take_break(shell->dos)) {
            shell->was_interrupted = true;
            shell->status = EXIT_INTERRUPTED;
            return;
        }
        if (!next_line(shell, &line))
            return;
        const char *command = buffer + strspn(buffer, BLANKS);
        if (command[0] && command[0] != ':') {
            echo_command(shell, command);
            shell_run_line(shell, buffer);
        }
    }
}

DosError run_batch(Shell *shell, const Path *path, const char *tail, bool is_call)
{
    shell->dos->load_error.status = 0;
    /* Without CALL, one batch file replaces another. */
    if (shell->batch && !is_call)
        return load_batch(shell->dos, shell->batch, path, tail);
    Batch batch = {0};
    DosError error = load_batch(shell->dos, &batch, path, tail);
    if (error)
        return error;
    Batch *outer = shell->batch;
    bool echoed = shell->echoes;
    shell->batch = &batch;
    run_lines(shell);
    shell->batch = outer;
    if (!outer)
        shell->echoes = echoed;
    return DOS_OK;
}

void builtin_call(Shell *shell, const char *text)
{
    run_command(shell, text, true);
}

void builtin_shift(Shell *shell, const char *text)
{
    (void)text;
    if (shell->batch)
        shell->batch->shifts++;
}

void builtin_exit(Shell *shell, const char *text)
{
    if (take_keyword(&text, "/B") && shell->batch)
        shell->batch->is_over = true;
    else
        shell->is_exiting = true;
    char *end;
    long code = strtol(text, &end, 10);
    if (end > text)
        shell->status = shell->error_level = (uint8_t)code;
}

static bool find_label(Dos *dos, Batch *batch, const char *label)
{
    OpenFile *file;
    char line[LONG_NAME_BYTES];
    bool is_found = false;
    batch->position = batch->start;
    if (open_batch(dos, batch, batch->position, &file))
        return false;
    while (!is_found && read_batch_line(dos, batch, file, line, sizeof line)) {
        char name[LONG_NAME_BYTES];
        const char *rest = line + strspn(line, BLANKS);
        is_found = *rest++ == ':' && take_word(&rest, SEPARATORS ":", name, sizeof name) &&
                   strcasecmp(name, label) == 0;
    }
    sft_release(dos, file);
    return is_found;
}

void builtin_goto(Shell *shell, const char *text)
{
    char label[LONG_NAME_BYTES];
    if (!shell->batch)
        return;
    take_word(&text, SEPARATORS ":", label, sizeof label);
    shell->batch->jumps++;
    shell->batch->is_over = !find_label(shell->dos, shell->batch, label);
    if (shell->batch->is_over && strcasecmp(label, "EOF") != 0)
        report_failure(shell, "Label not found - %s", label);
}

static bool start_search(Shell *shell, const char *typed, Search *search)
{
    Path pattern;
    NameStyle style;
    if (shell_resolve(shell, typed, &pattern, &style))
        return false;
    search_start(shell->dos, search, &pattern, NAMES_LONG, 0);
    return true;
}

/* False for bad syntax. */
static bool evaluate(Shell *shell, const char **text, bool *holds)
{
    char word[DOS_PATH_BYTES];
    if (take_keyword(text, "ERRORLEVEL")) {
        char *end;
        take_word(text, SEPARATORS, word, sizeof word);
        *holds = shell->error_level >= strtol(word, &end, 10);
        return end > word;
    }
    if (take_keyword(text, "EXIST")) {
        Search search;
        FileEntry entry;
        take_word(text, SEPARATORS, word, sizeof word);
        *holds = start_search(shell, word, &search) && !search_next(shell->dos, &search, &entry);
        return word[0];
    }
    size_t left_length;
    size_t right_length;
    const char *left = raw_word(text, &left_length);
    if (strncmp(*text + strspn(*text, BLANKS), "==", 2) != 0)
        return false;
    const char *right = raw_word(text, &right_length);
    *holds = left_length == right_length && memcmp(left, right, left_length) == 0;
    return true;
}

void builtin_if(Shell *shell, const char *text)
{
    bool is_negated = take_keyword(&text, "NOT");
    bool holds;
    if (!evaluate(shell, &text, &holds))
        report_failure(shell, "Syntax error in IF");
    else if (holds != is_negated)
        run_command(shell, text, false);
}

typedef struct {
    char variable;
    const char *body;
    unsigned jumps; /* The batch file's count at the start: a GOTO ends the loop. */
} Loop;

static bool run_body(Shell *shell, const Loop *loop, const char *prefix, const char *item)
{
    char buffer[COMMAND_LINE_BYTES];
    Text command = text_in(buffer, sizeof buffer);
    for (const char *at = loop->body; *at; at++) {
        if (at[0] == '%' && at[1] == loop->variable) {
            text_add(&command, "%s%s", prefix, item);
            at++;
        } else {
            text_add(&command, "%c", *at);
        }
    }
    echo_command(shell, buffer);
    run_command(shell, buffer, false);
    return !shell->is_exiting && !shell->was_interrupted &&
           (!shell->batch || (!shell->batch->is_over && shell->batch->jumps == loop->jumps));
}

static bool run_for_matches(Shell *shell, const Loop *loop, char *pattern)
{
    Search search;
    FileEntry entry;
    if (!start_search(shell, pattern, &search))
        return true;
    size_t prefix = strlen(pattern);
    while (prefix && !strchr("\\/:", pattern[prefix - 1]))
        prefix--;
    pattern[prefix] = '\0';
    while (search_next(shell->dos, &search, &entry) == DOS_OK) {
        if (!run_body(shell, loop, pattern, entry.short_name))
            return false;
    }
    return true;
}

void builtin_for(Shell *shell, const char *text)
{
    char item[DOS_PATH_BYTES];
    take_word(&text, BLANKS, item, sizeof item);
    bool has_variable = item[0] == '%' && strlen(item) == 2 && take_keyword(&text, "IN");
    text += strspn(text, BLANKS);
    const char *end = has_variable && *text == '(' ? strchr(text++, ')') : NULL;
    Loop loop = {item[1], end ? end + 1 : "", shell->batch ? shell->batch->jumps : 0};
    if (!take_keyword(&loop.body, "DO")) {
        report_failure(shell, "Syntax error in FOR; write FOR %%x IN (set) DO command");
        return;
    }
    loop.body += strspn(loop.body, BLANKS);
    for (bool goes_on = true; goes_on && (text += strspn(text, SEPARATORS)) < end;) {
        size_t length;
        const char *word = raw_word(&text, &length);
        string_copy(item, MIN(MIN(length, (size_t)(end - word)) + 1, sizeof item), word);
        goes_on = has_wildcards(item) ? run_for_matches(shell, &loop, item)
                                      : run_body(shell, &loop, "", item);
    }
}
