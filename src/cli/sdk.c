/* Finding the SDK, and writing programs. */
#include "cli/sdk.h"

#include "host/text_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/auxv.h>
#include <sys/stat.h>
#include <unistd.h>

bool sdk_find(char folder[PATH_MAX], Error *error)
{
    static const char *const places[] = {"sdk/kit", "../lib/extdos/sdk"};
    char command[PATH_MAX] = "";
    if (realpath((const char *)getauxval(AT_EXECFN), command))
        *strrchr(command, '/') = '\0';
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        char place[2 * PATH_MAX];
        snprintf(place, sizeof place, "%s/%s/lib/extender386.exe", command, places[i]);
        if (access(place, R_OK) != 0)
            continue;
        place[strlen(place) - strlen("/lib/extender386.exe")] = '\0';
        if (realpath(place, folder))
            return true;
    }
    return error_set(error, EXIT_FAILED,
                     "the SDK is not in %s/%s; build extdos on x86-64 with the package "
                     "newlib-source installed",
                     command, places[1]);
}

static bool write_parts(FILE *file, const Bytes *parts, size_t count)
{
    bool is_written = file != NULL;
    for (size_t i = 0; is_written && i < count; i++)
        is_written = fwrite(parts[i].data, 1, parts[i].size, file) == parts[i].size;
    return file && fclose(file) == 0 && is_written;
}

bool write_whole_file(const char *path, const Bytes *parts, size_t count, Error *error)
{
    /* Configuration scripts link to /dev/null, which must not be replaced. */
    struct stat status;
    bool is_device = stat(path, &status) == 0 && !S_ISREG(status.st_mode);
    char draft[PATH_MAX];
    snprintf(draft, sizeof draft, is_device ? "%s" : "%s.%d~", path, getpid());
    int descriptor =
        open(draft, O_WRONLY | O_CREAT | O_CLOEXEC | (is_device ? 0 : O_EXCL), ACCESSPERMS);
    if (descriptor >= 0 && write_parts(fdopen(descriptor, "w"), parts, count) &&
        (is_device || rename(draft, path) == 0))
        return true;
    error_set(error, EXIT_FAILED, "cannot write %s: %s", path, strerror(errno));
    if (descriptor >= 0 && !is_device)
        unlink(draft);
    return false;
}

bool write_bound_program(const char *path, const char *extender, Bytes program, Error *error)
{
    char folder[PATH_MAX];
    char stub_path[2 * PATH_MAX];
    if (!sdk_find(folder, error))
        return false;
    snprintf(stub_path, sizeof stub_path, "%s/lib/%s", folder, extender);
    size_t length;
    uint8_t *stub = whole_file_read(stub_path, MIB, &length, error);
    bool is_written = stub && write_whole_file(path, (Bytes[]){{stub, length}, program}, 2, error);
    free(stub);
    return is_written;
}

const char *extension_of(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && !strchr(dot, '/') ? dot : path + strlen(path);
}
