/* How programs find the DPMI host and enter it, and what it says of itself. */
#include "extender/dpmi/dpmi.h"

enum {
    MULTIPLEX_YIELD = 0x1680,
    MULTIPLEX_GET_MODE = 0x1686,
    MULTIPLEX_FIND_HOST = 0x1687,
    MULTIPLEX_GET_VENDOR_ENTRY = 0x168A,

    DPMI_VERSION = 90, /* 0.90, with the major number in the high byte. */
    HOST_IS_32_BIT = 1 << 0,
    HOST_REFLECTS_TO_REAL_MODE = 1 << 1,
    CAN_RESTART_EXCEPTIONS = 1 << 1,
    CAN_MAP_DEVICES = 1 << 2,
    CAN_MAP_CONVENTIONAL = 1 << 3,
    CAN_ZERO_ON_DEMAND = 1 << 4,
    CAN_WRITE_PROTECT = 1 << 5,
    CLIENT_IS_32_BIT = 1 << 0,

    LONGEST_VENDOR_NAME = 16,
    VENDOR_GET_VERSION = 0x0000,
    VENDOR_GET_LDT = 0x0100,
    VENDOR_VERSION = 0x0100,
};

DpmiStatus dpmi_get_version(Client *client, Registers *regs)
{
    const Extender *extender = client->extender;
    regs->ax = DPMI_VERSION;
    regs->bx = is_386(extender) ? HOST_IS_32_BIT : 0;
    regs->bx |= extender->real_flags & FLAG_VM ? 0 : HOST_REFLECTS_TO_REAL_MODE;
    regs->cl = processor_type(extender);
    regs->dh = pc_irq_vector(extender->pc, 0);
    regs->dl = pc_irq_vector(extender->pc, 8);
    return DPMI_OK;
}

DpmiStatus dpmi_get_capabilities(Client *client, Registers *regs)
{
    static const char version_and_name[] = "\1\0extdos";
    DpmiStatus status = write_buffer(client, regs, version_and_name, sizeof version_and_name);
    regs->ax = CAN_RESTART_EXCEPTIONS | CAN_MAP_DEVICES | CAN_MAP_CONVENTIONAL |
               CAN_ZERO_ON_DEMAND | CAN_WRITE_PROTECT;
    regs->cx = 0;
    regs->dx = 0;
    return status;
}

/* ---- The "MS-DOS" extension, whose presence says that Int 21h is translated ---- */

static void serve_vendor_call(void *owner)
{
    Extender *extender = owner;
    Client *client = extender->client;
    if (!client || !extender->cpu->system.supervised) {
        services_fail(extender->services, EXIT_FAULTED,
                      "the program called a protected-mode entry of the DPMI host from real mode");
        return;
    }
    Registers regs = client_registers(client);
    bool is_known = regs.ax == VENDOR_GET_VERSION || regs.ax == VENDOR_GET_LDT;
    if (is_known)
        regs.ax =
            regs.ax == VENDOR_GET_LDT ? client_selector(client, SELECTOR_LDT_DATA) : VENDOR_VERSION;
    else
        call_unknown(extender->services, dpmi_calls.service, &regs);
    set_flag(&regs, FLAG_CF, !is_known);
    regs.eip = (client->is_32_bit ? extender->far_return_32 : extender->far_return).offset;
    client_resume(client, &regs);
}

static bool asks_for_vendor(Client *client, const Registers *regs, const char *vendor)
{
    char name[LONGEST_VENDOR_NAME];
    uint32_t length = (uint32_t)strlen(vendor) + 1;
    return client_read(client, regs->ds, client_offset(client, regs->esi), name, length) &&
           memcmp(name, vendor, length) == 0;
}

/* The second name is how Borland's runtime asks a 0.9 host whether it has 0504h to 0507h. */
DpmiStatus dpmi_get_vendor_entry(Client *client, Registers *regs)
{
    if (!asks_for_vendor(client, regs, "MS-DOS") &&
        !asks_for_vendor(client, regs, "VIRTUAL SUPPORT"))
        return DPMI_UNSUPPORTED;
    regs->es = client_selector(client, SELECTOR_ROM);
    client_set_offset(client, &regs->edi, client->extender->vendor_entry.offset);
    return DPMI_OK;
}

/* ---- Entering ---- */

static bool yield(Extender *extender, Registers *regs)
{
    services_note_idle_poll(extender->services);
    regs->al = 0;
    return true;
}

static bool serve_protected_multiplex(Client *client, Registers *regs)
{
    switch (regs->ax) {
    case MULTIPLEX_YIELD:
        return yield(client->extender, regs);
    case MULTIPLEX_GET_MODE:
        regs->ax = 0;
        return true;
    case MULTIPLEX_GET_VENDOR_ENTRY:
        if (dpmi_get_vendor_entry(client, regs) == DPMI_OK)
            regs->al = 0;
        return true;
    default:
        return false;
    }
}

bool dpmi_serve_client(Client *client, uint8_t vector, Registers *regs)
{
    if (vector == VECTOR_DPMI) {
        dpmi_serve_call(client, regs);
        return true;
    }
    return vector == VECTOR_MULTIPLEX && serve_protected_multiplex(client, regs);
}

static uint16_t selector_for(Client *client, uint16_t segment, uint16_t attributes)
{
    return selector_create(client, real_address(segment, 0), SEGMENT_BYTES - 1, attributes);
}

static bool give_first_selectors(Client *client, const Registers *real, Registers *regs)
{
    uint16_t data = client_data_attributes(client);
    regs->cs = selector_for(client, real->cs, CLIENT_CODE);
    regs->ds = selector_for(client, real->ds, data);
    regs->ss = real->ss == real->ds ? regs->ds : selector_for(client, real->ss, data);
    regs->es = client->psp_selector;
    regs->fs = 0;
    regs->gs = 0;
    regs->esp = real->sp;
    return regs->cs && regs->ds && regs->ss;
}

static void serve_mode_switch(void *owner)
{
    Extender *extender = owner;
    if (cpu_uses_selectors(extender->cpu)) {
        services_fail(extender->services, EXIT_FAULTED,
                      "the program asked to enter protected mode when it was already there");
        return;
    }
    Registers real = services_registers(extender->services);
    real.eip = real_pop(extender->memory, &real);
    real.cs = real_pop(extender->memory, &real);
    ClientOptions options = {.is_32_bit = real.ax & CLIENT_IS_32_BIT,
                             .data_segment = real.es,
                             .kind = extender->dpmi_kind};
    bool is_possible = is_386(extender) || !options.is_32_bit;
    Client *client = is_possible ? client_start(extender, options) : NULL;

    Registers regs = real;
    if (client && client_map_psp(client, 0, 0) && give_first_selectors(client, &real, &regs)) {
        set_flag(&regs, FLAG_CF | FLAG_NT, false);
        client_resume(client, &regs);
        return;
    }
    if (client)
        client_end(client);
    real.ax = is_possible ? DPMI_NO_DESCRIPTOR : DPMI_INVALID_VALUE;
    set_flag(&real, FLAG_CF, true);
    services_set_registers(extender->services, &real);
}

static bool serve_real_multiplex(void *owner, Registers *regs)
{
    Extender *extender = owner;
    if (regs->ax == MULTIPLEX_YIELD)
        return yield(extender, regs);
    if (regs->ax != MULTIPLEX_FIND_HOST)
        return regs->ax == MULTIPLEX_GET_MODE;
    regs->ax = 0;
    regs->bx = is_386(extender) ? HOST_IS_32_BIT : 0;
    regs->cl = processor_type(extender);
    regs->dx = DPMI_VERSION;
    regs->si = CLIENT_DATA_PARAGRAPHS;
    regs->es = extender->dpmi_entry.segment;
    regs->di = extender->dpmi_entry.offset;
    return true;
}

void dpmi_offer(Extender *extender, const ClientKind *kind)
{
    static const ClientKind plain = {.services = dpmi_serve_client};
    extender->vendor_entry = services_add_trap(extender->services, serve_vendor_call, extender);
    if (!extender->policy.offers_dpmi)
        return;
    extender->dpmi_kind = kind ? kind : &plain;
    extender->dpmi_entry = services_add_trap(extender->services, serve_mode_switch, extender);
    services_on_interrupt(extender->services, VECTOR_MULTIPLEX, serve_real_multiplex, extender);
}
