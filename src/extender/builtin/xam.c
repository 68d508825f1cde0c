/*
 * IGC's X-AM: a REX program at 32 MB in one flat space, which asks for services by reading CR0.
 * Little of its interface was published; docs/extenders.md says what is unconfirmed.
 */
#include "extender/builtin/builtin.h"

enum {
    LOAD_ADDRESS = 32 * MIB,
    VERSION_MARK = 0x53470000, /* "SG" */
    SERVICES = 0xA0,
    LAST_SERVICE = 0x0A,

    /* These two are where Intel's Code Builder, which shares the structure, has them. */
    GLOBAL_PSP = 0x10,
    GLOBAL_LOAD_ADDRESS = 0x1C,
    GLOBAL_DATA_BYTES = PAGE_BYTES,
};

static int move_memory(Program *program, Registers *regs)
{
    Memory *memory = program->client->extender->memory;
    if ((uint64_t)MAX(regs->esi, regs->edi) + regs->ecx > memory->ram_size)
        return DOS_INVALID_BLOCK;
    memory_move(memory, regs->edi, regs->esi, regs->ecx);
    return CALL_OK;
}

static int get_real_address(Program *program, Registers *regs)
{
    uint32_t entry;
    return page_entry_read(program, regs->edx, &entry);
}

static int get_global_data(Program *program, Registers *regs)
{
    regs->edx = program->global_data;
    return CALL_OK;
}

static int call_real_mode(Program *program, Registers *regs)
{
    FarPointer target = far_from_number(regs->edx);
    Registers real = real_registers_for(program->client, regs);
    real.ds = real.es = target.segment;
    services_call_far(program->client->extender->services, target, &real);
    take_real_results(regs, &real);
    return CALL_SETS_FLAGS;
}

static const BuiltinFunction functions[] = {
    {{AX(0xA001), "move memory", "from=esi to=edi bytes=ecx"}, move_memory},
    {{AX(0xA005), "get real address", "address=edx -> real=edx"}, get_real_address},
    {{AX(0xA006), "relocate block", "from=esi to=edi bytes=ecx"}, move_memory},
    {{AX(0xA007), "get global data area", "-> address=edx"}, get_global_data},
    {{AX(0xA00A), "call virtual-8086 routine", "routine=edx"}, call_real_mode},
};

const CallTable xam_calls = CALL_TABLE("xam", "X-AM (MOV EAX, CR0)", functions);

static bool trap_cr0(Client *client, Registers *regs)
{
    if (regs->ah != SERVICES || regs->al > LAST_SERVICE)
        return false;
    if (!serve_from_table(&xam_calls, client, regs)) {
        call_unknown(client->extender->services, xam_calls.service, regs);
        set_flag(regs, FLAG_CF, true);
    }
    return true;
}

static int get_version(Program *program, Registers *regs)
{
    if (get_dos_version(program, regs)) {
        regs->eax = VERSION_MARK | regs->ax;
        regs->edx = program->global_data;
    }
    return CALL_SETS_FLAGS;
}

static Block *image_block(Program *program)
{
    Extender *extender = program->client->extender;
    Block *block = extender->blocks;
    while (block->owner != program->client->number || block->run.address != LOAD_ADDRESS)
        block++;
    return block;
}

/* The image cannot move. */
static int resize_image(Program *program, Registers *regs)
{
    Block *block = image_block(program);
    uint32_t pages = pages_for(MAX(regs->ebx, 1));
    if (pages > block->run.pages) {
        if (!pool_claim(block->pool, (PageRun){run_end(block->run), pages - block->run.pages})) {
            regs->ebx = block->bytes;
            return DOS_OUT_OF_MEMORY;
        }
        block->run.pages = pages;
    }
    return block_resize(block, MAX(regs->ebx, 1)) ? CALL_OK : DOS_OUT_OF_MEMORY;
}

static const BuiltinFunction dos_functions[] = {
    {{AH(0x30), "get version", "-> version=eax global=edx"}, get_version},
    {{AH(0x4A), "resize image", "bytes=ebx"}, resize_image},
    {{AX(0x4B00), "execute program", "path=ds:dx:str block=es:bx:ptr"}, execute_program},
};

static bool serve(Client *client, uint8_t vector, Registers *regs)
{
    static const CallTable dos_calls_32 = CALL_TABLE("xam", "X-AM's DOS", dos_functions);
    if (vector != VECTOR_DOS)
        return serve_fixed_selectors(client, vector, regs);
    return serve_from_table(&dos_calls_32, client, regs) || serve_wide_dos_call(client, regs);
}

static bool load_image(Program *program, const ExpModule *module, Error *error)
{
    Extender *extender = program->client->extender;
    uint32_t bytes = module->segments[0].bytes;
    if (!block_allocate_in(program->client, extender->pool, bytes, LOAD_ADDRESS) &&
        !block_allocate_in(program->client, extender->virtual_pool, bytes, LOAD_ADDRESS))
        return error_set(error, EXIT_NOT_RUNNABLE,
                         "X-AM loads it at 32 MB, and %u KB there are not free; try --memory 16M",
                         bytes / KIB);
    uint8_t *image = memory_writable_span(extender->memory, LOAD_ADDRESS, bytes);
    exp_read_segment(module, module->segments, image);
    exp_relocate(module, image, LOAD_ADDRESS);
    return true;
}

bool xam_start(Extender *extender, const Executable *executable, Registers *regs, Error *error)
{
    static const ClientKind kind = {.services = serve, .trap_cr0 = trap_cr0, .end = program_end};
    ClientOptions options = {.is_32_bit = true, .kind = &kind, .tables = TABLES_OWN_LDT};
    Program *program = program_start(extender, executable, options, error);
    if (!program || !load_image(program, &executable->exp, error))
        return false;
    Client *client = program->client;
    const Block *global = block_allocate(client, GLOBAL_DATA_BYTES);
    if (!global)
        return lack_memory(error, GLOBAL_DATA_BYTES);
    program->global_data = global->run.address;
    memory_write32(extender->memory, program->global_data + GLOBAL_PSP,
                   real_address(client->psp, 0));
    memory_write32(extender->memory, program->global_data + GLOBAL_LOAD_ADDRESS, LOAD_ADDRESS);
    program->has_weitek =
        weitek_attach(&extender->builtins->weitek, extender->memory, WEITEK_UNIX_ADDRESS);

    regs->cs = selector_create(client, 0, UINT32_MAX, CODE_32);
    regs->eip = LOAD_ADDRESS + executable->exp.eip;
    regs->ss = regs->ds = regs->es = regs->fs = regs->gs =
        selector_create(client, 0, UINT32_MAX, DATA_32);
    regs->esp = LOAD_ADDRESS + executable->exp.esp;
    regs->edx = program->global_data;
    return true;
}
