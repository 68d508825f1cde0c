/*
 * The second wall: the kernel holds the process to its drives and to the system calls that a run
 * needs, in case a fault of ours lets a program out. It cannot be undone, so only the command
 * raises it. docs/security.md says what it promises.
 */
#ifndef EXTDOS_HOST_SANDBOX_H
#define EXTDOS_HOST_SANDBOX_H

#include "base/base.h"

typedef struct {
    bool opens_window; /* Window systems and graphics drivers need far more than we do. */
    bool listens;      /* For GDB. */
} SandboxNeeds;

typedef struct {
    SandboxNeeds needs;
    int ruleset; /* Negative if Landlock is not to be had. */
    uint64_t known_rights;
} Sandbox;

typedef enum {
    SANDBOX_READ,
    SANDBOX_CHANGE,
    SANDBOX_WRITE_FILE,
    SANDBOX_USE_DEVICES,
    SANDBOX_REMOVE_EMPTY_FOLDERS,
} SandboxAccess;

typedef struct {
    bool has_seccomp;
    bool has_landlock;
} SandboxWalls;

/* The system's libraries and fonts are readable from the start. */
Sandbox sandbox_begin(SandboxNeeds needs);
/* These cover all that lies beneath a folder. A path that leads nowhere is passed over. */
void sandbox_allow(Sandbox *sandbox, int descriptor, SandboxAccess access);
void sandbox_allow_path(Sandbox *sandbox, const char *path, SandboxAccess access);
/* Raises the walls that this kernel has. */
SandboxWalls sandbox_enter(Sandbox *sandbox);

#endif
