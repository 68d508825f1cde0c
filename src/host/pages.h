/* The host's virtual memory. Pages cost nothing until they are touched. */
#ifndef EXTDOS_HOST_PAGES_H
#define EXTDOS_HOST_PAGES_H

#include "base/base.h"

typedef enum {
    PAGES_NO_ACCESS,
    PAGES_READABLE,
    PAGES_WRITABLE,
} PagesAccess;

size_t pages_host_size(void);

/* Zero-filled address space, or NULL. */
void *pages_reserve(size_t size, PagesAccess access);
void pages_release(void *start, size_t size);
bool pages_protect(void *start, size_t size, PagesAccess access);
/* Gives the pages back to the host; they read as zero afterwards. */
void pages_discard(void *start, size_t size);
/* How many of these bytes the host holds in its own memory now. */
size_t pages_resident_bytes(void *start, size_t size);
/* Spares the faults on pages that will be written. It is only advice. */
void pages_populate(void *start, size_t size);
void pages_prefer_huge(void *start, size_t size);

/*
 * For an array that grows. In a virtual machine a huge page costs as much as some thirty faults
 * on small ones, so an array moves to huge pages once it has paid that. `*settled` starts at 0.
 */
void pages_follow_growth(void *start, size_t used, size_t *settled);

/* One piece of memory at two addresses, so that no mapping is both writable and executable. */
typedef struct {
    uint8_t *writable;
    uint8_t *executable;
    size_t size;
    size_t ready;
} CodePages;

bool code_pages_create(CodePages *pages, size_t size);
/* Maps what follows `used` in both views at once, which is cheaper than faulting it in. */
void code_pages_prepare(CodePages *pages, size_t used);
void code_pages_destroy(CodePages *pages);

#endif
