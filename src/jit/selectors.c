/* The cache that lets translated code load a segment register without the interpreter. */
#include "jit/state.h"

void forget_selectors(Jit *jit)
{
    Runtime *runtime = jit->runtime;
    for (uint32_t i = 1; i < jit->selector_count; i++) {
        for (SelectorUse use = 0; use < USE_COUNT; use++) {
            uint32_t *slot = &runtime->selector_slots[use][runtime->selectors[i].segment.selector];
            if (*slot)
                *slot = 0;
        }
    }
    jit->selector_count = 1;
    runtime->selectors[0] =
        (CachedSelector){.descriptor = runtime->zeros.expected, .negated_descriptor = 1};
}

void synchronise_selectors(Jit *jit)
{
    const CpuSystem *system = &jit->cpu->system;
    SelectorContext now = {
        .gdtr = system->gdtr,
        .ldtr = {system->ldtr.base, system->ldtr.limit},
        .cpl = system->cpl,
        .paging_epoch = jit->paging_epoch,
    };
    if (memcmp(&now, &jit->selector_context, sizeof now) != 0) {
        jit->selector_context = now;
        forget_selectors(jit);
    }
}

/* The descriptor's bytes on the host, or NULL if they cannot simply be read. */
static const uint8_t *descriptor_of(Jit *jit, uint16_t selector)
{
    Cpu *cpu = jit->cpu;
    if (selector <= SELECTOR_RPL)
        return jit->runtime->zeros.expected;
    uint32_t table = selector & SELECTOR_IN_LDT ? cpu->system.ldtr.base : cpu->system.gdtr.base;
    uint32_t physical;
    if (!cpu_peek_translation(cpu, table + (selector & ~(SELECTOR_IN_LDT | SELECTOR_RPL)),
                              &physical) ||
        !memory_reads_directly(cpu->memory, physical, DESCRIPTOR_BYTES))
        return NULL;
    return cpu->memory->bytes + physical;
}

/* Only loads that leave the mode as it is can be done by translated code. */
static bool keeps_mode(const Segment *segment, SegmentIndex index)
{
    if (index == SEG_CS)
        return !(segment->attributes & (SEGMENT_BIG | SEGMENT_CONFORMING));
    return segment->first == 0;
}

/* The interpreter has just loaded this register, so the load is known to be allowed. */
void cache_selector(Jit *jit, SegmentIndex index)
{
    synchronise_selectors(jit);
    const Segment *segment = &jit->cpu->regs.seg[index];
    const uint8_t *descriptor = descriptor_of(jit, segment->selector);
    uint32_t number = 0;
    if (!descriptor || !keeps_mode(segment, index) ||
        (index == SEG_CS && !number_code_segment(jit, segment, &number)))
        return;
    if (jit->selector_count == MAX_CACHED_SELECTORS)
        forget_selectors(jit);

    Runtime *runtime = jit->runtime;
    uint32_t offset = jit->selector_count * (uint32_t)sizeof(CachedSelector);
    runtime->selectors[jit->selector_count++] = (CachedSelector){
        .segment = *segment,
        .descriptor = descriptor,
        .negated_descriptor = -load64(descriptor),
        .target_base = number << 16,
    };
    if (index == SEG_CS) {
        runtime->selector_slots[USE_CODE][segment->selector] = offset;
        return;
    }
    runtime->selector_slots[USE_DATA][segment->selector] = offset;
    SelectorUse use = segment_is_flat(segment) ? USE_FLAT_DATA : USE_SMALL_DATA;
    runtime->selector_slots[use][segment->selector] = offset;
}
