/*
 * Share modes and record locks, as the host's open-file-description locks, so that they hold
 * between runs too. A share mode is shown by read locks on bytes that no DOS file reaches.
 */
#include "host/drives/state.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>

/* Each is followed by the same for writing. */
#define MARK_READING ((off_t)1 << 40)
#define MARK_DENYING_READS (MARK_READING + 2)

static bool place_lock(const HostFile *file, short type, off_t start, off_t length)
{
    struct flock lock = {.l_type = type, .l_whence = SEEK_SET, .l_start = start, .l_len = length};
    /* A file system without locks must not stop a program. */
    return fcntl(file->descriptor, F_OFD_SETLK, &lock) == 0 || (errno != EAGAIN && errno != EACCES);
}

static bool others_hold(const HostFile *file, off_t start, off_t length)
{
    struct flock lock = {
        .l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = start, .l_len = length};
    return fcntl(file->descriptor, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

static off_t first_mark(off_t marks, unsigned access)
{
    return marks + (access == FILE_WRITES);
}

static off_t mark_count(unsigned access)
{
    return access == (FILE_READS | FILE_WRITES) ? 2 : 1;
}

static void show(const HostFile *file, off_t marks, unsigned access)
{
    if (access)
        place_lock(file, F_RDLCK, first_mark(marks, access), mark_count(access));
}

static bool others_show(const HostFile *file, off_t marks, unsigned access)
{
    return access && others_hold(file, first_mark(marks, access), mark_count(access));
}

FileError claim_share(HostFile *file)
{
    unsigned access = file->request.access;
    unsigned denied = file->request.denied;
    for (HostFile *other = file->drives->open_files; other; other = other->next) {
        if (other == file || other->status.identity != file->status.identity)
            continue;
        if (access & other->request.denied || denied & other->request.access)
            return FILE_IN_USE;
        if ((access | other->request.access) & FILE_WRITES) {
            stop_batching(other);
            stop_batching(file);
        }
    }

    /* Parallel builds read the same headers, so between runs a reader never bars a reader. */
    if (access == FILE_READS)
        denied &= ~(unsigned)FILE_READS;
    if (access != FILE_READS || denied || file->request.is_shared)
        show(file, MARK_READING, access);
    show(file, MARK_DENYING_READS, denied);
    if (others_show(file, MARK_DENYING_READS, access) || others_show(file, MARK_READING, denied))
        return FILE_IN_USE;
    return FILE_OK;
}

bool is_locked_by_others(HostFile *file, uint32_t offset, uint32_t length)
{
    return !file->is_batched && length && others_hold(file, offset, length);
}

FileError file_lock(HostFile *file, uint32_t offset, uint32_t length)
{
    if (length == 0)
        return FILE_OK;
    for (size_t i = 0; i < file->lock_count; i++) {
        const Region *own = &file->locks[i];
        if (offset < (uint64_t)own->offset + own->length && own->offset < (uint64_t)offset + length)
            return FILE_LOCKED;
    }
    Region *locks = realloc(file->locks, (file->lock_count + 1) * sizeof *locks);
    if (!locks)
        return FILE_TOO_MANY;
    file->locks = locks;
    stop_batching(file);

    /* The host gives exclusive locks only to writers, so a reader looks for rivals itself. */
    bool writes = file->request.access & FILE_WRITES;
    if (!place_lock(file, writes ? F_WRLCK : F_RDLCK, offset, length))
        return FILE_LOCKED;
    if (!writes && others_hold(file, offset, length)) {
        place_lock(file, F_UNLCK, offset, length);
        return FILE_LOCKED;
    }
    locks[file->lock_count++] = (Region){offset, length};
    return FILE_OK;
}

FileError file_unlock(HostFile *file, uint32_t offset, uint32_t length)
{
    if (length == 0)
        return FILE_OK;
    for (size_t i = 0; i < file->lock_count; i++) {
        Region *own = &file->locks[i];
        if (own->offset == offset && own->length == length) {
            *own = file->locks[--file->lock_count];
            place_lock(file, F_UNLCK, offset, length);
            return FILE_OK;
        }
    }
    return FILE_LOCKED;
}
