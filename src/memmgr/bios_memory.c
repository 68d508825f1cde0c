/* Int 15h's functions for extended memory. */
#include "memmgr/state.h"

enum {
    FIRST_PIC_PORT = 0x20,
    SECOND_PIC_PORT = 0xA0,
    CASCADE_IRQ = 2,

    STATUS_EXCEPTION = 0x02,
    STATUS_UNSUPPORTED = 0x86,
    ISA_MEMORY_END = 16 * MIB,
    MOST_KIB_IN_A_WORD = 63 * KIB,

    /* The selectors of the table that 87h and 89h are given. */
    SELECTOR_GDT = 0x08,
    SELECTOR_IDT = 0x10,
    SELECTOR_SOURCE = 0x10,
    SELECTOR_DESTINATION = 0x18,
    SELECTOR_DS = 0x18,
    SELECTOR_ES = 0x20,
    SELECTOR_SS = 0x28,
    SELECTOR_CS = 0x30,

    MAP_SIGNATURE = 0x534D4150, /* "SMAP" */
    MAP_ENTRY_BYTES = 20,
    MAP_RAM = 1,
    MAP_RESERVED = 2,
};

typedef struct {
    CallInfo info;
    uint8_t (*handler)(MemoryManager *manager, Registers *regs);
} MemoryFunction;

static Segment table_entry(const MemoryManager *manager, const Registers *regs, uint16_t selector)
{
    uint64_t descriptor;
    memory_read(manager->memory, real_address(regs->es, regs->si) + selector, &descriptor,
                sizeof descriptor);
    Segment segment = segment_from_descriptor(selector, descriptor);
    if (manager->services->cpu->model == CPU_286)
        return segment_make(selector, segment.base % ISA_MEMORY_END, (uint16_t)descriptor,
                            (uint8_t)segment.attributes);
    return segment;
}

static uint8_t move_block(MemoryManager *manager, Registers *regs)
{
    Segment source = table_entry(manager, regs, SELECTOR_SOURCE);
    Segment destination = table_entry(manager, regs, SELECTOR_DESTINATION);
    uint32_t length = regs->cx * 2U;
    if (length > 0 && (length - 1 > source.limit || length - 1 > destination.limit))
        return STATUS_EXCEPTION;
    bool a20_was_enabled = manager->memory->a20_enabled;
    memory_set_a20(manager->memory, true);
    memory_move(manager->memory, destination.base, source.base, length);
    memory_set_a20(manager->memory, a20_was_enabled);
    regs->ah = 0;
    set_flag(regs, FLAG_ZF, true);
    return 0;
}

/* As with HIMEM.SYS, what the XMS driver manages is hidden from programs that would take it. */
static uint32_t unmanaged_end(const MemoryManager *manager)
{
    return manager->options.offers_xms ? MIB : MAX(manager->memory->installed_size, MIB);
}

static uint8_t get_size(MemoryManager *manager, Registers *regs)
{
    regs->ax = (uint16_t)MIN((unmanaged_end(manager) - MIB) / KIB, MOST_KIB_IN_A_WORD);
    return 0;
}

static uint8_t get_large_size(MemoryManager *manager, Registers *regs)
{
    uint32_t end = unmanaged_end(manager);
    regs->ax = regs->cx = (uint16_t)((MIN(end, ISA_MEMORY_END) - MIB) / KIB);
    regs->bx = regs->dx = (uint16_t)((MAX(end, ISA_MEMORY_END) - ISA_MEMORY_END) / (64 * KIB));
    return 0;
}

static uint8_t get_map_entry(MemoryManager *manager, Registers *regs)
{
    const struct {
        uint32_t start, end, type;
    } map[] = {
        {0, real_address(PC_CONVENTIONAL_END, 0), MAP_RAM},
        {ROM_BASE, MIB, MAP_RESERVED},
        {MIB, manager->memory->installed_size,
         manager->options.offers_xms ? MAP_RESERVED : MAP_RAM},
    };
    if (regs->edx != MAP_SIGNATURE || regs->ecx < MAP_ENTRY_BYTES || regs->ebx >= COUNT_OF(map))
        return STATUS_UNSUPPORTED;
    enum { START = 0, LENGTH = 8, TYPE = 16 };
    uint8_t entry[MAP_ENTRY_BYTES];
    store64(entry + START, map[regs->ebx].start);
    store64(entry + LENGTH, map[regs->ebx].end - map[regs->ebx].start);
    store32(entry + TYPE, map[regs->ebx].type);
    memory_write(manager->memory, real_address(regs->es, regs->di), entry, sizeof entry);
    regs->eax = MAP_SIGNATURE;
    regs->ecx = MAP_ENTRY_BYTES;
    regs->ebx = (regs->ebx + 1) % COUNT_OF(map);
    return 0;
}

static void move_irqs(Cpu *cpu, uint16_t port, uint8_t vector, uint8_t cascade)
{
    const uint8_t initialise = 0x11;
    const uint8_t mode_8086 = 0x01;
    const uint8_t all_masked = 0xFF;
    const uint8_t words[] = {vector, cascade, mode_8086, all_masked};
    cpu->bus.write_port(cpu->bus.owner, port, 1, initialise);
    for (size_t i = 0; i < COUNT_OF(words); i++)
        cpu->bus.write_port(cpu->bus.owner, port + 1, 1, words[i]);
}

static uint8_t enter_protected_mode(MemoryManager *manager, Registers *regs)
{
    Cpu *cpu = manager->services->cpu;
    if (cpu->system.cr0 & CR0_PE)
        return STATUS_UNSUPPORTED;
    memory_set_a20(manager->memory, true);
    move_irqs(cpu, FIRST_PIC_PORT, regs->bh, 1 << CASCADE_IRQ);
    move_irqs(cpu, SECOND_PIC_PORT, regs->bl, CASCADE_IRQ);

    Segment gdt = table_entry(manager, regs, SELECTOR_GDT);
    Segment idt = table_entry(manager, regs, SELECTOR_IDT);
    CpuSystem system = cpu->system;
    system.cr0 |= CR0_PE;
    system.gdtr = (TableRegister){.base = gdt.base, .limit = gdt.limit};
    system.idtr = (TableRegister){.base = idt.base, .limit = idt.limit};
    cpu_set_system(cpu, &system);
    regs->cs = SELECTOR_CS;
    regs->ds = SELECTOR_DS;
    regs->es = SELECTOR_ES;
    regs->ss = SELECTOR_SS;
    regs->ah = 0;
    set_flag(regs, FLAG_IF, false);
    return 0;
}

static const MemoryFunction functions[] = {
    {{AH(0x87), "move block", "words=cx table=es:si:in[48]"}, move_block},
    {{AH(0x88), "get extended memory size", "-> kib=ax"}, get_size},
    {{AH(0x89), "enter protected mode", "table=es:si:ptr irq0=bh irq8=bl"}, enter_protected_mode},
    {{AX(0xE801), "get large memory size", "-> kib=ax blocks=bx"}, get_large_size},
    {{AX(0xE820), "get memory map", "index=ebx entry=es:di:out[20] -> next=ebx"}, get_map_entry},
};

const CallTable bios_memory_calls = CALL_TABLE("system", "Extended memory (Int 15h)", functions);

static bool serve(void *owner, Registers *regs)
{
    MemoryManager *manager = owner;
    const MemoryFunction *function = call_find(&bios_memory_calls, regs->ax);
    if (!function)
        return false;
    Call call;
    call_begin(manager->services, &call, &bios_memory_calls, &function->info, regs);
    uint8_t status = function->handler(manager, regs);
    if (status)
        regs->ah = status;
    set_flag(regs, FLAG_CF, status != 0);
    call_end(manager->services, &call, regs, status ? "refused" : NULL);
    return true;
}

void bios_memory_install(MemoryManager *manager)
{
    services_on_interrupt(manager->services, VECTOR_SYSTEM, serve, manager);
}
