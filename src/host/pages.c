/* The host's virtual memory. */
#include "host/pages.h"

#include <sys/mman.h>
#include <unistd.h>

#ifndef MADV_COLLAPSE
#define MADV_COLLAPSE 25 /* Since Linux 6.1; older kernels refuse it, and lose only speed. */
#endif

enum {
    HUGE_PAGE_BYTES = 2 * MIB,
    SMALL_ARRAY_BYTES = 96 * KIB,
    CODE_STEP_BYTES = 16 * KIB,
    SMALL_CODE_BYTES = 3 * CODE_STEP_BYTES,
};

static const int protections[] = {
    [PAGES_NO_ACCESS] = PROT_NONE,
    [PAGES_READABLE] = PROT_READ,
    [PAGES_WRITABLE] = PROT_READ | PROT_WRITE,
};

static void *map(size_t size, int protection, int flags, int file)
{
    void *start = mmap(NULL, size, protection, flags, file, 0);
    return start == MAP_FAILED ? NULL : start;
}

size_t pages_host_size(void)
{
    return (size_t)sysconf(_SC_PAGESIZE);
}

void *pages_reserve(size_t size, PagesAccess access)
{
    return map(size, protections[access], MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1);
}

void pages_release(void *start, size_t size)
{
    if (start)
        munmap(start, size);
}

bool pages_protect(void *start, size_t size, PagesAccess access)
{
    return mprotect(start, size, protections[access]) == 0;
}

void pages_discard(void *start, size_t size)
{
    /* The host's pages may be larger than the guest's. */
    bool whole_pages = ((uintptr_t)start | size) % pages_host_size() == 0;
    if (!whole_pages || madvise(start, size, MADV_DONTNEED) != 0)
        memset(start, 0, size);
}

size_t pages_resident_bytes(void *start, size_t size)
{
    unsigned char is_resident[4 * KIB];
    size_t page = pages_host_size();
    size_t count = 0;
    for (size_t done = 0; done < size; done += sizeof is_resident * page) {
        size_t length = MIN(size - done, sizeof is_resident * page);
        if (mincore((char *)start + done, length, is_resident) != 0)
            break;
        for (size_t i = 0; i * page < length; i++)
            count += is_resident[i] & 1;
    }
    return MIN(count * page, size);
}

void pages_populate(void *start, size_t size)
{
    size_t before = (uintptr_t)start % pages_host_size();
    madvise((uint8_t *)start - before, before + size, MADV_POPULATE_WRITE);
}

void pages_prefer_huge(void *start, size_t size)
{
    madvise(start, size, MADV_HUGEPAGE);
}

static bool collapse_around(uint8_t *inside)
{
    return madvise(inside - (uintptr_t)inside % HUGE_PAGE_BYTES, HUGE_PAGE_BYTES, MADV_COLLAPSE) ==
           0;
}

void pages_follow_growth(void *start, size_t used, size_t *settled)
{
    if (used <= MAX(*settled, SMALL_ARRAY_BYTES))
        return;
    uint8_t *last = (uint8_t *)start + used - 1;
    /* A range that was never touched is left as it is. */
    pages_populate(last, 1);
    collapse_around(last);
    *settled = round_up((uintptr_t)last + 1, HUGE_PAGE_BYTES) - (uintptr_t)start;
}

/* Address space that starts on a huge page's boundary. */
static uint8_t *reserve_aligned(size_t size)
{
    uint8_t *start = pages_reserve(size + HUGE_PAGE_BYTES, PAGES_NO_ACCESS);
    if (!start)
        return NULL;
    size_t before = round_up((uintptr_t)start, HUGE_PAGE_BYTES) - (uintptr_t)start;
    if (before)
        munmap(start, before);
    munmap(start + before + size, HUGE_PAGE_BYTES - before);
    return start + before;
}

bool code_pages_create(CodePages *pages, size_t size)
{
    size_t stride = round_up(size, HUGE_PAGE_BYTES);
    uint8_t *start = reserve_aligned(2 * stride);
    if (!start)
        return false;
    *pages = (CodePages){.writable = start, .executable = start + stride, .size = size};
    const int sharing = MAP_SHARED | MAP_ANONYMOUS | MAP_FIXED;
    /* Remapping zero bytes of a shared mapping makes a second view of it, with no file. */
    if (mmap(start, size, PROT_READ | PROT_WRITE, sharing, -1, 0) != MAP_FAILED &&
        mremap(start, 0, size, MREMAP_MAYMOVE | MREMAP_FIXED, pages->executable) != MAP_FAILED &&
        mprotect(pages->executable, size, PROT_READ | PROT_EXEC) == 0)
        return true;
    code_pages_destroy(pages);
    return false;
}

void code_pages_prepare(CodePages *pages, size_t used)
{
    size_t from = pages->ready;
    if (used + CODE_STEP_BYTES / 2 < from || from == pages->size)
        return;
    size_t length = MIN(CODE_STEP_BYTES, pages->size - from);
    pages_populate(pages->writable + from, length);
    bool tries_huge = from == SMALL_CODE_BYTES || (from > 0 && from % HUGE_PAGE_BYTES == 0);
    if (tries_huge && collapse_around(pages->writable + from)) {
        collapse_around(pages->executable + from);
        pages->ready = round_up(from + 1, HUGE_PAGE_BYTES);
        return;
    }
    madvise(pages->executable + from, length, MADV_POPULATE_READ);
    pages->ready = from + length;
}

void code_pages_destroy(CodePages *pages)
{
    pages_release(pages->writable, 2 * round_up(pages->size, HUGE_PAGE_BYTES));
    *pages = (CodePages){0};
}
