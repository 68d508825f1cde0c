/*
 * Demand paging. A page gets a frame when it is first touched. When frames run out, a clock hand
 * picks a page that has not been used lately, and it goes to its own place in the swap file.
 */
#include "extender.h"

enum {
    PAGE_ACCESSED = 1 << 5,
    PAGE_DIRTY = 1 << 6,
    PAGE_IS_IN_FILE = 1 << 9,
    PAGE_IS_FIXED = 1 << 10, /* Present: it is locked. Not present: it is forbidden. */

    MIB = 1024 * 1024,
    ARENA_START = 4 * MIB,
    MOST_SWAP_BYTES = 256 * MIB,
    /* One instruction may need this many pages at once. */
    FEWEST_FRAMES = 16,
    LONGEST_SWAP_NAME = 14,
    EMS_GET_FRAME = 0x41,
    EMS_FRAME_BYTES = 0x10000,
    BAD_DRIVE = 0xFFFF,
};

#define FRAME_BITS (~(uint32_t)(PAGE_BYTES - 1) | FRAME_IS_VCPIS)
#define DEVICE_START 0xC0000000U
#define TABLES_START 0xFFC00000U

static struct {
    uint32_t used; /* Bytes of the arena. */
    uint32_t limit;
    uint32_t device_bytes;
    uint32_t hand;
    uint32_t frame_count;
    bool has_file;
    uint16_t file;
    uint8_t buffer[PAGE_BYTES];
} paging;

static volatile uint32_t *entry_of(uint32_t address)
{
    return at_linear(TABLES_START + address / PAGE_BYTES * sizeof(uint32_t));
}

static uint32_t table_of(uint32_t address)
{
    return linear_of((const void *)entry_of(address)) & ~(PAGE_BYTES - 1);
}

static bool has_table(uint32_t address)
{
    return *entry_of(table_of(address)) & PAGE_PRESENT;
}

static void forget_translations(void)
{
    __asm__ volatile("mov %%cr3, %%eax; mov %%eax, %%cr3" : : : "eax", "memory");
}

static _Noreturn void fail_to_swap(void)
{
    kernel_fail("Memory is used up, and the swap file cannot be written: free some disk space, or "
                "set TEMP to another disk.\r\n");
}

static void create_swap_file(void)
{
    uint32_t length = text_length(swap_path);
    if (length == 0 || length + LONGEST_SWAP_NAME >= PATH_BYTES)
        fail_to_swap();
    if (swap_path[length - 1] != '\\')
        swap_path[length++] = '\\';
    swap_path[length] = '\0';
    RealRegisters regs = {.dx = (uint16_t)(uint32_t)swap_path};
    paging.has_file = kernel_dos(DOS_CREATE_TEMPORARY, &regs);
    paging.file = regs.ax;
    if (!paging.has_file)
        fail_to_swap();
}

static void transfer_buffer(uint8_t function, uint32_t address)
{
    uint32_t offset = address - ARENA_START;
    RealRegisters seek = {
        .bx = paging.file, .cx = (uint16_t)(offset >> 16), .dx = (uint16_t)offset};
    RealRegisters move = {
        .bx = paging.file, .cx = PAGE_BYTES, .dx = (uint16_t)(uint32_t)paging.buffer};
    if (!kernel_dos(DOS_SEEK, &seek) || !kernel_dos(function, &move) || move.ax != PAGE_BYTES)
        fail_to_swap();
}

static uint32_t swap_out(uint32_t address)
{
    if (!paging.has_file)
        create_swap_file();
    uint32_t entry = *entry_of(address);
    if (entry & PAGE_DIRTY) {
        copy_bytes(paging.buffer, at_linear(address), PAGE_BYTES);
        transfer_buffer(DOS_WRITE, address);
        entry |= PAGE_IS_IN_FILE;
    }
    *entry_of(address) = entry & PAGE_IS_IN_FILE;
    forget_translations();
    return entry & FRAME_BITS;
}

static uint32_t find_frame(void)
{
    /* Once memory has run out, asking again would cost a trip to real mode for each fault. */
    uint32_t frame = paging.has_file ? 0 : frame_take();
    paging.frame_count += frame != 0;
    uint32_t pages = paging.frame_count < FEWEST_FRAMES ? 0 : paging.used / PAGE_BYTES;
    for (uint32_t looks = 0; !frame && looks < 2 * pages; looks++) {
        paging.hand = (paging.hand + 1) % pages;
        uint32_t address = ARENA_START + paging.hand * PAGE_BYTES;
        uint32_t entry = has_table(address) ? *entry_of(address) : 0;
        if (!(entry & PAGE_PRESENT) || (entry & PAGE_IS_FIXED))
            continue;
        if (entry & PAGE_ACCESSED)
            *entry_of(address) = entry & ~PAGE_ACCESSED;
        else
            frame = swap_out(address);
    }
    if (!frame)
        kernel_fail("There is not enough extended memory for this program.\r\n");
    return frame;
}

static void make_table(uint32_t address)
{
    if (has_table(address))
        return;
    uint32_t frame = find_frame();
    *entry_of(table_of(address)) = frame | PAGE_OPEN;
    clear_bytes(at_linear(table_of(address)), PAGE_BYTES);
}

static bool is_in_arena(uint32_t address)
{
    return address - ARENA_START < paging.used;
}

bool paging_bring_in(uint32_t address)
{
    address &= ~(PAGE_BYTES - 1);
    if (!is_in_arena(address))
        return false;
    make_table(address);
    uint32_t entry = *entry_of(address);
    if (entry & (PAGE_PRESENT | PAGE_IS_FIXED))
        return entry & PAGE_PRESENT;

    uint32_t frame = find_frame();
    if (entry & PAGE_IS_IN_FILE)
        transfer_buffer(DOS_READ, address);
    *entry_of(address) = frame | entry | PAGE_OPEN;
    if (entry & PAGE_IS_IN_FILE)
        copy_bytes(at_linear(address), paging.buffer, PAGE_BYTES);
    else
        clear_bytes(at_linear(address), PAGE_BYTES);
    /* Only a page that may be swapped out needs its dirty bit to be exact. */
    if (paging.has_file) {
        *entry_of(address) &= ~PAGE_DIRTY;
        forget_translations();
    }
    return true;
}

static uint32_t swap_space(void)
{
    RealRegisters regs = {.dl = swap_path[1] == ':' ? swap_path[0] & 0x1F : 0};
    kernel_dos(DOS_GET_SPACE, &regs);
    uint32_t cluster_bytes = (uint32_t)regs.ax * regs.cx;
    if (regs.ax == BAD_DRIVE || cluster_bytes == 0)
        return 0;
    return regs.bx < MOST_SWAP_BYTES / cluster_bytes ? regs.bx * cluster_bytes : MOST_SWAP_BYTES;
}

/* The file must have room for every page, so memory and disk do not add up. */
bool paging_allocate(uint32_t bytes, uint32_t *address)
{
    if (paging.limit == 0) {
        uint32_t frames = frames_available();
        frames -= frames ? frames / PAGES_PER_TABLE + FEWEST_FRAMES / 2 * PAGE_BYTES : 0;
        paging.limit = (int32_t)frames > 0 ? frames : 0;
    }
    uint32_t rounded = round_to_pages(bytes);
    if (rounded > paging.limit - paging.used && !paging.has_file) {
        uint32_t space = swap_space();
        paging.limit = space > paging.limit ? space : paging.limit;
    }
    if (rounded < bytes || rounded > paging.limit - paging.used)
        return false;
    *address = ARENA_START + paging.used;
    paging.used += rounded;
    return true;
}

bool paging_map_device(uint32_t physical, uint32_t bytes, uint32_t *address)
{
    uint32_t within = physical % PAGE_BYTES;
    uint32_t start = DEVICE_START + paging.device_bytes;
    if (bytes == 0 || bytes > TABLES_START - PAGE_BYTES - start)
        return false;
    for (uint32_t done = 0; done < within + bytes; done += PAGE_BYTES) {
        make_table(start + done);
        *entry_of(start + done) = (physical - within + done) | PAGE_OPEN;
        paging.device_bytes += PAGE_BYTES;
    }
    *address = start + within;
    return true;
}

/* A VCPI server does not tell its clients' tables what the page frame now shows. */
void paging_follow_ems(void)
{
    RealRegisters frame = {.ah = EMS_GET_FRAME};
    kernel_interrupt(INT_EMS, &frame);
    for (uint32_t done = 0; frame.ah == 0 && done < EMS_FRAME_BYTES; done += PAGE_BYTES) {
        uint32_t address = ((uint32_t)frame.bx << 4) + done;
        RealRegisters regs = {.ax = VCPI_GET_PHYSICAL, .cx = (uint16_t)(address / PAGE_BYTES)};
        kernel_interrupt(INT_EMS, &regs);
        if (regs.ah == 0)
            *entry_of(address) = (regs.edx & ~(PAGE_BYTES - 1)) | PAGE_OPEN;
    }
    forget_translations();
}

bool paging_forbid(uint32_t address)
{
    if (!is_in_arena(address))
        return false;
    make_table(address);
    if (*entry_of(address) != 0)
        return false;
    *entry_of(address) = PAGE_IS_FIXED;
    return true;
}

bool paging_lock(uint32_t address, uint32_t bytes)
{
    for (uint32_t at = address & ~(PAGE_BYTES - 1); at < address + bytes; at += PAGE_BYTES) {
        if (at < ARENA_START)
            continue;
        if (!paging_bring_in(at))
            return false;
        *entry_of(at) |= PAGE_IS_FIXED;
    }
    return true;
}

void paging_finish(void)
{
    for (uint32_t at = ARENA_START; is_in_arena(at); at += PAGE_BYTES)
        frame_give_back(has_table(at) ? *entry_of(at) : 0);
    for (uint32_t at = ARENA_START; at < TABLES_START; at += PAGES_PER_TABLE * PAGE_BYTES)
        frame_give_back(*entry_of(table_of(at)));
    if (paging.has_file) {
        kernel_dos(DOS_CLOSE, &(RealRegisters){.bx = paging.file});
        kernel_dos(DOS_DELETE, &(RealRegisters){.dx = (uint16_t)(uint32_t)swap_path});
    }
}
