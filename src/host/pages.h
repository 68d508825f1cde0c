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
void pages_prefer_huge(void *start, size_t size);

/* One piece of memory at two addresses, so that no mapping is both writable and executable. */
typedef struct {
    uint8_t *writable;
    uint8_t *executable;
    size_t size;
} CodePages;

bool code_pages_create(CodePages *pages, size_t size);
/* Maps a range in both views at once, which is cheaper than two faults for each page. */
void code_pages_populate(const CodePages *pages, size_t offset, size_t size);
void code_pages_destroy(CodePages *pages);

#endif
