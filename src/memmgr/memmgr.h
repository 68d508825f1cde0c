/* Memory past 640 KB: one pool of pages, and the real-mode interfaces that share it. */
#ifndef EXTDOS_MEMMGR_MEMMGR_H
#define EXTDOS_MEMMGR_MEMMGR_H

#include "dos/dos.h"

typedef struct MemoryManager MemoryManager;
typedef struct Pool Pool;

enum {
    XMS_DEFAULT_HANDLES = 128,
    XMS_MAX_HANDLES = 1024,
    XMS_MAX_HMA_MINIMUM_KIB = 63,
};

typedef struct {
    bool offers_xms;          /* With it come UMBs, and Int 15h has no memory left to report. */
    bool offers_upper_memory; /* With XMS. */
    bool offers_ems;          /* With it comes VCPI, on a 386 or later. */
    unsigned xms_handles;     /* 0 for the default. */
    unsigned hma_minimum_kib; /* The HMA is refused to a driver that wants less of it. */
} MemoryOptions;

MemoryManager *memmgr_create(Services *services, Dos *dos, MemoryOptions options, Error *error);
void memmgr_destroy(MemoryManager *manager);
Pool *memmgr_pool(MemoryManager *manager);
/* The addresses from the end of installed memory to 3 GiB, which only the host backs. */
Pool *memmgr_virtual_pool(MemoryManager *manager);
/* Its tables of calls, ending in NULL, for the docs. */
const CallTable *const *memmgr_call_tables(void);

/* For a debugger. */
void memmgr_report_ems(const MemoryManager *manager, LineSink sink);
void memmgr_report_xms(const MemoryManager *manager, LineSink sink);

/* ---- The pool: all RAM above the HMA. Addresses are physical, and new pages read as zero. ---- */

typedef struct {
    uint32_t address;
    uint32_t pages;
} PageRun;

/* Takes the lowest run that fits, from `preferred_floor` up if there is one there. */
bool pool_allocate(Pool *pool, uint32_t pages, uint32_t preferred_floor, PageRun *run);
bool pool_claim(Pool *pool, PageRun run);
/* Any part of what was allocated may be given back. Its pages become plain RAM again. */
void pool_free(Pool *pool, PageRun run);
/* Keeps the contents and the kinds of pages, moving them if it must. False changes nothing. */
bool pool_resize(Pool *pool, PageRun *run, uint32_t pages);

typedef struct {
    uint32_t total_pages;
    uint32_t free_pages;
    uint32_t largest_run;
} PoolUsage;

PoolUsage pool_usage(const Pool *pool);
/* How many runs of that many pages could be allocated. */
uint32_t pool_count_runs(const Pool *pool, uint32_t pages);

static inline uint32_t pages_for(uint64_t bytes)
{
    return (uint32_t)(round_up(bytes, PAGE_BYTES) >> PAGE_SHIFT);
}

static inline uint32_t run_bytes(PageRun run)
{
    return run.pages << PAGE_SHIFT;
}

static inline uint32_t run_end(PageRun run)
{
    return run.address + run_bytes(run);
}

#endif
