/* Splits the command tail into arguments. @FILE stands for the arguments in that file. */
#include "runtime.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_NESTED_FILES = 8, BYTE_ORDER_MARK = 0xFEFF };

static const char blanks[] = " \t\r\n";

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

/* UTF-16, in place. There is no table of the code page here, so only ASCII can be kept. */
static void narrow(char *text, size_t size, bool is_big_endian)
{
    static const char complaint[] = "A response file in UTF-16 may hold only ASCII.\n";
    for (size_t at = 0; at + 1 < size; at += 2) {
        unsigned unit =
            (unsigned char)text[at + !is_big_endian] << 8 | (unsigned char)text[at + is_big_endian];
        if (unit > '~' && unit != BYTE_ORDER_MARK) {
            write(STDERR_FILENO, complaint, strlen(complaint));
            _exit(EXIT_FAILURE);
        }
        text[at / 2] = unit == BYTE_ORDER_MARK ? ' ' : (char)unit;
    }
    text[size / 2] = '\0';
}

static void make_plain(char *text, size_t size)
{
    static const char mark[] = "\xEF\xBB\xBF";
    if (size >= 2 && (!text[1] || memcmp(text, "\xFF\xFE", 2) == 0))
        narrow(text, size, false);
    else if (size >= 2 && (!text[0] || memcmp(text, "\xFE\xFF", 2) == 0))
        narrow(text, size, true);
    while (strncmp(text, mark, strlen(mark)) == 0)
        text = (char *)memset(text, ' ', strlen(mark)) + strlen(mark);
    text[strcspn(text, "\x1A")] = '\0';
}

static char *read_file(const char *path)
{
    int file = open(path, O_RDONLY | O_BINARY);
    if (file < 0)
        return NULL;
    off_t size = lseek(file, 0, SEEK_END);
    char *text = size >= 0 && lseek(file, 0, SEEK_SET) == 0 ? calloc(size + 1, 1) : NULL;
    if (text && read(file, text, size) == size)
        make_plain(text, size);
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
