/* `extdos bind`: joins a program and one of our extenders. */
#include "cli/cli.h"
#include "cli/sdk.h"
#include "format/elf.h"
#include "format/format.h"
#include "format/segmented.h"
#include "host/text_file.h"

#include <stdlib.h>
#include <unistd.h>

enum { MOST_MAP_BYTES = 64 * MIB };

typedef struct {
    const char *input;
    const char *output;
    const char *map;
    bool is_for_286;
} Request;

static char *read_map(const Request *request, Error *error)
{
    static const char *const extensions[] = {"map", "MAP"};
    char path[PATH_MAX];
    for (size_t i = 0; !request->map && i < COUNT_OF(extensions); i++) {
        snprintf(path, sizeof path, "%.*s.%s", (int)(extension_of(request->input) - request->input),
                 request->input, extensions[i]);
        if (access(path, F_OK) == 0)
            return text_file_read(path, MOST_MAP_BYTES, error);
    }
    if (request->map)
        return text_file_read(request->map, MOST_MAP_BYTES, error);
    error_set(error, EXIT_FAILED,
              "it is an MZ file, so it needs its linker's map: %s, or --map FILE", path);
    return NULL;
}

static bool convert(const Request *request, Bytes file, Bytes *payload, Error *error)
{
    FileHead head = {file.data, file.size, (uint32_t)file.size};
    MzHeader header;
    if (!mz_has_signature(head))
        return error_set(error, EXIT_NOT_RUNNABLE,
                         "--286 takes an NE or MZ file, and it is neither");
    if (!mz_parse(head, &header, error))
        return false;
    if (header.new_header_at && bytes_have(file, header.new_header_at, 2) &&
        memcmp(file.data + header.new_header_at, "NE", 2) == 0)
        return segmented_from_ne(file, header.new_header_at, payload, error);
    char *map = read_map(request, error);
    bool is_converted = map && segmented_from_mz(file, map, payload, error);
    free(map);
    return is_converted;
}

static bool check(Bytes file, Error *error)
{
    if (!elf_has_signature(file))
        return error_set(error, EXIT_NOT_RUNNABLE,
                         "it is not an ELF file from `extdos cc`; a 16-bit program needs --286");
    return elf_check_program(file, error);
}

static int bind_program(const Request *request, Error *error)
{
    Bytes file;
    file.data = whole_file_read(request->input, MOST_PROGRAM_BYTES, &file.size, error);
    if (!file.data)
        return complain(access(request->input, F_OK) ? EXIT_NOT_FOUND : EXIT_FAILED, "%s",
                        error->message);
    Bytes payload = {0};
    int status = 0;
    if (!(request->is_for_286 ? convert(request, file, &payload, error) : check(file, error)))
        status = complain((int)error->status, "%s: %s", request->input, error->message);
    else if (!write_bound_program(request->output,
                                  request->is_for_286 ? "extender286.exe" : "extender386.exe",
                                  request->is_for_286 ? payload : file, error))
        status = complain((int)error->status, "%s", error->message);
    free((void *)file.data);
    free((void *)payload.data);
    return status;
}

int command_bind(Extdos *machine, char **arguments)
{
    Request request = {0};
    bool is_understood = true;
    for (; *arguments && is_understood; arguments++) {
        if (strcmp(*arguments, "--286") == 0)
            request.is_for_286 = true;
        else if (strcmp(*arguments, "-o") == 0 && arguments[1])
            request.output = *++arguments;
        else if (strcmp(*arguments, "--map") == 0 && arguments[1])
            request.map = *++arguments;
        else if ((is_understood = **arguments != '-' && !request.input))
            request.input = *arguments;
    }
    if (!is_understood || !request.input || !request.output)
        return complain(EXIT_FAILED, "use: extdos bind [--286 [--map FILE]] FILE -o OUT");
    return bind_program(&request, &machine->error);
}
