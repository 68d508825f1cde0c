/* Naming the CPU's mode and code address, as the key to a block. */
#include "jit/state.h"

enum { REAL_LIMIT = 0xFFFF, VECTOR_TABLE_LIMIT = 0x3FF };

bool segment_is_flat(const Segment *segment)
{
    return segment->write_bound < -(int64_t)MIB;
}

static bool is_real_data(const Segment *segment)
{
    return segment->write_bound < -(int64_t)REAL_LIMIT && segment->first == 0;
}

static unsigned real_mode_bits(const Segment *seg)
{
    unsigned mode = 0;
    if (is_real_data(&seg[SEG_DS]) && is_real_data(&seg[SEG_ES]) && is_real_data(&seg[SEG_SS]))
        mode |= MODE_REAL_DATA;
    if (seg[SEG_CS].limit == REAL_LIMIT && seg[SEG_CS].base == (uint32_t)seg[SEG_CS].selector << 4)
        mode |= MODE_REAL_CODE;
    return mode;
}

/* A debugger must see every INT. */
static bool has_plain_int(const Cpu *cpu)
{
    const CpuSystem *system = &cpu->system;
    return !(system->cr0 & CR0_PE) && !system->supervised && system->idtr.base == 0 &&
           system->idtr.limit >= VECTOR_TABLE_LIMIT && !(cpu->regs.eflags & FLAG_AC) &&
           !cpu->observer.owner;
}

unsigned current_mode(const Cpu *cpu)
{
    const Segment *seg = cpu->regs.seg;
    const CpuSystem *system = &cpu->system;
    unsigned mode = cpu_uses_selectors(cpu) ? MODE_SELECTORS : real_mode_bits(seg);
    if (seg[SEG_CS].attributes & SEGMENT_BIG) {
        mode = (mode & ~MODE_REAL_CODE) | MODE_CODE32;
        mode |= segment_is_flat(&seg[SEG_DS]) ? MODE_FLAT_DS : 0;
        mode |= segment_is_flat(&seg[SEG_SS]) ? MODE_FLAT_SS : 0;
    }
    if (seg[SEG_SS].attributes & SEGMENT_BIG)
        mode |= MODE_STACK32;
    if (system->cr0 & CR0_PG)
        mode |= system->cpl == 3 ? MODE_PAGING | MODE_USER : MODE_PAGING;
    if (seg[SEG_DS].first | seg[SEG_ES].first | seg[SEG_SS].first | seg[SEG_FS].first |
        seg[SEG_GS].first)
        mode |= MODE_EXPAND_DOWN;
    if (system->cr0 & (CR0_EM | CR0_TS))
        mode |= MODE_FPU_TRAPS;
    if (system->cpl <= (cpu->regs.eflags & FLAG_IOPL) >> FLAG_IOPL_SHIFT)
        mode |= MODE_MAY_SET_IF;
    if (has_plain_int(cpu))
        mode |= MODE_PLAIN_INT;
    return mode;
}

/* An extender widens its 32-bit code segment with the heap. What was translated stays true. */
static bool continues(const CodeSegment *known, CodeSegment now)
{
    return known->base == now.base && known->is_big == now.is_big &&
           (now.is_big ? known->limit <= now.limit : known->limit == now.limit);
}

bool number_code_segment(Jit *jit, const Segment *segment, uint32_t *number)
{
    CodeSegment now = {segment->base, segment->limit, segment->attributes & SEGMENT_BIG};
    for (size_t slot = hash_bits(now.base, 16);; slot++) {
        uint16_t *entry = &jit->code_segment_slots[slot % COUNT_OF(jit->code_segment_slots)];
        if (*entry == 0) {
            if (jit->code_segment_count == MAX_CODE_SEGMENTS)
                return false;
            jit->code_segments[jit->code_segment_count] = now;
            *entry = (uint16_t)++jit->code_segment_count;
        }
        CodeSegment *known = &jit->code_segments[*entry - 1];
        if (continues(known, now)) {
            known->limit = now.limit;
            *number = *entry;
            return true;
        }
    }
}

static const Space *find_space(Jit *jit, unsigned mode, uint32_t tag)
{
    if (jit->running_space && jit->running_space->tag == tag)
        return jit->running_space;
    for (const Space *space = jit->spaces; space < jit->spaces + jit->space_count; space++) {
        if (space->tag == tag)
            return space;
    }
    if (jit->space_count == MAX_SPACES)
        return NULL;
    jit->spaces[jit->space_count] = (Space){.tag = tag, .mode = mode};
    return &jit->spaces[jit->space_count++];
}

bool find_position(Jit *jit, Position *position)
{
    const CpuRegisters *regs = &jit->cpu->regs;
    unsigned mode = current_mode(jit->cpu);
    uint32_t number = regs->seg[SEG_CS].selector;
    if (!(mode & MODE_REAL_CODE) && !number_code_segment(jit, &regs->seg[SEG_CS], &number))
        return false;
    bool code32 = mode & MODE_CODE32;
    position->space = find_space(jit, mode, code32 ? number << 16 | mode : mode);
    position->target = code32 ? regs->eip : number << 16 | regs->ip;
    return position->space != NULL;
}
