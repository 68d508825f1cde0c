/* Calling real mode, and reaching the first megabyte. */
#include "runtime.h"

#include <errno.h>
#include <signal.h>
#include <string.h>

static bool call(uint16_t function, uint8_t vector, RealRegisters *regs)
{
    regs->sp = regs->ss = 0;
    regs->flags &= CARRY_FLAG;
    return dpmi(function, &(DpmiRegisters){.bl = vector, .edi = (uint32_t)regs});
}

bool real_interrupt(uint8_t vector, RealRegisters *regs)
{
    return call(DPMI_REAL_INTERRUPT, vector, regs);
}

bool real_far_call(RealPointer target, RealRegisters *regs)
{
    regs->ip = target.offset;
    regs->cs = target.segment;
    return call(DPMI_REAL_FAR_CALL, 0, regs);
}

void *real_memory(uint16_t segment, uint16_t offset)
{
    return (void *)(((uint32_t)segment << 4) + offset - __handover->base);
}

void *__transfer_buffer(void)
{
    return real_memory(__handover->transfer_buffer, 0);
}

void *physical_memory(uint32_t address, size_t bytes)
{
    DpmiRegisters regs = {.bx = (uint16_t)(address >> 16),
                          .cx = (uint16_t)address,
                          .si = (uint16_t)(bytes >> 16),
                          .di = (uint16_t)bytes};
    if (!dpmi(DPMI_MAP_PHYSICAL, &regs))
        return NULL;
    return (void *)(join_words(regs.bx, regs.cx) - __handover->base);
}

static int errno_of(uint16_t error)
{
    static const uint8_t errors[] = {
        [DOS_NO_FILE] = ENOENT,     [DOS_NO_PATH] = ENOENT,       [DOS_NO_HANDLES] = EMFILE,
        [DOS_DENIED] = EACCES,      [DOS_BAD_HANDLE] = EBADF,     [DOS_NO_MEMORY] = ENOMEM,
        [DOS_BAD_FORMAT] = ENOEXEC, [DOS_NO_DRIVE] = ENODEV,      [DOS_IS_CURRENT] = EBUSY,
        [DOS_OTHER_DEVICE] = EXDEV, [DOS_NO_MORE_FILES] = ENOENT, [DOS_EXISTS] = EEXIST,
    };
    return error < COUNT_OF(errors) && errors[error] ? errors[error] : EIO;
}

/* A signal handler may use the transfer buffer too, so an interrupted call fails. */
bool __dos(uint8_t function, RealRegisters *regs)
{
    regs->ah = function;
    regs->flags = 0;
    regs->ds = __handover->transfer_buffer;
    regs->es = regs->es ? regs->es : regs->ds;
    real_interrupt(INT_DOS, regs);
    if (__handover->was_interrupted) {
        __handover->was_interrupted = false;
        raise(SIGINT);
        regs->flags |= CARRY_FLAG;
        errno = EINTR;
    } else if (regs->flags & CARRY_FLAG) {
        errno = errno_of(regs->ax);
    }
    return !(regs->flags & CARRY_FLAG);
}

bool __put_path(const char *path, uint16_t offset)
{
    path = strcmp(path, "/dev/null") == 0 ? "NUL" : strcmp(path, "/dev/tty") == 0 ? "CON" : path;
    size_t length = strlen(path);
    if (length >= PATH_BYTES) {
        errno = ENAMETOOLONG;
        return false;
    }
    memcpy((char *)__transfer_buffer() + offset, path, length + 1);
    return true;
}

bool __dos_with_path(uint8_t function, const char *path, RealRegisters *regs)
{
    regs->dx = 0;
    return __put_path(path, 0) && __dos(function, regs);
}

ssize_t __dos_transfer(uint8_t function, int handle, void *bytes, size_t length)
{
    size_t done = 0;
    for (uint16_t count = TRANSFER_BYTES; done < length && count == TRANSFER_BYTES; done += count) {
        RealRegisters regs = {.bx = (uint16_t)handle,
                              .cx = (uint16_t)MIN(length - done, TRANSFER_BYTES)};
        if (function == DOS_WRITE)
            memcpy(__transfer_buffer(), (char *)bytes + done, regs.cx);
        if (!__dos(function, &regs))
            return done ? (ssize_t)done : -1;
        count = regs.ax;
        if (function == DOS_READ)
            memcpy((char *)bytes + done, __transfer_buffer(), count);
    }
    return (ssize_t)done;
}

uint16_t real_allocate(size_t bytes)
{
    RealRegisters regs = {.bx = (uint16_t)MIN(bytes / 16 + 1, UINT16_MAX)};
    return __dos(DOS_ALLOCATE, &regs) ? regs.ax : 0;
}

void real_free(uint16_t segment)
{
    if (segment)
        __dos(DOS_FREE, &(RealRegisters){.es = segment});
}
