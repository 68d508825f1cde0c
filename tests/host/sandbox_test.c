/* What a process can still do inside the sandbox. Each test confines a child of its own. */
#include "host/sandbox.h"
#include "support/test.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LACKS_WALL = 255 };

/* cmocka cannot report from a child, which exits with the number of the check that failed. */
#define CHECK(condition)                                                                           \
    if (!(condition))                                                                              \
    _exit(__LINE__)
#define CHECK_REFUSED(call, number) CHECK((intptr_t)(call) == -1 && errno == (number))

static void run_confined(SandboxNeeds needs, void (*body)(SandboxWalls))
{
#ifdef EXTDOS_SANITIZED
    skip();
#endif
    char folder[] = "/tmp/extdos-test-XXXXXX";
    assert_int_equal(chdir(mkdtemp(folder)), 0);
    assert_int_equal(system("mkdir rw ro other && touch ro/file other/file other/output"), 0);
    pid_t child = fork();
    if (child == 0) {
        Sandbox sandbox = sandbox_begin(needs);
        sandbox_allow_path(&sandbox, "rw", SANDBOX_CHANGE);
        sandbox_allow_path(&sandbox, "ro", SANDBOX_READ);
        sandbox_allow_path(&sandbox, "other/output", SANDBOX_WRITE_FILE);
        body(sandbox_enter(&sandbox));
        _exit(0);
    }
    int status;
    waitpid(child, &status, 0);
    assert_int_equal(system("rm -r rw ro other") | chdir("/") | rmdir(folder), 0);
    assert_true(WIFEXITED(status));
    if (WEXITSTATUS(status) == LACKS_WALL)
        skip();
    if (WEXITSTATUS(status))
        fail_msg("the check on line %d failed", WEXITSTATUS(status));
}

static void try_files(SandboxWalls walls)
{
    if (!walls.has_landlock)
        _exit(LACKS_WALL);
    CHECK(open("rw/new", O_RDWR | O_CREAT, S_IRWXU) >= 0);
    CHECK(mkdirat(AT_FDCWD, "rw/sub", S_IRWXU) == 0);
    CHECK(renameat(AT_FDCWD, "rw/new", AT_FDCWD, "rw/sub/new") == 0);
    CHECK(open("ro/file", O_RDONLY) >= 0);
    CHECK(open("other/output", O_WRONLY | O_TRUNC) >= 0);
    CHECK_REFUSED(open("ro/file", O_WRONLY), EACCES);
    CHECK_REFUSED(unlinkat(AT_FDCWD, "ro/file", 0), EACCES);
    CHECK_REFUSED(open("other/file", O_RDONLY), EACCES);
    CHECK_REFUSED(open("other/new", O_WRONLY | O_CREAT, S_IRWXU), EACCES);
    CHECK_REFUSED(open("rw/../other", O_RDONLY), EACCES);
}

static void only_the_folders_allowed_can_be_used(void **state)
{
    (void)state;
    run_confined((SandboxNeeds){0}, try_files);
    run_confined((SandboxNeeds){.opens_window = true}, try_files);
}

static void try_another_program(SandboxWalls walls)
{
    if (!walls.has_seccomp)
        _exit(LACKS_WALL);
    CHECK_REFUSED(execl("/bin/false", "false", NULL), ENOSYS);
}

static void try_calls(SandboxWalls walls)
{
    try_another_program(walls);
    CHECK_REFUSED(fork(), ENOSYS);
    CHECK_REFUSED(socket(AF_UNIX, SOCK_STREAM, 0), ENOSYS);
    CHECK_REFUSED(symlinkat("file", AT_FDCWD, "rw/link"), ENOSYS);
    CHECK_REFUSED(kill(getpid(), 0), ENOSYS);
    CHECK_REFUSED(ioctl(-1, TIOCSTI, ""), ENOSYS);
    CHECK_REFUSED(ioctl(-1, TCGETS, NULL), EBADF);

    void *page = mmap(NULL, 1, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(page != MAP_FAILED);
    CHECK_REFUSED(mprotect(page, 1, PROT_WRITE | PROT_EXEC), ENOSYS);
    CHECK_REFUSED(mmap(NULL, 1, PROT_WRITE | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0),
                  ENOSYS);
    CHECK(mprotect(page, 1, PROT_READ | PROT_EXEC) == 0);
}

static void there_are_no_new_processes_sockets_or_writable_code(void **state)
{
    (void)state;
    run_confined((SandboxNeeds){0}, try_calls);
}

static void a_run_with_a_window_starts_no_program(void **state)
{
    (void)state;
    run_confined((SandboxNeeds){.opens_window = true}, try_another_program);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_the_folders_allowed_can_be_used),
        cmocka_unit_test(there_are_no_new_processes_sockets_or_writable_code),
        cmocka_unit_test(a_run_with_a_window_starts_no_program),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
