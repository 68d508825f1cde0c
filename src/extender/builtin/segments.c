/* Segments as Phar Lap and Eclipse have them: each is a block that can grow. */
#include "extender/builtin/builtin.h"

enum { LARGEST_BYTE_LIMIT = 0xFFFFF };

static uint64_t descriptor_for(uint32_t base, uint32_t bytes, uint16_t attributes)
{
    uint32_t limit = MAX(bytes, 1) - 1;
    return descriptor_make(base, limit > LARGEST_BYTE_LIMIT ? limit | PAGE_OFFSET_MASK : limit,
                           attributes & ~SEGMENT_GRANULAR);
}

uint32_t program_pages(const Program *program)
{
    const Extender *extender = program->client->extender;
    uint32_t pages = 0;
    for (size_t i = 0; i < extender->block_count; i++) {
        if (extender->blocks[i].owner == program->client->number)
            pages += extender->blocks[i].run.pages;
    }
    return pages;
}

uint32_t program_free_pages(const Program *program)
{
    uint32_t allowed = program->most_pages - MIN(program_pages(program), program->most_pages);
    return MIN(allowed, pool_usage(program->pool).largest_run);
}

/* Even an empty segment has a page, so that its base tells it from the others. */
static Block *allocate_block(Program *program, uint64_t bytes)
{
    if (bytes > UINT32_MAX || pages_for(MAX(bytes, 1)) > program_free_pages(program))
        return NULL;
    Block *block = block_allocate_in(program->client, program->pool, (uint32_t)MAX(bytes, 1), 0);
    if (block)
        block->bytes = (uint32_t)bytes;
    return block;
}

static void show_block(Extender *extender, uint16_t selector, const Block *block,
                       uint16_t attributes)
{
    descriptor_write(extender, selector,
                     descriptor_for(block->run.address, block->bytes, attributes));
    selector_record(extender, selector)->use = SELECTOR_OF_BLOCK;
}

Block *segment_block(Program *program, uint16_t selector)
{
    Extender *extender = program->client->extender;
    const LdtRecord *record = selector_record(extender, selector);
    uint32_t base = selector_segment(extender, selector).base;
    for (size_t i = 0; record && record->use == SELECTOR_OF_BLOCK && i < extender->block_count;
         i++) {
        if (extender->blocks[i].run.address == base)
            return &extender->blocks[i];
    }
    return NULL;
}

uint16_t segment_allocate(Program *program, uint64_t bytes, uint16_t attributes)
{
    Extender *extender = program->client->extender;
    Block *block = allocate_block(program, bytes);
    if (!block)
        return 0;
    uint16_t selector = selectors_allocate(program->client, 1);
    block->selector = selector;
    if (selector)
        show_block(extender, selector, block, attributes);
    else
        block_free(extender, block);
    return selector;
}

uint16_t segment_alias(Program *program, uint16_t selector, uint16_t attributes)
{
    Extender *extender = program->client->extender;
    Segment segment = selector_segment(extender, selector);
    uint16_t alias = selector_create(program->client, segment.base, segment.limit, attributes);
    if (alias && segment_block(program, selector))
        selector_record(extender, alias)->use = SELECTOR_OF_BLOCK;
    return alias;
}

/* The next selector from `*index` on that shows the block at `base`, or 0. */
static uint16_t next_selector_of(Client *client, uint32_t base, unsigned *index)
{
    for (; *index < client->tables->used; ++*index) {
        uint16_t selector = selector_at(client, *index);
        if (client->tables->records[*index].use == SELECTOR_OF_BLOCK &&
            selector_segment(client->extender, selector).base == base) {
            ++*index;
            return selector;
        }
    }
    return 0;
}

static bool has_mapping_in(const Program *program, PageRun run)
{
    for (const Mapping *mapping = program->client->mappings;
         mapping < program->client->mappings + MOST_MAPPINGS; mapping++) {
        if (mapping->run.pages && (mapping->run.address - run.address < run_bytes(run) ||
                                   mapping->target - run.address < run_bytes(run)))
            return true;
    }
    return false;
}

static bool resize_block(Program *program, Block *block, uint32_t bytes)
{
    uint32_t pages = pages_for(MAX(bytes, 1));
    PageRun growth = {run_end(block->run), pages - block->run.pages};
    if (pages < block->run.pages)
        mappings_close(program->client,
                       (PageRun){block->run.address + (pages << PAGE_SHIFT), -growth.pages});
    if (pages > block->run.pages && program_pages(program) + growth.pages > program->most_pages)
        return false;
    if (pages > block->run.pages && has_mapping_in(program, block->run)) {
        if (!pool_claim(block->pool, growth))
            return false;
        block->run.pages = pages;
    }
    if (!block_resize(block, MAX(bytes, 1)))
        return false;
    block->bytes = bytes;
    return true;
}

DosError segment_resize(Program *program, uint16_t selector, uint64_t bytes)
{
    Client *client = program->client;
    Block *block = segment_block(program, selector);
    if (!block)
        return DOS_INVALID_BLOCK;
    uint32_t base = block->run.address;
    if (bytes > UINT32_MAX || !resize_block(program, block, (uint32_t)bytes))
        return DOS_OUT_OF_MEMORY;
    for (unsigned index = 0; (selector = next_selector_of(client, base, &index));)
        show_block(client->extender, selector, block,
                   selector_segment(client->extender, selector).attributes);
    if (block->run.address != base && program->move_handler.selector) {
        Registers regs = client_registers(client);
        client_call_procedure(client, program->move_handler, &regs, NULL, 0);
    }
    return DOS_OK;
}

/* The memory goes with the last selector that shows it. */
DosError segment_free(Program *program, uint16_t selector)
{
    Extender *extender = program->client->extender;
    if (!selector_record(extender, selector))
        return DOS_INVALID_BLOCK;
    Block *block = segment_block(program, selector);
    uint16_t segment;
    if (!block && selector_record(extender, selector)->use == SELECTOR_OF_BLOCK &&
        segment_of_selector(extender, selector, &segment))
        return dos_block_free(program->client, selector);
    selector_free(extender, selector);
    if (block && !next_selector_of(program->client, block->run.address, &(unsigned){0}))
        block_free(extender, block);
    return DOS_OK;
}

static uint32_t units_in(uint64_t pages, uint32_t unit)
{
    return (uint32_t)(pages * PAGE_BYTES / unit);
}

int allocate_in_units(Program *program, Registers *regs, uint32_t unit)
{
    Client *client = program->client;
    uint64_t bytes = (uint64_t)client_offset(client, regs->ebx) * unit;
    uint16_t selector = segment_allocate(program, bytes, client_data_attributes(client));
    program->memory_error = !selector;
    if (!selector) {
        client_set_offset(client, &regs->ebx, units_in(program_free_pages(program), unit));
        return DOS_OUT_OF_MEMORY;
    }
    client_set_offset(client, &regs->eax, selector);
    return CALL_OK;
}

int resize_in_units(Program *program, Registers *regs, uint32_t unit)
{
    Client *client = program->client;
    DosError error =
        segment_resize(program, regs->es, (uint64_t)client_offset(client, regs->ebx) * unit);
    program->memory_error = error == DOS_OUT_OF_MEMORY;
    if (error == DOS_OUT_OF_MEMORY) {
        uint32_t pages = segment_block(program, regs->es)->run.pages + program_free_pages(program);
        client_set_offset(client, &regs->ebx, units_in(pages, unit));
    }
    return error;
}

int free_segment(Program *program, Registers *regs)
{
    uint16_t selector = client_selector(program->client, regs->es);
    if (selector == regs->cs || selector == regs->ss)
        return DOS_INVALID_BLOCK;
    return segment_free(program, selector);
}

/* ---- Loading ---- */

static bool load_segment(Program *program, const ExpModule *module, const ExpSegment *segment)
{
    Client *client = program->client;
    Extender *extender = client->extender;
    uint16_t attributes = segment->attributes | SEGMENT_ACCESSED;
    if (!selectors_claim(client, segment->selector, 1))
        return false;
    if (segment->shown) {
        const Block *shown = segment_block(program, segment->shown);
        if (!shown)
            return false;
        Block view = *shown;
        view.bytes = segment->bytes;
        show_block(extender, segment->selector, &view, attributes);
        return true;
    }
    Block *block = allocate_block(program, segment->bytes);
    if (!block)
        return false;
    block->selector = client_selector(client, segment->selector);
    show_block(extender, segment->selector, block, attributes);
    uint32_t address = block->run.address;
    exp_read_segment(module, segment,
                     memory_writable_span(extender->memory, address,
                                          module->load_offset + segment->image_bytes));
    /* A program is linked at an offset so that null pointers fault. */
    memory_set_kind(extender->memory, address, module->load_offset & ~PAGE_OFFSET_MASK,
                    PAGE_ABSENT);
    return true;
}

bool segments_load(Program *program, const ExpModule *module, Error *error)
{
    uint64_t bytes = 0;
    for (const ExpSegment *segment = module->segments;
         segment < module->segments + module->segment_count; segment++) {
        bytes += segment->shown ? 0 : segment->bytes;
        if (!load_segment(program, module, segment))
            return lack_memory(error, bytes);
    }
    program->code_selector = client_selector(program->client, module->cs);
    program->data_selector = client_selector(program->client, module->ds);
    return true;
}
