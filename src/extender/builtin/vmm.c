/*
 * 386|VMM. The host does the paging, so a linear address is its own physical one, and a page is
 * "in memory" when the host has it resident.
 */
#include "extender/builtin/builtin.h"
#include "host/pages.h"

#include <stdlib.h>

enum {
    ENTRY_PRESENT = 1 << 0,
    ENTRY_WRITABLE = 1 << 1,
    ENTRY_USER = 1 << 2,

    ADDRESS_IS_LINEAR = 0,
    FUNCTION_LOCK = 0x251A,
    FUNCTION_LIMIT_EXTENDED = 0x2521,
    FUNCTION_SET_SWAP_HANDLER = 0x2523,
    PAGES_LOCK = 0x05,
    PAGES_UNLOCK = 0x06,
    PAGES_READ_ENTRY = 0x09,
    PAGES_WRITE_ENTRY = 0x0A,
    DISCARDS = 1,
    RESETS = 1,
    OUT_OF_PHYSICAL_MEMORY = 1,
    OUT_OF_SWAP_SPACE = 2,
};

/* The buffer of function 2520h. */
typedef struct {
    uint32_t is_present;
    uint32_t conventional_pages, built_in_pages, extended_pages, extended_limit;
    uint32_t physical_pages, locked_pages, system_pages, free_pages;
    uint32_t first_address, end_address;
    uint32_t seconds, faults, pages_written, pages_reclaimed;
    uint32_t virtual_pages, swap_pages, ems_pages, least_conventional_pages, most_swap_pages;
    uint32_t flags;
    uint32_t surely_free_pages, now_free_pages, largest_block_pages, reserved;
} Statistics;

static Memory *memory_of(const Program *program)
{
    return program->client->extender->memory;
}

bool program_has_pages(const Program *program, uint32_t address, uint32_t pages)
{
    const Extender *extender = program->client->extender;
    for (size_t i = 0; i < extender->block_count; i++) {
        const Block *block = &extender->blocks[i];
        uint32_t first = (address - block->run.address) >> PAGE_SHIFT;
        if (block->owner == program->client->number && first < block->run.pages)
            return pages <= block->run.pages - first;
    }
    return false;
}

DosError pages_lock(Program *program, uint32_t address, uint32_t pages, bool locks)
{
    if (!program_has_pages(program, address, pages))
        return address < MIB ? DOS_OK : DOS_INVALID_BLOCK;
    if (!program->page_locks && !(program->page_locks = calloc(PAGE_COUNT / 8, 1)))
        return DOS_OUT_OF_MEMORY;
    uint32_t first = address >> PAGE_SHIFT;
    uint32_t changes = 0;
    for (uint32_t page = first; page < first + pages; page++)
        changes += (program->page_locks[page / 8] >> page % 8 & 1) != locks;
    if (locks &&
        program->locked_pages + changes > pool_usage(program->client->extender->pool).total_pages)
        return DOS_OUT_OF_MEMORY;
    for (uint32_t page = first; page < first + pages; page++) {
        program->page_locks[page / 8] &= (uint8_t) ~(1U << page % 8);
        program->page_locks[page / 8] |= (uint8_t)(locks << page % 8);
    }
    program->locked_pages += locks ? changes : -changes;
    return DOS_OK;
}

DosError page_entry_read(Program *program, uint32_t address, uint32_t *entry)
{
    if (address >= MIB && !program_has_pages(program, address, 1))
        return DOS_INVALID_BLOCK;
    PageKind kind = memory_kind(memory_of(program), address);
    *entry = (address & ~PAGE_OFFSET_MASK) | ENTRY_USER | (kind & PAGE_ABSENT ? 0 : ENTRY_PRESENT) |
             (kind & PAGE_READ_ONLY ? 0 : ENTRY_WRITABLE);
    return DOS_OK;
}

/* Only a page's rights can change, and not its frame. */
DosError page_entry_write(Program *program, uint32_t address, uint32_t entry)
{
    address &= ~PAGE_OFFSET_MASK;
    if (!program_has_pages(program, address, 1) ||
        (memory_kind(memory_of(program), address) & PAGE_DEVICE) ||
        ((entry & ENTRY_PRESENT) && (entry & ~PAGE_OFFSET_MASK) != address))
        return DOS_INVALID_BLOCK;
    PageKind kind = entry & ENTRY_PRESENT ? PAGE_DEFAULT : PAGE_ABSENT;
    memory_set_kind(memory_of(program), address, PAGE_BYTES,
                    kind | (entry & ENTRY_WRITABLE ? 0 : PAGE_READ_ONLY));
    return DOS_OK;
}

/* BL says whether an address is linear, or an offset from ES. */
static uint32_t address_in(Program *program, const Registers *regs, uint32_t offset)
{
    if (regs->bl == ADDRESS_IS_LINEAR)
        return offset;
    return selector_segment(program->client->extender, regs->es).base + offset;
}

int vmm_get_error(Program *program, Registers *regs)
{
    regs->eax = !program->memory_error ? 0
                : program->has_vmm     ? OUT_OF_SWAP_SPACE
                                       : OUT_OF_PHYSICAL_MEMORY;
    return CALL_OK;
}

int vmm_lock(Program *program, Registers *regs)
{
    return pages_lock(program, address_in(program, regs, regs->ecx), regs->edx,
                      regs->ax == FUNCTION_LOCK);
}

int vmm_free_pages(Program *program, Registers *regs)
{
    uint32_t address = address_in(program, regs, regs->ecx) & ~PAGE_OFFSET_MASK;
    if (!program_has_pages(program, address, regs->edx))
        return DOS_INVALID_BLOCK;
    if (regs->bh == DISCARDS)
        memory_discard(memory_of(program), address, regs->edx << PAGE_SHIFT);
    return CALL_OK;
}

int vmm_read_entry(Program *program, Registers *regs)
{
    return page_entry_read(program, address_in(program, regs, regs->ecx), &regs->eax);
}

int vmm_write_entry(Program *program, Registers *regs)
{
    return page_entry_write(program, address_in(program, regs, regs->ecx), regs->edx);
}

int vmm_exchange_entries(Program *program, Registers *regs)
{
    Memory *memory = memory_of(program);
    const uint32_t pages[2] = {address_in(program, regs, regs->ecx) & ~PAGE_OFFSET_MASK,
                               address_in(program, regs, regs->edx) & ~PAGE_OFFSET_MASK};
    PageKind kinds[2];
    uint8_t contents[2][PAGE_BYTES];
    for (int i = 0; i < 2; i++) {
        kinds[i] = memory_kind(memory, pages[i]);
        if (!program_has_pages(program, pages[i], 1) || (kinds[i] & PAGE_DEVICE))
            return DOS_INVALID_BLOCK;
    }
    for (int i = 0; i < 2; i++) {
        memory_set_kind(memory, pages[i], PAGE_BYTES, PAGE_DEFAULT);
        memory_read(memory, pages[i], contents[i], PAGE_BYTES);
    }
    for (int i = 0; i < 2; i++) {
        memory_write(memory, pages[i], contents[!i], PAGE_BYTES);
        memory_set_kind(memory, pages[i], PAGE_BYTES, kinds[!i] & (PAGE_ABSENT | PAGE_READ_ONLY));
    }
    return CALL_OK;
}

static void count_pages(const Program *program, Statistics *statistics)
{
    const Extender *extender = program->client->extender;
    statistics->first_address = UINT32_MAX;
    for (size_t i = 0; i < extender->block_count; i++) {
        const Block *block = &extender->blocks[i];
        if (block->owner != program->client->number)
            continue;
        statistics->first_address = MIN(statistics->first_address, block->run.address);
        statistics->end_address = MAX(statistics->end_address, run_end(block->run));
        statistics->virtual_pages += block->run.pages;
        statistics->physical_pages += pages_for(pages_resident_bytes(
            extender->memory->bytes + block->run.address, run_bytes(block->run)));
    }
}

/* Faults count the pages that have come in. What the host holds past --memory is the swap file. */
int vmm_get_statistics(Program *program, Registers *regs)
{
    Client *client = program->client;
    Nanoseconds now = clock_elapsed(client->extender->services->clock);
    uint32_t installed = pool_usage(client->extender->pool).total_pages;
    Statistics statistics = {
        .is_present = program->has_vmm,
        .extended_pages = installed,
        .extended_limit = program->page_limits[0] ? program->page_limits[0] : installed,
        .locked_pages = program->locked_pages,
        .system_pages = client->tables->pages.pages,
        .seconds = (uint32_t)((now - program->statistics_start) / SECOND),
        .most_swap_pages = program->has_vmm ? SWAP_BYTES / PAGE_BYTES : 0,
        .largest_block_pages = program_free_pages(program),
    };
    count_pages(program, &statistics);
    uint32_t resident = statistics.physical_pages;
    uint32_t used = program->has_vmm ? resident : statistics.virtual_pages;
    statistics.physical_pages = MIN(resident, installed);
    statistics.swap_pages = resident - statistics.physical_pages;
    statistics.faults = resident - MIN(program->pages_resident_then, resident);
    statistics.free_pages = installed - MIN(used, installed);
    statistics.surely_free_pages = statistics.now_free_pages = statistics.free_pages;
    if (!client_write(client, regs->ds, regs->edx, &statistics, sizeof statistics))
        return CALL_BAD_PARAMETER;
    if (regs->bl == RESETS) {
        program->statistics_start = now;
        program->pages_resident_then = resident;
    }
    return CALL_OK;
}

/* The limits leave memory for a child, and a program here holds none that a child could want. */
int vmm_limit_memory(Program *program, Registers *regs)
{
    bool is_extended = regs->ax == FUNCTION_LIMIT_EXTENDED;
    uint32_t most = is_extended ? pool_usage(program->client->extender->pool).total_pages : 0;
    uint32_t least = is_extended ? program->locked_pages : 0;
    uint32_t wanted = regs->ebx;
    regs->ebx = most;
    regs->ecx = least;
    if (wanted < least)
        return DOS_OUT_OF_MEMORY;
    program->page_limits[!is_extended] = MIN(wanted, most);
    return CALL_OK;
}

int vmm_set_fault_handler(Program *program, Registers *regs)
{
    Client *client = program->client;
    client->exceptions[VECTOR_PAGE] =
        exchange_handler(regs, client_exception_handler(client, VECTOR_PAGE));
    return CALL_OK;
}

/* They are never called, since no page is ever replaced. */
int vmm_set_swap_handler(Program *program, Registers *regs)
{
    ProtectedPointer *handler = &program->swap_handlers[regs->ax != FUNCTION_SET_SWAP_HANDLER];
    *handler = exchange_handler(regs, *handler);
    return CALL_OK;
}

int vmm_use_pages(Program *program, Registers *regs)
{
    uint32_t address = address_in(program, regs, regs->ecx);
    switch (regs->bh) {
    case PAGES_LOCK:
    case PAGES_UNLOCK:
        return pages_lock(program, address,
                          pages_for((uint64_t)(address & PAGE_OFFSET_MASK) + regs->edx),
                          regs->bh == PAGES_LOCK);
    case PAGES_READ_ENTRY:
        regs->ebx = 0;
        return page_entry_read(program, address, &regs->eax);
    case PAGES_WRITE_ENTRY:
        return page_entry_write(program, address, regs->esi);
    default:
        call_unknown(program->client->extender->services, phar_lap_calls.service, regs);
        return CALL_BAD_PARAMETER;
    }
}
