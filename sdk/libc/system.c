/* Runs a command through the shell that COMSPEC names. */
#include "runtime.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Places in the transfer buffer, after the shell's path. */
enum {
    BLOCK_AT = 0x200,
    EMPTY_FCB_AT = 0x220,
    TAIL_AT = 0x280,
    ENVIRONMENT_AT = 0x300,
    LONGEST_TAIL = 126,
};

typedef struct {
    uint16_t environment;
    RealPointer tail;
    RealPointer fcbs[2];
} ExecBlock;

static bool put_environment(char *into, size_t room)
{
    memset(into, 0, 2);
    for (char **variable = environ; *variable; variable++) {
        size_t size = strlen(*variable) + 1;
        if (size >= room)
            return false;
        memcpy(into, *variable, size);
        into += size;
        room -= size;
        *into = '\0';
    }
    return true;
}

/* The status is the shell's. Before DOS 7, COMMAND.COM does not pass its command's on. */
int _system(const char *command)
{
    static const char run_once[] = " /C ";
    const char *shell = getenv("COMSPEC");
    if (!command)
        return shell != NULL;
    fflush(NULL);
    char *buffer = __transfer_buffer();
    size_t length = strlen(run_once) + strlen(command);
    if (!shell || length > LONGEST_TAIL ||
        !put_environment(buffer + ENVIRONMENT_AT, TRANSFER_BYTES - ENVIRONMENT_AT)) {
        errno = shell ? E2BIG : ENOENT;
        return -1;
    }
    uint16_t segment = __handover->transfer_buffer;
    RealPointer fcb = {EMPTY_FCB_AT, segment};
    ExecBlock block = {segment + ENVIRONMENT_AT / 16, {TAIL_AT, segment}, {fcb, fcb}};
    memcpy(buffer + BLOCK_AT, &block, sizeof block);
    memcpy(buffer + EMPTY_FCB_AT, "\0           \0\0\0", 16);
    buffer[TAIL_AT] = (char)length;
    strcat(strcpy(buffer + TAIL_AT + 1, run_once), command);
    buffer[TAIL_AT + 1 + length] = '\r';

    RealRegisters regs = {.bx = BLOCK_AT};
    if (!__dos_with_path(DOS_EXEC, shell, &regs))
        return -1;
    regs = (RealRegisters){0};
    __dos(DOS_GET_EXIT_CODE, &regs);
    return regs.al;
}
