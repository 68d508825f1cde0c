/* The ways from guest code into C: interrupt vectors, far entry points and bare traps. */
#include "service/state.h"

static void encode_trap(uint8_t *at, unsigned number)
{
    at[0] = TRAP_OPCODE;
    at[1] = TRAP_MODRM;
    store16(at + 2, (uint16_t)number);
}

void install_stubs(Services *services)
{
    ServiceState *state = state_of(services);
    uint8_t rom[ROM_FREE] = {0};
    FarPointer vectors[VECTOR_COUNT];
    for (unsigned vector = 0; vector < VECTOR_COUNT; vector++) {
        vectors[vector] = services_stub((uint8_t)vector);
        /* The host does the IRET. This one is for programs that read the handler's code. */
        encode_trap(rom + vectors[vector].offset, TRAP_FIRST_VECTOR + vector);
        rom[vectors[vector].offset + TRAP_BYTES] = OPCODE_IRET;
    }
    for (unsigned task = 0; task < MAX_TASKS; task++)
        encode_trap(rom + ROM_RETURN_TRAPS + task * TRAP_BYTES, TRAP_FIRST_RETURN + task);

    memory_set_kind(services->memory, ROM_BASE, ROM_BYTES, PAGE_ROM);
    memory_write(services->memory, 0, vectors, sizeof vectors);
    services_add_rom(services, rom, sizeof rom);

    static const uint8_t wait[] = {OPCODE_STI, OPCODE_HLT, OPCODE_RETF};
    static const uint8_t empty[] = {OPCODE_RETF};
    state->wait_routine = services_add_rom(services, wait, sizeof wait);
    state->empty_routine = services_add_rom(services, empty, sizeof empty);
}

FarPointer services_add_rom(Services *services, const void *bytes, uint16_t length)
{
    ServiceState *state = state_of(services);
    if (length > ROM_FIXED_OFFSET - state->rom_used) {
        services_fail(services, EXIT_FAILED, "the ROM has no room for another entry point");
        return state->empty_routine;
    }
    FarPointer placed = far_pointer(ROM_SEGMENT, state->rom_used);
    memory_write_rom(services->memory, far_address(placed), bytes, length);
    state->rom_used += length;
    return placed;
}

static unsigned add_handler(Services *services, Handler handler)
{
    ServiceState *state = state_of(services);
    if (state->handler_count == MAX_HANDLERS) {
        services_fail(services, EXIT_FAILED, "more than %d entry points are needed", MAX_HANDLERS);
        return 0;
    }
    state->handlers[state->handler_count] = handler;
    return (unsigned)state->handler_count++;
}

static FarPointer add_entry(Services *services, Handler handler)
{
    uint8_t code[TRAP_BYTES + 1] = {[TRAP_BYTES] = OPCODE_RETF};
    encode_trap(code, TRAP_FIRST_HANDLER + add_handler(services, handler));
    return services_add_rom(services, code, handler.on_far_call ? sizeof code : TRAP_BYTES);
}

FarPointer services_add_far_entry(Services *services, FarHandler *handler, void *owner)
{
    return add_entry(services, (Handler){.on_far_call = handler, .owner = owner});
}

FarPointer services_add_trap(Services *services, TrapHandler *handler, void *owner)
{
    return add_entry(services, (Handler){.on_trap = handler, .owner = owner});
}

static const Handler *newest_handler(const ServiceState *state, uint8_t vector)
{
    unsigned number = state->newest_handlers[vector];
    return number ? &state->handlers[number - 1] : NULL;
}

void services_on_interrupt(Services *services, uint8_t vector, InterruptHandler *handler,
                           void *owner)
{
    ServiceState *state = state_of(services);
    Handler added = {
        .on_interrupt = handler, .owner = owner, .older = newest_handler(state, vector)};
    state->newest_handlers[vector] = (uint16_t)(add_handler(services, added) + 1);
}

FarPointer services_stub(uint8_t vector)
{
    return far_pointer(ROM_SEGMENT, (uint16_t)(ROM_VECTOR_STUBS + vector * VECTOR_STUB_BYTES));
}

FarPointer services_vector(Services *services, uint8_t vector)
{
    return memory_read_far(services->memory, vector * (uint32_t)sizeof(FarPointer));
}

void services_set_vector(Services *services, uint8_t vector, FarPointer target)
{
    memory_write_far(services->memory, vector * (uint32_t)sizeof(FarPointer), target);
}

void services_alias_stub(Services *services, uint8_t vector, FarPointer entry)
{
    state_of(services)->aliases[vector] = entry;
}

bool services_is_hooked(Services *services, uint8_t vector)
{
    /* A null vector is free, and so matches a vector that has no alias. */
    uint32_t target = far_address(services_vector(services, vector));
    return target != far_address(services_stub(vector)) &&
           target != far_address(state_of(services)->aliases[vector]) && target != 0;
}

void run_interrupt_handlers(Services *services, uint8_t vector, Registers *regs)
{
    const Handler *handler = newest_handler(state_of(services), vector);
    for (; handler; handler = handler->older) {
        if (handler->on_interrupt(handler->owner, regs))
            return;
    }
    static const char digits[] = "0123456789abcdef";
    const char service[] = {'i', 'n', 't', digits[vector >> 4], digits[vector & 0xF], '\0'};
    call_unknown(services, service, regs);
}

static Registers far_caller(Services *services)
{
    Registers regs = services_registers(services);
    regs.eip = real_pop(services->memory, &regs);
    regs.cs = real_pop(services->memory, &regs);
    return regs;
}

static void serve_interrupt(Services *services, uint8_t vector)
{
    Registers regs = far_caller(services);
    regs.flags = real_pop(services->memory, &regs);
    run_interrupt_handlers(services, vector, &regs);
    services_set_registers(services, &regs);
}

static void serve_far_call(Services *services, const Handler *handler)
{
    Registers regs = far_caller(services);
    handler->on_far_call(handler->owner, &regs);
    services_set_registers(services, &regs);
}

void serve_trap(Services *services, uint16_t trap)
{
    ServiceState *state = state_of(services);
    unsigned index = (unsigned)trap - TRAP_FIRST_HANDLER;
    const Handler *handler = index < state->handler_count ? &state->handlers[index] : NULL;

    if (handler && handler->on_trap)
        handler->on_trap(handler->owner);
    else if (cpu_uses_selectors(services->cpu))
        services_fail(services, EXIT_FAULTED,
                      "the program ran the real-mode BIOS or DOS in protected mode");
    else if (trap < TRAP_FIRST_RETURN)
        serve_interrupt(services, (uint8_t)(trap - TRAP_FIRST_VECTOR));
    else if (handler && handler->on_far_call)
        serve_far_call(services, handler);
    else
        services_fail(services, EXIT_FAULTED, "the program jumped into the middle of the ROM");
}
