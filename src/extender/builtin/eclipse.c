/*
 * Eclipse's OS/286 and OS/386: their start, and their calls for segments and pages. Only a few of
 * the calls' registers were ever published, and the rest follow those; docs/extenders.md says
 * which.
 */
#include "extender/builtin/builtin.h"
#include "extender/dpmi/dpmi.h"

enum {
    VERSION_MARK = 0x41490000, /* "AI", for A. I. Architects. */
    SELECTOR_MONOCHROME = 0xB0,
    SELECTOR_COLOUR = 0xB8,
    SCREEN_BYTES = 32 * KIB,
    LARGEST_BYTE_LIMIT = 0xFFFFF,

    TYPE_WINDOW = 1 << 0,
    TYPE_REAL = 1 << 1,

    CREATE_WINDOW = 0xE801,
    CHANGE_TO_CODE = 0xE901,
    CHANGE_TO_DATA = 0xE902,
    CHANGE_LIMIT = 0xE905,
    ENTRY_BY_ADDRESS = 0xEB00,
    ENTRY_BY_16_BIT_POINTER = 0xEB02,
    MAP_PAGES = 0xEB05,
    LOCK_PAGES = 0xEB06,
    ENTRY_PRESENT_AND_WRITABLE = 3,
    FIRST_FUNCTION = 0xE0,
    LAST_FUNCTION = 0xED,
};

static uint32_t size_in(const Registers *regs)
{
    return join_words(regs->cx, regs->dx);
}

static uint32_t address_in(const Registers *regs)
{
    return join_words(regs->si, regs->bx);
}

static uint32_t limit_for(uint32_t bytes)
{
    return bytes - 1 > LARGEST_BYTE_LIMIT ? (bytes - 1) | PAGE_OFFSET_MASK : bytes - 1;
}

static uint16_t code_attributes(const Client *client)
{
    return client->is_32_bit ? CODE_32 : CLIENT_CODE;
}

static int return_selector(Program *program, Registers *regs, uint16_t selector)
{
    client_set_offset(program->client, &regs->eax, selector);
    return selector ? CALL_OK : DOS_OUT_OF_MEMORY;
}

/* ---- Segments ---- */

/* A code selector's data alias is the same selector with bit 3 flipped. */
static int create_code(Program *program, Registers *regs)
{
    Client *client = program->client;
    Extender *extender = client->extender;
    uint16_t first = selectors_allocate(client, 3);
    uint16_t held =
        first ? segment_allocate(program, size_in(regs), client_data_attributes(client)) : 0;
    uint16_t data = first + (first & DESCRIPTOR_BYTES);
    uint16_t code = data ^ DESCRIPTOR_BYTES;
    for (uint16_t i = 0; first && i < 3; i++) {
        uint16_t selector = (uint16_t)(first + i * DESCRIPTOR_BYTES);
        Segment segment = selector_segment(extender, held);
        if (!held || (selector != data && selector != code)) {
            selector_free(extender, selector);
            continue;
        }
        uint16_t attributes =
            selector == code ? code_attributes(client) : client_data_attributes(client);
        descriptor_write(extender, selector,
                         descriptor_make(segment.base, segment.limit, attributes));
        selector_record(extender, selector)->use = SELECTOR_OF_BLOCK;
    }
    if (held) {
        segment_block(program, held)->selector = code;
        segment_free(program, held);
    }
    return return_selector(program, regs, held ? code : 0);
}

static int create_data(Program *program, Registers *regs)
{
    return return_selector(
        program, regs,
        segment_allocate(program, size_in(regs), client_data_attributes(program->client)));
}

static int create_real(Program *program, Registers *regs)
{
    uint16_t size = (uint16_t)MIN(round_up(size_in(regs), PARAGRAPH) / PARAGRAPH, UINT16_MAX);
    uint16_t segment;
    uint16_t selector = 0;
    dos_block_allocate(program->client, &size, &segment, &selector);
    return return_selector(program, regs, selector);
}

static int create_window(Program *program, Registers *regs)
{
    Client *client = program->client;
    Reach reach = {address_in(regs), UINT32_MAX};
    if (regs->ax == CREATE_WINDOW)
        reach = client_reach(client, regs->ds, address_in(regs), false);
    if (size_in(regs) == 0 || size_in(regs) > reach.room)
        return DOS_INVALID_BLOCK;
    return return_selector(program, regs,
                           selector_create(client, reach.address, limit_for(size_in(regs)),
                                           client_data_attributes(client)));
}

static int create_huge(Program *program, Registers *regs)
{
    return return_selector(program, regs, tiled_block_allocate(program->client, size_in(regs)));
}

static int change_segment(Program *program, Registers *regs)
{
    Client *client = program->client;
    Segment segment = selector_segment(client->extender, regs->bx);
    if (!selector_record(client->extender, regs->bx))
        return DOS_INVALID_BLOCK;
    if (regs->ax == CHANGE_LIMIT && segment_block(program, regs->bx))
        return segment_resize(program, regs->bx, size_in(regs));
    if (regs->ax == CHANGE_TO_CODE || regs->ax == CHANGE_TO_DATA)
        segment.attributes =
            regs->ax == CHANGE_TO_CODE ? code_attributes(client) : client_data_attributes(client);
    else if (regs->ax == CHANGE_LIMIT)
        segment.limit = limit_for(size_in(regs));
    else
        segment.base = size_in(regs);
    descriptor_write(
        client->extender, regs->bx,
        descriptor_make(segment.base, segment.limit, segment.attributes & ~SEGMENT_GRANULAR));
    return CALL_OK;
}

static int describe_segment(Program *program, Registers *regs)
{
    Segment segment = selector_segment(program->client->extender, regs->bx);
    if (!segment.attributes)
        return DOS_INVALID_BLOCK;
    const Block *block = segment_block(program, regs->bx);
    const LdtRecord *record = selector_record(program->client->extender, regs->bx);
    regs->di = block ? block->selector : regs->bx;
    bool is_window =
        !record || record->use != SELECTOR_OF_BLOCK || (regs->di ^ regs->bx) > SELECTOR_RPL;
    regs->ax = (is_window ? TYPE_WINDOW : 0) | (segment.base < MIB ? TYPE_REAL : 0);
    split_words(segment.limit + 1, &regs->cx, &regs->dx);
    split_words(segment.base, &regs->si, &regs->bx);
    return CALL_OK;
}

static int transfer_block(Program *program, Registers *regs)
{
    Client *client = program->client;
    uint32_t length = client_offset(client, regs->ecx);
    Reach from = client_reach(client, regs->ds, client_offset(client, regs->esi), false);
    Reach to = client_reach(client, regs->es, client_offset(client, regs->edi), true);
    if (length > from.room || length > to.room)
        return DOS_INVALID_BLOCK;
    memory_move(client->extender->memory, to.address, from.address, length);
    return CALL_OK;
}

static int set_strategy(Program *program, Registers *regs)
{
    regs->ax = program->strategy;
    program->strategy = regs->bx;
    return CALL_OK;
}

/* Blocks are whole pages, and free ones are merged at once. */
static int compact_heap(Program *program, Registers *regs)
{
    (void)program;
    (void)regs;
    return CALL_OK;
}

/* ---- Pages ---- */

static int get_page_entry(Program *program, Registers *regs)
{
    uint32_t offset = regs->ax == ENTRY_BY_16_BIT_POINTER ? regs->dx : regs->edx;
    uint32_t address = selector_segment(program->client->extender, regs->ds).base + offset;
    return page_entry_read(program, regs->ax == ENTRY_BY_ADDRESS ? address_in(regs) : address,
                           &regs->eax);
}

static int map_or_free_pages(Program *program, Registers *regs)
{
    uint32_t first = address_in(regs) & ~PAGE_OFFSET_MASK;
    uint32_t pages = pages_for(size_in(regs));
    if (!program_has_pages(program, first, pages))
        return DOS_INVALID_BLOCK;
    if (regs->ax != MAP_PAGES)
        memory_discard(program->client->extender->memory, first, pages << PAGE_SHIFT);
    for (uint32_t at = first; at < first + (pages << PAGE_SHIFT); at += PAGE_BYTES)
        page_entry_write(program, at, regs->ax == MAP_PAGES ? at | ENTRY_PRESENT_AND_WRITABLE : 0);
    return CALL_OK;
}

static int lock_pages(Program *program, Registers *regs)
{
    return pages_lock(program, address_in(regs), pages_for(size_in(regs)), regs->ax == LOCK_PAGES);
}

static const BuiltinFunction functions[] = {
    {{AH(0xE0), "initialise real procedure", "path=ds:dx:str -> handle=ax"},
     eclipse_load_procedure},
    {{AH(0xE1), "call real procedure", "handle=al buffer=ds:dx:ptr sent=cx wanted=bx"},
     eclipse_call_procedure},
    {{AH(0xE2), "set signal handler", "handle=al handler=ds:dx:ptr"}, eclipse_set_signal_handler},
    {{AH(0xE3), "issue real interrupt", "vector=al registers=ds:dx:in[18] wanted=bx"},
     eclipse_interrupt_real_mode},
    {{AX(0xE500), "set heap strategy", "strategy=bx -> previous=ax"}, set_strategy},
    {{AX(0xE501), "compact heap", ""}, compact_heap},
    {{AH(0xE6), "issue signal", "handle=al"}, eclipse_signal},
    {{AH(0xE7), "create code segment", "bytes=cx:dx -> selector=ax"}, create_code},
    {{AX(0xE800), "create data segment", "bytes=cx:dx -> selector=ax"}, create_data},
    {{AX(0xE801), "create data window", "parent=ds offset=si:bx bytes=cx:dx -> selector=ax"},
     create_window},
    {{AX(0xE802), "create real segment", "bytes=cx:dx -> selector=ax"}, create_real},
    {{AX(0xE803), "create real window", "address=si:bx bytes=cx:dx -> selector=ax"}, create_window},
    {{AX(0xE806), "create shareable segment", "bytes=cx:dx -> selector=ax"}, create_data},
    {{AX(0xE901), "change to code", "selector=bx"}, change_segment},
    {{AX(0xE902), "change to data", "selector=bx"}, change_segment},
    {{AX(0xE905), "change size", "selector=bx bytes=cx:dx"}, change_segment},
    {{AX(0xE906), "change base", "selector=bx base=cx:dx"}, change_segment},
    {{AH(0xEA), "allocate huge segment", "bytes=cx:dx -> selector=ax"}, create_huge},
    {{AX(0xEB00), "get page entry by address", "address=si:bx -> entry=eax"}, get_page_entry},
    {{AX(0xEB02), "get page entry by 16-bit pointer", "selector=ds offset=dx -> entry=eax"},
     get_page_entry},
    {{AX(0xEB03), "free mapped pages", "address=si:bx bytes=cx:dx"}, map_or_free_pages},
    {{AX(0xEB04), "get page entry by 32-bit pointer", "selector=ds offset=edx -> entry=eax"},
     get_page_entry},
    {{AX(0xEB05), "map pages", "address=si:bx bytes=cx:dx"}, map_or_free_pages},
    {{AX(0xEB06), "lock pages", "address=si:bx bytes=cx:dx"}, lock_pages},
    {{AX(0xEB07), "unlock pages", "address=si:bx bytes=cx:dx"}, lock_pages},
    {{AH(0xEC), "transfer block", "from=ds:si:ptr to=es:di:ptr bytes=cx"}, transfer_block},
    {{AH(0xED), "describe segment", "selector=bx -> type=al parent=di base=si:bx bytes=cx:dx"},
     describe_segment},
};

const CallTable eclipse_calls = CALL_TABLE("eclipse", "OS/286 and OS/386 (Int 21h)", functions);

/* ---- DOS's own functions ---- */

static int get_version(Program *program, Registers *regs)
{
    if (get_dos_version(program, regs))
        regs->ebx = VERSION_MARK | regs->bx;
    return CALL_SETS_FLAGS;
}

static int allocate_paragraphs(Program *program, Registers *regs)
{
    return allocate_in_units(program, regs, PARAGRAPH);
}

static int resize_paragraphs(Program *program, Registers *regs)
{
    return resize_in_units(program, regs, PARAGRAPH);
}

static const BuiltinFunction dos_functions[] = {
    {{AH(0x30), "get version", "-> version=ax mark=ebx"}, get_version},
    {{AH(0x48), "allocate segment", "paragraphs=ebx -> selector=ax"}, allocate_paragraphs},
    {{AH(0x49), "free segment", "selector=es"}, free_segment},
    {{AH(0x4A), "resize segment", "selector=es paragraphs=ebx"}, resize_paragraphs},
    {{AX(0x4B00), "execute program", "path=ds:dx:str block=es:bx:ptr"}, execute_program},
};

static bool serve_extensions(Client *client, Registers *regs)
{
    if (regs->ah < FIRST_FUNCTION || regs->ah > LAST_FUNCTION)
        return false;
    if (!serve_from_table(&eclipse_calls, client, regs)) {
        call_unknown(client->extender->services, eclipse_calls.service, regs);
        client_set_offset(client, &regs->eax, DOS_INVALID_FUNCTION);
        set_flag(regs, FLAG_CF, true);
    }
    return true;
}

static bool serve(Client *client, uint8_t vector, Registers *regs)
{
    static const CallTable dos_calls_32 = CALL_TABLE("eclipse", "OS/386's DOS", dos_functions);
    if (vector != VECTOR_DOS)
        return serve_fixed_selectors(client, vector, regs);
    return serve_extensions(client, regs) ||
           (client->is_32_bit && serve_from_table(&dos_calls_32, client, regs)) ||
           serve_wide_dos_call(client, regs);
}

static bool serve_dpmi_client(Client *client, uint8_t vector, Registers *regs)
{
    if (vector == VECTOR_DOS)
        return !client->is_32_bit && serve_extensions(client, regs);
    return dpmi_serve_client(client, vector, regs);
}

const ClientKind eclipse_dpmi_kind = {.services = serve_dpmi_client, .end = program_end};

bool eclipse_start(Extender *extender, const Executable *executable, Registers *regs, Error *error)
{
    static const ClientKind kind = {.services = serve, .end = program_end};
    bool is_32_bit = executable->kind == BUILTIN_OS386;
    ClientOptions options = {.is_32_bit = is_32_bit, .kind = &kind, .tables = TABLES_OWN_LDT};
    Program *program = program_start(extender, executable, options, error);
    if (!program)
        return false;
    program->has_vmm = is_32_bit;
    program->has_weitek = is_32_bit;
    selector_place(program->client, SELECTOR_MONOCHROME, MONO_TEXT, SCREEN_BYTES - 1, CLIENT_DATA);
    selector_place(program->client, SELECTOR_COLOUR, COLOUR_TEXT, SCREEN_BYTES - 1, CLIENT_DATA);
    return segments_start_fixed(program, &executable->exp, regs, error);
}
