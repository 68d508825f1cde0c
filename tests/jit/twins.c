/* Sets up, runs and compares the twins. */
#include "jit/twins.h"

#include <stdio.h>

enum {
    USER_SEGMENT = SEGMENT_PRESENT | SEGMENT_DPL | SEGMENT_NOT_SYSTEM,
    USER_DATA = USER_SEGMENT | SEGMENT_WRITABLE,
    USER_CODE = USER_SEGMENT | SEGMENT_CODE | SEGMENT_READABLE,
    PRESENT_USER_WRITABLE = 7,
    PRESENT_USER = 5,
    DEVICE_START = 0x11000,
    /* Where the device keeps the last address read, and a hash of all that was written. */
    DEVICE_LATCH = 0x100,
    DEVICE_TRAIL = 0x104,
    MOST_RUNS = 100000,
};

static bool is_paged(TwinMode mode)
{
    return mode == PAGED_16 || mode == PAGED_32;
}

static bool has_selectors(TwinMode mode)
{
    return mode != REAL_MODE && mode != V86_MODE;
}

bool twins_run_32_bit_code(const Twins *twins)
{
    return twins->mode == SMALL_32 || twins->mode == FLAT_32 || twins->mode == PAGED_32;
}

uint16_t twins_code_selector(const Twins *twins, bool other)
{
    if (has_selectors(twins->mode))
        return other ? TWIN_OTHER_CODE : TWIN_CODE;
    return (TWIN_CODE_BASE >> 4) + other;
}

void twins_write(Twins *twins, uint32_t address, const void *bytes, size_t length)
{
    memory_write(twins->interpreted->memory, address, bytes, length);
    memory_write(twins->translated->memory, address, bytes, length);
}

static void describe(Twins *twins, TwinSelector selector, uint32_t base, uint32_t limit,
                     uint16_t attributes)
{
    uint64_t descriptor = descriptor_make(base, limit, attributes);
    twins_write(twins, TWIN_GDT + (selector & ~SELECTOR_RPL), &descriptor, sizeof descriptor);
}

static void write_descriptors(Twins *twins)
{
    uint16_t big = twins_run_32_bit_code(twins) ? SEGMENT_BIG : 0;
    bool is_flat = twins->mode == FLAT_32 || twins->mode == PAGED_32;
    uint32_t limit = is_flat ? UINT32_MAX : 0xEFFF;
    describe(twins, TWIN_CODE, TWIN_CODE_BASE, 0xFFEF, USER_CODE | big);
    describe(twins, TWIN_OTHER_CODE, TWIN_CODE_BASE + 16, 0xFFDF, USER_CODE | big);
    describe(twins, TWIN_DATA, 0x10010, limit, USER_DATA | big);
    describe(twins, TWIN_STACK, 0x20000, limit, USER_DATA | big);
    describe(twins, TWIN_SMALL_DATA, 0x30003, 0x7FFF, USER_DATA);
    describe(twins, TWIN_READ_ONLY, 0x10000, 0xFFFF, USER_SEGMENT);
    describe(twins, TWIN_EXPAND_DOWN, 0x30000, 0x0FFF, USER_DATA | SEGMENT_EXPAND_DOWN);
    describe(twins, TWIN_ABSENT, 0, 0xFFFF, USER_DATA & ~SEGMENT_PRESENT);
}

/* Some data pages are swapped with their neighbours, some are read-only and some are missing. */
static void write_page_tables(Twins *twins, Random *random)
{
    uint32_t directory_entry = TWIN_PAGE_TABLE | PRESENT_USER_WRITABLE;
    twins_write(twins, TWIN_PAGE_DIRECTORY, &directory_entry, sizeof directory_entry);
    for (uint32_t page = 0; page < TWIN_PAGE_DIRECTORY >> PAGE_SHIFT; page++) {
        uint32_t kind = page < TWIN_DATA_BYTES >> PAGE_SHIFT ? random_below(random, 32) : 31;
        uint32_t rights = kind == 0 ? 0 : kind == 1 ? PRESENT_USER : PRESENT_USER_WRITABLE;
        uint32_t entry = (kind < 12 ? page ^ 1 : page) << PAGE_SHIFT | rights;
        twins_write(twins, TWIN_PAGE_TABLE + 4 * page, &entry, sizeof entry);
    }
}

static uint32_t read_device(void *memory, uint32_t address, unsigned size)
{
    memory_write32(memory, DEVICE_LATCH, address);
    return address * 0x9E3779B1 >> size;
}

static void write_device(void *memory, uint32_t address, unsigned size, uint32_t value)
{
    uint32_t trail = memory_read32(memory, DEVICE_TRAIL) + memory_read32(memory, DEVICE_LATCH);
    value &= UINT32_MAX >> (32 - 8 * size);
    memory_write32(memory, DEVICE_TRAIL, (trail * 31 + address) * 31 + size + value);
}

void twins_attach_device(Twins *twins)
{
    Memory *memories[] = {twins->interpreted->memory, twins->translated->memory};
    for (size_t i = 0; i < COUNT_OF(memories); i++)
        assert_true(memory_attach(memories[i], (MemoryDevice){.read = read_device,
                                                              .write = write_device,
                                                              .owner = memories[i],
                                                              .start = DEVICE_START,
                                                              .length = PAGE_BYTES}));
}

static Cpu *create_cpu(TwinMode mode)
{
    Error error;
    Memory *memory = memory_create(TWIN_RAM_BYTES, &error);
    assert_non_null(memory);
    Cpu *cpu = cpu_create(memory, CPU_686, &error);
    assert_non_null(cpu);
    CpuSystem system = cpu->system;
    system.supervised = true;
    system.cr0 = CR0_NE | CR0_ET | (mode == REAL_MODE ? 0 : CR0_PE) | (is_paged(mode) ? CR0_PG : 0);
    system.cr3 = TWIN_PAGE_DIRECTORY;
    system.cpl = mode == REAL_MODE ? 0 : 3;
    system.gdtr = (TableRegister){TWIN_GDT, TWIN_SELECTORS_END - 1};
    cpu_set_system(cpu, &system);
    return cpu;
}

Twins twins_create(TwinMode mode, JitOptions options, Random *random)
{
    if (!jit_runs_on_this_host())
        skip();
    Error error;
    Twins twins = {.mode = mode, .interpreted = create_cpu(mode), .translated = create_cpu(mode)};
    twins.jit = jit_create(twins.translated, options, &error);
    assert_non_null(twins.jit);

    uint32_t page[PAGE_BYTES / sizeof(uint32_t)];
    for (uint32_t address = 0; address < TWIN_DATA_BYTES; address += PAGE_BYTES) {
        for (size_t i = 0; i < COUNT_OF(page); i++)
            page[i] = random_next(random) >> (random_below(random, 2) ? 17 : 0);
        twins_write(&twins, address, page, sizeof page);
    }
    write_descriptors(&twins);
    write_page_tables(&twins, random);
    return twins;
}

static void destroy_cpu(Cpu *cpu)
{
    Memory *memory = cpu->memory;
    cpu_destroy(cpu);
    memory_destroy(memory);
}

void twins_destroy(Twins *twins)
{
    jit_destroy(twins->jit);
    destroy_cpu(twins->interpreted);
    destroy_cpu(twins->translated);
}

static void load_segments(const Twins *twins, Cpu *cpu)
{
    static const uint16_t selectors[SEG_COUNT] = {TWIN_DATA, TWIN_CODE,       TWIN_STACK,
                                                  TWIN_DATA, TWIN_SMALL_DATA, TWIN_READ_ONLY};
    static const uint16_t paragraphs[SEG_COUNT] = {
        0x1801, TWIN_CODE_BASE >> 4, 0x2000, 0x1001, 0x3000, 0x1000};
    for (SegmentIndex index = 0; index < SEG_COUNT; index++) {
        if (has_selectors(twins->mode))
            assert_true(cpu_load_segment(cpu, index, selectors[index]));
        else
            cpu_load_real_segment(cpu, index, paragraphs[index]);
    }
}

void twins_reset(Twins *twins, uint32_t eip, const uint32_t gpr[GPR_COUNT], uint32_t flags)
{
    const uint16_t usual_fpu_control = 0x37F;
    Cpu *cpus[] = {twins->interpreted, twins->translated};
    for (size_t i = 0; i < COUNT_OF(cpus); i++) {
        memcpy(cpus[i]->regs.gpr, gpr, sizeof cpus[i]->regs.gpr);
        cpus[i]->regs.eip = eip;
        cpus[i]->regs.eflags = FLAG_ALWAYS_SET | FLAG_IOPL |
                               (flags & (FLAGS_ARITHMETIC | FLAG_DF)) |
                               (twins->mode == V86_MODE ? FLAG_VM : 0);
        cpus[i]->fpu = (Fpu){.control = usual_fpu_control};
        cpus[i]->interrupt_shadow = false;
        load_segments(twins, cpus[i]);
    }
}

static void run(Cpu *cpu, int32_t budget)
{
    int runs = 0;
    while (cpu_run(cpu, budget) == CPU_STOP_BUDGET)
        assert_true(++runs < MOST_RUNS);
}

void twins_run(Twins *twins, int32_t budget)
{
    run(twins->interpreted, budget);
    run(twins->translated, budget);
}

static bool same_segments(const Cpu *a, const Cpu *b)
{
    for (SegmentIndex index = 0; index < SEG_COUNT; index++) {
        const Segment *x = &a->regs.seg[index];
        const Segment *y = &b->regs.seg[index];
        if (x->selector != y->selector || x->base != y->base || x->read_bound != y->read_bound ||
            x->write_bound != y->write_bound)
            return false;
    }
    return true;
}

static bool same_fpu(const Fpu *a, const Fpu *b)
{
    /* Most instructions leave some of the condition codes undefined. */
    const uint16_t condition_codes = 0x4700;
    for (size_t i = 0; i < COUNT_OF(a->regs); i++) {
        if (a->in_use >> i & 1 && memcmp(&a->regs[i], &b->regs[i], sizeof a->regs[i]) != 0)
            return false;
    }
    return a->control == b->control && a->in_use == b->in_use &&
           !((a->status ^ b->status) & ~condition_codes) &&
           a->last_code_offset == b->last_code_offset;
}

static void print_state(const char *name, const Cpu *cpu)
{
    fprintf(stderr, "%s: stop %d vector %u eip %x flags %x fpu %x/%x/%x regs", name, cpu->stop,
            cpu->event.vector, cpu->regs.eip, cpu->regs.eflags, cpu->fpu.status, cpu->fpu.in_use,
            cpu->fpu.last_code_offset);
    for (size_t i = 0; i < GPR_COUNT; i++)
        fprintf(stderr, " %x", cpu->regs.gpr[i]);
    fputc('\n', stderr);
}

static const char *difference(const Cpu *a, const Cpu *b, uint32_t ignored_flags)
{
    if (a->stop != b->stop || a->regs.eip != b->regs.eip)
        return "where they stopped";
    if (a->stop == CPU_STOP_EVENT &&
        (a->event.vector != b->event.vector || a->event.error_code != b->event.error_code))
        return "the exception";
    if (memcmp(a->regs.gpr, b->regs.gpr, sizeof a->regs.gpr) != 0)
        return "a general register";
    if ((a->regs.eflags ^ b->regs.eflags) & ~ignored_flags)
        return "a flag";
    if (!same_segments(a, b))
        return "a segment register";
    if (!same_fpu(&a->fpu, &b->fpu))
        return "the x87";
    for (uint32_t at = 0; at < TWIN_PAGE_DIRECTORY; at += PAGE_BYTES) {
        const uint8_t *page = memory_readable_span(a->memory, at, PAGE_BYTES);
        if (page && memcmp(page, b->memory->bytes + at, PAGE_BYTES) != 0)
            return "memory";
    }
    return NULL;
}

/* The JIT lets guard pages stand in for a flat segment's limit, so it may go on from here. */
static bool ran_past_flat_limit(const Cpu *cpu)
{
    const CpuFault *fault = &cpu->faults[0];
    return (cpu->event.vector == VECTOR_PROTECTION || cpu->event.vector == VECTOR_STACK) &&
           fault->access != ACCESS_NONE && fault->regs.seg[fault->segment].limit == UINT32_MAX;
}

const char *twins_difference(Twins *twins, uint32_t ignored_flags)
{
    if (ran_past_flat_limit(twins->interpreted)) {
        for (uint32_t at = 0; at < TWIN_PAGE_DIRECTORY; at += PAGE_BYTES) {
            const uint8_t *page = memory_readable_span(twins->interpreted->memory, at, PAGE_BYTES);
            if (page)
                memory_write(twins->translated->memory, at, page, PAGE_BYTES);
        }
        return NULL;
    }
    const char *what = difference(twins->interpreted, twins->translated, ignored_flags);
    if (what) {
        print_state("interpreted", twins->interpreted);
        print_state("translated ", twins->translated);
    }
    return what;
}
