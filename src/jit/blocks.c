/* The translated blocks: finding them, joining them, and ending them. */
#include "jit/state.h"

static uint32_t *lookup_entry_of(Jit *jit, Position position)
{
    uint16_t slot = lookup_slot(position.space->mode & MODE_CODE32, position.target);
    return &jit->runtime->lookup_tables[position.space - jit->spaces][slot];
}

bool has_room_for_block(const Jit *jit)
{
    return jit->code.size + MAX_BLOCK_CODE_BYTES <= jit->pages.size &&
           jit->block_count < MAX_BLOCKS && jit->site_count + MAX_BLOCK_INSTRUCTIONS < MAX_SITES &&
           jit->link_count + MAX_BLOCK_LINKS <= MAX_LINKS &&
           jit->window_count + MAX_BLOCK_WINDOWS <= MAX_WINDOWS &&
           jit->original_bytes + MAX_BLOCK_BYTES <= MAX_ORIGINAL_BYTES &&
           jit->code_mapping_count + 2 <= MAX_CODE_MAPPINGS;
}

void register_block(Jit *jit, Block *block)
{
    enter_in_directory(jit, block);
    size_t page_count = block->pages[1] == block->pages[0] ? 1 : 2;
    for (size_t i = 0; i < page_count; i++) {
        block->next_on_page[i] = jit->page_blocks[block->pages[i]];
        jit->page_blocks[block->pages[i]] = block;
    }
}

void publish_block(Jit *jit, const Block *block)
{
    /* A busy table is touched all over, and its pages are cheaper all at once. */
    const unsigned busy = 24;
    size_t space = (size_t)(block->position.space - jit->spaces);
    if (++jit->spaces[space].published == busy)
        pages_populate(jit->runtime->lookup_tables[space], sizeof jit->runtime->lookup_tables[0]);
    *lookup_entry_of(jit, block->position) = block->lookup_entry;
}

void join_link(Jit *jit, Link *link, Block *target)
{
    aim_jump(&jit->code, link->displacement_at, link->ticks ? target->entry : target->body);
    link->next = target->incoming;
    target->incoming = link;
}

void kill_block(Jit *jit, Block *block)
{
    if (block->is_dead)
        return;
    block->is_dead = true;
    jit->is_disturbed = true;
    jit->statistics.invalidated_blocks++;
    *cpu_heat(jit->cpu, block->linear) = 0;

    uint32_t *entry = lookup_entry_of(jit, block->position);
    if (*entry == block->lookup_entry)
        *entry = 0;
    for (const Link *link = block->incoming; link; link = link->next)
        aim_jump(&jit->code, link->displacement_at, link->stub);
}

void kill_blocks_on_page(Jit *jit, uint32_t page)
{
    Block *block = jit->page_blocks[page];
    jit->page_blocks[page] = NULL;
    while (block) {
        kill_block(jit, block);
        block = block->next_on_page[block->pages[0] == page ? 0 : 1];
    }
}

/* What was learnt about pages and instructions is kept: it is as true of the next translation. */
void flush_blocks(Jit *jit)
{
    for (const Block *block = jit->blocks; block < jit->blocks + jit->block_count; block++) {
        *lookup_entry_of(jit, block->position) = 0;
        jit->page_blocks[block->pages[0]] = NULL;
        jit->page_blocks[block->pages[1]] = NULL;
    }
    clear_directory(jit);
    memset(jit->code_segment_slots, 0, sizeof jit->code_segment_slots);
    forget_selectors(jit);
    jit->code.size = jit->gates.end;
    jit->block_count = 0;
    jit->site_count = 0;
    jit->link_count = 0;
    jit->window_count = 0;
    jit->original_bytes = 0;
    jit->space_count = 0;
    jit->code_segment_count = 0;
    jit->code_mapping_count = 0;
    jit->running_space = NULL;
    jit->statistics.flushes++;
}

const Site *site_at_place(const Jit *jit, uint32_t place)
{
    size_t low = 0;
    size_t high = jit->site_count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        if (jit->sites[middle].place <= place)
            low = middle;
        else
            high = middle;
    }
    return &jit->sites[low];
}
