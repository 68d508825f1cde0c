/* The GDT and the LDT, which are real tables in guest memory, and access through selectors. */
#include "extender/core.h"

/* Offsets in the system pages. The GDT shares a page with the LDT's first entries. */
enum {
    GDT_OFFSET = 0,
    LDT_OFFSET = 0x100,
    LDT_BYTES = LDT_ENTRIES * DESCRIPTOR_BYTES,
    IDT_OFFSET = LDT_OFFSET + LDT_BYTES,
    IDT_BYTES = VECTOR_COUNT * DESCRIPTOR_BYTES,
    LOCKED_STACK_OFFSET = LDT_BYTES + PAGE_BYTES,
    SYSTEM_BYTES = LOCKED_STACK_OFFSET + SEGMENT_BYTES,

    TYPE_LDT = 2,
    BIOS_DATA_BASE = 0x400,
};

static uint32_t descriptor_address(const Extender *extender, uint16_t selector)
{
    uint32_t table = selector & SELECTOR_IN_LDT ? LDT_OFFSET : GDT_OFFSET;
    return extender->system_pages.address + table + (selector & ~(DESCRIPTOR_BYTES - 1U));
}

uint64_t descriptor_read(Extender *extender, uint16_t selector)
{
    uint64_t descriptor;
    memory_read(extender->memory, descriptor_address(extender, selector), &descriptor,
                sizeof descriptor);
    return descriptor;
}

void descriptor_write(Extender *extender, uint16_t selector, uint64_t descriptor)
{
    memory_write(extender->memory, descriptor_address(extender, selector), &descriptor,
                 sizeof descriptor);
    extender->descriptors_changed = true;
}

bool tables_create(Extender *extender)
{
    if (!pool_allocate(extender->pool, pages_for(SYSTEM_BYTES), 0, &extender->system_pages))
        return false;
    uint32_t ldt = extender->system_pages.address + LDT_OFFSET;
    uint32_t stack = extender->system_pages.address + LOCKED_STACK_OFFSET;
    const struct {
        uint16_t selector, attributes;
        uint32_t base;
    } segments[] = {
        {SELECTOR_LDT, SEGMENT_PRESENT | TYPE_LDT, ldt},
        {SELECTOR_ROM, CLIENT_CODE, ROM_BASE},
        {SELECTOR_ROM_ALIAS, CLIENT_CODE, ROM_BASE},
        {SELECTOR_LOCKED_STACK_16, CLIENT_DATA, stack},
        {SELECTOR_LOCKED_STACK_32, CLIENT_DATA | SEGMENT_BIG, stack},
        {SELECTOR_LDT_DATA, CLIENT_DATA, ldt},
        {SELECTOR_BIOS_DATA, CLIENT_DATA, BIOS_DATA_BASE},
    };
    for (size_t i = 0; i < COUNT_OF(segments); i++)
        descriptor_write(
            extender, segments[i].selector,
            descriptor_make(segments[i].base, SEGMENT_BYTES - 1, segments[i].attributes));
    extender->ldt_used = LDT_RESERVED_ENTRIES;
    return true;
}

void tables_destroy(Extender *extender)
{
    pool_free(extender->pool, extender->system_pages);
    extender->system_pages = (PageRun){0};
}

void tables_install(const Extender *extender, CpuSystem *system)
{
    uint32_t start = extender->system_pages.address;
    system->gdtr = (TableRegister){.base = start + GDT_OFFSET, .limit = GDT_BYTES - 1};
    system->idtr = (TableRegister){.base = start + IDT_OFFSET, .limit = IDT_BYTES - 1};
    system->ldtr =
        segment_make(SELECTOR_LDT, start + LDT_OFFSET, LDT_BYTES - 1, SEGMENT_PRESENT | TYPE_LDT);
}

/* ---- Allocation ---- */

static uint16_t selector_at(unsigned index)
{
    return (uint16_t)(index << SELECTOR_INDEX_SHIFT | SELECTOR_IN_LDT | CLIENT_RING);
}

LdtRecord *selector_record(Extender *extender, uint16_t selector)
{
    LdtRecord *record = &extender->ldt[selector >> SELECTOR_INDEX_SHIFT];
    return (selector & SELECTOR_IN_LDT) && record->owner ? record : NULL;
}

bool selectors_claim(Client *client, uint16_t first, unsigned count)
{
    Extender *extender = client->extender;
    unsigned start = first >> SELECTOR_INDEX_SHIFT;
    if (!(first & SELECTOR_IN_LDT) || start + count > LDT_ENTRIES)
        return false;
    for (unsigned index = start; index < start + count; index++) {
        if (extender->ldt[index].owner)
            return false;
    }
    for (unsigned index = start; index < start + count; index++) {
        extender->ldt[index] = (LdtRecord){.owner = client->number};
        descriptor_write(extender, selector_at(index),
                         descriptor_make(0, 0, client_data_attributes(client)));
    }
    extender->ldt_used = MAX(extender->ldt_used, start + count);
    return true;
}

uint16_t selectors_allocate(Client *client, unsigned count)
{
    unsigned run = 0;
    for (unsigned index = LDT_RESERVED_ENTRIES; count > 0 && index < LDT_ENTRIES; index++) {
        run = client->extender->ldt[index].owner ? 0 : run + 1;
        if (run == count) {
            uint16_t first = selector_at(index + 1 - count);
            selectors_claim(client, first, count);
            return first;
        }
    }
    return 0;
}

uint16_t selector_create(Client *client, uint32_t base, uint32_t limit, uint16_t attributes)
{
    uint16_t selector = selectors_allocate(client, 1);
    if (selector)
        descriptor_write(client->extender, selector, descriptor_make(base, limit, attributes));
    return selector;
}

uint16_t selector_of_segment(Client *client, uint16_t segment)
{
    Extender *extender = client->extender;
    uint64_t wanted = descriptor_make(real_address(segment, 0), SEGMENT_BYTES - 1, CLIENT_DATA);
    for (unsigned index = LDT_RESERVED_ENTRIES; index < extender->ldt_used; index++) {
        LdtRecord record = extender->ldt[index];
        if (record.owner == client->number && record.use == SELECTOR_OF_SEGMENT &&
            descriptor_read(extender, selector_at(index)) == wanted)
            return selector_at(index);
    }
    uint16_t selector = selectors_allocate(client, 1);
    if (selector) {
        descriptor_write(extender, selector, wanted);
        selector_record(extender, selector)->use = SELECTOR_OF_SEGMENT;
    }
    return selector;
}

void selector_free(Extender *extender, uint16_t selector)
{
    extender->ldt[selector >> SELECTOR_INDEX_SHIFT] = (LdtRecord){0};
    descriptor_write(extender, selector, 0);
}

void selectors_enter_client(Client *client)
{
    Extender *extender = client->extender;
    for (unsigned index = 0; index < LDT_RESERVED_ENTRIES; index++) {
        client->outer_records[index] = extender->ldt[index];
        client->outer_descriptors[index] = descriptor_read(extender, selector_at(index));
    }
}

bool selector_claim_reserved(Client *client, uint16_t selector)
{
    unsigned index = selector >> SELECTOR_INDEX_SHIFT;
    const LdtRecord *record = selector_record(client->extender, selector);
    if (record && index < LDT_RESERVED_ENTRIES && record->owner != client->number)
        selector_free(client->extender, selector);
    return selectors_claim(client, selector, 1);
}

void selectors_leave_client(Client *client)
{
    Extender *extender = client->extender;
    for (unsigned index = 0; index < extender->ldt_used; index++) {
        if (extender->ldt[index].owner == client->number)
            selector_free(extender, selector_at(index));
    }
    for (unsigned index = 0; index < LDT_RESERVED_ENTRIES; index++) {
        LdtRecord outer = client->outer_records[index];
        if (outer.owner && !extender->ldt[index].owner &&
            extender->clients[outer.owner - 1].is_alive) {
            extender->ldt[index] = outer;
            descriptor_write(extender, selector_at(index), client->outer_descriptors[index]);
        }
    }
}

/* ---- Access. It reads the tables itself, since the CPU may be in real mode. ---- */

Segment selector_segment(Extender *extender, uint16_t selector)
{
    bool exists = (selector & SELECTOR_IN_LDT) || (selector > SELECTOR_RPL && selector < GDT_BYTES);
    Segment segment =
        segment_from_descriptor(selector, exists ? descriptor_read(extender, selector) : 0);
    return segment.attributes & SEGMENT_NOT_SYSTEM ? segment : segment_make(selector, 0, 0, 0);
}

bool segment_of_selector(Extender *extender, uint16_t selector, uint16_t *segment)
{
    Segment found = selector_segment(extender, selector);
    if (!found.attributes || found.base % PARAGRAPH != 0 || found.base >= MIB)
        return false;
    *segment = (uint16_t)(found.base / PARAGRAPH);
    return true;
}

Reach client_reach(Client *client, uint16_t selector, uint32_t offset, bool write)
{
    Segment segment = selector_segment(client->extender, selector);
    int64_t bound = write ? segment.write_bound : segment.read_bound;
    int64_t room = -bound - (uint32_t)(offset - segment.first);
    return (Reach){.address = segment.base + offset,
                   .room = (uint32_t)MIN(MAX(room, 0), UINT32_MAX)};
}

bool client_read(Client *client, uint16_t selector, uint32_t offset, void *into, uint32_t length)
{
    Reach reach = client_reach(client, selector, offset, false);
    if (reach.room >= length)
        memory_read(client->extender->memory, reach.address, into, length);
    return reach.room >= length;
}

bool client_write(Client *client, uint16_t selector, uint32_t offset, const void *from,
                  uint32_t length)
{
    Reach reach = client_reach(client, selector, offset, true);
    if (reach.room >= length)
        memory_write(client->extender->memory, reach.address, from, length);
    return reach.room >= length;
}
