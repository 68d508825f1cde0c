/* The command shell. It is C on a fiber; in the guest it has only a PSP, a stack and variables. */
#ifndef EXTDOS_DOS_SHELL_SHELL_H
#define EXTDOS_DOS_SHELL_SHELL_H

#include "dos/kernel.h"

enum {
    COMMAND_LINE_BYTES = 4 * KIB,
    /* The PSP, then room for EXEC's arguments, then the stack. */
    SHELL_BYTES = 0x900,
};

typedef struct Batch Batch;

/* All of it lives on the fiber's stack, since a child may never return. */
typedef struct {
    Dos *dos;
    uint16_t psp;
    bool echoes;
    bool is_exiting;
    bool was_interrupted;
    uint8_t error_level; /* The latest program's exit code. */
    int status;          /* The same, unless a later command failed. */
    unsigned depth;
    Batch *batch;
} Shell;

/* Provides COMMAND.COM's entry point, and Int 2Eh. */
void shell_install(Dos *dos);
/* Once the first process exists. */
void shell_claim_vector(Dos *dos);
/* A shell in the current process, which has SHELL_BYTES. */
Shell shell_start(Dos *dos);
void shell_run_line(Shell *shell, const char *line);
/* For a line that is not from a batch file: %NAME% is replaced first, if it is set. */
void shell_run_typed(Shell *shell, const char *typed);
void shell_interact(Shell *shell);

/* Looks as the shell does: with each extension, in the current directory and then along PATH. */
bool shell_find_program(Shell *shell, const char *name, Path *path);
/* Runs a COM, EXE or BAT file. `arguments` is the tail's words one by one, or NULL. */
DosError shell_run_program(Shell *shell, const Path *path, const char *tail,
                           const char *const *arguments);

/* The current process's variables. Setting one to "" removes it. */
bool environment_get(Dos *dos, const char *name, char *value, size_t capacity);
DosError environment_set(Dos *dos, const char *name, const char *value);
/* The next "NAME=value", starting with `*offset` at 0. */
bool environment_next(Dos *dos, uint32_t *offset, char *variable, size_t capacity);

#endif
