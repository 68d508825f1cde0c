/* The memory arena: a chain of control blocks in conventional and upper memory. */
#include "dos/calls.h"

enum {
    FIT_FIRST = 0,
    FIT_BEST = 1,
    FIT_LAST = 2,
    STRATEGY_FIT = 0x3F,
    STRATEGY_UPPER_ONLY = 0x40,
    STRATEGY_UPPER_FIRST = 0x80,

    FIRST_PROGRAM_MCB = LOWEST_LOAD_SEGMENT - PSP_PARAGRAPHS - 1,
    UPPER_LINK_MCB = PC_CONVENTIONAL_END - 1,
};

typedef struct {
    uint16_t at;
    uint8_t kind;
    uint16_t owner;
    uint16_t size;
} Block;

/* Blocks whose control blocks lie in this range. */
typedef struct {
    uint16_t first;
    uint16_t last;
} Zone;

static const Zone low_zone = {0, FIRST_PROGRAM_MCB - 1};
static const Zone main_zone = {FIRST_PROGRAM_MCB, UPPER_LINK_MCB - 1};
static const Zone conventional_zone = {0, UPPER_LINK_MCB - 1};
static const Zone upper_zone = {UPPER_LINK_MCB, UINT16_MAX};
static const Zone main_and_upper_zone = {FIRST_PROGRAM_MCB, UINT16_MAX};

static uint32_t block_end(const Block *block)
{
    return block->at + 1U + block->size;
}

static bool read_block(Dos *dos, uint32_t at, Block *block)
{
    uint32_t address = at * PARAGRAPH_BYTES;
    *block = (Block){(uint16_t)at, memory_read8(dos->memory, address + MCB_KIND),
                     memory_read16(dos->memory, address + MCB_OWNER),
                     memory_read16(dos->memory, address + MCB_SIZE)};
    return (block->kind == MCB_MIDDLE || block->kind == MCB_LAST) &&
           block_end(block) <= SEGMENT_BYTES;
}

static void write_block(Dos *dos, Block block)
{
    uint32_t address = real_address(block.at, 0);
    memory_write8(dos->memory, address + MCB_KIND, block.kind);
    memory_write16(dos->memory, address + MCB_OWNER, block.owner);
    memory_write16(dos->memory, address + MCB_SIZE, block.size);
}

static uint16_t first_block(Dos *dos)
{
    return memory_read16(dos->memory, data_address(LIST_FIRST_MCB));
}

unsigned dos_limit_memory(Dos *dos, unsigned most_kib)
{
    const unsigned paragraphs_per_kib = KIB / PARAGRAPH_BYTES;
    unsigned all_kib = (PC_CONVENTIONAL_END - FIRST_PROGRAM_MCB - 1U) / paragraphs_per_kib;
    if (most_kib >= all_kib)
        return all_kib;
    uint16_t first = first_block(dos);
    uint16_t rest = (uint16_t)(FIRST_PROGRAM_MCB + 1 + most_kib * paragraphs_per_kib);
    write_block(dos, (Block){first, MCB_MIDDLE, OWNER_NONE, (uint16_t)(rest - first - 1)});
    write_block(dos,
                (Block){rest, MCB_LAST, OWNER_DOS, (uint16_t)(PC_CONVENTIONAL_END - rest - 1)});
    return most_kib;
}

unsigned dos_free_kib(Dos *dos)
{
    unsigned paragraphs = 0;
    Block block = {.kind = MCB_MIDDLE};
    for (uint32_t at = first_block(dos); block.kind != MCB_LAST && read_block(dos, at, &block);
         at = block_end(&block))
        paragraphs += block.owner == OWNER_NONE ? block.size : 0;
    return paragraphs * PARAGRAPH_BYTES / KIB;
}

void arena_create(Dos *dos)
{
    uint16_t at = DATA_SEGMENT + DATA_END / PARAGRAPH_BYTES;
    memory_write16(dos->memory, data_address(LIST_FIRST_MCB), at);
    write_block(dos, (Block){at, MCB_LAST, OWNER_NONE, (uint16_t)(PC_CONVENTIONAL_END - at - 1)});
}

static bool absorb_free_followers(Dos *dos, Block *block)
{
    Block next;
    while (block->kind == MCB_MIDDLE) {
        if (!read_block(dos, block_end(block), &next))
            return false;
        if (next.owner != OWNER_NONE)
            break;
        block->kind = next.kind;
        block->size = (uint16_t)(block->size + next.size + 1);
        write_block(dos, *block);
    }
    return true;
}

/* Leaves `size` paragraphs in the block, and returns the rest, which is free. */
static Block split(Dos *dos, Block *block, uint16_t size)
{
    Block rest = {(uint16_t)(block->at + 1 + size), block->kind, OWNER_NONE,
                  (uint16_t)(block->size - size - 1)};
    block->kind = MCB_MIDDLE;
    block->size = size;
    write_block(dos, rest);
    write_block(dos, *block);
    return rest;
}

/* The part of a free block that lies in a zone, if the zone starts inside it. */
static Block part_in_zone(Block block, Zone zone)
{
    if (block.at < zone.first && block_end(&block) > zone.first + 1U) {
        block.size = (uint16_t)(block_end(&block) - zone.first - 1);
        block.at = zone.first;
    }
    return block;
}

typedef struct {
    uint16_t size;
    unsigned fit;
    uint16_t largest;
    bool is_found;
    Block whole;
    Block part;
} Hunt;

static DosError hunt_in(Dos *dos, Hunt *hunt, Zone zone)
{
    Block block = {.kind = MCB_MIDDLE};
    for (uint32_t at = first_block(dos); block.kind == MCB_MIDDLE; at = block_end(&block)) {
        if (!read_block(dos, at, &block))
            return DOS_ARENA_DAMAGED;
        if (block.owner != OWNER_NONE)
            continue;
        if (!absorb_free_followers(dos, &block))
            return DOS_ARENA_DAMAGED;
        Block part = part_in_zone(block, zone);
        if (part.at < zone.first || part.at > zone.last)
            continue;
        hunt->largest = MAX(hunt->largest, part.size);
        bool is_better = !hunt->is_found || hunt->fit >= FIT_LAST ||
                         (hunt->fit == FIT_BEST && part.size < hunt->part.size);
        if (part.size >= hunt->size && is_better) {
            hunt->is_found = true;
            hunt->whole = block;
            hunt->part = part;
        }
    }
    return hunt->is_found ? DOS_OK : DOS_OUT_OF_MEMORY;
}

static uint16_t take(Dos *dos, const Hunt *hunt)
{
    Block block = hunt->whole;
    if (hunt->part.at != block.at)
        block = split(dos, &block, (uint16_t)(hunt->part.at - block.at - 1));
    if (block.size > hunt->size && hunt->fit >= FIT_LAST)
        block = split(dos, &block, (uint16_t)(block.size - hunt->size - 1));
    else if (block.size > hunt->size)
        split(dos, &block, hunt->size);
    block.owner = dos_current_psp(dos) ? dos_current_psp(dos) : OWNER_DOS;
    write_block(dos, block);
    return block.at + 1;
}

static uint8_t strategy(Dos *dos)
{
    return memory_read8(dos->memory, data_address(DATA_STRATEGY));
}

static bool is_upper_linked(Dos *dos)
{
    return memory_read8(dos->memory, data_address(LIST_UMB_LINKED)) & 1;
}

/* The first 64 KiB come last: programs expect their blocks to lie above themselves. */
static size_t zones_in_order(Dos *dos, Zone zones[3])
{
    size_t count = 0;
    bool prefers_upper =
        is_upper_linked(dos) && strategy(dos) & (STRATEGY_UPPER_FIRST | STRATEGY_UPPER_ONLY);
    if (prefers_upper)
        zones[count++] = upper_zone;
    if (prefers_upper && !(strategy(dos) & STRATEGY_UPPER_FIRST))
        return count;
    zones[count++] = prefers_upper ? main_zone : main_and_upper_zone;
    zones[count++] = low_zone;
    return count;
}

DosError dos_allocate(Dos *dos, uint16_t *size, uint16_t *segment)
{
    Zone zones[3];
    size_t count = zones_in_order(dos, zones);
    Hunt hunt = {.size = *size, .fit = strategy(dos) & STRATEGY_FIT};
    DosError error = DOS_OUT_OF_MEMORY;
    for (size_t i = 0; i < count && error == DOS_OUT_OF_MEMORY; i++)
        error = hunt_in(dos, &hunt, zones[i]);
    if (error)
        *size = hunt.largest;
    else
        *segment = take(dos, &hunt);
    return record_error(dos, error);
}

DosError arena_allocate_low(Dos *dos, uint16_t size, uint16_t *segment)
{
    Hunt hunt = {.size = size};
    if (hunt_in(dos, &hunt, low_zone) != DOS_OK)
        return dos_allocate(dos, &size, segment);
    *segment = take(dos, &hunt);
    return DOS_OK;
}

DosError arena_allocate_largest(Dos *dos, uint16_t *segment, uint16_t *size)
{
    Hunt hunt = {.size = UINT16_MAX};
    hunt_in(dos, &hunt, conventional_zone);
    *size = hunt.size = hunt.largest;
    DosError error = hunt_in(dos, &hunt, conventional_zone);
    if (!error)
        *segment = take(dos, &hunt);
    return error;
}

DosError arena_allocate_program(Dos *dos, uint32_t least, uint32_t most, uint16_t *segment,
                                uint16_t *size)
{
    Zone zones[3];
    size_t count = zones_in_order(dos, zones);
    for (size_t i = 0; i < count; i++) {
        Hunt hunt = {.size = UINT16_MAX};
        if (hunt_in(dos, &hunt, zones[i]) == DOS_ARENA_DAMAGED)
            return DOS_ARENA_DAMAGED;
        if (hunt.largest < least)
            continue;
        *size = hunt.size = (uint16_t)MIN(hunt.largest, MAX(least, most));
        hunt_in(dos, &hunt, zones[i]);
        *segment = take(dos, &hunt);
        return DOS_OK;
    }
    return DOS_OUT_OF_MEMORY;
}

/* As in MS-DOS, a block that cannot grow enough is left as large as it can be. */
DosError dos_resize(Dos *dos, uint16_t segment, uint16_t *size)
{
    Block block;
    if (!read_block(dos, (uint16_t)(segment - 1), &block))
        return record_error(dos, DOS_INVALID_BLOCK);
    if (!absorb_free_followers(dos, &block))
        return record_error(dos, DOS_ARENA_DAMAGED);
    if (*size > block.size) {
        *size = block.size;
        return record_error(dos, DOS_OUT_OF_MEMORY);
    }
    if (*size < block.size)
        split(dos, &block, *size);
    block_set_owner(dos, segment, dos_current_psp(dos));
    return DOS_OK;
}

DosError dos_free(Dos *dos, uint16_t segment)
{
    Block block;
    if (!read_block(dos, (uint16_t)(segment - 1), &block))
        return record_error(dos, DOS_INVALID_BLOCK);
    block_set_owner(dos, segment, OWNER_NONE);
    return DOS_OK;
}

static void free_chain(Dos *dos, uint32_t at, uint16_t owner)
{
    for (Block block; read_block(dos, at, &block); at = block_end(&block)) {
        if (block.owner == owner)
            block_set_owner(dos, block.at + 1, OWNER_NONE);
        if (block.kind == MCB_LAST)
            return;
    }
}

void arena_free_all(Dos *dos, uint16_t owner)
{
    free_chain(dos, first_block(dos), owner);
    if (dos->last_upper_block && !is_upper_linked(dos))
        free_chain(dos, UPPER_LINK_MCB, owner);
}

void block_set_owner(Dos *dos, uint16_t segment, uint16_t owner)
{
    memory_write16(dos->memory, real_address(segment - 1, MCB_OWNER), owner);
}

uint16_t block_size(Dos *dos, uint16_t segment)
{
    return memory_read16(dos->memory, real_address(segment - 1, MCB_SIZE));
}

static bool find_last_conventional(Dos *dos, Block *block)
{
    for (uint32_t at = first_block(dos); read_block(dos, at, block); at = block_end(block)) {
        if (block->kind == MCB_LAST || block_end(block) == UPPER_LINK_MCB)
            return true;
    }
    return false;
}

/* A block of DOS's own spans each gap, starting in the last paragraph below it. */
bool dos_add_upper_memory(Dos *dos, uint16_t segment, uint16_t end)
{
    Block below;
    bool is_first = !dos->last_upper_block;
    if (!(is_first ? find_last_conventional(dos, &below)
                   : read_block(dos, dos->last_upper_block, &below)))
        return false;
    if (below.owner != OWNER_NONE || below.size == 0 || block_end(&below) > segment ||
        end <= segment + 1)
        return false;

    below.size--;
    below.kind = is_first ? MCB_LAST : MCB_MIDDLE;
    uint16_t gap = (uint16_t)block_end(&below);
    write_block(dos, below);
    write_block(dos, (Block){gap, MCB_MIDDLE, OWNER_DOS, (uint16_t)(segment - gap - 1)});
    memory_write(dos->memory, real_address(gap, MCB_NAME), "SC", 2);
    write_block(dos, (Block){segment, MCB_LAST, OWNER_NONE, (uint16_t)(end - segment - 1)});
    if (is_first)
        memory_write16(dos->memory, data_address(LIST_FIRST_UMB), gap);
    dos->last_upper_block = segment;
    return true;
}

DosError call_allocate(Dos *dos, Registers *regs)
{
    return dos_allocate(dos, &regs->bx, &regs->ax);
}

DosError call_free(Dos *dos, Registers *regs)
{
    return dos_free(dos, regs->es);
}

DosError call_resize(Dos *dos, Registers *regs)
{
    /* Undocumented, and Microsoft's BASIC run-time reads it. */
    regs->ax = regs->es;
    return dos_resize(dos, regs->es, &regs->bx);
}

DosError call_get_strategy(Dos *dos, Registers *regs)
{
    regs->ax = strategy(dos);
    return DOS_OK;
}

DosError call_set_strategy(Dos *dos, Registers *regs)
{
    if ((regs->bl & STRATEGY_FIT) > FIT_LAST)
        return DOS_INVALID_FUNCTION;
    memory_write8(dos->memory, data_address(DATA_STRATEGY), regs->bl);
    return DOS_OK;
}

DosError call_get_upper_link(Dos *dos, Registers *regs)
{
    regs->al = is_upper_linked(dos);
    return DOS_OK;
}

DosError call_set_upper_link(Dos *dos, Registers *regs)
{
    Block last;
    if (!dos->last_upper_block || regs->bx > 1)
        return DOS_INVALID_FUNCTION;
    if (!find_last_conventional(dos, &last) || block_end(&last) != UPPER_LINK_MCB)
        return DOS_ARENA_DAMAGED;
    last.kind = regs->bx ? MCB_MIDDLE : MCB_LAST;
    write_block(dos, last);
    memory_write8(dos->memory, data_address(LIST_UMB_LINKED), regs->bl);
    return DOS_OK;
}
