/* DPMI functions 01xxh, 05xxh, 06xxh and 08xxh: memory. Linear addresses are physical ones. */
#include "extender/dpmi/dpmi.h"

enum {
    LINEAR_COMMITS = 1 << 0,
    LINEAR_UPDATES_DESCRIPTORS = 1 << 1,

    PAGE_TYPE = 7,
    PAGE_TYPE_UNCOMMITTED = 0,
    PAGE_TYPE_COMMITTED = 1,
    PAGE_TYPE_MAPPED = 2,
    PAGE_TYPE_UNCHANGED = 3,
    PAGE_IS_WRITABLE = 1 << 3,
};

DpmiStatus dpmi_allocate_dos_memory(Client *client, Registers *regs)
{
    return (DpmiStatus)dos_block_allocate(client, &regs->bx, &regs->ax, &regs->dx);
}

static bool is_dos_block(Client *client, uint16_t selector)
{
    const LdtRecord *record = selector_record(client->extender, selector);
    return record && record->use != SELECTOR_OF_TILE;
}

DpmiStatus dpmi_free_dos_memory(Client *client, Registers *regs)
{
    if (!is_dos_block(client, regs->dx))
        return DPMI_INVALID_SELECTOR;
    return (DpmiStatus)dos_block_free(client, regs->dx);
}

DpmiStatus dpmi_resize_dos_memory(Client *client, Registers *regs)
{
    if (!is_dos_block(client, regs->dx))
        return DPMI_INVALID_SELECTOR;
    return (DpmiStatus)dos_block_resize(client, regs->dx, &regs->bx);
}

DpmiStatus dpmi_get_free_memory(Client *client, Registers *regs)
{
    PoolUsage usage = pool_usage(client->extender->pool);
    const uint32_t information[] = {
        usage.largest_run << PAGE_SHIFT,
        usage.largest_run, /* Unlocked. */
        usage.largest_run, /* Locked. */
        usage.total_pages, /* Of address space. */
        usage.free_pages,  /* Unlocked pages. */
        usage.free_pages,
        usage.total_pages,
        usage.free_pages, /* Of address space. */
        0,                /* The paging file. */
        UINT32_MAX,
        UINT32_MAX,
        UINT32_MAX,
    };
    return write_buffer(client, regs, information, sizeof information);
}

DpmiStatus dpmi_get_memory_information(Client *client, Registers *regs)
{
    const Extender *extender = client->extender;
    PoolUsage usage = pool_usage(extender->pool);
    uint32_t used = (usage.total_pages - usage.free_pages) << PAGE_SHIFT;
    uint32_t available = usage.free_pages << PAGE_SHIFT;
    uint32_t own = 0;
    for (size_t i = 0; i < extender->block_count; i++) {
        if (extender->blocks[i].owner == client->number)
            own += run_bytes(extender->blocks[i].run);
    }
    const uint32_t information[32] = {
        used, /* Physical memory. */
        used, /* Virtual memory, for the host, */
        available,
        used, /* for the virtual machine, */
        available,
        own, /* and for the client. */
        available,
        own, /* Locked, and the most that can be. */
        own + available,
        extender->memory->ram_size - 1,
        usage.largest_run << PAGE_SHIFT,
        PAGE_BYTES, /* The smallest block, and the alignment. */
        PAGE_BYTES,
    };
    return write_buffer(client, regs, information, sizeof information);
}

static Block *block_in_si_di(Client *client, const Registers *regs)
{
    return block_find(client->extender, join_words(regs->si, regs->di));
}

DpmiStatus dpmi_allocate_memory(Client *client, Registers *regs)
{
    uint32_t bytes = join_words(regs->bx, regs->cx);
    if (bytes == 0)
        return DPMI_INVALID_VALUE;
    const Block *block = block_allocate(client, bytes);
    if (!block)
        return DPMI_NO_PHYSICAL_MEMORY;
    split_words(block->run.address, &regs->bx, &regs->cx);
    split_words(block->handle, &regs->si, &regs->di);
    return DPMI_OK;
}

DpmiStatus dpmi_free_memory(Client *client, Registers *regs)
{
    Block *block = block_in_si_di(client, regs);
    if (!block)
        return DPMI_INVALID_HANDLE;
    block_free(client->extender, block);
    return DPMI_OK;
}

DpmiStatus dpmi_resize_memory(Client *client, Registers *regs)
{
    Block *block = block_in_si_di(client, regs);
    uint32_t bytes = join_words(regs->bx, regs->cx);
    if (!block)
        return DPMI_INVALID_HANDLE;
    if (bytes == 0)
        return DPMI_INVALID_VALUE;
    if (!block_resize_with_mappings(client->extender, block, bytes))
        return DPMI_NO_PHYSICAL_MEMORY;
    split_words(block->run.address, &regs->bx, &regs->cx);
    return DPMI_OK;
}

DpmiStatus dpmi_get_block(Client *client, Registers *regs)
{
    const Block *block = block_in_si_di(client, regs);
    if (!block)
        return DPMI_INVALID_HANDLE;
    split_words(block->run.address, &regs->bx, &regs->cx);
    split_words(run_bytes(block->run), &regs->si, &regs->di);
    return DPMI_OK;
}

/* Clients reserve far more address space than there is memory, so it must not use any up. */
static Pool *linear_pool(const Client *client, const Registers *regs)
{
    const Extender *extender = client->extender;
    bool is_virtual =
        regs->ebx ? regs->ebx >= extender->memory->installed_size : !(regs->edx & LINEAR_COMMITS);
    return is_virtual && extender->cpu->model != CPU_286 ? extender->virtual_pool : extender->pool;
}

DpmiStatus dpmi_allocate_linear(Client *client, Registers *regs)
{
    if (regs->ecx == 0)
        return DPMI_INVALID_VALUE;
    if (regs->ebx & PAGE_OFFSET_MASK)
        return DPMI_INVALID_ADDRESS;
    const Block *block = block_allocate_in(client, linear_pool(client, regs), regs->ecx, regs->ebx);
    if (!block)
        return DPMI_NO_LINEAR_MEMORY;
    if (!(regs->edx & LINEAR_COMMITS))
        memory_set_kind(client->extender->memory, block->run.address, run_bytes(block->run),
                        PAGE_ABSENT);
    regs->ebx = block->run.address;
    regs->esi = block->handle;
    return DPMI_OK;
}

/* Moves the listed segments that lay in a block along with it. */
static void follow_block(Client *client, Reach list, uint32_t count, PageRun old, uint32_t address)
{
    Extender *extender = client->extender;
    for (uint32_t i = 0; i < count; i++) {
        Registers call = {.ebx = memory_read16(extender->memory, list.address + i * 2)};
        Segment segment = selector_segment(extender, call.bx);
        bool expands_down =
            (segment.attributes & (SEGMENT_CODE | SEGMENT_EXPAND_DOWN)) == SEGMENT_EXPAND_DOWN;
        uint32_t inside = expands_down ? segment.base + segment.limit - 1 : segment.base;
        if (inside - old.address < run_bytes(old)) {
            split_words(segment.base - old.address + address, &call.cx, &call.dx);
            dpmi_set_base(client, &call);
        }
    }
}

DpmiStatus dpmi_resize_linear(Client *client, Registers *regs)
{
    Block *block = block_find(client->extender, regs->esi);
    if (!block)
        return DPMI_INVALID_HANDLE;
    uint32_t count = regs->edx & LINEAR_UPDATES_DESCRIPTORS ? regs->edi : 0;
    Reach list = client_reach(client, regs->es, regs->ebx, false);
    if (regs->ecx == 0 || count > LDT_ENTRIES || count * 2 > list.room)
        return DPMI_INVALID_VALUE;
    PageRun old = block->run;
    if (!block_resize_with_mappings(client->extender, block, regs->ecx))
        return DPMI_NO_LINEAR_MEMORY;
    PageRun run = block->run;
    if (run.pages > old.pages && !(regs->edx & LINEAR_COMMITS))
        memory_set_kind(client->extender->memory, run.address + run_bytes(old),
                        run_bytes(run) - run_bytes(old), PAGE_ABSENT);
    /* The list may itself have been in the block. */
    if (list.address - old.address < run_bytes(old))
        list.address += run.address - old.address;
    follow_block(client, list, count, old, run.address);
    regs->ebx = run.address;
    return DPMI_OK;
}

/* The pages that 0506h and 0507h name, and the address of their words of attributes. */
static DpmiStatus find_pages(Client *client, const Registers *regs, bool writes_words,
                             PageRun *pages, uint32_t *words)
{
    const Block *block = block_find(client->extender, regs->esi);
    if (!block || block->owner != client->number)
        return DPMI_INVALID_HANDLE;
    if ((uint64_t)(regs->ebx >> PAGE_SHIFT) + regs->ecx > block->run.pages)
        return DPMI_INVALID_ADDRESS;
    Reach reach = client_reach(client, regs->es, client_offset(client, regs->edx), writes_words);
    if (reach.room / 2 < regs->ecx)
        return DPMI_INVALID_VALUE;
    *pages = (PageRun){block->run.address + (regs->ebx & ~PAGE_OFFSET_MASK), regs->ecx};
    *words = reach.address;
    return DPMI_OK;
}

static uint16_t attributes_of(const Client *client, uint32_t address)
{
    PageKind kind = memory_kind(client->extender->memory, address);
    if (kind & PAGE_ABSENT)
        return PAGE_TYPE_UNCOMMITTED;
    if (is_in_mapping(client, address))
        return PAGE_TYPE_MAPPED | PAGE_IS_WRITABLE;
    return PAGE_TYPE_COMMITTED | (kind & PAGE_READ_ONLY ? 0 : PAGE_IS_WRITABLE);
}

DpmiStatus dpmi_get_page_attributes(Client *client, Registers *regs)
{
    Memory *memory = client->extender->memory;
    PageRun pages = {0};
    uint32_t words = 0;
    DpmiStatus status = find_pages(client, regs, true, &pages, &words);
    for (uint32_t i = 0; i < pages.pages; i++) {
        uint16_t attributes = attributes_of(client, pages.address + (i << PAGE_SHIFT));
        memory_write16(memory, words + i * 2, attributes);
    }
    return status;
}

static DpmiStatus set_attributes(Client *client, PageRun run, uint16_t attributes)
{
    Memory *memory = client->extender->memory;
    unsigned type = attributes & PAGE_TYPE;
    if (type == PAGE_TYPE_UNCHANGED && is_in_mapping(client, run.address))
        return attributes & PAGE_IS_WRITABLE ? DPMI_OK : DPMI_INVALID_STATE;
    if (type == PAGE_TYPE_UNCOMMITTED || type == PAGE_TYPE_COMMITTED)
        mappings_close(client, run);
    if (type == PAGE_TYPE_UNCOMMITTED) {
        memory_discard(memory, run.address, run_bytes(run));
        memory_set_kind(memory, run.address, run_bytes(run), PAGE_ABSENT);
        return DPMI_OK;
    }
    if (type != PAGE_TYPE_COMMITTED && type != PAGE_TYPE_UNCHANGED)
        return DPMI_INVALID_VALUE;
    if (type == PAGE_TYPE_UNCHANGED && (memory_kind(memory, run.address) & PAGE_ABSENT))
        return DPMI_INVALID_STATE;
    memory_set_kind(memory, run.address, run_bytes(run),
                    attributes & PAGE_IS_WRITABLE ? PAGE_DEFAULT : PAGE_READ_ONLY);
    return DPMI_OK;
}

DpmiStatus dpmi_set_page_attributes(Client *client, Registers *regs)
{
    Memory *memory = client->extender->memory;
    PageRun pages = {0};
    uint32_t words = 0;
    DpmiStatus status = find_pages(client, regs, false, &pages, &words);
    uint32_t done = 0;
    while (status == DPMI_OK && done < pages.pages) {
        /* Like pages are changed together, since each change is a system call. */
        uint16_t attributes = memory_read16(memory, words + done * 2);
        PageRun run = {.address = pages.address + (done << PAGE_SHIFT), .pages = 1};
        while (done + run.pages < pages.pages && (attributes & PAGE_TYPE) != PAGE_TYPE_UNCHANGED &&
               memory_read16(memory, words + (done + run.pages) * 2) == attributes)
            run.pages++;
        status = set_attributes(client, run, attributes);
        done += status == DPMI_OK ? run.pages : 0;
    }
    if (status != DPMI_OK)
        regs->ecx = done;
    return status;
}

/* The target must lie between two addresses. */
static DpmiStatus map_into_block(Client *client, const Registers *regs, uint64_t start,
                                 uint64_t end)
{
    const Block *block = block_find(client->extender, regs->esi);
    if (!block || block->owner != client->number)
        return DPMI_INVALID_HANDLE;
    if (((regs->ebx | regs->edx) & PAGE_OFFSET_MASK) ||
        (uint64_t)(regs->ebx >> PAGE_SHIFT) + regs->ecx > block->run.pages)
        return DPMI_INVALID_ADDRESS;
    PageRun run = {block->run.address + regs->ebx, regs->ecx};
    if (regs->edx < start || (uint64_t)regs->edx + run_bytes(run) > end)
        return DPMI_SYSTEM_INTEGRITY;
    if (run.pages == 0)
        return DPMI_OK;
    mappings_close(client, run);
    return mapping_open(client, run, regs->edx) ? DPMI_OK : DPMI_SYSTEM_INTEGRITY;
}

DpmiStatus dpmi_map_device(Client *client, Registers *regs)
{
    const uint64_t address_space = (uint64_t)PAGE_COUNT << PAGE_SHIFT;
    if (regs->edx < MIB)
        return map_into_block(client, regs, 0, MIB);
    return map_into_block(client, regs, client->extender->memory->installed_size, address_space);
}

DpmiStatus dpmi_map_conventional(Client *client, Registers *regs)
{
    return map_into_block(client, regs, 0, MIB);
}

DpmiStatus dpmi_get_page_size(Client *client, Registers *regs)
{
    (void)client;
    split_words(PAGE_BYTES, &regs->bx, &regs->cx);
    return DPMI_OK;
}

DpmiStatus dpmi_map_physical(Client *client, Registers *regs)
{
    (void)client;
    uint32_t address = join_words(regs->bx, regs->cx);
    uint32_t bytes = join_words(regs->si, regs->di);
    return address < MIB || bytes == 0 || bytes - 1 > ~address ? DPMI_INVALID_VALUE : DPMI_OK;
}
