/* Splits the command tail into arguments. @FILE stands for the arguments in that file. */
#include "runtime.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_NESTED_FILES = 8 };

static const char blanks[] = " \t\r\n\x1A";

typedef struct {
    char **items;
    int count;
} Arguments;

static bool append(Arguments *arguments, char *item)
{
    char **items = realloc(arguments->items, (arguments->count + 2) * sizeof *items);
    if (!items)
        return false;
    items[arguments->count++] = item;
    items[arguments->count] = NULL;
    arguments->items = items;
    return true;
}

/* Double quotes keep blanks in, and a backslash before one makes it plain. It works in place. */
static char *end_word(char *word)
{
    char *from = word;
    for (bool is_quoted = false; *from && (is_quoted || !strchr(blanks, *from)); from++) {
        if (from[0] == '\\' && from[1] == '"')
            *word++ = *++from;
        else if (*from == '"')
            is_quoted = !is_quoted;
        else
            *word++ = *from;
    }
    from += *from != '\0';
    *word = '\0';
    return from;
}

static char *read_file(const char *path)
{
    static const char mark[] = "\xEF\xBB\xBF";
    int file = open(path, O_RDONLY | O_BINARY);
    if (file < 0)
        return NULL;
    off_t size = lseek(file, 0, SEEK_END);
    char *text = size >= 0 && lseek(file, 0, SEEK_SET) == 0 ? calloc(size + 1, 1) : NULL;
    if (text && read(file, text, size) >= 3 && memcmp(text, mark, strlen(mark)) == 0)
        memset(text, ' ', strlen(mark));
    close(file);
    return text;
}

static bool split(Arguments *arguments, char *text, unsigned depth)
{
    while (*(text += strspn(text, blanks))) {
        char *word = text;
        bool names_file = word[0] == '@' && depth < MOST_NESTED_FILES;
        text = end_word(word);
        char *contents = names_file ? read_file(word + 1) : NULL;
        if (!(contents ? split(arguments, contents, depth + 1) : append(arguments, word)))
            return false;
    }
    return true;
}

char **__read_arguments(const char *path, const char *tail, int *count)
{
    Arguments arguments = {0};
    char *text = strdup(tail);
    if (!text || !append(&arguments, (char *)path) || !split(&arguments, text, 0))
        return NULL;
    *count = arguments.count;
    return arguments.items;
}
