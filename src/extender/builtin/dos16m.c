/* DOS/16M: a BW program at ring 0, with all its selectors in the GDT. */
#include "extender/builtin/builtin.h"

enum {
    SELECTOR_GDT = 0x08,
    SELECTOR_KERNEL_DATA = 0x20,
    SELECTOR_PSP = 0x28,
    SELECTOR_ENVIRONMENT = 0x30,
    SELECTOR_LOW_MEMORY = 0x38,
    KERNEL_DATA_BYTES = 4 * KIB,

    /* A transparent selector equals its segment. The video memory and the ROMs have them. */
    FIRST_TRANSPARENT = 0xA000,
    TRANSPARENT_STEP = 0x0800,

    PREFER_EXTENDED = 0,
    PREFER_LOW = 1,
    FORCE_EXTENDED = 2,
    FORCE_LOW = 3,
    TRANSPARENT = 4,
    LAST_STRATEGY = 5,
};

static int set_strategy(Program *program, Registers *regs)
{
    if (regs->dh != 0) {
        call_unknown(program->client->extender->services, rational_calls.service, regs);
        return DOS_INVALID_FUNCTION;
    }
    regs->ax = regs->dl > LAST_STRATEGY ? UINT16_MAX : program->strategy;
    if (regs->dl <= LAST_STRATEGY)
        program->strategy = regs->dl;
    return CALL_OK;
}

/* DOS cannot be asked for an aligned block, so a small one is first put in the way. */
static DosError allocate_transparent(Client *client, Registers *regs)
{
    Dos *dos = client->extender->dos;
    uint16_t size = (uint16_t)MIN(regs->bx + 2U * DESCRIPTOR_BYTES, UINT16_MAX);
    uint16_t padding;
    DosError error = dos_allocate(dos, &size, &padding);
    if (error != DOS_OK) {
        regs->bx = size - MIN(size, 2 * DESCRIPTOR_BYTES);
        return error;
    }
    uint16_t wanted = (uint16_t)round_up(padding + 1, DESCRIPTOR_BYTES);
    uint16_t segment = 0;
    size = (uint16_t)(wanted - 1 - padding);
    dos_resize(dos, padding, &size);
    size = regs->bx;
    error = dos_allocate(dos, &size, &segment);
    dos_free(dos, padding);
    uint32_t bytes = MIN(MAX(regs->bx, 1) * PARAGRAPH, SEGMENT_BYTES);
    if (error == DOS_OK && segment == wanted &&
        selector_place(client, segment, real_address(segment, 0), bytes - 1, CLIENT_DATA)) {
        selector_record(client->extender, segment)->use = SELECTOR_OF_BLOCK;
        regs->ax = segment;
        return DOS_OK;
    }
    if (error == DOS_OK)
        dos_free(dos, segment);
    return DOS_OUT_OF_MEMORY;
}

static DosError allocate_low(Client *client, Registers *regs)
{
    uint16_t segment;
    return dos_block_allocate(client, &regs->bx, &segment, &regs->ax);
}

static DosError allocate_extended(Client *client, Registers *regs)
{
    regs->ax = tiled_block_allocate(client, (uint64_t)regs->bx * PARAGRAPH);
    if (regs->ax)
        return DOS_OK;
    uint32_t largest = pool_usage(client->extender->pool).largest_run * (PAGE_BYTES / PARAGRAPH);
    regs->bx = (uint16_t)MIN(largest, regs->bx - 1U);
    return DOS_OUT_OF_MEMORY;
}

static int allocate(Program *program, Registers *regs)
{
    Client *client = program->client;
    if (program->strategy >= TRANSPARENT)
        return allocate_transparent(client, regs);
    bool starts_low = program->strategy == PREFER_LOW || program->strategy == FORCE_LOW;
    uint16_t wanted = regs->bx;
    DosError error = (starts_low ? allocate_low : allocate_extended)(client, regs);
    if (error == DOS_OK || program->strategy >= FORCE_EXTENDED)
        return error;
    uint16_t largest = regs->bx;
    regs->bx = wanted;
    error = (starts_low ? allocate_extended : allocate_low)(client, regs);
    regs->bx = MAX(regs->bx, largest);
    return error;
}

static const BuiltinFunction functions[] = {
    {{AH(0x48), "allocate segments", "paragraphs=bx -> selector=ax"}, allocate},
    {{AH(0xFF), "set memory strategy", "strategy=dx -> previous=ax"}, set_strategy},
};

const CallTable rational_calls = CALL_TABLE("dos16m", "DOS/16M (Int 21h)", functions);

static bool serve(Client *client, uint8_t vector, Registers *regs)
{
    if (vector != VECTOR_DOS)
        return false;
    bool offers_eclipse = client->extender->policy.choice == EXTENDER_OS286;
    return serve_from_table(&rational_calls, client, regs) ||
           (offers_eclipse && serve_from_table(&eclipse_calls, client, regs));
}

static bool place_system_selectors(Client *client)
{
    CpuSystem system;
    tables_install(client, &system);
    const Block *kernel = block_allocate(client, KERNEL_DATA_BYTES);
    if (!kernel)
        return false;
    selector_place(client, SELECTOR_GDT, system.gdtr.base, system.gdtr.limit, CLIENT_DATA);
    selector_place(client, SELECTOR_KERNEL_DATA, kernel->run.address, KERNEL_DATA_BYTES - 1,
                   CLIENT_DATA);
    selector_place(client, SELECTOR_LOW_MEMORY, 0, SEGMENT_BYTES - 1, CLIENT_DATA);
    for (uint32_t segment = FIRST_TRANSPARENT; segment < SEGMENT_BYTES; segment += TRANSPARENT_STEP)
        selector_place(client, (uint16_t)segment, segment * PARAGRAPH, SEGMENT_BYTES - 1,
                       CLIENT_DATA);
    return client_map_psp(client, SELECTOR_PSP, SELECTOR_ENVIRONMENT);
}

bool dos16m_start(Extender *extender, const Executable *executable, Registers *regs, Error *error)
{
    static const ClientKind kind = {
        .services = serve, .end = program_end, .has_processor_frames = true};
    const ExpModule *module = &executable->exp;
    ClientOptions options = {.kind = &kind, .tables = TABLES_OWN_GDT, .is_privileged = true};
    Program *program = program_start(extender, executable, options, error);
    if (!program || !segments_load(program, module, error))
        return false;
    if (!place_system_selectors(program->client))
        return lack_memory(error, KERNEL_DATA_BYTES);
    regs->cs = module->cs;
    regs->eip = module->eip;
    regs->ss = module->ss & ~SELECTOR_RPL;
    regs->esp = module->esp;
    regs->ds = regs->es = SELECTOR_PSP;
    return true;
}
