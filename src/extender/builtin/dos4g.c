/* DOS/4G: an LE or LX program as a DPMI client, in segments that cover all memory. */
#include "extender/builtin/builtin.h"
#include "extender/dpmi/dpmi.h"

#include <stdlib.h>

enum {
    IDENTITY = 0x4734FFFF, /* "4G", and DOS/16M's answer to a strategy that it lacks. */
    DOS_SET_VECTOR = 0x25,
    FIRST_PASSED_UP = 0x08,
    LAST_PASSED_UP = 0x2E,
};

typedef struct {
    uint32_t address;
    uint16_t selector; /* One for the object alone. Made on first use. */
} Placement;

typedef struct {
    Program *program;
    const LinearModule *module;
    uint32_t flat_base; /* Of the flat segments. */
    Placement *placements;
    bool lacks_selectors;
} Loader;

static const LinearObject *object_of(const Loader *loader, LinearAddress address)
{
    return &loader->module->objects[address.object - 1];
}

static uint32_t address_of(const Loader *loader, LinearAddress address)
{
    return loader->placements[address.object - 1].address + address.offset;
}

/* A 16-bit object goes in conventional memory if it can, so that real mode may run it too. */
static uint32_t place_object(Client *client, const LinearObject *object)
{
    uint16_t size = (uint16_t)(object->bytes / PARAGRAPH + 1);
    uint16_t segment;
    if (!(object->flags & LINEAR_OBJECT_BIG) && object->bytes <= SEGMENT_BYTES &&
        dos_allocate(client->extender->dos, &size, &segment) == DOS_OK) {
        memory_fill(client->extender->memory, real_address(segment, 0), 0, object->bytes);
        return real_address(segment, 0);
    }
    const Block *block = block_allocate(client, MAX(object->bytes, 1));
    return block ? block->run.address : 0;
}

/* Objects that cannot be moved keep their offsets, in segments whose base is not 0. */
static bool place_together(Loader *loader, Error *error)
{
    const LinearModule *module = loader->module;
    uint64_t start = UINT32_MAX;
    uint64_t end = 0;
    for (const LinearObject *object = module->objects;
         object < module->objects + module->object_count; object++) {
        start = MIN(start, object->base & ~PAGE_OFFSET_MASK);
        end = MAX(end, (uint64_t)object->base + MAX(object->bytes, 1));
    }
    const Block *block = end - start <= LINEAR_MOST_BYTES
                             ? block_allocate(loader->program->client, (uint32_t)(end - start))
                             : NULL;
    if (!block)
        return lack_memory(error, end - start);
    loader->flat_base = block->run.address - (uint32_t)start;
    for (size_t i = 0; i < module->object_count; i++)
        loader->placements[i].address = loader->flat_base + module->objects[i].base;
    return true;
}

static bool load_objects(Loader *loader, Error *error)
{
    const LinearModule *module = loader->module;
    Client *client = loader->program->client;
    if ((module->flags & LINEAR_HAS_NO_FIXUPS) && !place_together(loader, error))
        return false;
    for (size_t i = 0; i < module->object_count; i++) {
        const LinearObject *object = &module->objects[i];
        Placement *placement = &loader->placements[i];
        if (!placement->address)
            placement->address = place_object(client, object);
        uint8_t *bytes = memory_writable_span(client->extender->memory, placement->address,
                                              (size_t)object->page_count * module->page_bytes);
        if (!placement->address || !bytes)
            return lack_memory(error, object->bytes);
        linear_read_object(module, object, bytes);
    }
    return true;
}

/* A 32-bit object is reached through the flat segments, unless an alias is asked for. */
static ProtectedPointer pointer_to(Loader *loader, LinearAddress target, bool is_alias)
{
    const Program *program = loader->program;
    const LinearObject *object = object_of(loader, target);
    bool is_code = object->flags & LINEAR_OBJECT_CODE;
    bool is_big = object->flags & LINEAR_OBJECT_BIG;
    if (is_big && !is_alias)
        return (ProtectedPointer){address_of(loader, target) - loader->flat_base,
                                  is_code ? program->code_selector : program->data_selector};
    Placement *placement = &loader->placements[target.object - 1];
    if (!placement->selector)
        placement->selector = selector_create(
            program->client, placement->address, (MAX(object->bytes, 1) - 1) | PAGE_OFFSET_MASK,
            (is_code ? CLIENT_CODE : CLIENT_DATA) | (is_big ? SEGMENT_BIG : 0));
    loader->lacks_selectors |= !placement->selector;
    return (ProtectedPointer){target.offset, placement->selector};
}

static void apply_fixup(void *owner, const LinearFixup *fixup)
{
    Loader *loader = owner;
    Memory *memory = loader->program->client->extender->memory;
    uint32_t place = address_of(loader, fixup->place);
    uint32_t target = address_of(loader, fixup->target);
    ProtectedPointer pointer;
    switch (fixup->patch) {
    case LINEAR_PATCH_BYTE:
        memory_write8(memory, place, (uint8_t)fixup->target.offset);
        break;
    case LINEAR_PATCH_OFFSET:
        memory_write16(memory, place, (uint16_t)fixup->target.offset);
        break;
    case LINEAR_PATCH_OFFSET_32:
        memory_write32(memory, place, target - loader->flat_base);
        break;
    case LINEAR_PATCH_RELATIVE_32:
        memory_write32(memory, place, target - place - (uint32_t)sizeof target);
        break;
    case LINEAR_PATCH_SELECTOR:
        memory_write16(memory, place, pointer_to(loader, fixup->target, fixup->is_alias).selector);
        break;
    case LINEAR_PATCH_POINTER:
        pointer = pointer_to(loader, fixup->target, true);
        memory_write_far(memory, place, far_pointer(pointer.selector, (uint16_t)pointer.offset));
        break;
    case LINEAR_PATCH_POINTER_48:
        pointer = pointer_to(loader, fixup->target, fixup->is_alias);
        memory_write32(memory, place, pointer.offset);
        memory_write16(memory, place + sizeof pointer.offset, pointer.selector);
        break;
    }
}

static bool load(Loader *loader, Registers *regs, Error *error)
{
    Program *program = loader->program;
    Client *client = program->client;
    if (!load_objects(loader, error))
        return false;
    program->code_selector = selector_create(client, loader->flat_base, UINT32_MAX, CODE_32);
    program->data_selector = selector_create(client, loader->flat_base, UINT32_MAX, DATA_32);
    linear_visit_fixups(loader->module, apply_fixup, loader);
    ProtectedPointer start = pointer_to(loader, loader->module->start, false);
    ProtectedPointer stack = pointer_to(loader, loader->module->stack, false);
    if (loader->lacks_selectors || !program->data_selector || !client_map_psp(client, 0, 0))
        return error_set(error, EXIT_NOT_RUNNABLE, "there are no selectors left for it");
    bool is_stack_flat = stack.selector == program->code_selector;
    regs->cs = start.selector == program->data_selector ? program->code_selector : start.selector;
    regs->eip = start.offset;
    regs->ss = is_stack_flat ? program->data_selector : stack.selector;
    regs->esp = stack.offset;
    regs->ds = program->data_selector;
    regs->es = client->psp_selector;
    return true;
}

static int identify(Program *program, Registers *regs)
{
    if (regs->dh != 0) {
        call_unknown(program->client->extender->services, dos4g_calls.service, regs);
        return DOS_INVALID_FUNCTION;
    }
    regs->eax = IDENTITY;
    return CALL_OK;
}

/* These handlers get what real mode raises too. The BIOS turns the x87's errors into the NMI's. */
static int set_vector(Program *program, Registers *regs)
{
    Client *client = program->client;
    client_set_vector(client, regs->al, (ProtectedPointer){regs->edx, regs->ds});
    if (regs->al == VECTOR_NMI ||
        (regs->al >= FIRST_PASSED_UP && regs->al <= LAST_PASSED_UP && regs->al != VECTOR_DOS))
        pass_up_vector(client, regs->al, client->vectors[regs->al].selector != 0);
    return CALL_SETS_FLAGS;
}

static const BuiltinFunction functions[] = {
    {{AH(DOS_SET_VECTOR), "set vector", "vector=al handler=ds:dx:ptr"}, set_vector},
    {{AX(0x4B00), "execute program", "path=ds:dx:str block=es:bx:ptr"}, execute_program},
    {{AH(0xFF), "identify", "question=dx -> mark=eax"}, identify},
};

const CallTable dos4g_calls = CALL_TABLE("dos4g", "DOS/4G (Int 21h)", functions);

static bool serve(Client *client, uint8_t vector, Registers *regs)
{
    if (vector != VECTOR_DOS)
        return dpmi_serve_client(client, vector, regs);
    return serve_from_table(&dos4g_calls, client, regs) || serve_wide_dos_call(client, regs);
}

bool dos4g_start(Extender *extender, const Executable *executable, Registers *regs, Error *error)
{
    static const ClientKind kind = {.services = serve, .end = program_end};
    Loader loader = {.module = &executable->linear};
    loader.program = program_start(extender, executable,
                                   (ClientOptions){.is_32_bit = true, .kind = &kind}, error);
    if (!loader.program)
        return false;
    loader.placements = calloc(loader.module->object_count, sizeof *loader.placements);
    bool is_loaded = loader.placements ? load(&loader, regs, error) : error_out_of_memory(error);
    free(loader.placements);
    return is_loaded;
}
