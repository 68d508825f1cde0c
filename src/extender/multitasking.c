/* What a multitasker needs in order to serve clients, and to run several tasks in one. */
#include "extender/core.h"

void extender_intercept(Extender *extender, uint8_t vector, InterruptHandler *handler, void *owner)
{
    extender->interceptor.vector = vector;
    extender->interceptor.handler = handler;
    extender->interceptor.owner = owner;
}

void extender_call_far(Extender *extender, uint16_t selector, uint32_t offset, Registers *regs)
{
    Client *client = extender->client;
    Registers interrupted = client_registers(client);
    Registers entry = *regs;
    entry.ss = interrupted.ss;
    entry.esp = interrupted.esp;
    entry.cs = selector;
    entry.eip = offset;
    const uint32_t back[] = {services_return_address(extender->services).offset,
                             client_selector(client, SELECTOR_ROM)};
    if (client_push_words(client, &entry, back, COUNT_OF(back)))
        client_resume(client, &entry);
    else
        fail_for_bad_stack(client, &entry);
    services_run_guest(extender->services, GUEST_RETURNS);
    *regs = client_registers(client);
    client_resume(client, &interrupted);
}

uint16_t extender_selector_of(Extender *extender, uint16_t segment)
{
    return selector_of_segment(extender->client, segment);
}

uint16_t extender_rom_selector(const Extender *extender)
{
    return client_selector(extender->client, SELECTOR_ROM);
}

FarPointer extender_swap_real_stack(Extender *extender, FarPointer stack)
{
    Client *client = extender->client;
    FarPointer previous = client ? client->real_stack : stack;
    if (client && stack.segment)
        client->real_stack = stack;
    return previous;
}

bool extender_is_in_handler(const Extender *extender)
{
    return extender->locked_depth > 0;
}
