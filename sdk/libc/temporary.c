/* Temporary files, in the folder that TEMP names. DOS cannot delete a file that is open. */
#include "runtime.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static struct {
    int descriptor;
    char *path;
} temporaries[FOPEN_MAX];

char *tmpnam(char *path)
{
    static char own[L_tmpnam];
    static unsigned count;
    const char *folder = getenv("TEMP") ? getenv("TEMP") : ".";
    bool has_separator = *folder && folder[strlen(folder) - 1] == '\\';
    path = path ? path : own;
    for (unsigned tries = 0; tries < UINT16_MAX; tries++) {
        sniprintf(path, L_tmpnam, "%s%s%04X%04X.TMP", folder, has_separator ? "" : "\\",
                  (unsigned)getpid(), ++count & UINT16_MAX);
        if (access(path, F_OK) != 0)
            return path;
    }
    return NULL;
}

FILE *tmpfile(void)
{
    size_t slot = 0;
    while (slot < FOPEN_MAX && temporaries[slot].path)
        slot++;
    char *path = slot < FOPEN_MAX ? malloc(L_tmpnam) : NULL;
    FILE *stream = path && tmpnam(path) ? fopen(path, "w+b") : NULL;
    if (!stream) {
        free(path);
        return NULL;
    }
    temporaries[slot].descriptor = fileno(stream);
    temporaries[slot].path = path;
    return stream;
}

void __remove_if_temporary(int descriptor)
{
    for (size_t slot = 0; slot < FOPEN_MAX; slot++) {
        if (temporaries[slot].path && temporaries[slot].descriptor == descriptor) {
            unlink(temporaries[slot].path);
            free(temporaries[slot].path);
            temporaries[slot].path = NULL;
        }
    }
}
