/* The GDT and the LDT, which are real tables in guest memory, and access through selectors. */
#include "extender/core.h"

/* The small table shares a page with the first entries of the large one, which is allocated from.
 */
enum {
    SMALL_TABLE_OFFSET = 0,
    SMALL_TABLE_BYTES = 0x100,
    LARGE_TABLE_OFFSET = SMALL_TABLE_BYTES,
    LARGE_TABLE_BYTES = LDT_ENTRIES * DESCRIPTOR_BYTES,
    IDT_OFFSET = LARGE_TABLE_OFFSET + LARGE_TABLE_BYTES,
    IDT_BYTES = VECTOR_COUNT * DESCRIPTOR_BYTES,
    LOCKED_STACK_OFFSET = LARGE_TABLE_BYTES + PAGE_BYTES,
    SYSTEM_BYTES = LOCKED_STACK_OFFSET + SEGMENT_BYTES,

    TYPE_LDT = 2,
    ATTRIBUTES_SHIFT = 40,
    BIOS_DATA_BASE = 0x400,
};

static uint16_t large_table_bit(const Tables *tables)
{
    return tables->kind == TABLES_OWN_GDT ? 0 : SELECTOR_IN_LDT;
}

static bool is_in_large_table(const Tables *tables, uint16_t selector)
{
    return (selector & SELECTOR_IN_LDT) == large_table_bit(tables);
}

static TableRegister table_of(const Tables *tables, uint16_t selector)
{
    if (is_in_large_table(tables, selector))
        return (TableRegister){tables->pages.address + LARGE_TABLE_OFFSET, LARGE_TABLE_BYTES - 1};
    return (TableRegister){tables->pages.address + SMALL_TABLE_OFFSET, SMALL_TABLE_BYTES - 1};
}

static bool has_entry(const Tables *tables, uint16_t selector)
{
    return selector > SELECTOR_RPL && selector <= table_of(tables, selector).limit;
}

static uint32_t descriptor_address(const Tables *tables, uint16_t selector)
{
    return table_of(tables, selector).base + (selector & ~(DESCRIPTOR_BYTES - 1U));
}

uint64_t descriptor_read(Extender *extender, uint16_t selector)
{
    const Tables *tables = extender->client->tables;
    uint64_t descriptor = 0;
    if (has_entry(tables, selector))
        memory_read(extender->memory, descriptor_address(tables, selector), &descriptor,
                    sizeof descriptor);
    return descriptor;
}

static uint64_t with_ring(const Tables *tables, uint64_t descriptor)
{
    if (!(descriptor >> ATTRIBUTES_SHIFT & SEGMENT_NOT_SYSTEM))
        return descriptor;
    descriptor &= ~((uint64_t)SEGMENT_DPL << ATTRIBUTES_SHIFT);
    return descriptor | (uint64_t)tables->ring << (SEGMENT_DPL_SHIFT + ATTRIBUTES_SHIFT);
}

void descriptor_write(Extender *extender, uint16_t selector, uint64_t descriptor)
{
    const Tables *tables = extender->client->tables;
    descriptor = with_ring(tables, descriptor);
    if (has_entry(tables, selector))
        memory_write(extender->memory, descriptor_address(tables, selector), &descriptor,
                     sizeof descriptor);
    extender->descriptors_changed = true;
}

static bool create_tables(Extender *extender, Tables *tables, ClientOptions options)
{
    if (!pool_allocate(extender->pool, pages_for(SYSTEM_BYTES), 0, &tables->pages))
        return false;
    tables->kind = options.tables;
    tables->ring = options.is_privileged ? 0 : CLIENT_RING;
    tables->used = LDT_RESERVED_ENTRIES;
    TableRegister ldt = table_of(tables, SELECTOR_IN_LDT);
    const TableRegister rom = {ROM_BASE, ROM_BYTES - 1};
    const TableRegister stack = {tables->pages.address + LOCKED_STACK_OFFSET, SEGMENT_BYTES - 1};
    const struct {
        uint16_t selector, attributes;
        TableRegister extent;
    } segments[] = {
        {SELECTOR_LDT, SEGMENT_PRESENT | TYPE_LDT, ldt},
        {SELECTOR_ROM, CLIENT_CODE, rom},
        {SELECTOR_ROM_ALIAS, CLIENT_CODE, rom},
        {SELECTOR_LOCKED_STACK_16, CLIENT_DATA, stack},
        {SELECTOR_LOCKED_STACK_32, CLIENT_DATA | SEGMENT_BIG, stack},
        {SELECTOR_LDT_DATA, CLIENT_DATA, ldt},
        {SELECTOR_BIOS_DATA, CLIENT_DATA, {BIOS_DATA_BASE, SEGMENT_BYTES - 1}},
    };
    for (size_t i = 0; i < COUNT_OF(segments); i++)
        descriptor_write(extender, segments[i].selector,
                         descriptor_make(segments[i].extent.base, segments[i].extent.limit,
                                         segments[i].attributes));
    return true;
}

void tables_install(const Client *client, CpuSystem *system)
{
    const Tables *tables = client->tables;
    TableRegister ldt = table_of(tables, SELECTOR_IN_LDT);
    system->cpl = tables->ring;
    system->gdtr = table_of(tables, 0);
    system->idtr = (TableRegister){tables->pages.address + IDT_OFFSET, IDT_BYTES - 1};
    system->ldtr = segment_make(SELECTOR_LDT, ldt.base, ldt.limit, SEGMENT_PRESENT | TYPE_LDT);
}

/* ---- Allocation ---- */

uint16_t selector_at(const Client *client, unsigned index)
{
    return client_selector(
        client, (uint16_t)(index << SELECTOR_INDEX_SHIFT | large_table_bit(client->tables)));
}

LdtRecord *selector_record(Extender *extender, uint16_t selector)
{
    Tables *tables = extender->client->tables;
    LdtRecord *record = &tables->records[selector >> SELECTOR_INDEX_SHIFT];
    return is_in_large_table(tables, selector) && record->owner ? record : NULL;
}

bool selectors_claim(Client *client, uint16_t first, unsigned count)
{
    Tables *tables = client->tables;
    unsigned start = first >> SELECTOR_INDEX_SHIFT;
    if (!is_in_large_table(tables, first) || start + count > LDT_ENTRIES)
        return false;
    for (unsigned index = start; index < start + count; index++) {
        if (tables->records[index].owner)
            return false;
    }
    for (unsigned index = start; index < start + count; index++) {
        tables->records[index] = (LdtRecord){.owner = client->number};
        descriptor_write(client->extender, selector_at(client, index),
                         descriptor_make(0, 0, client_data_attributes(client)));
    }
    tables->used = MAX(tables->used, start + count);
    return true;
}

uint16_t selectors_allocate(Client *client, unsigned count)
{
    unsigned run = 0;
    for (unsigned index = LDT_RESERVED_ENTRIES; count > 0 && index < LDT_ENTRIES; index++) {
        run = client->tables->records[index].owner ? 0 : run + 1;
        if (run == count) {
            uint16_t first = selector_at(client, index + 1 - count);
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

uint16_t selector_place(Client *client, uint16_t selector, uint32_t base, uint32_t limit,
                        uint16_t attributes)
{
    if (is_in_large_table(client->tables, selector) && !selectors_claim(client, selector, 1))
        return 0;
    descriptor_write(client->extender, selector, descriptor_make(base, limit, attributes));
    return client_selector(client, selector);
}

uint16_t selector_of_segment(Client *client, uint16_t segment)
{
    Extender *extender = client->extender;
    const Tables *tables = client->tables;
    uint64_t wanted = with_ring(
        tables, descriptor_make(real_address(segment, 0), SEGMENT_BYTES - 1, CLIENT_DATA));
    for (unsigned index = LDT_RESERVED_ENTRIES; index < tables->used; index++) {
        LdtRecord record = tables->records[index];
        if (record.owner == client->number && record.use == SELECTOR_OF_SEGMENT &&
            descriptor_read(extender, selector_at(client, index)) == wanted)
            return selector_at(client, index);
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
    extender->client->tables->records[selector >> SELECTOR_INDEX_SHIFT] = (LdtRecord){0};
    descriptor_write(extender, selector, 0);
}

bool selectors_enter_client(Client *client, ClientOptions options)
{
    Extender *extender = client->extender;
    Tables *tables = &extender->tables[options.tables == TABLES_SHARED ? 0 : client->number];
    client->tables = tables;
    if (tables->users == 0 && !create_tables(extender, tables, options))
        return false;
    tables->users++;
    for (unsigned index = 0; index < LDT_RESERVED_ENTRIES; index++) {
        client->outer_records[index] = tables->records[index];
        client->outer_descriptors[index] = descriptor_read(extender, selector_at(client, index));
    }
    return true;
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
    Tables *tables = client->tables;
    for (unsigned index = 0; index < tables->used; index++) {
        if (tables->records[index].owner == client->number)
            selector_free(extender, selector_at(client, index));
    }
    for (unsigned index = 0; index < LDT_RESERVED_ENTRIES; index++) {
        LdtRecord outer = client->outer_records[index];
        if (outer.owner && !tables->records[index].owner &&
            extender->clients[outer.owner - 1].is_alive) {
            tables->records[index] = outer;
            descriptor_write(extender, selector_at(client, index),
                             client->outer_descriptors[index]);
        }
    }
    if (--tables->users == 0)
        pool_free(extender->pool, tables->pages);
}

/* ---- Access. It reads the tables itself, since the CPU may be in real mode. ---- */

Segment selector_segment(Extender *extender, uint16_t selector)
{
    Segment segment = segment_from_descriptor(selector, descriptor_read(extender, selector));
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
