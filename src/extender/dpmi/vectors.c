/* DPMI functions 02xxh, 03xxh and 09xxh: interrupts, exceptions and calls between the modes. */
#include "extender/dpmi/dpmi.h"

enum {
    SIMULATE_INTERRUPT = 0x0300,
    CALL_FAR_PROCEDURE = 0x0301,
    DISABLE_INTERRUPTS = 0x0900,
    GET_INTERRUPT_STATE = 0x0902,
};

DpmiStatus dpmi_get_real_vector(Client *client, Registers *regs)
{
    FarPointer handler = real_vector(client->extender, regs->bl);
    regs->cx = handler.segment;
    regs->dx = handler.offset;
    return DPMI_OK;
}

DpmiStatus dpmi_set_real_vector(Client *client, Registers *regs)
{
    set_real_vector(client->extender, regs->bl, far_pointer(regs->cx, regs->dx));
    return DPMI_OK;
}

static DpmiStatus return_handler(Client *client, Registers *regs, ProtectedPointer handler)
{
    regs->cx = handler.selector;
    client_set_offset(client, &regs->edx, handler.offset);
    return DPMI_OK;
}

static bool take_handler(Client *client, const Registers *regs, ProtectedPointer *handler)
{
    *handler = (ProtectedPointer){client_offset(client, regs->edx), regs->cx};
    return selector_segment(client->extender, regs->cx).attributes != 0;
}

DpmiStatus dpmi_get_exception_handler(Client *client, Registers *regs)
{
    if (regs->bl >= EXCEPTION_COUNT)
        return DPMI_INVALID_VALUE;
    return return_handler(client, regs, client_exception_handler(client, regs->bl));
}

DpmiStatus dpmi_set_exception_handler(Client *client, Registers *regs)
{
    ProtectedPointer handler;
    if (regs->bl >= EXCEPTION_COUNT)
        return DPMI_INVALID_VALUE;
    if (!take_handler(client, regs, &handler))
        return DPMI_INVALID_SELECTOR;
    client->exceptions[regs->bl] = handler;
    return DPMI_OK;
}

DpmiStatus dpmi_get_vector(Client *client, Registers *regs)
{
    return return_handler(client, regs, client_vector(client, regs->bl));
}

DpmiStatus dpmi_set_vector(Client *client, Registers *regs)
{
    ProtectedPointer handler;
    if (!take_handler(client, regs, &handler))
        return DPMI_INVALID_SELECTOR;
    client_set_vector(client, regs->bl, handler);
    return DPMI_OK;
}

DpmiStatus dpmi_call_real_mode(Client *client, Registers *regs)
{
    Services *services = client->extender->services;
    uint8_t frame[REAL_FRAME_BYTES];
    if (read_buffer(client, regs, frame, sizeof frame) != DPMI_OK)
        return DPMI_INVALID_VALUE;
    Registers given = real_frame_decode(frame);
    Registers real = given;
    set_flag(&real, FLAG_TF, false);
    if (regs->cx != 0 && !pass_stack_words(client, regs, regs->cx, &real))
        return DPMI_INVALID_VALUE;

    FarPointer target = far_pointer(real.cs, real.ip);
    if (regs->ax == CALL_FAR_PROCEDURE)
        services_call_far(services, target, &real);
    else if (regs->ax != SIMULATE_INTERRUPT)
        services_call_handler(services, target, &real);
    else if (!real_interrupt(client, regs->bl, &real, regs->cx != 0))
        return DPMI_OK;

    real.cs = given.cs;
    real.ip = given.ip;
    real.ss = given.ss;
    real.sp = given.sp;
    real_frame_encode(&real, frame);
    return write_buffer(client, regs, frame, sizeof frame);
}

DpmiStatus dpmi_allocate_callback(Client *client, Registers *regs)
{
    ProtectedPointer procedure = {client_offset(client, regs->esi), regs->ds};
    ProtectedPointer frame = {client_offset(client, regs->edi), regs->es};
    FarPointer address;
    if (!callback_allocate(client, procedure, frame, &address))
        return DPMI_NO_CALLBACK;
    regs->cx = address.segment;
    regs->dx = address.offset;
    return DPMI_OK;
}

DpmiStatus dpmi_free_callback(Client *client, Registers *regs)
{
    return callback_free(client, far_pointer(regs->cx, regs->dx)) ? DPMI_OK : DPMI_INVALID_CALLBACK;
}

static DpmiStatus return_addresses(Client *client, Registers *regs, FarPointer real,
                                   uint16_t protected_offset)
{
    regs->bx = real.segment;
    regs->cx = real.offset;
    regs->si = client_selector(client, SELECTOR_ROM);
    client_set_offset(client, &regs->edi, protected_offset);
    return DPMI_OK;
}

/* The other mode's state is on our handlers' own stacks, so there is none for a client to save. */
DpmiStatus dpmi_get_state_savers(Client *client, Registers *regs)
{
    const Extender *extender = client->extender;
    regs->ax = 0;
    return return_addresses(client, regs, extender->far_return,
                            client->is_32_bit ? extender->far_return_32.offset
                                              : extender->far_return.offset);
}

DpmiStatus dpmi_get_raw_switches(Client *client, Registers *regs)
{
    return return_addresses(client, regs,
                            entry_address(client->extender, ENTRY_SWITCH_TO_PROTECTED),
                            entry_address(client->extender, ENTRY_SWITCH_TO_REAL).offset);
}

DpmiStatus dpmi_use_interrupt_flag(Client *client, Registers *regs)
{
    (void)client;
    bool was_enabled = regs->eflags & FLAG_IF;
    if (regs->ax != GET_INTERRUPT_STATE)
        set_flag(regs, FLAG_IF, regs->ax != DISABLE_INTERRUPTS);
    regs->al = was_enabled;
    return DPMI_OK;
}
