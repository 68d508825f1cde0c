/* The operating system's instructions: descriptor tables, control registers and identity. */
#include "cpu/ops/handlers.h"
#include "cpu/protection.h"

enum {
    MSW_BITS = CR0_PE | CR0_MP | CR0_EM | CR0_TS,
    MSW_ALWAYS_SET_ON_286 = 0xFFF0,
    CR0_NW = 1 << 29,
    CR0_CD = 1 << 30,
    BASE_MASK_286 = 0xFFFFFF,
    TABLE_IMAGE_BYTES = 6,
    MSR_TIME_STAMP = 0x10,

    SIGNATURE_PENTIUM_PRO = 0x619,
    FEATURE_FPU = 1 << 0,
    FEATURE_PSE = 1 << 3,
    FEATURE_TSC = 1 << 4,
    FEATURE_MSR = 1 << 5,
    FEATURE_CMPXCHG8B = 1 << 8,
    FEATURE_CMOV = 1 << 15,
};

static void require_ring_0(Cpu *cpu)
{
    if (cpu->system.cpl != 0)
        fault_raise(cpu, VECTOR_PROTECTION, "the instruction is for ring 0 only");
}

/* The bits of CR0 that a memory manager would have set. */
static uint32_t monitor_bits(const Cpu *cpu)
{
    return cpu->is_monitored && !(cpu->system.cr0 & CR0_PE) ? CR0_PE | CR0_PG : 0;
}

static void require_selectors(Cpu *cpu)
{
    if (!cpu_uses_selectors(cpu))
        fault_raise(cpu, VECTOR_INVALID_OPCODE, "the instruction is for protected mode only");
}

static void halt(Cpu *cpu, const Instruction *in)
{
    (void)in;
    require_ring_0(cpu);
    interpreter_recheck(cpu);
    if (!interrupt_is_due(cpu) && !interpreter_of(cpu)->debug_traps)
        interpreter_stop(cpu, CPU_STOP_HALT);
}

static void change_interrupt_flag(Cpu *cpu, const Instruction *in)
{
    if (cpu->system.cpl > io_privilege(cpu))
        fault_raise(cpu, VECTOR_PROTECTION, "IOPL does not let this ring use CLI or STI");
    if (in->operation == OP_CLI) {
        set_flags(cpu, FLAG_IF, 0);
    } else if (!(cpu->regs.eflags & FLAG_IF)) {
        eflags_load(cpu, FLAG_IF, FLAG_IF);
        cpu->interrupt_shadow = true;
    }
}

/* ---- Selectors ---- */

static void adjust_rpl(Cpu *cpu, const Instruction *in)
{
    require_selectors(cpu);
    uint16_t selector = read_selector_operand(cpu, in);
    uint32_t least = cpu->regs.gpr[in->reg] & SELECTOR_RPL;
    bool raises = (selector & SELECTOR_RPL) < least;
    if (raises)
        write_operand(cpu, in, (Form){2, in->has_memory}, (selector & ~SELECTOR_RPL) | least);
    set_flags(cpu, FLAG_ZF, flag_if(raises, FLAG_ZF));
}

/* Finds the operand's descriptor, if this ring may know of it. */
static bool inspect(Cpu *cpu, const Instruction *in, uint64_t *descriptor, Segment *segment)
{
    require_selectors(cpu);
    uint16_t selector = read_selector_operand(cpu, in);
    if (!descriptor_find(cpu, selector, descriptor))
        return false;
    *segment = segment_from_descriptor(selector, *descriptor);
    return segment_is_visible(cpu, segment);
}

/* LAR and LSL. */
static void load_descriptor_field(Cpu *cpu, const Instruction *in)
{
    const uint32_t with_limit = 0xFFFF0000 | 1 << TYPE_TSS16 | 1 << TYPE_LDT |
                                1 << TYPE_BUSY_TSS16 | 1 << TYPE_TSS32 | 1 << TYPE_BUSY_TSS32;
    const uint32_t gates = 1 << TYPE_CALL_GATE16 | 1 << TYPE_TASK_GATE | 1 << TYPE_CALL_GATE32;
    bool wants_rights = in->operation == OP_LAR;
    uint32_t types = with_limit | (wants_rights ? gates : 0);

    uint64_t descriptor;
    Segment segment;
    bool found =
        inspect(cpu, in, &descriptor, &segment) && (types >> descriptor_type(cpu, &segment) & 1);
    set_flags(cpu, FLAG_ZF, flag_if(found, FLAG_ZF));
    if (found)
        write_register(cpu, in->reg, in->size,
                       wants_rights ? (uint32_t)(descriptor >> 32) & 0xFFFF00 : segment.limit);
}

/* VERR and VERW. */
static void verify(Cpu *cpu, const Instruction *in)
{
    uint64_t descriptor;
    Segment segment;
    bool allowed = inspect(cpu, in, &descriptor, &segment) &&
                   (in->reg & 1 ? segment_is_writable(&segment) : segment_is_readable(&segment));
    set_flags(cpu, FLAG_ZF, flag_if(allowed, FLAG_ZF));
}

static void store_system_selector(Cpu *cpu, const Instruction *in)
{
    require_selectors(cpu);
    const Segment *segment = in->operation == OP_SLDT ? &cpu->system.ldtr : &cpu->system.tr;
    write_selector_operand(cpu, in, segment->selector);
}

static void load_ldt(Cpu *cpu, const Instruction *in)
{
    require_selectors(cpu);
    require_ring_0(cpu);
    segment_load_ldt(cpu, read_selector_operand(cpu, in), VECTOR_PROTECTION);
}

static void load_task_register(Cpu *cpu, const Instruction *in)
{
    require_selectors(cpu);
    require_ring_0(cpu);
    uint16_t selector = read_selector_operand(cpu, in);
    Segment tss = segment_fetch(cpu, selector, VECTOR_PROTECTION);
    if ((selector & SELECTOR_IN_LDT) || (descriptor_type(cpu, &tss) & ~TYPE_BIT_32) != TYPE_TSS16)
        fault_raise_selector(cpu, VECTOR_PROTECTION, selector, "the selector names no idle TSS");
    segment_require_present(cpu, &tss);
    descriptor_change_rights(cpu, selector, TYPE_BIT_BUSY, 0);
    tss.attributes |= TYPE_BIT_BUSY;
    cpu->system.tr = tss;
}

static TableRegister *table_named(Cpu *cpu, const Instruction *in)
{
    return in->reg & 1 ? &cpu->system.idtr : &cpu->system.gdtr;
}

static void store_table(Cpu *cpu, const Instruction *in)
{
    const TableRegister *table = table_named(cpu, in);
    uint8_t image[TABLE_IMAGE_BYTES];
    store16(image, (uint16_t)table->limit);
    /* The ones in the last byte are how programs tell a 286 in protected mode. */
    store32(image + 2, cpu->model == CPU_286 ? table->base | ~BASE_MASK_286 : table->base);
    access_write_block(cpu, in->segment, operand_offset(cpu, in), image, sizeof image);
}

static void load_table(Cpu *cpu, const Instruction *in)
{
    require_ring_0(cpu);
    if (monitor_bits(cpu) && cpu->monitor_yields)
        cpu->is_monitored = false;
    if (monitor_bits(cpu))
        fault_raise(cpu, VECTOR_PROTECTION,
                    "VCPI is in use, so the CPU is in V86 mode; try --host xms");
    uint8_t image[TABLE_IMAGE_BYTES];
    access_read_block(cpu, in->segment, operand_offset(cpu, in), image, sizeof image);
    uint32_t base = load32(image + 2) & (in->size == 2 ? BASE_MASK_286 : UINT32_MAX);
    *table_named(cpu, in) = (TableRegister){base, load16(image)};
}

/* ---- Control and debug registers ---- */

static void store_status_word(Cpu *cpu, const Instruction *in)
{
    uint32_t ones = cpu->model == CPU_286 ? MSW_ALWAYS_SET_ON_286 : 0;
    write_selector_operand(cpu, in, cpu->system.cr0 | ones | monitor_bits(cpu));
}

/* It cannot leave protected mode. */
static void set_status_word(Cpu *cpu, uint16_t value)
{
    uint32_t changeable = MSW_BITS & ~monitor_bits(cpu);
    cpu->system.cr0 = merge_bits(cpu->system.cr0, value, changeable) | (cpu->system.cr0 & CR0_PE);
    interpreter_recheck(cpu);
}

static void load_status_word(Cpu *cpu, const Instruction *in)
{
    require_ring_0(cpu);
    set_status_word(cpu, read_selector_operand(cpu, in));
}

static void clear_task_switched(Cpu *cpu, const Instruction *in)
{
    (void)in;
    require_ring_0(cpu);
    cpu->system.cr0 &= ~(uint32_t)CR0_TS;
}

/* There is no cache to flush, and the whole TLB may go for one page. */
static void invalidate(Cpu *cpu, const Instruction *in)
{
    require_ring_0(cpu);
    if (in->operation == OP_INVLPG)
        paging_flush(cpu);
}

static void write_cr0(Cpu *cpu, uint32_t value)
{
    uint32_t known = MSW_BITS | CR0_PG;
    if (cpu->model >= CPU_486)
        known |= CR0_NE | CR0_WP | CR0_AM | CR0_NW | CR0_CD;
    value = (value & known & ~monitor_bits(cpu)) | CR0_ET;
    if ((value & CR0_PG) && !(value & CR0_PE))
        fault_raise(cpu, VECTOR_PROTECTION, "paging needs protected mode");

    uint32_t changed = cpu->system.cr0 ^ value;
    cpu->system.cr0 = value;
    interpreter_recheck(cpu);
    if (changed & (CR0_PG | CR0_WP))
        paging_flush(cpu);
}

static void move_control_register(Cpu *cpu, const Instruction *in)
{
    CpuSystem *system = &cpu->system;
    uint32_t *registers[] = {&system->cr0, NULL, &system->cr2, &system->cr3, &system->cr4};
    uint32_t *control = registers[in->reg];
    uint32_t value = cpu->regs.gpr[in->rm];
    require_ring_0(cpu);

    if (!(in->opcode & 2)) {
        cpu->regs.gpr[in->rm] = *control | (control == &system->cr0 ? monitor_bits(cpu) : 0);
    } else if (control == &system->cr0) {
        write_cr0(cpu, value);
    } else {
        if (control == &system->cr4 && (value & ~(uint32_t)(CR4_TSD | CR4_DE | CR4_PSE | CR4_PGE)))
            fault_raise(cpu, VECTOR_PROTECTION, "this processor lacks a feature asked of CR4");
        *control = value;
        if (control != &system->cr2)
            paging_flush(cpu);
    }
}

static void move_debug_register(Cpu *cpu, const Instruction *in)
{
    require_ring_0(cpu);
    unsigned number = in->reg;
    if (number == 4 || number == 5) {
        if (cpu->system.cr4 & CR4_DE)
            fault_raise(cpu, VECTOR_INVALID_OPCODE, "CR4.DE reserves DR4 and DR5");
        number += 2;
    }
    if (cpu->dr[7] & DR7_GUARD) {
        cpu->dr[7] &= ~(uint32_t)DR7_GUARD;
        cpu->dr[6] |= DR6_REGISTER_ACCESS;
        fault_raise(cpu, VECTOR_DEBUG, "the debug registers are guarded");
    }

    if (!(in->opcode & 2)) {
        cpu->regs.gpr[in->rm] = cpu->dr[number];
        return;
    }
    cpu->dr[number] = cpu->regs.gpr[in->rm];
    cpu->dr[6] |= DR6_ALWAYS_SET;
    cpu->dr[7] |= DR7_ALWAYS_SET;
    interpreter_recheck(cpu);
}

/* The test registers look into a TLB and a cache that we do not model: every lookup misses. */
static void move_test_register(Cpu *cpu, const Instruction *in)
{
    if (in->reg < (cpu->model == CPU_386 ? 6 : 3))
        fault_raise(cpu, VECTOR_INVALID_OPCODE, "there is no such test register");
    require_ring_0(cpu);
    if (!(in->opcode & 2))
        cpu->regs.gpr[in->rm] = 0;
}

/* ---- The 286's LOADALL, which takes every register from a table at 800h ---- */

enum {
    LOADALL_MSW = 0x806,
    LOADALL_TR = 0x816,
    LOADALL_FLAGS = 0x818,
    LOADALL_IP = 0x81A,
    LOADALL_LDTR = 0x81C,
    LOADALL_ES = 0x824, /* The other selectors lie below it. */
    LOADALL_AX = 0x834, /* Likewise. */
    LOADALL_ES_CACHE = 0x836,
    LOADALL_GDT_CACHE = 0x84E,
    LOADALL_LDT_CACHE = 0x854,
    LOADALL_IDT_CACHE = 0x85A,
    LOADALL_TSS_CACHE = 0x860,
    LOADALL_CACHE_BYTES = 6,
};

static Segment cached_segment(Memory *memory, uint32_t selector_at, uint32_t cache_at)
{
    uint32_t base_and_rights = memory_read32(memory, cache_at);
    return segment_make(memory_read16(memory, selector_at), base_and_rights & BASE_MASK_286,
                        memory_read16(memory, cache_at + 4), (uint16_t)(base_and_rights >> 24));
}

static TableRegister cached_table(Memory *memory, uint32_t cache_at)
{
    return (TableRegister){memory_read32(memory, cache_at) & BASE_MASK_286,
                           memory_read16(memory, cache_at + 4)};
}

static void load_all(Cpu *cpu, const Instruction *in)
{
    (void)in;
    Memory *memory = cpu->memory;
    require_ring_0(cpu);
    set_status_word(cpu, memory_read16(memory, LOADALL_MSW));
    eflags_load(cpu, memory_read16(memory, LOADALL_FLAGS), eflags_writable(cpu, 2));
    cpu->regs.eip = memory_read16(memory, LOADALL_IP);
    for (unsigned i = 0; i < GPR_COUNT; i++)
        cpu->regs.gpr[i] = memory_read16(memory, LOADALL_AX - 2 * i);
    for (unsigned i = 0; i <= SEG_DS; i++)
        cpu->regs.seg[i] =
            cached_segment(memory, LOADALL_ES - 2 * i, LOADALL_ES_CACHE + i * LOADALL_CACHE_BYTES);
    cpu->system.gdtr = cached_table(memory, LOADALL_GDT_CACHE);
    cpu->system.idtr = cached_table(memory, LOADALL_IDT_CACHE);
    cpu->system.ldtr = cached_segment(memory, LOADALL_LDTR, LOADALL_LDT_CACHE);
    cpu->system.tr = cached_segment(memory, LOADALL_TR, LOADALL_TSS_CACHE);
    if (cpu->system.cr0 & CR0_PE)
        cpu->system.cpl = (uint8_t)segment_dpl(&cpu->regs.seg[SEG_SS]);
}

/* ---- Identity and time ---- */

static void identify(Cpu *cpu, const Instruction *in)
{
    (void)in;
    CpuRegisters *regs = &cpu->regs;
    if (regs->eax == 0) {
        regs->eax = 1;
        regs->ebx = load32("Genu");
        regs->edx = load32("ineI");
        regs->ecx = load32("ntel");
        return;
    }
    /* Intel's processors answer an unknown leaf with their highest. */
    regs->eax = SIGNATURE_PENTIUM_PRO;
    regs->ebx = 0;
    regs->ecx = 0;
    regs->edx =
        FEATURE_FPU | FEATURE_PSE | FEATURE_TSC | FEATURE_MSR | FEATURE_CMPXCHG8B | FEATURE_CMOV;
}

static void read_time_stamp(Cpu *cpu, const Instruction *in)
{
    (void)in;
    if (cpu->system.cr4 & CR4_TSD)
        require_ring_0(cpu);
    uint64_t time = cpu_work(cpu) + interpreter_of(cpu)->time_offset;
    cpu->regs.eax = (uint32_t)time;
    cpu->regs.edx = (uint32_t)(time >> 32);
}

static void move_model_register(Cpu *cpu, const Instruction *in)
{
    require_ring_0(cpu);
    if (cpu->regs.ecx != MSR_TIME_STAMP)
        fault_raise(cpu, VECTOR_PROTECTION, "there is no such model-specific register");
    if (in->operation == OP_RDMSR)
        read_time_stamp(cpu, in);
    else
        interpreter_of(cpu)->time_offset = cpu->regs.eax - cpu_work(cpu);
}

// clang-format off
const Handlers system_handlers[] = {
    ROW(OP_HLT) = ONE_FORM(halt),
    ROW(OP_CLI) = ONE_FORM(change_interrupt_flag),
    ROW(OP_STI) = ONE_FORM(change_interrupt_flag),
    ROW(OP_ARPL) = ONE_FORM(adjust_rpl),
    ROW(OP_LAR) = ONE_FORM(load_descriptor_field),
    ROW(OP_LSL) = ONE_FORM(load_descriptor_field),
    ROW(OP_VERIFY) = ONE_FORM(verify),
    ROW(OP_SLDT) = ONE_FORM(store_system_selector),
    ROW(OP_STR) = ONE_FORM(store_system_selector),
    ROW(OP_LLDT) = ONE_FORM(load_ldt),
    ROW(OP_LTR) = ONE_FORM(load_task_register),
    ROW(OP_STORE_TABLE) = ONE_FORM(store_table),
    ROW(OP_LOAD_TABLE) = ONE_FORM(load_table),
    ROW(OP_SMSW) = ONE_FORM(store_status_word),
    ROW(OP_LMSW) = ONE_FORM(load_status_word),
    ROW(OP_CLTS) = ONE_FORM(clear_task_switched),
    ROW(OP_INVLPG) = ONE_FORM(invalidate),
    ROW(OP_INVD) = ONE_FORM(invalidate),
    ROW(OP_MOV_CR) = ONE_FORM(move_control_register),
    ROW(OP_MOV_DR) = ONE_FORM(move_debug_register),
    ROW(OP_MOV_TR) = ONE_FORM(move_test_register),
    ROW(OP_LOADALL) = ONE_FORM(load_all),
    ROW(OP_CPUID) = ONE_FORM(identify),
    ROW(OP_RDTSC) = ONE_FORM(read_time_stamp),
    ROW(OP_RDMSR) = ONE_FORM(move_model_register),
    ROW(OP_WRMSR) = ONE_FORM(move_model_register),
    ROW(OP_WAIT) = ONE_FORM(x87_wait),
    ROW(OP_X87) = ONE_FORM(x87_execute),
};
// clang-format on
