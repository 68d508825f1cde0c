/* The selectors and registers that Phar Lap's and Eclipse's programs start with. */
#include "extender/builtin/builtin.h"

enum {
    /* These two are in the GDT. */
    SYSTEM_GDT = 0x38,
    SYSTEM_ALL_MEMORY = 0x60,

    PSP_LEAST_BYTES = 0x5C,
    PSP_SEGMENT_BYTES = 0x60,

    BIOS_VIDEO_MODE = 0x449,
    LAST_CGA_MODE = 6,
    MONOCHROME_MODE = 7,
    VIDEO_SET_MODE = 0x00,
    EQUIPMENT_HAS_WEITEK = 1 << 24,
};

/* A flat segment starts with what it asks of installed memory, and others leave it room to grow. */
static void grow_flat_segment(Program *program, const ExpModule *module)
{
    Client *client = program->client;
    const Block *block = segment_block(program, EXP_FLAT_DATA);
    uint32_t least = block->run.pages;
    uint32_t installed = pool_usage(client->extender->pool).total_pages;
    uint32_t most = MIN(least + program_free_pages(program), installed);
    uint32_t pages = MAX(MIN(pages_for(module->most_bytes), most), least);
    client->first_block =
        block->run.address + (MIN(program->most_pages, program_free_pages(program)) << PAGE_SHIFT);
    segment_resize(program, EXP_FLAT_DATA, (uint64_t)pages << PAGE_SHIFT);
}

static uint64_t screen_descriptor(Memory *memory)
{
    uint8_t mode = memory_read8(memory, BIOS_VIDEO_MODE);
    if (mode > MONOCHROME_MODE)
        return descriptor_make(GRAPHICS_WINDOW, WINDOW_BYTES - 1, CLIENT_DATA);
    return descriptor_make(mode <= LAST_CGA_MODE ? COLOUR_TEXT : MONO_TEXT, TEXT_BYTES - 1,
                           CLIENT_DATA);
}

/* A program with many segments may have taken some of these selectors for them. */
static bool place_fixed_selectors(Program *program)
{
    Client *client = program->client;
    Extender *extender = client->extender;
    uint16_t data = client_data_attributes(client);
    selector_place(client, FIXED_PSP, real_address(client->psp, 0), PSP_BYTES - 1, data);
    selector_place(client, FIXED_FIRST_MEGABYTE, 0, MIB - 1, data);
    CpuSystem system;
    tables_install(client, &system);
    selector_place(client, SYSTEM_GDT, system.gdtr.base, system.gdtr.limit, data);
    selector_place(client, SYSTEM_ALL_MEMORY, 0, UINT32_MAX, data);
    if (selectors_claim(client, FIXED_SCREEN, 1))
        descriptor_write(extender, FIXED_SCREEN, screen_descriptor(extender->memory));
    program->has_weitek =
        program->has_weitek && !selector_record(extender, FIXED_WEITEK) &&
        weitek_attach(&extender->builtins->weitek, extender->memory, WEITEK_ADDRESS);
    selector_place(client, FIXED_WEITEK, program->has_weitek ? WEITEK_ADDRESS : 0,
                   program->has_weitek ? WEITEK_BYTES - 1 : 0, data);
    return client_map_psp(client, FIXED_PSP_AGAIN, FIXED_ENVIRONMENT);
}

bool segments_start_fixed(Program *program, const ExpModule *module, Registers *regs, Error *error)
{
    Client *client = program->client;
    Extender *extender = client->extender;
    if (program->has_vmm) {
        program->pool = extender->virtual_pool;
        program->most_pages += SWAP_BYTES / PAGE_BYTES;
    }
    if (!segments_load(program, module, error))
        return false;
    if (module->is_flat)
        grow_flat_segment(program, module);
    if (!place_fixed_selectors(program))
        return error_set(error, EXIT_NOT_RUNNABLE, "its segments leave no selector for its PSP");

    uint32_t psp = real_address(client->psp, 0);
    memory_write32(extender->memory, psp + PSP_LEAST_BYTES, exp_segment(module, module->ds)->bytes);
    memory_write32(extender->memory, psp + PSP_SEGMENT_BYTES,
                   segment_block(program, module->ds)->bytes);
    regs->cs = program->code_selector;
    regs->eip = module->eip;
    regs->ss = client_selector(client, module->ss);
    regs->esp = module->esp;
    regs->ds = regs->es = regs->gs = program->data_selector;
    regs->fs = program->has_weitek ? client_selector(client, FIXED_WEITEK) : regs->ds;
    return true;
}

bool serve_fixed_selectors(Client *client, uint8_t vector, Registers *regs)
{
    Extender *extender = client->extender;
    bool sets_mode = vector == VECTOR_VIDEO && regs->ah == VIDEO_SET_MODE;
    if (!sets_mode && vector != VECTOR_EQUIPMENT)
        return false;
    if (!translate_client_call(client, vector, "", regs))
        return true;
    const LdtRecord *screen = selector_record(extender, FIXED_SCREEN);
    if (!sets_mode)
        regs->eax = regs->ax | (program_of(client)->has_weitek ? EQUIPMENT_HAS_WEITEK : 0);
    else if (screen && screen->use == SELECTOR_PLAIN)
        descriptor_write(extender, FIXED_SCREEN, screen_descriptor(extender->memory));
    return true;
}
