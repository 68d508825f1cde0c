/* The commands that show the CPU's tables, and what DOS and the memory managers have handed out. */
#include "debug/commands.h"

enum {
    TYPE_IS_GATE = 4,
    TYPE_IS_32_BIT = 8,
    MOST_TABLE_BYTES = 0x10000,

    ENTRY_PRESENT = 1 << 0,
    ENTRY_WRITABLE = 1 << 1,
    ENTRY_USER = 1 << 2,
    ENTRY_LARGE = 1 << 7,
    CR4_LARGE_PAGES = 1 << 4,
    ENTRIES_PER_TABLE = 1024,
};

static void add_segment_kind(Text *line, uint16_t attributes)
{
    bool is_code = attributes & SEGMENT_CODE;
    text_add(line, "%d-bit %s", attributes & SEGMENT_BIG ? 32 : 16, is_code ? "code" : "data");
    if (!(attributes & SEGMENT_WRITABLE))
        text_add(line, is_code ? ", execute-only" : ", read-only");
    if (attributes & SEGMENT_EXPAND_DOWN)
        text_add(line, is_code ? ", conforming" : ", expand-down");
}

static void show_descriptor(Debugger *debugger, uint16_t number, uint64_t descriptor)
{
    static const char *const system_types[] = {
        "unused",
        "286 TSS",
        "LDT",
        "busy 286 TSS",
        "286 call gate",
        "task gate",
        "286 interrupt gate",
        "286 trap gate",
        "unused",
        "386 TSS",
        "unused",
        "busy 386 TSS",
        "386 call gate",
        "unused",
        "386 interrupt gate",
        "386 trap gate",
    };
    Segment segment = segment_from_descriptor(number, descriptor);
    unsigned type = segment.attributes & SEGMENT_TYPE;
    bool is_system = !(segment.attributes & SEGMENT_NOT_SYSTEM);
    char buffer[ANSWER_BYTES];
    Text line = text_in(buffer, sizeof buffer);
    uint32_t high_offset = type & TYPE_IS_32_BIT ? (uint32_t)(descriptor >> 48) << 16 : 0;
    if (is_system && (type & TYPE_IS_GATE))
        text_add(&line, "to %04X:%08X  ", (uint16_t)(descriptor >> 16),
                 high_offset | (uint16_t)descriptor);
    else
        text_add(&line, "base=%08X limit=%08X  ", segment.base, segment.limit);
    if (is_system)
        text_add(&line, "%s", system_types[type]);
    else
        add_segment_kind(&line, segment.attributes);
    sink_line(debugger->out, "%04X  %s, ring %d%s", number, buffer,
              (segment.attributes & SEGMENT_DPL) >> SEGMENT_DPL_SHIFT,
              segment.attributes & SEGMENT_PRESENT ? "" : ", not present");
}

/* False if the entry is past the table's end, or is empty. */
static bool read_descriptor(Cpu *cpu, TableRegister table, uint32_t offset, uint64_t *descriptor)
{
    return offset + DESCRIPTOR_BYTES - 1 <= table.limit &&
           address_read(cpu, linear_address(table.base + offset), descriptor, DESCRIPTOR_BYTES) ==
               DESCRIPTOR_BYTES &&
           *descriptor != 0;
}

static TableRegister local_table(const Cpu *cpu)
{
    const Segment *ldtr = &cpu->system.ldtr;
    return (TableRegister){ldtr->base, ldtr->attributes & SEGMENT_PRESENT ? ldtr->limit : 0};
}

static bool needs_tables(Debugger *debugger)
{
    return (debugger->cpu->system.cr0 & CR0_PE) ||
           refuse_command(debugger, "the processor is not in protected mode; try `break mode`");
}

bool debug_selector(Debugger *debugger, const char *arguments)
{
    Cpu *cpu = debugger->cpu;
    uint32_t selector;
    uint64_t descriptor;
    if (!next_number(debugger, &arguments, &selector) || !expect_no_more(debugger, arguments) ||
        !needs_tables(debugger))
        return false;
    TableRegister table = selector & SELECTOR_IN_LDT ? local_table(cpu) : cpu->system.gdtr;
    if (selector > UINT16_MAX ||
        !read_descriptor(cpu, table, selector & ~(SELECTOR_IN_LDT | SELECTOR_RPL), &descriptor))
        return refuse_command(debugger, "there is no descriptor for %04X", selector);
    show_descriptor(debugger, (uint16_t)selector, descriptor);
    return true;
}

/* An entry is shown under its offset, divided by `unit`, plus `bits`. */
static bool show_table(Debugger *debugger, TableRegister table, unsigned unit, unsigned bits)
{
    if (!needs_tables(debugger))
        return false;
    sink_line(debugger->out, "at %08X, limit %04X", table.base, table.limit);
    for (uint32_t offset = 0; offset < MOST_TABLE_BYTES; offset += DESCRIPTOR_BYTES) {
        uint64_t descriptor;
        if (read_descriptor(debugger->cpu, table, offset, &descriptor))
            show_descriptor(debugger, (uint16_t)(offset / unit + bits), descriptor);
    }
    return true;
}

bool debug_gdt(Debugger *debugger, const char *arguments)
{
    (void)arguments;
    return show_table(debugger, debugger->cpu->system.gdtr, 1, 0);
}

bool debug_ldt(Debugger *debugger, const char *arguments)
{
    (void)arguments;
    return show_table(debugger, local_table(debugger->cpu), 1,
                      SELECTOR_IN_LDT | debugger->cpu->system.cpl);
}

bool debug_idt(Debugger *debugger, const char *arguments)
{
    (void)arguments;
    const CpuSystem *system = &debugger->cpu->system;
    Services *services = debugger->target->machine->services;
    if ((system->cr0 & CR0_PE) && !system->supervised)
        return show_table(debugger, system->idtr, DESCRIPTOR_BYTES, 0);
    sink_line(debugger->out, "the real-mode vectors that programs have hooked:");
    for (unsigned vector = 0; vector < VECTOR_COUNT; vector++) {
        FarPointer handler = services_vector(services, (uint8_t)vector);
        if (far_address(handler) != 0 && far_address(handler) < ROM_BASE &&
            services_is_hooked(services, (uint8_t)vector))
            sink_line(debugger->out, "%02X  %04X:%04X", vector, handler.segment, handler.offset);
    }
    return true;
}

/* As a page table's entry, with the rights that its directory leaves it. */
static uint32_t page_entry(Cpu *cpu, uint32_t page)
{
    const uint32_t frame = ~(uint32_t)PAGE_OFFSET_MASK;
    const uint32_t rights = ENTRY_PRESENT | ENTRY_WRITABLE | ENTRY_USER;
    uint32_t within = page % ENTRIES_PER_TABLE;
    uint32_t directory =
        memory_read32(cpu->memory, (cpu->system.cr3 & frame) + page / ENTRIES_PER_TABLE * 4);
    if (!(directory & ENTRY_PRESENT))
        return 0;
    if ((directory & ENTRY_LARGE) && (cpu->system.cr4 & CR4_LARGE_PAGES))
        return (directory & (frame | rights)) + within * PAGE_BYTES;
    uint32_t entry = memory_read32(cpu->memory, (directory & frame) + within * 4);
    return entry & ENTRY_PRESENT ? entry & (frame | (directory & rights)) : 0;
}

bool debug_pages(Debugger *debugger, const char *arguments)
{
    (void)arguments;
    Cpu *cpu = debugger->cpu;
    if (!(cpu->system.cr0 & CR0_PG))
        return refuse_command(debugger, "paging is off: linear addresses are physical");
    sink_line(debugger->out, "linear             physical");
    for (uint32_t page = 0, count; page < PAGE_COUNT; page += count) {
        uint32_t entry = page_entry(cpu, page);
        count = 1;
        while (entry && page + count < PAGE_COUNT &&
               page_entry(cpu, page + count) == entry + count * PAGE_BYTES)
            count++;
        if (entry)
            sink_line(debugger->out, "%08X-%08X  %08X  %s, %s", page << PAGE_SHIFT,
                      ((page + count) << PAGE_SHIFT) - 1, entry & ~(uint32_t)PAGE_OFFSET_MASK,
                      entry & ENTRY_WRITABLE ? "writable" : "read-only",
                      entry & ENTRY_USER ? "user" : "supervisor");
    }
    return true;
}

bool debug_arena(Debugger *debugger, const char *arguments)
{
    (void)arguments;
    dos_report_arena(debugger->target->machine->dos, debugger->out);
    return true;
}

bool debug_files(Debugger *debugger, const char *arguments)
{
    (void)arguments;
    dos_report_files(debugger->target->machine->dos, debugger->out);
    return true;
}

bool debug_ems(Debugger *debugger, const char *arguments)
{
    (void)arguments;
    memmgr_report_ems(debugger->target->machine->memory_manager, debugger->out);
    return true;
}

bool debug_xms(Debugger *debugger, const char *arguments)
{
    (void)arguments;
    memmgr_report_xms(debugger->target->machine->memory_manager, debugger->out);
    return true;
}

bool debug_dpmi(Debugger *debugger, const char *arguments)
{
    (void)arguments;
    extender_report_blocks(debugger->target->machine->extender, debugger->out);
    return true;
}
