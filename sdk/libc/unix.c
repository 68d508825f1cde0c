/* What portable programs ask of Unix, answered for a system with one user and no links. */
#include "runtime.h"

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

enum { NANOSECONDS_PER_MILLISECOND = 1000000 };

static int refuse(int error)
{
    errno = error;
    return -1;
}

int lstat(const char *path, struct stat *status)
{
    return stat(path, status);
}

/* A file that is open for writing is writable, and DOS cannot change that through its handle. */
int fchmod(int descriptor, mode_t mode)
{
    struct stat status;
    if (fstat(descriptor, &status) != 0)
        return -1;
    return mode & S_IWUSR ? 0 : refuse(ENOSYS);
}

int fchown(int descriptor, uid_t user, gid_t group)
{
    (void)descriptor;
    return user == getuid() && group == getgid() ? 0 : refuse(EPERM);
}

int chown(const char *path, uid_t user, gid_t group)
{
    return access(path, F_OK) == 0 ? fchown(-1, user, group) : -1;
}

int posix_memalign(void **block, size_t alignment, size_t size)
{
    if (alignment < sizeof *block || (alignment & (alignment - 1)) != 0)
        return EINVAL;
    *block = memalign(alignment, size);
    return *block ? 0 : ENOMEM;
}

uid_t getuid(void)
{
    return 0;
}

uid_t geteuid(void)
{
    return 0;
}

gid_t getgid(void)
{
    return 0;
}

gid_t getegid(void)
{
    return 0;
}

int clock_gettime(clockid_t clock, struct timespec *now)
{
    struct timeval time;
    if (clock != CLOCK_REALTIME && clock != CLOCK_MONOTONIC)
        return refuse(EINVAL);
    gettimeofday(&time, NULL);
    *now = (struct timespec){time.tv_sec, time.tv_usec * 1000};
    return 0;
}

int nanosleep(const struct timespec *span, struct timespec *left)
{
    (void)left;
    delay((unsigned)(span->tv_sec * 1000 + span->tv_nsec / NANOSECONDS_PER_MILLISECOND));
    return 0;
}
