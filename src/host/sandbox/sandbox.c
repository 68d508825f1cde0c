/* The sandbox's rules for files, which Landlock enforces. */
#include "host/sandbox/filter.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/landlock.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#ifndef LANDLOCK_ACCESS_FS_REFER
#define LANDLOCK_ACCESS_FS_REFER (1ULL << 13)
#endif
#ifndef LANDLOCK_ACCESS_FS_TRUNCATE
#define LANDLOCK_ACCESS_FS_TRUNCATE (1ULL << 14)
#endif

#define RIGHT(name) LANDLOCK_ACCESS_FS_##name
#define RIGHTS_UP_TO(name) (2 * RIGHT(name) - 1)
#define READING (RIGHT(READ_FILE) | RIGHT(READ_DIR))
#define WRITING (RIGHT(WRITE_FILE) | RIGHT(TRUNCATE))
#define RIGHTS_OF_FILES (RIGHT(READ_FILE) | WRITING)

static const uint64_t rights[] = {
    [SANDBOX_READ] = READING,
    /* Renaming a symbolic link counts as making one. */
    [SANDBOX_CHANGE] = READING | WRITING | RIGHT(REMOVE_DIR) | RIGHT(REMOVE_FILE) |
                       RIGHT(MAKE_DIR) | RIGHT(MAKE_REG) | RIGHT(MAKE_SYM) | RIGHT(REFER),
    [SANDBOX_WRITE_FILE] = WRITING,
    [SANDBOX_USE_DEVICES] = READING | RIGHT(WRITE_FILE),
    [SANDBOX_REMOVE_EMPTY_FOLDERS] = RIGHT(REMOVE_DIR),
};

static void drop_ruleset(Sandbox *sandbox)
{
    if (sandbox->ruleset >= 0)
        close(sandbox->ruleset);
    sandbox->ruleset = -1;
}

static bool add_rule(const Sandbox *sandbox, int descriptor, uint64_t allowed)
{
    struct landlock_path_beneath_attr rule = {allowed & sandbox->known_rights, descriptor};
    return syscall(SYS_landlock_add_rule, sandbox->ruleset, LANDLOCK_RULE_PATH_BENEATH, &rule, 0) ==
           0;
}

/* A rule that the kernel refuses, as for a pipe, is about something that it does not guard. */
void sandbox_allow(Sandbox *sandbox, int descriptor, SandboxAccess access)
{
    if (sandbox->ruleset >= 0 && !add_rule(sandbox, descriptor, rights[access]) && errno == EINVAL)
        add_rule(sandbox, descriptor, rights[access] & RIGHTS_OF_FILES);
}

void sandbox_allow_path(Sandbox *sandbox, const char *path, SandboxAccess access)
{
    int descriptor = path && sandbox->ruleset >= 0 ? open(path, O_PATH | O_CLOEXEC) : -1;
    if (descriptor < 0)
        return;
    sandbox_allow(sandbox, descriptor, access);
    close(descriptor);
}

/* `paths` has colons between them, and may be NULL. */
static void allow_each(Sandbox *sandbox, const char *paths, SandboxAccess access)
{
    while (paths && *paths) {
        char path[PATH_MAX];
        size_t length = strcspn(paths, ":");
        memcpy(path, paths, MIN(length, sizeof path - 1));
        path[MIN(length, sizeof path - 1)] = '\0';
        sandbox_allow_path(sandbox, path, access);
        paths += length + (paths[length] == ':');
    }
}

static void allow_the_desktop(Sandbox *sandbox)
{
    static const char *const in_home[] = {".Xauthority", ".Xdefaults", ".XCompose", ".icons",
                                          ".local/share/icons"};
    allow_each(sandbox, "/etc:/opt:/proc:/sys:/var/lib/dbus:/run/opengl-driver", SANDBOX_READ);
    allow_each(sandbox, "/dev/null:/dev/urandom:/dev/dri:/dev/dxg:/dev/nvidiactl:/dev/nvidia0",
               SANDBOX_USE_DEVICES);
    sandbox_allow_path(sandbox, "/dev/nvidia-modeset", SANDBOX_USE_DEVICES);
    sandbox_allow_path(sandbox, getenv("XAUTHORITY"), SANDBOX_READ);
    /* Mesa would complain that it cannot make its cache. */
    setenv("MESA_SHADER_CACHE_DISABLE", "true", false);
    for (size_t i = 0; getenv("HOME") && i < COUNT_OF(in_home); i++) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s/%s", getenv("HOME"), in_home[i]);
        sandbox_allow_path(sandbox, path, SANDBOX_READ);
    }
}

Sandbox sandbox_begin(SandboxNeeds needs)
{
    /* Linux 6.2 and 5.19. Before that, Landlock forbade all renaming from folder to folder. */
    static const uint64_t versions[] = {RIGHTS_UP_TO(TRUNCATE), RIGHTS_UP_TO(REFER)};
    Sandbox sandbox = {.needs = needs, .ruleset = -1};
    for (size_t i = 0; sandbox.ruleset < 0 && i < COUNT_OF(versions); i++) {
        struct landlock_ruleset_attr handled = {.handled_access_fs = versions[i]};
        sandbox.ruleset = (int)syscall(SYS_landlock_create_ruleset, &handled, sizeof handled, 0);
        sandbox.known_rights = versions[i];
    }
    allow_each(&sandbox, "/usr:/lib:/lib64:/nix/store:/etc/ld.so.cache", SANDBOX_READ);
    allow_each(&sandbox, getenv("LD_LIBRARY_PATH"), SANDBOX_READ);
    if (needs.opens_window)
        allow_the_desktop(&sandbox);
    return sandbox;
}

SandboxWalls sandbox_enter(Sandbox *sandbox)
{
    SandboxWalls walls = {0};
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 && sandbox->ruleset >= 0)
        walls.has_landlock = syscall(SYS_landlock_restrict_self, sandbox->ruleset, 0) == 0;
    drop_ruleset(sandbox);
    walls.has_seccomp = filter_system_calls(sandbox->needs);
    return walls;
}
