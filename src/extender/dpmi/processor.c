/* The parts of the processor that a client cannot reach itself. */
#include "extender/dpmi/dpmi.h"

enum {
    COPROCESSOR_IS_USED = 1 << 0,
    COPROCESSOR_IS_EMULATED = 1 << 1,
    COPROCESSOR_EXISTS = 1 << 2,
    COPROCESSOR_TYPE_SHIFT = 4,

    WATCHPOINTS = 4,
    WATCH_EXECUTION = 0,
    WATCH_ACCESS = 2,
    DR7_CONDITION_SHIFT = 16,
    DR7_CONDITION_BITS = 4,
    DR7_CONDITION_MASK = 0xF,
    DR7_ON_ACCESS = 3,
    DR7_LENGTH_SHIFT = 2,
};

/* ---- Watchpoints, in the debug registers ---- */

/* The local one and the global one. */
static uint32_t enable_bits(unsigned index)
{
    return 3U << 2 * index;
}

DpmiStatus dpmi_set_watchpoint(Client *client, Registers *regs)
{
    uint32_t *dr = client->extender->cpu->dr;
    uint32_t address = join_words(regs->bx, regs->cx);
    unsigned size = regs->dh == WATCH_EXECUTION ? 1 : regs->dl;
    if (!is_386(client->extender))
        return DPMI_UNSUPPORTED;
    if (regs->dh > WATCH_ACCESS || (size != 1 && size != 2 && size != 4))
        return DPMI_INVALID_VALUE;
    if (address % size != 0)
        return DPMI_INVALID_ADDRESS;
    uint16_t index = 0;
    while (index < WATCHPOINTS && (dr[7] & enable_bits(index)))
        index++;
    if (index == WATCHPOINTS)
        return DPMI_NO_HANDLE;

    uint32_t condition =
        (regs->dh == WATCH_ACCESS ? DR7_ON_ACCESS : regs->dh) | (size - 1) << DR7_LENGTH_SHIFT;
    unsigned shift = DR7_CONDITION_SHIFT + DR7_CONDITION_BITS * index;
    dr[index] = address;
    dr[6] &= ~(1U << index);
    dr[7] =
        (dr[7] & ~((uint32_t)DR7_CONDITION_MASK << shift)) | condition << shift | 1U << 2 * index;
    client->watchpoints |= (uint8_t)(1U << index);
    regs->bx = index;
    return DPMI_OK;
}

static bool owns_watchpoint(const Client *client, uint16_t index)
{
    return index < WATCHPOINTS && (client->watchpoints >> index & 1);
}

DpmiStatus dpmi_clear_watchpoint(Client *client, Registers *regs)
{
    if (!owns_watchpoint(client, regs->bx))
        return DPMI_INVALID_HANDLE;
    client->watchpoints &= (uint8_t) ~(1U << regs->bx);
    client->extender->cpu->dr[7] &= ~enable_bits(regs->bx);
    return DPMI_OK;
}

DpmiStatus dpmi_get_watchpoint(Client *client, Registers *regs)
{
    if (!owns_watchpoint(client, regs->bx))
        return DPMI_INVALID_HANDLE;
    regs->ax = client->extender->cpu->dr[6] >> regs->bx & 1;
    return DPMI_OK;
}

DpmiStatus dpmi_reset_watchpoint(Client *client, Registers *regs)
{
    if (!owns_watchpoint(client, regs->bx))
        return DPMI_INVALID_HANDLE;
    client->extender->cpu->dr[6] &= ~(1U << regs->bx);
    return DPMI_OK;
}

/* ---- The coprocessor ---- */

DpmiStatus dpmi_get_coprocessor(Client *client, Registers *regs)
{
    regs->ax = (uint16_t)(processor_type(client->extender) << COPROCESSOR_TYPE_SHIFT |
                          COPROCESSOR_EXISTS | (client->coprocessor_flags ^ COPROCESSOR_IS_USED));
    return DPMI_OK;
}

DpmiStatus dpmi_set_coprocessor(Client *client, Registers *regs)
{
    Cpu *cpu = client->extender->cpu;
    CpuSystem system = cpu->system;
    client->coprocessor_flags =
        (regs->bl & (COPROCESSOR_IS_USED | COPROCESSOR_IS_EMULATED)) ^ COPROCESSOR_IS_USED;
    system.cr0 &= ~(uint32_t)(CR0_MP | CR0_EM);
    system.cr0 |= regs->bl & COPROCESSOR_IS_USED ? CR0_MP : 0;
    system.cr0 |= regs->bl & COPROCESSOR_IS_EMULATED ? CR0_EM : 0;
    cpu_set_system(cpu, &system);
    return DPMI_OK;
}
