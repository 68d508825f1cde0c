/* --crlf: host text files, read with the line ends that DOS programs insist on. */
#include "host/drives/state.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <unistd.h>

enum { LARGEST_TEXT_BYTES = 256 * MIB };

bool drives_add_crlf_glob(Drives *drives, const char *glob, Error *error)
{
    if (strncmp(glob, "./", 2) == 0)
        glob += 2;
    return string_set_add(&drives->crlf_globs, glob) != STRING_SET_NONE ||
           error_out_of_memory(error);
}

bool wants_crlf(const Drives *drives, const char *path, const char *host_name)
{
    if (drives->crlf_globs.count == 0)
        return false;
    char within[DOS_PATH_BYTES];
    string_copy(within, sizeof within, path + PATH_ROOT_LENGTH);
    for (char *at = within; (at = strchr(at, '\\'));)
        *at = '/';
    for (uint32_t i = 0; i < drives->crlf_globs.count; i++) {
        const char *glob = string_set_get(&drives->crlf_globs, i);
        if (fnmatch(glob, host_name, FNM_CASEFOLD) == 0 || fnmatch(glob, within, FNM_CASEFOLD) == 0)
            return true;
    }
    return false;
}

uint8_t *read_as_crlf(int descriptor, uint32_t size, uint32_t *converted_size)
{
    uint8_t *text = size && size <= LARGEST_TEXT_BYTES ? malloc(2 * (size_t)size) : NULL;
    /* The original lies in the upper half, which the growing copy never overtakes. */
    if (!text || pread(descriptor, text + size, size, 0) != (ssize_t)size) {
        free(text);
        return NULL;
    }
    uint32_t length = 0;
    uint8_t previous = 0;
    for (uint32_t at = 0; at < size; at++) {
        uint8_t byte = text[size + at];
        if (byte == '\n' && previous != '\r')
            text[length++] = '\r';
        text[length++] = previous = byte;
    }
    if (length == size) {
        free(text);
        return NULL;
    }
    *converted_size = length;
    return text;
}
