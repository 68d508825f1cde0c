/*
 * Coping with code that changes, and with instructions that fault on the host.
 *
 * A page of code is write-protected. Faults are dear, so a page that keeps being written is left
 * open and its blocks check their own bytes. An instruction that keeps being patched is then
 * translated so that its patches need no new translation.
 */
#include "jit/state.h"

enum {
    WRITES_BEFORE_SELF_CHECKS = 4,
    STRIKES_BEFORE_INTERPRETING = 3,
    /* A block with more changed instructions was replaced, as by an overlay, and not patched. */
    MOST_PATCHED_INSTRUCTIONS = 8,
    MOD_SHORT_DISPLACEMENT = 1,
    MOD_FULL_DISPLACEMENT = 2,
};

/* Loading a program over an old one says less about a page than a store does. */
void note_page_changing(void *owner, uint32_t page, bool whole_page)
{
    Jit *jit = owner;
    kill_blocks_on_page(jit, page);
    jit->page_writes[page] = (uint8_t)(jit->page_writes[page] + (whole_page ? 1 : 2));
    if (jit->page_writes[page] >= WRITES_BEFORE_SELF_CHECKS)
        jit->statistics.self_checking_pages++;
}

bool guard_code_page(Jit *jit, uint32_t page)
{
    return jit->page_writes[page] < WRITES_BEFORE_SELF_CHECKS &&
           memory_watch(jit->cpu->memory, page);
}

static size_t hint_slot(const Jit *jit, uint32_t linear)
{
    size_t slot = hash_bits(linear, HINT_BITS);
    while (jit->hints[slot].strikes && jit->hints[slot].linear != linear)
        slot = (slot + 1) % COUNT_OF(jit->hints);
    return slot;
}

static uint64_t page_bit(uint32_t linear)
{
    return UINT64_C(1) << (linear >> PAGE_SHIFT) % 64;
}

const Hint *hint_at(const Jit *jit, uint32_t linear)
{
    return &jit->hints[hint_slot(jit, linear)];
}

unsigned hints_for(const Jit *jit, uint32_t linear)
{
    return jit->hinted_pages & page_bit(linear) ? hint_at(jit, linear)->flags : 0;
}

static uint32_t offset_in_block(const Jit *jit, const Site *site)
{
    return site->eip - jit->sites[jit->blocks[site->block].first_site].eip;
}

static Hint *strike(Jit *jit, const Site *site)
{
    if (jit->hint_count >= COUNT_OF(jit->hints) / 2) {
        memset(jit->hints, 0, sizeof jit->hints);
        jit->hint_count = 0;
    }
    uint32_t linear = jit->blocks[site->block].linear + offset_in_block(jit, site);
    Hint *hint = &jit->hints[hint_slot(jit, linear)];
    jit->hint_count += hint->strikes == 0;
    jit->hinted_pages |= page_bit(linear);
    hint->linear = linear;
    if (hint->strikes < UINT8_MAX)
        hint->strikes++;
    return hint;
}

void learn_from_host_fault(Jit *jit, const Site *site, uintptr_t address)
{
    Memory *memory = jit->cpu->memory;
    if (!memory_reserves(memory, address))
        return;
    uint64_t offset = address - (uintptr_t)memory->bytes;
    bool has_wrapped = offset > UINT32_MAX;
    /* A watch ends by itself, and a guest's own page fault costs more than ours. */
    if (!has_wrapped &&
        memory_kind(memory, (uint32_t)offset) & (PAGE_WATCHED | PAGE_ABSENT | PAGE_READ_ONLY) &&
        !(memory_kind(memory, (uint32_t)offset) & PAGE_ROM))
        return;

    Hint *hint = strike(jit, site);
    if (has_wrapped && !(hint->flags & HINT_WRAPS))
        hint->flags |= HINT_WRAPS;
    else if (!has_wrapped && memory_kind(memory, (uint32_t)offset) == PAGE_DEVICE)
        hint->flags |= HINT_DEVICE;
    else if (hint->strikes >= STRIKES_BEFORE_INTERPRETING)
        hint->flags |= HINT_INTERPRET;
    else
        return;
    kill_block(jit, &jit->blocks[site->block]);
}

unsigned displacement_size(const Instruction *instruction)
{
    if (!instruction->has_memory)
        return 0;
    if (instruction->base == GPR_NONE &&
        (instruction->index == GPR_NONE || instruction->address_size == 4))
        return instruction->address_size;
    unsigned mod = instruction->modrm >> 6;
    if (mod == MOD_FULL_DISPLACEMENT)
        return instruction->address_size;
    return mod == MOD_SHORT_DISPLACEMENT ? 1 : 0;
}

static uint8_t current_byte(const Jit *jit, const Block *block, uint32_t offset)
{
    uint32_t from_page = (block->linear & PAGE_OFFSET_MASK) + offset;
    uint32_t page = block->pages[from_page >> PAGE_SHIFT];
    return memory_read8(jit->cpu->memory, page << PAGE_SHIFT | (from_page & PAGE_OFFSET_MASK));
}

/* Which parts of a site's instruction differ from what was translated, as hints. */
static unsigned patched_parts(const Jit *jit, const Site *site)
{
    const Block *block = &jit->blocks[site->block];
    uint32_t start = offset_in_block(jit, site);
    Instruction old;
    decode(block->original + start, site[1].eip - site->eip, jit->cpu->model,
           block->position.space->mode & MODE_CODE32, &old);
    unsigned immediate_at = (unsigned)(old.length - old.immediate_size);
    unsigned displacement_at = immediate_at - displacement_size(&old);

    unsigned parts = 0;
    for (unsigned i = 0; i < old.length; i++) {
        if (current_byte(jit, block, start + i) == block->original[start + i])
            continue;
        if (i < displacement_at)
            return HINT_PATCHED_OPCODE;
        parts |= i < immediate_at ? HINT_PATCHED_DISPLACEMENT : HINT_PATCHED_IMMEDIATE;
    }
    return parts;
}

static void note_variants(const Jit *jit, const Site *site, Hint *hint)
{
    const Block *block = &jit->blocks[site->block];
    uint32_t start = offset_in_block(jit, site);
    for (uint32_t i = 0; i < MIN(site[1].eip - site->eip, MAX_VARIANT_BYTES); i++) {
        hint->variants[0][i] = block->original[start + i];
        hint->variants[1][i] = current_byte(jit, block, start + i);
    }
}

void learn_from_changed_code(Jit *jit, const Site *site)
{
    Block *block = &jit->blocks[site->block];
    const Site *first = &jit->sites[block->first_site];
    kill_block(jit, block);

    unsigned new_opcodes = 0;
    for (site = first; !(site->flags & SITE_ENDS_BLOCK); site++)
        new_opcodes += patched_parts(jit, site) == HINT_PATCHED_OPCODE;
    if (new_opcodes > MOST_PATCHED_INSTRUCTIONS)
        return;

    for (site = first; !(site->flags & SITE_ENDS_BLOCK); site++) {
        unsigned parts = patched_parts(jit, site);
        if (!parts)
            continue;
        /* x87 emulators patch an opcode once; that must not slow it for good. */
        Hint *hint = strike(jit, site);
        if (parts == HINT_PATCHED_OPCODE)
            note_variants(jit, site, hint);
        if (parts != HINT_PATCHED_OPCODE || hint->strikes >= STRIKES_BEFORE_INTERPRETING)
            hint->flags |= (uint8_t)parts;
    }
}
