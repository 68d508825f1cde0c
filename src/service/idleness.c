/*
 * Tells a program that only waits from one that polls while it works. The one that waits comes
 * back soon, with the same registers and local variables each time.
 */
#include "service/state.h"

enum {
    STACK_SAMPLE_BYTES = 256,
    MOST_WORK_BETWEEN_POLLS = 20000,
    REPEATS_BEFORE_A_NAP = 64,
    REPEATS_WHEN_EXPECTED = 16,
};

static uint64_t mix(uint64_t hash, const void *bytes, size_t length)
{
    const uint64_t golden_ratio = 0x9E3779B97F4A7C15U;
    for (size_t at = 0; at < length; at += sizeof hash) {
        hash = (hash ^ load64((const uint8_t *)bytes + at)) * golden_ratio;
        hash ^= hash >> 32;
    }
    return hash;
}

static uint64_t fingerprint(Services *services)
{
    const CpuRegisters *regs = &services->cpu->regs;
    const Segment *stack = &regs->seg[SEG_SS];
    uint32_t top = stack->base + (stack->attributes & SEGMENT_BIG ? regs->esp : regs->sp);
    uint64_t hash = mix(0, regs->gpr, sizeof regs->gpr);
    const uint8_t *locals = memory_readable_span(services->memory, top, STACK_SAMPLE_BYTES);
    return locals ? mix(hash, locals, STACK_SAMPLE_BYTES) : hash;
}

static bool was_seen(const Idleness *idleness, uint64_t print)
{
    for (size_t i = 0; i < RECENT_POLLS; i++) {
        if (idleness->fingerprints[i] == print)
            return true;
    }
    return false;
}

void services_note_idle_poll(Services *services)
{
    Idleness *idleness = &state_of(services)->idleness;
    uint64_t work = cpu_work(services->cpu);
    bool came_back_soon = work - idleness->work_at_last_poll <= MOST_WORK_BETWEEN_POLLS;
    idleness->work_at_last_poll = work;

    uint64_t print = fingerprint(services);
    if (!was_seen(idleness, print)) {
        idleness->fingerprints[idleness->next++ % RECENT_POLLS] = print;
        idleness->repeats = 0;
    } else if (!came_back_soon) {
        idleness->repeats = 0;
    } else if (++idleness->repeats >= REPEATS_BEFORE_A_NAP) {
        cpu_yield(services->cpu);
    }
}

void services_note_activity(Services *services)
{
    state_of(services)->idleness.repeats = 0;
}

void services_expect_idleness(Services *services)
{
    Idleness *idleness = &state_of(services)->idleness;
    idleness->repeats = MAX(idleness->repeats, REPEATS_BEFORE_A_NAP - REPEATS_WHEN_EXPECTED);
}

bool services_take_idleness(Services *services)
{
    Idleness *idleness = &state_of(services)->idleness;
    if (idleness->repeats < REPEATS_BEFORE_A_NAP)
        return false;
    idleness->repeats = 0;
    return true;
}
