/* `extdos inspect`: a file's format, its extender, its parts, and how it would be run. */
#include "cli/cli.h"
#include "cli/subject.h"
#include "win16/win16.h"

#include <errno.h>
#include <fcntl.h>
#include <strings.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static void report_running(Report *report, const Extdos *machine, Subject *subject,
                           BoundExtender bound)
{
    Location location = subject->location;
    FileHead head = head_of(subject->file);
    BuiltinKind kind =
        builtin_choose(machine_extender_policy(machine), reader_of_bytes(&subject->file), location);
    const char *how = "dos";
    if (kind == BUILTIN_NONE && win16_runs(head, reader_of_bytes(&subject->file)))
        how = subject->ne.flags & NE_LIBRARY ? "refused" : "windows";
    else if (kind != BUILTIN_NONE)
        how = subject->linear.module_count || (subject->linear.flags & LINEAR_LIBRARY) ? "refused"
                                                                                       : "builtin";
    else if (location.format != FORMAT_NONE &&
             (!mz_has_signature(head) || format_foreign_kind(head, false)))
        how = "refused";
    else if (bound.name || location.format > FORMAT_MZ)
        how = "own";
    report_text(report, "runs", how);
    report_text(report, "builtin_extender", builtin_name(kind));
}

static int inspect(const Extdos *machine, const char *path, Bytes file, bool is_json)
{
    const char *extension = strrchr(path, '.');
    bool is_named_com = extension && strcasecmp(extension, ".com") == 0;
    Subject subject = {.file = file};
    if (!is_named_com || mz_has_signature(head_of(file)))
        subject.location = format_locate(reader_of_bytes(&subject.file));
    Error error;
    Reporter *report_details = subject_parse(&subject, is_named_com, &error);
    if (report_details) {
        BoundExtender bound = format_bound_extender(file, subject.location);
        Report report = report_begin(is_json);
        report_text(&report, "format", format_name(subject.location.format));
        report_address(&report, "header_offset", subject.location.at);
        report_text(&report, "extender", bound.name);
        report_text(&report, "extender_version", bound.version[0] ? bound.version : NULL);
        report_running(&report, machine, &subject, bound);
        report_details(&report, &subject);
        report_end(&report);
    }
    subject_free(&subject);
    return report_details ? finish_printing()
                          : complain((int)error.status, "%s: %s", path, error.message);
}

static int inspect_open_file(const Extdos *machine, const char *path, int descriptor, bool is_json)
{
    struct stat status;
    if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size == 0 ||
        status.st_size > UINT32_MAX)
        return complain(EXIT_NOT_RUNNABLE, "%s: it is empty, over 4 GB or not a file", path);
    size_t size = (size_t)status.st_size;
    void *bytes = mmap(NULL, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
    if (bytes == MAP_FAILED)
        return complain(EXIT_FAILED, "%s: cannot read it: %s", path, strerror(errno));
    int result = inspect(machine, path, (Bytes){bytes, size}, is_json);
    munmap(bytes, size);
    return result;
}

int command_inspect(Extdos *machine, char **arguments)
{
    int status;
    bool is_json;
    bool is_json_after = false;
    if (!take_options_and_json(machine, &arguments, &is_json, &status))
        return status;
    arguments += *arguments && strcmp(*arguments, "--") == 0;
    const char *path = *arguments;
    arguments += path != NULL;
    if (!take_options_and_json(machine, &arguments, &is_json_after, &status))
        return status;
    if (!path || *arguments)
        return complain(EXIT_FAILED, "name one file: extdos inspect [--json] FILE");
    int descriptor = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0)
        return complain(errno == ENOENT ? EXIT_NOT_FOUND : EXIT_FAILED, "%s: %s", path,
                        strerror(errno));
    confine_to_open_files(machine);
    status = inspect_open_file(machine, path, descriptor, is_json || is_json_after);
    close(descriptor);
    return status;
}
