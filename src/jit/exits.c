/* Entering translated code, and what C does when that code calls for it. */
#include "jit/state.h"

enum {
    WORK_PER_TICK = 8,
    /* A guest's CALL costs a tick, so this also bounds the use of the host's stack. */
    MOST_TICKS = 16384,
    LAHF_FLAGS = FLAGS_ARITHMETIC & ~FLAG_OF,
};

typedef void Enter(Cpu *cpu, const void *entry, const void *floor);

bool must_interpret(const Cpu *cpu)
{
    uint32_t flags = cpu->regs.eflags;
    bool checks_alignment = (flags & FLAG_AC) && (cpu->system.cr0 & CR0_AM) && cpu->system.cpl == 3;
    return (flags & (FLAG_TF | FLAG_RF)) || (cpu->interrupt_line && (flags & FLAG_IF)) ||
           cpu->interrupt_shadow || (cpu->dr[7] & DR7_ENABLED) || checks_alignment ||
           cpu->observer.marks_everything;
}

static void hand_state_over(Jit *jit)
{
    Runtime *runtime = jit->runtime;
    const CpuRegisters *regs = &jit->cpu->regs;
    runtime->low_flags = (uint8_t)regs->eflags;
    runtime->overflow = (regs->eflags & FLAG_OF) != 0;
    runtime->interrupt_flag = regs->eflags & FLAG_IF;
    runtime->direction_flag = regs->eflags & FLAG_DF;
    runtime->direction = regs->eflags & FLAG_DF ? UINT32_MAX : 1;
    runtime->other_flags = regs->eflags & ~(FLAGS_ARITHMETIC | FLAG_IF | FLAG_DF);

    uintptr_t origin = jit->running_space->mode & MODE_PAGING ? 0 : (uintptr_t)runtime->memory;
    runtime->ds_base = origin + regs->seg[SEG_DS].base;
    runtime->ss_base = origin + regs->seg[SEG_SS].base;
    jit->ticks_given = runtime->ticks;
    jit->is_disturbed = false;
}

static void take_state_back(Jit *jit)
{
    const Runtime *runtime = jit->runtime;
    jit->cpu->regs.eflags = runtime->other_flags | runtime->interrupt_flag |
                            runtime->direction_flag | (runtime->low_flags & LAHF_FLAGS) |
                            (runtime->overflow ? FLAG_OF : 0);
    jit->cpu->budget -= (int32_t)(jit->ticks_given - runtime->ticks) * WORK_PER_TICK;
}

void run_block(Jit *jit, const Block *block)
{
    const Space *space = block->position.space;
    jit->running_space = space;
    jit->runtime->lookup_table = jit->runtime->lookup_tables[space - jit->spaces];
    /* The tick that reaches zero runs nothing, so the block itself needs two. */
    jit->runtime->ticks = (uint32_t)MIN(jit->cpu->budget / WORK_PER_TICK, MOST_TICKS) + 2;
    hand_state_over(jit);

    const uint8_t *code = jit->pages.executable;
    Enter *enter = (Enter *)(code + jit->gates.enter);
    set_running_jit(jit);
    enter(jit->cpu, code + block->entry, code + jit->gates.floor[space->mode & MODE_CODE32]);
    set_running_jit(NULL);
}

static bool is_same_segment(const Segment *a, const Segment *b)
{
    return a->selector == b->selector && a->base == b->base && a->limit == b->limit;
}

static void learn_from_miss(Jit *jit, Exit exit, uint32_t linear)
{
    if (exit == EXIT_READ_MISS || exit == EXIT_WRITE_MISS)
        fill_tlb(jit, linear, exit == EXIT_WRITE_MISS ? ACCESS_WRITE : ACCESS_READ);
    else if (exit >= EXIT_SELECTOR_MISS && cpu_uses_selectors(jit->cpu))
        cache_selector(jit, (SegmentIndex)(exit - EXIT_SELECTOR_MISS));
}

static void move_guest_stack(Cpu *cpu, int by)
{
    if (cpu->regs.seg[SEG_SS].attributes & SEGMENT_BIG)
        cpu->regs.esp += (uint32_t)by;
    else
        cpu->regs.sp = (uint16_t)(cpu->regs.sp + by);
}

/* Does what translated code had put off when it reached a site. */
static void complete_state(Cpu *cpu, const Site *site)
{
    cpu->regs.eip = site->eip;
    move_guest_stack(cpu, site->owed_to_stack);
    if (site->flags & SITE_FOLLOWS_FPU) {
        do
            site--;
        while (!(site->flags & SITE_USES_FPU));
        cpu->fpu.last_code_offset = site->eip;
    }
}

static const uint8_t *resume_at(Jit *jit, const Site *site)
{
    move_guest_stack(jit->cpu, -site->owed_to_stack);
    hand_state_over(jit);
    return jit->pages.executable + site->place;
}

/* Has the interpreter run one instruction. Translated code goes on if nothing else changed. */
static const uint8_t *step(Jit *jit, const Site *site, Exit exit, uint32_t linear)
{
    Cpu *cpu = jit->cpu;
    bool lends_fpu = (site->flags & SITE_USES_FPU) && jit->runtime->fpu_on_host;
    if (lends_fpu)
        take_fpu_from_host(jit);
    Segment code = cpu->regs.seg[SEG_CS];
    uint32_t paging_epoch = jit->paging_epoch;
    unsigned mode = jit->running_space->mode;

    jit->statistics.steps++;
    cpu_step(cpu);
    if (cpu->stop != CPU_RUNNING || !jit->running_space || paging_epoch != jit->paging_epoch)
        return NULL;
    unsigned new_mode = current_mode(cpu);
    if (!((new_mode ^ mode) & (MODE_PAGING | MODE_USER)))
        learn_from_miss(jit, exit, linear);

    const Site *next = site + 1;
    if (cpu->regs.eip != next->eip || (next->flags & SITE_HAS_NO_CODE) || new_mode != mode ||
        jit->is_disturbed || cpu->budget <= 0 || must_interpret(cpu) ||
        !is_same_segment(&code, &cpu->regs.seg[SEG_CS]))
        return NULL;
    if (mode & MODE_SELECTORS)
        synchronise_selectors(jit);
    if (lends_fpu)
        move_fpu_to_host(jit);
    return resume_at(jit, next);
}

static const uint8_t *exit_at_site(Jit *jit, Exit exit, const Site *site, uint64_t address)
{
    complete_state(jit->cpu, site);
    switch (exit) {
    case EXIT_TICKS:
        return NULL;
    case EXIT_CODE_CHANGED:
        learn_from_changed_code(jit, site);
        return NULL;
    case EXIT_NEEDS_FPU:
        move_fpu_to_host(jit);
        return resume_at(jit, site);
    case EXIT_HOST_FAULT:
        jit->statistics.host_faults++;
        learn_from_host_fault(jit, site, (uintptr_t)address);
        take_fpu_from_host(jit);
        cpu_step(jit->cpu);
        return NULL;
    default:
        return step(jit, site, exit, (uint32_t)address);
    }
}

const uint8_t *handle_exit(Jit *jit, Exit exit, uint64_t address, uint32_t value)
{
    take_state_back(jit);
    unsigned mode = jit->running_space->mode;
    switch (exit) {
    case EXIT_LOOKUP:
        jit->cpu->regs.eip = eip_of_target(mode, (uint32_t)address);
        jit->lookup_missed = true;
        return NULL;
    case EXIT_LINK:
        jit->taken_link = &jit->links[value];
        jit->cpu->regs.eip = eip_of_target(mode, jit->taken_link->target);
        return NULL;
    case EXIT_HOST_FAULT:
        return exit_at_site(jit, exit, site_at_place(jit, value), address);
    default:
        return exit_at_site(jit, exit, &jit->sites[value], address);
    }
}
