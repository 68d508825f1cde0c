/* The engine's loop: run translated code where there is some, and interpret until there is. */
#include "jit/state.h"

#include <sys/platform/x86.h>

enum {
    SMALLEST_CACHE_BYTES = 4 * MAX_BLOCK_CODE_BYTES,
    /* The first block costs system calls and page faults, so it must be this much hotter. */
    RELUCTANCE = 64,
    BACKOFF = 4,
};

bool jit_runs_on_this_host(void)
{
    return CPU_FEATURE_ACTIVE(BMI2) && CPU_FEATURE_ACTIVE(LAHF64_SAHF64);
}

static bool activate(Jit *jit)
{
    if (jit->is_unavailable || !code_pages_create(&jit->pages, jit->options.cache_bytes)) {
        jit->is_unavailable = true;
        return false;
    }
    jit->is_active = true;
    jit->cpu->engine.hot = jit->options.threshold;
    jit->code.start = jit->pages.writable;
    jit->runtime->memory = jit->cpu->memory->bytes;
    jit->runtime->system_masks[0] = FLAG_TF | FLAG_IOPL | FLAG_NT;
    jit->runtime->system_masks[1] = jit->runtime->system_masks[0] | FLAG_AC | FLAG_ID;
    emit_gates(jit);
    forget_selectors(jit);
    catch_host_faults();
    memory_enforce(jit->cpu->memory, (MemoryWatcher){note_page_changing, jit});
    return true;
}

static void spare_page_faults(Jit *jit)
{
    code_pages_prepare(&jit->pages, jit->code.size);
    pages_follow_growth(jit->blocks, jit->block_count * sizeof(Block), &jit->settled.blocks);
    pages_follow_growth(jit->links, jit->link_count * sizeof(Link), &jit->settled.links);
    pages_follow_growth(jit->sites, jit->site_count * sizeof(Site), &jit->settled.sites);
}

/* The program may not fit, so from now on code must be hotter to be translated. */
static void make_room(Jit *jit)
{
    flush_blocks(jit);
    cpu_forget_heat(jit->cpu);
    jit->cpu->engine.hot = (uint8_t)MIN(jit->cpu->engine.hot * BACKOFF, UINT8_MAX);
}

static Block *translate(Jit *jit, Position position)
{
    if (!jit->is_active && !activate(jit))
        return NULL;
    if (!has_room_for_block(jit)) {
        make_room(jit);
        return NULL;
    }
    Nanoseconds started = host_monotonic_time();
    spare_page_faults(jit);
    Block *block = translate_block(jit, position);
    jit->statistics.translation_time += host_monotonic_time() - started;
    return block;
}

static Block *block_to_run(Jit *jit)
{
    Link *link = jit->taken_link;
    bool lookup_missed = jit->lookup_missed;
    jit->taken_link = NULL;
    jit->lookup_missed = false;

    Cpu *cpu = jit->cpu;
    if (!cpu_reaches_hot_code(cpu))
        return NULL;

    Position position;
    if (!find_position(jit, &position)) {
        flush_blocks(jit);
        return NULL;
    }
    unsigned mode = position.space->mode;
    if (eip_of_target(mode, position.target) != cpu->regs.eip)
        return NULL;
    synchronise_paging(jit, mode);
    Block *block = find_block(jit, position);
    if (!block)
        block = translate(jit, position);
    if (!block) {
        *cpu_heat(cpu, cpu->regs.seg[SEG_CS].base + cpu->regs.eip) = 0;
        return NULL;
    }

    if (link && link->target == position.target && position.space == jit->running_space)
        join_link(jit, link, block);
    if (lookup_missed)
        publish_block(jit, block);
    if (mode & MODE_SELECTORS)
        synchronise_selectors(jit);
    return block;
}

/* When it is asked, the observer may change its marks, which drops the block. */
static bool pauses(Jit *jit)
{
    Cpu *cpu = jit->cpu;
    if (LIKELY(!cpu->observer.owner))
        return false;
    uint64_t flushes = jit->statistics.flushes;
    return cpu_pauses(cpu) || jit->statistics.flushes != flushes;
}

static void run(void *owner)
{
    Jit *jit = owner;
    Cpu *cpu = jit->cpu;
    while (cpu->stop == CPU_RUNNING && cpu->budget > 0) {
        if (must_interpret(cpu)) {
            jit->taken_link = NULL;
            take_fpu_from_host(jit);
            cpu_step(cpu);
            continue;
        }
        const Block *block = block_to_run(jit);
        if (block) {
            if (!pauses(jit))
                run_block(jit, block);
        } else {
            jit->statistics.cold_runs++;
            take_fpu_from_host(jit);
            cpu_step_while_cold(cpu);
        }
    }
    jit->taken_link = NULL;
    take_fpu_from_host(jit);
}

static void note_paging_changed(void *owner)
{
    Jit *jit = owner;
    jit->paging_epoch++;
}

static void note_marks_changed(void *owner)
{
    Jit *jit = owner;
    jit->taken_link = NULL;
    if (jit->is_active)
        flush_blocks(jit);
}

Jit *jit_create(Cpu *cpu, JitOptions options, Error *error)
{
    Jit *jit = pages_reserve(sizeof *jit, PAGES_WRITABLE);
    if (!jit) {
        error_out_of_memory(error);
        return NULL;
    }
    jit->cpu = cpu;
    jit->runtime = cpu_engine_area(cpu);
    jit->options.threshold = options.threshold;
    jit->options.cache_bytes = MAX(options.cache_bytes, SMALLEST_CACHE_BYTES);
    clear_directory(jit);
    cpu->engine = (CpuEngine){.run = run,
                              .paging_changed = note_paging_changed,
                              .marks_changed = note_marks_changed,
                              .hot = (uint8_t)MIN(options.threshold * RELUCTANCE, UINT8_MAX),
                              .owner = jit};
    return jit;
}

void jit_destroy(Jit *jit)
{
    if (!jit)
        return;
    jit->cpu->engine = (CpuEngine){0};
    code_pages_destroy(&jit->pages);
    pages_release(jit, sizeof *jit);
}

JitStatistics jit_statistics(const Jit *jit)
{
    return jit->statistics;
}
