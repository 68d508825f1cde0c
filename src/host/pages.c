/* The host's virtual memory. */
#include "host/pages.h"

#include <sys/mman.h>
#include <unistd.h>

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

void pages_prefer_huge(void *start, size_t size)
{
    madvise(start, size, MADV_HUGEPAGE);
}

bool code_pages_create(CodePages *pages, size_t size)
{
    *pages = (CodePages){.size = size};
    /* Remapping zero bytes of a shared mapping makes a second view of it, with no file. */
    pages->writable = map(size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1);
    void *view = pages->writable ? mremap(pages->writable, 0, size, MREMAP_MAYMOVE) : MAP_FAILED;
    pages->executable = view == MAP_FAILED ? NULL : view;
    if (pages->executable && mprotect(view, size, PROT_READ | PROT_EXEC) == 0)
        return true;
    code_pages_destroy(pages);
    return false;
}

void code_pages_populate(const CodePages *pages, size_t offset, size_t size)
{
    madvise(pages->writable + offset, size, MADV_POPULATE_WRITE);
    madvise(pages->executable + offset, size, MADV_POPULATE_READ);
}

void code_pages_destroy(CodePages *pages)
{
    pages_release(pages->writable, pages->size);
    pages_release(pages->executable, pages->size);
    *pages = (CodePages){0};
}
