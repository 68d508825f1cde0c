/* Phar Lap's calls for segments and their descriptors. */
#include "extender/builtin/builtin.h"

enum {
    ATTRIBUTES_SHIFT = 40,
    USE_32 = SEGMENT_BIG >> 8,
    DOS_CREATE_PSP = 0x2600,
    PSP_TAIL = 0x80,
    TAIL_BYTES = 0x80,

    /* The parameter block of function 2512h. */
    LOAD_TAIL = 0x06,
    LOAD_LDT = 0x0C,
    LOAD_PSP = 0x12,
    LOAD_IS_PROTECTED = 0x14,
    LOAD_EIP = 0x16,
    LOAD_CS = 0x1A,
    LOAD_ESP = 0x1C,
    LOAD_DATA_SELECTORS = 0x20,
    LOAD_BYTES = 0x2A,
    FIXED_DESCRIPTORS = 8,
};

static Segment segment_in_bx(Program *program, const Registers *regs)
{
    return selector_segment(program->client->extender, regs->bx);
}

/* CH is the descriptor's byte 6, though some programs give just 1 for "32-bit". */
static uint16_t attributes_in_cx(const Registers *regs)
{
    return regs->cl | (regs->ch & (USE_32 | 1) ? SEGMENT_BIG : 0);
}

int phar_lap_get_base(Program *program, Registers *regs)
{
    Segment segment = segment_in_bx(program, regs);
    if (!segment.attributes)
        return DOS_INVALID_BLOCK;
    regs->ecx = segment.base;
    return CALL_OK;
}

int phar_lap_get_physical_address(Program *program, Registers *regs)
{
    uint32_t address = regs->ebx;
    uint32_t entry;
    if (page_entry_read(program, address, &entry) != DOS_OK ||
        (memory_kind(program->client->extender->memory, address) & PAGE_ABSENT))
        return DOS_INVALID_BLOCK;
    for (const Mapping *mapping = program->client->mappings;
         mapping < program->client->mappings + MOST_MAPPINGS; mapping++) {
        if (regs->ebx - mapping->run.address < run_bytes(mapping->run))
            address = regs->ebx - mapping->run.address + mapping->target;
    }
    regs->ecx = address;
    return CALL_OK;
}

/* An empty segment simply moves to the memory, and is as fast as any. */
static int map_into_plain_segment(Program *program, Registers *regs, Block *empty)
{
    Extender *extender = program->client->extender;
    Segment segment = selector_segment(extender, regs->es);
    uint32_t offset = empty ? 0 : segment.limit + 1;
    if (empty)
        block_free(extender, empty);
    selector_record(extender, regs->es)->use = SELECTOR_PLAIN;
    descriptor_write(extender, regs->es,
                     descriptor_make(regs->ebx - offset, offset + (regs->ecx << PAGE_SHIFT) - 1,
                                     segment.attributes & ~SEGMENT_GRANULAR));
    regs->eax = offset;
    return CALL_OK;
}

/* For a segment that is to show two pieces of physical memory which lie apart. */
static Block *turn_into_mapping(Program *program, Segment segment)
{
    Extender *extender = program->client->extender;
    uint16_t held = segment_allocate(program, (uint64_t)segment.limit + 1, segment.attributes);
    if (held && mapping_open(program->client, segment_block(program, held)->run, segment.base)) {
        descriptor_write(extender, segment.selector, descriptor_read(extender, held));
        selector_record(extender, segment.selector)->use = SELECTOR_OF_BLOCK;
    }
    segment_free(program, held);
    return segment_block(program, segment.selector);
}

int phar_lap_map_physical(Program *program, Registers *regs)
{
    Block *block = segment_block(program, regs->es);
    if (!selector_record(program->client->extender, regs->es) || (regs->ebx & PAGE_OFFSET_MASK))
        return DOS_INVALID_BLOCK;
    if (regs->ecx == 0 || regs->ecx > PAGE_COUNT - (regs->ebx >> PAGE_SHIFT))
        return DOS_OUT_OF_MEMORY;
    Segment segment = selector_segment(program->client->extender, regs->es);
    if (block ? block->bytes == 0 : segment.base + segment.limit + 1 == regs->ebx)
        return map_into_plain_segment(program, regs, block);
    if (!block && !(block = turn_into_mapping(program, segment)))
        return DOS_OUT_OF_MEMORY;

    uint32_t old_bytes = block->bytes;
    uint32_t offset = run_bytes(block->run);
    DosError error =
        segment_resize(program, regs->es, offset + ((uint64_t)regs->ecx << PAGE_SHIFT));
    if (error != DOS_OK)
        return error;
    uint32_t base = selector_segment(program->client->extender, regs->es).base;
    if (!mapping_open(program->client, (PageRun){base + offset, regs->ecx}, regs->ebx)) {
        segment_resize(program, regs->es, old_bytes);
        return DOS_OUT_OF_MEMORY;
    }
    regs->eax = offset;
    return CALL_OK;
}

int phar_lap_alias(Program *program, Registers *regs)
{
    if (!segment_in_bx(program, regs).attributes)
        return DOS_INVALID_BLOCK;
    regs->eax = segment_alias(program, regs->bx, attributes_in_cx(regs));
    return regs->eax ? CALL_OK : DOS_OUT_OF_MEMORY;
}

int phar_lap_set_attributes(Program *program, Registers *regs)
{
    Segment segment = segment_in_bx(program, regs);
    if (!selector_record(program->client->extender, regs->bx))
        return DOS_INVALID_BLOCK;
    descriptor_write(program->client->extender, regs->bx,
                     descriptor_make(segment.base, segment.limit, attributes_in_cx(regs)));
    return CALL_OK;
}

int phar_lap_get_attributes(Program *program, Registers *regs)
{
    Segment segment = segment_in_bx(program, regs);
    if (!segment.attributes)
        return DOS_INVALID_BLOCK;
    regs->ecx = segment.attributes & (SEGMENT_BIG | UINT8_MAX);
    return CALL_OK;
}

int phar_lap_use_descriptor(Program *program, Registers *regs)
{
    Client *client = program->client;
    uint64_t descriptor = descriptor_read(client->extender, regs->bx);
    if (!selector_record(client->extender, regs->bx))
        return CALL_BAD_PARAMETER;
    if (regs->ecx == 0)
        return client_write(client, regs->ds, regs->edx, &descriptor, sizeof descriptor)
                   ? CALL_OK
                   : CALL_BAD_PARAMETER;
    if (!client_read(client, regs->ds, regs->edx, &descriptor, sizeof descriptor) ||
        !(descriptor >> ATTRIBUTES_SHIFT & SEGMENT_NOT_SYSTEM))
        return CALL_BAD_PARAMETER;
    descriptor_write(client->extender, regs->bx, descriptor);
    return CALL_OK;
}

/* The caller keeps the memory that it is running in. */
int phar_lap_free_all(Program *program, Registers *regs)
{
    Client *client = program->client;
    uint32_t code = selector_segment(client->extender, regs->cs).base;
    uint32_t stack = selector_segment(client->extender, regs->ss).base;
    for (unsigned index = 0; index < client->tables->used; index++) {
        const Block *block = segment_block(program, selector_at(client, index));
        if (block && block->run.address != code && block->run.address != stack)
            segment_free(program, selector_at(client, index));
    }
    return CALL_OK;
}

int phar_lap_set_move_handler(Program *program, Registers *regs)
{
    program->move_handler = exchange_handler(regs, program->move_handler);
    return CALL_OK;
}

/* ---- Loading a program for a debugger, which gets its LDT and does the rest ---- */

static uint16_t create_psp(Client *client, const uint8_t *block)
{
    Extender *extender = client->extender;
    uint16_t size = PSP_BYTES / PARAGRAPH;
    Registers real = {.eax = DOS_CREATE_PSP};
    if (dos_allocate(extender->dos, &size, &real.dx) != DOS_OK)
        return 0;
    uint16_t psp = real.dx;
    services_interrupt(extender->services, VECTOR_DOS, &real);
    Reach tail =
        client_reach(client, load16(block + LOAD_TAIL + 4), load32(block + LOAD_TAIL), false);
    memory_move(extender->memory, real_address(psp, PSP_TAIL), tail.address,
                MIN(tail.room, TAIL_BYTES));
    return psp;
}

static int load_flat(Program *program, const ExpModule *module, uint8_t *block)
{
    Client *client = program->client;
    Extender *extender = client->extender;
    uint16_t selector = segment_allocate(program, module->segments[0].bytes, DATA_32);
    uint16_t psp = selector ? create_psp(client, block) : 0;
    if (!psp) {
        segment_free(program, selector);
        return DOS_OUT_OF_MEMORY;
    }
    Segment image = selector_segment(extender, selector);
    exp_read_segment(module, module->segments,
                     memory_writable_span(extender->memory, image.base, module->segments[0].bytes));

    uint64_t ldt[FIXED_DESCRIPTORS];
    for (unsigned index = 0; index < FIXED_DESCRIPTORS; index++)
        ldt[index] = descriptor_read(extender, selector_at(client, index));
    uint16_t privilege = image.attributes & SEGMENT_DPL;
    ldt[EXP_FLAT_DATA / DESCRIPTOR_BYTES] = descriptor_read(extender, selector);
    ldt[EXP_FLAT_CODE / DESCRIPTOR_BYTES] =
        descriptor_make(image.base, image.limit, (CODE_32 & ~SEGMENT_DPL) | privilege);
    ldt[FIXED_PSP / DESCRIPTOR_BYTES] = ldt[FIXED_PSP_AGAIN / DESCRIPTOR_BYTES] =
        descriptor_make(real_address(psp, 0), PSP_BYTES - 1, (DATA_32 & ~SEGMENT_DPL) | privilege);
    client_write(client, load16(block + LOAD_LDT + 4), load32(block + LOAD_LDT), ldt, sizeof ldt);

    store16(block + LOAD_PSP, psp);
    store16(block + LOAD_IS_PROTECTED, true);
    store32(block + LOAD_EIP, module->eip);
    store16(block + LOAD_CS, client_selector(client, EXP_FLAT_CODE));
    store32(block + LOAD_ESP, module->esp);
    for (size_t at = LOAD_DATA_SELECTORS; at < LOAD_BYTES; at += sizeof(uint16_t))
        store16(block + at, client_selector(client, EXP_FLAT_DATA));
    return CALL_OK;
}

int phar_lap_load_for_debugging(Program *program, Registers *regs)
{
    Client *client = program->client;
    uint8_t block[LOAD_BYTES];
    char path[PATH_BYTES];
    if (!client_read(client, regs->es, regs->ebx, block, sizeof block))
        return CALL_BAD_PARAMETER;
    if (regs->ecx < FIXED_DESCRIPTORS * DESCRIPTOR_BYTES)
        return CALL_BUFFER_TOO_SMALL;
    memory_read_string(client->extender->memory,
                       client_reach(client, regs->ds, regs->edx, false).address, '\0', path,
                       sizeof path);
    Executable *executable = &client->extender->builtins->pending;
    Error error = {.status = EXIT_NOT_RUNNABLE};
    executable_free(executable);
    int status = DOS_INVALID_FORMAT;
    if (executable_open(client->extender, path, BUILTIN_PHAR_LAP, executable, &error) &&
        executable->exp.is_flat)
        status = load_flat(program, &executable->exp, block);
    executable_free(executable);
    client_write(client, regs->es, regs->ebx, block, sizeof block);
    regs->eax = FIXED_DESCRIPTORS;
    return error.status == EXIT_NOT_FOUND ? DOS_FILE_NOT_FOUND : status;
}
