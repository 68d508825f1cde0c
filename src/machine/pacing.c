/*
 * Slows the loops that programs time themselves with. A run-time library counts how often a loop
 * goes round in one timer tick, and later runs it again for a delay. At our speed the count
 * overflows, as in Turbo Pascal's "runtime error 200".
 */
#include "machine/machine.h"

#include "pc/bios_data.h"

enum { LOOP_BYTES = 16 };

/* What the host oversleeps is made up for, unless the loop was away for longer than this. */
#define MOST_ARREARS (10 * MILLISECOND)

static bool points_at_ticks(const CpuRegisters *regs)
{
    const uint16_t offsets[] = {regs->bx, regs->si, regs->di};
    for (size_t i = 0; i < COUNT_OF(offsets); i++) {
        if (regs->seg[SEG_ES].base + offsets[i] == BDA_TICKS ||
            regs->seg[SEG_DS].base + offsets[i] == BDA_TICKS)
            return true;
    }
    return false;
}

static bool is_near(uint32_t a, uint32_t b)
{
    return a - b + LOOP_BYTES <= 2 * LOOP_BYTES;
}

Nanoseconds machine_pace(Extdos *machine, uint64_t work)
{
    Pacing *pacing = &machine->pacing;
    const CpuRegisters *regs = &machine->cpu->regs;
    uint32_t place = regs->seg[SEG_CS].base + regs->eip;
    bool is_suspect = !(regs->seg[SEG_CS].attributes & SEGMENT_BIG) && points_at_ticks(regs);
    if (is_suspect && is_near(place, pacing->suspect)) {
        pacing->loop = place;
        pacing->code = memory_read32(machine->memory, place);
    }
    pacing->suspect = is_suspect ? place : 0;
    if (!pacing->loop || !is_near(place, pacing->loop) ||
        memory_read32(machine->memory, pacing->loop) != pacing->code)
        return 0;

    /* The loop gets the speed that a repeatable clock would give it. */
    Nanoseconds now = clock_elapsed(&machine->clock);
    if (pacing->due < now - MOST_ARREARS)
        pacing->due = now;
    pacing->due += (Nanoseconds)work * CLOCK_TIME_PER_WORK;
    return MAX(pacing->due - now, 0);
}
