/* Line editing through libedit, which is loaded when it is needed. */
#include "host/line_editor.h"

#include "host/text_file.h"

#include <dlfcn.h>
#include <errno.h>
#include <histedit.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    HISTORY_LINES = 1000,
    WORD_BYTES = 128,
    MOST_LISTED_BYTES = 2000,
    LEAST_BYTE_OF_WIDE_MARK = 0xFE,
};

#define LIBEDIT_FUNCTIONS(X)                                                                       \
    X(el_init)                                                                                     \
    X(el_end)                                                                                      \
    X(el_set) X(el_gets) X(el_line) X(el_insertstr) X(history_init) X(history_end) X(history)

struct LineEditor {
#define DECLARE(name) __typeof__(name) *(name);
    LIBEDIT_FUNCTIONS(DECLARE)
    EditLine *edit; /* NULL if lines are read plainly. */
    History *lines;
    const char *prompt;
    Completer *complete;
    void *owner;
    char *line;
    bool follows_return;
};

/* libedit gives its callbacks only its own handle. */
static _Thread_local LineEditor *reading;

typedef struct {
    const char *typed;
    size_t typed_length;
    size_t count;
    char common[WORD_BYTES];
    Text listing;
} Matches;

static void consider(void *owner, const char *word)
{
    Matches *matches = owner;
    if (strncmp(word, matches->typed, matches->typed_length) != 0)
        return;
    if (matches->count++ == 0)
        snprintf(matches->common, sizeof matches->common, "%s", word);
    size_t same = 0;
    while (matches->common[same] && matches->common[same] == word[same])
        same++;
    matches->common[same] = '\0';
    text_add(&matches->listing, "%s  ", word);
}

static unsigned char complete_word(EditLine *edit, int key)
{
    (void)key;
    const LineInfo *line = reading->el_line(edit);
    const char *word = line->cursor;
    while (word > line->buffer && word[-1] != ' ')
        word--;
    char before[WORD_BYTES];
    char listing[MOST_LISTED_BYTES];
    snprintf(before, sizeof before, "%.*s", (int)(word - line->buffer), line->buffer);
    Matches matches = {word, (size_t)(line->cursor - word), 0, "",
                       text_in(listing, sizeof listing)};
    reading->complete(reading->owner, before, (LineSink){consider, &matches});
    if (matches.count == 0)
        return CC_ERROR;

    if (strlen(matches.common) > matches.typed_length)
        reading->el_insertstr(edit, matches.common + matches.typed_length);
    else if (matches.count > 1)
        printf("\n%s\n", listing);
    if (matches.count == 1)
        reading->el_insertstr(edit, " ");
    return CC_REDISPLAY;
}

static const char *give_prompt(EditLine *edit)
{
    (void)edit;
    return reading->prompt;
}

static bool load_libedit(LineEditor *editor)
{
    void *library = dlopen("libedit.so.2", RTLD_LAZY);
    bool is_whole = library != NULL;
#define LOAD(name)                                                                                 \
    is_whole = is_whole && (editor->name = (__typeof__(name) *)dlsym(library, #name));
    LIBEDIT_FUNCTIONS(LOAD)
    return is_whole;
}

static void start_editing(LineEditor *editor)
{
    setlocale(LC_CTYPE, "");
    editor->lines = editor->history_init();
    editor->edit = editor->lines ? editor->el_init("extdos", stdin, stdout, stderr) : NULL;
    if (!editor->edit)
        return;
    HistEvent event;
    editor->history(editor->lines, &event, H_SETSIZE, HISTORY_LINES);
    editor->history(editor->lines, &event, H_SETUNIQUE, 1);
    editor->el_set(editor->edit, EL_EDITOR, "emacs");
    editor->el_set(editor->edit, EL_HIST, editor->history, editor->lines);
    editor->el_set(editor->edit, EL_PROMPT, give_prompt);
    editor->el_set(editor->edit, EL_ADDFN, "complete", "Complete a word", complete_word);
    editor->el_set(editor->edit, EL_BIND, "^I", "complete", NULL);
}

LineEditor *line_editor_create(const char *prompt, Completer *complete, void *owner)
{
    LineEditor *editor = malloc(sizeof *editor);
    if (!editor)
        return NULL;
    *editor = (LineEditor){.prompt = prompt, .complete = complete, .owner = owner};
    if (isatty(STDIN_FILENO) && isatty(STDOUT_FILENO) && load_libedit(editor))
        start_editing(editor);
    return editor;
}

void line_editor_destroy(LineEditor *editor)
{
    if (editor->edit)
        editor->el_end(editor->edit);
    if (editor->lines)
        editor->history_end(editor->lines);
    free(editor->line);
    free(editor);
}

static bool read_edited(LineEditor *editor)
{
    int length;
    reading = editor;
    const char *line = editor->el_gets(editor->edit, &length);
    if (!line)
        return false;
    HistEvent event;
    if (line[strspn(line, " \n")])
        editor->history(editor->lines, &event, H_ENTER, line);
    free(editor->line);
    editor->line = strdup(line);
    return editor->line != NULL;
}

/* Gives LF for any line end. Without its mark and its zeros, UTF-16 reads as ASCII. */
static int read_byte(LineEditor *editor)
{
    for (;;) {
        int byte = getchar();
        if (byte == '\0' || byte >= LEAST_BYTE_OF_WIDE_MARK)
            continue;
        bool ends_pair = editor->follows_return && byte == '\n';
        editor->follows_return = byte == '\r';
        if (!ends_pair)
            return byte == '\r' ? '\n' : byte;
    }
}

static bool read_plainly(LineEditor *editor)
{
    if (isatty(STDIN_FILENO))
        fputs(editor->prompt, stdout);
    fflush(stdout);
    clearerr(stdin);
    free(editor->line);
    editor->line = NULL;
    size_t length;
    FILE *line = open_memstream(&editor->line, &length);
    if (!line)
        return false;
    int byte;
    while ((byte = read_byte(editor)) != EOF && byte != '\n')
        fputc(byte, line);
    int cause = errno;
    bool is_whole = fclose(line) == 0;
    errno = cause;
    return is_whole && (byte != EOF || length > 0);
}

const char *line_editor_read(LineEditor *editor, bool *was_interrupted)
{
    static const char mark[] = UTF8_MARK;
    errno = 0;
    bool has_line = editor->edit ? read_edited(editor) : read_plainly(editor);
    *was_interrupted = !has_line && errno == EINTR;
    if (!has_line)
        return NULL;
    editor->line[strcspn(editor->line, "\r\n\x1A")] = '\0';
    return editor->line + (strncmp(editor->line, mark, strlen(mark)) == 0 ? strlen(mark) : 0);
}
