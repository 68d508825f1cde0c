/* Finding the block at a position. The table starts small, since a short run pays for each page. */
#include "jit/state.h"

enum { FEWEST_ENTRIES = PAGE_BYTES / sizeof(DirectoryEntry) };

/* The table of each size lies after all the smaller ones. */
static DirectoryEntry *table_of(Jit *jit, uint32_t size)
{
    return jit->directory + size - FEWEST_ENTRIES;
}

/* Neighbours in the code stay neighbours in the table. */
static DirectoryEntry *probe(Jit *jit, uint32_t target, unsigned space)
{
    const unsigned neighbourhood_bits = 6;
    DirectoryEntry *table = table_of(jit, jit->directory_size);
    uint32_t region = hash_bits((target >> neighbourhood_bits) * MAX_SPACES + space, 24);
    for (uint32_t slot = region + target / 4;; slot++) {
        DirectoryEntry *entry = &table[slot & (jit->directory_size - 1)];
        if (!entry->space || (entry->target == target && entry->space == space))
            return entry;
    }
}

static unsigned space_number(const Jit *jit, Position position)
{
    return (unsigned)(position.space - jit->spaces) + 1;
}

/* It holds no more positions than there are blocks, so the largest table is never outgrown. */
static void grow(Jit *jit)
{
    uint32_t old_size = jit->directory_size;
    const DirectoryEntry *old = table_of(jit, old_size);
    jit->directory_size *= 2;
    DirectoryEntry *table = table_of(jit, jit->directory_size);
    pages_follow_growth(jit->directory,
                        (size_t)(table + jit->directory_size - jit->directory) * sizeof *table,
                        &jit->settled.directory);
    memset(table, 0, jit->directory_size * sizeof *table);
    for (const DirectoryEntry *entry = old; entry < old + old_size; entry++) {
        if (entry->space)
            *probe(jit, entry->target, entry->space) = *entry;
    }
}

void clear_directory(Jit *jit)
{
    if (jit->directory_size) {
        memset(jit->directory, 0, FEWEST_ENTRIES * sizeof *jit->directory);
        memset(jit->possible_targets, 0, sizeof jit->possible_targets);
    }
    jit->directory_size = FEWEST_ENTRIES;
    jit->directory_count = 0;
}

static uint8_t *filter_byte(Jit *jit, uint32_t target)
{
    return &jit->possible_targets[(target + (target >> 16) * 16) % TARGET_FILTER_BITS / 8];
}

void enter_in_directory(Jit *jit, const Block *block)
{
    if (jit->directory_count >= jit->directory_size / 2)
        grow(jit);
    unsigned space = space_number(jit, block->position);
    DirectoryEntry *entry = probe(jit, block->position.target, space);
    jit->directory_count += !entry->space;
    *entry = (DirectoryEntry){
        .target = block->position.target,
        .space = space & UINT8_MAX,
        .block = (uint32_t)(block - jit->blocks) & (MAX_BLOCKS - 1),
    };
    *filter_byte(jit, entry->target) |= (uint8_t)(1 << entry->target % 8);
}

Block *find_block(Jit *jit, Position position)
{
    if (!(*filter_byte(jit, position.target) >> position.target % 8 & 1))
        return NULL;
    const DirectoryEntry *entry = probe(jit, position.target, space_number(jit, position));
    Block *block = &jit->blocks[entry->block];
    return entry->space && !block->is_dead ? block : NULL;
}
