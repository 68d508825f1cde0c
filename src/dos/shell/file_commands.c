/* COPY, DEL, REN and TYPE. */
#include "dos/shell/commands.h"

#include <ctype.h>

enum { COPY_BYTES = 32 * KIB };

typedef struct {
    char typed[DOS_PATH_BYTES];
    uint32_t switches; /* A bit for each letter. */
    bool joins;        /* A "+" came before it. */
} Operand;

static uint32_t switch_bit(char letter)
{
    return isalpha((uint8_t)letter) ? 1U << (toupper((uint8_t)letter) - 'A') : 0;
}

static void take_switches(const char **text, Operand *operand)
{
    while (*(*text += strspn(*text, SEPARATORS)) == '/') {
        operand->switches |= switch_bit((*text)[1]);
        *text += 1 + strcspn(*text + 1, SEPARATORS "/+");
    }
}

/* The switches seen so far stay in `operand`. */
static bool take_operand(const char **text, Operand *operand)
{
    take_switches(text, operand);
    operand->joins = **text == '+';
    *text += strspn(*text, SEPARATORS "+");
    bool is_there = take_word(text, SEPARATORS "/+", operand->typed, sizeof operand->typed);
    take_switches(text, operand);
    return is_there;
}

static bool need_operand(Shell *shell, const char **text, Operand *operand)
{
    bool is_there = take_operand(text, operand);
    if (!is_there)
        report_failure(shell, "Required parameter missing");
    return is_there;
}

DosError shell_start_search(Shell *shell, const char *typed, uint8_t allowed, Search *search)
{
    Path pattern;
    NameStyle style;
    DosError error = shell_resolve(shell, typed, &pattern, &style);
    if (error)
        return error;
    if (!has_wildcards(pattern.text) && path_is_folder(shell->dos, &pattern))
        path_append(&pattern, "*.*");
    search_start(shell->dos, search, &pattern, NAMES_LONG, allowed);
    return DOS_OK;
}

static bool next_path(Shell *shell, Search *search, FileEntry *entry, Path *path)
{
    *path = search->folder;
    return !search_next(shell->dos, search, entry) && path_append(path, entry->long_name);
}

/* Text ends at Ctrl-Z. */
static DosError pour(Dos *dos, OpenFile *from, OpenFile *to, bool is_text)
{
    for (;;) {
        uint8_t bytes[COPY_BYTES];
        uint32_t count;
        uint32_t written;
        services_breathe(dos->services);
        DosError error = sft_read(dos, from, bytes, sizeof bytes, &count);
        const uint8_t *end = is_text ? memchr(bytes, CTRL_Z, count) : NULL;
        count = end ? (uint32_t)(end - bytes) : count;
        if (error || count == 0)
            return error;
        error = to ? sft_write(dos, to, bytes, count, &written) : DOS_INVALID_HANDLE;
        if (!error && written < count && !to->device)
            error = DOS_DISK_FULL;
        if (error || end)
            return error;
    }
}

void builtin_type(Shell *shell, const char *text)
{
    Operand name = {0};
    OpenFile *file;
    if (!need_operand(shell, &text, &name) ||
        !succeeded(shell, shell_open(shell, name.typed, MODE_READ, OPEN_EXISTING, &file),
                   name.typed))
        return;
    succeeded(shell, pour(shell->dos, file, handle_file(shell->dos, HANDLE_OUTPUT), true),
              name.typed);
    sft_release(shell->dos, file);
}

/* Batch files delete what may not be there, so a missing file is told of but is no failure. */
void builtin_delete(Shell *shell, const char *text)
{
    Operand name = {0};
    for (bool more = need_operand(shell, &text, &name); more; more = take_operand(&text, &name)) {
        Search search;
        FileEntry entry;
        Path path;
        bool is_found = false;
        if (!succeeded(shell, shell_start_search(shell, name.typed, 0, &search), name.typed))
            continue;
        for (; next_path(shell, &search, &entry, &path); is_found = true)
            succeeded(shell, remove_file(shell->dos, &path), entry.long_name);
        int status = shell->status;
        succeeded(shell, is_found ? DOS_OK : DOS_FILE_NOT_FOUND, name.typed);
        shell->status = status;
    }
}

void builtin_rename(Shell *shell, const char *text)
{
    Operand old = {0};
    Operand new = {0};
    Path from;
    NameStyle style;
    if (!need_operand(shell, &text, &old) || !need_operand(shell, &text, &new) ||
        !succeeded(shell, shell_resolve(shell, old.typed, &from, &style), old.typed))
        return;
    Path to = path_folder(&from);
    DosError error;
    if (strpbrk(new.typed, "\\:") || !path_append(&to, new.typed)) {
        error = DOS_INVALID_PARAMETER;
    } else if (has_wildcards(from.text) || has_wildcards(new.typed)) {
        char pattern[PADDED_NAME_BYTES];
        name_pad(shell->dos, new.typed, pattern);
        error = rename_matching(shell->dos, &from, 0, pattern);
    } else {
        error = rename_file(shell->dos, &from, &to,
                            name_is_short(new.typed) ? NAMES_SHORT : NAMES_LONG);
    }
    succeeded(shell, error, old.typed);
}

typedef struct {
    Shell *shell;
    Path target;
    bool is_into_folder;
    bool joins;
    OpenFile *output;
    unsigned count;
} Copy;

static Path target_for(const Copy *copy, const FileEntry *source)
{
    Path target = copy->target;
    if (copy->is_into_folder) {
        path_append(&target, source->long_name);
    } else if (has_wildcards(target.text)) {
        char pattern[PADDED_NAME_BYTES];
        char name[SHORT_NAME_BYTES];
        name_pad(copy->shell->dos, path_name(&target), pattern);
        name_from_template(copy->shell->dos, source->short_name, pattern, name);
        target = path_folder(&target);
        path_append(&target, name);
    }
    return target;
}

/* A join may append to its first file; a plain copy onto itself would destroy it. */
static DosError open_target(Copy *copy, const FileEntry *source)
{
    Dos *dos = copy->shell->dos;
    Path target = target_for(copy, source);
    FileStatus status;
    bool is_same =
        !path_status(dos, &target, &status) && status.identity == source->status.identity;
    if (is_same && !copy->joins)
        return DOS_ACCESS_DENIED;
    Opening opening = {MODE_UPDATE, is_same ? OPEN_EXISTING : OPEN_CREATE | OPEN_REPLACE,
                       .style = name_is_short(path_name(&target)) ? NAMES_SHORT : NAMES_LONG};
    DosError error = sft_open(dos, &target, &opening, &copy->output);
    if (!error)
        sft_seek(dos, copy->output, DOS_SEEK_FROM_END, 0);
    return error;
}

static DosError copy_file(Copy *copy, const Path *path, const FileEntry *entry, uint32_t switches)
{
    Dos *dos = copy->shell->dos;
    OpenFile *input;
    DosError error = sft_open(dos, path, &(Opening){MODE_READ, .action = OPEN_EXISTING}, &input);
    if (error)
        return error;
    if (!copy->output)
        error = open_target(copy, entry);
    bool is_text = !(switches & switch_bit('B')) && (copy->joins || switches & switch_bit('A'));
    if (!error && (input->device || input->identity != copy->output->identity))
        error = pour(dos, input, copy->output, is_text);
    if (!error)
        copy->count = copy->joins ? 1 : copy->count + 1;
    if (copy->output && !copy->joins) {
        sft_set_stamp(dos, copy->output, sft_stamp(dos, input));
        sft_release(dos, copy->output);
        copy->output = NULL;
    }
    sft_release(dos, input);
    return error;
}

static bool copy_matches(Copy *copy, const Operand *source)
{
    Search search;
    FileEntry entry;
    Path path;
    DosError error = shell_start_search(copy->shell, source->typed, 0, &search);
    if (error)
        return succeeded(copy->shell, error, source->typed);
    copy->joins |= !search.is_exact && !copy->is_into_folder && !has_wildcards(copy->target.text);
    bool is_found = false;
    for (; !error && next_path(copy->shell, &search, &entry, &path); is_found = true)
        error = copy_file(copy, &path, &entry, source->switches);
    return succeeded(copy->shell, is_found ? error : DOS_FILE_NOT_FOUND, source->typed);
}

/* "COPY NAME+,," is how DOS gives a file the present time. */
static void touch_matches(Shell *shell, const char *typed)
{
    Dos *dos = shell->dos;
    Search search;
    FileEntry entry;
    Path path;
    DosError error = shell_start_search(shell, typed, 0, &search);
    unsigned count = 0;
    for (; !error && next_path(shell, &search, &entry, &path); count++) {
        const Volume *volume = volume_of(dos, &path);
        error =
            volume->set_time ? volume->set_time(dos, &path, host_time_now(dos)) : DOS_ACCESS_DENIED;
    }
    if (succeeded(shell, error || count ? error : DOS_FILE_NOT_FOUND, typed))
        say(shell, "%9u file(s) copied\r\n", count);
}

static bool is_join_of_nothing(const char *text)
{
    return text[0] == '+' && text[strspn(text, SEPARATORS "+")] == '\0';
}

void builtin_copy(Shell *shell, const char *text)
{
    Copy copy = {.shell = shell};
    Operand operand = {0};
    NameStyle style;
    const char *rest = text;
    if (!need_operand(shell, &rest, &operand))
        return;
    if (is_join_of_nothing(rest)) {
        touch_matches(shell, operand.typed);
        return;
    }
    unsigned sources = 1;
    while (take_operand(&rest, &operand) && operand.joins)
        sources++;
    const char *target = operand.typed[0] ? operand.typed : ".";
    if (!succeeded(shell, shell_resolve(shell, target, &copy.target, &style), target))
        return;
    copy.joins = sources > 1;
    copy.is_into_folder =
        !has_wildcards(copy.target.text) && path_is_folder(shell->dos, &copy.target);
    while (sources-- > 0 && take_operand(&text, &operand) && copy_matches(&copy, &operand))
        continue;
    if (copy.output)
        sft_release(shell->dos, copy.output);
    say(shell, "%9u file(s) copied\r\n", copy.count);
}
