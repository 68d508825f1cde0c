/* Clients' memory: blocks from the pool, and conventional blocks with their selectors. */
#include "extender/core.h"

#include <stdlib.h>

enum {
    FIRST_BLOCK_CAPACITY = 16,
    PARAGRAPHS_PER_TILE = SEGMENT_BYTES / PARAGRAPH,
    LARGEST_BYTE_LIMIT = 0xFFFFF,
};

static bool make_room_for_a_block(Extender *extender)
{
    if (extender->block_count < extender->block_capacity)
        return true;
    size_t capacity = MAX(extender->block_capacity * 2, FIRST_BLOCK_CAPACITY);
    Block *blocks = realloc(extender->blocks, capacity * sizeof *blocks);
    if (!blocks)
        return false;
    extender->blocks = blocks;
    extender->block_capacity = capacity;
    return true;
}

Block *block_allocate_in(Client *client, Pool *pool, uint32_t bytes, uint32_t address)
{
    Extender *extender = client->extender;
    PageRun run = {.address = address, .pages = pages_for(bytes)};
    if (!make_room_for_a_block(extender))
        return NULL;
    /* DJGPP reaches a block below its first one only by wrapping past 4 GiB, which is slow. */
    if (address ? !pool_claim(pool, run)
                : !pool_allocate(pool, run.pages, client->first_block, &run))
        return NULL;
    if (!client->first_block && pool == extender->pool)
        client->first_block = run.address;
    Block *block = &extender->blocks[extender->block_count++];
    *block = (Block){
        .handle = ++extender->last_handle,
        .bytes = bytes,
        .pool = pool,
        .run = run,
        .owner = client->number,
    };
    return block;
}

Block *block_allocate(Client *client, uint32_t bytes)
{
    return block_allocate_in(client, client->extender->pool, bytes, 0);
}

bool block_resize(Block *block, uint32_t bytes)
{
    if (!pool_resize(block->pool, &block->run, pages_for(bytes)))
        return false;
    block->bytes = bytes;
    return true;
}

void block_free(Extender *extender, Block *block)
{
    mappings_close(&extender->clients[block->owner - 1], block->run);
    pool_free(block->pool, block->run);
    *block = extender->blocks[--extender->block_count];
}

Block *block_find(Extender *extender, uint32_t handle)
{
    for (size_t i = extender->block_count; i-- > 0;) {
        if (extender->blocks[i].handle == handle)
            return &extender->blocks[i];
    }
    return NULL;
}

void blocks_leave_client(Client *client)
{
    Extender *extender = client->extender;
    mappings_close(client, (PageRun){0, PAGE_COUNT});
    for (size_t i = extender->block_count; i-- > 0;) {
        if (extender->blocks[i].owner == client->number)
            block_free(extender, &extender->blocks[i]);
    }
}

/* ---- Tiles ---- */

static unsigned tiles_for(const Client *client, uint32_t bytes)
{
    return client->is_32_bit || bytes == 0 ? 1 : (bytes - 1) / SEGMENT_BYTES + 1;
}

static uint16_t tile_selector(uint16_t first, unsigned tile)
{
    return (uint16_t)(first + tile * DESCRIPTOR_BYTES);
}

static unsigned tiles_held(Extender *extender, uint16_t first)
{
    for (unsigned count = 1;; count++) {
        const LdtRecord *record = selector_record(extender, tile_selector(first, count));
        if (!record || record->use != SELECTOR_OF_TILE)
            return count;
    }
}

static void free_tiles(Extender *extender, uint16_t first, unsigned from, unsigned to)
{
    for (unsigned tile = from; tile < to; tile++)
        selector_free(extender, tile_selector(first, tile));
}

/* Sees that there are enough tiles for a new size. describe_tiles frees any that go unused. */
static bool reserve_tiles(Client *client, uint16_t first, uint32_t bytes)
{
    unsigned held = tiles_held(client->extender, first);
    unsigned needed = tiles_for(client, bytes);
    if (needed > held && !selectors_claim(client, tile_selector(first, held), needed - held))
        return false;
    for (unsigned tile = held; tile < needed; tile++)
        selector_record(client->extender, tile_selector(first, tile))->use = SELECTOR_OF_TILE;
    return true;
}

/* On a 386 the first selector spans the whole block. */
static void describe_tiles(Client *client, uint16_t first, uint32_t base, uint32_t bytes)
{
    Extender *extender = client->extender;
    unsigned count = tiles_for(client, bytes);
    for (unsigned tile = 0; tile < count; tile++) {
        uint32_t limit = MAX(bytes - tile * SEGMENT_BYTES, 1) - 1;
        if (tile > 0 || extender->cpu->model == CPU_286)
            limit = MIN(limit, SEGMENT_BYTES - 1);
        if (limit > LARGEST_BYTE_LIMIT)
            limit |= PAGE_OFFSET_MASK;
        uint16_t selector = tile_selector(first, tile);
        descriptor_write(extender, selector,
                         descriptor_make(base + tile * SEGMENT_BYTES, limit, CLIENT_DATA));
        selector_record(extender, selector)->use = tile == 0 ? SELECTOR_OF_BLOCK : SELECTOR_OF_TILE;
    }
    free_tiles(extender, first, count, tiles_held(extender, first));
}

uint16_t tiled_block_allocate(Client *client, uint64_t bytes)
{
    Block *block = bytes <= UINT32_MAX ? block_allocate(client, (uint32_t)bytes) : NULL;
    if (!block)
        return 0;
    uint16_t selector = selectors_allocate(client, tiles_for(client, block->bytes));
    block->selector = selector;
    if (selector)
        describe_tiles(client, selector, block->run.address, block->bytes);
    else
        block_free(client->extender, block);
    return selector;
}

bool tiled_block_resize(Client *client, Block *block, uint64_t bytes)
{
    if (bytes > UINT32_MAX || !reserve_tiles(client, block->selector, (uint32_t)bytes))
        return false;
    bool is_resized = block_resize(block, (uint32_t)bytes);
    describe_tiles(client, block->selector, block->run.address, block->bytes);
    return is_resized;
}

Block *tiled_block_find(Extender *extender, uint16_t selector)
{
    const LdtRecord *record = selector_record(extender, selector);
    for (size_t i = extender->block_count; record && record->use == SELECTOR_OF_BLOCK && i-- > 0;) {
        if (extender->blocks[i].selector == client_selector(extender->client, selector) &&
            extender->clients[extender->blocks[i].owner - 1].tables == extender->client->tables)
            return &extender->blocks[i];
    }
    return NULL;
}

/* ---- Conventional memory ---- */

DosError dos_block_allocate(Client *client, uint16_t *size, uint16_t *segment, uint16_t *selector)
{
    Dos *dos = client->extender->dos;
    DosError error = dos_allocate(dos, size, segment);
    if (error != DOS_OK)
        return error;
    *selector = selectors_allocate(client, tiles_for(client, *size * PARAGRAPH));
    if (!*selector) {
        dos_free(dos, *segment);
        *size = 0;
        return DOS_OUT_OF_MEMORY;
    }
    describe_tiles(client, *selector, real_address(*segment, 0), *size * PARAGRAPH);
    return DOS_OK;
}

DosError dos_block_resize(Client *client, uint16_t selector, uint16_t *size)
{
    Extender *extender = client->extender;
    const LdtRecord *record = selector_record(extender, selector);
    uint16_t segment;
    if (!record || !segment_of_selector(extender, selector, &segment))
        return DOS_INVALID_BLOCK;
    /* A program may shrink its own block through its PSP's selector. */
    if (record->use != SELECTOR_OF_BLOCK)
        return dos_resize(extender->dos, segment, size);

    unsigned held = tiles_held(extender, selector);
    if (!reserve_tiles(client, selector, *size * PARAGRAPH)) {
        *size = (uint16_t)(held * PARAGRAPHS_PER_TILE);
        return DOS_OUT_OF_MEMORY;
    }
    DosError error = dos_resize(extender->dos, segment, size);
    if (error == DOS_OK)
        describe_tiles(client, selector, real_address(segment, 0), *size * PARAGRAPH);
    else
        free_tiles(extender, selector, held, tiles_held(extender, selector));
    return error;
}

DosError dos_block_free(Client *client, uint16_t selector)
{
    Extender *extender = client->extender;
    Block *block = tiled_block_find(extender, selector);
    DosError error = DOS_OK;
    uint16_t segment;
    if (block)
        block_free(extender, block);
    else if (selector_record(extender, selector) &&
             segment_of_selector(extender, selector, &segment))
        error = dos_free(extender->dos, segment);
    else
        error = DOS_INVALID_BLOCK;
    if (error == DOS_OK)
        free_tiles(extender, selector, 0, tiles_held(extender, selector));
    return error;
}

void extender_report_blocks(const Extender *extender, LineSink sink)
{
    sink_line(sink, "handle    address        bytes  client");
    for (size_t i = 0; i < extender->block_count; i++) {
        const Block *block = &extender->blocks[i];
        sink_line(sink, "%08X  %08X  %10u  %6u", block->handle, block->run.address, block->bytes,
                  block->owner);
    }
}
