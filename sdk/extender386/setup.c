/* Real mode: finds the best way into protected mode, and builds the tables for it. */
#include "extender.h"

enum {
    PSP_ENVIRONMENT = 0x2C,
    OLDEST_DOS = 3 << 8 | 30,
    PARAGRAPHS_PER_PAGE = PAGE_BYTES / 16,
    PAGES_WITH_HMA = 0x110,

    DPMI_PRESENT = 0x1687,
    DPMI_HAS_32_BIT = 1,
    DOSBOX_VCPI_KEY = 0x12,
    XMS_PRESENT = 0x4300,
    XMS_IS_THERE = 0x80,
    XMS_GET_ENTRY = 0x4310,
};

Handover handover;
uint16_t own_segment;
char program_path[PATH_BYTES];
char swap_path[PATH_BYTES];
RealPointer xms_entry;
Descriptor gdt[DESCRIPTOR_COUNT];
Gate idt[VECTOR_COUNT];
TaskState task_state;
SwitchBlock switch_block;
TableRegister gdt_register;
TableRegister idt_register;
FarPointer vcpi_entry;

static uint32_t peek(uint16_t segment, uint16_t offset)
{
    uint32_t value;
    __asm__ volatile("mov %w1, %%fs; mov %%fs:(%2), %0"
                     : "=r"(value)
                     : "r"(segment), "r"((uint32_t)offset)
                     : "memory");
    return value;
}

static void poke(uint16_t segment, uint16_t offset, uint32_t value)
{
    __asm__ volatile("mov %w1, %%fs; mov %0, %%fs:(%2)"
                     :
                     : "r"(value), "r"(segment), "r"((uint32_t)offset)
                     : "memory");
}

static RealRegisters regs;

static bool interrupt(uint8_t vector, uint16_t ax)
{
    uint32_t handler = peek(0, vector * 4);
    regs.ax = ax;
    regs.ip = (uint16_t)handler;
    regs.cs = (uint16_t)(handler >> 16);
    regs.flags = 0;
    if (handler)
        run_real_code(&regs);
    return handler && !(regs.flags & CARRY_FLAG);
}

static _Noreturn void fail(const char *reason)
{
    regs.bx = 2;
    regs.cx = (uint16_t)text_length(reason);
    regs.dx = (uint16_t)(uint32_t)reason;
    regs.ds = own_segment;
    interrupt(INT_DOS, DOS_WRITE << 8);
    for (;;)
        interrupt(INT_DOS, DOS_EXIT << 8 | STATUS_FAILED);
}

static uint16_t allocate(uint16_t paragraphs)
{
    regs.bx = paragraphs;
    if (!interrupt(INT_DOS, DOS_ALLOCATE << 8))
        fail("There is not enough conventional memory for this program.\r\n");
    return regs.ax;
}

/* Returns the offset that follows the string. */
static uint16_t read_string(uint16_t offset, char *into)
{
    for (unsigned length = 0;; length++) {
        char next = (char)peek(handover.environment, offset++);
        into[length < PATH_BYTES ? length : PATH_BYTES - 1] = next;
        if (!next)
            return offset;
    }
}

/* The swap file goes where TEMP says. The program's own path follows the variables. */
static void read_environment(void)
{
    const uint32_t temp = 'T' | 'E' << 8 | 'M' << 16 | 'P' << 24;
    uint16_t at = 0;
    swap_path[0] = '.';
    while ((char)peek(handover.environment, at)) {
        if (peek(handover.environment, at) == temp &&
            (char)peek(handover.environment, at + 4) == '=')
            read_string(at + sizeof "TEMP", swap_path);
        at = read_string(at, program_path);
    }
    read_string(at + 3, program_path);
}

static void try_dpmi(void)
{
    interrupt(INT_MULTIPLEX, DPMI_PRESENT);
    if (regs.ax != 0 || !(regs.bx & DPMI_HAS_32_BIT))
        return;
    RealPointer entry = {regs.di, regs.es};
    handover.host = HOST_DPMI;
    enter_dpmi(entry, regs.si ? allocate(regs.si) : 0);
    fail("The DPMI host would not start this 32-bit program.\r\n");
}

static bool is_in_v86_mode(void)
{
    uint16_t status;
    __asm__ volatile("smsw %0" : "=r"(status));
    return status & 1;
}

static HostKind find_memory_manager(void)
{
    interrupt(INT_MULTIPLEX, XMS_PRESENT);
    if (regs.al == XMS_IS_THERE) {
        interrupt(INT_MULTIPLEX, XMS_GET_ENTRY);
        xms_entry = (RealPointer){regs.bx, regs.es};
    }
    /* DOSBox's server answers real mode only if it is asked in this way. Its XMS is the better. */
    regs.cx = 0;
    regs.di = xms_entry.segment ? 0 : DOSBOX_VCPI_KEY;
    interrupt(INT_EMS, VCPI_PRESENT);
    if (regs.ah == 0)
        return HOST_VCPI;
    if (is_in_v86_mode())
        fail("A memory manager without VCPI or DPMI is keeping this program out of protected "
             "mode.\r\n");
    return xms_entry.segment ? HOST_XMS : HOST_BIOS;
}

static void describe(uint16_t selector, uint32_t base, uint32_t limit, uint16_t rights)
{
    Descriptor *descriptor = &gdt[selector / sizeof *descriptor];
    descriptor_set_rights(descriptor, rights);
    descriptor_set_base(descriptor, base);
    descriptor_set_limit(descriptor, limit);
}

static void build_descriptor_tables(void)
{
    const uint16_t client = RIGHTS_32_BIT | RIGHTS_RING_3;
    uint32_t base = linear_of(0);
    describe(KERNEL_CODE_16, base, UINT16_MAX, RIGHTS_CODE);
    describe(KERNEL_DATA_16, base, UINT16_MAX, RIGHTS_DATA);
    describe(KERNEL_CODE, base, UINT16_MAX, RIGHTS_CODE | RIGHTS_32_BIT);
    describe(KERNEL_STACK, base, UINT32_MAX, RIGHTS_DATA | RIGHTS_32_BIT);
    describe(CLIENT_CODE, base, UINT16_MAX, RIGHTS_CODE | client);
    describe(CLIENT_DATA, base, UINT32_MAX, RIGHTS_DATA | client);
    describe(ALL_MEMORY, 0, UINT32_MAX, RIGHTS_DATA | client);
    describe(TASK_STATE, linear_of(&task_state), sizeof task_state - 1, RIGHTS_TASK);
    task_state.ss0 = KERNEL_STACK;
    for (unsigned vector = 0; vector < VECTOR_COUNT; vector++)
        idt[vector] = gate_to(KERNEL_CODE, (uint32_t)trap_entries + vector * TRAP_ENTRY_BYTES,
                              RIGHTS_INTERRUPT_GATE);

    gdt_register = (TableRegister){sizeof gdt - 1, linear_of(gdt)};
    idt_register = (TableRegister){sizeof idt - 1, linear_of(idt)};
    switch_block.gdtr_address = linear_of(&gdt_register);
    switch_block.idtr_address = linear_of(&idt_register);
    switch_block.tr = TASK_STATE;
    switch_block.entry.offset = (uint32_t)protected_again;
    switch_block.entry.selector = KERNEL_CODE_16;
}

static void map_first_megabyte(uint16_t table)
{
    if (handover.host != HOST_VCPI) {
        for (uint16_t page = 0; page < PAGES_WITH_HMA; page++)
            poke(table, page * 4, (uint32_t)page * PAGE_BYTES | PAGE_OPEN);
        return;
    }
    regs.es = table;
    regs.di = 0;
    regs.ds = own_segment;
    regs.si = (uint16_t)(uint32_t)&gdt[VCPI_CODE / sizeof(Descriptor)];
    interrupt(INT_EMS, VCPI_GET_INTERFACE);
    if (regs.ah != 0)
        fail("The memory manager would not let this program use VCPI.\r\n");
    vcpi_entry.offset = regs.ebx;
    vcpi_entry.selector = VCPI_CODE;
}

/* The directory is its own last table, so that the kernel can reach all the others. */
static void build_page_tables(void)
{
    uint16_t directory =
        (allocate(3 * PARAGRAPHS_PER_PAGE) + PARAGRAPHS_PER_PAGE - 1) & ~(PARAGRAPHS_PER_PAGE - 1);
    uint16_t table = directory + PARAGRAPHS_PER_PAGE;
    for (uint16_t offset = 0; offset < 2 * PAGE_BYTES; offset += 4)
        poke(directory, offset, 0);
    map_first_megabyte(table);
    /* A memory manager may have put these two pages anywhere. */
    switch_block.cr3 = peek(table, directory / PARAGRAPHS_PER_PAGE * 4) & ~(PAGE_BYTES - 1);
    poke(directory, 0,
         (peek(table, table / PARAGRAPHS_PER_PAGE * 4) & ~(PAGE_BYTES - 1)) | PAGE_OPEN);
    poke(directory, PAGE_BYTES - 4, switch_block.cr3 | PAGE_PRESENT);
}

_Noreturn void set_up(uint16_t psp);

void set_up(uint16_t psp)
{
    interrupt(INT_DOS, DOS_GET_VERSION << 8);
    if ((regs.al << 8 | regs.ah) < OLDEST_DOS)
        fail("This program needs DOS 3.3 or later.\r\n");
    handover.psp = psp;
    handover.environment = (uint16_t)peek(psp, PSP_ENVIRONMENT);
    handover.transfer_buffer = allocate(TRANSFER_BYTES / 16);
    read_environment();
    try_dpmi();

    handover.host = (uint8_t)find_memory_manager();
    build_descriptor_tables();
    build_page_tables();
    enter_kernel();
}
