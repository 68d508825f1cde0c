/* --depfile: a Make rule in which the files written depend on the files read. */
#include "machine/machine.h"

#include <errno.h>
#include <stdio.h>

/* Make has no escape for these, but a wildcard finds the file. */
static const char unspeakable[] = ";=|%\\\r\n";

static void write_path(FILE *file, const char *path)
{
    for (; *path; path++) {
        if (strchr(" #:\t", *path))
            fputc('\\', file);
        else if (*path == '$')
            fputc('$', file);
        fputc(strchr(unspeakable, *path) ? '?' : *path, file);
    }
}

static size_t write_paths(FILE *file, const Drives *drives, FileUse use, const char *before,
                          const char *after)
{
    size_t cursor = 0;
    size_t count = 0;
    for (const char *path; (path = drives_next_file(drives, use, &cursor)); count++) {
        /* A bare word that starts a line could be a directive, such as "include". */
        const char *start = strpbrk(path, "./") ? "" : "./";
        fputs(use == FILES_WRITTEN && count == 0 ? start : before, file);
        write_path(file, path);
        fputs(after, file);
    }
    return count;
}

static void write_rule(FILE *file, const Drives *drives, const char *own_path)
{
    /* A program that only prints has no target but the rule's own file. */
    if (write_paths(file, drives, FILES_WRITTEN, " ", "") == 0)
        write_path(file, own_path);
    fputc(':', file);
    write_paths(file, drives, FILES_READ, " \\\n ", "");
    fputc('\n', file);
    /* As gcc's -MP: an input that is later deleted must not stop make. */
    write_paths(file, drives, FILES_READ, "\n", ":\n");
}

bool machine_write_depfile(Extdos *machine)
{
    const char *path = machine->settings.depfile;
    FILE *file = fopen(path, "we");
    if (file) {
        write_rule(file, machine->drives, path);
        bool has_failed = ferror(file);
        if (fclose(file) == 0 && !has_failed)
            return true;
    }
    machine_say(machine, "cannot write the dependency file %s: %s", path, strerror(errno));
    return false;
}
