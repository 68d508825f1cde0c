/* File descriptors. Each is the DOS handle of the same number, and has a mode: text or binary. */
#include "runtime.h"

#include <errno.h>
#include <fcntl.h>
#include <reent.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MOST_HANDLES = 255,
    SHARED_WITH_ALL = 0x40,
    INFO_IS_DEVICE = 0x80,
    INFO_IS_CONSOLE = 0x03,
    CTRL_Z = 0x1A,
    TEXT_CHUNK_BYTES = 512,
};

int _fmode = O_TEXT;

/* O_ACCMODE, O_APPEND and one of O_TEXT and O_BINARY; 0 for a handle that we know nothing of. */
static int flags_of[MOST_HANDLES];

void __start_files(void)
{
    extern const char __files_are_binary[] __attribute__((weak)); /* -lbinmode defines it. */
    _fmode = __files_are_binary ? O_BINARY : _fmode;
    flags_of[STDIN_FILENO] = flags_of[STDOUT_FILENO] = O_RDWR | _fmode;
    flags_of[STDERR_FILENO] = O_RDWR | O_TEXT;
}

static int fail_with(int error)
{
    errno = error;
    return -1;
}

static bool is_handle(int descriptor)
{
    return (descriptor >= 0 && descriptor < MOST_HANDLES) || !fail_with(EBADF);
}

static bool call_on(int descriptor, uint8_t function, RealRegisters *regs)
{
    regs->bx = (uint16_t)descriptor;
    return is_handle(descriptor) && __dos(function, regs);
}

/* newlib's streams ask this, and then convert line ends themselves, so that ftell stays true. */
int __stextmode(int descriptor)
{
    return is_handle(descriptor) && (flags_of[descriptor] & O_TEXT);
}

int setmode(int descriptor, int mode)
{
    if (!is_handle(descriptor) || (mode != O_TEXT && mode != O_BINARY))
        return is_handle(descriptor) ? fail_with(EINVAL) : -1;
    int old = flags_of[descriptor] & O_TEXT ? O_TEXT : O_BINARY;
    flags_of[descriptor] = (flags_of[descriptor] & ~(O_TEXT | O_BINARY)) | mode;
    if (descriptor <= STDERR_FILENO && _REENT->__sdidinit) {
        FILE *stream = descriptor == STDIN_FILENO    ? stdin
                       : descriptor == STDOUT_FILENO ? stdout
                                                     : stderr;
        stream->_flags =
            (short)(mode == O_TEXT ? stream->_flags | __SCLE : stream->_flags & ~__SCLE);
    }
    return old;
}

/* For those streams: the same, without touching them. */
int __setmode_for_stream(int descriptor, int mode)
{
    int old = __stextmode(descriptor) ? O_TEXT : O_BINARY;
    if (is_handle(descriptor))
        flags_of[descriptor] = (flags_of[descriptor] & ~(O_TEXT | O_BINARY)) | mode;
    return old;
}

static int open_handle(const char *path, int flags)
{
    RealRegisters regs = {.al = (uint8_t)((flags & O_ACCMODE) | SHARED_WITH_ALL)};
    bool must_be_new = (flags & O_CREAT) && (flags & O_EXCL);
    if (!must_be_new && __dos_with_path(DOS_OPEN, path, &regs)) {
        if ((flags & O_TRUNC) && (flags & O_ACCMODE) != O_RDONLY)
            __dos(DOS_WRITE, &(RealRegisters){.bx = regs.ax});
        return regs.ax;
    }
    if (!must_be_new && (errno != ENOENT || !(flags & O_CREAT)))
        return -1;
    regs = (RealRegisters){0};
    return __dos_with_path(must_be_new ? DOS_CREATE_NEW : DOS_CREATE, path, &regs) ? regs.ax : -1;
}

int _open_r(struct _reent *state, const char *path, int flags, int permissions)
{
    (void)permissions;
    int descriptor = open_handle(path, flags);
    if (descriptor < 0 && state->_errno == EMFILE &&
        __dos(DOS_SET_HANDLE_COUNT, &(RealRegisters){.bx = MOST_HANDLES}))
        descriptor = open_handle(path, flags);
    if (descriptor < 0)
        return -1;
    int mode = flags & (O_TEXT | O_BINARY);
    flags_of[descriptor] = (flags & (O_ACCMODE | O_APPEND)) | (mode ? mode : _fmode);
    return descriptor;
}

int _close_r(struct _reent *state, int descriptor)
{
    (void)state;
    if (!call_on(descriptor, DOS_CLOSE, &(RealRegisters){0}))
        return -1;
    flags_of[descriptor] = 0;
    __remove_if_temporary(descriptor);
    return 0;
}

_off_t _lseek_r(struct _reent *state, int descriptor, _off_t offset, int origin)
{
    _off_t from = 0;
    if (origin < SEEK_SET || origin > SEEK_END)
        return fail_with(EINVAL);
    if (offset < 0 && origin != SEEK_SET) {
        _off_t here = _lseek_r(state, descriptor, 0, SEEK_CUR);
        from = _lseek_r(state, descriptor, 0, origin);
        _lseek_r(state, descriptor, here, SEEK_SET);
    }
    /* DOS would let the position go below zero. */
    if (from + offset < 0)
        return from < 0 ? -1 : fail_with(EINVAL);
    RealRegisters regs = {
        .al = (uint8_t)origin, .cx = (uint16_t)(offset >> 16), .dx = (uint16_t)offset};
    return call_on(descriptor, DOS_SEEK, &regs) ? (_off_t)join_words(regs.dx, regs.ax) : -1;
}

static ssize_t drop_carriage_returns(char *bytes, ssize_t length)
{
    ssize_t kept = 0;
    for (ssize_t i = 0; i < length && bytes[i] != CTRL_Z; i++) {
        if (bytes[i] != '\r')
            bytes[kept++] = bytes[i];
    }
    return kept;
}

_ssize_t _read_r(struct _reent *state, int descriptor, void *into, size_t length)
{
    (void)state;
    if (!is_handle(descriptor))
        return -1;
    for (;;) {
        ssize_t count = __dos_transfer(DOS_READ, descriptor, into, length);
        if (count <= 0 || !(flags_of[descriptor] & O_TEXT))
            return count;
        bool has_ended = memchr(into, CTRL_Z, (size_t)count) != NULL;
        count = drop_carriage_returns(into, count);
        if (has_ended)
            lseek(descriptor, 0, SEEK_END);
        if (count > 0 || has_ended)
            return count;
    }
}

/* DOS reports a full disk only by writing less. */
static ssize_t write_bytes(int descriptor, const void *from, size_t length)
{
    ssize_t count = __dos_transfer(DOS_WRITE, descriptor, (void *)from, length);
    return count == 0 && length > 0 ? fail_with(ENOSPC) : count;
}

static ssize_t write_text(int descriptor, const char *from, size_t length)
{
    char chunk[TEXT_CHUNK_BYTES];
    for (size_t done = 0; done < length;) {
        size_t size = 0;
        size_t before = done;
        for (; done < length && size + 1 < sizeof chunk; done++) {
            if (from[done] == '\n')
                chunk[size++] = '\r';
            chunk[size++] = from[done];
        }
        ssize_t count = write_bytes(descriptor, chunk, size);
        if (count != (ssize_t)size)
            return before ? (ssize_t)before : count < 0 ? -1 : fail_with(ENOSPC);
    }
    return (ssize_t)length;
}

_ssize_t _write_r(struct _reent *state, int descriptor, const void *from, size_t length)
{
    if (!is_handle(descriptor))
        return -1;
    if (flags_of[descriptor] & O_APPEND)
        _lseek_r(state, descriptor, 0, SEEK_END);
    return flags_of[descriptor] & O_TEXT ? write_text(descriptor, from, length)
                                         : write_bytes(descriptor, from, length);
}

int _isatty_r(struct _reent *state, int descriptor)
{
    (void)state;
    RealRegisters regs = {0};
    return call_on(descriptor, DOS_IOCTL, &regs) && (regs.dl & INFO_IS_DEVICE) &&
           (regs.dl & INFO_IS_CONSOLE);
}

int _fstat_r(struct _reent *state, int descriptor, struct stat *status)
{
    RealRegisters regs = {0};
    if (!call_on(descriptor, DOS_IOCTL, &regs))
        return -1;
    *status = (struct stat){.st_mode = S_IFCHR | DEFFILEMODE, .st_nlink = 1};
    if (regs.dl & INFO_IS_DEVICE)
        return 0;
    status->st_mode = S_IFREG | DEFFILEMODE;
    _off_t here = _lseek_r(state, descriptor, 0, SEEK_CUR);
    status->st_size = _lseek_r(state, descriptor, 0, SEEK_END);
    _lseek_r(state, descriptor, here, SEEK_SET);
    regs = (RealRegisters){0};
    if (call_on(descriptor, DOS_FILE_TIME, &regs))
        status->st_atime = status->st_ctime = status->st_mtime = __time_from_dos(regs.dx, regs.cx);
    return 0;
}

int _fcntl_r(struct _reent *state, int descriptor, int command, int argument)
{
    (void)state;
    if (!call_on(descriptor, DOS_IOCTL, &(RealRegisters){0}))
        return -1;
    if (command == F_SETFL)
        flags_of[descriptor] = (flags_of[descriptor] & ~O_APPEND) | (argument & O_APPEND);
    if (command != F_GETFL)
        return command == F_SETFL ? 0 : fail_with(EINVAL);
    return flags_of[descriptor] ? flags_of[descriptor] & (O_ACCMODE | O_APPEND) : O_RDWR;
}

int dup(int descriptor)
{
    RealRegisters regs = {0};
    if (!call_on(descriptor, DOS_DUPLICATE, &regs))
        return -1;
    flags_of[regs.ax] = flags_of[descriptor];
    return regs.ax;
}

int dup2(int descriptor, int copy)
{
    if (!is_handle(copy) ||
        (copy != descriptor &&
         !call_on(descriptor, DOS_DUPLICATE_TO, &(RealRegisters){.cx = (uint16_t)copy})))
        return -1;
    flags_of[copy] = flags_of[descriptor];
    return copy;
}

int ftruncate(int descriptor, off_t size)
{
    off_t here = lseek(descriptor, 0, SEEK_CUR);
    if (lseek(descriptor, size, SEEK_SET) < 0 ||
        !call_on(descriptor, DOS_WRITE, &(RealRegisters){0}))
        return -1;
    return lseek(descriptor, here, SEEK_SET) < 0 ? -1 : 0;
}

int fsync(int descriptor)
{
    return call_on(descriptor, DOS_COMMIT, &(RealRegisters){0}) ? 0 : -1;
}
