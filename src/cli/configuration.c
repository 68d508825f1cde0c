/* --config: the long options as "name = value" lines of an INI file. */
#include "cli/cli.h"

#include "host/text_file.h"

#include <ctype.h>
#include <ini.h>
#include <stdlib.h>
#include <strings.h>

enum { MOST_BYTES = 1 * MIB };

#define BLANKS " \t"

typedef struct {
    Extdos *machine;
    const char *next; /* The first line not yet read. */
    int line;
    int bad_line; /* The first; `error` says what is wrong with it. */
    Error error;
} Reader;

static int refuse(Reader *reader, const Error *error)
{
    if (!reader->bad_line) {
        reader->bad_line = reader->line;
        reader->error = *error;
    }
    return 0;
}

/* Drops indentation, which inih would take to continue a value, and refuses what it would cut. */
static char *read_line(char *into, int capacity, void *owner)
{
    Reader *reader = owner;
    if (!*reader->next)
        return NULL;
    const char *start = reader->next + strspn(reader->next, BLANKS);
    size_t length = strcspn(start, "\n");
    reader->next = start + length + (start[length] == '\n');
    reader->line++;
    if (length >= (size_t)capacity && !strchr(";#", *start)) {
        Error error;
        error_set(&error, EXIT_FAILED, "the line is longer than %d bytes", capacity - 1);
        refuse(reader, &error);
    }
    length = MIN(length, (size_t)capacity - 1);
    memcpy(into, start, length);
    into[length] = '\0';
    return into;
}

/* inih knows only comments that start with a semicolon, and leaves quotes on. */
static bool trim_value(char *value)
{
    char *comment;
    if (*value == '"' || *value == '\'') {
        char *closing = strrchr(value + 1, *value);
        if (!closing)
            return false;
        comment = closing + 1 + strspn(closing + 1, BLANKS);
        if (!*comment || *comment == '#') {
            *closing = '\0';
            memmove(value, value + 1, closing - value);
            return true;
        }
    }
    for (comment = value; (comment = strchr(comment, '#')); comment++) {
        if (comment > value && strchr(BLANKS, comment[-1]))
            break;
    }
    while (comment && comment > value && strchr(BLANKS, comment[-1]))
        *--comment = '\0';
    return true;
}

static bool set_option(Extdos *machine, const char *given_name, const char *given_value)
{
    char name[INI_MAX_LINE];
    char value[INI_MAX_LINE];
    snprintf(name, sizeof name, "%s", given_name);
    snprintf(value, sizeof value, "%s", given_value);
    for (char *at = name; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    if (!trim_value(value))
        return error_set(&machine->error, EXIT_FAILED,
                         "a quote is never closed; a ; after a space starts a comment, even there");
    return extdos_set(machine, name, value);
}

static int take_setting(void *owner, const char *section, const char *name, const char *value)
{
    Reader *reader = owner;
    Extdos *machine = reader->machine;
    if (*section && strcasecmp(section, "extdos") != 0) {
        error_set(&machine->error, EXIT_FAILED, "the section is [%s]; use [extdos] or none",
                  section);
        return refuse(reader, &machine->error);
    }
    return set_option(machine, name, value) || refuse(reader, &machine->error);
}

bool read_configuration(Extdos *machine, const char *path)
{
    char *text = text_file_read(path, MOST_BYTES, &machine->error);
    if (!text)
        return false;
    Reader reader = {.machine = machine, .next = text};
    int unparsed_line = ini_parse_stream(read_line, &reader, take_setting, &reader);
    free(text);
    if (unparsed_line && (!reader.bad_line || unparsed_line < reader.bad_line))
        return error_set(&machine->error, EXIT_FAILED, "%s:%d: expected 'name = value'", path,
                         unparsed_line);
    if (reader.bad_line)
        return error_set(&machine->error, EXIT_FAILED, "%s:%d: %s", path, reader.bad_line,
                         reader.error.message);
    return true;
}
