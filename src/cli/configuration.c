/* --config: the long options as "name = value" lines of an INI file. */
#include "cli/cli.h"

#include "host/text_file.h"

#include <ini.h>
#include <stdlib.h>
#include <strings.h>

enum { MOST_BYTES = 1 * MIB };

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
    const char *start = reader->next + strspn(reader->next, " \t");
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

static int take_setting(void *owner, const char *section, const char *name, const char *value)
{
    Reader *reader = owner;
    Extdos *machine = reader->machine;
    if (*section && strcasecmp(section, "extdos") != 0) {
        error_set(&machine->error, EXIT_FAILED, "the section is [%s]; use [extdos] or none",
                  section);
        return refuse(reader, &machine->error);
    }
    return extdos_set(machine, name, value) || refuse(reader, &machine->error);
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
