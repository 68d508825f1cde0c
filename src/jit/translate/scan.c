/*
 * Chooses a block's instructions. A block runs straight on through branches and calls, and past
 * a jump or return if an earlier branch leads there, so most loops stay inside one.
 */
#include "jit/translate/translator.h"

/* A block this long ends where another begins, rather than repeat it. */
enum { LONG_ENOUGH_TO_JOIN = 4 };

/*
 * A call to cold code comes back through the interpreter, and a new block then starts after it.
 * Without a limit, a run of such calls would be translated again from each of them.
 */
enum { MOST_COLD_CALLS = 2 };

/* Appends the code at `linear`, as far as the end of its page. */
static bool fetch_page(Translator *t, uint32_t linear, size_t wanted, uint32_t *page)
{
    Cpu *cpu = t->jit->cpu;
    uint32_t physical = linear;
    if (has_mode(t, MODE_PAGING) && !cpu_translate(cpu, linear, ACCESS_EXECUTE, &physical))
        return false;
    size_t length = MIN(wanted, PAGE_BYTES - (linear & PAGE_OFFSET_MASK));
    const uint8_t *bytes = memory_readable_span(cpu->memory, physical, length);
    if (!bytes)
        return false;
    memcpy(t->bytes + t->byte_count, bytes, length);
    t->byte_count += length;
    *page = physical >> PAGE_SHIFT;
    return true;
}

static bool fetch(Translator *t, uint32_t eip)
{
    /* The last byte is left out, so that no offset in a block wraps. */
    uint32_t last = has_mode(t, MODE_CODE32) ? UINT32_MAX - 1 : UINT16_MAX - 1;
    uint64_t end = (uint64_t)MIN(t->code_limit, last) + 1;
    if (eip >= end)
        return false;
    size_t wanted = MIN(end - eip, MAX_BLOCK_BYTES);
    Block *block = t->block;
    if (!fetch_page(t, block->linear, wanted, &block->pages[0]))
        return false;
    if (t->byte_count < wanted)
        fetch_page(t, block->linear + (uint32_t)t->byte_count, wanted - t->byte_count,
                   &block->pages[1]);
    return true;
}

uint32_t branch_target(const Translator *t, const Line *line)
{
    return eip_of_target(t->mode,
                         line->eip + line->instruction.length + line->instruction.immediate);
}

int line_at(const Translator *t, uint32_t eip)
{
    uint32_t offset = eip - t->lines[0].eip;
    return offset < t->byte_count ? t->line_numbers[offset] - 1 : -1;
}

const uint8_t *guest_code_at(const Translator *t, uint32_t eip)
{
    uint32_t from_page = (t->block->linear & PAGE_OFFSET_MASK) + (eip - t->lines[0].eip);
    size_t page = t->block->pages[from_page >> PAGE_SHIFT];
    return t->jit->cpu->memory->bytes + (page << PAGE_SHIFT) + (from_page & PAGE_OFFSET_MASK);
}

static bool may_call_cold_code(const Translator *t, const Line *line)
{
    if (line->rule->translate != translate_call)
        return line->rule->traits & CALLS;
    Position callee = {t->block->position.space, near_target(t, branch_target(t, line))};
    return !find_block(t->jit, callee);
}

static bool goes_on_to(const Translator *t, const Line *last, uint32_t eip)
{
    if (t->line_count == MAX_BLOCK_INSTRUCTIONS || t->cold_call_count == MOST_COLD_CALLS)
        return false;
    Position there = {t->block->position.space, near_target(t, eip)};
    if (t->line_count >= LONG_ENOUGH_TO_JOIN && find_block(t->jit, there))
        return false;
    if (!(last->rule->traits & ENDS_FLOW))
        return true;
    for (size_t i = 0; i < t->jump_count; i++) {
        if (branch_target(t, t->jumps[i]) == eip)
            return true;
    }
    return false;
}

static uint8_t hints_at(const Translator *t, uint32_t linear, uint32_t eip)
{
    const CpuObserver *observer = &t->jit->cpu->observer;
    bool is_marked = observer->owner && observer->marks(observer->owner, linear, eip);
    return (uint8_t)(hints_for(t->jit, linear) | (is_marked ? HINT_INTERPRET : 0));
}

static void decode_lines(Translator *t, uint32_t start)
{
    size_t length = 0;
    Line *line;
    do {
        line = &t->lines[t->line_count];
        line->eip = start + (uint32_t)length;
        line->is_label = false;
        line->has_plain_tick = false;
        line->carries_tick = false;
        line->needs_tick = false;
        if (decode(t->bytes + length, t->byte_count - length, t->jit->cpu->model,
                   has_mode(t, MODE_CODE32), &line->instruction) != DECODE_OK)
            break;
        line->rule = rule_for(&line->instruction);
        if (line->rule->traits & BRANCHES)
            t->jumps[t->jump_count++] = line;
        t->cold_call_count += may_call_cold_code(t, line);
        line->hints = hints_at(t, t->block->linear + (uint32_t)length, line->eip);
        t->line_numbers[length] = (uint8_t)++t->line_count;
        length += line->instruction.length;
    } while (goes_on_to(t, line, start + (uint32_t)length));
    t->byte_count = length;
}

static bool has_x87(const Line *first, const Line *end)
{
    while (first < end && !is_x87(&first->instruction))
        first++;
    return first < end;
}

static void mark_labels(Translator *t)
{
    for (size_t i = 0; i < t->jump_count; i++) {
        int index = line_at(t, branch_target(t, t->jumps[i]));
        if (index < 0)
            continue;
        t->lines[index].is_label = true;
        t->keeps_fpu |= !has_mode(t, MODE_FPU_TRAPS) && has_x87(&t->lines[index], t->jumps[i]);
    }
}

bool scan_block(Translator *t)
{
    uint32_t start = t->jit->cpu->regs.eip;
    if (!fetch(t, start))
        return false;
    memset(t->line_numbers, 0, sizeof t->line_numbers);
    decode_lines(t, start);
    if (t->line_count == 0 || (t->line_count == 1 && !t->lines[0].rule->translate))
        return false;
    if ((t->block->linear & PAGE_OFFSET_MASK) + t->byte_count <= PAGE_BYTES)
        t->block->pages[1] = t->block->pages[0];
    mark_labels(t);
    return true;
}
