/* As a DPMI client, loads the ELF program that follows the extender in its file, and starts it. */
#include "extender.h"

enum {
    ELF_MAGIC = 0x464C457F,
    ELF_LOAD = 1,
    MOST_SEGMENTS = 8,
    SHARED_FOR_READING = 0x20,
    DPMI_ALLOCATE_LINEAR = 0x0504,
    COMMITTED = 1,
};

typedef struct {
    uint32_t magic;
    uint8_t unused[20];
    uint32_t entry;
    uint32_t segments_at;
    uint8_t more_unused[12];
    uint16_t segment_count;
} ElfHeader;

typedef struct {
    uint32_t type, file_at, address, unused, file_bytes, bytes, flags, alignment;
} ElfSegment;

static bool call_dos(uint8_t function, RealRegisters *regs)
{
    regs->ah = function;
    dpmi(DPMI_REAL_INTERRUPT, &(DpmiRegisters){.bl = INT_DOS, .edi = (uint32_t)regs});
    return !(regs->flags & CARRY_FLAG);
}

static _Noreturn void leave(uint8_t status)
{
    for (;;)
        __asm__ volatile("int $0x21" : : "a"(DOS_EXIT << 8 | status));
}

static void require(bool condition, const char *reason)
{
    if (handover.was_interrupted)
        leave(STATUS_INTERRUPTED);
    if (condition)
        return;
    RealRegisters regs = complaint(reason);
    call_dos(DOS_WRITE, &regs);
    leave(STATUS_FAILED);
}

static void require_whole(bool condition)
{
    require(condition, "This program's file is damaged, or cannot be read.\r\n");
}

static void read_at(uint16_t file, uint32_t offset, void *into, uint32_t bytes)
{
    offset += (uint32_t)image_end;
    RealRegisters regs = {.bx = file, .cx = (uint16_t)(offset >> 16), .dx = (uint16_t)offset};
    require_whole(call_dos(DOS_SEEK, &regs));
    for (uint32_t done = 0, count; done < bytes; done += count) {
        count = bytes - done < TRANSFER_BYTES ? bytes - done : TRANSFER_BYTES;
        regs = (RealRegisters){.bx = file, .cx = (uint16_t)count, .ds = handover.transfer_buffer};
        require_whole(call_dos(DOS_READ, &regs) && regs.ax == count);
        copy_bytes((uint8_t *)into + done, at_linear((uint32_t)handover.transfer_buffer << 4),
                   count);
    }
}

/* Some hosts protect pages only in blocks of the newer kind. Returns the block's handle. */
static uint32_t allocate_block(void)
{
    DpmiRegisters regs = {.ecx = handover.end, .edx = COMMITTED};
    if (dpmi(DPMI_ALLOCATE_LINEAR, &regs)) {
        handover.base = regs.ebx;
        return regs.esi;
    }
    regs = (DpmiRegisters){.bx = (uint16_t)(handover.end >> 16), .cx = (uint16_t)handover.end};
    require(dpmi(DPMI_ALLOCATE_MEMORY, &regs), "There is not enough memory for this program.\r\n");
    handover.base = join_words(regs.bx, regs.cx);
    return join_words(regs.si, regs.di);
}

static bool forbid_first_page(uint32_t handle)
{
    const uint16_t uncommitted = 0;
    DpmiRegisters regs = {.esi = handle, .ecx = 1, .edx = (uint32_t)&uncommitted};
    return handover.base % PAGE_BYTES == 0 && dpmi(DPMI_SET_PAGE_ATTRIBUTES, &regs);
}

static bool set_field(uint16_t function, uint16_t selector, uint32_t value)
{
    DpmiRegisters regs = {.bx = selector, .cx = (uint16_t)(value >> 16), .dx = (uint16_t)value};
    return dpmi(function, &regs);
}

static uint16_t make_selector(uint16_t rights, uint32_t limit)
{
    DpmiRegisters regs = {.cx = 1};
    bool is_made = dpmi(DPMI_ALLOCATE_SELECTORS, &regs);
    uint16_t selector = regs.ax;
    rights |= RIGHTS_32_BIT | (selector & 3) << 5;
    require(is_made && set_field(DPMI_SET_BASE, selector, handover.base) &&
                set_field(DPMI_SET_RIGHTS, selector, (uint32_t)rights << 16) &&
                set_field(DPMI_SET_LIMIT, selector, limit),
            "The DPMI host would not give this program a flat address space.\r\n");
    return selector;
}

void load_program(void)
{
    RealRegisters regs = {
        .al = SHARED_FOR_READING, .dx = (uint16_t)(uint32_t)program_path, .ds = own_segment};
    require_whole(call_dos(DOS_OPEN, &regs));
    uint16_t file = regs.ax;
    ElfHeader header;
    static ElfSegment segments[MOST_SEGMENTS];
    read_at(file, 0, &header, sizeof header);
    require_whole(header.magic == ELF_MAGIC && header.segment_count <= MOST_SEGMENTS);
    read_at(file, header.segments_at, segments, header.segment_count * sizeof *segments);
    const ElfSegment *end = segments + header.segment_count;
    for (const ElfSegment *segment = segments; segment < end; segment++) {
        if (segment->type == ELF_LOAD && segment->address + segment->bytes > handover.end)
            handover.end = round_to_pages(segment->address + segment->bytes);
    }

    /* Where the null page cannot be taken away, a segment that expands down leaves it out. */
    uint16_t data = forbid_first_page(allocate_block())
                        ? make_selector(RIGHTS_DATA, UINT32_MAX)
                        : make_selector(RIGHTS_DATA | RIGHTS_EXPAND_DOWN, PAGE_BYTES - 1);
    uint16_t code = make_selector(RIGHTS_CODE, UINT32_MAX);
    for (const ElfSegment *segment = segments; segment < end; segment++) {
        uint8_t *place = at_linear(handover.base + segment->address);
        if (segment->type != ELF_LOAD)
            continue;
        read_at(file, segment->file_at, place, segment->file_bytes);
        /* The kernel's pages start as zeros, and take no memory until they are touched. */
        if (handover.host == HOST_DPMI)
            clear_bytes(place + segment->file_bytes, segment->bytes - segment->file_bytes);
    }
    call_dos(DOS_CLOSE, &(RealRegisters){.bx = file});
    enter_program(header.entry, code, data, (void *)(linear_of(&handover) - handover.base));
}
