/* The host's arguments in DOS's terms: its code page, its paths and one tail. */
#include "dos/shell/commands.h"

#include <ctype.h>

bool text_from_host(Dos *dos, const char *text, char *into, size_t capacity, Error *error)
{
    if (strlen(text) >= capacity)
        return error_set(error, EXIT_FAILED, "\"%.40s...\" is longer than the limit of %zu bytes",
                         text, capacity - 1);
    return codepage_from_utf8(dos->codepage, text, into, capacity) ||
           error_set(error, EXIT_FAILED,
                     "\"%s\" has letters that code page %u lacks; choose another with --codepage",
                     text, dos->codepage->number);
}

/* "/c" is a switch, since the root folder does not count as its parent. */
static bool is_host_path(const char *text)
{
    if (text[0] != '/' && !strstr(text, "../"))
        return false;
    HostPathKind kind = host_path_kind(text);
    if (kind == HOST_PATH_NEW_FILE)
        return strrchr(text, '/') != text;
    return kind != HOST_PATH_NOTHING && text[strspn(text, "/")];
}

/* The length of "-I", "@" or "--output=" in front of a path. */
static size_t prefix_length(const char *text)
{
    size_t name = strcspn(text, "=/");
    if (text[name] == '=')
        return name + 1;
    if (text[0] == '-' && isalpha((uint8_t)text[1]))
        return 2;
    return text[0] == '@';
}

static bool add_piece(Dos *dos, const char *piece, Text *word, Error *error)
{
    char spelled[TAIL_LIMIT_BYTES];
    size_t prefix = prefix_length(piece);
    const char *path = piece + prefix;
    bool was_mounted;
    if (dos->launch.raw_arguments || !is_host_path(path)) {
        prefix = 0;
        if (!text_from_host(dos, piece, spelled, sizeof spelled, error))
            return false;
    } else if (strcmp(path, "/dev/null") == 0) {
        string_copy(spelled, sizeof spelled, "NUL");
    } else if (strcmp(path, "/dev/stdin") == 0 || strcmp(path, "/dev/stdout") == 0) {
        string_copy(spelled, sizeof spelled, "CON");
    } else if (!drives_expose(dos->drives, path, false, spelled, DOS_PATH_BYTES, &was_mounted,
                              error)) {
        return false;
    } else if (path[strlen(path) - 1] == '/' && spelled[PATH_ROOT_LENGTH]) {
        string_append(spelled, sizeof spelled, "\\");
    }
    text_add(word, "%.*s%s", (int)prefix, piece, spelled);
    return true;
}

/* Linkers take lists such as "a.obj+b.obj,out.exe;", where each piece may be a path. */
static bool translate_argument(Dos *dos, const char *argument, Text *word, Error *error)
{
    const char *separators = ",;+";
    if (!strchr(argument, '/') || !strpbrk(argument, separators) ||
        strlen(argument) >= HOST_PATH_BYTES || host_path_kind(argument) >= HOST_PATH_FILE)
        return add_piece(dos, argument, word, error);
    while (*argument) {
        char piece[HOST_PATH_BYTES];
        size_t length = strcspn(argument, separators);
        string_copy(piece, length + 1, argument);
        if (!add_piece(dos, piece, word, error))
            return false;
        argument += length;
        if (*argument)
            text_add(word, "%c", *argument++);
    }
    return true;
}

static void remember_long_names(Dos *dos, const char *word)
{
    char name[LONG_NAME_BYTES];
    if (word[0] == '-' && word[1])
        remember_long_names(dos, word + 1 + (word[1] != '-') + strspn(word + 1, "-"));
    while (take_word(&word, "\\/:,;+=@", name, sizeof name)) {
        if (!name[0] || name_is_short(name))
            continue;
        name_to_upper(dos->codepage, name);
        string_set_add(&dos->typed_stems, name);
        name[strcspn(name + 1, ".") + 1] = '\0';
        string_set_add(&dos->typed_stems, name);
    }
}

bool translate_arguments(Dos *dos, Arguments *arguments, Error *error)
{
    const char *const *given = dos->launch.arguments;
    Text tail = text_in(arguments->tail, sizeof arguments->tail);
    size_t used = 0;
    size_t count = 0;
    for (; given && given[count]; count++) {
        Text word = text_in(arguments->chars + used, sizeof arguments->chars - used);
        if (!translate_argument(dos, given[count], &word, error))
            return false;
        bool needs_quotes = !dos->launch.raw_arguments && !strchr(word.chars, '"') &&
                            (word.length == 0 || strpbrk(word.chars, BLANKS));
        text_add(&tail, needs_quotes ? " \"%s\"" : " %s", word.chars);
        if (count == MOST_ARGUMENTS || tail.length + 2 >= tail.capacity)
            return error_set(error, EXIT_FAILED,
                             "the arguments are too long for DOS; put them in a response file");
        remember_long_names(dos, word.chars);
        arguments->words[count] = word.chars;
        used += word.length + 1;
    }
    arguments->words[count] = NULL;
    return true;
}
