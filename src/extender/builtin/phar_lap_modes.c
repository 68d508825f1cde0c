/* Phar Lap's calls for interrupts, and for reaching real mode and being reached from it. */
#include "extender/builtin/builtin.h"

enum {
    SET_FOR_BOTH_MODES = 0x2506,
    SET_BOTH_VECTORS = 0x2507,
    CALL_WITH_REGISTERS = 0x2510,
    FREE_DOS_MEMORY = 0x25C1,
    RESIZE_DOS_MEMORY = 0x25C2,
    NO_REAL_STACK = 1,
    LAST_EXCEPTION = 0x0F,
    /* A handler for one of the system's vectors uses 2511h to chain, and must not be re-entered. */
    FIRST_FREE_VECTOR = 0x40,
    PARAGRAPHS_PER_PAGE = PAGE_BYTES / PARAGRAPH,

    /* Above the return address of a call to the link's entry. */
    LINK_OFFSET = 0,
    LINK_SELECTOR = 4,
    LINK_SELECTORS = 6,
    LINK_ARGUMENTS = 10,
    LINK_ARGUMENT_BYTES = 256,
};

int phar_lap_get_vector(Program *program, Registers *regs)
{
    exchange_handler(regs, client_vector(program->client, regs->cl));
    return CALL_OK;
}

int phar_lap_get_real_vector(Program *program, Registers *regs)
{
    regs->ebx = far_to_number(real_vector(program->client->extender, regs->cl));
    return CALL_OK;
}

int phar_lap_set_real_vector(Program *program, Registers *regs)
{
    pass_up_vector(program->client, regs->cl, false);
    set_real_vector(program->client->extender, regs->cl, far_from_number(regs->ebx));
    return CALL_OK;
}

/* The extender has a real IDT, where exceptions and interrupts share their vectors. */
int phar_lap_set_vector(Program *program, Registers *regs)
{
    Client *client = program->client;
    uint8_t vector = regs->cl;
    client_set_vector(client, vector, (ProtectedPointer){regs->edx, regs->ds});
    if (vector == VECTOR_INVALID_OPCODE || (vector >= VECTOR_INVALID_TSS && vector <= VECTOR_PAGE))
        client->exceptions[vector] = client->vectors[vector];
    if (regs->ax == SET_FOR_BOTH_MODES)
        pass_up_vector(client, vector, client->vectors[vector].selector != 0);
    return regs->ax == SET_BOTH_VECTORS ? phar_lap_set_real_vector(program, regs) : CALL_OK;
}

int phar_lap_get_irq_vectors(Program *program, Registers *regs)
{
    regs->al = pc_irq_vector(program->client->extender->pc, 0);
    regs->ah = pc_irq_vector(program->client->extender->pc, 8);
    regs->bl = VECTOR_PRINT_SCREEN;
    return CALL_OK;
}

int phar_lap_get_exception_handler(Program *program, Registers *regs)
{
    if (regs->cl > LAST_EXCEPTION)
        return CALL_BAD_PARAMETER;
    exchange_handler(regs, client_exception_handler(program->client, regs->cl));
    return CALL_OK;
}

int phar_lap_set_exception_handler(Program *program, Registers *regs)
{
    if (regs->cl > LAST_EXCEPTION)
        return CALL_BAD_PARAMETER;
    program->client->exceptions[regs->cl] = (ProtectedPointer){regs->edx, regs->ds};
    return CALL_OK;
}

/* ---- Memory that both modes reach ---- */

static bool allocate_low(Program *program, uint32_t bytes, uint16_t *segment, Error *error)
{
    uint16_t size = (uint16_t)MIN(round_up(bytes, PARAGRAPH) / PARAGRAPH, UINT16_MAX);
    return dos_allocate(program->client->extender->dos, &size, segment) == DOS_OK ||
           error_set(
               error, EXIT_NOT_RUNNABLE,
               "its switches ask for %u KB of conventional memory, which is more than is free",
               bytes / KIB);
}

/* The real-mode code stays in the segment, and conventional memory gets a mapping of it. */
bool phar_lap_prepare_real_mode(Program *program, Error *error)
{
    const ExpSwitches *switches = &program->switches;
    if (switches->call_buffer_bytes &&
        !allocate_low(program, switches->call_buffer_bytes, &program->call_buffer, error))
        return false;
    const Block *block = segment_block(program, program->code_selector);
    PageRun run = {.pages = MIN(pages_for(switches->real_break), block->run.pages)};
    uint32_t target = block->run.address;
    uint16_t segment;
    if (run.pages == 0)
        return true;
    if (!allocate_low(program, run_bytes(run) + PAGE_BYTES, &segment, error))
        return false;
    run.address = (uint32_t)round_up(segment, PARAGRAPHS_PER_PAGE) * PARAGRAPH;
    return mapping_open(program->client, run, target) ||
           error_set(error, EXIT_NOT_RUNNABLE, "too many programs have real-mode code");
}

int phar_lap_convert_address(Program *program, Registers *regs)
{
    uint32_t address = selector_segment(program->client->extender, regs->es).base + regs->ebx;
    uint64_t length = MAX(regs->ecx, 1);
    regs->ecx = address;
    for (const Mapping *mapping = program->client->mappings;
         mapping < program->client->mappings + MOST_MAPPINGS; mapping++) {
        if (mapping->run.address < MIB &&
            address - mapping->target + length <= run_bytes(mapping->run))
            address += mapping->run.address - mapping->target;
    }
    set_flag(regs, FLAG_CF, address + length > MIB);
    if (address + length <= MIB)
        regs->ecx =
            far_to_number(far_pointer((uint16_t)(address / PARAGRAPH), address % PARAGRAPH));
    return CALL_SETS_FLAGS;
}

int phar_lap_get_dos_buffer(Program *program, Registers *regs)
{
    FarPointer buffer =
        far_pointer(program->client->data_segment + REAL_STACK_BYTES / PARAGRAPH, 0);
    regs->es = client_selector(program->client, FIXED_FIRST_MEGABYTE);
    regs->ebx = far_address(buffer);
    regs->ecx = far_to_number(buffer);
    regs->edx = TRANSFER_BYTES;
    return CALL_OK;
}

int phar_lap_use_dos_memory(Program *program, Registers *regs)
{
    Dos *dos = program->client->extender->dos;
    if (regs->ax == FREE_DOS_MEMORY)
        return dos_free(dos, regs->cx);
    if (regs->ax == RESIZE_DOS_MEMORY)
        return dos_resize(dos, regs->cx, &regs->bx);
    regs->eax = 0;
    return dos_allocate(dos, &regs->bx, &regs->ax);
}

/* ---- Calls ---- */

static void serve_link(void *owner)
{
    Extender *extender = owner;
    Client *client = extender->client;
    if (!client || !client->kind->has_processor_frames || cpu_uses_selectors(extender->cpu)) {
        services_fail(
            extender->services, EXIT_FAULTED,
            "Phar Lap's real-mode link was called when its program was not waiting in real mode");
        return;
    }
    Program *program = program_of(client);
    Registers real = services_registers(extender->services);
    real.ip = real_pop(extender->memory, &real);
    real.cs = real_pop(extender->memory, &real);
    uint8_t stack[LINK_ARGUMENTS + LINK_ARGUMENT_BYTES];
    memory_read(extender->memory, real_address(real.ss, real.sp), stack, sizeof stack);

    uint16_t data = program->data_selector;
    uint16_t selectors[] = {data, data, data, data};
    uint32_t given = far_address(far_from_number(load32(stack + LINK_SELECTORS)));
    if (given)
        memory_read(extender->memory, given, selectors, sizeof selectors);
    Registers regs = real;
    regs.gs = selectors[0];
    regs.fs = selectors[1];
    regs.es = selectors[2];
    regs.ds = selectors[3];
    ProtectedPointer procedure = {load32(stack + LINK_OFFSET), load16(stack + LINK_SELECTOR)};
    if (!(selector_segment(extender, procedure.selector).attributes & SEGMENT_CODE))
        procedure.selector = program->code_selector;
    call_up(client, procedure, regs, &real, (Bytes){stack + LINK_ARGUMENTS, LINK_ARGUMENT_BYTES});
}

int phar_lap_get_link(Program *program, Registers *regs)
{
    Extender *extender = program->client->extender;
    if (!extender->builtins->link_entry.segment)
        extender->builtins->link_entry =
            services_add_trap(extender->services, serve_link, extender);
    regs->eax = far_to_number(extender->builtins->link_entry);
    regs->ebx = far_to_number(far_pointer(program->call_buffer, 0));
    regs->ecx = program->switches.call_buffer_bytes;
    regs->es = client_selector(program->client, FIXED_FIRST_MEGABYTE);
    regs->edx = real_address(program->call_buffer, 0);
    return CALL_OK;
}

/* Both kinds of parameter block have these, in this order. */
static void load_segments(Registers *real, const uint8_t *block)
{
    real->ds = load16(block);
    real->es = load16(block + 2);
    real->fs = load16(block + 4);
    real->gs = load16(block + 6);
}

static void store_segments(const Registers *real, uint8_t *block)
{
    const uint16_t segments[] = {real->ds, real->es, real->fs, real->gs};
    memcpy(block, segments, sizeof segments);
}

static int return_through_block(Client *client, Registers *regs, const Registers *real,
                                const uint8_t *block, uint32_t length)
{
    uint32_t offset = regs->edx;
    client_write(client, regs->ds, offset, block, length);
    take_real_results(regs, real);
    regs->edx = offset;
    return CALL_SETS_FLAGS;
}

int phar_lap_call_real_mode(Program *program, Registers *regs)
{
    enum {
        BLOCK_EAX = 0x08,
        BLOCK_EBX = 0x0C,
        BLOCK_ECX = 0x10,
        BLOCK_EDX = 0x14,
        BLOCK_BYTES = 0x18
    };
    Client *client = program->client;
    FarPointer target = far_from_number(regs->ebx);
    bool has_block = regs->ax == CALL_WITH_REGISTERS;
    Registers real = real_registers_for(client, regs);
    real.ds = real.es = real.fs = real.gs = target.segment;
    uint8_t block[BLOCK_BYTES];
    if (has_block) {
        if (!client_read(client, regs->ds, regs->edx, block, sizeof block))
            return CALL_BAD_PARAMETER;
        load_segments(&real, block);
        real.eax = load32(block + BLOCK_EAX);
        real.ebx = load32(block + BLOCK_EBX);
        real.ecx = load32(block + BLOCK_ECX);
        real.edx = load32(block + BLOCK_EDX);
    }
    if (regs->ecx != 0 && !pass_stack_words(client, regs, regs->ecx, &real))
        return NO_REAL_STACK;
    services_call_far(client->extender->services, target, &real);
    set_flag(&real, FLAG_CF, false);
    if (!has_block) {
        take_real_results(regs, &real);
        return CALL_OK;
    }
    const uint32_t results[] = {real.eax, real.ebx, real.ecx, real.edx};
    store_segments(&real, block);
    memcpy(block + BLOCK_EAX, results, sizeof results);
    return return_through_block(client, regs, &real, block, sizeof block);
}

int phar_lap_interrupt_real_mode(Program *program, Registers *regs)
{
    enum { BLOCK_SEGMENTS = 0x02, BLOCK_EAX = 0x0A, BLOCK_EDX = 0x0E, BLOCK_BYTES = 0x12 };
    Client *client = program->client;
    uint8_t block[BLOCK_BYTES];
    if (!client_read(client, regs->ds, regs->edx, block, sizeof block))
        return CALL_BAD_PARAMETER;
    Registers real = real_registers_for(client, regs);
    load_segments(&real, block + BLOCK_SEGMENTS);
    real.eax = load32(block + BLOCK_EAX);
    real.edx = load32(block + BLOCK_EDX);
    const PassUp *pass_up = &client->extender->pass_ups[block[0]];
    if (pass_up->owner && !pass_up->came_up && block[0] >= FIRST_FREE_VECTOR &&
        !is_hardware_vector(client->extender, block[0]))
        services_interrupt_on_cpu(client->extender->services, block[0], &real);
    else if (!real_interrupt(client, block[0], &real, false))
        return CALL_SETS_FLAGS;
    store_segments(&real, block + BLOCK_SEGMENTS);
    store32(block + BLOCK_EAX, real.eax);
    store32(block + BLOCK_EDX, real.edx);
    return return_through_block(client, regs, &real, block, sizeof block);
}
