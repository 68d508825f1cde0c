/* Files and directories by name. */
#include "runtime.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <reent.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>
#include <utime.h>

enum {
    ANY_ENTRY = _A_HIDDEN | _A_SYSTEM | _A_SUBDIR,
    DOS_FIRST_YEAR = 80,
};

struct Directory {
    struct find_t search;
    bool has_started;
    struct dirent entry;
    char pattern[PATH_BYTES];
};

static int call_with(uint8_t function, const char *path)
{
    return __dos_with_path(function, path, &(RealRegisters){0}) ? 0 : -1;
}

int _unlink_r(struct _reent *state, const char *path)
{
    (void)state;
    return call_with(DOS_DELETE, path);
}

int _link_r(struct _reent *state, const char *from, const char *to)
{
    (void)from;
    (void)to;
    state->_errno = ENOSYS;
    return -1;
}

int _rename_r(struct _reent *state, const char *from, const char *to)
{
    (void)state;
    RealRegisters regs = {.di = SECOND_PATH_AT};
    return __put_path(to, SECOND_PATH_AT) && __dos_with_path(DOS_RENAME, from, &regs) ? 0 : -1;
}

int mkdir(const char *path, mode_t mode)
{
    (void)mode;
    if (call_with(DOS_MAKE_DIRECTORY, path) == 0)
        return 0;
    int error = errno;
    errno = access(path, F_OK) == 0 ? EEXIST : error;
    return -1;
}

int rmdir(const char *path)
{
    return call_with(DOS_REMOVE_DIRECTORY, path);
}

int chdir(const char *path)
{
    if (call_with(DOS_CHANGE_DIRECTORY, path) != 0)
        return -1;
    if (path[0] && path[1] == ':')
        __dos(DOS_SET_DRIVE,
              &(RealRegisters){.dl = (uint8_t)(toupper((unsigned char)path[0]) - 'A')});
    return 0;
}

char *getcwd(char *path, size_t capacity)
{
    RealRegisters drive = {0};
    char *found = __transfer_buffer();
    if (!__dos(DOS_GET_DRIVE, &drive) || !__dos(DOS_GET_DIRECTORY, &(RealRegisters){.si = 3}))
        return NULL;
    memcpy(found, (char[]){(char)('A' + drive.al), ':', '\\'}, 3);
    if (!path)
        return strdup(found);
    if (strlen(found) < capacity)
        return strcpy(path, found);
    errno = ERANGE;
    return NULL;
}

static unsigned search(uint8_t function, RealRegisters regs, struct find_t *found)
{
    void *dta = (char *)__transfer_buffer() + DTA_AT;
    memcpy(dta, found, sizeof *found);
    if (!__dos(DOS_SET_DTA, &(RealRegisters){.dx = DTA_AT}) || !__dos(function, &regs))
        return regs.ax ? regs.ax : DOS_DENIED;
    memcpy(found, dta, sizeof *found);
    return 0;
}

unsigned _dos_findfirst(const char *pattern, unsigned attributes, struct find_t *found)
{
    if (!__put_path(pattern, 0))
        return DOS_NO_PATH;
    return search(DOS_FIND_FIRST, (RealRegisters){.cx = (uint16_t)attributes}, found);
}

unsigned _dos_findnext(struct find_t *found)
{
    return search(DOS_FIND_NEXT, (RealRegisters){0}, found);
}

/* Some versions of DOS give a root directory no attributes. */
static int attributes_of(const char *path)
{
    const char *rest = path[0] && path[1] == ':' ? path + 2 : path;
    RealRegisters regs = {0};
    if (strcmp(rest, ".") == 0 || strcmp(rest, "\\") == 0 || strcmp(rest, "/") == 0)
        return _A_SUBDIR;
    return __dos_with_path(DOS_ATTRIBUTES, path, &regs) ? regs.cx : -1;
}

int access(const char *path, int wanted)
{
    int attributes = attributes_of(path);
    if (attributes < 0 || !(wanted & W_OK) || !(attributes & _A_RDONLY))
        return attributes < 0 ? -1 : 0;
    errno = EACCES;
    return -1;
}

int chmod(const char *path, mode_t mode)
{
    int attributes = attributes_of(path);
    int kept = attributes & (_A_HIDDEN | _A_SYSTEM | _A_ARCH);
    RealRegisters regs = {.al = 1, .cx = (uint16_t)(kept | (mode & S_IWUSR ? 0 : _A_RDONLY))};
    return attributes >= 0 && __dos_with_path(DOS_ATTRIBUTES, path, &regs) ? 0 : -1;
}

int _stat_r(struct _reent *state, const char *path, struct stat *status)
{
    (void)state;
    int attributes = attributes_of(path);
    if (attributes < 0)
        return -1;
    *status = (struct stat){.st_mode = attributes & _A_SUBDIR ? S_IFDIR | ACCESSPERMS
                                                              : S_IFREG | DEFFILEMODE,
                            .st_nlink = 1};
    if (attributes & _A_RDONLY)
        status->st_mode &= ~(S_IWUSR | S_IWGRP | S_IWOTH);
    struct find_t found = {0};
    if (_dos_findfirst(path, ANY_ENTRY, &found) == 0) {
        status->st_size = (off_t)found.size;
        status->st_mtime = __time_from_dos(found.wr_date, found.wr_time);
        status->st_atime = status->st_ctime = status->st_mtime;
    }
    return 0;
}

int utime(const char *path, const struct utimbuf *times)
{
    time_t when = times ? times->modtime : time(NULL);
    const struct tm *parts = localtime(&when);
    int descriptor = open(path, O_RDONLY);
    if (descriptor < 0)
        return -1;
    int year = parts->tm_year < DOS_FIRST_YEAR ? 0 : parts->tm_year - DOS_FIRST_YEAR;
    RealRegisters regs = {
        .al = 1,
        .bx = (uint16_t)descriptor,
        .cx = (uint16_t)(parts->tm_hour << 11 | parts->tm_min << 5 | parts->tm_sec / 2),
        .dx = (uint16_t)(year << 9 | (parts->tm_mon + 1) << 5 | parts->tm_mday),
    };
    bool is_set = __dos(DOS_FILE_TIME, &regs);
    return close(descriptor) == 0 && is_set ? 0 : -1;
}

DIR *opendir(const char *path)
{
    static const char everything[] = "\\*.*";
    int attributes = attributes_of(path);
    size_t length = strlen(path);
    if (attributes < 0)
        return NULL;
    if (!(attributes & _A_SUBDIR) || length + sizeof everything > PATH_BYTES) {
        errno = attributes & _A_SUBDIR ? ENAMETOOLONG : ENOTDIR;
        return NULL;
    }
    DIR *directory = calloc(1, sizeof *directory);
    if (directory) {
        strcpy(directory->pattern, path);
        strcat(directory->pattern, everything + (strchr("\\/:", path[length - 1]) != NULL));
    }
    return directory;
}

struct dirent *readdir(DIR *directory)
{
    int error = errno;
    struct find_t *found = &directory->search;
    bool has_ended = directory->has_started ? _dos_findnext(found)
                                            : _dos_findfirst(directory->pattern, ANY_ENTRY, found);
    directory->has_started = true;
    errno = has_ended && errno != ENOENT ? errno : error;
    directory->entry.d_type = found->attrib & _A_SUBDIR ? DT_DIR : DT_REG;
    memcpy(directory->entry.d_name, found->name, sizeof found->name);
    return has_ended ? NULL : &directory->entry;
}

void rewinddir(DIR *directory)
{
    directory->has_started = false;
}

int closedir(DIR *directory)
{
    free(directory);
    return 0;
}
