/* The Extended Memory Specification, version 3.0. */
#include "memmgr/state.h"

#include <stdlib.h>

enum {
    VECTOR_DOS = 0x21,
    VECTOR_MULTIPLEX = 0x2F,
    MULTIPLEX_IS_INSTALLED = 0x4300,
    MULTIPLEX_GET_ENTRY = 0x4310,
    XMS_IS_INSTALLED = 0x80,
    XMS_VERSION = 0x0300,
    KIB_PER_PAGE = PAGE_BYTES / KIB,
    FIRST_32_BIT_FUNCTION = 0x80,

    DOS_GET_STRATEGY = 0x5800,
    DOS_SET_STRATEGY = 0x5801,
    DOS_GET_UMB_LINK = 0x5802,
    DOS_SET_UMB_LINK = 0x5803,
    STRATEGY_HIGH_ONLY = 0x40,
    ARENA_OWNER = 1,
    ARENA_OWNED_BY_DOS = 8,
};

typedef enum {
    XMS_OK = 0x00,
    XMS_NOT_IMPLEMENTED = 0x80,
    XMS_A20_ERROR = 0x82,
    XMS_NO_HMA = 0x90,
    XMS_HMA_IN_USE = 0x91,
    XMS_BELOW_HMA_MINIMUM = 0x92,
    XMS_HMA_NOT_ALLOCATED = 0x93,
    XMS_A20_STILL_ON = 0x94,
    XMS_OUT_OF_MEMORY = 0xA0,
    XMS_OUT_OF_HANDLES = 0xA1,
    XMS_BAD_HANDLE = 0xA2,
    XMS_BAD_SOURCE_HANDLE = 0xA3,
    XMS_BAD_SOURCE_OFFSET = 0xA4,
    XMS_BAD_DESTINATION_HANDLE = 0xA5,
    XMS_BAD_DESTINATION_OFFSET = 0xA6,
    XMS_BAD_LENGTH = 0xA7,
    XMS_NOT_LOCKED = 0xAA,
    XMS_LOCKED = 0xAB,
    XMS_TOO_MANY_LOCKS = 0xAC,
    XMS_SMALLER_UMB = 0xB0,
    XMS_NO_UMB = 0xB1,
    XMS_BAD_UMB = 0xB2,
} XmsStatus;

static const char *const status_names[] = {
    [XMS_A20_ERROR] = "A20 error",
    [XMS_NO_HMA] = "no HMA",
    [XMS_HMA_IN_USE] = "HMA in use",
    [XMS_BELOW_HMA_MINIMUM] = "below the HMA minimum",
    [XMS_HMA_NOT_ALLOCATED] = "HMA not allocated",
    [XMS_A20_STILL_ON] = "A20 still on",
    [XMS_OUT_OF_MEMORY] = "out of memory",
    [XMS_OUT_OF_HANDLES] = "out of handles",
    [XMS_BAD_HANDLE] = "bad handle",
    [XMS_BAD_SOURCE_HANDLE] = "bad source handle",
    [XMS_BAD_SOURCE_OFFSET] = "bad source offset",
    [XMS_BAD_DESTINATION_HANDLE] = "bad destination handle",
    [XMS_BAD_DESTINATION_OFFSET] = "bad destination offset",
    [XMS_BAD_LENGTH] = "bad length",
    [XMS_NOT_LOCKED] = "not locked",
    [XMS_LOCKED] = "locked",
    [XMS_TOO_MANY_LOCKS] = "too many locks",
    [XMS_SMALLER_UMB] = "only a smaller UMB",
    [XMS_NO_UMB] = "no UMB",
    [XMS_BAD_UMB] = "bad UMB",
};

/* Most functions answer with AX = 1 and BL = 0. */
typedef enum {
    SETS_AX_AND_BL,
    SETS_AX,
    SETS_NEITHER,
} Success;

typedef struct {
    CallInfo info;
    XmsStatus (*handler)(MemoryManager *manager, Registers *regs);
    Success success;
} XmsFunction;

/* ---- The HMA and A20 ---- */

static bool has_hma(const MemoryManager *manager)
{
    return manager->memory->installed_size >= HMA_END;
}

static XmsStatus get_version(MemoryManager *manager, Registers *regs)
{
    regs->ax = XMS_VERSION;
    regs->bx = XMS_VERSION;
    regs->dx = has_hma(manager);
    return XMS_OK;
}

static XmsStatus request_hma(MemoryManager *manager, Registers *regs)
{
    if (!has_hma(manager))
        return XMS_NO_HMA;
    if (manager->xms.hma_is_taken)
        return XMS_HMA_IN_USE;
    if (regs->dx < manager->options.hma_minimum_kib * KIB)
        return XMS_BELOW_HMA_MINIMUM;
    manager->xms.hma_is_taken = true;
    return XMS_OK;
}

static XmsStatus release_hma(MemoryManager *manager, Registers *regs)
{
    (void)regs;
    if (!manager->xms.hma_is_taken)
        return has_hma(manager) ? XMS_HMA_NOT_ALLOCATED : XMS_NO_HMA;
    manager->xms.hma_is_taken = false;
    return XMS_OK;
}

static XmsStatus enable_a20(MemoryManager *manager, Registers *regs)
{
    (void)regs;
    manager->xms.a20_requests++;
    memory_set_a20(manager->memory, true);
    return XMS_OK;
}

static XmsStatus disable_a20(MemoryManager *manager, Registers *regs)
{
    (void)regs;
    if (manager->xms.a20_requests == 0)
        return XMS_A20_ERROR;
    memory_set_a20(manager->memory, --manager->xms.a20_requests > 0);
    return XMS_OK;
}

static XmsStatus enable_a20_globally(MemoryManager *manager, Registers *regs)
{
    if (!manager->xms.a20_is_globally_on)
        enable_a20(manager, regs);
    manager->xms.a20_is_globally_on = true;
    return XMS_OK;
}

static XmsStatus disable_a20_globally(MemoryManager *manager, Registers *regs)
{
    if (manager->xms.a20_is_globally_on)
        disable_a20(manager, regs);
    manager->xms.a20_is_globally_on = false;
    memory_set_a20(manager->memory, manager->xms.a20_requests > 0);
    return manager->memory->a20_enabled ? XMS_A20_STILL_ON : XMS_OK;
}

static XmsStatus query_a20(MemoryManager *manager, Registers *regs)
{
    regs->ax = manager->memory->a20_enabled;
    regs->bl = XMS_OK;
    return XMS_OK;
}

/* ---- Extended memory blocks ---- */

static XmsBlock *find_block(MemoryManager *manager, uint16_t handle)
{
    if (!manager->xms.blocks || handle == 0 || handle > manager->options.xms_handles)
        return NULL;
    XmsBlock *block = &manager->xms.blocks[handle - 1];
    return block->is_used ? block : NULL;
}

static bool is_32_bit_call(const Registers *regs)
{
    return regs->ah >= FIRST_32_BIT_FUNCTION;
}

static uint32_t pages_for_kib(uint32_t kib)
{
    return pages_for((uint64_t)kib * KIB);
}

static XmsStatus query_free(MemoryManager *manager, Registers *regs)
{
    PoolUsage usage = pool_usage(&manager->pool);
    if (is_32_bit_call(regs)) {
        regs->eax = usage.largest_run * KIB_PER_PAGE;
        regs->edx = usage.free_pages * KIB_PER_PAGE;
        regs->ecx = manager->memory->installed_size - 1;
    } else {
        regs->ax = (uint16_t)MIN(usage.largest_run * KIB_PER_PAGE, UINT16_MAX);
        regs->dx = (uint16_t)MIN(usage.free_pages * KIB_PER_PAGE, UINT16_MAX);
    }
    regs->bl = XMS_OK;
    return usage.free_pages ? XMS_OK : XMS_OUT_OF_MEMORY;
}

static XmsStatus allocate_block(MemoryManager *manager, Registers *regs)
{
    Xms *xms = &manager->xms;
    uint32_t kib = is_32_bit_call(regs) ? regs->edx : regs->dx;
    uint16_t handle = 1;
    regs->dx = 0;
    while (find_block(manager, handle))
        handle++;
    if (!xms->blocks)
        xms->blocks = calloc(manager->options.xms_handles, sizeof *xms->blocks);
    if (!xms->blocks || handle > manager->options.xms_handles)
        return XMS_OUT_OF_HANDLES;
    PageRun run;
    if (!pool_allocate(&manager->pool, pages_for_kib(kib), 0, &run))
        return XMS_OUT_OF_MEMORY;
    xms->blocks[handle - 1] = (XmsBlock){.is_used = true, .kib = kib, .run = run};
    regs->dx = handle;
    return XMS_OK;
}

static XmsStatus free_block(MemoryManager *manager, Registers *regs)
{
    XmsBlock *block = find_block(manager, regs->dx);
    if (!block)
        return XMS_BAD_HANDLE;
    if (block->locks)
        return XMS_LOCKED;
    pool_free(&manager->pool, block->run);
    block->is_used = false;
    return XMS_OK;
}

static XmsStatus resize_block(MemoryManager *manager, Registers *regs)
{
    XmsBlock *block = find_block(manager, regs->dx);
    uint32_t kib = is_32_bit_call(regs) ? regs->ebx : regs->bx;
    if (!block)
        return XMS_BAD_HANDLE;
    if (block->locks)
        return XMS_LOCKED;
    if (!pool_resize(&manager->pool, &block->run, pages_for_kib(kib)))
        return XMS_OUT_OF_MEMORY;
    block->kib = kib;
    return XMS_OK;
}

static XmsStatus lock_block(MemoryManager *manager, Registers *regs)
{
    XmsBlock *block = find_block(manager, regs->dx);
    if (!block)
        return XMS_BAD_HANDLE;
    if (block->locks == UINT8_MAX)
        return XMS_TOO_MANY_LOCKS;
    block->locks++;
    regs->dx = (uint16_t)(block->run.address >> 16);
    regs->bx = (uint16_t)block->run.address;
    return XMS_OK;
}

static XmsStatus unlock_block(MemoryManager *manager, Registers *regs)
{
    XmsBlock *block = find_block(manager, regs->dx);
    if (!block)
        return XMS_BAD_HANDLE;
    if (block->locks == 0)
        return XMS_NOT_LOCKED;
    block->locks--;
    return XMS_OK;
}

static XmsStatus describe_block(MemoryManager *manager, Registers *regs)
{
    const XmsBlock *block = find_block(manager, regs->dx);
    if (!block)
        return XMS_BAD_HANDLE;
    uint16_t free_handles = 0;
    for (unsigned i = 0; i < manager->options.xms_handles; i++)
        free_handles += !manager->xms.blocks[i].is_used;
    regs->bh = block->locks;
    if (is_32_bit_call(regs)) {
        regs->cx = free_handles;
        regs->edx = block->kib;
    } else {
        regs->bl = (uint8_t)MIN(free_handles, UINT8_MAX);
        regs->dx = (uint16_t)MIN(block->kib, UINT16_MAX);
    }
    return XMS_OK;
}

/* One end of a move: a handle and an offset, or 0 and a real-mode pointer. */
static XmsStatus locate(MemoryManager *manager, const uint8_t *place, uint32_t length,
                        bool is_source, uint32_t *address)
{
    uint16_t handle = load16(place);
    uint32_t offset = load32(place + 2);
    if (handle == 0) {
        *address = real_address((uint16_t)(offset >> 16), (uint16_t)offset);
        return length <= HMA_END - *address ? XMS_OK : XMS_BAD_LENGTH;
    }
    const XmsBlock *block = find_block(manager, handle);
    if (!block)
        return is_source ? XMS_BAD_SOURCE_HANDLE : XMS_BAD_DESTINATION_HANDLE;
    if (offset > block->kib * KIB || (offset == block->kib * KIB && length > 0))
        return is_source ? XMS_BAD_SOURCE_OFFSET : XMS_BAD_DESTINATION_OFFSET;
    *address = block->run.address + offset;
    return length <= block->kib * KIB - offset ? XMS_OK : XMS_BAD_LENGTH;
}

static XmsStatus move_block(MemoryManager *manager, Registers *regs)
{
    enum { LENGTH = 0, SOURCE = 4, DESTINATION = 10, REQUEST_BYTES = 16 };
    Memory *memory = manager->memory;
    uint8_t request[REQUEST_BYTES];
    memory_read(memory, real_address(regs->ds, regs->si), request, sizeof request);
    uint32_t length = load32(request + LENGTH);
    uint32_t from = 0;
    uint32_t to = 0;
    XmsStatus status = length % 2 ? XMS_BAD_LENGTH : XMS_OK;
    if (status == XMS_OK)
        status = locate(manager, request + SOURCE, length, true, &from);
    if (status == XMS_OK)
        status = locate(manager, request + DESTINATION, length, false, &to);
    if (status != XMS_OK)
        return status;

    bool reaches_hma =
        (from < HMA_END && from + length > HMA_START) || (to < HMA_END && to + length > HMA_START);
    bool a20_was_enabled = memory->a20_enabled;
    memory_set_a20(memory, a20_was_enabled || reaches_hma);
    memory_move(memory, to, from, length);
    memory_set_a20(memory, a20_was_enabled);
    return XMS_OK;
}

/* ---- Upper memory blocks. They come from DOS's arena, so both ways of asking work. ---- */

static uint16_t ask_dos(MemoryManager *manager, uint16_t function, uint16_t value)
{
    Registers regs = {.eax = function, .ebx = value};
    services_interrupt(manager->services, VECTOR_DOS, &regs);
    return regs.al;
}

static uint32_t owner_field(uint16_t segment)
{
    return real_address(segment - 1, ARENA_OWNER);
}

static XmsStatus request_umb(MemoryManager *manager, Registers *regs)
{
    uint16_t strategy = ask_dos(manager, DOS_GET_STRATEGY, 0);
    uint16_t link = ask_dos(manager, DOS_GET_UMB_LINK, 0);
    ask_dos(manager, DOS_SET_UMB_LINK, true);
    ask_dos(manager, DOS_SET_STRATEGY, STRATEGY_HIGH_ONLY);
    uint16_t segment;
    DosError error = dos_allocate(manager->dos, &regs->dx, &segment);
    ask_dos(manager, DOS_SET_STRATEGY, strategy);
    ask_dos(manager, DOS_SET_UMB_LINK, link);
    if (error != DOS_OK)
        return regs->dx ? XMS_SMALLER_UMB : XMS_NO_UMB;
    /* A UMB outlives the program that asked for it. */
    memory_write16(manager->memory, owner_field(segment), ARENA_OWNED_BY_DOS);
    regs->bx = segment;
    return XMS_OK;
}

static bool is_umb(MemoryManager *manager, uint16_t segment)
{
    return segment > PC_UMB_SEGMENT && segment < ROM_SEGMENT &&
           memory_read16(manager->memory, owner_field(segment)) == ARENA_OWNED_BY_DOS;
}

static XmsStatus release_umb(MemoryManager *manager, Registers *regs)
{
    bool is_freed = is_umb(manager, regs->dx) && dos_free(manager->dos, regs->dx) == DOS_OK;
    return is_freed ? XMS_OK : XMS_BAD_UMB;
}

static XmsStatus resize_umb(MemoryManager *manager, Registers *regs)
{
    if (!is_umb(manager, regs->dx))
        return XMS_BAD_UMB;
    uint16_t size = regs->bx;
    DosError error = dos_resize(manager->dos, regs->dx, &size);
    memory_write16(manager->memory, owner_field(regs->dx), ARENA_OWNED_BY_DOS);
    if (error != DOS_OUT_OF_MEMORY)
        return error == DOS_OK ? XMS_OK : XMS_BAD_UMB;
    regs->dx = size;
    return XMS_SMALLER_UMB;
}

static const XmsFunction functions[] = {
    {{AH(0x00), "get version", "-> version=ax hma=dx"}, get_version, SETS_NEITHER},
    {{AH(0x01), "request HMA", "bytes=dx"}, request_hma, SETS_AX_AND_BL},
    {{AH(0x02), "release HMA", ""}, release_hma, SETS_AX_AND_BL},
    {{AH(0x03), "enable A20 globally", ""}, enable_a20_globally, SETS_AX_AND_BL},
    {{AH(0x04), "disable A20 globally", ""}, disable_a20_globally, SETS_AX_AND_BL},
    {{AH(0x05), "enable A20 locally", ""}, enable_a20, SETS_AX_AND_BL},
    {{AH(0x06), "disable A20 locally", ""}, disable_a20, SETS_AX_AND_BL},
    {{AH(0x07), "query A20", "-> enabled=ax"}, query_a20, SETS_NEITHER},
    {{AH(0x08), "query free memory", "-> largest=ax total=dx"}, query_free, SETS_NEITHER},
    {{AH(0x09), "allocate block", "kib=dx -> handle=dx"}, allocate_block, SETS_AX_AND_BL},
    {{AH(0x0A), "free block", "handle=dx"}, free_block, SETS_AX_AND_BL},
    {{AH(0x0B), "move", "request=ds:si:in[16]"}, move_block, SETS_AX_AND_BL},
    {{AH(0x0C), "lock block", "handle=dx -> address=dx:bx"}, lock_block, SETS_AX},
    {{AH(0x0D), "unlock block", "handle=dx"}, unlock_block, SETS_AX_AND_BL},
    {{AH(0x0E), "describe block", "handle=dx -> locks=bh kib=dx"}, describe_block, SETS_AX},
    {{AH(0x0F), "resize block", "handle=dx kib=bx"}, resize_block, SETS_AX_AND_BL},
    {{AH(0x10), "request UMB", "paragraphs=dx -> segment=bx"}, request_umb, SETS_AX},
    {{AH(0x11), "release UMB", "segment=dx"}, release_umb, SETS_AX_AND_BL},
    {{AH(0x12), "resize UMB", "segment=dx paragraphs=bx"}, resize_umb, SETS_AX},
    {{AH(0x88), "query any free memory", "-> largest=eax total=edx"}, query_free, SETS_NEITHER},
    {{AH(0x89), "allocate any block", "kib=edx -> handle=dx"}, allocate_block, SETS_AX_AND_BL},
    {{AH(0x8E), "describe any block", "handle=dx -> locks=bh kib=edx"}, describe_block, SETS_AX},
    {{AH(0x8F), "resize any block", "handle=dx kib=ebx"}, resize_block, SETS_AX_AND_BL},
};

const CallTable xms_calls = CALL_TABLE("xms", "XMS 3.0", functions);

static void report(Registers *regs, XmsStatus status, Success success)
{
    if (status != XMS_OK || success != SETS_NEITHER)
        regs->ax = status == XMS_OK;
    if (status != XMS_OK || success == SETS_AX_AND_BL)
        regs->bl = (uint8_t)status;
}

static void serve_call(void *owner, Registers *regs)
{
    MemoryManager *manager = owner;
    const XmsFunction *function = call_find(&xms_calls, regs->ax);
    if (!function || (is_32_bit_call(regs) && manager->services->cpu->model == CPU_286)) {
        call_unknown(manager->services, xms_calls.service, regs);
        report(regs, XMS_NOT_IMPLEMENTED, SETS_AX_AND_BL);
        return;
    }
    Call call;
    call_begin(manager->services, &call, &xms_calls, &function->info, regs);
    XmsStatus status = function->handler(manager, regs);
    report(regs, status, function->success);
    call_end(manager->services, &call, regs, status_names[status]);
}

static bool serve_multiplex(void *owner, Registers *regs)
{
    const MemoryManager *manager = owner;
    if (regs->ax == MULTIPLEX_IS_INSTALLED) {
        regs->al = XMS_IS_INSTALLED;
    } else if (regs->ax == MULTIPLEX_GET_ENTRY) {
        regs->es = manager->xms.entry.segment;
        regs->bx = manager->xms.entry.offset;
    } else {
        return false;
    }
    return true;
}

bool xms_install(MemoryManager *manager)
{
    uint16_t segment = dos_add_device(manager->dos, (DosDevice){.name = "XMSXXXX0"});
    if (!segment || (manager->options.offers_upper_memory &&
                     !dos_add_upper_memory(manager->dos, PC_UMB_SEGMENT, PC_UMB_END)))
        return false;

    /* The entry starts with a short jump and three NOPs, which a hook turns into a far jump. */
    static const uint8_t jumps[] = {0xEB, 0x03, 0x90, 0x90, 0x90, 0xEA};
    manager->xms.entry = far_pointer(segment, DOS_DEVICE_SPARE_OFFSET);
    uint32_t entry = far_address(manager->xms.entry);
    memory_write(manager->memory, entry, jumps, sizeof jumps);
    memory_write_far(manager->memory, entry + sizeof jumps,
                     services_add_far_entry(manager->services, serve_call, manager));
    services_on_interrupt(manager->services, VECTOR_MULTIPLEX, serve_multiplex, manager);
    return true;
}
