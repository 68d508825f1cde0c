/*
 * The Virtual Control Program Interface, version 1.0.
 *
 * The server is the host, so it needs no tables of its own: its V86 mode is real mode with
 * Cpu.is_monitored set, and the first megabyte maps onto itself.
 */
#include "memmgr/ems/ems.h"
#include "memmgr/state.h"

#include <stdlib.h>

enum {
    VCPI_VERSION = 0x0100,
    SHARED_PAGES = HMA_END >> PAGE_SHIFT,
    PRESENT_USER_WRITABLE = 7,
    SERVER_DESCRIPTORS = 3,
    TSS_BUSY = 2,
    DESCRIPTOR_RIGHTS = 5,
    DEBUG_REGISTERS = 8,

    /* What ESI points at, for the switch to protected mode. */
    SWITCH_CR3 = 0x00,
    SWITCH_GDTR = 0x04,
    SWITCH_IDTR = 0x08,
    SWITCH_LDTR = 0x0C,
    SWITCH_TR = 0x0E,
    SWITCH_EIP = 0x10,
    SWITCH_CS = 0x14,

    FUNCTION_SWITCH = 0xDE0C,
    FIRST_V86_ONLY_FUNCTION = 0xDE06,
    FUNCTION_GET_INTERFACE = 0xDE01,
};

/* The doublewords on the stack of a call from protected mode. All but two are the switch's. */
typedef enum {
    FRAME_RETURN_EIP,
    FRAME_RETURN_CS,
    FRAME_EIP,
    FRAME_CS,
    FRAME_EFLAGS,
    FRAME_ESP,
    FRAME_SS,
    FRAME_ES,
    FRAME_DS,
    FRAME_FS,
    FRAME_GS,
} FrameSlot;

typedef struct {
    CallInfo info;
    EmsStatus (*handler)(MemoryManager *manager, Registers *regs);
} VcpiFunction;

static EmsStatus get_version(MemoryManager *manager, Registers *regs)
{
    (void)manager;
    regs->bx = VCPI_VERSION;
    return EMS_OK;
}

static EmsStatus get_interface(MemoryManager *manager, Registers *regs)
{
    for (uint32_t page = 0; page < SHARED_PAGES; page++) {
        memory_write32(manager->memory, ems_destination(regs),
                       page << PAGE_SHIFT | PRESENT_USER_WRITABLE);
        regs->di += sizeof(uint32_t);
    }
    const uint16_t segment = SEGMENT_PRESENT | SEGMENT_NOT_SYSTEM | SEGMENT_BIG | SEGMENT_ACCESSED;
    const uint64_t descriptors[SERVER_DESCRIPTORS] = {
        descriptor_make(ROM_BASE, ROM_BYTES - 1, segment | SEGMENT_CODE | SEGMENT_READABLE),
        descriptor_make(0, UINT32_MAX, segment | SEGMENT_WRITABLE),
        descriptor_make(0, UINT32_MAX, segment | SEGMENT_WRITABLE),
    };
    memory_write(manager->memory, ems_source(regs), descriptors, sizeof descriptors);
    regs->ebx = manager->vcpi.protected_entry.offset;
    if (!manager->vcpi.client)
        manager->vcpi.client = dos_current_psp(manager->dos);
    return EMS_OK;
}

static EmsStatus get_highest_page(MemoryManager *manager, Registers *regs)
{
    regs->edx = manager->memory->installed_size - PAGE_BYTES;
    return EMS_OK;
}

static EmsStatus count_free_pages(MemoryManager *manager, Registers *regs)
{
    regs->edx = pool_usage(&manager->pool).free_pages;
    return EMS_OK;
}

static EmsStatus allocate_page(MemoryManager *manager, Registers *regs)
{
    Vcpi *vcpi = &manager->vcpi;
    if (!vcpi->is_allocated)
        vcpi->is_allocated = calloc(manager->memory->installed_size >> PAGE_SHIFT, sizeof(bool));
    PageRun run;
    if (!vcpi->is_allocated || !pool_allocate(&manager->pool, 1, 0, &run))
        return EMS_MORE_THAN_IS_FREE;
    vcpi->is_allocated[run.address >> PAGE_SHIFT] = true;
    vcpi->page_count++;
    regs->edx = run.address;
    return EMS_OK;
}

static EmsStatus free_page(MemoryManager *manager, Registers *regs)
{
    Vcpi *vcpi = &manager->vcpi;
    uint32_t page = regs->edx >> PAGE_SHIFT;
    if (!vcpi->is_allocated || regs->edx >= manager->memory->installed_size ||
        !vcpi->is_allocated[page])
        return EMS_BAD_LOGICAL_PAGE;
    vcpi->is_allocated[page] = false;
    vcpi->page_count--;
    pool_free(&manager->pool, (PageRun){page << PAGE_SHIFT, 1});
    return EMS_OK;
}

static EmsStatus get_physical_address(MemoryManager *manager, Registers *regs)
{
    if (regs->cx >= SHARED_PAGES)
        return EMS_BAD_PHYSICAL_PAGE;
    uint32_t linear = (uint32_t)regs->cx << PAGE_SHIFT;
    regs->edx = manager->ems ? ems_pin_address(manager->ems, linear) : linear;
    return EMS_OK;
}

static EmsStatus read_cr0(MemoryManager *manager, Registers *regs)
{
    regs->ebx = manager->services->cpu->system.cr0 | CR0_PE | CR0_PG;
    return EMS_OK;
}

static EmsStatus read_debug_registers(MemoryManager *manager, Registers *regs)
{
    const Cpu *cpu = manager->services->cpu;
    memory_write(manager->memory, ems_destination(regs), cpu->dr, sizeof cpu->dr);
    return EMS_OK;
}

static EmsStatus load_debug_registers(MemoryManager *manager, Registers *regs)
{
    for (uint32_t i = 0; i < DEBUG_REGISTERS; i++) {
        if (i != 4 && i != 5)
            manager->services->cpu->dr[i] =
                memory_read32(manager->memory, ems_destination(regs) + 4 * i);
    }
    return EMS_OK;
}

static EmsStatus get_vectors(MemoryManager *manager, Registers *regs)
{
    regs->bx = manager->vcpi.master_vector;
    regs->cx = manager->vcpi.slave_vector;
    return EMS_OK;
}

static EmsStatus set_vectors(MemoryManager *manager, Registers *regs)
{
    manager->vcpi.master_vector = regs->bx;
    manager->vcpi.slave_vector = regs->cx;
    return EMS_OK;
}

/* An interrupt handler returns to real mode, so the switch itself is made by a bare trap. */
static EmsStatus start_switch(MemoryManager *manager, Registers *regs)
{
    regs->cs = manager->vcpi.switch_entry.segment;
    regs->eip = manager->vcpi.switch_entry.offset;
    set_flag(regs, FLAG_IF | FLAG_TF, false);
    return EMS_OK;
}

static const VcpiFunction functions[] = {
    {{AX(0xDE00), "get version", "-> version=bx"}, get_version},
    {{AX(0xDE01), "get interface", "table=es:di:ptr descriptors=ds:si:out[24] -> entry=ebx"},
     get_interface},
    {{AX(0xDE02), "get highest page", "-> address=edx"}, get_highest_page},
    {{AX(0xDE03), "count free pages", "-> pages=edx"}, count_free_pages},
    {{AX(0xDE04), "allocate page", "-> address=edx"}, allocate_page},
    {{AX(0xDE05), "free page", "address=edx"}, free_page},
    {{AX(0xDE06), "get physical address", "page=cx -> address=edx"}, get_physical_address},
    {{AX(0xDE07), "read CR0", "-> value=ebx"}, read_cr0},
    {{AX(0xDE08), "read debug registers", "values=es:di:out[32]"}, read_debug_registers},
    {{AX(0xDE09), "load debug registers", "values=es:di:in[32]"}, load_debug_registers},
    {{AX(0xDE0A), "get interrupt vectors", "-> master=bx slave=cx"}, get_vectors},
    {{AX(0xDE0B), "set interrupt vectors", "master=bx slave=cx"}, set_vectors},
    {{AX(0xDE0C), "switch modes", "state=esi"}, start_switch},
};

const CallTable vcpi_calls = CALL_TABLE("vcpi", "VCPI 1.0 (Int 67h)", functions);

static void serve_function(MemoryManager *manager, const VcpiFunction *function, Registers *regs)
{
    if (!function) {
        call_unknown(manager->services, vcpi_calls.service, regs);
        regs->ah = EMS_BAD_SUBFUNCTION;
        return;
    }
    Call call;
    call_begin(manager->services, &call, &vcpi_calls, &function->info, regs);
    EmsStatus status = function->handler(manager, regs);
    regs->ah = status;
    call_end(manager->services, &call, regs, ems_status_name(status));
}

void vcpi_serve(MemoryManager *manager, Registers *regs)
{
    serve_function(manager, call_find(&vcpi_calls, regs->ax), regs);
}

static TableRegister table_at(Memory *memory, uint32_t pointer)
{
    uint32_t image = memory_read32(memory, pointer);
    return (TableRegister){memory_read32(memory, image + 2), memory_read16(memory, image)};
}

static bool load_system_segments(Cpu *cpu, uint16_t ldt, uint16_t task)
{
    CpuSystem *system = &cpu->system;
    uint32_t rights;
    if ((ldt > SELECTOR_RPL && !cpu_find_segment(cpu, ldt, &system->ldtr)) ||
        !cpu_find_segment(cpu, task, &system->tr) ||
        !cpu_peek_translation(
            cpu, system->gdtr.base + (task & -DESCRIPTOR_BYTES) + DESCRIPTOR_RIGHTS, &rights))
        return false;
    system->tr.attributes |= TSS_BUSY;
    memory_write8(cpu->memory, rights, memory_read8(cpu->memory, rights) | TSS_BUSY);
    return true;
}

static void switch_to_protected_mode(void *owner)
{
    MemoryManager *manager = owner;
    Cpu *cpu = manager->services->cpu;
    Memory *memory = manager->memory;
    uint32_t state = cpu->regs.esi;
    manager->vcpi.server_system = cpu->system;
    memory_set_a20(memory, true);
    cpu_set_system(cpu, &(CpuSystem){
                            .cr0 = cpu->system.cr0 | CR0_PE | CR0_PG,
                            .cr3 = memory_read32(memory, state + SWITCH_CR3),
                            .cr4 = cpu->system.cr4,
                            .gdtr = table_at(memory, state + SWITCH_GDTR),
                            .idtr = table_at(memory, state + SWITCH_IDTR),
                        });
    /* The client gets the stack that it called on, until it loads its own. */
    cpu->regs.eflags &= FLAG_ALWAYS_SET | FLAGS_ARITHMETIC;
    cpu->regs.eip = memory_read32(memory, state + SWITCH_EIP);
    if (!load_system_segments(cpu, memory_read16(memory, state + SWITCH_LDTR),
                              memory_read16(memory, state + SWITCH_TR)) ||
        !cpu_load_segment(cpu, SEG_CS, memory_read16(memory, state + SWITCH_CS))) {
        services_fail(manager->services, EXIT_FAULTED,
                      "the program's VCPI switch names a CS, LDT or TSS that its tables lack");
        return;
    }
    static const SegmentIndex data[] = {SEG_DS, SEG_ES, SEG_FS, SEG_GS};
    for (size_t i = 0; i < COUNT_OF(data); i++)
        cpu_load_segment(cpu, data[i], 0);
}

static uint32_t read_frame(Cpu *cpu, FrameSlot slot)
{
    const Segment *stack = &cpu->regs.seg[SEG_SS];
    uint32_t top = stack->attributes & SEGMENT_BIG ? cpu->regs.esp : cpu->regs.sp;
    uint32_t value = 0;
    cpu_peek_linear(cpu, stack->base + top + slot * (uint32_t)sizeof value, &value, sizeof value);
    return value;
}

static void switch_to_v86_mode(MemoryManager *manager)
{
    static const FrameSlot slots[SEG_COUNT] = {FRAME_ES, FRAME_CS, FRAME_SS,
                                               FRAME_DS, FRAME_FS, FRAME_GS};
    Cpu *cpu = manager->services->cpu;
    uint16_t segments[SEG_COUNT];
    for (SegmentIndex index = 0; index < SEG_COUNT; index++)
        segments[index] = (uint16_t)read_frame(cpu, slots[index]);
    cpu->regs.eip = (uint16_t)read_frame(cpu, FRAME_EIP);
    cpu->regs.esp = read_frame(cpu, FRAME_ESP);
    cpu->regs.eflags = FLAG_ALWAYS_SET | FLAG_IOPL;

    CpuSystem system = manager->vcpi.server_system;
    system.cr0 = cpu->system.cr0 & ~(CR0_PE | CR0_PG | CR0_TS);
    cpu_set_system(cpu, &system);
    for (SegmentIndex index = 0; index < SEG_COUNT; index++)
        cpu_load_real_segment(cpu, index, segments[index]);
}

static void serve_from_protected_mode(void *owner)
{
    MemoryManager *manager = owner;
    Cpu *cpu = manager->services->cpu;
    if (cpu->regs.ax == FUNCTION_SWITCH) {
        switch_to_v86_mode(manager);
        return;
    }
    Registers regs = services_registers(manager->services);
    bool is_offered = regs.ax < FIRST_V86_ONLY_FUNCTION && regs.ax != FUNCTION_GET_INTERFACE;
    serve_function(manager, is_offered ? call_find(&vcpi_calls, regs.ax) : NULL, &regs);
    memcpy(cpu->regs.gpr, regs.gpr, sizeof regs.gpr);

    cpu->regs.eip = read_frame(cpu, FRAME_RETURN_EIP);
    if (!cpu_load_segment(cpu, SEG_CS, (uint16_t)read_frame(cpu, FRAME_RETURN_CS)))
        services_die_of_fault(manager->services);
    if (cpu->regs.seg[SEG_SS].attributes & SEGMENT_BIG)
        cpu->regs.esp += FRAME_EIP * sizeof(uint32_t);
    else
        cpu->regs.sp += FRAME_EIP * sizeof(uint32_t);
}

void vcpi_install(MemoryManager *manager)
{
    const uint16_t master_vector = 0x08;
    const uint16_t slave_vector = 0x70;
    manager->vcpi = (Vcpi){
        .protected_entry = services_add_trap(manager->services, serve_from_protected_mode, manager),
        .switch_entry = services_add_trap(manager->services, switch_to_protected_mode, manager),
        .server_system = manager->services->cpu->system,
        .master_vector = master_vector,
        .slave_vector = slave_vector,
    };
}
